"""The exact optimum of a tiny problem whose visits have kinds, stations and lengths. All costs come from the checker.

Each item's sequences of work are checked alone, or beside the work of the tasks that satisfy it. The legal ones are
combined depth first, and a partial plan is dropped only where more work cannot mend it or bring it under the best.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import product

from maintplan.constraints.checker import check
from maintplan.constraints.costs.end_of_horizon import item_charge, leftovers
from maintplan.constraints.problem import planned_lengths
from maintplan.constraints.problem.items import ZERO
from maintplan.constraints.problem.parts import without_shared_rules
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.timeline.layout import lay_out
from support import tiny_items
from support.brute import Optimum


def programme_optimum(problem):
    """The cheapest legal plan of the planned lengths, with the kind of each visit stated; None if there is none."""
    givers = [[credit.giver for credit in problem.credits if credit.taker == n] for n in range(len(problem.items))]
    giving = {credit.giver for credit in problem.credits}
    # Credits are closed under chains, so a task has more givers than any of its givers has.
    order = sorted(
        range(len(problem.items)), key=lambda n: (not _is_long(problem.items[n]), len(givers[n]), n in giving)
    )
    sequences = cache(lambda index, given: _sequences(problem, index, given, keep_all=index in giving))
    if not all(givers[index] or sequences(index, ()) for index in order):
        return None
    least = [0.0 if givers[index] else sequences(index, ())[0][0] for index in order]
    long_items = sum(map(_is_long, problem.items))
    without_needs = _without_needs(problem)
    best = Optimum(math.inf, ())

    def extend(depth, own_cost, plan, modes):
        nonlocal best
        if depth == len(order):
            whole = check(problem, plan)
            if whole.legal and whole.objective < best.objective:
                best = Optimum(whole.objective, tuple(sorted(plan)))
            return
        shared = 0.0
        if depth >= long_items:  # Until then, a long action may still join two visits or lengthen one.
            partial = check(without_needs, plan)
            if not partial.legal:
                return
            shared = sum(partial.parts.get(part, 0.0) for part in ("visits", "extra_capacity", "leases"))
            shared -= _surcharge(problem, plan)
            # Work may lengthen a booked visit that is still empty, and so spread its ground hours over cheaper days.
            empty = (visit for visit in partial.visits if (visit.aircraft, visit.first_period) not in modes)
            shared -= problem.objective.downtime_weight * sum(visit.downtime for visit in empty)
        index = order[depth]
        aircraft = problem.items[index].aircraft
        if own_cost + sum(least[depth:]) + shared >= best.objective:
            return
        for cost, work in sequences(index, tuple(row for row in plan if row.item in givers[index])):
            floor = own_cost + cost + sum(least[depth + 1 :])
            if floor + shared >= best.objective:
                break
            own = {(aircraft, row.period): _mode(problem, row) for row in work}
            if any(modes.get(key, mode) != mode for key, mode in own.items()):
                continue
            if long_items or floor + _visits_price(problem, modes | own) < best.objective:
                extend(depth + 1, own_cost + cost, plan + work, modes | own)

    extend(0, 0.0, (), {})
    return best if best.objective < math.inf else None


def all_legal_plans(problem):
    """Every legal plan of the planned lengths with its assessment, with no short cut. Only for a handful of work."""
    periods = range(problem.horizon.periods)
    slots = [(index, period) for index in range(len(problem.items)) for period in periods]
    for picks in product(*([None, *_options(problem, *slot)] for slot in slots)):
        plan = tuple(filter(None, picks))
        modes = {(problem.items[row.item].aircraft, row.period, _mode(problem, row)) for row in plan}
        if len(modes) == len({mode[:2] for mode in modes}) and (assessment := check(problem, plan)).legal:
            yield plan, assessment


def _is_long(item):
    return any(action.duration for action in item.actions)


def _mode(problem, work):
    """What all the work of one visit has in common."""
    return work.visit, work.days if problem.visits[work.visit].duration else None


def _surcharge(problem, plan):
    """What findings and stations add for the actions' own man-hours. It may be negative, so it goes with their cost."""
    total = 0.0
    for work in plan:
        item = problem.items[work.item]
        day = problem.horizon.first_day(work.period)
        factor = problem.visits[work.visit].findings_factor(problem.aircraft[item.aircraft], day)
        total += item.actions[work.action].man_hours * problem.labour_surcharge(work.visit, factor)
    return problem.objective.cost_weight * total


def _visits_price(problem, modes):
    """No more than these visits cost."""
    total = 0.0
    for (index, _), (kind, days) in modes.items():
        aircraft, entry = problem.aircraft[index], problem.visits[kind]
        cheapest = aircraft.downtime_costs(problem.horizon, 400).min() if aircraft.has_seasonal_price else None
        hour_price = aircraft.downtime_cost_per_hour if cheapest is None else cheapest
        total += problem.objective.cost_weight * entry.cost
        total += problem.objective.downtime_weight * hour_price * entry.total_ground_hours(days or 1)
    return total


