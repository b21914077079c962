"""Pricing a whole aircraft by making its items agree on one path of visits.

Each item picks a path of visits of its own, and pays its own charge for each arc. An arc's charges add up to the price
of the visit at its end, so the items' least costs add up to a bound. That is Lagrangian decomposition. It is far
tighter than splitting each period's visit, since an item can no longer have any interval that it likes.

The charges move by min-marginal averaging, with momentum: an item that would lose more than the others by taking an arc
pays less for it.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.bounds.dual import Step
from maintplan.optimizer.bounds.layers import (
    ARCS,
    Layers,
    inside,
    last_row,
    lay_out,
    new_layers,
    outside,
    table_bytes,
    trace,
)
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.pricing import (
    Pricing,
    has_separate_visits,
    move_premiums,
    pay_premium,
    premium,
    price_visits,
    take_for_action,
    take_for_visit,
)
from maintplan.optimizer.bounds.weights import SharedVisits
from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, Record, array, record, single
from maintplan.optimizer.kernels.jit import entry, kernel, load_entry
from maintplan.optimizer.kernels.lanes import LANES, at, put, repeat, store
from maintplan.optimizer.kernels.model_arrays import HIDDEN, NEVER_RESET, NONE, ModelArrays

_ORDER = record(aircraft=INTEGER, step=REAL, momentum=REAL, highest_marginal=REAL)


class ArcCharges(Bundle):
    """One aircraft's charges."""

    reach = array(INTEGER)  # by origin: the last end of an arc
    own = array(np.float32, 2)  # by item and arc: what it pays above an even part of the visit
    speeds = array(np.float32, 2)  # likewise: the last change of that


class Round(Bundle):
    """An order to the kernel, and its working space."""

    order = single(_ORDER)
    even_parts = array(REAL)  # by arc: what each item pays beside its own charge
    marginals = array(REAL, 2)  # by item and arc: how much dearer its cheapest plan with that arc is
    mean_marginals = array(REAL)  # by arc


@kernel
def _arc_of(origin: int, end: int, longest: int) -> int:
    """An arc's place in the arrays. The arcs into one node stand together, in the order of their origins."""
    return (end + 1) * longest - (end - origin)


@kernel
def _price_actions(model: ModelArrays, pricing: Pricing, layers: Layers, index: int) -> None:
    item = model.items[index]
    for level in range(item.action_count):
        action = model.actions[item.first_action + level]
        for period in range(model.periods):
            price = np.inf
            if model.last_periods[action.last_periods, period] != NONE:
                price = action.cost + model.start_costs[action.start_costs, period]
                price += take_for_action(model, pricing, action, period, period, 0.0)
                price += pricing.premium_weights[index, period] * premium(model, pricing, action, period, 0.0)
            layers.prices[level + 1, period + 1] = price


@kernel
def _split_visits(pricing: Pricing, charges: ArcCharges, work: Round, nodes: int) -> None:
    """Whatever the items' own charges leave of a visit's price, they pay in even parts."""
    items, arcs = charges.own.shape
    longest = arcs // nodes
    for end in range(1, nodes):
        for arc in range(end * longest, (end + 1) * longest):
            work.even_parts[arc] = (pricing.cheapest_visits[end - 1] if end < nodes - 1 else 0.0) / items
    for position in range(items):
        for arc in range(arcs):
            work.even_parts[arc] -= np.float64(charges.own[position, arc]) / items


@kernel
def _price_arcs(layers: Layers, charges: ArcCharges, work: Round, position: int) -> None:
    nodes = layers.nodes
    longest = charges.own.shape[1] // nodes
    for block in range(0, nodes - 1, LANES):
        for end in range(block + 1, last_row(layers, ARCS, block) + 1):
            store(layers.spans, end, block, repeat(np.inf))
    for end in range(1, nodes):
        for origin in range(layers.earliest[ARCS, end], end):
            arc = _arc_of(origin, end, longest)
            layers.spans[end, origin] = work.even_parts[arc] + at(charges.own, position, arc)


