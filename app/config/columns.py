"""The columns of the tables that say what tasks there are and when they are due.

Only synonyms are listed here. A header that is a point and a unit, as "Next Due FH", is read by `HeaderVocabulary`.
"""

from collections.abc import Collection, Iterable

from maintplan.constraints.problem.items import UNITS
from maintplan.reading import ReadingOptions
from maintplan.reading.values.headers import header_key

Columns = dict[str, tuple[str, ...]]  # by role, the other headers that mean it

TASK_HEADERS = ("task", "task id", "task number", "task no", "task ref", "mpd task", "mpd item", "task card")

# What a plan's own due_list.csv says of that plan. These follow from the other columns, and are not read back.
PLAN_COLUMNS = ("rule", "due_date", "planned_date", "days_to_spare")

_PLAIN_WORDS = ("class", "spares", "satisfies", "terminates", "not_before", "position", "remaining")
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

# Headers that may mean `as_of`.
DAY_OF_STATUS = ("as on", "as at", "report date", "snapshot date", "extract date", "export date", "data as of")


def task_columns() -> Columns:
    """The columns that describe a task, but for its interval, threshold and tolerance."""
    return dict(_TASK_COLUMNS)


def next_due_columns(counters: Iterable[str]) -> Columns:
    """The columns that say when work is next due. `counters` are those beside hours, cycles and days."""
    by_unit: Columns = {role(counter): () for role in (next_due, remaining) for counter in (*UNITS, *counters)}
    return by_unit | {"remaining": ()}


def status_columns(counters: Collection[str]) -> Columns:
    """The columns that say where a clock stands. `counters` are those beside hours, cycles and days."""
    clocks: Columns = {role(counter): () for role in (since, last_done, owed) for counter in (*UNITS, *counters)}
    return clocks | next_due_columns(counters) | {"state": (), "as_of": (), "in_work_until": (), "extensions_used": ()}


def due_list_columns(counters: Collection[str]) -> Columns:
    """The columns of a due list, but for the interval, the threshold and the tolerance."""
    names: Columns = {"task": (*_TASK_COLUMNS["task"], "component"), "position": ("pos",), "action": ()}
    of_aircraft: Columns = {
        role(counter): () for role in (total, per_day) for counter in ("hours", "cycles", *counters)
    }
    return task_columns() | names | status_columns(counters) | of_aircraft


def unless_ignored(known: Columns, options: ReadingOptions) -> Columns:
    """Without the roles whose plain names an export may use for something else, where the user passes over those."""
    ignored = set(map(header_key, options.ignore_columns or ())).intersection(map(header_key, _PLAIN_WORDS))
    return {role: headers for role, headers in known.items() if header_key(role) not in ignored}


def is_own_due_list(headers: Collection[str]) -> bool:
    """Whether a table with these headers is the due list of a plan."""
    return all(header in headers for header in PLAN_COLUMNS)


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


def total(counter: str) -> str:
    """The role of an aircraft's usage since new."""
    return f"total_{counter}"


def per_day(counter: str) -> str:
    """The role of an aircraft's daily usage."""
    return f"{counter}_per_day"
