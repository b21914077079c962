"""The lengths of a visit that the solvers choose from."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from maintplan.constraints.problem.definition import Problem
from maintplan.constraints.problem.items import SLACK

_LONGEST: WeakKeyDictionary[Problem, dict[int, int]] = WeakKeyDictionary()


def planned_lengths(problem: Problem, kind: int) -> range:
    """The lengths worth planning for an entry of `Problem.visits`.

    There are several only with `man_hours_per_day`: from that of an empty visit to that which the most work that it
    can hold needs, at its own pace or at that of its station's staff. The checker takes any longer one too, as an
    overrun, and a booking's stated length stands beside these. Bounds and proofs hold for plans of these lengths.

    Returns:
        Lengths in the days that the kind's duration counts; `VisitKind.calendar_days` turns one into `Work.days`.
    """
    entry = problem.visits[kind]
    shortest = entry.least_length(0.0)
    if entry.man_hours_per_day == math.inf:
        return range(shortest, shortest + 1)
    longest = entry.longest_planned
    if longest is None:
        known = _LONGEST.setdefault(problem, {})
        if kind not in known:
            known[kind] = _longest(problem, kind)
        longest = known[kind]
    return range(shortest, max(shortest, longest) + 1)


def _longest(problem: Problem, kind: int) -> int:
    entry = problem.visits[kind]
    horizon = problem.horizon
    last_start = horizon.first_day(horizon.periods - 1)
    longest = 0
    for aircraft, routine in zip(problem.aircraft, _most_labour(problem, kind), strict=True):
        factor = entry.findings_factor(aircraft, last_start)
        longest = max(longest, entry.least_length(min(factor * sum(routine), entry.max_man_hours)))
        for skill, man_hours in enumerate(routine):
            staff = problem.staff(kind, skill)
            if staff is None:
                continue
            capacity = problem.resources[staff].capacity
            if (capacity > 0).any():
                most = min(factor * man_hours, entry.max_man_hours)
                days = math.ceil((most - SLACK) / np.median(capacity[capacity > 0]))
                longest = max(longest, min(days, horizon.days))
    for item in problem.items:
        for action in item.actions:
            if action.duration and (action.visits is None or kind in action.visits):
                ends = horizon.last_days_of_work(action.duration)
                longest = max(longest, int((ends - horizon.last_days_of_work(None)).max()) + 1)
    return longest


def _most_labour(problem: Problem, kind: int) -> list[list[float]]:
    """By aircraft and skill, the routine man-hours of all the work that the kind of visit may hold."""
    labour = [[0.0] * len(problem.skills) for _ in problem.aircraft]
    access: list[set[int]] = [set() for _ in problem.aircraft]
    for item in problem.items:
        most: dict[int, float] = {}
        for action in item.actions:
            if action.visits is None or kind in action.visits:
                access[item.aircraft] |= action.access
                for skill, man_hours in action.labour.items():
                    most[skill] = max(man_hours, most.get(skill, 0.0))
        for skill, man_hours in most.items():
            labour[item.aircraft][skill] += man_hours
    for own, opened in zip(labour, access, strict=True):
        for panel in opened:
            for skill, man_hours in problem.access[panel].labour.items():
                own[skill] += man_hours
    return labour
