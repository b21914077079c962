"""Replanning one item against the rest of the plan.

Each start of each action gets a price: its own cost, what its load would cost, and what it would add to the aircraft's
visits. The item solver then finds the cheapest work at those prices. The candidates are either the visit dates that a
move offers, or all periods. On a long horizon, a sample of the periods stands in for all of them.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.cheapest import cheapest_work, index_candidates
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import EVERY_ACTION, NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays
from maintplan.optimizer.local_search.chance import below, uniform
from maintplan.optimizer.local_search.editing import apply_item, copy_events, kind_fits, lift_item, work_starts
from maintplan.optimizer.local_search.loads import ADD, load_price

ANYWHERE = -1  # instead of a number of offered dates

_QUICK_LABEL_STEPS = 1500
_THOROUGH_LABEL_STEPS = 2_000_000  # for a second attempt, after the first found no legal work
_SAMPLE_NEARBY = 0.3  # the chance that a sample includes the periods around the item's present work
_SAMPLE_WIDELY = 0.1  # the chance that it includes evenly spaced periods over the whole horizon


@kernel
def withdraw_offers(model: ModelArrays, search: SearchArrays) -> None:
    """Offer no visit in any period."""
    for period in range(model.periods):
        search.offered_kinds[period] = NONE


@kernel
def list_offered(model: ModelArrays, search: SearchArrays, scratch: Scratch) -> int:
    """Make the periods in which a visit is offered the candidates, and return their number."""
    count = 0
    for period in range(model.periods):
        if search.offered_kinds[period] != NONE:
            scratch.candidates[count] = period
            count += 1
    index_candidates(model, scratch, count)
    return int(count)


@kernel
def _added_visit_price(
    model: ModelArrays, plan: PlanArrays, aircraft: int, action: Record, start: int, last: int
) -> float:
    """About how much more the aircraft's visits, which are lifted, would cost with this work than without it."""
    misfit_bucket = plan.buckets[plan.buckets.shape[0] - 1]
    with_work = misfit_bucket.penalty * plan.outlook.crowding_weight
    without_work = np.inf
    hosted = False
    for kind in range(model.kind_count):
        if not kind_fits(model, plan, aircraft, kind, start, last):
            continue
        visit_cost = model.visit_costs[aircraft, kind]
        whole_visit = visit_cost + load_price(model, plan, model.visit_kinds[kind], start, last)
        there_already = 0.0
        for period in range(start, last + 1):
            if plan.under_way[aircraft, period]:
                there_already += load_price(model, plan, model.visit_kinds[kind], period, period)
                if period == start or not plan.continuing[aircraft, period]:
                    there_already += visit_cost
        without_work = min(without_work, there_already)
        if action.visit_kinds >> kind & 1 and (not hosted or whole_visit < with_work):
            with_work = whole_visit
            hosted = True
    return float(with_work - without_work if hosted else with_work)


@kernel
def _price_starts(
    model: ModelArrays,
    plan: PlanArrays,
    search: SearchArrays,
    scratch: Scratch,
    item: Record,
    count: int,
    offered: bool,
) -> None:
    """Fill `scratch.prices`. A visit that is offered is paid for by the move, and not by the item."""
    noise = search.controls.noise
    visits_matter = model.aircraft[item.aircraft].visits_matter
    for level in range(item.action_count):
        action = model.actions[item.first_action + level]
        start_costs = model.start_costs[action.start_costs]
        for occurrence in range(action.length_count):
            last_periods = model.last_periods[action.last_periods + occurrence]
            prices = scratch.prices[action.first_option + occurrence]
            for candidate in range(count):
                start = scratch.candidates[candidate]
                last = last_periods[start]
                if offered:
                    allowed = action.visit_kinds >> search.offered_kinds[start] & 1
                else:
                    allowed = search.action_masks[candidate] >> level & 1
                price = np.inf
                if allowed and last != NONE:
                    price = action.cost + start_costs[start] + load_price(model, plan, action, start, last)
                    if visits_matter and (not offered or last > start):
                        price += _added_visit_price(model, plan, item.aircraft, action, start, last)
                    if noise > 0:
                        price += noise * uniform(search)
                    plan.totals.work += 8 + 3 * (last - start)
                prices[candidate] = price
            plan.totals.work += 2 * count


