"""The whole problem, and its objective."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.commitments import Ban, Booking, Pin, Replan
from maintplan.constraints.problem.fleet import Aircraft
from maintplan.constraints.problem.items import Item
from maintplan.constraints.problem.resources import Resource, Skill, Spare
from maintplan.constraints.problem.visits import Access, VisitKind
from maintplan.models.curves import Floats


@dataclass(frozen=True)
class Objective:
    """The weighted sum of four criteria, plus the charge for life used up and the price of moved work.

    - cost: actions, visits, failures, extra capacity and tolerance.
    - downtime: ground hours at the aircraft's price, and the undetected time of hidden failures.
    - interval: at each reset of a limit of kind "interval", the share of it left unused, in the unit most used.
    - reliability: expected failures.
    """

    cost_weight: float = 1.0
    downtime_weight: float = 1.0
    interval_weight: float = 0.0
    reliability_weight: float = 0.0
    end_of_horizon: Literal["value", "free"] = "value"
    unpriced_wait_per_hour: float = 0.0  # stands in for the downtime price of an overdue aircraft that has none

    def price(self, cost: float, ground_hours: float, aircraft: Aircraft) -> float:
        return self.cost_weight * cost + self.downtime_weight * aircraft.downtime_cost_per_hour * ground_hours

    def wait_cost_per_hour(self, aircraft: Aircraft) -> float:
        """The price of an hour that an overdue aircraft waits on the ground, before the downtime's weight."""
        return aircraft.downtime_cost_per_hour or self.unpriced_wait_per_hour

    def wait_price(self, hours: float, aircraft: Aircraft) -> float:
        """What so many hours of waiting add to the objective."""
        return self.downtime_weight * self.wait_cost_per_hour(aircraft) * hours


@dataclass(frozen=True)
class LeftOut:
    """A task of the programme that the user chose not to plan. Every output names it."""

    task: str
    title: str = ""
    interval: str = ""  # as the user wrote it


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Everything that a plan must keep to, and what it costs.

    Under `overdue="wait"`, work on a limit or a floor that has already run out on an aircraft's first day may come
    later than the first period. The aircraft stays on the ground until the last such work starts. That costs 24 ground
    hours a day, and it is not available meanwhile. Its other clocks run on as if it flew, which errs on the safe side.

    With a `flying_margin` of m, limits and floors must also hold when all hours and cycles from the first day on are
    1 + m times as high. Costs, failures and least spacings are those of the stated flying.
    """

    horizon: Horizon
    aircraft: tuple[Aircraft, ...]
    items: tuple[Item, ...]
    visits: tuple[VisitKind, ...] = (VisitKind("visit"),)  # never empty
    resources: tuple[Resource, ...] = ()
    spares: tuple[Spare, ...] = ()
    objective: Objective = field(default_factory=Objective)
    max_actions_per_period: float = math.inf  # actions that start in it, across the fleet
    min_available: Floats | None = None  # per period: aircraft in the fleet on its first day and not grounded
    budget: float = math.inf  # on the `cost` of all actions and visits
    pins: tuple[Pin, ...] = ()
    bookings: tuple[Booking, ...] = ()
    bans: tuple[Ban, ...] = ()
    replan: Replan | None = None
    skills: tuple[Skill, ...] = ()
    access: tuple[Access, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    overdue: Literal["at_once", "wait"] = "at_once"
    flying_margin: float = 0.0

    @cached_property
    def is_programme(self) -> bool:
        """Whether it has tasks, man-hours, or kinds of visit with a length of their own."""
        if any(kind.duration for kind in self.visits):
            return True
        return any(item.is_task or any(a.labour or a.access for a in item.actions) for item in self.items)

    def __repr__(self) -> str:
        return f"<Problem: {len(self.aircraft)} aircraft, {len(self.items)} items, {self.horizon.periods} periods>"
