"""Draws one item's failures in every run of a simulation at once.

Failures come when the intensity gathered reaches thresholds that depend only on the seed and the item's name. Two
plans, or two scenarios, therefore meet the same luck.
"""

import hashlib
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, pdtr

from maintplan.constraints.problem.items import Failure
from maintplan.constraints.timeline.exposure import Exposure, exposures
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Curve, Floats
from maintplan.models.errors import Fault, InputError

Indices = NDArray[np.int64]

_GRID_BITS = 12
_GRID = np.append(0.0, np.geomspace(1e-9, 1, 2**_GRID_BITS - 1))  # H is tabulated at these shares of the greatest age
_NORMAL_FROM = 1e4  # a Poisson count with a greater mean is drawn as normal
_MOST_THRESHOLDS = 30_000_000  # for one mode, over all runs


class Runs(NamedTuple):
    seed: int
    draw: Indices  # for each run, which draw of the parameters it flies under


def draw_failures(timeline: Timeline, index: int, drawn: Sequence[Failure], runs: Runs) -> tuple[Floats, Floats]:
    """For each run: the item's failures, and the time that hidden ones stay undetected.

    `drawn` holds the item's failure model under each draw of the parameters, or just one if those are certain.
    """
    item = timeline.problem.items[index]
    failure = drawn[0]
    name = f"{timeline.problem.aircraft[item.aircraft].id} {item.component}"
    draw = runs.draw if len(drawn) > 1 else np.zeros_like(runs.draw)
    failures = np.zeros(len(draw))
    undetected = np.zeros(len(draw))
    means = np.zeros(len(drawn))
    ages = any(curve.ages for model in drawn for curve in model.curves)
    poisson = failure.behaviour == "minimal" or (failure.behaviour == "renewal" and not ages)
    for mode, stretches in exposures(timeline, index, failure):
        legs = _legs(drawn, mode.share, stretches)
        if poisson:
            means += sum(leg.at_end - leg.at_start for leg in legs)
            continue
        luck = _Luck(_generator(runs.seed, name, mode.renewed_from + 1), len(draw), name)
        for leg in legs:
            if failure.behaviour == "renewal":
                failures += _renewals(leg, draw, luck)
            else:
                failed, time = _hidden(leg, draw, luck)
                failures += failed
                undetected += time
    if poisson:
        failures = _poisson(means, draw, _generator(runs.seed, name, 0).random(len(draw)))
    return failures, undetected


def _generator(seed: int, name: str, stream: int) -> np.random.Generator:
    return np.random.default_rng([seed, stream, *hashlib.blake2b(name.encode(), digest_size=12).digest()])


class _Luck:
    """For each run, the intensity that one mode must still gather before it fails."""

    def __init__(self, generator: np.random.Generator, runs: int, name: str) -> None:
        self._generator = generator
        self._name = name
        self._thresholds = generator.standard_exponential((1, runs))
        self._used = np.zeros(runs, dtype=np.int64)
        self.left: Floats = self._thresholds[0].copy()

    def failed(self, runs: Indices) -> None:
        """Move these runs on to their next threshold. A run's k-th is the same whatever the other runs do."""
        self._used[runs] += 1
        if self._used[runs].max(initial=0) == len(self._thresholds):
            if self._thresholds.size > _MOST_THRESHOLDS / 2:
                message = f"it fails over {len(self._thresholds):,} times in a run, which is too many to simulate"
                raise InputError(Fault(self._name, message, "Check its failure model, or ask for fewer runs."))
            more = self._generator.standard_exponential(self._thresholds.shape)
            self._thresholds = np.vstack([self._thresholds, more])
        self.left[runs] = self._thresholds[self._used[runs], runs]


class _Leg(NamedTuple):
    """An exposure under each draw. Its intensities are the mode's own: the share times H."""

    curves: tuple[Curve, ...]
    share: float
    start: float
    end: float
    at_seen: Floats  # where the item was last known to be sound
    at_start: Floats
    at_end: Floats

    def age_at(self, draw: Indices, gathered: Floats) -> Floats:
        ages, table = _table(self.curves, _rounded_up(self.end))
        level = gathered / self.share
        cell = np.zeros_like(draw)
        for step in 2 ** np.arange(_GRID_BITS)[::-1]:  # bisects each run's own row
            cell += step * (table[draw, cell + step] <= level)
        cell = cell.clip(max=len(ages) - 2)
        low = table[draw, cell]
        high = table[draw, cell + 1]
        along = ((level - low) / np.maximum(high - low, 1e-300)).clip(0, 1)
        return np.asarray(np.minimum(ages[cell] + along * (ages[cell + 1] - ages[cell]), self.end))

    def from_new(self, draw: Indices, span: Floats) -> Floats:
        ages, table = _table(self.curves, _rounded_up(self.end))
        cell = (np.searchsorted(ages, span, side="right") - 1).clip(0, len(ages) - 2)
        along = (span - ages[cell]) / (ages[cell + 1] - ages[cell])
        return np.asarray(self.share * ((1 - along) * table[draw, cell] + along * table[draw, cell + 1]))


