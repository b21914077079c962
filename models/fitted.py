"""Fitted models as the planner needs them: a curve for each aircraft, and draws from their uncertainty.

Every model has the same three members. `covariates` says what its curve depends on, `curve_for` gives the curve at
values of those, and `draw` gives the model again with its parameters drawn at random from their uncertainty.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from maintplan.models.curves import Competing, Curve, Exponential, Floats, Gamma, Lognormal, Steps, Weibull
from maintplan.models.design import AGE, Covariate, Design
from maintplan.models.evidence import bounded_exp

Matrix = tuple[tuple[float, ...], ...]
Setting = Mapping[str, float | str]  # a value for each covariate but the age
Family = Literal["weibull", "lognormal"]

LEAF = -1  # in place of a tree node's children
_SIMPSON_PIECES = 2048
_SIMPSON_NODES = np.linspace(0, 1, 2 * _SIMPSON_PIECES + 1)  # each piece's ends and middle


class _OneCurve:
    """A model without covariates."""

    @property
    def curve(self) -> Curve:
        raise NotImplementedError

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return ()

    def curve_for(self, values: Setting) -> Curve:
        return self.curve


@dataclass(frozen=True)
class RateModel(_OneCurve):
    """A constant rate. Its uncertainty is a gamma distribution with this mean and standard error."""

    rate: float
    error: float

    @property
    def curve(self) -> Curve:
        return Exponential(self.rate)

    def draw(self, rng: np.random.Generator) -> "RateModel":
        if self.rate == 0 or self.error == 0:
            return self
        spread = (self.error / self.rate) ** 2
        return RateModel(float(rng.gamma(1 / spread, self.rate * spread)), self.error)


@dataclass(frozen=True)
class WeibullModel(_OneCurve):
    """A Weibull life or a power-law process, with the covariance of (log scale, log shape)."""

    shape: float
    scale: float
    covariance: Matrix

    @property
    def curve(self) -> Curve:
        return Weibull(self.shape, self.scale)

    def draw(self, rng: np.random.Generator) -> "WeibullModel":
        # Drawn as the shape and log H at the age where the two are uncorrelated. With few failures the likely
        # (scale, shape) lie along a bent ridge, which a normal draw of those two would miss.
        (scale_variance, both), (_, shape_variance) = self.covariance
        pivot = both / shape_variance if shape_variance > 0 else 0.0
        level_error = self.shape * math.sqrt(max(scale_variance - pivot * both, 0))
        shape = self.shape * bounded_exp(rng.normal(0, math.sqrt(shape_variance)))
        level = self.shape * pivot + rng.normal(0, level_error)
        return replace(self, shape=shape, scale=bounded_exp(math.log(self.scale) + pivot - level / shape))


@dataclass(frozen=True)
class GammaModel(_OneCurve):
    """A gamma life, with the covariance of the logarithms of its mean and its coefficient of variation."""

    shape: float
    mean: float
    covariance: Matrix

    @property
    def curve(self) -> Curve:
        return Gamma(self.shape, self.mean / self.shape)

    def draw(self, rng: np.random.Generator) -> "GammaModel":
        of_mean, of_variation = _normal_draw(np.array(self.covariance), rng).tolist()
        return replace(self, shape=self.shape * bounded_exp(-2 * of_variation), mean=self.mean * bounded_exp(of_mean))


@dataclass(frozen=True)
class LifeRegressionModel:
    """log life = design × coefficients + sigma × error: the accelerated failure time model.

    The error is normal for the lognormal family, and of the smallest extreme value for the Weibull, whose shape is
    1 / sigma. A plain lognormal life is the case without covariates.
    """

    family: Family
    design: Design
    coefficients: tuple[float, ...]
    sigma: float
    covariance: Matrix  # of the coefficients and log sigma

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return self.design.covariates

    @property
    def curve(self) -> Curve:
        """The curve at the reference: each label at its first level, and each number at its least."""
        return self._curve_at(self.coefficients[0])

    def curve_for(self, values: Setting) -> Curve:
        return self._curve_at(float(self.design.row(values) @ self.coefficients))

    def draw(self, rng: np.random.Generator) -> "LifeRegressionModel":
        # As for a plain Weibull, the part of each coefficient that goes with sigma follows a bent ridge.
        covariance = np.array(self.covariance)
        sigma_variance = covariance[-1, -1]
        pivot = covariance[:-1, -1] / sigma_variance if sigma_variance > 0 else np.zeros(len(self.coefficients))
        stretch = bounded_exp(rng.normal(0, math.sqrt(sigma_variance)))
        rest = _normal_draw(covariance[:-1, :-1] - np.outer(pivot, covariance[:-1, -1]), rng)
        coefficients = np.array(self.coefficients) + pivot * (stretch - 1) + rest * stretch
        return replace(self, coefficients=tuple(coefficients.tolist()), sigma=self.sigma * stretch)

    def _curve_at(self, location: float) -> Curve:
        if self.family == "lognormal":
            return Lognormal(location, self.sigma)
        return Weibull(1 / self.sigma, bounded_exp(location))


ModeModel = RateModel | WeibullModel | GammaModel | LifeRegressionModel


@dataclass(frozen=True)
class CompetingModel:
    """A life that ends at the first of several failure modes, each with a model of its own."""

    modes: tuple[ModeModel, ...]

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return tuple(dict.fromkeys(covariate for mode in self.modes for covariate in mode.covariates))

    @property
    def curve(self) -> Curve:
        return Competing(tuple(mode.curve for mode in self.modes))

    def curve_for(self, values: Setting) -> Curve:
        return Competing(tuple(mode.curve_for(values) for mode in self.modes))

    def draw(self, rng: np.random.Generator) -> "CompetingModel":
        return CompetingModel(tuple(mode.draw(rng) for mode in self.modes))


@dataclass(frozen=True)
class LogQuadratic:
    """log rate = a + b·u + c·u², where u runs from 0 at age `young` to 1 at age `old`. The rate is flat outside."""

    a: float
    b: float
    c: float
    young: float
    old: float

    @property
    def ages(self) -> bool:
        return True

    @cached_property
    def _table(self) -> tuple[Floats, Floats, float, float]:
        """Ages, H at each by Simpson's rule, and the rates at the two ends."""
        u = _SIMPSON_NODES
        fitted_range = self.old - self.young
        rates = np.exp(np.minimum(self.a + u * (self.b + u * self.c), 100))
        pieces = (rates[:-2:2] + 4 * rates[1::2] + rates[2::2]) / 6 * fitted_range / _SIMPSON_PIECES
        return self.young + u[::2] * fitted_range, np.append(0, np.cumsum(pieces)), rates[0], rates[-1]

    def cumulative(self, age: ArrayLike) -> Floats:
        ages = np.asarray(age, dtype=np.float64)
        knots, gathered, first, last = self._table
        outside = first * np.minimum(ages, self.young) + last * np.maximum(ages - self.old, 0)
        return np.asarray(np.interp(ages, knots, gathered) + outside)


