"""Maximum likelihood for exponential and Weibull lives.

The power-law process has the likelihood of Weibull lives that each enter at the failure before, so it is fitted here
too.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintplan.models.curves import Floats
from maintplan.models.evidence import cannot_fit
from maintplan.models.lives.data import Lives

SHAPES = (0.02, 200.0)  # the least and the greatest that a fit may give


@dataclass(frozen=True, eq=False)
class WeibullEstimate:
    """H = (age / scale) ^ shape. An exponential has shape 1, with no variance."""

    shape: float
    scale: float
    covariance: Floats  # of (log scale, log shape)
    log_likelihood: float

    def cumulative(self, age: ArrayLike) -> Floats:
        """H at each age."""
        with np.errstate(over="ignore"):
            return (np.asarray(age, dtype=np.float64) / self.scale) ** self.shape

    def age_at(self, cumulative: Floats) -> Floats:
        """The age at which H reaches each value."""
        return self.scale * cumulative ** (1 / self.shape)


def fit_exponential(lives: Lives) -> WeibullEstimate:
    """Fit a constant rate.

    Args:
        lives: Lives whose failures were seen as they happened.

    Returns:
        The estimate, as a Weibull of shape 1.

    Raises:
        InputError: If no unit failed, or none was watched for any time.
    """
    failures = lives.failures
    exposure = lives.exposure
    if failures == 0 or exposure <= 0:
        raise cannot_fit("no unit failed" if exposure > 0 else "the exposure is zero")
    scale = exposure / failures
    if math.isinf(lives.trimmed_at):
        return WeibullEstimate(1.0, scale, np.diag([1 / failures, 0]), -failures * (math.log(scale) + 1))
    best, covariance, height = maximise(lambda at: log_likelihood(lives, at[0], 0.0), np.log([scale]))
    return WeibullEstimate(1.0, math.exp(best[0]), np.diag([covariance[0, 0], 0]), height)


def fit_weibull(lives: Lives) -> WeibullEstimate:
    """Fit a Weibull's shape and scale.

    Args:
        lives: Lives whose failures were seen as they happened. They may be censored, truncated or trimmed.

    Returns:
        The estimate.

    Raises:
        InputError: If the failures are too few or too alike to give a shape.
    """
    if lives.failures < 2:
        raise cannot_fit("a shape needs at least two failures")
    if lives.exposure <= 0:
        raise cannot_fit("the exposure is zero")
    plain = _fit_plain_weibull(lives)
    if lives.known.all() and math.isinf(lives.trimmed_at):
        return plain
    start = np.log([plain.scale, plain.shape])
    best, covariance, height = maximise(lambda at: log_likelihood(lives, at[0], at[1]), start)
    if not math.log(SHAPES[0]) < best[1] < math.log(SHAPES[1]):
        raise cannot_fit("the gaps between failures are too few or too alike to give a shape")
    return WeibullEstimate(math.exp(best[1]), math.exp(best[0]), covariance, height)


def log_likelihood(lives: Lives, log_scale: float, log_shape: float) -> float:
    """The log-likelihood of the lives under a Weibull, or minus infinity where it cannot be computed."""
    with np.errstate(all="ignore"):
        shape = np.exp(log_shape)
        log_age = np.log(lives.age)
        gathered = np.exp(shape * (log_age - log_scale))
        log_rate = log_shape + shape * (log_age - log_scale) - log_age
        terms = lives.failed * log_rate - gathered + (lives.entry / np.exp(log_scale)) ** shape
        if math.isfinite(lives.trimmed_at):  # every life is known to be no longer than this
            limit = (lives.trimmed_at / np.exp(log_scale)) ** shape
            terms += np.where(lives.failed, 0, np.log(-np.expm1(gathered - limit))) - np.log(-np.expm1(-limit))
        if not lives.known.all():  # the life left to a part met at a random moment has the density R / mean
            first = ~lives.known
            log_mean = log_scale + special.gammaln(1 + 1 / shape)
            survived = np.log(special.gammaincc(1 / shape, gathered[first]))
            terms[first] = np.where(lives.failed[first], -gathered[first] - log_mean, survived)
        total = float(lives.count @ terms)
    return total if math.isfinite(total) else -math.inf


def _fit_plain_weibull(lives: Lives) -> WeibullEstimate:
    """Newton's method on the shape's profile likelihood, which is concave. Ages are scaled to at most 1."""
    oldest = float(lives.age.max())
    failures = lives.failures
    late = lives.entry > 0
    logs = np.log(np.concatenate((lives.age, lives.entry[late])) / oldest)
    signed = np.concatenate((lives.count, -lives.count[late]))
    powers = np.stack((signed, signed * logs, signed * logs**2))
    mean_log = float((lives.count * lives.failed) @ logs[: len(lives.age)]) / failures

    low, high = SHAPES
    shape = 1.0
    for _ in range(100):
        total, first, second = (powers @ np.exp(shape * logs)).tolist()
        if total <= 0:
            break
        centre = first / total
        slope = 1 / shape + mean_log - centre
        bend = 1 / shape**2 + second / total - centre**2
        if bend > 0 and abs(slope) < 1e-11 * shape * bend:
            offset = math.log(total / failures) / shape  # of the scale from the oldest age, in logs
            if abs(offset) > 200:
                break
            pivot = centre - offset
            shape_variance = 1 / (failures * shape**2 * bend)
            both = pivot * shape_variance
            covariance = np.array([[1 / (failures * shape**2) + pivot * both, both], [both, shape_variance]])
            height = failures * (math.log(shape / oldest) + shape * (mean_log - offset) - mean_log - 1)
            return WeibullEstimate(shape, oldest * math.exp(offset), covariance, height)
        if slope > 0:
            low = shape
        else:
            high = shape
        proposal = shape + slope / bend if bend > 0 else low
        shape = proposal if low < proposal < high else math.sqrt(low * high)
    if shape > 1:
        raise cannot_fit("the failures all came at or near one age, the greatest seen, so the shape has no bound")
    raise cannot_fit("the failures came too soon after entry to give a shape")


def maximise(height: Callable[[Floats], float], start: Floats) -> tuple[Floats, Floats, float]:
    """Newton's method with differences, which also gives the covariance: (best point, covariance, its height)."""
    at = start
    here = height(start)
    delta = 1e-4
    steps = np.eye(len(start)) * delta
    for _ in range(60):
        up, down = (np.array([height(at + sign * step) for step in steps]) for sign in (1, -1))
        corners = height(at + delta) + height(at - delta)
        if not np.isfinite([here, corners, *up, *down]).all():
            break
        bends = 2 * here - up - down
        information = np.diag(bends) / delta**2
        if len(at) == 2:
            information[0, 1] = information[1, 0] = (2 * here - corners - bends.sum()) / (2 * delta**2)
        sizes, axes = np.linalg.eigh(information)
        move = axes @ ((axes.T @ (up - down)) / (2 * delta) / np.abs(sizes).clip(1e-9))
        if np.abs(move).max() < 1e-5:
            if sizes.min() < 1e-3:
                break
            return at + move, np.linalg.inv(information), height(at + move)
        move /= max(1, np.abs(move).max())
        while (there := height(at + move)) < here and np.abs(move).max() > 1e-9:
            move /= 2
        at = at + move
        here = there
    raise cannot_fit("the likelihood has no clear peak: the failures are too few or too alike")
