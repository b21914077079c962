"""The exact method: relax, drop what cannot beat the best plan, then branch and bound."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from maintplan.models.errors import Fault, InputError, SolverError
from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.milp.child import Child
from maintplan.optimizer.milp.formulation import Formulation
from maintplan.optimizer.milp.program import Indices, Program
from maintplan.optimizer.milp.pruning import price_variables
from maintplan.optimizer.milp.size import free_gigabytes, refuse_if_too_big, size_of
from maintplan.optimizer.runtime.state import SearchState

_POLL_SECONDS = 0.02
_LAST_GIGABYTES = 0.3  # the solver is stopped before the machine starts to swap or kill


class _StoppedError(Exception):
    """The ledger says that the solve is over."""


def run_milp(model: Model, ledger: SearchState, *, solver: str = "highs", threads: int = 1) -> None:
    """Offer plans and bounds to the ledger until it is over or has its proof. Plans offered by others are used too.

    Raises `TooBigError` beforehand where memory would not do, and `SolverError` if it fails with no plan.
    """
    refuse_if_too_big(size_of(model), free_gigabytes())
    with Child() as child:
        run = _Run(ledger, child, solver, threads)
        try:
            run.solve(model)
        except _StoppedError:
            if not ledger.proven:
                ledger.notes.append(f"The exact solver was stopped while {run.doing}.")
        except SolverError as error:
            if ledger.genes is None:
                raise
            ledger.notes.append(str(error))


class _Run:
    def __init__(self, ledger: SearchState, child: Child, solver: str, threads: int) -> None:
        self._ledger = ledger
        self._child = child
        self._solver = solver
        self._threads = threads
        self._rounded_up: Callable[[float], float] = float
        self._money_unit = 1.0
        self.doing = "building its model"

    def solve(self, model: Model) -> None:
        ledger = self._ledger
        if self._solver != "highs":
            self._child.send("find_solver", name=self._solver)
            if not self._await("found"):
                message = f"Pyomo finds no solver called '{self._solver}' on this machine"
                raise InputError(Fault("solver.milp_solver", message, "Install it, or use `highs`, which is built in."))

        formulation = Formulation(model, self._stop_if_over)
        self._money_unit = formulation.program.money_unit()
        program = formulation.program.in_units_of(self._money_unit)
        self._rounded_up = formulation.rounded_up
        self.doing = f"solving the relaxation of its {len(program.cost):,} variables, so it added no plan and no bound"
        duals = np.zeros(len(program.low))
        if len(program.cost):
            self._child.send("relax", program=program, threads=self._threads)
            duals = self._await("duals")
        if duals is None:
            return self._offer_bound(math.inf)
        bound, bound_with = price_variables(program, formulation.arcs, duals)
        self._offer_bound(bound)
        self.doing = "about to branch"
        self._stop_if_over()
        best = ledger.cost / self._money_unit
        kept = np.flatnonzero((bound_with < math.inf) & (bound_with <= best + 1e-7 * (1 + abs(best))))
        self.doing = f"branching, with {len(kept):,} of its {len(program.cost):,} variables left after the relaxation"
        return self._search(formulation, program.keeping(kept), kept)

    def _search(self, formulation: Formulation, program: Program, kept: Indices) -> None:
        ledger = self._ledger
        known = math.inf

        def offer_plan(ones: Indices) -> None:
            nonlocal known
            genes, cost = formulation.plan(kept[ones])
            known = min(known, cost)
            if cost < math.inf:
                ledger.offer_plan(genes, cost)

        def pass_on_plan() -> None:
            nonlocal known
            if ledger.genes is not None and ledger.cost < known - 1e-9 * abs(ledger.cost):
                known = ledger.cost
                self._child.send("start", ones=np.flatnonzero(np.isin(kept, formulation.binaries(ledger.genes))))

        if (np.diff(program.matrix.indptr) == 0).any():  # a rule that nothing is left to meet
            return self._offer_bound(math.inf)
        if not len(program.low):
            offer_plan(np.flatnonzero(program.cost < 0))
            return self._offer_bound(known / self._money_unit)
        pass_on_plan()
        if self._solver == "highs":
            self._child.send("search_by_highs", program=program, threads=self._threads)
        else:
            seconds = 0.9 * ledger.seconds_left - 1 - 2e-5 * program.matrix.nnz  # leaves time to pass the model on
            self._child.send("search_by_name", program=program, name=self._solver, seconds=seconds)
        return self._offer_bound(self._await("done", offer_plan, pass_on_plan))

    def _offer_bound(self, bound: float) -> None:
        """What was dropped is no better than the best plan, so a bound on the rest holds up to that plan's cost."""
        if bound == math.inf and self._ledger.genes is not None:
            raise SolverError("The exact solver called a legal plan impossible, so its proof is not used.")
        self._ledger.offer_bound(min(self._rounded_up(bound * self._money_unit), self._ledger.cost))

    def _await(
        self,
        wanted: str,
        offer_plan: Callable[[Indices], None] | None = None,
        between: Callable[[], None] | None = None,
    ) -> Any:
        while True:
            self._stop_if_over()
            kind, content = self._child.receive(_POLL_SECONDS)
            if kind == wanted:
                return content
            if kind == "error":
                raise SolverError(f"The exact solver failed while {self.doing}: {content}.")
            if kind == "plan" and offer_plan:
                offer_plan(content)
            elif kind == "bound":
                self._offer_bound(content)
            elif free_gigabytes() < _LAST_GIGABYTES:
                raise SolverError(f"The exact solver ran short of memory while {self.doing}. Use `auto`.")
            if between:
                between()

    def _stop_if_over(self) -> None:
        if self._ledger.over():
            raise _StoppedError
