"""A model for each component of a table. One that cannot be fitted does not stop the rest."""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from maintplan.fitting.priors import Priors
from maintplan.fitting.reader import FailureRecords
from maintplan.fitting.result import FitResult
from maintplan.models.analysis import Analysis
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.analysis import History, analyse_history
from maintplan.models.events.restores import with_restores
from maintplan.models.evidence import cannot_fit
from maintplan.models.lives.analysis import BOOTSTRAP_RUNS, ON_REQUEST, LifeAnalysis, analyse_lives
from maintplan.models.lives.data import Lives
from maintplan.models.lives.modes import analyse_modes
from maintplan.models.lives.pooling import can_pool, pool
from maintplan.models.lives.priors import Prior
from maintplan.models.verdict import FEWEST_FOR_RANDOM
from maintplan.records.names import WHOLE
from maintplan.records.options import FitOptions
from maintplan.records.prepared import Readings

if TYPE_CHECKING:
    from maintplan.models.condition.fit import ConditionAnalysis
    from maintplan.models.counts.fit import Counts
    from maintplan.models.series.forecasting import Series

_MANY = 20  # components; with more, each KS test draws fewer samples
_RUNS_OF_MANY = 99


def fit_records(records: FailureRecords, *, from_readings: bool = True, estimator: object = None) -> FitResult:
    """Fit each component, and let the thin ones borrow from the others.

    Args:
        records: The prepared data, with the options of the fit.
        from_readings: Whether to learn remaining life from sensors too. A plan needs only the units' lives.
        estimator: The scikit-learn regressor that learns it, in place of the default.

    Returns:
        The models, most reported component first.

    Raises:
        InputError: If no component can be fitted.
    """
    options = records.options
    components = records.prepared.components
    analyses: dict[str, Analysis] = {}
    conditions: dict[str, ConditionAnalysis] = {}
    failed: dict[str, Fault] = {}
    priors = Priors(records)
    ranks = {rank.component: at for at, rank in enumerate(records.preparation.ranking)}
    for name in sorted(components, key=lambda name: ranks.get(name, 0)):
        try:
            # An extreme table may overflow on the way to a sound answer or a refusal.
            with np.errstate(all="ignore"):
                if from_readings and name in records.prepared.readings:
                    conditions[name] = _learn(records.prepared.readings[name], options, estimator)
                analyses[name] = _analyse(components[name], options, len(components), priors.of(name))
        except InputError as error:
            failed[name] = error.faults[0]
    if not analyses and not records.prepared.monthly:
        places = {name: records.name if name == WHOLE else f"{records.name}, {name}" for name in failed}
        raise InputError(*(replace(fault, place=places[name]) for name, fault in failed.items()))
    if _may_borrow(options):
        analyses |= _pooled(records, analyses)
    return FitResult(
        kind=options.kind,
        name=records.name,
        unit=records.prepared.unit,
        fingerprint=records.fingerprint,
        components=analyses,
        failed={name: str(fault) for name, fault in failed.items()},
        critical=records.critical,
        preparation=records.preparation,
        conditions={name: each for name, each in conditions.items() if name in analyses},
        monthly=records.prepared.monthly,
        sensors_offered=records.prepared.sensors_offered,
    )


def _learn(readings: Readings, options: FitOptions, estimator: object) -> "ConditionAnalysis":
    from maintplan.models.condition.fit import analyse_condition

    return analyse_condition(readings.units, readings.sensors, estimator=estimator, seed=options.seed)


def _analyse(
    data: "Lives | History | Counts | Series", options: FitOptions, components: int, prior: Prior | None
) -> Analysis:
    def fit_lives(lives: Lives, renews: bool) -> LifeAnalysis:
        return _fit_lives(lives, options, components, prior, renews=renews)

    if options.study == "flow":
        return _forecast(cast("Series", data), options)
    if isinstance(data, Lives):
        if prior and data.modes is not None and len(set(data.modes[data.failed])) > 1:
            raise cannot_fit("one prior cannot hold for several failure modes", "Choose one with `failure_mode`.")
        return analyse_modes(data, lambda lives: fit_lives(lives, True), options.within, options.seed)
    if not isinstance(data, History):
        return _regress(cast("Counts", data), options, renews=False)
    if data.counts and data.counts.failures.sum() >= (FEWEST_FOR_RANDOM if components > 1 else 1):
        return _regress(data.counts, options, renews=data.renews)
    if (clocks := data.clocks) is not None:
        return analyse_history(
            data,
            lambda lives, _: with_restores(
                analyse_lives(lives, renews=False, bootstrap=0), lives, clocks, options.within
            ),
        )
    return analyse_history(data, fit_lives)


def _fit_lives(
    lives: Lives, options: FitOptions, components: int, prior: Prior | None, *, renews: bool
) -> LifeAnalysis:
    model = options.model if options.study == "lives" else "exponential"
    is_thin = components > 1 and lives.failures < FEWEST_FOR_RANDOM
    if is_thin and model != "exponential" and _may_borrow(options) and can_pool(lives):
        model = None  # it will borrow the shape that it cannot give itself
    runs = _RUNS_OF_MANY if components > _MANY else BOOTSTRAP_RUNS
    return analyse_lives(
        lives,
        model,
        renews=renews,
        shape=options.known_shape,
        prior=prior,
        within=options.within,
        bootstrap=0 if options.as_published else runs,
        seed=options.seed,
    )


def _regress(counts: "Counts", options: FitOptions, *, renews: bool) -> Analysis:
    from maintplan.models.counts.analysis import analyse_counts

    model = None if options.model == "poisson" else options.model
    analysis = analyse_counts(
        counts, model, penalty=options.penalty, as_published=options.as_published, seed=options.seed
    )
    return replace(analysis, renews=renews)


def _forecast(series: "Series", options: FitOptions) -> Analysis:
    from maintplan.models.series.forecasting import PUBLISHED_ORDER, forecast_series

    published = options.as_published
    return forecast_series(
        series,
        None if options.model == "forecast" else options.model,
        order=options.order or (PUBLISHED_ORDER if published else None),
        outliers=options.outliers or ("z-score" if published else None),
        sigmas=options.sigmas,
        alert=options.alert,
        weighted=not published,
        seed=options.seed,
    )


def _may_borrow(options: FitOptions) -> bool:
    """A borrowed model is a plain Weibull or a constant rate, so it would overrule a request for anything else."""
    return not (
        options.as_published or options.known_shape or options.prior or options.model in (*ON_REQUEST, "restores")
    )


def _pooled(records: FailureRecords, analyses: dict[str, Analysis]) -> dict[str, LifeAnalysis]:
    """A component with a regression of its own lends to the others all the same."""
    options = records.options
    lenders = {}
    for name, data in records.prepared.components.items():
        lives = data.lives if isinstance(data, History) else data
        if name in analyses and isinstance(lives, Lives) and can_pool(lives):
            lenders[name] = lives
    return pool(
        analyses={name: each for name, each in analyses.items() if isinstance(each, LifeAnalysis) and name in lenders},
        lives=lenders,
        group_of=records.groups,
        model=options.model if options.study == "lives" else None,
        within=options.within,
    )
