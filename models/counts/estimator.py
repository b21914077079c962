"""The Poisson regression as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from maintplan.models.counts.fit import Sample, best_penalty, fit_coefficients, make_folds
from maintplan.models.curves import Floats


class PoissonRateRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """log(failures / exposure) = intercept + X × coefficients, right at any scale of rate.

    `penalty` is the ridge's weight against the log-likelihood: 0 for none, None to choose it by cross-validation.
    Exposure is given to `fit` and `predict`. Or `exposure_column` names the column of X that holds it, so that it
    passes through pipelines and cross-validation with its row.
    """

    def __init__(self, penalty: float | None = 0.0, exposure_column: int | None = None, seed: int = 0) -> None:
        self.penalty = penalty
        self.exposure_column = exposure_column
        self.seed = seed

    def fit(self, X: ArrayLike, y: ArrayLike, exposure: ArrayLike | None = None) -> Self:
        features, failures = validate_data(self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=2)
        matrix, exposures = self._split(features, exposure)
        if failures.min() < 0 or failures[exposures == 0].any() or not exposures.any():
            raise ValueError("failures cannot be negative, and need an exposure above zero")
        sample = Sample(matrix, failures.astype(np.float64), exposures).take(np.flatnonzero(exposures))
        self.penalty_ = self.penalty
        if self.penalty_ is None:
            self.penalty_ = best_penalty(sample, make_folds(len(sample.failures), None, self.seed))
        coefficients = fit_coefficients(sample, self.penalty_)[0]
        self.intercept_ = float(coefficients[0])
        self.coef_ = coefficients[1:]
        return self

    def predict(self, X: ArrayLike, exposure: ArrayLike | None = None) -> Floats:
        """The expected failures; with no exposure, the rate."""
        check_is_fitted(self)
        matrix, exposures = self._split(validate_data(self, X, dtype=np.float64, reset=False), exposure)
        return Sample(matrix, np.zeros(len(matrix)), exposures).means(np.append(self.intercept_, self.coef_))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags

    def _split(self, features: Floats, exposure: ArrayLike | None) -> tuple[Floats, Floats]:
        if self.exposure_column is not None:
            if exposure is not None:
                raise ValueError("give the exposure as a column or as an argument, not both")
            exposure = features[:, self.exposure_column]
            features = np.delete(features, self.exposure_column, axis=1)
        exposures = np.ones(len(features)) * np.asarray(1.0 if exposure is None else exposure, dtype=np.float64)
        if not (np.isfinite(exposures) & (exposures >= 0)).all():
            raise ValueError("the exposure must be finite, and zero or more")
        return np.column_stack((np.ones(len(features)), features)), exposures
