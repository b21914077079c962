"""A programme made of plain tasks alone, in which every legal plan of the real one is legal and costs no more.

Each limit of a component becomes a task of its own, with its tolerance added to its value.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, ZERO, Action, Item, Limit, Usage
from maintplan.optimizer.compiler.programme import CompiledProgramme, compile_programme

_LONGEST_MONTH = 31
_ONE_ACTION = frozenset({0})


class Origin(NamedTuple):
    """What a task of the relaxed programme stands for."""

    item: int  # in the real problem
    action: int | None  # the action whose price above the lighter one's it carries; None if it carries no price
    whole: bool  # whether it is that item, unchanged


def relax(compiled: CompiledProgramme) -> tuple[CompiledProgramme, list[Origin]]:
    """The relaxed programme, and the origin of each of its items."""
    problem = compiled.problem
    components = set(compiled.components)
    # A long action lengthens a visit, and other components can then be worked on any of its days at no charge.
    with_long_actions = {item.aircraft for item in map(problem.items.__getitem__, components) if _is_long(item)}
    items = []
    origins = []
    for index, item in enumerate(problem.items):
        if _is_long(item) or (item.aircraft in with_long_actions and not item.is_task):
            continue
        if index not in components:
            items.append(item)
            origins.append(Origin(index, 0, whole=True))
            continue
        for action, task in _as_tasks(problem, item):
            items.append(task)
            origins.append(Origin(index, action, whole=False))
    if not components:
        return compiled, origins
    relaxed = replace(
        problem, items=tuple(items), pins=(), replan=None, bans=tuple(b for b in problem.bans if b.item is None)
    )
    return compile_programme(relaxed), origins


def price_above_lighter(problem: Problem, item: Item, action: int) -> float:
    """An action's weighted price, less that of the lighter ones, so that the levels of one item add up."""
    aircraft = problem.aircraft[item.aircraft]
    prices = [problem.objective.price(each.cost, each.ground_hours, aircraft) for each in item.actions]
    return min(prices[action:]) - (min(prices[action - 1 :]) if action else 0.0)


def _is_long(item: Item) -> bool:
    return any(action.duration for action in item.actions)


def _as_tasks(problem: Problem, item: Item) -> Iterator[tuple[int | None, Item]]:
    """A task for each limit. The first limit of each action carries that action's price."""
    priced: set[int] = set()
    for limit in item.limits:
        complying = limit.reset_by | limit.ended_by
        if not complying:
            continue
        lightest = min(complying)
        kinds = [item.actions[action].visits for action in complying]
        allowed = None if None in kinds else frozenset().union(*filter(None, kinds))
        card = Action("do", visits=allowed)
        carries = lightest not in priced
        if carries and len(item.actions) == 1:
            card = replace(card, labour=item.actions[0].labour, access=item.actions[0].access)
        priced.add(lightest)
        yield (lightest if carries else None), Item(item.aircraft, item.component, (card,), (_loosened(limit),))


def _loosened(limit: Limit) -> Limit:
    """The limit on an item of one action, with its whole tolerance granted every time."""
    extra_days = limit.tolerance[DAYS]
    if limit.tolerance_months:
        extra_days = _LONGEST_MONTH * (limit.tolerance_months + limit.to_month_end)
    extra = limit.tolerance._replace(days=extra_days)

    def longer(value: Usage, months: int | None) -> tuple[Usage, int | None]:
        if months is not None and extra_days:
            days = min(value.days, _LONGEST_MONTH * (months + limit.to_month_end) + 1)
            return Usage(value.hours + extra.hours, value.cycles + extra.cycles, days + math.ceil(extra_days)), None
        return Usage(*(amount + more for amount, more in zip(value, extra, strict=True))), months

    first, first_months = longer(limit.first, limit.first_months)
    repeat, repeat_months = longer(limit.repeat, limit.repeat_months)
    return replace(
        limit,
        reset_by=_ONE_ACTION,
        ended_by=_ONE_ACTION if limit.ended_by else frozenset(),
        first=first,
        first_months=first_months,
        repeat=repeat,
        repeat_months=repeat_months,
        tolerance=ZERO,
        tolerance_months=0,
    )
