"""`read_table`: from any way of giving a table to a `Table`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.cells import Grid, check_size, quoted
from maintplan.reading.delimited import delimited_grid
from maintplan.reading.encodings import decode
from maintplan.reading.files import locate, read_file
from maintplan.reading.headers import TITLE_ROWS, Roles, find_header, header_key, header_texts
from maintplan.reading.html import declared_charset, html_grids, is_html
from maintplan.reading.inline import frame_grid, list_grid
from maintplan.reading.options import AUTOMATIC, ReadingOptions, checked_options, setting
from maintplan.reading.table import FAULTS_PER_COLUMN, Table
from maintplan.reading.workbooks import Workbook, is_workbook

_VALUE_SCHEMA = {"type": ["string", "number", "boolean", "null"]}
TABLE_SCHEMA: dict[str, Any] = {
    "anyOf": [
        {"type": "string", "description": "The path of a CSV or Excel file."},
        {
            "type": "array",
            "items": {"anyOf": [{"type": "object", "additionalProperties": _VALUE_SCHEMA}, _VALUE_SCHEMA]},
        },
        {
            "type": "object",
            "properties": {
                "file": {"type": "string", "description": "The path of a CSV or Excel file."},
                "text": {"type": "string", "description": "The table itself, as CSV."},
                **ReadingOptions.model_json_schema()["properties"],
            },
            "additionalProperties": False,
        },
    ]
}


def read_table(
    source: object,
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    *,
    name: str = "table",
    folder: Path | None = Path(),
    options: ReadingOptions = AUTOMATIC,
    columns: Mapping[str, str] | None = None,
    aliases: Mapping[str, Sequence[str]] | None = None,
) -> Table:
    """Read a path, a list of rows, a DataFrame, or a mapping with `file` or `text` and options of its own.

    `required` and `optional` are the roles to look for, `columns` the headers that the user chose for some of them,
    and `aliases` further headers to accept. Paths are relative to `folder`; with None they are refused. `name` stands
    in messages about a table that has no file, and picks the sheet of that name where several would do.
    """
    roles = Roles(required, optional, columns or {}, aliases or {})
    if isinstance(source, Mapping):
        key, value, options = _unpack(source, name, options)
        if key == "text":
            return table_of(delimited_grid(value.lstrip("\ufeff"), name, roles, options.separator), roles, options)
        source = value
    if isinstance(source, str | os.PathLike):
        return table_of(_file_grid(locate(source, folder, name), name, roles, options), roles, options)
    if isinstance(source, list | tuple):
        headers, body = list_grid(source, name, roles)
    elif any(kind.__name__ == "DataFrame" and kind.__module__.startswith("pandas") for kind in type(source).__mro__):
        headers, body = frame_grid(source, name)
    else:
        raise InputError(Fault(name, "this is not a table", "Give a list of rows, or the path of a CSV or Excel file."))
    return Table(body, headers, roles, options)


def _unpack(source: Mapping[Any, Any], name: str, options: ReadingOptions) -> tuple[str, Any, ReadingOptions]:
    known = ["file", "text", *ReadingOptions.model_fields]
    if unknown := [str(key) for key in source if key not in known]:
        mend = did_you_mean(unknown[0], known) + " Rows go in a list."
        raise InputError(Fault(name, f"a table has no key {quoted(unknown[0])}", mend))
    given = [key for key in ("file", "text") if key in source]
    if len(given) != 1 or not isinstance(source[given[0]], str if given == ["text"] else str | os.PathLike):
        raise InputError(Fault(name, "a table needs either 'file', with a path, or 'text', with CSV"))
    own = checked_options(options.model_dump() | {key: source[key] for key in source if key not in given}, f"{name}.")
    return given[0], source[given[0]], own


def _file_grid(path: Path, purpose: str, roles: Roles, options: ReadingOptions) -> Grid:
    content, name = read_file(path), str(path)
    if is_workbook(content):
        book = Workbook(content, name)
        return book.grid(_choose_sheet(book, purpose, roles, options.sheet))
    text, warnings = decode(content, name, options.encoding or declared_charset(content))
    if is_html(text):
        grids = html_grids(text, name)
        fitting = [
            grid for grid in grids if _header_score(grid, roles) == max(_header_score(other, roles) for other in grids)
        ]
        grid = max(fitting, key=lambda grid: len(grid.rows))
        if len(fitting) > 1 and _header_score(grid, roles) > 0:
            raise InputError(Fault(name, "the page holds several such tables", "Join them, and save as CSV or .xlsx."))
    else:
        grid = delimited_grid(text, name, roles, options.separator)
    return replace(grid, warnings=warnings)


def _header_score(grid: Grid, roles: Roles) -> int:
    return max(map(roles.score, grid.rows[:TITLE_ROWS]), default=-1)


def _choose_sheet(book: Workbook, purpose: str, roles: Roles, wanted: str | None) -> str:
    """The sheet that was asked for, or is named for the table's purpose, or alone has the columns."""
    by_key = {header_key(sheet): sheet for sheet in book.sheets}
    if wanted in book.sheets:
        return wanted
    if header_key(wanted or purpose) in by_key:
        return by_key[header_key(wanted or purpose)]
    if wanted:
        raise InputError(Fault(book.name, f"there is no sheet {quoted(wanted)}", did_you_mean(wanted, book.sheets)))
    visible = [sheet for sheet in book.sheets if sheet not in book.hidden] or book.sheets
    if not visible:
        raise InputError(Fault(book.name, "the workbook has no sheet with cells"))
    if len(visible) == 1:
        return visible[0]
    tops = {sheet: book.grid(sheet, first_rows=2 * TITLE_ROWS) for sheet in visible}
    needed = Roles(roles.required, (), roles.columns, roles.aliases) if roles.required else roles
    scores = {sheet: _header_score(top, needed) for sheet, top in tops.items()}
    best = [sheet for sheet in visible if scores[sheet] == max(scores.values())]
    if len(best) > 1 and scores[best[0]] >= len(roles.required):
        raise InputError(
            Fault(book.name, "several sheets could hold this table", setting("sheet", *map(quoted, best[:8])))
        )
    return best[0]


def table_of(grid: Grid, roles: Roles, options: ReadingOptions) -> Table:
    """The table under the grid's header, without titles and without the header's repeats on later pages."""
    if not grid.rows:
        raise InputError(Fault(grid.name, "the table is empty", "It needs a header row, and a row for each entry."))
    check_size(grid.name, columns=max(map(len, grid.rows)))
    start = find_header(grid.rows, roles)
    header = grid.rows[start]
    kept = [index for index in range(start + 1, len(grid.rows)) if grid.rows[index] != header]
    check_size(grid.name, rows=len(kept))
    body = replace(
        grid, rows=[grid.rows[index] for index in kept], row_numbers=[grid.row_numbers[index] for index in kept]
    )
    table = Table(body, header_texts(header), roles, options)
    if grid.delimited:
        _check_row_lengths(table, body, len(header))
    return table


def _check_row_lengths(table: Table, body: Grid, width: int) -> None:
    """A bare separator inside a value shifts every cell after it, so such a table cannot be trusted."""
    long = [index for index, row in enumerate(body.rows) if len(row) > width and any(row[width:])]
    mend = "Put quotes around any value that holds the separator, or name the extra column."
    for index in long[:FAULTS_PER_COLUMN]:
        table.complain(index, None, f"the row has {len(body.rows[index])} cells, but the header has {width}", mend)
    table.raise_faults()
