"""The exact method, as the other methods call it. The model is built and solved in a process of its own."""

import math
import time
from collections.abc import Callable

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import Fault, InputError, SolverError
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.milp.child import SolverProcess
from maintplan.optimizer.milp.data.reading import read_instance
from maintplan.optimizer.milp.memory import free_gigabytes, refuse_if_too_big
from maintplan.optimizer.milp.size import size_of
from maintplan.optimizer.milp.tuning import TUNING
from maintplan.optimizer.runtime.state import SearchState

_ROUNDING = 1e-9  # of a cost


class _SearchOverError(Exception):
    """The search ended while the model was being read."""


def run_milp(
    problem: Problem,
    state: SearchState,
    *,
    as_plan: Callable[[Genes], Plan],
    as_genes: Callable[[Plan], Genes],
    solver: str = "highs",
) -> None:
    """Solve a problem exactly, until the search is over or has its proof.

    Args:
        problem: The problem.
        state: Receives plans and bounds, and a note if the solver did not finish. Its best plan is used as it improves.
        as_plan: Turns what the state holds into a plan, with the kind of each visit stated.
        as_genes: The reverse.
        solver: "highs", or another solver that Pyomo knows.

    Raises:
        TooBigError: The model would not fit in memory.
        InputError: Pyomo does not find that solver.
        SolverError: The solver failed, and there is no plan.
    """

    def interrupt() -> None:
        if state.over():
            raise _SearchOverError

    def offer(plan: Plan) -> None:
        assessment = check(problem, plan)
        if assessment.legal:
            state.offer_plan(as_genes(plan), assessment.objective)

    patience = time.monotonic() + min(TUNING.first_plan_seconds, 0.1 * state.seconds_left)
    with SolverProcess() as process:
        refuse_if_too_big(size_of(problem, cutoff=state.cost), free_gigabytes())
        has_dear_visits = any(kind.duration for kind in problem.visits)
        while has_dear_visits and state.genes is None and time.monotonic() < patience and not state.over():
            time.sleep(TUNING.poll_seconds)
        try:
            cutoff = state.cost * (1 + _ROUNDING)
            instance = read_instance(problem, only_useful=True, cutoff=cutoff, interrupt=interrupt)
            process.call("solve_instance", instance, solver, state.seconds_left)
            _follow(process, state, offer, as_plan)
        except _SearchOverError:
            pass
        except SolverError as error:
            if state.genes is None:
                raise
            state.notes.append(str(error))
            return
        if not process.finished and not state.proven:
            state.notes.append(f"The exact solver was stopped while {process.doing}.")


def least_overload(problem: Problem, stop: Callable[[], bool]) -> Plan | None:
    """The plan that keeps each aircraft's own rules, and passes the fleet's capacities by the least.

    Returns:
        None if there is no such plan, or if `stop` said so before it was proven.

    Raises:
        TooBigError: The model would not fit in memory.
        SolverError: The solver failed.
    """
    with SolverProcess() as process:
        process.call("solve_least_overload", read_instance(problem, only_useful=True))
        plans: list[Plan] = [content[0] for kind, content in process.replies(stop) if kind == "solution"]
        return plans[-1] if plans and process.finished else None


def _follow(
    process: SolverProcess, state: SearchState, offer: Callable[[Plan], None], as_plan: Callable[[Genes], Plan]
) -> None:
    """Pass plans and bounds from the solver to the state, and better plans from the state to the solver."""
    solver_knows = math.inf  # the cost of the best plan that the solver has
    for kind, content in process.replies(state.over):
        if kind == "unknown_solver":
            message = f"Pyomo finds no solver called '{content}' on this machine"
            raise InputError(Fault("solver.milp_solver", message, "Install it, or use `highs`, which is built in."))
        if kind == "solution":
            plan, solver_cost = content
            solver_knows = min(solver_knows, solver_cost)
            offer(plan)
        elif kind == "bound":
            if content == math.inf and state.genes is not None:
                raise SolverError("The exact solver called a legal plan impossible, so its proof is not used.")
            # The model lacks only plans that are no better than the best one, so its bound holds up to that cost.
            state.offer_bound(min(content, state.cost))
        cost = state.cost  # It is read first, so that it is never less than that of the genes.
        best = state.genes
        if best is not None and cost < solver_knows - _ROUNDING * abs(cost):
            solver_knows = cost
            process.tell((as_plan(best), cost))
