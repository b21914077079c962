"""Maximum likelihood for counts over an exposure: Poisson or negative binomial, with or without a ridge.

Neither scikit-learn nor statsmodels joins a ridge, the negative binomial and a covariance, and both are tested against.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special
from sklearn.model_selection import GroupKFold, KFold, LeaveOneOut

from maintplan.models.curves import Floats
from maintplan.models.evidence import Bools, Ints

Column = NDArray[np.float64] | NDArray[np.str_]
Folds = list[tuple[Ints, Ints]]  # the rows to fit on, and those to predict

PENALTIES = (100.0, 30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.01)
_LEAST_PENALTY = 1e-9  # keeps a term finite when its rows have no failure
_LEAVE_ONE_OUT_UP_TO = 30
_FOLDS = 10


@dataclass(frozen=True, eq=False)
class Counts:
    failures: Floats
    exposure: Floats | None  # None makes the rate one per row
    covariates: Mapping[str, Column]
    times: Floats | None = None  # where known, the latest rows are the ones held out
    groups: Ints | None = None  # rows of one aircraft are held out together

    def take(self, rows: Bools) -> "Counts":
        return Counts(
            self.failures[rows],
            None if self.exposure is None else self.exposure[rows],
            {name: values[rows] for name, values in self.covariates.items()},
            None if self.times is None else self.times[rows],
            None if self.groups is None else self.groups[rows],
        )


@dataclass(frozen=True, eq=False)
class Sample:
    """log mean = matrix × coefficients + log exposure. The first column is the intercept."""

    matrix: Floats
    failures: Floats
    exposure: Floats
    dispersion: float = 0.0  # the variance is mean × (1 + dispersion × mean), so 0 is the Poisson

    def take(self, rows: Ints) -> "Sample":
        return Sample(self.matrix[rows], self.failures[rows], self.exposure[rows], self.dispersion)

    def means(self, coefficients: Floats) -> Floats:
        return np.asarray(self.exposure * np.exp((self.matrix @ coefficients).clip(-200, 200)))


def log_likelihood(failures: Floats, means: Floats, dispersion: float = 0.0) -> float:
    ways = -special.gammaln(failures + 1)
    if dispersion:
        size = 1 / dispersion
        ways += special.gammaln(failures + size) - special.gammaln(size) + failures * math.log(dispersion)
    return float(ways.sum()) + _kernel(failures, means, dispersion)


def fit_coefficients(sample: Sample, penalty: float = 0.0, start: Floats | None = None) -> tuple[Floats, Floats]:
    """The coefficients that maximise log-likelihood − penalty × |slopes|² / 2, and their information matrix."""
    matrix, failures, dispersion = sample.matrix, sample.failures, sample.dispersion
    ridge = np.full(matrix.shape[1], max(penalty, _LEAST_PENALTY))
    ridge[0] = 0
    at = np.zeros(len(ridge))
    at[0] = math.log(max(failures.sum(), 0.5) / sample.exposure.sum())
    if failures.sum() == 0:
        return at, np.diag(ridge + 0.5)
    at = at if start is None else start

    def height(point: Floats) -> float:
        return _kernel(failures, sample.means(point), dispersion) - float(ridge @ point**2) / 2

    here = height(at)
    for _ in range(100):
        means = sample.means(at)
        damping = 1 + dispersion * means
        information = (matrix.T * (means / damping)) @ matrix + np.diag(ridge)
        slope = matrix.T @ ((failures - means) / damping) - ridge * at
        move = np.linalg.solve(information + np.diag(information.diagonal() * 1e-13), slope)
        if move @ slope < 1e-12 * (1 + abs(here) / 100):
            return at + move, information
        move /= max(1, np.abs(matrix @ move).max() / 10)
        while (there := height(at + move)) < here and np.abs(move).max() > 1e-12:
            move /= 2
        at, here = at + move, there
    return at, information


def fit_dispersion(sample: Sample, penalty: float = 0.0) -> tuple[float, float]:
    """The negative binomial's best dispersion, and twice its gain in log-likelihood over the Poisson."""

    def misfit(dispersion: float) -> float:
        spread = Sample(sample.matrix, sample.failures, sample.exposure, dispersion)
        return -log_likelihood(sample.failures, spread.means(fit_coefficients(spread, penalty)[0]), dispersion)

    best = optimize.minimize_scalar(lambda log: misfit(math.exp(log)), bounds=(-12, 5), method="bounded")
    return math.exp(best.x), max(2 * (misfit(0.0) - float(best.fun)), 0.0)


def make_folds(rows: int, groups: Ints | None, seed: int) -> Folds:
    indices = np.arange(rows)
    if groups is not None and len(np.unique(groups)) >= _FOLDS:
        return list(GroupKFold(_FOLDS, shuffle=True, random_state=seed).split(indices, groups=groups))
    splitter = LeaveOneOut() if rows <= _LEAVE_ONE_OUT_UP_TO else KFold(_FOLDS, shuffle=True, random_state=seed)
    return list(splitter.split(indices))


def cross_predict(sample: Sample, penalty: float, folds: Folds) -> Floats:
    """Each row's mean, from a fit that has not seen it."""
    means = np.empty(len(sample.failures))
    start = fit_coefficients(sample, penalty)[0] if penalty else None
    for seen, unseen in folds:
        means[unseen] = sample.take(unseen).means(fit_coefficients(sample.take(seen), penalty, start)[0])
    return means


def best_penalty(sample: Sample, folds: Folds) -> float:
    def score(penalty: float) -> float:
        return _kernel(sample.failures, cross_predict(sample, penalty, folds), sample.dispersion)

    return max(PENALTIES, key=score)


def independent_columns(matrix: Floats) -> Bools:
    """Which columns add something to those before them."""
    keep, basis = np.zeros(matrix.shape[1], dtype=bool), np.empty((len(matrix), 0))
    for index, column in enumerate(matrix.T):
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column):
            keep[index], basis = True, np.column_stack((basis, rest / np.linalg.norm(rest)))
    return keep


def _kernel(failures: Floats, means: Floats, dispersion: float) -> float:
    """The part of the log-likelihood that depends on the means."""
    rest = (failures + 1 / dispersion) * np.log1p(dispersion * means) if dispersion else means
    return float((special.xlogy(failures, means) - rest).sum())
