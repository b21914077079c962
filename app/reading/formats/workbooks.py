"""Excel workbooks, .xlsx and .xls, told apart by their content."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from maintplan.models.errors import Fault, InputError
from maintplan.reading.formats.xls import Xls
from maintplan.reading.formats.xlsx import Xlsx
from maintplan.reading.values.cells import Cell, Grid, MergedCells, SheetLayout, check_size
from maintplan.reading.values.limits import MAX_CELLS

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether a file begins as an Excel workbook does, whatever its name."""
    return content.startswith((_ZIP, _OLE))


def is_zipped(content: bytes) -> bool:
    """Whether a workbook is in the newer format, .xlsx."""
    return content.startswith(_ZIP)


class Workbook:
    """The sheets of one workbook, each read when it is asked for."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        with self._damage_reported():
            self._book = Xlsx(content, name) if is_zipped(content) else Xls(content)
        self.sheets = self._book.sheets
        self.hidden = self._book.hidden
        self.from_1904 = self._book.from_1904

    def grid(self, sheet: str, first_rows: int | None = None) -> Grid:
        name = f"{self.name}, sheet {sheet}"
        rows: dict[int, list[Cell]] = {}
        layout = SheetLayout()
        cells = 0
        with self._damage_reported():
            filled = ((number, row) for number, row in self._book.rows(sheet, name, layout) if row)
            for number, row in islice(filled, first_rows):
                cells += len(row)
                if cells > MAX_CELLS:
                    check_size(name, cells=cells)
                rows[number] = row
            _fill_merged(rows, layout.merged)
        # Real numbers are not stored as text, so text such as 1.234 may come from any country.
        return Grid(
            name,
            list(rows.values()),
            list(rows),
            usual_decimal=None,
            marks=layout.marks,
            merged=layout.merged,
            from_1904=self.from_1904,
        )

    def is_blank(self, sheet: str) -> bool:
        """Whether the sheet holds no value at all. One that cannot be read is not blank."""
        try:
            with self._damage_reported():
                return not any(row for _, row in self._book.rows(sheet, sheet, SheetLayout()))
        except InputError:
            return False

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Unpacking and parsing raise almost anything on a damaged file.
            message = "the workbook is damaged, protected by a password, or neither .xlsx nor .xls"
            raise InputError(Fault(self.name, message, "Open it and save it again as .xlsx or CSV.")) from error


def _fill_merged(rows: dict[int, list[Cell]], merged: Iterable[MergedCells]) -> None:
    """A cell merged down a column holds its value for each of those rows."""
    budget = MAX_CELLS
    for column, first, last, _ in merged:
        if column < len(rows.get(first, ())):
            budget -= max(0, last - first) * (column + 1)
            if budget < 0:
                raise ValueError("too many merged cells")
            for row in filter(None, map(rows.get, range(first + 1, last + 1))):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[first][column]
