"""Limits, floors and spacings as periods.

A clock's deadlines are an array with an entry for each restart point, and a last entry for NEVER_RESET. Each is the
last period in which the next reset may start, or the number of periods if the clock lasts to the horizon's end.
"""

import math
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem.calendar import Horizon, add_months
from maintplan.constraints.problem.items import DAYS, SLACK, UNLIMITED, ZERO, Action, Item, Limit, Usage
from maintplan.models.curves import Curve, Floats
from maintplan.optimizer.compiler.flying import NEVER_DUE, Flying
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET

_HAZARD_SLACK = 1e-12
_OLDEST_AGE = 1e8  # at which a floor is looked for
_AGE_GRID = 64  # Each round of that search narrows the range by this factor.
_AGE_ROUNDS = 12


class Interval(NamedTuple):
    """What a limit allows after a reset."""

    usage: Usage = UNLIMITED
    months: int | None = None
    to_month_end: bool = False
    later: bool = False
    tolerance: Usage = ZERO
    tolerance_months: int = 0

    @classmethod
    def of(cls, limit: Limit, *, tolerance: bool = False) -> "Interval":
        """The interval of a limit, with its tolerance if that is asked for. One that every reset ends has none."""
        if limit.ended_by and limit.reset_by <= limit.ended_by:
            return cls()
        spare = (limit.tolerance, limit.tolerance_months) if tolerance else (ZERO, 0)
        return cls(limit.repeat, limit.repeat_months, limit.to_month_end, limit.later, *spare)


class FirstSpan(NamedTuple):
    """What a limit allows until its first reset, with any months turned into days."""

    value: Usage
    tolerance: Usage
    extension: Usage


def first_allowance(limit: Limit, flying: Flying) -> FirstSpan:
    """What a limit allows until its first reset."""
    value = limit.first
    tolerance = limit.tolerance
    extension = limit.extension.amount if limit.extension else ZERO.padded(flying.counters, 0.0)
    if limit.first_months is None and not limit.tolerance_months and not limit.extension:
        return FirstSpan(value, tolerance, extension)
    reading = limit.since.days
    if math.isnan(reading):
        return FirstSpan(value.with_amount(DAYS, 0.0) if limit.first_months else value, tolerance, extension)
    first_day = flying.horizon.start.toordinal() + flying.first_day
    if limit.first_months is not None:
        signed_off = first_day - math.ceil(reading - SLACK)
        days = reading + _months_later(signed_off, limit.first_months, limit.to_month_end) - first_day
        pick = max if limit.is_later(first=True) and value.days < math.inf else min
        value = value.with_amount(DAYS, pick(value.days, days))
    if value.days < math.inf and (limit.tolerance_months or limit.extension):
        due = first_day + math.floor(value.days - reading + SLACK)
        if limit.tolerance_months:
            days = _months_later(due, limit.tolerance_months, limit.to_month_end) - due
            tolerance = tolerance.with_amount(DAYS, days)
        if limit.extension and limit.extension.months:
            days = _months_later(due, limit.extension.months, False) - due
            extension = extension.with_amount(DAYS, days + extension.days)
    return FirstSpan(value, tolerance, extension)


def repeat_days(interval: Interval, flying: Flying) -> Floats:
    """By restart point, the days that an interval allows when nothing is owed, with its months on the calendar."""
    points = flying.points
    days = np.full(len(points.days), interval.usage.days, dtype=np.float64)
    if interval.months is None:
        return days
    due = days_after_months(flying.horizon, interval.months, interval.to_month_end)[points.sign_off_days]
    pick = np.maximum if interval.later and interval.usage.days < math.inf else np.minimum
    return np.asarray(pick(days, due - points.days))


@lru_cache(maxsize=256)
def days_after_months(horizon: Horizon, months: int, to_month_end: bool) -> Ints:
    """For each day and for the horizon's end, the day that lies so many calendar months later."""
    origin = horizon.start.toordinal()
    return np.array([_months_later(origin + day, months, to_month_end) - origin for day in range(horizon.days + 1)])


@lru_cache(maxsize=2**16)
def _months_later(ordinal: int, months: int, to_month_end: bool) -> int:
    day = date.fromordinal(min(max(1, ordinal), date.max.toordinal()))
    return add_months(day, months, to_month_end=to_month_end).toordinal()


