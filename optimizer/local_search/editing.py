"""Changing the current plan, and taking a change back.

A move begins with `open_move`. It lifts an aircraft's visits and some of its items out of the plan, which saves them.
It puts the items back with new work, and then `place_visits` derives the visits from that work. `close_move` keeps
the result or restores what was saved.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays
from maintplan.optimizer.local_search.loads import ADD, REMOVE, change_load, load_price

_LEAST_GAIN = 1e-11  # of the cost: a smaller gain is only rounding in the running total


@kernel
def copy_events(source: Record, target: Record, count: int) -> None:
    """Copy the first `count` events of one row into another."""
    for position in range(count):
        target[position] = source[position]


@kernel
def work_starts(plan: PlanArrays, aircraft: int, period: int) -> bool:
    """Whether any of the aircraft's actions starts in the period."""
    return bool(plan.under_way[aircraft, period] > plan.continuing[aircraft, period])


@kernel
def items_cost(model: ModelArrays, plan: PlanArrays, aircraft: int) -> float:
    """The cost of the actions and clocks of all the aircraft's items."""
    total = 0.0
    first = model.aircraft[aircraft].first_item
    for index in range(first, first + model.aircraft[aircraft].item_count):
        total += plan.item_cost[index]
    return total


@kernel
def apply_item(model: ModelArrays, plan: PlanArrays, index: int, sign: int) -> None:
    """ADD an item's work to the plan's costs, loads and counts, or REMOVE it from them."""
    item = model.items[index]
    every_kind = (1 << model.kind_count) - 1
    plan.totals.cost += sign * plan.item_cost[index]
    plan.totals.work += 25 * plan.event_count[index]
    for position in range(plan.event_count[index]):
        event = plan.events[index, position]
        action = model.actions[item.first_action + event.choice]
        start = event.start
        last = event.last
        change_load(model, plan, action, start, last, sign)
        plan.under_way[item.aircraft, start] += sign
        for period in range(start + 1, last + 1):
            plan.under_way[item.aircraft, period] += sign
            plan.continuing[item.aircraft, period] += sign
        if action.visit_kinds != every_kind:
            for kind in range(model.kind_count):
                if not action.visit_kinds >> kind & 1:
                    for period in range(start, last + 1):
                        plan.vetoes[item.aircraft * model.kind_count + kind, period] += sign


@kernel
def apply_visits(model: ModelArrays, plan: PlanArrays, aircraft: int, sign: int) -> None:
    """ADD an aircraft's visits and its waiting to the plan's costs and loads, or REMOVE them."""
    for position in range(plan.visit_count[aircraft]):
        visit = plan.visits[aircraft, position]
        plan.totals.cost += sign * model.visit_costs[aircraft, visit.choice]
        change_load(model, plan, model.visit_kinds[visit.choice], visit.start, visit.last, sign)
    if plan.waiting[aircraft].until:
        _apply_waiting(model, plan, aircraft, sign)


@kernel
def _apply_waiting(model: ModelArrays, plan: PlanArrays, aircraft: int, sign: int) -> None:
    """An aircraft that waits is not available. In a visit that grounds it, that is counted already."""
    plan.totals.cost += sign * plan.waiting[aircraft].cost
    position = 0
    for period in range(model.aircraft[aircraft].first_period, plan.waiting[aircraft].until):
        while position < plan.visit_count[aircraft] and plan.visits[aircraft, position].last < period:
            position += 1
        if position < plan.visit_count[aircraft]:
            visit = plan.visits[aircraft, position]
            if visit.start <= period and model.visit_kinds[visit.choice].grounds:
                continue
        change_load(model, plan, model.waiting, period, period, sign)


@kernel
def _place_waiting(model: ModelArrays, plan: PlanArrays, aircraft: int) -> None:
    """Keep an aircraft on the ground until the last of its overdue work starts."""
    first = model.aircraft[aircraft].first_overdue
    until = 0
    carried_by_clocks = 0.0
    for index in range(first, first + model.aircraft[aircraft].overdue_count):
        overdue = model.overdue[index]
        done = model.periods
        for position in range(plan.event_count[overdue.item] - 1, -1, -1):
            event = plan.events[overdue.item, position]
            if overdue.cleared_by >> event.choice & 1:
                done = event.start
        until = max(until, done)
        carried_by_clocks += overdue.share * model.wait_costs[aircraft, done]
    plan.waiting[aircraft].until = until
    plan.waiting[aircraft].cost = model.wait_costs[aircraft, until] - carried_by_clocks
    _apply_waiting(model, plan, aircraft, ADD)


@kernel
def kind_fits(model: ModelArrays, plan: PlanArrays, aircraft: int, kind: int, start: int, last: int) -> bool:
    """Whether the bans, and the work that is there already, allow a kind of visit from period `start` to `last`."""
    row = aircraft * model.kind_count + kind
    period = start
    while period <= last and model.open_kinds[aircraft, period] >> kind & 1 and plan.vetoes[row, period] == 0:
        period += 1
    return period > last


@kernel
def _choose_kind(model: ModelArrays, plan: PlanArrays, aircraft: int, start: int, last: int, preferred: int) -> int:
    """The preferred kind of visit if it fits, or else the cheapest that does, or else the misfit."""
    best = model.kind_count
    least = np.inf
    for kind in range(model.kind_count):
        if not kind_fits(model, plan, aircraft, kind, start, last):
            continue
        if kind == preferred or model.kind_count == 1:
            return kind
        price = model.visit_costs[aircraft, kind] + load_price(model, plan, model.visit_kinds[kind], start, last)
        if price < least:
            best = kind
            least = price
    return int(best)


