"""From an interval, its threshold and its tolerance to a `Limit`."""

import math
from dataclasses import replace
from datetime import date
from functools import cache

from maintplan.config.components.terms import Overrun, StatedLimit
from maintplan.config.context import Context, Key
from maintplan.config.fleet import Fleet
from maintplan.config.intervals import MONTHS_PER_YEAR, Percentage
from maintplan.constraints.problem.calendar import add_months
from maintplan.constraints.problem.items import DAYS, SLACK, Limit, Usage

LIFE_LIMIT = "life_limit"  # its name in the status table


def stated_limit(
    context: Context,
    fleet: Fleet,
    outline: Limit,
    *,
    first: StatedLimit | None,
    repeat: StatedLimit | None,
    month_end: bool | None,
    key: Key,
) -> Limit:
    """Fill in when a limit falls due.

    Args:
        context: Takes the warnings.
        fleet: Knows the counters.
        outline: The limit's kind, name and resets.
        first: The threshold. Without one, the interval holds from the start.
        repeat: The interval. Without one, the work is due once.
        month_end: Whether months run to the month's end where the limit does not say.
        key: Where the limit stands.

    Returns:
        The limit for work that has never been done, with its clock at zero.
    """
    repeat = repeat or StatedLimit({})
    threshold = first or repeat
    stated = {bound.month_end for bound in (threshold, repeat) if bound.months}
    choices = {bool(month_end) if choice is None else choice for choice in stated}
    if len(choices) > 1:
        text = "only one of the threshold and the interval runs to the month's end, so neither does. Set both."
        context.warn(f"{context.place(key)}: {text}", alike="limits differ in their month's end")
    later = repeat.later if repeat.amounts else threshold.later
    return replace(
        outline,
        first=fleet.usage_of(threshold.amounts, math.inf, key),
        first_months=threshold.months,
        due_date=threshold.last_day,
        repeat=fleet.usage_of(repeat.amounts, math.inf, key),
        repeat_months=repeat.months,
        tolerance=fleet.usage_of({}, 0.0, key),
        to_month_end=choices == {True},
        later=later,
        first_later=None if threshold.later == later else threshold.later,
    )


def overrun_of(
    context: Context, fleet: Fleet, limit: Limit, stated: Overrun, key: Key, *, is_extension: bool = False
) -> tuple[Usage, int]:
    """Work out how far a tolerance or an extension lets a limit be passed.

    A percentage is taken of the smaller of the threshold and the interval, since one amount serves both.

    Args:
        context: Takes a fault for a unit that the limit lacks, or an amount that could not be paid back.
        fleet: Knows the counters.
        limit: The limit.
        stated: The tolerance or the extension.
        key: Where that stands.
        is_extension: Whether days and months may also move the limit's due date, and a percentage is one of the
            interval alone, since next-due values leave the first value arbitrary.

    Returns:
        The amount in each counter, and the calendar months.
    """
    interval = in_days(limit.repeat, limit.repeat_months)
    smallest = list(map(min, in_days(limit.first, limit.first_months), interval))
    in_months = stated.amounts.get("months", 0)
    months = 0 if isinstance(in_months, Percentage) else int(in_months)
    fleet.usage_of(stated.amounts, 0.0, key)  # for the fault of a counter that the fleet lacks
    amounts = []
    for unit, word in enumerate(fleet.counters):
        amount = stated.amounts.get(word)
        if unit == DAYS and not amount and not months:
            amount = in_months or None
        if (
            amount is None
            and (interval if is_extension else smallest)[unit] < math.inf
            and not (unit == DAYS and months)
        ):
            amount = stated.in_every_unit
        is_dated = unit == DAYS and is_extension and limit.due_date and not isinstance(amount, Percentage)
        whole_months = _fewest_days(months) if unit == DAYS and months else 0
        if (amount or whole_months) and smallest[unit] == math.inf and not is_dated:
            mend = f"Remove it, or give the limit in {word}. A life limit or a directive may never be overrun."
            mend = "Give it in a unit in which the work is due." if is_extension else mend
            context.fault((*key, word), f"the action has no limit in {word}", mend)
            amount = None
        if isinstance(amount, Percentage):
            amount = amount * (interval if is_extension else smallest)[unit]
            amount = math.floor(amount + SLACK) if unit == DAYS else amount
        if (amount or 0.0) + whole_months >= interval[unit]:
            context.fault((*key, word), "the next interval could not pay this back", "Give less than the limit.")
        amounts.append(float(amount or 0.0))
    return Usage._make(amounts), months


def limited_units(usage: Usage, months: int | None) -> tuple[int, ...]:
    """The units in which a threshold or an interval sets a limit. Months count as days."""
    return tuple(unit for unit, amount in enumerate(in_days(usage, months)) if amount < math.inf)


def in_days(usage: Usage, months: int | None) -> Usage:
    """A threshold or an interval with its months as the fewest days that they can be."""
    return usage if months is None else usage.with_amount(DAYS, min(usage.days, _fewest_days(months)))


@cache
def _fewest_days(months: int) -> int:
    """The length of the shortest run of so many months, over one cycle of leap years."""
    starts = (add_months(date(2001, 1, 1), offset) for offset in range(4 * MONTHS_PER_YEAR))
    return min((add_months(start, months) - start).days for start in starts)
