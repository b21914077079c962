"""Lives joined with what was known before them: a mean life that is worth some failures, and a likely shape.

With a shape β and a mean life m, the prior adds k·(ln θ − θ) to the log-likelihood, where θ = (mtbf / m)^β. That is
what k failures at the stated MTBF would add. For a constant rate it is the gamma prior, and the estimate is the
posterior mean. The log of the shape has a normal prior. Neither term grows with the data, so both fade.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from maintplan.models.curves import Floats
from maintplan.models.evidence import bounded_exp, cannot_fit
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import SHAPES, WeibullEstimate, log_likelihood, maximise
from maintplan.models.lives.summary import LifeFit, summarise_rate, summarise_weibull


@dataclass(frozen=True)
class Prior:
    """What is believed of a life before its data."""

    mtbf: float | None = None
    failures: float = 0.0  # that the MTBF is worth
    shape: float | None = None
    shape_spread: float = 0.0  # the standard deviation of the shape's logarithm; 0 holds the shape fixed

    def note(self, failures: float) -> str:
        """What a reader of the fit must know of its prior."""
        said = []
        if self.mtbf:
            weight = self.failures / (self.failures + failures)
            said.append(
                f"an MTBF of {self.mtbf:,.6g}, worth {self.failures:g} failures and {weight:.0%} of the evidence"
            )
        if self.shape and self.shape_spread:
            low, high = self.shape * np.exp(np.array([-1.96, 1.96]) * self.shape_spread)
            said.append(f"a shape of {self.shape:.3g}, likely within {low:.3g} to {high:.3g}")
        return f"The fit has a prior: {'; and '.join(said)}."


def rate_with_prior(lives: Lives, prior: Prior) -> LifeFit:
    """The constant rate, with the interval of its gamma posterior."""
    assert prior.mtbf is not None
    events = prior.failures + lives.failures
    exposure = prior.failures * prior.mtbf + lives.exposure
    low, high = (special.gammaincinv(events, [0.025, 0.975]) / exposure).tolist()
    return summarise_rate(events, exposure, log_likelihood(lives, math.log(exposure / events), 0), (low, high))


def weibull_with_prior(name: str, lives: Lives, prior: Prior) -> tuple[LifeFit, WeibullEstimate]:
    """The Weibull or power law at the peak of the posterior, with the covariance of its curvature there.

    Raises:
        InputError: If the data and the prior together do not settle it.
    """
    fixed = math.log(prior.shape) if prior.shape and not prior.shape_spread else None

    def height(at: Floats) -> float:
        log_shape = float(at[1]) if fixed is None else fixed
        shape = bounded_exp(log_shape)
        if not SHAPES[0] < shape < SHAPES[1]:
            return -math.inf
        total = log_likelihood(lives, float(at[0]), log_shape)
        if prior.mtbf:
            log_theta = shape * (math.log(prior.mtbf) - math.lgamma(1 + 1 / shape) - float(at[0]))
            total += prior.failures * (log_theta - bounded_exp(log_theta))
        if prior.shape and fixed is None:
            total -= ((log_shape - math.log(prior.shape)) / prior.shape_spread) ** 2 / 2
        return total

    if not (prior.shape or lives.failures >= 2):
        raise cannot_fit("a shape needs two failures, or a prior on the shape")
    shape = prior.shape or 1.0
    reference = prior.mtbf or float(lives.age.max())
    gathered = float(lives.count @ ((lives.age / reference) ** shape - (lives.entry / reference) ** shape))
    log_scale = math.log(reference) + math.log((gathered + prior.failures) / (lives.failures + prior.failures)) / shape
    start = np.array([log_scale, math.log(shape)] if fixed is None else [log_scale])
    best, found, _ = maximise(height, start)
    covariance = np.zeros((2, 2))
    covariance[: len(best), : len(best)] = found
    log_shape = float(best[1]) if fixed is None else fixed
    peak = log_likelihood(lives, float(best[0]), log_shape)
    estimate = WeibullEstimate(math.exp(log_shape), math.exp(best[0]), covariance, peak)
    return summarise_weibull(name, estimate, None if prior.shape else lives), estimate
