"""Stations, lengths, seasons, pools, credits and the rest, alone and mixed, against enumeration through the checker."""

import pytest

from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from support.searching import cost_in_search
from support.tiny_networks import FEATURES, mixed_network, mixed_parts, tiny_network, true_optimum


def hold_to_truth(problem):
    truth = true_optimum(problem)
    if truth is None:
        assert solve(problem, Settings("ga", time_limit=0.05, workers=1)).plan is None
        return
    assert cost_in_search(problem, truth.plan) == pytest.approx(truth.objective)
    bred = solve(problem, Settings("ga", 600, workers=1, generations=3))
    assert (bred.objective, bred.history[-1].objective) == pytest.approx((truth.objective, truth.objective))


@pytest.mark.parametrize("feature", FEATURES)
def test_each_rule(feature):
    hold_to_truth(tiny_network(FEATURES.index(feature), feature))


@pytest.mark.parametrize("make", [mixed_network, mixed_parts])
@pytest.mark.parametrize("seed", range(5))
def test_rules_mixed(make, seed):
    hold_to_truth(make(seed))
