"""The inner step of the Lagrangian bound: every item of one aircraft is planned alone, at given prices.

An item pays the price of each capacity bucket that its work takes from. It also pays a part of the cheapest visit: its
weight. Two more weights of each visit make the bound tighter:

- Where one aircraft alone could overload a resource, work pays for the part of that resource that it takes. One visit
  never holds more than the whole of it.
- In a period that is known to have a visit, the aircraft prepays.

Work that needs a dearer kind of visit also pays a part of its premium over the cheapest, by a second set of weights.
Each set adds up to 1 in a period, so no plan's visits cost less than is paid for them.
"""

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.priced_model import PricedModel
from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, Record, array
from maintplan.optimizer.kernels.cheapest import cheapest_work, index_candidates
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import CONSUMED, HELD, NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.kernels.uses import buckets_taken

# The rows of an aircraft's weights.
PREPAID = 0
SCARCE = 1
FIRST_ITEM_ROW = 2

# What is known of a period.
UNDECIDED = 0
VISIT = 1
NO_VISIT = 2

_PREMIUM_STEP = PRICING.premium_step
_LEAST_WEIGHT = PRICING.least_weight
_MOST_PART = 2.0  # of a resource. Any part above 1 is illegal, so its exact size does not matter.


class Pricing(Bundle):
    """What is asked of one aircraft, and what pricing it finds."""

    visit_prices = array(REAL, 2)  # as in `PricedModel`
    premium_weights = array(REAL, 2)  # by item of the model and period: of a dearer kind's premium
    premium_paid = array(np.bool_, 2)  # by item of the aircraft and period: whether its chosen work paid one
    prices = array(REAL)  # by bucket: money for each unit of load
    scarce_buckets = array(INTEGER)  # by aircraft: the first bucket of a resource that it alone can overload, or NONE
    weights = array(REAL, 2)  # by row and period: of the aircraft's visit
    decided = array(np.int8)  # by period: UNDECIDED, VISIT or NO_VISIT
    # By item of the aircraft, and by action × periods + start. Work that must not be done has -inf. Work that must be
    # done has a deposit, which the aircraft pays beforehand and gets back by doing it.
    deposits = array(REAL, 2)

    work_counts = array(REAL, 2)  # laid out likewise: how often that work was chosen; pricing adds to it
    loads = array(REAL)  # by bucket: of the work that was chosen; pricing adds to it
    slopes = array(REAL, 2)  # by row and period: how the priced cost changes with that weight

    opening_prices = array(REAL, 2)  # by kind and period: what a visit costs and takes once
    holding_prices = array(REAL, 2)  # by kind and period: what it holds in each of its periods
    cheapest_kinds = array(INTEGER)  # by period: the kind with the least sum of those two
    cheapest_visits = array(REAL)  # by period: that sum
    dearest_opening = array(REAL)  # by period: over the kinds


def new_pricing(priced: PricedModel) -> Pricing:
    """The arrays for pricing any aircraft of a model, with all prices at 0."""
    model = priced.arrays
    items = int(model.aircraft["item_count"].max(initial=0))
    rows = FIRST_ITEM_ROW + items
    work_shape = (items, int(model.items["action_count"].max(initial=1)) * model.periods)
    pricing = Pricing.zeros(
        visit_prices=priced.visit_prices.shape,
        premium_weights=(len(model.items), model.periods),
        premium_paid=(items, model.periods),
        prices=len(model.buckets),
        scarce_buckets=len(model.aircraft),
        weights=(rows, model.periods),
        decided=model.periods,
        deposits=work_shape,
        work_counts=work_shape,
        loads=len(model.buckets),
        slopes=(rows, model.periods),
        opening_prices=(model.kind_count, model.periods),
        holding_prices=(model.kind_count, model.periods),
        cheapest_kinds=model.periods,
        cheapest_visits=model.periods,
        dearest_opening=model.periods,
    )
    pricing.visit_prices[:] = priced.visit_prices
    for aircraft in model.aircraft if model.kind_count > 1 else ():
        pricing.premium_weights[aircraft["first_item"] :][: aircraft["item_count"]] = 1 / max(aircraft["item_count"], 1)
    pricing.scarce_buckets[:] = [_scarcest_resource(model, aircraft) for aircraft in model.aircraft]
    return pricing


