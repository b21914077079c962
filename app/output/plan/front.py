"""The files of a trade-off: its table, its chart, and a schedule for each point."""

from collections.abc import Sequence
from pathlib import Path

from maintplan.optimizer.analysis.front import Front
from maintplan.output.page import COLOURS, Figure, Panel, Section, panels_page
from maintplan.output.plan.tables import schedule_table
from maintplan.output.wording import input_findings
from maintplan.writing.atomic import write_set
from maintplan.writing.table import OutputTable, csv_bytes

_SCHEDULES = "pareto-[0-9][0-9][0-9].csv"  # a pattern that matches the names of the points' files
_AXIS_TITLES = {"downtime": "Downtime, in ground hours", "failures": "Expected failures"}
_NOTES = {
    "downtime": (
        "Cost is the objective with no price on ground hours. "
        "Price is what it costs to save an hour, from the point before."
    ),
    "failures": (
        "Cost is the objective with no reliability weight; it includes what the failures themselves cost. "
        "Price is what it costs to save a failure, from the point before."
    ),
}


def front_table(front: Front) -> OutputTable:
    """One row for each point. `price` is what each hour or failure saved since the point before has cost."""
    rows = []
    for place, point in enumerate(front.points):
        before = front.points[place - 1]
        price = (point.cost - before.cost) / (before.amount - point.amount) if place else None
        assessment = point.assessment
        hours = sum(assessment.downtime_hours.values())
        counts = (len(assessment.visits), len(assessment.plan))
        rows.append((place + 1, point.cost, hours, assessment.expected_failures, price, *counts))
    names = ("point", "cost", "downtime_hours", "expected_failures", "price", "visits", "actions")
    return OutputTable.from_rows(names, rows)


def front_file_names(folder: Path) -> list[str]:
    """The files in the folder that writing a front replaces or removes."""
    return ["pareto.html", "pareto.csv", *(path.name for path in folder.glob(_SCHEDULES))]


def write_front(front: Front, folder: Path, warnings: Sequence[str] = ()) -> tuple[Path, ...]:
    """Replace the folder's front with this one, all or none.

    Args:
        front: The points.
        folder: Where the files go.
        warnings: The warnings from reading the input, which the page repeats.

    Returns:
        The files that were written.

    Raises:
        InputError: If a file cannot be written.
    """
    table = front_table(front)
    files: dict[str, bytes | str] = {}
    for number, point in enumerate(front.points, start=1):
        files[f"pareto-{number:03}.csv"] = csv_bytes(schedule_table(front.problem, point.assessment))
    note = f"Each point is a checked, legal schedule: point 1 is in pareto-001.csv, and so on. {_NOTES[front.against]}"
    section = Section("", [Panel("", note, _figure(front), table, wide=True)])
    findings = input_findings(front.problem, warnings)
    files["pareto.html"] = panels_page(f"Cost against {front.against}", [section], findings)
    files["pareto.csv"] = csv_bytes(table)
    write_set(folder, files, stale=front_file_names(folder), rescue=True)
    return tuple(folder / name for name in files)


def _figure(front: Front) -> Figure:
    title = _AXIS_TITLES[front.against]
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [point.amount for point in front.points],
        "y": [point.cost for point in front.points],
        "text": [f"Point {number}" for number in range(1, len(front.points) + 1)],
        "line": {"shape": "vh", "color": COLOURS[0], "width": 1},
        "hovertemplate": "%{text}<br>Cost %{y:,.0f}<br>" + title + " %{x:,.4~r}<extra></extra>",
    }
    layout = {"xaxis": {"title": {"text": title}}, "yaxis": {"title": {"text": "Cost"}}, "showlegend": False}
    return {"data": [trace], "layout": layout}
