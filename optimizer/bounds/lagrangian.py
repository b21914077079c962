"""The Lagrangian lower bound of a fleet of components.

Capacities get prices instead of limits, so that each aircraft can be bounded alone. Any prices give a valid bound, so
the work can stop at any time. There are two ways to bound an aircraft, and the prices climb anew for each:

- Its items agree on a path of visits (`consensus`). That is the tighter, but it does not suit every aircraft.
- Its items share each period's visit (`shares`). With time to spare, the aircraft is then branched. Where it has no
  visits to branch on, a dive turns the prices into a plan instead.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.branching import OnColumn, branch
from maintplan.optimizer.bounds.consensus import Consensus, consensus_steps
from maintplan.optimizer.bounds.diving import dive
from maintplan.optimizer.bounds.dual import LEAST_MEMORY, Dual, PriceAircraft, Step, steps
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.partial import RecentWork
from maintplan.optimizer.bounds.priced_model import PricedModel
from maintplan.optimizer.bounds.pricing import has_separate_visits
from maintplan.optimizer.bounds.shares import AircraftPricer, SharedVisits
from maintplan.optimizer.bounds.split import SLOW_STRIDE, split_levels
from maintplan.optimizer.kernels.model_arrays import NO_COSTS, NONE, Genes
from maintplan.optimizer.runtime.state import SearchState

# Shares of the time that is left.
_FREE_VISITS_SHARE = 0.1
_CONSENSUS_SHARE = 0.4  # where branching follows
_CLIMBING_SHARE = 0.55  # where branching or a dive follows
_DIVING_SHARE = 0.85

_STEPS_A_SECOND = 1e9
_ENOUGH_ROUNDS = 25  # for shares
_ENOUGH_CONSENSUS_ROUNDS = 10
_MOST_CONSENSUS_ROUNDS = 1000
_ROUNDS_BEFORE_BRANCHING = 1000  # With time for fewer, more rounds gain more than branches do.
_FULL_ROUND_EVERY = 25  # among partial ones
_SAMPLE = 0.03  # for partial pricing


@dataclass(frozen=True, eq=False)
class PricedBound:
    """A lower bound on the objective, with the prices that gave it."""

    value: float  # inf proves that there is no legal plan; -inf means that no round was finished
    prices: Floats  # by bucket
    draft: Genes | None = None  # what a dive ended in: a cheap plan, which may need mending


def lagrangian_bound(
    model: PricedModel,
    state: SearchState | None,
    *,
    seconds: float,
    rounds: int,
    branches: float = 0,
    overtime: float = 0.0,
    on_column: OnColumn | None = None,
) -> PricedBound:
    """The best bound that can be found within the limits.

    Args:
        model: The compiled model.
        state: Is offered each better bound, and asked whether to stop.
        seconds: The time to spend at most.
        rounds: The most steps of the prices, in each climb.
        branches: The most times that each aircraft is branched. With 0 there is only the climb with shared visits.
        overtime: The seconds more that the first round may take, so that there is some bound.
        on_column: Is given each plan of a single aircraft that the branching finds.
    """
    run = _Run(model, state, seconds, overtime)
    fleet = model.arrays.aircraft
    if (fleet["has_long_actions"] & fleet["visits_matter"]).any():
        run.share_visits(_without_long_visits(model), rounds // 10 + 1, _FREE_VISITS_SHARE)
    if not branches:
        run.share_visits(model, rounds)
        return run.best
    has_visits = any(map(has_separate_visits, fleet))
    can_branch = has_visits and _fits(model.steps * _ROUNDS_BEFORE_BRANCHING, seconds)
    can_agree = _fits(consensus_steps(model.arrays) * min(rounds, _ENOUGH_CONSENSUS_ROUNDS), seconds)
    if can_agree:
        run.agree(min(rounds, _MOST_CONSENSUS_ROUNDS), _CONSENSUS_SHARE if can_branch else 1.0)
    if can_branch:
        run.share_and_branch(rounds, branches, on_column)
    elif not has_visits and _affordable(model, seconds, rounds) is model:
        run.share_and_dive(rounds)
    elif not can_agree:
        run.share_visits(model, rounds)
    return run.best


def has_no_plan(model: PricedModel, state: SearchState | None, *, seconds: float, rounds: int) -> bool:
    """Whether the bound shows that there is no legal plan. The arguments are those of `lagrangian_bound`.

    Where nothing has a cost, any legal plan costs 0. A bound above 0 then shows that there is none.
    """
    pricer = AircraftPricer(_without_costs(_affordable(model, seconds, rounds)), label_steps=0)
    shared = SharedVisits(pricer)
    dual = Dual(pricer.model, pricer.pricing, partial(_must_stop, state, time.monotonic() + seconds))
    for done in range(rounds):
        step = Step(done, pace=(1 + done / 20) ** -0.5, memory=max(LEAST_MEMORY, 1 / (done + 1)))
        value = dual.evaluate(shared.price, step)
        if value != 0 or (state and state.genes is not None):
            return value > 0
        dual.move_prices(step)
    return False


class _Run:
    """The climbs of one bound, which share its time and keep its best value."""

    def __init__(self, model: PricedModel, state: SearchState | None, seconds: float, overtime: float) -> None:
        self._model = model
        self._state = state
        self._deadline = time.monotonic() + seconds
        self._seconds = seconds
        self._overtime = overtime
        self.best = PricedBound(-math.inf, np.zeros(len(model.arrays.buckets)))

    def share_visits(self, model: PricedModel, rounds: int, share: float = 1.0) -> None:
        seconds = share * self._seconds_left
        shared, dual = self._begin(_affordable(model, seconds, rounds))
        self._climb(dual, shared.price, dual.move_prices, seconds, rounds)

    def agree(self, rounds: int, share: float) -> None:
        shared, dual = self._begin(self._model)
        self._climb(dual, Consensus(shared).price, dual.adapt_prices, share * self._seconds_left, rounds)

    def share_and_branch(self, rounds: int, branches: float, on_column: OnColumn | None) -> None:
        shared, dual = self._begin(self._model)
        self._climb(dual, shared.price, dual.move_prices, _CLIMBING_SHARE * self._seconds_left, rounds)
        for value in branch(dual, shared, branches, on_column):
            self._offer(value, shared.pricer.pricing.prices)

    def share_and_dive(self, rounds: int) -> None:
        shared, dual = self._begin(self._model)
        recent = RecentWork(shared)
        for step in steps(_CLIMBING_SHARE * self._seconds_left, rounds):
            if recent.can_sample and step.number % _FULL_ROUND_EVERY:
                dual.evaluate(partial(recent.price, sample=_SAMPLE), step)
            else:
                self._offer(dual.evaluate(recent.price, step), dual.prices)
            if dual.stop():
                return
            dual.move_prices(step)
        self._offer(dual.evaluate(recent.price, step), dual.prices)
        draft = dive(dual, recent, seconds=_DIVING_SHARE * self._seconds_left, rounds=rounds)
        self.best = replace(self.best, draft=draft)

    @property
    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _begin(self, model: PricedModel) -> tuple[SharedVisits, Dual]:
        pricer = AircraftPricer(model, PRICING.label_steps_a_second * self._seconds)
        return SharedVisits(pricer), Dual(model, pricer.pricing, self._must_stop)

    def _must_stop(self) -> bool:
        overtime = self._overtime if self.best.value == -math.inf else 0.0
        return self.best.value == math.inf or _must_stop(self._state, self._deadline + overtime)

    def _climb(
        self, dual: Dual, price: PriceAircraft, move: Callable[[Step], None], seconds: float, rounds: int
    ) -> None:
        for step in steps(seconds, rounds):
            self._offer(dual.evaluate(price, step), dual.prices)
            if dual.stop():
                return
            move(step)

    def _offer(self, value: float, prices: Floats) -> None:
        if value > self.best.value:
            self.best = PricedBound(value, prices.copy())
            if self._state:
                self._state.offer_bound(value)


def _without_costs(model: PricedModel) -> PricedModel:
    names = ("actions", "clocks", "buckets", "start_costs", "wait_costs")
    free = model.arrays.replace(**{name: getattr(model.arrays, name).copy() for name in names})
    free.actions["cost"] = 0.0
    free.buckets["extra_cost"] = 0.0
    free.start_costs[:] = 0.0
    free.wait_costs[:] = 0.0
    free.clocks["table"] = NONE
    free.clocks["closing_costs"] = NO_COSTS
    return replace(model, arrays=free, constant=0.0, visit_prices=np.zeros_like(model.visit_prices))


def _without_long_visits(model: PricedModel) -> PricedModel:
    """Aircraft with long actions get their visits free.

    Where visits are shared, a long action earns a refund for the visits that it could save. That can exceed all else.
    """
    fleet = model.arrays.aircraft.copy()
    fleet["visits_matter"][fleet["has_long_actions"] == 1] = 0
    return model.with_arrays(aircraft=fleet)


def _fits(steps_needed: float, seconds: float) -> bool:
    return steps_needed <= _STEPS_A_SECOND * seconds


def _affordable(model: PricedModel, seconds: float, rounds: int) -> PricedModel:
    return model if _fits(model.steps * min(rounds, _ENOUGH_ROUNDS), seconds) else split_levels(model, SLOW_STRIDE)


def _must_stop(state: SearchState | None, deadline: float) -> bool:
    return time.monotonic() > deadline or bool(state and state.over())
