"""From the rows of a schedule to a plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from maintplan.config.components import TASK_ACTION
from maintplan.config.context import Context, Headers, Key, RepeatedRows
from maintplan.config.schedule.directory import Directory, Outside
from maintplan.config.schedule.lengths import warn_of_relied_on_ends, with_stated_lengths
from maintplan.config.schedule.other_sheets import compare_other_sheets
from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem import Booking, Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.reading import Document, ReadingOptions, Table
from maintplan.reading.tables.resemblance import first_clause
from maintplan.reading.values.cells import quoted
from maintplan.reading.values.options import AUTOMATIC

# The columns that `maintplan plan` works out from the others and adds to its schedule.
_DERIVED = ("driver", "due_date", "yield")
_CALLED_OFF = ("cancelled", "canceled", "skipped", "void")


@collector_paused()
def read_schedule(
    source: object,
    problem: Problem,
    *,
    allow_paths: bool = True,
    options: ReadingOptions = AUTOMATIC,
    outside: Outside = "refuse",
    warn: Callable[[str], object] | None = None,
) -> Plan:
    """Read a schedule.

    Args:
        source: A table of date, aircraft, component, action, and optional visit, station and end_date.
        problem: The problem that it is a schedule of.
        allow_paths: Whether the source may name a file.
        options: How to read the table.
        outside: Whether a row outside the horizon is refused or skipped.
        warn: Is called with each warning.

    Returns:
        The plan, which has not been checked.

    Raises:
        InputError: With everything that is wrong with the table.
    """
    context = Context(Document("", None), Path() if allow_paths else None, options)
    if source is None:
        context.fault("schedule", "there is no schedule", "Give a table of date, aircraft, component and action.")
    directory = Directory(context, problem)
    table = schedule_table(context, directory, source, ("schedule",))
    plan = plan_from(context, directory, table, outside)
    if table is not None:
        _refuse_cancelled_rows(context, table)
    context.raise_faults()
    if warn and table is not None:
        warn_of_relied_on_ends(context, problem, table, plan)
        for warning in context.warnings():
            warn(warning)
    return plan


def _refuse_cancelled_rows(context: Context, table: Table) -> None:
    """Every row counts as work, so one that is called off could make an illegal plan look legal."""
    for column in table.unused_columns():
        cells = table.cells_at(column)
        marks = {cell for cell in set(cells) if isinstance(cell, str) and first_clause(cell) in _CALLED_OFF}
        if marks:
            row = next(row for row, cell in enumerate(cells) if cell in marks)
            message = f"the column {quoted(table.headers[column])} calls this work off, but every row counts as work"
            context.fault(table.place(row), message, "Delete such rows, or list the column in ignore_columns.")


def schedule_options(of_config: ReadingOptions, own: ReadingOptions | None = None) -> ReadingOptions:
    """A schedule is most often one that we wrote, so the config's separator and sheet do not carry over."""
    return of_config.model_copy(update={"separator": None, "decimal": None, "sheet": None}).overlaid(own)


def schedule_table(
    context: Context,
    directory: Directory,
    source: object,
    key: Key,
    optional: Sequence[str] = (),
    *,
    aliases: Headers | None = None,
    lookalikes: Headers | None = None,
    telltales: Headers | None = None,
) -> Table | None:
    """Read the table of a schedule. Where there are tasks, it needs no `action` column.

    Args:
        context: Takes the faults and warnings.
        directory: Knows the problem.
        source: The table, as the user gave it.
        key: Where it stands.
        optional: Further roles to look for.
        aliases: As for `read_table`.
        lookalikes: As for `read_table`.
        telltales: As for `read_table`.

    Returns:
        The table, or None after a fault.
    """
    of_visits = {role: like for role, like in directory.lookalikes.items() if role in ("visit", "station")}
    table = context.table(
        source,
        key,
        ("date", "aircraft", "component", *(() if directory.has_tasks else ("action",))),
        directory.roles("action", "visit", "station", "end_date", *optional),
        sheet="schedule",
        aliases={**directory.headers, **(aliases or {})},
        lookalikes={**of_visits, **(lookalikes or {})},
        telltales=telltales,
        other_keys=True,
    )
    if table is not None and table.has("driver"):
        table.use(*_DERIVED)
        compare_other_sheets(context, table)
    return table


def plan_from(context: Context, directory: Directory, table: Table | None, outside: Outside) -> Plan:
    """The work of `work_by_row`, with its stated lengths, as a plan: in order of period, item and action."""
    if table is None:
        return ()
    found = with_stated_lengths(context, directory.problem, table, work_by_row(context, directory, table, outside))
    return tuple(sorted(found.values()))


