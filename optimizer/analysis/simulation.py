"""Monte Carlo simulation of a plan. Its work is the same in every run.

The failures are always drawn. The fitted parameters, each aircraft's flying and each visit's length may be drawn too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.constraints.problem.items import DAYS
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.layout import Timeline, lay_out
from maintplan.models.curves import Curve, Floats
from maintplan.optimizer.analysis.flying import FLEET_CORRELATION, draw_flying, overflown
from maintplan.optimizer.analysis.pools import PoolRuns, draw_shortages, is_pool
from maintplan.optimizer.analysis.random_failures import FailureDays, Indices, RunConditions, draw_failures
from maintplan.optimizer.analysis.spare_parts import parts_for_a_failure, parts_for_actions
from maintplan.optimizer.analysis.tuning import SIMULATION
from maintplan.optimizer.analysis.visit_lengths import draw_lengths, visit_days

Draw = Sequence[tuple[Curve, ...] | None]  # each item's curves under one draw of the parameters; None where certain
Events = dict[str, NDArray[np.bool_]]  # by aircraft or by cause, the runs in which something happens


@dataclass(frozen=True)
class Variation:
    """How far the flying and the visits' lengths stray from what is stated. A spread of 0 leaves them as stated."""

    flying_spread: float = 0.0  # the standard deviation of an aircraft's hours and cycles, as a share
    flying_correlation: float = FLEET_CORRELATION
    length_spread: float = 0.0  # the standard deviation of a visit's length, as a share


@dataclass(frozen=True, eq=False)
class Simulation:
    """The runs of one plan. Each array has an entry for each run."""

    assessment: Assessment
    figures: dict[str, Floats]  # objective, cost, downtime_hours, availability and failures
    expected: dict[str, float]  # the same figures by the checker, with everything as stated and no failure in a pool
    spares_demand: dict[str, Floats]  # over the horizon, by spare part or component
    spares_planned: dict[str, float]
    spares_supply: dict[str, float]  # of those that the problem stocks
    pools: dict[str, PoolRuns]  # of the spares that come back from the shop, or may be leased
    groups: Indices  # runs with the same number share their parameters, and so are not independent
    overflights: Events | None  # by aircraft; None unless the flying is drawn
    clashes: Events | None  # by cause; None unless the lengths are drawn


class _FailureTotals(NamedTuple):
    """The fleet's failures in each run."""

    number: Floats
    cost: Floats
    ground_hours: Floats
    downtime: Floats  # the price of those hours, and of undetected time
    spares: dict[str, Floats]
    from_pools: dict[str, list[tuple[float, FailureDays]]]  # by pool: the units that an item's failures take, and when


def simulate(
    problem: Problem, plan: Plan, runs: int, seed: int, draws: Sequence[Draw] = (), variation: Variation | None = None
) -> Simulation:
    """Run a plan many times.

    Args:
        problem: The problem that the plan is for.
        plan: Any plan, legal or not.
        runs: The number of runs.
        seed: Seeds all that is drawn.
        draws: Draws of the fitted parameters, which the runs take in turn. Without any, the parameters are certain.
        variation: How the flying and the visits' lengths vary. By default they do not.

    Returns:
        Each run's figures, beside the checker's.

    Raises:
        InputError: If an item fails too often to be simulated.
    """
    variation = variation or Variation()
    assessment = check(problem, plan)
    timeline = lay_out(problem, plan)
    groups = np.arange(runs) % (len(draws) or runs)

    conditions = [RunConditions(seed, groups, np.zeros_like(groups), np.ones(1))] * len(problem.aircraft)
    overflights = None
    if variation.flying_spread:
        spread = variation.flying_spread
        flying = draw_flying(problem, runs=runs, seed=seed, spread=spread, correlation=variation.flying_correlation)
        names = [aircraft.id for aircraft in problem.aircraft]
        overflights = dict(zip(names, overflown(problem, assessment, flying), strict=True))
        levels = min(runs, SIMULATION.flying_levels_with_parameters if draws else SIMULATION.flying_levels)
        conditions = [RunConditions(seed, groups, *_in_levels(own, levels)) for own in flying]
    failures = _fleet_failures(timeline, draws, conditions, runs)

    pools = {}
    extra_leases = np.zeros(runs)
    for spare, stock in zip(problem.spares, assessment.spares_stock, strict=True):
        if is_pool(spare):
            pool = draw_shortages(spare, stock, failures.from_pools[spare.name], runs)
            pools[spare.name] = pool
            extra_leases += (spare.lease_per_day or 0.0) * (pool.short_days - pool.planned)

    by_visit = _visit_amounts(timeline)
    extra = np.zeros((len(by_visit), runs))
    extra_downtime = np.zeros(runs)
    clashes = None
    if variation.length_spread:
        spread = variation.length_spread
        lengths = draw_lengths(timeline, assessment.load, by_visit, runs=runs, seed=seed, spread=spread)
        extra, extra_downtime, clashes = lengths
    extra_hours, extra_unavailable = extra

    weights = problem.objective
    fleet_hours = HOURS_PER_DAY * sum(float(aircraft.usage[DAYS].sum()) for aircraft in problem.aircraft) or 1.0
    _, unavailable = by_visit.sum(axis=1)
    unavailable += HOURS_PER_DAY * sum(wait.days for wait in assessment.waits)
    failure_costs = [item.failure.cost if item.failure else 0.0 for item in problem.items]
    failure_hours = assessment.downtime_hours["failures"]
    expected = {
        "objective": assessment.objective,
        "cost": assessment.criteria["cost"].amount,
        "downtime_hours": sum(assessment.downtime_hours.values()),
        "availability": max(0.0, 1 - (unavailable + failure_hours) / fleet_hours),
        "failures": assessment.expected_failures,
    }
    drawn_part = (
        weights.cost_weight * (failures.cost + extra_leases)
        + weights.downtime_weight * (failures.downtime + extra_downtime)
        + weights.reliability_weight * failures.number
    )
    figures = {
        "objective": assessment.objective - assessment.parts["failures"] + drawn_part,
        "cost": expected["cost"] - float(assessment.item_failures @ failure_costs) + failures.cost + extra_leases,
        "downtime_hours": expected["downtime_hours"] - failure_hours + failures.ground_hours + extra_hours,
        "availability": np.maximum(1 - (unavailable + extra_unavailable + failures.ground_hours) / fleet_hours, 0),
        "failures": failures.number,
    }
    planned = _planned_spares(problem, assessment.plan)
    return Simulation(
        assessment=assessment,
        figures=figures,
        expected=expected,
        spares_demand={name: amount + failures.spares.get(name, np.zeros(runs)) for name, amount in planned.items()},
        spares_planned=planned,
        spares_supply={spare.name: float(spare.supply[-1]) for spare in problem.spares},
        pools=pools,
        groups=groups,
        overflights=overflights,
        clashes=clashes,
    )


