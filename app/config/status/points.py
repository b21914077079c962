"""Cells that give a point in several units at once, such as "15 Mar 2027 / 50200 FH" or "30 DY, -12 FC"."""

import re
from collections.abc import Mapping
from datetime import date
from typing import TypeVar

import numpy as np

from maintplan.config.context import Context
from maintplan.models.curves import Floats
from maintplan.reading import Table
from maintplan.reading.values.cells import Cell, CellError, quoted, shown_text
from maintplan.reading.values.dates import orders_shown, to_datetime
from maintplan.reading.values.numbers import decimal_marks_shown, to_number

Choice = TypeVar("Choice")

_BETWEEN = re.compile(
    r"\s*(?:[;|\n]|\s/\s|\sor\s"
    r"|(?<=[^\W\d])/(?=[-−\d][\d.,:]* *[^\W\d])"  # as in 200FH/30DY, but not in 15/Mar/2027
    r"|,\s+(?!\d{4}\b(?![.,:]\d| *[^\W\d])))\s*",  # not before a year, as in March 15, 2027
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"(?P<number>[-−+]?\d[\d.,:' ]*?) *(?P<unit>[^\W\d][^\d]*)")
_NOTHING = frozenset(("", "-", "--", "–", "—", "n/a", "na", "none"))
_DAYS_IN = {"days": 1, "weeks": 7}


def read_points(context: Context, table: Table, role: str, counters: tuple[str, ...]) -> Mapping[str, Floats] | None:
    """Read a column whose cells name their own units.

    Args:
        context: Takes the faults, and knows the units.
        table: The table.
        role: `remaining`, whose days are an amount; or `next_due` or `last_done`, whose days are a date.
        counters: The problem's counters.

    Returns:
        By counter, each row's value, with a date as its ordinal and NaN for none. None if the table has no such column,
        or if that holds plain dates.
    """
    if role not in table.roles.names or not table.has(role):
        return None
    cells = table.cells(role)
    parts = {cell: _parts(context, cell) for cell in set(cells)}
    if role != "remaining" and not any(unit for found in parts.values() for _, unit in found):
        return None
    numbers = {text for found in parts.values() for text, unit in found if unit}
    dates = {text for found in parts.values() for text, unit in found if not unit}
    decimal = table.options.decimal or _only(decimal_marks_shown(numbers))
    order = table.options.date_order or _only(orders_shown(dates))

    def value(text: Cell, unit: str | None) -> tuple[str, float]:
        if unit is None and role != "remaining" and (isinstance(text, date) or not _is_number(text)):
            return "days", to_datetime(text, order).toordinal()
        if unit is None and not _is_number(text):
            mend = "Write it as in '200 FH, 30 DY', with a minus sign for work that is overdue."
            raise CellError(f"{quoted(text)} is not a number with its unit", mend)
        if unit is None:
            raise CellError(f"{quoted(text)} has no unit", "Add FH, FC or DY, or give each unit its own column.")
        is_count = unit in counters and unit != "days"
        # A count of months or years is rounded, and so does not say which day is meant.
        if not is_count and (role != "remaining" or unit not in _DAYS_IN):
            wanted = "days" if role == "remaining" else "a date"
            raise CellError(f"{unit.replace('_', ' ')} cannot stand here", f"Give {wanted}, or a counter of the fleet.")
        # Only hours have parts, so in any other count a mark before three digits parts the thousands.
        is_whole = not unit.endswith("hours") and re.fullmatch(r"[-+]?\d{1,3}(?:[.,]\d{3})+", str(text))
        amount = to_number(re.sub("[.,]", "", str(text)) if is_whole else text, decimal)
        return (unit, amount) if is_count else ("days", amount * _DAYS_IN[unit])

    points: dict[Cell, list[float]] = {}
    errors: dict[Cell, CellError] = {}
    for cell, found in parts.items():
        stated: dict[str, float] = {}
        try:
            stated = dict(value(*part) for part in found)
            if len(stated) < len(found):
                raise CellError(f"{quoted(cell)} has two values in one unit", "Keep one.")
        except CellError as error:
            errors[cell] = error
        points[cell] = [stated.get(counter, np.nan) for counter in counters]
    bad_rows = [row for row, cell in enumerate(cells) if cell in errors] if errors else []
    table.complain_of_cells(role, [(row, errors[cells[row]]) for row in bad_rows])
    by_row = np.array(list(map(points.__getitem__, cells))).reshape(len(cells), len(counters))
    return dict(zip(counters, by_row.T, strict=True))


def _parts(context: Context, cell: Cell) -> list[tuple[Cell, str | None]]:
    """Each value of a cell, with the unit that it names."""
    if isinstance(cell, date):
        return [(cell, None)]
    found: list[tuple[Cell, str | None]] = []
    for text in _BETWEEN.split(shown_text(cell)):
        match = _AMOUNT.fullmatch(text)
        if match and (unit := context.vocabulary.unit_of(match["unit"].strip())):
            found.append((match["number"].replace("−", "-"), unit))
        elif text.lower() not in _NOTHING:
            found.append((text, None))
    return found


def _only(choices: set[Choice]) -> Choice | None:
    return next(iter(choices)) if len(choices) == 1 else None


def _is_number(text: Cell) -> bool:
    return re.fullmatch(r"[-+]?\d+(?:[.,]\d+)?", str(text)) is not None
