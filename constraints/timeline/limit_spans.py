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
    tolerance: Usage  # likewise; with an extension, the greater of the two
    opening: Usage  # the clock at its start: the status, or the overrun owed
    clock: Usage  # at its end
    over: bool  # whether it is past due, tolerance aside, or that is not known
    later: bool = False  # due when all its values are reached, and not when any is
    extension: Usage | None = None  # with any months turned into days

    @property
    def stated(self) -> list[int]:
        """The units in which it has a value."""
        return [unit for unit, most in enumerate(self.value) if most < math.inf]

    @property
    def used(self) -> float | None:
        """The share of the limit that the clock reached, in the unit that governs; None if no value is stated."""
        used = None
        for reading, most in zip(self.clock, self.value, strict=True):
            if most < math.inf:
                share = reading / most if most > 0 else 1.0
                if used is None or math.isnan(used) or (share < used if self.later else share > used):
                    used = share
        return used

    @property
    def overrun(self) -> Usage:
        """How much of the tolerance or extension is in use. The next span starts from this."""
        amounts = zip(self.clock, self.value, self.tolerance, strict=True)
        return Usage._make(
            min(reading - most, tolerance) if self.over and reading > most else 0.0
            for reading, most, tolerance in amounts
        )

    @property
    def tolerance_used(self) -> Usage:
        """The overrun that no extension covers."""
        if self.extension is None:
            return self.overrun
        return Usage._make(max(0.0, used - free) for used, free in zip(self.overrun, self.extension, strict=True))

    @property
    def tolerance_share(self) -> float:
        """The greatest share of a unit's tolerance that is in use."""
        pairs = zip(self.tolerance_used, self.tolerance, strict=True)
        return max(used / allowed if used else 0.0 for used, allowed in pairs)

    def passed_at(self, readings: Usage) -> list[int]:
        """The units that make it overdue at these readings, tolerance and all; empty if it is not."""
        stated = self.stated
        passed = [unit for unit in stated if readings[unit] - self.value[unit] - self.tolerance[unit] > SLACK]
        return [] if self.later and passed != stated else passed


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


def follow_limit(timeline: Timeline, index: int, limit: Limit, resets: list[PlacedWork] | None = None) -> LimitRun:
    """Follow one limit of the item with this index: through these resets, or else through those of the plan."""
    problem = timeline.problem
    logbook = timeline.logbooks[problem.items[index].aircraft]
    if resets is None:
        complying = limit.reset_by | limit.ended_by if limit.ended_by else limit.reset_by
        resets = [done for done in timeline.item_resets[index] if done.action in complying]
    terminated = timeline.terminated.get(index)
    origin = problem.horizon.start.toordinal()

    opening = limit.since
    runs_from = signed_off = logbook.first_day
    run = LimitRun(index, limit, resets, [])
    for start, stop, reset in timeline.spans(resets):
        first = not run.spans
        later = limit.is_later(first=first)
        value, tolerance, extension = _in_days(
            limit, opening[DAYS], origin + runs_from, origin + signed_off, first=first
        )
        clock = Usage._make(
            [reading + (own[stop] - own[start]) for reading, own in zip(opening, logbook.totals, strict=True)]
        )
        over = _is_over(clock, value, later=later)
        span = LimitSpan(reset, start, stop, value, tolerance, opening, clock, over, later, extension)
        run.spans.append(span)
        if reset is None or reset.action in limit.ended_by or reset is terminated:
            break
        opening = ZERO.padded(len(clock), 0.0)
        if logbook.in_fleet and (over or extension):
            opening = span.overrun
            if first and extension:
                opening = opening.with_amount(DAYS, max(opening[DAYS], _days_past_due_date(timeline, run)))
        runs_from = reset.restarts
        signed_off = reset.signed_off
    return run


def _is_over(clock: Usage, value: Usage, *, later: bool) -> bool:
    """Written so that a clock which is not known (NaN) never passes for one within a stated value."""
    within = [reading <= most + later * SLACK for reading, most in zip(clock, value, strict=True) if most < math.inf]
    return bool(within) and not (any(within) if later else all(within))


def _in_days(
    limit: Limit, opening: float, runs_from: int, signed_off: int, *, first: bool
) -> tuple[Usage, Usage, Usage | None]:
    """A span's value, tolerance and extension, with their months turned into days. The two days given are ordinals."""
    value, months = (limit.first, limit.first_months) if first else (limit.repeat, limit.repeat_months)
    tolerance = limit.tolerance
    extension = limit.extension if first else None
    extended = extension.amount if extension else None
    if math.isnan(opening):
        value = value.with_amount(DAYS, 0.0) if months else value
    elif months is not None or limit.tolerance_months or extension:
        allowed = value[DAYS]
        if months is not None:
            counted_from = signed_off - math.ceil(opening - SLACK)
            by_months = opening + _months_later(counted_from, months, limit.to_month_end) - runs_from
            takes_later = allowed < math.inf and limit.is_later(first=first)
            allowed = max(allowed, by_months) if takes_later else min(allowed, by_months)
            value = value.with_amount(DAYS, allowed)
        if allowed < math.inf:
            due = runs_from + math.floor(allowed - opening + SLACK)
            if limit.tolerance_months:
                tolerance = tolerance.with_amount(
                    DAYS, _months_later(due, limit.tolerance_months, limit.to_month_end) - due
                )
            if extension and extension.months:
                days = _months_later(due, extension.months, False) - due + extension.amount[DAYS]
                extended = extension.amount.with_amount(DAYS, days)
    if extended:
        tolerance = Usage._make(map(max, tolerance, extended))
    return value, tolerance, extended


@lru_cache(maxsize=2**16)
def _months_later(ordinal: int, months: int, to_month_end: bool) -> int:
    day = date.fromordinal(min(max(1, ordinal), date.max.toordinal()))
    return add_months(day, months, to_month_end=to_month_end).toordinal()


def due_day(timeline: Timeline, run: LimitRun) -> int | None:
    """The day of a limit's due date, with any extension; None if it has none, or the aircraft has retired by then."""
    due = run.limit.due_date
    if due is None:
        return None
    if run.limit.extension:
        due = run.limit.extension.moved(due)
    day = (due - timeline.problem.horizon.start).days
    logbook = timeline.logbooks[timeline.problem.items[run.item].aircraft]
    return day if day < logbook.retires else None


def _days_past_due_date(timeline: Timeline, run: LimitRun) -> int:
    """How much of its extension the first span uses to pass the limit's due date."""
    due, extension = run.limit.due_date, run.limit.extension
    if due is None or extension is None:
        return 0
    logbook = timeline.logbooks[timeline.problem.items[run.item].aircraft]
    reached = timeline.date(int(min(run.spans[0].stop, logbook.retires)))
    return max(0, (min(reached, extension.moved(due)) - due).days)


def extension_used(timeline: Timeline, run: LimitRun) -> Usage:
    """How much of its extension a limit's first span uses."""
    span = run.spans[0]
    used = Usage._make(map(min, span.overrun, span.extension or span.overrun))
    return used.with_amount(DAYS, max(used[DAYS], _days_past_due_date(timeline, run)))


def is_overdue(timeline: Timeline, run: LimitRun) -> bool:
    """Whether a limit has run out, tolerance and all, by its aircraft's first day."""
    due = due_day(timeline, run)
    if due is not None and due < timeline.logbooks[timeline.problem.items[run.item].aircraft].first_day:
        return True
    span = run.spans[0]
    return span.over and bool(span.passed_at(span.opening))
