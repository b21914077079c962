"""The prices of the capacity buckets, and the subgradient steps that raise the bound which they give."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.pricing import Pricing
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.model import CompiledModel

_ROUNDING = 1e-10


class Step(NamedTuple):
    """One round of pricing every aircraft, and of moving the multipliers."""

    number: int  # from 0
    pace: float  # the size of the step. 1 is bold.
    memory: float  # the newest slope's weight in the running average
    spent: float = 0.0  # the part of the run that is over, from 0 to 1


PriceAircraft = Callable[[int, Step], float]  # gives an aircraft's priced cost, and adds to `Pricing.loads`


def steps(seconds: float, rounds: int) -> Iterator[Step]:
    """Steps that shrink as the time or the rounds run out. There is at least one."""
    began = time.monotonic()
    yield Step(number=0, pace=1.0, memory=1.0)
    for done in range(1, rounds):
        spent = max(done / rounds, (time.monotonic() - began) / max(seconds, 1e-9))
        if spent >= 1:
            return
        # The more rounds there will be, the smaller the last steps and the longer the averages can afford to be.
        expected_rounds = done / spent
        pace = min(PRICING.most_last_pace, PRICING.last_pace / expected_rounds) ** spent
        memory = min(max(PRICING.memory / expected_rounds, PRICING.memories[0]), PRICING.memories[1])
        yield Step(number=done, pace=pace, memory=max(memory, 1 / (done + 1)), spent=spent)


class Dual:
    """The prices of the buckets, and what each aircraft pays at them.

    Args:
        model: The compiled model.
        pricing: What the aircraft are priced with.
        stop: Is asked before each aircraft whether to give up.
    """

    def __init__(self, model: CompiledModel, pricing: Pricing, stop: Callable[[], bool]) -> None:
        buckets = model.arrays.buckets
        self._constant = model.constant
        self._buckets = buckets
        self._pricing = pricing
        self._mean_excess = np.zeros(len(buckets))
        self._gains = np.full(len(buckets), PRICING.first_gain)
        self.stop = stop
        self.prices = np.zeros(len(buckets))
        has_ceiling = buckets["ceiling"] < BOUNDLESS / 2
        self.highest_prices = np.where(has_ceiling, PRICING.highest_price * buckets["penalty"], buckets["extra_cost"])
        self.paid = np.zeros(model.fleet)  # by aircraft: the bound on its priced cost

    def evaluate(self, price_aircraft: PriceAircraft, step: Step) -> float:
        """Price every aircraft, and return the `value`; or -inf if that is cut short."""
        self._pricing.prices[:] = self.prices
        self._pricing.loads[:] = 0.0
        for aircraft in range(len(self.paid)):
            if self.stop():
                return -math.inf
            self.paid[aircraft] = price_aircraft(aircraft, step)
            if self.paid[aircraft] == math.inf:
                return math.inf
        return self.value()

    def value(self) -> float:
        """What the aircraft pay, less what all the capacity is worth at the prices of the last evaluation."""
        buckets = self._buckets
        prices = self._pricing.prices
        above_extra_cost = np.maximum(prices - buckets["extra_cost"], 0.0)
        earned = float(prices @ (buckets["capacity"] + SLACK))
        earned += float(above_extra_cost @ (buckets["ceiling"] - buckets["capacity"]))
        paid = float(self.paid.sum())
        if paid == math.inf:
            return paid
        return max(0.0, self._constant + paid - earned - _ROUNDING * (abs(paid) + abs(earned)))

    def move_prices(self, step: Step) -> None:
        """Raise the price of each bucket that the last rounds overloaded, and lower the others."""
        excess = self._excess()
        self._mean_excess += step.memory * (excess - self._mean_excess)
        # Clipped only after averaging: alike aircraft crowd into one bucket at a time, and all of that must count.
        self._move(step.pace * np.clip((1 - PRICING.fresh) * self._mean_excess + PRICING.fresh * excess, -1.0, 3.0))

    def adapt_prices(self, step: Step) -> None:
        """As `move_prices`, for few rounds: a price speeds up while it keeps its course, and slows at a turn."""
        excess = np.minimum(self._excess(), 3.0)
        excess[(self.prices == 0) & (excess < 0)] = 0.0
        course = excess * self._mean_excess
        self._gains = np.clip(
            self._gains * np.select([course > 0, course < 0], [PRICING.faster, PRICING.slower], 1.0), *PRICING.gains
        )
        self._mean_excess = excess
        self._move(PRICING.last_adapted_pace**step.spent * self._gains * excess)

    def _excess(self) -> Floats:
        """By bucket, the last round's load above its room, as a part of its capacity."""
        buckets = self._buckets
        room = np.where(self.prices > buckets["extra_cost"], buckets["ceiling"], buckets["capacity"])
        excess = (self._pricing.loads - room) / np.maximum(buckets["capacity"], buckets["typical_use"])
        return np.asarray(np.maximum(excess, -1.0))

    def _move(self, direction: Floats) -> None:
        change = PRICING.price_step * (self._buckets["penalty"] + self.prices) * direction
        self.prices = np.clip(self.prices + change, 0.0, self.highest_prices)
