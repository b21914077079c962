"""A table of plain values, and its CSV form."""

import codecs
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self, overload

import numpy as np
from numpy.typing import NDArray

from maintplan.reading.values.formulas import guard_formula

Cell = str | int | float | date | None

_NEEDS_QUOTES = re.compile('[,"\r\n]')
_ROWS_AT_ONCE = 8_192


@dataclass(frozen=True, eq=False)
class Coded(Sequence[Cell]):
    """A column as its few values, and the position of each cell's among them.

    A large plan has millions of cells, and few distinct ones. Each of those is then worked out and written only once.
    """

    values: Sequence[Cell]
    codes: NDArray[np.intp]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> Self:
        """Any column in this form."""
        if isinstance(cells, cls):
            return cells
        values = list(dict.fromkeys(cells))
        has_numbers = any(isinstance(value, int | float) for value in values)
        if has_numbers and {int, float} <= set(map(type, cells)):  # 1 and 1.0 would count as one value
            return cls(cells, np.arange(len(cells)))
        positions = {value: position for position, value in enumerate(values)}
        return cls(values, np.fromiter(map(positions.__getitem__, cells), np.intp, len(cells)))

    @classmethod
    def of_numbers(cls, numbers: NDArray[np.float64], decimals: int) -> Self:
        """Rounded numbers, with an empty cell for each that is not finite."""
        values, codes = np.unique(np.round(numbers, decimals), return_inverse=True)
        return cls([finite(value) for value in values.tolist()], codes)

    def at(self, rows: NDArray[np.intp]) -> Self:
        """The cells of these rows."""
        return type(self)(self.values, self.codes[rows])

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[Cell]:
        return map(self.values.__getitem__, self.codes.tolist())

    @overload
    def __getitem__(self, index: int) -> Cell: ...

    @overload
    def __getitem__(self, index: slice) -> Self: ...

    def __getitem__(self, index: int | slice) -> "Cell | Self":
        if isinstance(index, slice):
            return type(self)(self.values, self.codes[index])
        return self.values[int(self.codes[index])]


@dataclass(frozen=True)
class OutputTable:
    """A table to be written, as its columns by header."""

    columns: Mapping[str, Sequence[Cell]]
    shares: frozenset[str] = frozenset()  # the columns that people read as percentages

    @classmethod
    def from_rows(
        cls, names: Sequence[str], rows: Iterable[Sequence[Cell]], shares: Iterable[str] = ()
    ) -> "OutputTable":
        columns = list(zip(*rows, strict=True)) or [() for _ in names]
        return cls(dict(zip(names, map(list, columns), strict=True)), frozenset(shares))

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def rows(self) -> Iterable[tuple[Cell, ...]]:
        return zip(*self.columns.values(), strict=True)


def finite(value: float | None) -> float | None:
    """JSON and Excel have no NaN and no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def csv_bytes(table: OutputTable) -> bytes:
    """UTF-8, with ISO dates. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    header = ",".join(map(_field, table.columns)) + "\r\n"
    ends = [","] * (len(table.columns) - 1) + ["\r\n"]
    empty = '""' if len(table.columns) == 1 else ""  # A row of one empty cell would be an empty line.
    columns = [Coded.of(cells) for cells in table.columns.values()]
    fields = [
        Coded([(_field(value) or empty) + end for value in column.values], column.codes)
        for column, end in zip(columns, ends, strict=True)
    ]
    blocks = [block.encode(errors="replace") for block in (header, *joined_rows(fields))]
    # Excel misreads other alphabets without the byte-order mark; plain readers are spared it where it is not needed.
    return b"".join([b"" if all(block.isascii() for block in blocks) else codecs.BOM_UTF8, *blocks])


def joined_rows(columns: Sequence[Coded]) -> Iterator[str]:
    """The cells of columns of text, row by row with nothing between them, in blocks of a few thousand rows."""
    texts = np.array([text for column in columns for text in column.values], dtype=object)
    offsets = np.cumsum([0, *(len(column.values) for column in columns[:-1])])
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        codes = np.column_stack([column.codes[first : first + _ROWS_AT_ONCE] for column in columns]) + offsets
        yield "".join(texts[codes.ravel()].tolist())


def _field(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = guard_formula(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
