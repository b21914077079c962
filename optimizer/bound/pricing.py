"""The inner step of the Lagrangian bound: every item is planned alone, at given prices.

An item pays the price of each capacity bucket that its work takes from. It also pays its share of the cheapest visit
that could host that work. An aircraft's shares in a period add up to at most 1, so no plan's visits cost less than its
items pay for them.
"""

from collections.abc import Callable

import numba
import numpy as np

from maintplan.optimizer.kernels.bundle import REAL, Bundle, Record, array
from maintplan.optimizer.kernels.cheapest import cheapest_work, index_candidates
from maintplan.optimizer.kernels.jit import entry, kernel, load_entry
from maintplan.optimizer.kernels.model_arrays import CONSUMED, NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.kernels.uses import buckets_taken


class Pricing(Bundle):
    """The multipliers of the relaxation, the subgradient that pricing finds, and one aircraft's visit prices."""

    prices = array(REAL)  # by bucket: money for each unit of load
    shares = array(REAL, 2)  # by item and period: its share of its aircraft's visit

    loads = array(REAL)  # by bucket: of the work that was chosen
    slopes = array(REAL, 2)  # by item and period: how the priced cost changes with that share

    opening_prices = array(REAL, 2)  # by kind and period: what a visit costs and takes once
    holding_prices = array(REAL, 2)  # by kind and period: what it holds in each of its periods
    dearest_opening = array(REAL)  # by period: over the kinds
    share_sums = array(REAL)  # by period: over the aircraft's items


def new_pricing(model: ModelArrays) -> Pricing:
    """The arrays for pricing a model, all at 0."""
    return Pricing.zeros(
        prices=len(model.buckets),
        shares=(len(model.items), model.periods),
        loads=len(model.buckets),
        slopes=(len(model.items), model.periods),
        opening_prices=(model.kind_count, model.periods),
        holding_prices=(model.kind_count, model.periods),
        dearest_opening=model.periods,
        share_sums=model.periods,
    )


@kernel
def _take_for_action(
    model: ModelArrays, pricing: Pricing, action: Record, start: int, last: int, times: float
) -> float:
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
def _take_for_visit(model: ModelArrays, pricing: Pricing, kind: int, period: int, opening: bool, share: float) -> float:
    """The price of what a visit takes once, or else of what it holds in a period. Adds a share of it to the loads."""
    price = 0.0
    visit = model.visit_kinds[kind]
    for index in range(visit.first_use, visit.first_use + visit.use_count):
        if (model.uses[index].mode == CONSUMED) == opening:
            first, stop, amount = buckets_taken(model, model.uses[index], period, period)
            for bucket in range(first, stop):
                price += pricing.prices[bucket] * amount
                pricing.loads[bucket] += share * amount
    return price


@kernel
def _cheapest_host(model: ModelArrays, action: Record, visit_prices: Record, period: int) -> int:
    """The kind of visit with the lowest of these prices, among those that the action may use."""
    best = NONE
    for kind in range(model.kind_count):
        if action.visit_kinds >> kind & 1 and (best == NONE or visit_prices[kind, period] < visit_prices[best, period]):
            best = kind
    return best


@kernel
def _price_visits(model: ModelArrays, pricing: Pricing, aircraft: int) -> None:
    first = model.aircraft[aircraft].first_item
    for period in range(model.periods):
        pricing.dearest_opening[period] = 0.0
        for kind in range(model.kind_count):
            opening = model.visit_costs[aircraft, kind] + _take_for_visit(model, pricing, kind, period, True, 0.0)
            pricing.opening_prices[kind, period] = opening
            pricing.holding_prices[kind, period] = _take_for_visit(model, pricing, kind, period, False, 0.0)
            pricing.dearest_opening[period] = max(pricing.dearest_opening[period], opening)
        pricing.share_sums[period] = 0.0
        if model.aircraft[aircraft].has_long_actions:
            for index in range(first, first + model.aircraft[aircraft].item_count):
                pricing.share_sums[period] += pricing.shares[index, period]


