"""Every method and the bound, under every rule, against enumeration through the checker."""

import random

import pytest

from maintplan.constraints.checker import check
from maintplan.optimizer.bounds.lagrangian import has_no_plan, lagrangian_bound
from maintplan.optimizer.bounds.priced_model import priced_model
from maintplan.optimizer.bounds.split import split_levels
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from support.brute import Optimum, legal_plans, optimum
from support.searching import cost_in_search
from support.tiny import FEATURES, mixed, tiny
from support.tiny_items import waiting

AMPLE = 600.0
BINDING_SEEDS = 4, 13, 17, 18, 27, 28  # between them they make each shared rule bind
WITH_LONG_ACTIONS = "visit_kinds", "booking", "slots", "hidden", "tolerance", "spacing", "floor", "value", "retires"
WAITING_SHAPES = ((4, ((0, 1), (0, 1))), (4, ((0, 1), (1, 1))))
PAIRS = (
    *(("duration", other) for other in WITH_LONG_ACTIONS),
    ("floor", "last_action"),
    ("floor", "odd_status"),
    ("tolerance", "interval_weight"),
    ("tolerance", "overdue"),
    ("stagger", "positions"),
    *(("months", other) for other in ("duration", "tolerance_months", "interval_weight", "value")),
    *(("margin", other) for other in ("floor", "tolerance")),
    ("uneven_days", "duration", "weibull"),
)


def by_enumeration(problem):
    plans = (Optimum(assessment.objective, plan) for plan, assessment in legal_plans(problem))
    return min(plans, key=lambda found: found.objective, default=None)


def hold_to_truth(problem, find_truth=optimum):
    truth = find_truth(problem)
    model = priced_model(problem)
    if truth is None:
        for method in ("ga", "due-date"):
            outcome = solve(problem, Settings(method, time_limit=0.05, workers=1))
            assert outcome.plan is None
            assert outcome.status in ("infeasible", "no_solution")
        return
    close = pytest.approx(truth.objective, rel=1e-7, abs=1e-7)

    assert cost_in_search(problem, truth.plan) == close
    assert not has_no_plan(model, None, seconds=AMPLE, rounds=30)
    for relaxed in (model, split_levels(model, least_stride=1)):
        assert lagrangian_bound(relaxed, None, seconds=AMPLE, rounds=30, branches=5).value <= truth.objective + 1e-7

    bred = solve(problem, Settings("ga", AMPLE, workers=1, generations=3))
    assert check(problem, bred.plan).legal
    assert (bred.objective, bred.history[-1].objective) == (close, close)
    by_hand = solve(problem, Settings("due-date", AMPLE))
    assert check(problem, by_hand.plan).legal
    assert by_hand.objective >= truth.objective - 1e-7


@pytest.mark.parametrize("features", [*((name,) for name in FEATURES), *PAIRS], ids="+".join)
def test_each_rule(features):
    hold_to_truth(tiny(BINDING_SEEDS[len("".join(features)) % len(BINDING_SEEDS)], *features))


@pytest.mark.parametrize("other", ["slot_calendar", "min_available", "floor", "dated_directive", "tolerance", "joins"])
def test_overdue_aircraft_wait(other):
    for seed in range(2):
        problem = waiting(tiny(seed, other, "blackout", shapes=WAITING_SHAPES[seed:][:1]), random.Random(seed))
        hold_to_truth(problem, by_enumeration)


@pytest.mark.parametrize("seed", range(10))
def test_rules_mixed(seed):
    hold_to_truth(mixed(seed))


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", range(100, 103))
def test_a_proof_is_true(method, seed):
    problem = mixed(seed, count=4)
    truth = optimum(problem)
    outcome = solve(problem, Settings(method, AMPLE))
    if truth is None:
        assert (outcome.status, outcome.plan) == ("infeasible", None)
        assert outcome.diagnosis.clash
    else:
        assert outcome.status == "optimal"
        assert outcome.objective == pytest.approx(truth.objective, rel=1e-4)
        assert outcome.lower_bound <= truth.objective + 1e-7
