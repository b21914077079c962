"""The fits as flat tables, for the terminal and for DataFrames."""

from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, cast

from maintplan.models.condition.model import QUANTILE_NAMES
from maintplan.models.evidence import Significance
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.writing.table import Cell, OutputTable

if TYPE_CHECKING:
    from maintplan.models.analysis import Analysis
    from maintplan.models.condition.fit import ConditionAnalysis
    from maintplan.models.counts.analysis import CountAnalysis
    from maintplan.models.series.forecasting import Forecast

_OF_THE_LIFE = ("rate", "shape", "scale", "mu", "sigma")  # the parameters that are no covariate's effect
_SHARES = frozenset(("chance", "quantile", "failed_by_then", "rise_in_error"))

Row = tuple[str, dict[str, Cell]]  # the table that it belongs to, and its cells


def fit_tables(
    analyses: "Mapping[str, Analysis]",
    critical: Collection[str],
    conditions: "Mapping[str, ConditionAnalysis] | None" = None,
) -> dict[str, OutputTable]:
    """Lay out the fits as tables.

    Args:
        analyses: The fits, by component.
        critical: The components to mark as critical.
        conditions: The models of remaining life, by component.

    Returns:
        The tables by name. Each has the component in its first column.
    """
    rows: dict[str, list[dict[str, Cell]]] = {}
    for name, analysis in analyses.items():
        of_readings = _of_readings(conditions[name]) if conditions and name in conditions else ()
        for table, cells in (*_rows_of(analysis), *of_readings):
            marks = {"critical": name in critical} if table == "components" and critical else {}
            rows.setdefault(table, []).append({"component": name, **cells, **marks})
    return {table: _joined(own) for table, own in rows.items()}


def _joined(rows: list[dict[str, Cell]]) -> OutputTable:
    headers = dict.fromkeys(header for row in rows for header in row)
    return OutputTable({header: [row.get(header) for row in rows] for header in headers}, _SHARES)


def _rows_of(analysis: "Analysis") -> Iterator[Row]:
    if isinstance(analysis, LifeAnalysis):
        return _of_lives(analysis)
    return _of_a_flow(cast("Forecast", analysis)) if hasattr(analysis, "alert") else _of_counts(analysis)


def wording(analysis: "Analysis") -> str:
    """The chosen model in a few words."""
    if hasattr(analysis, "alert"):
        flow = cast("Forecast", analysis)
        return f"forecast by {flow.method_name(flow.chosen)}, rate {flow.planning.rate:.4g}"
    names = ", ".join(covariate.name for covariate in analysis.planning.covariates)
    depends = f" in {names}" if names else ""
    if not isinstance(analysis, LifeAnalysis):
        return f"{analysis.family} regression, {analysis.chosen}{depends}"
    if analysis.modes:
        return "competing modes " + " and ".join(f"{name} ({wording(mode)})" for name, mode in analysis.modes.items())
    parameters = analysis.best.parameters
    values = ", ".join(f"{name} {parameters[name]:,.5g}" for name in _OF_THE_LIFE if name in parameters)
    borrowed = f", borrowed from {analysis.borrowed_from}" if analysis.borrowed_from else ""
    restores = "".join(f", {action} restores {value:.3g}" for action, value in list(analysis.restores.items())[:-1])
    model = "power-law" if analysis.restores else analysis.chosen
    return f"{model}{depends}, {values}{restores}{borrowed}{', with a prior' if analysis.prior else ''}"


def _of_lives(analysis: LifeAnalysis) -> Iterator[Row]:
    best = analysis.best
    yield "components", {
        "failures": analysis.failures,
        "verdict": analysis.verdict,
        "model": best.model,
        "mean": best.mean,
        "b10": best.b10,
        "shape": best.parameters.get("shape"),
        "scale": best.parameters.get("scale"),
        "ks_p": _p(best.ks),
        "trend_p": _p(analysis.trend),
        "borrowed_from": analysis.borrowed_from,
    }  # fmt: skip
    for fit in (*analysis.fits, *([best] if analysis.borrowed_from else [])):
        name = f"{fit.model}, borrowed" if fit is best and analysis.borrowed_from else fit.model
        ks = {"ks": fit.ks.statistic if fit.ks else None, "ks_p": _p(fit.ks)}
        yield "fits", {"model": name, "chosen": fit is best, "log_likelihood": fit.log_likelihood, "aic": fit.aic, **ks}
        for figure, value in {**fit.parameters, "mean": fit.mean, "b10": fit.b10}.items():
            low, high = fit.intervals[figure]
            yield "parameters", {"model": name, "parameter": figure, "value": value, "low": low, "high": high}
    for name, mode in analysis.modes.items():
        yield "modes", {
            "mode": name,
            "failures": mode.failures,
            "verdict": mode.verdict,
            "model": mode.chosen,
            "mean": mode.best.mean,
            "b10": mode.best.b10,
            "ks_p": _p(mode.best.ks),
        }  # fmt: skip
    for each in analysis.outlook:
        yield "outlook", {"within": each.time, "chance": each.chance, "undetected_time": each.undetected}
    if curve := analysis.mean_cumulative:
        for point in zip(*(column.tolist() for column in vars(curve).values()), strict=True):
            yield "mean_cumulative", dict(zip(("age", "count", "low", "high"), point, strict=True))
    if analysis.onset:
        yield "onset", dict(vars(analysis.onset))


