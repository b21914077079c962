"""A table of plain values, and its CSV form."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain

from maintplan.reading.values.formulas import guard_formula

Cell = str | int | float | date | None

_NEEDS_QUOTES = re.compile('[,"\r\n]')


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
    header = map(_field, table.columns)
    rows = zip(*map(_fields, table.columns.values()), strict=True)
    # A row of one empty cell is quoted, or it would be an empty line.
    text = "".join([(",".join(row) or '""') + "\r\n" for row in chain([header], rows)])
    # Excel misreads other alphabets without the byte-order mark; plain readers are spared it where it is not needed.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _fields(cells: Sequence[Cell]) -> Iterable[str]:
    """A column as CSV. Columns repeat themselves, so each distinct value is written out once."""
    if {int, float} <= set(map(type, cells)):  # 1 and 1.0 would count as one value
        return map(_field, cells)
    fields = {cell: _field(cell) for cell in set(cells)}
    return map(fields.__getitem__, cells)


def _field(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = guard_formula(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
