"""A table of plain values, and its CSV form."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from maintplan.reading.formulas import guard_formula

Cell = str | int | float | date | None


@dataclass(frozen=True)
class OutputTable:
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
    columns = []
    for cells in table.columns.values():
        texts = {cell: guard_formula(cell) for cell in set(cells) if isinstance(cell, str)}
        columns.append([texts.get(cell, cell) for cell in cells] if texts else cells)  # type: ignore[arg-type]
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(guard_formula, table.columns))
    writer.writerows(zip(*columns, strict=True))
    text = buffer.getvalue()
    # Excel misreads other alphabets without the byte-order mark; plain readers are spared it where it is not needed.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
