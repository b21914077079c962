"""Fit the life models to one component, choose among them, and say what the choice means (study 2)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy import special

from maintplan.models.errors import InputError
from maintplan.models.events.histories import MeanCumulative
from maintplan.models.evidence import (
    NOT_IN_JSON,
    SIGNIFICANT,
    Z95,
    Interval,
    Significance,
    bounded_exp,
    cannot_fit,
    round_number,
)
from maintplan.models.exposure import undetected_time
from maintplan.models.fitted import RateModel, WeibullModel, as_matrix
from maintplan.models.lives.checks import LifePlots, ks_test, life_plots
from maintplan.models.lives.fit import Estimate, Lives, fit_exponential, fit_weibull

Verdict = Literal["wears out", "random", "early failures", "too little data"]

TIE = 2.0  # the simpler model is chosen unless the other's AIC is lower by more than this
FEWEST_FOR_A_SHAPE = 5  # failures, before a verdict of wear or of early failures
FEWEST_FOR_RANDOM = 10  # failures, before finding no shape counts as evidence of none
_B10 = -math.log(0.9)


@dataclass(frozen=True)
class LifeFit:
    model: str  # exponential, weibull or power-law
    parameters: dict[str, float]  # rate; or shape and scale
    mean: float  # for a power law this and `b10` are of the first failure
    b10: float  # the age by which a tenth have failed
    intervals: dict[str, Interval]  # for each parameter, mean and b10
    log_likelihood: float
    aic: float
    ks: Significance | None
    planning: RateModel | WeibullModel = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Outlook:
    """What a new part faces within `time`."""

    time: float
    chance: float  # of a failure
    undetected: float  # D(t): the expected time that a hidden failure has stayed


@dataclass(frozen=True, eq=False)
class LifeAnalysis:
    failures: float
    censored: float
    exposure: float
    fits: tuple[LifeFit, ...]
    not_fitted: dict[str, str]  # model: why
    best: LifeFit = field(metadata=NOT_IN_JSON)  # one of `fits`, unless it is borrowed
    verdict: Verdict
    advice: str
    outlook: tuple[Outlook, ...]
    notes: tuple[str, ...]
    plots: LifePlots | None
    renews: bool  # whether the fit takes each failure to make the part new
    borrowed_from: str = ""  # the ATA chapter or "fleet", for a thin component
    trend: Significance | None = None  # Laplace's test of a log: above zero, failures come ever faster
    mean_cumulative: MeanCumulative | None = None

    @property
    def chosen(self) -> str:
        return self.best.model

    @property
    def planning(self) -> RateModel | WeibullModel:
        return self.best.planning


def analyse_lives(
    lives: Lives,
    model: str | None = None,
    *,
    renews: bool = True,
    within: Sequence[float] | None = None,
    bootstrap: int = 499,
    seed: int = 0,
) -> LifeAnalysis:
    """Fit the exponential and the Weibull (the power law where failures do not renew), and choose or take `model`."""
    if lives.exposure <= 0:
        raise cannot_fit("the exposure is zero: no unit was watched for any time", "Check the ages or the dates.")
    shaped = "weibull" if renews else "power-law"
    rng = np.random.default_rng(seed)
    fitters: dict[str, Callable[[Lives], Estimate]] = {"exponential": fit_exponential, shaped: fit_weibull}
    estimates = {}
    fits = {}
    not_fitted = {}
    notes = []
    for name, fitter in fitters.items():
        try:
            estimates[name] = fitter(lives)
        except InputError as error:
            not_fitted[name] = error.faults[0].message
            continue
        ks = ks_test(lives, fitter, rng, bootstrap) if model in (None, name) else None
        fits[name] = summarise_fit(name, estimates[name], lives, ks)
    if lives.failures == 0:
        del not_fitted["exponential"]
        fits["exponential"] = rate_fit(0.5, lives.exposure, 0.0, (0.0, -math.log(SIGNIFICANT) / lives.exposure))
        notes.append("No unit failed. The rate is half a failure over the exposure, and its upper bound is one-sided.")
    if (model and model not in fits) or not fits:
        name = model or "exponential"
        mend = "Use the exponential model, or give more data." if name != "exponential" else "Give more data."
        raise cannot_fit(f"the {name} model cannot be fitted: {not_fitted[name]}", mend)

    wins = shaped in fits and ("exponential" not in fits or fits[shaped].aic < fits["exponential"].aic - TIE)
    # A log's first failures come at unknown ages. They tell the rate, but hardly the shape.
    aged = lives.take(lives.known).failures
    if shapeless := aged < FEWEST_FOR_RANDOM and aged < lives.failures / 2:
        wins = False
    if wins and renews and lives.step and fits[shaped].parameters["shape"] > 1 and _rounding_explains(lives, rng):
        wins = False
        notes.append("The Weibull's lead comes from dating failures by whole days, so it does not count.")
    best = fits[model or (shaped if wins else "exponential")]
    verdict = _verdict(lives.failures, None if shapeless else fits.get(shaped), wins)
    if best.ks and best.ks.p_value < SIGNIFICANT:
        notes.append(
            f"The {best.model} model fits poorly (KS p = {best.ks.p_value:.2g}): see the QQ plot in `fit --report`."
        )
    if shaped in not_fitted and lives.failures > 1:
        notes.append(f"No {shaped} model: {not_fitted[shaped]}.")
    return LifeAnalysis(
        failures=lives.failures,
        censored=float(lives.count.sum()) - lives.failures,
        exposure=lives.exposure,
        fits=tuple(fit for name, fit in fits.items() if model in (None, name)),
        not_fitted=not_fitted,
        best=best,
        verdict=verdict,
        advice=ADVICE[verdict],
        outlook=outlook(best, within),
        notes=tuple(notes),
        plots=life_plots(lives, {name: each for name, each in estimates.items() if model in (None, name)}),
        renews=renews,
    )


def summarise_fit(name: str, estimate: Estimate, lives: Lives, ks: Significance | None = None) -> LifeFit:
    """Intervals are gamma for a rate, and normal in logs for the rest, widened as Student's t for few failures."""
    if name == "exponential":
        events = 1 / estimate.covariance[0, 0]
        # A watch that ends at a set time sits between the bounds for this many failures and for one more.
        ends = special.gammaincinv(events + (0 if lives.failed.all() else 0.5), [0.025, 0.975])
        low, high = (ends / (events * estimate.scale)).tolist()
        return rate_fit(
            events=events,
            exposure=events * estimate.scale,
            log_likelihood=estimate.log_likelihood,
            interval=(low, high),
            ks=ks,
        )
    shape = estimate.shape
    log_scale = math.log(estimate.scale)
    width = float(special.stdtrit(max(lives.failures - 1, 4), 0.975)) if lives.failures < 1e6 else Z95
    logs = {  # each figure's logarithm, and its slopes in log scale and log shape
        "shape": (math.log(shape), (0, 1)),
        "scale": (log_scale, (1, 0)),
        "mean": (log_scale + math.lgamma(1 + 1 / shape), (1, -special.digamma(1 + 1 / shape) / shape)),
        "b10": (log_scale + math.log(_B10) / shape, (1, -math.log(_B10) / shape)),
    }
    intervals = {}
    bias = 1 / float(lives.count.sum())  # by about this the log shape comes out too high
    for figure, (log, slopes) in logs.items():
        error = math.exp(bias) * math.sqrt(max(np.array(slopes) @ estimate.covariance @ np.array(slopes), 0))
        shift = min(max(bias * slopes[1], -error), error)
        intervals[figure] = (bounded_exp(log - shift - width * error), bounded_exp(log - shift + width * error))
    return LifeFit(
        model=name,
        parameters={"shape": shape, "scale": estimate.scale},
        mean=bounded_exp(logs["mean"][0]),
        b10=bounded_exp(logs["b10"][0]),
        intervals=intervals,
        log_likelihood=estimate.log_likelihood,
        aic=4 - 2 * estimate.log_likelihood,
        ks=ks,
        planning=WeibullModel(shape, estimate.scale, as_matrix(estimate.covariance)),
    )


