"""One aircraft's programme as the bound sees it: kinds of visit in order of price, and the tasks that each must do.

A kind's place in that order is its tier. A task belongs to the cheapest tier that can hold it, and is allowed in every
dearer one. Periods are counted from the aircraft's first in the fleet, up to the one in which it leaves.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem.items import DAYS, SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.programme.kernels import Ints
from maintplan.optimizer.compiler.programme import CompiledProgramme, Flags, touches

NO_TIER = -1


@dataclass(frozen=True, eq=False)
class Tier:
    """One kind of visit on one aircraft."""

    price: float
    max_man_hours: float
    may_start: Flags  # by period
    restart: Ints  # by first period: the first period that starts on or after the morning on which clocks restart
    due: Ints  # by first period and interval: when a task done in such a visit is next due

    @property
    def price_per_man_hour(self) -> float:
        """Of a full visit."""
        return self.price / self.max_man_hours if self.max_man_hours > 0 else math.inf


@dataclass(frozen=True, eq=False)
class Workload:
    """The arrays are by task, and hold only the tasks that fall due."""

    periods: int
    tiers: list[Tier]
    rows: Ints  # of the tasks, among the aircraft's own in the compiled programme
    tier: Ints
    interval: Ints  # its column in `Tier.due`
    first_due: Ints
    man_hours: Floats  # with the access that is put down to it
    price: Floats  # likewise

    def due_within(self, lowest: int, highest: int) -> Ints:
        """By period and interval: the latest next due period after a visit of any of these tiers."""
        return np.asarray(np.max([tier.due for tier in self.tiers[lowest : highest + 1]], axis=0))

    def longest_span(self, tasks: Ints, due: Ints) -> Ints:
        """For each of these tasks, the most periods from any visit to the next one that it needs.

        The first due period counts too, since a task with a long threshold need not be done in an early visit.
        """
        by_interval = (due - np.arange(self.periods)[:, np.newaxis]).max(axis=0)
        return np.asarray(np.maximum(by_interval[self.interval[tasks]], self.first_due[tasks]).clip(min=1))


def open_starts(compiled: CompiledProgramme) -> Flags:
    """By aircraft, kind and period: whether a visit may start, where no resource that it holds is closed."""
    problem = compiled.problem
    may_start = compiled.visits.may_start.copy()
    for kind, visit in enumerate(problem.visits):
        for index, amount in visit.uses.items():
            resource = problem.resources[index]
            most = resource.capacity + (0.0 if resource.extra_cost is None else resource.max_extra)
            may_start[:, kind] &= ~touches(most + SLACK < amount, compiled.visits.last_period[kind])
    return may_start


def workload_of(
    compiled: CompiledProgramme, aircraft: int, may_start: Flags, visit_prices: Floats, task_prices: Floats
) -> Workload:
    """Gather one aircraft's tasks.

    Args:
        compiled: A programme of plain tasks.
        aircraft: The aircraft's index.
        may_start: By kind and period.
        visit_prices: By kind.
        task_prices: By the aircraft's tasks.

    Returns:
        The workload. A task that no kind of visit can hold has the tier NO_TIER.
    """
    problem = compiled.problem
    in_fleet = np.flatnonzero(problem.aircraft[aircraft].usage[DAYS])
    first = int(in_fleet[0]) if len(in_fleet) else 0
    stop = int(in_fleet[-1]) + 1 if len(in_fleet) else 0
    periods = stop - first
    order = np.argsort(visit_prices, kind="stable")
    tiers = []
    for kind in order:
        restart_day = compiled.visits.restart_day[kind, first:stop]
        tier = Tier(
            price=float(visit_prices[kind]),
            max_man_hours=float(compiled.visits.max_man_hours[kind]) + SLACK,
            may_start=may_start[kind, first:stop],
            restart=-(-restart_day // problem.horizon.days_per_period) - first,
            due=np.minimum(compiled.due[aircraft, restart_day].astype(np.int64), stop) - first,
        )
        tiers.append(tier)

    all_tasks = compiled.tasks_of(aircraft)
    first_due = all_tasks["first_due"].astype(np.int64)
    if problem.overdue == "wait":
        first_due = np.where(all_tasks["overdue"], stop - 1, first_due)
    rows = np.flatnonzero(first_due < stop)
    tasks = all_tasks[rows]
    access = [compiled.cards.actions[card].access for card in tasks["card"].tolist()]
    access_hours = compiled.access_labour.sum(axis=1)
    man_hours = compiled.cards.labour[tasks["card"]].sum(axis=1)
    alone = man_hours + np.array([sum(access_hours[each] for each in needed) for needed in access])
    fits = compiled.cards.kinds[tasks["card"]][:, order] & (alone[:, np.newaxis] <= [t.max_man_hours for t in tiers])
    workload = Workload(
        periods=periods,
        tiers=tiers,
        rows=rows,
        tier=np.where(fits.any(axis=1), fits.argmax(axis=1), NO_TIER),
        interval=tasks["interval"].astype(np.int64),
        first_due=first_due[rows] - first,
        man_hours=man_hours,
        price=task_prices[rows].copy(),
    )
    for opened, task in _neediest_tasks(workload, access).items():
        workload.man_hours[task] += access_hours[opened]
        workload.price[task] += compiled.access_cost[opened]
    return workload


def _neediest_tasks(workload: Workload, access: list[frozenset[int]]) -> dict[int, int]:
    """For each access, the task that opens it most often. It is opened at least that often, so that task pays."""
    if not len(access):
        return {}
    span = workload.longest_span(np.arange(len(access)), workload.tiers[0].due)
    times = (workload.periods - 1 - workload.first_due) // span
    neediest: dict[int, int] = {}
    for task in np.lexsort((-workload.tier, span, workload.first_due, -times)).tolist():
        for opened in access[task]:
            neediest.setdefault(opened, task)
    return neediest


def due_periods(first_due: Ints, interval: Ints, due: Ints) -> tuple[Ints, Ints]:
    """Every time that some tasks fall due when each is done as late as it may be.

    Args:
        first_due: By task.
        interval: By task, its column in `due`.
        due: By period and interval, the next due period.

    Returns:
        The task and the period of each such time, in order of time for each task.
    """
    found_tasks: list[NDArray[np.int64]] = [np.zeros(0, dtype=np.int64)]
    found_periods = list(found_tasks)
    tasks = np.arange(len(first_due))
    period = first_due
    while (left := period < len(due)).any():
        tasks = tasks[left]
        period = period[left]
        found_tasks.append(tasks)
        found_periods.append(period)
        period = np.maximum(due[period, interval[tasks]], period + 1)
    return np.concatenate(found_tasks), np.concatenate(found_periods)
