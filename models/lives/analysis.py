"""Fit the life models to one component, choose among them, and say what the choice means."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from maintplan.models.design import Design
from maintplan.models.errors import InputError
from maintplan.models.evidence import NOT_IN_JSON, SIGNIFICANT, Significance, cannot_fit
from maintplan.models.fitted import Family, LifeModel
from maintplan.models.lives.checks import ks_test
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import WeibullEstimate, fit_exponential, fit_weibull
from maintplan.models.lives.gamma import fit_gamma
from maintplan.models.lives.plots import Box, LifePlots, MeanCumulative, box_of, life_plots
from maintplan.models.lives.priors import Prior, rate_with_prior, weibull_with_prior
from maintplan.models.lives.regression import Estimate, fit_regression
from maintplan.models.lives.summary import (
    LifeFit,
    Outlook,
    known_shape_fit,
    outlook,
    summarise_exponential,
    summarise_gamma,
    summarise_rate,
    summarise_regression,
    summarise_weibull,
)
from maintplan.models.onset import Onset
from maintplan.models.policies.stock import AgeGroups, age_groups
from maintplan.models.verdict import ADVICE, FEWEST_FOR_A_SHAPE, FEWEST_FOR_RANDOM, TIE, Verdict

BOOTSTRAP_RUNS = 499
ON_REQUEST = ("lognormal", "gamma")  # models that are fitted only when they are named


@dataclass(frozen=True, eq=False)
class LifeAnalysis:
    """The life models of one component, and the one that was chosen."""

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
    oldest: float  # the greatest age in the data
    in_service: AgeGroups  # the ages of the parts that had not failed when the data end
    box: Box | None  # of the ages at failure; in a log, of the times between failures
    boxes_by_aircraft: dict[str, Box] = field(default_factory=dict)
    modes: "dict[str, LifeAnalysis]" = field(default_factory=dict)  # where failure modes compete
    borrowed_from: str = ""  # the group, for a thin component
    restores: dict[str, float] = field(default_factory=dict)  # by action, where they were estimated
    prior: Prior | None = None
    trend: Significance | None = None  # Laplace's test of a log: above zero, failures come ever faster
    mean_cumulative: MeanCumulative | None = None
    onset: Onset | None = None  # of a rise in a log's failure rate, on the axis of its mean cumulative count

    @property
    def chosen(self) -> str:
        return self.best.model

    @property
    def planning(self) -> LifeModel:
        return self.best.planning


class _Candidate(NamedTuple):
    fit: LifeFit
    estimate: Estimate  # with covariates, at the reference
    lives: Lives  # what that estimate is tested on


def analyse_lives(
    lives: Lives,
    model: str | None = None,
    *,
    renews: bool = True,
    shape: float | None = None,
    prior: Prior | None = None,
    within: Sequence[float] | None = None,
    bootstrap: int = BOOTSTRAP_RUNS,
    seed: int = 0,
) -> LifeAnalysis:
    """Fit the exponential and the Weibull, and choose between them by AIC.

    Args:
        lives: One component's lives, with any covariates.
        model: Takes this model instead: `exponential`, `weibull`, `power-law`, `lognormal` or `gamma`.
        renews: Whether a failure makes the part new. If not, the Weibull is the power-law process.
        shape: The Weibull's shape, where it is known.
        prior: What was known before these lives. One with a shape asks for the Weibull.
        within: The times at which to give the chance of a failure.
        bootstrap: The samples behind the p-value of the KS test; 0 takes the textbook's p-value.
        seed: Seeds those samples.

    Returns:
        The fits, the choice and the verdict.

    Raises:
        InputError: If the exposure is zero, or the model that was asked for cannot be fitted.
    """
    if prior:
        return _with_prior(lives, model, prior, renews=renews, within=within, seed=seed)
    weibull = "weibull" if renews else "power-law"
    model = weibull if shape else model
    notes = []
    design = Design.of(lives.covariates, lives.orders) if lives.failures else Design()
    if (shape or model in ON_REQUEST or design.covariates) and not lives.known.all():
        lives = _of_known_ages(lives)
        design = Design.of(lives.covariates, lives.orders) if lives.failures else Design()
        notes.append("Each aircraft's first stretch in the log is left out, since the part's age in it is not known.")
    if lives.exposure <= 0:
        raise cannot_fit("the exposure is zero: no unit was watched for any time", "Check the ages or the dates.")
    if unused := [name for name in lives.covariates if not design.find(name)]:
        why = "it never varies" if lives.failures else "no unit failed"
        notes += [f"The covariate {name} is left out, since {why}." for name in unused]

    rng = np.random.default_rng(seed)
    candidates = {}
    not_fitted = {}
    for name in ("exponential", weibull, *(name for name in ON_REQUEST if name == model)):
        try:
            candidate = _candidate(name, lives, design, shape if name == weibull else None)
        except InputError as error:
            not_fitted[name] = error.faults[0].message
            continue
        if model in (None, name):
            ks = ks_test(candidate.lives, _refitter(name, shape), rng, bootstrap)
            candidate = candidate._replace(fit=replace(candidate.fit, ks=ks))
        candidates[name] = candidate
    if (model and model not in candidates) or not candidates:
        name = model or "exponential"
        simpler = "Leave out a covariate" if design.covariates else "Use the exponential model"
        mend = f"{simpler}, or give more data." if name != "exponential" or design.covariates else "Give more data."
        raise cannot_fit(f"the {name} model cannot be fitted: {not_fitted[name]}", mend)
    fits = {name: candidate.fit for name, candidate in candidates.items()}

    # A log's first failures come at unknown ages. They tell the rate, but hardly the shape.
    aged = lives.take(lives.known).failures
    shaped = None if aged < min(FEWEST_FOR_RANDOM, lives.failures / 2) else fits.get(weibull)
    wins = shaped is not None and ("exponential" not in fits or shaped.aic < fits["exponential"].aic - TIE)
    rises = shaped is not None and shaped.parameters["shape"] > 1
    if wins and rises and renews and lives.step and not shape and _rounding_explains(lives, rng):
        wins = False
        notes.append("The Weibull's lead comes from dating failures by whole days, so it does not count.")
    verdict = _verdict_of_shape(shape) if shape else verdict_of(lives.failures, shaped, wins=wins)
    if wins and verdict == "too little data" and "exponential" in fits and model is None:
        wins = False
        notes.append("So few failures cannot settle a shape, so the rate is constant. Name a model or give a prior.")
    chosen = candidates[model or (weibull if wins or "exponential" not in fits else "exponential")]
    if aged < lives.failures and verdict == "too little data":
        notes.append(
            f"{lives.failures - aged:,.0f} of the failures came at unknown ages, which hides wear. State each part's"
            " age in a column `part_age` on its `start` row: 0 where it was new."
        )
    notes += _notes(chosen.fit, lives, shape)
    if weibull in not_fitted and lives.failures > 1:
        notes.append(f"No {weibull} model: {not_fitted[weibull]}.")
    shown = {name: candidate for name, candidate in candidates.items() if model in (None, name)}
    seen = lives.failed & lives.known & ~lives.found_later
    return LifeAnalysis(
        failures=lives.failures,
        censored=float(lives.count.sum()) - lives.failures,
        exposure=lives.exposure,
        fits=tuple(candidate.fit for candidate in shown.values()),
        not_fitted=not_fitted,
        best=chosen.fit,
        verdict=verdict,
        advice=ADVICE[verdict],
        outlook=outlook(chosen.fit, within),
        notes=tuple(notes),
        plots=life_plots(chosen.lives, {name: candidate.estimate for name, candidate in shown.items()}),
        renews=renews,
        oldest=float(lives.age.max()),
        in_service=age_groups(lives.age[~lives.failed], lives.count[~lives.failed]),
        box=box_of(lives.age[seen], lives.count[seen]),
    )


def _with_prior(
    lives: Lives, model: str | None, prior: Prior, *, renews: bool, within: Sequence[float] | None, seed: int
) -> LifeAnalysis:
    """The data alone choose between a constant rate and a Weibull, unless the prior has a shape or a model is named."""
    if lives.covariates or lives.found_later.any():
        raise cannot_fit(
            "a prior cannot be joined with covariates, or with failures found at inspections", "Remove it."
        )
    weibull = "weibull" if renews else "power-law"
    if not prior.mtbf and not lives.failures:  # nothing then bounds the scale from above
        return analyse_lives(lives, renews=renews, shape=prior.shape, within=within, bootstrap=0)
    alone = analyse_lives(lives, renews=renews, within=within, bootstrap=0, seed=seed)
    verdict = alone.verdict
    if (model or (weibull if prior.shape else alone.chosen)) == "exponential":
        best = rate_with_prior(lives, prior)
        estimate = WeibullEstimate(1.0, best.mean, np.zeros((2, 2)), best.log_likelihood)
    else:
        best, estimate = weibull_with_prior(weibull, lives, prior)
        low, high = best.intervals["shape"]
        if prior.shape and not low <= 1 <= high:
            verdict = _verdict_of_shape(estimate.shape)
    notes = [prior.note(lives.failures)]
    own_low, own_high = next((fit for fit in alone.fits if fit.model == best.model), alone.best).intervals["mean"]
    if prior.mtbf and not own_low <= prior.mtbf <= own_high:
        notes.append(f"The data alone give a mean life of {own_low:,.4g} to {own_high:,.4g}, so doubt the prior.")
    return replace(
        alone,
        fits=(best,),
        best=best,
        verdict=verdict,
        advice=ADVICE[verdict],
        outlook=outlook(best, within),
        notes=tuple(notes),
        plots=life_plots(lives, {best.model: estimate}),
        not_fitted={},
        prior=prior,
    )


def _of_known_ages(lives: Lives) -> Lives:
    if not lives.known.any():
        mend = "Give the log of replacements, or use the exponential model without covariates."
        raise cannot_fit("this model needs the parts' ages, and the log shows no part from new", mend)
    return lives.take(lives.known)


def _candidate(name: str, lives: Lives, design: Design, shape: float | None) -> _Candidate:
    if name == "exponential" and lives.failures == 0:
        fit = summarise_rate(0.5, lives.exposure, 0.0, (0.0, -math.log(SIGNIFICANT) / lives.exposure))
        return _Candidate(fit, WeibullEstimate(1.0, fit.mean, np.zeros((2, 2)), 0.0), lives)
    if name == "gamma":
        gamma = fit_gamma(lives)
        return _Candidate(summarise_gamma(gamma, lives), gamma, lives)
    if name == "lognormal" or design.covariates or lives.found_later.any():
        family: Family = "lognormal" if name == "lognormal" else "weibull"
        sigma = 1.0 if name == "exponential" else 1 / shape if shape else None
        regression = fit_regression(lives, family, design, sigma)
        fit = summarise_regression(name, regression, lives)
        return _Candidate(fit, regression.reference, regression.at_reference(lives))
    if shape:
        fit = known_shape_fit(name, shape, lives)
        return _Candidate(fit, WeibullEstimate(shape, fit.parameters["scale"], np.zeros((2, 2)), 0.0), lives)
    if name == "exponential":
        estimate = fit_exponential(lives)
        return _Candidate(summarise_exponential(estimate, lives), estimate, lives)
    estimate = fit_weibull(lives)
    return _Candidate(summarise_weibull(name, estimate, lives), estimate, lives)


def _refitter(name: str, shape: float | None) -> Callable[[Lives], Estimate]:
    """How the KS test fits each of its simulated samples."""
    if name == "gamma":
        return fit_gamma
    if name == "lognormal":
        return lambda lives: fit_regression(lives, "lognormal", Design()).reference
    if shape:
        return lambda lives: fit_regression(lives, "weibull", Design(), 1 / shape).reference
    return fit_exponential if name == "exponential" else fit_weibull


def _rounding_explains(lives: Lives, rng: np.random.Generator) -> bool:
    spread = lives.unrounded(rng)
    try:
        weibull = fit_weibull(spread)
        return weibull.shape < 1 or 2 * (weibull.log_likelihood - fit_exponential(spread).log_likelihood) <= 2 + TIE
    except InputError:
        return False


def verdict_of(failures: float, shaped: LifeFit | None, *, wins: bool) -> Verdict:
    """What a fit with a shape says of wear. `wins` is whether it beats the constant rate."""
    if shaped is None or failures < FEWEST_FOR_A_SHAPE:
        return "too little data"
    low, high = shaped.intervals["shape"]
    if wins and (failures >= FEWEST_FOR_RANDOM or not low <= 1 <= high):
        return "wears out" if shaped.parameters["shape"] > 1 else "early failures"
    return "random" if failures >= FEWEST_FOR_RANDOM else "too little data"


def _verdict_of_shape(shape: float) -> Verdict:
    if shape == 1:
        return "random"
    return "wears out" if shape > 1 else "early failures"


def _notes(best: LifeFit, lives: Lives, shape: float | None) -> list[str]:
    notes = []
    if shape:
        notes.append(f"The shape of {shape:g} was given, not fitted. The verdict and the intervals take it as true.")
    if shape and lives.failures == 0:
        notes.append("No unit failed. The scale takes the first failure to be imminent, so it is a lower bound.")
    elif lives.failures == 0:
        notes.append("No unit failed. The rate is half a failure over the exposure, and its upper bound is one-sided.")
    if best.ks and best.ks.p_value < SIGNIFICANT:
        notes.append(
            f"The {best.model} model fits poorly (KS p = {best.ks.p_value:.2g}): see the QQ plot in `fit --report`."
        )
    return notes