def has_separate_visits(aircraft: Record) -> bool:
    """Whether an aircraft's visits are worth deciding, and each lies within one period."""
    return bool(aircraft["visits_matter"] and not aircraft["has_long_actions"])


def _scarcest_resource(model: ModelArrays, aircraft: Record) -> int:
    """The first bucket of the resource that all the aircraft's work at once would overload most; NONE if none."""
    if not has_separate_visits(aircraft) or not aircraft["item_count"]:
        return NONE
    items = model.items[aircraft["first_item"] :][: aircraft["item_count"]]
    heaviest = model.actions[items["first_action"] + items["action_count"] - 1]
    uses = np.concatenate([model.uses[action["first_use"] :][: action["use_count"]] for action in heaviest])
    uses = uses[(uses["mode"] == HELD) & ((uses["by_day"] == 0) | (model.days_per_period == 1))]
    scarcest = NONE
    most_load = 1.0
    for first in np.unique(uses["first_bucket"]).tolist():
        ceiling = np.median(model.buckets["ceiling"][first:][: model.periods])
        load = uses["amount"][uses["first_bucket"] == first].sum() / (ceiling + SLACK)
        if load > most_load:
            scarcest = first
            most_load = load
    return scarcest


@kernel
def take_for_action(model: ModelArrays, pricing: Pricing, action: Record, start: int, last: int, times: float) -> float:
    """The price of an action's uses. Adds so many `times` of them to the loads."""
    price = 0.0
    for index in range(action.first_use, action.first_use + action.use_count):
        first, stop, amount = buckets_taken(model, model.uses[index], start, last)
        for bucket in range(first, stop):
            price += pricing.prices[bucket] * amount
            if times:
                pricing.loads[bucket] += times * amount
    return price


@kernel
def take_for_visit(model: ModelArrays, pricing: Pricing, kind: int, period: int, opening: bool, weight: float) -> float:
    """The price of what a visit takes once, or else of what it holds in a period. Adds a part of it to the loads."""
    price = 0.0
    visit = model.visit_kinds[kind]
    for index in range(visit.first_use, visit.first_use + visit.use_count):
        if (model.uses[index].mode == CONSUMED) == opening:
            first, stop, amount = buckets_taken(model, model.uses[index], period, period)
            for bucket in range(first, stop):
                price += pricing.prices[bucket] * amount
                pricing.loads[bucket] += weight * amount
    return price


@kernel
def _pay_for_cheapest_visit(model: ModelArrays, pricing: Pricing, row: int, period: int, part: float) -> float:
    """Take a part of the cheapest visit for one row of the weights, and return what that row pays."""
    weight = part * pricing.weights[row, period]
    take_for_visit(model, pricing, pricing.cheapest_kinds[period], period, True, weight)
    take_for_visit(model, pricing, pricing.cheapest_kinds[period], period, False, weight)
    pricing.slopes[row, period] += part * pricing.cheapest_visits[period]
    return float(weight * pricing.cheapest_visits[period])


@kernel
def _scarce_amount(model: ModelArrays, action: Record, first_bucket: int) -> float:
    amount = 0.0
    for index in range(action.first_use, action.first_use + action.use_count):
        if model.uses[index].first_bucket == first_bucket and model.uses[index].mode == HELD:
            amount += model.uses[index].amount
    return amount


@kernel
def _part_of_ceiling(model: ModelArrays, amount: float, bucket: int) -> float:
    return float(min(amount / (max(model.buckets[bucket].ceiling, 0.0) + SLACK), _MOST_PART))


@kernel
def _cheapest_host(model: ModelArrays, action: Record, visit_prices: Record, period: int) -> int:
    """The kind of visit with the lowest of these prices, among those that the action may use."""
    best = NONE
    for kind in range(model.kind_count):
        if model.hosts[action.hosts, kind] and (
            best == NONE or visit_prices[kind, period] < visit_prices[best, period]
        ):
            best = kind
    return best


