"""Poisson regression: fit the constant, linear, polynomial and boosted models, and choose by cross-validation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy import special

from maintplan.models.counts.boosting import Booster, cross_validate
from maintplan.models.counts.fit import (
    Counts,
    Folds,
    Sample,
    best_penalty,
    cross_predict,
    fit_coefficients,
    fit_dispersion,
    log_likelihood,
    make_folds,
)
from maintplan.models.counts.validation import Predictor, Validation, chi_square, validate
from maintplan.models.curves import Floats
from maintplan.models.design import AGE, Design, independent_columns
from maintplan.models.evidence import (
    NOT_IN_JSON,
    SIGNIFICANT,
    Z95,
    Interval,
    Ints,
    Significance,
    cannot_fit,
    evenly_picked,
)
from maintplan.models.fitted import BoostedModel, CountModel, RegressionModel, as_matrix
from maintplan.models.verdict import ADVICE, FEWEST_FOR_RANDOM, TIE, Verdict

_MOST_TERMS = 150
_UNBOUNDED = 1e3  # a coefficient's standard error, on covariates that run from 0 to 1
_FEWEST_ROWS = 3
_CLEAR_CHANGE = 1.5  # a factor by which the rate rises or falls with age
_LARGE_TABLE = 1000  # rows, from which boosting is a candidate without being asked for
BOOSTING = "boosting"


@dataclass(frozen=True)
class CountFit:
    """One model of a table of counts. Boosting has no parameters to show, and so no AIC."""

    model: str  # constant, linear, polynomial or boosting; with " ridge" where it is penalised
    parameters: dict[str, float]  # by term, with each number scaled to run from 0 to 1
    errors: dict[str, float]
    intervals: dict[str, Interval]
    penalty: float
    mean: float  # the exposure for each failure, over all rows
    log_likelihood: float
    aic: float | None
    deviance: float
    degrees_of_freedom: float | None  # left over
    cross_validated_deviance: float
    cross_validated_rmse: float
    chi_square: Significance | None
    planning: CountModel = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class LevelRate:
    """The rows with one label of a covariate, taken together."""

    covariate: str
    level: str
    failures: float
    exposure: float
    rate: float  # as observed
    fitted_rate: float


@dataclass(frozen=True, eq=False)
class CountAnalysis:
    """The models of one table of counts, and the one that was chosen."""

    failures: float
    exposure: float
    ranges: dict[str, Interval]  # of the numeric covariates; outside it a prediction is held flat
    family: str  # Poisson or negative binomial
    dispersion: float  # the variance is mean × (1 + dispersion × mean)
    overdispersion: Significance | None  # the likelihood-ratio test of the negative binomial
    fits: tuple[CountFit, ...]
    not_fitted: dict[str, str]
    best: CountFit = field(metadata=NOT_IN_JSON)
    verdict: Verdict | None  # None where the data have no ages
    advice: str
    notes: tuple[str, ...]
    observed: Floats
    predicted: Floats
    validation: Validation | None
    rates_by_level: tuple[LevelRate, ...]
    counts: Counts = field(metadata=NOT_IN_JSON)
    renews: bool = False  # whether ages were counted from each failure

    @property
    def chosen(self) -> str:
        return self.best.model

    @property
    def planning(self) -> CountModel:
        return self.best.planning


def analyse_counts(
    counts: Counts, model: str | None = None, *, penalty: float | None = None, as_published: bool = False, seed: int = 0
) -> CountAnalysis:
    """Fit every model to a table of counts, and choose the simplest that predicts unseen rows as well as any.

    Args:
        counts: The rows.
        model: Takes this model instead: `constant`, `linear`, `polynomial` or `boosting`.
        penalty: The ridge's weight. By default each degree is fitted plain, and with a cross-validated ridge.
        as_published: Fits plain Poisson models, with ordered labels coded 0, 1, 2.
        seed: Seeds the folds and the rows held out.

    Returns:
        The fits, their scores on rows held out, the choice and the verdict.

    Raises:
        InputError: If no row has a failure, or the model that was asked for cannot be fitted.
    """
    rows = len(counts.failures)
    if counts.failures.sum() == 0:
        raise cannot_fit("no row has a failure, so there is nothing to regress", "Fit the exposure as censored lives.")
    linear = Design.of(counts.covariates, counts.orders, ordinal=as_published)
    designs, not_fitted = _designs(linear, rows)
    exposure = np.ones(rows) if counts.exposure is None else counts.exposure
    samples = {
        name: Sample(each.matrix(counts.covariates, rows), counts.failures, exposure) for name, each in designs.items()
    }
    overdispersion, dispersion = _overdispersion(samples, model)
    if as_published:
        dispersion = 0.0
        penalty = penalty or 0.0
    folds = make_folds(rows, counts.groups, seed) if rows >= _FEWEST_ROWS else []

    per_exposure = counts.exposure is not None
    fits: dict[str, CountFit] = {}
    predictors: dict[str, Predictor] = {}
    for degree, design in designs.items():
        sample = replace(samples[degree], dispersion=dispersion)
        for name, ridge in _ridges(degree, penalty).items():
            weight = best_penalty(sample, folds) if ridge is None else ridge
            fit = _fit(name, design, sample, penalty=weight, folds=folds, per_exposure=per_exposure)
            if fit:
                fits[name] = fit
                predictors[name] = partial(_predict, sample, ridge, seed)
            else:
                not_fitted[name] = "the rows are too few, or some level has no failure, so a coefficient has no bound"
    if model == BOOSTING and "linear" not in samples:
        not_fitted[BOOSTING] = not_fitted["linear"]
    elif model == BOOSTING or (model is None and "linear" in samples and rows >= _LARGE_TABLE and not as_published):
        sample = replace(samples["linear"], dispersion=dispersion)
        fits[BOOSTING], trees = _boost(linear, sample, folds, seed, per_exposure=per_exposure)
        predictors[BOOSTING] = lambda seen, unseen: Booster(sample, seen, seed).grow(trees).means[unseen]
    best = _choose(fits, not_fitted, model)
    predicted = exposure * np.exp(best.planning.log_rate(counts.covariates, rows))
    validation = validate(counts, linear, predictors, seed)
    verdict = _verdict(counts, fits, best) if linear.find(AGE) and not counts.age_may_be_exposure else None
    return CountAnalysis(
        failures=float(counts.failures.sum()),
        exposure=float(exposure.sum()),
        ranges={each.name: (each.low, each.high) for each in linear.covariates if not each.levels},
        family="negative binomial" if dispersion else "Poisson",
        dispersion=dispersion,
        overdispersion=overdispersion,
        fits=tuple(fits.values()),
        not_fitted=not_fitted,
        best=best,
        verdict=verdict,
        advice=ADVICE[verdict] if verdict else "",
        notes=tuple(_notes(fits, best, linear, validation, dispersion)),
        observed=counts.failures,
        predicted=predicted,
        validation=validation,
        rates_by_level=tuple(_rates_by_level(counts, linear, exposure, predicted)),
        counts=counts,
    )


def _designs(linear: Design, rows: int) -> tuple[dict[str, Design], dict[str, str]]:
    designs = {"constant": Design()}
    not_fitted = {}
    for name, design in (("linear", linear), ("polynomial", replace(linear, degree=2))):
        if not linear.covariates:
            not_fitted[name] = "there is no covariate that varies"
        elif rows < _FEWEST_ROWS:
            not_fitted[name] = f"a regression needs at least {_FEWEST_ROWS} rows"
        elif len(linear.terms) > _MOST_TERMS or len(design.terms) > _MOST_TERMS:
            not_fitted[name] = f"it would have more than {_MOST_TERMS} terms"
        elif name == "polynomial" and design.terms == linear.terms:
            not_fitted[name] = "a single label has no squares or products"
        else:
            designs[name] = design
    return designs, not_fitted


def _ridges(degree: str, penalty: float | None) -> dict[str, float | None]:
    """The candidates of one degree, with their penalties. None is for cross-validation to choose."""
    if degree == "constant" or penalty == 0:
        return {degree: 0.0}
    return {f"{degree} ridge": penalty} if penalty else {degree: 0.0, f"{degree} ridge": None}


def _overdispersion(samples: dict[str, Sample], model: str | None) -> tuple[Significance | None, float]:
    """Tested on the model asked for, else on the richest that the rows can bear: a missing term looks like scatter."""
    bearable = {name: each for name, each in samples.items() if 3 * each.matrix.shape[1] <= len(each.failures)}
    if not bearable:
        return None, 0.0
    dispersion, gain = fit_dispersion(bearable.get(model or "") or list(bearable.values())[-1])
    p_value = float(special.chdtrc(1, gain)) / 2  # halved, since the dispersion cannot be negative
    return Significance(gain, p_value), dispersion if p_value < SIGNIFICANT else 0.0


def _fit(
    name: str, design: Design, whole: Sample, *, penalty: float, folds: Folds, per_exposure: bool
) -> CountFit | None:
    keep = independent_columns(whole.matrix) if penalty == 0 else np.ones(len(design.terms), dtype=bool)
    sample = replace(whole, matrix=whole.matrix[:, keep])
    failures = whole.failures
    found, information = fit_coefficients(sample, penalty)
    inverse = np.linalg.inv(information)
    if penalty == 0 and len(found) > 1 and (len(found) >= len(failures) or inverse.diagonal().max() > _UNBOUNDED**2):
        return None
    coefficients = np.zeros(len(keep))
    covariance = np.zeros((len(keep), len(keep)))
    coefficients[keep] = found
    covariance[np.ix_(keep, keep)] = inverse
    terms = [term for term, kept in zip(design.terms, keep, strict=True) if kept]
    parameters = dict(zip(terms, found.tolist(), strict=True))
    errors = dict(zip(terms, np.sqrt(inverse.diagonal()).tolist(), strict=True))
    means = sample.means(found)
    unseen = cross_predict(sample, [penalty], folds)[0] if folds else means
    height = log_likelihood(failures, means, sample.dispersion)
    spent = len(found) - penalty * float(inverse.diagonal()[1:].sum())  # a penalised term counts as less than one
    return CountFit(
        model=name,
        parameters=parameters,
        errors=errors,
        intervals={term: (at - Z95 * errors[term], at + Z95 * errors[term]) for term, at in parameters.items()},
        penalty=penalty,
        mean=float(sample.exposure.sum() / means.sum()),
        log_likelihood=height,
        aic=2 * (spent + (sample.dispersion > 0) - height),
        deviance=_deviance(sample, means),
        degrees_of_freedom=len(failures) - spent,
        cross_validated_deviance=_deviance(sample, unseen),
        cross_validated_rmse=math.sqrt(((failures - unseen) ** 2).mean()),
        chi_square=chi_square(
            observed=failures,
            predicted=means,
            exposure=sample.exposure,
            dispersion=sample.dispersion,
            fitted=round(spent),
        ),
        planning=RegressionModel(design, tuple(coefficients.tolist()), as_matrix(covariance), per_exposure),
    )


def _boost(design: Design, sample: Sample, folds: Folds, seed: int, *, per_exposure: bool) -> tuple[CountFit, int]:
    """The boosted fit, and its number of trees."""
    failures = sample.failures
    trees, unseen = cross_validate(sample, folds, seed)
    booster = Booster(sample, np.arange(len(failures)), seed).grow(trees)
    means = booster.means
    error = 1 / math.sqrt((means / (1 + sample.dispersion * means)).sum())
    fit = CountFit(
        model=BOOSTING,
        parameters={},
        errors={},
        intervals={},
        penalty=0.0,
        mean=float(sample.exposure.sum() / means.sum()),
        log_likelihood=log_likelihood(failures, means, sample.dispersion),
        aic=None,
        deviance=_deviance(sample, means),
        degrees_of_freedom=None,
        cross_validated_deviance=_deviance(sample, unseen),
        cross_validated_rmse=math.sqrt(((failures - unseen) ** 2).mean()),
        chi_square=None,
        planning=BoostedModel(design, booster.level, error, tuple(booster.trees), per_exposure),
    )
    return fit, trees


def _deviance(sample: Sample, means: Floats) -> float:
    perfect = log_likelihood(sample.failures, sample.failures, sample.dispersion)
    return max(2 * (perfect - log_likelihood(sample.failures, means, sample.dispersion)), 0.0)


def _rates_by_level(counts: Counts, design: Design, exposure: Floats, predicted: Floats) -> Iterator[LevelRate]:
    for covariate in design.covariates:
        for level in covariate.levels:
            rows = counts.covariates[covariate.name] == level
            if total := float(exposure[rows].sum()):
                failures = float(counts.failures[rows].sum())
                yield LevelRate(
                    covariate=covariate.name,
                    level=level,
                    failures=failures,
                    exposure=total,
                    rate=failures / total,
                    fitted_rate=float(predicted[rows].sum()) / total,
                )


def _predict(sample: Sample, penalty: float | None, seed: int, seen: Ints, unseen: Ints) -> Floats:
    """The penalty is tuned afresh, so that the held-out rows have no say in it."""
    known = sample.take(seen)
    if penalty is None:
        penalty = best_penalty(known, make_folds(len(seen), None, seed))
    return sample.take(unseen).means(fit_coefficients(known, penalty)[0])


def _choose(fits: dict[str, CountFit], not_fitted: dict[str, str], model: str | None) -> CountFit:
    candidates = [fit for name, fit in fits.items() if model in (None, name.split()[0])]
    if not candidates:
        raise cannot_fit(f"the {model} model cannot be fitted: {not_fitted[model or '']}", "Leave the model open.")
    best = candidates[0]
    for fit in candidates[1:]:
        # The same folds chose the number of trees, which flatters boosting by about one more tie.
        margin = 2 * TIE if fit.model == BOOSTING else TIE
        if fit.cross_validated_deviance < best.cross_validated_deviance - margin:
            best = fit
    return best


def _verdict(counts: Counts, fits: dict[str, CountFit], best: CountFit) -> Verdict:
    """By the course of the chosen model's rate over the ages, where that course is more than chance."""
    if counts.failures.sum() < FEWEST_FOR_RANDOM:
        return "too little data"
    if best.model == "constant":
        return "random"
    linear = fits.get("linear") or fits.get("linear ridge")
    low, high = linear.intervals.get(AGE, (0, 0)) if linear else (0, 0)
    if not best.model.startswith("linear"):
        rates = _rates_by_age(counts, best)
        rise = float((rates / np.minimum.accumulate(rates)).max())
        fall = float((np.maximum.accumulate(rates) / rates).max())
        bend_low, bend_high = best.intervals.get(f"{AGE}^2", (0, 0))
        is_bent = best.model == BOOSTING or not bend_low <= 0 <= bend_high
        if is_bent and min(rise, fall) > _CLEAR_CHANGE:
            return "varies with age"
        if is_bent and max(rise, fall) > _CLEAR_CHANGE:
            return "wears out" if rise > fall else "early failures"
    if low > 0:
        return "wears out"
    return "early failures" if high < 0 else "random"


