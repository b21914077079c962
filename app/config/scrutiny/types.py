"""Refuses an unread column that says which aircraft a task is for, in the table of tasks or in the fleet's."""

from collections.abc import Collection, Iterator

from maintplan.config.context import Context
from maintplan.config.scrutiny.rows import TaskTable, names_in
from maintplan.reading import Table
from maintplan.reading.values.cells import Cell, cell_text, quoted
from maintplan.reading.values.headers import header_key

IF_NOT = "Only if it says nothing of {}, list it in ignore_columns, under 'reading:'."

_SHORTEST_FAMILY = 3  # characters
_MARKS_OF_NO = ("", "-", "n", "no", "0", "false", "na")


def refuse_unread_types(context: Context, rows: TaskTable, column: int) -> bool:
    """Refuse a column of tasks that names aircraft by any column of the fleet's table, read or not.

    Returns:
        Whether it was refused.
    """
    table = rows.table
    if "types" not in table.roles.names or None not in rows.aircraft:
        return False
    header = table.headers[column]
    cells = table.cells_at(column)
    named = {cell: names_in(cell) for cell in set(cells)}
    for of_fleet, labels in _labels(rows.fleet):
        role = rows.fleet.role_at(of_fleet)
        fitting = [names for names in named.values() if any(_fits(names, label) for label in set(labels))]
        is_ticked = header_key(header) in labels  # as where each type has a column of its own
        # Other columns of the fleet, such as its base, name types only if they tell the aircraft apart.
        is_telling = bool(fitting) and (role is not None or (len(set(labels)) > 1 and 2 * len(fitting) >= len(named)))
        for row, cell in enumerate(cells if is_ticked or is_telling else ()):
            for item in (rows.problem.items[index] for index in rows.items_of(row)):
                label = labels[item.aircraft]
                if is_ticked and label == header_key(header) and _says_no(cell):
                    mend = "List the types of each task in one column, types"
                elif not is_ticked and named[cell] and not _fits(named[cell], label):
                    mend = _how_to_read(rows.fleet, of_fleet, is_exact=set(labels).issuperset(sum(fitting, ())))
                else:
                    continue
                name = rows.problem.aircraft[item.aircraft].id
                message = (
                    f"the column {quoted(header)} is not read, but names some of the fleet."
                    f" With {quoted(cell)}, {item.component} would not apply to {name}"
                )
                context.fault(table.place(row), message, f"{mend}. {IF_NOT.format('where tasks apply')}")
                return True
    return False


def refuse_unread_fleet_types(context: Context, rows: TaskTable) -> None:
    """Refuse a column of the fleet that holds a type which tasks name, while no aircraft is read as having it."""
    fleet = rows.fleet
    if None not in rows.aircraft:
        return
    known = {header_key(aircraft.type) for aircraft in rows.problem.aircraft}
    unmet = {name for cell in set(rows.table.cells("types")) for name in names_in(cell)} - known
    for column, labels in _labels(fleet) if unmet else ():
        row = next((row for row, label in enumerate(labels) if _fits(unmet, label)), None)
        if row is not None and fleet.role_at(column) is None:
            header = fleet.headers[column]
            message = (
                f"the column {quoted(header)} is not read, but {quoted(fleet.cells_at(column)[row])} is a type that"
                f" {rows.table.name} names, and those tasks are planned on no aircraft"
            )
            mend = "Make it the one column type, with the types spelt as the tasks spell them."
            context.fault(fleet.place(row), message, f"{mend} {IF_NOT.format('where tasks apply')}")
            fleet.use(header)


def _labels(fleet: Table) -> Iterator[tuple[int, list[str]]]:
    """Each column that could name or group the aircraft, with the key of each aircraft's cell."""
    known = [column for column in range(len(fleet.headers)) if fleet.role_at(column) in ("type", "id")]
    for column in (*known, *fleet.unused_columns()):
        labels = [header_key(cell_text(cell)) for cell in fleet.cells_at(column)]
        # A type may be a number, as 737 is. Smaller ones would match a task's chapter or man-hours by chance.
        if column in known or not any(label.isdecimal() and len(label) != _SHORTEST_FAMILY for label in labels):
            yield column, labels


def _fits(names: Collection[str], label: str) -> bool:
    """Whether one of the names is the label, its family or its variant, as A320 and A320-214 are to each other."""
    pairs = (sorted((name, label), key=len) for name in names)
    return any(short == long or (len(short) >= _SHORTEST_FAMILY and long.startswith(short)) for short, long in pairs)


def _says_no(cell: Cell) -> bool:
    return header_key(cell_text(cell)) in _MARKS_OF_NO


def _how_to_read(fleet: Table, column: int, *, is_exact: bool) -> str:
    role = fleet.role_at(column)
    mend = f"If so, rename it to {'aircraft' if role == 'id' else 'types'}"
    if role is None:
        mend += f", and the column {quoted(fleet.headers[column])} of {fleet.name} to type"
    return mend if is_exact else f"{mend}, and spell its names exactly as {fleet.name} does"
