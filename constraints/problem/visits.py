"""The kinds of visit, and the access that the work in a visit shares."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from maintplan.constraints.problem.calendar import Duration


@dataclass(frozen=True)
class VisitKind:
    """A kind of ground time, such as a line stop or a C-check.

    A visit is of one kind, which all of its actions must allow. It is charged once and holds its uses throughout.
    An aircraft's visits never overlap.

    Without a `duration`, the actions that share a period, directly or through a chain of long actions, are one visit.
    It lasts a day, or as long as that chain. A programme's tasks are dated on its first day.

    With a `duration` it lasts that long, whatever is in it. All its work is dated on its first day, and a long action
    must end within it. The clocks that its work resets restart on the morning of its last day, or on the morning
    after a long action if that is later.
    """

    name: str
    cost: float = 0.0
    ground_hours: float = 0.0
    uses: Mapping[int, float] = field(default_factory=dict)  # by resource
    grounds: bool = True  # whether the aircraft counts as unavailable in the visit's periods
    duration: Duration | None = None  # with one length
    max_man_hours: float = math.inf  # of its actions and their access together


@dataclass(frozen=True)
class Access:
    """Opening a panel or a zone. It is paid once in a visit, however many actions need it."""

    name: str
    cost: float = 0.0  # its man-hours at the labour rate
    labour: Mapping[int, float] = field(default_factory=dict)  # man-hours by skill

    @property
    def man_hours(self) -> float:
        return sum(self.labour.values())
