"""Intervals as operators write them, such as `T: 12 YE I: 6 YE` or `7,500 FH or 24 months`.

The text is read from left to right, and every word must be understood. Anything else is refused, because half of an
interval would plan the task too late.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from maintplan.reading import parse_date
from maintplan.reading.values.cells import CellError
from maintplan.reading.values.options import DateOrder, DecimalMark

Part = Literal["interval", "threshold"]
MeaningOfHR = Literal["flown", "elapsed"]

MONTHS_PER_YEAR = 12
HOURS_PER_DAY = 24
MAX_MONTHS = 1_200
MAX_AMOUNT = 1e15
MAX_TEXT = 500
# 4C is every fourth C-check and 500 C is 500 cycles. No programme has a multiple above this one.
MAX_CHECK_MULTIPLE = 24
MAX_D_CHECK_MULTIPLE = 4  # 2D may be a D-check, but 7D is a week


class Percentage(float):
    """A tolerance as a share of its limit, so that 10% is 0.1."""


@dataclass(frozen=True)
class Conventions:
    """What an operator's spellings mean, where the text alone does not tell.

    Attributes:
        hr: Whether `HR` counts hours flown or hours elapsed.
        checks: The interval of each letter check, by its letter in upper case.
        date_order: The order of day, month and year.
        decimal: The decimal mark.
    """

    hr: MeaningOfHR | None = None
    checks: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None


@dataclass
class Requirement:
    """When a task is due. Amounts are by unit: hours, cycles, days or months. The first to run out counts.

    Attributes:
        interval: The most usage between two compliances. Empty for a task that is done once.
        threshold: The most usage before the first compliance.
        due_date: The last day for the first compliance.
        tolerance: How far each unit of the interval may be overrun.
        month_end: Whether the text says that its months run to the end of the month.
        says_calendar_months: Whether the text says "calendar months", which some rules read as to the month's end.
        says_once: Whether the text says that the task is not repeated.
        counts_from: Where the text says that its threshold starts.
    """

    interval: dict[str, float] = field(default_factory=dict)
    threshold: dict[str, float] = field(default_factory=dict)
    due_date: date | None = None
    tolerance: dict[str, float] = field(default_factory=dict)
    month_end: bool = False
    says_calendar_months: bool = False
    says_once: bool = False
    counts_from: Literal["new", "effective_date"] | None = None

    @property
    def has_threshold(self) -> bool:
        """Whether the first compliance has a limit of its own."""
        return bool(self.threshold or self.due_date)

    def with_earlier(self, other: "Requirement") -> "Requirement":
        """The requirement that keeps both this one and `other`: the smaller amount in each unit."""
        return Requirement(
            interval=_smaller(self.interval, other.interval),
            threshold=_smaller(self.threshold, other.threshold),
            due_date=min(filter(None, (self.due_date, other.due_date)), default=None),
            tolerance=_smaller(self.tolerance, other.tolerance),
            month_end=self.month_end or other.month_end,
            says_calendar_months=self.says_calendar_months or other.says_calendar_months,
            says_once=self.says_once or other.says_once,
            counts_from=self.counts_from or other.counts_from,
        )


def _smaller(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    return {unit: min(first.get(unit, math.inf), second.get(unit, math.inf)) for unit in {**first, **second}}


def describe(amounts: Mapping[str, float]) -> str:
    """Amounts by unit in words, such as "1,200 hours or 3 months"."""
    return " or ".join(f"{amount:,.12g} {unit}" for unit, amount in amounts.items())


_HOURS = r"(?:hours?|hrs?|h)"
_CALENDAR = r"(?:(?:consecutive )?(?:calendar|cal\.?) ?)?"
# The spellings of each unit. Where one begins like another, the longer stands first.
_UNIT_SPELLINGS = {
    "elapsed": rf"(?:elapsed|calendar|clock) {_HOURS}|{_HOURS} \(?elapsed\)?",
    "hours": (
        rf"(?:flight|flying|flt\.?|airframe|air) ?{_HOURS}|{_HOURS}['’]? (?:of )?\(?(?:time[ -]in[ -]service|tis)\)?"
        r"|f/h|fhrs?|fhs?|hours?|(?-i:[Hh]rs)|h"
    ),
    "hr": r"hrs?",
    "cycles": r"(?:flight|flt\.?|airframe) ?(?:cycles?|cyc)|f/c|fcs?|cycles?|cycs?|cy|landings?|ldgs?|flights?|c",
    "days": rf"{_CALENDAR}(?:days?|dys?|d)",
    "weeks": rf"{_CALENDAR}(?:weeks?|wks?|w)",
    "months": rf"{_CALENDAR}(?:months?|mths?|mons?|mos?|mt|m)",
    "years": rf"{_CALENDAR}(?:years?|yrs?|ye|y)",
}
_UNIT = "(?:" + "|".join(f"(?P<{unit}>{spellings})" for unit, spellings in _UNIT_SPELLINGS.items()) + r")(?![a-z])\.?"
_GROUPED = r"[1-9]\d{0,2}(?P<mark>[,. '’])\d{3}(?:(?P=mark)\d{3})*(?!\d)"
_NUMBER = rf"(?P<number>(?:{_GROUPED}|\d+)(?::[0-5]\d(?!\d)|\.\d+|,\d{{1,2}}(?!\d))?)"
_MONTH_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    r"(?:\d{4}(?P<iso>[-/.])\d\d?(?P=iso)\d\d?|\d\d?(?P<between>[-/.])\d\d?(?P=between)(?:\d{4}|\d\d)"
    rf"|\d\d?[- /]?{_MONTH_NAME}[- /]?(?:\d{{4}}|\d\d)|{_MONTH_NAME} \d\d?,? \d{{4}})(?!\d)"
)
_FREQUENCIES = {
    "daily": ("days", 1),
    "weekly": ("days", 7),
    "monthly": ("months", 1),
    "quarterly": ("months", 3),
    "yearly": ("months", 12),
    "annual": ("months", 12),
    "annually": ("months", 12),
}
_FILLER = (
    r"[\s,;/|()]+|\.(?!\d)|or\b|at\b|w[co]f\b|not to exceed\b|nte\b"
    r"|which ?ever (?:is |comes |occurs |expires )?(?:the )?(?:first|sooner|soonest|earlier|earliest)\b"
)
# Forms that cannot be planned safely, and why.
_UNSAFE = {
    r"which ?ever.*\b(?:later|latest|last|longer|greater)\b|\bw[co]l\b": "it is due at the later of two limits",
    r"\bs[ti] ?[:=]|\bsampl": "it is a sampling task, for only a part of the fleet",
    r"\bnotes?\b": "its interval is in the text of the task",
    r"\b(?:cng|chg|change|removal|shop visit)\b": "it is due at an event, not after an amount of usage",
    r"\b(?:lif lim|ven rec|nat req)\b": "its value is in another document",
    r"(?<![a-z])(?:ah|apu|apuh|apuc)\b": "the APU has a counter of its own",
    r"(?<![a-z])(?:efh|efc|eh|ec|eng|engine)\b": "an engine has a counter of its own",
    r"(?<![a-z])rins?\b": "torque events have a counter of their own",
    r"\band\b|&": "'and' may mean the earlier or the later of two limits",
}
_EXAMPLE = "Write it as in '1200 FH, 300 FC, 6 MO'"


def read_requirement(text: str, conventions: Conventions, *, part: Part = "interval", unit: str = "") -> Requirement:
    """Read an interval, a threshold or both from the text of one cell.

    Args:
        text: The text, such as "Threshold: Before 15.06.2025 Interval: 365 D".
        conventions: What the operator's spellings mean.
        part: What amounts are that have no label before them.
        unit: The unit of a number that has none, such as "hours" in a column of flight hours.

    Returns:
        What the text requires. An amount of 0 states nothing, so the requirement may be empty.

    Raises:
        CellError: If any part of the text is not understood, or cannot be planned safely.
    """
    text = re.sub(r"(?<=\d) *\n\s*(?=\d)", "; ", text)  # unlike a space, a line break never groups thousands
    text = " ".join(text.split())
    if len(text) > MAX_TEXT:
        raise CellError(f"it is longer than {MAX_TEXT} characters", _EXAMPLE)
    for pattern, reason in _UNSAFE.items():
        if re.search(pattern, text, re.IGNORECASE):
            raise CellError(reason, "Restate it in flight hours, cycles or calendar time")
    return _Scanner(conventions, part, unit).read(text)


def is_unit(text: str) -> bool:
    """Whether the text is the name of a unit and nothing else, such as "MO"."""
    return re.fullmatch(_UNIT, text.strip(), re.IGNORECASE) is not None


class _Scanner:
    """Reads one text. At each position it tries its patterns in order, and the first that matches is acted on."""

    def __init__(self, conventions: Conventions, part: Part, unit: str) -> None:
        self._conventions = conventions
        self._bare_unit = unit
        self._part = part
        self._is_labelled = part == "threshold"
        self._follows_threshold = False  # after "then", if an amount comes, those before it were the threshold
        self._last_unit = ""
        self._found = Requirement()

    def read(self, text: str) -> Requirement:
        steps: list[tuple[str, Callable[[re.Match[str]], object]]] = [
            (_FILLER, lambda match: None),
            (r"(?:threshold|thresh?|thr|initial(?:ly)?|first)\b\.? ?[:=]?|t ?[:=]", self._threshold_label),
            (r"(?:intervals?(?: of)?|int|repeat|every|each)\b\.? ?[:=]?|[ir] ?[:=]", self._interval_label),
            (r"(?:then|thereafter)\b:?", self._then),
            (r"(?:within|before|by|prior to|not? later than)\b", self._deadline),
            (r"once(?: only)?$|one[- ](?:off|time)$", self._once),
            (r"since new\b", self._since_new),
            (r"eom\b|(?:to (?:the )?)?(?:end of (?:the )?month|month[ -]end)\b", self._month_end),
            (rf"(?:{'|'.join(_FREQUENCIES)})\b", self._frequency),
            (_DATE, self._date),
            (rf"(?:\+/?-|\+|±) ?{_NUMBER} ?(?:(?P<percent>%)|{_UNIT})?", self._tolerance),
            (r"(?P<times>\d{1,2})? ?(?P<letter>[a-d])[- ]?(?:checks?|chk)\b", self._check),
            (r"(?P<times>\d{1,2})?(?P<space> ?)(?P<letter>[a-d])(?![a-z])", self._letter),
            (rf"{_NUMBER}[ -]?{_UNIT}", self._amount),
            (rf"{_UNIT} ?[:=]? ?{_NUMBER}", self._amount),
            (_NUMBER, self._bare_number),
        ]
        position = 0
        while position < len(text):
            for pattern, act in steps:
                match = re.compile(pattern, re.IGNORECASE).match(text, position)
                # A step returns False to leave its match to a later pattern.
                if match and act(match) is not False:
                    position = match.end()
                    break
            else:
                raise CellError(f"'{text[position:].split()[0][:30]}' is not understood", _EXAMPLE)
        if stray := self._found.tolerance.keys() - self._units_with_tolerance():
            raise CellError(f"it has a tolerance in {min(stray)}, but no such interval", _EXAMPLE)
        return self._found

    def _units_with_tolerance(self) -> set[str]:
        units = set(self._found.interval)
        return units | {"days", "months"} if units & {"days", "months"} else units

    def _threshold_label(self, match: re.Match[str]) -> None:
        self._part = "threshold"
        self._is_labelled = True

    def _interval_label(self, match: re.Match[str]) -> None:
        self._part = "interval"
        self._is_labelled = True

    def _then(self, match: re.Match[str]) -> None:
        self._follows_threshold = not self._is_labelled
        self._interval_label(match)

    def _deadline(self, match: re.Match[str]) -> None:
        if not self._is_labelled:
            if self._found.interval:
                raise CellError("it is not clear which part repeats", "Write it as in 'T: 12 MO I: 6 MO'")
            self._threshold_label(match)
        if self._part == "threshold":
            self._found.counts_from = "effective_date" if match[0].lower() == "within" else "new"

    def _once(self, match: re.Match[str]) -> bool:
        self._found.says_once = True
        return not self._found.interval

    def _since_new(self, match: re.Match[str]) -> bool:
        self._found.counts_from = "new"
        return self._part == "threshold"

    def _month_end(self, match: re.Match[str]) -> None:
        self._found.month_end = True

    def _frequency(self, match: re.Match[str]) -> None:
        self._state(*_FREQUENCIES[match[0].lower()])

    def _date(self, match: re.Match[str]) -> None:
        if self._part != "threshold":
            raise CellError("a date cannot repeat", "Write 'Before' in front of it, or put it under threshold")
        if self._found.due_date:
            raise CellError("it has two dates", "Keep the one that applies")
        self._found.due_date = parse_date(match[0], self._conventions.date_order)

    def _tolerance(self, match: re.Match[str]) -> None:
        if self._part != "interval" or not self._last_unit:
            raise CellError("a tolerance must follow an interval", "Write it as in '100 FH +10 FH'")
        number = self._number(match)
        if match["percent"]:
            self._found.tolerance[self._last_unit] = Percentage(number / 100)
        else:
            unit, amount = self._converted(_unit_of(match) or self._last_unit, number)
            self._found.tolerance[unit] = amount

    def _letter(self, match: re.Match[str]) -> bool:
        """A letter is a check only with a small number: C also stands for cycles, and D for days."""
        times = int(match["times"] or 1)
        letter = match["letter"].upper()
        if self._bare_unit and letter in "CD" and match["times"]:
            return False
        if letter == "D" and (match["space"] or times > MAX_D_CHECK_MULTIPLE):
            return False
        if letter == "C" and times > MAX_CHECK_MULTIPLE:
            return False
        self._check(match)
        return True

    def _check(self, match: re.Match[str]) -> None:
        letter = match["letter"].upper()
        if letter not in self._conventions.checks:
            other = {"C": ", write FC for cycles", "D": ", write DY for days"}.get(letter, "")
            mend = f"Define it, as in `programme: {{checks: {{{letter}: 750 FH}}}}`{other}"
            raise CellError(f"the interval of the {letter}-check is not defined", mend)
        multiple = {
            unit: int(match["times"] or 1) * amount for unit, amount in self._conventions.checks[letter].items()
        }
        for unit, amount in multiple.items():
            self._state(unit, amount, may_repeat=True)

    def _amount(self, match: re.Match[str]) -> None:
        if (match["months"] or "").lower().startswith(("cal", "consecutive")):
            self._found.says_calendar_months = True
        self._state(*self._converted(_unit_of(match), self._number(match)))

    def _bare_number(self, match: re.Match[str]) -> None:
        number = self._number(match)
        unit = self._bare_unit or ("hours" if ":" in match[0] else "")
        following = match.string[match.end() :].split()
        if following and following[0][0].isalpha() and following[0].lower() != "or":
            raise CellError(f"'{following[0][:30]}' is not a known unit", "Use FH, FC, DY, MO or YR")
        if not unit and number:
            raise CellError(f"{match[0]} has no unit", "Add FH, FC, DY, MO or YR")
        if number:
            self._state(*self._converted(unit, number))

    def _number(self, match: re.Match[str]) -> float:
        text = match["number"]
        mark = match["mark"]
        stated = self._conventions.decimal
        # 7,500 is usually thousands. 7.500 is so only where the decimal mark is known to be a comma.
        if mark and mark == (stated or ".") and text.count(mark) == 1:
            if not stated:
                raise CellError(f"{text} can be read in two ways", "Write it without a thousands mark")
        elif mark:
            text = text.replace(mark, "")
        whole, _, minutes = text.partition(":")
        if minutes and (_unit_of(match) or self._bare_unit) not in ("", "hours", "hr", "elapsed"):
            raise CellError(f"{text} is a time in hours", "Give a plain number")
        if whole.count(",") + whole.count(".") > 1:
            raise CellError(f"{text} is not a number", _EXAMPLE)
        return float(whole.replace(",", ".")) + int(minutes or 0) / 60

    def _converted(self, unit: str, amount: float) -> tuple[str, float]:
        """The amount in hours, cycles, days or months."""
        if unit == "hr":
            if self._conventions.hr is None:
                mend = "Write FH, set `programme: {hr: flown}` or `programme: {hr: elapsed}`"
                raise CellError("HR is elapsed time in some programmes, and time flown in others", mend)
            unit = "hours" if self._conventions.hr == "flown" else "elapsed"
        if unit == "elapsed":
            unit, amount = "days", amount / HOURS_PER_DAY
        elif unit == "weeks":
            unit, amount = "days", amount * 7
        elif unit == "years":
            unit, amount = "months", round(amount * MONTHS_PER_YEAR, 6)
        if unit == "months" and amount % 1:
            raise CellError("it is not a whole number of months", "Give it in days")
        if unit == "days" and 0 < amount < 1:
            raise CellError("it is due more often than once a day", "Give at least a day")
        if amount > (MAX_MONTHS if unit == "months" else MAX_AMOUNT):
            raise CellError(f"the number of {unit} is too large", "Check the unit")
        return unit, amount

    def _state(self, unit: str, amount: float, *, may_repeat: bool = False) -> None:
        found = self._found
        if self._follows_threshold:
            found.threshold = found.interval
            found.interval = {}
            self._follows_threshold = False
        if not amount:
            return
        amounts = found.interval if self._part == "interval" else found.threshold
        if amounts.get(unit, amount) != amount and not may_repeat:
            raise CellError(f"it has two amounts of {unit}", "Keep the one that applies")
        amounts[unit] = min(amount, amounts.get(unit, amount))
        self._last_unit = unit


def _unit_of(match: re.Match[str]) -> str:
    groups = match.groupdict()
    return next((unit for unit in _UNIT_SPELLINGS if groups.get(unit)), "")
