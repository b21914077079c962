"""Parts of a problem: fewer periods, fewer aircraft and items, or without the rules that tie aircraft together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from maintplan.constraints.problem.definition import Problem
from maintplan.constraints.problem.items import Item
from maintplan.constraints.problem.lengths import planned_lengths
from maintplan.constraints.problem.resources import Skill
from maintplan.constraints.problem.visits import VisitKind


def first_periods(problem: Problem, periods: int) -> Problem:
    """The problem with its horizon cut short."""
    horizon = problem.horizon
    if periods == horizon.periods:
        return problem
    days = periods * horizon.days_per_period
    fleet = [
        replace(aircraft, usage=aircraft.usage[:, :periods], daily_usage=aircraft.usage_by_day(horizon)[:, :days])
        for aircraft in problem.aircraft
    ]
    replan = problem.replan
    if replan:
        replan = replace(replan, previous=tuple(work for work in replan.previous if work.period < periods))
    return replace(
        problem,
        horizon=replace(horizon, periods=periods),
        aircraft=tuple(fleet),
        visits=_with_lengths_kept(problem),
        resources=tuple(replace(resource, capacity=resource.capacity[:periods]) for resource in problem.resources),
        spares=tuple(replace(spare, supply=spare.supply[:periods]) for spare in problem.spares),
        min_available=None if problem.min_available is None else problem.min_available[:periods],
        pins=tuple(pin for pin in problem.pins if pin.period < periods),
        bookings=tuple(booking for booking in problem.bookings if booking.period < periods),
        replan=replan,
    )


def only(problem: Problem, aircraft: Sequence[int], items: Sequence[int]) -> Problem:
    """The problem with some of its aircraft and items, numbered anew in the order given.

    Args:
        problem: The whole problem.
        aircraft: The aircraft to keep. The others are taken to be flying, where availability is limited.
        items: The items to keep, all of them on those aircraft.

    Returns:
        A problem in which every legal plan of the whole, cut down likewise, is still legal. So a task has no limits
        there if one that satisfies it is left out.
    """
    new_aircraft = {old: new for new, old in enumerate(aircraft)}
    new_item = {old: new for new, old in enumerate(items)}
    replan = problem.replan
    if replan:
        previous = (work._replace(item=new_item[work.item]) for work in replan.previous if work.item in new_item)
        replan = replace(replan, previous=tuple(previous))
    credited = {taker for giver, taker, _ in problem.credits if giver not in new_item}
    kept = (replace(problem.items[index], limits=()) if index in credited else problem.items[index] for index in items)
    needed = problem.min_available
    if needed is not None:
        needed = needed.astype(np.float64)
        for index, other in enumerate(problem.aircraft):
            if index not in new_aircraft:
                flying = other.work_periods(problem.horizon)
                needed[flying.start : flying.stop] -= 1
    return replace(
        problem,
        aircraft=tuple(problem.aircraft[index] for index in aircraft),
        items=tuple(_on(item, new_aircraft[item.aircraft]) for item in kept),
        visits=_with_lengths_kept(problem),
        min_available=needed,
        replan=replan,
        **commitments_of(problem, new_aircraft, new_item),
    )


def commitments_of(problem: Problem, new_aircraft: Mapping[int, int], new_item: Mapping[int, int]) -> dict[str, Any]:
    """The `pins`, `bookings` and `bans` of some aircraft and items, given the new index of each."""
    return {
        "pins": tuple(replace(pin, item=new_item[pin.item]) for pin in problem.pins if pin.item in new_item),
        "bookings": tuple(
            replace(booking, aircraft=new_aircraft[booking.aircraft])
            for booking in problem.bookings
            if booking.aircraft in new_aircraft
        ),
        "bans": tuple(
            replace(ban, aircraft=new_aircraft[ban.aircraft], item=None if ban.item is None else new_item[ban.item])
            for ban in problem.bans
            if ban.aircraft in new_aircraft and (ban.item is None or ban.item in new_item)
        ),
    }


def without_shared_rules(problem: Problem) -> Problem:
    """The problem with no resources, spares, caps, budgets or least availability: each aircraft then stands alone."""
    return replace(
        problem,
        items=tuple(map(_sharing_nothing, problem.items)),
        visits=tuple(replace(kind, uses={}) for kind in _with_lengths_kept(problem)),
        stations=tuple(replace(station, staff={}) for station in problem.stations),
        skills=tuple(Skill(skill.name) for skill in problem.skills),
        resources=(),
        spares=(),
        max_actions_per_period=math.inf,
        min_available=None,
        budget=math.inf,
        budgets=(),
    )


def _with_lengths_kept(problem: Problem) -> tuple[VisitKind, ...]:
    """The kinds of visit with their planned lengths fixed, which less work or no staff would otherwise shorten."""
    return tuple(
        kind if kind.man_hours_per_day == math.inf else replace(kind, longest_planned=planned_lengths(problem, at)[-1])
        for at, kind in enumerate(problem.visits)
    )


def _on(item: Item, aircraft: int) -> Item:
    return item if item.aircraft == aircraft else replace(item, aircraft=aircraft)


def _sharing_nothing(item: Item) -> Item:
    if not any(action.uses or action.spares or action.min_days_between_starts for action in item.actions):
        return item
    actions = tuple(replace(action, uses={}, spares={}, min_days_between_starts=0.0) for action in item.actions)
    return replace(item, actions=actions)
