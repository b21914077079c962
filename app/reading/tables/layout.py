"""Telling a table's rows from what people put around them: titles, units, totals and repeated headers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from maintplan.models.errors import Fault, InputError
from maintplan.reading.tables.bands import header_in_two_rows
from maintplan.reading.tables.table import FAULTS_PER_COLUMN, Table
from maintplan.reading.values.cells import Cell, Grid, cell_text, check_size, quoted
from maintplan.reading.values.headers import Roles, find_header
from maintplan.reading.values.numbers import readings
from maintplan.reading.values.options import ReadingOptions

_TOTAL = re.compile(r"(?:(?:grand |sub[- ]?)?totals?|sum|summe|gesamt|итого|всего):?", re.IGNORECASE)
_RULE = re.compile(r"[-–—=+:` ]*")  # a drawn line, or the fence around pasted text
_UNIT = re.compile(r"[(\[]?(?:-|h|hrs?|hours|fh|fc|cycles|days|h/day|fh/day|fc/day|usd|eur|[$€]|ч|часы)?[)\]]?", re.I)


def table_of(grid: Grid, roles: Roles, options: ReadingOptions) -> Table:
    """The table under the grid's header. Any row that is left out but might be data gets a warning."""
    if not grid.rows:
        raise InputError(Fault(grid.name, "the table is empty", "It needs a header row, and a row for each entry."))
    check_size(grid.name, columns=max(map(len, grid.rows)))
    start = find_header(grid.rows, roles)
    top, start, header = header_in_two_rows(grid, start, roles) or (start, start, grid.rows[start])
    repeated = grid.rows[top : start + 1]
    # Only a row that starts like the header, a drawn line or a total needs a closer look.
    starts = {row[0] for row in grid.rows}
    unusual: set[Cell] = {
        cell for cell in starts if isinstance(cell, str) and (_RULE.fullmatch(cell) or _TOTAL.fullmatch(cell))
    }
    unusual.update(row[0] for row in repeated)
    doubtful = [index for index, row in enumerate(grid.rows) if row[0] in unusual and index > start]
    decorations = {index for index in doubtful if _is_decoration(grid.rows[index], repeated)}
    kept = [index for index in range(start + 1, len(grid.rows)) if index not in decorations]
    check_size(grid.name, rows=len(kept))
    warnings = list(grid.warnings)
    if len(kept) > 1 and _is_units(grid.rows[kept[0]]):
        warnings.append(f"{grid.name}, row {grid.row_numbers[kept.pop(0)]}: taken for units, and left out.")
    totals = {
        index for index in set(doubtful).intersection(kept) if _is_total(grid.rows[index], is_last=index == kept[-1])
    }
    if 0 < len(totals) < len(kept):
        kept = [index for index in kept if index not in totals]
        warnings.append(f"{_rows_named(grid, sorted(totals))}: taken for a total, and left out.")
    rows = [grid.rows[index] for index in kept]
    numbers = [grid.row_numbers[index] for index in kept]
    body = replace(grid, rows=rows, row_numbers=numbers, warnings=warnings)
    table = Table(body, [" ".join(cell_text(cell).split()) for cell in header], roles, options)
    table.titles = grid.rows[:top]
    table.header_row = grid.row_numbers[start]
    table.last_row = grid.row_numbers[-1]
    if grid.separator and rows:
        _check_row_lengths(table, body)
    _check_rows_above(table, grid, top, roles)
    _warn_of_unnamed_column(table, body)
    return table


def _rows_named(grid: Grid, indices: Sequence[int]) -> str:
    others = f" and {len(indices) - 1:,} more" if len(indices) > 1 else ""
    return f"{grid.name}, row {grid.row_numbers[indices[0]]}{others}"


def _is_decoration(row: Sequence[Cell], headers: Sequence[Sequence[Cell]]) -> bool:
    for cell in row:
        if not isinstance(cell, str) or not _RULE.fullmatch(cell):
            return row in headers
    return True


