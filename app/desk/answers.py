"""The JSON that the page is sent. The service's schema is made from these types, and the page's scripts are checked
against that. A day is a number of days from the horizon's start, and a date is ISO text.
"""

from datetime import date
from typing import Literal

from typing_extensions import TypedDict  # Pydantic cannot read that of Python 3.11.


def iso(day: date | None) -> str | None:
    """A date as the page is sent it."""
    return None if day is None else day.isoformat()


class NamedPin(TypedDict):
    """A pinned visit, or a pinned action."""

    aircraft: str
    date: str
    visit: str | None
    station: str | None
    end_date: str | None
    component: str | None
    action: str | None


class AircraftSpan(TypedDict):
    """Some days of one aircraft."""

    aircraft: str
    first: str
    last: str


class CapacityChange(TypedDict):
    """More or less of a resource."""

    resource: str
    change: float
    first: str
    last: str


class Adjustments(TypedDict):
    """The config's key of that name, with every one of its keys."""

    flying: float
    joins: dict[str, str]
    capacity: list[CapacityChange]
    blackouts: list[AircraftSpan]
    grounded: list[AircraftSpan]
    pins: list[NamedPin]


class Held(TypedDict):
    """What would keep the edits since the last legal plan through a replan."""

    pins: list[NamedPin]
    blackouts: list[AircraftSpan]


class RecordedEvent(TypedDict):
    """Something that happened."""

    type: Literal["done", "missed", "overrun", "grounded", "defect", "extension"]
    aircraft: str
    date: str
    text: str
    table: str | None  # the config's key of the table to which a defect or an extension adds a row
    row: dict[str, str | float]  # by that table's headers


class KindOfVisit(TypedDict):
    """A kind of visit at one station."""

    name: str
    station: str | None
    cap: float | None
    days: int | None


class FleetColumns(TypedDict):
    """The aircraft, in columns."""

    id: list[str]
    type: list[str]
    inFleet: list[list[int]]


class VisitColumns(TypedDict):
    """The visits, in columns. `first` and `last` are periods."""

    aircraft: list[int]
    kind: list[int]
    first: list[int]
    last: list[int]
    lastDay: list[int]
    manHours: list[float]
    count: list[int]
    number: list[int]


class Waiting(TypedDict):
    """An overdue aircraft's days on the ground."""

    aircraft: int
    firstDay: int
    days: int


class ResourceLoad(TypedDict):
    """A resource's use and capacity in each period."""

    name: str
    load: list[float]
    capacity: list[float | None]
    isSkill: bool


class TaskLeftOut(TypedDict):
    """A task that the user chose not to plan."""

    task: str
    title: str
    interval: str


class TimelineData(TypedDict):
    """What the timeline draws."""

    start: str
    periods: int
    step: int
    kinds: list[KindOfVisit]
    aircraft: FleetColumns
    visits: VisitColumns
    waits: list[Waiting]
    blackouts: list[list[int]]
    resources: list[ResourceLoad]
    leftOut: list[TaskLeftOut]


class FindingLine(TypedDict):
    """A violation or a warning, or those of one resource on days close together."""

    message: str
    aircraft: str
    date: str | None
    visits: list[int]  # those that use the resource then


class Verdict(TypedDict):
    """The checker's verdict. No cost in it holds the price of moves, which only steers a replan."""

    legal: bool
    objective: float
    moneySpent: float
    lowerBound: float | None
    gap: float | None
    isProvenBest: bool
    parts: list[tuple[str, float]]
    groundHours: float
    failures: float
    violationCount: int
    violations: list[FindingLine]
    violationsNotListed: int
    warnings: list[FindingLine]
    warningsNotListed: int


class VisitChange(TypedDict):
    """A visit that was added, dropped, moved or changed. `old` and `new` are periods."""

    aircraft: int
    kind: int
    oldKind: int
    old: int | None
    new: int | None
    isFromHorizon: bool


class TaskChange(TypedDict):
    """An action that was added, dropped or moved."""

    aircraft: int
    name: str
    old: int | None
    new: int | None
    isFromHorizon: bool


class Effect(TypedDict):
    """What a step changed. The tasks are only the first of those counted."""

    visits: list[VisitChange]
    tasks: list[TaskChange]
    taskCounts: dict[str, int]
    horizonTaskCounts: dict[str, int]  # those that a longer horizon brought, which `taskCounts` leaves out


class Origin(TypedDict):
    """The scenario that another was copied from."""

    id: str
    name: str


class Comparison(TypedDict):
    """What two scenarios cost after the same search. The other's cost is null if it has no legal plan."""

    against: Origin
    againstStep: int
    cost: float
    otherCost: float | None
    noise: float
    isNoise: bool
    seconds: float  # of search on each side


class Overview(TypedDict):
    """One step of a scenario, for the main screen."""

    timeline: TimelineData
    verdict: Verdict | None
    pinned: list[int]
    adjustments: Adjustments
    label: str
    wasSearched: bool
    effect: Effect | None
    lastLegalCost: float | None
    held: Held
    events: list[RecordedEvent]
    today: str | None
    frozenUntil: str | None
    origin: Origin | None
    comparison: Comparison | None
    items: int
    hasExport: bool
    inputWarnings: list[str]
    timeLimit: float


class PackageTask(TypedDict):
    """One action of a work package."""

    item: int
    component: str
    title: str
    action: str
    reason: str
    due: str | None
    dueAt: str  # the aircraft's totals at which it is due
    share: float | None  # its yield
    manHours: float
    cost: float
    keywords: str


class Package(TypedDict):
    """A visit's work."""

    number: int
    revision: int
    stamp: str  # differs for different work, even where an undo has brought a revision's number back
    cost: float
    manHours: float
    findings: float
    cap: float | None
    labour: list[tuple[str, float]]
    access: list[str]
    tasks: list[PackageTask]


class Found(TypedDict):
    """What a search of the plan matches."""

    aircraft: list[int]
    visits: list[int] | None  # null if only aircraft were named
    actions: int
    items: int  # planned or not
    words: list[str]  # by which work was matched


class DueLine(TypedDict):
    """One limit of one item, as it stands on the first day."""

    aircraft: str
    task: str
    title: str
    rule: str
    interval: str
    governs: str
    due: str | None
    dueAt: str
    lastDone: str
    planned: list[str]
    daysToSpare: int | None


class DuePage(TypedDict):
    """The first lines of a due list, and the number of all."""

    lines: list[DueLine]
    count: int
    rows: str  # what became of the input's rows, where the list is not narrowed


class StartVerdict(TypedDict):
    """What would come of starting a visit in another period."""

    period: int
    state: Literal["legal", "mendable", "impossible"]
    text: str


class MendOffer(TypedDict):
    """The nearest legal plan that keeps the edits, or else the first reasons why none was found."""

    cost: float | None
    effect: Effect | None
    causes: list[str]
    isImpossible: bool  # whether the causes prove that no plan keeps the edits


class ExportColumn(TypedDict):
    """A column of an export."""

    header: str
    role: str | None
    sample: list[str]
    doubt: str  # why the planner must settle it, if so


class ExportSurvey(TypedDict):
    """An export as a project would read it, and what only the planner knows."""

    rows: int
    columns: list[ExportColumn]
    roles: list[str]
    start: str | None
    aircraft: list[dict[str, str | float | None]]  # null is to be filled in
    visits: list[str]
    questions: list[list[str]]  # the config's keys that need a value
    unplannable: dict[str, str]  # by task, the reason
    notes: list[str]
