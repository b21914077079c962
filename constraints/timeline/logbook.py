"""Each aircraft's running totals of usage, and the day on which a total is reached.

Days are counted from the horizon's start, which is day 0.
"""

import math
from datetime import date
from typing import NamedTuple

import numpy as np

from maintplan.constraints.memo import once_for
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import DAYS, SLACK
from maintplan.constraints.timeline.columns import Ints
from maintplan.models.curves import Floats

NEVER = math.inf
_LAST_ORDINAL = date.max.toordinal()


class Logbook(NamedTuple):
    """One aircraft's entries in `Logbooks`, as plain numbers."""

    totals: list[list[float]]
    work_periods: range
    first_day: int
    in_fleet: bool
    retires: float


class Logbooks:
    """The whole fleet's. Each array has an entry for each aircraft.

    Attributes:
        totals: By counter, aircraft and day, the usage up to that morning. The last entry is the whole horizon's.
        first_day: The day that its status is of. One that joins within a period flies in it, so its limits bind before
            any work can start.
        retires: The day on which it leaves the fleet, or NEVER.
        in_fleet: Whether it is in the fleet on any day.
    """

    def __init__(self, problem: Problem, flying_factor: float = 1.0) -> None:
        horizon, fleet = problem.horizon, problem.aircraft
        self.totals = np.zeros((len(problem.counters), len(fleet), horizon.days + 1))
        for index, aircraft in enumerate(fleet):
            self.totals[:, index, 1:] = aircraft.usage_by_day(horizon)
        np.cumsum(self.totals, axis=2, out=self.totals)
        if flying_factor != 1:
            self.totals[np.arange(len(self.totals)) != DAYS] *= flying_factor
        self._work_periods = [aircraft.work_periods(horizon) for aircraft in fleet]
        self.work_from = np.array([periods.start for periods in self._work_periods], dtype=np.int64)
        self.work_until = np.array([periods.stop for periods in self._work_periods], dtype=np.int64)
        self.first_day = np.array([aircraft.first_day(horizon) for aircraft in fleet], dtype=np.int64)
        self.retires = np.array(
            [(each.retires - horizon.start).days if each.retires else NEVER for each in fleet], float
        )
        self.in_fleet = self.totals[DAYS, :, -1] > 0
        self._made: dict[int, Logbook] = {}

    def __getitem__(self, aircraft: int) -> Logbook:
        if aircraft not in self._made:
            self._made[aircraft] = Logbook(
                totals=self.totals[:, aircraft].tolist(),
                work_periods=self._work_periods[aircraft],
                first_day=int(self.first_day[aircraft]),
                in_fleet=bool(self.in_fleet[aircraft]),
                retires=float(self.retires[aircraft]),
            )
        return self._made[aircraft]

    def at(self, aircraft: Ints, days: Ints) -> Floats:
        """The totals of these aircraft on these mornings, with a row for each counter."""
        counters, _, mornings = self.totals.shape
        return np.asarray(self.totals.reshape(counters, -1).take(aircraft * mornings + days, axis=1))

    def days_reached(self, unit: int, aircraft: Ints, totals: Floats) -> Floats:
        """For each aircraft given, the last day that opens at or under a total; NEVER if it retires first.

        Outside the horizon, usage is taken to be the horizon's average.
        """
        days = np.empty(len(totals))
        order = np.argsort(aircraft, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(aircraft[order])) + 1) if len(order) else ():
            days[own] = self._days_reached(unit, int(aircraft[own[0]]), totals[own])
        return np.where(days < self.retires[aircraft], np.floor(days + SLACK), NEVER)

    def _days_reached(self, unit: int, aircraft: int, wanted: Floats) -> Floats:
        totals = self.totals[unit, aircraft]
        flown, first_day, days_flown = totals[-1], self.first_day[aircraft], self.totals[DAYS, aircraft, -1]
        if flown > 0:
            share = wanted / flown
            outside = np.where(wanted < 0, first_day + share * days_flown, len(totals) - 1 + (share - 1) * days_flown)
        else:
            outside = np.where(wanted < 0, first_day, NEVER)
        inside = np.searchsorted(totals, wanted + SLACK, side="right") - 1
        return np.where((wanted >= -SLACK) & (wanted < flown), inside, outside)


@once_for("aircraft", "horizon")
def logbooks_of(problem: Problem) -> Logbooks:
    """The fleet's logbooks under the stated flying."""
    return Logbooks(problem)


def date_of(horizon: Horizon, day: float) -> date | None:
    """The date of a day; None for one that never comes."""
    ordinal = horizon.start.toordinal() + day
    if ordinal > _LAST_ORDINAL:
        return None
    return date.fromordinal(max(1, int(ordinal)))
