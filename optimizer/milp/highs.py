"""Solves a program with HiGHS: relax it, drop what cannot beat the best solution, then branch and bound."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from maintplan.optimizer.milp.data.instance import Indices, Reals
from maintplan.optimizer.milp.program import Program
from maintplan.optimizer.milp.pruning import Arcs, price_variables
from maintplan.optimizer.milp.tuning import TUNING
from maintplan.optimizer.runtime.children import ParentLink

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_GAP = 1e-7  # The parent stops the search sooner, once it has its proof.
_ROUNDING = 1e-7  # of the objective
_IN_USE = 1e-5  # the least value in the relaxation at which a binary is a part of its solution
_NO_HEURISTICS = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


class KnownSolution(NamedTuple):
    """A known solution, given by the values of enough of its variables."""

    columns: Indices
    values: Reals
    cost: float


class Listener:
    """Passes on what a search finds to the parent process. Costs and bounds are in the program's own unit."""

    def __init__(self, link: ParentLink) -> None:
        self.link = link

    def stage(self, doing: str) -> None:
        """The search has gone on to something else."""
        self.link.report("stage", doing)

    def solution(self, values: Reals, cost: float) -> None:
        """It has found a solution."""
        self.link.report("solution", (values, cost))

    def bound(self, value: float) -> None:
        """No solution costs less than this. With inf, there is none."""
        self.link.report("bound", value)

    def start(self) -> KnownSolution | None:
        """The best solution from elsewhere. It is the same object until there is a better one."""
        return None


def load_highs(program: Program, threads: int = 1) -> Any:
    """A silent HiGHS that holds the program."""
    highs = highspy.Highs()
    matrix = program.matrix
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    shape = matrix.shape[1], matrix.shape[0], matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize
    bounds = program.lower, program.upper, program.low, program.high
    entries = matrix.indptr, matrix.indices, matrix.data
    highs.passModel(*shape, program.constant, program.cost, *bounds, *entries, program.integer.astype(np.int32))
    return highs


