"""The end-of-horizon `value`: a charge for the life used up, so that plans do not run the fleet down.

A clock whose reset costs c, and whose failures cost W(a) up to age a, is best reset every T, the legal interval with
the least long-run rate g = (c + W(T)) / T. Left at age a it is charged g·a - W(a), with a capped at T: between 0
and c. The checker and the solvers both take the charge from here. docs/model.md gives the whole rule.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.costs.renewal_cycles import (
    Cycle,
    Pace,
    best_rate,
    cycles_of,
    interval_in,
    legal_ages,
    with_average_months,
)
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, Item, Usage
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.models.curves import Floats


@dataclass(frozen=True, eq=False)
class _Remaining:
    """What is left of one aircraft's flying."""

    to_end: Floats  # shape (3, days + 1): the usage from each morning to the horizon's end
    by_day: list[list[float]]  # the same by day and then unit, as plain numbers, which are quicker one at a time
    days_per_period: int
    stays: bool  # whether the aircraft is still in the fleet at the end; if not, nothing is charged


@dataclass(frozen=True, eq=False)
class Leftover:
    """The charge on one clock for the life that it has used up at the horizon's end."""

    reset_by: frozenset[int]
    ended_by: frozenset[int]
    rate: float  # the clock's long-run cost per period
    interval: float  # its best interval, in periods
    full: float  # the price of a reset with its share of a visit: the most that is charged
    cycle: Cycle
    rate_per_age: float
    best_age: float
    age_per_unit: Usage  # the age that one hour, cycle or day counts for; the greatest of the three ages is taken
    untouched_age: float  # at the horizon's end, if the plan never resets the clock
    last_action: int  # before the first day; it matters only where the last action sets the intensity
    remaining: _Remaining

    def after(self, restarts: ArrayLike) -> Floats:
        """The charge by the day on whose morning the clock last restarted.

        Returns:
            One row, or one for each action where the last action sets the intensity, with a column for each day.
        """
        to_end = self.remaining.to_end
        usage = to_end[:, np.minimum(restarts, to_end.shape[1] - 1)]
        return self.at_ages((usage * np.array(self.age_per_unit)[:, np.newaxis]).max(axis=0))

    def after_one(self, restarts: int, action: int) -> float:
        """The charge when this action was the last to reset the clock, which restarted on that morning."""
        by_day = self.remaining.by_day
        hours, cycles, days = by_day[min(restarts, len(by_day) - 1)]
        per_unit = self.age_per_unit
        return self._at_age(max(hours * per_unit[0], cycles * per_unit[1], days * per_unit[2]), action)

    @property
    def untouched(self) -> float:
        """The charge if the plan never resets the clock."""
        return self._at_age(self.untouched_age, self.last_action)

    @cached_property
    def charge(self) -> Floats:
        """`after` the first morning of each period and the horizon's end, with `untouched` as a last column."""
        charge = self.after(np.arange(0, len(self.remaining.by_day), self.remaining.days_per_period))
        return np.column_stack((charge, np.full(len(charge), self.untouched)))

    def _at_age(self, age: float, action: int) -> float:
        wears = self.cycle.wears
        if not wears:
            return self.remaining.stays * min(self.rate_per_age * age, self.full)
        return float(self.at_ages(np.array([age]))[action if len(wears) > 1 else 0, 0])

    def at_ages(self, ages: Floats) -> Floats:
        """The charge by age, with rows as in `after`."""
        wears = self.cycle.wears
        if len(wears) > 1:
            return self.remaining.stays * self._by_last_action(ages)
        ages = np.minimum(ages, self.best_age)
        worn = wears[0].cost(ages) if wears else 0.0
        return self.remaining.stays * np.clip(self.rate_per_age * ages - worn, 0.0, self.full)[np.newaxis]

    def _by_last_action(self, ages: Floats) -> Floats:
        """The same charge with a curve for each last action, counted from the best of the fresh states."""
        rows = []
        margins = []
        for wear in self.cycle.wears:
            intervals, costs = legal_ages(wear, self.cycle.legal)
            surplus = np.append(0.0, costs - self.rate_per_age * intervals)
            capped = np.minimum(ages, np.append(0.0, intervals)[surplus.argmin()])
            rows.append(self.rate_per_age * capped - wear.cost(capped) + surplus.min())
            margins.append(surplus.min())
        return np.asarray(np.maximum(np.array(rows) - min(margins), 0.0))


def end_charges(timeline: Timeline) -> Floats:
    """Each item's charge under a plan."""
    problem = timeline.problem
    if problem.objective.end_of_horizon == "free":
        return np.zeros(len(problem.items))
    return np.array([item_charge(*pair) for pair in zip(leftovers(problem), timeline.item_work, strict=True)])