@dataclass(frozen=True)
class RegressionModel:
    """log rate = design × coefficients."""

    design: Design
    coefficients: tuple[float, ...]
    covariance: Matrix
    per_exposure: bool  # false where the data had no exposure, so that the rate is per row

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return self.design.covariates

    def log_rate(self, columns: Mapping[str, ArrayLike], rows: int) -> Floats:
        """The log rate for each of the `rows` values in `columns`, which are by covariate."""
        return np.asarray(self.design.matrix(columns, rows) @ np.array(self.coefficients))

    def curve_for(self, values: Setting) -> Curve:
        age = self.design.find(AGE)
        # The log rate is at most quadratic in age, so three ages settle it.
        start, middle, end = (_terms_at_three_ages(self.design, tuple(values.items())) @ self.coefficients).tolist()
        if age is None:
            return Exponential(bounded_exp(start))
        slope = 4 * middle - 3 * start - end
        bend = 2 * (start + end) - 4 * middle
        return LogQuadratic(a=start, b=slope, c=bend, young=age.low, old=age.high)

    def draw(self, rng: np.random.Generator) -> "RegressionModel":
        coefficients = np.array(self.coefficients) + _normal_draw(np.array(self.covariance), rng)
        return replace(self, coefficients=tuple(coefficients.tolist()))


