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
from maintplan.optimizer.compiler import clock_records
from maintplan.optimizer.compiler.model import compile_problem
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.local_search import workspace as workspaces
from maintplan.optimizer.local_search.workspace import NO_GENES, Workspace
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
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
    priced = lagrangian_bound(compile_problem(problem), None, seconds=600, rounds=1).value
    assert priced == pytest.approx(cheapest_by_enumeration(problem), rel=1e-7)


def test_running_totals_survive_many_moves_and_undos():
    problem = weekly_fleet()
    model = compile_problem(problem)
    workspace = Workspace(model, 1)
    assert workspace.load(NO_GENES, range(model.fleet)) == NONE
    workspace.anneal(3e7, heat=0.5)
    flown = check(problem, model.plan(workspace.genes(best=False)))
    assert workspace.cost == pytest.approx(flown.objective, rel=1e-10)
    assert workspace.buckets["load"][:-1] == pytest.approx(flown.load.ravel())
    assert workspace.overloads == len(flown.violations)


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
    model = compile_problem(problem)
    workspace = Workspace(model, 0)
    workspace.load(NO_GENES, [0])
    true_cost = check(problem, model.plan(workspace.genes(best=False))).objective
    assert 0.998 * true_cost < workspace.cost < true_cost * (1 - 1e-9)


def test_the_short_cuts_for_long_daily_horizons_lose_little(monkeypatch):
    problem = weekly_fleet(aircraft=1, periods=300, days_per_period=1)
    thorough = solve(problem, Settings("ga", 600, workers=1, generations=2))
    monkeypatch.setattr(workspaces, "_MOST_STEPS", 0)
    monkeypatch.setattr(workspaces, "_MOST_STRIDE", 1)
    sampled = solve(problem, Settings("ga", 600, workers=1, generations=2))
    assert sampled.objective == pytest.approx(thorough.objective, rel=0.02)

    model = compile_problem(problem)
    whole = lagrangian_bound(model, None, seconds=600, rounds=20).value
    monkeypatch.setattr(bound, "_STEPS_A_SECOND", 0)
    split = lagrangian_bound(model, None, seconds=600, rounds=20).value
    assert split != whole
    assert 0.95 * whole < split < min(sampled.objective, thorough.objective)
