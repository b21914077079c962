"""What each visit of a checked plan adds up to: its work package."""

import math
from dataclasses import dataclass

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.output.plan.work import work_columns


@dataclass(frozen=True)
class WorkPackage:
    """The totals of one visit: its own charge, its actions, their access and the findings."""

    actions: int
    cost: float  # the money that is paid, without the price of its ground time
    findings_cost: float  # the part of `cost` that pays for findings
    ground_hours: float
    downtime_cost: float  # the price of those hours, each at that of its day
    man_hours: float
    access_man_hours: float  # the routine man-hours that open panels and zones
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
    work = work_columns(problem, assessment)
    horizon = problem.horizon
    hours = work.amounts("ground_hours")
    prices = np.zeros(len(hours))
    owners = work.item_aircraft.codes[work.item]
    for aircraft in np.unique(owners[hours > 0]).tolist():
        own = owners == aircraft
        by_day = problem.aircraft[aircraft].downtime_costs(horizon, horizon.days)
        prices[own] = by_day[work.period[own] * horizon.days_per_period]
    counts, action_hours, action_downtime = (
        np.bincount(work.visit, weights, len(assessment.visits)).tolist() for weights in (None, hours, hours * prices)
    )
    access_hours = [access.man_hours for access in problem.access]
    caps = [kind.max_man_hours if math.isfinite(kind.max_man_hours) else None for kind in problem.visits]
    return [
        WorkPackage(
            actions=counts[number],
            cost=visit.cost(problem) + visit.work_cost,
            findings_cost=visit.findings_man_hours * problem.labour_rate_at(visit.kind),
            ground_hours=visit.ground_hours + action_hours[number],
            downtime_cost=visit.downtime + action_downtime[number],
            man_hours=visit.man_hours,
            access_man_hours=sum(access_hours[index] for index in visit.access),
            max_man_hours=caps[visit.kind],
        )
        for number, visit in enumerate(assessment.visits)
    ]


def has_findings(problem: Problem) -> bool:
    """Whether any visit adds findings to its routine work."""
    return any(kind.findings_ratio or kind.findings_per_year for kind in problem.visits)


def skill_names(problem: Problem) -> list[str]:
    """Each skill's name, with a word for the man-hours whose skill is not stated."""
    return [skill.name or "unstated skill" for skill in problem.skills]
