"""A whole problem as one workbook, with notes, drop-down lists and examples for whoever edits it."""

import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from maintplan.reading.documents.problem_sheets import (
    ACTIONS,
    BY_NAME,
    EXAMPLES,
    KEY_SHEETS,
    LISTS,
    NOTES,
    SETTINGS,
    key_steps,
)
from maintplan.reading.values.headers import ALIASES, NAME_ROLES, header_key
from maintplan.writing import workbook_guide as guide
from maintplan.writing.problem_sheets import as_date, problem_sheets
from maintplan.writing.table import Cell, OutputTable

_SHEET_ORDER = (
    *(SETTINGS, "aircraft", "tasks", "access", "status", "due_list", "extensions"),
    *("visits", "resources", "components", ACTIONS),
    *("directives", "blackouts", "pins", "forbid", "utilisation", "holidays", "spares"),
    *("stations", "returns", "budgets"),
)
# Excel must not turn 05-10 into a date.
_TEXT_HEADERS = (*NAME_ROLES, "interval", "visits", "visit", "station", "stations", "skill")
_SPARE_ROWS = 2_000  # Drop-down lists reach this far below the last row.
_ROWS_MEASURED = 200  # for a column's width
_WIDEST = 110  # characters


def problem_workbook(
    data: Mapping[str, Any], schema: Mapping[str, Any], warn: Callable[[str], object] = warnings.warn
) -> bytes:
    """Write a config and all its tables as one .xlsx workbook.

    Args:
        data: The config. Its tables may be given in any way but by a path: see `reading.table_keys.with_files`.
        schema: The config's JSON Schema, from which the notes and choices of its keys are taken.
        warn: Is told of each text that is too long for a cell.

    Returns:
        The workbook. It also has an empty sheet for each usual table that the config lacks.

    Raises:
        InputError: A table cannot be read, or a table or a value is too large for Excel.
    """
    stated = problem_sheets(data, warn)
    resources = [str(name) for name in data.get("resources") or ()]
    sheets = {
        name: _with_offered_columns(name, stated.get(name), resources)
        for name in dict.fromkeys((*_SHEET_ORDER, *stated))
    }
    sheets[SETTINGS] = _with_offered_settings(stated[SETTINGS], schema)
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        writer = _SheetWriter(book, sheets, schema)
        writer.write_notes()
        for name in sheets:
            writer.write_sheet(name)
        writer.write_examples()
    return buffer.getvalue()


def _with_offered_columns(sheet: str, table: OutputTable | None, resources: Sequence[str]) -> OutputTable:
    columns = dict(table.columns) if table is not None else {}
    rows = len(table) if table is not None and columns else 0
    if sheet in guide.TABLE_COLUMNS:
        # Under headers of the user's own, an empty column of ours might take the place of one that is read.
        ours = guide.TABLE_COLUMNS[sheet]
        offered = list(ours) if columns.keys() <= ours.keys() else []
    else:
        offered = guide.OFFERED_KEYS.get(sheet, "").split()
        offered += [f"uses.{name}" for name in resources if sheet in ("visits", ACTIONS) and "." not in name]
    headers = list(dict.fromkeys([*offered[:1], *columns, *offered]))
    groups = [header.partition(".")[0] for header in headers]
    headers.sort(key=lambda header: groups.index(header.partition(".")[0]))
    return OutputTable({header: columns.get(header, [None] * rows) for header in headers})


def _with_offered_settings(table: OutputTable, schema: Mapping[str, Any]) -> OutputTable:
    values = {str(key): value for key, value in table.rows()}
    keys = dict.fromkeys([*guide.OFFERED_KEYS[SETTINGS].split(), *values])
    rows = [(key, values.get(key), guide.describe(schema, key_steps(key))[0]) for key in keys]
    return OutputTable.from_rows(("key", "value", NOTES), rows)


def _role(sheet: str, header: str) -> str:
    """The guide's name for a column that may have one of its usual other names."""
    key = header_key(header)
    roles = guide.TABLE_COLUMNS.get(sheet, guide.OTHER_COLUMNS)
    return next((role for role in roles if key in map(header_key, (role, *ALIASES.get(role, ())))), header)


