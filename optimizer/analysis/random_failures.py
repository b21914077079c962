"""Draws one item's failures in every run of a simulation at once.

A failure comes when the intensity gathered since the last one reaches a threshold, which is a unit exponential. The
thresholds depend only on the seed and the item's name, so two plans, or two scenarios, meet the same luck.

Runs differ in their fitted parameters and in how much the aircraft flies. A pair of one draw of the parameters and one
level of flying is a *case*. Ages and intensities are worked out once for each case, and each run looks up its own.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, pdtr

from maintplan.constraints.problem.items import DAYS, Failure, Mode
from maintplan.constraints.timeline.exposure import Exposure, exposures
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Curve, Floats
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.analysis.luck import generator_for

Indices = NDArray[np.int64]

# The cumulative intensity is tabulated at these shares of the greatest age, so that it can be inverted.
_GRID_BITS = 12
_GRID = np.append(0.0, np.geomspace(1e-9, 1, 2**_GRID_BITS - 1))
_NORMAL_FROM = 1e4  # a Poisson count with a greater mean is drawn as normal
_POISSON_REACH = 9  # standard deviations either side of the mean
_MOST_THRESHOLDS = 30_000_000  # for one failure mode, over all runs


class RunConditions(NamedTuple):
    """What sets each run apart for one aircraft, besides its luck."""

    seed: int
    draw: Indices  # by run: its draw of the parameters
    flying_level: Indices  # by run: its place in `flying`
    flying: Floats  # by level: the multiple of the stated hours and cycles


def draw_failures(
    timeline: Timeline, index: int, drawn: Sequence[Failure], conditions: RunConditions
) -> tuple[Floats, Floats]:
    """Draw an item's failures under a plan.

    Args:
        timeline: The plan, laid out in time.
        index: The item.
        drawn: Its failure model under each draw of the parameters, or just one if those are certain.
        conditions: The seed, and each run's draw and flying.

    Returns:
        For each run, the number of failures, and the time for which hidden ones stay undetected.

    Raises:
        InputError: If the item fails too often to be simulated.
    """
    item = timeline.problem.items[index]
    failure = drawn[0]
    name = f"{timeline.problem.aircraft[item.aircraft].id} {item.component}"
    runs = len(conditions.draw)
    flying = np.ones_like(conditions.flying) if failure.unit == DAYS else conditions.flying
    case = conditions.flying_level + (conditions.draw * len(flying) if len(drawn) > 1 else 0)
    modes = [(mode, _spans(drawn, mode, stretches, flying)) for mode, stretches in exposures(timeline, index, failure)]

    ages = any(curve.ages for model in drawn for curve in model.curves)
    if failure.behaviour == "minimal" or (failure.behaviour == "renewal" and not ages):
        means = np.zeros(len(drawn) * len(flying))
        for _, spans in modes:
            means += sum(span.at_end - span.at_start for span in spans)
        return _poisson(means, case, generator_for(conditions.seed, name).random(runs)), np.zeros(runs)

    failures = np.zeros(runs)
    undetected = np.zeros(runs)
    for mode, spans in modes:
        thresholds = _Thresholds(generator_for(conditions.seed, name, stream=mode.renewed_from + 1), runs, name)
        for span in spans:
            if failure.behaviour == "renewal":
                failures += _renewals(span, case, thresholds)
            else:
                failed, time = _hidden_failures(span, case, thresholds)
                failures += failed
                undetected += time
    return failures, undetected


class _Thresholds:
    """For each run, the intensity that one failure mode must still gather before it fails."""

    def __init__(self, generator: np.random.Generator, runs: int, name: str) -> None:
        self._generator = generator
        self._name = name
        self._drawn = generator.standard_exponential((1, runs))
        self._used = np.zeros(runs, dtype=np.int64)
        self.left: Floats = self._drawn[0].copy()

    def advance(self, runs: Indices) -> None:
        """Move these runs on to their next threshold. A run's k-th is the same whatever the other runs do."""
        self._used[runs] += 1
        if self._used[runs].max(initial=0) == len(self._drawn):
            if self._drawn.size > _MOST_THRESHOLDS / 2:
                message = f"it fails over {len(self._drawn):,} times in a run, which is too many to simulate"
                raise InputError(Fault(self._name, message, "Check its failure model, or ask for fewer runs."))
            self._drawn = np.vstack([self._drawn, self._generator.standard_exponential(self._drawn.shape)])
        self.left[runs] = self._drawn[self._used[runs], runs]


class _FailureSpan(NamedTuple):
    """A failure mode between two actions. The arrays are by case, and the intensities are the mode's share of H."""

    curves: tuple[Curve, ...]  # by draw of the parameters
    share: float
    start: Floats  # the age at the start
    end: Floats
    at_seen: Floats  # the cumulative intensity where the item was last known to be sound
    at_start: Floats
    at_end: Floats

    def age_at(self, case: Indices, gathered: Floats) -> Floats:
        """The age at which the cumulative intensity reaches a value, for each run."""
        ages, table, row = self._lookup(case)
        level = gathered / self.share
        below = np.zeros_like(case)
        for step in 2 ** np.arange(_GRID_BITS)[::-1]:  # bisects each run's own row
            below += step * (table[row, below + step] <= level)
        below = below.clip(max=len(ages) - 2)
        low = table[row, below]
        high = table[row, below + 1]
        along = ((level - low) / np.maximum(high - low, 1e-300)).clip(0, 1)
        return np.asarray(np.minimum(ages[below] + along * (ages[below + 1] - ages[below]), self.end[case]))

    def gathered_by(self, case: Indices, age: Floats) -> Floats:
        """The cumulative intensity of a new part up to an age, for each run."""
        ages, table, row = self._lookup(case)
        below = (np.searchsorted(ages, age, side="right") - 1).clip(0, len(ages) - 2)
        along = (age - ages[below]) / (ages[below + 1] - ages[below])
        return np.asarray(self.share * ((1 - along) * table[row, below] + along * table[row, below + 1]))

    def _lookup(self, case: Indices) -> tuple[Floats, Floats, Indices]:
        oldest = float(16 ** np.ceil(np.log2(self.end.max()) / 4))  # rounded up, so that spans share their tables
        ages, table = _cached_table(self.curves, oldest)
        levels = len(self.end) // len(self.curves)
        return ages, table, case // levels


