"""An item's own rules: limits, its floor, spacing, kinds of visit and working days."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import ZERO, Floor, Item, Usage
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.timeline.findings import with_reference, work_name
from maintplan.optimizer.diagnosis.limit_rules import limit_rule, return_rule
from maintplan.optimizer.diagnosis.reduction import fewest, least
from maintplan.optimizer.diagnosis.rules import Eased, Firmness, HasPlan, Rule, with_action, with_item
from maintplan.optimizer.diagnosis.wording import Line, a_visit, listed, usage

# Floors that a planner might state, highest first: two digits of the chance of failure.
_FLOORS = [round(1 - risk / 10**digits, digits) for digits in range(9, 1, -1) for risk in range(10, 100)]


def item_rules(problem: Problem, index: int) -> Iterator[Rule]:
    """Each rule of the item with this index."""
    item = problem.items[index]
    line = partial(Line, aircraft=problem.aircraft[item.aircraft].id, component=item.component)
    for limit in item.limits:
        yield limit_rule(problem, index, limit)
        if limit.handback:
            yield return_rule(problem, index, limit)
    if item.floor:
        text = with_reference(f"the {floor_name(item.floor)}", item.floor.reference)
        drop = partial(with_item, index=index, floor=None)
        yield Rule(line(text), drop, partial(_lower_floor, item.component, item.floor), Firmness.FLOOR)
    for number, action in enumerate(item.actions):
        change = partial(with_action, index=index, number=number)
        if action.spacing != ZERO:
            text = f"the least spacing of {usage(action.spacing, problem.counters, 'and')} before {action.name}"
            yield Rule(line(text), partial(change, spacing=ZERO), partial(_narrow, index, number), Firmness.PRACTICE)
        if action.visits is not None and len(action.visits) < len(problem.visits):
            text = f"{work_name(item, number)} needs a visit of the kind {_kind_names(problem, sorted(action.visits))}"
            yield Rule(line(text), partial(change, visits=None), partial(_admit, index, number), Firmness.PRACTICE)
        if action.duration and action.duration.working_days:
            every_day = replace(action.duration, working_days=False)
            yield Rule(line(f"{action.name} takes working days only"), partial(change, duration=every_day))


def _lower_floor(component: str, floor: Floor, problem: Problem, has_plan: HasPlan) -> Eased:
    """A floor is stated for a component, so it is lowered on every aircraft."""
    lower = [value for value in _FLOORS if value < floor.reliability]

    def lowered(step: int) -> Problem:
        def own(item: Item) -> Item:
            if item.floor is None or step == len(lower):
                return replace(item, floor=None)
            return replace(item, floor=replace(item.floor, reliability=min(item.floor.reliability, lower[step])))

        return replace(
            problem, items=tuple(own(item) if item.component == component else item for item in problem.items)
        )

    step = least(0, len(lower), lambda step: has_plan(lowered(step)))
    name = f"the reliability floor of {component}"
    text = f"lower {name} to {lower[step]:.10g}" if step < len(lower) else f"drop {name}"
    return Eased(with_reference(text, floor.reference), lowered(step), fleet_wide=name)


def _narrow(index: int, number: int, problem: Problem, has_plan: HasPlan) -> Eased:
    action = problem.items[index].actions[number]

    def spacing(cut: int) -> Usage:
        return Usage(*(math.floor(value * (100 - cut) / 100) for value in action.spacing))

    narrowed = spacing(least(1, 100, lambda cut: has_plan(with_action(problem, index, number, spacing=spacing(cut)))))
    name = f"the least spacing before {action.name}"
    text = f"lower {name} to {usage(narrowed, problem.counters, 'and')}" if any(narrowed) else f"drop {name}"
    return Eased(text, with_action(problem, index, number, spacing=narrowed))


def _admit(index: int, number: int, problem: Problem, has_plan: HasPlan) -> Eased:
    action = problem.items[index].actions[number]
    allowed = action.visits or frozenset()

    def admitted(kinds: list[int]) -> Problem:
        return with_action(problem, index, number, visits=allowed | frozenset(kinds))

    others = [kind for kind in range(len(problem.visits)) if kind not in allowed]
    kinds = fewest(others, lambda some: bool(some) and has_plan(admitted(some)), lambda: False)
    name = work_name(problem.items[index], number)
    return Eased(f"allow {name} in {listed([a_visit(problem, kind) for kind in kinds], 'or')}", admitted(kinds))


def _kind_names(problem: Problem, kinds: list[int]) -> str:
    return listed([problem.visit_name(kind) for kind in kinds], "or")
