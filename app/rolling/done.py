"""The record of the work done: which rows count, when each really ended, and what was planned and not done."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from maintplan.config.columns import total
from maintplan.config.context import Context, some_of
from maintplan.config.context.context import ALIKE_SHOWN
from maintplan.config.schedule import Directory, schedule_table, work_by_row
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.models.errors import InputError
from maintplan.reading import Table
from maintplan.reading.tables.resemblance import first_clause
from maintplan.reading.tables.sources import read_other_sheet
from maintplan.reading.values.headers import header_key
from maintplan.writing.table import Cell, OutputTable

TOTALS_HEADERS = {
    "total_hours": ("aircraft hours", "airframe hours", "total fh", "tah"),
    "total_cycles": ("aircraft cycles", "airframe cycles", "total fc", "tac"),
}

_ROLES = ("end_date", "status", "cancelled")
_HEADERS = TOTALS_HEADERS | {
    "date": ("date done", "done date", "done on", "actual date", "actual start", "date performed", "start date"),
    "end_date": ("end", "actual end", "last day", "finish date", "completion date", "signed off", "sign off date"),
    "status": ("state", "done", "work status", "is done", "performed", "completed"),
    "cancelled": ("canceled",),
}
_LOOKALIKES = {
    "end_date": ("to", "finish", "finished", "ended", "released", "release date", "date out", "duration"),
    "cancelled": ("is cancelled", "not done", "deferred", "postponed", "skipped"),
}
_DONE = ("done", "complete", "completed", "closed", "performed", "accomplished", "finished", "signed off", "ok")
_NOT_DONE = ("not done", "cancelled", "canceled", "deferred", "postponed", "skipped", "open", "planned", "scheduled")
_UNDONE = ("missed", "not performed", "not completed", "not accomplished", "incomplete")
_UNFINISHED = ("pending", "in progress", "started", "void")
_IS_DONE = {
    **dict.fromkeys(map(header_key, (*_DONE, "yes", "y", "true", "1", "x")), True),
    **dict.fromkeys(map(header_key, (*_NOT_DONE, *_UNDONE, *_UNFINISHED, "no", "n", "false", "0")), False),
}
_TELLTALES = {"status": ("not done", "cancelled", "canceled", "deferred", "postponed", "skipped", *_UNDONE)}


@dataclass(frozen=True)
class WorkDone:
    """What a schedule says about the days that are rolled over.

    Attributes:
        plan: The work that counts.
        ends: The day on which each work really ended, where that is stated.
        readings: The aircraft's total in each counter at each work, where any is stated.
        later: The rows from the new first day on: date, aircraft, component, action and visit, and
            where they matter, station and end_date.
    """

    plan: Plan
    ends: Mapping[Work, date]
    readings: Mapping[Work, tuple[float | None, ...]]
    later: OutputTable


def read_done(context: Context, directory: Directory, source: object, *, is_plan: bool = False) -> WorkDone:
    """Read a schedule, and keep the work that was done within the horizon of the directory's problem.

    Args:
        context: Takes the faults and warnings.
        directory: Knows the problem, in daily periods up to the day to roll to.
        source: The table.
        is_plan: Whether it is the last plan, whose rows outside those days need no warning.

    Returns:
        The work. It is whole only if the context then has no fault.

    Raises:
        InputError: The table cannot be read at all.
    """
    key = ("last plan",) if is_plan else ("schedule",)
    if source is None:
        context.fault("schedule", "there is no schedule", "Give a table of date, aircraft, component and action.")
    roles: dict[str, Any] = {"aliases": _HEADERS, "lookalikes": _LOOKALIKES, "telltales": _TELLTALES}
    totals = [total(counter) for counter in directory.problem.counters if counter != "days"]
    table = schedule_table(context, directory, source, key, (*_ROLES, *totals), **roles)
    if table is None:
        context.raise_faults()
        raise AssertionError("a table that cannot be read has a fault")
    problem = directory.problem
    days = context.days(table, "date")
    new_start = problem.horizon.first_day(problem.horizon.periods)
    counts = [True] * len(table) if is_plan else _rows_done_on_every_sheet(context, table)
    found = work_by_row(context, directory, table, "skip")
    work_of_row = {row: work for row, work in found.items() if counts[row]}
    earlier = [row for row, day in enumerate(days) if day and day < problem.horizon.start]
    later = [row for row, day in enumerate(days) if day and day >= new_start]
    if not is_plan:
        not_done = [row for row in found if not counts[row]]
        _name_rows(context, table, not_done, "is not marked as done, so it resets no clock")
        _name_unsigned_rows(context, table, work_of_row)
        _name_rows(context, table, earlier, f"is dated before the start, {problem.horizon.start}, and is not counted")
        _name_rows(context, table, later, f"is dated {new_start} or later, and is not counted as done")
    meters = [context.amounts(table, role) for role in totals]
    readings = list(zip(*meters[:DAYS], [None] * len(table), *meters[DAYS:], strict=True))
    return WorkDone(
        plan=tuple(sorted(work_of_row.values(), key=lambda work: work[:3])),
        ends=_ends(context, table, work_of_row),
        readings={work: readings[row] for row, work in work_of_row.items() if set(readings[row]) != {None}},
        later=_rows(problem, table, days, later),
    )


def not_done(problem: Problem, planned: Iterable[Work], done: Plan) -> list[str]:
    """Name the planned work that was not done, on its own day or another. A heavier action stands for a lighter."""
    unmatched = Counter((work.item, work.action) for work in done)
    on_its_day = {work[:3] for work in done}
    missed = []
    # Work that was done on its very day is matched first, and then the heaviest.
    for work in sorted(planned, key=lambda work: (work[:3] not in on_its_day, -work.action, work.period)):
        actions = range(work.action, len(problem.items[work.item].actions))
        match = next((action for action in actions if unmatched[work.item, action]), None)
        if match is None:
            missed.append(work)
        else:
            unmatched[work.item, match] -= 1
    return [f"{work_name(problem, work)} on {problem.horizon.first_day(work.period)}" for work in sorted(missed)]


def work_name(problem: Problem, work: Work) -> str:
    """The aircraft, the task or component, and a component's action."""
    item = problem.items[work.item]
    name = f"{problem.aircraft[item.aircraft].id} {item.component}"
    return name if item.is_task else f"{name} {item.actions[work.action].name}"


