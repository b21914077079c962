"""The pictures of a Poisson regression (study 1)."""

from collections.abc import Iterator, Mapping

from maintplan.models.counts.analysis import CountAnalysis
from maintplan.models.curves import Floats
from maintplan.models.evidence import evenly_picked
from maintplan.output.figures import diagonal, figure, points
from maintplan.output.page import COLOURS, Figure, Panel
from maintplan.output.wording import counted, estimate
from maintplan.writing.table import OutputTable

_MOST_POINTS = 1000


def count_panels(analysis: CountAnalysis) -> Iterator[Panel]:
    best = analysis.best
    validation = analysis.validation
    fits = (
        (f"{fit.model} (chosen)" if fit is best else fit.model, f"{fit.aic:,.1f}", fit.cross_validated_deviance)
        for fit in analysis.fits
    )
    table = OutputTable.from_rows(("Model", "AIC", "Cross-validated deviance"), fits)
    yield Panel("Fitted models", f"The counts are taken as {analysis.family}. Lower figures are better.", table=table)
    terms = ((term, estimate(value, best.intervals.get(term))) for term, value in best.parameters.items())
    note = "Terms of the log rate, with each number scaled to run from 0 to 1. Brackets hold 95% intervals."
    yield Panel("Coefficients of the chosen model", note, table=OutputTable.from_rows(("Term", "Coefficient"), terms))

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


def _scatter(observed: Floats, predicted: Mapping[str, Floats]) -> Figure:
    rows = evenly_picked(len(observed), _MOST_POINTS)
    traces = [
        points(model, values[rows], observed[rows], colour, opacity=0.6)
        for (model, values), colour in zip(predicted.items(), COLOURS, strict=False)
    ]
    end = max(values[rows].max() for values in predicted.values())
    return figure([*traces, diagonal(1.1 * end)], "Predicted failures", "Observed failures")
