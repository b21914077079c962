"""Headers of the columns that hold an amount of usage, such as "Next Due (FH)", "Days to go" or "Thr. LDG".

Such a header is a point and a unit, in either order, and the unit is spelt as in an interval. So no list of whole
headers is kept. As with intervals, every word must be understood.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from maintplan.config.intervals.scanner import Conventions, unit_named

Point = Literal["interval", "threshold", "next_due", "remaining", "last_done", "since", "total", "per_day"]

_DONE = r"(?:done|performed|perf|accomplished|accomplishment|acc|completed|complied(?: with)?|compliance|compl|c w|cw)"
_POINTS: dict[Point, str] = {
    "interval": r"(?:repeat|repetitive|task) int(?:erval)?|intervals?|int|intvl|repeat|repetitive|rep|rpt|frequency",
    "threshold": r"thresholds?|thresh?|thr|initial(?: interval| inspection)?",
    "next_due": r"next due|due next|next|due|due by",
    "remaining": r"remaining|remain|remains|rem|left|to go|togo|to run|until due|till due|to due|due in",
    "last_done": rf"last {_DONE}|{_DONE} last|last|done|performed|perf|accomplished|completed|complied(?: with)?",
    "since": rf"since(?: last)?(?: {_DONE})?",
    "total": r"(?:current )?total|current|present|since new",
    "per_day": r"per day|daily|a day",
}
_FILLERS = frozenset(("at", "on", "in", "of", "the", "avg", "average"))
# Whole headers that the trade uses for an aircraft's totals.
_TOTALS = {
    **dict.fromkeys(("tsn", "ttsn", "ttaf", "aftt", "tah", "tat", "total time", "time since new"), "hours"),
    **dict.fromkeys(("csn", "tcsn", "tac"), "cycles"),
}
_OF_THE_AIRCRAFT = re.compile(r"\b(?:a c|ac|aircraft|airframe)\b")
_LONGEST = 80
_MOST_WORDS = 7


class Measure(NamedTuple):
    """What a header says. The point is None for a unit alone, and the unit is "" for a point alone."""

    point: Point | None
    unit: str

    @property
    def role(self) -> str:
        """The name of the column that holds this. A unit alone is taken for an interval."""
        point = self.point or "interval"
        if self.unit in ("", "date"):
            return point if not self.unit or point in ("next_due", "last_done", "threshold") else ""
        return f"{self.unit}_{point}" if point in ("since", "per_day") else f"{point}_{self.unit}"


class HeaderVocabulary:
    """Tells the table reader what a header or the unit beside a number means."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._known: dict[str, Measure | None] = {}

    def unit_of(self, text: str) -> str | None:
        """The unit that a text names: hours, cycles, days, weeks, months, years, date, calendar, or a counter."""
        if text.lower() in ("date", "dt"):
            return "date"
        if text.lower() in ("cal", "calendar"):
            return "calendar"
        unit = unit_named(text, self._conventions)
        return "hours" if unit == "hr" else unit

    def role_of(self, header: str) -> str | None:
        """The role that a header spells, if it can mean nothing else."""
        measure = self.measure_of(header)
        if measure is None:
            return None
        # Alone, "Hours" may be man-hours, and a letter may be a letter check.
        if measure.point is None and re.fullmatch(r"[^\W\d]|h(?:ou)?rs?|час\w*", " ".join(_words(header))):
            return None
        return measure.role or None

    def measure_of(self, header: str) -> Measure | None:
        """The point and the unit that make up the whole header."""
        if header not in self._known:
            words = _words(header) if len(header) <= _LONGEST else []
            self._known[header] = next(self._measures(words), None) if 0 < len(words) <= _MOST_WORDS else None
        return self._known[header]

    def mentions(self, header: str) -> tuple[set[Point], set[str]]:
        """The points and the units that stand anywhere in a header, beside words that are not understood."""
        words = _words(header[:_LONGEST])
        phrases = [" ".join(words[start : start + length]) for length in (1, 2) for start in range(len(words))]
        # "Left" before another word is more likely a side.
        points = {
            point for phrase in phrases if (point := _point(phrase)) and (phrase != "left" or words[-1] == phrase)
        }
        return points, {unit for phrase in phrases if len(phrase) > 1 and (unit := self._unit(phrase))}

    def _measures(self, words: list[str]) -> Iterator[Measure]:
        text = " ".join(words)
        bare = " ".join(_OF_THE_AIRCRAFT.sub("", text).split())
        if bare in _TOTALS:
            yield Measure("total", _TOTALS[bare])
        if unit := self._unit(text):
            yield Measure("total" if bare != text else None, unit)
        if point := _point(text):
            yield Measure(point, "")
        for cut in range(1, len(words)):
            first = " ".join(words[:cut])
            second = " ".join(words[cut:])
            for of_point, of_unit in ((first, second), (second, first)):
                if (point := _point(of_point)) and (unit := self._unit(of_unit)):
                    yield Measure(point, unit)

    def _unit(self, text: str) -> str | None:
        bare = " ".join(_OF_THE_AIRCRAFT.sub("", text).split())
        # The marks within "F/H" were taken for spaces.
        return self.unit_of(bare) or self.unit_of(bare.replace(" ", "/")) or _TOTALS.get(bare)


@lru_cache(maxsize=2**12)
def _point(text: str) -> Point | None:
    return next((point for point, pattern in _POINTS.items() if re.fullmatch(pattern, text)), None)


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"/ ?day\b", " per day", header, flags=re.IGNORECASE))
    return [word for word in re.findall(r"[^\W_]+|%", spaced.casefold()) if word not in _FILLERS]