@kernel
def _sample_periods(model: ModelArrays, plan: PlanArrays, search: SearchArrays, index: int) -> None:
    """Mark, by period in `search.action_masks`, the item's present work and some other places for each action."""
    item = model.items[index]
    periods = model.periods
    masks = search.action_masks
    draw = uniform(search)
    radius = below(search, 3 * item.stride) if draw < _SAMPLE_NEARBY else 0
    for position in range(plan.event_count[index]):
        event = plan.events[index, position]
        for period in range(max(event.start - radius, 0), min(event.start + radius + 1, periods)):
            masks[period] |= 1 << event.choice
    widely = plan.event_count[index] == 0 or draw > 1 - _SAMPLE_WIDELY or item.action_count == 1
    for level in range(item.action_count):
        stride = item.stride if widely else periods
        if level == 0 and item.levels_suffice and model.clocks[item.first_clock].table == NONE:
            stride = 1  # A lightest level whose spans cost nothing is quick to solve at any size.
        for period in range(below(search, stride), periods, stride):
            masks[period] |= 1 << level


@kernel
def _list_periods(
    model: ModelArrays, plan: PlanArrays, search: SearchArrays, scratch: Scratch, index: int, sample: bool
) -> int:
    """Make every period a candidate, or a sample that includes the aircraft's visits. Returns their number."""
    aircraft = model.items[index].aircraft
    masks = search.action_masks
    visits_matter = model.aircraft[aircraft].visits_matter != 0
    for period in range(model.periods):
        visited = visits_matter and work_starts(plan, aircraft, period)
        masks[period] = EVERY_ACTION if visited or not sample else 0
    if sample:
        _sample_periods(model, plan, search, index)
    count = 0
    for period in range(model.periods):
        if masks[period]:
            scratch.candidates[count] = period
            masks[count] = masks[period]
            count += 1
    index_candidates(model, scratch, count)
    return int(count)


@kernel
def adopt_found(model: ModelArrays, plan: PlanArrays, scratch: Scratch, index: int, clock_cost: float) -> None:
    """Make `scratch.found`, under which the clocks cost so much, the work of a lifted item."""
    item = model.items[index]
    count = scratch.answer.event_count
    copy_events(scratch.found, plan.events[index], count)
    cost = clock_cost
    for position in range(count):
        event = scratch.found[position]
        action = model.actions[item.first_action + event.choice]
        cost += action.cost + model.start_costs[action.start_costs, event.start]
    plan.event_count[index] = count
    plan.item_cost[index] = cost


@kernel
def replan_item(
    model: ModelArrays, plan: PlanArrays, search: SearchArrays, scratch: Scratch, index: int, offered_count: int
) -> bool:
    """Give an item its cheapest work on the candidates of `list_offered`, or ANYWHERE.

    The aircraft's visits must be lifted. Returns whether there was legal work; if not, the item keeps what it had.
    """
    item = model.items[index]
    offered = offered_count != ANYWHERE
    lift_item(model, plan, index)
    clock_cost = np.inf
    for attempt in range(1 if offered else 2):
        every_period = attempt == 1 or item.stride == 1
        if not every_period and item.levels_suffice and item.stride <= search.controls.most_stride:
            every_period = plan.event_count[index] == 0 or uniform(search) < search.controls.thoroughness
        count = offered_count if offered else _list_periods(model, plan, search, scratch, index, not every_period)
        _price_starts(model, plan, search, scratch, item, count, offered)
        label_steps = _THOROUGH_LABEL_STEPS if attempt else _QUICK_LABEL_STEPS
        clock_cost, _ = cheapest_work(model, scratch, item, count, label_steps, relaxed=False)
        plan.totals.work += scratch.answer.work
        if clock_cost < np.inf:
            adopt_found(model, plan, scratch, index, clock_cost)
            break
    apply_item(model, plan, index, ADD)
    return bool(clock_cost < np.inf)
