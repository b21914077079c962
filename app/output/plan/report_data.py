"""What the plan report's scripts read. It is kept in columns, with dates as days from the start, to stay small."""

import base64
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import UNITS, Item
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.models.curves import Floats
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.plan.intensity import intensities
from maintplan.writing.table import finite

_MOST_INTENSITY_POINTS = 1_200_000  # items × periods; past it, only the items that fail most get a curve
_LEVELS = 65_535
_Value = TypeVar("_Value", bound=Hashable)


def report_data(outcome: Outcome, assessment: Assessment) -> dict[str, Any]:
    problem = outcome.problem
    horizon = problem.horizon
    components, component_of = _numbered(item.component for item in problem.items)
    return {
        "start": horizon.start.isoformat(),
        "periods": horizon.periods,
        "step": horizon.days_per_period,
        "kinds": [{"name": kind.name, "cost": kind.cost, "hours": kind.ground_hours} for kind in problem.visits],
        "components": components,
        "aircraft": {
            "id": [aircraft.id for aircraft in problem.aircraft],
            "type": [aircraft.type for aircraft in problem.aircraft],
            "inFleet": [[(span := one.work_periods(horizon)).start, span.stop] for one in problem.aircraft],
            "cost": _rounded(assessment.aircraft_cost),
            "hours": _rounded(assessment.aircraft_downtime_hours),
        },
        "items": {
            "aircraft": [int(item.aircraft) for item in problem.items],
            "component": component_of,
            "cost": _rounded(assessment.item_cost),
            "hours": _rounded(assessment.item_downtime_hours),
            "failures": _rounded(assessment.item_failures),
        },
        **_work(problem, assessment),
        "resources": [
            {
                "name": resource.name,
                "load": _rounded(load),
                "capacity": _rounded(resource.capacity),
                "worth": _rounded(np.array(outcome.resource_prices.get(resource.name, ()))),
            }
            for resource, load in zip(problem.resources, assessment.load, strict=True)
        ],
        "intensity": _intensity(problem, assessment),
        "history": [
            [round(float(step.seconds), 3), finite(step.objective), finite(step.lower_bound)]
            for step in outcome.history
        ]
        + [[round(float(outcome.seconds), 3), finite(outcome.objective), finite(outcome.lower_bound)]],
        "baseline": finite(outcome.baseline.objective) if outcome.baseline else None,
    }


def _work(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    tasks = assessment.actions
    visits = assessment.visits
    start = problem.horizon.start
    done = ((problem.items[task.work.item].actions[task.work.action], int(task.work.action)) for task in tasks)
    actions, action_of = _numbered((action.name, action.cost, action.ground_hours, rank) for action, rank in done)
    drivers, driver_of = _numbered(task.driver for task in tasks)
    return {
        "actions": [dict(zip(("name", "cost", "hours", "rank"), action, strict=True)) for action in actions],
        "drivers": drivers,
        "tasks": {
            "period": [int(task.work.period) for task in tasks],
            "item": [int(task.work.item) for task in tasks],
            "visit": [int(task.visit) for task in tasks],
            "action": action_of,
            "driver": driver_of,
            "due": [None if task.due is None else (task.due - start).days for task in tasks],
            "yield": [None if task.yield_ is None else round(float(task.yield_), 4) for task in tasks],
        },
        "visits": {
            "aircraft": [int(visit.aircraft) for visit in visits],
            "kind": [int(visit.kind) for visit in visits],
            "first": [int(visit.first_period) for visit in visits],
            "last": [int(visit.last_period) for visit in visits],
            "lastDay": [(visit.last_day - start).days for visit in visits],
        },
    }


def _intensity(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    """Each curve as 16-bit shares of its own peak, the items that fail most first."""
    units = {index: UNITS[item.failure.unit] for index, item in enumerate(problem.items) if item.failure}
    ranked = sorted(units, key=assessment.item_failures.tolist().__getitem__, reverse=True)
    shown = ranked[: max(1, _MOST_INTENSITY_POINTS // problem.horizon.periods)]
    rates = intensities(problem, assessment, shown)
    peaks = rates.max(axis=1, initial=0)
    levels = np.rint(_LEVELS * rates / np.where(peaks > 0, peaks, 1)[:, None]).astype("<u2")
    return {
        "items": shown,
        "first": max(shown, key=lambda index: _ages(problem.items[index]), default=None),
        "leftOut": len(ranked) - len(shown),
        "unit": [units[index] for index in shown],
        "perLevel": [float(f"{peak / _LEVELS:.6g}") for peak in peaks.tolist()],
        "levels": base64.b64encode(levels.tobytes()).decode(),
    }


def _ages(item: Item) -> bool:
    """A constant rate is a flat line, which would be a poor one to open with."""
    return item.failure is not None and any(curve.ages for curve in item.failure.curves)


def _numbered(values: Iterable[_Value]) -> tuple[list[_Value], list[int]]:
    """The distinct values, and the position of each value among them."""
    numbers: dict[_Value, int] = {}
    positions = [numbers.setdefault(value, len(numbers)) for value in values]
    return list(numbers), positions


def _rounded(values: Floats) -> list[float | None]:
    return [finite(value) for value in np.round(values, 5).tolist()]
