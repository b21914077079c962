"""A fitted life as a reader sees it: its parameters, mean and B10 life, each with a 95% interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintplan.models.curves import B10, Floats
from maintplan.models.evidence import NOT_IN_JSON, SIGNIFICANT, Z95, Interval, Significance, bounded_exp, round_number
from maintplan.models.exposure import undetected_time
from maintplan.models.fitted import GammaModel, LifeModel, LifeRegressionModel, RateModel, WeibullModel, as_matrix
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import WeibullEstimate
from maintplan.models.lives.gamma import GammaEstimate
from maintplan.models.lives.regression import LifeRegression

_TAILS = (0.025, 0.975)
_NORMAL_B10 = -1.2815515655446004  # a tenth of a standard normal lies under this


@dataclass(frozen=True)
class LifeFit:
    """One model of one component's lives. With covariates, `mean` and `b10` are those of the reference."""

    model: str  # exponential, weibull, power-law, lognormal, gamma, restores or competing modes
    parameters: dict[str, float]  # rate; shape and scale; or mu and sigma. Then each covariate's effect on log life
    mean: float  # for a power law this and `b10` are of the first failure
    b10: float  # the age by which a tenth have failed
    intervals: dict[str, Interval]  # for each parameter, mean and b10
    log_likelihood: float
    aic: float
    ks: Significance | None
    planning: LifeModel = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Outlook:
    """What a new part faces within `time`."""

    time: float
    chance: float  # of a failure
    undetected: float  # D(t): the expected time that a hidden failure has stayed


def summarise_rate(events: float, exposure: float, log_likelihood: float, interval: Interval) -> LifeFit:
    """The fit of a constant rate that is worth so many `events` over an `exposure`, with the rate's `interval`."""
    rate = float(events / exposure)
    low, high = interval
    shortest = 1 / high
    longest = 1 / low if low else math.inf
    return LifeFit(
        model="exponential",
        parameters={"rate": rate},
        mean=1 / rate,
        b10=B10 / rate,
        intervals={"rate": interval, "mean": (shortest, longest), "b10": (B10 * shortest, B10 * longest)},
        log_likelihood=log_likelihood,
        aic=2 - 2 * log_likelihood,
        ks=None,
        planning=RateModel(rate, rate / math.sqrt(events)),
    )


def summarise_exponential(estimate: WeibullEstimate, lives: Lives) -> LifeFit:
    """The fit of an estimate of shape 1. Its interval is that of a gamma distribution."""
    events = 1 / estimate.covariance[0, 0]
    exposure = events * estimate.scale
    low, high = _expected_failures(events, lives)
    return summarise_rate(events, exposure, estimate.log_likelihood, (low / exposure, high / exposure))


def summarise_weibull(name: str, estimate: WeibullEstimate, lives: Lives | None) -> LifeFit:
    """The fit of a Weibull life or a power law, which `name` says. `lives` is None where a prior steadies the shape."""
    covariance = estimate.covariance * [[1, -1], [-1, 1]]  # log sigma is minus log shape
    figures = _Figures(covariance, lives)
    figures.add_weibull(math.log(estimate.scale), 1 / estimate.shape)
    figures.values |= {"shape": estimate.shape, "scale": estimate.scale}
    planning = WeibullModel(estimate.shape, estimate.scale, as_matrix(estimate.covariance))
    return figures.fit(name, planning, estimate.log_likelihood, free_parameters=2)


def summarise_gamma(estimate: GammaEstimate, lives: Lives) -> LifeFit:
    """The fit of a gamma life."""
    mean = estimate.shape * estimate.scale
    figures = _Figures(estimate.covariance, lives)
    figures.add_gamma(math.log(mean), estimate.shape)
    planning = GammaModel(estimate.shape, mean, as_matrix(estimate.covariance))
    return figures.fit("gamma", planning, estimate.log_likelihood, free_parameters=2)


