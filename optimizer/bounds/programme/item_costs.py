"""What the items cost at least, each by itself, wherever the visits lie."""

from typing import NamedTuple

import numpy as np

from maintplan.constraints.costs.end_of_horizon import Leftover, leftovers
from maintplan.constraints.costs.wear import wear_of
from maintplan.constraints.problem import Problem
from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.programme.relaxation import Origin, price_above_lighter
from maintplan.optimizer.bounds.programme.workload import Workload, due_periods
from maintplan.optimizer.compiler.programme import CompiledProgramme

_AGE_STEPS = 2000


class WearBound(NamedTuple):
    """The least cost of an aircraft's wearing parts, if no clock ever stood still in a long visit."""

    cost: float
    saved_by_visit: Floats  # by kind: the most that standing still in one visit can take off that cost
    priced: set[tuple[int, int]]  # the items and actions whose price is counted in it


def least_task_cost(
    problem: Problem,
    relaxed: CompiledProgramme,
    aircraft: int,
    workload: Workload,
    origins: list[Origin],
    counted: np.ndarray,
) -> float:
    """The price of each task as seldom as it can be done, with its charge at the horizon's end.

    Args:
        problem: The real problem.
        relaxed: Its relaxed programme.
        aircraft: The aircraft's index.
        workload: Its tasks that fall due.
        origins: The origin of each of its tasks in `relaxed`.
        counted: By task of the workload, whether its price is counted elsewhere.
    """
    longest = workload.due_within(0, len(workload.tiers) - 1)
    tasks, periods = due_periods(workload.first_due, workload.interval, longest)
    cost = float((workload.price * ~counted)[tasks].sum())
    if problem.objective.end_of_horizon == "free":
        return cost

    last_done = np.full(len(origins), -1)
    np.maximum.at(last_done, workload.rows[tasks], periods)
    skipped = set(workload.rows[counted].tolist())
    first_period = relaxed.calendars[aircraft].first_period
    latest_restart = relaxed.visits.restart_day.max(axis=0).tolist()
    prices = relaxed.tasks_of(aircraft)["cost"].tolist()
    clocks = leftovers(problem)
    for row, (origin, period) in enumerate(zip(origins, last_done.tolist(), strict=True)):
        if origin.whole and row not in skipped:
            for clock in clocks[origin.item][:1]:
                charge = clock.untouched if period < 0 else clock.after_one(latest_restart[first_period + period], 0)
                # The charge can be escaped by doing the task once more, and that of a one-off by doing it at all.
                cost += 0.0 if clock.ended_by and period >= 0 else min(charge, prices[row])
    return cost


def least_wear_cost(
    problem: Problem, relaxed: CompiledProgramme, aircraft: int, items: list[int], origins: list[Origin]
) -> WearBound:
    """Bound each failure mode by its best long-run rate: no span, with the action that ends it, can cost less.

    Args:
        problem: The real problem.
        relaxed: Its relaxed programme.
        aircraft: The aircraft's index.
        items: Its items that have a failure model.
        origins: The origin of each of its tasks in `relaxed`.
    """
    flown = relaxed.calendars[aircraft].flown
    row_of = {(origin.item, origin.action): row for row, origin in enumerate(origins) if not origin.whole}
    first_days = np.arange(relaxed.periods) * problem.horizon.days_per_period
    still = (flown[:, relaxed.visits.restart_day] - flown[:, np.newaxis, first_days]).max(axis=2)  # by unit and kind
    bound = WearBound(0.0, np.zeros(len(problem.visits)), set())
    for index in items:
        item = problem.items[index]
        failure = item.failure
        assert failure is not None
        if failure.behaviour != "minimal" or failure.last_action is not None or any(a.duration for a in item.actions):
            continue
        usage = flown[failure.unit]
        for mode in item.modes:
            wear = wear_of(problem, item, mode.share)
            if mode.renewed_from == len(item.actions):
                bound = bound._replace(cost=bound.cost + float(wear.cost(usage[-1], mode.age)))
                continue
            oldest = _oldest_age(relaxed, aircraft, row_of.get((index, mode.renewed_from)), usage, mode.age)
            if not oldest > 0:
                continue
            ages = np.linspace(0.0, oldest, _AGE_STEPS + 1)
            worn = wear.cost(ages)
            # Each step takes its cost from its lower end and its age from its upper, so that it errs downwards.
            rate = ((price_above_lighter(problem, item, mode.renewed_from) + worn[:-1]) / ages[1:]).min()
            charge = _end_charge(problem, index, mode.renewed_from, ages)
            last_span = (worn[:-1] + np.minimum(charge[:-1], charge[1:]) - rate * ages[1:]).min()
            cost = rate * (mode.age + usage[-1]) - float(wear.cost(mode.age)) + last_span
            if cost > 0:
                bound.saved_by_visit[:] += rate * still[failure.unit]
                bound.priced.add((index, mode.renewed_from))
                bound = bound._replace(cost=bound.cost + cost)
    return bound


def _oldest_age(relaxed: CompiledProgramme, aircraft: int, row: int | None, usage: Floats, age: float) -> float:
    """The greatest age that a mode can reach under the limit of the task in this row."""
    if row is None or relaxed.problem.overdue == "wait":
        return age + float(usage[-1])
    task = relaxed.tasks_of(aircraft)[row]
    length = relaxed.problem.horizon.days_per_period
    due_days = relaxed.due[aircraft, :, task["interval"]].astype(np.int64) * length
    return float(max(age + usage[task["first_due"] * length], (usage[due_days] - usage).max()))


def _end_charge(problem: Problem, index: int, action: int, ages: Floats) -> Floats:
    if problem.objective.end_of_horizon == "value":
        reset_by = problem.items[index].from_action(action)
        clocks: list[Leftover] = leftovers(problem)[index]
        for clock in clocks:
            if clock.reset_by == reset_by and clock.cycle.wears:
                return np.asarray(clock.at_ages(ages)[0])
    return np.zeros(len(ages))
