"""A whole problem as one workbook: its sheets, read into the same mapping that a YAML config gives."""

import re
from datetime import date, timedelta
from typing import Any

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.cells import Cell, Unreadable, cell_text, quoted
from maintplan.reading.files import Attachment
from maintplan.reading.headers import Roles, header_key
from maintplan.reading.layout import table_of
from maintplan.reading.limits import MAX_NESTING
from maintplan.reading.options import AUTOMATIC
from maintplan.reading.strict_yaml import Document, KeyPath, parse_yaml, plain_value
from maintplan.reading.table import Table
from maintplan.reading.unused import unused_warning
from maintplan.reading.workbooks import Workbook

SETTINGS = "settings"
ACTIONS = "actions"
NOTES = "notes"
# Sheets with a row for each entry of the config key of that name, and the column that every row fills.
LISTS = {"components": "id", "visits": "name", "overrides": "component", "directives": "id"}
BY_NAME = ("resources", "spares")
TABLES = ("aircraft", "status", "utilisation", "blackouts", "pins", "forbid", "tasks", "access")
STRUCTURED = ("[", "{", '"')  # A cell that starts so holds YAML.

_HOLDS_NAMES = ("uses", *BY_NAME)  # The keys under these are the user's names, and keep their spelling.


def read_problem_workbook(file: Attachment) -> Document:
    book = Workbook(file.content, file.name)
    reader = _Reader(book, file)
    reader.read_settings()
    for key, column in LISTS.items():
        reader.read_list(key, column)
    for key in BY_NAME:
        reader.read_by_name(key)
    reader.read_actions()
    for key in TABLES:
        reader.link_table(key)
    if reader.faults:
        raise InputError(*reader.faults)
    known = reader.used | _ignored_sheets(reader.data)
    if unused := [sheet for sheet in book.sheets if header_key(sheet) not in known and not book.is_blank(sheet)]:
        reader.warnings.append(unused_warning(book.name, "sheet", unused))
    return Document(book.name, reader.data, reader.origins, tuple(reader.warnings))


def _ignored_sheets(data: dict[str, Any]) -> set[str]:
    reading = data.get("reading")
    sheets = reading.get("ignore_sheets", []) if isinstance(reading, dict) else []
    return {header_key(str(sheet)) for sheet in (sheets if isinstance(sheets, list) else [sheets])}


def key_steps(key: str) -> list[str]:
    """`Limit.Hours` as limit, hours."""
    steps: list[str] = []
    for step in map(str.strip, key.split(".")):
        is_name = len(steps) > 1 or (steps and steps[-1] in _HOLDS_NAMES)
        steps.append(step if is_name else re.sub(r"\s+", "_", step.lower()))
    return steps


