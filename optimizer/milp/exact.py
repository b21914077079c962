"""The exact method, as the other methods call it. The model is built and solved in a process of its own."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import Fault, InputError, SolverError
from maintplan.optimizer.compiler.model import CompiledModel, OutOfTimeError, compile_problem
from maintplan.optimizer.kernels.model_arrays import NONE, Genes
from maintplan.optimizer.local_search.workspace import Workspace
from maintplan.optimizer.milp.child import SolverProcess
from maintplan.optimizer.milp.data.reading import read_instance
from maintplan.optimizer.milp.memory import free_gigabytes, refuse_if_too_big
from maintplan.optimizer.milp.size import size_of, size_of_problem
from maintplan.optimizer.runtime.state import SearchState

_ROUNDING = 1e-9  # of a cost
_FIRST_PLAN_SECONDS = 2.0  # for which a programme's model waits for a plan, whose cost rules out the dear visits
_POLL_SECONDS = 0.02


class _Exchange(NamedTuple):
    """How plans pass between the exact model and a `SearchState`."""

    to_model: Callable[[Genes], Genes]
    to_state: Callable[[Genes], tuple[Genes, float]]  # with the plan's true cost, which is inf if it is not legal


def run_milp(model: CompiledModel, state: SearchState, *, solver: str = "highs") -> None:
    """Solve a component fleet exactly, until the search is over or has its proof.

    Args:
        model: The compiled fleet.
        state: Receives plans and bounds, and a note if the solver did not finish. Its best plan is used as it improves.
        solver: "highs", or another solver that Pyomo knows.

    Raises:
        TooBigError: The model would not fit in memory.
        InputError: Pyomo does not find that solver.
        SolverError: The solver failed, and there is no plan.
    """
    refuse_if_too_big(size_of(model), free_gigabytes())

    def to_state(genes: Genes) -> tuple[Genes, float]:
        workspace = Workspace(model, seed=0)
        legal = workspace.load(genes, range(model.fleet)) == NONE and not workspace.overloads
        return workspace.genes(best=False), workspace.cost if legal else math.inf

    with SolverProcess() as process:
        _run(process, state, model, None, _Exchange(to_model=lambda genes: genes, to_state=to_state), solver)


def run_milp_on(
    problem: Problem,
    state: SearchState,
    *,
    as_plan: Callable[[Genes], Plan],
    as_genes: Callable[[Plan], Genes],
    solver: str = "highs",
) -> None:
    """Solve any problem exactly, programmes and mixes included, until the search is over or has its proof.

    Args:
        problem: The problem.
        state: As for `run_milp`.
        as_plan: Turns what the state holds into a plan, with the kind of each visit stated.
        as_genes: The reverse.
        solver: "highs", or another solver that Pyomo knows.

    Raises:
        TooBigError: The model would not fit in memory.
        InputError: Pyomo does not find that solver.
        SolverError: The solver failed, and there is no plan.
    """
    refuse_if_too_big(size_of_problem(problem, cutoff=state.cost), free_gigabytes())
    patience = time.monotonic() + min(_FIRST_PLAN_SECONDS, 0.1 * state.seconds_left)
    with SolverProcess() as process:
        try:
            model = compile_problem(problem, state.over)
        except OutOfTimeError:
            _note_stop(process, state)
            return
        is_long = model.visits_set_restarts
        while is_long and state.genes is None and time.monotonic() < patience and not state.over():
            time.sleep(_POLL_SECONDS)

        def to_state(genes: Genes) -> tuple[Genes, float]:
            plan = model.plan(genes)
            assessment = check(problem, plan)
            return as_genes(plan), assessment.objective if assessment.legal else math.inf

        exchange = _Exchange(to_model=lambda genes: model.genes(as_plan(genes)), to_state=to_state)
        _run(process, state, model, problem, exchange, solver)


def _run(
    process: SolverProcess,
    state: SearchState,
    model: CompiledModel,
    problem: Problem | None,
    exchange: _Exchange,
    solver: str,
) -> None:
    def interrupt() -> None:
        if state.over():
            raise OutOfTimeError

    try:
        cutoff = state.cost * (1 + _ROUNDING)
        instance = read_instance(model, problem, only_useful=True, cutoff=cutoff, interrupt=interrupt)
        process.send("solve_instance", instance=instance, solver=solver, seconds=state.seconds_left)
        _follow(process, state, exchange)
    except OutOfTimeError:
        pass
    except SolverError as error:
        if state.genes is None:
            raise
        state.notes.append(str(error))
        return
    if not process.finished:
        _note_stop(process, state)


def _follow(process: SolverProcess, state: SearchState, exchange: _Exchange) -> None:
    """Pass plans and bounds from the solver to the state, and better plans from the state to the solver."""
    solver_knows = math.inf  # the cost of the best plan that the solver has
    for kind, content in process.replies(state.over):
        if kind == "unknown_solver":
            message = f"Pyomo finds no solver called '{content}' on this machine"
            raise InputError(Fault("solver.milp_solver", message, "Install it, or use `highs`, which is built in."))
        if kind == "solution":
            rows, solver_cost = content
            solver_knows = min(solver_knows, solver_cost)
            genes, cost = exchange.to_state(rows)
            if cost < math.inf:
                state.offer_plan(genes, cost)
        elif kind == "bound":
            if content == math.inf and state.genes is not None:
                raise SolverError("The exact solver called a legal plan impossible, so its proof is not used.")
            # The model lacks only plans that are no better than the best one, so its bound holds up to that cost.
            state.offer_bound(min(content, state.cost))
        cost = state.cost  # It is read first, so that it is never less than that of the genes.
        best = state.genes
        if best is not None and cost < solver_knows - _ROUNDING * abs(cost):
            solver_knows = cost
            process.send("known_plan", rows=exchange.to_model(best), cost=cost)


def _note_stop(process: SolverProcess, state: SearchState) -> None:
    if not state.proven:
        state.notes.append(f"The exact solver was stopped while {process.doing}.")
