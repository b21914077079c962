"""The items that are routed as tasks, and their tables of due periods.

Tasks are many and alike, so an aircraft's due periods are tabulated once for each interval. A due period is the last in
which the work may start; it is the number of periods where nothing falls due within the horizon.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, ZERO, Item, Limit, Usage
from maintplan.optimizer.compiler.deadlines import Interval, left_at_return, return_deadlines, sign_off_deadlines
from maintplan.optimizer.compiler.fleet.demands import DemandRows
from maintplan.optimizer.compiler.programme_due import DueCalendar, is_plain
from maintplan.optimizer.kernels import fleet_arrays as layout
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET

Notes = dict[int, set[tuple[int, int, int]]]

# An aircraft's tasks with a tolerance go to the item solver, which is exact, if they are no more than this. Many would
# leave the search little time for the visits, so they are routed, which counts their overruns on the safe side.
_FEW_TOLERANT = 25
_SHORTEST_MONTH, _LONGEST_MONTH = 28, 31


class AircraftTasks(NamedTuple):
    """One aircraft's tasks."""

    rows: NDArray[np.void]  # of TASK, from the shortest interval up
    due: NDArray[np.int16]  # by restart day, then interval; column 0 serves those that are longer than the horizon


def routed_items(problem: Problem, calendars: list[DueCalendar], visits_matter: list[bool]) -> list[list[int]]:
    """By aircraft, the items that are routed as tasks. The item solver takes the others."""
    linked = {index for credit in problem.credits for index in credit[:2]}
    # A component can join a visit that a long action keeps going, or open one for itself, which a task cannot.
    lengthened = {item.aircraft for item in problem.items if any(action.duration for action in item.actions)}
    # Among components that need the item solver anyway, plain ones stay, so that the bound can share the clocks.
    are_many = any(item.is_task for item in problem.items) or all(map(_has_one_due_date, problem.items))
    routed: list[list[int]] = [[] for _ in problem.aircraft]
    tolerant: list[list[int]] = [[] for _ in problem.aircraft]
    for index, item in enumerate(problem.items):
        if not _has_one_due_date(item):
            continue
        limit = item.limits[0] if item.limits else None
        if index in linked or limit is None:
            routed[item.aircraft].append(index)
        elif item.is_task or (are_many and visits_matter[item.aircraft] and item.aircraft not in lengthened):
            is_exact = is_plain(limit) and not (
                problem.objective.interval_weight and (limit.later or limit.first_later)
            )
            (routed if is_exact else tolerant)[item.aircraft].append(index)
    for own, others, calendar in zip(routed, tolerant, calendars, strict=True):
        if len(others) > _FEW_TOLERANT:
            owes = calendar.first_due([problem.items[index].limits[0] for index in others])[1]
            own += np.array(others)[~owes].tolist()
    return routed


def _has_one_due_date(item: Item) -> bool:
    if len(item.actions) != 1 or item.failure is not None:
        return False
    action = item.actions[0]
    if action.duration is not None or action.spacing != ZERO or action.min_days_between_starts:
        return False
    if not item.limits:
        return item.is_task
    return len(item.limits) == 1 and bool(item.limits[0].reset_by or item.limits[0].ended_by)


def limit_of(problem: Problem, index: int) -> Limit:
    """A task's limit; one that never falls due if it has none."""
    limits = problem.items[index].limits
    if limits:
        return limits[0]
    unlimited = Usage._make([math.inf] * len(problem.counters))
    return Limit("directive", "", frozenset({0}), unlimited, unlimited).padded(len(problem.counters))


