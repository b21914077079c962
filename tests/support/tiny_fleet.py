"""The features of tiny problems that tie items together, and those of the objective."""

import math
from dataclasses import replace

import numpy as np

from maintplan.constraints.problem import Ban, Booking, Pin, Replan, Resource, Spare, VisitKind
from maintplan.constraints.problem.plan import Work
from support.tiny_items import weibull, with_actions, with_items


def _with_objective(problem, **changes):
    return replace(problem, objective=replace(problem.objective, **changes))


def _with_all_actions(problem, change):
    return replace(problem, items=tuple(with_actions(item, change) for item in problem.items))


def _by_period(problem, rng, *values):
    return np.array([rng.choice(values) for _ in range(problem.horizon.periods)], dtype=np.float64)


def _used_by_visits(problem, resource):
    """The last kind of visit takes one unit."""
    kind = replace(problem.visits[-1], uses={**problem.visits[-1].uses, len(problem.resources): 1.0})
    return replace(problem, visits=(*problem.visits[:-1], kind), resources=(*problem.resources, resource))


def _used_by_actions(problem, rng, resource):
    index = len(problem.resources)
    problem = _with_all_actions(problem, lambda a: replace(a, uses={**a.uses, index: rng.choice((1.0, 1.5, 2.0))}))
    return replace(problem, resources=(*problem.resources, resource))


def _any_work(problem, rng):
    index = rng.randrange(len(problem.items))
    return Work(rng.randrange(problem.horizon.periods), index, rng.randrange(len(problem.items[index].actions)))


def _ban(problem, rng, aircraft, **details):
    first = rng.randrange(1, problem.horizon.periods)
    return replace(problem, bans=(*problem.bans, Ban(aircraft, first, first + rng.choice((0, 1, 1)), **details)))


def value(problem, _):
    return _with_objective(problem, end_of_horizon="value")


def weights(problem, rng):
    return _with_objective(problem, cost_weight=rng.choice((0, 0.5, 2)), downtime_weight=rng.choice((0, 0.3, 3)))


def interval_weight(problem, rng):
    return _with_objective(problem, interval_weight=rng.choice((40, 150, 600)))


def reliability_weight(problem, rng):
    if not any(item.failure for item in problem.items):
        problem = weibull(problem, rng)
    return _with_objective(problem, reliability_weight=rng.choice((100, 500)))


def positions(problem, _):
    """Every item is a position of one part, so that their starts are staggered together."""
    items = (replace(item, component=f"part/{n + 1}", part="part") for n, item in enumerate(problem.items))
    return replace(problem, items=tuple(items))


def visit_kinds(problem, rng):
    hangar = replace(problem.visits[0], cost=problem.visits[0].cost + 30)
    line = VisitKind("line", rng.choice((5, 25, 70)), rng.choice((0, 1)), grounds=rng.random() < 0.4)
    choices = (None, None, frozenset({1}), frozenset({1}), frozenset({0}))
    problem = _with_all_actions(problem, lambda action: replace(action, visits=rng.choice(choices)))
    return replace(problem, visits=(line, hangar))


def slots(problem, rng):
    return _used_by_visits(problem, Resource("bay", _by_period(problem, rng, 1)))


def slot_calendar(problem, rng):
    return _used_by_visits(problem, Resource("dock", _by_period(problem, rng, 0, 1, 1, 2, 2, math.inf)))


def labour(problem, rng):
    return _used_by_actions(problem, rng, Resource("labour", _by_period(problem, rng, 2, 2.5, 3)))


def extra_capacity(problem, rng):
    capacity = _by_period(problem, rng, 0, 1, 2)
    most = rng.choice((1.5, 2, math.inf))
    resource = Resource("crew", capacity, extra_cost=rng.choice((0, 8, 25, 60)), max_extra=most)
    return _used_by_actions(problem, rng, resource) if rng.random() < 0.7 else _used_by_visits(problem, resource)


