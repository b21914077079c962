"""The Lagrangian lower bound: prices on the cells, and each visit's cost shared out among the items.

Any prices and shares give a valid bound, so it can stop at any time. Shares climb by multiplicative steps and prices
by plain ones, both along a running average of the slopes, with steps that shrink as the time runs out.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.bound.pricing import new_pricing, price_aircraft
from maintplan.optimizer.bound.split import split_levels
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.model_arrays import NO_COSTS, NONE
from maintplan.optimizer.kernels.scratch import new_scratch
from maintplan.optimizer.runtime.state import SearchState

_SHARE_STEP = 3.0
_PRICE_STEP = 0.12
_MEMORY = 0.06
_FRESH = 0.1  # the newest slope's weight in the average, and in a step beside that average
_LEAST_SHARE = 5e-4  # of an even one, so that a share that has died out can grow again
_LABEL_STEPS = 5e6  # for all the items that need labels, in one round
_LAST_PACE = 4.0  # over the number of rounds
_ROUNDING = 1e-10
_ENOUGH_ROUNDS = 100
_STEPS_A_SECOND = 1e9
_SLOW_STRIDE = 3  # from here on, an item's levels are priced far quicker apart, and lose little by it


@dataclass(frozen=True, eq=False)
class Bound:
    value: float  # inf proves that there is no legal plan; -inf means that no round was finished
    prices: Floats  # by cell


def lower_bound(
    model: CompiledModel, state: SearchState | None, *, seconds: float, rounds: int, overtime: float = 0.0
) -> Bound:
    """The best bound within the time and the rounds. The first round may take `overtime` more, to give any bound."""
    began = time.monotonic()
    dual = _Dual(_affordable(model, seconds, rounds))
    best = Bound(-math.inf, dual.prices)
    for done in range(rounds):
        value = dual.evaluate(state, began + seconds + (0.0 if done else overtime))
        if value > best.value:
            best = Bound(value, dual.prices)
            if state:
                state.offer_bound(value)
        if math.isinf(value):
            break
        spent = max((done + 1) / rounds, (time.monotonic() - began) / max(seconds, 1e-9))
        # The more rounds there will be, the smaller the last steps can afford to become.
        dual.climb(done, min(0.3, _LAST_PACE * spent / (done + 1)) ** spent)
    return best


def proves_impossible(model: CompiledModel, state: SearchState | None, *, seconds: float, rounds: int) -> bool:
    """Where nothing has a cost, any legal plan costs 0, so a bound above 0 shows that there is none."""
    model = _affordable(model, seconds, rounds)
    names = ("actions", "clocks", "buckets", "start_costs", "visit_costs", "wait_costs")
    free = model.arrays.replace(**{name: getattr(model.arrays, name).copy() for name in names})
    for costs in (
        free.actions["cost"],
        free.buckets["extra_cost"],
        free.start_costs,
        free.visit_costs,
        free.wait_costs,
    ):
        costs[:] = 0.0
    free.clocks["table"] = NONE
    free.clocks["closing_costs"] = NO_COSTS
    dual = _Dual(replace(model, arrays=free, constant=0.0), label_steps=0)
    deadline = time.monotonic() + seconds
    for done in range(rounds):
        value = dual.evaluate(state, deadline)
        if value != 0 or (state and state.genes is not None):
            return value > 0
        dual.climb(done, (1 + done / 20) ** -0.5)
    return False


def _affordable(model: CompiledModel, seconds: float, rounds: int) -> CompiledModel:
    in_time = model.steps * min(rounds, _ENOUGH_ROUNDS) <= _STEPS_A_SECOND * seconds
    return model if in_time else split_levels(model, _SLOW_STRIDE)


class _Dual:
    def __init__(self, model: CompiledModel, label_steps: float = _LABEL_STEPS) -> None:
        self._model = model
        self._pricing = new_pricing(model.arrays)
        self._scratch = new_scratch(model.arrays)
        arrays = model.arrays
        owner = arrays.items["aircraft"]
        counts = arrays.aircraft["item_count"]
        self._firsts = arrays.aircraft["first_item"][counts > 0]
        self._counts = counts[counts > 0]
        self._least_share = (_LEAST_SHARE / counts[owner])[:, np.newaxis]
        self._visit = (arrays.visit_costs.max(axis=1)[owner] + 0.1 * model.scale)[:, np.newaxis]
        # The tightest items call for the visits, so they start with most of the cost.
        rank = np.arange(len(owner)) - arrays.aircraft["first_item"][owner]
        tilt = np.where(arrays.aircraft["has_long_actions"][owner], 8.0, 3.0)
        self._shares = self._normalised(np.repeat(((1.0 + rank) ** -tilt)[:, np.newaxis], model.periods, axis=1))
        self._slopes = self._pricing.slopes
        self._mean_slopes = np.zeros_like(self._shares)
        self._unit = arrays.buckets["penalty"].copy()
        self.prices, self._mean_excess = np.zeros(len(self._unit)), np.zeros(len(self._unit))
        self._effort = int(label_steps / max(int((arrays.items["levels_suffice"] == 0).sum()), 1))

    def evaluate(self, state: SearchState | None, deadline: float) -> float:
        """The bound at the present prices; -inf if cut short."""
        arrays = self._model.arrays
        cells = arrays.buckets
        self._pricing.prices[:] = self.prices
        self._pricing.shares[:] = self._shares
        self._pricing.loads[:] = 0.0
        self._slopes[:] = 0.0
        paid = 0.0
        for aircraft in range(len(arrays.aircraft)):
            if time.monotonic() > deadline or (state and state.over()):
                return -math.inf
            paid += price_aircraft(arrays, self._pricing, self._scratch, aircraft, self._effort)
            if paid == math.inf:
                return paid
        dear = np.maximum(self.prices - cells["extra_cost"], 0.0)
        earned = float(
            (self.prices * (cells["capacity"] + SLACK) + dear * (cells["ceiling"] - cells["capacity"])).sum()
        )
        return max(0.0, self._model.constant + paid - earned - _ROUNDING * (abs(paid) + abs(earned)))

    def climb(self, done: int, pace: float) -> None:
        cells = self._model.arrays.buckets
        memory = max(_MEMORY, 1 / (done + 1))
        slopes = self._slopes / self._visit
        self._mean_slopes += memory * (slopes - self._mean_slopes)
        direction = np.clip((1 - _FRESH) * self._mean_slopes + _FRESH * slopes, -5.0, 5.0)
        self._shares = self._normalised(
            (self._shares + pace * self._least_share) * np.exp(_SHARE_STEP * pace * direction)
        )

        room = np.where(self.prices > cells["extra_cost"], cells["ceiling"], cells["capacity"])
        excess = np.maximum((self._pricing.loads - room) / np.maximum(cells["capacity"], cells["typical_use"]), -1.0)
        self._mean_excess += memory * (excess - self._mean_excess)
        # Clipped only after averaging: alike aircraft crowd into one cell at a time, and all of that must count.
        direction = np.clip((1 - _FRESH) * self._mean_excess + _FRESH * excess, -1.0, 3.0)
        step = _PRICE_STEP * pace * (self._unit + self.prices) * direction
        highest = np.where(cells["ceiling"] < BOUNDLESS / 2, 1e6 * self._unit, cells["extra_cost"])
        self.prices = np.clip(self.prices + step, 0.0, highest)

    def _normalised(self, shares: Floats) -> Floats:
        if not len(shares):
            return shares
        return np.asarray(shares / np.repeat(np.add.reduceat(shares, self._firsts), self._counts, axis=0))