@kernel
def _read_marginals(layers: Layers, work: Round, position: int, least_cost: float, longest: int) -> None:
    highest = work.order.highest_marginal
    marginals = work.marginals[position]
    for arc in range(layers.nodes * longest):
        marginals[arc] = highest
    for end in range(1, layers.nodes):
        for origin in range(layers.earliest[ARCS, end], end):
            with_arc = at(layers.around_spans, end, origin) + at(layers.spans, end, origin)
            put(work.marginals, position, _arc_of(origin, end, longest), min(with_arc - least_cost, highest))


@kernel
def _add_loads(model: ModelArrays, pricing: Pricing, layers: Layers, number: int, visits: int) -> None:
    """Add the loads of the item's traced work, and of its even part of its visits."""
    item = model.items[number]
    part = 1 / model.aircraft[item.aircraft].item_count
    for index in range(visits):
        period = layers.traced[index].end - 1
        layer = layers.traced[index].layer
        take_for_visit(model, pricing, pricing.cheapest_kinds[period], period, True, part)
        take_for_visit(model, pricing, pricing.cheapest_kinds[period], period, False, part)
        if layer != ARCS:
            action = model.actions[item.first_action + layer - 1]
            take_for_action(model, pricing, action, period, period, 1.0)
            pay_premium(model, pricing, number, action, period)


@kernel
def _move_charges(charges: ArcCharges, work: Round, arcs_in_path: float) -> None:
    items, arcs = charges.own.shape
    means = work.mean_marginals
    step = work.order.step / arcs_in_path
    momentum = work.order.momentum
    for arc in range(arcs):
        means[arc] = 0.0
    for position in range(items):
        for arc in range(arcs):
            means[arc] += work.marginals[position, arc] / items
    for position in range(items):
        for arc in range(arcs):
            speed = momentum * charges.speeds[position, arc] + step * (means[arc] - work.marginals[position, arc])
            charges.speeds[position, arc] = speed
            charges.own[position, arc] += speed


