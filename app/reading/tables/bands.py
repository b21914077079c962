"""Headers in two rows, such as a band "Next due" over the columns "FH", "FC" and "Date"."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from maintplan.reading.values.cells import Cell, Grid, cell_text
from maintplan.reading.values.headers import Roles


def header_in_two_rows(grid: Grid, found: int, roles: Roles) -> tuple[int, int, list[Cell]] | None:
    """Join the header with the row above or below it, where the two are one header.

    Args:
        grid: The rows.
        found: The index of the row that names the most roles.
        roles: The columns that are looked for.

    Returns:
        The indices of the upper and the lower row, and the joined header. None for a header of one row.
    """
    for top in (found - 1, found):
        if top < 0 or top + 1 >= len(grid.rows) or grid.row_numbers[top] + 1 != grid.row_numbers[top + 1]:
            continue
        upper, lower = grid.rows[top : top + 2]
        if not all(isinstance(cell, str) for cell in (*upper, *lower)):
            continue
        if joined := _joined(list(map(cell_text, upper)), list(map(cell_text, lower)), roles, is_below=top == found):
            return top, top + 1, joined
    return None


def _joined(upper: Sequence[str], lower: Sequence[str], roles: Roles, *, is_below: bool) -> list[Cell] | None:
    """A band reaches to the right until the next label, or until a header that is no unit."""
    if is_below and any(re.search(r"\d", text) for text in lower):
        return None  # the first entry
    # A title or a line such as "Printed: 4 Jan" may happen to stand over a unit.
    is_plain = not any(re.search(r"[\d:]", text) for text in upper)
    header: list[Cell] = []
    band = ""
    is_banded = False
    for column, (label, text) in enumerate(zip_longest(upper, lower, fillvalue="")):
        is_unit = _is_unit(text, roles)
        if not re.search(r"\w", text) or label == text:
            header.append(label)
            band = ""
            continue
        band = label or band
        both = f"{band} {text}"
        is_known = bool(band) and roles.score([both]) > 0
        if is_below and label and not is_known and (not is_unit or roles.score([label])):
            header.append(label if is_unit else both)
        elif is_known or (band and is_unit and not _is_title(band, upper)):
            # Under a band that is not understood, a unit must not pass for an interval.
            is_banded |= is_known or (is_plain and column > 0 and not is_below)
            header.append(both)
        else:
            header.append(text)
            band = band if label else ""
    keeps_roles = roles.essential.score(header) >= roles.essential.score(upper if is_below else lower)
    return header if is_banded and (keeps_roles or not is_below) else None


def _is_unit(text: str, roles: Roles) -> bool:
    return roles.vocabulary is not None and roles.vocabulary.unit_of(text.strip("()[] ")) is not None


def _is_title(label: str, upper: Sequence[str]) -> bool:
    return label == upper[0] and not any(upper[1:])