class _Reader:
    def __init__(self, book: Workbook, file: Attachment) -> None:
        self.data: dict[str, Any] = {}
        self.origins: dict[KeyPath, str] = {}
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self.used = {NOTES}
        self._book = book
        self._file = file
        self._sheets = {header_key(sheet): sheet for sheet in book.sheets}

    def read_settings(self) -> None:
        if SETTINGS not in self._sheets:
            mend = "A problem in one workbook needs it; `maintplan init` writes a template."
            raise InputError(Fault(self._book.name, f"there is no sheet '{SETTINGS}'", mend))
        if table := self._table(SETTINGS, "key", "value"):
            for row, (key, cell) in enumerate(zip(table.texts("key"), table.cells("value"), strict=True)):
                if key is not None:
                    self._put(self.data, (), key, cell, table.place(row))
            self.faults += table.faults

    def read_list(self, key: str, column: str) -> None:
        table = self._table(key, column)
        if table and self._is_free(key, table):
            cells = self._columns(table)
            self.data[key] = [self._entry(table, cells, row, (key, row)) for row in range(len(table))]

    def read_by_name(self, key: str) -> None:
        table = self._table(key, "name")
        if table and self._is_free(key, table):
            entries = self.data[key] = {}
            cells = self._columns(table, without="name")
            for row, name in enumerate(table.texts("name")):
                if name is not None and name in entries:
                    table.complain(row, "name", f"{quoted(name)} is repeated", "Keep one row.")
                elif name is not None:
                    entries[name] = self._entry(table, cells, row, (key, name))
            self.faults += table.faults

    def read_actions(self) -> None:
        table = self._table(ACTIONS, "component", "name")
        if not table:
            return
        components = self.data["components"] if "components" in self._sheets and "components" in self.data else []
        positions = {cell_text(entry["id"]): index for index, entry in enumerate(components) if "id" in entry}
        cells = self._columns(table, without="component")
        for row, name in enumerate(table.texts("component")):
            if name in positions and isinstance(actions := components[positions[name]].setdefault(ACTIONS, []), list):
                actions.append(self._entry(table, cells, row, ("components", positions[name], ACTIONS, len(actions))))
            elif name is not None:
                message = f"{quoted(name)} is not on the sheet 'components'"
                table.complain(row, "component", message, did_you_mean(name, positions))
        self.faults += table.faults

    def link_table(self, key: str) -> None:
        if key in self._sheets and key not in self.data and not self._book.is_blank(self._sheets[key]):
            self.data[key] = self._linked({"sheet": self._sheets[key]})

    def _table(self, sheet: str, *columns: str) -> Table | None:
        """None for a sheet that is absent or blank."""
        self.used.add(sheet)
        grid = self._book.grid(self._sheets[sheet]) if sheet in self._sheets else None
        if grid is None or not grid.rows:
            return None
        table = table_of(grid, Roles(columns, usual_aliases=False), AUTOMATIC)
        self.warnings += table.warnings
        return table

    def _is_free(self, key: str, table: Table) -> bool:
        if key in self.data:
            self.faults.append(Fault(table.name, f"'{key}' is also given on the sheet '{SETTINGS}'", "Keep one."))
            self.data.pop(key)
            return False
        return True

    def _columns(self, table: Table, without: str = "") -> dict[str, list[Cell]]:
        headers = [header for header in table.headers if header and header_key(header) not in (without, NOTES, "note")]
        for header in {header for header in headers if headers.count(header) > 1}:
            self.faults.append(Fault(table.name, f"there are two columns {quoted(header)}", "Remove or rename one."))
        return {header: table.cells(header) for header in headers}

    def _entry(self, table: Table, cells: dict[str, list[Cell]], row: int, path: KeyPath) -> dict[str, Any]:
        entry: dict[str, Any] = {}
        self.origins[path] = table.place(row).removeprefix(f"{self._book.name}, ")
        for header, column in cells.items():
            self._put(entry, path, header, column[row], table.place(row, header))
        return entry

    def _put(self, target: dict[str, Any], path: KeyPath, key: str, cell: Cell, place: str) -> None:
        if cell == "":
            return
        *outer, last = steps = key_steps(key)
        if len(steps) > MAX_NESTING:
            self.faults.append(Fault(place, f"the key is over the limit of {MAX_NESTING} levels"))
            return
        for step in outer:
            target = target.setdefault(step, {}) if isinstance(target, dict) else target
        if not isinstance(target, dict) or last in target:
            self.faults.append(Fault(place, f"{quoted(key)} is given twice", "Keep one."))
            return
        self.origins[(*path, *steps)] = place.removeprefix(f"{self._book.name}, ")
        try:
            target[last] = self._value(cell, place)
        except InputError as error:
            self.faults += error.faults

    def _value(self, cell: Cell, place: str) -> object:
        if isinstance(cell, Unreadable):
            raise InputError(Fault(place, f"the cell holds {cell}", "Put a plain value there."))
        if isinstance(cell, timedelta):
            return cell.total_seconds() / 3600
        if isinstance(cell, str) and cell.startswith(STRUCTURED):
            return self._linked(parse_yaml(cell, place).data)
        return cell_text(cell) if isinstance(cell, date) else plain_value(cell_text(cell))

    def _linked(self, value: object) -> object:
        """`{sheet: holidays}` is a table of this workbook."""
        if isinstance(value, list):
            return [self._linked(entry) for entry in value]
        if not isinstance(value, dict):
            return value
        if "sheet" in value and "file" not in value:
            self.used.add(header_key(str(value["sheet"])))
            return {"file": self._file, **value}
        return {key: self._linked(entry) for key, entry in value.items()}