@kernel
def premium(model: ModelArrays, pricing: Pricing, action: Record, period: int, weight: float) -> float:
    """What the cheapest visit that may host an action costs above the cheapest of all. Takes a part of that swap."""
    cheapest = pricing.cheapest_kinds[period]
    if model.hosts[action.hosts, cheapest]:
        return 0.0
    host = cheapest
    least = np.inf
    for kind in range(model.kind_count):
        price = pricing.opening_prices[kind, period] + pricing.holding_prices[kind, period]
        if model.hosts[action.hosts, kind] and price < least:
            host = kind
            least = price
    for opening in range(2 if weight else 0):
        take_for_visit(model, pricing, host, period, opening == 1, weight)
        take_for_visit(model, pricing, cheapest, period, opening == 1, -weight)
    return float(least - pricing.cheapest_visits[period]) if host != cheapest else 0.0


@kernel
def pay_premium(model: ModelArrays, pricing: Pricing, item: int, action: Record, period: int) -> None:
    """Note that an item of the model has chosen this work."""
    if premium(model, pricing, action, period, pricing.premium_weights[item, period]) > 0:
        pricing.premium_paid[item - model.aircraft[model.items[item].aircraft].first_item, period] = True


@kernel
def move_premiums(model: ModelArrays, pricing: Pricing, aircraft: Record, pace: float) -> None:
    """Move the weights of each period's premium towards the items that have just paid it."""
    weights = pricing.premium_weights[aircraft.first_item :]
    for period in range(model.periods if model.kind_count > 1 else 0):
        total = 0.0
        for row in range(aircraft.item_count):
            if pricing.premium_paid[row, period]:
                weights[row, period] = (weights[row, period] + _LEAST_WEIGHT) * (1 + _PREMIUM_STEP * pace)
                pricing.premium_paid[row, period] = False
            total += weights[row, period]
        for row in range(aircraft.item_count):
            weights[row, period] /= total


@kernel
def price_visits(model: ModelArrays, pricing: Pricing, aircraft: int) -> None:
    for period in range(model.periods):
        pricing.dearest_opening[period] = 0.0
        for kind in range(model.kind_count):
            opening = pricing.visit_prices[aircraft * model.kind_count + kind, period]
            opening += take_for_visit(model, pricing, kind, period, True, 0.0)
            holding = take_for_visit(model, pricing, kind, period, False, 0.0)
            pricing.opening_prices[kind, period] = opening
            pricing.holding_prices[kind, period] = holding
            pricing.dearest_opening[period] = max(pricing.dearest_opening[period], opening)
            if kind == 0 or opening + holding < pricing.cheapest_visits[period]:
                pricing.cheapest_kinds[period] = kind
                pricing.cheapest_visits[period] = opening + holding


@kernel
def _price_starts(model: ModelArrays, pricing: Pricing, scratch: Scratch, item: Record, row: int, count: int) -> None:
    weights = pricing.weights[row]
    opening = pricing.opening_prices
    holding = pricing.holding_prices
    aircraft = model.aircraft[item.aircraft]
    premium_weights = pricing.premium_weights[aircraft.first_item + row - FIRST_ITEM_ROW]
    scarce_bucket = pricing.scarce_buckets[item.aircraft]
    for level in range(item.action_count):
        action = model.actions[item.first_action + level]
        scarce_amount = _scarce_amount(model, action, scarce_bucket)
        for occurrence in range(action.length_count):
            for candidate in range(count):
                start = scratch.candidates[candidate]
                last = model.last_periods[action.last_periods + occurrence, start]
                deposit = pricing.deposits[row - FIRST_ITEM_ROW, level * model.periods + start]
                if last == NONE or deposit == -np.inf:
                    scratch.prices[action.first_option + occurrence, candidate] = np.inf
                    continue
                price = action.cost + model.start_costs[action.start_costs, start]
                price += take_for_action(model, pricing, action, start, last, 0.0)
                if aircraft.visits_matter and not aircraft.has_long_actions:
                    price += weights[start] * pricing.cheapest_visits[start]
                    price += premium_weights[start] * premium(model, pricing, action, start, 0.0)
                elif aircraft.visits_matter:
                    price += weights[start] * holding[_cheapest_host(model, action, holding, start), start]
                    price += weights[start] * opening[_cheapest_host(model, action, opening, start), start]
                    for period in range(start + 1, last + 1):
                        price += weights[period] * holding[_cheapest_host(model, action, holding, period), period]
                        # Work that other items start meanwhile opens no visit, so what they pay for one is refunded.
                        price -= (1 - weights[period]) * pricing.dearest_opening[period]
                if scarce_amount:
                    part = _part_of_ceiling(model, scarce_amount, scarce_bucket + start)
                    price += part * pricing.weights[SCARCE, start] * pricing.cheapest_visits[start]
                scratch.prices[action.first_option + occurrence, candidate] = price - deposit


