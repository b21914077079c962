"""From the keys of a limit, its threshold and its tolerance to a `Limit`."""

import math
from dataclasses import replace
from datetime import date
from functools import cache

from maintplan.config.context import Context, Key
from maintplan.config.intervals import MONTHS_PER_YEAR, Percentage
from maintplan.config.schema.limits import IntervalSpec, ThresholdSpec, ToleranceSpec
from maintplan.constraints.problem.calendar import add_months
from maintplan.constraints.problem.items import DAYS, SLACK, UNITS, UNLIMITED, Limit, Usage

LIFE_LIMIT = "life_limit"  # its name in the status table


def stated_limit(
    context: Context,
    outline: Limit,
    *,
    first: ThresholdSpec | None,
    repeat: IntervalSpec | None,
    month_end: bool | None,
    key: Key,
) -> Limit:
    """Fill in when a limit falls due.

    Args:
        context: Takes the warnings.
        outline: The limit's kind, name and resets.
        first: The threshold. Without one, the interval holds from the start.
        repeat: The interval. Without one, the work is due once.
        month_end: Whether months run to the month's end where the limit does not say.
        key: Where the limit stands.

    Returns:
        The limit for work that has never been done, with its clock at zero.
    """
    threshold = first or repeat
    stated = {spec.month_end for spec in (first, repeat) if spec and spec.whole_months}
    choices = {bool(month_end) if choice is None else choice for choice in stated}
    if len(choices) > 1:
        text = "only one of the threshold and the interval runs to the month's end, so neither does. Set both."
        context.warn(f"{context.place(key)}: {text}", alike="limits differ in their month's end")
    return replace(
        outline,
        first=threshold.usage() if threshold else UNLIMITED,
        first_months=threshold.whole_months if threshold else None,
        due_date=first.date if first else None,
        repeat=repeat.usage() if repeat else UNLIMITED,
        repeat_months=repeat.whole_months if repeat else None,
        to_month_end=choices == {True},
    )


def with_tolerance(context: Context, limit: Limit, spec: ToleranceSpec, key: Key) -> Limit:
    """Add a tolerance to a limit.

    A percentage is taken of the smaller of the threshold and the interval, since one tolerance serves both.

    Args:
        context: Takes a fault for a unit that the limit lacks, or an amount that could not be paid back.
        limit: The limit without a tolerance.
        spec: The tolerance as stated.
        key: Where the tolerance stands.

    Returns:
        The limit with its tolerance.
    """
    smallest = list(map(min, _in_days(limit.first, limit.first_months), _in_days(limit.repeat, limit.repeat_months)))
    interval = _in_days(limit.repeat, limit.repeat_months)
    months = spec.whole_months or 0
    stated = {"hours": spec.hours, "cycles": spec.cycles, "days": spec.days or spec.months or spec.years}
    amounts = []
    for unit, word in enumerate(UNITS):
        amount = stated[word]
        if amount is None and spec.percent and smallest[unit] < math.inf:
            amount = Percentage(spec.percent / 100)
        if amount and smallest[unit] == math.inf:
            mend = f"Remove it, or give the limit in {word}. A life limit or a directive may never be overrun."
            context.fault((*key, word), f"the action has no limit in {word}", mend)
            amount = None
        if isinstance(amount, Percentage):
            amount = amount * smallest[unit]
            amount = math.floor(amount + SLACK) if unit == DAYS else amount
        elif unit == DAYS and months:
            amount = _fewest_days(months)
        if amount and amount >= interval[unit]:
            context.fault((*key, word), "the next interval could not pay this back", "Give less than the limit.")
        amounts.append(0.0 if unit == DAYS and months else float(amount or 0.0))
    return replace(limit, tolerance=Usage(*amounts), tolerance_months=months, tolerance_cost=float(spec.cost))


def limited_units(usage: Usage, months: int | None) -> tuple[int, ...]:
    """The units in which a threshold or an interval sets a limit. Months count as days."""
    return tuple(unit for unit, amount in enumerate(_in_days(usage, months)) if amount < math.inf)


def _in_days(usage: Usage, months: int | None) -> Usage:
    return usage if months is None else usage._replace(days=min(usage.days, _fewest_days(months)))


@cache
def _fewest_days(months: int) -> int:
    """The length of the shortest run of so many months, over one cycle of leap years."""
    starts = (add_months(date(2001, 1, 1), offset) for offset in range(4 * MONTHS_PER_YEAR))
    return min((add_months(start, months) - start).days for start in starts)
