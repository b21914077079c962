"""Headers in two rows, such as a band "Next due" over the columns "FH", "FC" and "Date"."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.cells import Cell, Grid, cell_text, quoted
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
        if top < 0 or top + 1 >= len(grid.rows):
            continue
        upper, lower = grid.rows[top : top + 2]
        if not all(isinstance(cell, str) for cell in (*upper, *lower)):
            continue
        labels = list(map(cell_text, upper))
        texts = list(map(cell_text, lower))
        number = grid.row_numbers[top]
        ends = {
            each.column: each.last_column
            for each in grid.merged
            if each.first_row == number and each.last_column > each.column
        }
        is_next = grid.row_numbers[top + 1] == number + 1
        if joined := _joined(labels, texts, ends, roles, is_below=top == found, is_next=is_next):
            if not ends:
                _refuse_centred_labels(f"{grid.name}, row {number}", labels, texts, joined, roles)
            return top, top + 1, joined
    return None


def _refuse_centred_labels(
    place: str, upper: Sequence[str], lower: Sequence[str], header: Sequence[Cell], roles: Roles
) -> None:
    """A unit just left of a band's label may belong to that band, and then no band begins where it seems to."""
    for column, (text, label) in enumerate(zip(lower[:-1], upper[1:], strict=False)):
        is_bare = (
            header[column] == text and _is_unit(text, roles) and roles.vocabulary and roles.vocabulary.role_of(text)
        )
        if is_bare and label and _is_unit(lower[column + 1], roles):
            message = f"it is not clear whether {quoted(label)} also stands over {quoted(text)}"
            raise InputError(
                Fault(place, message, "Put each label over the first of its columns, or use one header row.")
            )


def _joined(
    upper: Sequence[str], lower: Sequence[str], ends: Mapping[int, int], roles: Roles, *, is_below: bool, is_next: bool
) -> list[Cell] | None:
    """A band is as wide as its merged cells. Unmerged, it reaches to the next label or a header that is no unit."""
    if is_below and any(re.search(r"\d", text) for text in lower):
        return None  # the first entry
    # A title or a line such as "Printed: 4 Jan" may happen to stand over a unit.
    is_plain = is_next and not any(re.search(r"[\d:]", text) for text in upper)
    header: list[Cell] = []
    band = ""
    end = 0
    is_banded = False
    for column, (label, text) in enumerate(zip_longest(upper, lower, fillvalue="")):
        is_unit = _is_unit(text, roles)
        if not re.search(r"\w", text) or label == text:
            header.append(label)
            band = ""
            continue
        end = ends.get(column, len(lower)) if label else end
        band = label or (band if column <= end else "")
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
