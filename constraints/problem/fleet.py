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
    usage: Floats  # shape (counters, periods): the hours, cycles, days and other counters of each period
    downtime_cost_per_hour: float = 0.0
    type: str = ""
    joins: date | None = None  # its status is that of this day
    retires: date | None = None
    daily_usage: Floats | None = None  # shape (counters, days), summing to `usage`; None is even within each period
    built: date | None = None  # findings grow with the age from this day
    # January to December: the price of the ground hours of visits, actions and waiting, by their day.
    # Failures and the end-of-horizon value keep `downtime_cost_per_hour`.
    monthly_downtime_cost: tuple[float, ...] | None = None
    daily_downtime_cost: Floats | None = None  # from the horizon's start; as far as it goes, it replaces the month's

    @property
    def has_seasonal_price(self) -> bool:
        """Whether the price of a ground hour may depend on its day."""
        return self.monthly_downtime_cost is not None or self.daily_downtime_cost is not None

    def downtime_costs(self, horizon: Horizon, days: int) -> Floats:
        """The price of a ground hour on each of so many days from the horizon's start, which may run past its end."""
        prices = np.full(days, float(self.downtime_cost_per_hour))
        if self.monthly_downtime_cost is not None:
            dates = np.datetime64(horizon.start, "D") + np.arange(days).astype("timedelta64[D]")
            prices[:] = np.array(self.monthly_downtime_cost)[dates.astype("datetime64[M]").astype(np.int64) % 12]
        if self.daily_downtime_cost is not None:
            prices[: len(self.daily_downtime_cost)] = self.daily_downtime_cost[:days]
        return prices

    def age(self, day: date) -> float:
        """Its age in years on a day; 0 before it was built, or if that date is not known."""
        return max(0, (day - self.built).days) / 365.25 if self.built else 0.0

    def usage_by_day(self, horizon: Horizon) -> Floats:
        """The usage of each day of the horizon, in shape (counters, days)."""
        if self.daily_usage is not None:
            return self.daily_usage
        if horizon.days_per_period == 1:
            return self.usage
        days = np.arange(horizon.days).reshape(horizon.periods, horizon.days_per_period)
        present = days >= self.first_day(horizon)
        if self.retires:
            present &= days < (self.retires - horizon.start).days
        share = present / np.maximum(present.sum(axis=1, keepdims=True), 1)
        return np.asarray(self.usage[:, :, np.newaxis] * share).reshape(len(self.usage), horizon.days)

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
