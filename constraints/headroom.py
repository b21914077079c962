"""How much more flying a plan can bear, and which work breaks first."""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import CYCLES, HOURS, SLACK, UNITS
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.rules.limits import limit_name
from maintplan.constraints.timeline.assessment import Headroom
from maintplan.constraints.timeline.findings import with_reference
from maintplan.constraints.timeline.floor_spans import FloorSpan, follow_floors
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun

LISTED = 20  # spans, the tightest first
_MOST_SOUGHT = 1.0  # floors are tried with up to twice the flying
_HALVINGS = 16


class _Room(NamedTuple):
    share: float
    item: int
    rule: str
    unit: int
    work: PlacedWork | None


def find_headroom(timeline: Timeline, limits: Sequence[LimitRun]) -> tuple[Headroom, ...]:
    """The spans that break first as all hours and cycles rise by one share.

    Work that is overdue on the first day is left out, since its aircraft does not fly before it.

    Returns:
        Up to `LISTED` spans, the tightest first. None where no amount of flying breaks the plan.
    """
    rooms = chain(chain.from_iterable(_limit_rooms(timeline, run) for run in limits), _floor_rooms(timeline))
    tightest = heapq.nsmallest(LISTED, rooms, key=lambda room: room.share)
    return tuple(
        Headroom(
            share=room.share,
            item=room.item,
            rule=room.rule,
            unit=UNITS[room.unit],
            planned=timeline.date(room.work.starts) if room.work else None,
        )
        for room in tightest
    )


def _limit_rooms(timeline: Timeline, run: LimitRun) -> Iterator[_Room]:
    """An overrun is owed to the next span, so a run of spans shares one tolerance."""
    limit = run.limit
    for unit in (HOURS, CYCLES):
        if limit.first[unit] == limit.repeat[unit] == math.inf:
            continue
        rule = with_reference(limit_name(limit), limit.reference)
        tolerance = limit.tolerance[unit]
        runs: list[tuple[float, float]] = []  # for each run of spans that ends here: what is allowed, and what is flown
        for span in run.spans:
            first = span is run.spans[0]
            flown = span.clock[unit] - span.opening[unit]
            allowed = span.value[unit] - (span.opening[unit] if first else 0.0)
            if first and _is_overdue(timeline, run):
                runs = [(-span.overrun[unit], 0.0)]
                continue
            earlier = runs if tolerance else []
            runs = [(allowed + before, flown + so_far) for before, so_far in [(0.0, 0.0), *earlier]]
            share = min(((most + tolerance) / total - 1 for most, total in runs if total > 0), default=math.inf)
            if share < math.inf:
                yield _Room(max(share, 0.0) if share > -SLACK else share, run.item, rule, unit, span.reset)


def _is_overdue(timeline: Timeline, run: LimitRun) -> bool:
    span = run.spans[0]
    amounts = zip(span.opening, span.value, span.tolerance, strict=True)
    return span.over and any(reading > most + tolerance + SLACK for reading, most, tolerance in amounts)


def _floor_rooms(timeline: Timeline) -> Iterator[_Room]:
    """The first floor to break, by bisection: more flying also ages the failure modes that a service leaves."""
    if not any(item.floor for item in timeline.problem.items):
        return
    low = 0.0
    high = _MOST_SOUGHT
    broken = _broken_floors(timeline, high)
    if not broken:
        return
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if found := _broken_floors(timeline, middle):
            high = middle
            broken = found
        else:
            low = middle
    for span in broken:
        rule = with_reference(floor_name(span.floor), span.floor.reference)
        yield _Room(low, span.item, rule, span.unit, span.service)


def _broken_floors(timeline: Timeline, share: float) -> list[FloorSpan]:
    broken: list[FloorSpan] = []
    for group in follow_floors(timeline.with_more_flying(share)):
        held_at_first = group.hazards(np.array([span.opening for span in group.spans])) <= group.allowed + SLACK
        under = group.hazards(group.clocks) > group.allowed + SLACK
        broken += (group.spans[position] for position in np.flatnonzero(under & held_at_first))
    return broken
