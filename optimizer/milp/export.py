"""The whole program as a Pyomo model with readable names, for another solver."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ

from maintplan.constraints.problem import Problem
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.compiler.model import compile_problem
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.milp.formulation import Formulation
from maintplan.optimizer.milp.pyomo_model import pyomo_model
from maintplan.optimizer.milp.size import Size, free_gigabytes, refuse_if_too_big, size_of


class Export(NamedTuple):
    model: Any
    label: Callable[[Any], str]  # names a variable, a row or the objective
    size: Size


def export_model(problem: Problem) -> Export:
    """Nothing is pruned. A binary's name holds its aircraft, work and date, and a number that makes it unique."""
    model = compile_problem(problem)
    refuse_if_too_big(size_of(model), free_gigabytes())
    formulation = Formulation(model)
    program = formulation.program.keeping(np.arange(len(formulation.program.cost)))
    if not len(program.cost):
        raise InputError(Fault("", "No action may start in any period, so there is no model to write."))
    days = [f"{problem.horizon.first_day(period):%Y%m%d}" for period in range(model.periods)]
    words: dict[int, tuple[str, ...]] = {}
    starts, visits = formulation.decisions()
    for column, index, action, period in starts.tolist():
        if model.origin[index] != NONE:
            item = problem.items[model.origin[index]]
            aircraft = problem.aircraft[item.aircraft].id
            words[column] = "do", aircraft, item.component, item.actions[action].name, days[period]
    for column, owner, kind, continues, period in visits.tolist():
        verb = "stay" if continues else "visit"
        words[column] = verb, problem.aircraft[owner].id, problem.visits[kind].name, days[period]

    def label(part: Any) -> str:
        number = part.index()
        if part.ctype is pyomo.environ.Var and number in words:
            return f"{_plain(words[number])}_{number}"
        return f"{part.parent_component().name}{'' if number is None else number}"

    return Export(pyomo_model(program), label, Size(len(program.cost), program.matrix.nnz))


def _plain(words: tuple[str, ...]) -> str:
    """Only what every reader of LP and MPS files takes."""
    return "_".join(re.sub(r"[^A-Za-z0-9]+", "", word)[:40] for word in words)
