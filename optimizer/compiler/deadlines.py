"""Limits, floors and spacings as periods.

A clock's deadlines are an array with an entry for each restart point, and a last entry for NEVER_RESET. Each is the
last period in which the next reset may start, or the number of periods if the clock lasts to the horizon's end.
"""

import math
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.calendar import add_months
from maintplan.constraints.problem.items import DAYS, SLACK, UNITS, Action, Item, Limit, Usage
from maintplan.models.curves import Curve, Floats
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET

_HAZARD_SLACK = 1e-12
_OLDEST_AGE = 1e8  # at which a floor is looked for
_AGE_GRID = 64  # Each round of that search narrows the range by this factor.
_AGE_ROUNDS = 12


class Allowance(NamedTuple):
    """What a limit allows over one span, with any months turned into days."""

    value: Usage
    tolerance: Usage


def first_allowance(limit: Limit, flying: Flying) -> Allowance:
    """What a limit allows until its first reset."""
    if limit.first_months is None and not limit.tolerance_months:
        return Allowance(limit.first, limit.tolerance)
    if math.isnan(limit.since.days):
        return Allowance(limit.first._replace(days=0.0) if limit.first_months else limit.first, limit.tolerance)
    first_day = flying.horizon.start.toordinal() + flying.aircraft.first_day(flying.horizon)
    days, tolerance = _days_allowed(
        limit, first=True, reading=limit.since.days, runs_from=first_day, signed_off=first_day
    )
    return Allowance(limit.first._replace(days=days), limit.tolerance._replace(days=tolerance))


def repeat_days(limit: Limit, flying: Flying) -> tuple[Floats, Floats]:
    """By restart point, the days that a limit with months allows when nothing is owed, and its tolerance in days."""
    origin = flying.horizon.start.toordinal()
    points = flying.points
    allowed = [
        _days_allowed(limit, first=False, reading=0.0, runs_from=origin + restart, signed_off=origin + signed_off)
        for restart, signed_off in zip(points.days.tolist(), points.sign_off_days.tolist(), strict=True)
    ]
    days, tolerance = np.array(allowed).T
    return days, tolerance


def _days_allowed(limit: Limit, *, first: bool, reading: float, runs_from: int, signed_off: int) -> tuple[float, float]:
    """A span's value and tolerance in days. `reading` is its clock at the start, and the two days are ordinals."""
    days = limit.first.days if first else limit.repeat.days
    months = limit.first_months if first else limit.repeat_months
    if months is not None:
        counted_from = signed_off - math.ceil(reading - SLACK)
        days = min(days, reading + _months_later(counted_from, months, limit.to_month_end) - runs_from)
    if not limit.tolerance_months or days == math.inf:
        return days, limit.tolerance.days
    due = runs_from + math.floor(days - reading + SLACK)
    return days, _months_later(due, limit.tolerance_months, limit.to_month_end) - due


@lru_cache(maxsize=2**16)
def _months_later(ordinal: int, months: int, to_month_end: bool) -> int:
    day = date.fromordinal(min(max(1, ordinal), date.max.toordinal()))
    return add_months(day, months, to_month_end=to_month_end).toordinal()


def limit_deadlines(limit: Limit, flying: Flying) -> Ints:
    """The deadlines of a limit's values, with all of any tolerance and nothing owed. Its due date is left out.

    A limit that has run out on the first day is due in the aircraft's first period.
    """
    deadlines = flying.no_deadlines.copy()
    after_reset = deadlines[:NEVER_RESET]
    first = first_allowance(limit, flying)
    opening = flying.periods
    for unit in range(len(UNITS)):
        if unit == DAYS and (limit.repeat_months is not None or limit.tolerance_months):
            days, tolerance = repeat_days(limit, flying)
            np.minimum(after_reset, flying.last_period_within(unit, days + tolerance + SLACK), out=after_reset)
        elif limit.repeat[unit] < math.inf:
            allowed = limit.repeat[unit] + (limit.tolerance[unit] + SLACK)
            np.minimum(after_reset, flying.last_period_within(unit, allowed), out=after_reset)
        if first.value[unit] < math.inf:
            left = first.value[unit] + (first.tolerance[unit] + SLACK) - limit.since[unit]
            opening = min(opening, int(flying.at_periods[unit].searchsorted(left, side="right")) - 1)
    deadlines[NEVER_RESET] = max(opening, flying.first_period)
    return deadlines


def has_run_out(limit: Limit, flying: Flying) -> bool:
    """Whether a limit is past a value and its tolerance on the aircraft's first day."""
    first = first_allowance(limit, flying)
    return any(limit.since[unit] - first.value[unit] - first.tolerance[unit] > SLACK for unit in range(len(UNITS)))


def due_day(limit: Limit, flying: Flying) -> int | None:
    """A limit's due date, counted from the horizon's start; None if it has none or the aircraft has retired by then."""
    retires = flying.aircraft.retires
    if limit.due_date is None or (retires and retires <= limit.due_date):
        return None
    return (limit.due_date - flying.horizon.start).days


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
    cumulative = item.failure.curve_after(None).cumulative
    usage = flying.at_periods[unit]
    hazard = sum(mode.share * (cumulative(mode.age + usage) - cumulative(mode.age)) for mode in item.modes)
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
    earliest = np.zeros(len(flying.points) + 1, dtype=np.int64)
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
    looser = np.maximum(deadlines, max(at_least, deadlines[NEVER_RESET]))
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