def item_charge(clocks: Sequence[Leftover], work: Sequence[PlacedWork]) -> float:
    """The charge on one item's clocks, given its work in order of time."""
    total = 0.0
    for clock in clocks:
        if clock.ended_by and any(done.action in clock.ended_by for done in work):
            continue
        last = next((done for done in reversed(work) if done.action in clock.reset_by), None)
        total += clock.after_one(last.restarts, last.action) if last else clock.untouched
    return total


_BY_PROBLEM: WeakKeyDictionary[Problem, list[list[Leftover]]] = WeakKeyDictionary()


@collector_paused()
def leftovers(problem: Problem) -> list[list[Leftover]]:
    """For each item, the clocks that have to be reset again some day, priced as under `value`."""
    if problem not in _BY_PROBLEM:
        by_aircraft: list[list[int]] = [[] for _ in problem.aircraft]
        for index, item in enumerate(problem.items):
            by_aircraft[item.aircraft].append(index)
        priced: dict[int, list[Leftover]] = {}
        for aircraft, indices in enumerate(by_aircraft):
            items = [problem.items[index] for index in indices]
            priced.update(zip(indices, _price_aircraft(problem, aircraft, items), strict=True))
        _BY_PROBLEM[problem] = [priced[index] for index in range(len(problem.items))]
    return _BY_PROBLEM[problem]


def _price_aircraft(problem: Problem, index: int, items: list[Item]) -> list[list[Leftover]]:
    horizon = problem.horizon
    aircraft = problem.aircraft[index]
    days = aircraft.usage[DAYS].sum()
    if days == 0:
        return [[] for _ in items]
    pace = Pace(*(aircraft.usage.sum(axis=1) / days * horizon.days_per_period).tolist())
    to_end = np.zeros((3, horizon.days + 1))
    to_end[:, :-1] = np.cumsum(aircraft.usage_by_day(horizon)[:, ::-1], axis=1)[:, ::-1]
    remaining = _Remaining(to_end, to_end.T.tolist(), horizon.days_per_period, aircraft.stays(horizon))

    visit_price = min(problem.objective.price(kind.cost, kind.ground_hours, aircraft) for kind in problem.visits)
    cycles = [cycles_of(problem, item, pace) for item in items]
    # The clocks that come round most often are the ones that call for the visits, so they carry most of the cost.
    weights = [[(pace[cycle.unit] / best_rate(cycle, 0.0)[1]) ** 2 for cycle in own] for own in cycles]
    price_per_weight = visit_price / (sum(map(sum, weights)) or 1.0)
    priced = []
    for item, own_cycles, own_weights in zip(items, cycles, weights, strict=True):
        pairs = zip(own_cycles, own_weights, strict=True)
        priced.append([_price(item, cycle, weight * price_per_weight, pace, remaining) for cycle, weight in pairs])
    return priced


def _price(item: Item, cycle: Cycle, visit_share: float, pace: Pace, remaining: _Remaining) -> Leftover:
    rate, best_age = best_rate(cycle, visit_share)
    whole_horizon = remaining.by_day[0]
    age_per_unit = [0.0, 0.0, 0.0]
    age_per_unit[cycle.unit] = 1.0
    untouched_age = whole_horizon[cycle.unit] + cycle.age
    for limit in cycle.limits:
        # A limit in another unit, or a first threshold, can bring the next reset closer than the age says.
        interval = interval_in(limit, pace, cycle.unit)
        firsts = with_average_months(limit.first, limit.first_months)
        repeats = with_average_months(limit.repeat, limit.repeat_months)
        for unit, (first, repeat) in enumerate(zip(firsts, repeats, strict=True)):
            if 0 < repeat < math.inf:
                age_per_unit[unit] = max(age_per_unit[unit], interval / repeat)
            if 0 < first < math.inf:
                untouched_age = max(untouched_age, (whole_horizon[unit] + limit.since[unit]) / first * interval)
    return Leftover(
        reset_by=cycle.reset_by,
        ended_by=cycle.ended_by,
        rate=rate * pace[cycle.unit],
        interval=best_age / pace[cycle.unit],
        full=cycle.costs[0] + visit_share,
        cycle=cycle,
        rate_per_age=rate,
        best_age=best_age,
        age_per_unit=Usage(*age_per_unit),
        untouched_age=untouched_age,
        last_action=(item.failure.last_action or 0) if item.failure else 0,
        remaining=remaining,
    )
