"""Small pieces that every fit shares: intervals, tests, and the refusal to fit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.models.errors import Fault, InputError

Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]
Interval = tuple[float, float]  # 95%, everywhere

Z95 = 1.959963984540054
SIGNIFICANT = 0.05
NOT_IN_JSON: dict[str, Any] = {"json": False}  # a dataclass field's metadata


@dataclass(frozen=True)
class Significance:
    """The result of a statistical test."""

    statistic: float
    p_value: float


def cannot_fit(cause: str, mend: str = "") -> InputError:
    """The caller adds the place, since a model does not know where its data came from."""
    return InputError(Fault("", cause, mend))


def bounded_exp(value: float) -> float:
    """Thin data give interval ends that would overflow."""
    return math.exp(min(max(value, -600), 600))


def two_sided(z: float) -> Significance:
    """The two-sided test of a statistic that is standard normal if there is no effect."""
    return Significance(z, math.erfc(abs(z) / math.sqrt(2)))


def round_number(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return min((1, 2, 5, 10), key=lambda step: abs(math.log(step * power / value))) * power


def evenly_picked(size: int, most: int) -> Ints:
    """At most `most` indices, spread evenly, with the first and the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.intp)
