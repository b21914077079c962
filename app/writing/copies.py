"""A user's table as one that can be written again, with the same meaning in every cell."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any

from maintplan.models.errors import InputError
from maintplan.reading import ReadingOptions, Table, read_table
from maintplan.reading.documents.strict_yaml import KeyPath
from maintplan.reading.documents.table_keys import with_tables
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.cells import Cell as ReadCell
from maintplan.reading.values.cells import NumberWithUnit, Unreadable, WrittenNumber, cell_text, shown_text
from maintplan.reading.values.headers import ALIASES, NAME_ROLES, header_key
from maintplan.reading.values.numbers import readings
from maintplan.reading.values.options import AUTOMATIC
from maintplan.reading.values.units import usual_unit
from maintplan.writing.table import Cell, OutputTable

# These say how a file was saved, and do not hold for its copy.
_FILE_KEYS = ("file", "text", "sheet", "encoding", "separator")
_NAME_HEADERS = frozenset(header_key(name) for role in NAME_ROLES for name in (role, *ALIASES.get(role, ())))
_ISO_DAY = re.compile(r"(19|20|21)\d\d-(0[1-9]|1[0-2])-[0-3]\d")
# A percentage, a time, or what may be an ID: a leading zero, an exponent, or more digits than a float holds.
_NOT_A_PLAIN_NUMBER = re.compile(r"[%:eE]|^0\d|\d{16}")


def copied_table(table: Table) -> OutputTable:
    """The table's named columns, with numbers and ISO dates as such and all else as it was written.

    Raises:
        InputError: The table's encoding is unclear, so some of its text would be lost.
    """
    if table.encoding_fault:
        raise InputError(table.encoding_fault)
    names = {table.header(role) for role in NAME_ROLES if table.has(role)}
    columns: dict[str, Sequence[Cell]] = {}
    for index, header in enumerate(table.headers):
        if not header:
            continue
        cells = table.cells_at(index)
        if header in columns:
            columns[f"{header} ({index + 1})"] = [_as_written(cell) for cell in cells]
        elif table.from_1904 and index in table.dated_columns:
            columns[header] = table.dates(header, required=False)
        elif header in names or header_key(header) in _NAME_HEADERS:
            columns[header] = [cell_text(cell) or None for cell in cells]
        else:
            columns[header] = _typed(table, header, cells)
    return OutputTable(columns)


def copied_source(key: KeyPath, source: Any, options: ReadingOptions = AUTOMATIC) -> dict[str, Any]:
    """Read a table of a config, in whatever way it was given.

    Args:
        key: Its key in the config.
        source: The value of that key. It may name no path.
        options: The config's options for reading.

    Returns:
        A mapping with the `OutputTable` under `file`, and with those of the table's own options that still apply.

    Raises:
        InputError: The table cannot be read.
    """
    file = source.get("file") if isinstance(source, Mapping) else source
    if isinstance(file, OutputTable):
        return with_table(source, file)
    unmapped = (
        {name: value for name, value in source.items() if name != "columns"} if isinstance(source, Mapping) else source
    )
    # A list of plain values is one column: the aircraft's ids, or the holidays' dates.
    role = "id" if key == ("aircraft",) else "date"
    roles = [role] if isinstance(source, list | tuple) else []
    name = "schedule" if key[-1] == "previous" else str(key[-1])
    return with_table(source, copied_table(read_table(unmapped, (), roles, name=name, folder=None, options=options)))


def as_found(data: Mapping[str, Any], tables: Mapping[KeyPath, Table], *, sheets_only: bool = False) -> dict[str, Any]:
    """A config with its tables as the loader found them. Only that knows which rows are titles, bands and the header.

    Args:
        data: The config.
        tables: The tables that were read, by their keys. One that is now an `OutputTable` stays so.
        sheets_only: Whether to take only the sheets of a problem workbook, and leave the user's own files as they are.
    """

    def found(key: KeyPath, source: Any) -> Any:
        file = source.get("file") if isinstance(source, Mapping) else source
        is_sheet = isinstance(file, Attachment) and file.holds_problem
        if key not in tables or isinstance(file, OutputTable) or (sheets_only and not is_sheet):
            return source
        own = {"sheet": source["sheet"]} if is_sheet and len(key) > 1 else {}
        return with_table(source, copied_table(tables[key])) | own

    return with_tables(data, found)


def with_table(source: object, table: OutputTable) -> dict[str, Any]:
    """A table in the place of a source, with the source's options for its columns, dates and numbers."""
    own = source if isinstance(source, Mapping) else {}
    return {"file": table} | {name: value for name, value in own.items() if name not in _FILE_KEYS}


def _typed(table: Table, header: str, cells: Sequence[ReadCell]) -> list[Cell]:
    texts = {cell for cell in set(cells) if isinstance(cell, str) and cell}
    if texts and all(map(_ISO_DAY.fullmatch, texts)) and all(map(_is_day, texts)):
        return [date.fromisoformat(cell) if isinstance(cell, str) and cell else _as_written(cell) for cell in cells]
    if not texts or table.cells(header) != cells or not table.is_numeric(header):
        return [_as_written(cell) for cell in cells]
    numbers = table.numbers(header, minimum=None, required=False)
    kept = {text for text in texts if _NOT_A_PLAIN_NUMBER.search(text) or _may_be_code(text)}
    return [
        _as_written(cell if number is None or cell in kept else number)
        for cell, number in zip(cells, numbers, strict=True)
    ]


def _is_day(text: str) -> bool:
    try:
        date.fromisoformat(text)
    except ValueError:
        return False
    return True


def _may_be_code(text: str) -> bool:
    """As a number, the ATA code 32.40 would lose its zero. As text it has one reading, so it can stay."""
    return bool(re.fullmatch(r"\d+\.\d+0", text)) and list(readings(text)) == ["."]


def _as_written(cell: ReadCell) -> Cell:
    if isinstance(cell, Unreadable):
        return "#N/A"
    if isinstance(cell, NumberWithUnit) and usual_unit(cell.unit):
        return shown_text(cell)
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date()
    if isinstance(cell, date) or type(cell) is int:
        return cell
    if isinstance(cell, float) and not (isinstance(cell, WrittenNumber) and cell.text != repr(float(cell))):
        return int(cell) if cell.is_integer() else float(cell)
    return cell_text(cell) or None
