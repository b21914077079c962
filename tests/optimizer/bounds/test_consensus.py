"""Items that agree on a path of visits give a valid bound, and a far closer one than shared visits do."""

from dataclasses import replace

import pytest

from maintplan.constraints.problem import Pin
from maintplan.optimizer.bounds.consensus import Consensus
from maintplan.optimizer.bounds.dual import Dual, steps
from maintplan.optimizer.bounds.lagrangian import lagrangian_bound
from maintplan.optimizer.bounds.priced_model import priced_model
from maintplan.optimizer.bounds.weights import AircraftPricer, SharedVisits
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from support.brute import optimum
from support.fleets import weekly_fleet
from support.tiny import FEATURES, mixed, tiny

AMPLE = 600.0


def agreed_bound(problem, rounds):
    model = priced_model(problem)
    pricer = AircraftPricer(model)
    consensus = Consensus(SharedVisits(pricer))
    dual = Dual(model, pricer.pricing, stop=lambda: False)
    values = []
    for step in steps(AMPLE, rounds):
        values.append(dual.evaluate(consensus.price, step))
        dual.adapt_prices(step)
    return max(values)


def with_free_labour(problem):
    hangar, labour = problem.resources
    return replace(problem, resources=(hangar, replace(labour, capacity=labour.capacity * 10)))


@pytest.mark.parametrize("feature", FEATURES)
def test_it_is_valid_under_each_rule(feature):
    problem = tiny(len(feature), feature)
    truth = optimum(problem)
    if truth:
        assert agreed_bound(problem, rounds=60) <= truth.objective + 1e-7


def test_it_is_valid_under_mixed_rules_and_often_exact():
    exact = 0
    for seed in range(12):
        truth = optimum(mixed(seed, count=3))
        if truth:
            bound = agreed_bound(mixed(seed, count=3), rounds=150)
            assert bound <= truth.objective + 1e-7
            exact += bound > 0.999 * truth.objective
    assert exact >= 3


@pytest.mark.parametrize(("seed", "periods"), [(0, 14), (1, 15), (2, 30), (3, 47), (4, 70)])
def test_it_meets_one_aircrafts_best_plan_from_below(seed, periods):
    """These horizons end at and around the edges of the kernel's blocks."""
    problem = with_free_labour(weekly_fleet(aircraft=1, seed=seed, periods=periods))
    if seed % 2:
        problem = replace(problem, pins=(Pin(item=2, period=periods // 2, action=1),))
    best = solve(problem, Settings("ga", AMPLE, workers=1, generations=6)).objective
    assert 0.995 * best < agreed_bound(problem, rounds=300) <= best + 1e-6


def test_it_halves_the_gap_that_shared_visits_leave():
    problem = with_free_labour(weekly_fleet(aircraft=3, periods=80))
    best = solve(problem, Settings("ga", AMPLE, workers=1, generations=6)).objective
    shared = lagrangian_bound(priced_model(problem), None, seconds=AMPLE, rounds=300).value
    assert 0 <= best - agreed_bound(problem, rounds=300) < (best - shared) / 2
