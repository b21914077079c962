"""What a span can cost or show: wear, a failure mode's hazard and remaining life, and interval left unused."""

import math

import numpy as np

from maintplan.constraints.costs.wear import Wear
from maintplan.constraints.problem.items import DAYS, UNITS, ZERO, Failure, Limit, Mode
from maintplan.models.curves import Floats
from maintplan.models.exposure import undetected_time
from maintplan.optimizer.compiler.deadlines import first_allowance, repeat_days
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


def hazard_reading(failure: Failure, mode: Mode) -> SpanCost:
    """For a gauge: a failure mode's cumulative hazard."""
    cumulative = failure.curves[0].cumulative
    return SpanCost(
        units=(failure.unit,),
        after_reset=lambda usage: mode.share * cumulative(usage[0]),
        before_reset=lambda usage: mode.share * cumulative(mode.age + usage[0]),
        only_at_reset=True,
    )


def remaining_life_reading(failure: Failure, mode: Mode) -> SpanCost:
    """For a gauge: a failure mode's mean remaining life, up to the greatest age in the table.

    Only the mean life between two ages is ever taken from it, so where it is cut off does not matter.
    """
    curve = failure.curves[0]

    def remaining_life(ages: Floats) -> Floats:
        distinct, position = np.unique(ages, return_inverse=True)
        gaps = np.diff(distinct)
        survives = np.exp(-mode.share * np.diff(curve.cumulative(distinct)))
        life = np.append(gaps - undetected_time(curve, mode.share, distinct[:-1], gaps), 0.0)
        for index in range(len(gaps) - 1, -1, -1):
            life[index] += survives[index] * life[index + 1]
        return life[position].reshape(ages.shape)

    return SpanCost(
        units=(failure.unit,),
        after_reset=lambda usage: remaining_life(usage[0]),
        before_reset=lambda usage: remaining_life(mode.age + usage[0]),
        only_at_reset=True,
    )


def unused_interval_cost(limit: Limit, price: float, flying: Flying) -> SpanCost:
    """The price times the share of a limit that a reset leaves unused, in the unit that is most used."""
    first = first_allowance(limit, flying).value
    repeat: list[float | Floats] = list(limit.repeat)
    if limit.repeat_months is not None:
        repeat[DAYS] = repeat_days(limit, flying)[0][:, np.newaxis]
    units = tuple(unit for unit in range(len(UNITS)) if first[unit] < math.inf or np.min(repeat[unit]) < math.inf)

    def cost(usage: Floats, values: list[float | Floats], readings: tuple[float, ...]) -> Floats:
        used = np.zeros(usage.shape[1:])
        for flown, unit in zip(usage, units, strict=True):
            value = np.asarray(values[unit])
            if value.min() < math.inf:
                share = np.divide(flown + readings[unit], value, out=np.ones_like(used), where=value > 0)
                used = np.maximum(used, share)
        return price * np.maximum(1 - used, 0.0)

    return SpanCost(
        units=units,
        after_reset=lambda usage: cost(usage, repeat, ZERO),
        before_reset=lambda usage: cost(usage, list(first), limit.since),
        only_at_reset=True,
        by_restart_point=limit.repeat_months is not None,
    )
