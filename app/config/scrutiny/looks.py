"""What the cells of a column could be, if they said when work is due."""

import operator
import re
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Literal, NamedTuple

from maintplan.config.intervals import Conventions, HeaderVocabulary, Measure, Undefined, read_requirement
from maintplan.config.intervals.headers import Point
from maintplan.config.intervals.spellings import OTHER_COUNTERS
from maintplan.reading import Table, is_percentage
from maintplan.reading.values.cells import Cell, CellError, shown_text
from maintplan.reading.values.dates import EXCEL_EPOCH, MAC_EPOCH, orders_shown, to_datetime
from maintplan.reading.values.numbers import readings

Totals = Mapping[str, Sequence[float | None]]  # by counter: for each row, its aircraft's total on the first day
Amounts = Mapping[str, float]  # by unit. The unit "date" holds a day's ordinal.
Kind = Literal["interval", "next_due", "remaining"]

OTHER_COUNTER = "a counter that the config does not name"

_USUAL_UNITS = ("hours", "cycles", "days", "months")
_CALENDAR_UNITS = ("days", "weeks", "months", "years")
_WORDS_OF_LIMITS = re.compile(r"limit|period|life|expir|tbo|deadline|overdue|\bcal(?:endar)?\b|\bbal", re.IGNORECASE)
# The amounts and dates under these tell of the work or the document. Beside a word for a limit they count for nothing.
_OTHER_SUBJECTS = re.compile(
    r"\b(?:man|men|m/?h|labou?r|work|crew|est|estimated|elapsed|duration|ground|downtime|lead|zone|ata|qty|priority"
    r"|cost|price|rev|revision)\b",
    re.IGNORECASE,
)
_OTHER_DAYS = re.compile(r"\b(?:effective|issued?|rev|revision|revised|printed|created|updated)\b", re.IGNORECASE)
# What a spreadsheet or a query calls a column that nobody named.
_SAYS_NOTHING = re.compile(r"(?:col(?:umn)?|field|unnamed|value|val|data|expr|spalte|столбец|[^\W\d])?[\W_\d]*", re.I)
_WORKING_HOURS = re.compile(r"\b(?:h|hrs?|hours?|std|час\w*)\b", re.IGNORECASE)
_NUMBERING = re.compile(r"\b(?:id|no|number|code|type)$", re.IGNORECASE)
_HOURS_PAST_A_DAY = re.compile(r"(?:2[4-9]|[3-9]\d|[\d,]{3,}):\d\d")  # so no time of day
_MOST_DAYS_BEHIND = 366
_MOST_DAYS_AHEAD = 10_000
# Beside these, a header that speaks of a limit has no counter of its own in mind.
_PLAIN_WORDS = re.compile(
    r"\b(?:old|prev|previous|orig|original|former|planned|forecast|est|estimated|pct|percent|mpd|rev)\b|%",
    re.IGNORECASE,
)
_NOTHING = frozenset(("", "-", "--", "–", "—", "n/a", "na", "none"))
_MOST_SAMPLED = 300  # distinct cells, by which a column's kind is told
# A due point lies a little behind the aircraft's total at most, and seldom more than its life so far ahead of it.
_MOST_BEHIND = 0.02
_LEAST_AHEAD = 5_000
_SHARE_NEAR = 0.8
_LEAST_TOTAL = 200  # Beside a smaller total, any chapter or zone would pass for a due point.
_LEAST_USAGE_LIMIT = 25  # Smaller numbers of hours are more likely work than flying.