def repeat_deadlines(interval: Interval, flying: Flying) -> Ints:
    """By restart point, the deadline under an interval, with all of any tolerance and nothing owed."""
    by_counter = []
    for unit, value in enumerate(interval.usage):
        if value == math.inf and (unit != DAYS or interval.months is None):
            continue
        allowed = repeat_days(interval, flying) if unit == DAYS else value
        tolerance: float | Floats = interval.tolerance[unit] if any(interval.tolerance) else 0.0
        if unit == DAYS and interval.tolerance_months:
            due = flying.horizon.start.toordinal() + flying.points.days + np.floor(allowed + SLACK).astype(np.int64)
            moved = [_months_later(day, interval.tolerance_months, interval.to_month_end) for day in due.tolist()]
            tolerance = np.maximum(moved - due, 0.0)
        by_counter.append(flying.last_period_within(unit, allowed + (tolerance + SLACK)))
    if not by_counter:
        return flying.no_deadlines[:NEVER_RESET]
    return np.asarray(np.max(by_counter, axis=0) if interval.later else np.min(by_counter, axis=0))


def first_deadlines(limits: Sequence[Limit], flying: Flying, *, tolerance: bool) -> tuple[Ints, NDArray[np.bool_]]:
    """For each limit, the deadline of its first reset under its values, and whether those have run out already.

    Its due date is left out. With `tolerance`, all of any tolerance and extension is used. A limit that has run out on
    the first day is due in the aircraft's first period, and so is one whose clock is needed but not known.
    """
    allowances = [first_allowance(limit, flying) for limit in limits]

    def table(rows: list[Usage]) -> Floats:
        return np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, flying.counters).T

    allowed = table([each.value for each in allowances])
    if tolerance:
        tolerances = table([each.tolerance for each in allowances])
        allowed += np.maximum(tolerances, table([each.extension for each in allowances]))
    stated = allowed < np.inf
    left = np.where(stated, allowed - table([limit.since for limit in limits]), np.inf)
    left[np.isnan(left)] = -1.0
    by_counter = [
        totals.searchsorted(own + SLACK, "right") - 1 for totals, own in zip(flying.at_periods, left, strict=True)
    ]
    later = np.array([limit.is_later(first=True) for limit in limits], dtype=bool) & stated.any(axis=0)
    deadlines = np.where(later, np.where(stated, by_counter, -1).max(axis=0), np.min(by_counter, axis=0))
    run_out = (left < -SLACK).sum(axis=0) >= np.where(later, stated.sum(axis=0), 1)
    return np.maximum(deadlines, flying.first_period), run_out


def due_day(limit: Limit, flying: Flying, *, extended: bool = True) -> int:
    """A limit's due date, counted from the horizon's start; NEVER_DUE if it has none or the aircraft retires first."""
    if limit.due_date is None:
        return NEVER_DUE
    due = limit.extension.moved(limit.due_date) if limit.extension and extended else limit.due_date
    day = (due - flying.horizon.start).days
    return day if day < flying.retires else NEVER_DUE


def left_at_return(limit: Limit, flying: Flying) -> Usage | None:
    """What a lease return asks to be left of a limit, with its months as days; None if no return binds."""
    retires = flying.aircraft.retires
    if limit.handback is None or retires is None or flying.retires > flying.horizon.days or not flying.in_fleet:
        return None
    remaining = limit.handback.remaining
    days = (add_months(retires, limit.handback.months or 0) - retires).days
    return remaining.with_amount(DAYS, max(remaining.days, days))


def return_deadlines(limit: Limit, left: Usage, flying: Flying) -> Ints:
    """A clock that would have too little `left` at the return needs one more reset, while work can still start."""
    interval = Interval.of(limit)
    first = first_allowance(limit, flying).value
    short = np.zeros(len(flying.no_deadlines), dtype=bool)
    for unit in np.flatnonzero(left).tolist():
        needed = flying.at_periods[unit, -1] + left[unit] - SLACK
        if interval != Interval():
            value = repeat_days(interval, flying) if unit == DAYS else interval.usage[unit]
            short[:NEVER_RESET] |= needed - flying.at_points[unit] > value
        short[NEVER_RESET] |= first[unit] < math.inf and not needed + limit.since[unit] <= first[unit]
    if limit.due_date is not None and left.days > 0:
        short[NEVER_RESET] |= (limit.due_date - flying.horizon.start).days < flying.retires + left.days - SLACK
    return np.where(short, _last_work_period(flying), flying.periods)


