"""`fit` and `forecast`: a model for each component of a table. One that cannot be fitted does not stop the rest."""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from maintplan.fitting.reader import Records
from maintplan.fitting.result import FitResult
from maintplan.models.analysis import Analysis
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.histories import laplace_test, mean_cumulative
from maintplan.models.lives.analysis import FEWEST_FOR_RANDOM, TIE, LifeAnalysis, analyse_lives
from maintplan.models.lives.fit import Lives
from maintplan.models.lives.pooling import pool
from maintplan.records.intake import WHOLE
from maintplan.records.options import FitOptions
from maintplan.records.prepared import History

if TYPE_CHECKING:
    from maintplan.models.counts.fit import Counts
    from maintplan.models.series.forecasting import Series

_CLEAR_TREND = 0.01  # stricter than usual, since a log has hundreds of components to raise false alarms
_MANY = 20  # components; with more, each KS test draws fewer samples
_RUNS = 499
_RUNS_OF_MANY = 99


def fit_records(records: Records) -> FitResult:
    options = records.options
    components = records.prepared.components
    analyses: dict[str, Analysis] = {}
    failed: dict[str, Fault] = {}
    ranks = {rank.component: at for at, rank in enumerate(records.preparation.ranking)}
    for name in sorted(components, key=lambda name: ranks.get(name, 0)):
        try:
            # An extreme table may overflow on the way to a sound answer or a refusal.
            with np.errstate(all="ignore"):
                analyses[name] = _analyse(components[name], options, len(components))
        except InputError as error:
            failed[name] = error.faults[0]
    if not analyses:
        places = {name: records.name if name == WHOLE else f"{records.name}, {name}" for name in failed}
        raise InputError(*(replace(fault, place=places[name]) for name, fault in failed.items()))
    if not options.as_published:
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
    )


def _analyse(data: "Lives | History | Counts | Series", options: FitOptions, components: int) -> Analysis:
    if options.study == "flow":
        return _forecast(cast("Series", data), options)
    if not isinstance(data, Lives | History):
        return _regress(cast("Counts", data), options, renews=False)
    history = data if isinstance(data, History) else None
    lives = data.lives if isinstance(data, History) else data
    if history and history.counts and history.counts.failures.sum() >= (FEWEST_FOR_RANDOM if components > 1 else 1):
        return _regress(history.counts, options, renews=history.renews)

    def analysed(lives: Lives, model: str | None, renews: bool) -> LifeAnalysis:
        runs = 0 if options.as_published else _RUNS_OF_MANY if components > _MANY else _RUNS
        return analyse_lives(lives, model, renews=renews, within=options.within, bootstrap=runs, seed=options.seed)

    model = options.model if options.study == "lives" else "exponential"
    if components > 1 and model and lives.failures < FEWEST_FOR_RANDOM and not options.as_published:
        model = model if model == "exponential" else None  # it will borrow the shape that it cannot give itself
    analysis = analysed(lives, model, history.renews if history else True)
    if history is None:
        return analysis
    if history.renewed and lives.failures >= FEWEST_FOR_RANDOM:
        analysis = _better_process(analysis, analysed(history.renewed, None, True))
    trend = laplace_test(history.process)
    notes = analysis.notes
    if trend and trend.p_value < _CLEAR_TREND and analysis.chosen != "power-law" and history.renews:
        way = "faster" if trend.statistic > 0 else "more slowly"
        notes += (f"Over the log, failures come ever {way} (p = {trend.p_value:.2g}), which this model leaves out.",)
    return replace(analysis, trend=trend, notes=notes, mean_cumulative=mean_cumulative(history.process))


def _better_process(repaired: LifeAnalysis, renewed: LifeAnalysis) -> LifeAnalysis:
    """Both are likelihoods of the same failures, so AIC can tell whether a repair renews."""
    fits = (*repaired.fits, *(each for each in renewed.fits if each.model != "exponential"))
    return replace(renewed if renewed.best.aic < repaired.best.aic - TIE else repaired, fits=fits)


def _regress(counts: "Counts", options: FitOptions, *, renews: bool) -> Analysis:
    from maintplan.models.counts.analysis import analyse_counts

    model = None if options.model == "poisson" else options.model
    analysis = analyse_counts(
        counts, model, penalty=options.penalty, as_published=options.as_published, seed=options.seed
    )
    return replace(analysis, renews=renews)


def _forecast(series: "Series", options: FitOptions) -> Analysis:
    from maintplan.models.series.forecasting import PUBLISHED_ORDER, forecast_series

    model = None if options.model == "forecast" else options.model
    order = options.order
    outliers = options.outliers
    if options.as_published:
        order = order or PUBLISHED_ORDER
        outliers = outliers or "z-score"
    return forecast_series(series, model, order=order, outliers=outliers, sigmas=options.sigmas)


def _pooled(records: Records, analyses: dict[str, Analysis]) -> dict[str, LifeAnalysis]:
    """A component with a regression of its own lends to the others all the same."""
    components = records.prepared.components
    options = records.options
    lives = {name: data.lives if isinstance(data, History) else data for name, data in components.items()}
    lenders = {name: each for name, each in lives.items() if isinstance(each, Lives) and name in analyses}
    borrowers = {name: analysis for name, analysis in analyses.items() if isinstance(analysis, LifeAnalysis)}
    return pool(
        analyses=borrowers,
        lives=lenders,
        chapters=records.chapters,
        model=options.model if options.study == "lives" else None,
        within=options.within,
    )
