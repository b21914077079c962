"""Failure intensities, as the cumulative intensity H(age) that the planner consumes."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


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
        return (np.asarray(age, dtype=np.float64) / self.scale) ** self.shape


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
