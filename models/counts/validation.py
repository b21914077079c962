"""Validation: every model, and its two least-squares rivals, predicts rows that it has not seen."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special
from sklearn.linear_model import LinearRegression

from maintplan.models.counts.fit import Counts
from maintplan.models.curves import Floats
from maintplan.models.design import Design
from maintplan.models.evidence import Z95, Interval, Ints, Significance

Predictor = Callable[[Ints, Ints], Floats]  # from the rows to fit on and those to predict, to the predicted counts

_HELD_OUT = 0.2
_FEWEST_ROWS = 10
_MOST_RESAMPLED = 2000  # rows; the mean of more is as good as normal
_LEAST_EXPECTED = 5.0  # in a group of the chi-square test


@dataclass(frozen=True)
class Score:
    """How well one model predicts the rows held out, with 95% intervals."""

    model: str
    rmse: float
    rmse_interval: Interval
    r: float | None  # Pearson's; None where the predictions or the counts never vary
    r_interval: Interval | None
    chi_square: Significance | None


@dataclass(frozen=True, eq=False)
class Validation:
    """The rows held out, and what each model predicts for them."""

    split: str  # by time, by aircraft, or at random
    observed: Floats
    predicted: dict[str, Floats]
    scores: tuple[Score, ...]


def validate(counts: Counts, design: Design, predictors: Mapping[str, Predictor], seed: int) -> Validation | None:
    """Hold out a fifth of the rows, and score each model on them.

    Args:
        counts: All rows.
        design: The covariates, for the two least-squares fits.
        predictors: The models, by name.
        seed: Seeds the split and the bootstrap of the RMSE.

    Returns:
        The scores, or None where the rows are too few to hold any out.
    """
    if len(counts.failures) < _FEWEST_ROWS:
        return None
    rng = np.random.default_rng(seed)
    split, seen, unseen = _split(counts, rng)
    observed = counts.failures[unseen]
    exposure = np.ones(len(unseen)) if counts.exposure is None else counts.exposure[unseen]
    predicted = {name: predict(seen, unseen) for name, predict in predictors.items()}
    numeric = Design(tuple(covariate for covariate in design.covariates if not covariate.levels))
    one_hot = Design(tuple(covariate.one_hot for covariate in design.covariates))
    for name, terms in (("least squares, one-hot", one_hot), ("least squares, numeric", numeric)):
        matrix = terms.matrix(counts.covariates, len(counts.failures))
        if counts.exposure is not None:
            matrix = matrix * (counts.exposure / counts.exposure.mean())[:, None]
        line = LinearRegression(fit_intercept=False).fit(matrix[seen], counts.failures[seen])
        predicted[name] = line.predict(matrix[unseen])
    scores = tuple(
        _score(model=name, observed=observed, predicted=values, exposure=exposure, rng=rng)
        for name, values in predicted.items()
    )
    return Validation(split, observed, predicted, scores)


def chi_square(
    observed: Floats, predicted: Floats, exposure: Floats, dispersion: float = 0.0, fitted: int = 0
) -> Significance | None:
    """Pearson's test. Rows of like rate are joined until each group expects enough for the test to hold.

    They are not sorted by count: in a log a failure cuts its own row's exposure short.
    """
    if predicted.min() <= 0:
        return None
    group = 0
    filled = 0.0
    groups = np.empty(len(predicted), dtype=np.intp)
    for row in np.argsort(np.log(predicted / exposure).round(9), kind="stable"):
        groups[row] = group
        filled = filled + predicted[row]
        if filled >= _LEAST_EXPECTED:
            group = group + 1
            filled = 0.0
    if group <= fitted:
        return None
    groups = groups.clip(0, group - 1)
    variances = np.bincount(groups, predicted * (1 + dispersion * predicted))
    statistic = float((np.bincount(groups, observed - predicted) ** 2 / variances).sum())
    return Significance(statistic, float(special.chdtrc(group - fitted, statistic)))


def _split(counts: Counts, rng: np.random.Generator) -> tuple[str, Ints, Ints]:
    rows = len(counts.failures)
    candidates = [("at random", rng.permutation(rows).astype(np.float64))]
    if counts.groups is not None:
        candidates.append(("by aircraft", rng.random(counts.groups.max() + 1)[counts.groups]))
    if counts.times is not None:
        candidates.append(("by time", counts.times))
    splits = [(name, order >= np.sort(order)[rows - round(rows * _HELD_OUT)]) for name, order in candidates]
    name, late = next((name, late) for name, late in reversed(splits) if late.mean() <= 0.5)
    return name, np.flatnonzero(~late), np.flatnonzero(late)


def _score(model: str, observed: Floats, predicted: Floats, exposure: Floats, rng: np.random.Generator) -> Score:
    squares = (observed - predicted) ** 2
    rows = len(observed)
    if rows <= _MOST_RESAMPLED:
        ends = np.quantile(rng.choice(squares, (1000, rows)).mean(axis=1), [0.025, 0.975])
    else:
        ends = squares.mean() + np.array([-Z95, Z95]) * squares.std() / math.sqrt(rows)
    low, high = np.sqrt(ends.clip(0)).tolist()
    r = None
    r_interval = None
    if np.ptp(observed) > 0 and np.ptp(predicted) > 1e-9 * np.abs(predicted).max():
        r = float(np.corrcoef(observed, predicted)[0, 1])
        r_interval = (-1.0, 1.0)
        if rows > 3:
            centre = math.atanh(min(max(r, -1 + 1e-15), 1 - 1e-15))
            margin = Z95 / math.sqrt(rows - 3)
            r_interval = (math.tanh(centre - margin), math.tanh(centre + margin))
    return Score(
        model=model,
        rmse=math.sqrt(squares.mean()),
        rmse_interval=(low, high),
        r=r,
        r_interval=r_interval,
        chi_square=chi_square(observed, predicted, exposure),
    )
