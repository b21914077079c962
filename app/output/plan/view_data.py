"""A checked plan as the data of the browser's views, which the report and the editing page share.

The data is kept in columns, and a date is a number of days from the horizon's start, so that a large plan stays small.
"""

from collections.abc import Hashable, Iterable
from dataclasses import asdict
from typing import Any, NamedTuple, TypeVar

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action
from maintplan.models.curves import Floats
from maintplan.output.plan.packages import skill_names, work_packages
from maintplan.output.plan.work import SHARE_DECIMALS, day_numbers, whole_numbers, work_columns
from maintplan.writing.table import Coded, finite

_DECIMALS = 5
_Value = TypeVar("_Value", bound=Hashable)


class _ShownAction(NamedTuple):
    """What the views show of an action. The fields are named as the scripts name them."""

    name: str
    cost: float
    hours: float
    rank: int  # its place among its item's actions, lightest first
    manHours: float
    skills: tuple[int, ...]
    access: tuple[int, ...]


def timeline_data(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    """Lay out a plan's visits and loads for the timeline. It does not read the work, and so is quick to make.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan, which need not be legal.

    Returns:
        Plain JSON values. `aircraft` and `visits` are tables of equal columns, in the order of the problem's aircraft
        and the assessment's visits. They refer to each other, and to `kinds`, `skills` and `access`, by position.
    """
    horizon = problem.horizon
    in_fleet = [aircraft.work_periods(horizon) for aircraft in problem.aircraft]
    return {
        "start": horizon.start.isoformat(),
        "periods": horizon.periods,
        "step": horizon.days_per_period,
        "labourRate": problem.labour_rate,
        "kinds": _visit_kinds(problem),
        "skills": skill_names(problem),
        "access": [{"name": access.name, "manHours": access.man_hours} for access in problem.access],
        "aircraft": {
            "id": [aircraft.id for aircraft in problem.aircraft],
            "type": [aircraft.type for aircraft in problem.aircraft],
            "inFleet": [[periods.start, periods.stop] for periods in in_fleet],
        },
        "visits": _visit_days(problem, assessment),
        "waits": [
            {"aircraft": int(wait.aircraft), "firstDay": (wait.first_day - horizon.start).days, "days": int(wait.days)}
            for wait in assessment.waits
        ],
        "blackouts": [
            [ban.aircraft, ban.first, ban.last] for ban in problem.bans if ban.item is None and ban.visit is None
        ],
        "resources": _resources(problem, assessment),
        "leftOut": [asdict(task) for task in problem.left_out],
    }


def view_data(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    """Lay out a plan with all its work.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan, which need not be legal.

    Returns:
        The values of `timeline_data`, and the tables `items` and `work`, in the order of the problem's items and the
        assessment's actions. These refer to the lists `components`, `titles`, `actions` and `drivers` by position.
    """
    work = work_columns(problem, assessment)
    components = work.item_components
    timeline = timeline_data(problem, assessment)
    title_of = np.zeros(len(components.values), dtype=np.intp)
    title_of[components.codes] = work.item_titles.codes
    return {
        **timeline,
        "visits": timeline["visits"] | _visit_totals(problem, assessment),
        "components": components.values,
        "titles": list(Coded(work.item_titles.values, title_of)),
        "items": {"aircraft": work.item_aircraft.codes.tolist(), "component": components.codes.tolist()},
        **_work(problem, assessment),
    }


def rounded(values: Floats) -> list[float | None]:
    """Short JSON numbers, with null for what is infinite."""
    numbers: list[float | None] = np.round(values, _DECIMALS).tolist()
    return numbers if np.isfinite(values).all() else [finite(value) for value in numbers]


def _visit_kinds(problem: Problem) -> list[dict[str, Any]]:
    return [
        {
            "name": kind.name,
            "station": None if kind.station is None else problem.stations[kind.station].name,
            "cost": kind.cost,
            "hours": kind.ground_hours,
            "labourRate": problem.labour_rate_at(entry),
            "cap": finite(kind.max_man_hours),
            "days": kind.duration.length(0) if kind.duration else None,
        }
        for entry, kind in enumerate(problem.visits)
    ]


def _work(problem: Problem, assessment: Assessment) -> dict[str, Any]:
    work = work_columns(problem, assessment)
    definitions = work.definitions
    actions, shown_as = numbered(map(_shown_action, definitions.actions, definitions.ranks))
    return {
        "actions": [action._asdict() for action in actions],
        "drivers": work.reasons.driver.values,
        "work": {
            "period": work.period.tolist(),
            "item": work.item.tolist(),
            "visit": work.visit.tolist(),
            "action": np.array(shown_as, dtype=np.intp)[definitions.of_work].tolist(),
            "driver": work.reasons.driver.codes.tolist(),
            "due": list(whole_numbers(day_numbers(work.reasons.due, problem.horizon.start))),
            "yield": list(Coded.of_numbers(work.reasons.yields, SHARE_DECIMALS)),
        },
    }


def _shown_action(action: Action, rank: int) -> _ShownAction:
    return _ShownAction(
        name=action.name,
        cost=action.cost,
        hours=action.ground_hours,
        rank=int(rank),
        manHours=action.man_hours,
        skills=tuple(action.labour),
        access=tuple(sorted(action.access)),
    )


def _visit_days(problem: Problem, assessment: Assessment) -> dict[str, list[Any]]:
    visits = assessment.visits
    return {
        "aircraft": [int(visit.aircraft) for visit in visits],
        "kind": [int(visit.kind) for visit in visits],
        "first": [int(visit.first_period) for visit in visits],
        "last": [int(visit.last_period) for visit in visits],
        "lastDay": [(visit.last_day - problem.horizon.start).days for visit in visits],
        "manHours": [round(visit.man_hours, _DECIMALS) for visit in visits],
    }


def _visit_totals(problem: Problem, assessment: Assessment) -> dict[str, list[Any]]:
    visits = assessment.visits
    packages = work_packages(problem, assessment)
    skills = range(len(problem.skills))
    return {
        "count": [package.actions for package in packages],
        "cost": [round(package.cost, _DECIMALS) for package in packages],
        "hours": [round(package.ground_hours, _DECIMALS) for package in packages],
        "findings": [round(visit.findings_man_hours, _DECIMALS) for visit in visits],
        "labour": [[round(visit.labour.get(skill, 0), _DECIMALS) for skill in skills] for visit in visits],
        "access": [sorted(map(int, visit.access)) for visit in visits],
    }


def _resources(problem: Problem, assessment: Assessment) -> list[dict[str, Any]]:
    return [
        {
            "name": resource.name,
            "load": rounded(assessment.load[index]),
            "capacity": rounded(resource.capacity),
            "isSkill": index in problem.staff_resources,
        }
        for index, resource in enumerate(problem.resources)
    ]


def numbered(values: Iterable[_Value]) -> tuple[list[_Value], list[int]]:
    """The distinct values, and the position of each value among them."""
    numbers: dict[_Value, int] = {}
    positions = [numbers.setdefault(value, len(numbers)) for value in values]
    return list(numbers), positions