def _tabulate(curves: tuple[Curve, ...], oldest: float) -> tuple[Floats, Floats]:
    ages = _GRID * oldest
    with np.errstate(over="ignore"):
        return ages, np.minimum([curve.cumulative(ages) for curve in curves], 1e300)


# Curves are hashable, though their protocol cannot say so.
_cached_table: Callable[..., tuple[Floats, Floats]] = lru_cache(maxsize=8)(_tabulate)


def _spans(drawn: Sequence[Failure], mode: Mode, stretches: list[Exposure], flying: Floats) -> list[_FailureSpan]:
    """The stretches that share a curve are worked out together, since each call of a curve is slow."""
    spans: dict[int, _FailureSpan] = {}
    for after in {stretch.after for stretch in stretches}:
        own = {position: stretch for position, stretch in enumerate(stretches) if stretch.after == after}
        curves = tuple(model.curve_after(after) for model in drawn)
        ages = np.array([_ages(stretch, mode, flying) for stretch in own.values()])  # by stretch, moment and level
        gathered = mode.share * np.concatenate([curve.cumulative(ages) for curve in curves], axis=-1)
        for position, (_, start, end), (at_seen, at_start, at_end) in zip(own, ages, gathered, strict=True):
            spans[position] = _FailureSpan(
                curves=curves,
                share=mode.share,
                start=np.tile(start, len(curves)),
                end=np.tile(end, len(curves)),
                at_seen=at_seen,
                at_start=at_start,
                at_end=at_end,
            )
    return [spans[position] for position in range(len(stretches))]


def _ages(stretch: Exposure, mode: Mode, flying: Floats) -> tuple[Floats, Floats, Floats]:
    """By level of flying: the age when last seen, at the start and at the end. The first day's age is a fact."""
    on_first_day = mode.age if stretch.after is None else 0.0
    start = on_first_day + flying * (stretch.age - on_first_day)
    return start - stretch.unseen, start, start + flying * stretch.span


def _renewals(span: _FailureSpan, case: Indices, thresholds: _Thresholds) -> Floats:
    """By run, the failures in a span when each of them makes the mode as good as new."""
    count = np.zeros(len(case))
    thresholds.left -= (span.at_end - span.at_start)[case]
    runs = np.flatnonzero(thresholds.left < 0)
    age_at_end = span.end[case[runs]]
    at_end = span.at_end[case[runs]]
    while len(runs):
        count[runs] += 1
        age_at_failure = span.age_at(case[runs], at_end + thresholds.left[runs])
        age_at_end = age_at_end - age_at_failure  # of the new part
        at_end = span.gathered_by(case[runs], age_at_end)
        thresholds.advance(runs)
        thresholds.left[runs] -= at_end
        fails_again = thresholds.left[runs] < 0
        runs = runs[fails_again]
        age_at_end = age_at_end[fails_again]
        at_end = at_end[fails_again]
    return count


def _hidden_failures(span: _FailureSpan, case: Indices, thresholds: _Thresholds) -> tuple[Floats, Floats]:
    """By run, whether the mode fails in a span, and for how long that goes undetected."""
    failed = np.zeros(len(case))
    undetected = np.zeros(len(case))
    before = thresholds.left.copy()
    thresholds.left -= (span.at_end - span.at_seen)[case]
    runs = np.flatnonzero(thresholds.left < 0)
    own = case[runs]
    gathered = span.at_seen[own] + before[runs]
    failed[runs] = gathered >= span.at_start[own]  # one from before the first day adds only undetected time
    undetected[runs] = span.end[own] - np.maximum(span.age_at(own, gathered), span.start[own])
    thresholds.advance(runs)
    return failed, undetected


def _poisson(means: Floats, case: Indices, chances: Floats) -> Floats:
    """Poisson counts by inversion, so that a greater mean never gives a run fewer failures."""
    exact = np.minimum(means, _NORMAL_FROM)
    fewest = np.floor(np.maximum(exact - _POISSON_REACH * np.sqrt(exact), 0))
    width = int(2 * _POISSON_REACH * np.sqrt(exact.max())) + 12
    distributions = pdtr(fewest[:, np.newaxis] + np.arange(width), exact[:, np.newaxis])
    # Each case's distribution is lifted by its number, so that one search serves them all.
    lifted = distributions + np.arange(len(means))[:, np.newaxis]
    counts = fewest[case] + (np.searchsorted(lifted.ravel(), chances + case, side="right") - case * width)
    large = means[case] > _NORMAL_FROM
    if large.any():
        mean = means[case[large]]
        counts[large] = np.round(mean + np.sqrt(mean) * ndtri(chances[large].clip(1e-16)))
    return np.asarray(counts)
