"""Adds up the objective: by criterion, by part, by item and by aircraft."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintplan.constraints.costs.end_of_horizon import end_charges
from maintplan.constraints.costs.spending import action_spend, failure_spend, visit_spend, waiting_spend
from maintplan.constraints.timeline.assessment import Criterion, Wait
from maintplan.constraints.timeline.exposure import expected_failures
from maintplan.constraints.timeline.layout import Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun
from maintplan.models.curves import Floats

_BY_AIRCRAFT = ("visits", "waiting")  # the parts of the objective that belong to no item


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


def cost_plan(
    timeline: Timeline, limits: Sequence[LimitRun], waits: Sequence[Wait], extra_cost: float, lease_cost: float
) -> Costs:
    """Work out a plan's objective.

    Args:
        timeline: The plan.
        limits: Its limits, for the tolerance used and the interval left unused.
        waits: The overdue aircraft that wait on the ground.
        extra_cost: The cost of the extra capacity that it uses.
        lease_cost: The cost of the spares that it leases.

    Returns:
        The objective, broken down in each way that the reports show.
    """
    problem = timeline.problem
    weights = problem.objective
    owner = np.array([item.aircraft for item in problem.items], dtype=np.int64)
    hour_price = np.array([aircraft.downtime_cost_per_hour for aircraft in problem.aircraft], dtype=np.float64)
    failures, undetected = expected_failures(timeline)
    day_price = np.array(
        [aircraft.downtime_costs(problem.horizon, problem.horizon.days) for aircraft in problem.aircraft]
    )
    spends = {
        "actions": action_spend(timeline, day_price),
        "visits": visit_spend(timeline),
        "failures": failure_spend(timeline, failures, undetected, hour_price[owner]),
    }
    if problem.overdue == "wait":
        spends["waiting"] = waiting_spend(problem, waits)
    tolerance, unused = _tolerance_and_unused(timeline, limits)
    moves = _moves(timeline)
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
    weighted["end_of_horizon"] = end_charges(timeline)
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
    by_item = [values for name, values in weighted.items() if name not in (*_BY_AIRCRAFT, "extra_capacity", "leases")]
    item_cost = np.sum(by_item, axis=0)
    item_hours = spends["actions"].hours + spends["failures"].hours
    aircraft_cost = np.bincount(owner, item_cost, len(hour_price)).astype(np.float64)
    aircraft_hours = np.bincount(owner, item_hours, len(hour_price)).astype(np.float64)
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


def _tolerance_and_unused(timeline: Timeline, limits: Sequence[LimitRun]) -> tuple[Floats, Floats]:
    """By item: the cost of the tolerance used, and the shares of its intervals left unused at their resets."""
    items = timeline.problem.items
    tolerance = [0.0] * len(items)
    unused = [0.0] * len(items)
    for index, limit, _, spans in limits:
        if limit.tolerance_cost and timeline.logbooks[items[index].aircraft].in_fleet:
            tolerance[index] += limit.tolerance_cost * sum(span.tolerance_share for span in spans if span.over)
        if limit.kind == "interval":
            for span in spans:
                if span.reset and span.reset.item == index:
                    unused[index] += max(0.0, 1 - (span.used or 0.0))
    return np.array(tolerance), np.array(unused)


def _moves(timeline: Timeline) -> Floats:
    """By item: the actions of the last schedule that the plan does not keep in their period and kind of visit."""
    problem = timeline.problem
    moves = np.zeros(len(problem.items))
    if problem.replan:
        previous = {
            work[:3]: work.visit for work in problem.replan.previous if 0 <= work.period < problem.horizon.periods
        }
        planned = {done.work[:3]: timeline.visits[done.visit].kind for done in timeline.work}
        for key, kind in previous.items():
            moves[key[1]] += key not in planned or kind not in (None, planned[key])
    return moves
