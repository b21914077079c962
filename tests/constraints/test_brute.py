"""The solvers are tested against `optimum`, so its short cuts are tested against enumeration with none."""

import pytest

from support.brute import legal_plans, optimum
from support.brute_visits import all_legal_plans
from support.tiny import mixed
from support.tiny_networks import FEATURES, network_features, tiny_network, true_optimum

SMALLEST = ((3, ((0, 1), (0, 1), (1, 1))), (3, ((0, 2), (1, 1))), (4, ((0, 1), (0, 1))))


@pytest.mark.parametrize("seed", range(8))
def test_short_cuts_lose_no_plan(seed):
    problem = mixed(seed, shapes=SMALLEST)
    best = optimum(problem)
    objectives = [assessment.objective for _, assessment in legal_plans(problem)]
    assert (best and best.objective) == pytest.approx(min(objectives, default=None))


@pytest.mark.parametrize(("seed", "feature"), list(enumerate(FEATURES)))
def test_short_cuts_lose_no_plan_of_a_network(seed, feature):
    problem = tiny_network(seed, feature, *network_features(seed, 1, 1), shapes=((3, (2,)),))
    best = true_optimum(problem)
    objectives = [assessment.objective for _, assessment in all_legal_plans(problem)]
    assert (best and best.objective) == pytest.approx(min(objectives, default=None))
