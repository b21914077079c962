"""A plan's due list. That of a programme says all that `due_list` needs, so that it can be planned from again."""

import math
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from typing import TypeVar

import numpy as np

from maintplan.config import columns
from maintplan.config.components.limits import limited_units
from maintplan.config.items import NOT_BEFORE
from maintplan.config.status.next_due import days_later, days_left
from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, Action, Item, Limit
from maintplan.constraints.timeline.findings import limit_name, with_reference
from maintplan.output.plan.accounting import is_closed
from maintplan.output.plan.amounts import amounts_text, number_text
from maintplan.output.plan.work import Indices, day_numbers, whole_numbers, work_columns
from maintplan.writing.table import Cell, Coded, OutputTable

Thing = TypeVar("Thing")
Cells = dict[str, Cell]

_DECIMALS = 6
_ALWAYS = ("action", "interval", "next_due")


def due_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each limit and floor as it stands on the first day, the soonest first."""
    work = work_columns(problem, assessment)
    lines = work.due
    # A terminating action may have no due point, and is open all the same.
    optional = [index for index, item in enumerate(problem.items) if item.terminates and not item.limits]
    items = np.concatenate((lines.item, np.array(optional, dtype=np.intp)))
    rule, due, planned = (_with_blanks(column, len(optional)) for column in (lines.rule, lines.due, lines.planned))
    cells: dict[str, Sequence[Cell]] = {
        "aircraft": work.item_aircraft.at(items),
        "component": work.item_components.at(items),
        "rule": rule,
        "due_date": due,
        "planned_date": planned,
        "days_to_spare": whole_numbers(day_numbers(due) - day_numbers(planned)),
    }
    if problem.is_programme:
        cells["title"] = work.item_titles.at(items)
        by_item = np.argsort(items, kind="stable")  # in which order a large fleet's items lie together in memory
        clocks = _clock_columns(problem, items[by_item], rule.at(by_item))
        by_date = np.argsort(by_item)
        stated = {name: column.at(by_date) for name, column in clocks.items()} | _task_columns(problem, items)
        cells |= {name: column for name, column in stated.items() if name in _ALWAYS or set(column.values) != {None}}
    return OutputTable(cells)


def _with_blanks(column: Coded, count: int) -> Coded:
    return (
        Coded([*column.values, None], np.append(column.codes, [len(column.values)] * count).astype(np.intp))
        if count
        else column
    )


def _described(
    things: Sequence[Thing], keys: Sequence[Hashable], describe: Callable[[Thing], Cells]
) -> dict[str, Coded]:
    """Columns with a cell for each thing. Things with equal keys are described only once."""
    distinct = dict(zip(keys, things, strict=True))
    positions = {key: position for position, key in enumerate(distinct)}
    codes = np.fromiter(map(positions.__getitem__, keys), np.intp, len(keys))
    rows = list(map(describe, distinct.values()))
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: Coded.of([row.get(name) for row in rows]).at(codes) for name in names}


def _clock_columns(problem: Problem, items: Indices, rules: Coded) -> dict[str, Coded]:
    """When each line's limit is next due without any extension, and its interval if it is a task's own."""
    horizon = problem.horizon
    first_days = [horizon.date_of(aircraft.first_day(horizon)) for aircraft in problem.aircraft]
    lines = []
    for index, rule in zip(items.tolist(), rules, strict=True):
        item = problem.items[index]
        lines.append((item, _limit_of(item, rule), first_days[item.aircraft]))
    texts: dict[tuple[object, ...], Cells] = {}

    def describe(line: tuple[Item, Limit | None, date]) -> Cells:
        item, limit, first_day = line
        cells: Cells = dict.fromkeys(_ALWAYS)
        if limit is None:
            return cells | ({"action": item.actions[0].name, "interval": "once"} if item.is_task else {})
        key: tuple[object, ...] = (
            item.is_task,
            limit.name,
            limit.first,
            limit.first_months,
            limit.first_later,
            limit.reference,
        )
        key += (
            limit.repeat,
            limit.repeat_months,
            limit.later,
            limit.tolerance,
            limit.tolerance_months,
            limit.to_month_end,
        )
        if key not in texts:
            texts[key] = _requirement(problem, limit, is_own=item.is_task and limit.kind == "interval")
        return cells | _next_due(problem, limit, first_day) | texts[key]

    return _described(lines, [(id(limit), item.is_task, day) for item, limit, day in lines], describe)


def _limit_of(item: Item, rule: Cell) -> Limit | None:
    """The limit that a line of the due list speaks of; None for a reliability floor."""
    if len(item.limits) == 1 and item.floor is None:
        return item.limits[0]
    return next((limit for limit in item.limits if with_reference(limit_name(limit), limit.reference) == rule), None)


def _next_due(problem: Problem, limit: Limit, first_day: date) -> Cells:
    days = [limit.due_date] if limit.due_date else []
    if (limit.first_months or limit.first.days < math.inf) and not math.isnan(limit.since.days):
        days.append(days_later(first_day, days_left(limit, limit.since.days, first_day)))
    cells: Cells = {"next_due": min(days, default=None)}
    for unit, (counter, value, clock) in enumerate(zip(problem.counters, limit.first, limit.since, strict=True)):
        if unit != DAYS:
            cells[columns.remaining(counter)] = round(value - clock, _DECIMALS) if value - clock < math.inf else None
    return cells | {"as_of": first_day}


def _requirement(problem: Problem, limit: Limit, *, is_own: bool) -> Cells:
    """A threshold is written only where the next-due values alone would not be read as it is."""
    counters = problem.counters
    first_units = limited_units(limit.first, limit.first_months)
    is_later = limit.is_later(first=True)
    repeat_units = limited_units(limit.repeat, limit.repeat_months)
    is_unlike = not set(repeat_units).issubset(first_units)
    is_unlike |= is_later != (limit.later and limit.repeats) or (not limit.repeats and any(limit.tolerance))
    cells: Cells = {"action": limit.name, "state": "never_done" if is_unlike else None}
    if not is_own:
        return cells
    units = repeat_units + first_units if is_unlike else repeat_units
    tolerance = [amount if unit in units else 0.0 for unit, amount in enumerate(limit.tolerance)]
    return cells | {
        "interval": amounts_text(counters, limit.repeat, limit.repeat_months, later=limit.later) or "once",
        "threshold": (amounts_text(counters, limit.first, limit.first_months, later=is_later) or None)
        if is_unlike
        else None,
        "tolerance": amounts_text(counters, tolerance, limit.tolerance_months * (DAYS in units)) or None,
        "month_end": "yes" if limit.to_month_end else None,
        "reference": limit.reference or None,
    }


def _task_columns(problem: Problem, items: Indices) -> dict[str, Coded]:
    """All else that a row of `tasks` can say."""
    closed = {(item.aircraft, item.component) for item in problem.items if not item.limits and is_closed(item)}
    earliest = {ban.item: ban.reference for ban in problem.bans if ban.reference.startswith(NOT_BEFORE)}

    def describe(index: int) -> Cells:
        item = problem.items[index]
        if not item.is_task:
            return {}
        return _work(problem, item.actions[0]) | {
            "class": item.category or None,
            "satisfies": ", ".join(name for name in item.satisfies if (item.aircraft, name) not in closed) or None,
            "terminates": ", ".join(name for name in item.terminates if (item.aircraft, name) not in closed) or None,
            "not_before": earliest[index].removeprefix(NOT_BEFORE) if index in earliest else None,
        }

    keys = [
        (index,) if item.satisfies or item.terminates or index in earliest else _kind_of(item)
        for index, item in enumerate(problem.items)
    ]
    return {name: column.at(items) for name, column in _described(range(len(keys)), keys, describe).items()}


def _kind_of(item: Item) -> Hashable:
    """What the items of one task have in common. They share the mappings of their action, which cannot be hashed."""
    action = item.actions[0]
    return id(action.labour), id(action.spares), action.cost, action.visits, action.access, item.category, item.is_task


def _work(problem: Problem, action: Action) -> Cells:
    skills = {problem.skills[skill].name: hours for skill, hours in action.labour.items()}
    entries = sorted(action.visits or ())
    spares = (f"{problem.spares[spare].name}: {number_text(count)}" for spare, count in action.spares.items())
    split = ", ".join(f"{skill}: {number_text(hours)}" for skill, hours in skills.items())
    return {
        "skill": (split if len(skills) > 1 else "".join(skills)) or None,
        "man_hours": round(action.man_hours, _DECIMALS),
        "cost": round(action.cost - problem.labour_rate * action.man_hours, _DECIMALS) or None,
        "visits": ", ".join(dict.fromkeys(problem.visits[entry].name for entry in entries)) or None,
        "stations": ", ".join(dict.fromkeys(map(problem.station_name, entries))) or None,
        "access": ", ".join(problem.access[index].name for index in sorted(action.access)) or None,
        "spares": ", ".join(spares) or None,
    }
