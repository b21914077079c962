"""The exact optimum of a tiny problem, by enumeration. Every verdict and every cost comes from the checker.

Each item's sequences of actions are flown alone, and the legal ones are then combined. A partial combination is
dropped only where more work cannot mend it, or cannot bring it under the best plan so far.
"""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from maintplan.constraints.checker import check
from maintplan.constraints.costs.end_of_horizon import item_charge, leftovers
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.timeline.layout import lay_out


class Optimum(NamedTuple):
    objective: float
    plan: tuple[Work, ...]


def optimum(problem):
    """The cheapest legal plan, with the kind of each visit stated; None if there is no legal plan."""
    assert len({booking.aircraft for booking in problem.bookings}) == len(problem.bookings), "one booking an aircraft"
    order = sorted(
        range(len(problem.items)), key=lambda n: (problem.items[n].aircraft, not _has_long_action(problem.items[n]))
    )
    sequences = [_sequences(problem, index) for index in order]
    items = [problem.items[index] for index in order]
    fleet = _without_item_rules(problem)
    # Whether there is a legal plan at all is settled sooner among the sequences that have no work to spare.
    leanest = [
        _worth_trying(item, [(0.0, works) for _, works in own]) for item, own in zip(items, sequences, strict=True)
    ]
    if _combine(fleet, items, leanest) is None:
        return None
    best = _combine(fleet, items, sequences)
    whole = check(problem, best.plan)
    assert whole.legal, whole.violations
    assert math.isclose(whole.objective, best.objective, rel_tol=1e-9, abs_tol=1e-9)
    return Optimum(whole.objective, best.plan)


def legal_plans(problem):
    """Every legal plan with its assessment, with no short cut. Only for a handful of items and periods."""
    for by_item in product(*(_all_sequences(problem, index) for index in range(len(problem.items)))):
        for _, plan in _with_visit_kinds(problem, sum(by_item, ())):
            if (assessment := check(problem, plan)).legal:
                yield plan, assessment


def _combine(fleet, items, choices):
    """The best choice of one sequence for each item. Each aircraft's bound is the optimum of those after it alone."""
    unbudgeted = replace(fleet, budget=math.inf, budgets=())
    idle = _shared_cost(fleet, ())
    if idle is None or not all(choices):
        return None
    least_from = [0.0] * (len(items) + 1)
    best = idle

    def extend(depth, own_cost, works):
        nonlocal best
        # A long action can join two visits into one, so they are priced only once all of those are placed.
        priced = not (depth < len(items) and not starts_aircraft(depth) and _has_long_action(items[depth]))
        shared = _shared_cost(fleet if priced else unbudgeted, works)
        if shared is None:
            return
        so_far = own_cost + (shared.objective if priced else 0.0)
        if depth == len(items):
            best = min(best, Optimum(so_far, shared.plan), key=lambda found: found.objective)
            return
        for cost, more in choices[depth]:
            if so_far + max(cost + least_from[depth + 1], least_from[depth]) >= best.objective:
                break
            extend(depth + 1, own_cost + cost, works + more)

    def starts_aircraft(depth):
        return depth == 0 or items[depth].aircraft != items[depth - 1].aircraft

    for depth in reversed(range(len(items))):
        least_from[depth] = choices[depth][0][0] + least_from[depth + 1]
        if starts_aircraft(depth):
            best = Optimum(math.inf, ())
            extend(depth, 0.0, ())
            if best.objective == math.inf:
                return None
            least_from[depth] = best.objective - idle.objective
    return best


def _has_long_action(item):
    return any(action.duration for action in item.actions)


def _all_sequences(problem, index):
    picks = product((None, *range(len(problem.items[index].actions))), repeat=problem.horizon.periods)
    return [tuple(Work(period, index, k) for period, k in enumerate(pick) if k is not None) for pick in picks]