@entry
def _step(model: ModelArrays, pricing: Pricing, layers: Layers, charges: ArcCharges, work: Round) -> float:
    aircraft = model.aircraft[work.order.aircraft]
    price_visits(model, pricing, work.order.aircraft)
    _split_visits(pricing, charges, work, layers.nodes)
    total = 0.0
    arcs_taken = 0
    for position in range(aircraft.item_count):
        item = model.items[aircraft.first_item + position]
        lay_out(model, layers, item, charges.reach)
        _price_actions(model, pricing, layers, aircraft.first_item + position)
        _price_arcs(layers, charges, work, position)
        least_cost = inside(layers, item.action_count)
        if least_cost == np.inf:
            return least_cost
        total += least_cost
        visits = trace(layers, item.action_count)
        arcs_taken += visits + 1
        _add_loads(model, pricing, layers, aircraft.first_item + position, visits)
        outside(layers, item.action_count)
        _read_marginals(layers, work, position, least_cost, charges.own.shape[1] // layers.nodes)
    _move_charges(charges, work, arcs_taken / aircraft.item_count)
    move_premiums(model, pricing, aircraft, work.order.step)
    return total


def load_consensus(on_compile: Callable[[], None]) -> None:
    """Read the kernel from the cache; or call `on_compile`, and compile it."""
    bundles = (ModelArrays, Pricing, Layers, ArcCharges, Round)
    load_entry(_step, tuple(bundle.numba_type() for bundle in bundles), on_compile)


def consensus_steps(model: ModelArrays) -> float:
    """Roughly what one round of `Consensus` takes, in nanoseconds; inf if it is of no use, or needs too much memory."""
    nodes = model.periods + 2
    steps = 0.0
    memory = table_bytes(model)
    for aircraft in filter(partial(_can_agree, model), model.aircraft):
        longest_arc = _longest(_arc_reach(model, aircraft))
        memory += 2 * np.float32().itemsize * aircraft["item_count"] * nodes * longest_arc
        items = _items_of(model, aircraft)
        below = np.full(len(items), longest_arc)
        for level in range(items["action_count"].max() + 1):
            has_level = level < items["action_count"]
            rows = model.clocks["deadlines"][np.where(has_level, items["first_clock"] + level, 0)]
            longest = np.where(has_level, model.deadlines[rows, 0], 0) + LANES
            steps += nodes * ((level <= items["action_count"]) * longest * (below / LANES + 1)).sum()
            below = longest
    return steps if steps and memory <= PRICING.most_arc_bytes else math.inf


def _items_of(model: ModelArrays, aircraft: Record) -> Record:
    return model.items[aircraft["first_item"] :][: aircraft["item_count"]]


def _can_agree(model: ModelArrays, aircraft: Record) -> bool:
    """Paths know only an item's levels, which miss too much where more than the last renewal sets its failures."""
    if not has_separate_visits(aircraft) or not aircraft["item_count"]:
        return False
    items = _items_of(model, aircraft)
    clocks = model.clocks[items["first_clock"].min() : (items["first_clock"] + items["clock_count"]).max()]
    return bool((clocks["first_variant"] == NONE).all() and (clocks["kind"] != HIDDEN).all())


def _arc_reach(model: ModelArrays, aircraft: Record) -> NDArray[np.int64]:
    """By origin, the last node at which the aircraft's next visit can lie: some item lasts no longer without work."""
    items = _items_of(model, aircraft)
    points = model.restarts[model.actions["restarts"][items["first_action"]]]
    since = np.column_stack((np.full(len(items), NEVER_RESET), points))
    deadlines = model.deadlines[model.clocks["deadlines"][items["first_clock"], np.newaxis], since]
    # An item may have had its last work in any earlier visit.
    latest = np.maximum.accumulate(deadlines, axis=1).min(axis=0)
    return np.asarray(np.maximum(latest, np.arange(model.periods + 1)) + 1, dtype=np.int64)


def _longest(reach: NDArray[np.int64]) -> int:
    return int((reach - np.arange(len(reach))).max())


class Consensus:
    """Every aircraft's charges, which take a step each time that it is priced.

    Args:
        shared: Prices the aircraft that charges do not suit.
    """

    def __init__(self, shared: SharedVisits) -> None:
        model = shared.pricer.model.arrays
        self._shared = shared
        self._layers = new_layers(model)
        self._charges: dict[int, ArcCharges] = {}
        for aircraft, own in enumerate(model.aircraft):
            if _can_agree(model, own):
                reach = _arc_reach(model, own)
                zeros = np.zeros((own["item_count"], self._layers.nodes * _longest(reach)), np.float32)
                self._charges[aircraft] = ArcCharges(reach=reach, own=zeros, speeds=zeros.copy())
        items, arcs = np.max([(0, 0), *(charges.own.shape for charges in self._charges.values())], axis=0)
        self._round = Round.zeros(even_parts=arcs, marginals=(items, arcs), mean_marginals=arcs)

    def price(self, aircraft: int, step: Step) -> float:
        """A bound on an aircraft's priced cost; inf if it has no legal plan."""
        if aircraft not in self._charges:
            return self._shared.price(aircraft, step)
        pricer = self._shared.pricer
        order = self._round.order
        order["aircraft"] = aircraft
        order["step"] = PRICING.charge_step * PRICING.last_charge_pace**step.spent
        order["momentum"] = min(step.number / (step.number + PRICING.momentum_lag), PRICING.most_momentum)
        order["highest_marginal"] = PRICING.highest_marginal * pricer.visit_prices[aircraft]
        return float(_step(pricer.model.arrays, pricer.pricing, self._layers, self._charges[aircraft], self._round))
