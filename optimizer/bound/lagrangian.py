"""The Lagrangian lower bound of a fleet of components.

Capacities get prices instead of limits, so that each aircraft can be bounded alone. Prices and the shares of the visits
first climb together, along a running average of their slopes, with steps that shrink as the time runs out. Then the
prices stay fixed, and each aircraft is priced as a whole by branching. Any prices give a valid bound, so the work can
stop at any time.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.bound.branching import OnColumn, VisitTree
from maintplan.optimizer.bound.pricing import has_separate_visits
from maintplan.optimizer.bound.shares import FRESH, AircraftPricer
from maintplan.optimizer.bound.split import split_levels
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.model_arrays import NO_COSTS, NONE
from maintplan.optimizer.runtime.state import SearchState

_PRICE_STEP = 0.12
_HIGHEST_PRICE = 1e6  # as a multiple of a bucket's typical penalty
_LAST_PACE = 6.0  # over the number of rounds
_MOST_LAST_PACE = 0.08
_MEMORY = 20.0  # the newest slope's weight in the running average, over the number of rounds
_LEAST_MEMORY = 0.06
_MOST_MEMORY = 0.2
_CLIMBING_SHARE = 0.55  # of the time, where branching follows
_ROUNDS_BEFORE_BRANCHING = 1000  # With time for fewer, more rounds gain more than branches do.
_BRANCH_BYTES = 300_000_000
_ROUNDING = 1e-10
_ENOUGH_ROUNDS = 25
_STEPS_A_SECOND = 1e9
_SLOW_STRIDE = 3  # From here on, an item's levels are priced far quicker apart, and lose little by it.


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower bound on the objective, with the prices that gave it."""

    value: float  # inf proves that there is no legal plan; -inf means that no round was finished
    prices: Floats  # by bucket


def lower_bound(
    model: CompiledModel,
    state: SearchState | None,
    *,
    seconds: float,
    rounds: int,
    branches: float = 0,
    overtime: float = 0.0,
    on_column: OnColumn | None = None,
) -> Bound:
    """The best bound that can be found within the limits.

    Args:
        model: The compiled model.
        state: Is offered each better bound, and asked whether to stop.
        seconds: The time to spend at most.
        rounds: The most steps of the prices.
        branches: The most times that each aircraft is then branched.
        overtime: The seconds more that the first round may take, so that there is some bound.
        on_column: Is given each plan of a single aircraft that the branching finds.
    """
    began = time.monotonic()
    priced = _affordable(model, seconds, rounds)
    will_branch = branches > 0 and priced is model and _has_time_to_branch(model, seconds)
    climbing_seconds = seconds * (_CLIMBING_SHARE if will_branch else 1.0)
    dual = _Dual(AircraftPricer(priced))
    best = Bound(-math.inf, dual.prices)
    pace = 1.0
    memory = _MOST_MEMORY
    for done in range(1, rounds + 1):
        value = dual.evaluate(state, began + seconds + (overtime if done == 1 else 0.0), pace, memory)
        if value > best.value:
            best = Bound(value, dual.prices)
            if state:
                state.offer_bound(value)
        if math.isinf(value):
            return best
        spent = max(done / rounds, (time.monotonic() - began) / max(climbing_seconds, 1e-9))
        if spent >= 1:
            break
        dual.move_prices(pace, memory)
        # The more rounds there will be, the smaller the last steps and the longer the averages can afford to be.
        expected_rounds = done / spent
        pace = min(_MOST_LAST_PACE, _LAST_PACE / expected_rounds) ** spent
        memory = min(max(_MEMORY / expected_rounds, _LEAST_MEMORY), _MOST_MEMORY)
    value = dual.branch(state, began + seconds, branches, on_column) if will_branch else -math.inf
    return Bound(max(value, best.value), best.prices)


def proves_impossible(model: CompiledModel, state: SearchState | None, *, seconds: float, rounds: int) -> bool:
    """Whether the bound shows that there is no legal plan. The arguments are those of `lower_bound`.

    Where nothing has a cost, any legal plan costs 0. A bound above 0 then shows that there is none.
    """
    dual = _Dual(AircraftPricer(_without_costs(_affordable(model, seconds, rounds)), label_steps=0))
    deadline = time.monotonic() + seconds
    for done in range(rounds):
        pace = (1 + done / 20) ** -0.5
        value = dual.evaluate(state, deadline, pace, _LEAST_MEMORY)
        if value != 0 or (state and state.genes is not None):
            return value > 0
        dual.move_prices(pace, _LEAST_MEMORY)
    return False


def _without_costs(model: CompiledModel) -> CompiledModel:
    names = ("actions", "clocks", "buckets", "start_costs", "visit_costs", "wait_costs")
    free = model.arrays.replace(**{name: getattr(model.arrays, name).copy() for name in names})
    free.actions["cost"] = 0.0
    free.buckets["extra_cost"] = 0.0
    free.start_costs[:] = 0.0
    free.visit_costs[:] = 0.0
    free.wait_costs[:] = 0.0
    free.clocks["table"] = NONE
    free.clocks["closing_costs"] = NO_COSTS
    return replace(model, arrays=free, constant=0.0)


