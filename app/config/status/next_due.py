"""Next-due values, as the first span of a limit."""

import math
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from maintplan.config.status.rows import AGREEMENT
from maintplan.constraints.problem.calendar import add_months
from maintplan.constraints.problem.items import DAYS, SLACK, Limit, Usage

_LAST_ORDINAL = date.max.toordinal()


class StatedFirstSpan(NamedTuple):
    """The fields of a `Limit` that hold until its first reset."""

    first: Usage
    first_months: int | None
    due_date: date | None
    since: Usage


def first_span(limit: Limit, since: Usage, remaining: Usage | None, first_day: date) -> tuple[StatedFirstSpan, bool]:
    """Put a limit's clock where the status says that it stands.

    A clock that is not known is worked back from the next-due value, so that the share of the interval that a plan
    uses comes out as if the last-done value had been given.

    Args:
        limit: The limit, with the threshold or the interval that is in force as its `first`.
        since: The clock, with any overrun that it owes. NaN where it is not known.
        remaining: What the next-due values leave. NaN where there is none.
        first_day: The day of the status.

    Returns:
        The first span, and whether the two ways of stating it differ. The earlier counts in each unit.
    """
    if remaining is None and not (limit.due_date and limit.is_later(first=True)):
        return StatedFirstSpan(limit.first, limit.first_months, limit.due_date, since), False
    values = list(limit.first)
    clock = list(since)
    months = limit.first_months
    due_date = limit.due_date
    differ = False
    if due_date and limit.is_later(first=True):  # a due date always binds, and here it is one choice among others
        if math.isnan(clock[DAYS]) and months is None and values[DAYS] == math.inf:
            clock[DAYS] = 0.0
        by_date = (due_date - first_day).days
        if not math.isnan(clock[DAYS]):
            stated = days_left(limit, clock[DAYS], first_day) if months or values[DAYS] < math.inf else by_date
            clock[DAYS], values[DAYS] = _leaving(max(stated, by_date), clock[DAYS])
            months = due_date = None
    for unit, left in enumerate(remaining or ()):
        if math.isnan(left):
            continue
        in_months = months if unit == DAYS else None
        is_limited = values[unit] < math.inf or in_months is not None
        if unit == DAYS and not is_limited:
            due = days_later(first_day, left)
            differ |= due_date not in (None, due)
            due_date = min(due, due_date or due)
            continue
        is_known = is_limited and not math.isnan(clock[unit])
        if math.isnan(clock[unit]):
            clock[unit] = _worked_back(left, values[unit], in_months, first_day)
        stated = days_left(limit, clock[unit], first_day) if in_months else values[unit] - clock[unit]
        if is_known:
            differ |= abs(stated - left) > (SLACK if unit == DAYS else AGREEMENT)
            left = min(left, stated)
        if abs(stated - left) > SLACK:
            clock[unit], values[unit] = _leaving(left, clock[unit])
            months = None if unit == DAYS else months
    return StatedFirstSpan(Usage._make(values), months, due_date, Usage._make(clock)), differ


def days_left(limit: Limit, days_since: float, first_day: date) -> float:
    """The days from the first day until the days and months of a limit's first span run out."""
    by_days = limit.first[DAYS] - days_since if limit.first[DAYS] < math.inf else math.inf
    due = limit.calendar_due(days_later(first_day, -days_since), first=True)
    if due is None:
        return by_days
    by_months = (due - first_day).days
    return max(by_days, by_months) if by_days < math.inf and limit.is_later(first=True) else min(by_days, by_months)


@lru_cache(maxsize=2**16)
def days_later(day: date, days: float) -> date:
    """A day so many whole days later, rounded to the earlier side."""
    ordinal = min(max(day.toordinal() + math.floor(days + SLACK), 1), _LAST_ORDINAL)
    return day + timedelta(days=ordinal - day.toordinal())


def _worked_back(left: float, value: float, months: int | None, first_day: date) -> float:
    """The clock that leaves so much of a value."""
    if months is not None:
        due = days_later(first_day, left)
        value = min(value, (due - add_months(due, -months)).days if due.year > months // 12 + 1 else 0)
    return max(0.0, (value if value < math.inf else 0.0) - left)


def _leaving(left: float, clock: float) -> tuple[float, float]:
    """A clock, and the value that leaves it so much. No value is negative."""
    clock = max(clock, -left)
    return clock, clock + left