@kernel
def place_visits(model: ModelArrays, plan: PlanArrays, search: SearchArrays, aircraft: int, as_offered: bool) -> None:
    """Give an aircraft whose visits are lifted the visits that its work needs.

    Each is of the cheapest kind that fits or, if `as_offered`, of the kind in `search.offered_kinds` where that fits.
    """
    periods = model.periods
    count = 0
    start = 0
    while start < periods:
        last = start
        if plan.under_way[aircraft, start]:
            while last + 1 < periods and plan.continuing[aircraft, last + 1]:
                last += 1
            preferred = search.offered_kinds[start] if as_offered else NONE
            kind = _choose_kind(model, plan, aircraft, start, last, preferred)
            visit = plan.visits[aircraft, count]
            visit.start = start
            visit.last = last
            visit.choice = kind
            plan.totals.cost += model.visit_costs[aircraft, kind]
            change_load(model, plan, model.visit_kinds[kind], start, last, ADD)
            count += 1
        start = last + 1
    plan.visit_count[aircraft] = count
    plan.totals.work += periods + 30 * count
    if model.aircraft[aircraft].overdue_count:
        _place_waiting(model, plan, aircraft)


@kernel
def open_move(plan: PlanArrays) -> None:
    """Begin a change that `close_move` can take back."""
    plan.undo.cost = plan.totals.cost
    plan.undo.penalty = plan.totals.penalty
    plan.undo.overloaded = plan.totals.overloaded


@kernel
def lift_item(model: ModelArrays, plan: PlanArrays, index: int) -> None:
    """Take an item's work out of the plan's costs and loads. Its events stay, so that it can be put back as it was."""
    if plan.saved_event_count[index] == NONE:
        plan.saved_items[plan.undo.item_count] = index
        plan.undo.item_count += 1
        plan.saved_event_count[index] = plan.event_count[index]
        plan.saved_item_cost[index] = plan.item_cost[index]
        copy_events(plan.events[index], plan.saved_events[index], plan.event_count[index])
    apply_item(model, plan, index, REMOVE)


@kernel
def clear_item(model: ModelArrays, plan: PlanArrays, index: int) -> None:
    """Leave an item with no work."""
    lift_item(model, plan, index)
    plan.event_count[index] = 0
    plan.item_cost[index] = 0.0


@kernel
def lift_visits(model: ModelArrays, plan: PlanArrays, aircraft: int) -> None:
    """Take an aircraft's visits and its waiting out of the plan."""
    if plan.saved_visit_count[aircraft] == NONE:
        plan.saved_aircraft[plan.undo.aircraft_count] = aircraft
        plan.undo.aircraft_count += 1
        plan.saved_visit_count[aircraft] = plan.visit_count[aircraft]
        plan.saved_waiting[aircraft] = plan.waiting[aircraft]
        copy_events(plan.visits[aircraft], plan.saved_visits[aircraft], plan.visit_count[aircraft])
    apply_visits(model, plan, aircraft, REMOVE)
    plan.visit_count[aircraft] = 0
    plan.waiting[aircraft].until = 0


@kernel
def _restore_item(model: ModelArrays, plan: PlanArrays, index: int) -> None:
    apply_item(model, plan, index, REMOVE)
    plan.event_count[index] = plan.saved_event_count[index]
    plan.item_cost[index] = plan.saved_item_cost[index]
    copy_events(plan.saved_events[index], plan.events[index], plan.event_count[index])
    apply_item(model, plan, index, ADD)


@kernel
def _restore_visits(model: ModelArrays, plan: PlanArrays, aircraft: int) -> None:
    apply_visits(model, plan, aircraft, REMOVE)
    plan.visit_count[aircraft] = plan.saved_visit_count[aircraft]
    plan.waiting[aircraft] = plan.saved_waiting[aircraft]
    copy_events(plan.saved_visits[aircraft], plan.visits[aircraft], plan.visit_count[aircraft])
    apply_visits(model, plan, aircraft, ADD)


@kernel
def close_move(model: ModelArrays, plan: PlanArrays, keep: bool) -> None:
    """Keep all that was done since `open_move`, or take it back."""
    undo = plan.undo
    for position in range(undo.item_count):
        index = plan.saved_items[position]
        if not keep:
            _restore_item(model, plan, index)
        plan.saved_event_count[index] = NONE
    for position in range(undo.aircraft_count):
        aircraft = plan.saved_aircraft[position]
        if keep:
            plan.differs_from_best[aircraft] = 1
        else:
            _restore_visits(model, plan, aircraft)
        plan.saved_visit_count[aircraft] = NONE
    undo.item_count = 0
    undo.aircraft_count = 0
    if not keep:
        # Adding and subtracting the same amounts would leave rounding errors behind.
        plan.totals.cost = undo.cost
        plan.totals.penalty = undo.penalty
        plan.totals.overloaded = undo.overloaded


@kernel
def record_if_best(model: ModelArrays, plan: PlanArrays) -> None:
    """Make the current plan the best one, if it is legal and cheaper."""
    totals = plan.totals
    if totals.overloaded or totals.cost >= totals.best_cost - _LEAST_GAIN * abs(totals.cost):
        return
    totals.best_cost = totals.cost
    for aircraft in range(model.aircraft.shape[0]):
        if not plan.differs_from_best[aircraft]:
            continue
        plan.differs_from_best[aircraft] = 0
        plan.best_visit_count[aircraft] = plan.visit_count[aircraft]
        copy_events(plan.visits[aircraft], plan.best_visits[aircraft], plan.visit_count[aircraft])
        first = model.aircraft[aircraft].first_item
        for index in range(first, first + model.aircraft[aircraft].item_count):
            plan.best_event_count[index] = plan.event_count[index]
            copy_events(plan.events[index], plan.best_events[index], plan.event_count[index])
