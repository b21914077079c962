"""A spreadsheet keeps dates, hours and many IDs as plain numbers; only the cell's format tells them apart."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta

from maintplan.reading.values.cells import Cell, NumberWithUnit, Unreadable, WrittenNumber
from maintplan.reading.values.dates import EXCEL_EPOCH, MAC_EPOCH

# The formats that Excel knows by number alone, reduced to what matters here.
_BUILT_IN = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), *range(45, 48)], "h:mm"),
    **dict.fromkeys([9, 10], "0%"),
}
_LITERALS = re.compile(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].|general')
_SHOWN_TEXT = re.compile(r'\[[^\]]*\]|[_*].|"([^"]*)"|\\(.)')


def number_reader(format_id: int, code: str | None, from_1904: bool) -> Callable[[float], Cell]:
    """What a number stands for in cells of this format."""
    code = (code or _BUILT_IN.get(format_id, ""))[:255]
    letters = _LITERALS.sub("", code.lower())
    if re.search("[dy]|mmm", letters):
        return lambda days: _moment(days, MAC_EPOCH if from_1904 else EXCEL_EPOCH)
    if re.search("[hms]", letters):
        return lambda days: timedelta(seconds=round(days * 86_400, 3)) if abs(days) < 1e8 else days * 24
    if "%" in letters:
        return lambda share: WrittenNumber.of(share, f"{share * 100:.12g}%")
    if re.fullmatch("0{2,20}", code):
        return lambda value: _zero_padded(value, len(code))
    shown = "".join(map("".join, _SHOWN_TEXT.findall(code.partition(";")[0]))).strip(" ()")
    # A comma at the end divides by a thousand, and the word then only says so.
    if re.search(r"[^\W\d]", shown) and not letters.partition(";")[0].rstrip().endswith(","):
        return lambda value: NumberWithUnit.of(value, shown)
    return float


def _moment(days: float, epoch: datetime) -> Cell:
    if not 0 <= days < 2_900_000:
        return Unreadable(f"{days:g} formatted as a date")
    return epoch + timedelta(seconds=round(days * 86_400))


def _zero_padded(value: float, digits: int) -> Cell:
    """An ID such as 007 is often the number 7 shown with leading zeros."""
    whole = math.isfinite(value) and value == int(value)
    return WrittenNumber.of(value, str(int(value)).zfill(digits)) if whole else value
