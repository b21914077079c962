"""Maximum likelihood for counts over an exposure: Poisson or negative binomial, with or without a ridge.

Neither scikit-learn nor statsmodels joins a ridge, the negative binomial and a covariance, and both are tested against.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import optimize, special
from sklearn.model_selection import GroupKFold, KFold, LeaveOneOut

from maintplan.models.curves import Floats
from maintplan.models.design import Column, Orders
from maintplan.models.evidence import Bools, Ints

Folds = list[tuple[Ints, Ints]]  # the rows to fit on, and those to predict

PENALTIES = (100.0, 30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.01)
_LEAST_PENALTY = 1e-9  # keeps a term finite when its rows have no failure
_LEAVE_ONE_OUT_UP_TO = 30
_FOLDS = 10
_BATCH = 500_000  # fits × rows × terms that are worked on at once


@dataclass(frozen=True, eq=False)
class Counts:
    """Rows of failures over an exposure, with their covariates."""

    failures: Floats
    exposure: Floats | None  # None makes the rate one per row
    covariates: Mapping[str, Column]
    times: Floats | None = None  # where known, the latest rows are the ones held out
    groups: Ints | None = None  # rows of one aircraft are held out together
    orders: Orders = field(default_factory=dict)
    age_may_be_exposure: bool = False  # the only column of usage could be either, so it gives no verdict

    def take(self, rows: Bools) -> "Counts":
        return replace(
            self,
            failures=self.failures[rows],
            exposure=None if self.exposure is None else self.exposure[rows],
            covariates={name: values[rows] for name, values in self.covariates.items()},
            times=None if self.times is None else self.times[rows],
            groups=None if self.groups is None else self.groups[rows],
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
        """Several rows of coefficients give a row of means each."""
        return np.asarray(self.exposure * np.exp((coefficients @ self.matrix.T).clip(-200, 200)))


def log_likelihood(failures: Floats, means: Floats, dispersion: float = 0.0) -> float:
    """The log-likelihood of counts with these means: Poisson, or with a `dispersion` negative binomial."""
    ways = -special.gammaln(failures + 1)
    if dispersion:
        size = 1 / dispersion
        ways += special.gammaln(failures + size) - special.gammaln(size) + failures * math.log(dispersion)
    return float((ways + _kernel(failures, means, dispersion)).sum())


def fit_coefficients(sample: Sample, penalty: float = 0.0) -> tuple[Floats, Floats]:
    """The coefficients that maximise log-likelihood − penalty × |slopes|² / 2, and their information matrix."""
    coefficients, information = _fit_together(sample, np.full(1, penalty), np.ones((1, len(sample.failures))))
    return coefficients[0], information[0]


def fit_dispersion(sample: Sample, penalty: float = 0.0) -> tuple[float, float]:
    """The negative binomial's best dispersion, and twice its gain in log-likelihood over the Poisson."""

    poisson = fit_coefficients(sample, penalty)[0]
    means = sample.means(poisson)
    every_row = np.ones((1, len(sample.failures)))
    if ((sample.failures - means) ** 2).sum() <= sample.failures.sum():  # any dispersion lowers the likelihood
        return 0.0, 0.0

    def misfit(log_dispersion: float) -> float:
        spread = replace(sample, dispersion=math.exp(log_dispersion))
        found = _fit_together(spread, np.full(1, penalty), every_row, poisson[None])[0][0]
        return -log_likelihood(sample.failures, spread.means(found), spread.dispersion)

    best = optimize.minimize_scalar(misfit, bounds=(-12, 5), method="bounded")
    return math.exp(best.x), max(-2 * (float(best.fun) + log_likelihood(sample.failures, means)), 0.0)


def make_folds(rows: int, groups: Ints | None, seed: int) -> Folds:
    """Split rows for cross-validation.

    Args:
        rows: How many there are.
        groups: Each row's aircraft, if known. With ten or more, an aircraft's rows stay together.
        seed: Seeds the shuffle.

    Returns:
        Ten folds, or one for each row of a small table.
    """
    indices = np.arange(rows)
    if groups is not None and len(np.unique(groups)) >= _FOLDS:
        return list(GroupKFold(_FOLDS, shuffle=True, random_state=seed).split(indices, groups=groups))
    splitter = LeaveOneOut() if rows <= _LEAVE_ONE_OUT_UP_TO else KFold(_FOLDS, shuffle=True, random_state=seed)
    return list(splitter.split(indices))


