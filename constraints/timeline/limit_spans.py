"""One limit's spans at a time, for the rules that have something to say of it. `limit_clocks` works them out."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import DAYS, SLACK, Limit, Usage
from maintplan.constraints.timeline.columns import Ints, runs_of
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_clocks import LimitClocks, days_past_due_date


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
    later: bool  # due when all its values are reached, and not when any is
    extension: Usage  # with any months turned into days
    overrun: Usage  # how much of the tolerance or extension is in use; the next span starts from this

    @property
    def stated(self) -> list[int]:
        """The units in which it has a value."""
        return [unit for unit, most in enumerate(self.value) if most < math.inf]

    @property
    def tolerance_used(self) -> Usage:
        """The overrun that no extension covers."""
        return Usage._make(max(0.0, used - free) for used, free in zip(self.overrun, self.extension, strict=True))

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


class LimitRuns(LimitClocks):
    """Every limit's spans, which can also be taken one limit at a time."""

    def runs(self, limits: Ints) -> Iterator[LimitRun]:
        """The runs of these limits, which are places in `LimitColumns`."""
        if not len(limits):
            return
        columns = self.timeline.columns.limits
        counts = self.span_counts[limits]
        spans = runs_of(self.first_spans[limits], counts)
        reset_counts = self.reset_counts[limits]
        resets = iter(self.timeline.rows.placed(self.resets[runs_of(self.first_resets[limits], reset_counts)]))
        value, tolerance, opening, clock, extension, overrun = (
            map(Usage._make, amounts[:, spans].T.tolist())
            for amounts in (self.value, self.tolerance, self.opening, self.clock, self.extension, self.overrun)
        )
        start, stop, over, later = (column[spans].tolist() for column in (self.start, self.stop, self.over, self.later))
        fields = zip(start, stop, value, tolerance, opening, clock, over, later, extension, overrun, strict=True)
        for number, item, count, reset_count in zip(
            limits.tolist(), columns.item[limits].tolist(), counts.tolist(), reset_counts.tolist(), strict=True
        ):
            own = list(islice(resets, reset_count))
            ends = [*own, None][:count]
            yield LimitRun(item, columns.all[number], own, [LimitSpan(reset, *next(fields)) for reset in ends])

    def __iter__(self) -> Iterator[LimitRun]:
        return self.runs(np.arange(len(self.span_counts)))


def follow_limits(timeline: Timeline) -> LimitRuns:
    """Follow every limit of every item, in the order of the items."""
    return LimitRuns(timeline)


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


def extension_used(timeline: Timeline, run: LimitRun) -> Usage:
    """How much of its extension a limit's first span uses."""
    span = run.spans[0]
    used = Usage._make(map(min, span.overrun, span.extension))
    retires = timeline.logbooks[timeline.problem.items[run.item].aircraft].retires
    late = days_past_due_date(run.limit, timeline.date(int(min(span.stop, retires))))
    return used.with_amount(DAYS, max(used[DAYS], late))


def is_overdue(timeline: Timeline, run: LimitRun) -> bool:
    """Whether a limit has run out, tolerance and all, by its aircraft's first day."""
    due = due_day(timeline, run)
    if due is not None and due < timeline.logbooks[timeline.problem.items[run.item].aircraft].first_day:
        return True
    span = run.spans[0]
    return span.over and bool(span.passed_at(span.opening))
