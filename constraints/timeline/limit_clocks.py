"""Follows the clock of every interval, life limit and directive from reset to reset, for the whole fleet at once."""

from datetime import date
from functools import cached_property

import numpy as np

from maintplan.constraints.problem.items import DAYS, SLACK, Limit
from maintplan.constraints.timeline.columns import Flags, Ints, runs_of
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats

_FARTHEST = 4e6  # days: beyond any date, and within what NumPy's dates can hold


class LimitClocks:
    """The spans of all limits, by limit and then time. A span runs from one reset to the next.

    Days are counted from the horizon's start. Amounts have a row for each counter and a column for each span, and mean
    what the fields of `LimitSpan` do.

    Attributes:
        resets: The rows of the work that complies with each limit, even after it has ended, by limit and then time.
        limit: Each span's place in `LimitColumns`.
        first: Whether it is its limit's first.
        reset: The row of the work that ends it; -1 at the horizon's end.
        start: The morning from which it runs.
        stop: The morning on which it ends.
        following: The morning of the reset after that, or of the horizon's end.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._lay_out_spans(*self._find_resets())
        columns = timeline.columns.limits
        limit, first = self.limit, self.first
        self.later: Flags = np.where(first, columns.first_later[limit], columns.later[limit])
        self.opening: Floats = np.where(first, columns.since.take(limit, axis=1), 0.0)
        self._flown = timeline.logbooks.at(self.aircraft, self.stop) - timeline.logbooks.at(self.aircraft, self.start)
        self.value, self.tolerance, self.extension, self.clock, self.over, self.overrun = self._read(slice(None))
        self._carry_overruns()

    @cached_property
    def is_stated(self) -> Flags:
        """Whether each span has a value in any unit."""
        return np.asarray((self.value < np.inf).any(axis=0))

    @cached_property
    def used(self) -> Floats:
        """The share of its limit that each clock reached, in the unit that governs; NaN if that is not known."""
        shares = np.divide(self.clock, self.value, out=np.ones_like(self.clock), where=self.value > 0)
        shares[self.value == np.inf] = np.nan
        used = np.fmax.reduce(shares)
        return np.asarray(np.where(self.later, np.fmin.reduce(shares), used) if self.later.any() else used)

    @cached_property
    def ends_with_own_work(self) -> Flags:
        """Whether each span ends with work on its own item, and not with a credit or the horizon."""
        return np.asarray(np.append(self.timeline.rows.item, -1)[self.reset] == self.item)

    def due_days(self) -> Floats:
        """By span, the day of its due date with any extension; inf if it has none, or the aircraft retires by then."""
        columns = self.timeline.columns.limits
        days = np.full(len(self.limit), np.inf)
        dated = np.flatnonzero(columns.has_due_date)
        if len(dated):
            spans = self.first_spans[dated]
            due = np.array([extended_due_date(columns.all[number]).toordinal() for number in dated.tolist()])
            due -= self.timeline.problem.horizon.start.toordinal()
            days[spans] = np.where(due < self.timeline.logbooks.retires[self.aircraft[spans]], due, np.inf)
        return days

    def _find_resets(self) -> tuple[Ints, Flags]:
        """Set `resets`, and give each one's limit and whether it ends that limit for good."""
        timeline = self.timeline
        columns, rows, by_item = timeline.columns.limits, timeline.rows, timeline.item_resets
        counts = columns.counts[by_item.items]
        limits = runs_of(columns.firsts[by_item.items], counts)
        resets = np.repeat(by_item.numbers, counts)
        complies = np.flatnonzero(columns.reset_by[limits, rows.action[resets]])
        order = complies[np.argsort(limits[complies], kind="stable")]
        limits, self.resets = limits[order], resets[order]
        self.reset_counts = np.bincount(limits, minlength=len(columns.all))
        self.first_resets = self.reset_counts.cumsum() - self.reset_counts
        ends = columns.ended_by[limits, rows.action[self.resets]]
        if timeline.terminated:
            period = np.full(len(timeline.problem.items), -1)
            period[list(timeline.terminated)] = list(timeline.terminated.values())
            ends |= rows.period[self.resets] == period[columns.item[limits]]
        return limits, ends

    def _lay_out_spans(self, reset_limits: Ints, ends: Flags) -> None:
        timeline = self.timeline
        rows, end = timeline.rows, timeline.problem.horizon.days
        self.span_counts = self.reset_counts + 1
        if ends.any():
            ending = np.flatnonzero(ends)
            np.minimum.at(self.span_counts, reset_limits[ending], ending - self.first_resets[reset_limits[ending]] + 1)
        self.first_spans = self.span_counts.cumsum() - self.span_counts
        self.limit = np.repeat(np.arange(len(self.span_counts)), self.span_counts)
        self.item = timeline.columns.limits.item[self.limit]
        self.aircraft = timeline.columns.aircraft[self.item]
        position = np.arange(len(self.limit)) - self.first_spans[self.limit]
        self.first = position == 0
        at = self.first_resets[self.limit] + position  # the place in `resets` of the work that ends it
        left = self.reset_counts[self.limit] - position
        # Each column of the resets gets one more entry, which the place -1 stands for.
        starts = np.append(rows.starts[self.resets], end)
        own = np.where(left > 0, at, -1)
        self.reset = np.append(self.resets, -1)[own]
        self.stop = starts[own]
        self.following = starts[np.where(left > 1, at + 1, -1)]
        before = np.where(self.first, -1, at - 1)
        restarts = rows.restarts[self.resets]
        apart = reset_limits * (int(restarts.max(initial=0)) + 1)  # so that one running maximum serves all limits
        latest_restarts = np.maximum.accumulate(restarts + apart) - apart
        self.start = np.minimum(np.append(latest_restarts, 0)[before], self.stop)
        first_day = timeline.logbooks.first_day[self.aircraft]
        self._runs_from = np.where(self.first, first_day, np.append(restarts, 0)[before])
        self._signed_off = np.where(self.first, first_day, np.append(rows.signed_off[self.resets], 0)[before])

    def _read(self, spans: Ints | slice) -> tuple[Floats, Floats, Floats, Floats, Flags, Floats]:
        """The value, tolerance, extension, clock, verdict and overrun of some spans, from their openings."""
        columns = self.timeline.columns.limits
        limit, first, later = self.limit[spans], self.first[spans], self.later[spans]
        value = np.where(first, columns.first.take(limit, axis=1), columns.repeat.take(limit, axis=1))
        tolerance = columns.tolerance.take(limit, axis=1)
        extension = np.zeros(value.shape)
        if extended := columns.has_extension.any():
            extension = np.where(first, columns.extension.take(limit, axis=1), 0.0)
        self._turn_months_into_days(spans, value[DAYS], tolerance[DAYS], extension[DAYS])
        if extended:
            tolerance = np.maximum(tolerance, extension)
        clock = self.opening[:, spans] + self._flown[:, spans]
        stated = value < np.inf
        # Written so that a clock which is not known (NaN) never passes for one within a stated value.
        over = np.asarray((stated & ~(clock <= value)).any(axis=0))
        if later.any():
            over &= ~(later & (stated & (clock <= value + SLACK)).any(axis=0))
        overrun = np.zeros(value.shape)
        if len(owing := np.flatnonzero(over)):
            owing = owing[self.timeline.logbooks.in_fleet[self.aircraft[spans][owing]]]
            overrun[:, owing] = np.minimum(np.fmax(clock[:, owing] - value[:, owing], 0.0), tolerance[:, owing])
        return value, tolerance, extension, clock, over, overrun

    def _turn_months_into_days(self, spans: Ints | slice, value: Floats, tolerance: Floats, extension: Floats) -> None:
        """Put the months of some spans into the days of their value, tolerance and extension, in place."""
        columns = self.timeline.columns.limits
        origin = self.timeline.problem.horizon.start
        limit, first = self.limit[spans], self.first[spans]
        opening, runs_from = self.opening[DAYS, spans], self._runs_from[spans]
        months = np.where(first, columns.first_months[limit], columns.repeat_months[limit])
        if len(at := np.flatnonzero(months >= 0)):
            known = ~np.isnan(opening[at])
            value[at[~known]] = 0.0  # any value will do: the clock is then reported as not known
            at = at[known]
            counted_from = self._signed_off[spans][at] - np.ceil(opening[at] - SLACK)
            due = _months_later(origin, counted_from, months[at], columns.to_month_end[limit[at]])
            allowed = opening[at] + due - runs_from[at]
            takes_later = self.later[spans][at] & (value[at] < np.inf)
            value[at] = np.where(takes_later, np.maximum(value[at], allowed), np.minimum(value[at], allowed))

        def days_in(months: Floats, *, may_run_to_month_end: bool) -> tuple[Ints, Floats]:
            """The spans that state these months after their due day, and the days that they come to."""
            at = np.flatnonzero((months > 0) & (value < np.inf) & ~np.isnan(opening))
            due = runs_from[at] + np.floor(value[at] - opening[at] + SLACK)
            to_month_end = columns.to_month_end[limit[at]] & may_run_to_month_end
            return at, _months_later(origin, due, months[at], to_month_end) - due.clip(-_FARTHEST, _FARTHEST)

        if columns.tolerance_months.any():
            at, days = days_in(columns.tolerance_months[limit], may_run_to_month_end=True)
            tolerance[at] = days
        if columns.extension_months.any():
            at, days = days_in(columns.extension_months[limit] * first, may_run_to_month_end=False)
            extension[at] += days

    def _carry_overruns(self) -> None:
        """Open each span with what the one before it owes. That may make it owe in turn, so this goes on."""
        timeline = self.timeline
        columns = timeline.columns.limits
        late = np.zeros(len(self.limit))  # the days by which an extension is used to pass a due date
        for number in np.flatnonzero(columns.has_extension & columns.has_due_date).tolist():
            span = self.first_spans[number]
            late[span] = days_past_due_date(columns.all[number], timeline.date(int(self.stop[span])))
        has_next = np.append(~self.first[1:], False)[: len(late)]
        owing = np.flatnonzero((self.overrun.any(axis=0) | (late > 0)) & has_next)
        while len(owing):
            owed = self.overrun[:, owing]
            owed[DAYS] = np.maximum(owed[DAYS], late[owing])
            changed = (owed != self.opening[:, owing + 1]).any(axis=0)
            spans = owing[changed] + 1
            self.opening[:, spans] = owed[:, changed]
            tables = (self.value, self.tolerance, self.extension, self.clock, self.over, self.overrun)
            for table, entries in zip(tables, self._read(spans), strict=True):
                table[..., spans] = entries
            owing = spans[has_next[spans]]


