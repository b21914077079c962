"""The two forecasts that ARIMA must beat: the mean and the straight line.

A period's rate is the less certain the less was flown in it, so each period has a weight: its exposure over the usual
one. The errors are those of a next period of usual exposure.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from maintplan.models.curves import Floats


class Ahead(NamedTuple):
    """The forecast of each next period."""

    values: Floats
    errors: Floats  # standard errors
    width: float  # how many of those make a 95% margin


def pooled(rates: Floats, weights: Floats) -> tuple[float, float]:
    """All failures over all exposure, and the deviation from that of a period of weight 1."""
    mean = float(weights @ rates / weights.sum())
    return mean, math.sqrt(weights @ (rates - mean) ** 2 / (len(rates) - 1))


def by_mean(rates: Floats, weights: Floats, ahead: int) -> Ahead:
    """Forecast `ahead` periods by the pooled rate."""
    mean, deviation = pooled(rates, weights)
    error = deviation * math.sqrt(1 + 1 / weights.sum())
    return Ahead(np.full(ahead, mean), np.full(ahead, error), float(special.stdtrit(len(rates) - 1, 0.975)))


def by_line(rates: Floats, weights: Floats, ahead: int) -> Ahead:
    """Forecast `ahead` periods by the line of weighted least squares."""
    count = len(rates)
    centre = weights @ np.arange(count) / weights.sum()
    past, future = np.split(np.arange(count + ahead) - centre, [count])
    mean, _ = pooled(rates, weights)
    spread = weights @ past**2
    slope = (weights * past) @ rates / spread
    variance = weights @ (rates - mean - slope * past) ** 2 / (count - 2)
    errors = np.sqrt(variance * (1 + 1 / weights.sum() + future**2 / spread))
    return Ahead(mean + slope * future, errors, float(special.stdtrit(count - 2, 0.975)))