@kernel
def _add_subgradient(model: ModelArrays, pricing: Pricing, scratch: Scratch, item: Record, row: int) -> None:
    """Add the loads and slopes of the work that was just found for an item."""
    aircraft = model.aircraft[item.aircraft]
    scarce_bucket = pricing.scarce_buckets[item.aircraft]
    for position in range(scratch.answer.event_count):
        event = scratch.found[position]
        action = model.actions[item.first_action + event.choice]
        take_for_action(model, pricing, action, event.start, event.last, 1.0)
        pricing.work_counts[row - FIRST_ITEM_ROW, event.choice * model.periods + event.start] += 1
        if not aircraft.visits_matter:
            continue
        if scarce_bucket != NONE:
            part = _part_of_ceiling(model, _scarce_amount(model, action, scarce_bucket), scarce_bucket + event.start)
            _pay_for_cheapest_visit(model, pricing, SCARCE, event.start, part)
        if not aircraft.has_long_actions:
            _pay_for_cheapest_visit(model, pricing, row, event.start, 1.0)
            pay_premium(model, pricing, aircraft.first_item + row - FIRST_ITEM_ROW, action, event.start)
            continue
        kind = _cheapest_host(model, action, pricing.opening_prices, event.start)
        pricing.slopes[row, event.start] += pricing.opening_prices[kind, event.start]
        take_for_visit(model, pricing, kind, event.start, True, pricing.weights[row, event.start])
        for period in range(event.start, event.last + 1):
            kind = _cheapest_host(model, action, pricing.holding_prices, period)
            pricing.slopes[row, period] += pricing.holding_prices[kind, period]
            take_for_visit(model, pricing, kind, period, False, pricing.weights[row, period])
            if period == event.start:
                continue
            for other in range(FIRST_ITEM_ROW, FIRST_ITEM_ROW + aircraft.item_count):
                if other != row:
                    pricing.slopes[other, period] -= pricing.dearest_opening[period]


@kernel
def price_aircraft(model: ModelArrays, pricing: Pricing, scratch: Scratch, aircraft: int, label_steps: int) -> float:
    """Plan each of an aircraft's items at the present prices and weights. Sets the slopes, and adds to the loads.

    Args:
        model: The compiled model's arrays.
        pricing: The multipliers and the subgradient.
        scratch: For the item solver.
        aircraft: The aircraft's index.
        label_steps: For each item that needs labels.

    Returns:
        A lower bound on the priced cost of the aircraft's plans that agree with `pricing.decided`, less their
        deposits; inf if one of its items has no legal work.
    """
    own = model.aircraft[aircraft]
    price_visits(model, pricing, aircraft)
    total = 0.0
    count = 0
    for period in range(model.periods):
        for row in range(FIRST_ITEM_ROW + own.item_count):
            pricing.slopes[row, period] = 0.0
        if pricing.decided[period] == VISIT:
            total += _pay_for_cheapest_visit(model, pricing, PREPAID, period, 1.0)
        if pricing.decided[period] != NO_VISIT:
            scratch.candidates[count] = period
            count += 1
    index_candidates(model, scratch, count)
    for position in range(own.item_count):
        item = model.items[own.first_item + position]
        _price_starts(model, pricing, scratch, item, FIRST_ITEM_ROW + position, count)
        clock_cost, paid = cheapest_work(model, scratch, item, count, label_steps, relaxed=True)
        if clock_cost == np.inf:
            return clock_cost
        total += clock_cost + paid
        _add_subgradient(model, pricing, scratch, item, FIRST_ITEM_ROW + position)
    return total
