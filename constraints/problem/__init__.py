"""The planning problem. Parts refer to each other by their index in the problem's tuples."""

from maintplan.constraints.problem.commitments import Ban, Booking, Budget, Pin, Replan
from maintplan.constraints.problem.credits import Credit
from maintplan.constraints.problem.definition import LeftOut, Objective, Problem
from maintplan.constraints.problem.fleet import Aircraft
from maintplan.constraints.problem.items import Extension, Handback
from maintplan.constraints.problem.lengths import planned_lengths
from maintplan.constraints.problem.resources import Resource, Skill, Spare, Station
from maintplan.constraints.problem.visits import Access, VisitKind

__all__ = [
    "Access",
    "Aircraft",
    "Ban",
    "Booking",
    "Budget",
    "Credit",
    "Extension",
    "Handback",
    "LeftOut",
    "Objective",
    "Pin",
    "Problem",
    "Replan",
    "Resource",
    "Skill",
    "Spare",
    "Station",
    "VisitKind",
    "planned_lengths",
]
