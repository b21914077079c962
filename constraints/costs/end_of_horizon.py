"""The end-of-horizon `value`: a charge for the life used up, so that plans do not run the fleet down.

A clock whose reset costs c, and whose failures cost W(a) up to age a, is best reset every T, the legal interval with
the least long-run rate g = (c + W(T)) / T. Left at age a it is charged g·a - W(a), with a capped at T: between 0
and c. The checker and the solvers both take the charge from here. docs/model.md gives the whole rule.
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.costs.renewal_cycles import (
    AGES,
    LONGEST,
    Cycle,
    Pace,
    best_rate,
    cycles_of,
    interval_in,
    legal_ages,
    with_average_months,
)
from maintplan.constraints.costs.wear import predicted_wear, wear_of
from maintplan.constraints.memo import once_for
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, Item, Limit, Usage
from maintplan.constraints.timeline.columns import Ints
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.models.curves import Floats

_PRICED_FROM = ("items", "aircraft", "horizon", "visits", "objective")


@dataclass(frozen=True, eq=False)
class _Remaining:
    """What is left of one aircraft's flying."""

    to_end: Floats  # shape (counters, days + 1): the usage from each morning to the horizon's end
    by_day: list[list[float]]  # the same by day and then unit, as plain numbers, which are quicker one at a time
    days_per_period: int
    stays: bool  # whether the aircraft is still in the fleet at the end; if not, nothing is charged


@dataclass(eq=False)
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
    age_per_unit: Usage  # the age that one of each counter counts for; the greatest of these ages is taken
    untouched_age: float  # at the horizon's end, if the plan never resets the clock
    last_action: int  # before the first day; it matters only where the last action sets the intensity
    remaining: _Remaining
    predicted: float | None = None  # replaces `untouched` on the clock whose reset ends a prediction

    def at_price(self, price: float, visit_share: float) -> "Leftover":
        """The same clock, which has no wear, if its reset has another price."""
        full = price + visit_share
        cycle = Cycle._make((*self.cycle[:-1], (price,)))
        timing = (self.best_age, self.age_per_unit, self.untouched_age, self.last_action, self.remaining)
        rates = (full / self.interval, self.interval, full, cycle, full / self.best_age)
        return Leftover(self.reset_by, self.ended_by, *rates, *timing)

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
        return self._at_age(max(map(operator.mul, by_day[min(restarts, len(by_day) - 1)], self.age_per_unit)), action)

    @property
    def untouched(self) -> float:
        """The charge if the plan never resets the clock."""
        if self.predicted is not None:
            return self.predicted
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


class _PlainClocks(NamedTuple):
    """The clocks of the items that have one action and no failure model, in columns."""

    item: Ints
    age_per_unit: Floats  # with a row for each counter
    rate_per_age: Floats
    full: Floats  # 0 where the aircraft does not stay
    untouched_age: Floats
    other_items: list[int]


def end_charges(timeline: Timeline) -> Floats:
    """Each item's charge under a plan."""
    problem = timeline.problem
    if problem.objective.end_of_horizon == "free":
        return np.zeros(len(problem.items))
    plain, resets, end = _plain_clocks(problem), timeline.item_resets, problem.horizon.days
    restarts = np.full(len(problem.items), -1)
    last = np.flatnonzero(np.diff(resets.items, append=-1))
    restarts[resets.items[last]] = timeline.rows.restarts[resets.numbers[last]]
    restarts, aircraft = restarts[plain.item], timeline.columns.aircraft[plain.item]
    flown = timeline.logbooks.totals[:, aircraft, end] - timeline.logbooks.at(aircraft, restarts.clip(0, end))
    ages = np.where(restarts < 0, plain.untouched_age, (flown * plain.age_per_unit).max(axis=0))
    by_clock = np.minimum(plain.rate_per_age * ages, plain.full)
    charges = np.bincount(plain.item, by_clock, len(problem.items)).astype(np.float64)
    clocks = leftovers(problem)
    for index in plain.other_items:
        charges[index] = item_charge(clocks[index], resets[index])
    charges[list(timeline.terminated)] = 0.0
    return charges