def _in_levels(flying: Floats, levels: int) -> tuple[Indices, Floats]:
    """Sort the runs into equal groups by their flying: each run's group, and each group's mean."""
    rank = np.argsort(np.argsort(flying))
    level = rank * levels // len(flying)
    return level, np.bincount(level, weights=flying) / np.bincount(level)


def _fleet_failures(
    timeline: Timeline, draws: Sequence[Draw], conditions: Sequence[RunConditions], runs: int
) -> _FailureTotals:
    problem = timeline.problem
    number, cost, ground_hours, downtime = np.zeros((4, runs))
    spares: dict[str, Floats] = {}
    from_pools: dict[str, list[tuple[float, FailureDays]]] = {each.name: [] for each in problem.spares if is_pool(each)}
    failing = [(index, item, item.failure) for index, item in enumerate(problem.items) if item.failure]
    # Like parts in a row share their tables of intensity.
    for index, item, failure in sorted(failing, key=lambda each: each[1].part_name):
        drawn = [replace(failure, curves=curves) for draw in draws if (curves := draw[index])] or [failure]
        parts = parts_for_a_failure(problem, item)
        dated = not from_pools.keys().isdisjoint(parts)
        count, undetected, days = draw_failures(timeline, index, drawn, conditions[item.aircraft], dated=dated)
        hour_price = problem.aircraft[item.aircraft].downtime_cost_per_hour
        number += count
        cost += failure.cost * count
        ground_hours += failure.ground_hours * count
        downtime += hour_price * failure.ground_hours * count + failure.undetected_cost * undetected
        for name, amount in parts.items():
            spares[name] = spares.get(name, 0.0) + amount * count
            if name in from_pools:
                from_pools[name].append((amount, days))
    return _FailureTotals(
        number=number, cost=cost, ground_hours=ground_hours, downtime=downtime, spares=spares, from_pools=from_pools
    )


def _visit_amounts(timeline: Timeline) -> Floats:
    """Two rows by visit: its ground hours with its actions', and the hours that it makes unavailable.

    A long visit that grounds the aircraft makes it unavailable for at least its days within the horizon.
    """
    problem = timeline.problem
    kinds = [problem.visits[visit.kind] for visit in timeline.visits]
    hours = np.array([visit.ground_hours for visit in timeline.visits], dtype=np.float64)
    first_days, days = visit_days(timeline)
    long_days = [
        set(range(first, first + length)) if kind.duration else set()
        for kind, first, length in zip(kinds, first_days.tolist(), days.tolist(), strict=True)
    ]
    for done in timeline.work:
        action = problem.items[done.item].actions[done.action]
        hours[done.visit] += action.ground_hours
        if action.duration:
            long_days[done.visit].update(range(done.starts, done.signed_off + 1))
    grounded_days = [
        sum(day < problem.horizon.days for day in own) if kind.grounds else 0
        for kind, own in zip(kinds, long_days, strict=True)
    ]
    return np.array([hours, np.maximum(hours, HOURS_PER_DAY * np.array(grounded_days))])


def _planned_spares(problem: Problem, plan: Plan) -> dict[str, float]:
    """The planned demand for every part that the problem stocks, that the work takes, or that a failure could take."""
    failing = (name for item in problem.items if item.failure for name in parts_for_a_failure(problem, item))
    planned = dict.fromkeys([*(spare.name for spare in problem.spares), *failing], 0.0)
    taken = [parts_for_actions(problem, item) for item in problem.items]
    for work in plan:
        for name, amount in taken[work.item][work.action].items():
            planned[name] = planned.get(name, 0.0) + amount
    return planned
