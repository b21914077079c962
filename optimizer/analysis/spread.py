"""A simulated figure's mean and percentiles, each with its standard error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats

PERCENTILES = (5, 25, 50, 75, 95, 99)
_Z_95 = 1.96


@dataclass(frozen=True)
class Spread:
    """How a figure varies over the runs."""

    mean: float
    standard_error: float  # of the mean
    standard_deviation: float
    percentiles: dict[int, float]
    percentile_errors: dict[int, float]


def spread_of(values: Floats, groups: NDArray[np.int64]) -> Spread:
    """Describe a figure's runs.

    Args:
        values: The figure in each run.
        groups: Each run's draw of the parameters. Only the groups are independent of each other.

    Returns:
        The mean and the percentiles, with their standard errors.
    """
    if values.min() == values.max():
        only = float(values[0])
        return Spread(
            mean=only,
            standard_error=0.0,
            standard_deviation=0.0,
            percentiles=dict.fromkeys(PERCENTILES, only),
            percentile_errors=dict.fromkeys(PERCENTILES, 0.0),
        )
    ordered = np.sort(values)
    percentiles = {}
    errors = {}
    for percent in PERCENTILES:
        share = percent / 100
        percentiles[percent] = _quantile(ordered, share)
        # Woodruff's method: the error of the share of runs below the percentile, read back through the distribution.
        margin = _Z_95 * _error_of_mean((values <= percentiles[percent]).astype(np.float64), groups)
        errors[percent] = (_quantile(ordered, share + margin) - _quantile(ordered, share - margin)) / (2 * _Z_95)
    return Spread(
        mean=float(values.mean()),
        standard_error=_error_of_mean(values, groups),
        standard_deviation=float(values.std(ddof=1)),
        percentiles=percentiles,
        percentile_errors=errors,
    )


def _quantile(ordered: Floats, share: float) -> float:
    """The least value that at least this share of the runs stays at or under."""
    rank = math.ceil(share * len(ordered) - 1e-9) - 1
    return float(ordered[min(max(rank, 0), len(ordered) - 1)])


def _error_of_mean(values: Floats, groups: NDArray[np.int64]) -> float:
    totals = np.bincount(groups, values - values.mean())
    return math.sqrt(len(totals) / (len(totals) - 1) * float(totals @ totals)) / len(values)