class ProgramSearch:
    """One solve of a program. HiGHS has fixed tolerances, so it sees the costs in a unit that suits them.

    Args:
        program: The program.
        arcs: Its networks, which help to drop variables.
        listener: Receives what is found.
        degenerate: Whether many dates are equally good, as in a programme. The simplex method stalls on those, so the
            relaxation is solved by the interior point method.
    """

    def __init__(self, program: Program, arcs: Arcs, listener: Listener, *, degenerate: bool) -> None:
        self._unit = program.money_unit()
        self._program = program.in_units_of(self._unit)
        self._arcs = arcs
        self._listener = listener
        self._degenerate = degenerate
        self._own_best: KnownSolution | None = None

    def run(self, branch: Callable[[Indices], float] | None = None) -> None:
        """Solve to the end.

        Args:
            branch: Another solver's branch and bound. It takes the columns that are left, and returns its bound.

        Raises:
            RuntimeError: HiGHS failed.
        """
        program = self._program
        count = len(program.cost)
        if program.has_impossible_row():
            return self._listener.bound(math.inf)
        if not count:
            self._found(np.zeros(0))
            return self._listener.bound(program.constant * self._unit)

        self._listener.stage(f"solving the relaxation of its {count:,} variables, so it added no plan and no bound")
        relaxation = self._relax()
        if relaxation is None:
            return self._listener.bound(math.inf)
        bound, bound_with = price_variables(program, self._arcs, np.array(relaxation.row_dual))
        self._listener.stage("looking for a plan near the relaxation's")
        self._listener.bound(bound * self._unit)

        if self._degenerate or self._best() is None:
            in_use = ~program.binary | (np.array(relaxation.col_value) > _IN_USE)
            self._branch(np.flatnonzero(in_use & (bound_with <= self._cutoff())), proving=False)

        cutoff = self._cutoff()
        kept = np.flatnonzero((bound_with < math.inf) & (bound_with <= cutoff))
        self._listener.stage(f"branching, with {len(kept):,} of its {count:,} variables left after the relaxation")
        final = branch(kept) / self._unit if branch else self._branch(kept, proving=True)
        # What was dropped costs more than the cutoff, so a bound on the rest holds up to there.
        return self._listener.bound((final if final == math.inf else min(final, cutoff)) * self._unit)

    def _relax(self) -> Any:
        """The relaxation's solution, or None if it has none."""
        for method in ("ipm", "simplex") if self._degenerate else ("simplex",):
            highs = load_highs(self._program)
            highs.setOptionValue("solve_relaxation", True)
            highs.setOptionValue("solver", method)
            highs.setOptionValue("run_crossover", "off")  # An interior solution shows all the equally good dates.
            highs.run()
            status = highs.getModelStatus()
            if status == _STATUS.kOptimal:
                return highs.getSolution()
        if status == _STATUS.kInfeasible:
            return None
        raise RuntimeError(highs.modelStatusToString(status))

    def _best(self) -> KnownSolution | None:
        known = [start for start in (self._listener.start(), self._own_best) if start is not None]
        return min(known, key=lambda start: start.cost, default=None)

    def _cutoff(self) -> float:
        best = self._best()
        cost = math.inf if best is None else best.cost / self._unit
        return cost + _ROUNDING * (1 + abs(cost))

    def _found(self, values: Reals) -> None:
        program = self._program
        values = np.where(program.integer, np.round(values), values)
        cost = float(program.constant + program.cost @ values) * self._unit
        if self._own_best is None or cost < self._own_best.cost:
            whole = np.flatnonzero(program.integer)
            self._own_best = KnownSolution(whole, values[whole], cost)
            self._listener.solution(values, cost)

    def _branch(self, kept: Indices, *, proving: bool) -> float:
        """Branch and bound on some of the columns, and return a bound on those. Unless `proving`, it gives up early."""
        program = self._program.keeping(kept)
        position = np.full(len(self._program.cost), -1, dtype=np.int32)
        position[kept] = np.arange(len(kept))
        cutoff = self._cutoff()
        reported = -math.inf
        passed_on = self._best()

        def report_solution(values: Any) -> None:
            everything = np.zeros(len(position))
            everything[kept] = values
            self._found(everything)

        def report_bound(event: Any) -> None:
            nonlocal reported
            if reported < event.data_out.mip_dual_bound < math.inf:
                reported = event.data_out.mip_dual_bound
                self._listener.bound(min(reported, cutoff) * self._unit)

        def left_of(start: KnownSolution) -> tuple[Any, Reals]:
            is_left = position[start.columns] >= 0
            return position[start.columns[is_left]], start.values[is_left]

        def pass_on_start(event: Any) -> None:
            nonlocal passed_on
            best = self._best()
            if best is not None and best is not passed_on and best is not self._own_best:
                passed_on = best
                event.data_in.setSolution(*left_of(best))
                event.data_in.repairSolution()

        if program.has_impossible_row():
            return math.inf
        if not len(kept):
            report_solution([])
            return program.constant

        highs = load_highs(program)
        options: dict[str, Any] = {"mip_rel_gap": _GAP, "mip_abs_gap": 0.0}
        if not proving:
            options["mip_max_nodes"] = TUNING.core_nodes
        elif self._degenerate:
            options["mip_lp_solver"] = "ipm"  # A release of HiGHS that lacks this option passes over it.
        elif passed_on is not None:
            options["presolve"] = "off"  # After the pruning it finds little, and its restarts take most of the time.
            options |= _NO_HEURISTICS if len(kept) <= TUNING.small_program else {}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.cbMipImprovingSolution.subscribe(lambda event: report_solution(event.data_out.mip_solution))
        if proving:
            if passed_on is not None:
                columns, values = left_of(passed_on)
                highs.setSolution(len(columns), columns, values)
            highs.cbMipInterrupt.subscribe(report_bound)
            highs.cbMipUserSolution.subscribe(pass_on_start)
        highs.run()

        status = highs.getModelStatus()
        if status == _STATUS.kOptimal:
            report_solution(highs.getSolution().col_value)
            info = highs.getInfo()
            return float(info.mip_dual_bound if program.integer.any() else info.objective_function_value)
        if proving and status not in _NO_SOLUTION:
            raise RuntimeError(highs.modelStatusToString(status))
        return math.inf if status in _NO_SOLUTION else -math.inf