def work_by_row(context: Context, directory: Directory, table: Table, outside: Outside) -> dict[int, Work]:
    """Find the work in each row of a schedule.

    Args:
        context: Takes the faults and warnings.
        directory: Finds what the rows name.
        table: The schedule.
        outside: Whether a row outside the horizon is refused or skipped.

    Returns:
        The work by row, counted from 0. A row that is at fault, is skipped or names only a visit has none.
    """
    found: dict[int, Work] = {}
    periods: dict[date | None, int | None] = {}
    visits: dict[tuple[str | None, str | None], int | None] = {(None, None): None}
    visits_alone: list[tuple[int, Booking]] = []
    days, registrations = context.days(table, "date"), table.texts("aircraft")
    components, actions, kinds = (table.texts(role, required=False) for role in ("component", "action", "visit"))
    tasks = directory.tasks_named(registrations, components)
    offers = zip(kinds, directory.stations_in(table), strict=True)
    cells = zip(days, registrations, components, tasks, actions, offers, strict=True)
    for row, (day, registration, component, task, action_name, offer) in enumerate(cells):
        period = periods.get(day)
        if period is not None and task is not None and action_name in (None, TASK_ACTION) and offer in visits:
            found[row] = Work(period, task, 0, visits[offer])  # nearly every row of a programme
            continue
        if period is None:
            period = periods[day] = directory.period(day, table, row, outside)
        if period is None and outside == "skip":
            continue
        kind, station = offer
        aircraft = directory.aircraft.find_cell(registration, table, row, "aircraft")
        item = directory.item(aircraft, component, table, row) if task is None else task
        action = directory.action(item, action_name, table, row)
        visit = directory.offers.one_in_row(kind, station, table, row)
        if visit is not None:
            visits[offer] = visit
        if item is not None and action is not None:
            if period is not None:
                found[row] = Work(period, item, action, visit)
        elif component is None and action_name is None and kind is not None:
            if period is not None and aircraft is not None and visit is not None:
                visits_alone.append((row, Booking(aircraft, period, visit)))
        elif component is None or (item is not None and action_name is None):
            place = table.place(row, "action" if component else "component")
            context.fault(place, "the cell is empty", "Fill it in.", alike="cells are empty")
    count = directory.problem.horizon.periods
    if len({work.item * count + work.period for work in found.values()}) < len(found):
        rows = RepeatedRows(context, table)
        found = {row: work for row, work in found.items() if rows.is_first(row, work[:3], "work")}
    if visits_alone:
        return _with_visits_alone(context, directory.problem, table, found, visits_alone, outside)
    return found


def _with_visits_alone(
    context: Context,
    problem: Problem,
    table: Table,
    found: dict[int, Work],
    visits: list[tuple[int, Booking]],
    outside: Outside,
) -> dict[int, Work]:
    """A row with a kind of visit and no work gives the kind and end of that day's work, or is a pinned visit."""
    ends = context.days(table, "end_date")
    stated = {}
    for row, visit in visits:
        days = (end - problem.horizon.first_day(visit.period)).days + 1 if (end := ends[row]) else None
        if days is not None and days < 1:
            table.complain(row, "end_date", f"the visit ends on {end}, before it starts", "Check both dates.")
        stated[visit.aircraft, visit.period] = replace(visit, days=days)
    pinned = {(booking.aircraft, booking.period, booking.visit): booking.days for booking in problem.bookings}
    with_work = set()
    named = {}
    for row, work in found.items():
        aircraft = problem.items[work.item].aircraft
        own = stated.get((aircraft, work.period))
        named[row] = (
            work._replace(visit=own.visit if work.visit is None else work.visit, days=own.days) if own else work
        )
        with_work.add((aircraft, work.period, named[row].visit))
    for row, visit in visits:
        key = (visit.aircraft, visit.period, visit.visit)
        kind = problem.visits[visit.visit]
        least = kind.calendar_days(problem.horizon, visit.period, kind.least_length(0.0))
        if key in with_work or (key in pinned and stated[key[:2]].days in (None, pinned[key] or least)):
            continue
        message = f"this {kind.name} visit has no work and is not pinned{' with that end' if key in pinned else ''}"
        if outside == "refuse":  # its bay and its cost would go unchecked
            mend = "Add it to `pins`, so that it is charged and holds its resources, or remove the row."
            context.fault(table.place(row), message, mend, alike="visits have no work")
        else:
            context.warn(f"{table.place(row)}: {message}, so the row is not used.", alike="visits have no work")
    return named