def _without_needs(problem):
    """Only the rules that more work cannot mend."""
    items = tuple(
        replace(tiny_items.with_actions(item, lambda a: replace(a, spacing=ZERO)), limits=(), failure=None)
        for item in problem.items
    )
    objective = replace(problem.objective, end_of_horizon="free")
    return replace(problem, items=items, objective=objective, pins=(), replan=None)


def _options(problem, index, period):
    """The work that an item may start in a period. A booking there settles the visit's kind, and perhaps its length."""
    item = problem.items[index]
    booked = next((each for each in problem.bookings if (each.aircraft, each.period) == (item.aircraft, period)), None)
    for number, action in enumerate(item.actions):
        for kind in sorted(action.visits or range(len(problem.visits))):
            entry = problem.visits[kind]
            if booked and booked.visit != kind:
                continue
            if booked and booked.days is not None:
                lengths = [booked.days if entry.duration or not action.duration else None]
            elif entry.man_hours_per_day < math.inf:
                fitting = (n for n in planned_lengths(problem, kind) if n >= entry.least_length(action.man_hours))
                lengths = [entry.calendar_days(problem.horizon, period, length) for length in fitting]
            else:
                lengths = [None]
            yield from (Work(period, index, number, kind, days) for days in lengths)


def _candidates(problem, index, given):
    """An item's sequences that share their visits with the work given, and start nothing within a longer one."""
    modes = {row.period: _mode(problem, row) for row in given}
    length = problem.horizon.days_per_period
    found = [()]
    for period in range(problem.horizon.periods):
        options = [row for row in _options(problem, index, period) if modes.get(period) in (None, _mode(problem, row))]
        free = [
            sequence
            for sequence in found
            if all(
                row.period * length + (_mode(problem, row)[1] or 1) <= period * length
                for row in sequence + given
                if row.period < period
            )
        ]
        found += [(*sequence, row) for sequence in free for row in options]
    return found


def _sequences(problem, index, given, *, keep_all):
    """An item's legal sequences with their own costs, cheapest first. Each is checked on an aircraft of its own."""
    item = problem.items[index]
    sequences = _candidates(problem, index, given)
    copies = range(len(sequences))
    free = without_shared_rules(problem)
    group = [index, *{row.item for row in given}]
    members = [free.items[index], *(replace(free.items[giver], limits=()) for giver in group[1:])]

    def on(copy, row):
        return row._replace(item=copy * len(group) + group.index(row.item))

    replan = problem.replan
    if replan:
        replan = replace(
            replan, previous=tuple(on(c, row) for row in replan.previous if row.item == index for c in copies)
        )
        replan = replace(replan, frozen_periods=0) if given else replan
    alone = replace(
        free,
        aircraft=tuple(replace(problem.aircraft[item.aircraft], id=str(copy)) for copy in copies),
        items=tuple(replace(member, aircraft=copy) for copy in copies for member in members),
        objective=replace(problem.objective, end_of_horizon="free"),
        pins=tuple(
            replace(pin, item=copy * len(group)) for pin in problem.pins if pin.item == index for copy in copies
        ),
        replan=replan,
        bans=(),
        bookings=(),
    )
    plan = [on(copy, row) for copy, sequence in enumerate(sequences) for row in sequence + given]
    checked = check(alone, plan)
    illegal = {int(violation.aircraft) for violation in checked.violations}
    clocks = leftovers(problem)[index] if problem.objective.end_of_horizon == "value" else ()
    timeline = lay_out(alone, plan) if clocks else None
    costed = []
    for copy, sequence in enumerate(sequences):
        if copy not in illegal:
            own = copy * len(group)
            charge = (
                item_charge(clocks, timeline.item_resets[own]) if clocks and own not in timeline.terminated else 0.0
            )
            costed.append((checked.item_cost[own] + charge + _surcharge(problem, sequence), sequence))
    costed.sort(key=lambda pair: (pair[0], len(pair[1])))
    if keep_all or (given and problem.replan and problem.replan.frozen_periods):
        return costed
    kept = []
    for cost, sequence in costed:
        # A sequence that only adds instant actions to a cheaper one is no use, unless it ends a wait sooner.
        needed = {work for work in sequence if item.actions[work.action].duration}
        if problem.overdue == "wait":
            needed |= set(sequence[:1] if len(item.actions) == 1 else sequence)
        works = set(sequence)
        if not any(needed <= other <= works for _, _, other in kept):
            kept.append((cost, sequence, works))
    return [(cost, sequence) for cost, sequence, _ in kept]