def _of_readings(analysis: "ConditionAnalysis") -> Iterator[Row]:
    for accuracy in analysis.accuracy:
        yield "accuracy", dict(vars(accuracy))
    for level, share in zip(analysis.levels, analysis.shares_below, strict=True):
        yield "calibration", {"quantile": level, "failed_by_then": share}
    for sensor, rise in analysis.importance.items():
        yield "sensors", {"sensor": sensor, "rise_in_error": rise}
    for unit in analysis.outlook:
        lives = dict(zip(QUANTILE_NAMES, unit.quantiles, strict=True))
        yield "units", {"unit": f"{unit.aircraft} {unit.component.partition(':')[2]}".strip(), "age": unit.age, **lives}


def _of_counts(analysis: "CountAnalysis") -> Iterator[Row]:
    best = analysis.best
    yield (
        "components",
        {"failures": analysis.failures, "verdict": analysis.verdict, "model": best.model, "mean": best.mean},
    )
    for fit in analysis.fits:
        yield "fits", {
            "model": fit.model,
            "chosen": fit is best,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "penalty": fit.penalty,
            "deviance": fit.deviance,
            "df": fit.degrees_of_freedom,
            "cv_deviance": fit.cross_validated_deviance,
            "cv_rmse": fit.cross_validated_rmse,
            "chi_square_p": _p(fit.chi_square),
        }  # fmt: skip
        for term, value in fit.parameters.items():
            low, high = fit.intervals[term]
            cells = {"value": value, "low": low, "high": high, "error": fit.errors[term]}
            yield "parameters", {"model": fit.model, "parameter": term, **cells}
    for level in analysis.rates_by_level:
        yield "rates", dict(vars(level))
    for score in analysis.validation.scores if analysis.validation else ():
        yield "validation", {
            "model": score.model,
            **dict(zip(("rmse", "rmse_low", "rmse_high"), (score.rmse, *score.rmse_interval), strict=True)),
            **dict(zip(("r", "r_low", "r_high"), (score.r, *(score.r_interval or (None, None))), strict=True)),
            "chi_square_p": _p(score.chi_square),
        }  # fmt: skip


def _of_a_flow(flow: "Forecast") -> Iterator[Row]:
    best = flow.best
    alert = flow.alert
    yield "components", {
        "model": flow.method_name(best.model),
        "last_rate": float(flow.rates[-1]),
        "last_alert_level": alert.last_level,
        "in_alert": alert.in_alert,
        "chance": alert.chance,
        "forecast": float(best.values[0]),
        "alert_level": alert.level,
        "mtbur": flow.mtbur,
        "trend_p": _p(flow.trend),
    }  # fmt: skip
    if onset := flow.onset:
        yield "onset", vars(onset) | {key: flow.periods[int(getattr(onset, key))] for key in ("at", "low", "high")}
    for period, rate in zip(flow.periods, flow.rates.tolist(), strict=True):
        yield "flow", {"period": period, "rate": rate, "winsorised": flow.capped.get(period)}
    for fit in flow.fits:
        name = flow.method_name(fit.model)
        yield (
            "fits",
            {"model": name, "chosen": fit is best, "rolling_rmse": fit.rolling_rmse, "rolling_mae": fit.rolling_mae},
        )
        for point in zip(flow.next_periods, fit.values.tolist(), fit.low.tolist(), fit.high.tolist(), strict=True):
            yield "forecast", {"model": name, **dict(zip(("period", "rate", "low", "high"), point, strict=True))}
    for term, parameter in flow.arima.parameters.items() if flow.arima else ():
        yield "parameters", {"model": flow.method_name("arima"), "parameter": term, **vars(parameter)}
    for of, pattern in (("series", flow.correlogram), ("residuals", flow.arima.residuals if flow.arima else None)):
        if pattern:
            for lag, (acf, pacf) in enumerate(zip(pattern.acf.tolist(), pattern.pacf.tolist(), strict=True), start=1):
                yield "correlogram", {"of": of, "lag": lag, "acf": acf, "pacf": pacf, "band": pattern.band}


def _p(test: Significance | None) -> float | None:
    return test.p_value if test else None
