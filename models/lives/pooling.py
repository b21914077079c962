"""Thin components borrow strength from the others of their group.

The rates of a group are taken as draws from one gamma distribution, fitted to the group (empirical Bayes). A thin
component's rate is its mean under that distribution, given its own failures. Where the group clearly shares a shape
other than 1, the thin component takes that too.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from maintplan.models.curves import Floats
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import WeibullEstimate, log_likelihood
from maintplan.models.lives.summary import LifeFit, outlook, summarise_rate, summarise_weibull
from maintplan.models.verdict import FEWEST_FOR_RANDOM

_LOG_SHAPES = np.arange(-30, 51) * 0.05
_CLEAR_GAIN = 5.0  # in log-likelihood over a constant rate, before a group's shape is lent


@dataclass(frozen=True)
class _Group:
    """Failures = rate × (age / reference) ^ power, where the rate is gamma: worth `events` over `exposure`."""

    shape: float
    shape_variance: float  # of its logarithm
    power: float  # the shape; or 1 where some ages are unknown, and failures are counted against time
    reference: float
    events: float
    exposure: float


def can_pool(lives: Lives) -> bool:
    """Whether these lives are plain enough to lend or borrow: one mode, no covariates, and each failure seen."""
    modes = 1 if lives.modes is None else len(np.unique(lives.modes[lives.failed]))
    return modes <= 1 and not lives.covariates and not lives.found_later.any()


def pool(
    analyses: Mapping[str, LifeAnalysis],
    lives: Mapping[str, Lives],
    group_of: Mapping[str, str],
    model: str | None = None,
    within: Sequence[float] | None = None,
) -> dict[str, LifeAnalysis]:
    """Give each thin component a model that borrows from its group.

    Args:
        analyses: The components that may borrow.
        lives: The lives of every component that lends, the borrowers among them.
        group_of: The name of each component's group. One that has none neither lends nor borrows.
        model: The model that the user asked for, if any.
        within: The times at which to give the chance of a failure.

    Returns:
        The same analyses, with a borrowed model in place of each thin component's own.
    """
    members = defaultdict(list)
    for name in lives:
        if name in group_of:
            members[group_of[name]].append(lives[name])
    usable = {
        label
        for label, group in members.items()
        if len(group) > 1 and sum(each.failures for each in group) >= FEWEST_FOR_RANDOM
    }
    groups: dict[str, _Group] = {}
    pooled = dict(analyses)
    for name, own in analyses.items():
        label = group_of.get(name, "")
        if label in usable and own.verdict == "too little data" and own.failures < FEWEST_FOR_RANDOM:
            if label not in groups:
                groups[label] = _fit_group(members[label], model)
            best = _borrow(groups[label], lives[name], "weibull" if own.renews else "power-law")
            pooled[name] = replace(own, best=best, borrowed_from=label, outlook=outlook(best, within), notes=())
    return pooled


def _fit_group(group: Sequence[Lives], model: str | None) -> _Group:
    reference = max(float(lives.age.max()) for lives in group)
    aged = sum(lives.take(lives.known).failures for lives in group) * 2 >= sum(lives.failures for lives in group)
    shape = 1.0
    variance = 0.0
    if aged and model != "exponential":
        shape, variance = _common_shape(group, insist=model is not None)
    power = shape if all(lives.known.all() for lives in group) else 1.0
    failures = np.array([lives.failures for lives in group])
    exposures = np.array([_exposure(lives, power, reference) for lives in group]).clip(1e-200)

    def misfit(logs: Floats) -> float:  # of the negative binomial that the gamma makes of the counts
        events = math.exp(logs[0])
        expected = math.exp(logs[1]) * exposures
        ways = special.gammaln(failures + events) - special.gammaln(events)
        none = -events * np.log1p(expected / events)
        heights = ways + none - failures * np.log1p(events / expected)
        # A log lists only the components that have failed, which would make the rest look like them.
        return -float((heights - np.log(-np.expm1(none)) if failures.all() else heights).sum())

    level = math.log(failures.sum() / exposures.sum())
    # A few components cannot show that they are all alike, so the group is worth at most a failure for each.
    bounds = [(-3, math.log(min(failures.sum(), len(group)))), (level - 30, level + 30)]
    events, rate = np.exp(optimize.minimize(misfit, [0.0, level], method="L-BFGS-B", bounds=bounds).x).tolist()
    return _Group(
        shape=shape, shape_variance=variance, power=power, reference=reference, events=events, exposure=events / rate
    )


def _common_shape(group: Sequence[Lives], *, insist: bool) -> tuple[float, float]:
    """The shape that fits the group best when each component has its own scale, and its log's variance."""
    shapes = np.exp(_LOG_SHAPES)
    heights = np.zeros(len(_LOG_SHAPES))
    rng = np.random.default_rng(0)
    for whole in group:
        lives = whole.take(whole.known).unrounded(rng)
        failures = lives.failures
        if failures == 0 or lives.exposure <= 0 or math.isfinite(lives.trimmed_at):
            continue
        age = lives.age / lives.age.max()
        entry = lives.entry / lives.age.max()
        gathered = ((age ** shapes[:, None] - entry ** shapes[:, None]) @ lives.count).clip(1e-300)
        # Fitting a scale to each few failures would inflate the shape; giving up one failure apiece undoes that.
        informative = failures - failures / lives.count.sum()
        own = informative * _LOG_SHAPES + shapes * ((lives.count * lives.failed) @ np.log(age))
        heights += min(1, FEWEST_FOR_RANDOM / failures) * (own - failures * np.log(gathered))  # none may dominate
    top = int(heights.argmax())
    if top in (0, len(heights) - 1) or (not insist and heights[top] - np.interp(1, shapes, heights) < _CLEAR_GAIN):
        return 1.0, 0.0
    bend = (2 * heights[top] - heights[top - 1] - heights[top + 1]) / 0.05**2
    return float(shapes[top]), 1 / max(float(bend), 1)


def _exposure(lives: Lives, shape: float, reference: float) -> float:
    return float(lives.count @ ((lives.age / reference) ** shape - (lives.entry / reference) ** shape))


def _borrow(group: _Group, lives: Lives, shaped: str) -> LifeFit:
    events = group.events + lives.failures
    exposure = group.exposure + _exposure(lives, group.power, group.reference)
    scale = group.reference * (exposure / events) ** (1 / group.power)
    if group.shape == 1:
        low, high = (special.gammaincinv(events, [0.025, 0.975]) / (events * scale)).tolist()
        return summarise_rate(events, events * scale, log_likelihood(lives, math.log(scale), 0), (low, high))
    if group.power != group.shape:
        scale /= math.gamma(1 + 1 / group.shape)  # what was pooled is the mean life
    covariance = np.diag([1 / (events * group.power**2), group.shape_variance])
    height = log_likelihood(lives, math.log(scale), math.log(group.shape))
    return summarise_weibull(shaped, WeibullEstimate(group.shape, scale, covariance, height), lives)
