"""A host program's own intensity function, turned into a curve that solvers can share between processes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maintplan.models.curves import Curve, Exponential, Floats
from maintplan.reading.fields import LARGEST

_EVEN_STEPS = 4096
_TAIL = 100  # the end-of-horizon value looks for the best interval past the ages that the plan can reach


@dataclass(frozen=True, eq=False)
class TabulatedCurve:
    """H at the knots, linear between them and at the last rate beyond."""

    knots: Floats
    values: Floats

    @property
    def ages(self) -> bool:
        return True

    def cumulative(self, age: ArrayLike) -> Floats:
        ages = np.asarray(age, dtype=np.float64)
        last_rate = (self.values[-1] - self.values[-2]) / (self.knots[-1] - self.knots[-2])
        return np.asarray(np.interp(ages, self.knots, self.values) + last_rate * np.maximum(ages - self.knots[-1], 0))


def tabulate(intensity: Callable[[float], float], reach: float) -> Curve:
    """Integrate a failure rate over age.

    Args:
        intensity: From an age to the failures per unit of age.
        reach: The greatest age that the part can come to.

    Returns:
        The cumulative intensity.

    Raises:
        ValueError: If the function fails, or gives no failure rate, at an age up to `reach`.
    """
    reach = max(reach, 1.0)
    even = np.linspace(0, reach, _EVEN_STEPS + 1)
    # Steps shrink towards age 0, where the rate of early failures has no bound.
    head = np.geomspace(even[32] * 1e-24, even[32], 400)[:-1]
    knots = np.concatenate(([0.0], head, even[32:], np.geomspace(reach, _TAIL * reach, 1000)[1:]))
    rates = []
    for start, end in zip(knots[:-1].tolist(), knots[1:].tolist(), strict=True):
        middle = (start + end) / 2
        offset = (end - start) / math.sqrt(12)  # two-point Gauss rule
        try:
            rates.append((_rate(intensity, middle - offset) + _rate(intensity, middle + offset)) / 2)
        except ValueError:
            if start < reach:
                raise
            break
    if min(rates) == max(rates):
        return Exponential(rates[0])
    knots = knots[: len(rates) + 1]
    return TabulatedCurve(knots, np.concatenate(([0.0], np.cumsum(np.diff(knots) * rates))))


def _rate(intensity: Callable[[float], float], age: float) -> float:
    try:
        rate = float(intensity(age))
    except Exception as error:
        raise ValueError(f"at age {age:g} the function raised {error!r}") from error
    if not 0 <= rate * age <= LARGEST:
        raise ValueError(f"at age {age:g} the function gave {rate:g}, which is not a usable failure rate")
    return rate
