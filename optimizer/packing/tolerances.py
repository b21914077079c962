"""Setting aside the tolerances of a programme that gives one to most of its tasks.

A task with a tolerance has to be planned like a component, which takes many times as long. Thousands of them would
leave the search little time for the visits. A plan that keeps within the intervals is legal with the tolerances too,
and costs the same, so the search can do without those that no task is likely to need.
"""

from collections import Counter
from dataclasses import replace

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import ZERO, Item
from maintplan.optimizer.compiler.programme import CompiledProgramme, is_plain_task

_FEW = 25  # tasks of one aircraft that can all be planned with their tolerance
_SOON = 14  # days: a task that is due sooner keeps its tolerance, since there may be no visit for it in time


def without_spare_tolerance(programme: CompiledProgramme) -> Problem:
    """The programme's problem with the tolerances set aside that it can spare; that same problem if it has few."""
    problem = programme.problem
    strict = {index: _without_tolerance(problem.items[index]) for index in programme.components}
    strict = {index: item for index, item in strict.items() if item.is_task and is_plain_task(item)}
    counts = Counter(item.aircraft for item in strict.values())
    if max(counts.values(), default=0) <= _FEW:
        return problem

    settled = {pin.item for pin in problem.pins} | {ban.item for ban in problem.bans}
    soon = -(-_SOON // problem.horizon.days_per_period) + (problem.replan.frozen_periods if problem.replan else 0)
    items = list(problem.items)
    for aircraft, count in counts.items():
        own = [index for index, item in strict.items() if item.aircraft == aircraft and count > _FEW]
        calendar = programme.calendars[aircraft]
        first_due, _ = calendar.first_due([strict[index].limits[0] for index in own])
        for index, due in zip(own, first_due.tolist(), strict=True):
            if index not in settled and due >= calendar.first_period + soon:
                items[index] = strict[index]
    return replace(problem, items=tuple(items))


def _without_tolerance(item: Item) -> Item:
    return replace(item, limits=tuple(replace(limit, tolerance=ZERO, tolerance_months=0) for limit in item.limits))