class Look(NamedTuple):
    """One way to read a column.

    Attributes:
        kind: Whether it would hold intervals, due points or what is left.
        unit: The unit of its plain numbers, "date", or "" for text that names its own units.
        amounts: What each distinct cell would say.
        is_guess: Whether neither the header nor the cells tell the unit.
        is_vague: Whether they tell the unit, but not whether these are intervals or points in time.
    """

    kind: Kind
    unit: str
    amounts: Mapping[Cell, Amounts]
    is_guess: bool = False
    is_vague: bool = False

    @property
    def role(self) -> str:
        """The role that reads a column so."""
        return Measure(self.kind, self.unit).role

    @property
    def roles(self) -> list[str]:
        """Every role that would fit. Advice to take only the first could put work off."""
        points: tuple[Point, ...] = ("remaining", "interval")
        if self.unit not in _CALENDAR_UNITS:
            points += ("next_due", "last_done")
        return [self.role, *(Measure(point, self.unit).role for point in points if self.is_vague)]

    @property
    def words(self) -> str:
        """What the column looks like, for a message."""
        unit = f" in {self.unit.replace('_', ' ')}" if self.unit else ""
        if self.unit == OTHER_COUNTER:
            return "limits, in a unit that its header does not make clear"
        if self.unit == "date":
            return "due dates"
        if self.is_vague:
            return f"limits{unit}"
        return {"interval": "intervals", "next_due": "due points", "remaining": "what is left"}[self.kind] + unit


def looks_of(table: Table, column: int, conventions: Conventions, start: date, totals: Totals) -> list[Look]:
    """The ways in which a column could say when work is due, the likeliest first. Most columns have none.

    Args:
        table: A table with a row for each task, or for each aircraft and task.
        column: The column's position.
        conventions: What the spellings in intervals mean.
        start: The first day.
        totals: The aircraft's totals, as far as they are known.
    """
    return list(_Column(table, column, conventions, start, totals).looks())


def number_in(cell: Cell) -> float | None:
    """A cell's likeliest value as an amount, or None. Of 1,234 that is the larger."""
    if isinstance(cell, date | bool) or is_percentage(cell):
        return None
    values = [cell] if isinstance(cell, int | float) else readings(shown_text(cell)).values()
    return max(values, key=abs, default=None)


def counters_near(values: Sequence[float | None], totals: Totals) -> list[str]:
    """The counters whose totals the values of a column lie near, as due points do. The nearest comes first."""
    distances = {}
    for counter, of_rows in totals.items():
        pairs = {(value, total) for value, total in zip(values, of_rows, strict=True) if value and total is not None}
        ahead = [value - total for value, total in pairs]
        if not pairs or max(total for _, total in pairs) < _LEAST_TOTAL:
            continue
        not_far_behind = sum(value >= total * (1 - _MOST_BEHIND) for value, total in pairs)
        reach = max(_LEAST_AHEAD, statistics.median(total for _, total in pairs))
        if not_far_behind >= _SHARE_NEAR * len(pairs) and statistics.median(ahead) <= reach:
            distances[counter] = statistics.median(map(abs, ahead))
    return sorted(distances, key=distances.__getitem__)


