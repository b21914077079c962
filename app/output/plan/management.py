"""What management asks of a plan: its figures by month, station and year, its budgets and its leases."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import add_months
from maintplan.output.plan.packages import has_findings, skill_names, work_packages
from maintplan.writing.table import Cell, OutputTable

_DECIMALS = 6  # hides the rounding errors of long sums


@dataclass
class MonthAtStation:
    """Money counts on a visit's first day, as it does against a budget. The rest is spread over the visit's days."""

    visits: int = 0
    cost: float = 0.0
    ground_days: int = 0  # of the visits that ground their aircraft
    ground_hours: float = 0.0
    downtime_cost: float = 0.0
    findings_man_hours: float = 0.0
    labour: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))  # by skill, with findings


def months_by_station(problem: Problem, assessment: Assessment) -> dict[date, list[MonthAtStation]]:
    """Add up a plan by month and station.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan.

    Returns:
        By each month's first day, the figures of each station, or of the one base where there are no stations. The
        months run on past the horizon for as long as a visit does.
    """
    horizon = problem.horizon
    end = max([horizon.last_day(horizon.periods - 1), *(visit.last_day for visit in assessment.visits)])
    count = 12 * (end.year - horizon.start.year) + end.month - horizon.start.month + 1
    firsts = [add_months(horizon.start.replace(day=1), month) for month in range(count)]
    months = {first: [MonthAtStation() for _ in problem.stations or (None,)] for first in firsts}
    prices = [aircraft.downtime_costs(horizon, (end - horizon.start).days + 1) for aircraft in problem.aircraft]
    for visit, package in zip(assessment.visits, work_packages(problem, assessment), strict=True):
        day = horizon.first_day(visit.first_period)
        opening = months[day.replace(day=1)][visit.station or 0]
        opening.visits += 1
        opening.cost += package.cost
        opening.ground_hours += package.ground_hours - visit.ground_hours
        opening.downtime_cost += package.downtime_cost - visit.downtime
        while day <= visit.last_day:
            days = (min(add_months(day, 0, to_month_end=True), visit.last_day) - day).days + 1
            part = days / visit.days
            offset = (day - horizon.start).days
            month = months[day.replace(day=1)][visit.station or 0]
            month.ground_days += days if problem.visits[visit.kind].grounds else 0
            month.ground_hours += part * visit.ground_hours
            month.downtime_cost += (
                visit.ground_hours / visit.days * sum(prices[visit.aircraft][offset : offset + days].tolist())
            )
            month.findings_man_hours += part * visit.findings_man_hours
            for skill, man_hours in visit.labour.items():
                month.labour[skill] += part * man_hours
            day += timedelta(days=days)
    return months


def months_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each month and station, with its money, ground time and man-hours by skill."""
    rows: list[dict[str, Cell]] = []
    skills = skill_names(problem)
    for first, stations in months_by_station(problem, assessment).items():
        for index, line in enumerate(stations):
            figures = {
                "visits": line.visits,
                "cost": line.cost,
                "ground_days": line.ground_days,
                "ground_hours": line.ground_hours,
                "downtime_cost": line.downtime_cost,
            }
            if skills:
                figures["man_hours"] = float(sum(line.labour.values()))
                figures |= {"findings_man_hours": line.findings_man_hours} if has_findings(problem) else {}
                figures |= {f"man_hours: {name}": line.labour[skill] for skill, name in enumerate(skills)}
            station = {"station": problem.stations[index].name} if problem.stations else {}
            rounded = {name: round(value, _DECIMALS) for name, value in figures.items()}
            rows.append({"month": f"{first:%Y-%m}", **station, **rounded})
    return OutputTable({name: [row[name] for row in rows] for name in rows[0]})


def spending_by_year(problem: Problem, assessment: Assessment) -> dict[int, float]:
    """The cost of the actions and visits that start in each calendar year of the horizon."""
    years: defaultdict[int, float] = defaultdict(float)
    for period, spent in enumerate(assessment.spending.tolist()):
        years[problem.horizon.first_day(period).year] += spent
    return dict(years)


def budgets_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each budget, with what the plan spends of it."""
    horizon = problem.horizon
    rows = []
    for budget in problem.budgets:
        periods = budget.periods(horizon)
        spent = float(assessment.spending[periods.start : periods.stop].sum())
        rows.append((budget.name, budget.first, budget.last, budget.amount, spent))
    if np.isfinite(problem.budget):
        last = horizon.last_day(horizon.periods - 1)
        rows.append(("whole horizon", horizon.start, last, problem.budget, float(assessment.spending.sum())))
    return OutputTable.from_rows(
        ("budget", "date", "end_date", "amount", "spent", "left"),
        ((*row[:4], round(row[4], _DECIMALS), round(row[3] - row[4], _DECIMALS)) for row in rows),
    )


def leases_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each spell in which the same number of units of a spare is on lease."""
    rows = []
    for spare, by_day in zip(problem.spares, assessment.spares_leased, strict=True):
        first = problem.horizon.start
        for units, spell in groupby(np.round(by_day, _DECIMALS).tolist()):
            days = len(list(spell))
            if units > 0:
                cost = units * days * (spare.lease_per_day or 0.0)
                rows.append((spare.name, first, first + timedelta(days=days - 1), units, units * days, cost))
            first += timedelta(days=days)
    return OutputTable.from_rows(("spare", "date", "end_date", "units", "lease_days", "cost"), rows)
