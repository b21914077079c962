"""How much more flying a plan can bear, and which work breaks first."""

import heapq
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem.items import DAYS, SLACK
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.rules.returns import RETURN, return_day
from maintplan.constraints.timeline.assessment import FlyingRoom, Headroom
from maintplan.constraints.timeline.findings import limit_name, with_reference
from maintplan.constraints.timeline.floor_spans import follow_floors
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun, is_overdue

LISTED = 20  # spans, the tightest first
_MOST_SOUGHT = 15.0  # a floor that holds with so much more flying is taken never to break
_HALVINGS = 36


class _Room(NamedTuple):
    share: float
    item: int
    rule: str
    unit: int
    work: PlacedWork | None


@collector_paused()
def find_headroom(timeline: Timeline, limits: Sequence[LimitRun]) -> FlyingRoom:
    """The spans that break first as all counters but days rise by one share.

    Work that is overdue on the first day is left out, since its aircraft does not fly before it.

    Returns:
        Up to `LISTED` spans, the tightest first, and each item's least share.
    """
    rooms = [room for run in limits for room in _limit_rooms(timeline, run)]
    rooms += _floor_rooms(timeline)
    by_item = np.full(len(timeline.problem.items), np.inf)
    np.minimum.at(by_item, np.array([room.item for room in rooms], dtype=np.int64), [room.share for room in rooms])
    tightest = tuple(
        Headroom(
            share=room.share,
            item=room.item,
            rule=room.rule,
            unit=timeline.problem.counters[room.unit],
            planned=timeline.date(room.work.starts) if room.work else None,
        )
        for room in heapq.nsmallest(LISTED, rooms, key=lambda room: room.share)
    )
    return FlyingRoom(tightest, by_item)


def _limit_rooms(timeline: Timeline, run: LimitRun) -> Iterator[_Room]:
    limit = run.limit
    rule = with_reference(limit_name(limit), limit.reference)
    units = [
        unit
        for unit, pair in enumerate(zip(limit.first, limit.repeat, strict=True))
        if unit != DAYS and min(pair) < math.inf
    ]
    by_unit = [_shares(timeline, run, unit) for unit in units]
    for span, *shares in zip(run.spans, *by_unit, strict=True):
        rooms = [(share, unit) for share, unit in zip(shares, units, strict=True) if span.value[unit] < math.inf]
        if span.later:  # it breaks with the last of its values, and never while its days hold
            held = span.value[DAYS] < math.inf and span.clock[DAYS] <= span.value[DAYS] + span.tolerance[DAYS] + SLACK
            rooms = [] if held else sorted(rooms)[-1:]
        yield from (
            _Room(_snapped(share), run.item, rule, unit, span.reset) for share, unit in rooms if share < math.inf
        )
    last = run.spans[-1]
    if limit.handback and last.reset is None and return_day(timeline, run) is not None:
        for unit in units:
            flown = last.clock[unit] - last.opening[unit]
            if limit.handback.remaining[unit] > 0 and flown > 0 and last.value[unit] < math.inf:
                share = (last.value[unit] - last.opening[unit] - limit.handback.remaining[unit]) / flown - 1
                yield _Room(_snapped(share), run.item, RETURN, unit, None)


def _shares(timeline: Timeline, run: LimitRun, unit: int) -> Iterator[float]:
    """Each span's room in one unit. An overrun is owed to the next span, so a run of spans shares one tolerance."""
    runs: list[tuple[float, float]] = []  # for each run of spans that ends here: what is allowed, and what is flown
    may_owe = 0.0
    for span in run.spans:
        first = span is run.spans[0]
        tolerance = span.tolerance[unit]
        if first and is_overdue(timeline, run):
            runs = [(-span.overrun[unit], 0.0)]
            yield math.inf
        else:
            flown = span.clock[unit] - span.opening[unit]
            allowed = span.value[unit] - (span.opening[unit] if first else 0.0)
            earlier = runs if may_owe else []
            runs = [(allowed + before, flown + so_far) for before, so_far in [(0.0, 0.0), *earlier]]
            yield min(((most + tolerance) / total - 1 for most, total in runs if total > 0), default=math.inf)
        may_owe = tolerance


def _snapped(share: float) -> float:
    return max(share, 0.0) if share > -SLACK else share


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
            yield _Room(float(low[position]), span.item, rule, span.unit, span.service)
