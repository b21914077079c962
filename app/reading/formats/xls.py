"""The cells of a workbook in the old binary format, .xls."""

import io
import re
import struct
from collections.abc import Iterator
from typing import Any

from maintplan.reading.formats.number_formats import number_reader
from maintplan.reading.values.cells import Cell, MergedCells, SheetLayout, Unreadable, check_size, tidy

_RECORD = struct.Struct("<4H")  # its kind and length, and of a cell also the row and column
_ONE_VALUE = frozenset((0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E))
_RUN_OF_NUMBERS = 0x00BD
_END_OF_SHEET = 0x000A
# A row's texts and numbers, and the column of the last. Passing these over in one step halves the time.
_REST_OF_ROW = re.compile(
    rb"(?=.{4}(..))(?:(?:\xfd\x00|\x7e\x02)\x0a\x00\1(..).{6}|\x03\x02\x0e\x00\1(..).{10})+", re.DOTALL
)


class Xls:
    """The sheets of an Excel 97 workbook, read from its bytes."""

    def __init__(self, content: bytes) -> None:
        import xlrd

        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
        self._book = book
        self.sheets: list[str] = book.sheet_names()
        # xlrd's public way to these parses each sheet, which takes many seconds for one that is past the limit.
        self.hidden = {sheet for sheet, hidden in zip(self.sheets, book._sheet_visibility, strict=True) if hidden}
        self._starts = dict(zip(self.sheets, book._sh_abs_posn, strict=True))
        self.from_1904 = bool(book.datemode)
        struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
        self._struck_styles = {number for number, style in enumerate(book.xf_list) if style.font_index in struck_fonts}
        self._number_readers = [
            number_reader(style.format_key, book.format_map[style.format_key].format_str, self.from_1904)
            for style in book.xf_list
        ]

    def rows(self, sheet: str, name: str, layout: SheetLayout) -> Iterator[tuple[int, list[Cell]]]:
        """Each row with its number. What else the sheet shows is added to `layout`."""
        if not self._book.sheet_loaded(sheet):
            check_size(name, cells=_count_cells(self._book.mem, self._starts[sheet]))
        cells = self._book.sheet_by_name(sheet)
        layout.marks |= {row + 1: "hidden" for row, info in cells.rowinfo_map.items() if info.hidden}
        layout.merged += [
            MergedCells(column, top + 1, bottom, right - 1) for top, bottom, column, right in cells.merged_cells
        ]
        for number, line in enumerate(cells.get_rows(), 1):
            row = [self._cell(cell) for cell in line]
            if self._struck_styles and any(cell.value != "" and cell.xf_index in self._struck_styles for cell in line):
                layout.marks[number] = "struck through"
            while row and row[-1] == "":
                row.pop()
            yield number, row

    def _cell(self, cell: Any) -> Cell:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value, '')}")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if isinstance(cell.value, str):
            return tidy(cell.value)
        value: Cell = self._number_readers[cell.xf_index](float(cell.value))
        return value


def _count_cells(stream: bytes, position: int) -> int:
    """Up to each row's last value, from the heads of the sheet's records alone."""
    last_columns = [-1] * 2**16
    head = _RECORD.unpack_from
    end = len(stream) - _RECORD.size
    while position <= end:
        kind, length, row, column = head(stream, position)
        if kind in _ONE_VALUE:
            if last_columns[row] < 0 and (run := _REST_OF_ROW.match(stream, position)):
                position = run.end()
                last_columns[row] = int.from_bytes(run[run.lastindex or 0], "little")
                continue
            last_columns[row] = column
        elif kind == _RUN_OF_NUMBERS:
            last_columns[row] = column + length // 6 - 2
        elif kind == _END_OF_SHEET:
            break
        position += 4 + length
    return sum(last_columns) + len(last_columns)
