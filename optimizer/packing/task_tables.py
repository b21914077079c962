"""The kernels' tables of tasks: their order, their classes, the planner's notes, and the costs that depend on dates."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.costs.end_of_horizon import leftovers
from maintplan.constraints.problem import Problem
from maintplan.optimizer.compiler.deadlines import days_after_months, first_allowance
from maintplan.optimizer.compiler.programme import CompiledProgramme
from maintplan.optimizer.compiler.programme_due import Ints
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels import tables as layout

Rows = NDArray[np.void]


def search_tasks(programme: CompiledProgramme) -> tuple[Rows, Ints, Rows]:
    """The tasks that need a place in the search.

    A task that is not due within the horizon is left out, unless something else can call for it.

    Returns:
        Rows of the kernels' TASK, by aircraft and then from the shortest interval up; the aircraft of each; and the
        rows of NOTE that they point to. A task's card is still that of `programme.cards`.
    """
    problem = programme.problem
    periods = programme.periods
    notes_by_item = _notes_by_item(problem)
    source = programme.tasks
    has_notes = np.isin(source["item"], list(notes_by_item))
    if problem.objective.end_of_horizon == "free":
        needed = has_notes | (source["first_due"] < periods)
        source = source[needed]
        has_notes = has_notes[needed]
    first_intervals = programme.due[source["aircraft"], 0, source["interval"]]
    order = np.lexsort((source["first_due"], first_intervals, source["aircraft"]))
    source = source[order]
    has_notes = has_notes[order]

    tasks = np.zeros(len(source), layout.TASK)
    for name in ("cost", "item", "card", "interval", "first_due"):
        tasks[name] = source[name]
    waits = (source["overdue"] == 1) & (problem.overdue == "wait")
    tasks["waits"] = waits
    tasks["first_due"][waits] = periods - 1
    tasks["dated"] = has_notes | waits | (problem.objective.interval_weight > 0)

    own_notes = [notes_by_item[item] for item in source["item"][has_notes].tolist()]
    stops = np.cumsum([0, *map(len, own_notes)])
    tasks["first_note"][has_notes] = stops[:-1]
    tasks["note_stop"][has_notes] = stops[1:]
    notes = np.array([note for own in own_notes for note in own], dtype=layout.NOTE)
    return tasks, source["aircraft"].astype(np.int64), notes


def _notes_by_item(problem: Problem) -> dict[int, set[tuple[int, int, int]]]:
    periods = problem.horizon.periods
    notes: dict[int, set[tuple[int, int, int]]] = defaultdict(set)
    for pin in problem.pins:
        notes[pin.item].add((pin.period, pin.period, layout.PINNED))
    for ban in problem.bans:
        if ban.item is not None:
            notes[ban.item].add((max(ban.first, 0), min(ban.last, periods - 1), layout.BANNED))
    if problem.replan:
        for period, item, *_ in problem.replan.previous:
            if 0 <= period < periods:
                notes[item].add((period, period, layout.PREVIOUS))
            if 0 <= period < problem.replan.frozen_periods:
                notes[item].add((period, period, layout.PINNED))
    return notes


def task_classes(
    programme: CompiledProgramme, aircraft: int, tasks: Rows, kinds: Ints
) -> tuple[list[tuple[int, int]], list[NDArray[np.int16]]]:
    """Group one aircraft's tasks by the kinds of visit that they allow, from the dearest kinds down.

    Args:
        programme: The programme.
        aircraft: Its index.
        tasks: Its rows of TASK.
        kinds: For each of them, the mask of the kinds that it allows.

    Returns:
        The rows of TASK_CLASS, and those of `Tables.class_due`.
    """
    costs = programme.visits.cost[aircraft].tolist()
    due = programme.due[aircraft]

    def cheapest_visit(mask: int) -> tuple[float, int]:
        return min((cost for kind, cost in enumerate(costs) if mask >> kind & 1), default=0.0), -mask.bit_count()

    classes = []
    class_due = []
    for mask in sorted(set(kinds.tolist()), key=cheapest_visit, reverse=True):
        members = tasks[kinds == mask]
        # A task need not be done before it first falls due, so until then its interval binds nothing.
        first_due = np.full(due.shape[1], programme.periods, dtype=np.int16)
        np.minimum.at(first_due, members["interval"], members["first_due"].astype(np.int16))
        classes.append((mask, int(first_due.min())))
        class_due.append(np.maximum(due, first_due).min(axis=1))
    return classes, class_due


def end_charges(problem: Problem, tasks: Rows) -> Rows:
    """Rows of END_CHARGE; none if the end of the horizon is free."""
    if problem.objective.end_of_horizon == "free":
        return np.zeros(0, layout.END_CHARGE)
    by_item = leftovers(problem)
    rows = []
    for item in tasks["item"].tolist():
        row = (0.0, 0.0, 0.0, 0.0, 0.0)
        for clock in by_item[item]:  # A task has at most one.
            most = 0.0 if clock.ended_by else clock.remaining.stays * clock.full
            hours, cycles, days = (clock.rate_per_age * age for age in clock.age_per_unit)
            row = (clock.untouched, most, hours, cycles, days)
        rows.append(row)
    return np.array(rows, dtype=layout.END_CHARGE)


def unused_intervals(programme: CompiledProgramme, tasks: Rows) -> tuple[Rows, NDArray[np.int32]]:
    """`Tables.unused` and `Tables.month_days`; both are empty without an interval weight."""
    problem = programme.problem
    horizon = problem.horizon
    weight = problem.objective.interval_weight
    month_rows: dict[tuple[int, bool], int] = {}
    rows = []
    for index in tasks["item"].tolist() if weight else ():
        item = problem.items[index]
        limit = item.limits[0]
        price = weight if limit.kind == "interval" else 0.0
        months = NONE
        if limit.repeat_months is not None:
            months = month_rows.setdefault((limit.repeat_months, limit.to_month_end), len(month_rows))
        first = list(first_allowance(limit, programme.calendars[item.aircraft].flying).value)
        rows.append(_unused_row(price, first, list(limit.since), NONE))
        rows.append(_unused_row(0.0 if limit.ended_by else price, list(limit.repeat), [0.0, 0.0, 0.0], months))
    days = np.arange(horizon.days + 1)
    month_days = [days_after_months(horizon, months, to_month_end) - days for months, to_month_end in month_rows]
    unused = np.array(rows, dtype=layout.UNUSED).reshape(-1, 2)
    return unused, np.array(month_days, dtype=np.int32).reshape(-1, horizon.days + 1)


def _unused_row(price: float, allowed: list[float], since: list[float], months: int) -> tuple[Any, ...]:
    used = [0.0, 0.0, 0.0]
    per_unit = [0.0, 0.0, 0.0]
    for unit, most in enumerate(allowed):
        if most <= 0:
            used[unit] = 1.0
        elif most < np.inf:
            used[unit] = since[unit] / most
            per_unit[unit] = 1 / most
    return (price, *used, *per_unit, months)


def access_sharers(
    tasks: Rows, owners: Ints, fleet: int, cards: Rows, card_access: NDArray[np.int32], access_count: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """`Tables.first_sharer` and `Tables.sharers`: for each aircraft and access, the tasks that need it."""
    own_cards = cards[tasks["card"]]
    counts = own_cards["access_stop"] - own_cards["first_access"]
    task_of_pair = np.repeat(np.arange(len(tasks)), counts)
    within_card = np.arange(len(task_of_pair)) - np.repeat(np.cumsum(counts) - counts, counts)
    access = card_access[own_cards["first_access"][task_of_pair] + within_card]
    keys = owners[task_of_pair] * (access_count + 1) + access
    order = np.argsort(keys, kind="stable")
    first_sharer = np.searchsorted(keys[order], np.arange(fleet * (access_count + 1)))
    within_aircraft = task_of_pair - np.searchsorted(owners, owners[task_of_pair])
    return first_sharer.reshape(fleet, access_count + 1).astype(np.int32), within_aircraft[order].astype(np.int32)
