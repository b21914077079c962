"""Where labels such as 2025-Q3, H1 2025 and Mar-25 lie in time."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS_IN = {"h": 6, "q": 3, "m": 1}
_YEAR = r"(?:fy ?)?(?P<year>(?:19|20)\d\d)"
_SHORT_YEAR = r"(?:fy ?)?(?P<year>(?:19|20)?\d\d)"
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_FORMS = (
    rf"{_YEAR}\W*(?P<kind>[hqmw]?)(?P<number>\d\d?)",
    rf"{_YEAR}\W*{_MONTH}",
    rf"(?P<kind>[hqmw])(?P<number>\d\d?)\W+{_SHORT_YEAR}",
    rf"(?P<number>\d)(?P<kind>[hq])\W*{_SHORT_YEAR}",
    rf"(?P<number>\d\d?)\W+{_YEAR}",
    rf"{_MONTH}\W*{_SHORT_YEAR}",
)


class Places(NamedTuple):
    """Where each period lies in time."""

    numbers: list[int]  # they rise with time
    even: bool  # whether they rise in proportion to it, so that a missing period shows


def places_of(labels: Sequence[str]) -> Places | None:
    """None unless all the labels give a year and the same kind of part of it."""
    parts = [part for label in labels if (part := _part(label))]
    if len(parts) < len(labels) or len({kind for kind, _, _ in parts}) != 1:
        return None
    kind = parts[0][0]
    if not kind and 6 < max(number for _, _, number in parts) <= 12:
        kind = "m"  # lower numbers could count half-years or quarters, and higher ones weeks
    if kind in _MONTHS_IN:
        return Places([12 * year + (number - 1) * _MONTHS_IN[kind] for _, year, number in parts], even=True)
    if kind == "w" and all(1 <= week <= date(year, 12, 28).isocalendar().week for _, year, week in parts):
        return Places([date.fromisocalendar(year, week, 1).toordinal() for _, year, week in parts], even=True)
    return Places([100 * year + number for _, year, number in parts], even=False)


def month_of(label: str) -> date | None:
    """The first day of a month such as 2025-03 or Mar-25, or None if the label is no month."""
    kind, year, number = _part(label) or ("", 0, 0)
    return date(year, number, 1) if kind in ("", "m") and 1 <= number <= 12 else None


def _part(label: str) -> tuple[str, int, int] | None:
    """The kind of period, its year, and its number within that."""
    match = next(filter(None, (re.fullmatch(form, label.lower().replace("_", " ")) for form in _FORMS)), None)
    if match is None:
        return None
    found = match.groupdict()
    year = int(match["year"])
    year += 0 if year > 99 else 1900 if year > 68 else 2000
    if "month" in found:
        return "m", year, _MONTHS.index(found["month"]) + 1
    return found.get("kind", ""), year, int(found["number"])