def summarise_regression(name: str, regression: LifeRegression, lives: Lives) -> LifeFit:
    """The fit of any life from `fit_regression`. A number's effect is given for one unit of that number."""
    model = regression.model
    reference = regression.reference
    if isinstance(reference, WeibullEstimate) and not model.covariates:
        if name == "exponential":
            return summarise_exponential(reference, lives)
        fit = summarise_weibull(name, reference, lives)
        return replace(fit, aic=2 * (regression.free_parameters - regression.log_likelihood))
    figures = _Figures(np.array(model.covariance), lives)
    if model.family == "lognormal":
        figures.add_lognormal(model.coefficients[0], model.sigma)
    else:
        figures.add_weibull(model.coefficients[0], model.sigma, exponential=name == "exponential")
    if model.covariates:
        figures.add_effects(model)
    return figures.fit(name, model, regression.log_likelihood, regression.free_parameters)


def known_shape_fit(name: str, shape: float, lives: Lives) -> LifeFit:
    """Fit the scale of a Weibull whose shape is known, which is also called Weibayes.

    Args:
        name: `weibull` or `power-law`.
        shape: The known shape.
        lives: Lives whose failures were seen as they happened.

    Returns:
        The fit. Where no unit failed, the first failure is taken to be imminent, which makes the scale a lower bound
        of 63% confidence. Its interval then runs from the 95% lower bound upwards.
    """
    failures = lives.failures
    oldest = float(lives.age.max())
    gathered = float(lives.count @ ((lives.age / oldest) ** shape - (lives.entry / oldest) ** shape))

    def scale_for(expected_failures: float) -> float:
        return oldest * bounded_exp(math.log(gathered / expected_failures) / shape) if expected_failures else math.inf

    events = max(failures, 1.0)
    scale = scale_for(events)
    fewest, most = _expected_failures(failures, lives) if failures else (0.0, -math.log(SIGNIFICANT))
    factors = {"scale": 1.0, "mean": math.gamma(1 + 1 / shape), "b10": B10 ** (1 / shape)}
    intervals = {figure: (factor * scale_for(most), factor * scale_for(fewest)) for figure, factor in factors.items()}
    log_rates = math.log(shape / scale) + (shape - 1) * np.log(lives.age[lives.failed] / scale)
    log_likelihood = float(lives.count[lives.failed] @ log_rates) - events
    return LifeFit(
        model=name,
        parameters={"shape": shape, "scale": scale},
        mean=factors["mean"] * scale,
        b10=factors["b10"] * scale,
        intervals={"shape": (shape, shape), **intervals},
        log_likelihood=log_likelihood,
        aic=2 - 2 * log_likelihood,
        ks=None,
        planning=WeibullModel(shape, scale, ((1 / (events * shape**2), 0.0), (0.0, 0.0))),
    )


def outlook(fit: LifeFit, within: Sequence[float] | None) -> tuple[Outlook, ...]:
    """What a new part faces at the times `within`, or else at four round times about its mean life."""
    times = np.array(within or sorted({round_number(fit.mean * share) for share in (0.1, 0.5, 1, 2.5)}))
    curve = fit.planning.curve
    with np.errstate(over="ignore", invalid="ignore"):
        chances = -np.expm1(-curve.cumulative(times))
        undetected = undetected_time(curve, 1.0, 0.0, times)
    return tuple(map(Outlook, times.tolist(), chances.tolist(), undetected.tolist()))


def _expected_failures(seen: float, lives: Lives) -> Interval:
    """A watch that ends at a set time sits between the gamma bounds for this many failures and for one more."""
    low, high = special.gammaincinv(seen + (0 if lives.failed.all() else 0.5), _TAILS).tolist()
    return low, high