class _SheetWriter:
    def __init__(self, book: Any, sheets: Mapping[str, OutputTable], schema: Mapping[str, Any]) -> None:
        self._book = book
        self._sheets = sheets
        self._schema = schema
        self._header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#DDE6F0"})
        self._title = book.add_format({"bold": True, "font_size": 13})
        self._text = book.add_format({"num_format": "@"})
        self._left = book.add_format({"align": "left"})
        self._day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})

    def write_notes(self) -> None:
        sheet = self._book.add_worksheet(NOTES)
        sheet.set_column(0, 0, _WIDEST)
        sheet.write_string(0, 0, "How to fill this in", self._title)
        for row, line in enumerate(guide.HOW_TO, 1):
            sheet.write_string(row, 0, line)

    def write_examples(self) -> None:
        sheet = self._book.add_worksheet(EXAMPLES)
        sheet.set_column(0, 9, 24, self._left)
        sheet.write_string(0, 0, "Synthetic rows to copy from. This sheet is not read.")
        top = 2
        for name, (headers, *rows) in guide.EXAMPLES.items():
            sheet.write_string(top, 0, name, self._title)
            sheet.write_row(top + 1, 0, headers, self._header)
            for row, cells in enumerate(rows, top + 2):
                for column, value in enumerate(cells):
                    self._write(sheet, row, column, value, dates=True)
            top += len(rows) + 3

    def write_sheet(self, name: str) -> None:
        table = self._sheets[name]
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        holds_keys = name in KEY_SHEETS
        for column, (header, cells) in enumerate(table.columns.items()):
            role = _role(name, header)
            width = max(len(str(value or "")) for value in [header, "2027-01-04", *cells[:_ROWS_MEASURED]]) + 3
            style = self._text if role in _TEXT_HEADERS else self._left if name == SETTINGS else None
            sheet.set_column(column, column, min(width, _WIDEST), style)
            sheet.write_string(0, column, header, self._header)
            note, choices = self._describe(name, role)
            if note:
                sheet.write_comment(0, column, note, {"x_scale": 2, "y_scale": 1.2})
            last = len(cells) + _SPARE_ROWS
            if choices:
                sheet.data_validation(1, column, last, column, {"validate": "list", "source": choices})
            elif names := self._names_range(name, role):
                # Other values stay allowed, since a cell may hold a list, or a name from another sheet.
                sheet.data_validation(
                    1, column, last, column, {"validate": "list", "source": names, "show_error": False}
                )
            for row, value in enumerate(cells, 1):
                self._write(sheet, row, column, value, dates=holds_keys and role not in NAME_ROLES)
        for row, key in enumerate(table.columns["key"] if name == SETTINGS else (), 1):
            if choices := guide.describe(self._schema, key_steps(str(key)))[1]:
                sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": choices})

    def _describe(self, sheet: str, header: str) -> tuple[str, list[str]]:
        """A column's note and its choices."""
        if sheet in guide.TABLE_COLUMNS:
            return guide.TABLE_COLUMNS[sheet].get(header, ""), list(guide.STATES) if header == "state" else []
        if (sheet, header) == (ACTIONS, "component"):
            return "The component's id, as on the sheet 'components'.", []
        if sheet in (ACTIONS, *LISTS) or (sheet in BY_NAME and header != "name"):
            outer = ["components", ACTIONS] if sheet == ACTIONS else [sheet, "any"] if sheet in BY_NAME else [sheet]
            return guide.describe(self._schema, [*outer, *key_steps(header)])
        return guide.OTHER_COLUMNS.get(header, ""), []

    def _names_range(self, sheet: str, header: str) -> str | None:
        """The cells of another sheet that hold the names which this column may use."""
        if header == "action":
            return self._range(ACTIONS, 1)
        sources = [source for source in guide.NAME_SHEETS.get(header, ()) if source != sheet]
        if sheet == ACTIONS and header == "component":
            sources = ["components"]
        filled = [source for source in sources if len(self._sheets[source])]
        return self._range((filled or sources)[0], 0) if sources else None

    def _range(self, sheet: str, column: int) -> str:
        letter = xl_col_to_name(column)
        return f"={sheet}!${letter}$2:${letter}${len(self._sheets[sheet]) + _SPARE_ROWS}"

    def _write(self, sheet: Any, row: int, column: int, value: Cell | object, *, dates: bool) -> None:
        """Text stays text, and is never a formula. With `dates`, text such as 2027-01-04 becomes a date."""
        if dates and isinstance(value, str):
            value = as_date(value)
        if isinstance(value, str):
            sheet.write_string(row, column, value)
        elif isinstance(value, datetime):
            sheet.write_string(row, column, value.isoformat(" "))
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self._day)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, float(value))
