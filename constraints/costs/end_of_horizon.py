"""The end-of-horizon `value`: a charge for the life used up, so that plans do not run the fleet down.

A clock whose reset costs c, and whose failures cost W(a) up to age a, is best reset every T, the legal interval with
the least long-run rate g = (c + W(T)) / T. Left at age a it is charged g·a - W(a), with a capped at T: between 0
and c. The checker and the solvers both take the charge from here. docs/model.md gives the whole rule.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from maintplan.constraints.costs.wear import Wear, wear_of
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, Item, Limit
from maintplan.models.curves import Floats

AGES = np.geomspace(1e-2, 1e7, 2000)  # where the best interval is looked for; steps of 1%


@dataclass(frozen=True, eq=False)
class Leftover:
    """The charge on one clock, by the period from which it last ran. The last column is for no reset at all."""

    reset_by: frozenset[int]
    ended_by: frozenset[int]
    charge: Floats  # one row; or one for each action, where the last action sets the intensity
    rate: float  # the clock's long-run cost per period
    interval: float  # its best interval, in periods


@dataclass(frozen=True)
class _Clock:
    """A clock before it is priced. Ages are in `unit`."""

    reset_by: frozenset[int]
    ended_by: frozenset[int]
    unit: int
    age: float
    legal: float
    limits: tuple[Limit, ...]
    wears: tuple[Wear, ...]  # none, one, or one for each action
    costs: tuple[float, ...]  # of a reset: one, or one for each action


def leftover_charge(problem: Problem, item_index: int, resumed: Sequence[int | None]) -> float:
    """An item's charge. For each action, `resumed` is the period from which its clock ran after it was last done.

    That is the action's own period, or the one after its last if it has a duration; None if the plan never does it.
    """
    if problem.objective.end_of_horizon == "free":
        return 0.0
    item = problem.items[item_index]
    periods = problem.horizon.periods
    total = 0.0
    for clock in leftovers(problem)[item_index]:
        if any(resumed[action] is not None for action in clock.ended_by):
            continue
        # An action without a duration that starts where a long one resumes is the later of the two.
        resets = [(p, item.actions[k].duration is None, k) for k in clock.reset_by if (p := resumed[k]) is not None]
        if resets:
            period, _, action = max(resets)
            total += clock.charge[action if len(clock.charge) > 1 else 0, min(period, periods)]
        else:
            total += clock.charge[0, -1]
    return float(total)


_BY_PROBLEM: WeakKeyDictionary[Problem, list[list[Leftover]]] = WeakKeyDictionary()


def leftovers(problem: Problem) -> list[list[Leftover]]:
    """For each item, the clocks that have to be reset again some day, priced as under `value`."""
    if problem not in _BY_PROBLEM:
        by_aircraft: list[list[int]] = [[] for _ in problem.aircraft]
        for index, item in enumerate(problem.items):
            by_aircraft[item.aircraft].append(index)
        priced: dict[int, list[Leftover]] = {}
        for aircraft, indices in enumerate(by_aircraft):
            priced.update(zip(indices, _price_aircraft(problem, aircraft, indices), strict=True))
        _BY_PROBLEM[problem] = [priced[index] for index in range(len(problem.items))]
    return _BY_PROBLEM[problem]


def _price_aircraft(problem: Problem, index: int, items: list[int]) -> list[list[Leftover]]:
    aircraft = problem.aircraft[index]
    days = aircraft.usage[DAYS].sum()
    if days == 0:
        return [[] for _ in items]
    pace = aircraft.usage.sum(axis=1) / days * problem.horizon.days_per_period
    to_end = np.zeros((3, problem.horizon.periods + 2))
    to_end[:, :-2] = np.cumsum(aircraft.usage[:, ::-1], axis=1)[:, ::-1]
    to_end[:, -1] = to_end[:, 0]
    visit = min(problem.objective.price(kind.cost, kind.ground_hours, aircraft) for kind in problem.visits)
    clocks = [_clocks(problem, problem.items[item], pace) for item in items]
    # The clocks that come round most often are the ones that call for the visits, so they carry most of the cost.
    weights = [[(pace[clock.unit] / _best(clock, 0.0)[1]) ** 2 for clock in own] for own in clocks]
    per_weight = visit / (sum(map(sum, weights)) or 1.0)
    scale = float(aircraft.stays(problem.horizon))
    return [
        [
            _price(
                item=problem.items[item], clock=clock, visit=weight * per_weight, pace=pace, to_end=to_end, scale=scale
            )
            for clock, weight in zip(own, own_weights, strict=True)
        ]
        for item, own, own_weights in zip(items, clocks, weights, strict=True)
    ]


def _clocks(problem: Problem, item: Item, pace: Floats) -> list[_Clock]:
    aircraft = problem.aircraft[item.aircraft]
    failure = item.failure
    modes = item.modes
    prices = [problem.objective.price(action.cost, action.ground_hours, aircraft) for action in item.actions]
    others = [limit for limit in item.limits if _interval(limit, pace, DAYS) < math.inf]
    clocks = []
    lighter_price = 0.0
    for k, price in enumerate(prices):
        reset_by = item.from_action(k)
        limits = tuple(limit for limit in others if limit.reset_by == reset_by and not limit.ended_by)
        others = [limit for limit in others if limit not in limits]
        shares = [mode.share for mode in modes if mode.renewed_from == k]
        wears: tuple[Wear, ...] = ()
        costs: tuple[float, ...] = (max(0.0, min(prices[k:]) - lighter_price),)
        unit = failure.unit if failure and pace[failure.unit] > 0 else DAYS
        if failure and shares and pace[failure.unit] > 0:
            wears = (wear_of(problem, item, shares[0]),)
            if failure.last_action is not None:
                wears = tuple(wear_of(problem, item, 1.0, a) for a in range(len(prices)))
                costs = tuple(prices)
            elif failure.behaviour == "hidden" and k > 0:
                wears = (replace(wears[0], behaviour="minimal"),)  # lighter actions find and mend its failures
        legal = min((_interval(limit, pace, unit) for limit in limits), default=math.inf)
        if failure and item.floor and k == item.service and unit == failure.unit:
            most = -math.log(item.floor.reliability)
            legal = min(legal, float(np.interp(most, failure.curves[-1].cumulative(AGES), AGES, right=math.inf)))
        age = item.age(k) if failure and unit == failure.unit else 0.0
        clock = _Clock(
            reset_by=reset_by,
            ended_by=frozenset(),
            unit=unit,
            age=age,
            legal=legal,
            limits=limits,
            wears=wears,
            costs=costs,
        )
        if _best(clock, 0.0)[1] < AGES[-1]:
            clocks.append(clock)
            lighter_price = min(price, *prices[k:])
    for limit in others:
        cost = min((prices[action] for action in limit.reset_by | limit.ended_by), default=0.0)
        clocks.append(
            _Clock(
                reset_by=limit.reset_by,
                ended_by=limit.ended_by,
                unit=DAYS,
                age=0.0,
                legal=_interval(limit, pace, DAYS),
                limits=(limit,),
                wears=(),
                costs=(cost,),
            )
        )
    return clocks


def _interval(limit: Limit, pace: Floats, unit: int) -> float:
    """A limit's repeat interval in one unit, at the aircraft's average usage."""
    periods = min((value / rate for value, rate in zip(limit.repeat, pace, strict=True) if rate > 0), default=math.inf)
    return max(float(periods * pace[unit]), float(AGES[0]))


@lru_cache(maxsize=1024)
def _cost_by_age(wear: Wear) -> Floats:
    return wear.cost(AGES)


def _curve(wear: Wear, legal: float) -> tuple[Floats, Floats]:
    """The legal intervals, and the cost of wear over each."""
    costs = _cost_by_age(wear)
    count = int(np.searchsorted(AGES, legal))
    if count == len(AGES):
        return AGES, costs
    return np.append(AGES[:count], legal), np.append(costs[:count], wear.cost(legal))


def _best(clock: _Clock, visit: float) -> tuple[float, float]:
    """The least long-run rate and its interval."""
    if not clock.wears:
        return (clock.costs[0] + visit) / clock.legal, clock.legal
    options = []
    for wear, cost in zip(clock.wears, clock.costs, strict=True):
        ages, costs = _curve(wear, clock.legal)
        rates = (cost + visit + costs) / ages
        best = np.flatnonzero(rates <= rates.min() * (1 + 1e-12))[-1]
        options.append((float(rates[best]), float(ages[best])))
    return min(options)


def _price(item: Item, clock: _Clock, visit: float, pace: Floats, to_end: Floats, scale: float) -> Leftover:
    rate, interval = _best(clock, visit)
    age = to_end[clock.unit].copy()
    age[-1] += clock.age
    for limit in clock.limits:
        # A limit in another unit, or a first threshold, can bring the next reset closer than the age says.
        for unit, (first, repeat) in enumerate(zip(limit.first, limit.repeat, strict=True)):
            if 0 < repeat < math.inf:
                age[:-1] = np.maximum(age[:-1], to_end[unit, :-1] / repeat * _interval(limit, pace, clock.unit))
            if 0 < first < math.inf:
                used = (to_end[unit, -1] + limit.since[unit]) / first
                age[-1] = max(age[-1], used * _interval(limit, pace, clock.unit))
    if len(clock.wears) > 1:
        assert item.failure is not None
        charge = _by_last_action(clock, rate, age)
        charge[:, -1] = charge[item.failure.last_action, -1]
    else:
        age = np.minimum(age, interval)
        worn = clock.wears[0].cost(age) if clock.wears else 0.0
        charge = np.clip(rate * age - worn, 0.0, clock.costs[0] + visit)[np.newaxis]
    return Leftover(
        reset_by=clock.reset_by,
        ended_by=clock.ended_by,
        charge=scale * charge,
        rate=rate * pace[clock.unit],
        interval=interval / pace[clock.unit],
    )


def _by_last_action(clock: _Clock, rate: float, age: Floats) -> Floats:
    """The same charge with a curve for each last action, counted from the best of the fresh states."""
    rows = []
    margins = []
    for wear in clock.wears:
        ages, costs = _curve(wear, clock.legal)
        surplus = np.append(0.0, costs - rate * ages)
        capped = np.minimum(age, np.append(0.0, ages)[surplus.argmin()])
        rows.append(rate * capped - wear.cost(capped) + surplus.min())
        margins.append(surplus.min())
    return np.asarray(np.maximum(np.array(rows) - min(margins), 0.0))
