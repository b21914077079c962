"""Fits, forecasts and preparation as text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from maintplan.cli.studies.study_text import show
from maintplan.cli.terminal import say
from maintplan.fitting.refit import Move
from maintplan.fitting.result import FitResult
from maintplan.fitting.tables import fit_tables, wording
from maintplan.models.analysis import Analysis
from maintplan.models.evidence import Significance, evenly_picked
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.records.names import WHOLE
from maintplan.records.preparation import Preparation, table_of
from maintplan.writing.table import OutputTable
from maintplan.writing.text import format_number, safe_text

if TYPE_CHECKING:
    from maintplan.models.condition.fit import ConditionAnalysis
    from maintplan.models.counts.analysis import CountAnalysis
    from maintplan.models.series.forecasting import Forecast
    from maintplan.records.monthly import MonthlyReport

_TOP_RANKS = 25
_NOT_PRINTED = ("removals_1m", "removals_3m", "rate_12m_low", "rate_12m_high")
_TOP_ROWS = 10
_CURVE_POINTS = 8
_NOTED_SHOWN = 5
_ALERT_RULES = {"sigma": "mean + k σ", "forecast": "the forecast", "upper": "the upper end of the forecast's interval"}


def print_fit(result: FitResult, component: str | None) -> None:
    """Print one `component` or the only one in full, or else a line for each."""
    say(f"{result.name}: {_extent(result.preparation)}" + (f" The unit is {result.unit}." if result.unit else ""))
    show("", result.preparation.tables()["reasons"])
    if result.monthly:
        _print_monthly(result.monthly)
    if component or len(result.components) == 1:
        name = component or next(iter(result.components))
        _print_analysis(name, result.components[name])
        if name in result.conditions:
            _print_condition(
                result.conditions[name], _own_tables(name, result.components[name], result.conditions[name])
            )
    elif result.components:
        show("", fit_tables(result.components, result.critical)["components"])
        if result.conditions:
            show("Accuracy of the remaining life, on unseen units", result.tables()["accuracy"])
        if any(hasattr(analysis, "alert") for analysis in result.components.values()):
            say(f"\nIn alert: {', '.join(result.in_alert) or 'none'}.")
        say("\n--component NAME shows one in full.")
        if noted := [name for name, analysis in result.components.items() if analysis.notes]:
            others = f" and {len(noted) - _NOTED_SHOWN:,} more" if len(noted) > _NOTED_SHOWN else ""
            say(f"There are notes on the fit of {safe_text(', '.join(noted[:_NOTED_SHOWN]))}{others}.")
    for name, why in result.failed.items():
        say(f"No model for {name}: {why}")


def print_preparation(preparation: Preparation, *, listed: bool) -> None:
    """Print what preparation found. With `listed`, every table is printed whole."""
    tables = preparation.tables()
    say(_extent(preparation))
    show("", tables["reasons"])
    if [rank.component for rank in preparation.ranking] != [WHOLE]:
        whole = listed or len(preparation.ranking) <= _TOP_RANKS
        title = "Ranking" if whole else f"Ranking: the first {_TOP_RANKS} of {len(preparation.ranking):,}"
        show(title, tables["ranking"] if whole else _rows(tables["ranking"], range(_TOP_RANKS)))
    if "activity" in tables and (listed or len(tables["activity"]) <= _TOP_RANKS):
        show("Reports by year", tables["activity"])
    show("Long silences", tables["silences"])
    show("Bins of age", tables["bins"])
    if listed:
        show("Rows dropped or changed", tables["changes"])
    elif preparation.changes:
        say("\n--list shows each row that was dropped or changed, and every table in full.")


def print_moves(moves: Sequence[Move]) -> None:
    """Print what differs from an earlier fit."""
    if moves:
        show("Moved since the earlier fit", table_of(Move, moves))
    else:
        say("\nNothing has moved since the earlier fit.")


def print_config_lines(lines: Sequence[str]) -> None:
    """Print the lines of config that use a fit, if there are any."""
    if lines:
        say("\nTo plan with this, put these lines in a config. Its paths are relative to its own folder.\n")
        say("\n".join(lines))


def _extent(preparation: Preparation) -> str:
    days = f", observed from {preparation.first_day} to {preparation.last_day}" if preparation.first_day else ""
    return f"{preparation.rows:,} rows, {preparation.kept:,} kept{days}."


def _print_monthly(report: "MonthlyReport") -> None:
    say("\n" + "\n".join(map(safe_text, report.summary)))
    tables = report.tables()
    for title, key in (("chapters", "monthly_chapters"), ("parts", "monthly_parts"), ("tails", "monthly_tails")):
        table = _rows(tables[key], range(min(len(tables[key]), _TOP_ROWS)))
        columns = {name: cells for name, cells in table.columns.items() if name not in _NOT_PRINTED}
        show(f"The worst {title}", OutputTable(columns, table.shares))


def _own_tables(name: str, analysis: Analysis, condition: "ConditionAnalysis | None" = None) -> dict[str, OutputTable]:
    tables = fit_tables({name: analysis}, (), {name: condition} if condition else None)
    return {
        key: OutputTable({h: c for h, c in each.columns.items() if h != "component"}, each.shares)
        for key, each in tables.items()
    }


def _print_condition(analysis: "ConditionAnalysis", tables: dict[str, OutputTable]) -> None:
    say(f"\nRemaining life, from {analysis.readings:,} readings of {analysis.units:,} units.")
    say(f"On unseen units, its 90% intervals held {analysis.coverage:.1%} of the true lives.")
    show("Accuracy on unseen units, with the width of those intervals", tables["accuracy"])
    show("Calibration", tables["calibration"])
    for title, key in (("The sensors that matter most", "sensors"), ("The units in service with least life", "units")):
        if key in tables:
            show(title, _rows(tables[key], range(min(len(tables[key]), _TOP_ROWS))))
    if analysis.notes:
        say("\n" + "\n".join(analysis.notes))


def _print_analysis(name: str, analysis: Analysis) -> None:
    tables = _own_tables(name, analysis)
    say(f"\n{'Model' if name == WHOLE else name}: {wording(analysis)}.")
    if analysis.advice:
        say(f"Verdict: {analysis.verdict}. {analysis.advice}" if analysis.verdict else analysis.advice)
    if isinstance(analysis, LifeAnalysis):
        _print_lives(analysis, tables)
    elif hasattr(analysis, "alert"):
        _print_flow(cast("Forecast", analysis), tables)
    else:
        _print_counts(analysis, tables)
    notes = [*(f"No {model} model: {why}." for model, why in analysis.not_fitted.items()), *analysis.notes]
    if notes:
        say("\n" + "\n".join(dict.fromkeys(notes)))


def _print_lives(analysis: LifeAnalysis, tables: dict[str, OutputTable]) -> None:
    counts = map(format_number, (analysis.failures, analysis.censored, analysis.exposure))
    say("{} failures and {} censored, over an exposure of {}.".format(*counts))
    _say_test("Laplace's trend test: U", analysis.trend)
    if analysis.modes:
        show("Failure modes, each as if it were the only one", tables["modes"])
    show("Fits", tables["fits"])
    show("Estimates, with 95% intervals", tables["parameters"])
    if covariates := analysis.planning.covariates:
        at = (f"{each.name} {each.levels[0] if each.levels else format_number(each.low)}" for each in covariates)
        say(f"  A covariate's effect is on the log of the life. The other figures are for {', '.join(at)}.")
    show("For a new part: the chance of a failure, and the time D(t) that a hidden one stays", tables["outlook"])
    if (curve := tables.get("mean_cumulative")) is not None:
        show("Mean cumulative failures", _rows(curve, evenly_picked(len(curve), _CURVE_POINTS).tolist()))


def _print_counts(analysis: "CountAnalysis", tables: dict[str, OutputTable]) -> None:
    say(f"{format_number(analysis.failures)} failures over an exposure of {format_number(analysis.exposure)}.")
    _say_test("Overdispersion: likelihood ratio", analysis.overdispersion)
    show("Fits, compared by cross-validation", tables["fits"])
    parameters = tables["parameters"]
    wanted = [row for row, model in enumerate(parameters.columns["model"]) if model in (analysis.chosen, "linear")]
    show("Coefficients of the log rate, with 95% intervals", _rows(parameters, wanted))
    for name, (low, high) in analysis.ranges.items():
        say(f"  {name} is scaled: 0 at {format_number(low)}, 1 at {format_number(high)}")
    if "rates" in tables:
        show("Failures per unit of exposure, by label", tables["rates"])
    if held := analysis.validation:
        show(f"Predicting {len(held.observed):,} rows that were held out {held.split}", tables["validation"])


def _print_flow(flow: "Forecast", tables: dict[str, OutputTable]) -> None:
    alert = flow.alert
    number = format_number
    standing = "IN ALERT, above" if alert.in_alert else "not in alert, at or under"
    say(f"The last period's {number(flow.rates[-1])} is {standing} its level of {number(alert.last_level)}.")
    say(f"Next alert level: {number(alert.level)}, by {_ALERT_RULES[alert.rule]}.")
    say(f"Next forecast: {number(flow.planning.rate)}.")
    say(f"MTBUR: {number(flow.mtbur)} over all periods, {number(flow.last_mtbur)} in the last.")
    _say_test("Kendall's trend test: τ", flow.trend)
    if cycles := flow.periodogram:
        top = cycles.share.argmax()
        say(f"The strongest cycle is of {cycles.cycle[top]:.3g} periods, with {cycles.share[top]:.0%} of the variance.")
    show("Failure flow", tables["flow"])
    show("Forecasts, with 95% intervals", tables["forecast"])
    show("Errors one period ahead, from a rolling origin", tables["fits"])
    for title, key in (("ARIMA parameters", "parameters"), ("Correlograms, with the 95% band", "correlogram")):
        if key in tables:
            show(title, tables[key])
    if flow.arima:
        _say_test("Residuals' independence (Ljung-Box): Q", flow.arima.independence)
        _say_test("Residuals' normality (Shapiro-Wilk): W", flow.arima.normality)


def _say_test(name: str, test: Significance | None) -> None:
    if test:
        say(f"{name} = {test.statistic:.3g}, p = {test.p_value:.2g}")


def _rows(table: OutputTable, rows: Sequence[int]) -> OutputTable:
    return OutputTable({header: [cells[row] for row in rows] for header, cells in table.columns.items()}, table.shares)
