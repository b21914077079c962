"""The stretches of flying to which a plan exposes each failure mode, and the failures to expect from them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import Failure, Item, Mode
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.predicted import Successor, predicted_renewals, successor_of
from maintplan.models.curves import Curve, Floats
from maintplan.models.exposure import expected_renewals, undetected_time


class Exposure(NamedTuple):
    """A stretch in which a mode ages and nothing is done about it."""

    after: int | None  # the action that last renewed it, which may set its curve; None before the first
    age: float  # at the start
    span: float
    unseen: float  # the usage between the item's last action and the start: a hidden failure may date from then
    predicted: bool = False  # it follows `Failure.prediction`, and its age is the usage since the first day
    flown_before: float = 0.0  # the aircraft's usage from the first day to the start


class ModeSpan(NamedTuple):
    """A failure mode between two actions. Days are counted from the horizon's start."""

    after: int | None  # the action that last renewed it; None before the first
    age: float  # at the start
    start: int  # the morning from which it runs
    stop: int  # the morning on which it ends
    ended_by: PlacedWork | None  # None at the horizon's end
    predicted: bool = False


def curve_of(failure: Failure, stretch: Exposure | ModeSpan) -> Curve:
    """The curve that a stretch follows."""
    return failure.prediction if stretch.predicted and failure.prediction else failure.curve_after(stretch.after)


def predicted_mode(item: Item) -> Mode:
    """The installed part's whole intensity, under a prediction."""
    return Mode(1.0, item.renewing, 0.0)


def first_renewal(timeline: Timeline, index: int) -> PlacedWork | None:
    """The work that ends an item's prediction; None if the installed part outlasts the horizon."""
    renewing = timeline.problem.items[index].renewing
    return next((done for done in timeline.item_work[index] if done.action >= renewing), None)


def mode_spans(
    timeline: Timeline, item: Item, failure: Failure, mode: Mode, breaks: list[PlacedWork]
) -> Iterator[ModeSpan]:
    """A mode's spans between some of its item's actions, which must include all that renew it."""
    totals = timeline.logbooks[item.aircraft].totals[failure.unit]
    after = None
    age = mode.age
    aged_from = 0
    for start, stop, done in timeline.spans(breaks):
        yield ModeSpan(after, age + max(0.0, totals[start] - totals[aged_from]), start, stop, done)
        if done and done.action >= mode.renewed_from:
            after = done.action
            age = 0.0
            aged_from = min(max(aged_from, done.restarts), len(totals) - 1)


def _spans_in_force(timeline: Timeline, index: int, failure: Failure) -> Iterator[tuple[Mode, list[ModeSpan]]]:
    """Each mode with its spans. A prediction comes first, and takes the place of all modes until it ends."""
    item = timeline.problem.items[index]

    def spans_of(mode: Mode) -> list[ModeSpan]:
        return list(mode_spans(timeline, item, failure, mode, _breaks(timeline, index, failure, mode)))

    if failure.prediction is None:
        yield from ((mode, spans_of(mode)) for mode in item.modes)
        return
    renewal = first_renewal(timeline, index)

    def is_predicted(span: ModeSpan) -> bool:
        return renewal is None or (span.ended_by is not None and span.ended_by.number <= renewal.number)

    whole = predicted_mode(item)
    yield whole, [span._replace(predicted=True) for span in spans_of(whole) if is_predicted(span)]
    yield from ((mode, [span for span in spans_of(mode) if not is_predicted(span)]) for mode in item.modes)


def exposures(timeline: Timeline, index: int, failure: Failure) -> Iterator[tuple[Mode, list[Exposure]]]:
    """Each of an item's modes, with the stretches of flying in which it ages. Any prediction is one more, the first."""
    item = timeline.problem.items[index]
    totals = timeline.logbooks[item.aircraft].totals[failure.unit]
    for mode, spans in _spans_in_force(timeline, index, failure):
        unseen = _unseen_at_first(item, failure, mode)
        found = []
        for span in spans:
            flown = totals[span.stop] - totals[span.start]
            if flown != 0:
                found.append(Exposure(span.after, span.age, flown, unseen, span.predicted, totals[span.start]))
            unseen = 0.0
        yield mode, found


