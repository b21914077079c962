"""The solvers are tested against `optimum`, so its short cuts are tested against enumeration with none."""

import pytest

from support.brute import legal_plans, optimum
from support.tiny import mixed

SMALLEST = ((3, ((0, 1), (0, 1), (1, 1))), (3, ((0, 2), (1, 1))), (4, ((0, 1), (0, 1))))


@pytest.mark.parametrize("seed", range(16))
def test_short_cuts_lose_no_plan(seed):
    problem = mixed(seed, shapes=SMALLEST)
    best = optimum(problem)
    objectives = [assessment.objective for _, assessment in legal_plans(problem)]
    assert (best and best.objective) == pytest.approx(min(objectives, default=None))
