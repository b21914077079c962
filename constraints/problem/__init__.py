"""The planning problem. Parts refer to each other by their index in the problem's tuples."""

from maintplan.constraints.problem.commitments import Ban, Booking, Pin, Replan
from maintplan.constraints.problem.definition import LeftOut, Objective, Problem
from maintplan.constraints.problem.fleet import Aircraft
from maintplan.constraints.problem.resources import Resource, Skill, Spare
from maintplan.constraints.problem.visits import Access, VisitKind

__all__ = [
    "Access",
    "Aircraft",
    "Ban",
    "Booking",
    "LeftOut",
    "Objective",
    "Pin",
    "Problem",
    "Replan",
    "Resource",
    "Skill",
    "Spare",
    "VisitKind",
]