def _rates_by_age(counts: Counts, fit: CountFit) -> Floats:
    """The mean rate of the rows at each of some ages. The ends are left out, since they rest on the least data."""
    rows = evenly_picked(len(counts.failures), 200)
    columns = {name: values[rows] for name, values in counts.covariates.items()}
    ages = np.quantile(np.asarray(counts.covariates[AGE], dtype=np.float64), np.linspace(0.05, 0.95, 19))
    logs = [fit.planning.log_rate(columns | {AGE: np.full(len(rows), age)}, len(rows)) for age in ages]
    return np.asarray(np.exp(np.clip(logs, -200, 200)).mean(axis=1))


def _notes(
    fits: dict[str, CountFit], best: CountFit, linear: Design, validation: Validation | None, dispersion: float
) -> list[str]:
    notes = []
    baseline = fits["constant"].cross_validated_deviance
    if linear.covariates and len(fits) == 1:
        notes.append("The covariates are left out: they have too many levels, or the rows are too few.")
    elif linear.covariates and all(fit.cross_validated_deviance >= baseline - TIE for fit in fits.values()):
        notes.append("No covariate helps: no model predicts unseen rows clearly better than one constant rate.")
    if dispersion:
        notes.append("The counts scatter more than Poisson counts would, so the fits are negative binomial.")
    if best.model == BOOSTING:
        notes.append("Boosted trees have no intervals, so a simulation draws only the level of their rates.")
    if age := best.planning.design.find(AGE):
        notes.append(f"The rate is held flat outside the ages that were fitted, {age.low:,.6g} to {age.high:,.6g}.")
    if "linear" in fits and (lost := [term for term in linear.terms if term not in fits["linear"].parameters]):
        notes.append(f"Without a ridge, {', '.join(lost)} cannot be told from the other terms, and is left out.")
    if validation and np.ptp(validation.observed) > 0:
        perfect = [score.model for score in validation.scores if score.rmse < 1e-6 * np.ptp(validation.observed)]
        if perfect:
            notes.append(
                f"A perfect score ({perfect[0]}) is leakage or memorisation: some column gives the failures away."
            )
    return notes
