"""Quantiles of remaining life from predictions on unseen units, some of which have not failed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from maintplan.models.condition.model import LEVELS, Calibration
from maintplan.models.curves import Floats
from maintplan.models.evidence import Bools, Ints
from maintplan.models.fitted import as_matrix

_KNOTS = 16
_BANDWIDTH = 0.12  # in the log of the rough life
_LEAST_NEAR = 0.05  # of the readings of failed units: the fewest that a knot's bandwidth must reach
_LEAST_STEP = 1.005  # from one quantile to the next


@dataclass(frozen=True, eq=False)
class Trials:
    """Readings with a rough prediction that was made without their unit."""

    rough: Floats
    remaining: Floats  # until the failure, or else until the unit's last reading
    failed: Bools
    unit: Ints

    def take(self, rows: Bools) -> "Trials":
        return Trials(self.rough[rows], self.remaining[rows], self.failed[rows], self.unit[rows])


def calibrate(trials: Trials) -> Calibration:
    """Estimate the ratio of true to rough life near each of some rough lives, by a weighted Kaplan–Meier curve."""
    logs = np.log(trials.rough)
    ratios = trials.remaining / trials.rough
    of_failed = logs[trials.failed]
    knots = np.unique(np.quantile(of_failed, np.linspace(0.1, 0.99, _KNOTS) ** 2))
    # As in conformal prediction, the extremes of n units leave out 1 / (n + 1) at each end. Each unit is read many
    # times, so half of that allowance is enough.
    units = len(np.unique(trials.unit[trials.failed]))
    tails = np.minimum(LEVELS, 1 - np.array(LEVELS))
    tails = np.maximum(tails - (0.5 - tails) / (units + 1), tails / 10)
    levels = np.where(np.array(LEVELS) < 0.5, tails, 1 - tails)
    rows = []
    for knot in knots:
        bandwidth = max(_BANDWIDTH, float(np.quantile(np.abs(of_failed - knot), _LEAST_NEAR)))
        weights = np.exp(-(((logs - knot) / bandwidth) ** 2) / 2) + 1e-12
        row = survival_quantiles(ratios, trials.failed, weights, levels)
        for index in range(1, len(row)):
            row[index] = max(row[index], _LEAST_STEP * row[index - 1])
        rows.append(row)
    return Calibration(tuple(np.exp(knots).tolist()), as_matrix(np.array(rows)))


def kaplan_meier(values: Floats, failed: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """The values of the failures in order, and the chance of a failure by each."""
    order = np.lexsort((~failed, values))
    at_risk = np.cumsum(weights[order][::-1])[::-1]
    chances = 1 - np.cumprod(1 - (failed * weights)[order] / at_risk)
    return values[order][failed[order]], chances[failed[order]]


def survival_quantiles(values: Floats, failed: Bools, weights: Floats, levels: Sequence[float] | Floats) -> Floats:
    """Kaplan–Meier quantiles. A tail that censoring hides goes on as the Weibull through the part that is seen."""
    points, chances = kaplan_meier(values, failed, weights)
    wanted = np.asarray(levels)
    found = points[np.searchsorted(chances, wanted).clip(max=len(points) - 1)]
    top = float(chances[-1])
    if (hidden := wanted > top).any():
        middle = points[np.searchsorted(chances, top / 2)]
        end = points[np.searchsorted(chances, top * 0.999)]
        inverse_shape = min(math.log(end / middle) / math.log(math.log1p(-top) / math.log1p(-top / 2)), 1.0)
        found[hidden] = end * (np.log1p(-wanted[hidden]) / math.log1p(-top)) ** inverse_shape
    return np.asarray(found)


def shares_below(quantiles: Floats, trials: Trials) -> Floats:
    """For each level, the share of true remaining lives that fell short of its quantile."""
    passed = (trials.remaining[:, None] > quantiles).sum(axis=1)
    # The place of each life among its own quantiles, on which the survivors are censored.
    rows = np.arange(len(passed))
    edges = np.column_stack((np.zeros(len(rows)), quantiles, np.full(len(rows), np.inf)))
    places = passed + (trials.remaining - edges[rows, passed]) / (edges[rows, passed + 1] - edges[rows, passed])
    points, chances = kaplan_meier(places, trials.failed & (passed < len(LEVELS)), np.ones(len(rows)))
    return np.append(0.0, chances)[np.searchsorted(points, np.arange(1, len(LEVELS) + 1), side="right")]