@dataclass(frozen=True)
class Tree:
    """A regression tree as plain numbers, so that it can be saved as JSON. Each field has a value for each node."""

    term: tuple[int, ...]  # the design's column that the node tests
    threshold: tuple[float, ...]  # rows at or under it go left
    left: tuple[int, ...]
    right: tuple[int, ...]
    value: tuple[float, ...]

    def predict(self, matrix: Floats) -> Floats:
        """The value of the leaf that each row of a design's matrix falls in."""
        term = np.array(self.term)
        threshold = np.array(self.threshold)
        left = np.array(self.left)
        right = np.array(self.right)
        node = np.zeros(len(matrix), dtype=np.intp)
        while len(rows := np.flatnonzero(left[node] != LEAF)):
            at = node[rows]
            node[rows] = np.where(matrix[rows, term[at]] <= threshold[at], left[at], right[at])
        return np.asarray(np.array(self.value)[node])


@dataclass(frozen=True)
class BoostedModel:
    """log rate = level + the sum of some trees. Of its uncertainty, only that of the level is known."""

    design: Design
    level: float
    error: float  # the level's standard error
    trees: tuple[Tree, ...]
    per_exposure: bool

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return self.design.covariates

    def log_rate(self, columns: Mapping[str, ArrayLike], rows: int) -> Floats:
        """The log rate for each of the `rows` values in `columns`, which are by covariate."""
        matrix = self.design.matrix(columns, rows)
        return sum((tree.predict(matrix) for tree in self.trees), np.full(rows, self.level))

    def curve_for(self, values: Setting) -> Curve:
        age = self.design.find(AGE)
        if age is None:
            return Exponential(bounded_exp(self.log_rate({name: [value] for name, value in values.items()}, 1)[0]))
        term = self.design.terms.index(AGE)
        cuts = {
            threshold
            for tree in self.trees
            for tested, threshold, left in zip(tree.term, tree.threshold, tree.left, strict=True)
            if tested == term and left != LEAF and 0 < threshold < 1
        }
        edges = age.low + np.array([0, *sorted(cuts), 1]) * (age.high - age.low)
        middles = (edges[:-1] + edges[1:]) / 2
        columns: dict[str, ArrayLike] = {name: np.full(len(middles), value) for name, value in values.items()}
        rates = np.exp(self.log_rate(columns | {AGE: middles}, len(middles)).clip(max=100))
        steps = np.flatnonzero(np.diff(rates)) + 1
        return Steps((0.0, *edges[steps].tolist()), (float(rates[0]), *rates[steps].tolist()))

    def draw(self, rng: np.random.Generator) -> "BoostedModel":
        return replace(self, level=float(rng.normal(self.level, self.error)))


LifeModel = ModeModel | CompetingModel
CountModel = RegressionModel | BoostedModel
FittedModel = LifeModel | CountModel


def as_matrix(values: Floats) -> Matrix:
    """A two-dimensional array as tuples, which can be hashed and saved."""
    return tuple(map(tuple, values.tolist()))


@lru_cache(maxsize=1024)  # a simulation asks for the same aircraft's terms under every draw
def _terms_at_three_ages(design: Design, setting: tuple[tuple[str, float | str], ...]) -> Floats:
    """The design's rows at the least, the middle and the greatest age that it was fitted on."""
    columns: dict[str, ArrayLike] = {name: np.full(3, value) for name, value in setting}
    if age := design.find(AGE):
        columns[AGE] = np.linspace(age.low, age.high, 3)
    return design.matrix(columns, 3)


def _normal_draw(covariance: Floats, rng: np.random.Generator) -> Floats:
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes @ rng.normal(0, np.sqrt(variances.clip(0))))
