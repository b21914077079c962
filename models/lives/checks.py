"""How well a life model fits: a bootstrapped Kolmogorov–Smirnov test."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from maintplan.models.curves import Floats
from maintplan.models.errors import InputError
from maintplan.models.evidence import Bools, Significance
from maintplan.models.lives.data import Lives
from maintplan.models.lives.regression import Estimate

_MOST_TESTED = 5000  # lives; a larger sample rejects every model, and only takes longer
_TRUSTED = 0.9  # the share of censored lives, youngest first, on which the distance is measured


def ks_test(lives: Lives, fit: Callable[[Lives], Estimate], rng: np.random.Generator, runs: int) -> Significance | None:
    """Test a model, with a p-value from refitting simulated samples.

    Lives are compared as the intensity that each gathered, which is a censored unit exponential if the model holds.
    The simulation stops once a tenth of `runs` were as far off as the data (Besag and Clifford's rule).

    Args:
        lives: The sample.
        fit: Fits the model to a sample.
        rng: Draws the simulated samples.
        runs: How many to draw. With 0, the p-value is the textbook's, which is too kind to a fitted model.

    Returns:
        The distance and its p-value. None with under three failures, or where inspections found them.
    """
    if lives.found_later.any():
        return None
    lives = replace(lives, last_good=None)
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
    tried = 0
    as_far = 0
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
    ages = estimate.age_at(estimate.cumulative(lives.entry) + gathered)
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
