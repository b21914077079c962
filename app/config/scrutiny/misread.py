"""Refuses a column that was read as something that its header or its cells belie."""

from maintplan.config.context import Context
from maintplan.config.intervals import Measure
from maintplan.config.scrutiny.looks import counters_near, number_in
from maintplan.config.scrutiny.rows import TaskTable
from maintplan.reading.values.cells import quoted

_POINTS_IN_TIME = ("next_due", "remaining", "last_done", "total")
_AGREEMENT = 1.0  # between two statements of an aircraft's total
_ROUND = 25  # Intervals are multiples of this, and due points seldom are.


def refuse_misread_columns(context: Context, rows: TaskTable) -> None:
    """Give `context` a fault for each such column."""
    table = rows.table
    for column, header in enumerate(table.headers):
        role = table.role_at(column)
        read_as = context.vocabulary.measure_of(role) if role else None
        if role is None or read_as is None:
            continue
        says = context.vocabulary.measure_of(header)
        if role in table.roles.columns:
            _check_choice(context, rows, role, read_as, says)
        elif (says is None or not says.point or not says.unit) and header != role:
            _check_guess(context, rows, role, read_as)
        if read_as.point == "total":
            _check_totals(context, rows, role, read_as.unit)


def _check_choice(context: Context, rows: TaskTable, role: str, read_as: Measure, says: Measure | None) -> None:
    """The user's choice holds, unless the header plainly says another thing."""
    if says is None or not says.unit or says.unit == "date" or not read_as.unit:
        return
    is_no_interval = read_as.point in ("interval", "threshold") and says.point in _POINTS_IN_TIME
    if is_no_interval or says.unit != read_as.unit:
        meant = Measure(says.point or read_as.point, says.unit).role
        message = f"the column {quoted(rows.table.header(role))} is read as {role}, but its header says {meant}"
        mend = f"Under `columns`, write {meant} in place of {role}."
        if meant not in rows.table.roles.names:
            mend = "Take it out of `columns`."
        context.fault(rows.table.name, message, f"{mend} If it is the header that is wrong, rename it.")


def _check_guess(context: Context, rows: TaskTable, role: str, read_as: Measure) -> None:
    """A header such as "FH" or "Next Due" tells only half, and a total of 50,200 hours is also a day in 2037."""
    table = rows.table
    is_date = role in ("next_due", "last_done")
    if not is_date and (read_as.point != "interval" or read_as.unit not in rows.fleet_totals):
        return
    header = quoted(table.header(role))
    cells = table.cells(role)
    numbers = {cell: number_in(cell) for cell in set(cells)}
    values = list(map(numbers.__getitem__, cells))
    if is_date and any(values):
        message = f"the column {header} holds plain numbers, which may be days, hours or cycles"
        mend = f"Give it its role under `columns`: {role} for dates, {role}_hours or {role}_cycles."
        context.fault(table.name, message, mend)
    if is_date or not any(value % _ROUND for value in values if value):
        return
    if counters_near(values, {read_as.unit: rows.totals[read_as.unit]}):
        message = f"the column {header} may hold intervals, but its cells lie near the aircraft's totals"
        mend = f"Give it its role under `columns`: {role}, next_due_{read_as.unit} or last_done_{read_as.unit}."
        context.fault(table.name, message, mend)


def _check_totals(context: Context, rows: TaskTable, role: str, counter: str) -> None:
    """A new export beside last month's table of the fleet would put every due point too late."""
    if counter not in rows.fleet_totals:
        return
    stated = dict(zip(zip(rows.aircraft, rows.table.numbers(role), strict=True), range(len(rows.table)), strict=True))
    for (aircraft, total), row in stated.items():
        known = None if aircraft is None else rows.fleet_totals[counter][aircraft]
        if aircraft is not None and total is not None and known is not None and abs(total - known) > _AGREEMENT:
            name = rows.problem.aircraft[aircraft].id
            message = f"{name} has {total:,.12g} here, but {rows.fleet.name} gives it a {role} of {known:,.12g}"
            mend = "Bring that table and the horizon's start up to the day of the export."
            context.fault(rows.table.place(row, role), message, mend, alike="totals disagree")
