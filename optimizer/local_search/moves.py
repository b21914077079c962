"""The moves of the local search. Each changes the current plan, and says whether every item still has legal work.

- `move_visits` changes an aircraft's visit dates, and solves its items again on the new dates.
- `move_item` replans one item, on its aircraft's dates or anywhere.
- `rebuild_aircraft` plans an aircraft afresh.

A move's `threshold` is the greatest cost, with penalties, at which annealing would accept it. That is drawn before the
move is made, so that a hopeless move can be given up early.
"""

import numpy as np

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays
from maintplan.optimizer.local_search.chance import below, uniform
from maintplan.optimizer.local_search.dates import list_dates, mutate_dates, offer_dates
from maintplan.optimizer.local_search.editing import clear_item, items_cost, lift_visits, place_visits, work_starts
from maintplan.optimizer.local_search.loads import is_crowded, short_visit_price
from maintplan.optimizer.local_search.memory import recall_dates, remember_dates, trial_of
from maintplan.optimizer.local_search.replan import ANYWHERE, list_offered, replan_item, withdraw_offers

_RECALL = 0.15  # the chance of going back to favourite dates
_RECALL_IF_CROWDED = 0.7
_TRUST = 0.9  # the chance of believing an earlier trial, which may have been made under other loads
_LEAST_SAMPLE = 5  # the items to solve before guessing at the rest
_DOUBT = 1.5  # standard errors by which that guess is lowered
_DOUBT_FOR_NEW_DATE = 0.15  # and further, for each item that a new date may help


@kernel
def penalised_cost(plan: PlanArrays) -> float:
    """What annealing minimises."""
    return float(plan.totals.cost + plan.totals.penalty)


@kernel
def _order_items(model: ModelArrays, plan: PlanArrays, search: SearchArrays, aircraft: int) -> int:
    """Shuffle the aircraft's items into `search.item_order`, and return the number that are displaced.

    An item is displaced if it has work that no offered visit can host. Those items come first.
    """
    first = model.aircraft[aircraft].first_item
    item_count = model.aircraft[aircraft].item_count
    order = search.item_order
    for position in range(item_count):
        other = below(search, position + 1)
        order[position] = order[other]
        order[other] = first + position
    displaced = 0
    for position in range(item_count):
        index = order[position]
        for number in range(plan.event_count[index]):
            event = plan.events[index, number]
            kind = search.offered_kinds[event.start]
            action = model.actions[model.items[index].first_action + event.choice]
            if kind == NONE or not action.visit_kinds >> kind & 1:
                order[position] = order[displaced]
                order[displaced] = index
                displaced += 1
                break
    return displaced


@kernel
def _replan_on_offered(
    model: ModelArrays,
    plan: PlanArrays,
    search: SearchArrays,
    scratch: Scratch,
    aircraft: int,
    threshold: float,
    crowding_weight: float,
) -> bool:
    """Replan an aircraft's items on the offered dates. Gives up once the cost is all but sure to pass the threshold."""
    item_count = model.aircraft[aircraft].item_count
    offered_count = list_offered(model, search, scratch)
    has_new_date = False
    plan.outlook.crowding_weight = crowding_weight
    for candidate in range(offered_count):
        date = scratch.candidates[candidate]
        has_new_date |= not work_starts(plan, aircraft, date)
        if not model.aircraft[aircraft].has_long_actions:
            threshold -= short_visit_price(model, plan, aircraft, search.offered_kinds[date], date)
    plan.outlook.crowding_weight = 1.0
    plan.totals.work += 100 + 2 * model.periods + item_count

    trial = trial_of(search, scratch, aircraft, offered_count)
    cost_before = penalised_cost(plan)
    items_before = items_cost(model, plan, aircraft)
    if cost_before + trial.cost - items_before > threshold and uniform(search) < _TRUST:
        return False
    displaced = _order_items(model, plan, search, aircraft)
    if displaced == 0 and not has_new_date and uniform(search) < _TRUST:
        return False

    squared_changes = 0.0
    for position in range(item_count if has_new_date or displaced == 0 else displaced):
        previous = penalised_cost(plan)
        if not replan_item(model, plan, search, scratch, search.item_order[position], offered_count):
            trial.cost = np.inf
            return False
        cost = penalised_cost(plan)
        squared_changes += (cost - previous) ** 2
        solved = position + 1
        if _LEAST_SAMPLE <= solved <= displaced:
            # The items so far are a random sample of the displaced ones, which bear the move's cost.
            mean_change = (cost - cost_before) / solved
            left = displaced - solved
            doubt = _DOUBT * (left * displaced / solved) ** 0.5
            doubt += _DOUBT_FOR_NEW_DATE * (item_count - displaced) * has_new_date
            hoped_cost = cost + mean_change * left - doubt * (squared_changes / solved) ** 0.5
            if hoped_cost > threshold:
                trial.cost = items_before + hoped_cost - cost_before
                return False
    trial.cost = items_cost(model, plan, aircraft)
    remember_dates(model, plan, search, scratch, aircraft, offered_count)
    return True