class _Column:
    def __init__(self, table: Table, column: int, conventions: Conventions, start: date, totals: Totals) -> None:
        self._table = table
        self._column = column
        self._conventions = conventions
        self._start = start
        self._totals = totals
        self._cells = table.cells_at(column)
        self._distinct = [cell for cell in dict.fromkeys(self._cells) if shown_text(cell).lower() not in _NOTHING]
        self._sample = self._distinct[:: len(self._distinct) // _MOST_SAMPLED + 1]
        self._vocabulary = HeaderVocabulary(conventions)
        header = table.headers[column]
        self._points, self._units = self._vocabulary.mentions(header)
        words = header.replace("_", " ")
        self._says_limit = bool(_WORDS_OF_LIMITS.search(words))
        self._names_limit = bool(self._points) or self._says_limit
        self._says_nothing = bool(_SAYS_NOTHING.fullmatch(header))
        self._may_be_work = bool(_WORKING_HOURS.search(words))
        self._is_numbering = bool(_NUMBERING.search(words))
        self._has_other_subject = not self._names_limit and bool(_OTHER_SUBJECTS.search(words))
        self._has_other_days = not self._names_limit and bool(_OTHER_DAYS.search(words))
        self._order = table.options.date_order or min(orders_shown(self._sample), default="dmy")

    def looks(self) -> Iterator[Look]:
        """A header that says "last done" or "total" tells of the past, which the columns that are read must give."""
        is_past = self._points and not self._points & {"interval", "threshold", "next_due", "remaining"}
        if is_past and not self._says_limit:
            return
        if not self._has_other_days and self._is_mostly([self._day(cell) for cell in self._sample]):
            yield from self._dates()
        if self._has_other_subject or self._has_other_days:
            return
        if self._is_mostly([self._stated(cell) for cell in self._sample]):
            yield from self._texts()
        if not self._is_numbering and 2 * sum(number_in(cell) is not None for cell in self._sample) > len(self._sample):
            yield from self._numbers()
            yield from self._serials()

    def _is_mostly(self, values: Sequence[object]) -> bool:
        count = sum(map(bool, values))
        return 2 * count > len(values) or (count > 0 and self._names_limit)

    def _stated(self, cell: Cell) -> Amounts:
        """The amounts in a text such as "24 MO". One such as 53C or 20D is more likely a panel."""
        text = shown_text(cell)
        if not re.search(r"[^\W\d]{2}| [^\W\d]", text) and not (self._names_limit or _HOURS_PAST_A_DAY.fullmatch(text)):
            return {}
        conventions = self._conventions if self._conventions.hr else replace(self._conventions, hr="flown")
        try:
            requirement = read_requirement(text, conventions)
        except CellError as error:
            return {OTHER_COUNTER: 1.0} if isinstance(error, Undefined) and error.key[0] == "counters" else {}
        day = {"date": requirement.due_date.toordinal()} if requirement.due_date else {}
        return requirement.threshold | requirement.interval | day

    def _texts(self) -> Iterator[Look]:
        amounts = {cell: stated for cell in self._distinct if (stated := self._stated(cell))}
        for counter, of_rows in self._totals.items():
            values = [amounts.get(cell, {}).get(counter) for cell in self._cells]
            if "interval" not in self._points and counters_near(values, {counter: of_rows}):
                yield Look("next_due", counter, amounts)
        is_left = "remaining" in self._points or not (self._points or "interval" in self._table.roles.names)
        are_times = all(number_in(cell) is not None for cell in amounts)  # such as 50:30, which names no unit
        look = Look("remaining" if is_left else "interval", "hours" if are_times else "", amounts)
        yield look._replace(is_vague=are_times and not (is_left or self._points))

    def _day(self, cell: Cell) -> date | None:
        """A plain number is taken for a date only under a header that says so."""
        if number_in(cell) is not None and "date" not in self._units:
            return None
        try:
            return to_datetime(cell, self._order, from_1904=self._table.from_1904).date()
        except CellError:
            return None

    def _dates(self) -> Iterator[Look]:
        """Dates that all lie in the past are those of an issue or a revision, unless the header says otherwise."""
        days = {cell: day for cell in self._distinct if (day := self._day(cell))}
        if self._names_limit or max(days.values()) > self._start:
            yield Look("next_due", "date", {cell: {"date": day.toordinal()} for cell, day in days.items()})

    def _serials(self) -> Iterator[Look]:
        """Dates that have lost their format are whole numbers near the first day's."""
        first = (self._start - (MAC_EPOCH if self._table.from_1904 else EXCEL_EPOCH).date()).days
        ahead = {cell: number - first for cell in self._distinct if (number := number_in(cell)) is not None}
        are_days = all(days % 1 == 0 and -_MOST_DAYS_BEHIND < days < _MOST_DAYS_AHEAD for days in ahead.values())
        if are_days and not self._units and max(ahead.values()) > 0:
            yield Look(
                "next_due", "date", {cell: {"date": self._start.toordinal() + days} for cell, days in ahead.items()}
            )

    def _numbers(self) -> Iterator[Look]:
        numbers = {cell: value for cell in self._distinct if (value := number_in(cell)) is not None}
        values = list(map(numbers.get, self._cells))
        units = sorted(self._units - {"date", "elapsed", "calendar"})

        def look(kind: Kind, unit: str) -> Look:
            return Look(kind, unit, {cell: {unit: value} for cell, value in numbers.items()})

        if self._has_other_counter(values):
            yield look("remaining", OTHER_COUNTER)
            return
        totals = {counter: each for counter, each in self._totals.items() if counter in units or not units}
        near = counters_near(values, totals)
        if near and all(value in (None, total) for value, total in zip(values, totals[near[0]], strict=True)):
            return  # the aircraft's own totals
        if not self._points & {"interval", "remaining"}:
            yield from (look("next_due", counter) for counter in near)
        takes_intervals = "interval" in self._table.roles.names
        kind: Kind = "interval" if takes_intervals and not self._points & {"remaining", "next_due"} else "remaining"
        # A due list has both intervals and what is left, and only the header can tell them apart.
        has_both = takes_intervals and "remaining_hours" in self._table.roles.names and not self._points
        amounts = list(numbers.values())
        if self._names_limit:
            for unit in units or _USUAL_UNITS:
                yield look(kind, unit)._replace(is_guess=not units, is_vague=has_both and bool(units) and not near)
        elif units:
            for unit in units:
                if kind == "remaining" or _could_be_limits(amounts, unit):
                    yield look(kind, unit)._replace(is_vague=has_both and not near)
                elif has_both and not self._may_be_work:
                    yield look("remaining", unit)
        else:
            guesses = list(self._gaps_beside(amounts))
            if self._says_nothing and not (guesses or near) and all(amount % 1 == 0 for amount in amounts):
                guesses = [(kind, unit) for unit in _USUAL_UNITS] + [("remaining", "days")] * has_both
            yield from (look(*each)._replace(is_guess=True) for each in guesses)

    def _has_other_counter(self, values: Sequence[float | None]) -> bool:
        """Under "Next due engine cycles" or "Interval RIN", no number can be held against the aircraft's flying."""
        table = self._table
        header = table.headers[self._column].replace("_", " ")
        if any(re.search(pattern, header, re.IGNORECASE) for pattern in OTHER_COUNTERS):
            return True
        if not self._points or self._vocabulary.measure_of(header) or _PLAIN_WORDS.search(header):
            return False
        read = (table.cells_at(column) for column in range(len(table.headers)) if table.role_at(column))
        return not any(all(map(operator.eq, map(number_in, cells), values)) for cells in read)

    def _gaps_beside(self, numbers: Sequence[float]) -> Iterator[tuple[Kind, str]]:
        """Round numbers beside a column of limits may be those of a unit that has no column yet."""
        table = self._table
        beside = (table.role_at(self._column + step) or "" for step in (-1, 1))
        points = {measure.point for role in beside if (measure := self._vocabulary.measure_of(role))}
        missing = [unit for unit in _USUAL_UNITS if _could_be_limits(numbers, unit)]
        if points & {"interval", "threshold"}:
            for unit in missing:
                step = {"months": 3, "days": 5}.get(unit, 50)
                usual = sum(number % step == 0 or (unit == "months" and number in (1, 2, 4)) for number in numbers)
                is_round = usual >= _SHARE_NEAR * len(numbers)
                if is_round and not table.has(f"interval_{unit}"):
                    yield "interval", unit
        if "remaining" in points:
            yield from (
                ("remaining", unit) for unit in missing if unit != "months" and not table.has(f"remaining_{unit}")
            )


def _could_be_limits(numbers: Sequence[float], unit: str) -> bool:
    is_whole = all(number % 1 == 0 for number in numbers)
    if unit in _CALENDAR_UNITS:
        return is_whole
    return statistics.median(numbers) >= _LEAST_USAGE_LIMIT and (is_whole or unit.endswith("hours"))
