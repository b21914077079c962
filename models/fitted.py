"""A fitted model as the planner needs it: curves, and draws from the uncertainty of its parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from maintplan.models.counts.design import AGE, Design
from maintplan.models.curves import Curve, Exponential, Floats, Weibull
from maintplan.models.evidence import bounded_exp

Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class RateModel:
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
class WeibullModel:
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
        u = np.linspace(0, 1, 4097)
        rates = np.exp(np.minimum(self.a + u * (self.b + u * self.c), 100))
        simpson = (rates[:-2:2] + 4 * rates[1::2] + rates[2::2]) / 6 * (self.old - self.young) / 2048
        return self.young + u[::2] * (self.old - self.young), np.append(0, np.cumsum(simpson)), rates[0], rates[-1]

    def cumulative(self, age: ArrayLike) -> Floats:
        ages, (knots, gathered, first, last) = np.asarray(age, dtype=np.float64), self._table
        outside = first * np.minimum(ages, self.young) + last * np.maximum(ages - self.old, 0)
        return np.asarray(np.interp(ages, knots, gathered) + outside)


@dataclass(frozen=True)
class RegressionModel:
    """log rate = design × coefficients."""

    design: Design
    coefficients: tuple[float, ...]
    covariance: Matrix
    per_exposure: bool  # false where the data had no exposure, so that the rate is per row

    def log_rate(self, columns: Mapping[str, ArrayLike], rows: int) -> Floats:
        return np.asarray(self.design.matrix(columns, rows) @ np.array(self.coefficients))

    def curve_for(self, values: Mapping[str, float | str]) -> Curve:
        """The intensity over age at these values of the other covariates."""
        age = self.design.find(AGE)
        columns: dict[str, ArrayLike] = {name: np.full(3, value) for name, value in values.items()}
        if age is None:
            return Exponential(bounded_exp(self.log_rate(columns, 3)[0]))
        start, middle, end = map(float, self.log_rate(columns | {AGE: np.linspace(age.low, age.high, 3)}, 3))
        return LogQuadratic(
            a=start, b=4 * middle - 3 * start - end, c=2 * (start + end) - 4 * middle, young=age.low, old=age.high
        )

    def draw(self, rng: np.random.Generator) -> "RegressionModel":
        variances, axes = np.linalg.eigh(np.array(self.covariance))
        shift = axes @ rng.normal(0, np.sqrt(variances.clip(0)))
        return replace(self, coefficients=tuple((np.array(self.coefficients) + shift).tolist()))


Model = RateModel | WeibullModel | RegressionModel


def as_matrix(values: Floats) -> Matrix:
    return tuple(map(tuple, values.tolist()))
