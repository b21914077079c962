"""A changed problem in the planner's own workbook, so that their notes, sheets, comments and formulas are kept.

Each sheet is made to say what a new workbook's would. A row is found by its names and a column by its header, and
neither is ever moved, so that comments and formulas stay with the cells that they were written for.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import count
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from maintplan.models.errors import InputError
from maintplan.reading import Table
from maintplan.reading.documents.problem_sheets import EXAMPLES, KEY_SHEETS, NOTES, SETTINGS, TABLES, key_steps
from maintplan.reading.documents.strict_yaml import KeyPath
from maintplan.reading.documents.table_keys import tables_in
from maintplan.reading.formats.files import Attachment
from maintplan.reading.formats.workbooks import Workbook, is_zipped
from maintplan.reading.tables.layout import table_of
from maintplan.reading.values.cells import Cell as ReadCell
from maintplan.reading.values.cells import cell_text, quoted, shown_text
from maintplan.reading.values.headers import NAME_ROLES, Roles, header_key
from maintplan.reading.values.options import AUTOMATIC
from maintplan.writing import workbook_guide as guide
from maintplan.writing.problem_sheets import as_date, problem_sheets
from maintplan.writing.problem_workbook import problem_workbook
from maintplan.writing.table import Cell, OutputTable
from maintplan.writing.xlsx import MOST_CHARACTERS
from maintplan.writing.xlsx_editor import Address, Edit, XlsxEditor

_NAMING = (
    *(role for role in NAME_ROLES if role not in ("title", "reference", "type")),
    "key",
    "position",
    "date",
    "from",
)
_MOST_NAMED = 12


def updated_workbook(
    old: Mapping[str, Any],
    tables: Mapping[KeyPath, Table],
    data: Mapping[str, Any],
    schema: Mapping[str, Any],
    warn: Callable[[str], object],
) -> bytes:
    """Write a config into the problem workbook that it was made from, or else into a new one.

    Args:
        old: The config that it was made from, as it was read.
        tables: The tables of that config.
        data: The config, as for `problem_workbook`.
        schema: The config's JSON Schema.
        warn: Is told of everything of the planner's own that could not be kept.

    Returns:
        The new workbook. Where the original cannot be changed in place, it is written anew.

    Raises:
        InputError: A table cannot be read, or a table or a value is too large for Excel.
    """
    original = _workbook_of(old)
    if original is None:
        return problem_workbook(data, schema, warn)
    warnings: list[str] = []
    wanted = problem_sheets(data, warnings.append)
    content = None
    if is_zipped(original.content) and not (editor := XlsxEditor(original.content, original.name)).has_macros:
        content = _changed(original, editor, wanted, _sheets_read(original, old, tables), warnings)
    if content is None:
        own = own_content(old, tables, schema) or "its formatting"
        warn(f"{original.name} cannot be changed in place, so the new workbook is without {own}.")
        return problem_workbook(data, schema, warn)
    for warning in warnings:
        warn(warning)
    return content


def own_content(config: Mapping[str, Any], tables: Mapping[KeyPath, Table], schema: Mapping[str, Any]) -> str:
    """In words, what a config's workbook holds beside the problem: "" if nothing, or if it came from no workbook."""
    original = _workbook_of(config)
    if original is None:
        return ""
    book = Workbook(original.content, original.name)
    read = _sheets_read(original, config, tables)
    sheets = [sheet for sheet in book.sheets if sheet not in read and header_key(sheet) not in (NOTES, EXAMPLES)]
    found = {"the sheets": [quoted(sheet) for sheet in sheets if not book.is_blank(sheet)]}
    found["the notes on"] = [quoted(sheet) for sheet, table in read.items() if _has_notes(sheet, table, schema)]
    if is_zipped(original.content):
        editor = XlsxEditor(original.content, original.name)
        found["the formulas in"] = [_place(sheet, cell) for sheet in read for cell in editor.formulas(sheet)]
        # Those on the headers are the workbook's own help.
        comments = (
            (sheet, cell) for sheet in read for cell in editor.comments(sheet) if cell[0] >= read[sheet].header_row
        )
        found["the comments on"] = [_place(sheet, cell) for sheet, cell in comments]
    return "; ".join(f"{what} {_some_of(names)}" for what, names in found.items() if names)


def _workbook_of(config: Mapping[str, Any]) -> Attachment | None:
    files = (source.get("file") for _, source in tables_in(config) if isinstance(source, Mapping))
    return next((file for file in files if isinstance(file, Attachment) and file.holds_problem), None)