def extended_due_date(limit: Limit) -> date:
    """A limit's due date with any extension; the last of all dates if it has none."""
    if limit.due_date is None:
        return date.max
    return limit.extension.moved(limit.due_date) if limit.extension else limit.due_date


def days_past_due_date(limit: Limit, day: date) -> int:
    """How much of its extension a limit has used by a day to pass its due date."""
    return max(0, (min(day, extended_due_date(limit)) - (limit.due_date or date.max)).days)


def _months_later(origin: date, days: Floats, months: Floats, to_month_end: Flags) -> Floats:
    """`add_months`, for days that are counted from an origin."""
    if not len(days):
        return days
    whole_days = days.clip(-_FARTHEST, _FARTHEST).astype(np.int64)
    start = np.datetime64(origin, "D")
    month = (start + whole_days.astype("timedelta64[D]")).astype("datetime64[M]").astype(np.int64)
    target = month + np.minimum(months, _FARTHEST / 28).astype(np.int64)
    earliest = int(month.min())
    firsts = np.arange(earliest, int(target.max()) + 2).astype("datetime64[M]").astype("datetime64[D]")
    first_days = (firsts - start).astype(np.int64)
    last = first_days[target - earliest + 1] - 1
    same_day = first_days[target - earliest] + whole_days - first_days[month - earliest]
    return np.asarray(np.where(to_month_end, last, np.minimum(same_day, last)), dtype=np.float64)