def _rows_done_on_every_sheet(context: Context, schedule: Table) -> list[bool]:
    """A plan's workbook shows each piece of work on three sheets, and a planner may mark it on any of them."""
    done = _rows_done(context, schedule)
    rows_of: defaultdict[str | None, list[int]] = defaultdict(list)
    for row, aircraft in enumerate(schedule.texts("aircraft")):
        rows_of[aircraft].append(row)
    days = schedule.dates("date")
    components = schedule.texts("component", required=False)
    for name, keys in (("Visits", ()), ("Work packages", ("component",))):
        sheet = _other_sheet(schedule, name, keys)
        if sheet is None:
            continue
        aircraft_of = sheet.texts("aircraft")
        firsts = sheet.dates("date")
        lasts = firsts if keys else sheet.dates("end_date")
        tasks = sheet.texts("component") if keys else [None] * len(sheet)
        for marked in _rows_not_done(context, sheet):
            first = firsts[marked] or date.max
            last = max(first, lasts[marked] or first)
            rows = [
                row
                for row in rows_of[aircraft_of[marked]]
                if first <= (days[row] or date.min) <= last and tasks[marked] in (None, components[row])
            ]
            for row in rows:
                done[row] = False
            if not rows:
                text = "this is not marked as done, but Schedule has no such work on that day. Mark it there."
                context.warn(f"{sheet.place(marked)}: {text}", alike="marks match no work on Schedule")
    return done


def _other_sheet(schedule: Table, name: str, keys: Sequence[str]) -> Table | None:
    if name.casefold() in map(str.casefold, schedule.options.ignore_sheets or ()):
        return None
    try:
        optional = ("end_date", "status", "cancelled")
        return read_other_sheet(schedule, name, ("aircraft", "date", *keys), optional, same_headers=True)
    except InputError:  # It is not laid out as ours, and is named as unused.
        schedule.used_sheets.discard(name)
        return None


