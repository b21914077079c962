"""What a span can cost or show: wear, a failure mode's hazard and remaining life, and interval left unused."""

import math
from collections.abc import Sequence

import numpy as np

from maintplan.constraints.costs.wear import Wear
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, Limit, Mode
from maintplan.models.curves import Curve, Floats
from maintplan.models.exposure import undetected_time
from maintplan.optimizer.compiler.deadlines import Interval, first_allowance, repeat_days
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.tables import SpanCost


def wear_cost(wear: Wear, unit: int, age: float, unchecked: float) -> SpanCost:
    """The cost of a failure mode that is of this `age` on the first day, and has gone `unchecked` for so long."""
    return SpanCost(
        units=(unit,),
        after_reset=lambda usage: wear.cost(usage[0]),
        before_reset=lambda usage: wear.cost(usage[0], age, unchecked),
        may_round=True,
    )


def nothing(usage: Floats) -> Floats:
    """The cost of a span that is free."""
    return np.zeros(usage.shape[1:])


def hazard_reading(curve: Curve, unit: int, mode: Mode) -> SpanCost:
    """For a READING clock: a failure mode's cumulative hazard."""
    cumulative = curve.cumulative
    return SpanCost(
        units=(unit,),
        after_reset=lambda usage: mode.share * cumulative(usage[0]),
        before_reset=lambda usage: mode.share * cumulative(mode.age + usage[0]),
        only_at_reset=True,
    )


def remaining_life_reading(curve: Curve, unit: int, mode: Mode) -> SpanCost:
    """For a READING clock: a failure mode's mean remaining life, up to the greatest age in the table.

    Only the mean life between two ages is ever taken from it, so where it is cut off does not matter.
    """

    def remaining_life(ages: Floats) -> Floats:
        distinct, position = np.unique(ages, return_inverse=True)
        gaps = np.diff(distinct)
        survives = np.exp(-mode.share * np.diff(curve.cumulative(distinct)))
        life = np.append(gaps - undetected_time(curve, mode.share, distinct[:-1], gaps), 0.0)
        for index in range(len(gaps) - 1, -1, -1):
            life[index] += survives[index] * life[index + 1]
        return life[position].reshape(ages.shape)

    return SpanCost(
        units=(unit,),
        after_reset=lambda usage: remaining_life(usage[0]),
        before_reset=lambda usage: remaining_life(mode.age + usage[0]),
        only_at_reset=True,
    )


def unused_interval_cost(limit: Limit, price: float, flying: Flying) -> SpanCost:
    """The price times the share of a limit that a reset leaves unused, in the counter that governs it."""
    first = first_allowance(limit, flying).value
    repeat: list[float | Floats] = list(limit.repeat)
    if limit.repeat_months is not None:
        repeat[DAYS] = repeat_days(Interval.of(limit), flying)[:, np.newaxis]
    units = tuple(unit for unit in range(flying.counters) if min(first[unit], np.min(repeat[unit])) < math.inf)

    def cost(usage: Floats, values: list[float | Floats], readings: Sequence[float], later: bool) -> Floats:
        shares = []
        for flown, unit in zip(usage, units, strict=True):
            value = np.asarray(values[unit])
            if value.min() < math.inf:
                shares.append(np.divide(flown + readings[unit], value, out=np.ones_like(flown), where=value > 0))
        used = (np.min if later else np.max)(shares or [nothing(usage)], axis=0)
        return np.asarray(price * np.clip(1 - used, 0.0, 1.0))

    return SpanCost(
        units=units,
        after_reset=lambda usage: cost(usage, repeat, [0.0] * flying.counters, limit.later),
        before_reset=lambda usage: cost(usage, list(first), limit.since, limit.is_later(first=True)),
        only_at_reset=True,
        by_restart_point=limit.repeat_months is not None,
    )


def seasonal_surcharge(problem: Problem, aircraft: int, ground_hours: float) -> Floats:
    """By period, what an action's ground hours add to the objective at its first day's price, over the usual price."""
    owner = problem.aircraft[aircraft]
    horizon = problem.horizon
    if not (ground_hours and owner.has_seasonal_price):
        return np.zeros(horizon.periods)
    prices = owner.downtime_costs(horizon, horizon.days)[:: horizon.days_per_period]
    return problem.objective.downtime_weight * ground_hours * (prices - owner.downtime_cost_per_hour)
