"""Follows the clock of an interval, a life limit or a directive from reset to reset."""

import math
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from maintplan.constraints.problem.calendar import add_months
from maintplan.constraints.problem.items import DAYS, SLACK, ZERO, Limit, Usage
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


class LimitSpan(NamedTuple):
    """A limit's clock from one reset to the next. Days are counted from the horizon's start."""

    reset: PlacedWork | None  # the work that ends it; None at the horizon's end
    start: int  # the morning from which it runs
    stop: int  # the morning on which it ends
    value: Usage  # the limit in force, with any months turned into days
    tolerance: Usage  # likewise
    opening: Usage  # the clock at its start: the status, or the overrun owed
    clock: Usage  # at its end
    over: bool  # whether the clock is past a value, tolerance aside, or is not known

    @property
    def used(self) -> float | None:
        """The share of the limit that the clock reached, in the unit most used; None if no value is stated."""
        used = None
        for reading, most in zip(self.clock, self.value, strict=True):
            if most < math.inf:
                share = reading / most if most > 0 else 1.0
                if used is None or share > used:
                    used = share
        return used

    @property
    def overrun(self) -> Usage:
        """How much of the tolerance is in use. The next span starts from this."""
        amounts = zip(self.clock, self.value, self.tolerance, strict=True)
        return Usage(
            *(min(reading - most, tolerance) if reading > most else 0.0 for reading, most, tolerance in amounts)
        )

    @property
    def tolerance_share(self) -> float:
        """The greatest share of a unit's tolerance that is in use."""
        return max(used / allowed if used else 0.0 for used, allowed in zip(self.overrun, self.tolerance, strict=True))


class LimitRun(NamedTuple):
    """One limit of one item over the whole horizon."""

    item: int
    limit: Limit
    resets: list[PlacedWork]  # all work that complies with it, even after it has ended
    spans: list[LimitSpan]


def follow_limits(timeline: Timeline) -> list[LimitRun]:
    """Follow every limit of every item, in the order of the items."""
    items = timeline.problem.items
    return [follow_limit(timeline, index, limit) for index, item in enumerate(items) for limit in item.limits]


def follow_limit(timeline: Timeline, index: int, limit: Limit) -> LimitRun:
    """Follow one limit of the item with this index."""
    problem = timeline.problem
    logbook = timeline.logbooks[problem.items[index].aircraft]
    hours, cycles, days = logbook.totals
    complying = limit.reset_by | limit.ended_by if limit.ended_by else limit.reset_by
    resets = [done for done in timeline.item_work[index] if done.action in complying]
    origin = problem.horizon.start.toordinal()

    value = limit.first
    months = limit.first_months
    opening = limit.since
    runs_from = signed_off = logbook.first_day
    spans: list[LimitSpan] = []
    for start, stop, reset in timeline.spans(resets):
        tolerance = limit.tolerance
        if months is not None or limit.tolerance_months:
            value, tolerance = _in_days(limit, value, months, opening[DAYS], origin + runs_from, origin + signed_off)
        clock = Usage(
            opening[0] + (hours[stop] - hours[start]),
            opening[1] + (cycles[stop] - cycles[start]),
            opening[2] + (days[stop] - days[start]),
        )
        # Written so that a clock which is not known (NaN) never passes for one within a stated value.
        within = (
            (clock[0] <= value[0] or value[0] == math.inf)
            and (clock[1] <= value[1] or value[1] == math.inf)
            and (clock[2] <= value[2] or value[2] == math.inf)
        )
        span = LimitSpan(reset, start, stop, value, tolerance, opening, clock, not within)
        spans.append(span)
        if reset is None or reset.action in limit.ended_by:
            break
        value = limit.repeat
        months = limit.repeat_months
        opening = ZERO if within or not logbook.in_fleet else span.overrun
        runs_from = reset.restarts
        signed_off = reset.signed_off
    return LimitRun(index, limit, resets, spans)


def _in_days(
    limit: Limit, value: Usage, months: int | None, opening: float, runs_from: int, signed_off: int
) -> tuple[Usage, Usage]:
    """A span's value and tolerance with their months turned into days. The two days given are ordinals."""
    if math.isnan(opening):
        return Usage(value[0], value[1], 0.0 if months else value[DAYS]), limit.tolerance
    allowed = value[DAYS]
    if months is not None:
        counted_from = signed_off - math.ceil(opening - SLACK)
        allowed = min(allowed, opening + _months_later(counted_from, months, limit.to_month_end) - runs_from)
    tolerance = limit.tolerance
    if limit.tolerance_months and allowed < math.inf:
        due = runs_from + math.floor(allowed - opening + SLACK)
        tolerance = tolerance._replace(days=_months_later(due, limit.tolerance_months, limit.to_month_end) - due)
    return Usage(value[0], value[1], allowed), tolerance


@lru_cache(maxsize=2**16)
def _months_later(ordinal: int, months: int, to_month_end: bool) -> int:
    day = date.fromordinal(min(max(1, ordinal), date.max.toordinal()))
    return add_months(day, months, to_month_end=to_month_end).toordinal()


def due_day(timeline: Timeline, run: LimitRun) -> int | None:
    """The day of a limit's due date; None if it has none, or the aircraft has retired by then."""
    if run.limit.due_date is None:
        return None
    day = (run.limit.due_date - timeline.problem.horizon.start).days
    logbook = timeline.logbooks[timeline.problem.items[run.item].aircraft]
    return day if day < logbook.retires else None


def is_overdue(timeline: Timeline, run: LimitRun) -> bool:
    """Whether a limit has run out, tolerance and all, by its aircraft's first day."""
    due = due_day(timeline, run)
    if due is not None and due < timeline.logbooks[timeline.problem.items[run.item].aircraft].first_day:
        return True
    span = run.spans[0]
    amounts = zip(span.opening, span.value, span.tolerance, strict=True)
    return span.over and any(reading > most + tolerance + SLACK for reading, most, tolerance in amounts)
