"""`read_table`: from any way of giving a table to a `Table`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.cells import Grid, quoted
from maintplan.reading.delimited import delimited_grid
from maintplan.reading.encodings import decode
from maintplan.reading.files import Attachment, locate, read_file
from maintplan.reading.headers import TITLE_ROWS, Roles, header_key
from maintplan.reading.html import declared_charset, html_grids, is_html
from maintplan.reading.inline import frame_grid, list_grid
from maintplan.reading.layout import table_of
from maintplan.reading.options import AUTOMATIC, ReadingOptions, checked_options
from maintplan.reading.table import Table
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
        path = locate(source, folder, name)
        source = Attachment(str(path), read_file(path))
    if isinstance(source, Attachment):
        return table_of(_file_grid(source, name, roles, options), roles, options)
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
    kind = str if given == ["text"] else str | os.PathLike | Attachment
    if len(given) != 1 or not isinstance(source[given[0]], kind):
        raise InputError(Fault(name, "a table needs either 'file', with a path, or 'text', with CSV"))
    own = checked_options(options.model_dump() | {key: source[key] for key in source if key not in given}, f"{name}.")
    return given[0], source[given[0]], own


def _file_grid(file: Attachment, purpose: str, roles: Roles, options: ReadingOptions) -> Grid:
    content = file.content
    name = file.name
    if is_workbook(content):
        book = Workbook(content, name)
        return book.grid(_choose_sheet(book, purpose, roles, options.sheet))
    text, warnings = decode(content, name, options.encoding or declared_charset(content))
    if is_html(text):
        grid = _choose_html_table(html_grids(text, name), roles)
    else:
        grid = delimited_grid(text, name, roles, options.separator)
    return replace(grid, warnings=warnings)


def _header_score(grid: Grid, roles: Roles) -> int:
    return max(map(roles.score, grid.rows[:TITLE_ROWS]), default=-1)


def _choose_html_table(grids: list[Grid], roles: Roles) -> Grid:
    scores = [_header_score(grid, roles) for grid in grids]
    fitting = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    # Exports put a frozen header, or each further page, in a table of its own.
    first, *later = (grid for grid in grids[scores.index(max(scores)) :] if grid.rows)
    goes_on = any(len(grid.rows[0]) == len(first.rows[-1]) for grid in later)
    if (len(fitting) > 1 or goes_on) and max(scores) > 0:
        raise InputError(Fault(grids[0].name, "the page holds several such tables", "Join them into one."))
    return max(fitting, key=lambda grid: len(grid.rows))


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
    scores = {sheet: _header_score(top, roles.essential) for sheet, top in tops.items()}
    best = [sheet for sheet in visible if scores[sheet] == max(scores.values())]
    if len(best) > 1 and scores[best[0]] >= len(roles.required):
        # Not under `reading`, which would hold for every table in the workbook.
        mend = (
            f"Set sheet to {' or '.join(map(quoted, best[:8]))}: in a config, write {{file: PATH, sheet: NAME}}"
            " in place of the path; for a table named on the command line, use --sheet."
        )
        raise InputError(Fault(book.name, f"several sheets could hold the table '{purpose}'", mend))
    return best[0]
