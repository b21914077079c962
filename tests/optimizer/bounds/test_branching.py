"""Whole-aircraft pricing is valid after every branch, and narrows the gap that shared visit costs leave."""

import random
from dataclasses import replace

import numpy as np
import pytest

from maintplan.config.load import load_problem
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Resource
from maintplan.optimizer.bounds.lagrangian import lagrangian_bound
from maintplan.optimizer.bounds.priced_model import priced_model
from maintplan.optimizer.runtime.state import SearchState
from support.brute import optimum
from support.tiny import tiny

AMPLE = 600.0
ONE_AIRCRAFT = ((5, ((0, 2), (0, 1), (0, 1))), (6, ((0, 1), (0, 1), (0, 1))))


def crowded(seed, *features):
    """One aircraft, whose work does not all fit into one visit."""
    rng = random.Random(seed)
    problem = tiny(seed, *features, shapes=ONE_AIRCRAFT)
    number = len(problem.resources)
    labour = Resource("scarce", np.full(problem.horizon.periods, rng.choice((5.0, 6.0, 7.0))))
    items = []
    for item in problem.items:
        actions = [replace(action, uses={**action.uses, number: rng.randint(2, 4)}) for action in item.actions]
        items.append(replace(item, actions=tuple(actions)))
    return replace(problem, items=tuple(items), resources=(*problem.resources, labour))


@pytest.mark.parametrize("feature", ["weibull", "visit_kinds", "value", "pin", "booking", "tolerance", "blackout"])
def test_no_branch_cuts_off_the_optimum(feature):
    for seed in range(2):
        problem = crowded(seed, feature)
        truth = optimum(problem)
        if truth is not None:
            state = SearchState(AMPLE)
            lagrangian_bound(priced_model(problem), state, seconds=AMPLE, rounds=20, branches=60)
            assert 0 < state.bound <= truth.objective + 1e-7


def test_branching_raises_the_bound_and_finds_optimal_plans():
    raised = 0
    found_optimum = 0
    for seed in range(6):
        problem = crowded(seed, "weibull")
        model = priced_model(problem)
        columns = []
        shared = lagrangian_bound(model, None, seconds=AMPLE, rounds=300)
        keep = lambda _, genes, columns=columns: columns.append(genes)  # noqa: E731
        whole = lagrangian_bound(model, None, seconds=AMPLE, rounds=300, branches=100, on_column=keep)
        raised += whole.value > 1.001 * shared.value
        checked = [check(problem, model.plan(genes)) for genes in columns]
        found_optimum += pytest.approx(optimum(problem).objective) in [each.objective for each in checked if each.legal]
    assert raised >= 3
    assert found_optimum >= 1


def test_long_actions_and_dear_visits_leave_at_least_the_price_of_the_work():
    """In 18 weeks the first part must be done at least three times, and the second once."""
    first = {"name": "a", "cost": 50, "duration": {"days": 14}, "limit": {"days": 21}}
    second = {"name": "a", "cost": 300, "duration": {"days": 28}, "limit": {"days": 70}}
    problem = load_problem(
        {
            "version": 1,
            "horizon": {"start": "2027-01-04", "periods": 18, "days_per_period": 7},
            "aircraft": [{"id": "A", "hours_per_day": 8}],
            "status": "new",
            "visits": [{"name": "line", "cost": 100}, {"name": "hangar", "cost": 9000}],
            "objective": {"end_of_horizon": "free"},
            "components": [{"id": "first", "actions": [first]}, {"id": "second", "actions": [second]}],
        }
    )
    assert lagrangian_bound(priced_model(problem), None, seconds=AMPLE, rounds=50).value >= 3 * 50 + 300 - 1e-6
