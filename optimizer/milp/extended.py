"""The Pyomo model in a user's hands: they add constraints or costs, and the result still goes through the checker.

Nothing here assumes that the model is unchanged. No heuristic plan starts the solver, no variable is left out
beforehand, and the bound comes from the matrix of the model as it then stands.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ  # noqa: F401  (It registers the writers and solvers that a user may call on the model.)

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.milp.child import SolverProcess
from maintplan.optimizer.milp.data.instance import Reals
from maintplan.optimizer.milp.data.reading import read_instance
from maintplan.optimizer.milp.memory import free_gigabytes, refuse_if_too_big
from maintplan.optimizer.milp.model.formulation import Formulation
from maintplan.optimizer.milp.model.matrix import Matrix, UnsuitableModelError
from maintplan.optimizer.milp.size import size_of
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Outcome, Settings
from maintplan.optimizer.runtime.state import PROOF_GAP

_PLACE = "the exact model"
_FEASIBILITY = 1e-5  # by which another solver's solution may miss a row, a bound or a whole number
_SCOPE = (
    "This plan is from the exact model with the user's own additions. The status, the bound and the gap hold for that "
    "model, not for the config alone."
)


class ExtendedOutcome(NamedTuple):
    """The outcome of a user's model."""

    outcome: Outcome
    added_cost: float | None  # the model's objective, less that of the config


class ExtendedModel:
    """A problem's whole exact model.

    Args:
        problem: The problem.
        only_useful: Whether to leave out work that cannot lower the config's own objective.

    Raises:
        TooBigError: The model would not fit in memory.
    """

    def __init__(self, problem: Problem, *, only_useful: bool) -> None:
        refuse_if_too_big(size_of(problem, only_useful=only_useful), free_gigabytes())
        self._problem = problem
        self._formulation = Formulation(read_instance(problem, only_useful=only_useful), extensible=True)

    @property
    def model(self) -> Any:
        """The Pyomo model."""
        return self._formulation.model

    def solve(self, settings: Settings, cancel: Callable[[], bool]) -> ExtendedOutcome:
        """Solve the model as it now stands, and leave the best solution in its variables.

        Raises:
            InputError: The model is not linear, or its solution breaks a rule of the config.
            SolverError: HiGHS failed.
        """
        began = time.monotonic()
        target_gap = max(settings.target_gap or 0.0, PROOF_GAP)
        best: Reals | None = None
        cost = math.inf
        bound = -math.inf

        def stop() -> bool:
            proven = best is not None and cost - bound <= target_gap * abs(cost)
            return proven or cancel() or time.monotonic() - began > settings.time_limit

        with SolverProcess() as process:
            matrix = self._matrix()
            process.call("solve_program", matrix.program, self._formulation.instance.has_tasks)
            for kind, content in process.replies(stop):
                if kind == "solution":
                    best, cost = content
                elif kind == "bound":
                    bound = max(bound, content)
        notes = [_SCOPE]
        if not process.finished and not cost - bound <= target_gap * abs(cost) < math.inf:
            notes.append(f"The exact solver was stopped while {process.doing}.")
        for column, variable in enumerate(matrix.variables):
            if not variable.fixed:
                variable.set_value(None if best is None else float(best[column]), skip_validation=True)
        unsolved = Outcome(
            problem=self._problem,
            settings=settings,
            status="infeasible" if bound == math.inf else "no_solution",
            seconds=time.monotonic() - began,
            notes=tuple(notes),
            cancelled=cancel(),
        )
        return ExtendedOutcome(unsolved, None) if best is None else self._checked(unsolved, matrix, best, bound)

    def read_solution(self, settings: Settings) -> ExtendedOutcome:
        """Check the solution that another solver has left in the variables. Nothing is known of how good it is.

        Raises:
            InputError: The variables hold no solution of the model, or it breaks a rule of the config.
        """
        matrix = self._matrix()
        program = matrix.program
        # A solver leaves a variable without a value if it is in no row.
        values = np.array([variable.value for variable in matrix.variables], dtype=np.float64)
        is_blank = len(values) and np.isnan(values).all()
        values = np.where(np.isnan(values), np.clip(0.0, program.lower, program.upper), values)
        rows = program.matrix @ values
        misses = [
            np.maximum(program.low - rows, rows - program.high) / (1 + np.abs(rows)),
            np.maximum(program.lower - values, values - program.upper),
            np.abs(values - values.round())[program.integer],
        ]
        if is_blank or max(each.max(initial=0.0) for each in misses) > _FEASIBILITY:
            mend = "Solve the model as it now stands, and load the solver's solution into it."
            raise InputError(Fault(_PLACE, "its variables do not hold a solution", mend))
        unsolved = Outcome(problem=self._problem, settings=settings, status="no_solution", seconds=0.0, notes=(_SCOPE,))
        return self._checked(unsolved, matrix, values, -math.inf)

    def _matrix(self) -> Matrix:
        try:
            return Matrix(self.model)
        except UnsuitableModelError as error:
            raise InputError(Fault(_PLACE, str(error), "HiGHS solves only linear models.")) from None

    def _checked(self, unsolved: Outcome, matrix: Matrix, values: Reals, bound: float) -> ExtendedOutcome:
        plan = self._formulation.plan(matrix.reader(values))
        assessment = check(self._problem, plan)
        if not assessment.legal:
            message = f"its solution breaks a rule of the config: {assessment.violations[0].message}"
            raise InputError(Fault(_PLACE, message, "To loosen a rule, change the config and not the model."))
        total = float(matrix.program.constant + matrix.program.cost @ values)
        added_cost = total - matrix.value_of(self.model.plan_cost, values)
        # The model's figure may include capacity or access that an unfinished solution buys without need.
        shortfall = max(0.0, min(total, assessment.objective + added_cost) - bound)
        outcome = replace(
            unsolved,
            status="optimal" if shortfall <= OPTIMAL_GAP * abs(total) + 1e-9 else "feasible",
            plan=plan,
            assessment=assessment,
            lower_bound=max(0.0, assessment.objective - shortfall) if math.isfinite(bound) else None,
        )
        return ExtendedOutcome(outcome, added_cost)
