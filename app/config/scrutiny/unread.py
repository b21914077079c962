"""Refuses a column that nothing read, where its cells look like limits or types and would change the plan's work."""

from maintplan.config.context import Context
from maintplan.config.scrutiny.looks import OTHER_COUNTER, Look, looks_of
from maintplan.config.scrutiny.rows import TaskTable
from maintplan.config.scrutiny.types import IF_NOT, refuse_unread_types
from maintplan.reading import Table
from maintplan.reading.values.cells import quoted


def refuse_unread_columns(context: Context, rows: TaskTable) -> None:
    """Give `context` a fault for each such column, which names a row that it would change."""
    table = rows.table
    for column in table.unused_columns():
        looks = looks_of(table, column, rows.conventions, rows.problem.horizon.start, rows.totals)
        if any(_refuse_limits(context, rows, column, look, looks) for look in looks) or refuse_unread_types(
            context, rows, column
        ):
            table.use(table.headers[column])


def _refuse_limits(context: Context, rows: TaskTable, column: int, look: Look, looks: list[Look]) -> bool:
    table = rows.table
    for row, cell in enumerate(table.cells_at(column)):
        for index in rows.items_of(row) if cell in look.amounts else ():
            if days := rows.earlier_day(index, look.kind, look.amounts[cell]):
                item = rows.problem.items[index]
                name = f"{item.component} of {rows.problem.aircraft[item.aircraft].id}"
                sooner, now = days
                change = f"due again by {sooner}" if now and now <= sooner else f"due by {sooner}, not {now or 'never'}"
                change = "due at a time that is not known" if OTHER_COUNTER in look.amounts[cell] else change
                message = (
                    f"the column {quoted(table.headers[column])} is not read, but its cells look like {look.words}."
                    f" With {quoted(cell)}, {name} would be {change}"
                )
                context.fault(table.place(row), message, f"{_advice(table, looks)} {IF_NOT.format('when work is due')}")
                return True
    return False


def _advice(table: Table, looks: list[Look]) -> str:
    """The roles that fit the cells. Where the cells do not tell the unit, the user must."""
    if looks[0].unit == OTHER_COUNTER:
        return (
            "Give it a header of its point and its unit alone, as in 'Next due FC' or 'Interval MO'. If the unit is not"
            " the aircraft's own, first name it, as in `counters: [{name: engine_cycles, spellings: [EFC]}]`."
        )
    roles = list(dict.fromkeys(role for look in looks for role in look.roles))
    if free := [role for role in roles if role in table.roles.names and not table.has(role)]:
        if looks[0].is_vague:
            return f"Find out what they count, and rename it to {' or '.join(free)}."
        if looks[0].is_guess:
            return f"Find out its unit, and rename it to {' or '.join(free)} or the like."
        return f"If so, rename it to {' or '.join(free)}, or give it that role under `columns`."
    if taken := [table.header(role) for role in roles if table.has(role)]:
        return f"If so, put whichever comes first into the column {quoted(taken[0])}, and remove this one."
    if looks[0].kind == "interval":
        return "If so, give the table as `due_list`, where each row has its own interval."
    return "If so, give the table as `due_list`, which takes next-due and remaining values."
