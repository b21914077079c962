"""The Lagrangian lower bound of a fleet of components.

Capacities get prices instead of limits, so that each aircraft can be bounded alone. Any prices give a valid bound, so
the work can stop at any time. There are two ways to bound an aircraft, and the prices climb anew for each:

- Its items agree on a path of visits (`consensus`). That is the tighter, but it does not suit every aircraft.
- Its items split each period's visit (`weights`). With time to spare, the aircraft is then branched. Where it has no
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
from maintplan.optimizer.bounds.dual import Dual, PriceAircraft, Step, steps
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.partial import RecentWork
from maintplan.optimizer.bounds.priced_model import PricedModel
from maintplan.optimizer.bounds.pricing import has_separate_visits
from maintplan.optimizer.bounds.split import split_levels
from maintplan.optimizer.bounds.weights import AircraftPricer, SharedVisits
from maintplan.optimizer.kernels.model_arrays import NO_COSTS, NONE, Genes
from maintplan.optimizer.runtime.state import SearchState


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
        run.split_visits(_without_long_visits(model), rounds // 10 + 1, PRICING.free_visits_part)
    if not branches:
        run.split_visits(model, rounds)
        return run.best
    has_visits = any(map(has_separate_visits, fleet))
    can_branch = has_visits and _fits(model.steps * PRICING.rounds_before_branching, seconds)
    can_agree = _fits(consensus_steps(model.arrays) * min(rounds, PRICING.enough_consensus_rounds), seconds)
    if can_agree:
        run.agree(min(rounds, PRICING.most_consensus_rounds), PRICING.consensus_part if can_branch else 1.0)
    if can_branch:
        run.split_and_branch(rounds, branches, on_column)
    elif not has_visits and _affordable(model, seconds, rounds) is model:
        run.split_and_dive(rounds)
    elif not can_agree:
        run.split_visits(model, rounds)
    return run.best


def has_no_plan(model: PricedModel, state: SearchState | None, *, seconds: float, rounds: int) -> bool:
    """Whether the bound shows that there is no legal plan. The arguments are those of `lagrangian_bound`.

    Where nothing has a cost, any legal plan costs 0. A bound above 0 then shows that there is none.
    """
    pricer = AircraftPricer(_without_costs(_affordable(model, seconds, rounds)), label_steps=0)
    shared = SharedVisits(pricer)
    dual = Dual(pricer.model, pricer.pricing, partial(_must_stop, state, time.monotonic() + seconds))
    for done in range(rounds):
        step = Step(done, pace=(1 + done / 20) ** -0.5, memory=max(PRICING.memories[0], 1 / (done + 1)))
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

    def split_visits(self, model: PricedModel, rounds: int, part: float = 1.0) -> None:
        seconds = part * self._seconds_left
        shared, dual = self._begin(_affordable(model, seconds, rounds))
        self._climb(dual, shared.price, dual.move_prices, seconds, rounds)

    def agree(self, rounds: int, part: float) -> None:
        shared, dual = self._begin(self._model)
        self._climb(dual, Consensus(shared).price, dual.adapt_prices, part * self._seconds_left, rounds)

    def split_and_branch(self, rounds: int, branches: float, on_column: OnColumn | None) -> None:
        shared, dual = self._begin(self._model)
        self._climb(dual, shared.price, dual.move_prices, PRICING.climbing_part * self._seconds_left, rounds)
        for value in branch(dual, shared, branches, on_column):
            self._offer(value, shared.pricer.pricing.prices)

    def split_and_dive(self, rounds: int) -> None:
        shared, dual = self._begin(self._model)
        recent = RecentWork(shared)
        for step in steps(PRICING.climbing_part * self._seconds_left, rounds):
            if recent.can_sample and step.number % PRICING.full_round_every:
                dual.evaluate(partial(recent.price, sample=PRICING.sample), step)
            else:
                self._offer(dual.evaluate(recent.price, step), dual.prices)
            if dual.stop():
                return
            dual.move_prices(step)
        self._offer(dual.evaluate(recent.price, step), dual.prices)
        draft = dive(dual, recent, seconds=PRICING.diving_part * self._seconds_left, rounds=rounds)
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
    return steps_needed <= PRICING.steps_a_second * seconds


def _affordable(model: PricedModel, seconds: float, rounds: int) -> PricedModel:
    return (
        model
        if _fits(model.steps * min(rounds, PRICING.enough_rounds), seconds)
        else split_levels(model, PRICING.slow_stride)
    )


def _must_stop(state: SearchState | None, deadline: float) -> bool:
    return time.monotonic() > deadline or bool(state and state.over())
