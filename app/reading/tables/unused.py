"""The one rule for input that nothing reads.

All that the user gave is either used or named:

1. A column or sheet that holds something and that nothing read is named in a warning.
2. A column that looks as if it was meant to be read is refused, since passing over it could change a due date or a
   fit. That is a near synonym or a misspelling of a role that has no column, or a second header for one role whose
   cells say something else than the first's.
3. With the option `strict`, every column that nothing read is refused.
4. What the options `ignore_columns` and `ignore_sheets` list is passed over in silence.
5. A row that is struck through or hidden is read, and named in a warning.

A config's own tables are then judged by their cells too, in `config/scrutiny/`.

Keys of a config need no part here: an unknown key is always an error.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from maintplan.models.errors import Fault
from maintplan.reading.tables.resemblance import first_clause, has_same_words, is_misspelling, likeness
from maintplan.reading.tables.table import Table
from maintplan.reading.values.cells import Cell, cell_text, quoted
from maintplan.reading.values.headers import NAME_ROLES, header_key
from maintplan.reading.values.numbers import readings

_MOST_NAMED = 60  # columns or sheets in one warning


@dataclass(frozen=True)
class Account:
    """What there is to say about some tables, once all that is wanted has been read from them."""

    faults: tuple[Fault, ...]
    warnings: tuple[str, ...]


def account_for(tables: Iterable[Table]) -> Account:
    """Apply the rule to the tables of one config, schedule or fit.

    Call this after the last column has been read. Tables from one workbook go in one call, so that the sheet of one
    is not called unused by another.

    Args:
        tables: The tables that were read.

    Returns:
        The tables' own faults and warnings, followed by those of the rule, each once.
    """
    tables = list(tables)
    faults = [fault for table in tables for fault in table.faults]
    warnings = [warning for table in tables for warning in table.warnings]
    for table in tables:
        harmless = []
        for column in table.unused_columns():
            if fault := _refusal(table, column):
                faults.append(fault)
            else:
                harmless.append(table.headers[column])
        warnings += marked_rows(table)
        if harmless and table.options.strict:
            faults += [_unmapped(table, header) for header in harmless]
        elif harmless:
            warnings.append(unused_warning(table.name, "column", harmless))
    warnings += _unused_sheets(tables)
    return Account(tuple(dict.fromkeys(faults)), tuple(dict.fromkeys(warnings)))


def unused_warning(place: str, kind: str, names: Sequence[str]) -> str:
    """The warning that names what is not used.

    Args:
        place: The table or workbook.
        kind: "column" or "sheet".
        names: The headers, or the names of the sheets.
    """
    listed = ", ".join(map(quoted, names[:_MOST_NAMED]))
    if len(names) > _MOST_NAMED:
        listed += f" and {len(names) - _MOST_NAMED:,} more"
    if len(names) == 1:
        return f"{place}: the {kind} {listed} is not used. If that is meant, {_how_to_ignore(kind, 'it')}."
    return f"{place}: the {kind}s {listed} are not used. If that is meant, {_how_to_ignore(kind, 'them')}."


def _unmapped(table: Table, header: str) -> Fault:
    message = f"the column {quoted(header)} is neither mapped nor ignored, and this project reads strictly"
    mend = (
        f"Give it its role under `columns`. If it says nothing that the plan needs, {_how_to_ignore('column', 'it')}."
    )
    return Fault(table.name, message, mend)


def marked_rows(table: Table) -> Iterator[str]:
    """The warnings about a table's rows that are struck through or hidden."""
    marks = table.marked_rows()
    for mark in dict.fromkeys(marks.values()):
        rows = [row for row in marks if marks[row] == mark]
        others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        yield f"{table.place(rows[0])}{others}: {mark}, and read all the same. Delete any row that does not hold."


def _how_to_ignore(kind: str, pronoun: str) -> str:
    return f"list {pronoun} in ignore_{kind}s, under 'reading:' in the config or with --ignore-{kind}"


def _refusal(table: Table, column: int) -> Fault | None:
    """The fault of an unused column that seems meant for a role."""
    header = table.headers[column]
    role = role_resembled(table, column)
    if role is None:
        return None
    if not table.has(role):
        message = f"the column {quoted(header)} is not read, but looks as if it stood for {role}"
        mend = f"Did you mean '{role}'? If so, rename it. If not, {_how_to_ignore('column', 'it')}."
        return Fault(table.name, message, mend)
    for row, (first, second) in enumerate(zip(table.cells(role), table.cells_at(column), strict=True)):
        # An aircraft or a task often has a number and a name, so two columns of names may differ.
        if second != "" and (first == "" or (role not in NAME_ROLES and not _agree(first, second))):
            message = f"the columns {quoted(table.header(role))} and {quoted(header)} both stand for {role}, and differ"
            mend = f"Keep one, or if {quoted(header)} means something else, {_how_to_ignore('column', 'it')}."
            return Fault(table.place(row), message, mend)
    return None


def role_resembled(table: Table, column: int) -> str | None:
    """The role that an unused column seems meant for, by its header or by telltale words in it."""
    header = table.headers[column]
    roles = table.roles
    # A role whose column the user chose is settled, whatever else the table holds.
    open_roles = [role for role in roles.names if role not in roles.columns]
    for role in open_roles:
        if any(header_key(header) == header_key(name) for name in roles.spellings(role)):
            return role
    if spelt := roles.spelt_by(header):
        return spelt
    for role in open_roles:
        names = roles.spellings(role)
        if not table.has(role):
            names = [*names, *roles.lookalikes.get(role, ())]
        if any(header_key(header) == header_key(name) or has_same_words(header, name) for name in names):
            return role
    if misspelt := [role for role in open_roles if is_misspelling(header, role)]:
        return max(misspelt, key=lambda role: likeness(header, role))
    if roles.telltales:
        words = {first_clause(cell) for cell in set(table.cells_at(column)) if isinstance(cell, str)}
        for role in open_roles:
            if words.intersection(map(header_key, roles.telltales.get(role, ()))):
                return role
    return None


def _agree(first: Cell, second: Cell) -> bool:
    one = cell_text(first).casefold()
    other = cell_text(second).casefold()
    return one == other or any(readings(other).get(mark) == value for mark, value in readings(one).items())


def _unused_sheets(tables: Sequence[Table]) -> Iterator[str]:
    books = {table.workbook.name: table.workbook for table in tables if table.workbook}
    for name, book in books.items():
        readers = [table for table in tables if table.workbook and table.workbook.name == name]
        used = {header_key(sheet) for table in readers for sheet in table.used_sheets}
        if unused := [sheet for sheet in book.sheets if header_key(sheet) not in used and not book.is_blank(sheet)]:
            yield unused_warning(name, "sheet", unused)
