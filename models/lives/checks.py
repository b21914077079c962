"""How well a life model fits: a bootstrapped Kolmogorov–Smirnov test, and the data of its plots."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from maintplan.models.curves import Floats
from maintplan.models.errors import InputError
from maintplan.models.evidence import Bools, Significance, evenly_picked
from maintplan.models.lives.fit import Estimate, Lives

_MOST_TESTED = 5000  # lives; a larger sample rejects every model, and only takes longer
_TRUSTED = 0.9
_MOST_PLOTTED = 300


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


def ks_test(lives: Lives, fit: Callable[[Lives], Estimate], rng: np.random.Generator, runs: int) -> Significance | None:
    """The test with its p-value from refitting simulated samples; None with too few failures.

    Lives are compared as the intensity that each gathered, which is a censored unit exponential if the model holds.
    The simulation stops once a tenth of `runs` were as far off as the data (Besag and Clifford's rule).
    With no runs, the p-value is the textbook one that study 2 uses, which is too kind to a fitted model.
    """
    sample = _one_row_each(lives.take(lives.known), rng).unrounded(rng)
    if sample.failures < 3:
        return None
    try:
        estimate = fit(sample)
    except InputError:
        return None
    gathered = _gathered(sample, estimate)
    distance = _distance(gathered, sample.failed)
    draw_ends = _censoring(gathered, sample.failed, rng)
    if runs == 0:
        return Significance(distance, float(special.kolmogorov(distance * (math.sqrt(sample.failures) + 0.12))))
    tried = as_far = 0
    for _ in range(runs):
        life = rng.exponential(size=len(gathered))
        end = draw_ends()
        simulated = replace(sample, age=_age_at(sample, estimate, np.minimum(life, end)), failed=life <= end)
        try:
            as_far += _distance(_gathered(simulated, fit(simulated)), simulated.failed) >= distance
        except InputError:
            continue
        tried += 1
        if as_far > runs // 10:
            return Significance(distance, as_far / tried)
    return Significance(distance, (as_far + 1) / (tried + 1))


def life_plots(lives: Lives, estimates: Mapping[str, Estimate]) -> LifePlots | None:
    lives = lives.take(lives.known)
    if lives.failures == 0:
        return None
    ages, surviving = kaplan_meier(lives)
    before = np.append(1, surviving[:-1])
    shown = evenly_picked(int((before > 0).sum()), _MOST_PLOTTED)
    share = 1 - (before + surviving)[shown] / 2
    edges = np.linspace(0, ages[-1], int(np.clip(math.sqrt(lives.failures), 4, 40)) + 1)
    grid = np.linspace(0, ages[-1], 121)[1:]
    fitted_share = {}
    quantiles = {}
    density = {}
    for name, estimate in estimates.items():
        # The estimate says nothing of ages before the first entry or past a trim, so neither does the model here.
        start = estimate.cumulative(lives.entry.min())
        kept = -np.expm1(-estimate.cumulative(lives.trimmed_at))
        fitted_share[name] = -np.expm1(start - estimate.cumulative(ages[shown])) / kept
        quantiles[name] = estimate.scale * (start - np.log1p(-share * kept)) ** (1 / estimate.shape)
        gathered = estimate.cumulative(grid).clip(0, 1e100)
        surviving_since = np.exp(np.minimum(start - gathered, 0)) * (grid >= lives.entry.min())
        density[name] = estimate.shape * gathered / grid * surviving_since / kept
    heights = np.histogram(ages, edges, weights=before - surviving)[0] / np.diff(edges)
    return LifePlots(
        ages=ages[shown],
        failed_share=share,
        fitted_share=fitted_share,
        quantiles=quantiles,
        bin_edges=edges,
        bin_density=heights,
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


def _one_row_each(lives: Lives, rng: np.random.Generator) -> Lives:
    if lives.count.sum() > _MOST_TESTED:
        ends = np.cumsum(lives.count)
        rows = np.searchsorted(ends, rng.choice(int(ends[-1]), _MOST_TESTED, replace=False), side="right")
    else:
        rows = np.repeat(np.arange(len(lives.age)), lives.count.astype(np.intp))
    return replace(lives.take(rows), count=np.ones(len(rows)))


def _gathered(lives: Lives, estimate: Estimate) -> Floats:
    gathered = estimate.cumulative(lives.age) - estimate.cumulative(lives.entry)
    if math.isinf(lives.trimmed_at):
        return gathered
    share = np.expm1(-gathered) / np.expm1(-estimate.cumulative(lives.trimmed_at))
    return np.asarray(-np.log1p(-share.clip(0, 1 - 1e-12)))


def _age_at(lives: Lives, estimate: Estimate, gathered: Floats) -> Floats:
    if math.isfinite(lives.trimmed_at):
        gathered = -np.log1p(-np.expm1(-gathered) * np.expm1(-estimate.cumulative(lives.trimmed_at)))
    ages = estimate.scale * (estimate.cumulative(lives.entry) + gathered) ** (1 / estimate.shape)
    return np.maximum(ages, np.maximum(lives.entry, 1e-100))


def _distance(gathered: Floats, failed: Bools) -> float:
    order = np.argsort(gathered)
    hits = failed[order]
    surviving = np.cumprod(1 - hits / np.arange(len(order), 0, -1))
    fitted = np.exp(-gathered[order])
    gaps = np.maximum(fitted - surviving, np.append(1, surviving[:-1]) - fitted) * hits
    # Under censoring the estimate's last steps rest on a few units, and their noise would drown all else.
    return float(gaps[: len(gaps) if hits.all() else math.ceil(len(gaps) * _TRUSTED)].max())


def _censoring(gathered: Floats, failed: Bools, rng: np.random.Generator) -> Callable[[], Floats]:
    """Draws when each unit would have been censored: as it was, or for a failed one, as those that outlasted it."""
    order = np.argsort(gathered)
    uncensored = np.cumprod(1 - ~failed[order] / np.arange(len(order), 0, -1))
    ends = np.append(gathered[order], np.inf)
    own = uncensored[np.argsort(order)]
    return lambda: np.where(failed, ends[np.searchsorted(-uncensored, -own * rng.random(len(own)))], gathered)
