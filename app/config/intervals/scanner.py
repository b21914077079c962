"""Reads the text of one interval.

The text is read from left to right, and every word must be understood. Anything else is refused, because half of an
interval would plan the task too late.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Literal

from maintplan.config.intervals import spellings
from maintplan.config.intervals.requirement import MAX_MONTHS, MONTHS_PER_YEAR, PARTS, Part, Percentage, Requirement
from maintplan.reading import parse_date
from maintplan.reading.values.cells import CellError
from maintplan.reading.values.options import DateOrder, DecimalMark
from maintplan.reading.values.units import UNIT, UNIT_NAMES

MeaningOfHR = Literal["flown", "elapsed"]

_HOURS_PER_DAY = 24
_DAYS_PER_WEEK = 7
_MAX_AMOUNT = 1e15
_MAX_TEXT = 500
# 4C is every fourth C-check, and 500 C is 500 cycles. Between these two multiples it could be either.
_USUAL_C_CHECK_MULTIPLE = 12
_MAX_C_CHECK_MULTIPLE = 24
_MAX_D_CHECK_MULTIPLE = 4  # 2D may be a D-check, but 7D is a week
_EXAMPLE = "Write it as in '1200 FH, 300 FC, 6 MO'"
_KNOWN_UNITS = "Use FH, FC, DY, MO or YR, or name it under `counters`"


class Undefined(CellError):
    """A text needs a key of the config. `key` has its steps, and for a counter also its name and its spelling."""

    def __init__(self, message: str, mend: str, *key: str) -> None:
        super().__init__(message, mend)
        self.key = key


class _NotThisPattern(Exception):
    """Leaves a match to a later pattern."""


@dataclass(frozen=True)
class Conventions:
    """What an operator's spellings mean, where the text alone does not tell.

    Attributes:
        hr: Whether `HR` counts hours flown or hours elapsed.
        checks: The interval of each letter check, by its letter in upper case.
        date_order: The order of day, month and year.
        decimal: The decimal mark.
        counters: The spellings of each of the user's counters, by its name. They go before the usual units, so that
            `LDG` can be counted apart from cycles. The APU's counters are always known.
    """

    hr: MeaningOfHR | None = None
    checks: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    counters: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @cached_property
    def counter_names(self) -> dict[str, str]:
        """The counter that each spelling stands for, by `spellings.counter_key`."""
        return {
            spellings.counter_key(text): name
            for name, written in (*spellings.BUILT_IN_COUNTERS.items(), *self.counters.items())
            for text in (name, *written)
            if spellings.counter_key(text)
        }

    @cached_property
    def counter_pattern(self) -> str:
        """The regular expression for any counter."""
        return spellings.any_counter(self.counter_names)

    @cached_property
    def steps(self) -> list[tuple[re.Pattern[str], "_Step"]]:
        """Each pattern with what to do on a match, in the order in which they are tried."""
        return [(re.compile(pattern, re.IGNORECASE), step) for pattern, step in _steps(self.counter_pattern).items()]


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
    if len(text) > _MAX_TEXT:
        raise CellError(f"it is longer than {_MAX_TEXT} characters", _EXAMPLE)
    _refuse_unsafe(text, conventions)
    return _Scanner(conventions, part, unit).read(text)


def unit_named(text: str, conventions: Conventions) -> str | None:
    """The unit or the counter, if the text is the name of one and nothing else, such as "MO"."""
    patterns = (conventions.counter_pattern, UNIT)
    match = next(filter(None, (re.fullmatch(pattern, text.strip(), re.IGNORECASE) for pattern in patterns)), None)
    return _unit_of(match, conventions) if match else None


def _unit_of(match: re.Match[str], conventions: Conventions) -> str:
    groups = match.groupdict()
    if groups.get("counter"):
        return conventions.counter_names[spellings.counter_key(match["counter"])]
    return next((unit for unit in UNIT_NAMES if groups.get(unit)), "")


def _refuse_unsafe(text: str, conventions: Conventions) -> None:
    text = re.sub(rf"(?<![^\W\d]){conventions.counter_pattern}", " ", text, flags=re.IGNORECASE)
    for pattern, reason in spellings.UNSAFE.items():
        if re.search(pattern, text, re.IGNORECASE):
            raise CellError(reason, "Restate it in flight hours, cycles or calendar time")
    for pattern, name in spellings.OTHER_COUNTERS.items():
        if match := re.search(pattern, text, re.IGNORECASE):
            mend = f"Name it, as in `counters: [{{name: {name}, spellings: [{match[0]}]}}]`"
            message = f"'{match[0]}' is a counter of its own, which the config does not name"
            raise Undefined(message, mend, "counters", name, match[0])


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
        self._first_of: set[Part] = set()  # the parts that say "whichever comes first"

    def read(self, text: str) -> Requirement:
        position = 0
        while position < len(text):
            position = self._read_next(text, position)
        self._check_later(text)
        if stray := self._found.tolerance.keys() - self._units_with_tolerance():
            raise CellError(f"it has a tolerance in {min(stray)}, but no such interval", _EXAMPLE)
        return self._found

    def _read_next(self, text: str, position: int) -> int:
        """Act on what stands at a position, and return the position after it."""
        for pattern, act in self._conventions.steps:
            if match := pattern.match(text, position):
                try:
                    act(self, match)
                except _NotThisPattern:
                    continue
                return match.end()
        raise CellError(f"'{text[position:].split()[0][:30]}' is not understood", _EXAMPLE)

    def _check_later(self, text: str) -> None:
        """The later of some limits is never taken where the text may also hold one that comes first."""
        for part in PARTS:
            if part not in self._found.later:
                continue
            count = len(self._found.amounts(part)) + (part == "threshold" and self._found.due_date is not None)
            if count < 2:
                mend = "Write it as in '300 FC or 6 MO, whichever is later'"
                raise CellError(f"it asks for the later limit, but its {part} has not two", mend)
            if part in self._first_of or (count > 2 and re.search(r";\s*\d|\([^)]*\d", text)):
                raise CellError("it is not clear of which limits the later counts", "Give each its own task")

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
        self._follows_threshold |= not self._is_labelled
        self._interval_label(match)

    def _and(self, match: re.Match[str]) -> None:
        if not re.search(f"{spellings.FIRST_OF}|{spellings.LATER_OF}", match.string, re.IGNORECASE):
            mend = "Add 'whichever is first' or 'whichever is later'"
            raise CellError("'and' may mean the earlier or the later of two limits", mend)

    def _first(self, match: re.Match[str]) -> None:
        self._first_of.add(self._part)

    def _later(self, match: re.Match[str]) -> None:
        self._begin_interval()
        self._found.later |= {self._part}

    def _deadline(self, match: re.Match[str]) -> None:
        if not self._is_labelled:
            if self._found.interval:
                raise CellError("it is not clear which part repeats", "Write it as in 'T: 12 MO I: 6 MO'")
            self._threshold_label(match)
        if self._part == "threshold":
            self._found.counts_from = "effective_date" if match[0].lower() == "within" else "new"

    def _once(self, match: re.Match[str]) -> None:
        if self._found.interval:
            raise CellError("it is due once, but has an interval", "Write it as in 'Before 500 FH, once'")
        self._found.says_once = True

    def _since_new(self, match: re.Match[str]) -> None:
        if self._part != "threshold":
            raise CellError("only a threshold counts since new", "Write it as in 'T: 12 MO I: 6 MO'")
        self._found.counts_from = "new"

    def _month_end(self, match: re.Match[str]) -> None:
        self._found.to_month_end |= {self._part}

    def _frequency(self, match: re.Match[str], unit: str, amount: float) -> None:
        self._state(unit, amount)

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
        if match.groupdict().get("percent"):
            self._found.tolerance[self._last_unit] = Percentage(number / 100)
        else:
            unit, amount = self._converted(_unit_of(match, self._conventions) or self._last_unit, number)
            self._found.tolerance[unit] = amount

    def _letter(self, match: re.Match[str]) -> None:
        """A letter is a check only with a small number: C also stands for cycles, and D for days."""
        times = int(match["times"] or 1)
        letter = match["letter"].upper()
        if self._bare_unit and letter in "CD" and match["times"]:
            raise _NotThisPattern
        if letter == "D" and times > _MAX_D_CHECK_MULTIPLE:
            raise _NotThisPattern
        if letter == "D" and match["space"]:
            if letter in self._conventions.checks:
                raise CellError("D may stand for days or for D-checks", f"Write {times} DY, or {times} D-checks")
            raise _NotThisPattern
        if letter == "C" and times > _MAX_C_CHECK_MULTIPLE:
            raise _NotThisPattern
        if letter == "C" and times > _USUAL_C_CHECK_MULTIPLE:
            raise CellError("C may stand for cycles or for C-checks", f"Write {times} FC, or {times} C-checks")
        self._check(match)

    def _check(self, match: re.Match[str]) -> None:
        letter = match["letter"].upper()
        if letter not in self._conventions.checks:
            other = {"C": ", write FC for cycles", "D": ", write DY for days"}.get(letter, "")
            mend = f"Define it, as in `programme: {{checks: {{{letter}: 750 FH}}}}`{other}"
            raise Undefined(f"the interval of the {letter}-check is not defined", mend, "programme", "checks", letter)
        times = int(match["times"] or 1)
        amounts = self._conventions.checks[letter]
        if re.search(spellings.LATER_OF, match.string, re.IGNORECASE):
            raise CellError("the later of a check and another limit cannot be planned", "Write out the amounts")
        for unit, amount in amounts.items():
            self._state(unit, times * amount, may_repeat=True)

    def _amount(self, match: re.Match[str]) -> None:
        if (match.groupdict().get("months") or "").lower().startswith(("cal", "consecutive")):
            self._found.says_calendar_months = True
        self._state(*self._converted(_unit_of(match, self._conventions), self._number(match)))

    def _bare_number(self, match: re.Match[str]) -> None:
        number = self._number(match)
        unit = self._bare_unit or ("hours" if ":" in match[0] else "")
        following = match.string[match.end() :].split()
        if following and following[0][0].isalpha() and following[0].lower() != "or":
            raise CellError(f"'{following[0][:30]}' is not a known unit", _KNOWN_UNITS)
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
            if not stated and "," in text:
                text = text.replace(mark, "")  # 1.200,5 shows its own decimal mark
            elif not stated:
                raise CellError(f"{text} can be read in two ways", "Write it without a thousands mark")
        elif mark:
            text = text.replace(mark, "")
        whole, _, minutes = text.partition(":")
        unit = _unit_of(match, self._conventions) or self._bare_unit
        if minutes and unit not in ("", "hr", "elapsed") and not unit.endswith("hours"):
            raise CellError(f"{text} is a time in hours", "Give a plain number")
        if whole.count(",") + whole.count(".") > 1:
            raise CellError(f"{text} is not a number", _EXAMPLE)
        number = float(whole.replace(",", ".")) + int(minutes or 0) / 60
        return round(1000 * number, 6) if match["thousands"] else number

    def _converted(self, unit: str, amount: float) -> tuple[str, float]:
        """The amount in hours, cycles, days or months."""
        if unit == "hr" and self._bare_unit == "hours":
            unit = "hours"
        if unit == "hr":
            if self._conventions.hr is None:
                mend = "Write FH, set `programme: {hr: flown}` or `programme: {hr: elapsed}`"
                raise Undefined(
                    "HR is elapsed time in some programmes, and time flown in others", mend, "programme", "hr"
                )
            unit = "hours" if self._conventions.hr == "flown" else "elapsed"
        if unit == "elapsed":
            unit = "days"
            amount /= _HOURS_PER_DAY
        elif unit == "weeks":
            unit = "days"
            amount *= _DAYS_PER_WEEK
        elif unit == "years":
            unit = "months"
            amount = round(amount * MONTHS_PER_YEAR, 6)
        if unit == "months" and amount % 1:
            raise CellError("it is not a whole number of months", "Give it in days")
        if unit == "days" and 0 < amount < 1:
            raise CellError("it is due more often than once a day", "Give at least a day")
        if amount > (MAX_MONTHS if unit == "months" else _MAX_AMOUNT):
            raise CellError(f"the number of {unit} is too large", "Check the unit")
        return unit, amount

    def _begin_interval(self) -> None:
        """After "then", all that was read so far was the threshold."""
        found = self._found
        if self._follows_threshold:
            found.threshold = found.interval
            found.interval = {}
            found.to_month_end = frozenset(["threshold"] if found.to_month_end else [])
            found.later = frozenset(["threshold"] if found.later else [])
            self._first_of = {"threshold"} if self._first_of else set()
            self._follows_threshold = False

    def _state(self, unit: str, amount: float, *, may_repeat: bool = False) -> None:
        self._begin_interval()
        if not amount:
            return
        amounts = self._found.amounts(self._part)
        if amounts.get(unit, amount) != amount and not may_repeat:
            raise CellError(f"it has two amounts of {unit}", "Keep the one that applies")
        amounts[unit] = min(amount, amounts.get(unit, amount))
        self._last_unit = unit


_Step = Callable[[_Scanner, re.Match[str]], None]


def _steps(counter: str) -> dict[str, _Step]:
    """The counters stand first, so that no spelling of theirs is taken for a usual unit or a letter check."""
    return {
        rf"{spellings.PLUS}{spellings.NUMBER} ?{counter}": _Scanner._tolerance,
        rf"{spellings.NUMBER}[ -]?{counter}": _Scanner._amount,
        rf"{counter} ?[:=]? ?{spellings.NUMBER}": _Scanner._amount,
        spellings.FILLER: lambda scanner, match: None,
        spellings.FIRST_OF: _Scanner._first,
        spellings.LATER_OF: _Scanner._later,
        spellings.THEN: _Scanner._then,
        spellings.EVERY_THEREAFTER: _Scanner._then,
        spellings.AND: _Scanner._and,
        spellings.THRESHOLD_LABEL: _Scanner._threshold_label,
        spellings.INTERVAL_LABEL: _Scanner._interval_label,
        spellings.DEADLINE: _Scanner._deadline,
        spellings.ONCE: _Scanner._once,
        spellings.SINCE_NEW: _Scanner._since_new,
        spellings.MONTH_END: _Scanner._month_end,
        **{
            rf"(?:{words})\b": partial(_Scanner._frequency, unit=unit, amount=amount)
            for words, (unit, amount) in spellings.FREQUENCIES.items()
        },
        spellings.DATE: _Scanner._date,
        spellings.TOLERANCE: _Scanner._tolerance,
        spellings.NAMED_CHECK: _Scanner._check,
        spellings.LETTER: _Scanner._letter,
        spellings.NUMBER_THEN_UNIT: _Scanner._amount,
        spellings.UNIT_THEN_NUMBER: _Scanner._amount,
        spellings.NUMBER: _Scanner._bare_number,
    }
