"""What the planner has settled beforehand: pins, booked visits, bans and the last schedule."""

from dataclasses import dataclass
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
class Replan:
    """The last schedule. Work that starts in the frozen periods must be exactly the same as in it."""

    previous: Plan
    frozen_periods: int = 0
    move_cost: float = 0.0  # for each previous action that the new plan does not have in the same period
