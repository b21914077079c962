"""What a cell can hold, and its text."""

import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple, TypeAlias

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from maintplan.reading.values.options import DecimalMark

# An empty cell is "". Only workbooks, DataFrames and inline rows hold anything but text.
Cell: TypeAlias = str | int | float | date | timedelta

FILL_IN = "FILL IN"  # what a new project says where only the user knows the value

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad")) | dict.fromkeys(
    map(ord, "\u00a0\u202f"), " "
)


class WrittenNumber(float):
    """A number that remembers its spelling, since `1.10` and `007` may turn out to be IDs."""

    text: str

    @classmethod
    def of(cls, value: float, text: str) -> "WrittenNumber":
        number = cls(value)
        number.text = text
        return number


class NumberWithUnit(float):
    """A number whose cell's format shows a word beside it, as in `30 days`."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "NumberWithUnit":
        number = cls(value)
        number.unit = unit
        return number


class Unreadable(str):
    """A cell with no usable value, such as a spreadsheet error. The text says what is there instead."""


class CellError(ValueError):
    """A value is not of the kind that was asked for."""

    def __init__(self, message: str, mend: str = "") -> None:
        super().__init__(str(Fault("", message, mend)).rstrip("."))
        self.message = message
        self.mend = mend


class Ambiguous(CellError):
    """A value has two readings, and a setting would settle it."""


class MergedCells(NamedTuple):
    """Cells of a sheet that are shown as one."""

    column: int  # the leftmost, from 0
    first_row: int  # from 1
    last_row: int
    last_column: int


Mark = Literal["struck through", "hidden", "hidden by a filter"]


@dataclass
class SheetLayout:
    """What a sheet shows beside its values. It is whole once the last row has been read."""

    merged: list[MergedCells] = field(default_factory=list)
    marks: dict[int, Mark] = field(default_factory=dict)  # by the number of a row


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of one sheet or file, before the header is known."""

    name: str
    rows: list[list[Cell]]
    row_numbers: list[int]  # as the user's editor shows them
    usual_decimal: DecimalMark | None = "."  # what 1.234 means here when nothing else tells
    separator: str = ""  # of a text file, where a value might hold it too
    warnings: list[str] = field(default_factory=list)
    marks: dict[int, Mark] = field(default_factory=dict)  # by the number of a row
    merged: list[MergedCells] = field(default_factory=list)
    from_1904: bool = False  # whether the workbook counts its days from 1904
    encoding_fault: Fault | None = None  # of any cell that is not ASCII, where the encoding is unclear


def tidy(text: str) -> str:
    """The text without stray or invisible spaces, and with one spelling for accents and line ends."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).encode("utf-8", "replace").decode()
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.strip()


def cell_text(cell: Cell) -> str:
    """A cell as text, as near as can be to how it was typed."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, WrittenNumber):
        return cell.text
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(cell)


def shown_text(cell: Cell) -> str:
    """A cell as text, with the unit that its format shows."""
    return f"{cell_text(cell)} {cell.unit}" if isinstance(cell, NumberWithUnit) else cell_text(cell)


def as_text(value: object) -> object:
    """A name or ID as it was typed. Anything that is no single value is left for the caller to refuse."""
    return tidy(cell_text(value)) if isinstance(value, str | int | float | date) else value


def quoted(cell: Cell) -> str:
    """The cell as a message shows it."""
    text = cell_text(cell).replace("\n", " ")
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def check_size(name: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Raise an `InputError` if the table of this name is over a size limit."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                Fault(name, f"the table is over the limit of {limit:,} {what}", "Leave out what is not needed.")
            )
