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
from maintplan.optimizer.compiler.cells import BOUNDLESS
from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.compiler.split import split_levels
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.kernels.pricing import price_aircraft
from maintplan.optimizer.local_search.workspace import new_engine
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
    model: Model, ledger: SearchState | None, *, seconds: float, rounds: int, overtime: float = 0.0
) -> Bound:
    """The best bound within the time and the rounds. The first round may take `overtime` more, to give any bound."""
    began = time.monotonic()
    dual = _Dual(_affordable(model, seconds, rounds))
    best = Bound(-math.inf, dual.prices)
    for done in range(rounds):
        value = dual.evaluate(ledger, began + seconds + (0.0 if done else overtime))
        if value > best.value:
            best = Bound(value, dual.prices)
            if ledger:
                ledger.offer_bound(value)
        if math.isinf(value):
            break
        spent = max((done + 1) / rounds, (time.monotonic() - began) / max(seconds, 1e-9))
        # The more rounds there will be, the smaller the last steps can afford to become.
        dual.climb(done, min(0.3, _LAST_PACE * spent / (done + 1)) ** spent)
    return best


def proves_impossible(model: Model, ledger: SearchState | None, *, seconds: float, rounds: int) -> bool:
    """Where nothing has a cost, any legal plan costs 0, so a bound above 0 shows that there is none."""
    model = _affordable(model, seconds, rounds)
    arrays = {name: model.arrays[name].copy() for name in ("actions", "clocks", "cells", "bonus", "visit_cost")}
    arrays["actions"]["cost"] = arrays["bonus"][:] = arrays["visit_cost"][:] = arrays["cells"]["extra_cost"] = 0.0
    arrays["clocks"]["table"] = NONE
    arrays["clocks"]["closing"] = 0
    dual = _Dual(replace(model, arrays=model.arrays | arrays, constant=0.0), label_steps=0)
    deadline = time.monotonic() + seconds
    for done in range(rounds):
        value = dual.evaluate(ledger, deadline)
        if value != 0 or (ledger and ledger.genes is not None):
            return value > 0
        dual.climb(done, (1 + done / 20) ** -0.5)
    return False


def _affordable(model: Model, seconds: float, rounds: int) -> Model:
    in_time = model.steps * min(rounds, _ENOUGH_ROUNDS) <= _STEPS_A_SECOND * seconds
    return model if in_time else split_levels(model, _SLOW_STRIDE)


class _Dual:
    def __init__(self, model: Model, label_steps: float = _LABEL_STEPS) -> None:
        self._model = model
        self._engine = new_engine(model)
        engine = self._engine
        engine.run["squeeze"] = 0.0
        owner = engine.items["aircraft"]
        counts = engine.aircraft["items"]
        self._firsts = engine.aircraft["item"][counts > 0]
        self._counts = counts[counts > 0]
        self._least_share = (_LEAST_SHARE / counts[owner])[:, np.newaxis]
        self._visit = (engine.visit_cost.max(axis=1)[owner] + 0.1 * model.scale)[:, np.newaxis]
        # The tightest items call for the visits, so they start with most of the cost.
        rank = np.arange(len(owner)) - engine.aircraft["item"][owner]
        tilt = np.where(engine.aircraft["instant"][owner], 3.0, 8.0)
        self._shares = self._normalised(np.repeat(((1.0 + rank) ** -tilt)[:, np.newaxis], model.periods, axis=1))
        self._slopes, self._mean_slopes = np.zeros_like(self._shares), np.zeros_like(self._shares)
        self._unit = engine.cells["weight"].copy()
        self.prices, self._mean_excess = np.zeros(len(self._unit)), np.zeros(len(self._unit))
        self._effort = int(label_steps / max(int((engine.items["exact"] == 0).sum()), 1))

    def evaluate(self, ledger: SearchState | None, deadline: float) -> float:
        """The bound at the present prices; -inf if cut short."""
        engine = self._engine
        cells = self._engine.cells
        cells["guide"] = self.prices
        cells["load"] = 0.0
        self._slopes[:] = 0.0
        paid = 0.0
        for aircraft in range(len(engine.aircraft)):
            if time.monotonic() > deadline or (ledger and ledger.over()):
                return -math.inf
            paid += price_aircraft(engine, aircraft, self._shares, self._slopes, self._effort)
            if paid == math.inf:
                return paid
        dear = np.maximum(self.prices - cells["extra_cost"], 0.0)
        earned = float(
            (self.prices * (cells["capacity"] + SLACK) + dear * (cells["ceiling"] - cells["capacity"])).sum()
        )
        return max(0.0, self._model.constant + paid - earned - _ROUNDING * (abs(paid) + abs(earned)))

    def climb(self, done: int, pace: float) -> None:
        cells = self._engine.cells
        memory = max(_MEMORY, 1 / (done + 1))
        slopes = self._slopes / self._visit
        self._mean_slopes += memory * (slopes - self._mean_slopes)
        direction = np.clip((1 - _FRESH) * self._mean_slopes + _FRESH * slopes, -5.0, 5.0)
        self._shares = self._normalised(
            (self._shares + pace * self._least_share) * np.exp(_SHARE_STEP * pace * direction)
        )

        room = np.where(self.prices > cells["extra_cost"], cells["ceiling"], cells["capacity"])
        excess = np.maximum((cells["load"] - room) / np.maximum(cells["capacity"], cells["typical"]), -1.0)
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
