"""An aircraft's running totals of usage, and the day on which a total is reached."""

import math
from bisect import bisect_right
from datetime import date

from maintplan.constraints.problem import Aircraft
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import DAYS

NEVER = math.inf


class Logbook:
    """`totals[unit][t]` is the usage before period t, so the last entry is that of the whole horizon."""

    def __init__(self, aircraft: Aircraft, horizon: Horizon) -> None:
        self.totals: list[list[float]] = [[0.0, *row] for row in aircraft.usage.cumsum(axis=1).tolist()]
        self.work_periods = aircraft.work_periods(horizon)
        # One that joins within a period flies in it, so its limits bind a period before work can start.
        self.first_period = bisect_right(self.totals[DAYS], 0.0) - 1
        self.in_fleet = self.first_period < horizon.periods
        self._horizon = horizon
        self._joins = max(0, (aircraft.joins - horizon.start).days) if aircraft.joins else 0
        self._retires = (aircraft.retires - horizon.start).days if aircraft.retires else NEVER

    def day_reached(self, unit: int, total: float) -> float:
        """The last day, counted from the horizon's start, that opens at or under a total; NEVER if it retires first.

        Usage is even within a period. Outside the horizon it is taken to be the horizon's average.
        """
        totals = self.totals[unit]
        length = self._horizon.days_per_period
        if 0 <= total < totals[-1]:
            period = bisect_right(totals, total) - 1
            opens = max(period * length, self._joins)
            closes = min((period + 1) * length, self._retires)
            day = opens + (closes - opens) * (total - totals[period]) / (totals[period + 1] - totals[period])
        elif not totals[-1] > 0:
            day = self._joins if total < 0 else NEVER
        elif total < 0:
            day = self._joins + total / totals[-1] * self.totals[DAYS][-1]
        else:
            day = self._horizon.days + (total / totals[-1] - 1) * self.totals[DAYS][-1]
        return math.floor(day + 1e-6) if day < self._retires else NEVER


def date_of(horizon: Horizon, day: float) -> date | None:
    """The date of a day counted from the horizon's start; None for one that never comes."""
    ordinal = horizon.start.toordinal() + day
    return date.fromordinal(max(1, int(ordinal))) if ordinal <= _LAST_ORDINAL else None


_LAST_ORDINAL = date.max.toordinal()
