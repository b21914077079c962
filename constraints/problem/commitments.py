"""What the planner has settled beforehand: pins, booked visits, bans, budgets and the last schedule."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.plan import Plan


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
    days: int | None = None  # the calendar days that it must last, exactly; None leaves its length open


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

    def meets(self, first: int, last: int, horizon: Horizon) -> bool:
        """Whether these periods touch the ban within the horizon, past which nothing is limited."""
        return max(first, self.first) <= min(last, self.last, horizon.periods - 1)


@dataclass(frozen=True)
class Budget:
    """A cap on the cost of the actions and visits that start from `first` to `last`, inclusive.

    It counts what `Problem.budget` does: labour at each station's rate and findings, but no leases or failures.
    """

    first: date
    last: date
    amount: float
    name: str = ""

    def periods(self, horizon: Horizon) -> range:
        """The periods whose first day it covers."""
        first = max(0, horizon.first_period_from(self.first))
        return range(first, max(first, min(horizon.periods, horizon.period_of(self.last) + 1)))


@dataclass(frozen=True)
class Replan:
    """The last schedule. The same actions must start in each of the frozen periods as in it.

    An action is moved unless the new plan has it in the same period and, if the last schedule states one, in the same
    entry of `Problem.visits`. A change of kind or station is so priced, but allowed, in the frozen periods too. A
    change of length is no move.
    """

    previous: Plan
    frozen_periods: int = 0
    move_cost: float = 0.0  # for each previous action that is moved or dropped
