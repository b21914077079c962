"""The pictures of a forecast of the failure flow."""

from collections.abc import Iterator

import numpy as np

from maintplan.models.series.arima import Correlogram
from maintplan.models.series.forecasting import Forecast
from maintplan.output.figures import INK, RED, axis, band, bars, figure, line, named_axis, points
from maintplan.output.page import COLOURS, Panel, chart_text
from maintplan.output.wording import estimate
from maintplan.writing.table import OutputTable
from maintplan.writing.text import format_number


def forecast_panels(forecast: Forecast, unit: str | None) -> Iterator[Panel]:
    """The panels of one component's forecast. `unit` is that of its exposure, if known."""
    yield _flow(forecast, unit)
    rows = (
        (
            forecast.method_name(fit.model) + (" (chosen)" if fit is forecast.best else ""),
            estimate(fit.values[0], (fit.low[0], fit.high[0])),
            fit.rolling_rmse,
        )
        for fit in forecast.fits
    )
    table = OutputTable.from_rows(("Model", f"Forecast for {forecast.next_periods[0]}", "Rolling RMSE"), rows)
    note = "Brackets hold 95% intervals. The rolling error is of past forecasts, each made from the periods before it."
    yield Panel("Forecasts", note, table=table, wide=True)
    if forecast.arima and forecast.arima.residuals:
        note = f"Of {forecast.method_name('arima')}. A bar outside the band is a pattern that the model has missed."
        yield from _correlograms("Residual", note, forecast.arima.residuals)
    if forecast.arima and (quantiles := forecast.arima.residual_quantiles):
        ends = quantiles.normal[[0, -1]]
        traces = [
            points("residuals", quantiles.normal, quantiles.observed),
            line("normal", ends, ends, INK, dash="dot"),
        ]
        chart = figure(traces, "Normal quantile", "Residual, in standard deviations")
        yield Panel("QQ plot of the residuals", "Normal residuals lie on the line, as the intervals assume.", chart)
    if forecast.correlogram:
        note = "Of the failure flow itself. A bar outside the band is more than chance would give."
        yield from _correlograms("Flow", note, forecast.correlogram)


def _flow(forecast: Forecast, unit: str | None) -> Panel:
    best = forecast.best
    alert = forecast.alert
    names = forecast.periods + forecast.next_periods
    past, ahead = np.split(np.arange(len(names)), [len(forecast.periods)])
    labels = list(map(chart_text, names))
    hover = {"hoverinfo": "text+y+name", "mode": "lines+markers"}
    expected = points(f"forecast by {forecast.method_name(best.model)}, 95%", ahead, best.values, size=10)
    margins = {"array": best.high - best.values, "arrayminus": best.values - best.low, "symmetric": False}
    traces = [
        line("observed", past, forecast.rates, INK) | hover | {"hovertext": labels[: len(past)]},
        expected | hover | {"hovertext": labels[len(past) :], "error_y": margins},
        *(
            points(f"by {forecast.method_name(fit.model)}", ahead, fit.values, colour, symbol="diamond", size=8)
            for fit, colour in zip((fit for fit in forecast.fits if fit is not best), COLOURS[1:], strict=False)
        ),
        # The last period is judged against the level from the periods before it, so the line steps after it.
        line("alert level", [0, past[-1] + 0.5, ahead[-1] + 0.5], [alert.last_level, *[alert.level] * 2], RED)
        | {"line": {"color": RED, "dash": "dash", "shape": "hv"}},
    ]
    state = "above" if alert.in_alert else "not above"
    note = f"The last period, {forecast.periods[-1]}, is {state} the alert level set from the periods before it."
    if forecast.mtbur:
        note += f" MTBUR over all periods is {format_number(forecast.mtbur)} {unit or 'units of exposure'}."
    flow = f"Failures per {unit.removesuffix('s')}" if unit else "Failure flow"
    chart = figure(traces, named_axis(names, most=10), axis(flow, rangemode="tozero"))
    if onset := forecast.onset:
        span = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": onset.low - 0.5, "x1": onset.high - 0.5}
        chart["layout"]["shapes"] = [span | {"fillcolor": RED, "opacity": 0.08, "line": {"width": 0}}]
        note += " Degradation began within the shaded span."
    return Panel("Failure flow, forecast and alert level", note, chart, wide=True)


def _correlograms(subject: str, note: str, found: Correlogram) -> Iterator[Panel]:
    for name, values in (("ACF", found.acf), ("PACF", found.pacf)):
        lags = np.arange(1, len(values) + 1)
        edge = np.full(2, found.band)
        traces = [bars(name, lags, values) | {"width": 0.4}, band("95% band", [0.5, lags[-1] + 0.5], -edge, edge)]
        chart = figure(traces, axis("Lag, periods", dtick=1 + len(lags) // 13), axis(name, range=[-1, 1]), height=250)
        yield Panel(f"{subject} {name}", note, chart)
