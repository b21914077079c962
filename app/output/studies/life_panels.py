"""The pictures of a life model, and of the downtime that checks trade against."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from maintplan.models.curves import Curve, Floats, age_at
from maintplan.models.evidence import round_number
from maintplan.models.exposure import undetected_time
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.models.lives.plots import LifePlots, MeanCumulative
from maintplan.models.lives.summary import LifeFit
from maintplan.output.figures import INK, PALE, axis, band, bars, diagonal, figure, line, log_axis, points
from maintplan.output.page import COLOURS, Panel
from maintplan.output.studies.boxes import box_panel
from maintplan.output.studies.settings import settings_of
from maintplan.output.wording import estimate
from maintplan.writing.table import OutputTable
from maintplan.writing.text import format_number

_WEIBULL_TICKS = (0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99)  # per cent failed
_NEARLY_ALL_FAILED = 3.0  # the cumulative intensity up to which the chance of a failure is drawn: 95%
_CHECK_LENGTHS = (0.002, 0.02)  # as shares of the mean life


def life_panels(analysis: LifeAnalysis, unit: str) -> Iterator[Panel]:
    """The panels of one component's life model. `unit` is that of its ages."""
    fits = analysis.fits if analysis.best in analysis.fits else (*analysis.fits, analysis.best)
    rows = (_fit_row(fit, analysis) for fit in fits)
    names = ("Model", "Parameters", f"Mean life, {unit}", f"B10 life, {unit}", "AIC", "KS p")
    counts = f"{format_number(analysis.failures)} failed and {format_number(analysis.censored)} had not (censored)."
    yield Panel(
        "Fitted models", f"{counts} Brackets hold 95% intervals.", table=OutputTable.from_rows(names, rows), wide=True
    )
    age = f"Age, {unit}"
    yield _chance_of_failure(analysis, age)
    if analysis.boxes_by_aircraft:
        yield box_panel("Time between failures, by aircraft", analysis.boxes_by_aircraft, f"Time, {unit}")
    elif boxes := {name: each.box for name, each in (analysis.modes or {"all": analysis}).items() if each.box}:
        yield box_panel("Age at failure", boxes, age)
    for name, mode in analysis.modes.items():
        if mode.plots:
            yield replace(_weibull_plot(mode.plots, age), title=f"Weibull plot of the mode {name}")
    if analysis.plots:
        yield from (draw(analysis.plots, age) for draw in (_histogram, _quantiles, _weibull_plot))
    if analysis.mean_cumulative:
        yield _mean_cumulative(analysis.mean_cumulative, age)
    yield _downtime(analysis.planning.curve, analysis.best.mean, unit)
    if analysis.outlook:
        rows_ahead = ((ahead.time, ahead.chance, ahead.undetected) for ahead in analysis.outlook)
        headings = (f"Within, {unit}", "Chance of a failure", f"D(t), {unit}")
        table = OutputTable.from_rows(headings, rows_ahead, shares=headings[1:2])
        yield Panel("What a new part faces", "D(t) is the time that a hidden failure stays undetected.", table=table)


def _chance_of_failure(analysis: LifeAnalysis, age: str) -> Panel:
    model = analysis.planning
    curves = {
        name or analysis.chosen: model.curve_for(values) for name, values in settings_of(model.covariates).items()
    }
    end = min(max(age_at(curve, _NEARLY_ALL_FAILED) for curve in curves.values()), 3 * analysis.oldest)
    if not model.covariates:
        curves |= {f"{name} alone": mode.planning.curve for name, mode in analysis.modes.items()}
    ages = np.linspace(0, end, 81)
    with np.errstate(over="ignore"):
        traces = [
            line(name, ages, -100 * np.expm1(-curve.cumulative(ages)), colour)
            for (name, curve), colour in zip(curves.items(), cycle(COLOURS))
        ]
    chart = figure(traces, age, axis("Chance of a failure", ticksuffix="%", rangemode="tozero"), showlegend=True)
    note = f"That a new part fails by each age. The oldest in the data reached {format_number(analysis.oldest)}."
    return Panel("Chance of a failure", note, chart)


