"""Rules and reliefs in a planner's words."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import Usage
from maintplan.constraints.timeline.findings import figure, with_article

_NUMBERS = {1: "one", 2: "two", 3: "three", 4: "four", 5: "five"}
_NAMED = 8  # aircraft in one line


class Line(NamedTuple):
    """Lines that differ only in their aircraft are shown as one."""

    text: str
    aircraft: str = ""
    component: str = ""


def merged(lines: Iterable[Line]) -> tuple[str, ...]:
    """The lines as sentences, with those that differ only in their aircraft joined."""
    fleets: dict[tuple[str, str], dict[str, None]] = {}
    for text, aircraft, component in lines:
        fleets.setdefault((text, component), {})[aircraft] = None
    sentences = []
    for (text, component), fleet in fleets.items():
        names = list(fleet)
        if len(names) > _NAMED:
            names[_NAMED - 1 :] = [f"{len(names) - _NAMED + 1} more"]
        owners = listed(names)
        subject = f"{component} on {owners}" if component else owners
        sentences.append(f"{subject}: {text}" if subject else text)
    return tuple(sentences)


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """Words in a row: "A, B and C"."""
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def count(amount: float) -> str:
    """A small whole number as a word, and any other as a figure."""
    return _NUMBERS.get(int(amount), figure(amount)) if amount == int(amount) else figure(amount)


def measure(amount: float, unit: str) -> str:
    """An amount with its unit: "1 day", "5 hours"."""
    name = unit.replace("apu_", "APU ").replace("_", " ")
    return f"{figure(amount)} {name.removesuffix('s') if amount == 1 else name}"


def usage(values: Usage, counters: Sequence[str], conjunction: str, months: int | None = None) -> str:
    """The stated values of a limit: "750 hours or 4 months"."""
    stated = [measure(value, unit) for value, unit in zip(values, counters, strict=False) if 0 < value < math.inf]
    if months:
        stated.append(measure(months, "months"))
    return listed(stated, conjunction)


def visit_name(problem: Problem, entry: int) -> str:
    """An entry of `Problem.visits` as a noun: "line visit", or "C visit at home"."""
    name, station = problem.visits[entry].name, problem.station_name(entry)
    return (name if name.endswith("visit") else f"{name} visit") + (f" at {station}" if station else "")


def a_visit(problem: Problem, entry: int) -> str:
    """The same with its article."""
    name, *rest = visit_name(problem, entry).split(" ")
    return " ".join([with_article(name), *rest])


def day(when: date) -> str:
    """A date in words: "4 March 2027"."""
    return f"{when.day} {when:%B %Y}"


def dates(horizon: Horizon, first: int, last: int) -> str:
    """The days of a run of periods: "on 4 March 2027", or "from 4 to 15 March 2027"."""
    start = horizon.first_day(max(first, 0))
    end = horizon.last_day(min(last, horizon.periods - 1))
    if start == end:
        return f"on {day(start)}"
    if start.year != end.year:
        return f"from {day(start)} to {day(end)}"
    if start.month != end.month:
        return f"from {start.day} {start:%B} to {day(end)}"
    return f"from {start.day} to {day(end)}"


def runs(periods: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive periods."""
    spans: list[tuple[int, int]] = []
    for period in sorted(periods):
        if spans and spans[-1][1] == period - 1:
            spans[-1] = (spans[-1][0], period)
        else:
            spans.append((period, period))
    return spans
