"""What the report's scripts read: the data of the shared views, and that of the report's own charts."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.optimizer.runtime.result import Outcome, Progress
from maintplan.output.plan.intensity import intensities
from maintplan.output.plan.management import MonthAtStation, months_by_station
from maintplan.output.plan.view_data import rounded, view_data
from maintplan.output.plan.work import day_numbers, whole_numbers, work_columns
from maintplan.writing.table import finite

_MOST_INTENSITY_POINTS = 1_200_000  # items × periods; past it, only the items that fail most get a curve
_INTENSITY_LEVELS = 65_535  # what 16 bits hold


def report_data(outcome: Outcome, assessment: Assessment) -> dict[str, Any]:
    """Lay out a run for the report.

    Args:
        outcome: The solver's answer.
        assessment: The checker's account of its plan.

    Returns:
        The values of `view_data`, with the totals to rank, the due list, the months, the intensities and the search's
        history.
    """
    problem = outcome.problem
    views = view_data(problem, assessment)
    component_of = np.array(views["items"]["component"], dtype=np.int64)
    history = [*outcome.history, Progress(outcome.seconds, outcome.objective, outcome.lower_bound)]
    baselines = {"due-date": outcome.baseline, "fixed-interval": outcome.fixed_interval_baseline}
    return {
        **views,
        "totals": {
            "aircraft": {
                "cost": rounded(assessment.aircraft_cost),
                "hours": rounded(assessment.aircraft_downtime_hours),
            },
            "component": {
                "cost": rounded(np.bincount(component_of, weights=assessment.item_cost).astype(float)),
                "hours": rounded(np.bincount(component_of, weights=assessment.item_downtime_hours).astype(float)),
            },
        },
        "due": _due_list(problem, assessment),
        "months": _months(problem, assessment),
        "intensity": _intensity(problem, assessment),
        "history": [
            [round(float(step.seconds), 3), finite(step.objective), finite(step.lower_bound)] for step in history
        ],
        "baselines": [[name, finite(plan.objective)] for name, plan in baselines.items() if plan],
        "generations": [
            {"number": each.number, "best": finite(each.best), "mean": finite(each.mean), "diversity": each.diversity}
            for each in outcome.generations
        ],
    }


def _due_list(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    """The limits that will run out, the soonest first."""
    start = problem.horizon.start
    lines = work_columns(problem, assessment).due
    days = day_numbers(lines.due, start)
    dated = np.flatnonzero(~np.isnan(days))
    return {
        "rules": lines.rule.values,
        "item": lines.item[dated].tolist(),
        "rule": lines.rule.codes[dated].tolist(),
        "day": days[dated].astype(np.int64).tolist(),
        "planned": list(whole_numbers(day_numbers(lines.planned, start)[dated])),
    }


def _months(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    """The figures of each month, by station and then by month."""
    months = months_by_station(problem, assessment)
    stations = list(zip(*months.values(), strict=True))

    def by_station(figure: Callable[[MonthAtStation], float]) -> list[list[float]]:
        return [[round(figure(month), 2) for month in station] for station in stations]

    return {
        "firstDays": [first.isoformat() for first in months],
        "stations": [station.name for station in problem.stations],
        "cost": by_station(lambda month: month.cost),
        "groundDays": by_station(lambda month: month.ground_days),
        "downtimeCost": by_station(lambda month: month.downtime_cost),
        "labour": [
            [[round(month.labour[skill], 2) for month in station] for station in stations]
            for skill in range(len(problem.skills))
        ],
    }


def _intensity(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    """Each item's curve as 16-bit shares of its own peak, the items that fail most first."""
    units = {index: problem.counters[item.failure.unit] for index, item in enumerate(problem.items) if item.failure}
    failures = assessment.item_failures.tolist()
    ranked = sorted(units, key=lambda index: failures[index], reverse=True)
    shown = ranked[: max(1, _MOST_INTENSITY_POINTS // problem.horizon.periods)]
    rates = intensities(problem, assessment, shown)
    peaks = rates.max(axis=1, initial=0)
    shares = rates / np.where(peaks > 0, peaks, 1)[:, np.newaxis]
    levels = np.rint(_INTENSITY_LEVELS * shares).astype("<u2")
    return {
        "items": shown,
        # A constant rate is a flat line, which would be a poor one to open with.
        "first": max(shown, key=lambda index: _ages(problem.items[index]), default=None),
        "notShown": len(ranked) - len(shown),
        "unit": [units[index] for index in shown],
        "failures": rounded(assessment.item_failures[shown]),
        "perLevel": [float(f"{peak / _INTENSITY_LEVELS:.6g}") for peak in peaks.tolist()],
        "levels": base64.b64encode(levels.tobytes()).decode(),
    }


def _ages(item: Item) -> bool:
    return item.failure is not None and any(curve.ages for curve in item.failure.curves)