def _rows_not_done(context: Context, sheet: Table) -> list[int]:
    """Those that a status marks so. A remark that says so in any other column is an error, since it may be meant."""
    remarks = set(map(header_key, _TELLTALES["status"]))
    done = _rows_done(context, sheet)
    for column in sheet.unused_columns():
        header = sheet.headers[column]
        for row, cell in enumerate(sheet.cells_at(column)):
            if done[row] and isinstance(cell, str) and first_clause(cell) in remarks:
                message = f"the column '{header[:60]}' says '{cell[:60]}', but the work would count as done"
                mend = "Write 'not done' in a column 'status', or list this column in ignore_columns."
                context.fault(sheet.place(row), message, mend, alike="remarks say that work was not done")
    return [row for row, is_done in enumerate(done) if not is_done]


def _rows_done(context: Context, table: Table) -> list[bool]:
    """An empty status means done, unless other rows are marked as done."""
    texts = table.texts("status")
    meanings = {text: _IS_DONE.get(header_key(text)) for text in set(texts) if text}
    for text in sorted(text for text, meaning in meanings.items() if meaning is None):
        mend = "Write done, or cancelled for work that was not done."
        place = table.place(texts.index(text), "status")
        context.fault(place, f"'{text[:60]}' does not say whether the work was done", mend, alike="states are unknown")
    unmarked = not any(meanings.values())
    cancelled = table.flags("cancelled", yes=("x", "cancelled", "canceled"))
    struck = {row for row, mark in table.marked_rows().items() if mark == "struck through"}
    if doubtful := sorted(row for row in struck if not texts[row] and not cancelled[row]):
        # Some strike out what was called off, and others what is done.
        mend = "Write done or not done in a column 'status'."
        context.fault(table.place(doubtful[0]), "the row is struck through, which may mean done or not done", mend)
    return [
        bool(meanings[text] if text else unmarked) and not is_cancelled
        for text, is_cancelled in zip(texts, cancelled, strict=True)
    ]


def _ends(context: Context, table: Table, work_of_row: Mapping[int, Work]) -> dict[Work, date]:
    starts = context.days(table, "date")
    ends = {}
    for row, end in enumerate(context.days(table, "end_date")):
        start = starts[row]
        if end is None or start is None or row not in work_of_row:
            continue
        if end < start:
            message = f"the work ends on {end}, before it starts on {start}"
            context.fault(table.place(row, "end_date"), message, "Check both.", alike="rows end before they start")
        ends[work_of_row[row]] = end
    return ends


def _name_unsigned_rows(context: Context, table: Table, work_of_row: Mapping[int, Work]) -> None:
    """An empty end_date means the planned length. Under a header such as "signed off" it may mean work not done."""
    if not table.has("end_date") or table.has("status"):
        return
    header = table.header("end_date")
    if header_key(header) != header_key("end_date"):
        ends = table.cells("end_date")
        why = f"has nothing under '{header}', but counts as done unless a column 'status' says otherwise"
        _name_rows(context, table, [row for row in work_of_row if ends[row] == ""], why)


def _name_rows(context: Context, table: Table, rows: Sequence[int], why: str) -> None:
    if not rows:
        return
    columns = [table.texts(role, required=False) for role in ("aircraft", "component", "action")]
    days = table.dates("date")
    names = [
        f"{table.place(row).removeprefix(f'{table.name}, ')}, "
        f"{' '.join(column[row] or '' for column in columns).strip()} on {days[row]}"
        for row in rows[:ALIKE_SHOWN]
    ]
    context.warn(f"{table.name}: this work {why}: {some_of(names, len(rows))}.")


def _rows(problem: Problem, table: Table, days: Sequence[date | None], rows: Sequence[int]) -> OutputTable:
    roles = ("aircraft", "component", "action", "visit", *(("station",) if problem.stations else ()))
    cells: dict[str, Sequence[Cell]] = {"date": days, **{role: table.texts(role, required=False) for role in roles}}
    if any(kind.man_hours_per_day < math.inf for kind in problem.visits):
        cells["end_date"] = table.dates("end_date")
    return OutputTable({role: [column[row] for row in rows] for role, column in cells.items()})
