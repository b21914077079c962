"""The figures behind the plots of a life model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.evidence import evenly_picked
from maintplan.models.lives.data import Lives

if TYPE_CHECKING:  # importing it loads SciPy, which reading a config does not need
    from maintplan.models.lives.regression import Estimate

FEWEST_IN_A_BOX = 3
_MOST_PLOTTED = 300
_MOST_OUTLIERS = 20
_MOST_INSPECTION_AGES = 100
_TURNBULL_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class LifePlots:
    """Observed values are Kaplan–Meier estimates, so they allow for censoring. Dicts are by model name."""

    ages: Floats  # of failures
    failed_share: Floats  # at those ages. A Weibull plot is log(−log(1 − share)) against log(age)
    fitted_share: dict[str, Floats]
    quantiles: dict[str, Floats]  # each model's age at `failed_share`: against `ages`, the QQ plot
    bin_edges: Floats
    bin_density: Floats
    grid: Floats
    density: dict[str, Floats]  # on `grid`


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    """Nelson's mean number of failures per unit up to each age, with Lawless and Nadeau's 95% band."""

    ages: Floats
    count: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Box:
    """A box plot. The whiskers reach the furthest values within 1.5 × IQR of the quartiles."""

    count: float
    low: float
    first_quartile: float
    median: float
    third_quartile: float
    high: float
    outliers: tuple[float, ...]


def box_of(values: Floats, counts: Floats | None = None) -> Box | None:
    """The box plot of values that each stand `counts` times, or None where they are too few."""
    counts = np.ones(len(values)) if counts is None else counts
    total = float(counts.sum())
    if total < FEWEST_IN_A_BOX:
        return None
    order = np.argsort(values)
    values = values[order]
    ends = np.cumsum(counts[order])
    ranks = np.array([0.25, 0.5, 0.75]) * (total - 1)
    below = values[np.searchsorted(ends, np.floor(ranks), side="right")]
    above = values[np.searchsorted(ends, np.ceil(ranks), side="right")]
    first, median, third = (below + (above - below) * (ranks % 1)).tolist()
    reach = 1.5 * (third - first)
    inside = (values >= first - reach) & (values <= third + reach)
    outliers = values[~inside]
    return Box(
        count=total,
        low=float(values[inside].min(initial=first)),
        first_quartile=first,
        median=median,
        third_quartile=third,
        high=float(values[inside].max(initial=third)),
        outliers=tuple(outliers[evenly_picked(len(outliers), _MOST_OUTLIERS)].tolist()),
    )


def life_plots(lives: Lives, estimates: Mapping[str, "Estimate"]) -> LifePlots | None:
    """Set the observed lives beside each estimate.

    Args:
        lives: The sample.
        estimates: The fitted lives, by model name.

    Returns:
        The figures of the histogram, the QQ plot and the Weibull plot. None where no unit of known age failed.
    """
    lives = lives.take(lives.known)
    if lives.failures == 0:
        return None
    inspected = bool(lives.found_later.any())
    ages, surviving = turnbull(lives) if inspected else kaplan_meier(lives)
    before = np.append(1, surviving[:-1])
    shown = evenly_picked(int((before > 0).sum()), _MOST_PLOTTED)
    # A failure that was seen stands halfway up its step. At an inspection the whole step has been climbed.
    share = (1 - surviving if inspected else 1 - (before + surviving) / 2)[shown].clip(1e-9, 1 - 1e-3 * inspected)
    edges = np.linspace(0, ages[-1], int(np.clip(math.sqrt(lives.failures), 4, 40)) + 1)
    grid = np.linspace(0, ages[-1], 121)[1:]
    first_entry = lives.entry.min()
    fitted_share = {}
    quantiles = {}
    density = {}
    for name, estimate in estimates.items():
        # The estimate says nothing of ages before the first entry or past a trim, so neither does the model here.
        start = estimate.cumulative(first_entry)
        kept = -np.expm1(-estimate.cumulative(lives.trimmed_at))
        fitted_share[name] = -np.expm1(start - estimate.cumulative(ages[shown])) / kept
        quantiles[name] = estimate.age_at(start - np.log1p(-share * kept))
        gathered = estimate.cumulative(grid).clip(0, 1e100)
        rate = (estimate.cumulative(grid * (1 + 1e-7)).clip(0, 1e100) - gathered) / (grid * 1e-7)
        density[name] = rate * np.exp(np.minimum(start - gathered, 0)) * (grid >= first_entry) / kept
    if inspected:
        failed_in_bin = np.diff(np.interp(edges, np.append(0, ages), np.append(0, 1 - surviving)))
    else:
        failed_in_bin = np.histogram(ages, edges, weights=before - surviving)[0]
    return LifePlots(
        ages=ages[shown],
        failed_share=share,
        fitted_share=fitted_share,
        quantiles=quantiles,
        bin_edges=edges,
        bin_density=failed_in_bin / np.diff(edges),
        grid=grid,
        density=density,
    )


def kaplan_meier(lives: Lives) -> tuple[Floats, Floats]:
    """The distinct ages of failure, and the share that survives each."""
    ages, which = np.unique(lives.age[lives.failed], return_inverse=True)
    failed = np.bincount(which, lives.count[lives.failed])

    def reaching(marks: Floats) -> Floats:
        order = np.argsort(marks)
        return np.append(np.cumsum(lives.count[order][::-1])[::-1], 0)[np.searchsorted(marks[order], ages)]

    at_risk = np.maximum(reaching(lives.age) - reaching(lives.entry), failed)
    return ages, np.cumprod(1 - failed / at_risk, dtype=np.float64)


def turnbull(lives: Lives) -> tuple[Floats, Floats]:
    """Kaplan–Meier for failures that inspections found: some ages of inspection, and the share that survives each.

    Each failure is shared among the ages within its interval, by the estimate so far, until the two agree.
    """
    assert lives.last_good is not None
    distinct = np.unique(lives.age[lives.failed])
    ages = distinct[evenly_picked(len(distinct), _MOST_INSPECTION_AGES)]
    last = np.searchsorted(ages, lives.age[lives.failed])
    first = np.minimum(np.searchsorted(ages, lives.last_good[lives.failed], side="right"), last)
    spans, which = np.unique(np.column_stack((first, last)), axis=0, return_inverse=True)
    counts = np.bincount(which.ravel(), lives.count[lives.failed])
    steps = np.arange(len(ages))
    within = (spans[:, :1] <= steps) & (steps <= spans[:, 1:])
    survivors = (lives.count * ~lives.failed) @ (lives.age[:, None] >= ages)
    not_yet_entered = lives.count @ (lives.entry[:, None] >= ages)
    chances = np.ones(len(ages))
    for _ in range(_TURNBULL_ROUNDS):
        failed = chances * ((counts / (within @ chances)) @ within)
        at_risk = np.maximum(failed[::-1].cumsum()[::-1] + survivors - not_yet_entered, failed)
        surviving = np.cumprod(1 - failed / at_risk)
        chances = (-np.diff(surviving, prepend=1)).clip(1e-12)
    return ages, surviving