def _changed(
    original: Attachment,
    editor: XlsxEditor,
    wanted: Mapping[str, OutputTable],
    read: Mapping[str, Table],
    warnings: list[str],
) -> bytes | None:
    """None if the result does not read back as it should, as where cells are merged down a column that changes."""
    book = Workbook(original.content, original.name)
    names = {header_key(sheet): sheet for sheet in book.sheets}
    targets = {names.get(header_key(name), name): table for name, table in wanted.items()}
    if any(sheet in book.sheets and sheet not in read and not book.is_blank(sheet) for sheet in targets):
        return None  # a sheet of the planner's own has the name of a new table
    # A sheet with a key's name would be read although the problem has no such rows any more.
    targets |= {sheet: OutputTable({"": []}) for sheet in read.keys() - targets.keys() if _is_reserved(sheet)}
    written = {}
    lost_formulas = []
    for sheet, table in targets.items():
        if sheet not in book.sheets:
            editor.add_sheet(sheet)
        has_comments = sheet in read and any(row >= read[sheet].header_row for row, _ in editor.comments(sheet))
        change = _SheetChange(sheet, read.get(sheet), table, reuses_rows=not has_comments)
        if change.edits:
            lost_formulas += [_place(sheet, cell) for cell in editor.write(sheet, change.edits)]
            written[sheet] = change.edits
        if change.lost_notes:
            warnings.append(
                f"{original.name}, sheet {sheet}: these notes went with their rows: {_some_of(change.lost_notes)}."
            )
    if lost_formulas:
        warnings.append(f"{original.name}: new values took the place of the formulas in {_some_of(lost_formulas)}.")
    content = editor.content()
    return content if _reads_back(Workbook(content, original.name), written) else None


class _SheetChange:
    """The edits after which a sheet says what a table does.

    Attributes:
        edits: The cells that differ.
        lost_notes: The planner's own cells in rows that are removed.
    """

    def __init__(self, sheet: str, old: Table | None, new: OutputTable, *, reuses_rows: bool) -> None:
        self.edits: dict[Address, Edit] = {}
        self.lost_notes: list[str] = []
        self._is_settings = header_key(sheet) == SETTINGS
        self._holds_keys = header_key(sheet) in KEY_SHEETS
        self._old = old
        self._headers = list(old.headers) if old is not None else []
        self._cells = [old.cells_at(column) for column in range(len(old.headers))] if old is not None else []
        self._numbers = [number - 1 for number in old.row_numbers] if old is not None else []
        self._top = old.header_row - 1 if old is not None else 0
        self._free_columns = count(old.width if old is not None else 0)
        new_columns = {header: cells for header, cells in new.columns.items() if header}
        places = {
            header: place for header, cells in new_columns.items() if (place := self._place(header, cells)) is not None
        }
        stale = [
            column for column in range(len(self._headers)) if self._is_read(column) and column not in places.values()
        ]
        matches, unmatched = self._matches(new, places)
        gone = [row for row in unmatched if self._clear(row, [*places.values(), *stale])]
        free = deque(self._numbers[row] for row in gone if reuses_rows)
        below = count(old.last_row if old is not None else 1)
        for index, row in enumerate(matches):
            number = self._numbers[row] if row is not None else free.popleft() if free else next(below)
            for header, column in places.items():
                if self._is_settings and header == "key" and row is not None:
                    continue  # in the planner's spelling
                self._put(number, column, self._at(row, column), self._value(header, new_columns[header][index]))
            for column in stale:
                self._put(number, column, self._at(row, column), None)

    def _place(self, header: str, cells: Sequence[Cell]) -> int | None:
        """The column of a header. One that the sheet lacks is added, unless it would be empty."""
        old = self._old
        for column, written in enumerate(self._headers):
            if header == written or (key_steps(written) == key_steps(header) and header not in self._headers):
                return column
        roles = {old.role_at(column): column for column in range(len(self._headers))} if old is not None else {}
        if header not in roles and all(cell is None for cell in cells):
            return None
        place = roles[header] if header in roles else next(self._free_columns)
        self.edits[self._top, place] = Edit(header, keeps_style=True)
        return place

    def _is_read(self, column: int) -> bool:
        header = self._headers[column]
        if self._old is not None and self._holds_keys and not self._is_settings:
            return bool(header) and header_key(header) not in (NOTES, "note", *self._old.roles.ignored)
        return self._old is not None and self._old.is_read(column)

    def _matches(self, new: OutputTable, places: Mapping[str, int]) -> tuple[list[int | None], list[int]]:
        """For each new row, the old one of the same names; and the old rows that are left."""
        naming = {
            header: column
            for header, column in places.items()
            if column < len(self._headers) and {header, self._old and self._old.role_at(column)} & set(_NAMING)
        }
        by_names: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
        for row in range(len(self._numbers)):
            by_names[tuple(self._name(self._cells[column][row]) for column in naming.values())].append(row)
        names = (tuple(self._name(new.columns[header][row]) for header in naming) for row in range(len(new)))
        matches = [by_names[name].popleft() if by_names[name] else None for name in names]
        return matches, sorted(row for rows in by_names.values() for row in rows)

    def _name(self, cell: ReadCell | None) -> str:
        text = "" if cell is None else cell_text(cell)
        if self._is_settings:
            return ".".join(key_steps(text))
        return "" if text == "do" else text.casefold()  # a task's one action may be left out

    def _clear(self, row: int, read: Sequence[int]) -> bool:
        """Empty a row that the new table lacks. A setting keeps its row, since one without a value is left out."""
        for column, header in enumerate(self._headers):
            cell = self._cells[column][row]
            if self._is_settings and header_key(header) != "value":
                continue
            self._put(self._numbers[row], column, cell, None)
            if cell != "" and column not in read:
                self.lost_notes.append(quoted(cell))
        return not self._is_settings

    def _value(self, header: str, value: Cell) -> Cell:
        return as_date(value) if self._holds_keys and header not in NAME_ROLES else value

    def _at(self, row: int | None, column: int) -> ReadCell:
        return self._cells[column][row] if row is not None and column < len(self._cells) else ""

    def _put(self, number: int, column: int, old: ReadCell, new: Cell) -> None:
        if not _is_same(old, new):
            is_alike = type(old) is (datetime if isinstance(new, date) else float)
            self.edits[number, column] = Edit(new, keeps_style=new is None or isinstance(new, str) or is_alike)


