"""Writing a problem as the one workbook that `problem_sheets` reads."""

import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import PurePath
from typing import Any

from maintplan.reading.cells import cell_text
from maintplan.reading.headers import NAME_ROLES
from maintplan.reading.problem_sheets import ACTIONS, BY_NAME, LISTS, NOTES, SETTINGS, STRUCTURED, key_steps
from maintplan.reading.strict_yaml import plain_value
from maintplan.reading.table import Table
from maintplan.reading.table_keys import TOP_LEVEL_TABLES as TABLES

Rows = list[dict[str, Any]]

_NOTES = (
    "This workbook is a whole maintplan problem. Plan it with: maintplan plan THIS_FILE.xlsx",
    "settings: one key a row. A dot goes one level down, as in horizon.start.",
    "components, actions, visits, resources: one entry a row, one key a column. Add a column to use another key.",
    "actions: list each component's actions from the lightest to the heaviest.",
    "A list goes in brackets: [mon, tue, wed]. A table on another sheet is named as {sheet: holidays}.",
    "An empty cell leaves its key out. This sheet, and any column named notes, is not read.",
)


def problem_workbook(data: Mapping[str, Any], tables: Mapping[str, Table]) -> bytes:
    """The config as an .xlsx workbook. Each file that it names and `tables` holds becomes a sheet."""
    settings = dict(data)
    sheets: dict[str, Rows] = {SETTINGS: []}
    attached: dict[str, Rows] = {}

    def flat(entry: Mapping[str, Any]) -> dict[str, Any]:
        return dict(_flatten(_with_sheets(entry, tables, attached), ()))

    for key in TABLES:
        source = settings.get(key)
        if isinstance(source, list) and source:
            sheets[key] = [dict(row) if isinstance(row, Mapping) else {"id": row} for row in settings.pop(key)]
        elif isinstance(source, str) and source in tables:
            sheets[key] = _table_rows(tables[settings.pop(key)])
    for key in LISTS:
        if entries := settings.pop(key, None):
            sheets[key] = [flat({name: value for name, value in entry.items() if name != ACTIONS}) for entry in entries]
        if entries and key == "components":
            sheets[ACTIONS] = [
                flat({"component": entry["id"], **action}) for entry in entries for action in entry[ACTIONS]
            ]
    for key in BY_NAME:
        if entries := settings.pop(key, None):
            sheets[key] = [flat({"name": name, **entry}) for name, entry in entries.items()]
    sheets[SETTINGS] = [{"key": key, "value": value} for key, value in flat(settings).items()]
    return _workbook(sheets | attached | {NOTES: [{"How to fill this in": note} for note in _NOTES]})


def _with_sheets(value: Any, tables: Mapping[str, Table], attached: dict[str, Rows]) -> Any:
    """The value with a link to a sheet in place of each table's file."""
    if isinstance(value, Mapping):
        return {key: _with_sheets(entry, tables, attached) for key, entry in value.items()}
    if not isinstance(value, str) or value not in tables:
        return value
    sheet = re.sub(r"\W+", "_", PurePath(value).stem)[:24]
    rows = _table_rows(tables[value])
    while sheet.lower() in (SETTINGS, ACTIONS, NOTES, *LISTS, *BY_NAME, *TABLES) or attached.get(sheet, rows) != rows:
        sheet += "_2"
    attached[sheet] = rows
    return {"sheet": sheet}


def _flatten(entry: Mapping[str, Any], outer: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    for key, value in entry.items():
        steps = [*outer, key]
        nested = isinstance(value, Mapping) and value and "sheet" not in value
        if nested and all(key_steps(".".join([*steps, inner])) == [*steps, inner] for inner in value):
            yield from _flatten(value, tuple(steps))
        elif isinstance(value, Mapping | list) or (isinstance(value, str) and value.startswith(STRUCTURED)):
            yield ".".join(steps), _flow(value)
        else:
            yield ".".join(steps), value


def _flow(value: Any) -> str:
    """YAML on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str) and not (re.fullmatch(r"\w[\w-]*", value) and plain_value(value) == value):
        return json.dumps(value, ensure_ascii=False)
    return "null" if value is None else cell_text(value)


def _table_rows(table: Table) -> Rows:
    """One blank row keeps the headers of an empty table."""
    columns = {header: table.cells(header) or [""] for header in table.headers if header}
    return [
        {
            header: cell if header in NAME_ROLES else plain_value(cell_text(cell))
            for header, cell in zip(columns, row, strict=True)
        }
        for row in zip(*columns.values(), strict=True)
    ]


def _workbook(sheets: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        text = book.add_format({"num_format": "@"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(_headers(rows)):
                values = [row.get(header) for row in rows]
                width = max(len(str(value)) for value in [header, *values]) + 2
                # A text column keeps an ID such as 007 whole in rows that the planner adds.
                sheet.set_column(column, column, min(width, 110), text if header in NAME_ROLES else None)
                sheet.write_string(0, column, header, bold)
                for row, value in enumerate(values, 1):
                    _write(sheet, row, column, value)
    return buffer.getvalue()


def _headers(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """In order of first use, with the columns of one key side by side."""
    headers = list(dict.fromkeys(header for row in rows for header in row))
    groups = [header.partition(".")[0] for header in headers]
    return sorted(headers, key=lambda header: groups.index(header.partition(".")[0]))


def _write(sheet: Any, row: int, column: int, value: Any) -> None:
    if value is None:
        return
    text = cell_text(value)
    if re.fullmatch(r"(19|20|21)\d\d-\d\d-\d\d", text):
        sheet.write_datetime(row, column, date.fromisoformat(text))
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float):
        sheet.write_number(row, column, float(value))
    else:
        sheet.write_string(row, column, text)