def failures_by_period(timeline: Timeline, index: int) -> Floats:
    """An item's expected failures in each period. A hidden one counts when the next action finds it."""
    horizon = timeline.problem.horizon
    item = timeline.problem.items[index]
    failure = item.failure
    if failure is None:
        return np.zeros(horizon.periods)
    totals = np.asarray(timeline.logbooks[item.aircraft].totals[failure.unit])
    by_day = np.zeros(horizon.days)
    for mode, spans in _spans_in_force(timeline, index, failure):
        unseen = _unseen_at_first(item, failure, mode)
        for span in spans:
            _, age, start, stop, ended_by, predicted = span
            curve = curve_of(failure, span)
            flown = totals[start : stop + 1] - totals[start]
            if failure.behaviour == "renewal" and predicted:
                by_day[start:stop] += np.diff(predicted_renewals(curve, successor_of(item), flown))
            elif failure.behaviour == "renewal":
                by_day[start:stop] += np.diff(expected_renewals(curve, mode.share, age, flown))
            elif failure.behaviour == "minimal":
                by_day[start:stop] += mode.share * np.diff(curve.cumulative(age + flown))
            elif ended_by:
                hazard = np.diff(curve.cumulative([age - unseen, age + flown[-1]]))[0]
                by_day[ended_by.starts] -= np.expm1(-mode.share * hazard)
            unseen = 0.0
    return np.asarray(by_day.reshape(horizon.periods, -1).sum(axis=1).clip(0))


def _breaks(timeline: Timeline, index: int, failure: Failure, mode: Mode) -> list[PlacedWork]:
    """The work that ends a mode's spans: any action finds a hidden failure, but only some renew the mode."""
    work = timeline.item_work[index]
    if failure.behaviour == "hidden":
        return work
    return [done for done in work if done.action >= mode.renewed_from]


def _unseen_at_first(item: Item, failure: Failure, mode: Mode) -> float:
    return min(mode.age, item.age(0)) if failure.behaviour == "hidden" and failure.prediction is None else 0.0


def expected_failures(timeline: Timeline) -> tuple[Floats, Floats]:
    """By item: the expected failures, and the expected time for which hidden ones stay undetected."""
    count = len(timeline.problem.items)
    failures = np.zeros(count)
    undetected = np.zeros(count)
    for (curve, behaviour, share, successor), rows in _by_curve(timeline).items():
        owners, age, span, unseen = np.array(rows).reshape(-1, 4).T
        item = owners.astype(np.int64)
        if successor:
            expected = predicted_renewals(curve, successor, span)
        elif behaviour == "renewal":
            expected = expected_renewals(curve, share, age, span)
        elif behaviour == "hidden":
            seen = age - unseen
            at_start, at_end = share * (curve.cumulative([age, age + span]) - curve.cumulative(seen))
            expected = np.exp(-at_start) * -np.expm1(at_start - at_end)
            time = undetected_time(curve, share, seen, unseen + span)
            if (late := unseen > 0).any():
                time[late] -= undetected_time(curve, share, seen[late], unseen[late])
            np.add.at(undetected, item, time)
        else:
            expected = share * (curve.cumulative(age + span) - curve.cumulative(age))
        np.add.at(failures, item, expected)
    return failures, undetected


def _by_curve(timeline: Timeline) -> dict[tuple[Curve, str, float, Successor], list[float]]:
    """The whole fleet's exposures, as flat rows of item, age, span and unseen, so that each curve is called once."""
    groups: defaultdict[tuple[Curve, str, float, Successor], list[float]] = defaultdict(list)
    for index in timeline.columns.failing:
        item = timeline.problem.items[index]
        failure = item.failure
        assert failure is not None
        for mode, stretches in exposures(timeline, index, failure):
            in_force = None
            rows = []
            for stretch in stretches:
                if (curve := curve_of(failure, stretch)) is not in_force:  # hashing it every time would be slow
                    in_force = curve
                    successor = successor_of(item) if stretch.predicted and failure.behaviour == "renewal" else ()
                    rows = groups[curve, failure.behaviour, mode.share, successor]
                rows += (index, stretch.age, stretch.span, stretch.unseen)
    return groups
