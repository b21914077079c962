"""The cycles in which an item's clocks are reset in the long run, and the cheapest interval for each."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from maintplan.constraints.costs.wear import Wear, wear_of
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import DAYS_PER_MONTH
from maintplan.constraints.problem.items import DAYS, Item, Limit, Usage
from maintplan.models.curves import Floats

SHORTEST = 1e-2
LONGEST = 1e7  # a best interval this long means that the clock never needs a reset
AGES = np.geomspace(SHORTEST, LONGEST, 2000)  # where the best interval is looked for, in steps of 1%

Pace = Usage  # an aircraft's average usage in one period


class Cycle(NamedTuple):
    """A clock that has to be reset again and again. Ages are in `unit`."""

    reset_by: frozenset[int]
    ended_by: frozenset[int]
    unit: int
    age: float  # on the first day
    legal: float  # the longest legal interval
    limits: tuple[Limit, ...]
    wears: tuple[Wear, ...]  # none, one, or one for each action
    costs: tuple[float, ...]  # of a reset: one, or one for each action


def cycles_of(problem: Problem, item: Item, pace: Pace) -> list[Cycle]:
    """One cycle for each action that has to recur, priced above the lighter one's, and one for each other limit."""
    aircraft = problem.aircraft[item.aircraft]
    prices = [problem.objective.price(action.cost, action.ground_hours, aircraft) for action in item.actions]
    recurring = [limit for limit in item.limits if interval_in(limit, pace, DAYS) < math.inf]
    cycles = []
    lighter_price = 0.0
    for action in range(len(prices)):
        reset_by = item.from_action(action)
        own = tuple(limit for limit in recurring if limit.reset_by == reset_by and not limit.ended_by)
        recurring = [limit for limit in recurring if limit not in own]
        cheapest = min(prices[action:])
        cycle = Cycle(
            reset_by=reset_by,
            ended_by=frozenset(),
            unit=DAYS,
            age=0.0,
            legal=min((interval_in(limit, pace, DAYS) for limit in own), default=math.inf),
            limits=own,
            wears=(),
            costs=(max(0.0, cheapest - lighter_price),),
        )
        if item.failure and pace[item.failure.unit] > 0:
            cycle = _with_wear(problem, item, action, cycle, pace, prices)
        if best_rate(cycle, 0.0)[1] < AGES[-1]:
            cycles.append(cycle)
            lighter_price = cheapest
    for limit in recurring:
        cycle = Cycle(
            reset_by=limit.reset_by,
            ended_by=limit.ended_by,
            unit=DAYS,
            age=0.0,
            legal=interval_in(limit, pace, DAYS),
            limits=(limit,),
            wears=(),
            costs=(min((prices[action] for action in limit.reset_by | limit.ended_by), default=0.0),),
        )
        cycles.append(cycle)
    return cycles


def _with_wear(problem: Problem, item: Item, action: int, cycle: Cycle, pace: Pace, prices: list[float]) -> Cycle:
    """An action's cycle in the unit of the failure model, with the wear that it renews and any floor."""
    failure = item.failure
    assert failure is not None
    legal = min((interval_in(limit, pace, failure.unit) for limit in cycle.limits), default=math.inf)
    if item.floor and action == item.service:
        most_hazard = -math.log(item.floor.reliability)
        legal = min(legal, float(np.interp(most_hazard, failure.curves[-1].cumulative(AGES), AGES, right=math.inf)))
    cycle = cycle._replace(unit=failure.unit, age=item.age(action), legal=legal)

    shares = [mode.share for mode in item.modes if mode.renewed_from == action]
    if not shares:
        return cycle
    if failure.last_action is not None:
        wears = tuple(wear_of(problem, item, 1.0, after) for after in range(len(prices)))
        return cycle._replace(wears=wears, costs=tuple(prices))
    wear = wear_of(problem, item, shares[0])
    if failure.behaviour == "hidden" and action > 0:
        wear = replace(wear, behaviour="minimal")  # Lighter actions find and mend its failures.
    return cycle._replace(wears=(wear,))


def with_average_months(value: Usage, months: int | None, *, later: bool = False) -> Usage:
    """A limit's value with its months as days of an average month."""
    if months is None:
        return value
    governing = max if later and value[DAYS] < math.inf else min
    return value.with_amount(DAYS, governing(value[DAYS], months * DAYS_PER_MONTH))


def interval_in(limit: Limit, pace: Pace, unit: int) -> float:
    """A limit's repeat interval in one unit, at the aircraft's average usage."""
    values = with_average_months(limit.repeat, limit.repeat_months, later=limit.later)
    lasts = [
        value / rate if rate > 0 else math.inf for value, rate in zip(values, pace, strict=True) if value < math.inf
    ]
    periods = (max if limit.later else min)(lasts, default=math.inf)
    return max(periods * pace[unit], SHORTEST)


def best_rate(cycle: Cycle, visit_share: float) -> tuple[float, float]:
    """The least long-run cost per unit of age, and the interval that gives it, if a reset also pays `visit_share`."""
    if not cycle.wears:
        return (cycle.costs[0] + visit_share) / cycle.legal, cycle.legal
    options = []
    for wear, cost in zip(cycle.wears, cycle.costs, strict=True):
        ages, costs = legal_ages(wear, cycle.legal)
        rates = (cost + visit_share + costs) / ages
        longest_best = np.flatnonzero(rates <= rates.min() * (1 + 1e-12))[-1]
        options.append((float(rates[longest_best]), float(ages[longest_best])))
    return min(options)


def legal_ages(wear: Wear, legal: float) -> tuple[Floats, Floats]:
    """The intervals up to the longest legal one, and the cost of wear over each."""
    costs = _cost_by_age(wear)
    count = int(np.searchsorted(AGES, legal))
    if count == len(AGES):
        return AGES, costs
    return np.append(AGES[:count], legal), np.append(costs[:count], wear.cost(legal))


@lru_cache(maxsize=1024)
def _cost_by_age(wear: Wear) -> Floats:
    return wear.cost(AGES)
