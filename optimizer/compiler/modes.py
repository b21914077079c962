"""The modes of a problem's visits: each entry of `Problem.visits` with each length that it may have."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Booking, Problem, planned_lengths
from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.kernels.model_arrays import NONE


class VisitMode(NamedTuple):
    """One way to hold a visit."""

    entry: int
    max_man_hours: float  # with findings
    last_days: Ints  # by first period; may lie past the horizon; NONE on a day off


class Modes:
    """The planned lengths of each entry, shortest first, and after them the lengths that bookings state.

    Attributes:
        listed: The modes.
        planned: By entry, those that a search may choose from.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._first_days = np.arange(problem.horizon.periods) * problem.horizon.days_per_period
        self.listed: list[VisitMode] = []
        self.planned: list[range] = []
        for entry, kind in enumerate(problem.visits):
            first = len(self.listed)
            for length in planned_lengths(problem, entry):
                duration = kind.duration and Duration((length,), kind.duration.working_days)
                days = lengths_in_days(problem.horizon, duration)
                last_days = np.where(days > 0, self._first_days + days - 1, NONE)
                self.listed.append(VisitMode(entry, kind.most_man_hours(length), last_days))
            self.planned.append(range(first, len(self.listed)))
        self._booked = {booking: self._add_booked(booking) for booking in problem.bookings}

    def of_booking(self, booking: Booking) -> int | None:
        """The mode that a booking states, or else its entry's shortest. None if the stated length is too short."""
        return self._booked[booking]

    def last_days(self) -> NDArray[np.int32]:
        """By mode and first period."""
        return np.array([mode.last_days for mode in self.listed], dtype=np.int32)

    def ends(self) -> Ints:
        """Every day on which a visit can end, unless a long action keeps it going."""
        known = np.unique(self.last_days()).astype(np.int64)
        return np.asarray(known[known != NONE])

    def _add_booked(self, booking: Booking) -> int | None:
        horizon = self._problem.horizon
        kind = self._problem.visits[booking.visit]
        shortest = self.planned[booking.visit][0]
        if booking.days is None or not 0 <= booking.period < horizon.periods:
            return shortest
        length = booking.days
        if kind.duration and kind.duration.working_days:
            first = np.datetime64(horizon.first_day(booking.period), "D")
            length = int(np.busday_count(first, first + np.timedelta64(length, "D"), busdaycal=_calendar(horizon)))
        if length < kind.least_length(0.0):
            return None
        last_days = np.where(self.listed[shortest].last_days == NONE, NONE, self._first_days + booking.days - 1)
        self.listed.append(VisitMode(booking.visit, kind.most_man_hours(length), last_days))
        return len(self.listed) - 1


def has_lengths(problem: Problem, entry: int) -> bool:
    """Whether a visit's length follows its work."""
    return problem.visits[entry].man_hours_per_day < math.inf


def lengths_in_days(horizon: Horizon, duration: Duration | None, occurrence: int = 0) -> Ints:
    """For a start in each period, the days from the first to the last, both counted; 0 for a start on a day off."""
    if duration is None:
        return np.ones(horizon.periods, dtype=np.int64)
    length = duration.length(occurrence)
    if not duration.working_days:
        return np.full(horizon.periods, length)
    calendar = _calendar(horizon)
    days = np.arange(horizon.periods) * horizon.days_per_period
    starts = np.datetime64(horizon.start, "D") + days.astype("timedelta64[D]")
    ends = np.busday_offset(starts, length - 1, roll="forward", busdaycal=calendar)
    return np.where(np.is_busday(starts, busdaycal=calendar), (ends - starts).astype(np.int64) + 1, 0)


def _calendar(horizon: Horizon) -> np.busdaycalendar:
    week = [day in horizon.working_days for day in range(7)]
    return np.busdaycalendar(weekmask=week, holidays=sorted(horizon.holidays))


def banned_periods(problem: Problem) -> NDArray[np.bool_]:
    """By aircraft, entry and period: whether a ban keeps such a visit from touching the period."""
    banned = np.zeros((len(problem.aircraft), len(problem.visits), problem.horizon.periods), dtype=bool)
    for ban in problem.bans:
        if ban.item is None:
            entries = slice(None) if ban.visit is None else ban.visit
            banned[ban.aircraft, entries, max(ban.first, 0) : max(ban.last + 1, 0)] = True
    return banned
