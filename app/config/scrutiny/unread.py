"""Refuses a column that nothing read, where its cells look like limits or types and would change the plan's work."""

from collections.abc import Mapping

from maintplan.config.context import Context
from maintplan.config.scrutiny.looks import OTHER_COUNTER, Look, looks_of
from maintplan.config.scrutiny.rows import TaskTable, names_in
from maintplan.reading import Table
from maintplan.reading.values.cells import Cell, cell_text, quoted
from maintplan.reading.values.headers import header_key

_IF_NOT = "Only if it says nothing of {}, list it in ignore_columns, under 'reading:'."


def refuse_unread_columns(context: Context, rows: TaskTable) -> None:
    """Give `context` a fault for each such column, which names a row that it would change."""
    table = rows.table
    for column in table.unused_columns():
        looks = looks_of(table, column, rows.conventions, rows.problem.horizon.start, rows.totals)
        if any(_refuse_limits(context, rows, column, look, looks) for look in looks) or _refuse_types(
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
                context.fault(
                    table.place(row), message, f"{_advice(table, looks)} {_IF_NOT.format('when work is due')}"
                )
                return True
    return False


def _advice(table: Table, looks: list[Look]) -> str:
    """The roles that fit the cells. Where the cells do not tell the unit, the user must."""
    if looks[0].unit == OTHER_COUNTER:
        return (
            "Give it a header of its point and its unit alone, as in 'Next due FC' or 'Interval MO'. If the unit is not"
            " the aircraft's own, first name it, as in `counters: [{name: engine_cycles, spellings: [EFC]}]`."
        )
    roles = list(dict.fromkeys(look.role for look in looks))
    if free := [role for role in roles if role in table.roles.names and not table.has(role)]:
        if len(free) == 1:
            return f"If so, rename it to {free[0]}, or give it that role under `columns`."
        return f"Find out what it holds, and rename it to {' or '.join(free)}, or give it that role under `columns`."
    if taken := [table.header(role) for role in roles if table.has(role)]:
        return f"If so, put whichever comes first into the column {quoted(taken[0])}, and remove this one."
    if looks[0].kind == "interval":
        return "If so, give the table as `due_list`, where each row has its own interval."
    return "If so, give the table as `due_list`, which takes next-due and remaining values."


def _refuse_types(context: Context, rows: TaskTable, column: int) -> bool:
    """A column of a table of tasks may name aircraft by any column of the fleet's table, read or not."""
    table = rows.table
    if "types" not in table.roles.names or None not in rows.aircraft:
        return False
    cells = table.cells_at(column)
    named = {cell: names_in(cell) for cell in set(cells)}
    for of_fleet in _naming_columns(rows.fleet):
        labels = [header_key(cell_text(cell)) for cell in rows.fleet.cells_at(of_fleet)]
        fitting = _fitting(named, set(labels) - {""})
        role = rows.fleet.role_at(of_fleet)
        # Other columns of the fleet, such as its base, name types only if they tell the aircraft apart.
        if not fitting or (role is None and (len(set(labels)) < 2 or 2 * fitting < len(named))):
            continue
        for row, cell in enumerate(cells):
            for item in (rows.problem.items[index] for index in rows.items_of(row) if named[cell]):
                if not labels[item.aircraft].startswith(named[cell]):
                    what = "aircraft" if role == "id" else "types"
                    message = (
                        f"the column {quoted(table.headers[column])} is not read, but its cells name the fleet's"
                        f" {what}. With {quoted(cell)}, {item.component} would not apply to"
                        f" {rows.problem.aircraft[item.aircraft].id}"
                    )
                    mend = f"If so, rename it to {what}"
                    if role is None:
                        mend += f", and the column {quoted(rows.fleet.headers[of_fleet])} of {rows.fleet.name} to type"
                    context.fault(table.place(row), message, f"{mend}. {_IF_NOT.format('where tasks apply')}")
                    return True
    return False


def _naming_columns(fleet: Table) -> list[int]:
    known = [column for column in range(len(fleet.headers)) if fleet.role_at(column) in ("type", "id")]
    return known + [column for column in fleet.unused_columns() if not fleet.is_numeric(fleet.headers[column])]


def _fitting(named: Mapping[Cell, tuple[str, ...]], labels: set[str]) -> int:
    """How many distinct cells name one of the labels, or its family, as A320 is that of A320-214."""

    def fits(name: str) -> bool:
        return name in labels or (len(name) > 2 and any(label.startswith(name) for label in labels))

    return sum(any(map(fits, names)) for names in named.values())
