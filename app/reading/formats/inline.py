"""Tables that come as Python values: a list of rows, or a DataFrame."""

import math
import numbers
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.cells import Cell, Grid, Unreadable, WrittenNumber, check_size, tidy
from maintplan.reading.values.headers import Roles


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str):
        return tidy(str(value))
    if isinstance(value, bool | WrittenNumber | date | timedelta):
        return value if value == value else ""  # pandas' NaT is a date that differs from itself.
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) < 1e300 else Unreadable("a number that is too large")
    if isinstance(value, numbers.Real | Decimal):
        return "" if math.isnan(value) else float(value)  # NaN is how pandas marks an empty cell.
    if isinstance(value, time):
        return datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        scalar: Any = value
        return _cell((scalar.astype("datetime64[s]") if scalar.dtype.kind == "M" else scalar).item())
    if isinstance(value, list):
        return Unreadable('a list where one value is needed (several names go in one text, as in "C, heavy")')
    return Unreadable(f"a {type(value).__name__} where one value is needed")


def list_grid(rows: Sequence[object], name: str, roles: Roles) -> tuple[list[str], Grid]:
    """Rows as mappings from header to value, or as plain values of the first role."""
    check_size(name, rows=len(rows))
    single = roles.names[:1] if len(roles.required) <= 1 else []
    records: list[Mapping[object, object]] = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping) and (not single or isinstance(row, list | tuple)):
            example = ", ".join(f"{role}: ..." for role in roles.required or roles.names[:2])
            raise InputError(
                Fault(f"{name}, row {number}", "a row must name its values", f"Write it as {{{example}}}.")
            )
        records.append(row if isinstance(row, Mapping) else {single[0]: row})
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_size(name, columns=len(keys), cells=len(keys) * len(records))
    body = [[_cell(record.get(key)) for key in keys] for record in records]
    headers = [tidy(str(key)) for key in keys] if rows else [roles.columns.get(role, role) for role in roles.names]
    return headers, Grid(name, body, list(range(1, len(body) + 1)))


def frame_grid(frame: Any, name: str) -> tuple[list[str], Grid]:
    """A named index counts as a column."""
    check_size(name, rows=len(frame), columns=len(frame.columns), cells=frame.size)
    if levels := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(levels)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = {number: [_cell(value) for value in row] for number, row in enumerate(values, 1)}
    rows = {number: row for number, row in rows.items() if any(cell != "" for cell in row)}
    return [tidy(str(header)) for header in frame.columns], Grid(name, list(rows.values()), list(rows))
