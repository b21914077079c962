"""The files of a trade-off: its table, its chart, and a schedule for each point."""

from typing import TYPE_CHECKING

from maintplan.output.page import COLOURS, chart_page
from maintplan.output.plan.tables import schedule_table
from maintplan.writing.table import OutputTable, csv_bytes

if TYPE_CHECKING:
    from maintplan.optimizer.analysis.pareto import Front

SCHEDULES = "pareto-[0-9][0-9][0-9].csv"  # a pattern that matches the names below

_AXES = {"downtime": ("Downtime, in ground hours", "an hour"), "failures": ("Expected failures", "a failure")}
_COST = {
    "downtime": "Cost is the objective with no price on ground hours.",
    "failures": "Cost is the objective with no reliability weight; it includes what the failures themselves cost.",
}


def front_table(front: "Front") -> OutputTable:
    """`price` is what each hour or failure saved since the point before has cost."""
    rows = []
    for number, (cost, amount, _, flown) in enumerate(front.points):
        before = front.points[number - 1]
        price = (cost - before.cost) / (before.amount - amount) if number else None
        hours = sum(flown.downtime_hours.values())
        rows.append((number + 1, cost, hours, flown.expected_failures, price, len(flown.visits), len(flown.actions)))
    names = ("point", "cost", "downtime_hours", "expected_failures", "price", "visits", "actions")
    return OutputTable.from_rows(names, rows)


def front_files(front: "Front") -> dict[str, bytes | str]:
    table, (axis, unit) = front_table(front), _AXES[front.against]
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [point.amount for point in front.points],
        "y": [point.cost for point in front.points],
        "text": [f"Point {number}" for number in table.columns["point"]],
        "line": {"shape": "vh", "color": COLOURS[0], "width": 1},
        "hovertemplate": "%{text}<br>Cost %{y:,.0f}<br>" + axis + " %{x:,.4~r}<extra></extra>",
    }
    layout = {"xaxis": {"title": {"text": axis}}, "yaxis": {"title": {"text": "Cost"}}, "showlegend": False}
    note = (
        f"Each point is a checked, legal schedule: point 1 is in pareto-001.csv, and so on. {_COST[front.against]} "
        f"Price is what it costs to save {unit}, from the point before."
    )
    schedules: dict[str, bytes | str] = {
        f"pareto-{number:03}.csv": csv_bytes(schedule_table(front.problem, point.assessment))
        for number, point in enumerate(front.points, start=1)
    }
    page = chart_page(f"Cost against {front.against}", {"data": [trace], "layout": layout}, note, table)
    return schedules | {"pareto.html": page, "pareto.csv": csv_bytes(table)}
