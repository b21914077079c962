"""An aircraft, its time in the fleet and its flying."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from maintplan.constraints.problem.calendar import Horizon
from maintplan.models.curves import Floats


@dataclass(frozen=True, eq=False)
class Aircraft:
    """Outside its time in the fleet an aircraft has no usage (days included) and no limits, and no work starts."""

    id: str
    usage: Floats  # shape (3, periods): the hours, cycles and days of each period
    downtime_cost_per_hour: float = 0.0
    type: str = ""
    joins: date | None = None  # its status is that of this day
    retires: date | None = None
    daily_usage: Floats | None = None  # shape (3, days), summing to `usage`; None means even within each period

    def usage_by_day(self, horizon: Horizon) -> Floats:
        """The hours, cycles and days of each day of the horizon, in shape (3, days)."""
        if self.daily_usage is not None:
            return self.daily_usage
        if horizon.days_per_period == 1:
            return self.usage
        days = np.arange(horizon.days).reshape(horizon.periods, horizon.days_per_period)
        present = days >= self.first_day(horizon)
        if self.retires:
            present &= days < (self.retires - horizon.start).days
        share = present / np.maximum(present.sum(axis=1, keepdims=True), 1)
        return np.asarray(self.usage[:, :, np.newaxis] * share).reshape(3, horizon.days)

    def first_day(self, horizon: Horizon) -> int:
        """The day that its status is of, counted from the horizon's start."""
        return max(0, (self.joins - horizon.start).days) if self.joins else 0

    def work_periods(self, horizon: Horizon) -> range:
        """The periods whose first day finds it in the fleet."""
        first = max(0, horizon.first_period_from(self.joins)) if self.joins else 0
        stop = min(horizon.periods, horizon.first_period_from(self.retires)) if self.retires else horizon.periods
        return range(first, max(first, stop))

    def stays(self, horizon: Horizon) -> bool:
        """Whether it is in the fleet when the horizon ends."""
        end = horizon.first_day(horizon.periods)
        return (self.joins is None or self.joins < end) and (self.retires is None or self.retires > end)