def sign_off_deadlines(flying: Flying) -> Ints:
    """Rules out work that is signed off on the day of a return or later, by a deadline that has passed by then."""
    too_late = np.append(flying.points.sign_off_days >= flying.retires, False)
    return np.where(too_late, _last_work_period(flying), flying.periods)


def _last_work_period(flying: Flying) -> int:
    return max(0, min(flying.aircraft.work_periods(flying.horizon).stop, flying.periods) - 1)


def floor_deadlines(item: Item, curve: Curve, share: float, flying: Flying) -> Ints:
    """The deadlines of an item's floor.

    That before the first service is exact. The others count only a `share` of the intensity, on the given curve and
    from age 0, so they are too late if there are other failure modes.
    """
    assert item.failure is not None
    unit = item.failure.unit
    deadlines = flying.no_deadlines.copy()
    if share > 0:
        deadlines[:NEVER_RESET] = flying.last_period_within(unit, _age_at(curve, most_hazard(item) / share))
    usage = flying.at_periods[unit]
    if item.failure.prediction:
        hazard = item.failure.prediction.cumulative(usage)
    else:
        cumulative = item.failure.curve_after(None).cumulative
        hazard = np.sum([mode.share * (cumulative(mode.age + usage) - cumulative(mode.age)) for mode in item.modes], 0)
    opening = int(np.searchsorted(hazard, most_hazard(item) - prior_hazard(item), side="right")) - 1
    deadlines[NEVER_RESET] = max(opening, flying.first_period)
    return deadlines


def most_hazard(item: Item) -> float:
    """The hazard that an item's floor allows between two services."""
    assert item.floor is not None
    return -math.log(item.floor.reliability) + _HAZARD_SLACK


def prior_hazard(item: Item) -> float:
    """The hazard that an item has run up between its last service and the first day."""
    assert item.failure is not None
    if item.failure.prediction:
        prediction, flown = item.predicted_since_service
        return float(prediction.cumulative(flown))
    curve = item.failure.curve_after(None)
    since_service = item.age(item.service)
    hazard = 0.0
    for mode in item.modes:
        # A constant rate needs no ages, so the status may not hold those of the heavier actions.
        age = mode.age if curve.ages else since_service
        hazard += mode.share * float(curve.cumulative(age) - curve.cumulative(max(0.0, age - since_service)))
    return hazard


def earliest_periods(action: Action, flying: Flying) -> Ints:
    """Laid out like deadlines: the first period in which an action's least spacing lets it start."""
    earliest = np.zeros(len(flying.no_deadlines), dtype=np.int64)
    for unit, least in enumerate(action.spacing):
        if least > 0:
            totals_at_reset = np.append(flying.at_points[unit], -action.since[unit])
            earliest = np.maximum(earliest, flying.at_periods[unit].searchsorted(totals_at_reset + least - SLACK))
    return earliest


def implied_deadlines(deadlines: Ints, at_least: int = 0) -> Ints:
    """What a clock's deadlines mean for another clock that is reset at least as often.

    When the other restarts, this one may not have been reset yet, so its first deadline is always allowed. `at_least`
    allows more: the horizon's end, if this one may have been ended for good.
    """
    looser = np.maximum(np.maximum.accumulate(deadlines), max(at_least, deadlines[NEVER_RESET]))
    looser[NEVER_RESET] = deadlines[NEVER_RESET]
    return looser


@lru_cache(maxsize=4096)
def _age_at(curve: Curve, hazard: float) -> float:
    """The greatest age at which the cumulative intensity is still within the hazard."""
    low = 0.0
    high = _OLDEST_AGE
    for _ in range(_AGE_ROUNDS):
        ages = np.linspace(low, high, _AGE_GRID + 1)
        inside = int(np.searchsorted(curve.cumulative(ages), hazard, side="right"))
        low = float(ages[inside - 1])
        high = float(ages[min(inside, _AGE_GRID)])
    return low
