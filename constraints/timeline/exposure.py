"""The stretches of flying to which a plan exposes each failure mode, and the failures to expect from them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import Failure, Item, Mode
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.models.curves import Curve, Floats
from maintplan.models.exposure import expected_renewals, undetected_time


class Exposure(NamedTuple):
    """A stretch in which a mode ages and nothing is done about it."""

    after: int | None  # the action that last renewed it, which may set its curve; None before the first
    age: float  # at the start
    span: float
    unseen: float  # the usage between the item's last action and the start: a hidden failure may date from then


def mode_legs(
    timeline: Timeline, item: Item, failure: Failure, mode: Mode, breaks: list[PlacedWork]
) -> Iterator[tuple[int | None, float, int, int, PlacedWork | None]]:
    """A mode's legs between some of its item's jobs, which must include all that renew it.

    Each gives the action that last renewed it, its opening age, its first period, the one after its last, and the job
    that ends it.
    """
    totals = timeline.logbooks[item.aircraft].totals[failure.unit]
    after = None
    age = mode.age
    aged_from = 0
    for start, stop, job in timeline.legs(breaks):
        yield after, age + max(0.0, totals[start] - totals[aged_from]), start, stop, job
        if job and job.action >= mode.renewed_from:
            after = job.action
            age = 0.0
            aged_from = max(aged_from, job.resumes)


def exposures(timeline: Timeline, index: int, failure: Failure) -> Iterator[tuple[Mode, list[Exposure]]]:
    """Each of an item's modes, with the stretches that it flies."""
    item = timeline.problem.items[index]
    jobs = timeline.item_jobs[index]
    totals = timeline.logbooks[item.aircraft].totals[failure.unit]
    hidden = failure.behaviour == "hidden"
    for mode in item.modes:
        breaks = jobs if hidden else [job for job in jobs if job.action >= mode.renewed_from]
        unseen = min(mode.age, item.age(0)) if hidden else 0.0
        found = []
        for after, age, start, stop, _ in mode_legs(timeline, item, failure, mode, breaks):
            if (span := totals[stop] - totals[start]) != 0:
                found.append(Exposure(after, age, span, unseen))
            unseen = 0.0
        yield mode, found


def expected_failures(timeline: Timeline) -> tuple[Floats, Floats]:
    """By item: the expected failures, and the expected time for which hidden ones stay undetected."""
    count = len(timeline.problem.items)
    failures = np.zeros(count)
    undetected = np.zeros(count)
    for (curve, behaviour, share), rows in _by_curve(timeline).items():
        owners, age, span, unseen = np.array(rows).reshape(-1, 4).T
        item = owners.astype(np.int64)
        if behaviour == "renewal":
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


def _by_curve(timeline: Timeline) -> dict[tuple[Curve, str, float], list[float]]:
    """The whole fleet's exposures, as flat rows of item, age, span and unseen, so that each curve is called once."""
    groups: defaultdict[tuple[Curve, str, float], list[float]] = defaultdict(list)
    for index, item in enumerate(timeline.problem.items):
        if (failure := item.failure) is None:
            continue
        for mode, stretches in exposures(timeline, index, failure):
            in_force = None
            rows = []
            for after, age, span, unseen in stretches:
                if (curve := failure.curve_after(after)) is not in_force:  # hashing it every time would be slow
                    in_force = curve
                    rows = groups[curve, failure.behaviour, mode.share]
                rows += (index, age, span, unseen)
    return groups
