"""Reliability floors: the chance of no failure since the last service stays at or above the floor."""

import math
from collections.abc import Iterable

import numpy as np

from maintplan.constraints.problem.items import SLACK, Floor
from maintplan.constraints.rules.limits import until
from maintplan.constraints.rules.overdue import is_done_before_flying
from maintplan.constraints.timeline.floor_spans import FloorSpan, FloorSpans
from maintplan.constraints.timeline.layout import Timeline


def check_floors(timeline: Timeline, floors: Iterable[FloorSpans]) -> None:
    """Report each span that ends under its floor."""
    for group in floors:
        hazards = group.hazards(group.clocks)
        broken = np.flatnonzero(~(hazards <= group.allowed + SLACK))
        if not len(broken):
            continue
        opening_hazards = group.opening_hazards()
        for position in broken:
            span = group.spans[position]
            item = timeline.problem.items[span.item]
            overdue = span.first and opening_hazards[position] > group.allowed[position] + SLACK
            if overdue and is_done_before_flying(timeline, item, span.service):
                _warn_of_overdue(timeline, span, math.exp(-opening_hazards[position]))
            else:
                _report(timeline, span, math.exp(-hazards[position]))


def floor_name(floor: Floor) -> str:
    """What messages call a floor."""
    return f"reliability floor of {floor.reliability:.10g}"


def _warn_of_overdue(timeline: Timeline, span: FloorSpan, chance: float) -> None:
    day = timeline.date(span.stop)
    text = (
        f"the chance of no failure since the last service is already {chance:.6g}, under the "
        f"{floor_name(span.floor)}; the aircraft must not fly before the work on {day}"
    )
    timeline.findings.add(
        "overdue",
        text,
        timeline.problem.items[span.item],
        day,
        amount=span.floor.reliability - chance,
        unit="probability",
        reference=span.floor.reference,
        warning=True,
    )


def _report(timeline: Timeline, span: FloorSpan, chance: float) -> None:
    text = (
        f"the chance of no failure since the last service falls to {chance:.6g} {until(timeline, span.service)}, "
        f"under the {floor_name(span.floor)}"
    )
    timeline.findings.add(
        "floor",
        text,
        timeline.problem.items[span.item],
        timeline.date(span.stop - timeline.problem.horizon.days_per_period),
        amount=span.floor.reliability - chance,
        unit="probability",
        reference=span.floor.reference,
    )
