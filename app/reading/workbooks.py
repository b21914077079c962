"""Excel workbooks, .xlsx and .xls, told apart by their content."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from maintplan.models.errors import Fault, InputError
from maintplan.reading.cells import Cell, Grid, Unreadable, WrittenNumber, check_size, tidy
from maintplan.reading.limits import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 1_048_576
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]{0,60}t="str")[^<>]{0,80}><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_ZERO_PADDED = re.compile(r"0{2,20}")
_QUOTED_OR_BRACKETED = re.compile(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|\\.')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


class Workbook:
    """The sheets of one workbook, each read when it is asked for."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        with self._damage_reported():
            self._book = _Xlsx(content, name) if content.startswith(_ZIP) else _Xls(content)
            self.sheets: list[str] = self._book.sheets
            self.hidden: set[str] = self._book.hidden

    def grid(self, sheet: str, first_rows: int | None = None) -> Grid:
        name = f"{self.name}, sheet {sheet}"
        rows: dict[int, list[Cell]] = {}
        cells = 0
        with self._damage_reported():
            for number, row in enumerate(islice(self._book.rows(sheet, name), first_rows or _EXCEL_ROWS), 1):
                cells += len(row)
                while row and row[-1] == "":
                    row.pop()
                check_size(name, columns=len(row), cells=cells)
                if row:
                    rows[number] = row
            if not first_rows:
                _fill_merged(rows, self._book.merged(sheet))
        return Grid(name, list(rows.values()), list(rows))

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # The Excel libraries raise almost anything on a damaged file.
            message = "the workbook is damaged, protected by a password, or not from Excel"
            raise InputError(Fault(self.name, message, "Open it and save it again as .xlsx or CSV.")) from error


def _fill_merged(rows: dict[int, list[Cell]], merged: Iterable[tuple[int, int, int]]) -> None:
    """A cell merged down a column holds its value for each of those rows."""
    budget = MAX_CELLS
    for column, first, last in merged:
        budget -= max(0, last - first)
        if budget < 0:
            raise ValueError("merged cells overlap")
        if column < len(rows.get(first, ())):
            for row in filter(None, map(rows.get, range(first + 1, last + 1))):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[first][column]


def _number_cell(value: float, number_format: str) -> Cell:
    """An ID such as 007 is often the number 7 shown with leading zeros."""
    if _ZERO_PADDED.fullmatch(number_format) and value == int(value):
        return WrittenNumber.of(value, str(int(value)).zfill(len(number_format)))
    return float(value) if abs(value) > 1e18 else value


def _shows_time_only(number_format: str) -> bool:
    letters = _QUOTED_OR_BRACKETED.sub("", number_format.lower())
    return not re.search("[dy]", letters) and bool(re.search("[hs]", letters))


class _Xlsx:
    def __init__(self, content: bytes, name: str) -> None:
        from openpyxl.reader.excel import ExcelReader

        self._archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        if sum(member.file_size for member in self._archive.infolist()) > MAX_UNPACKED_BYTES:
            message = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB"
            raise InputError(Fault(name, message, "Remove the sheets that are not needed, or save the table as CSV."))
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        reader.read()
        self._book = reader.wb
        self.sheets = [sheet.title for sheet in self._book.worksheets]
        self.hidden = {sheet.title for sheet in self._book.worksheets if sheet.sheet_state != "visible"}

    def _xml(self, sheet: str) -> bytes:
        # openpyxl's streaming mode tells neither of merged cells nor of formulas that lack a result.
        return self._archive.read(self._book[sheet]._worksheet_path)

    def rows(self, sheet: str, name: str) -> Iterator[list[Cell]]:
        from openpyxl.utils import column_index_from_string

        xml = self._xml(sheet)
        check_size(
            name, rows=xml.count(b"</row>") - 1 if xml.count(b"</c>") > _EXCEL_ROWS // 2 else 0, cells=xml.count(b"<c ")
        )
        formulas = _UNCALCULATED.findall(xml) if b"<f" in xml else []
        uncalculated = {(int(row), column_index_from_string(column.decode())) for column, row in formulas}
        del xml
        self._book[sheet].reset_dimensions()  # Other programs often declare a wrong size.
        for number, line in enumerate(self._book[sheet].iter_rows(), 1):
            yield [
                self._cell(cell)
                if cell.value is not None
                else Unreadable("a formula that was never calculated")
                if (number, column) in uncalculated
                else ""
                for column, cell in enumerate(line, 1)
            ]

    def _cell(self, cell: Any) -> Cell:
        value = cell.value
        if cell.data_type == "e":
            return Unreadable(f"the error {value}")
        if isinstance(value, str):
            return tidy(
                re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value) if "_x" in value else value
            )
        if isinstance(value, time):
            return datetime.combine(datetime.min, value) - datetime.min
        if isinstance(value, datetime) and _shows_time_only(cell.number_format):
            from openpyxl.utils.datetime import to_excel

            return timedelta(days=to_excel(value, self._book.epoch))
        if isinstance(value, int | float) and not isinstance(value, bool):
            return _number_cell(value, cell.number_format)
        kept: Cell = value
        return kept

    def merged(self, sheet: str) -> list[tuple[int, int, int]]:
        from openpyxl.utils import column_index_from_string

        found = _MERGED.findall(self._xml(sheet))
        return [(column_index_from_string(column.decode()) - 1, int(first), int(last)) for column, first, last in found]


class _Xls:
    def __init__(self, content: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheets = self._book.sheet_names()
        self.hidden = {sheet.name for sheet in self._book.sheets() if sheet.visibility}

    def rows(self, sheet: str, name: str) -> Iterator[list[Cell]]:
        for line in self._book.sheet_by_name(sheet).get_rows():
            yield [self._cell(cell) for cell in line]

    def _cell(self, cell: Any) -> Cell:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value, '')}")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if isinstance(cell.value, str):
            return tidy(cell.value)
        number_format = self._book.format_map[self._book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype != xlrd.XL_CELL_DATE:
            return _number_cell(cell.value, number_format)
        if _shows_time_only(number_format):
            return timedelta(seconds=round(cell.value * 86_400))
        moment: datetime = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return moment

    def merged(self, sheet: str) -> list[tuple[int, int, int]]:
        return [(column, top + 1, bottom) for top, bottom, column, _ in self._book.sheet_by_name(sheet).merged_cells]
