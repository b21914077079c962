"""Adds up the objective: by criterion, by part, by item and by aircraft."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintplan.constraints.costs.end_of_horizon import leftover_charge
from maintplan.constraints.rules.limits import LimitRun
from maintplan.constraints.timeline.assessment import Criterion, Visit
from maintplan.constraints.timeline.exposure import expected_failures
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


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


class _Spend(NamedTuple):
    """Unweighted amounts, by item or by aircraft."""

    cost: Floats
    hours: Floats
    downtime: Floats  # the price of those hours, and of undetected time


def cost_plan(
    timeline: Timeline,
    visits: Sequence[Visit],
    runs: Sequence[Sequence[LimitRun]],
    extra_cost: float,
    moved: Sequence[int],
) -> Costs:
    """`moved` holds the item of each action of the last schedule that the plan does not keep."""
    problem = timeline.problem
    weights = timeline.problem.objective
    owner = np.array([item.aircraft for item in problem.items], dtype=np.int64)
    hour_price = np.array([aircraft.downtime_cost_per_hour for aircraft in problem.aircraft], dtype=np.float64)
    failures, undetected = expected_failures(timeline)
    spends = {
        "actions": _action_spend(timeline, hour_price[owner]),
        "visits": _visit_spend(timeline, visits, hour_price),
        "failures": _failure_spend(timeline, failures, undetected, hour_price[owner]),
    }
    tolerance = np.array([sum(run.tolerance_cost for run in own) for own in runs], dtype=np.float64)
    unused = np.array([sum(run.unused for run in own) for own in runs], dtype=np.float64)
    move_cost = problem.replan.move_cost if problem.replan else 0.0

    weighted = {
        name: weights.cost_weight * spend.cost + weights.downtime_weight * spend.downtime
        for name, spend in spends.items()
    }
    weighted["failures"] += weights.reliability_weight * failures
    weighted["extra_capacity"] = np.array(weights.cost_weight * extra_cost)
    weighted["tolerance"] = weights.cost_weight * tolerance
    weighted["unused_interval"] = weights.interval_weight * unused
    weighted["end_of_horizon"] = _end_charges(timeline)
    weighted["moves"] = np.zeros(len(owner))
    np.add.at(weighted["moves"], np.array(moved, dtype=np.int64), move_cost)
    parts = {name: float(values.sum()) for name, values in weighted.items()}

    cost = sum(spend.cost.sum() for spend in spends.values()) + extra_cost + tolerance.sum()
    criteria = {
        "cost": Criterion(float(cost), weights.cost_weight),
        "downtime": Criterion(float(sum(spend.downtime.sum() for spend in spends.values())), weights.downtime_weight),
        "interval": Criterion(float(unused.sum()), weights.interval_weight),
        "reliability": Criterion(float(failures.sum()), weights.reliability_weight),
        "end_of_horizon": Criterion(parts["end_of_horizon"], 1.0),
        "moves": Criterion(float(len(moved)), move_cost),
    }
    item_cost = np.sum([weighted[name] for name in weighted if name not in ("visits", "extra_capacity")], axis=0)
    item_hours = spends["actions"].hours + spends["failures"].hours
    return Costs(
        criteria=criteria,
        parts=parts,
        downtime_hours={name: float(spend.hours.sum()) for name, spend in spends.items()},
        item_cost=item_cost,
        item_downtime_hours=item_hours,
        item_failures=failures,
        aircraft_cost=np.bincount(owner, item_cost, len(hour_price)) + weighted["visits"],
        aircraft_downtime_hours=np.bincount(owner, item_hours, len(hour_price)) + spends["visits"].hours,
    )


def _action_spend(timeline: Timeline, hour_price: Floats) -> _Spend:
    items = timeline.problem.items
    cost = [0.0] * len(items)
    hours = [0.0] * len(items)
    for job in timeline.jobs:
        action = items[job.item].actions[job.action]
        cost[job.item] += action.cost
        hours[job.item] += action.ground_hours
    return _Spend(np.array(cost), np.array(hours), hour_price * hours)


def _visit_spend(timeline: Timeline, visits: Sequence[Visit], hour_price: Floats) -> _Spend:
    cost, hours = np.zeros((2, len(hour_price)))
    for visit in visits:
        kind = timeline.problem.visits[visit.kind]
        cost[visit.aircraft] += kind.cost
        hours[visit.aircraft] += kind.ground_hours
    return _Spend(cost, hours, hour_price * hours)


def _failure_spend(timeline: Timeline, failures: Floats, undetected: Floats, hour_price: Floats) -> _Spend:
    prices = [
        (failure.cost, failure.ground_hours, failure.undetected_cost) if (failure := item.failure) else (0, 0, 0)
        for item in timeline.problem.items
    ]
    cost, hours, undetected_cost = np.array(prices, dtype=np.float64).reshape(-1, 3).T
    return _Spend(cost * failures, hours * failures, hour_price * hours * failures + undetected_cost * undetected)


def _end_charges(timeline: Timeline) -> Floats:
    problem = timeline.problem
    charges = np.zeros(len(problem.items))
    if problem.objective.end_of_horizon == "free":
        return charges
    for index, (item, jobs) in enumerate(zip(problem.items, timeline.item_jobs, strict=True)):
        resumed: list[int | None] = [None] * len(item.actions)
        for job in jobs:
            resumed[job.action] = job.last_period + 1 if item.actions[job.action].duration else job.period
        charges[index] = leftover_charge(problem, index, resumed)
    return charges
