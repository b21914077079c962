"""What the fleet shares: resources, skills and spare parts."""

import math
from dataclasses import dataclass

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
    """A spare part and its supply."""

    name: str
    supply: Floats  # per period: the stock plus all deliveries up to its first day


@dataclass(frozen=True)
class Skill:
    """A trade. A visit's man-hours of it are spread evenly over the visit's days.

    They are taken from `resource`, whose capacity is then in man-hours a day whatever the length of a period: each
    period that the visit touches is loaded with one day's share.
    """

    name: str  # empty for man-hours whose skill is not stated
    resource: int | None = None
