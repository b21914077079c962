"""Raising one aircraft's bound by moving the weights of its visits towards the items that use them.

This is an exponentiated subgradient ascent. Each step prices the aircraft, multiplies each weight by the exponential of
a running average of its slope, and scales each period's weights to add up to 1 again.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.dual import Step
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.priced_model import PricedModel
from maintplan.optimizer.bounds.pricing import (
    FIRST_ITEM_ROW,
    NO_VISIT,
    PREPAID,
    SCARCE,
    VISIT,
    Pricing,
    move_premiums,
    new_pricing,
    price_aircraft,
)
from maintplan.optimizer.compiler.model import sort_genes
from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, record, single
from maintplan.optimizer.kernels.jit import entry, kernel, load_entry
from maintplan.optimizer.kernels.model_arrays import NONE, Genes, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch, new_scratch

# Kernels can read only plain numbers.
_STEP = PRICING.weight_step
_STEEPEST = PRICING.steepest
_LEAST_WEIGHT = PRICING.least_weight
_FRESH = PRICING.fresh


_ORDER = record(
    aircraft=INTEGER,
    steps=INTEGER,
    first_pace=REAL,  # multiplies the step, and falls geometrically to the last
    last_pace=REAL,
    memory=REAL,  # the newest slope's weight in the running average
    visit_price=REAL,  # a typical one, in which slopes are measured
    label_steps=INTEGER,
)


class Ascent(Bundle):
    """An order to the kernel, and what it keeps from step to step."""

    order = single(_ORDER)
    mean_slopes = array(REAL, 2)  # by row and period, in visit prices
    visit_chances = array(REAL)  # by period: how much of a visit was paid for, on average over the steps


@kernel
def _step(model: ModelArrays, pricing: Pricing, ascent: Ascent, pace: float) -> None:
    order = ascent.order
    items = model.aircraft[order.aircraft].item_count
    is_scarce = pricing.scarce_buckets[order.aircraft] != NONE
    move_premiums(model, pricing, model.aircraft[order.aircraft], pace)
    for period in range(model.periods):
        if pricing.decided[period] == NO_VISIT:
            continue
        total = 0.0
        paid = 0.0
        for row in range(FIRST_ITEM_ROW + items):
            if (row == PREPAID and pricing.decided[period] != VISIT) or (row == SCARCE and not is_scarce):
                continue
            weight = pricing.weights[row, period]
            paid += weight * pricing.slopes[row, period]
            slope = pricing.slopes[row, period] / order.visit_price
            mean = ascent.mean_slopes[row, period]
            mean += order.memory * (slope - mean)
            ascent.mean_slopes[row, period] = mean
            direction = min(max((1 - _FRESH) * mean + _FRESH * slope, -_STEEPEST), _STEEPEST)
            weight = (weight + pace * _LEAST_WEIGHT / items) * math.exp(_STEP * pace * direction)
            pricing.weights[row, period] = weight
            total += weight
        for row in range(FIRST_ITEM_ROW + items):
            pricing.weights[row, period] /= total
        if paid > 0:
            ascent.visit_chances[period] += min(paid / pricing.cheapest_visits[period], 1.0) / order.steps


@entry
def _ascend(model: ModelArrays, pricing: Pricing, ascent: Ascent, scratch: Scratch) -> float:
    order = ascent.order
    best = -np.inf
    for done in range(order.steps):
        best = max(best, price_aircraft(model, pricing, scratch, order.aircraft, order.label_steps))
        if best == np.inf or not model.aircraft[order.aircraft].item_count:
            break
        _step(model, pricing, ascent, order.first_pace * (order.last_pace / order.first_pace) ** (done / order.steps))
    return best


def load_pricing(on_compile: Callable[[], None]) -> None:
    """Read the bound's kernel from the cache; or call `on_compile`, and compile it."""
    bundles = (ModelArrays, Pricing, Ascent, Scratch)
    load_entry(_ascend, tuple(bundle.numba_type() for bundle in bundles), on_compile)


class Weights(NamedTuple):
    """One aircraft's weights, by row and period, with the running average of their slopes."""

    values: Floats
    mean_slopes: Floats

    def copy(self) -> "Weights":
        """Weights that change apart from these."""
        return Weights(self.values.copy(), self.mean_slopes.copy())