class TaskCompiler:
    """Compiles the tasks aircraft by aircraft, and collects the rows that they point to."""

    def __init__(self, problem: Problem, demands: DemandRows) -> None:
        self._problem = problem
        self._demands = demands
        self._notes_by_item = _notes_by_item(problem)
        self._links: dict[int, list[tuple[int, bool, bool]]] = defaultdict(list)  # the other, whether it gives, ends
        for giver, taker, ends in problem.credits:
            self._links[taker].append((giver, True, ends))
            self._links[giver].append((taker, False, ends))
        self.notes: list[tuple[int, int, int]] = []
        self.credits: list[tuple[int, bool]] = []

    def compile(self, items: list[int], calendar: DueCalendar) -> AircraftTasks:
        """One aircraft's tasks. One that is not due within the horizon is left out, unless more may call for it."""
        problem = self._problem
        periods = problem.horizon.periods
        limits = [limit_of(problem, index) for index in items]
        rows = np.zeros(len(items), layout.TASK)
        rows["item"] = items
        rows["first_due"], owes = calendar.first_due(limits)
        rows["tolerant"] = [not is_plain(limit) for limit in limits]
        rows["first_latest"], overdue = (
            calendar.first_due(limits, tolerance=True)
            if rows["tolerant"].any()
            else (
                rows["first_due"],
                owes,
            )
        )
        if problem.overdue == "wait":
            rows["waits"] = overdue
            rows["first_due"][overdue] = rows["first_latest"][overdue] = periods - 1
        rows["dated"] = np.isin(rows["item"], [*self._notes_by_item, *self._links]) | rows["tolerant"] | rows["waits"]
        if problem.objective.end_of_horizon == "free":
            needed = (rows["dated"] & ~rows["tolerant"]).astype(bool) | (rows["first_due"] < periods)
            needed |= np.isin(rows["item"], [*self._notes_by_item, *self._links])
            needed |= np.array([limit.handback is not None for limit in limits], dtype=bool)
            rows, owes = rows[needed], owes[needed]
        due = self._fill(rows, owes, calendar)
        rows = rows[np.lexsort((rows["first_due"], due[0, rows["interval"]]))]
        self._point_to_notes_and_credits(rows)
        return AircraftTasks(rows, due)

    def _fill(self, rows: NDArray[np.void], owes: NDArray[np.bool_], calendar: DueCalendar) -> NDArray[np.int16]:
        """Write the tasks' costs, demands and intervals, and return their table of due periods."""
        problem = self._problem
        objective = problem.objective
        columns = [calendar.next_due(Interval())]
        column_of: dict[Interval, int] = {}

        def column(interval: Interval) -> int:
            if interval not in column_of:
                due = calendar.next_due(interval)
                column_of[interval] = len(columns) if due.min() < problem.horizon.periods else 0
                columns.extend([due] if column_of[interval] else [])
            return column_of[interval]

        items = [problem.items[index] for index in rows["item"].tolist()]
        rows["cost"] = [objective.cost_weight * item.actions[0].cost for item in items]
        rows["ground_hours"] = [item.actions[0].ground_hours for item in items]
        rows["demand"] = [self._demands.of(item, item.actions[0]) for item in items]
        rows["interval"] = [column(Interval.of(item.limits[0])) if item.limits else 0 for item in items]
        rows["late_interval"] = rows["interval"]
        rows["dated"] |= (rows["ground_hours"] > 0) & calendar.flying.aircraft.has_seasonal_price
        rows["dated"] |= objective.interval_weight > 0
        for number in np.flatnonzero(rows["tolerant"]).tolist():
            row = rows[number]
            limit = items[number].limits[0]
            has_tolerance = any(limit.tolerance) or limit.tolerance_months
            row["tolerance_cost"] = objective.cost_weight * limit.tolerance_cost if has_tolerance else 0.0
            row["late_interval"] = column(Interval.of(limit, tolerance=True))
            if owes[number]:
                row["interval"] = row["late_interval"] = column(_less_all_owed(limit))
            if (left := left_at_return(limit, calendar.flying)) is not None:
                by = np.minimum(return_deadlines(limit, left, calendar.flying), sign_off_deadlines(calendar.flying))
                for first, repeat in (("first_due", "interval"), ("first_latest", "late_interval")):
                    columns.append(np.minimum(columns[row[repeat]], by[:NEVER_RESET]))
                    row[first], row[repeat] = min(row[first], by[NEVER_RESET]), len(columns) - 1
        return np.array(columns, dtype=np.int16).T

    def _point_to_notes_and_credits(self, rows: NDArray[np.void]) -> None:
        if not self._notes_by_item and not self._links:
            return
        position = {index: number for number, index in enumerate(rows["item"].tolist())}
        for index in position.keys() & self._notes_by_item.keys():
            row = rows[position[index]]
            row["first_note"] = len(self.notes)
            self.notes += self._notes_by_item[index]
            row["note_stop"] = len(self.notes)
        for index in position.keys() & self._links.keys():
            row = rows[position[index]]
            for gives, first, stop in ((True, "first_giver", "giver_stop"), (False, "first_taker", "taker_stop")):
                row[first] = len(self.credits)
                links = self._links[index]
                self.credits += [
                    (position[other], ends) for other, way, ends in links if way == gives and other in position
                ]
                row[stop] = len(self.credits)


def _less_all_owed(limit: Limit) -> Interval:
    """An interval that is safe whatever is owed, for a task that is past its due point on the first day."""
    interval = Interval.of(limit)
    extension = limit.extension
    most = np.maximum(limit.tolerance, extension.amount if extension else 0.0)
    most[DAYS] += _LONGEST_MONTH * max(limit.tolerance_months, extension.months if extension else 0)
    usage = np.array(interval.usage.padded(len(most), math.inf))
    if interval.months is not None:
        usage[DAYS] = min(usage[DAYS], _SHORTEST_MONTH * interval.months)
    return Interval(Usage._make(np.maximum(usage - most, 0.0).tolist()), later=interval.later)


def _notes_by_item(problem: Problem) -> Notes:
    periods = problem.horizon.periods
    notes: Notes = defaultdict(set)
    for pin in problem.pins:
        notes[pin.item].add((pin.period, pin.period, layout.PINNED))
    for ban in problem.bans:
        if ban.item is not None:
            notes[ban.item].add((max(ban.first, 0), min(ban.last, periods - 1), layout.BANNED))
    for work in problem.replan.previous if problem.replan else ():
        if 0 <= work.period < periods:
            notes[work.item].add((work.period, work.period, layout.PREVIOUS))
        if problem.replan and 0 <= work.period < problem.replan.frozen_periods:
            notes[work.item].add((work.period, work.period, layout.PINNED))
    return notes
