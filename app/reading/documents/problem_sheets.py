"""A whole problem as one workbook: its sheets, read into the same mapping that a YAML config gives."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.documents.strict_yaml import Document, KeyPath, parse_yaml, plain_value
from maintplan.reading.documents.table_keys import TOP_LEVEL_TABLES, with_tables, with_value
from maintplan.reading.formats.files import Attachment
from maintplan.reading.formats.workbooks import Workbook
from maintplan.reading.tables.layout import table_of
from maintplan.reading.tables.table import Table
from maintplan.reading.tables.unused import marked_rows, unused_warning
from maintplan.reading.values.cells import Cell, CellError, NumberWithUnit, Unreadable, cell_text, quoted
from maintplan.reading.values.dates import to_datetime
from maintplan.reading.values.headers import Roles, header_key
from maintplan.reading.values.limits import MAX_NESTING
from maintplan.reading.values.options import AUTOMATIC
from maintplan.reading.values.units import without_unit

SETTINGS = "settings"
ACTIONS = "actions"
NOTES = "notes"
EXAMPLES = "examples"
# Sheets with a row for each entry of the config key of that name, and the column that every row fills.
LISTS = {"components": "id", "stations": "name", "visits": "name", "overrides": "component", "directives": "id"}
BY_NAME = ("resources", "spares")
# Every sheet of keys, with the columns that it must have.
KEY_SHEETS: dict[str, tuple[str, ...]] = {
    SETTINGS: ("key", "value"),
    ACTIONS: ("component", "name"),
    **{sheet: (column,) for sheet, column in LISTS.items()},
    **dict.fromkeys(BY_NAME, ("name",)),
}
# Sheets that hold one table, and its key.
TABLES: dict[str, KeyPath] = {
    **{name: (name,) for name in TOP_LEVEL_TABLES},
    "holidays": ("calendar", "holidays"),
}
STRUCTURED = ("[", "{", '"')  # A cell that starts so holds YAML.

_NEVER_EMPTY = ("aircraft", "status")  # Without rows these are at fault, and the others are as if absent.
_HOLDS_NAMES = ("uses", "staff", *BY_NAME)  # The keys under these are the user's names, and keep their spelling.
_LIST_KEYS = frozenset(
    ("access", "aircraft", "categorical", "covariates", "days", "from_age", "ignore_columns", "ignore_sheets")
) | frozenset(
    ("leave_out", "positions", "rate", "reset_by", "stations", "terminated_by", "types", "visits", "working_days")
)
_DATE_KEYS = ("start", "date", "from", "to", "first", "last")
_LIST_SEPARATOR = re.compile(r",\s+|;\s*")  # A comma with no space after it may be a decimal mark.


def read_problem_workbook(file: Attachment) -> Document:
    """Read a workbook that holds a whole problem.

    Args:
        file: The workbook.

    Returns:
        The config, with the sheet, row and column of each value. Its tables point to the workbook's sheets.

    Raises:
        InputError: The workbook cannot be read, has no sheet of settings, or states a key twice.
    """
    return _WorkbookReader(file).read()


def key_steps(key: str) -> list[str]:
    """The steps of a dotted key: `Limit.Hours` is limit, hours."""
    steps: list[str] = []
    for step in map(str.strip, key.split(".")):
        is_name = len(steps) > 1 or (steps and steps[-1] in _HOLDS_NAMES)
        steps.append(step if is_name else re.sub(r"\s+", "_", step.lower()))
    return steps


def takes_list(key: Sequence[str | int]) -> bool:
    """Whether a cell such as `inspect, replace` is a list at this key of a config."""
    if len(key) < 2 or key[-2] in ("columns", "checks", "names", "events"):
        return False
    return key[-1] in _LIST_KEYS or (key[0], key[-1]) == ("directives", "action")


class _WorkbookReader:
    def __init__(self, file: Attachment) -> None:
        self._file = file
        self._book = Workbook(file.content, file.name)
        self._sheets = {header_key(sheet): sheet for sheet in self._book.sheets}
        self._data: dict[str, Any] = {}
        self._origins: dict[KeyPath, str] = {}
        self._faults: list[Fault] = []
        self._warnings: list[str] = []
        self._used = {NOTES, EXAMPLES}

    def read(self) -> Document:
        self._read_settings()
        for key in LISTS:
            self._read_list(key)
        for key in BY_NAME:
            self._read_by_name(key)
        self._read_actions()
        for sheet, path in TABLES.items():
            self._add_table(sheet, path)
        if self._faults:
            raise InputError(*self._faults)
        data = with_tables(self._data, self._linked)
        known = self._used | self._ignored("ignore_sheets")
        unused = [sheet for sheet in self._book.sheets if header_key(sheet) not in known]
        if unused := [sheet for sheet in unused if not self._book.is_blank(sheet)]:
            self._warnings.append(unused_warning(self._book.name, "sheet", unused))
        return Document(self._book.name, data, self._origins, tuple(self._warnings))

    def _read_settings(self) -> None:
        if SETTINGS not in self._sheets:
            mend = "A problem in one workbook needs it; `maintplan init --workbook` writes a template."
            raise InputError(Fault(self._book.name, f"there is no sheet '{SETTINGS}'", mend))
        table = self._table(SETTINGS)
        if not table:
            return
        for row, (key, cell) in enumerate(zip(table.texts("key", required=False), table.cells("value"), strict=True)):
            if key is not None:
                self._put(self._data, path=(), key=key, cell=cell, place=table.place(row))
            elif cell != "":
                table.complain(row, "key", "the cell is empty", "Fill it in.")
        self._faults += table.faults
        others = [table.headers[column] for column in table.unused_columns()]
        if unused := [header for header in others if not self._is_passed_over(header)]:
            self._warnings.append(unused_warning(table.name, "column", unused))

    def _read_list(self, key: str) -> None:
        table = self._table(key)
        if table and self._is_free(key, table):
            cells = self._columns(table)
            self._data[key] = [self._entry(table, cells, row, (key, row)) for row in range(len(table))]

    def _read_by_name(self, key: str) -> None:
        table = self._table(key)
        if not table or not self._is_free(key, table):
            return
        entries: dict[str, Any] = {}
        cells = self._columns(table, without="name")
        for row, name in enumerate(table.texts("name")):
            if name is not None and name in entries:
                table.complain(row, "name", f"{quoted(name)} is repeated", "Keep one row.")
            elif name is not None:
                entries[name] = self._entry(table, cells, row, (key, name))
        self._data[key] = entries
        self._faults += table.faults

    def _read_actions(self) -> None:
        table = self._table(ACTIONS)
        if not table:
            return
        listed = self._data.get("components")
        components = listed if isinstance(listed, list) else []
        positions = {
            cell_text(entry["id"]): index
            for index, entry in enumerate(components)
            if isinstance(entry, dict) and "id" in entry
        }
        cells = self._columns(table, without="component")
        names = table.texts("component")
        for row, name in enumerate(names):
            if name in positions and isinstance(actions := components[positions[name]].setdefault(ACTIONS, []), list):
                actions.append(self._entry(table, cells, row, ("components", positions[name], ACTIONS, len(actions))))
            elif name is not None and names.index(name) == row:
                message = f"{quoted(name)} is not on the sheet 'components'"
                table.complain(row, "component", message, did_you_mean(name, positions))
        self._faults += table.faults

    def _add_table(self, sheet: str, path: KeyPath) -> None:
        """A sheet named after a table is that table, unless the settings give another."""
        sheet = header_key(sheet)
        if sheet not in self._sheets:
            return
        rows = self._book.grid(self._sheets[sheet], first_rows=2).rows
        only_headers = len(rows) == 1 and all(isinstance(cell, str) and not cell[-1:].isdigit() for cell in rows[0])
        if not rows or (only_headers and (sheet not in _NEVER_EMPTY or sheet in self._data)):
            self._used.add(sheet)
            return
        stated: Any = self._data
        for step in path:
            stated = stated.get(step, {}) if isinstance(stated, dict) else None
        if isinstance(stated, dict) and not stated.keys() & {"file", "text", "sheet"}:
            self._data = with_value(self._data, path, {**stated, "sheet": self._sheets[sheet]})

    def _linked(self, _: KeyPath, source: object) -> object:
        """A sheet's name, or a mapping with `sheet` and no file, is a table of this workbook."""
        if isinstance(source, str) and "." not in source and header_key(source) in self._sheets:
            source = {"sheet": source}
        if not isinstance(source, dict) or "sheet" not in source or "file" in source:
            return source
        self._used.add(header_key(str(source["sheet"])))
        return {"file": self._file, **source}

    def _table(self, sheet: str) -> Table | None:
        """None for a sheet that is absent or blank."""
        self._used.add(sheet)
        grid = self._book.grid(self._sheets[sheet]) if sheet in self._sheets else None
        if grid is None or not grid.rows:
            return None
        table = table_of(grid, Roles(KEY_SHEETS[sheet], usual_aliases=False), AUTOMATIC)
        self._warnings += [*table.warnings, *marked_rows(table)]
        return table

    def _ignored(self, option: str) -> set[str]:
        reading = self._data.get("reading")
        names = reading.get(option, []) if isinstance(reading, dict) else []
        return {header_key(str(name)) for name in (names if isinstance(names, list) else [names])}

    def _is_passed_over(self, header: str) -> bool:
        return header_key(header) in (NOTES, "note", *self._ignored("ignore_columns"))

    def _is_free(self, key: str, table: Table) -> bool:
        if key in self._data:
            self._faults.append(Fault(table.name, f"'{key}' is also given on the sheet '{SETTINGS}'", "Keep one."))
            self._data.pop(key)
            return False
        return True

    def _columns(self, table: Table, without: str = "") -> dict[str, list[Cell]]:
        headers = [header for header in table.headers if header and header_key(header) != without]
        headers = [header for header in headers if not self._is_passed_over(header)]
        for header in {header for header in headers if headers.count(header) > 1}:
            self._faults.append(Fault(table.name, f"there are two columns {quoted(header)}", "Remove or rename one."))
        return {header: table.cells(header) for header in headers}

    def _entry(self, table: Table, cells: dict[str, list[Cell]], row: int, path: KeyPath) -> dict[str, Any]:
        entry: dict[str, Any] = {}
        self._origins[path] = table.place(row).removeprefix(f"{self._book.name}, ")
        for header, column in cells.items():
            self._put(entry, path=path, key=header, cell=column[row], place=table.place(row, header))
        return entry

    def _put(self, target: dict[str, Any], *, path: KeyPath, key: str, cell: Cell, place: str) -> None:
        """Store a cell under its dotted key in `target`, which is at `path` in the config."""
        if cell == "":
            return
        steps = key_steps(key)
        if len(steps) > MAX_NESTING:
            self._faults.append(Fault(place, f"the key is over the limit of {MAX_NESTING} levels"))
            return
        for step in steps[:-1]:
            target = target.setdefault(step, {}) if isinstance(target, dict) else target
        if not isinstance(target, dict) or steps[-1] in target:
            self._faults.append(Fault(place, f"{quoted(key)} is given twice", "Keep one."))
            return
        self._origins[(*path, *steps)] = place.removeprefix(f"{self._book.name}, ")
        try:
            if isinstance(cell, NumberWithUnit):
                without_unit(cell, steps[-1])
            if self._book.from_1904 and steps[-1] in _DATE_KEYS and isinstance(cell, float):
                cell = to_datetime(cell, None, from_1904=True)
            target[steps[-1]] = _value(cell, place, may_be_list=takes_list((*path, *steps)))
        except CellError as error:
            self._faults.append(Fault(place, error.message, error.mend))
        except InputError as error:
            self._faults += error.faults


def _value(cell: Cell, place: str, *, may_be_list: bool) -> object:
    if isinstance(cell, Unreadable):
        raise InputError(Fault(place, f"the cell holds {cell}", "Put a plain value there."))
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, str) and cell.startswith(STRUCTURED):
        return parse_yaml(cell, place).data
    if isinstance(cell, str) and may_be_list and _LIST_SEPARATOR.search(cell):
        return [plain_value(entry.strip()) for entry in _LIST_SEPARATOR.split(cell) if entry]
    return cell_text(cell) if isinstance(cell, date) else plain_value(cell_text(cell))
