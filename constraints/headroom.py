"""How much more flying a plan can bear, and which work breaks first."""

import heapq
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import DAYS, SLACK
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.rules.returns import RETURN, return_day
from maintplan.constraints.timeline.assessment import FlyingRoom, Headroom
from maintplan.constraints.timeline.columns import Ints
from maintplan.constraints.timeline.findings import limit_name, with_reference
from maintplan.constraints.timeline.floor_spans import follow_floors
from maintplan.constraints.timeline.layout import Timeline
from maintplan.constraints.timeline.limit_spans import LimitRuns, is_overdue
from maintplan.models.curves import Floats

LISTED = 20  # spans, the tightest first
_MOST_SOUGHT = 15.0  # a floor that holds with so much more flying is taken never to break
_HALVINGS = 36


class _Room(NamedTuple):
    share: float
    item: int
    rule: str
    unit: int
    day: int | None  # of the work that would come too late


def find_headroom(timeline: Timeline, limits: LimitRuns) -> FlyingRoom:
    """The spans that break first as all counters but days rise by one share.

    Work that is overdue on the first day is left out, since its aircraft does not fly before it.

    Returns:
        Up to `LISTED` spans, the tightest first, and each item's least share.
    """
    by_item = np.full(len(timeline.problem.items), np.inf)
    flying = _Spans(timeline, limits)
    shares = _limit_shares(limits, flying)
    np.minimum.at(by_item, limits.item, shares.min(axis=0, initial=np.inf))
    rooms = []
    cutoff = np.partition(shares.ravel(), LISTED - 1)[LISTED - 1] if shares.size > LISTED else np.inf
    units, spans = np.nonzero((shares <= cutoff) & (shares < np.inf))
    for at in np.lexsort((spans, units, limits.limit[spans], shares[units, spans]))[:LISTED]:
        unit, span = int(units[at]), spans[at]
        limit = timeline.columns.limits.all[limits.limit[span]]
        rule = with_reference(limit_name(limit), limit.reference)
        day = int(limits.stop[span]) if limits.reset[span] >= 0 else None
        rooms.append(_Room(float(shares[unit, span]), int(limits.item[span]), rule, unit, day))
    for room in chain(_return_rooms(timeline, limits, flying), _floor_rooms(timeline)):
        by_item[room.item] = min(by_item[room.item], room.share)
        rooms.append(room)
    tightest = tuple(
        Headroom(
            share=room.share,
            item=room.item,
            rule=room.rule,
            unit=timeline.problem.counters[room.unit],
            planned=None if room.day is None else timeline.date(room.day),
        )
        for room in heapq.nsmallest(LISTED, rooms, key=lambda room: room.share)
    )
    return FlyingRoom(tightest, by_item)


class _Spans:
    """What each span of the limits is allowed to fly, and what it flies, by unit."""

    def __init__(self, timeline: Timeline, limits: LimitRuns) -> None:
        self._limits = limits
        self._flown = limits.clock - limits.opening
        self._allowed = limits.value - np.where(limits.first, limits.opening, 0.0)
        for span in _overdue_spans(timeline, limits):
            self._allowed[:, span], self._flown[:, span] = -limits.overrun[:, span], 0.0

    def shares(self, unit: int, spans: Ints, beyond: Floats) -> Floats:
        """The share of more flying at which each of these spans passes its value by so much.

        An overrun is owed to the next span, so a run of spans with a tolerance must also hold as one. Under "whichever
        is later" not every overrun is owed, so the share may then be too low.
        """
        limits, allowed, flown = self._limits, self._allowed[unit], self._flown[unit]
        shares = np.full(len(spans), np.inf)
        at, earliest, most, total = np.arange(len(spans)), spans, allowed[spans] + beyond, flown[spans]
        while len(at):
            shares[at] = np.fmin(shares[at], np.divide(most, total, out=np.full(len(at), np.inf), where=total > 0) - 1)
            longer = ~limits.first[earliest] & (limits.tolerance[unit][earliest - 1] > 0)
            at, earliest = at[longer], earliest[longer] - 1
            most, total = most[longer] + allowed[earliest], total[longer] + flown[earliest]
        return np.where(shares > -SLACK, np.maximum(shares, 0.0), shares)


def _limit_shares(limits: LimitRuns, flying: _Spans) -> Floats:
    """The room by unit and span."""
    shares = np.full(limits.value.shape, np.inf)
    for unit, values in enumerate(limits.value):
        if unit != DAYS:
            spans = np.flatnonzero(values < np.inf)
            shares[unit][spans] = flying.shares(unit, spans, limits.tolerance[unit][spans])
    if limits.later.any():  # such a span breaks with the last of its values, and never while its days hold
        stated = limits.value < np.inf
        held = stated[DAYS] & (limits.clock[DAYS] <= limits.value[DAYS] + limits.tolerance[DAYS] + SLACK)
        stated[DAYS] = False
        last = np.where(stated, shares, -np.inf).argmax(axis=0)
        shares[limits.later & (held | (np.arange(len(shares))[:, np.newaxis] != last))] = np.inf
    return shares


def _overdue_spans(timeline: Timeline, limits: LimitRuns) -> list[int]:
    past_due_date = limits.due_days() < timeline.logbooks.first_day[limits.aircraft]
    spans = np.flatnonzero(limits.first & (limits.over | past_due_date))
    runs = limits.runs(limits.limit[spans])
    return [span for span, run in zip(spans.tolist(), runs, strict=True) if is_overdue(timeline, run)]


def _return_rooms(timeline: Timeline, limits: LimitRuns, flying: _Spans) -> Iterator[_Room]:
    returned = np.flatnonzero(timeline.columns.limits.has_handback)
    last_spans = limits.first_spans[returned] + limits.span_counts[returned] - 1
    for span, run in zip(last_spans, limits.runs(returned), strict=True):
        last, handback = run.spans[-1], run.limit.handback
        if handback and last.reset is None and return_day(timeline, run) is not None:
            for unit in last.stated:
                if unit != DAYS and handback.remaining[unit] > 0:
                    (share,) = flying.shares(unit, np.array([span]), np.array([-handback.remaining[unit]])).tolist()
                    if share < np.inf:
                        yield _Room(share, run.item, RETURN, unit, None)


def _floor_rooms(timeline: Timeline) -> Iterator[_Room]:
    """More flying also ages the failure modes that a service leaves, so each span's share is found by bisection."""
    stated = follow_floors(timeline)
    if not stated:
        return
    for group, doubled in zip(stated, follow_floors(timeline.with_more_flying(1.0)), strict=True):
        low = np.full(len(group.spans), -1.0)
        high = np.full(len(group.spans), _MOST_SOUGHT)
        holds_at_first = group.hazards_between(doubled, low) <= group.allowed + SLACK
        breaks_at_last = group.hazards_between(doubled, high) > group.allowed + SLACK
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            holds = group.hazards_between(doubled, middle) <= group.allowed + SLACK
            low = np.where(holds, middle, low)
            high = np.where(holds, high, middle)
        for position in np.flatnonzero(holds_at_first & breaks_at_last):
            span = group.spans[position]
            rule = with_reference(floor_name(span.floor), span.floor.reference)
            yield _Room(float(low[position]), span.item, rule, span.unit, span.service.starts if span.service else None)
