"""An aircraft's running totals of usage, at the periods and at an item's restart points."""

from functools import cached_property
from typing import Protocol

import numpy as np

from maintplan.constraints.problem import Aircraft
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import DAYS
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.pools import Ints

NEVER_DUE = 2**40  # a day after any horizon

_EVEN = 1e-11  # Usage that varies by no more than this share is steady.


class Mornings(Protocol):
    """The restart points of a clock, in order of time. Days are counted from the horizon's start."""

    days: Ints  # by point, the day on whose morning the clock restarts
    sign_off_days: Ints  # by point, the day from which calendar months are counted
    of_period: Ints  # by period, and for the horizon's end, the point of work that starts then and takes no time


class ListedMornings:
    """The start of each period, the horizon's end, and further restart points.

    Args:
        horizon: The horizon.
        restarts: For each further point, its day plus its day of sign-off, which is that day or the one before.
    """

    def __init__(self, horizon: Horizon, restarts: Ints) -> None:
        period_starts = 2 * horizon.days_per_period * np.arange(horizon.periods + 1)
        sums = np.union1d(period_starts, restarts)
        self.days: Ints = (sums + 1) // 2
        self.sign_off_days: Ints = sums // 2
        self.of_period: Ints = sums.searchsorted(period_starts)


class Flying:
    """The usage from the first day on. Each array of totals has a row for each counter.

    Args:
        aircraft: The aircraft.
        horizon: The problem's horizon.
        points: The restart points of the items that this is for.
        factor: Multiplies all counters but days, for a margin of more flying.

    Attributes:
        at_periods: The totals at the start of each period, and at the horizon's end.
        at_points: The totals at each restart point.
        step_days: The days in a step: a whole period if every restart point starts one, and else one day.
        at_steps: The totals after each step.
        steady: By unit, whether every step has the same usage. A span's usage then depends only on its length.
        first_period: The first period with any time in the fleet; the number of periods if there is none.
        first_day: The day that the aircraft's status is of.
        retires: The day on which it retires, or NEVER_DUE.
    """

    def __init__(self, aircraft: Aircraft, horizon: Horizon, points: Mornings, factor: float = 1.0) -> None:
        self.aircraft = aircraft
        self.horizon = horizon
        self.points = points
        self.periods = horizon.periods
        self.counters = len(aircraft.usage)
        scale = np.full((self.counters, 1), factor)
        scale[DAYS] = 1.0
        by_period = scale * aircraft.usage
        self.at_periods: Floats = np.concatenate((np.zeros((self.counters, 1)), by_period.cumsum(axis=1)), axis=1)
        self.at_steps = self.at_periods
        self.step_days = horizon.days_per_period
        by_step = by_period
        if (points.days % horizon.days_per_period).any():
            by_step = scale * aircraft.usage_by_day(horizon)
            self.at_steps = self._totals_by_day(by_step)
            self.step_days = 1
        self.at_points: Floats = self.at_steps[:, points.days // self.step_days]
        self.steady = [bool(np.ptp(row) <= _EVEN * row.max()) for row in by_step]
        in_fleet = np.flatnonzero(aircraft.usage[DAYS])
        self.first_period = int(in_fleet[0]) if len(in_fleet) else self.periods
        self.first_day = aircraft.first_day(horizon)
        self.retires = (aircraft.retires - horizon.start).days if aircraft.retires else NEVER_DUE

    @property
    def in_fleet(self) -> bool:
        """Whether the aircraft is in the fleet at any time in the horizon."""
        return self.first_period < self.periods

    @cached_property
    def no_deadlines(self) -> Ints:
        """The deadlines of a clock that never needs a reset. They are shared, so do not change them."""
        return np.full(len(self.points.days) + 1, self.periods)

    def last_period_within(self, unit: int, amount: float | Floats) -> Ints:
        """By restart point, the last period that starts within so much usage, which may differ by point."""
        return np.asarray(self.at_periods[unit].searchsorted(self.at_points[unit] + amount, side="right") - 1)

    def _totals_by_day(self, by_day: Floats) -> Floats:
        """Each period starts from its own total, so that rounding cannot make the two kinds of total disagree."""
        in_periods = by_day.reshape(self.counters, self.periods, self.horizon.days_per_period)
        totals = np.repeat(self.at_periods[:, :-1, np.newaxis], self.horizon.days_per_period, axis=2)
        totals[:, :, 1:] += in_periods[:, :, :-1].cumsum(axis=2)
        totals = np.minimum(totals, self.at_periods[:, 1:, np.newaxis])
        return np.concatenate((totals.reshape(self.counters, -1), self.at_periods[:, -1:]), axis=1)