def _downtime(curve: Curve, mean_life: float, unit: str) -> Panel:
    intervals = np.linspace(0.01, 1, 100) * mean_life
    undetected = undetected_time(curve, 1.0, 0.0, intervals)
    traces = [line("D(T) / T", intervals, 100 * undetected / intervals, INK, dash="dot")]
    for share, colour in zip(_CHECK_LENGTHS, COLOURS, strict=False):
        length = round_number(share * mean_life)
        down = 100 * (undetected + length) / (intervals + length)
        least = [int(down.argmin())]
        traces.append(line(f"checks of {format_number(length)} {unit}", intervals, down, colour))
        traces.append(points("least downtime", intervals[least], down[least], colour, size=10) | {"showlegend": False})
    return Panel(
        "Downtime against check interval",
        "If a failure stays hidden until a check, which leaves the part as new. The two check lengths are examples.",
        figure(traces, f"Check interval T, {unit}", axis("Time down", ticksuffix="%", range=[0, 1.3 * down[-1]])),
    )


def _fit_row(fit: LifeFit, analysis: LifeAnalysis) -> tuple[str | float | None, ...]:
    borrowed = f", with strength from {analysis.borrowed_from}" if analysis.borrowed_from else ""
    return (
        f"{fit.model} (chosen{borrowed})" if fit is analysis.best else fit.model,
        "; ".join(f"{name} {estimate(value, fit.intervals.get(name))}" for name, value in fit.parameters.items()),
        estimate(fit.mean, fit.intervals.get("mean")),
        estimate(fit.b10, fit.intervals.get("b10")),
        f"{fit.aic:,.1f}" if np.isfinite(fit.aic) else None,
        fit.ks.p_value if fit.ks else None,
    )


def _colour(model: str) -> str:
    return COLOURS[1] if model == "exponential" else COLOURS[0]


def _histogram(plots: LifePlots, age: str) -> Panel:
    edges = plots.bin_edges
    traces = [bars("observed", (edges[:-1] + edges[1:]) / 2, plots.bin_density, PALE)]
    traces += [line(model, plots.grid, density, _colour(model)) for model, density in plots.density.items()]
    # A falling rate has an endless density at zero, which would flatten the bars.
    highest = max([plots.bin_density.max(), *(np.nanmax(density[3:]) for density in plots.density.values())])
    chart = figure(traces, age, axis("Density", range=[0, 1.15 * highest]), bargap=0.04, showlegend=True)
    return Panel("Histogram with fitted densities", "The bars allow for censored lives.", chart)


def _quantiles(plots: LifePlots, age: str) -> Panel:
    traces = [points(model, fitted, plots.ages, _colour(model)) for model, fitted in plots.quantiles.items()]
    chart = figure([*traces, diagonal(plots.ages.max())], f"Fitted {age.lower()}", f"Observed {age.lower()}")
    return Panel("QQ plot", "A model that fits keeps its points on the diagonal.", chart)


def _weibull_plot(plots: LifePlots, age: str) -> Panel:
    traces = [points("observed", plots.ages, _gathered(plots.failed_share), INK, size=5)]
    traces += [line(name, plots.ages, _gathered(share), _colour(name)) for name, share in plots.fitted_share.items()]
    ticks = {"tickvals": _gathered(np.array(_WEIBULL_TICKS) / 100), "ticktext": [f"{t:g}%" for t in _WEIBULL_TICKS]}
    chart = figure(traces, log_axis(age, plots.ages), axis("Fraction failed", type="log", **ticks), hovermode=False)
    return Panel("Weibull plot", "Weibull lives lie on a straight line, whose slope is the shape.", chart)


def _gathered(failed_share: Floats) -> Floats:
    return -np.log1p(-np.minimum(failed_share, 1 - 1e-12))


def _mean_cumulative(counted: MeanCumulative, age: str) -> Panel:
    traces = [line("observed", counted.ages, counted.count), band("95% band", counted.ages, counted.low, counted.high)]
    chart = figure(traces, age, axis("Failures per unit", rangemode="tozero"))
    return Panel("Mean cumulative failures", "A curve that bends upwards shows wear.", chart)
