"""What the fleet shares: resources, skills, stations and spare parts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from maintplan.models.curves import Floats


@dataclass(frozen=True, eq=False)
class Resource:
    """Something that the fleet shares, such as bays or the man-hours of a skill."""

    name: str
    capacity: Floats  # per period; inf where there is none
    total: float = math.inf  # a hard cap on the use summed over all periods
    extra_cost: float | None = None  # per unit and period above capacity; None makes the capacity hard
    max_extra: float = math.inf


@dataclass(frozen=True, eq=False)
class Spare:
    """A spare part and its supply.

    A unit that an action takes is out from the action's first day: for good, or for `turnaround_days` days, after which
    the unit that came off is in stock. On each day of the horizon, the units out may not pass the supply of that day's
    period. With `lease_per_day` they may, at that cost for each unit short and day.
    """

    name: str
    supply: Floats  # per period: the stock plus all deliveries up to its first day
    turnaround_days: int | None = None  # makes it a pool
    lease_per_day: float | None = None


@dataclass(frozen=True)
class Skill:
    """A trade. A visit's man-hours of it are spread evenly over the visit's days.

    They are taken from a resource: see `Problem.staff`. Such a resource is counted by the day, whatever the length of a
    period. Its capacity, `extra_cost` and `max_extra` hold for each day of a period, its `total` is over the days, and
    any `uses` of it are held on each day that their action or visit lasts. As work starts on a period's first day, that
    day has the period's greatest load.
    """

    name: str  # empty for man-hours whose skill is not stated
    resource: int | None = None  # for visits that have no station


@dataclass(frozen=True)
class Station:
    """A place that holds visits, with its own labour rate and staff."""

    name: str
    labour_rate: float = 0.0  # the config gives `Problem.labour_rate` to one that states none
    staff: Mapping[int, int] = field(default_factory=dict)  # the resource of each skill; others are not limited here
