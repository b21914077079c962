"""The columns of the tables that say what tasks there are and when they are due, with the headers that exports use.

A counter's columns follow one pattern of names, so their headers are made from words and not listed one by one.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

Columns = dict[str, tuple[str, ...]]  # by role, the other headers that mean it
Spellings = Mapping[str, Sequence[str]]  # by the name of a counter

TASK_HEADERS = ("task", "task id", "task number", "task no", "task ref", "mpd task", "mpd item", "task card")

_SPELLINGS = {
    "hours": ("fh", "hrs", "hr", "h", "flight hours", "flt hrs", "a/c hours", "a/c hrs", "af hours", "tah", "tsn"),
    "cycles": ("fc", "cyc", "cy", "flight cycles", "a/c cycles", "landings", "ldg", "ldgs", "tac", "csn"),
    "days": ("dy", "day", "calendar days"),
    "apu_hours": ("apu h", "apu hrs", "apu hr", "ah"),
    "apu_cycles": ("apu c", "apu cyc", "apu starts"),
}
_NEXT_DUE = ("next due", "next due at", "due", "due at", "next")
_REMAINING = ("remaining", "remain", "rem", "to go", "left")
_LAST_DONE = (
    *("last done", "last done at", "at last done", "last", "done at", "last performed"),
    *("last accomplished", "last completed", "last complied", "last compliance", "last c/w"),
)

_TASK_COLUMNS: Columns = {
    "task": (*TASK_HEADERS[1:], "mpd no", "mpd number", "mpd ref", "task code"),
    "title": ("description", "task title", "task description"),
    "class": ("task class", "category", "task category"),
    "skill": ("trade", "skill code", "skills"),
    "man_hours": ("mh", "mhrs", "man hrs", "labour hours", "labor hours"),
    "cost": (),
    "visits": ("visit", "visit kinds", "visit types"),
    "stations": ("station",),
    "access": ("panels", "access panels"),
    "spares": ("spare", "spare part"),
    "satisfies": ("also satisfies",),
    "terminates": ("terminating action for",),
    "not_before": ("earliest date", "not before date"),
    "types": ("type", "aircraft type", "aircraft types", "a/c type", "fleet type"),
    "aircraft": (),
    "reference": (),
    "month_end": (),
    "leave_out": (),
}


def task_columns() -> Columns:
    """The columns that describe a task, but for its interval, threshold and tolerance."""
    return dict(_TASK_COLUMNS)


def next_due_columns(counters: Spellings) -> Columns:
    """The columns that say when work is next due.

    Args:
        counters: The counters beside hours, cycles and days.
    """
    columns: Columns = {"next_due": _phrases(_NEXT_DUE, ("date",), "due", "due on", "due by", "next due on")}
    for counter, words in _words(counters).items():
        columns[remaining(counter)] = _phrases(_REMAINING, words)
        if counter != "days":
            columns[next_due(counter)] = _phrases(_NEXT_DUE, words)
    return columns


def status_columns(counters: Spellings) -> Columns:
    """The columns that say where a clock stands. `counters` is as for `next_due_columns`."""
    columns: Columns = {"last_done": _phrases(_LAST_DONE, ("date", "on"), *_LAST_DONE[5:])}
    for counter, words in _words(counters).items():
        columns[since(counter)] = tuple(f"{word} since" for word in words)
        columns[owed(counter)] = ()
        if counter != "days":
            columns[last_done(counter)] = _phrases(_LAST_DONE, words)
    return columns | next_due_columns(counters) | {"state": (), "as_of": (), "in_work_until": ()}


def due_list_columns(counters: Spellings) -> Columns:
    """The columns of a due list, but for the interval, the threshold and the tolerance."""
    return task_columns() | {"position": ("pos",), "component": (), "action": ()} | status_columns(counters)


def since(counter: str) -> str:
    """The role of the usage since the work was last done."""
    return f"{counter}_since"


def owed(counter: str) -> str:
    """The role of an overrun that shortens this interval."""
    return f"{counter}_owed"


def remaining(counter: str) -> str:
    """The role of the usage left on the first day."""
    return f"remaining_{counter}"


def last_done(counter: str) -> str:
    """The role of the aircraft's total, or of the date, at which the work was last done."""
    return "last_done" if counter == "days" else f"last_done_{counter}"


def next_due(counter: str) -> str:
    """The role of the aircraft's total, or of the date, at which the work is next due."""
    return "next_due" if counter == "days" else f"next_due_{counter}"


def _words(counters: Spellings) -> dict[str, tuple[str, ...]]:
    names = ("hours", "cycles", "days", *counters)
    return {name: (name, *_SPELLINGS.get(name, ()), *counters.get(name, ())) for name in names}


def _phrases(meanings: Iterable[str], units: Iterable[str], *others: str) -> tuple[str, ...]:
    """Each meaning with each unit, before and after it."""
    pairs = list(product(meanings, units))
    return (
        *(f"{meaning} {unit}" for meaning, unit in pairs),
        *(f"{unit} {meaning}" for meaning, unit in pairs),
        *others,
    )
