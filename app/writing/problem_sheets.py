"""A config as the sheets that `reading.problem_sheets` reads."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from maintplan.models.errors import Fault, InputError
from maintplan.reading.documents.problem_sheets import (
    ACTIONS,
    BY_NAME,
    EXAMPLES,
    LISTS,
    NOTES,
    SETTINGS,
    STRUCTURED,
    TABLES,
    key_steps,
    takes_list,
)
from maintplan.reading.documents.strict_yaml import KeyPath, plain_value
from maintplan.reading.documents.table_keys import with_tables
from maintplan.reading.values.cells import WrittenNumber, cell_text
from maintplan.reading.values.options import reading_options
from maintplan.writing.copies import copied_source
from maintplan.writing.project import table_name
from maintplan.writing.table import Cell, OutputTable
from maintplan.writing.xlsx import MOST_CHARACTERS, MOST_ROWS
from maintplan.writing.yaml_text import yaml_line

_ISO_DAY = re.compile(r"(19|20|21)\d\d-\d\d-\d\d")
_LONGEST_SHEET_NAME = 24  # Excel allows 31 characters, and a few may be added to tell two sheets apart.
_RESERVED = (SETTINGS, ACTIONS, NOTES, EXAMPLES, *LISTS, *BY_NAME, *TABLES, "history")  # The last is Excel's own.


def problem_sheets(data: Mapping[str, Any], warn: Callable[[str], object]) -> dict[str, OutputTable]:
    """Lay a config out on sheets.

    Args:
        data: The config. Its tables may be given in any way but by a path.
        warn: Is told of each text in a table that is too long for a cell.

    Returns:
        Each sheet by its name, with only the rows and columns that the config needs.

    Raises:
        InputError: A table cannot be read, or a table or a value is too large for Excel.
    """
    options = reading_options(data.get("reading"))
    sheets: dict[str, OutputTable] = {}

    def on_a_sheet(key: KeyPath, source: Any) -> object:
        """What is left to say at the table's key, once it has a sheet."""
        if isinstance(source, list | tuple) and not source:
            return None
        keys = copied_source(key, source, options)
        table = keys.pop("file")
        if len(table) > MOST_ROWS:
            raise _too_large(key, f"{len(table):,} rows are more than a sheet holds")
        for header, cells in table.columns.items():
            long = [row for row, cell in enumerate(cells, 1) if isinstance(cell, str) and len(cell) > MOST_CHARACTERS]
            if long:
                others = f" and {len(long) - 1:,} more" if len(long) > 1 else ""
                place = f"{'.'.join(map(str, key))}, entry {long[0]:,}{others}, column {header}"
                warn(f"{place}: the text is cut after {MOST_CHARACTERS:,} characters, which is all that a cell holds.")
        if own_sheet := next((sheet for sheet, path in TABLES.items() if path == key), None):
            sheets[own_sheet] = table
            return keys if keys and len(table) else None
        name = _sheet_name(table_name(key, source), table, sheets)
        sheets[name] = table
        return {"sheet": name, **keys} if keys else name

    settings = with_tables(data, on_a_sheet)
    for key in LISTS:
        entries = settings.pop(key, None) or []
        rows = [_row({name: value for name, value in entry.items() if name != ACTIONS}, key) for entry in entries]
        if rows:
            sheets[key] = _table_of(rows)
        if rows and key == "components":
            actions = ({"component": entry["id"], **action} for entry in entries for action in entry[ACTIONS])
            sheets[ACTIONS] = _table_of([_row(action, ACTIONS) for action in actions])
    for key in BY_NAME:
        if named := settings.pop(key, None):
            sheets[key] = _table_of([_row({"name": name, **(entry or {})}, key) for name, entry in named.items()])
    sheets[SETTINGS] = OutputTable.from_rows(("key", "value"), _flattened(settings, outer=(), within=()))
    return sheets


def as_date(value: Cell) -> Cell:
    """A text such as 2027-01-04 as a date, and any other value as it is."""
    if isinstance(value, str) and _ISO_DAY.fullmatch(value):
        with suppress(ValueError):
            return date.fromisoformat(value)
    return value


def _sheet_name(wanted: str, table: OutputTable, sheets: Mapping[str, OutputTable]) -> str:
    name = re.sub(r"\W+", "_", wanted)[:_LONGEST_SHEET_NAME]
    if plain_value(name) != name:  # In a cell, 2027 would be read as a number.
        name = f"table_{name}"
    taken = {*_RESERVED, *(sheet.lower() for sheet, other in sheets.items() if (sheet, other) != (name, table))}
    numbered = (name if number == 1 else f"{name}_{number}" for number in range(1, len(taken) + 2))
    return next(option for option in numbered if option.lower() not in taken)


def _row(entry: Mapping[str, Any], sheet: str) -> dict[str, Cell]:
    return dict(_flattened(entry, outer=(), within=(sheet, 0)))


def _flattened(entry: Mapping[str, Any], *, outer: tuple[str, ...], within: KeyPath) -> Iterator[tuple[str, Cell]]:
    """Each value under its dotted key. `within` is where the entry stands in the config."""
    for name, value in entry.items():
        steps = [*outer, str(name)]
        is_nested = isinstance(value, Mapping) and bool(value) and name != "saved"
        if is_nested and all(key_steps(".".join([*steps, str(inner)])) == [*steps, inner] for inner in value):
            yield from _flattened(value, outer=tuple(steps), within=within)
        elif value is not None:
            yield ".".join(steps), _cell(value, (*within, *steps))


def _cell(value: object, key: KeyPath) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # 1.10 may be an ID.
        return value.text if isinstance(value, WrittenNumber) and re.search(r"\.\d*0$|e", value.text) else value
    if takes_list(key) and isinstance(value, list | tuple) and len(value) > 1 and all(map(_is_bare, value)):
        text = ", ".join(map(cell_text, value))
    elif isinstance(value, str) and (_is_bare(value) or (not takes_list(key) and _reads_as_itself(value))):
        text = value
    else:
        text = yaml_line(value)
    if len(text) > MOST_CHARACTERS:
        raise _too_large(key, "this is longer than a cell holds")
    return text


def _reads_as_itself(text: str) -> bool:
    return not text.startswith(STRUCTURED) and plain_value(text) is not None


def _is_bare(value: object) -> bool:
    """Whether the value can stand in a list without quotes."""
    if isinstance(value, str):
        return _reads_as_itself(value) and not re.search("[,;]", value)
    return isinstance(value, int | float)


def _table_of(rows: Sequence[Mapping[str, Cell]]) -> OutputTable:
    headers = dict.fromkeys(header for row in rows for header in row)
    return OutputTable({header: [row.get(header) for row in rows] for header in headers})


def _too_large(key: KeyPath, message: str) -> InputError:
    return InputError(Fault(".".join(map(str, key)), message, "Write the problem as a folder instead."))