def cross_predict(sample: Sample, penalties: Sequence[float], folds: Folds) -> Floats:
    """For each penalty, each row's mean from a fit that has not seen it."""
    rows, terms = sample.matrix.shape
    weights = np.repeat(penalties, len(folds))
    seen = np.ones((len(folds), rows))
    fold_of = np.empty(rows, dtype=np.intp)
    for fold, (_, unseen) in enumerate(folds):
        seen[fold, unseen] = 0
        fold_of[unseen] = fold
    starts = None
    if all(penalties):  # without a ridge, a term that only the unseen rows have would keep its start
        starts = np.repeat([fit_coefficients(sample, penalty)[0] for penalty in penalties], len(folds), axis=0)
    fits = np.arange(len(weights))
    step = max(_BATCH // (rows * terms), 1)
    coefficients = np.concatenate(
        [
            _fit_together(sample, weights[some], seen[some % len(folds)], None if starts is None else starts[some])[0]
            for some in np.split(fits, fits[step::step])
        ]
    )
    means = (sample.means(each)[fold_of, np.arange(rows)] for each in np.split(coefficients, len(penalties)))
    return np.array(list(means))


def best_penalty(sample: Sample, folds: Folds) -> float:
    """The ridge's weight, of `PENALTIES`, that predicts the rows left out of each fold best."""
    scores = _kernel(sample.failures, cross_predict(sample, PENALTIES, folds), sample.dispersion).sum(axis=1)
    return PENALTIES[int(scores.argmax())]


def _fit_together(
    sample: Sample, penalties: Floats, seen: Floats, starts: Floats | None = None
) -> tuple[Floats, Floats]:
    """Newton's method for several fits at once, since NumPy's overhead is most of a small one.

    Each has a penalty, and a row of `seen` that is 1 at the rows that it is fitted on.
    """
    matrix = sample.matrix
    failures = sample.failures
    dispersion = sample.dispersion
    unit = np.eye(matrix.shape[1])
    totals = seen @ failures
    ridges = np.outer(np.maximum(penalties, _LEAST_PENALTY), 1 - unit[0])
    at = np.outer(np.log(np.maximum(totals, 0.5) / (seen @ sample.exposure)), unit[0])
    information = (ridges + 0.5)[:, None] * unit  # this and `at` stand where there is no failure to fit
    live = np.flatnonzero(totals)
    if starts is not None:
        at[live] = starts[live]

    def heights(points: Floats) -> Floats:
        fit = seen[live] * _kernel(failures, sample.means(points), dispersion)
        return np.asarray(fit.sum(axis=1) - (ridges[live] * points**2).sum(axis=1) / 2)

    here = heights(at[live])
    for _ in range(100):
        means = sample.means(at[live])
        weights = seen[live] / (1 + dispersion * means)
        bends = (matrix.T * (weights * means)[:, None]) @ matrix + ridges[live, None] * unit
        information[live] = bends
        slopes = (weights * (failures - means)) @ matrix - ridges[live] * at[live]
        moves = np.linalg.solve(bends * (1 + 1e-13 * unit), slopes[..., None])[..., 0]
        done = (moves * slopes).sum(axis=1) < 1e-12 * (1 + np.abs(here) / 100)
        at[live[done]] += moves[done]
        if done.all():
            break
        live = live[~done]
        moves = moves[~done]
        here = here[~done]
        moves /= np.maximum(np.abs(seen[live] * (moves @ matrix.T)).max(axis=1, keepdims=True) / 10, 1)
        while True:
            there = heights(at[live] + moves)
            worse = (there < here) & (np.abs(moves).max(axis=1) > 1e-12)
            if not worse.any():
                break
            moves[worse] /= 2
        at[live] = at[live] + moves
        here = there
    return at, information


def _kernel(failures: Floats, means: Floats, dispersion: float) -> Floats:
    """The part of each row's log-likelihood that depends on its mean."""
    rest = (failures + 1 / dispersion) * np.log1p(dispersion * means) if dispersion else means
    return np.asarray(special.xlogy(failures, means) - rest)
