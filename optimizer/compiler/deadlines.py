"""Limits, floors and spacing as periods: for each `since` of a clock, the last or first period of its next reset."""

import math
from functools import lru_cache

import numpy as np

from maintplan.constraints.problem import Aircraft
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import SLACK, Action, Item, Limit
from maintplan.models.curves import Curve, Floats
from maintplan.optimizer.compiler.windows import Ints

HAZARD_SLACK = 1e-12


class AircraftCalendar:
    """An aircraft's usage from the first day to the start of each period and to the horizon's end."""

    def __init__(self, aircraft: Aircraft, horizon: Horizon) -> None:
        self.aircraft = aircraft
        self.horizon = horizon
        self.periods = horizon.periods
        self.usage: Floats = np.concatenate((np.zeros((3, 1)), np.cumsum(aircraft.usage, axis=1)), axis=1)
        self.steady = [bool(np.ptp(row) <= 1e-11 * row.max()) for row in aircraft.usage]
        flying = np.flatnonzero(aircraft.usage[2])
        # A clock that starts over its limit may wait for the aircraft's first period in the fleet.
        self.grace = int(flying[0]) if len(flying) else self.periods
        self.open: Ints = np.full(self.periods + 2, self.periods)
        self._within: dict[tuple[int, float], Ints] = {}

    def within(self, unit: int, amount: float) -> Ints:
        """From each period, the last one that starts within so much usage."""
        if (unit, amount) not in self._within:
            self._within[unit, amount] = np.searchsorted(self.usage[unit], self.usage[unit] + amount, side="right") - 1
        return self._within[unit, amount]

    def of_limit(self, limit: Limit) -> Ints:
        """With all of any tolerance, and nothing owed after a reset."""
        last = self.open.copy()
        opening = self.periods
        for unit in range(3):
            allowed = limit.tolerance[unit] + SLACK
            if limit.repeat[unit] < math.inf:
                np.minimum(last[:-1], self.within(unit, limit.repeat[unit] + allowed), out=last[:-1])
            if limit.first[unit] < math.inf:
                left = limit.first[unit] + allowed - limit.since[unit]
                opening = min(opening, int(self.usage[unit].searchsorted(left, side="right")) - 1)
        retires = self.aircraft.retires
        if limit.due_date and not (retires and retires <= limit.due_date):
            opening = min(opening, self.horizon.period_of(limit.due_date))
        last[-1] = max(opening, self.grace)
        return last

    def of_floor(self, item: Item, curve: Curve, share: float) -> Ints:
        """Exact before the first service. After one, it counts only the given share, from age 0."""
        assert item.failure is not None
        unit = item.failure.unit
        last = self.open.copy()
        if share > 0:
            last[:-1] = self.within(unit, _age_at(curve, most_hazard(item) / share))
        opening = item.failure.curve_after(None).cumulative
        hazard = sum(mode.share * (opening(mode.age + self.usage[unit]) - opening(mode.age)) for mode in item.modes)
        last[-1] = max(
            int(np.searchsorted(hazard, most_hazard(item) - prior_hazard(item), side="right")) - 1, self.grace
        )
        return last

    def of_spacing(self, action: Action) -> Ints:
        first = np.zeros(self.periods + 2, dtype=np.int64)
        for unit, least in enumerate(action.spacing):
            if least > 0:
                readings = np.append(self.usage[unit], -action.since[unit])
                first = np.maximum(first, np.searchsorted(self.usage[unit], readings + least - SLACK))
        return first


def most_hazard(item: Item) -> float:
    assert item.floor is not None
    return -math.log(item.floor.reliability) + HAZARD_SLACK


def prior_hazard(item: Item) -> float:
    """The hazard run up between the last service and the first day."""
    assert item.failure is not None
    cumulative = item.failure.curve_after(None).cumulative
    since = item.age(item.service)
    return float(
        sum(mode.share * (cumulative(mode.age) - cumulative(max(0.0, mode.age - since))) for mode in item.modes)
    )


def implied(last: Ints, ends: bool = False) -> Ints:
    """What a clock's deadlines mean for a clock that is reset at least as often."""
    looser = np.maximum(last, len(last) - 2 if ends else last[-1])
    looser[-1] = last[-1]
    return looser


@lru_cache(maxsize=4096)
def _age_at(curve: Curve, hazard: float) -> float:
    """The greatest age at which H is still within the hazard."""
    low = 0.0
    high = 1e8
    for _ in range(12):
        ages = np.linspace(low, high, 65)
        inside = int(np.searchsorted(curve.cumulative(ages), hazard, side="right"))
        low = float(ages[inside - 1])
        high = float(ages[min(inside, 64)])
    return low
