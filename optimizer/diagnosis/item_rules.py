"""An item's own rules: limits, its floor, spacing, kinds of visit and working days."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np

from maintplan.constraints.problem import Aircraft, Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import UNITS, ZERO, Floor, Item, Limit, Usage
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.rules.limits import limit_name
from maintplan.constraints.timeline.findings import with_reference
from maintplan.optimizer.diagnosis.reduction import fewest, least
from maintplan.optimizer.diagnosis.rules import Eased, Firmness, HasPlan, Rule, swapped, with_action, with_item
from maintplan.optimizer.diagnosis.wording import Line, day, listed, measure, usage

# Floors that a planner might state, highest first: two digits of the chance of failure.
_FLOORS = [round(1 - risk / 10**digits, digits) for digits in range(9, 1, -1) for risk in range(10, 100)]

Term = tuple[str, int]  # a limit's "first" or "repeat" value in a unit, or its "due_date"


def item_rules(problem: Problem, index: int) -> Iterator[Rule]:
    item = problem.items[index]
    line = partial(Line, aircraft=problem.aircraft[item.aircraft].id, component=item.component)
    for limit in item.limits:
        yield Rule(
            line(_limit_text(limit, problem.aircraft[item.aircraft], problem.horizon)),
            partial(_with_limit, index, limit, ()),
            partial(_extend, index, limit),
            Firmness.INTERVAL if limit.kind == "interval" else Firmness.MANDATORY,
        )
    if item.floor:
        text = with_reference(f"the {floor_name(item.floor)}", item.floor.reference)
        drop = partial(with_item, index=index, floor=None)
        yield Rule(line(text), drop, partial(_lower_floor, item.component, item.floor), Firmness.FLOOR)
    for number, action in enumerate(item.actions):
        change = partial(with_action, index=index, number=number)
        if action.spacing != ZERO:
            text = f"the least spacing of {usage(action.spacing, 'and')} before {action.name}"
            yield Rule(line(text), partial(change, spacing=ZERO), partial(_narrow, index, number), Firmness.PRACTICE)
        if action.visits is not None and len(action.visits) < len(problem.visits):
            text = (
                f"{action.name} needs a {listed([problem.visits[n].name for n in sorted(action.visits)], 'or')} visit"
            )
            yield Rule(line(text), partial(change, visits=None), partial(_admit, index, number), Firmness.PRACTICE)
        if action.duration and action.duration.working_days:
            every_day = replace(action.duration, working_days=False)
            yield Rule(line(f"{action.name} takes working days only"), partial(change, duration=every_day))


def _limit_text(limit: Limit, aircraft: Aircraft, horizon: Horizon) -> str:
    first = usage(limit.first, "or")
    repeat = usage(limit.repeat, "or")
    parts = [f"the {limit_name(limit)} of {repeat}" if repeat else f"the {limit_name(limit)}"]
    if first and first != repeat:
        parts.append(f"first due at {first}")
    if limit.due_date:
        parts.append(f"due by {day(limit.due_date)}")
    if any(since > value for since, value in zip(limit.since, limit.first, strict=True)):
        parts.append("already overdue")
    parts += _too_coarse(limit, aircraft, horizon)
    return with_reference(", ".join(parts), limit.reference)


def _too_coarse(limit: Limit, aircraft: Aircraft, horizon: Horizon) -> Iterator[str]:
    """Where the length of the periods is to blame, shorter ones are a better mend than any extension."""
    if horizon.days_per_period == 1:
        return
    first_work = aircraft.work_periods(horizon).start
    before = aircraft.usage[:, :first_work].sum(axis=1)
    late = limit.due_date is not None and limit.due_date < horizon.first_day(first_work)
    if before.any() and (late or (before + limit.since > np.add(limit.first, limit.tolerance)).any()):
        yield "with no work possible in the period in which the aircraft joins"
    if (aircraft.usage.max(axis=1) > limit.repeat).any():
        yield f"which runs out within one {horizon.days_per_period}-day period"


def _with_limit(index: int, old: Limit, new: tuple[Limit, ...], problem: Problem) -> Problem:
    return with_item(problem, index, limits=swapped(problem.items[index].limits, old, *new))


def _extend(index: int, limit: Limit, problem: Problem, has_plan: HasPlan) -> Eased:
    """Extend by the least share that will do: within that, the fewest values, and first ones rather than repeats."""
    flown = problem.aircraft[problem.items[index].aircraft].usage.sum(axis=1)
    ample: dict[Term, int] = {}
    for field, values, since in (("repeat", limit.repeat, ZERO), ("first", limit.first, limit.since)):
        for unit in range(3):
            if since[unit] + flown[unit] > values[unit]:
                ample[field, unit] = math.ceil(since[unit] + flown[unit] - values[unit])
    if limit.due_date:
        ample["due_date", 0] = max(0, (problem.horizon.first_day(problem.horizon.periods) - limit.due_date).days)

    def extended(more: dict[Term, int]) -> Problem:
        first, repeat = (
            Usage(*(value + more.get((field, unit), 0) for unit, value in enumerate(getattr(limit, field))))
            for field in ("first", "repeat")
        )
        due = limit.due_date and limit.due_date + timedelta(days=more.get(("due_date", 0), 0))
        return _with_limit(index, limit, (replace(limit, first=first, repeat=repeat, due_date=due),), problem)

    def within(percent: int) -> dict[Term, int]:
        return {term: min(most, math.ceil(sizes[term] * percent / 100)) for term, most in ample.items()}

    # One value alone can always be stretched over the whole horizon, where a little on each interval may do.
    sizes = {
        term: problem.horizon.days if term[0] == "due_date" else getattr(limit, term[0])[term[1]] for term in ample
    }
    highest = math.ceil(max((100 * ample[term] / sizes[term] for term in ample), default=0)) + 1
    enough = within(least(1, highest, lambda percent: has_plan(extended(within(percent)))))
    terms = fewest(list(enough), lambda some: has_plan(extended({term: enough[term] for term in some})), lambda: False)
    more = {term: enough[term] for term in terms}

    def is_enough(term: Term, amount: int) -> bool:
        return has_plan(extended(more | {term: amount}))

    for term in terms:
        more[term] = least(1, more[term], partial(is_enough, term))
    parts = []
    for field, when in (("first", "the first time"), ("repeat", "each time after the first")):
        if amounts := [measure(n, UNITS[unit]) for (own, unit), n in more.items() if own == field]:
            parts.append(f"by {listed(amounts)} {when}")
    if limit.due_date and ("due_date", 0) in more:
        parts.append(f"to a due date of {day(limit.due_date + timedelta(days=more['due_date', 0]))}")
    text = with_reference(f"extend the {limit_name(limit)} {', and '.join(parts)}", limit.reference)
    return Eased(f"{text}; this needs approval", extended(more))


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
    text = f"lower {name} to {usage(narrowed, 'and')}" if any(narrowed) else f"drop {name}"
    return Eased(text, with_action(problem, index, number, spacing=narrowed))


def _admit(index: int, number: int, problem: Problem, has_plan: HasPlan) -> Eased:
    action = problem.items[index].actions[number]
    allowed = action.visits or frozenset()

    def admitted(kinds: list[int]) -> Problem:
        return with_action(problem, index, number, visits=allowed | frozenset(kinds))

    others = [kind for kind in range(len(problem.visits)) if kind not in allowed]
    kinds = fewest(others, lambda some: bool(some) and has_plan(admitted(some)), lambda: False)
    return Eased(
        f"allow {action.name} in a {listed([problem.visits[n].name for n in kinds], 'or')} visit", admitted(kinds)
    )
