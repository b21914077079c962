"""Programmes, and their mix with components, against enumeration through the checker."""

import pytest

from maintplan.constraints.checker import check
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from support.tiny_programmes import FEATURES, mixed_programme, programme_optimum, tiny_programme

AMPLE = 600.0


def hold_to_truth(problem):
    truth = programme_optimum(problem)
    if truth is None:
        assert solve(problem, Settings("ga", time_limit=0.05, workers=1)).plan is None
        return
    bred = solve(problem, Settings("ga", AMPLE, workers=1, generations=3))
    assert check(problem, bred.plan).legal
    assert bred.history[-1].objective == pytest.approx(bred.objective)
    assert bred.objective == pytest.approx(truth.objective)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_rule(feature):
    hold_to_truth(tiny_programme(FEATURES.index(feature), feature))


@pytest.mark.parametrize("seed", range(6))
def test_rules_mixed(seed):
    hold_to_truth(mixed_programme(seed))


@pytest.mark.parametrize("seed", range(3))
def test_a_wearing_part_shares_the_visits_of_tasks(seed):
    hold_to_truth(tiny_programme(seed, "component", "weibull"))


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", range(2))
def test_a_proof_is_true(method, seed):
    problem = tiny_programme(seed, "component", "weibull", "task_months")
    outcome = solve(problem, Settings(method, AMPLE))
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(programme_optimum(problem).objective, 1e-4))
