"""One component's log, cut into stretches between events; and from those its lives, trend and binned counts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.models.evidence import Z95, Bools, Ints, Significance, evenly_picked, two_sided
from maintplan.models.lives.data import Lives
from maintplan.models.lives.plots import MeanCumulative

FAILURE = "failure"
REPLACE = "replace"
_PAUSE = "pause"
_RESUME = "resume"
_AGE = "age"
# At one moment the failure comes first, then the work from light to heavy, and a stated age has the last word.
_ORDER = {what: rank for rank, what in enumerate((FAILURE, _PAUSE, _RESUME, "inspect", "repair", REPLACE, _AGE))}
_FEWEST_AT_RISK = 5  # histories, before their own scatter can give the error of a mean count


class Event(NamedTuple):
    """A failure of a part, or work on it."""

    aircraft: int
    time: float  # on the aircraft's own clock
    what: str  # FAILURE, REPLACE, or a lighter action
    row: int = -1  # the caller's reference


@dataclass(frozen=True, eq=False)
class Watch:
    """When each aircraft's failures were recorded: after `start`, up to and including `end`."""

    start: Floats
    end: Floats
    new_at_zero: bool  # whether parts were new when the clock was 0, as in a log of ages
    gaps: Sequence[tuple[int, float, float]] = ()  # an aircraft, and a span in between in which it was not watched
    ages: Sequence[tuple[int, float, float]] = ()  # an aircraft, a time, and its part's age then

    @property
    def exposure(self) -> float:
        return float((self.end - self.start).sum()) - sum(stop - start for _, start, stop in self.gaps)


@dataclass(frozen=True, eq=False)
class Stretches:
    """Spans of an aircraft's clock with no event inside, in order within each aircraft."""

    aircraft: Ints
    origin: Floats  # where the part's age was zero; the start of the watch where that is not `known`
    start: Floats
    end: Floats
    failed: Bools
    known: Bools
    last_action: NDArray[np.str_]
    row: Ints  # of the event that ends it, or -1

    def take(self, rows: Bools) -> "Stretches":
        """The stretches of these rows."""
        return Stretches(*(column[rows] for column in vars(self).values()))

    def histories(self) -> tuple[Ints, Ints, Ints]:
        """A history is one part, watched without a break: each stretch's history, and each one's first and last."""
        broken = self.start[1:] > self.end[:-1]
        begins = np.append(True, (np.diff(self.aircraft) != 0) | (np.diff(self.origin) != 0) | broken)
        first = np.flatnonzero(begins)
        return np.cumsum(begins) - 1, first, np.append(first[1:], len(begins)) - 1

    def lives(self, step: float = 0.0, trimmed_at: float = math.inf) -> Lives:
        """Each stretch as a life that entered at its start. The arguments are the fields of `Lives`."""
        ones = np.ones(len(self.end))
        return Lives(
            age=self.end - self.origin,
            failed=self.failed,
            entry=self.start - self.origin,
            count=ones,
            known=self.known,
            trimmed_at=trimmed_at,
            step=step,
        )


