"""An aircraft's running totals of usage, at the periods and at an item's restart points."""

from functools import cached_property

import numpy as np

from maintplan.constraints.problem import Aircraft
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import DAYS, UNITS
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.compiler.restarts import RestartPoints

_EVEN = 1e-11  # Usage that varies by no more than this share is steady.


class Flying:
    """The hours, cycles and days from the first day on. Each array of totals has a row for each unit.

    Args:
        aircraft: The aircraft.
        horizon: The problem's horizon.
        points: The restart points of the items that this is for.
        factor: Multiplies the hours and cycles, for a margin of more flying.

    Attributes:
        at_periods: The totals at the start of each period, and at the horizon's end.
        at_points: The totals at each restart point.
        step_days: The days in a step: a whole period if every restart point starts one, and else one day.
        at_steps: The totals after each step.
        steady: By unit, whether every step has the same usage. A span's usage then depends only on its length.
        first_period: The first period with any time in the fleet; the number of periods if there is none.
    """

    def __init__(self, aircraft: Aircraft, horizon: Horizon, points: RestartPoints, factor: float = 1.0) -> None:
        self.aircraft = aircraft
        self.horizon = horizon
        self.points = points
        self.periods = horizon.periods
        scale = np.array([[factor], [factor], [1.0]])
        by_period = scale * aircraft.usage
        self.at_periods: Floats = np.concatenate((np.zeros((len(UNITS), 1)), by_period.cumsum(axis=1)), axis=1)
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
        self._within: dict[tuple[int, float], Ints] = {}

    @property
    def in_fleet(self) -> bool:
        """Whether the aircraft is in the fleet at any time in the horizon."""
        return self.first_period < self.periods

    @cached_property
    def no_deadlines(self) -> Ints:
        """The deadlines of a clock that never needs a reset. They are shared, so do not change them."""
        return np.full(len(self.points) + 1, self.periods)

    def last_period_within(self, unit: int, amount: float | Floats) -> Ints:
        """By restart point, the last period that starts within so much usage, which may differ by point."""
        if isinstance(amount, np.ndarray):
            return self._search(unit, amount)
        if (unit, amount) not in self._within:
            self._within[unit, amount] = self._search(unit, amount)
        return self._within[unit, amount]

    def _search(self, unit: int, amount: float | Floats) -> Ints:
        return np.asarray(self.at_periods[unit].searchsorted(self.at_points[unit] + amount, side="right") - 1)

    def _totals_by_day(self, by_day: Floats) -> Floats:
        """Each period starts from its own total, so that rounding cannot make the two kinds of total disagree."""
        in_periods = by_day.reshape(len(UNITS), self.periods, self.horizon.days_per_period)
        totals = np.repeat(self.at_periods[:, :-1, np.newaxis], self.horizon.days_per_period, axis=2)
        totals[:, :, 1:] += in_periods[:, :, :-1].cumsum(axis=2)
        totals = np.minimum(totals, self.at_periods[:, 1:, np.newaxis])
        return np.concatenate((totals.reshape(len(UNITS), -1), self.at_periods[:, -1:]), axis=1)