@once_for(*_PRICED_FROM)
def _plain_clocks(problem: Problem) -> _PlainClocks:
    owners, clocks, others = [], [], []
    for index, (item, own) in enumerate(zip(problem.items, leftovers(problem), strict=True)):
        if _is_plain(item):
            owners += [index] * len(own)
            clocks += own
        else:
            others.append(index)
    per_unit = np.fromiter(chain.from_iterable(clock.age_per_unit for clock in clocks), np.float64)
    return _PlainClocks(
        item=np.array(owners, dtype=np.int64),
        age_per_unit=per_unit.reshape(len(clocks), len(problem.counters)).T,
        rate_per_age=np.array([clock.rate_per_age for clock in clocks]),
        full=np.array([clock.full * clock.remaining.stays for clock in clocks]),
        untouched_age=np.array([clock.untouched_age for clock in clocks]),
        other_items=others,
    )


def _is_plain(item: Item) -> bool:
    """Whether it has one action, which resets all its limits and ends none, and no failure model: as most tasks."""
    if item.failure or len(item.actions) != 1:
        return False
    return all(limit.reset_by and not limit.ended_by for limit in item.limits)


def item_charge(clocks: Sequence[Leftover], work: Sequence[PlacedWork]) -> float:
    """The charge on one item's clocks, given the work that resets it in order of time."""
    total = 0.0
    for clock in clocks:
        if clock.ended_by and any(done.action in clock.ended_by for done in work):
            continue
        last = next((done for done in reversed(work) if done.action in clock.reset_by), None)
        total += clock.after_one(last.restarts, last.action) if last else clock.untouched
    return total


@once_for(*_PRICED_FROM)
@collector_paused()
def leftovers(problem: Problem) -> list[list[Leftover]]:
    """For each item, the clocks that have to be reset again some day, priced as under `value`."""
    by_aircraft: list[list[int]] = [[] for _ in problem.aircraft]
    for index, item in enumerate(problem.items):
        by_aircraft[item.aircraft].append(index)
    priced: dict[int, list[Leftover]] = {}
    for aircraft, indices in enumerate(by_aircraft):
        items = [problem.items[index] for index in indices]
        priced.update(zip(indices, _price_aircraft(problem, aircraft, items), strict=True))
    return [priced[index] for index in range(len(problem.items))]


def _price_aircraft(problem: Problem, index: int, items: list[Item]) -> list[list[Leftover]]:
    horizon = problem.horizon
    aircraft = problem.aircraft[index]
    days = aircraft.usage[DAYS].sum()
    if days == 0:
        return [[] for _ in items]
    pace = Pace(*(aircraft.usage.sum(axis=1) / days * horizon.days_per_period).tolist())
    to_end = np.zeros((len(pace), horizon.days + 1))
    to_end[:, :-1] = np.cumsum(aircraft.usage_by_day(horizon)[:, ::-1], axis=1)[:, ::-1]
    remaining = _Remaining(to_end, to_end.T.tolist(), horizon.days_per_period, aircraft.stays(horizon))

    visit_price = min(
        problem.objective.price(kind.cost, kind.total_ground_hours(kind.least_length(0.0)), aircraft)
        for kind in problem.visits
    )
    # Plain items with the same limits differ only in their price, so their clocks are worked out once.
    keys = [tuple(map(id, item.limits)) if _is_plain(item) else position for position, item in enumerate(items)]
    examples = dict(zip(keys, items, strict=True))
    cycles = {key: cycles_of(problem, item, pace) for key, item in examples.items()}
    # The clocks that come round most often are the ones that call for the visits, so they carry most of the cost.
    weights = {key: [(pace[each.unit] / best_rate(each, 0.0)[1]) ** 2 for each in own] for key, own in cycles.items()}
    price_per_weight = visit_price / (sum(sum(weights[key]) for key in keys) or 1.0)
    shares = {key: [weight * price_per_weight for weight in own] for key, own in weights.items()}
    clocks = {
        key: [_price(item, *pair, pace, remaining) for pair in zip(cycles[key], shares[key], strict=True)]
        for key, item in examples.items()
    }
    priced = []
    for key, item in zip(keys, items, strict=True):
        if examples[key] is item:
            priced.append(_with_prediction(problem, item, clocks[key], pace, remaining))
        else:
            price = problem.objective.price(item.actions[0].cost, item.actions[0].ground_hours, aircraft)
            priced.append([clock.at_price(price, share) for clock, share in zip(clocks[key], shares[key], strict=True)])
    return priced


