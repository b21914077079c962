"""Rules and reliefs in a planner's words."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import UNITS, Usage
from maintplan.constraints.timeline.findings import figure

_NUMBERS = {1: "one", 2: "two", 3: "three", 4: "four", 5: "five"}
_NAMED = 8  # aircraft in one line


class Line(NamedTuple):
    """Lines that differ only in their aircraft are shown as one."""

    text: str
    aircraft: str = ""
    component: str = ""


def merged(lines: Iterable[Line]) -> tuple[str, ...]:
    fleets: dict[tuple[str, str], dict[str, None]] = {}
    for text, aircraft, component in lines:
        fleets.setdefault((text, component), {})[aircraft] = None
    sentences = []
    for (text, component), fleet in fleets.items():
        names = list(fleet)
        owners = listed(names if len(names) <= _NAMED else [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1} more"])
        subject = f"{component} on {owners}" if component else owners
        sentences.append(f"{subject}: {text}" if subject else text)
    return tuple(sentences)


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def count(amount: float) -> str:
    return _NUMBERS.get(int(amount), figure(amount)) if amount == int(amount) else figure(amount)


def measure(amount: float, unit: str) -> str:
    return f"{figure(amount)} {unit.removesuffix('s') if amount == 1 else unit}"


def usage(values: Usage, conjunction: str) -> str:
    stated = [measure(value, unit) for value, unit in zip(values, UNITS, strict=True) if 0 < value < float("inf")]
    return listed(stated, conjunction)


def day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def dates(horizon: Horizon, first: int, last: int) -> str:
    """The days of a run of periods: "on 4 March 2027", or "from 4 to 15 March 2027"."""
    start = horizon.first_day(max(first, 0))
    end = horizon.last_day(min(last, horizon.periods - 1))
    if start == end:
        return f"on {day(start)}"
    shared = (start.year == end.year) + ((start.year, start.month) == (end.year, end.month))
    return f"from {' '.join(day(start).split()[: 3 - shared])} to {day(end)}"


def runs(periods: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive periods."""
    spans: list[tuple[int, int]] = []
    for period in sorted(periods):
        spans.append((spans.pop()[0] if spans and spans[-1][1] == period - 1 else period, period))
    return spans
