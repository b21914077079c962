"""What the checker finds when it flies a plan."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from maintplan.constraints.problem.plan import Work
from maintplan.models.curves import Floats


@dataclass(frozen=True)
class Finding:
    """A violation or a warning. Fields that do not apply are empty."""

    rule: str  # a stable key, such as "interval", "directive", "capacity" or "overdue"
    message: str  # a whole sentence for a planner, with the rule's reference
    aircraft: str = ""
    component: str = ""
    date: datetime.date | None = None
    amount: float = 0.0  # by how much
    unit: str = ""
    reference: str = ""


@dataclass(frozen=True)
class PlannedAction:
    """One action of the plan, with the reason for it."""

    work: Work
    last_period: int  # may lie past the horizon
    last_day: datetime.date
    visit: int  # index into `Assessment.visits`
    driver: str  # the limit, directive, floor or pin that calls for it, with its reference; or "economics"
    due: datetime.date | None  # when the tightest limit that it resets would have run out
    yield_: float | None  # the share of that limit that was used


@dataclass(frozen=True)
class Visit:
    """One spell of an aircraft on the ground, with the labour of its work package."""

    aircraft: int
    kind: int
    first_period: int
    last_period: int  # may lie past the horizon
    last_day: datetime.date
    labour: Mapping[int, float] = field(default_factory=dict)  # man-hours by skill, access included
    access: frozenset[int] = frozenset()  # the panels and zones that its work opens

    @property
    def man_hours(self) -> float:
        return sum(self.labour.values())


@dataclass(frozen=True)
class Wait:
    """An overdue aircraft's time on the ground before its work can start."""

    aircraft: int
    first_day: datetime.date
    until_period: int  # the period in which the last of its overdue work starts
    days: int


@dataclass(frozen=True)
class Due:
    """When a limit or a floor next runs out if nothing is done: a line of the due list on the first day."""

    item: int
    rule: str  # worded as `PlannedAction.driver`
    due: datetime.date | None  # past the horizon it is projected at average usage; None if never
    planned: datetime.date | None  # the plan's first action that resets it


@dataclass(frozen=True)
class Criterion:
    """One line of the objective."""

    amount: float  # unweighted
    weight: float

    @property
    def value(self) -> float:
        return self.amount * self.weight


@dataclass(frozen=True, eq=False)
class Assessment:
    objective: float
    criteria: dict[str, Criterion]  # cost, downtime, interval, reliability, end_of_horizon, moves: sums to objective
    # The objective again, by actions, visits, failures, extra_capacity, tolerance, unused_interval, end_of_horizon
    # and moves.
    parts: dict[str, float]
    downtime_hours: dict[str, float]  # ground hours by actions, visits and failures
    violations: tuple[Finding, ...]
    warnings: tuple[Finding, ...]
    actions: tuple[PlannedAction, ...]  # by period, then item
    visits: tuple[Visit, ...]
    due: tuple[Due, ...]
    item_cost: Floats  # each item's part of the objective
    item_downtime_hours: Floats
    item_failures: Floats
    aircraft_cost: Floats  # its items and its visits
    aircraft_downtime_hours: Floats
    load: Floats  # shape (resources, periods)
    spares_demand: Floats  # shape (spares, periods)
    waits: tuple[Wait, ...] = ()

    @property
    def legal(self) -> bool:
        return not self.violations

    @property
    def expected_failures(self) -> float:
        return float(self.item_failures.sum())