class AircraftPricer:
    """Prices the aircraft of a model, one at a time. Set `pricing.prices` first.

    Args:
        model: The compiled model.
        label_steps: For all the items that need labels, in one round over the fleet.
    """

    def __init__(self, model: PricedModel, label_steps: float = PRICING.label_steps_a_second) -> None:
        arrays = model.arrays
        self.model = model
        self.pricing = new_pricing(model)
        self._scratch = new_scratch(arrays)
        self._ascent = Ascent.zeros(mean_slopes=self.pricing.weights.shape, visit_chances=model.periods)
        need_labels = int(np.count_nonzero(arrays.items["levels_suffice"] == 0))
        self._ascent.order["label_steps"] = min(label_steps / max(need_labels, 1), 1e12)
        self.visit_prices = model.visit_prices.mean(axis=1).reshape(model.fleet, -1).min(axis=1) + 0.1 * model.scale

    @property
    def visit_chances(self) -> Floats:
        """By period, how much of a visit the last call of `ascend` paid for: from 0 to 1."""
        return np.asarray(self._ascent.visit_chances)

    def first_weights(self, aircraft: int) -> Weights:
        """Weights to start from."""
        own = self.model.arrays.aircraft[aircraft]
        weights = np.zeros(FIRST_ITEM_ROW + own["item_count"])
        tilt = PRICING.tilt_of_long_visits if own["has_long_actions"] else PRICING.tilt
        weights[FIRST_ITEM_ROW:] = np.arange(1.0, own["item_count"] + 1) ** -tilt
        values = np.repeat(weights[:, np.newaxis] / (weights.sum() or 1.0), self.model.periods, axis=1)
        return Weights(values, np.zeros_like(values))

    def ascend(
        self, aircraft: int, weights: Weights, *, steps: int, paces: tuple[float, float], memory: float
    ) -> float:
        """Price an aircraft under `pricing.decided` and move its weights, several times over.

        Args:
            aircraft: Its index.
            weights: Are changed.
            steps: How many times.
            paces: The size of the first step and of the last. 1 is bold.
            memory: The newest slope's weight in the running average.

        Returns:
            The highest of the bounds on its priced cost; inf if it has no legal plan.
        """
        ascent = self._ascent
        order = ascent.order
        order["aircraft"] = aircraft
        order["steps"] = steps
        order["first_pace"], order["last_pace"] = paces
        order["memory"] = memory
        order["visit_price"] = self.visit_prices[aircraft]
        rows = len(weights.values)
        self.pricing.weights[:rows] = weights.values
        ascent.mean_slopes[:rows] = weights.mean_slopes
        ascent.visit_chances[:] = 0.0
        self.pricing.work_counts[:] = 0.0
        bound = _ascend(self.model.arrays, self.pricing, ascent, self._scratch)
        weights.values[:] = self.pricing.weights[:rows]
        weights.mean_slopes[:] = ascent.mean_slopes[:rows]
        return float(bound)

    def as_genes(self, chosen: NDArray[np.bool_], first_item: int) -> Genes:
        """Work that is laid out as `Pricing.deposits` from some item on, in the cheapest kinds of visit."""
        items, columns = np.nonzero(chosen)
        actions, periods = np.divmod(columns, self.model.periods)
        arrays = self.model.arrays
        hosts = arrays.hosts[arrays.actions["hosts"][arrays.items["first_action"][first_item + items] + actions]]
        prices = (self.pricing.opening_prices + self.pricing.holding_prices).T[periods]
        rows = np.column_stack((first_item + items, periods, actions, np.where(hosts, prices, np.inf).argmin(axis=1)))
        return sort_genes(rows.astype(np.int32))


class SharedVisits:
    """Every aircraft's weights, which take a step each time that it is priced."""

    def __init__(self, pricer: AircraftPricer) -> None:
        self.pricer = pricer
        self.weights = [pricer.first_weights(aircraft) for aircraft in range(pricer.model.fleet)]

    def price(self, aircraft: int, step: Step) -> float:
        """A bound on an aircraft's priced cost; inf if it has no legal plan."""
        paces = (step.pace, step.pace)
        return self.pricer.ascend(aircraft, self.weights[aircraft], steps=1, paces=paces, memory=step.memory)
