"""A program as a Pyomo model, for a solver or a file."""

from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from maintplan.optimizer.milp.program import Indices, Program, Reals


def pyomo_model(program: Program) -> Any:
    """Its variables are `x`, in the program's order."""
    with PauseGC():
        model = ConcreteModel("maintplan")
        model.x = Var(range(len(program.cost)), domain=NonNegativeReals)
        variables = list(model.x.values())
        for variable, binary, upper in zip(variables, program.binary.tolist(), program.upper.tolist(), strict=True):
            if binary:
                variable.domain = Binary
            else:
                variable.upper = upper

        def terms(values: Reals, columns: Indices) -> list[Any]:
            pairs = zip(values.tolist(), columns.tolist(), strict=True)
            return [variables[n] if value == 1 else MonomialTermExpression((value, variables[n])) for value, n in pairs]

        priced = np.flatnonzero(program.cost)
        model.cost = Objective(expr=LinearExpression([program.constant, *terms(program.cost[priced], priced)]))
        matrix = program.matrix
        sides = np.column_stack((program.low, program.high)).tolist()
        entries = terms(matrix.data, matrix.indices)
        model.rule = Constraint(range(len(sides)))
        for row, ((first, stop), (low, high)) in enumerate(zip(pairwise(matrix.indptr.tolist()), sides, strict=True)):
            body = LinearExpression(entries[first:stop] or [MonomialTermExpression((0, variables[0]))])
            model.rule[row] = (body, low) if low == high else (low, body, high)
    return model
