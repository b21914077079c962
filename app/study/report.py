"""The report of the main study: the records, the models, the plan, and what conditions do to each interval."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from maintplan.fitting.result import FitResult
from maintplan.fitting.tables import wording
from maintplan.output.figures import INK, PALE, axis, bars, figure, line, named_axis, points
from maintplan.output.page import COLOURS, Panel, Section, panels_page
from maintplan.output.studies.report import analysis_panels
from maintplan.output.wording import counted
from maintplan.study.findings import Study
from maintplan.study.intervals import PartInterval
from maintplan.writing.table import OutputTable

_SAVING_BINS = 40


def study_report(study: Study) -> str:
    """The study as a page of HTML that needs no other file."""
    sections = [
        Section("The plan beside the work flown", [_savings(study), *_comparison(study)]),
        Section("What conditions do to each part's interval", list(_intervals(study))),
        Section("The records", [_records(fit) for fit in study.records], study.warnings),
    ]
    for name, (analysis, unit) in study.models.items():
        findings = [f"The chosen model is the {wording(analysis)}. {analysis.advice}", *analysis.notes]
        sections.append(Section(f"The model of {name}", list(analysis_panels(analysis, unit)), findings, choice=True))
    problem = study.outcome.problem
    name = problem.name or PurePath(study.name).name
    subtitle = f"{name} · {len(problem.aircraft):,} aircraft · {counted(len(problem.items), 'item')}"
    links = {"The plan itself, and its saving against simple rules": "report.html"}
    return panels_page("From the failure log to a plan", sections, study.sentences(), subtitle, links)


def _savings(study: Study) -> Panel:
    counts, edges = np.histogram(study.savings, _SAVING_BINS)
    shares = 100 * counts / counts.sum()
    top = 1.05 * shares.max()
    expected = study.comparison["estimated_saving"]["amount"]
    low, high = study.saving_interval
    traces = [
        bars("simulated runs", (edges[:-1] + edges[1:]) / 2, shares, PALE),
        line("expected", [expected, expected], [0, top]),
        line("95% interval", [low, low, np.nan, high, high], [0, top, np.nan, 0, top], INK, dash="dot"),
    ]
    chart = figure(traces, "Saving against the work flown", axis("Runs", ticksuffix="%"), bargap=0.04)
    return Panel("The saving, with its interval", "In each run both schedules meet the same luck.", chart)


def _comparison(study: Study) -> Iterator[Panel]:
    yield Panel("Flown and planned", "Both are costed with the same models and prices.", table=study.side_by_side())
    by_component = study.comparison["failures_under_real_work"]["by_component"]
    rows = ((name, own["logged"], round(own["expected"], 1)) for name, own in by_component.items())
    note = "The failures that came under the work flown, against what the models expect of it. None of them was fitted."
    table = OutputTable.from_rows(("Component", "Observed", "Predicted"), rows)
    yield Panel("Observed against predicted, in the days planned", note, table=table, wide=True)


def _intervals(study: Study) -> Iterator[Panel]:
    by_component: dict[str, list[PartInterval]] = {}
    for interval in study.intervals:
        by_component.setdefault(interval.component, []).append(interval)
    for component, intervals in by_component.items():
        yield _interval_chart(component, intervals)
    note = (
        "Flown and planned are the usage for each action of any kind. Best alone is the cheapest fixed interval under"
        " the part's model, before visits, limits and capacities."
    )
    yield Panel("Intervals", note, table=study.interval_table())


def _interval_chart(component: str, intervals: Sequence[PartInterval]) -> Panel:
    places = range(len(intervals))
    traces = [
        bars("flown", places, [each.flown or np.nan for each in intervals], PALE),
        bars("planned", places, [each.planned or np.nan for each in intervals], COLOURS[0]),
        points("best alone", places, [each.best_interval or np.nan for each in intervals], COLOURS[1], size=11),
    ]
    conditions = named_axis([each.conditions for each in intervals])
    measure = axis(f"Interval, {intervals[0].unit}", rangemode="tozero")
    return Panel(component, figure=figure(traces, conditions, measure, height=280))


def _records(fit: FitResult) -> Panel:
    prepared = fit.preparation
    days = f"{prepared.first_day} to {prepared.last_day}"
    note = f"{prepared.kept:,} of {counted(prepared.rows, 'row')} were fitted: {days}."
    reasons = prepared.tables()["reasons"] if prepared.changes else None
    return Panel(f"Preparing {PurePath(fit.name).name}", note, table=reasons, wide=True)
