"""Reads a linear Pyomo model into a matrix.

Pyomo's own links to HiGHS tell nothing until the solver ends, and cannot take a better plan while it runs.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Constraint, Objective, Var
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression, MonomialTermExpression, NegationExpression, SumExpression
from pyomo.repn import generate_standard_repn
from scipy import sparse

from maintplan.optimizer.milp.data.instance import Indices, Reals
from maintplan.optimizer.milp.program import Program


class UnsuitableModelError(ValueError):
    """The model is not a linear one with a single objective to minimise."""


class Matrix:
    """A Pyomo model's active constraints and objective, as a `Program`.

    Args:
        model: The model.

    Attributes:
        variables: The model's variables, in the order of the program's columns.
        program: The program.

    Raises:
        UnsuitableModelError: The model is not linear, or does not have one objective to minimise.
    """

    def __init__(self, model: Any) -> None:
        with PauseGC():
            self.variables = list(model.component_data_objects(Var))
            self._columns = {id(variable): column for column, variable in enumerate(self.variables)}
            self._entry_columns: list[int] = []
            self._entry_values: list[float] = []
            cost, constant = self._read_objective(model)
            matrix, low, high = self._read_rows(model)
            bounds = [(each.value, each.value) if each.fixed else each.bounds for each in self.variables]
        lower, upper = np.array(bounds, dtype=np.float64).reshape(-1, 2).T  # None becomes NaN.
        self.program = Program(
            cost=cost,
            lower=np.where(np.isnan(lower), -np.inf, lower),
            upper=np.where(np.isnan(upper), np.inf, upper),
            integer=np.array([variable.is_integer() for variable in self.variables], dtype=bool),
            matrix=matrix,
            low=low,
            high=high,
            constant=constant,
        )

    def columns(self, variables: Sequence[Any]) -> Indices:
        """The column of each variable."""
        return np.array([self._columns[id(variable)] for variable in variables], dtype=np.int64)

    def reader(self, values: Reals) -> Callable[[Any], float]:
        """A function that gives each variable's value in a solution."""
        listed: list[float] = values.tolist()
        return lambda variable: listed[self._columns[id(variable)]]

    def value_of(self, expression: Any, values: Reals) -> float:
        """The value of a named linear expression in a solution."""
        coefficients, constant = self._read_expression(expression, expression)
        return float(constant + coefficients @ values)

    def _read_objective(self, model: Any) -> tuple[Reals, float]:
        objectives = list(model.component_data_objects(Objective, active=True))
        if len(objectives) != 1 or not objectives[0].is_minimizing():
            raise UnsuitableModelError("it must have exactly one active objective, which is minimised")
        return self._read_expression(objectives[0].expr, objectives[0])

    def _read_expression(self, expression: Any, owner: Any) -> tuple[Reals, float]:
        """Its coefficient of each variable, and its constant."""
        constant = self._collect(expression, 1.0, owner)
        cost = np.zeros(len(self.variables))
        np.add.at(cost, np.array(self._entry_columns, dtype=np.int64), self._entry_values)
        self._entry_columns.clear()
        self._entry_values.clear()
        return cost, constant

    def _read_rows(self, model: Any) -> tuple[sparse.csr_array, Reals, Reals]:
        row_starts = [0]
        low = []
        high = []
        for constraint in model.component_data_objects(Constraint, active=True):
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            constant = self._collect(body, 1.0, constraint)
            low.append(-np.inf if least is None else least - constant)
            high.append(np.inf if most is None else most - constant)
            row_starts.append(len(self._entry_columns))
        entries = np.array(self._entry_values, dtype=np.float64), self._entry_columns, row_starts
        matrix = sparse.csr_array(entries, shape=(len(low), len(self.variables)))
        self._entry_columns.clear()
        self._entry_values.clear()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix, np.array(low, dtype=np.float64), np.array(high, dtype=np.float64)

    def _collect(self, expression: Any, factor: float, owner: Any) -> float:
        """Append an expression's terms to the entries, and return its constant. Plain sums are read without Pyomo."""
        kind = type(expression)
        if kind is NegationExpression:
            return self._collect(expression.args[0], -factor, owner)
        if kind is not LinearExpression and kind is not SumExpression:
            return self._collect_any(expression, factor, owner)
        constant = 0.0
        columns = self._columns
        for term in expression.args:
            amount = 1.0
            variable = term
            if type(term) is MonomialTermExpression and type(term.args[0]) in (float, int):
                amount, variable = term.args
            if type(variable) is VarData and id(variable) in columns:
                self._entry_columns.append(columns[id(variable)])
                self._entry_values.append(factor * amount)
            else:
                constant += self._collect(term, factor, owner)
        return constant

    def _collect_any(self, expression: Any, factor: float, owner: Any) -> float:
        if type(expression) in (int, float):
            return float(factor * expression)
        if type(expression) is VarData and id(expression) in self._columns:
            return self._collect(LinearExpression([expression]), factor, owner)
        if getattr(expression, "is_named_expression_type", bool)():
            return self._collect(expression.expr, factor, owner)
        linear = generate_standard_repn(expression, quadratic=False)
        if not linear.is_linear():
            raise UnsuitableModelError(f"{owner.name} is not linear")
        for variable, amount in zip(linear.linear_vars, linear.linear_coefs, strict=True):
            if id(variable) not in self._columns:
                raise UnsuitableModelError(f"{owner.name} uses {variable.name}, which is not a part of the model")
            self._entry_columns.append(self._columns[id(variable)])
            self._entry_values.append(factor * amount)
        return float(factor * linear.constant)