@kernel
def _price_starts(model: ModelArrays, pricing: Pricing, scratch: Scratch, index: int) -> None:
    item = model.items[index]
    shares = pricing.shares[index]
    opening = pricing.opening_prices
    holding = pricing.holding_prices
    visits_matter = model.aircraft[item.aircraft].visits_matter
    for level in range(item.action_count):
        action = model.actions[item.first_action + level]
        for occurrence in range(action.length_count):
            for start in range(model.periods):
                last = model.last_periods[action.last_periods + occurrence, start]
                price = np.inf
                if last != NONE:
                    price = action.cost + model.start_costs[action.start_costs, start]
                    price += _take_for_action(model, pricing, action, start, last, 0.0)
                if last != NONE and visits_matter:
                    price += shares[start] * holding[_cheapest_host(model, action, holding, start), start]
                    price += shares[start] * opening[_cheapest_host(model, action, opening, start), start]
                    for period in range(start + 1, last + 1):
                        price += shares[period] * holding[_cheapest_host(model, action, holding, period), period]
                        # Work that other items start meanwhile opens no visit, so what they pay for one is refunded.
                        price -= (pricing.share_sums[period] - shares[period]) * pricing.dearest_opening[period]
                scratch.prices[action.first_option + occurrence, start] = price


@kernel
def _add_subgradient(model: ModelArrays, pricing: Pricing, scratch: Scratch, index: int) -> None:
    """Add the loads and slopes of the work that was just found for an item."""
    item = model.items[index]
    aircraft = model.aircraft[item.aircraft]
    for position in range(scratch.answer.event_count):
        event = scratch.found[position]
        action = model.actions[item.first_action + event.choice]
        _take_for_action(model, pricing, action, event.start, event.last, 1.0)
        if not aircraft.visits_matter:
            continue
        kind = _cheapest_host(model, action, pricing.opening_prices, event.start)
        pricing.slopes[index, event.start] += pricing.opening_prices[kind, event.start]
        _take_for_visit(model, pricing, kind, event.start, True, pricing.shares[index, event.start])
        for period in range(event.start, event.last + 1):
            kind = _cheapest_host(model, action, pricing.holding_prices, period)
            pricing.slopes[index, period] += pricing.holding_prices[kind, period]
            _take_for_visit(model, pricing, kind, period, False, pricing.shares[index, period])
            if period == event.start:
                continue
            for other in range(aircraft.first_item, aircraft.first_item + aircraft.item_count):
                if other != index:
                    pricing.slopes[other, period] -= pricing.dearest_opening[period]


@entry
def price_aircraft(model: ModelArrays, pricing: Pricing, scratch: Scratch, aircraft: int, label_steps: int) -> float:
    """Plan each of an aircraft's items at the present prices and shares, and add to the loads and slopes.

    Args:
        model: The compiled model's arrays.
        pricing: The multipliers and the subgradient.
        scratch: For the item solver.
        aircraft: The aircraft's index.
        label_steps: For each item that needs labels.

    Returns:
        A lower bound on the aircraft's priced cost; inf if one of its items has no legal work.
    """
    _price_visits(model, pricing, aircraft)
    for period in range(model.periods):
        scratch.candidates[period] = period
    index_candidates(model, scratch, model.periods)
    total = 0.0
    first = model.aircraft[aircraft].first_item
    for index in range(first, first + model.aircraft[aircraft].item_count):
        _price_starts(model, pricing, scratch, index)
        clock_cost, paid = cheapest_work(model, scratch, model.items[index], model.periods, label_steps, relaxed=True)
        if clock_cost == np.inf:
            return clock_cost
        total += clock_cost + paid
        _add_subgradient(model, pricing, scratch, index)
    return total


def load_pricing(on_compile: Callable[[], None]) -> None:
    """Read `price_aircraft` from the cache; or call `on_compile`, and compile it."""
    bundles = (ModelArrays.numba_type(), Pricing.numba_type(), Scratch.numba_type())
    load_entry(price_aircraft, (*bundles, numba.int64, numba.int64), on_compile)
