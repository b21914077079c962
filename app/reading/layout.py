"""Telling a table's rows from what people put around them: titles, units, totals and repeated headers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from maintplan.models.errors import Fault, InputError
from maintplan.reading.cells import Cell, Grid, cell_text, check_size, quoted
from maintplan.reading.headers import Roles, find_header
from maintplan.reading.numbers import readings
from maintplan.reading.options import ReadingOptions
from maintplan.reading.table import FAULTS_PER_COLUMN, Table

_TOTAL = re.compile(r"(?:(?:grand )?totals?|sum|summe|gesamt|итого|всего):?", re.IGNORECASE)
_RULE = re.compile(r"[-–—=+:` ]*")  # a drawn line, or the fence around pasted text
_UNIT = re.compile(r"[(\[]?(?:-|h|hrs?|hours|fh|fc|cycles|days|h/day|fh/day|fc/day|usd|eur|[$€]|ч|часы)?[)\]]?", re.I)


def table_of(grid: Grid, roles: Roles, options: ReadingOptions) -> Table:
    """The table under the grid's header. Any row that is left out but might be data gets a warning."""
    if not grid.rows:
        raise InputError(Fault(grid.name, "the table is empty", "It needs a header row, and a row for each entry."))
    check_size(grid.name, columns=max(map(len, grid.rows)))
    start = find_header(grid.rows, roles)
    header = grid.rows[start]
    kept = [index for index in range(start + 1, len(grid.rows)) if not _is_decoration(grid.rows[index], header)]
    check_size(grid.name, rows=len(kept))
    warnings = list(grid.warnings)
    for end, is_no_entry, what in ((0, _is_units, "units"), (-1, _is_total, "a total")):
        if len(kept) > 1 and is_no_entry(grid.rows[kept[end]]):
            warnings.append(f"{grid.name}, row {grid.row_numbers[kept.pop(end)]}: taken for {what}, and left out.")
    rows, numbers = [grid.rows[index] for index in kept], [grid.row_numbers[index] for index in kept]
    body = replace(grid, rows=rows, row_numbers=numbers, warnings=warnings)
    table = Table(body, [" ".join(cell_text(cell).split()) for cell in header], roles, options)
    if grid.separator and rows:
        _check_row_lengths(table, body)
    return table


def _is_decoration(row: Sequence[Cell], header: Sequence[Cell]) -> bool:
    for cell in row:
        if not isinstance(cell, str) or not _RULE.fullmatch(cell):
            return row == header
    return True


def _is_units(row: Sequence[Cell]) -> bool:
    return all(isinstance(cell, str) and _UNIT.fullmatch(cell) for cell in row) and any(row[1:])


def _is_total(row: Sequence[Cell]) -> bool:
    label, *rest = (cell_text(cell) for cell in row if cell != "")
    return bool(_TOTAL.fullmatch(label)) and all(map(readings, rest))


def _check_row_lengths(table: Table, body: Grid) -> None:
    """A bare separator inside a value shifts every cell after it, so such a table cannot be trusted."""
    width, usual = len(table.headers), max(len(table.headers), min(map(len, body.rows)))

    def is_shifted(row: list[Cell]) -> bool:
        # 12,5 before an empty last cell pushes out nothing but that empty cell.
        split_number = body.separator == "," and re.search(r"(?:^|,)\d+,\d+,", ",".join(map(str, row)))
        return any(row[width:]) or (len(row) > usual and bool(split_number))

    mend = f"Put quotes around any value that holds {quoted(body.separator)}, or name the extra column."
    shifted = [index for index, row in enumerate(body.rows) if len(row) > width and is_shifted(row)]
    for index in shifted[:FAULTS_PER_COLUMN]:
        table.complain(index, None, f"the row has {len(body.rows[index])} cells, but the header has {width}", mend)
    table.raise_faults()
    if len(body.rows[-1]) < width <= min(map(len, body.rows[:-1]), default=0):
        table.warnings.append(f"{table.place(len(table) - 1)}: the last row is short of cells. Is the file cut off?")