def _is_units(row: Sequence[Cell]) -> bool:
    return all(isinstance(cell, str) and _UNIT.fullmatch(cell) for cell in row) and any(row[1:])


def _is_total(row: Sequence[Cell], *, is_last: bool) -> bool:
    label = row[0] or next(filter(None, row), "")
    if not isinstance(label, str) or not _TOTAL.fullmatch(label):
        return False
    if label.lower() == "sum" and not is_last:  # Among the entries it is more likely a registration.
        return False
    return all(readings(cell_text(cell)) for cell in row[row.index(label) + 1 :] if cell != "")


def _check_rows_above(table: Table, grid: Grid, start: int, roles: Roles) -> None:
    """Sorting a table together with its header leaves entries above it, where they would pass for titles."""
    needed = {table.headers.index(table.header(role)) for role in roles.required}
    fewest = min(3, sum(map(bool, table.headers)))

    def is_entry(row: Sequence[Cell]) -> bool:
        filled = {column: cell_text(cell) for column, cell in enumerate(row) if cell != ""}
        return needed <= filled.keys() and len(filled) >= fewest and any(text[0].isdigit() for text in filled.values())

    if entries := [index for index in range(start) if is_entry(grid.rows[index])]:
        place = _rows_named(grid, entries)
        mend = "If it is an entry, move the header above it."
        if not len(table):
            raise InputError(Fault(place, "this stands above the header, and nothing stands below", mend))
        table.warnings.append(f"{place}: above the header, and left out. {mend}")


def _warn_of_unnamed_column(table: Table, body: Grid) -> None:
    """Columns before the first header are passed over, since exports number their rows there."""
    named = [column for column, header in enumerate(table.headers) if header]
    width = max(map(len, body.rows), default=0)
    unnamed = sorted(set(range(min(named, default=width), width)).difference(named))
    for index, row in enumerate(body.rows if unnamed else ()):
        if stray := [row[column] for column in unnamed if column < len(row) and row[column] != ""]:
            message = f"{quoted(stray[0])} has no header, so its column is not read"
            if table.options.strict:
                table.complain(index, None, message, "Give the column a header, or remove it.")
            else:
                table.warnings.append(f"{table.place(index)}: {message}.")
            return


def _check_row_lengths(table: Table, body: Grid) -> None:
    """A bare separator inside a value shifts every cell after it, so such a table cannot be trusted."""
    width = len(table.headers)
    usual = max(len(table.headers), min(map(len, body.rows)))
    named = max((column for column, header in enumerate(table.headers, 1) if header), default=width)

    def is_shifted(row: list[Cell]) -> bool:
        if any(row[width:]):
            return True
        # 12,5 may push out only an empty last cell, or a number into a column that a spreadsheet has since padded.
        pushed = len(row) > usual or str(row[named]).isdigit()
        return pushed and body.separator == "," and bool(re.search(r"(?:^|,)\d+,\d+,", ",".join(map(str, [*row, ""]))))

    mend = f"Put quotes around any value that holds {quoted(body.separator)}, or name the extra column."
    shifted = [index for index, row in enumerate(body.rows) if len(row) > named and is_shifted(row)]
    for index in shifted[:FAULTS_PER_COLUMN]:
        table.complain(index, None, f"the row has {len(body.rows[index])} cells, but the header has {named}", mend)
    if body.separator == " ":
        gaps = [index for index, row in enumerate(body.rows) if sum(map(bool, row)) < sum(map(bool, table.headers))]
        for index in gaps[:FAULTS_PER_COLUMN]:
            table.complain(index, None, "a cell is missing, and spaces do not show which", "Save the table as CSV.")
    table.raise_faults()
    if len(body.rows[-1]) < width <= min(map(len, body.rows[:-1]), default=0):
        table.warnings.append(f"{table.place(len(table) - 1)}: the last row is short of cells. Is the file cut off?")