def _rounded_up(age: float) -> float:
    """So that legs share their tables."""
    return float(16 ** np.ceil(np.log2(age) / 4))


def _tabulate(curves: tuple[Curve, ...], oldest: float) -> tuple[Floats, Floats]:
    ages = _GRID * oldest
    with np.errstate(over="ignore"):
        return ages, np.minimum([curve.cumulative(ages) for curve in curves], 1e300)


# Curves are hashable, though their protocol cannot say so.
_table: Callable[..., tuple[Floats, Floats]] = lru_cache(maxsize=8)(_tabulate)


def _legs(drawn: Sequence[Failure], share: float, stretches: list[Exposure]) -> list[_Leg]:
    legs: dict[int, _Leg] = {}
    for after in {stretch.after for stretch in stretches}:
        own = {k: stretch for k, stretch in enumerate(stretches) if stretch.after == after}
        curves = tuple(model.curve_after(after) for model in drawn)
        ages = np.array([(age - unseen, age, age + span) for _, age, span, unseen in own.values()])
        gathered = share * np.stack([curve.cumulative(ages) for curve in curves], axis=-1)
        for k, (_, start, end), levels in zip(own, ages.tolist(), gathered, strict=True):
            legs[k] = _Leg(curves, share, start, end, *levels)
    return [legs[k] for k in range(len(stretches))]


def _renewals(leg: _Leg, draw: Indices, luck: _Luck) -> Floats:
    count = np.zeros(len(draw))
    luck.left -= (leg.at_end - leg.at_start)[draw]
    runs = np.flatnonzero(luck.left < 0)
    end = np.full(len(runs), leg.end)
    at_end = leg.at_end[draw[runs]]
    while len(runs):
        count[runs] += 1
        end = end - leg.age_at(draw[runs], at_end + luck.left[runs])  # the new part's age when the leg ends
        at_end = leg.from_new(draw[runs], end)
        luck.failed(runs)
        luck.left[runs] -= at_end
        again = luck.left[runs] < 0
        runs = runs[again]
        end = end[again]
        at_end = at_end[again]
    return count


def _hidden(leg: _Leg, draw: Indices, luck: _Luck) -> tuple[Floats, Floats]:
    failed = np.zeros(len(draw))
    undetected = np.zeros(len(draw))
    before = luck.left.copy()
    luck.left -= (leg.at_end - leg.at_seen)[draw]
    runs = np.flatnonzero(luck.left < 0)
    gathered = leg.at_seen[draw[runs]] + before[runs]
    failed[runs] = gathered >= leg.at_start[draw[runs]]  # one from before the first day adds only undetected time
    undetected[runs] = leg.end - np.maximum(leg.age_at(draw[runs], gathered), leg.start)
    luck.failed(runs)
    return failed, undetected


def _poisson(means: Floats, draw: Indices, chances: Floats) -> Floats:
    """Poisson counts by inversion, so that a greater mean never gives a run fewer failures."""
    exact = np.minimum(means, _NORMAL_FROM)
    fewest = np.floor(np.maximum(exact - 9 * np.sqrt(exact), 0))
    width = int(18 * np.sqrt(exact.max())) + 12
    # Each draw's distribution is lifted by its number, so that one search serves them all.
    lifted = pdtr(fewest[:, None] + np.arange(width), exact[:, None]) + np.arange(len(means))[:, None]
    counts = fewest[draw] + (np.searchsorted(lifted.ravel(), chances + draw, side="right") - draw * width)
    if (large := means[draw] > _NORMAL_FROM).any():
        mean = means[draw[large]]
        counts[large] = np.round(mean + np.sqrt(mean) * ndtri(chances[large].clip(1e-16)))
    return np.asarray(counts)
