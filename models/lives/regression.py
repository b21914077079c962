"""Maximum likelihood for Weibull and lognormal lives with covariates, and with failures found at inspections.

Both are log life = design × coefficients + sigma × error. With z = (log age - location) / sigma, and the error's
density f and survival function S, a row adds to the log-likelihood:

- log f(z) - log sigma - log age, for a failure that was seen;
- log S(z), for a survivor;
- log (S(z at the last good age) - S(z)), for a failure that an inspection found;
- and -log S(z at entry), for a unit that was first watched at some age.

Newton's method climbs that sum with exact derivatives, which also give the covariance.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintplan.models.curves import Floats, Lognormal
from maintplan.models.design import Design, independent_columns
from maintplan.models.evidence import Bools, bounded_exp, cannot_fit
from maintplan.models.fitted import Family, LifeRegressionModel, as_matrix
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import SHAPES, WeibullEstimate
from maintplan.models.lives.gamma import GammaEstimate

_MOST_STEPS = 100
_LONGEST_STEP = 2.0  # in any one parameter
_SETTLED = 1e-7  # a step that is too short to matter
_UNBOUNDED = 100.0  # a standard error in log life, on covariates that run from 0 to 1


@dataclass(frozen=True)
class LognormalEstimate:
    """The log of the life is normal, with mean `mu` and deviation `sigma`."""

    mu: float
    sigma: float

    def cumulative(self, age: ArrayLike) -> Floats:
        """H at each age."""
        return Lognormal(self.mu, self.sigma).cumulative(age)

    def age_at(self, cumulative: Floats) -> Floats:
        """The age at which H reaches each value."""
        return np.asarray(np.exp(self.mu - self.sigma * special.ndtri_exp(-cumulative)))


Estimate = WeibullEstimate | LognormalEstimate | GammaEstimate


@dataclass(frozen=True, eq=False)
class LifeRegression:
    """A fitted model, with the greatest log-likelihood and the number of parameters that were free to reach it."""

    model: LifeRegressionModel
    log_likelihood: float
    free_parameters: int

    @property
    def reference(self) -> Estimate:
        """The life with each label at its first level, and each number at its least."""
        model = self.model
        if model.family == "lognormal":
            return LognormalEstimate(model.coefficients[0], model.sigma)
        corners = np.array(model.covariance)[np.ix_([0, -1], [0, -1])]
        covariance = corners * [[1, -1], [-1, 1]]  # log shape is minus log sigma
        return WeibullEstimate(1 / model.sigma, bounded_exp(model.coefficients[0]), covariance, self.log_likelihood)

    def at_reference(self, lives: Lives) -> Lives:
        """The ages that these lives would have reached at the reference, so that one curve can be tested on all."""
        matrix = self.model.design.matrix(lives.covariates, len(lives.age))
        factor = np.exp(-matrix[:, 1:] @ np.array(self.model.coefficients[1:]))
        last_good = None if lives.last_good is None else lives.last_good * factor
        return replace(lives, age=lives.age * factor, entry=lives.entry * factor, last_good=last_good, covariates={})


def fit_regression(lives: Lives, family: Family, design: Design, sigma: float | None = None) -> LifeRegression:
    """Fit a Weibull or a lognormal life whose scale may depend on covariates.

    Args:
        lives: Lives of known ages. They may be truncated, censored, or found failed at inspections.
        family: The distribution of the life.
        design: The covariates, which may be none.
        sigma: Holds sigma fixed. For a Weibull it is 1 / shape, so 1 gives the exponential.

    Returns:
        The fit.

    Raises:
        InputError: If the failures do not settle every parameter.
    """
    matrix = design.matrix(lives.covariates, len(lives.age))
    free = matrix.shape[1] + (sigma is None)
    if lives.failures < free:
        raise cannot_fit(f"its {free} parameters need at least as many failures" if free > 1 else "no unit failed")
    if not (independent := independent_columns(matrix)).all():
        term = design.terms[int(independent.argmin())]
        raise cannot_fit(f"the effect of {term} cannot be told from that of the other covariates")
    likelihood = _LifeLikelihood(lives, family, matrix)
    point = _starting_point(lives, matrix.shape[1], sigma)
    here = likelihood.at(point)
    for _ in range(_MOST_STEPS):
        if not here.finite:
            break
        sizes, axes = np.linalg.eigh(-here.hessian[:free, :free])
        step = np.zeros(len(point))
        step[:free] = axes @ (axes.T @ here.gradient[:free] / np.abs(sizes).clip(1e-12))
        if np.abs(step).max() < _SETTLED:
            found_sigma = sigma or math.exp(point[-1])
            if sizes.min() < _UNBOUNDED**-2 or not SHAPES[0] <= 1 / found_sigma <= SHAPES[1]:
                break
            covariance = np.zeros((len(point), len(point)))
            covariance[:free, :free] = (axes / sizes) @ axes.T
            model = LifeRegressionModel(family, design, tuple(point[:-1].tolist()), found_sigma, as_matrix(covariance))
            return LifeRegression(model, here.height, free)
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        there = likelihood.at(point + step)
        floor = here.height - 1e-12 * abs(here.height)  # near the peak, rounding hides a gain
        while not (there.finite and there.height >= floor) and np.abs(step).max() > _SETTLED / 100:
            step /= 2
            there = likelihood.at(point + step)
        point = point + step
        here = there
    cause = "some level of a covariate has no failure, or " if design.covariates else ""
    raise cannot_fit(f"the likelihood has no clear peak: {cause}the failures are too few or too alike")


def _starting_point(lives: Lives, terms: int, sigma: float | None) -> Floats:
    """The Weibull scale that is best for the given shape, or else for a shape of 1."""
    sigma = sigma or 1.0
    oldest = float(lives.age.max())
    gathered = float(lives.count @ ((lives.age / oldest) ** (1 / sigma) - (lives.entry / oldest) ** (1 / sigma)))
    point = np.zeros(terms + 1)
    point[0] = math.log(oldest) + sigma * math.log(max(gathered, 1e-300) / lives.failures)
    point[-1] = math.log(sigma)
    return point


class _Slopes(NamedTuple):
    """The log-likelihood at a point, with its derivatives in the coefficients and log sigma."""

    height: float
    gradient: Floats
    hessian: Floats

    @property
    def finite(self) -> bool:
        return math.isfinite(self.height) and bool(np.isfinite(self.hessian).all())


class _InZ(NamedTuple):
    """A function of z for each row, with its first and second derivatives."""

    value: Floats
    first: Floats
    second: Floats


def _log_density(family: Family, z: Floats) -> _InZ:
    if family == "lognormal":
        return _InZ(-(z**2 + math.log(2 * math.pi)) / 2, -z, np.full(len(z), -1.0))
    gathered = np.exp(z)
    return _InZ(z - gathered, 1 - gathered, -gathered)


def _log_survival(family: Family, z: Floats) -> _InZ:
    if family == "lognormal":
        value = special.log_ndtr(-z)
        hazard = np.exp(_log_density(family, z).value - value)
        return _InZ(value, -hazard, hazard * (z - hazard))
    value = -np.exp(z)
    return _InZ(value, value, value)


class _Rows(NamedTuple):
    """The rows that add one kind of term to the likelihood."""

    matrix: Floats
    weight: Floats
    log_age: Floats

    def z(self, point: Floats) -> Floats:
        return np.asarray((self.log_age - self.matrix @ point[:-1]) / math.exp(point[-1]))

    def z_slopes(self, point: Floats, z: Floats) -> Floats:
        """The derivatives of each row's z in the coefficients and log sigma."""
        return -np.column_stack((self.matrix / math.exp(point[-1]), z))

    def slopes(self, point: Floats, z: Floats, term: _InZ) -> _Slopes:
        """The weighted sum of a function of z, with its derivatives by the chain rule."""
        z_slopes = self.z_slopes(point, z)
        gradient = (self.weight * term.first) @ z_slopes
        hessian = (z_slopes.T * (self.weight * term.second)) @ z_slopes
        # The derivative of each of z's slopes in log sigma is minus that slope.
        hessian[-1, :] -= gradient
        hessian[:-1, -1] -= gradient[:-1]
        return _Slopes(float(self.weight @ term.value), gradient, hessian)