def _is_same(old: ReadCell, new: Cell) -> bool:
    if isinstance(new, int | float) and isinstance(old, float):
        return old == new
    return ("" if new is None else cell_text(new).strip()) in (cell_text(old), shown_text(old))


def _sheets_read(original: Attachment, config: Mapping[str, Any], tables: Mapping[KeyPath, Table]) -> dict[str, Table]:
    """The table on each sheet that is part of the problem."""
    book = Workbook(original.content, original.name)
    sources = (source for _, source in tables_in(config) if isinstance(source, Mapping))
    named = {header_key(str(source.get("sheet"))) for source in sources if source.get("file") is original}
    by_place = {table.name: table for table in tables.values()}
    ignored = frozenset(key for table in tables.values() for key in table.roles.ignored)
    read = {}
    for sheet in book.sheets:
        if (place := f"{book.name}, sheet {sheet}") in by_place:
            read[sheet] = by_place[place]
        elif (_is_reserved(sheet) or header_key(sheet) in named) and (grid := book.grid(sheet)).rows:
            columns = KEY_SHEETS.get(header_key(sheet), ())
            read[sheet] = table_of(grid, Roles(columns, usual_aliases=False, ignored=ignored), AUTOMATIC)
    return read


def _is_reserved(sheet: str) -> bool:
    return header_key(sheet) in map(header_key, (*KEY_SHEETS, *TABLES))


def _has_notes(sheet: str, table: Table, schema: Mapping[str, Any]) -> bool:
    """The notes of other tables are columns like any other, and are copied with them."""
    if header_key(sheet) not in (*KEY_SHEETS, "status"):
        return False
    notes = table.cells(NOTES)
    if header_key(sheet) != SETTINGS:
        return any(notes)
    ours = (guide.describe(schema, key_steps(cell_text(key)))[0] for key in table.cells("key"))
    return any(note not in ("", usual) for note, usual in zip(notes, ours, strict=True))


def _reads_back(book: Workbook, written: Mapping[str, Mapping[Address, Edit]]) -> bool:
    def differences(sheet: str) -> Iterator[bool]:
        grid = book.grid(sheet)
        rows = dict(zip(grid.row_numbers, grid.rows, strict=True))
        for (row, column), edit in written[sheet].items():
            cells = rows.get(row + 1, [])
            is_cut = isinstance(edit.value, str) and len(edit.value) > MOST_CHARACTERS
            yield not is_cut and not _is_same(cells[column] if column < len(cells) else "", edit.value)

    try:
        return not any(any(differences(sheet)) for sheet in written)
    except InputError:
        return False


def _place(sheet: str, cell: Address) -> str:
    return f"{sheet}!{xl_rowcol_to_cell(*cell)}"


def _some_of(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + rest
