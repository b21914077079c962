"""Dates as people write them: 2027-04-03, 03.04.2027, 4/3/27, 3 Apr 2027, 03APR27, 20270403 and Excel serials.

General parsers guess where a date is ambiguous or incomplete, and take each cell alone. Of the 16 dates in
benchmarks/file_libraries.py, dateutil misreads 6 and dateparser, in its strict mode, 3. This misreads none.
"""

import re
from collections.abc import Collection, Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache

from maintplan.reading.values.cells import Ambiguous, Cell, CellError, cell_text, quoted
from maintplan.reading.values.options import DateOrder, setting

EXCEL_EPOCH = datetime(1899, 12, 30)
MAC_EPOCH = datetime(1904, 1, 1)
# From 1954 to 2119. A smaller number in a date column is more likely a year, an age or a slip.
_SERIALS = (20_000, 80_000)

_MONTH_NAMES = (
    "january januar janvier enero январь января",
    "february februar février febrero февраль февраля",
    "march märz mrz mars marzo март марта",
    "april avril abril апрель апреля",
    "may mai mayo май мая",
    "june juni juin junio июнь июня",
    "july juli juillet julio июль июля",
    "august août agosto август августа",
    "september septembre septiembre сентябрь сентября",
    "october oktober octobre octubre октябрь октября",
    "november novembre noviembre ноябрь ноября",
    "december dezember décembre diciembre декабрь декабря",
)
_TIME = re.compile(
    r"(?:t|,? +(?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?"
    r" ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_HAS_THREE_NUMBERS = re.compile(r"\d[-/. ]+\d+[-/. ]+\d")
_PARTS = re.compile(r"\d+|[^\W\d_]+")
_FILLERS = frozenset(("st", "nd", "rd", "th", "of", "de", "г", "года"))
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_LONGEST = 60  # characters of a date with its weekday and time
_EITHER: tuple[DateOrder, ...] = ("dmy", "mdy")


@lru_cache(maxsize=1_000)
def month_number(word: str) -> int | None:
    """The month that a name, or its first three or more letters, stands for."""
    word = word.lower().rstrip(".")
    months = [
        month for month, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 and len(word) >= 3 else None


def _day(year: str, month: str | int, day: str) -> datetime | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return datetime(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _split_time(text: str) -> tuple[str, timedelta]:
    """The day's text and the time of day. A time zone is dropped: the day is the one that was written."""
    text = _WEEKDAY.sub("", text.lower())
    match = _TIME.search(text)
    if not match or int(match[1]) > (12 if match[4] else 23) or int(match[2]) > 59:
        return text, timedelta()
    hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    return text[: match.start()], timedelta(hours=hour, minutes=int(match[2]), seconds=min(59, int(match[3] or 0)))


def _readings_by_order(text: str) -> dict[DateOrder, datetime] | None:
    """The days that an all-digit date with its year last, or a short year, could be. None for any other text."""
    match = _NUMERIC.fullmatch(text)
    if not match or len(match[1]) > 2:
        return None
    first, _, second, third = match.groups()
    days: dict[DateOrder, datetime | None] = {
        "dmy": _day(third, second, first),
        "mdy": _day(third, first, second),
        "ymd": _day(first, second, third),
    }
    return {order: day for order, day in days.items() if day}


def _usual_orders(text: str) -> tuple[DateOrder, ...]:
    """27-04-03 is written year first often enough to ask; 27/04/03 is not."""
    return (*_EITHER, "ymd") if re.fullmatch(r"\d\d-\d\d-\d\d", text) else _EITHER


def orders_shown(cells: Iterable[Cell]) -> set[DateOrder]:
    """The orders proven by dates that can be read in one way only, such as 25/04/2027."""
    shown: set[DateOrder] = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) <= _LONGEST and _HAS_THREE_NUMBERS.search(cell):
            text = _split_time(cell)[0]
            orders = [order for order in _readings_by_order(text) or () if order in _usual_orders(text)]
            if len(orders) == 1:
                shown.add(orders[0])
    return shown


def may_need_order(cells: Iterable[Cell]) -> bool:
    """Whether any of the dates is all digits, with a first number that is no long year."""
    texts = (cell for cell in cells if isinstance(cell, str) and not cell[:4].isdigit())
    return any(map(_HAS_THREE_NUMBERS.search, texts))


def could_be_year_first(cells: Iterable[Cell]) -> str | None:
    """A date such as 27/03/01, if the cells leave open whether its first number is the year.

    They do not where one of their all-digit dates has a long year at its end, or is no date with the year first.
    """
    example = None
    for text in sorted(cell for cell in cells if isinstance(cell, str) and len(cell) <= _LONGEST):
        days = _readings_by_order(_split_time(text)[0])
        if days and "ymd" not in days:
            return None
        if days and len(set(days.values())) > 1:
            example = example or text
    return example


def spelt_out(day: date) -> str:
    """The day as nobody can misread it: 3 April 2027."""
    return f"{day.day} {day:%B %Y}"


def half_converted(cells: Collection[Cell]) -> bool:
    """Whether a spreadsheet seems to have read the dates in the wrong order.

    It then turns those up to the 12th into dates with day and month swapped, and leaves the others as text.
    """
    converted = [cell for cell in cells if isinstance(cell, date)]
    if not converted or any(day.day > 12 for day in converted) or all(day.day == day.month for day in converted):
        return False
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    return bool(texts) and all(orders_shown([text]) for text in texts)


def _plain_day(text: str, epoch: datetime) -> datetime | None:
    """A date whose spelling leaves no doubt."""
    if match := _NUMERIC.fullmatch(text):
        return _day(match[1], match[3], match[4])
    if re.fullmatch(r"(19|20|21)\d{6}", text):
        return _day(text[:4], text[4:6], text[6:])
    if _SERIAL.fullmatch(text):
        serial = float(text.replace(",", "."))
        return epoch + timedelta(seconds=round(serial * 86_400)) if _SERIALS[0] <= serial < _SERIALS[1] else None
    parts = [part for part in _PARTS.findall(text) if part not in _FILLERS]
    digits = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(digits) != 2:
        return None
    month = month_number(next(part for part in parts if not part.isdecimal()))
    year, day = digits if len(digits[0]) == 4 else digits[::-1]
    return _day(year, month, day) if month else None


def to_datetime(cell: Cell, order: DateOrder | None, *, from_1904: bool = False) -> datetime:
    """A cell as a date and time. `order` settles a date such as 03/04/2027, and `from_1904` a bare serial."""
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None)
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    text, time_of_day = _split_time(cell_text(cell)[:80])
    days = _readings_by_order(text)
    day = _settle(text, days, order) if days else _plain_day(text, MAC_EPOCH if from_1904 else EXCEL_EPOCH)
    if day is None:
        raise CellError(f"{quoted(cell)} is not a date", "Write it as year-month-day, as in 2027-04-23.")
    return day + time_of_day


def _settle(text: str, days: dict[DateOrder, datetime], order: DateOrder | None) -> datetime | None:
    if order in days:
        return days[order]
    if order:
        raise CellError(f"'{text}' is not a date in the order {order}", "Write all dates of the table in one order.")
    if "." in text and "dmy" in days:  # Every country that writes dates with dots puts the day first.
        return days["dmy"]
    usual = {order: days[order] for order in _usual_orders(text) if order in days}
    if len(set(usual.values())) > 1:
        raise _ambiguous(text, days)
    return next(iter(usual.values()), None)


def _ambiguous(text: str, days: dict[DateOrder, datetime]) -> Ambiguous:
    meanings = " or ".join(map(spelt_out, dict.fromkeys(days.values())))
    return Ambiguous(f"the date '{text}' is ambiguous: it is {meanings}", setting("date_order", *days))


def parse_date(value: object, order: DateOrder | None = None) -> date:
    """One value of a config as a date. Raises `ValueError`."""
    if not isinstance(value, str | int | float | date) or (isinstance(value, int) and abs(value) > 1e9):
        raise CellError("a date is needed here", "Write it as year-month-day, as in 2027-04-23.")
    cell = value.strip() if isinstance(value, str) else value
    # A single value has no column whose other dates could settle it.
    if order is None and (text := could_be_year_first([cell])) and "." not in text:
        raise _ambiguous(text, _readings_by_order(_split_time(text)[0]) or {})
    return to_datetime(cell, order).date()
