"""A simulated figure's mean and percentiles, each with its standard error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats

PERCENTILES = (5, 25, 50, 75, 95, 99)
_Z = 1.96


@dataclass(frozen=True)
class Spread:
    mean: float
    standard_error: float  # of the mean
    standard_deviation: float
    percentiles: dict[int, float]
    percentile_errors: dict[int, float]


def spread_of(values: Floats, groups: NDArray[np.int64]) -> Spread:
    """Runs of one group share a draw of the parameters, so only the groups are independent of each other."""
    if values.min() == values.max():
        return Spread(float(values[0]), 0.0, 0.0, *(dict.fromkeys(PERCENTILES, float(v)) for v in (values[0], 0)))
    ordered = np.sort(values)
    percentiles = {}
    errors = {}

    def at(share: float) -> float:
        return float(ordered[min(max(math.ceil(share * len(ordered) - 1e-9) - 1, 0), len(ordered) - 1)])

    for percent in PERCENTILES:
        share = percent / 100
        percentiles[percent] = at(share)
        # Woodruff's method: the error of the share of runs below the percentile, read back through the distribution.
        margin = _Z * _error_of_mean((values <= at(share)).astype(np.float64), groups)
        errors[percent] = (at(share + margin) - at(share - margin)) / (2 * _Z)
    return Spread(
        mean=float(values.mean()),
        standard_error=_error_of_mean(values, groups),
        standard_deviation=float(values.std(ddof=1)),
        percentiles=percentiles,
        percentile_errors=errors,
    )


def _error_of_mean(values: Floats, groups: NDArray[np.int64]) -> float:
    totals = np.bincount(groups, values - values.mean())
    return math.sqrt(len(totals) / (len(totals) - 1) * float(totals @ totals)) / len(values)
