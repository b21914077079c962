"""What each visit of a checked plan adds up to: its work package."""

import math
from dataclasses import dataclass

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action
from maintplan.constraints.timeline.assessment import Assessment


@dataclass
class WorkPackage:
    """The totals of one visit: its own charge, its actions and their access."""

    actions: int
    cost: float
    ground_hours: float
    man_hours: float
    access_man_hours: float  # the part of `man_hours` that opens panels and zones
    max_man_hours: float | None  # None where the kind of visit has no cap

    @property
    def share_of_cap(self) -> float | None:
        """The man-hours as a share of the most that the visit may hold."""
        return self.man_hours / self.max_man_hours if self.max_man_hours else None


def work_packages(problem: Problem, assessment: Assessment) -> list[WorkPackage]:
    """Add up each visit.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan.

    Returns:
        A work package for each of `assessment.visits`, in the same order.
    """
    packages = []
    for visit in assessment.visits:
        kind = problem.visits[visit.kind]
        opened = [problem.access[index] for index in visit.access]
        package = WorkPackage(
            actions=0,
            cost=visit.cost(problem),
            ground_hours=kind.ground_hours,
            man_hours=visit.man_hours,
            access_man_hours=sum(access.man_hours for access in opened),
            max_man_hours=kind.max_man_hours if math.isfinite(kind.max_man_hours) else None,
        )
        packages.append(package)
    for planned, action in zip(assessment.actions, actions_done(problem, assessment), strict=True):
        package = packages[planned.visit]
        package.actions += 1
        package.cost += action.cost
        package.ground_hours += action.ground_hours
    return packages


def actions_done(problem: Problem, assessment: Assessment) -> list[Action]:
    """The definition of each of `assessment.actions`, in the same order."""
    items = problem.items
    return [items[work.item].actions[work.action] for work in assessment.plan]


def yields_of(assessment: Assessment) -> list[float | None]:
    """The share of its limit that each action used, to four decimals; None where it resets no limit."""
    shares = np.array([planned.yield_ for planned in assessment.actions], dtype=np.float64)
    rounded = np.round(shares, 4).astype(object)
    rounded[~np.isfinite(shares)] = None
    cells: list[float | None] = rounded.tolist()
    return cells


def skill_names(problem: Problem) -> list[str]:
    """Each skill's name, with a word for the man-hours whose skill is not stated."""
    return [skill.name or "unstated skill" for skill in problem.skills]
