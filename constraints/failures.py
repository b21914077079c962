"""The stretches of flying to which a plan exposes each failure mode, and the failures to expect from them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.flight import Flight, Job
from maintplan.constraints.items import Failure, Item, Mode
from maintplan.models.curves import Curve, Floats
from maintplan.models.exposure import expected_renewals, undetected_time


class Exposure(NamedTuple):
    """All the legs flown on one share of a curve with one failure behaviour. Each array has an entry per leg."""

    curve: Curve
    behaviour: str
    share: float
    item: NDArray[np.int64]
    age: Floats  # at the leg's start
    span: Floats
    unseen: Floats  # the usage since the item's last action, before the leg: a hidden failure may date from then
    start: NDArray[np.int64]  # the leg's first period


def mode_legs(
    flight: Flight, item: Item, failure: Failure, mode: Mode, breaks: list[Job]
) -> Iterator[tuple[Curve, float, int, int, Job | None]]:
    """A mode's legs between some of its item's jobs, which must include all that renew it.

    Each is the curve in force, the age at its start, its first period, the period after its last, and its closing job.
    """
    totals = flight.logbooks[item.aircraft].totals[failure.unit]
    curve, age, aged_from = failure.curve_after(None), mode.age, 0
    for start, stop, job in flight.legs(breaks):
        yield curve, age + max(0.0, totals[start] - totals[aged_from]), start, stop, job
        if job and job.action >= mode.renewed_from:
            curve, age, aged_from = failure.curve_after(job.action), 0.0, max(aged_from, job.resumes)


def exposures(flight: Flight) -> list[Exposure]:
    rows: defaultdict[tuple[Curve, str, float], list[float]] = defaultdict(list)
    for index, (item, jobs) in enumerate(zip(flight.problem.items, flight.item_jobs, strict=True)):
        failure = item.failure
        if failure is None:
            continue
        totals = flight.logbooks[item.aircraft].totals[failure.unit]
        hidden = failure.behaviour == "hidden"
        for mode in item.modes:
            in_force, row = None, []
            breaks = jobs if hidden else [job for job in jobs if job.action >= mode.renewed_from]
            unseen = min(mode.age, item.age(0)) if hidden else 0.0
            for curve, age, start, stop, _ in mode_legs(flight, item, failure, mode, breaks):
                span = totals[stop] - totals[start]
                if span != 0:
                    if curve is not in_force:  # hashing a curve for every leg would be slow
                        in_force, row = curve, rows[curve, failure.behaviour, mode.share]
                    row += (index, age, span, unseen, start)
                unseen = 0.0
    found = []
    for key, row in rows.items():
        items, ages, spans, unseens, starts = np.array(row).reshape(-1, 5).T
        found.append(Exposure(*key, items.astype(np.int64), ages, spans, unseens, starts.astype(np.int64)))
    return found


def expected_failures(flight: Flight) -> tuple[Floats, Floats]:
    """By item: the expected failures, and the expected time for which hidden ones stay undetected."""
    count = len(flight.problem.items)
    failures, undetected = np.zeros(count), np.zeros(count)
    for curve, behaviour, share, item, age, span, unseen, _ in exposures(flight):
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
