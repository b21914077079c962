"""An aircraft's running totals of usage, and the day on which a total is reached.

Days are counted from the horizon's start, which is day 0.
"""

import math
from bisect import bisect_right
from datetime import date

import numpy as np

from maintplan.constraints.problem import Aircraft
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import DAYS, SLACK

NEVER = math.inf
_LAST_ORDINAL = date.max.toordinal()


class Logbook:
    """`totals[unit][day]` is the usage up to the morning of that day, so the last entry is the whole horizon's."""

    def __init__(self, aircraft: Aircraft, horizon: Horizon, flying_factor: float = 1.0) -> None:
        totals = aircraft.usage_by_day(horizon).cumsum(axis=1)
        totals[np.arange(len(totals)) != DAYS] *= flying_factor
        self.totals: list[list[float]] = [[0.0, *row] for row in totals.tolist()]
        self.work_periods = aircraft.work_periods(horizon)
        # One that joins within a period flies in it, so its limits bind before any work can start.
        self.first_day = aircraft.first_day(horizon)
        self.in_fleet = self.totals[DAYS][-1] > 0
        self.retires = (aircraft.retires - horizon.start).days if aircraft.retires else NEVER

    def day_reached(self, unit: int, total: float) -> float:
        """The last day that opens at or under a total; NEVER if the aircraft retires first.

        Outside the horizon, usage is taken to be the horizon's average.
        """
        totals = self.totals[unit]
        flown = totals[-1]
        day: float
        if -SLACK <= total < flown:
            day = bisect_right(totals, total + SLACK) - 1
        elif not flown > 0:
            day = self.first_day if total < 0 else NEVER
        elif total < 0:
            day = self.first_day + total / flown * self.totals[DAYS][-1]
        else:
            day = len(totals) - 1 + (total / flown - 1) * self.totals[DAYS][-1]
        return math.floor(day + SLACK) if day < self.retires else NEVER


def date_of(horizon: Horizon, day: float) -> date | None:
    """The date of a day; None for one that never comes."""
    ordinal = horizon.start.toordinal() + day
    if ordinal > _LAST_ORDINAL:
        return None
    return date.fromordinal(max(1, int(ordinal)))
