"""The one way in: each bound that suits a problem gets some of the time, and the highest counts."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.aircraft.rounds import bound_by_aircraft
from maintplan.optimizer.bounds.aircraft.tree import load_aircraft_kernels
from maintplan.optimizer.bounds.consensus import load_consensus
from maintplan.optimizer.bounds.lagrangian import has_no_plan, lagrangian_bound
from maintplan.optimizer.bounds.params import PRICING, AircraftBoundParams
from maintplan.optimizer.bounds.priced_model import PricedModel, can_price, leaves_out_costs, priced_model
from maintplan.optimizer.bounds.weights import load_pricing
from maintplan.optimizer.compiler.model import CompiledModel, OutOfTimeError
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.runtime.executors import Executor, LocalExecutor
from maintplan.optimizer.runtime.state import SearchState

OnPlan = Callable[[int, Plan], None]  # takes an aircraft and its work


@dataclass(frozen=True)
class BoundRequest:
    """How long to work on a bound, and who wants what it finds on the way."""

    seconds: float
    overtime: float = 0.0  # the seconds more that the first round may take, so that there is some bound
    brief: bool = False  # whether to stop after the first rounds, which gain the most
    on_column: OnPlan | None = None  # is given good plans of single aircraft, which may be illegal


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower bound on the objective, with what was found on the way."""

    value: float  # inf proves that there is no legal plan; -inf means that no round was finished
    resource_prices: dict[str, tuple[float, ...]] = field(default_factory=dict)  # by name and period
    draft: Plan | None = None  # a cheap plan, which may need mending


def lower_bound(
    problem: Problem,
    state: SearchState,
    request: BoundRequest,
    executor: Executor | None = None,
    model: CompiledModel | None = None,
) -> Bound:
    """The highest bound that can be found in the time. It is valid whenever it is stopped.

    Args:
        problem: The problem.
        state: Is offered each better bound, and asked whether to stop.
        request: The time to spend.
        executor: Where single aircraft are bounded; by default in this thread.
        model: The problem's compiled model with all of its items, if there is one already.
    """
    executor = executor or LocalExecutor(state)
    deadline = time.monotonic() + request.seconds
    value = -math.inf
    sees_all = not leaves_out_costs(problem)
    by_items = can_price(problem) and (sees_all or _is_small(problem, request.seconds))
    if not (by_items and sees_all):
        seconds = request.seconds * (PRICING.aircraft_part if by_items else 1.0)
        seconds *= PRICING.brief_part if request.brief else 1.0
        value = bound_by_aircraft(problem, state, executor, seconds, AircraftBoundParams(), overtime=request.overtime)
    model = _compiled(problem, state, model) if by_items else None
    if model is None:
        return Bound(value)

    def hand_on(aircraft: int, genes: Genes) -> None:
        if request.on_column:
            request.on_column(aircraft, model.plan(genes))

    # The prices tie the fleet together, so a cluster would gain nothing, and could not report as the bound rises.
    priced = lagrangian_bound(
        model,
        state,
        seconds=deadline - time.monotonic(),
        rounds=PRICING.brief_rounds if request.brief else PRICING.rounds,
        branches=0 if request.brief else PRICING.branches,
        overtime=request.overtime,
        on_column=hand_on,
    )
    if priced.value == -math.inf:
        return Bound(value)
    draft = None if priced.draft is None else model.plan(priced.draft)
    return Bound(max(value, priced.value), _by_resource(problem, model, priced.prices), draft)


def proves_impossible(problem: Problem, state: SearchState, seconds: float, model: CompiledModel | None = None) -> bool:
    """Whether prices on the capacities show that there is no legal plan. The arguments are as in `lower_bound`."""
    if not (can_price(problem) and (not leaves_out_costs(problem) or _is_small(problem, seconds))):
        return False
    model = _compiled(problem, state, model)
    proven = model is not None and has_no_plan(model, state, seconds=seconds, rounds=PRICING.rounds)
    if proven:
        state.offer_bound(math.inf)
    return proven


def load_bound_kernels(on_compile: Callable[[], None]) -> None:
    """Read the kernels from their cache; or call `on_compile`, and compile them."""
    load_pricing(on_compile)
    load_consensus(on_compile)
    load_aircraft_kernels(on_compile)


def _is_small(problem: Problem, seconds: float) -> bool:
    return len(problem.items) * problem.horizon.periods <= PRICING.cells_a_second * seconds


def _compiled(problem: Problem, state: SearchState, model: CompiledModel | None) -> PricedModel | None:
    try:
        return priced_model(problem, model, state.over)
    except OutOfTimeError:
        return None


def _by_resource(problem: Problem, model: CompiledModel, prices: Floats) -> dict[str, tuple[float, ...]]:
    by_name = {}
    for group in model.groups:
        if group.rule == "capacity" and isinstance(group.subject, int):
            own = prices[group.first : group.first + len(group.periods)]
            by_name[problem.resources[group.subject].name] = tuple(own.tolist())
    return by_name
