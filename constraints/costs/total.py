"""Adds up the objective: by criterion, by part, by item and by aircraft."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintplan.constraints.costs.end_of_horizon import end_charges
from maintplan.constraints.costs.spending import Spend, action_spend, failure_spend, visit_spend, waiting_spend
from maintplan.constraints.memo import once_for
from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Criterion, Wait
from maintplan.constraints.timeline.columns import Ints, item_columns, plan_table
from maintplan.constraints.timeline.exposure import expected_failures
from maintplan.constraints.timeline.layout import Timeline
from maintplan.constraints.timeline.limit_clocks import LimitClocks
from maintplan.models.curves import Floats

_BY_AIRCRAFT = ("visits", "waiting")  # the parts of the objective that belong to no item
_OF_FLEET = ("extra_capacity", "leases")  # nor to any aircraft


class Costs(NamedTuple):
    """The fields of the same names in `Assessment`."""

    criteria: dict[str, Criterion]
    parts: dict[str, float]
    downtime_hours: dict[str, float]
    item_cost: Floats
    item_downtime_hours: Floats
    item_failures: Floats
    aircraft_cost: Floats
    aircraft_downtime_hours: Floats


class Ledger(NamedTuple):
    """What each item and aircraft adds to the objective by itself, unweighted."""

    by_item: Floats  # rows: the `Spend` of actions and of failures, failures, tolerance, unused, end charge and moves
    by_aircraft: Floats  # rows: the `Spend` of visits and of waiting


def keep_ledger(timeline: Timeline, limits: LimitClocks, waits: Sequence[Wait]) -> Ledger:
    """Work out a plan's amounts, given its limits and the overdue aircraft that wait on the ground."""
    failures, undetected = expected_failures(timeline)
    by_item = (
        *action_spend(timeline),
        *failure_spend(timeline, failures, undetected),
        failures,
        *_tolerance_and_unused(timeline, limits),
        end_charges(timeline),
        _moves(timeline),
    )
    return Ledger(np.array(by_item), np.array([*visit_spend(timeline), *waiting_spend(timeline.problem, waits)]))


def cost_plan(problem: Problem, ledger: Ledger, extra_cost: float, lease_cost: float) -> Costs:
    """Work out a plan's objective.

    Args:
        problem: The weights.
        ledger: The plan's amounts.
        extra_cost: The cost of the extra capacity that it uses.
        lease_cost: The cost of the spares that it leases.

    Returns:
        The objective, broken down in each way that the reports show.
    """
    weights = problem.objective
    owner = item_columns(problem).aircraft
    by_item, by_aircraft = ledger
    spends = {"actions": Spend(*by_item[:3]), "visits": Spend(*by_aircraft[:3]), "failures": Spend(*by_item[3:6])}
    if problem.overdue == "wait":
        spends["waiting"] = Spend(*by_aircraft[3:])
    failures, tolerance, unused, end_charge, moves = by_item[6:]
    move_cost = problem.replan.move_cost if problem.replan else 0.0

    weighted = {
        name: weights.cost_weight * spend.cost + weights.downtime_weight * spend.downtime
        for name, spend in spends.items()
    }
    weighted["failures"] += weights.reliability_weight * failures
    weighted["extra_capacity"] = np.array(weights.cost_weight * extra_cost)
    if any(spare.lease_per_day is not None for spare in problem.spares):
        weighted["leases"] = np.array(weights.cost_weight * lease_cost)
    weighted["tolerance"] = weights.cost_weight * tolerance
    weighted["unused_interval"] = weights.interval_weight * unused
    weighted["end_of_horizon"] = end_charge
    weighted["moves"] = move_cost * moves
    parts = {name: float(values.sum()) for name, values in weighted.items()}

    cost = sum(spend.cost.sum() for spend in spends.values()) + extra_cost + lease_cost + tolerance.sum()
    downtime = sum(spend.downtime.sum() for spend in spends.values())
    criteria = {
        "cost": Criterion(float(cost), weights.cost_weight),
        "downtime": Criterion(float(downtime), weights.downtime_weight),
        "interval": Criterion(float(unused.sum()), weights.interval_weight),
        "reliability": Criterion(float(failures.sum()), weights.reliability_weight),
        "end_of_horizon": Criterion(parts["end_of_horizon"], 1.0),
        "moves": Criterion(float(moves.sum()), move_cost),
    }
    item_cost = np.sum([values for name, values in weighted.items() if name not in _BY_AIRCRAFT + _OF_FLEET], axis=0)
    item_hours = spends["actions"].hours + spends["failures"].hours
    aircraft_cost = np.bincount(owner, item_cost, len(problem.aircraft)).astype(np.float64)
    aircraft_hours = np.bincount(owner, item_hours, len(problem.aircraft)).astype(np.float64)
    for name in _BY_AIRCRAFT:
        if name in spends:
            aircraft_cost += weighted[name]
            aircraft_hours += spends[name].hours
    return Costs(
        criteria=criteria,
        parts=parts,
        downtime_hours={name: float(spend.hours.sum()) for name, spend in spends.items()},
        item_cost=item_cost,
        item_downtime_hours=item_hours,
        item_failures=failures,
        aircraft_cost=aircraft_cost,
        aircraft_downtime_hours=aircraft_hours,
    )


def _tolerance_and_unused(timeline: Timeline, limits: LimitClocks) -> tuple[Floats, Floats]:
    """By item: the cost of the tolerance used, and the shares of its intervals that its own work leaves unused."""
    columns = timeline.columns.limits
    tolerance = np.zeros(len(timeline.problem.items))
    if columns.tolerance_cost.any():
        beyond = limits.overrun - limits.extension
        share = np.divide(beyond, limits.tolerance, out=np.zeros_like(beyond), where=beyond > 0).max(axis=0)
        np.add.at(tolerance, limits.item, columns.tolerance_cost[limits.limit] * share)
    own = columns.is_interval[limits.limit] & limits.ends_with_own_work
    unused = np.where(limits.is_stated, np.fmax(0.0, 1 - limits.used), 1.0)
    return tolerance, np.bincount(limits.item[own], unused[own], len(tolerance)).astype(np.float64)


def _moves(timeline: Timeline) -> Floats:
    """By item: the actions of the last schedule that the plan does not keep in their period and kind of visit."""
    problem, rows = timeline.problem, timeline.rows
    if problem.replan is None:
        return np.zeros(len(problem.items))
    keys, items, old_kinds = _previous(problem)
    planned = np.append(_key(problem, rows.period, rows.definition), np.iinfo(np.int64).max)  # sorted, as the rows are
    kinds = np.append(np.array([visit.kind for visit in timeline.visits])[rows.visit], -1)
    nearest = np.searchsorted(planned, keys)
    kept = (planned[nearest] == keys) & (np.isnan(old_kinds) | (kinds[nearest] == old_kinds))
    return np.bincount(items[~kept], minlength=len(problem.items)).astype(np.float64)


def _key(problem: Problem, period: Ints, definition: Ints) -> Ints:
    return period * len(item_columns(problem).actions.all) + definition


@once_for("replan", "items", "horizon")
def _previous(problem: Problem) -> tuple[Ints, Ints, Floats]:
    """The last schedule's distinct actions within the horizon: their keys, items and kinds of visit, or NaN."""
    table = plan_table(problem.replan.previous if problem.replan else ())
    table = table[:, (table[0] >= 0) & (table[0] < problem.horizon.periods)]
    period, item, action = table[:3].astype(np.int64)
    keys, first = np.unique(
        _key(problem, period, item_columns(problem).first_actions[item] + action), return_index=True
    )
    return keys, item[first], table[3, first]
