"""When tasks fall due: limits in hours, cycles, days and calendar months, turned into periods.

A due period is the last period in which the work may start. It is the number of periods where nothing falls due within
the horizon. Days are counted from the horizon's start.
"""

from collections.abc import Sequence
from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Horizon, add_months
from maintplan.constraints.problem.items import DAYS, SLACK, UNLIMITED, Limit, Usage
from maintplan.models.curves import Floats

Ints = NDArray[np.int64]

NEVER_DUE = 2**40  # a day after any horizon


class Interval(NamedTuple):
    """What a task's limit allows after the task has been done."""

    usage: Usage = UNLIMITED
    months: int | None = None
    to_month_end: bool = False

    @classmethod
    def of(cls, limit: Limit) -> "Interval":
        """The interval of a limit on an item that has one action."""
        if limit.ended_by:
            return cls()
        return cls(limit.repeat, limit.repeat_months, limit.to_month_end)


class DueCalendar:
    """The due periods of one aircraft. Hours and cycles include the flying margin."""

    def __init__(self, problem: Problem, index: int) -> None:
        aircraft = problem.aircraft[index]
        horizon = problem.horizon
        self._horizon = horizon
        self.status_day = aircraft.first_day(horizon)
        self._retires = (aircraft.retires - horizon.start).days if aircraft.retires else NEVER_DUE

        # The usage before each day and before the horizon's end, in shape (3, days + 1).
        self.flown: Floats = np.zeros((3, horizon.days + 1))
        self.flown[:, 1:] = np.cumsum(aircraft.usage_by_day(horizon), axis=1)
        self._with_margin = self.flown.copy()
        self._with_margin[:DAYS] *= 1 + problem.flying_margin
        self._at_period_start = np.ascontiguousarray(self._with_margin[:, :: horizon.days_per_period])

        # Work that is already overdue is due in the first period that the aircraft spends in the fleet.
        in_fleet = np.flatnonzero(aircraft.usage[DAYS])
        self.first_period = int(in_fleet[0]) if len(in_fleet) else horizon.periods

    def next_due(self, interval: Interval) -> Ints:
        """The due period after a clock restarts, for each day and for the horizon's end."""
        due = np.full(self._horizon.days + 1, self._horizon.periods)
        for unit, allowed in enumerate(interval.usage):
            if allowed < np.inf:
                due = np.minimum(due, self._last_period_within(unit, self._with_margin[unit] + allowed))
        if interval.months is not None:
            due_days = days_after_months(self._horizon, interval.months, interval.to_month_end)
            due = np.minimum(due, self._period_of(due_days))
        return np.asarray(np.maximum(due, self.first_period))

    def first_due(self, limits: Sequence[Limit]) -> tuple[Ints, NDArray[np.bool_]]:
        """For each limit, the due period of its first reset, and whether it has run out by the aircraft's first day."""
        allowed = np.array([limit.first for limit in limits], dtype=np.float64).reshape(-1, 3)
        used = np.array([limit.since for limit in limits], dtype=np.float64).reshape(-1, 3)
        # A clock that is needed but unknown counts as run out.
        left = np.where(allowed < np.inf, np.nan_to_num(allowed - used, nan=-1.0), np.inf)
        due_days = np.array([self._first_due_day(limit) for limit in limits], dtype=np.int64)

        due = self._period_of(due_days)
        for unit in range(3):
            due = np.minimum(due, self._last_period_within(unit, left[:, unit]))
        overdue = (left < -SLACK).any(axis=1) | (due_days < self.status_day)
        return np.maximum(due, self.first_period), overdue & (self.first_period < self._horizon.periods)

    def _first_due_day(self, limit: Limit) -> int:
        """The earlier of a limit's due date and the end of its first months; NEVER_DUE if it has neither."""
        day = NEVER_DUE if limit.due_date is None else (limit.due_date - self._horizon.start).days
        if limit.first_months is None:
            return day
        return min(day, self.end_of_first_months(limit))

    def end_of_first_months(self, limit: Limit) -> int:
        """The day on which the `first_months` of a limit run out."""
        assert limit.first_months is not None
        if np.isnan(limit.since.days):
            return self.status_day - 1
        signed_off = self.status_day - int(np.ceil(limit.since.days - SLACK))
        return _day_after_months(self._horizon, signed_off, limit.first_months, limit.to_month_end)

    def _last_period_within(self, unit: int, totals: Floats) -> Ints:
        return np.searchsorted(self._at_period_start[unit], totals + SLACK, side="right") - 1

    def _period_of(self, due_days: Ints) -> Ints:
        """A due day falls away if the aircraft has retired by then."""
        periods = np.minimum(due_days // self._horizon.days_per_period, self._horizon.periods)
        return np.where(due_days < self._retires, periods, self._horizon.periods)


@lru_cache(maxsize=256)
def days_after_months(horizon: Horizon, months: int, to_month_end: bool) -> Ints:
    """For each day and for the horizon's end, the day that lies so many calendar months later."""
    return np.array([_day_after_months(horizon, day, months, to_month_end) for day in range(horizon.days + 1)])


def _day_after_months(horizon: Horizon, day: int, months: int, to_month_end: bool) -> int:
    later = add_months(horizon.start + timedelta(days=day), months, to_month_end=to_month_end)
    return (later - horizon.start).days