@kernel
def move_visits(
    model: ModelArrays,
    plan: PlanArrays,
    search: SearchArrays,
    scratch: Scratch,
    aircraft: int,
    near: int,
    threshold: float,
    crowding_weight: float,
) -> bool:
    """Change an aircraft's visit dates near a crowded period, or anywhere if `near` is NONE.

    Under a `crowding_weight` below 1, the move is bolder about taking a slot that another aircraft holds.
    """
    count = list_dates(model, plan, search, aircraft)
    lift_visits(model, plan, aircraft)
    if uniform(search) < (_RECALL if near == NONE else _RECALL_IF_CROWDED):
        plan.outlook.crowding_weight = crowding_weight
        count = recall_dates(model, plan, search, aircraft, count)
        plan.outlook.crowding_weight = 1.0
    else:
        centre = below(search, count)
        for position in range(count):
            if search.dates[position] <= near:
                centre = position
        count = mutate_dates(model, search, count, centre)
    offer_dates(model, search, aircraft, count)
    if not _replan_on_offered(model, plan, search, scratch, aircraft, threshold, crowding_weight):
        return False
    place_visits(model, plan, search, aircraft, as_offered=False)
    return True


@kernel
def move_item(
    model: ModelArrays,
    plan: PlanArrays,
    search: SearchArrays,
    scratch: Scratch,
    index: int,
    anywhere: bool,
    crowding_weight: float,
    noise: float,
) -> bool:
    """Replan one item, on its aircraft's dates or anywhere, with some noise in the prices."""
    aircraft = model.items[index].aircraft
    offered_count = ANYWHERE
    if not anywhere and model.aircraft[aircraft].visits_matter:
        count = list_dates(model, plan, search, aircraft)
        withdraw_offers(model, search)
        for position in range(count):
            search.offered_kinds[search.dates[position]] = search.date_kinds[position]
        offered_count = list_offered(model, search, scratch)
    lift_visits(model, plan, aircraft)
    plan.outlook.crowding_weight = crowding_weight
    search.controls.noise = noise
    legal = replan_item(model, plan, search, scratch, index, offered_count)
    plan.outlook.crowding_weight = 1.0
    search.controls.noise = 0.0
    place_visits(model, plan, search, aircraft, as_offered=False)
    return legal


@kernel
def rebuild_aircraft(
    model: ModelArrays, plan: PlanArrays, search: SearchArrays, scratch: Scratch, aircraft: int, noise: float
) -> bool:
    """Plan an aircraft afresh around the others: item by item, tightest first, each sharing the visits so far."""
    first = model.aircraft[aircraft].first_item
    stop = first + model.aircraft[aircraft].item_count
    legal = True
    lift_visits(model, plan, aircraft)
    for index in range(first, stop):
        clear_item(model, plan, index)
    search.controls.noise = noise
    for index in range(first, stop):
        legal &= replan_item(model, plan, search, scratch, index, ANYWHERE)
    search.controls.noise = 0.0
    place_visits(model, plan, search, aircraft, as_offered=False)
    return legal


@kernel
def find_crowded_visit(model: ModelArrays, plan: PlanArrays, search: SearchArrays, aircraft: int) -> int:
    """The first period of a random one of the aircraft's visits that take from a crowded bucket, or NONE."""
    count = plan.visit_count[aircraft]
    offset = below(search, count)
    for step in range(count):
        visit = plan.visits[aircraft, (step + offset) % count]
        if is_crowded(model, plan, model.visit_kinds[visit.choice], visit.start, visit.last):
            return int(visit.start)
    return NONE


@kernel
def find_crowded_item(model: ModelArrays, plan: PlanArrays, search: SearchArrays, other_than: int) -> int:
    """A random item whose work takes from a crowded bucket, or NONE."""
    item_count = model.items.shape[0]
    offset = below(search, item_count)
    for step in range(item_count):
        index = (step + offset) % item_count
        plan.totals.work += 8 * plan.event_count[index]
        if index == other_than:
            continue
        for position in range(plan.event_count[index]):
            event = plan.events[index, position]
            action = model.actions[model.items[index].first_action + event.choice]
            if is_crowded(model, plan, action, event.start, event.last):
                return int(index)
    return NONE