class _Figures:
    """Gathers figures with their intervals, by the delta method on the coefficients and log sigma.

    With few lives, maximum likelihood gives too small a sigma and too narrow an interval. So each interval is moved
    by that bias, widened by it, and takes Student's t in place of the normal.
    """

    def __init__(self, covariance: Floats, lives: Lives | None) -> None:
        self.values: dict[str, float] = {}
        self._intervals: dict[str, Interval] = {}
        self._covariance = covariance
        self._terms = len(covariance) - 1
        self._bias = 0.0
        self._width = Z95
        if lives is not None and covariance[-1, -1] > 0:
            self._bias = (self._terms + 1) / (2 * float(lives.count.sum()))
            self._width = float(special.stdtrit(max(lives.failures - self._terms, 4), _TAILS[1]))

    def add_weibull(self, location: float, sigma: float, *, exponential: bool = False) -> None:
        if exponential:
            self._add_log("rate", -location, by_location=-1)
        else:
            self._add_log("shape", -math.log(sigma), by_log_sigma=-1)
            self._add_log("scale", location, by_location=1)
        mean_slope = sigma * float(special.digamma(1 + sigma))
        self._add_log("mean", location + math.lgamma(1 + sigma), by_location=1, by_log_sigma=mean_slope)
        self._add_log("b10", location + sigma * math.log(B10), by_location=1, by_log_sigma=sigma * math.log(B10))

    def add_lognormal(self, location: float, sigma: float) -> None:
        self._add("mu", location, np.eye(self._terms + 1)[0])
        self._add_log("sigma", math.log(sigma), by_log_sigma=1)
        self._add_log("mean", location + sigma**2 / 2, by_location=1, by_log_sigma=sigma**2)
        self._add_log("b10", location + sigma * _NORMAL_B10, by_location=1, by_log_sigma=sigma * _NORMAL_B10)

    def add_gamma(self, log_mean: float, shape: float) -> None:
        """Sigma is here the coefficient of variation, 1 / √shape."""
        shapes = shape * np.exp([0, -2e-4])
        log_b10, nearby = np.log((special.gammaincinv(shapes, 0.1) / shapes).clip(1e-300)).tolist()
        self._add_log("shape", math.log(shape), by_log_sigma=-2)
        self._add_log("scale", log_mean - math.log(shape), by_location=1, by_log_sigma=2)
        self._add_log("mean", log_mean, by_location=1)
        self._add_log("b10", log_mean + log_b10, by_location=1, by_log_sigma=(nearby - log_b10) / 1e-4)

    def add_effects(self, model: LifeRegressionModel) -> None:
        """Undo the design's scaling: the intercept is the log life where every number is zero."""
        owners = [covariate for covariate in model.covariates for _ in covariate.terms]
        unscaled = np.eye(self._terms, self._terms + 1)
        for column, covariate in enumerate(owners, start=1):
            unscaled[column] /= covariate.high - covariate.low
            unscaled[0] -= covariate.low * unscaled[column]
        for term, slopes in zip(model.design.terms, unscaled, strict=True):
            name = f"effect of {term}" if term in self.values else term
            self._add(name, float(slopes[:-1] @ model.coefficients), slopes)

    def fit(self, name: str, planning: LifeModel, log_likelihood: float, free_parameters: int) -> LifeFit:
        return LifeFit(
            model=name,
            parameters={figure: value for figure, value in self.values.items() if figure not in ("mean", "b10")},
            mean=self.values["mean"],
            b10=self.values["b10"],
            intervals=self._intervals,
            log_likelihood=log_likelihood,
            aic=2 * (free_parameters - log_likelihood),
            ks=None,
            planning=planning,
        )

    def _add(self, name: str, value: float, slopes: ArrayLike) -> None:
        gradient = np.asarray(slopes, dtype=np.float64)
        variance = float(gradient @ self._covariance @ gradient)
        error = math.exp(self._bias) * math.sqrt(max(variance, 0.0))
        centre = value + min(max(self._bias * float(gradient[-1]), -error), error)
        self.values[name] = value
        self._intervals[name] = (centre - self._width * error, centre + self._width * error)

    def _add_log(self, name: str, log_value: float, *, by_location: float = 0, by_log_sigma: float = 0) -> None:
        self._add(name, log_value, [by_location, *[0] * (self._terms - 1), by_log_sigma])
        low, high = self._intervals[name]
        self.values[name] = bounded_exp(log_value)
        self._intervals[name] = (bounded_exp(low), bounded_exp(high))