class _LifeLikelihood:
    def __init__(self, lives: Lives, family: Family, matrix: Floats) -> None:
        def rows(which: Bools, ages: Floats, sign: float = 1.0) -> _Rows:
            return _Rows(matrix[which], sign * lives.count[which], np.log(ages[which]))

        found = lives.found_later
        last_good = lives.age if lives.last_good is None else lives.last_good
        self._family = family
        self._seen = rows(lives.failed & ~found, lives.age)
        self._survivors = rows(~lives.failed & (lives.age > 0), lives.age)
        self._entries = rows(lives.entry > 0, lives.entry, sign=-1.0)
        self._found = rows(found, lives.age)
        self._never_good = last_good[found] == 0  # found failed at the first inspection: left-censored
        self._last_good = rows(found, np.where(last_good > 0, last_good, lives.age))

    def at(self, point: Floats) -> _Slopes:
        with np.errstate(all="ignore"):
            parts = [self._of_seen_failures(point), *self._of_found_failures(point)]
            for rows in (self._survivors, self._entries):
                z = rows.z(point)
                parts.append(rows.slopes(point, z, _log_survival(self._family, z)))
            return _Slopes(
                height=sum(part.height for part in parts),
                gradient=np.sum([part.gradient for part in parts], axis=0),
                hessian=np.sum([part.hessian for part in parts], axis=0),
            )

    def _of_seen_failures(self, point: Floats) -> _Slopes:
        rows = self._seen
        z = rows.z(point)
        height, gradient, hessian = rows.slopes(point, z, _log_density(self._family, z))
        gradient[-1] -= rows.weight.sum()
        return _Slopes(height - float(rows.weight @ (rows.log_age + point[-1])), gradient, hessian)

    def _of_found_failures(self, point: Floats) -> tuple[_Slopes, _Slopes]:
        early = self._last_good.z(point)
        late = self._found.z(point)
        survived = np.where(self._never_good, 0, _log_survival(self._family, early).value)
        log_chance = survived + np.log(-np.expm1(_log_survival(self._family, late).value - survived))
        early_density = _log_density(self._family, early)
        late_density = _log_density(self._family, late)
        early_slope = np.where(self._never_good, 0, -np.exp(early_density.value - log_chance))
        late_slope = np.exp(late_density.value - log_chance)
        early_term = _InZ(np.zeros(len(early)), early_slope, early_slope * (early_density.first - early_slope))
        late_term = _InZ(log_chance, late_slope, late_slope * (late_density.first - late_slope))
        of_early = self._last_good.slopes(point, early, early_term)
        of_late = self._found.slopes(point, late, late_term)
        weight = -self._found.weight * early_slope * late_slope
        mixed = (self._last_good.z_slopes(point, early).T * weight) @ self._found.z_slopes(point, late)
        return of_early, of_late._replace(hessian=of_late.hessian + mixed + mixed.T)