def _sequences(problem, index):
    """An item's legal sequences with their own costs, cheapest first."""
    item = problem.items[index]
    sequences = _all_sequences(problem, index)
    copies = _copies(problem, index, len(sequences))
    plan = [work._replace(item=copy) for copy, works in enumerate(sequences) for work in works]
    checked = check(copies, plan)
    illegal = {int(violation.component) for violation in checked.violations}
    clocks = leftovers(problem)[index] if problem.objective.end_of_horizon == "value" else ()
    placed = lay_out(copies, plan).item_work
    costed = [
        (checked.item_cost[copy] + item_charge(clocks, placed[copy]), works)
        for copy, works in enumerate(sequences)
        if copy not in illegal
    ]
    return _worth_trying(item, costed)


def _worth_trying(item, costed):
    """Leave out each sequence that only adds actions without a duration to another, and saves nothing by it."""
    kept = []
    for cost, works in sorted(costed, key=lambda pair: (pair[0], len(pair[1]))):
        instant = {work for work in works if item.actions[work.action].duration is None}
        if not any(set(works) - instant <= set(other) <= set(works) for _, other in kept):
            kept.append((cost, works))
    return kept


def _copies(problem, index, count):
    """Copies of one item with nothing shared between them, so that one flight judges all of its sequences."""
    item = problem.items[index]
    copies = range(count)
    actions = tuple(replace(a, uses={}, spares={}, visits=None, min_days_between_starts=0) for a in item.actions)
    replan = problem.replan
    if replan:
        previous = tuple(work._replace(item=copy) for work in replan.previous if work.item == index for copy in copies)
        replan = replace(replan, previous=previous)
    return Problem(
        problem.horizon,
        problem.aircraft,
        tuple(replace(item, component=str(copy), actions=actions) for copy in copies),
        objective=replace(problem.objective, end_of_horizon="free"),
        pins=tuple(replace(pin, item=copy) for pin in problem.pins if pin.item == index for copy in copies),
        replan=replan,
        overdue=problem.overdue,
        flying_margin=problem.flying_margin,
        counters=problem.counters,
    )


def _without_item_rules(problem):
    items = tuple(replace(item, limits=(), failure=None, floor=None) for item in problem.items)
    objective = replace(problem.objective, end_of_horizon="free")
    return replace(problem, items=items, objective=objective, pins=(), replan=None)


def _shared_cost(fleet, works):
    """The least cost of visits, extra capacity and leases, over all kinds of visit; None if none is legal."""
    best = None
    for visits_price, plan in sorted(_with_visit_kinds(fleet, works), key=lambda pair: pair[0]):
        if best and visits_price >= best.objective:
            break
        flown = check(fleet, plan)
        cost = flown.parts["visits"] + flown.parts["extra_capacity"] + flown.parts.get("leases", 0.0)
        if flown.legal and (best is None or cost < best.objective):
            best = Optimum(cost, plan)
    return best


def _with_visit_kinds(problem, works):
    """The work under each choice of kinds, with no more than the price of the visits that hold work."""
    if len(problem.visits) == 1:
        yield 0.0, tuple(sorted(work._replace(visit=0) for work in works))
        return
    flown = lay_out(problem, works)
    allowed = {}
    for task in flown.work:
        kinds = problem.items[task.work.item].actions[task.work.action].visits
        allowed.setdefault(task.visit, set(range(len(problem.visits))))
        if kinds is not None:
            allowed[task.visit] &= kinds
    for kinds in product(*allowed.values()):
        kind_of = dict(zip(allowed, kinds, strict=True))
        price = sum(_least_price(problem, flown.visits[visit].aircraft, kind) for visit, kind in kind_of.items())
        yield price, tuple(task.work._replace(visit=kind_of[task.visit]) for task in flown.work)


def _least_price(problem, index, kind):
    aircraft, entry = problem.aircraft[index], problem.visits[kind]
    return problem.objective.price(entry.cost, 0 if aircraft.has_seasonal_price else entry.ground_hours, aircraft)
