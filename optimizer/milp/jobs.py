"""What the solver's process does. Each job reports through its link, and is ended from outside when time is up."""

import math
import time
from typing import Any

import numpy as np

from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.milp.data.instance import Indices, Instance, Reals
from maintplan.optimizer.milp.highs import KnownSolution, Listener, ProgramSearch
from maintplan.optimizer.milp.model.capacities import allow_overload
from maintplan.optimizer.milp.model.formulation import Formulation
from maintplan.optimizer.milp.model.matrix import Matrix
from maintplan.optimizer.milp.model.sums import total
from maintplan.optimizer.milp.program import Program
from maintplan.optimizer.milp.pruning import arcs_of
from maintplan.optimizer.milp.tuning import TUNING
from maintplan.optimizer.runtime.children import ParentLink


class _PlanListener(Listener):
    """Turns solutions into plans, and back. The parent's news is its best plan, with that plan's cost."""

    def __init__(self, link: ParentLink, formulation: Formulation, matrix: Matrix) -> None:
        super().__init__(link)
        self._formulation = formulation
        self._matrix = matrix
        self._step = _cost_step(formulation.model, matrix)
        self._known: tuple[Plan, float] | None = None
        self._start: KnownSolution | None = None

    def solution(self, values: Reals, cost: float) -> None:
        self.link.report("solution", (self._formulation.plan(self._matrix.reader(values)), cost))

    def bound(self, value: float) -> None:
        """Where all costs are whole, the bound is rounded up to the next cost that a plan can have."""
        if self._step and math.isfinite(value):
            constant = self._matrix.program.constant
            steps = (value - constant) / self._step
            value = max(value, constant + self._step * math.ceil(steps - 1e-4 - 1e-6 * abs(steps)))
        super().bound(value)

    def start(self) -> KnownSolution | None:
        known = self.link.news
        if known is not None and known is not self._known:
            pairs = self._formulation.start_values(known[0])
            columns = self._matrix.columns([variable for variable, _ in pairs])
            self._known = known
            self._start = KnownSolution(columns, np.array([value for _, value in pairs], dtype=np.float64), known[1])
        return self._start


def solve_program(link: ParentLink, program: Program, degenerate: bool) -> None:
    """Solve a program about which nothing else is known. Its solutions are sent as the values of its variables."""
    ProgramSearch(program, arcs_of([], []), Listener(link), degenerate=degenerate).run()


def solve_instance(link: ParentLink, instance: Instance, solver: str, seconds: float) -> None:
    """Build the Pyomo model and solve it. Its solutions are sent as plans.

    Args:
        link: The link to the parent.
        instance: The sets and parameters.
        solver: "highs", or another solver that Pyomo knows. HiGHS solves the first relaxation in either case.
        seconds: The time that is left, which only another solver needs to know.
    """
    deadline = time.monotonic() + seconds
    if solver != "highs" and not _is_installed(solver):
        link.report("unknown_solver", solver)
        return
    formulation = Formulation(instance)
    matrix = Matrix(formulation.model)
    flows = formulation.flows
    arcs = arcs_of([flow.network for flow in flows], [matrix.columns(flow.arcs) for flow in flows])
    listener = _PlanListener(link, formulation, matrix)

    def branch_by_name(kept: Indices) -> float:
        seconds_left = 0.9 * (deadline - time.monotonic()) - 1 - TUNING.writing_seconds * matrix.program.matrix.nnz
        return _solve_by_name(solver, formulation.model, matrix, kept, listener, seconds_left)

    search = ProgramSearch(matrix.program, arcs, listener, degenerate=instance.has_tasks)
    search.run(None if solver == "highs" else branch_by_name)


def solve_least_overload(link: ParentLink, instance: Instance) -> None:
    """Find the plan that passes the fleet's capacities by the least, and with little work. It is sent as a plan."""
    formulation = Formulation(instance, cuts=False)
    model = formulation.model
    model.objective.expr = allow_overload(model) + TUNING.token_cost * total(
        [*model.do.values(), *model.visit.values()]
    )
    matrix = Matrix(model)
    listener = _PlanListener(link, formulation, matrix)
    ProgramSearch(matrix.program, arcs_of([], []), listener, degenerate=False).run()


def _cost_step(model: Any, matrix: Matrix) -> int:
    """A whole number that divides every plan's cost less the constant, or 0."""
    program = matrix.program
    if (program.cost % 1).any() or np.abs(program.cost).max(initial=0) >= 2**53:
        return 0
    # Extra capacity comes in whole units if its rows have only whole numbers. Any other priced variable is 0 or 1.
    extra = matrix.columns([*model.resources.extra.values(), *model.spares.extra.values()])
    rows = np.unique(program.matrix[:, extra].nonzero()[0])
    entries = program.matrix[rows]
    numbers = np.concatenate((entries.data, program.low[rows], program.high[rows]))
    if (numbers[np.isfinite(numbers)] % 1).any() or not program.integer[np.setdiff1d(entries.indices, extra)].all():
        return 0
    return int(np.gcd.reduce(program.cost.astype(np.int64)))


def _is_installed(name: str) -> bool:
    from pyomo.environ import SolverFactory

    return name in SolverFactory and bool(SolverFactory(name).available(exception_flag=False))


def _solve_by_name(
    name: str, model: Any, matrix: Matrix, kept: Indices, listener: _PlanListener, seconds: float
) -> float:
    """Run another solver, which tells nothing until it ends, and return its bound."""
    from pyomo.environ import SolverFactory, TerminationCondition

    program = matrix.program
    unit = program.money_unit()
    model.objective.expr = model.plan_cost / unit
    for column in np.setdiff1d(np.arange(len(program.cost)), kept).tolist():
        matrix.variables[column].upper = 0
    solver = SolverFactory(name)
    options = {}
    start = listener.start()
    if start is not None and solver.warm_start_capable():
        options["warmstart"] = True
        for column, value in zip(start.columns.tolist(), start.values.tolist(), strict=True):
            matrix.variables[column].set_value(int(value), skip_validation=True)
    results = solver.solve(model, load_solutions=False, timelimit=max(1, int(min(seconds, 1e6))), **options)
    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        return math.inf
    if not len(results.solution) or ending == TerminationCondition.intermediateNonInteger:
        return -math.inf
    model.solutions.load_from(results)
    values = np.array([variable.value or 0.0 for variable in matrix.variables], dtype=np.float64)
    cost = float(program.constant + program.cost @ values)
    listener.solution(values, cost)
    # Solvers differ in whether an unfinished bound includes the constant, so only a finished one is trusted.
    if ending != TerminationCondition.optimal or results.problem.lower_bound is None:
        return -math.inf
    return min(float(results.problem.lower_bound) * unit, cost)
