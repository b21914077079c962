"""Periods, working days, and how long an action lasts."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

HOURS_PER_DAY = 24
DAYS_PER_MONTH = 365.25 / 12  # for averages only: a limit in months follows the calendar


@lru_cache(maxsize=2**16)
def add_months(day: date, months: int, *, to_month_end: bool = False) -> date:
    """The same day of a later month, or that month's last day if it is shorter or `to_month_end` is set."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    last = monthrange(year, month + 1)[1]
    return date(year, month + 1, last if to_month_end else min(day.day, last))


@dataclass(frozen=True)
class Duration:
    """The length of the first, second, ... such action in the horizon. The last value repeats."""

    lengths: tuple[int, ...]
    working_days: bool = False

    def length(self, occurrence: int) -> int:
        return self.lengths[min(occurrence, len(self.lengths) - 1)]


@dataclass(frozen=True)
class Horizon:
    """Equal periods from `start`. Work starts on a period's first day, before that period's flying."""

    start: date
    periods: int
    days_per_period: int = 1
    working_days: frozenset[int] = frozenset(range(7))  # Monday is 0
    holidays: frozenset[date] = frozenset()

    @property
    def days(self) -> int:
        return self.periods * self.days_per_period

    def date_of(self, day: int) -> date:
        """The date of a day that is counted from the start, which is day 0."""
        return self.start + timedelta(days=day)

    def first_day(self, period: int) -> date:
        return self.start + timedelta(days=period * self.days_per_period)

    def last_day(self, period: int) -> date:
        return self.first_day(period + 1) - timedelta(days=1)

    def period_of(self, day: date) -> int:
        """The period that holds the day; negative or past the last for a day outside the horizon."""
        return (day - self.start).days // self.days_per_period

    def first_period_from(self, day: date) -> int:
        """The first period that starts on or after the day."""
        return -((self.start - day).days // self.days_per_period)

    def is_working_day(self, day: date) -> bool:
        return day.weekday() in self.working_days and day not in self.holidays

    def last_day_of_work(self, period: int, duration: Duration, occurrence: int = 0) -> int:
        """The last day of work that starts in a period, counted from the horizon's start."""
        day = period * self.days_per_period
        left = duration.length(occurrence)
        if not duration.working_days or not self.working_days:
            return day + left - 1
        while True:
            left -= self.is_working_day(self.start + timedelta(days=day))
            if left == 0:
                return day
            day += 1

    def last_days_of_work(self, duration: Duration | None) -> NDArray[np.int64]:
        """`last_day_of_work` by occurrence and start. Work without a duration ends on its first day."""
        first_days = np.arange(self.periods) * self.days_per_period
        if duration is None:
            return first_days[np.newaxis]
        further_days = np.array(duration.lengths)[:, np.newaxis] - 1
        if not duration.working_days or not self.working_days:
            return np.asarray(first_days + further_days)
        origin = np.datetime64(self.start, "D")
        starts = origin + first_days.astype("timedelta64[D]")
        ends = np.busday_offset(starts, further_days, roll="forward", busdaycal=self._working_calendar())
        return np.asarray((ends - origin).astype(np.int64))

    def last_periods(self, duration: Duration, occurrence: int) -> NDArray[np.int64]:
        """For a start in each period, the last period touched, which may lie past the horizon; -1 on a day off."""
        this_time = Duration((duration.length(occurrence),), duration.working_days)
        last: NDArray[np.int64] = self.last_days_of_work(this_time)[0] // self.days_per_period
        if not duration.working_days:
            return last
        starts = np.datetime64(self.start, "D") + np.arange(self.periods) * np.timedelta64(self.days_per_period, "D")
        return np.where(np.is_busday(starts, busdaycal=self._working_calendar()), last, -1)

    def _working_calendar(self) -> np.busdaycalendar:
        week = [day in self.working_days for day in range(7)]
        return np.busdaycalendar(weekmask=week, holidays=sorted(self.holidays))