def _affordable(model: CompiledModel, seconds: float, rounds: int) -> CompiledModel:
    in_time = model.steps * min(rounds, _ENOUGH_ROUNDS) <= _STEPS_A_SECOND * seconds
    return model if in_time else split_levels(model, _SLOW_STRIDE)


def _has_time_to_branch(model: CompiledModel, seconds: float) -> bool:
    in_time = model.steps * _ROUNDS_BEFORE_BRANCHING <= _STEPS_A_SECOND * seconds
    return in_time and any(map(has_separate_visits, model.arrays.aircraft))


def _must_stop(state: SearchState | None, deadline: float) -> bool:
    return time.monotonic() > deadline or bool(state and state.over())


class _Dual:
    """The prices of the buckets, and every aircraft's shares."""

    def __init__(self, pricer: AircraftPricer) -> None:
        self._pricer = pricer
        self._model = pricer.model
        self._buckets = pricer.model.arrays.buckets
        self._shares = [pricer.first_shares(aircraft) for aircraft in range(pricer.model.fleet)]
        self._rounds = 0
        self._mean_excess = np.zeros(len(self._buckets))
        self._paid = np.zeros(pricer.model.fleet)  # by aircraft: the bound on its priced cost
        self.prices = np.zeros(len(self._buckets))

    def evaluate(self, state: SearchState | None, deadline: float, pace: float, memory: float) -> float:
        """The bound at the present prices, or -inf if it is cut short. The shares take one step."""
        pricer = self._pricer
        pricer.pricing.prices[:] = self.prices
        pricer.pricing.loads[:] = 0.0
        self._rounds += 1
        memory = max(memory, 1 / self._rounds)
        for aircraft, shares in enumerate(self._shares):
            if _must_stop(state, deadline):
                return -math.inf
            self._paid[aircraft] = pricer.ascend(aircraft, shares, steps=1, paces=(pace, pace), memory=memory)
            if self._paid[aircraft] == math.inf:
                return math.inf
        return self._value()

    def move_prices(self, pace: float, memory: float) -> None:
        """Raise the price of each bucket that the last rounds overloaded, and lower the others."""
        buckets = self._buckets
        room = np.where(self.prices > buckets["extra_cost"], buckets["ceiling"], buckets["capacity"])
        excess = (self._pricer.pricing.loads - room) / np.maximum(buckets["capacity"], buckets["typical_use"])
        excess = np.maximum(excess, -1.0)
        self._mean_excess += max(memory, 1 / self._rounds) * (excess - self._mean_excess)
        # Clipped only after averaging: alike aircraft crowd into one bucket at a time, and all of that must count.
        direction = np.clip((1 - FRESH) * self._mean_excess + FRESH * excess, -1.0, 3.0)
        step = _PRICE_STEP * pace * (buckets["penalty"] + self.prices) * direction
        has_ceiling = buckets["ceiling"] < BOUNDLESS / 2
        highest = np.where(has_ceiling, _HIGHEST_PRICE * buckets["penalty"], buckets["extra_cost"])
        self.prices = np.clip(self.prices + step, 0.0, highest)

    def branch(self, state: SearchState | None, deadline: float, branches: float, on_column: OnColumn | None) -> float:
        """Price each aircraft as a whole, at the prices of the last evaluation, and return the bound."""
        # Each round of branching leaves one more copy of every aircraft's shares.
        branches = min(branches, _BRANCH_BYTES / sum(2 * shares.values.nbytes for shares in self._shares))
        trees = {}
        for aircraft, own in enumerate(self._model.arrays.aircraft):
            if has_separate_visits(own) and not _must_stop(state, deadline):
                shares = self._shares[aircraft]
                trees[aircraft] = VisitTree(self._pricer, aircraft, shares, self._paid[aircraft], on_column)
        done = 0
        while trees and done < branches and not _must_stop(state, deadline):
            for aircraft, tree in trees.items():
                if tree.can_grow and not _must_stop(state, deadline):
                    tree.grow()
                self._paid[aircraft] = tree.bound
            trees = {aircraft: tree for aircraft, tree in trees.items() if tree.can_grow}
            done += 1
            if state:
                state.offer_bound(self._value())
        return self._value()

    def _value(self) -> float:
        """What the aircraft pay, less what all the capacity is worth at the same prices."""
        buckets = self._buckets
        prices = self._pricer.pricing.prices
        above_extra_cost = np.maximum(prices - buckets["extra_cost"], 0.0)
        earned = float(prices @ (buckets["capacity"] + SLACK))
        earned += float(above_extra_cost @ (buckets["ceiling"] - buckets["capacity"]))
        paid = float(self._paid.sum())
        if paid == math.inf:
            return paid
        return max(0.0, self._model.constant + paid - earned - _ROUNDING * (abs(paid) + abs(earned)))