def total(problem, rng):
    unlimited = _by_period(problem, rng, math.inf)
    if rng.random() < 0.5:
        return _used_by_visits(problem, Resource("breaks", unlimited, len(problem.aircraft) + rng.randint(1, 3)))
    return _used_by_actions(problem, rng, Resource("breaks", unlimited, 2 * len(problem.items) + rng.randint(1, 4)))


def action_cap(problem, rng):
    return replace(problem, max_actions_per_period=rng.choice((1, 1, 2)))


def min_available(problem, rng):
    size = len(problem.aircraft)
    return replace(problem, min_available=_by_period(problem, rng, size, size - 1, size - 1, size - 1, size - 2))


def budget(problem, rng):
    """Near what the shortest intervals cost. Failures make work worth more than the budget allows."""
    if not any(item.failure for item in problem.items):
        problem = weibull(problem, rng)
    once = sum(item.actions[-1].cost for item in problem.items) + len(problem.aircraft) * problem.visits[-1].cost
    return replace(problem, budget=round(once * rng.uniform(1.5, 2.5)))


def spares(problem, rng):
    def change(item, _):
        heaviest = replace(item.actions[-1], spares={0: rng.choice((1.0, 1.0, 2.0))})
        return replace(item, actions=(*item.actions[:-1], heaviest))

    supply = rng.randint(1, 3) + _by_period(problem, rng, 0, 1, 1, 2).cumsum()
    return replace(with_items(problem, rng, change, 0.8), spares=(Spare("kit", supply),))


def stagger(problem, rng):
    def change(action):
        days = rng.choice((1, problem.horizon.days_per_period, problem.horizon.days_per_period + 1))
        return replace(action, min_days_between_starts=days) if action.name == "replace" else action

    return _with_all_actions(problem, change)


def blackout(problem, rng):
    return _ban(problem, rng, rng.randrange(len(problem.aircraft)), reference="peak")


def forbid(problem, rng):
    for _ in range(2):
        _, index, action, *_ = _any_work(problem, rng)
        owner = problem.items[index].aircraft
        problem = _ban(problem, rng, owner, item=index, action=rng.choice((None, action)), kind="forbid")
    return problem


def forbid_visit(problem, rng):
    aircraft = rng.randrange(len(problem.aircraft))
    kind = rng.randrange(len(problem.visits))
    return _ban(problem, rng, aircraft, visit=kind, kind="forbid")


def pin(problem, rng):
    works = {_any_work(problem, rng) for _ in range(rng.choice((1, 2)))}
    return replace(problem, pins=tuple(Pin(work.item, work.action, work.period, "WO 7") for work in sorted(works)))


def booking(problem, rng):
    aircraft = rng.randrange(len(problem.aircraft))
    period = rng.randrange(problem.horizon.periods)
    return replace(problem, bookings=(Booking(aircraft, period, rng.randrange(len(problem.visits))),))


def move_cost(problem, rng):
    return replace(problem, replan=Replan(_last_schedule(problem, rng), 0, rng.choice((5, 30, 200))))


def frozen(problem, rng):
    replan = problem.replan or Replan(_last_schedule(problem, rng))
    return replace(problem, replan=replace(replan, frozen_periods=rng.choice((1, 1, 2))))


def _last_schedule(problem, rng):
    works = [
        Work(period, index, rng.randrange(len(item.actions)))
        for index, item in enumerate(problem.items)
        for period in range(rng.choice((0, 0, 1)), problem.horizon.periods, rng.choice((2, 3)))
    ]
    return tuple(sorted(works))


# In the order in which they are applied.
FEATURES = (
    *(value, weights, interval_weight, reliability_weight, positions, visit_kinds),
    *(slots, slot_calendar, labour, extra_capacity, total, action_cap, min_available, budget, spares, stagger),
    *(blackout, forbid, forbid_visit, pin, booking, move_cost, frozen),
)
