"""The whole problem, and its objective."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.commitments import Ban, Booking, Budget, Pin, Replan
from maintplan.constraints.problem.credits import Credit, find_credits
from maintplan.constraints.problem.fleet import Aircraft
from maintplan.constraints.problem.items import UNITS, Item
from maintplan.constraints.problem.resources import Resource, Skill, Spare, Station
from maintplan.constraints.problem.visits import Access, VisitKind
from maintplan.models.curves import Floats


@dataclass(frozen=True)
class Objective:
    """The weighted sum of four criteria, plus the charge for life used up and the price of moved work.

    - cost: actions, visits, failures, extra capacity, leases and tolerance.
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

    def wait_costs(self, aircraft: Aircraft, horizon: Horizon) -> Floats:
        """By day, the price of an hour that an overdue aircraft waits on the ground, before the downtime's weight."""
        prices = aircraft.downtime_costs(horizon, horizon.days)
        return np.where(prices > 0, prices, self.unpriced_wait_per_hour)


@dataclass(frozen=True)
class LeftOut:
    """A task of the programme that the user chose not to plan. Every output names it."""

    task: str
    title: str = ""
    interval: str = ""  # as the user wrote it
    aircraft: tuple[str, ...] = ()  # by id, where it is left out on only some


class _PaddedItems(tuple[Item, ...]):
    """Items that are known to be padded, so that a changed copy of a large problem is quick to make."""

    counters: int


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Everything that a plan must keep to, and what it costs.

    Under `overdue="wait"`, work on a limit or a floor that has already run out on an aircraft's first day may come
    later than the first period. The aircraft stays on the ground until the last such work starts. That costs 24 ground
    hours a day, and it is not available meanwhile. Its other clocks run on as if it flew, which errs on the safe side.

    With a `flying_margin` of m, limits and floors must also hold when all counters but days run 1 + m times as fast
    from the first day on. So must lease returns. Costs, failures and least spacings are those of the stated flying.

    Every `Usage` in it has an amount for each of `counters`: shorter ones are padded when it is made.
    """

    horizon: Horizon
    aircraft: tuple[Aircraft, ...]
    items: tuple[Item, ...]
    visits: tuple[VisitKind, ...] = (VisitKind("visit"),)  # one entry for each kind at each station; never empty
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
    counters: tuple[str, ...] = UNITS  # hours, cycles and days, then those that the user names
    stations: tuple[Station, ...] = ()
    labour_rate: float = 0.0  # at which the `cost` of actions and access holds their routine man-hours
    budgets: tuple[Budget, ...] = ()  # beside `budget`
    name: str = ""  # the fleet's

    def __post_init__(self) -> None:
        count = len(self.counters)
        for aircraft in self.aircraft:
            if len(aircraft.usage) != count:
                raise ValueError(f"the usage of {aircraft.id} needs a row for each of {', '.join(self.counters)}")
        if count > len(UNITS) and not (isinstance(self.items, _PaddedItems) and self.items.counters == count):
            items = _PaddedItems(item.padded(count) for item in self.items)
            items.counters = count
            object.__setattr__(self, "items", items)

    @cached_property
    def credits(self) -> tuple[Credit, ...]:
        """Which tasks reset or end which, in the order of the givers."""
        return find_credits(self.items)

    @cached_property
    def staff_resources(self) -> frozenset[int]:
        """The resources that a skill's man-hours are taken from, which are counted by the day."""
        named = [skill.resource for skill in self.skills if skill.resource is not None]
        return frozenset(named).union(*(station.staff.values() for station in self.stations))

    def staff(self, kind: int, skill: int) -> int | None:
        """The resource that an entry of `visits` takes a skill's man-hours from; None if they are not limited."""
        station = self.visits[kind].station
        return self.skills[skill].resource if station is None else self.stations[station].staff.get(skill)

    def labour_rate_at(self, kind: int) -> float:
        """The price of a man-hour in an entry of `visits`."""
        station = self.visits[kind].station
        return self.labour_rate if station is None else self.stations[station].labour_rate

    def labour_surcharge(self, kind: int, findings_factor: float) -> float:
        """What a visit adds to the cost for each routine man-hour in it. It is negative at a cheap station."""
        return self.labour_rate_at(kind) * findings_factor - self.labour_rate

    def station_name(self, kind: int) -> str:
        """The name of the station of an entry of `visits`; empty if it has none."""
        station = self.visits[kind].station
        return "" if station is None else self.stations[station].name

    def visit_name(self, kind: int) -> str:
        """What messages call an entry of `visits`: "C", or "C (abroad)"."""
        station = self.station_name(kind)
        return f"{self.visits[kind].name} ({station})" if station else self.visits[kind].name

    @cached_property
    def is_programme(self) -> bool:
        """Whether it has tasks, man-hours, or kinds of visit with a length of their own."""
        if any(kind.duration for kind in self.visits):
            return True
        return any(item.is_task or any(a.labour or a.access for a in item.actions) for item in self.items)

    def __repr__(self) -> str:
        return f"<Problem: {len(self.aircraft)} aircraft, {len(self.items)} items, {self.horizon.periods} periods>"
