"""Maximum likelihood for gamma lives: those that end after some number of shocks, each at a constant rate."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintplan.models.curves import Floats, Gamma
from maintplan.models.evidence import bounded_exp, cannot_fit
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import maximise

_SHAPES = (0.02, 1e4)


@dataclass(frozen=True, eq=False)
class GammaEstimate:
    """A gamma life. Its mean is shape × scale, and its coefficient of variation is 1 / √shape."""

    shape: float
    scale: float
    covariance: Floats  # of the logarithms of the mean and of the coefficient of variation
    log_likelihood: float

    def cumulative(self, age: ArrayLike) -> Floats:
        """H at each age."""
        return Gamma(self.shape, self.scale).cumulative(age)

    def age_at(self, cumulative: Floats) -> Floats:
        """The age at which H reaches each value."""
        return np.asarray(self.scale * special.gammainccinv(self.shape, np.exp(-np.minimum(cumulative, 700))))


def fit_gamma(lives: Lives) -> GammaEstimate:
    """Fit a gamma life to lives of known ages, which may be censored, truncated or found failed at inspections.

    Raises:
        InputError: If the failures are too few or too alike to give a shape.
    """
    if lives.failures < 2:
        raise cannot_fit("a shape needs at least two failures")
    found = lives.found_later
    seen = lives.failed & ~found
    last_good = np.where(found, lives.age if lives.last_good is None else lives.last_good, lives.age)
    log_ages = np.log(lives.age[seen])
    late = lives.entry > 0

    def height(at: Floats) -> float:
        shape = bounded_exp(-2 * at[1])
        scale = bounded_exp(at[0] + 2 * at[1])
        life = Gamma(shape, scale)
        with np.errstate(all="ignore"):
            terms = np.empty(len(lives.age))
            terms[seen] = shape * (log_ages - math.log(scale)) - log_ages - lives.age[seen] / scale - math.lgamma(shape)
            terms[~seen] = -life.cumulative(last_good[~seen])
            terms[found] += np.log(-np.expm1(-terms[found] - life.cumulative(lives.age[found])))
            terms[late] += life.cumulative(lives.entry[late])
            total = float(lives.count @ terms)
        return total if math.isfinite(total) else -math.inf

    start = np.array([math.log(float(lives.count @ lives.age) / lives.failures), -0.3])
    (log_mean, log_variation), covariance, peak = maximise(height, start)
    shape = bounded_exp(-2 * log_variation)
    if not _SHAPES[0] < shape < _SHAPES[1]:
        raise cannot_fit("the failures are too few or too alike to give a shape")
    return GammaEstimate(shape, math.exp(log_mean) / shape, covariance, peak)
