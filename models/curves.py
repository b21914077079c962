"""Failure intensities, as the cumulative intensity H(age) that the planner consumes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

B10 = -math.log(0.9)  # the cumulative intensity by which a tenth of all parts have failed
ALL_FAILED = 40.0  # a cumulative intensity that no part outlives, to the precision of a float
_GREATEST = 1e100  # where a formula's cumulative intensity is held, so that sums and products of it stay finite
_MOST_PREDICTED = 1e9  # failures; close quantiles give a curve so steep that it would swamp a solver's arithmetic


class Curve(Protocol):
    """A cumulative intensity: H(0) = 0, finite, never falling. Hashable and picklable, so it can be shared."""

    @property
    def ages(self) -> bool:
        """Whether the rate changes with age."""

    def cumulative(self, age: ArrayLike) -> Floats:
        """H at each age."""

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class Exponential:
    """H = rate × age."""

    rate: float

    @property
    def ages(self) -> bool:
        return False

    def cumulative(self, age: ArrayLike) -> Floats:
        return self.rate * np.asarray(age, dtype=np.float64)


@dataclass(frozen=True)
class Weibull:
    """H = (age / scale) ^ shape: the Weibull life and the power-law process."""

    shape: float
    scale: float

    @property
    def ages(self) -> bool:
        return self.shape != 1

    def cumulative(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.minimum((np.asarray(age, dtype=np.float64) / self.scale) ** self.shape, _GREATEST))


@dataclass(frozen=True)
class Lognormal:
    """The log of the life is normal, with mean `mu` and deviation `sigma`. The rate rises to a peak, then falls."""

    mu: float
    sigma: float

    @property
    def ages(self) -> bool:
        return True

    def cumulative(self, age: ArrayLike) -> Floats:
        from scipy.special import log_ndtr  # most plans never need SciPy's special functions

        with np.errstate(divide="ignore"):
            log_age = np.log(np.maximum(np.asarray(age, dtype=np.float64), 0))
        return np.asarray(0.0 - log_ndtr((self.mu - log_age) / self.sigma))


@dataclass(frozen=True)
class Gamma:
    """A gamma life, of mean shape × scale. With age the rate tends to 1 / scale."""

    shape: float
    scale: float

    @property
    def ages(self) -> bool:
        return self.shape != 1

    def cumulative(self, age: ArrayLike) -> Floats:
        from scipy.special import gammainc, gammaincc

        x = np.maximum(np.asarray(age, dtype=np.float64), 0) / self.scale
        surviving = gammaincc(self.shape, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            # Where the chance of surviving underflows, the first term of its continued fraction takes over.
            far = x - self.shape * np.log(x) + np.log(x + 1 - self.shape) + math.lgamma(self.shape)
            near = np.where(surviving > 0.5, -np.log1p(-gammainc(self.shape, x)), -np.log(surviving))
        return np.asarray(np.where(surviving > 1e-290, near, far))


@dataclass(frozen=True)
class Competing:
    """Independent failure modes, of which the first to strike ends the life. Their intensities add up."""

    modes: tuple[Curve, ...]

    @property
    def ages(self) -> bool:
        return any(mode.ages for mode in self.modes)

    def cumulative(self, age: ArrayLike) -> Floats:
        return np.asarray(sum(mode.cumulative(age) for mode in self.modes))


@dataclass(frozen=True)
class Steps:
    """A stepwise intensity: `rate[i]` holds from `from_age[i]` on. The first age is 0."""

    from_age: tuple[float, ...]
    rate: tuple[float, ...]

    @property
    def ages(self) -> bool:
        return len(set(self.rate)) > 1

    def cumulative(self, age: ArrayLike) -> Floats:
        ages = np.asarray(age, dtype=np.float64)
        starts = np.array(self.from_age)
        rates = np.array(self.rate)
        before = np.concatenate(([0.0], np.cumsum(np.diff(starts) * rates[:-1])))
        step = np.maximum(np.searchsorted(starts, ages, side="right") - 1, 0)
        return np.asarray(before[step] + rates[step] * (ages - starts[step]))


@dataclass(frozen=True)
class Quantiles:
    """A predicted remaining life: H = −ln(1 − q) at each quantile, and ln H is linear in ln t between and beyond them.

    There are two or more `lives`, above zero and rising, each with its chance of failure in `levels`. The part has
    already survived `elapsed` of them, and the curve's age counts from there.
    """

    levels: tuple[float, ...]
    lives: tuple[float, ...]
    elapsed: float = 0.0

    @property
    def ages(self) -> bool:
        return True

    def cumulative(self, age: ArrayLike) -> Floats:
        ages = np.maximum(np.asarray(age, dtype=np.float64), 0)
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            logs = self._log_cumulative(ages + self.elapsed)
            if self.elapsed:  # the difference is taken in logarithms, since both its ends may overflow
                logs = logs + np.log(-np.expm1(np.minimum(self._log_cumulative(np.asarray(self.elapsed)) - logs, 0)))
            return np.asarray(np.minimum(np.exp(logs), _MOST_PREDICTED))

    def _log_cumulative(self, lives: Floats) -> Floats:
        knots = np.log(self.lives)
        heights = np.log(-np.log1p(-np.array(self.levels)))
        logs = np.log(lives)
        first, last = (np.diff(heights) / np.diff(knots))[[0, -1]]
        beyond = first * np.minimum(logs - knots[0], 0) + last * np.maximum(logs - knots[-1], 0)
        return np.asarray(np.interp(logs, knots, heights) + beyond)


@dataclass(frozen=True)
class Formula:
    """H = function(ages, *parameters), for a rate that changes with age and needs no class of its own.

    The function takes an array, and may overflow at great ages. It stands at the top of a module, so that the
    solvers' processes can import it.
    """

    function: Callable[..., Floats]
    parameters: tuple[float, ...]

    @property
    def ages(self) -> bool:
        return True

    def cumulative(self, age: ArrayLike) -> Floats:
        ages = np.maximum(np.asarray(age, dtype=np.float64), 0)
        with np.errstate(over="ignore", divide="ignore"):
            return np.asarray(np.minimum(self.function(ages, *self.parameters), _GREATEST))


def age_at(curve: Curve, cumulative: float) -> float:
    """Invert a curve by bisecting the logarithm of the age.

    Args:
        curve: The cumulative intensity H.
        cumulative: A value of H above zero.

    Returns:
        The age at which H reaches that value, held within 1e-100 to 1e100.
    """
    low = -100.0
    high = 100.0
    with np.errstate(over="ignore"):
        for _ in range(50):
            middle = (low + high) / 2
            if curve.cumulative(10**middle) < cumulative:
                low = middle
            else:
                high = middle
    return float(10**high)


def mean_life(curve: Curve, up_to: float = math.inf) -> float:
    """Integrate the chance of surviving, R = exp(-H).

    Args:
        curve: The cumulative intensity H.
        up_to: The age at which a part that has not failed is taken out.

    Returns:
        The mean time until a failure or that age.
    """
    last = min(up_to, age_at(curve, ALL_FAILED))
    first = min(last / 2, max(age_at(curve, 1e-9), last * 1e-30))
    ages = np.geomspace(first, last, 4001)
    return first + float(np.trapezoid(ages * np.exp(-curve.cumulative(ages)), np.log(ages)))
