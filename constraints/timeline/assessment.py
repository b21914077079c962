"""The lines of an assessment: findings, visits, actions with their reasons, due dates and headroom."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Extension, Usage
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.timeline.columns import Ints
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


class PlannedAction(NamedTuple):
    """One action of the plan, with the reason for it."""

    work: Work
    last_period: int  # of the action itself; may lie past the horizon
    last_day: datetime.date  # when it is signed off: its own last day, or its visit's if the kind has a duration
    restarts: int  # the day, from the horizon's start, on whose morning the clocks that it resets run again
    visit: int  # index into `Assessment.visits`
    driver: str  # the limit, directive, floor or pin that calls for it; or "prediction", or "economics"
    due: datetime.date | None  # when the tightest limit that it resets would have run out
    yield_: float | None  # the share of that limit that was used
    unit: str = ""  # as in `Due`, of that limit
    due_at: Usage | None = None


@dataclass(frozen=True)
class Visit:
    """One spell of an aircraft on the ground, with the labour of its work package."""

    aircraft: int
    kind: int
    first_period: int
    last_period: int  # may lie past the horizon
    last_day: datetime.date
    labour: Mapping[int, float] = field(default_factory=dict)  # man-hours by skill, access and findings included
    access: frozenset[int] = frozenset()  # the panels and zones that its work opens
    station: int | None = None
    days: int = 1  # calendar days, from its first through its last
    least_days: int = 1  # that its kind needs for its man-hours; 1 for a kind without a duration
    findings_factor: float = 1.0  # its man-hours over the routine ones
    ground_hours: float = 0.0  # those of its actions are apart
    downtime: float = 0.0  # the price of those hours, each at that of its day, before the objective's weight
    work_cost: float = 0.0  # the `cost` of its actions; with `cost()`, all the money that it takes

    @property
    def routine_man_hours(self) -> float:
        return self.man_hours / self.findings_factor

    @property
    def findings_man_hours(self) -> float:
        return self.man_hours - self.routine_man_hours

    @property
    def man_hours(self) -> float:
        return sum(self.labour.values())

    def cost(self, problem: Problem) -> float:
        """The price of its kind and access, and what findings and its station's rate add. Its actions are apart."""
        surcharge = self.routine_man_hours * problem.labour_surcharge(self.kind, self.findings_factor)
        return problem.visits[self.kind].cost + sum(problem.access[opened].cost for opened in self.access) + surcharge


@dataclass(frozen=True)
class Wait:
    """An overdue aircraft's time on the ground before its work can start."""

    aircraft: int
    first_day: datetime.date
    until_period: int  # the period in which the last of its overdue work starts
    days: int


class ExtensionUse(NamedTuple):
    """An approved extension, and how much of it the plan uses."""

    item: int
    extension: Extension
    used: Usage  # what the next interval pays back; ZERO if the work comes within its limit
    work: Work | None  # that ends the extended span; None if the horizon's end does


class CreditedReset(NamedTuple):
    """A task that the work on another resets."""

    item: int
    work: Work  # on the other task
    ends: bool  # for good


class Due(NamedTuple):
    """When a limit or a floor next runs out if nothing is done: a line of the due list on the first day."""

    item: int
    rule: str  # worded as `PlannedAction.driver`
    due: datetime.date | None  # past the horizon it is projected at average usage; None if never
    planned: datetime.date | None  # the plan's first action that resets it
    unit: str = ""  # the counter that runs out on `due`
    due_at: Usage | None = (
        None  # in each counter, the usage from the first day at which it runs out; inf if it does not
    )


class Explanation(NamedTuple):
    """The reason for each action of a plan, and the due list."""

    actions: tuple[PlannedAction, ...]
    due: tuple[Due, ...]


class Deadlines(NamedTuple):
    """When rules run out, in columns: for each action of a plan, or for each line of its due list.

    Days are counted from the horizon's start.
    """

    item: Ints
    rule: Ints  # a place in `names`
    names: list[str]  # worded as `PlannedAction.driver`
    due: Floats  # inf if never, and for an action that resets no limit
    used: Floats  # the yield; NaN if there is none
    unit: Ints  # of `Problem.counters`; -1 where `due` is inf
    due_at: Floats  # with a row for each counter; NaN for an action that resets no limit
    planned: Floats  # the first day of the work; inf if there is none


@dataclass(frozen=True)
class Headroom:
    """How much more flying one span of a limit or a floor can bear."""

    share: float  # of the stated hours and cycles: 0.02 is 2% more; negative where the span is overflown already
    item: int
    rule: str  # worded as `PlannedAction.driver`
    unit: str  # that runs out
    planned: datetime.date | None  # the work that would come too late; None if the horizon's end would


class FlyingRoom(NamedTuple):
    """How much more flying a plan bears: its tightest limits, and the least for each item."""

    tightest: tuple[Headroom, ...]
    by_item: Floats


@dataclass(frozen=True)
class Criterion:
    """One line of the objective."""

    amount: float  # unweighted
    weight: float

    @property
    def value(self) -> float:
        return self.amount * self.weight
