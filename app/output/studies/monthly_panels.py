"""The monthly reliability report's section."""

import numpy as np

from maintplan.models.series.removals import PER
from maintplan.output.figures import INK, PALE, RED, axis, bars, figure, line, named_axis
from maintplan.output.page import Panel, Section
from maintplan.records.monthly import MonthlyReport, RateLine
from maintplan.writing.table import OutputTable

_MOST_ROWS = 30
_MOST_CHARTS = 6
_HEADINGS = {"mtbur": "MTBUR"}


def monthly_section(report: MonthlyReport) -> Section:
    """The worst chapters, parts and tails, and the course of the worst parts against their alert levels."""
    tables = report.tables()
    order = "Those in alert come first, then those with most removals. MTBUR is over 12 months."
    notes = {
        "monthly_chapters": ("By ATA chapter", order),
        "monthly_parts": ("The worst parts", order),
        "monthly_tails": ("The worst tails", "Over 12 months. The chance is of so many removals, if all were alike."),
    }
    panels = [
        Panel(title, note + _rest(tables[key]), table=_top(tables[key]), wide=True)
        for key, (title, note) in notes.items()
        if len(tables[key])
    ]
    panels += [_course(report, part) for part in report.parts[:_MOST_CHARTS]]
    return Section(f"Monthly report, {report.months[-1]}", panels, report.summary)


def _rest(table: OutputTable) -> str:
    return f" The workbook has all {len(table):,}." if len(table) > _MOST_ROWS else ""


def _top(table: OutputTable) -> OutputTable:
    shown = (name for name in table.columns if not name.endswith(("_low", "_high")))
    headings = {name: _HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in shown}
    columns = {heading: table.columns[name][:_MOST_ROWS] for name, heading in headings.items()}
    return OutputTable(columns, frozenset(headings[name] for name in table.shares))


def _course(report: MonthlyReport, part: RateLine) -> Panel:
    figures = part.figures
    months = np.arange(len(report.months))
    traces = [
        bars("month", months, np.array(figures.by_month, dtype=float), PALE),
        line("three months", months, np.array(figures.by_three_months, dtype=float), INK),
    ]
    if figures.alert_level is not None:
        traces.append(line("alert level", months[[0, -1]], [figures.alert_level] * 2, RED, dash="dash"))
    rate = axis(f"Removals per {PER:,.0f} unit {report.unit}", rangemode="tozero")
    return Panel(f"{part.name}: {figures.standing}", figure=figure(traces, named_axis(report.months, most=6), rate))
