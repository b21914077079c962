"""The kinds of visit, and the access that the work in a visit shares."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.constraints.problem.fleet import Aircraft
from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats


@dataclass(frozen=True)
class VisitKind:
    """A kind of ground time, such as a line stop or a C-check, at one station.

    A visit is of one kind, which all of its actions must allow. It is charged once and holds its uses throughout.
    An aircraft's visits never overlap.

    Without a `duration`, the actions that share a period, directly or through a chain of long actions, are one visit.
    It lasts a day, or as long as that chain. A programme's tasks are dated on its first day.

    With a `duration` it lasts its least length, or longer if the plan says so. All its work is dated on its first day,
    and a long action must end within it. The clocks that its work resets restart on the morning of its last day, or on
    the morning after a long action if that is later.

    Findings multiply the routine man-hours of its actions and access, in every skill. The cap, the staff, the length
    and the price all count them.
    """

    name: str
    cost: float = 0.0
    ground_hours: float = 0.0  # spread evenly over its days
    uses: Mapping[int, float] = field(default_factory=dict)  # by resource
    grounds: bool = True  # whether the aircraft counts as unavailable in the visit's periods
    duration: Duration | None = None  # with one length
    max_man_hours: float = math.inf  # of its actions, their access and findings together
    station: int | None = None
    ground_hours_per_day: float = 0.0  # on each calendar day that it lasts
    man_hours_per_day: float = math.inf  # only with a duration, to which it adds a day for each so many man-hours
    findings_ratio: float = 0.0
    findings_per_year: float = 0.0  # of the aircraft's age
    longest_planned: int | None = None  # fixes the end of `planned_lengths`, so that a part keeps that of the whole

    def findings_factor(self, aircraft: Aircraft, first_day: date) -> float:
        """What the routine man-hours of a visit that starts on that day are multiplied by."""
        return 1 + self.findings_ratio + self.findings_per_year * aircraft.age(first_day)

    def findings_factors(self, aircraft: Aircraft, horizon: Horizon) -> Floats:
        """`findings_factor` for a start in each period."""
        ages = np.zeros(horizon.periods)
        if aircraft.built:
            days = (horizon.start - aircraft.built).days + np.arange(horizon.periods) * horizon.days_per_period
            ages = np.maximum(days, 0) / 365.25
        return 1 + self.findings_ratio + self.findings_per_year * ages

    def least_length(self, man_hours: float) -> int:
        """The least length for so many man-hours, findings included, in the days that its duration counts."""
        if self.duration is None:
            return 1
        return max(1, self.duration.length(0) + math.ceil(max(0.0, man_hours - SLACK) / self.man_hours_per_day))

    def most_man_hours(self, length: int) -> float:
        """The most man-hours, findings included, that a visit of that length holds."""
        if self.duration is None or self.man_hours_per_day == math.inf:
            return self.max_man_hours
        return min(self.max_man_hours, (length - self.duration.length(0)) * self.man_hours_per_day)

    def calendar_days(self, horizon: Horizon, period: int, length: int) -> int:
        """The days that a visit of that length lasts from a period: more than its length only with working days."""
        if self.duration is None or not self.duration.working_days:
            return length
        last_day = horizon.last_day_of_work(period, Duration((length,), working_days=True))
        return last_day - period * horizon.days_per_period + 1

    def total_ground_hours(self, days: int) -> float:
        """The ground hours of a visit of so many calendar days."""
        return self.ground_hours + self.ground_hours_per_day * days

    def ground_prices(self, aircraft: Aircraft, horizon: Horizon, days: int) -> Floats:
        """The price of the ground time of a visit of so many calendar days, for a start in each period, unweighted."""
        hours = self.total_ground_hours(days)
        if not aircraft.has_seasonal_price:
            return np.full(horizon.periods, hours * aircraft.downtime_cost_per_hour)
        so_far = np.append(0.0, aircraft.downtime_costs(horizon, horizon.days + days).cumsum())
        starts = np.arange(horizon.periods) * horizon.days_per_period
        return np.asarray(hours / days * (so_far[starts + days] - so_far[starts]))


@dataclass(frozen=True)
class Access:
    """Opening a panel or a zone. It is paid once in a visit, however many actions need it."""

    name: str
    cost: float = 0.0  # its routine man-hours at `Problem.labour_rate`
    labour: Mapping[int, float] = field(default_factory=dict)  # man-hours by skill

    @property
    def man_hours(self) -> float:
        return sum(self.labour.values())
