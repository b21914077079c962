"""Follows the chance of no failure of each item with a reliability floor, from service to service."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import Failure, Floor
from maintplan.constraints.timeline.exposure import first_renewal, mode_spans, predicted_mode
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.models.curves import Curve, Floats

_DOUBLINGS = 30  # of a clock's reading, in search of one that breaks its floor
_HALVINGS = 36  # of the range in which it does


class FloorSpan(NamedTuple):
    """An item from one service to the next. Days are counted from the horizon's start."""

    item: int
    floor: Floor
    unit: int
    service: PlacedWork | None  # the work that ends it; None at the horizon's end
    first: bool
    stop: int  # the morning on which it ends
    following: int  # the morning of the service after that, or of the horizon's end
    opening: float  # the usage since the last service, at its start
    clock: float  # and at its end
    modes: list[tuple[float, float]]  # each one's share, and its age just after that service
    delays: list[float]  # how far the clock runs before each mode ages: above 0 only where records disagree
    predicted: bool = False  # it follows the item's prediction


class FloorSpans:
    """All the spans on one curve, so that their hazards are worked out together."""

    def __init__(self, curve: Curve, spans: list[FloorSpan]) -> None:
        self.spans = spans
        self.clocks = np.array([span.clock for span in spans])
        self.allowed = np.array([-math.log(span.floor.reliability or math.ulp(0)) for span in spans])
        self._curve = curve
        self._span_of_mode = np.repeat(np.arange(len(spans)), [len(span.modes) for span in spans])
        self._share, self._age = np.array([mode for span in spans for mode in span.modes]).T
        self._delay = np.array([delay for span in spans for delay in span.delays])
        self._before = curve.cumulative(self._age)

    def hazards(self, clocks: Floats) -> Floats:
        """Minus the log of each span's chance of no failure, at these readings of its clock."""
        ages = self._age + np.maximum(clocks[self._span_of_mode] - self._delay, 0)
        gained = self._curve.cumulative(ages) - self._before
        return np.bincount(self._span_of_mode, self._share * gained).astype(np.float64)

    def opening_hazards(self) -> Floats:
        """The hazard with which each span starts."""
        return self.hazards(np.array([span.opening for span in self.spans]))

    def hazards_between(self, other: "FloorSpans", shares: Floats) -> Floats:
        """Each span's hazard at its end, a share of the way from this flying to that of the same spans in `other`."""
        by_mode = shares[self._span_of_mode]
        clocks = (self.clocks + shares * (other.clocks - self.clocks))[self._span_of_mode]
        ages = self._age + by_mode * (other._age - self._age)
        gained = self._curve.cumulative(ages + np.maximum(clocks - self._delay, 0)) - self._curve.cumulative(ages)
        return np.bincount(self._span_of_mode, self._share * gained).astype(np.float64)

    def readings_at_floor(self) -> Floats:
        """The reading of each span's clock at which it meets its floor, by bisection; inf if it never does."""
        low = np.zeros(len(self.spans))
        high = np.maximum(self.clocks, 1.0)
        for _ in range(_DOUBLINGS):
            within = self.hazards(high) <= self.allowed
            if not within.any():
                break
            low = np.where(within, high, low)
            high = np.where(within, 2 * high, high)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            within = self.hazards(middle) <= self.allowed
            low = np.where(within, middle, low)
            high = np.where(within, high, middle)
        return np.where(self.hazards(high) <= self.allowed, np.inf, high)


def follow_floors(timeline: Timeline) -> list[FloorSpans]:
    """The spans of every item that has a floor, grouped by curve."""
    by_curve: defaultdict[Curve, list[FloorSpan]] = defaultdict(list)
    for index in timeline.columns.failing:
        item = timeline.problem.items[index]
        if item.floor and item.failure and timeline.logbooks[item.aircraft].in_fleet:
            for curve, span in _spans(timeline, index, item.floor, item.failure):
                by_curve[curve].append(span)
    return [FloorSpans(curve, spans) for curve, spans in by_curve.items()]


def _spans(timeline: Timeline, index: int, floor: Floor, failure: Failure) -> list[tuple[Curve, FloorSpan]]:
    item = timeline.problem.items[index]
    totals = timeline.logbooks[item.aircraft].totals[failure.unit]
    modes = item.modes
    lightest_service = item.service
    services = [done for done in timeline.item_work[index] if done.action >= lightest_service]
    following = [done.starts for done in services[1:]] + 2 * [timeline.problem.horizon.days]
    spans: list[tuple[Curve, FloorSpan]] = []
    opening = item.age(lightest_service)
    for by_mode in zip(*(mode_spans(timeline, item, failure, mode, services) for mode in modes), strict=True):
        after, _, start, stop, service, _ = by_mode[0]
        curve = failure.curve_after(after)
        # A constant rate needs no ages, so the status may not hold those of the heavier actions.
        ages = [each.age - opening if curve.ages else 0.0 for each in by_mode]
        span = FloorSpan(
            item=index,
            floor=floor,
            unit=failure.unit,
            service=service,
            first=not spans,
            stop=stop,
            following=following[len(spans)],
            opening=opening,
            clock=opening + totals[stop] - totals[start],
            modes=[(mode.share, max(0.0, age)) for mode, age in zip(modes, ages, strict=True)],
            delays=[max(0.0, -age) for age in ages],
        )
        spans.append((curve, span))
        opening = 0.0
    if failure.prediction is not None:
        renewal = first_renewal(timeline, index)
        for position, whole in enumerate(mode_spans(timeline, item, failure, predicted_mode(item), services)):
            curve, opening = (failure.prediction, 0.0) if position else item.predicted_since_service
            clock = opening + totals[whole.stop] - totals[whole.start]
            span = spans[position][1]._replace(opening=opening, clock=clock, modes=[(1.0, whole.age)], delays=[0.0])
            spans[position] = curve, span._replace(predicted=True)
            if whole.ended_by == renewal:
                break
    return spans
