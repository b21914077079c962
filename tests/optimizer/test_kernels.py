"""The item kernels against their plain twin: trying every sequence of actions with the checker."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem import VisitKind
from maintplan.constraints.problem.plan import Work
from maintplan.optimizer.bounds import lagrangian as bound
from maintplan.optimizer.bounds.lagrangian import lagrangian_bound
from maintplan.optimizer.bounds.priced_model import priced_model
from maintplan.optimizer.compiler import clock_records
from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.search import workspace as workspaces
from maintplan.optimizer.search.genes import plan_of
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.params import MoveParams, SearchParams
from maintplan.optimizer.search.plans import Effort
from support.fleets import weekly_fleet
from support.tiny import tiny

ONE_ITEM = ((4, ((0, 3),)), (5, ((0, 2),)))


def cheapest_by_enumeration(problem):
    choices = product([None, *range(len(problem.items[0].actions))], repeat=problem.horizon.periods)
    plans = (tuple(Work(t, 0, action) for t, action in enumerate(row) if action is not None) for row in choices)
    return min((flown.objective for plan in plans if (flown := check(problem, plan)).legal), default=np.inf)


@pytest.mark.parametrize(
    "feature", ["value", "duration_list", "last_action", "hidden", "tolerance", "spacing", "floor"]
)
@pytest.mark.parametrize("seed", range(2))
def test_one_item_alone_is_priced_exactly(feature, seed):
    problem = replace(tiny(seed, "weibull", feature, shapes=ONE_ITEM), visits=(VisitKind("free"),))
    priced = lagrangian_bound(priced_model(problem), None, seconds=600, rounds=1).value
    assert priced == pytest.approx(cheapest_by_enumeration(problem), rel=1e-7)


def test_tables_indexed_by_usage_err_low_and_little(monkeypatch):
    problem = weekly_fleet(aircraft=1)
    periods = 200
    usage = np.outer([70.0, 0.0, 7.0], np.ones(periods))
    usage[0] *= 1 + 0.3 * np.sin(np.arange(periods) / 8)
    problem = replace(
        problem,
        horizon=replace(problem.horizon, periods=periods),
        aircraft=(replace(problem.aircraft[0], usage=usage, daily_usage=None),),
        resources=tuple(replace(each, capacity=np.full(periods, np.inf)) for each in problem.resources),
    )
    monkeypatch.setattr(clock_records, "TABLE_ENTRIES", 0)
    search = LocalSearch(compile_fleet(problem))
    found = search.mended(None, 0.0, lambda: False)
    true_cost = check(problem, plan_of(search.join(found))).objective
    assert 0.998 * true_cost < found.cost < true_cost * (1 - 1e-9)


def test_the_short_cuts_for_long_daily_horizons_lose_little(monkeypatch):
    problem = weekly_fleet(aircraft=1, periods=300, days_per_period=1)
    compiled = compile_fleet(problem)
    thorough = LocalSearch(compiled).improve([None], None, Effort(1e8, 600), 0, None)
    monkeypatch.setattr(workspaces, "_MOST_STEPS", 0)
    sampling = LocalSearch(compiled, SearchParams(MoveParams(most_stride=1)))
    sampled = sampling.improve([None], None, Effort(1e8, 600), 0, None)
    assert sampled.cost == pytest.approx(thorough.cost, rel=0.02)

    model = priced_model(problem)
    whole = lagrangian_bound(model, None, seconds=600, rounds=20).value
    monkeypatch.setattr(bound, "PRICING", replace(bound.PRICING, steps_a_second=0))
    split = lagrangian_bound(model, None, seconds=600, rounds=20).value
    assert split != whole
    assert 0.95 * whole < split < min(sampled.cost, thorough.cost)
