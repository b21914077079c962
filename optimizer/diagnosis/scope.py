"""Parts of a problem. Each is a relaxation: where a part has no legal plan, neither has the whole."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Objective, Problem


class Scope(NamedTuple):
    aircraft: tuple[int, ...]
    items: tuple[int, ...]  # of those aircraft
    periods: int  # from the first
    shared: bool  # whether the fleet-wide rules hold


def whole(problem: Problem) -> Scope:
    return Scope(tuple(range(len(problem.aircraft))), tuple(range(len(problem.items))), problem.horizon.periods, True)


def unpriced(problem: Problem) -> Problem:
    """The same legal plans, all at no cost, which compiles and searches much faster."""
    return replace(
        problem,
        items=tuple(item if item.floor or not item.failure else replace(item, failure=None) for item in problem.items),
        objective=Objective(0.0, 0.0, end_of_horizon="free"),
        replan=problem.replan and replace(problem.replan, move_cost=0.0),
    )


def part_of(problem: Problem, scope: Scope) -> Problem:
    owner = {old: new for new, old in enumerate(scope.aircraft)}
    index = {old: new for new, old in enumerate(scope.items)}
    periods = scope.periods
    replan = problem.replan
    if replan:
        stop = min(periods, replan.frozen_periods)
        frozen = (work for work in replan.previous if work.period < stop and work.item in index)
        replan = replace(replan, previous=tuple(work._replace(item=index[work.item]) for work in frozen))
    part = replace(
        problem,
        horizon=replace(problem.horizon, periods=periods),
        aircraft=tuple(replace(problem.aircraft[n], usage=problem.aircraft[n].usage[:, :periods]) for n in owner),
        items=tuple(replace(problem.items[n], aircraft=owner[problem.items[n].aircraft]) for n in index),
        resources=tuple(replace(each, capacity=each.capacity[:periods]) for each in problem.resources),
        spares=tuple(replace(each, supply=each.supply[:periods]) for each in problem.spares),
        pins=tuple(replace(p, item=index[p.item]) for p in problem.pins if p.item in index and p.period < periods),
        bookings=tuple(
            replace(booking, aircraft=owner[booking.aircraft])
            for booking in problem.bookings
            if booking.aircraft in owner and booking.period < periods
        ),
        bans=tuple(
            replace(ban, aircraft=owner[ban.aircraft], item=None if ban.item is None else index[ban.item])
            for ban in problem.bans
            if ban.aircraft in owner and (ban.item is None or ban.item in index)
        ),
        replan=replan,
    )
    if not scope.shared:
        return _unshared(part)
    if problem.min_available is None:
        return part
    needed = problem.min_available[:periods].astype(np.float64)
    for number in set(range(len(problem.aircraft))) - set(owner):  # those left out are taken to be flying
        flying = problem.aircraft[number].work_periods(problem.horizon)
        needed[flying.start : flying.stop] -= 1
    return replace(part, min_available=needed)


def _unshared(problem: Problem) -> Problem:
    items = (
        replace(item, actions=tuple(replace(a, uses={}, spares={}, min_days_between_starts=0.0) for a in item.actions))
        for item in problem.items
    )
    return replace(
        problem,
        items=tuple(items),
        visits=tuple(replace(kind, uses={}) for kind in problem.visits),
        resources=(),
        spares=(),
        max_actions_per_period=math.inf,
        min_available=None,
        budget=math.inf,
    )
