"""Numbers as people write them: 1234.5, 1.234,5, 1 234,5, 1'234.5, 20% and hours as 1234:30."""

import math
import re
from collections.abc import Collection, Iterable
from datetime import date, timedelta

from maintplan.reading.values.cells import Ambiguous, Cell, CellError, WrittenNumber, cell_text, quoted
from maintplan.reading.values.options import DecimalMark, setting


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '’\u2009])\d{{3}}(?:(?P=mark)\d{{3}})*"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}" if thousands == "," else "(?!)"
    fraction = rf"(?:[{decimal}]\d*)?"
    # An exponent never follows a thousands mark, so 1.204E+03 has one reading.
    plain = rf"(?:\d+{fraction}|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|(?:{grouped}|{indian}){fraction})", re.ASCII)


_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("", "", ", '’\u2009"),
    ",": str.maketrans(",", ".", ". '’\u2009"),
}
_HOURS = re.compile(r"(\d{1,9}|\d{1,3}(?:[,. ]\d{3}){1,2}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_ONE_GROUP = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_CURRENCY_SIGNS = "$€£₽¥ "
_LONGEST = 80


def readings(text: str) -> dict[DecimalMark, float]:
    """The text's value under each decimal mark that it fits."""
    if len(text) > _LONGEST:
        return {}
    if hours := _HOURS.fullmatch(unsigned := text.removeprefix("-").removeprefix("−")):
        value = int(re.sub(r"\D", "", hours[1])) + int(hours[2]) / 60 + int(hours[3] or 0) / 3600
        value = value if unsigned == text else -value
        return {".": value, ",": value}
    text = text.replace("−", "-").strip(_CURRENCY_SIGNS)
    divisor = 100 if text.endswith("%") else 1
    text = text.removesuffix("%").rstrip()
    return {
        mark: float(text.translate(_TO_PLAIN[mark])) / divisor
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_percentage(value: object) -> bool:
    """Whether the value was written with a percent sign, or stood in a cell formatted as a percentage."""
    text = value.text if isinstance(value, WrittenNumber) else value
    return isinstance(text, str) and text.rstrip().endswith("%")


def decimal_marks_shown(cells: Iterable[Cell]) -> set[DecimalMark]:
    """The marks proven by cells that can be read in one way only."""
    marked = (readings(cell) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    return {mark for values in marked if len(values) == 1 for mark in values}


def decimal_mark_by_grouping(cells: Collection[Cell]) -> DecimalMark | None:
    """The decimal mark of a column such as 850, 950, 1,050, where the mark that is seen must group thousands.

    A format that keeps a zero as its third decimal would have written 850,000. One that groups marks all from 1000 up.
    """
    plain = [float(text) for text in map(cell_text, cells) if text.isdecimal()]
    grouped = [match for cell in cells if isinstance(cell, str) and (match := _ONE_GROUP.fullmatch(cell))]
    marks = {match[1] for match in grouped}
    if len(marks) == 1 and 100 <= max(plain, default=0) < 1000 and any(match[0][-1] == "0" for match in grouped):
        return "." if marks == {","} else ","
    return None


def decimal_mark_of_counts(cells: Collection[Cell], separator: str) -> DecimalMark | None:
    """The decimal mark of a column of cycles or days, such as 3,980, in which three decimals would be very odd.

    Only a spreadsheet's rounded estimates have them, and it drops a last zero. A file whose decimal mark is a comma
    does not part its cells with one.
    """
    grouped = [match for cell in cells if isinstance(cell, str) and (match := _ONE_GROUP.fullmatch(cell))]
    marks = {match[1] for match in grouped}
    keeps_zero = any(match[0].endswith("0") and not match[0].endswith("000") for match in grouped)
    if marks == {","} and (keeps_zero or separator == ","):
        return "."
    return "," if marks == {"."} and keeps_zero and separator != "," else None


def to_number(cell: Cell, decimal: DecimalMark | None, *, stated: bool = False) -> float:
    """The cell's value. `decimal` settles 1.234 and 1,234; where the user `stated` it, the other mark is refused."""
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, date):
        raise CellError(f"{quoted(cell)} is a date, not a number", "Format the cell as a number, and type it again.")
    if isinstance(cell, bool):
        raise CellError(f"{quoted(cell)} is not a number")
    value = _from_text(cell, decimal, stated) if isinstance(cell, str) else float(cell)
    if not math.isfinite(value):
        raise CellError(f"{quoted(cell)} is not a finite number")
    return value


def _from_text(text: str, decimal: DecimalMark | None, stated: bool) -> float:
    values = readings(text)
    if decimal in values:
        return values[decimal]
    if not values:
        raise CellError(f"{quoted(text)} is not a number", "Write digits only, as in 1234.5, or hours as 1234:30.")
    if stated:
        raise CellError(
            f"{quoted(text)} is not a number with the decimal mark '{decimal}'", setting("decimal", "the file's")
        )
    if len(set(values.values())) > 1:
        low, high = sorted(values.values())
        message = f"{quoted(text)} is ambiguous: it is {low:g} or {high:g}, depending on the decimal mark"
        raise Ambiguous(message, setting("decimal", "'.'", "','"))
    return next(iter(values.values()))


def parse_number(value: object) -> float:
    """One value of a config as a finite number. Raises `ValueError`."""
    if isinstance(value, timedelta):
        raise CellError("a number is needed here, not a timedelta", "Give it in the unit that the key takes.")
    if not isinstance(value, str | int | float):
        raise CellError("a number is needed here")
    if isinstance(value, int) and abs(value) > 1e300:
        raise CellError("the number is too large")
    if isinstance(value, str) and "," in value and len(set(readings(value.strip()).values())) > 1:
        raise CellError(f"{quoted(value)} is ambiguous", "Write it with a decimal point and no thousands mark.")
    return to_number(value.strip() if isinstance(value, str) else value, ".")