def _with_prediction(
    problem: Problem, item: Item, clocks: list[Leftover], pace: Pace, remaining: _Remaining
) -> list[Leftover]:
    """Charge an installed part that outlasts the horizon by its prediction, and not by its age.

    It is charged its renewal, less the most that running on can still save against the long-run rate of a new part.
    Where the prediction is the component's own model, that is g·a - W(a) again.
    """
    failure = item.failure
    if failure is None or failure.prediction is None or item.renewing == len(item.actions) or not pace[failure.unit]:
        return clocks
    reset_by = item.from_action(item.renewing)
    by_resets = {
        clock.reset_by: clock for clock in reversed(clocks) if clock.cycle.unit == failure.unit and not clock.ended_by
    }
    own = by_resets.get(reset_by)
    if own is None:  # a new part would be run to failure
        aircraft = problem.aircraft[item.aircraft]
        price = min(
            problem.objective.price(each.cost, each.ground_hours, aircraft) for each in item.actions[item.renewing :]
        )
        cycle = Cycle(reset_by, frozenset(), failure.unit, 0.0, LONGEST, limits=(), wears=(), costs=(0.0,))
        own = replace(_price(item, cycle, 0.0, pace, remaining), full=price)
        clocks = [*clocks, own]
    rate = own.rate_per_age
    for mode in item.modes:
        clock = by_resets.get(item.from_action(mode.renewed_from))
        if clock is not own or not own.cycle.wears:
            age = clock.best_age if clock else LONGEST
            rate += float(wear_of(problem, item, mode.share).cost(age)) / age
    left = max(0.0, own.cycle.legal - own.untouched_age)
    further = np.append(AGES[left > AGES], min(left, LONGEST))
    savings = rate * further - predicted_wear(problem, item).cost(further, remaining.by_day[0][failure.unit])
    charge = remaining.stays * float(np.clip(own.full - savings.max(), 0.0, own.full))
    return [replace(clock, predicted=charge) if clock is own else clock for clock in clocks]


def _price(item: Item, cycle: Cycle, visit_share: float, pace: Pace, remaining: _Remaining) -> Leftover:
    rate, best_age = best_rate(cycle, visit_share)
    whole_horizon = remaining.by_day[0]
    age_per_unit = [0.0] * len(pace)
    age_per_unit[cycle.unit] = 1.0
    untouched_age = whole_horizon[cycle.unit] + cycle.age
    for limit in cycle.limits:
        # A limit in another unit, or a first threshold, can bring the next reset closer than the age says.
        interval = interval_in(limit, pace, cycle.unit)
        for unit, repeat in _governing(limit, pace, first=False):
            age_per_unit[unit] = max(age_per_unit[unit], interval / repeat)
        for unit, first in _governing(limit, pace, first=True):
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


def _governing(limit: Limit, pace: Pace, *, first: bool) -> list[tuple[int, float]]:
    """The units and values that can make a span due: under "whichever is later", the last at average usage."""
    later = limit.is_later(first=first)
    value, months = (limit.first, limit.first_months) if first else (limit.repeat, limit.repeat_months)
    stated = [
        (unit, most) for unit, most in enumerate(with_average_months(value, months, later=later)) if 0 < most < math.inf
    ]
    if not later or not stated:
        return stated

    def periods_left(pair: tuple[int, float]) -> float:
        unit, most = pair
        return (most - (limit.since[unit] if first else 0.0)) / pace[unit] if pace[unit] > 0 else math.inf

    return [max(stated, key=periods_left)]
