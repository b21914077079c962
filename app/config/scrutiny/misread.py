"""Refuses a column that was read as something that its header or its cells belie."""

from maintplan.config.context import Context
from maintplan.config.intervals import HeaderVocabulary, Measure
from maintplan.config.scrutiny.looks import Totals, counters_near, number_in
from maintplan.config.scrutiny.rows import TaskTable
from maintplan.reading import Table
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
        elif header != role and (roles := half_told_roles(table, role, context.vocabulary, rows.totals)):
            message = f"the header {quoted(header)} does not tell what the numbers under it are"
            context.fault(table.name, message, f"Give it its role under `columns`: {' or '.join(roles)}.")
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


def half_told_roles(table: Table, role: str, vocabulary: HeaderVocabulary, totals: Totals) -> list[str]:
    """The roles that a column might have, where its header tells only half and its cells do not bear out the rest.

    "FH" may head intervals or due points, and under "Next Due", 50,200 hours would also be a day in 2037.
    """
    header = table.header(role)
    says = vocabulary.measure_of(header)
    if role in table.roles.columns or header == role or (says and says.point and says.unit):
        return []
    if role in ("next_due", "last_done"):
        has_numbers = any(map(number_in, set(table.cells(role))))
        return [role, f"{role}_hours", f"{role}_cycles"] if has_numbers else []
    if says is None or says.point or says.unit in ("days", "weeks", "months", "years", "date"):
        return []
    numbers = {cell: number_in(cell) for cell in set(table.cells(role))}
    if not any(number % _ROUND for number in numbers.values() if number):
        return []
    values = list(map(numbers.__getitem__, table.cells(role)))
    is_near = says.unit in totals and counters_near(values, {says.unit: totals[says.unit]})
    return [role, f"next_due_{says.unit}", f"last_done_{says.unit}"] if is_near else []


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
            mend += " If this column is not the aircraft's total, list it in ignore_columns beside the table's `file`."
            context.fault(rows.table.place(row, role), message, mend, alike="totals disagree")
