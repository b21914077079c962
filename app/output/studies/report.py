"""The report of `fit` and `forecast`: the whole log first, then one component at a time."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from maintplan.fitting.result import FitResult
from maintplan.fitting.tables import fit_tables
from maintplan.models.analysis import Analysis
from maintplan.models.counts.analysis import CountAnalysis
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.models.series.forecasting import Forecast
from maintplan.output.figures import axis, bars, figure, named_axis
from maintplan.output.page import Panel, Section, chart_text, panels_page
from maintplan.output.studies.boxes import box_panel
from maintplan.output.studies.condition_panels import condition_panels
from maintplan.output.studies.count_panels import count_panels
from maintplan.output.studies.forecast_panels import forecast_panels
from maintplan.output.studies.life_panels import life_panels
from maintplan.output.studies.monthly_panels import monthly_section
from maintplan.output.wording import counted
from maintplan.records.names import WHOLE
from maintplan.records.preparation import Activity, Rank
from maintplan.writing.table import OutputTable

_RANKED = 20
_NAMED = 10  # components in one finding
_MANY = 20
_MOST_LABELLED_CELLS = 400


def reliability_report(result: FitResult) -> str:
    """The report of a fit or a forecast, as a page of HTML that needs no other file."""
    prepared = result.preparation
    overview = list(_overview(result))
    sections = [monthly_section(result.monthly)] if result.monthly else []
    sections += [Section("The records", overview)] if overview else []
    for name, analysis in result.components.items():
        lines = [text for text in (analysis.advice, *analysis.notes) if text]
        subject = "All records" if name == WHOLE and len(result.components) == 1 else name
        title = f"{subject}: {standing}" if (standing := _standing(analysis)) else subject
        panels = list(analysis_panels(analysis, result.unit))
        if condition := result.conditions.get(name):
            tables = fit_tables({name: analysis}, (), result.conditions)
            panels[:0] = condition_panels(condition, tables, result.unit or "units of age")
            lines += condition.notes
        sections.append(Section(title, panels, lines, choice=True))
    counts = f"{prepared.kept:,} of {counted(prepared.rows, 'row')} used · {counted(len(result.components), 'model')}"
    return panels_page(
        "Reliability report", sections, list(_findings(result)), f"{PurePath(result.name).name} · {counts}"
    )


def analysis_panels(analysis: Analysis, unit: str | None) -> Iterator[Panel]:
    """The panels of one component's fit, whichever kind it is. `unit` is that of its data, if known."""
    if isinstance(analysis, LifeAnalysis):
        yield from life_panels(analysis, unit or "units of age")
    elif isinstance(analysis, CountAnalysis):
        yield from count_panels(analysis, unit or "units of age")
    else:
        yield from forecast_panels(analysis, unit)


def _findings(result: FitResult) -> Iterator[str]:
    analyses = result.components.items()
    groups = {
        "In alert": list(result.in_alert),
        "Wearing out": [name for name, found in analyses if found.verdict == "wears out"],
        "Failing early": [name for name, found in analyses if found.verdict == "early failures"],
        "Not fitted": list(result.failed),
    }
    for heading, names in groups.items() if len(analyses) + len(result.failed) > 1 else ():
        if names:
            rest = f", and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
            yield f"{heading}: {', '.join(names[:_NAMED])}{rest}."
    if len(analyses) > _MANY and (groups["In alert"] or groups["Wearing out"] or groups["Failing early"]):
        yield f"Each of the {len(analyses):,} components is judged alone, so a few in a hundred stand out by chance."
    yield from result.warnings


def _overview(result: FitResult) -> Iterator[Panel]:
    prepared = result.preparation
    if len(prepared.ranking) > 1:
        yield _ranking(prepared.ranking)
    boxes = {
        name: found.box for name, found in result.components.items() if isinstance(found, LifeAnalysis) and found.box
    }
    if len(boxes) > 1:
        measure = f"Time to failure, {result.unit or 'units of age'}"
        yield box_panel("Time to failure, by component", dict(list(boxes.items())[:_RANKED]), measure)
    if prepared.activity:
        yield _heat_map(prepared.activity)
    if len(result.components) + len(result.failed) > 1:
        rows = [
            (name, found.chosen, _standing(found), "yes" if name in result.critical else "")
            for name, found in result.components.items()
        ]
        rows += [(name, "none", why, "yes" if name in result.critical else "") for name, why in result.failed.items()]
        columns = OutputTable.from_rows(("Component", "Model", "Verdict", "Critical"), rows).columns
        yield Panel("Models", table=OutputTable({name: cells for name, cells in columns.items() if any(cells)}))
    if prepared.changes:
        yield Panel("Rows dropped or changed", table=prepared.tables()["reasons"])


def _standing(analysis: Analysis) -> str:
    if isinstance(analysis, Forecast):
        return "in alert" if analysis.alert.in_alert else "not in alert"
    borrowed = analysis.borrowed_from if isinstance(analysis, LifeAnalysis) else ""
    return (analysis.verdict or "") + (f" (with strength from {borrowed})" if borrowed else "")


def _ranking(ranking: Sequence[Rank]) -> Panel:
    top = ranking[:_RANKED]
    trace = bars("reports", [rank.reports for rank in top], range(len(top))) | {
        "orientation": "h",
        "text": [f"{rank.share:.1%}" for rank in top],
        "textposition": "outside",
        "constraintext": "none",
        "hovertext": [chart_text(f"{rank.component}: {rank.reports:,}") for rank in top],
        "hoverinfo": "text",
    }
    names = named_axis([rank.component for rank in top]) | {"range": [len(top) - 0.5, -0.5]}
    note = f"The first {len(top)} of {len(ranking):,}, with" if len(ranking) > len(top) else "With"
    chart = figure(
        [trace], axis("Failure reports", range=[0, 1.15 * top[0].reports]), names, height=max(240, 70 + 20 * len(top))
    )
    return Panel("Ranked ATA categories and components", f"{note} each one's part of all reports.", chart)


def _heat_map(activity: Activity) -> Panel:
    reports = np.array(activity.reports)
    years = list(map(str, activity.years))
    trace = {
        "type": "heatmap",
        "z": reports,
        "zmin": 0,
        "zmax": max(1, int(reports.max(initial=0))),
        "colorscale": [[0, "#ffffff"], [1e-6, "#e3eef8"], [1, "#4f9bd9"]],
        "xgap": 1,
        "ygap": 1 if len(reports) <= 60 else 0,
        "texttemplate": "%{z}" if reports.size <= _MOST_LABELLED_CELLS and len(reports) <= 25 else "",
        "hovertext": [
            [chart_text(f"{name}, {year}: {count:,}") for year, count in zip(years, row, strict=True)]
            for name, row in zip(activity.aircraft, reports.tolist(), strict=True)
        ],
        "hoverinfo": "text",
        "colorbar": {"thickness": 12},
    }
    aircraft = named_axis(activity.aircraft, most=25) | {"autorange": "reversed", "showgrid": False}
    height = min(470, max(240, 70 + 40 * len(reports)))
    chart = figure([trace], named_axis(years, most=10) | {"showgrid": False}, aircraft, height=height)
    return Panel("Reports by year and aircraft", "A white cell has none, and may be an idle year.", chart)
