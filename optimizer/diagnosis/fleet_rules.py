"""Rules that each aircraft keeps by itself but that are stated once for the fleet: man-hour caps and the margin."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.findings import figure
from maintplan.optimizer.diagnosis.reduction import doubling, least
from maintplan.optimizer.diagnosis.rules import Eased, Firmness, HasPlan, Rule
from maintplan.optimizer.diagnosis.wording import Line, a_visit

_MARGIN_STEP = 0.001


def fleet_rules(problem: Problem) -> Iterator[Rule]:
    """Each such rule that the problem states."""
    if problem.flying_margin:
        text = f"the margin of {figure(100 * problem.flying_margin)}% more flying"
        yield Rule(Line(text), partial(replace, flying_margin=0.0), _lower_margin, Firmness.MARGIN)
    for number, kind in enumerate(problem.visits):
        if kind.max_man_hours < math.inf:
            text = f"the cap of {figure(kind.max_man_hours)} man-hours in {a_visit(problem, number)}"
            yield Rule(Line(text), partial(_with_cap, number, math.inf), partial(_raise_cap, number), Firmness.PRACTICE)


def _with_cap(number: int, man_hours: float, problem: Problem) -> Problem:
    kinds = list(problem.visits)
    kinds[number] = replace(kinds[number], max_man_hours=man_hours, longest_planned=None)
    return replace(problem, visits=tuple(kinds))


def _raise_cap(number: int, problem: Problem, has_plan: HasPlan) -> Eased:
    kind = problem.visits[number]
    stated = math.floor(kind.max_man_hours)
    all_work = sum(action.man_hours for item in problem.items for action in item.actions)
    end = problem.horizon.first_day(problem.horizon.periods)
    findings = max(kind.findings_factor(aircraft, end) for aircraft in problem.aircraft)
    ample = math.ceil(findings * (all_work + sum(access.man_hours for access in problem.access))) + 1

    def is_enough(more: int) -> bool:
        return has_plan(_with_cap(number, stated + more, problem))

    enough = doubling(1, ample, is_enough)
    cap = stated + least(enough // 2 + 1, enough, is_enough)
    name = f"the man-hours of {a_visit(problem, number)}"
    return Eased(f"raise the cap on {name} to {figure(cap)}", _with_cap(number, cap, problem), fleet_wide=name)


def _lower_margin(problem: Problem, has_plan: HasPlan) -> Eased:
    steps = math.ceil(problem.flying_margin / _MARGIN_STEP - 1e-9)

    def lowered(cut: int) -> Problem:
        return replace(problem, flying_margin=(steps - cut) * _MARGIN_STEP)

    eased = lowered(least(1, steps, lambda cut: has_plan(lowered(cut))))
    margin = eased.flying_margin
    text = f"lower the margin to {figure(100 * margin)}% more flying" if margin else "drop the margin for more flying"
    return Eased(text, eased, fleet_wide="the margin")
