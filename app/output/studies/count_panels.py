"""The pictures of a Poisson regression."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple
from itertools import cycle

import numpy as np

from maintplan.models.counts.analysis import CountAnalysis
from maintplan.models.curves import Floats
from maintplan.models.design import AGE
from maintplan.models.evidence import evenly_picked
from maintplan.output.figures import axis, diagonal, figure, line, points
from maintplan.output.page import COLOURS, Figure, Panel
from maintplan.output.studies.settings import varied
from maintplan.output.wording import counted, estimate
from maintplan.writing.table import OutputTable

_MOST_POINTS = 1000
_AGE_BINS = 12
_CURVE_POINTS = 40
_PER = 1000  # rates are drawn per so many units of exposure


def count_panels(analysis: CountAnalysis, unit: str) -> Iterator[Panel]:
    """The panels of one regression. `unit` is that of its ages and exposure."""
    if AGE in analysis.ranges:
        yield _rate_against_age(analysis, unit)
    best = analysis.best
    validation = analysis.validation
    fits = (
        (
            f"{fit.model} (chosen)" if fit is best else fit.model,
            None if fit.aic is None else f"{fit.aic:,.1f}",
            fit.cross_validated_deviance,
        )
        for fit in analysis.fits
    )
    table = OutputTable.from_rows(("Model", "AIC", "Cross-validated deviance"), fits)
    yield Panel("Fitted models", f"The counts are taken as {analysis.family}. Lower figures are better.", table=table)
    terms = ((term, estimate(value, best.intervals.get(term))) for term, value in best.parameters.items())
    note = "Terms of the log rate, with each number scaled to run from 0 to 1. Brackets hold 95% intervals."
    if best.parameters:
        yield Panel(
            "Coefficients of the chosen model", note, table=OutputTable.from_rows(("Term", "Coefficient"), terms)
        )
    if analysis.rates_by_level:
        rates = (astuple(level) for level in analysis.rates_by_level)
        table = OutputTable.from_rows(("Covariate", "Label", "Failures", "Exposure", "Rate", "Fitted rate"), rates)
        yield Panel("Rates by label", "Failures per unit of exposure, over all rows with that label.", table=table)

    rows = len(analysis.observed)
    note = f"The {counted(rows, 'row')} fitted" + (
        f", of which {_MOST_POINTS:,} are drawn." if rows > _MOST_POINTS else "."
    )
    yield Panel("Observed against predicted", note, _scatter(analysis.observed, {best.model: analysis.predicted}))
    if validation:
        shown = {name: validation.predicted[name] for name in (best.model, "constant") if name in validation.predicted}
        note = f"{counted(len(validation.observed), 'row')} held out {validation.split}, and not seen in fitting."
        yield Panel("Observed against predicted, held out", note, _scatter(validation.observed, shown))
        scores = (
            (score.model, estimate(score.rmse, score.rmse_interval), estimate(score.r, score.r_interval))
            for score in validation.scores
        )
        table = OutputTable.from_rows(("Model", "RMSE", "Pearson r"), scores)
        yield Panel("Errors on the rows held out", "The constant model is the one to beat.", table=table, wide=True)


def _rate_against_age(analysis: CountAnalysis, unit: str) -> Panel:
    """Each curve is the model's mean over the rows of one label, so that it can be held against their points."""
    counts = analysis.counts
    model = analysis.planning
    exposure = np.ones(len(counts.failures)) if counts.exposure is None else counts.exposure
    per = 1 if counts.exposure is None else _PER
    ages = np.asarray(counts.covariates[AGE], dtype=np.float64)
    bins = np.minimum((ages - ages.min()) / np.ptp(ages) * _AGE_BINS, _AGE_BINS - 1).astype(np.intp)
    groups = {"all rows": np.arange(len(ages))}
    if (covariate := varied(model.covariates)) and covariate.levels:
        labels = counts.covariates[covariate.name]
        groups = {
            level: np.flatnonzero(labels == level) for level in covariate.levels[: len(COLOURS)] if level in labels
        }
    traces = []
    for (name, rows), colour in zip(groups.items(), cycle(COLOURS)):
        flown = np.bincount(bins[rows], exposure[rows])
        used = flown > 0
        middles = np.bincount(bins[rows], (ages * exposure)[rows])[used] / flown[used]
        observed = np.bincount(bins[rows], counts.failures[rows])[used] / flown[used]
        sizes = (4 + 8 * np.sqrt(flown[used] / flown.max())).round(1).tolist()
        traces.append(points(f"{name}, observed", middles, per * observed, colour, size=sizes) | {"showlegend": False})
        some = rows[evenly_picked(len(rows), _MOST_POINTS)]
        columns = {key: values[some] for key, values in counts.covariates.items()}
        grid = np.linspace(ages[rows].min(), ages[rows].max(), _CURVE_POINTS)
        rates = (np.exp(model.log_rate(columns | {AGE: np.full(len(some), age)}, len(some))) for age in grid)
        traces.append(line(name, grid, [per * np.average(each, weights=exposure[some]) for each in rates], colour))
    measure = "Failures per row" if counts.exposure is None else f"Failures per {per:,} {unit}"
    chart = figure(traces, f"Age, {unit}", axis(measure, rangemode="tozero"), showlegend=True)
    note = f"Lines are the {analysis.chosen} model. Dots are the records, and are larger where more was flown."
    return Panel("Failures against age", note, chart)


def _scatter(observed: Floats, predicted: Mapping[str, Floats]) -> Figure:
    rows = evenly_picked(len(observed), _MOST_POINTS)
    traces = [
        points(model, values[rows], observed[rows], colour, opacity=0.6)
        for (model, values), colour in zip(predicted.items(), COLOURS, strict=False)
    ]
    end = max(values[rows].max() for values in predicted.values())
    return figure([*traces, diagonal(1.1 * end)], "Predicted failures", "Observed failures")