def cut_stretches(events: Iterable[Event], watch: Watch, renewing: frozenset[str]) -> Stretches:
    """Cut the time that each aircraft was watched at its events.

    Args:
        events: One component's events, in any order.
        watch: When each aircraft was watched.
        renewing: The kinds of event that set the part's age to zero. A failure ends a stretch even if it is not one.

    Returns:
        The stretches.
    """
    starts = watch.start.tolist()
    ends = watch.end.tolist()
    cursor = watch.start.copy()
    known = np.full(len(starts), watch.new_at_zero) & ((watch.start == 0) | (FAILURE not in renewing))
    origin = np.where(known, 0.0, watch.start)
    last = np.full(len(starts), REPLACE, dtype="U8")
    closed = []
    paused = np.zeros(len(starts), dtype=bool)
    stated = {(aircraft, time): age for aircraft, time, age in watch.ages}
    marks = [Event(aircraft, time, _AGE) for aircraft, time in stated]
    marks += [
        Event(gap[0], time, what) for gap in watch.gaps for time, what in zip(gap[1:], (_PAUSE, _RESUME), strict=True)
    ]
    counted = (event for event in events if event.what == FAILURE or event.what in renewing)
    for aircraft, time, what, row in sorted([*counted, *marks], key=lambda e: (e.aircraft, e.time, _ORDER[e.what])):
        if time > ends[aircraft]:
            continue
        watched = time > starts[aircraft] and not paused[aircraft]
        if watched and (time > cursor[aircraft] or (what == FAILURE and time > origin[aircraft])):
            state = (origin[aircraft], cursor[aircraft], time, what == FAILURE, known[aircraft], last[aircraft])
            closed.append((aircraft, *state, row))
            cursor[aircraft] = time
        if what in renewing or what == _AGE:
            origin[aircraft] = time - stated[aircraft, time] if what == _AGE else time
            known[aircraft] = True
            last[aircraft] = REPLACE if what in (FAILURE, _AGE) else what
        elif what == _PAUSE:
            paused[aircraft] = True
            known[aircraft] &= FAILURE not in renewing  # a failure that nobody saw would have renewed the part
        elif what == _RESUME:
            paused[aircraft] = False
            cursor[aircraft] = time
            if FAILURE in renewing and not known[aircraft]:
                origin[aircraft] = time
    left = np.flatnonzero(watch.end > cursor)
    none = np.zeros(len(left), dtype=bool)
    columns: list[NDArray[Any]] = [
        left,
        origin[left],
        cursor[left],
        watch.end[left],
        none,
        known[left],
        last[left],
        np.full(len(left), -1, dtype=np.intp),
    ]
    if closed:
        columns = [np.append(before, after) for before, after in zip(zip(*closed, strict=True), columns, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Stretches(*(column[order] for column in columns))


def laplace_test(stretches: Stretches) -> Significance | None:
    """Whether failures come later in each history than a constant rate would put them."""
    if not stretches.failed.any():
        return None
    history, first, last = stretches.histories()
    start = stretches.start[first][history]
    end = stretches.end[last][history]
    free = stretches.failed.copy()
    free[last] = False  # a failure that ends its history had no other place to fall
    variance = float(((end - start)[free] ** 2).sum()) / 12
    if free.sum() < 3 or variance == 0:
        return None
    return two_sided(float((stretches.end - (start + end) / 2)[free].sum()) / math.sqrt(variance))


def mean_cumulative(stretches: Stretches) -> MeanCumulative | None:
    """The mean cumulative count at up to 200 ages of failure, or None where there is no failure."""
    if not stretches.failed.any():
        return None
    history, first, last = stretches.histories()
    entry = (stretches.start - stretches.origin)[first]
    leaves = (stretches.end - stretches.origin)[last]
    ages, which, failures = np.unique(
        (stretches.end - stretches.origin)[stretches.failed], return_inverse=True, return_counts=True
    )
    at_risk = np.maximum(np.searchsorted(np.sort(entry), ages) - np.searchsorted(np.sort(leaves), ages), 1)
    shown = evenly_picked(len(ages), int(np.clip(2e6 / len(first), 10, 200)))
    own = np.zeros((len(first), len(shown)))
    np.add.at(own, (history[stretches.failed], np.searchsorted(shown, which)), 1 / at_risk[which])
    expected = np.append(0, np.cumsum(failures / at_risk**2))

    def expected_by(marks: Floats) -> Floats:
        return expected[np.minimum(np.searchsorted(ages, marks, side="right")[:, None], shown + 1)]

    error = np.sqrt(((own.cumsum(axis=1) - expected_by(leaves) + expected_by(entry)) ** 2).sum(axis=0))
    # A few histories scatter too little to tell, and one not at all. Poisson counts then set the least error.
    few = np.maximum.accumulate(at_risk)[shown] < _FEWEST_AT_RISK
    error = np.where(few | (error < 1e-9), np.maximum(error, np.sqrt(expected[shown + 1])), error)
    count = np.cumsum(failures / at_risk)[shown]
    factor = np.exp(Z95 * error / count)
    return MeanCumulative(ages[shown], count, count / factor, count * factor)


def split_by_age(stretches: Stretches, width: float) -> tuple[Ints, Ints, Floats, Bools]:
    """Cut stretches at multiples of `width` in age: each piece's stretch, bin, exposure and whether it failed."""
    entry = stretches.start - stretches.origin
    age = stretches.end - stretches.origin
    last = np.maximum(np.ceil(age / width) - 1, 0).astype(np.intp)
    first = np.minimum(np.floor(entry / width).astype(np.intp), last)
    pieces = last - first + 1
    owner = np.repeat(np.arange(len(age)), pieces)
    bins = first[owner] + np.arange(len(owner)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    exposure = np.minimum(age[owner], (bins + 1) * width) - np.maximum(entry[owner], bins * width)
    return owner, bins, exposure.clip(0), stretches.failed[owner] & (bins == last[owner])