def rate_fit(
    events: float, exposure: float, log_likelihood: float, interval: Interval, ks: Significance | None = None
) -> LifeFit:
    rate, (low, high) = float(events / exposure), interval
    shortest = 1 / high
    longest = 1 / low if low else math.inf
    intervals = {"rate": interval, "mean": (shortest, longest), "b10": (_B10 * shortest, _B10 * longest)}
    planning = RateModel(rate, rate / math.sqrt(events))
    aic = 2 - 2 * log_likelihood
    return LifeFit(
        model="exponential",
        parameters={"rate": rate},
        mean=1 / rate,
        b10=_B10 / rate,
        intervals=intervals,
        log_likelihood=log_likelihood,
        aic=aic,
        ks=ks,
        planning=planning,
    )


def outlook(fit: LifeFit, within: Sequence[float] | None) -> tuple[Outlook, ...]:
    times = np.array(within or sorted({round_number(fit.mean * share) for share in (0.1, 0.5, 1, 2.5)}))
    curve = fit.planning.curve
    with np.errstate(over="ignore", invalid="ignore"):
        chances = -np.expm1(-curve.cumulative(times))
        undetected = undetected_time(curve, 1.0, 0.0, times)
    return tuple(map(Outlook, times.tolist(), chances.tolist(), undetected.tolist()))


def _rounding_explains(lives: Lives, rng: np.random.Generator) -> bool:
    spread = lives.unrounded(rng)
    try:
        weibull = fit_weibull(spread)
        return weibull.shape < 1 or 2 * (weibull.log_likelihood - fit_exponential(spread).log_likelihood) <= 2 + TIE
    except InputError:
        return False


def _verdict(failures: float, shaped: LifeFit | None, wins: bool) -> Verdict:
    if shaped is None or failures < FEWEST_FOR_A_SHAPE:
        return "too little data"
    low, high = shaped.intervals["shape"]
    if wins and not low <= 1 <= high:
        return "wears out" if low > 1 else "early failures"
    return "random" if failures >= FEWEST_FOR_RANDOM else "too little data"


ADVICE: dict[Verdict, str] = {
    "wears out": "The rate rises with age, so preventive work can pay.",
    "random": "With a constant rate, preventive replacement buys nothing: run to failure.",
    "early failures": "New parts fail most, so preventive replacement does harm: run to failure, and check the work.",
    "too little data": "These failures are too few or too alike to tell wear from chance.",
}
