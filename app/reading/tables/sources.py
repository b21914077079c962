"""`read_table`: from any way of giving a table to a `Table`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.formats.delimited import delimited_grid
from maintplan.reading.formats.encodings import UnclearEncoding, decode
from maintplan.reading.formats.files import Attachment, locate, read_file
from maintplan.reading.formats.html import declared_charset, html_grids, is_html
from maintplan.reading.formats.inline import frame_grid, list_grid
from maintplan.reading.formats.workbooks import Workbook, is_workbook
from maintplan.reading.tables.layout import table_of
from maintplan.reading.tables.table import Table
from maintplan.reading.values.cells import Grid, quoted
from maintplan.reading.values.headers import ALIASES, TITLE_ROWS, Roles, Vocabulary, header_key
from maintplan.reading.values.options import AUTOMATIC, ReadingOptions, checked_options

_SYNONYMS = "; ".join(f"for `{role}`, {', '.join(names)}" for role, names in ALIASES.items() if role != "id")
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
                "columns": {
                    "type": "object",
                    "additionalProperties": {"type": "string"},
                    "description": "For each role, the header of its column, where the table has another name for it."
                    f" These need no entry: {_SYNONYMS}.",
                },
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
    fallbacks: Mapping[str, Sequence[str]] | None = None,
    lookalikes: Mapping[str, Sequence[str]] | None = None,
    telltales: Mapping[str, Sequence[str]] | None = None,
    vocabulary: Vocabulary | None = None,
) -> Table:
    """Read a table, however it was given. Pass it to `account_for` once its columns have been read.

    Args:
        source: A path, an `Attachment`, a list of rows, a DataFrame, or a mapping with `file` or `text`, and with
            `columns` and reading options of its own.
        required: The roles that must have a column.
        optional: The roles that may have one.
        name: Stands in messages about a table that has no file, and picks the sheet of that name.
        folder: What paths are relative to. With None they are refused.
        options: How to read the table, where the file itself leaves that open.
        columns: By role, the header that the user chose.
        aliases: By role, further headers that mean the same.
        fallbacks: By role, headers to take where there is nothing better, the best first. Unlike an alias, one may
            stand beside the role's column and hold other values.
        lookalikes: By role, headers that may mean it but are too doubtful to read. Where the role has no column,
            `account_for` refuses them.
        telltales: By role, words that give its column away under any header. `account_for` refuses an unused column
            that holds one.
        vocabulary: Reads headers that no list holds.

    Returns:
        The table. Its cells are converted and checked when a column is asked for.

    Raises:
        InputError: The source cannot be read, is too large, or lacks a required column.
    """
    chosen = dict(columns or {})
    text = None
    own = AUTOMATIC
    if isinstance(source, Mapping):
        _check_keys(source, name)
        chosen |= _chosen_columns(source.get("columns"), [*required, *optional], name)
        own = checked_options({key: source[key] for key in ReadingOptions.model_fields if key in source}, f"{name}.")
        options = options.overlaid(own)
        text = source.get("text")
        source = source.get("file")
    roles = Roles(
        required=required,
        optional=optional,
        columns=chosen,
        aliases=aliases or {},
        fallbacks=fallbacks or {},
        lookalikes=lookalikes or {},
        telltales=telltales or {},
        ignored=frozenset(map(header_key, options.ignore_columns or ())),
        passed_over=frozenset(map(header_key, own.ignore_columns or ())),
        vocabulary=vocabulary,
    )
    if text is not None:
        return table_of(delimited_grid(text.lstrip("\ufeff"), name, roles, options.separator), roles, options)
    if isinstance(source, str | os.PathLike):
        path = locate(source, folder, name)
        source = Attachment(str(path), read_file(path))
    if isinstance(source, Attachment):
        return _file_table(source, name, roles, options)
    if isinstance(source, list | tuple):
        headers, body = list_grid(source, name, roles)
    elif any(kind.__name__ == "DataFrame" and kind.__module__.startswith("pandas") for kind in type(source).__mro__):
        headers, body = frame_grid(source, name)
    else:
        raise InputError(Fault(name, "this is not a table", "Give a list of rows, or the path of a CSV or Excel file."))
    return Table(body, headers, roles, options)


def read_other_sheet(
    table: Table, sheet: str, required: Sequence[str], optional: Sequence[str] = (), *, same_headers: bool = False
) -> Table | None:
    """Read another sheet of the workbook that a table came from, and count that sheet as used.

    Args:
        table: The table that was read first.
        sheet: The other sheet's name, in any letter case.
        required: The roles that must have a column.
        optional: The roles that may have one.
        same_headers: Whether the first table's other spellings of a header hold here too.

    Returns:
        The other table, or None where there is no workbook, no such sheet, or nothing on it.

    Raises:
        InputError: The sheet cannot be read, or lacks a required column.
    """
    book = table.workbook
    names = [name for name in book.sheets if header_key(name) == header_key(sheet)] if book else []
    if book is None or not names or book.is_blank(names[0]):
        return None
    table.used_sheets.add(names[0])
    aliases = table.roles.aliases if same_headers else {}
    roles = Roles(required, optional, aliases=aliases, ignored=table.roles.ignored)
    return table_of(book.grid(names[0]), roles, table.options)


def _check_keys(source: Mapping[Any, Any], name: str) -> None:
    known = ["file", "text", "columns", *ReadingOptions.model_fields]
    if unknown := [str(key) for key in source if key not in known]:
        mend = did_you_mean(unknown[0], known) + " Rows go in a list."
        raise InputError(Fault(name, f"a table has no key {quoted(unknown[0])}", mend))
    given = [key for key in ("file", "text") if key in source]
    kind = str if given == ["text"] else str | os.PathLike | Attachment
    if len(given) != 1 or not isinstance(source[given[0]], kind):
        raise InputError(Fault(name, "a table needs either 'file', with a path, or 'text', with CSV"))


def _chosen_columns(columns: object, roles: Sequence[str], name: str) -> dict[str, str]:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(isinstance(header, str | int) for header in columns.values()):
        raise InputError(Fault(name, "'columns' must give a header for each role", "Write it as {role: header}."))
    if unknown := [str(role) for role in columns if role not in roles]:
        raise InputError(Fault(name, f"this table has no role {quoted(unknown[0])}", did_you_mean(unknown[0], roles)))
    return {role: str(header) for role, header in columns.items()}


def _file_table(file: Attachment, purpose: str, roles: Roles, options: ReadingOptions) -> Table:
    if is_workbook(file.content):
        book = Workbook(file.content, file.name)
        sheet = _choose_sheet(book, purpose, roles, options.sheet)
        table = table_of(book.grid(sheet), roles, options)
        if not file.holds_problem:
            table.workbook = book
            table.used_sheets.add(sheet)
        return table
    try:
        text, warnings = decode(file.content, file.name, options.encoding or declared_charset(file.content))
    except UnclearEncoding as error:
        return _table_in_ascii(file, roles, options, error)
    return table_of(replace(_text_grid(text, file.name, roles, options), warnings=warnings), roles, options)


def _text_grid(text: str, name: str, roles: Roles, options: ReadingOptions) -> Grid:
    if is_html(text):
        return _choose_html_table(html_grids(text, name), roles)
    return delimited_grid(text, name, roles, options.separator)


def _table_in_ascii(file: Attachment, roles: Roles, options: ReadingOptions, error: UnclearEncoding) -> Table:
    """The encoding matters only once a cell that depends on it is read, and a remark often never is."""
    try:
        grid = _text_grid(file.content.decode("ascii", "replace"), file.name, roles, options)
        table = table_of(replace(grid, encoding_fault=error.faults[0]), roles, options)
    except InputError:
        raise error from None
    if not "".join(table.headers).isascii():
        raise error
    return table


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
