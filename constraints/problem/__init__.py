"""The planning problem. Parts refer to each other by their index in the problem's tuples."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import Item
from maintplan.constraints.problem.plan import Plan
from maintplan.models.curves import Floats


@dataclass(frozen=True, eq=False)
class Aircraft:
    """Outside its time in the fleet an aircraft has no usage (days included) and no limits, and no work starts."""

    id: str
    usage: Floats  # shape (3, periods): the hours, cycles and days of each period
    downtime_cost_per_hour: float = 0.0
    type: str = ""
    joins: date | None = None  # its status is that of this day
    retires: date | None = None

    def work_periods(self, horizon: Horizon) -> range:
        """The periods whose first day finds it in the fleet."""
        first = max(0, horizon.first_period_from(self.joins)) if self.joins else 0
        stop = min(horizon.periods, horizon.first_period_from(self.retires)) if self.retires else horizon.periods
        return range(first, max(first, stop))

    def stays(self, horizon: Horizon) -> bool:
        """Whether it is in the fleet when the horizon ends."""
        end = horizon.first_day(horizon.periods)
        return (self.joins is None or self.joins < end) and (self.retires is None or self.retires > end)


@dataclass(frozen=True)
class VisitKind:
    """An aircraft's actions that share a period, directly or through a chain of long actions, are one visit.

    A visit is of one kind, which all of its actions must allow. It is charged once and holds its uses throughout.
    """

    name: str
    cost: float = 0.0
    ground_hours: float = 0.0
    uses: Mapping[int, float] = field(default_factory=dict)
    grounds: bool = True  # whether the aircraft counts as unavailable in the visit's periods


@dataclass(frozen=True, eq=False)
class Resource:
    name: str
    capacity: Floats  # per period; inf where there is none
    total: float = math.inf  # a hard cap on the use summed over all periods
    extra_cost: float | None = None  # per unit and period above capacity; None makes the capacity hard
    max_extra: float = math.inf


@dataclass(frozen=True, eq=False)
class Spare:
    name: str
    supply: Floats  # per period: the stock plus all deliveries up to its first day


@dataclass(frozen=True)
class Pin:
    """This action must start in this period."""

    item: int
    action: int
    period: int
    reference: str = ""


@dataclass(frozen=True)
class Booking:
    """A pinned visit. It takes place, is charged and holds its resources, with or without work in it."""

    aircraft: int
    period: int
    visit: int = 0
    reference: str = ""


@dataclass(frozen=True)
class Ban:
    """Work that may not touch the periods `first` to `last`: all the aircraft's, or only what is named."""

    aircraft: int
    first: int
    last: int
    item: int | None = None
    action: int | None = None  # only with `item`
    visit: int | None = None  # only without `item`: bans one kind of visit
    kind: Literal["blackout", "forbid"] = "blackout"
    reference: str = ""


@dataclass(frozen=True)
class Replan:
    """The last schedule. Work that starts in the frozen periods must be exactly the same as in it."""

    previous: Plan
    frozen_periods: int = 0
    move_cost: float = 0.0  # for each previous action that the new plan does not have in the same period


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

    def price(self, cost: float, ground_hours: float, aircraft: Aircraft) -> float:
        return self.cost_weight * cost + self.downtime_weight * aircraft.downtime_cost_per_hour * ground_hours


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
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

    def __repr__(self) -> str:
        return f"<Problem: {len(self.aircraft)} aircraft, {len(self.items)} items, {self.horizon.periods} periods>"
