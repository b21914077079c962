"""Writes the Pyomo model as a file for another solver."""

import re
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import numpy as np
import pyomo.environ

from maintplan.constraints.problem import Problem
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.milp.data.reading import read_instance
from maintplan.optimizer.milp.memory import Size, free_gigabytes, refuse_if_too_big
from maintplan.optimizer.milp.model.formulation import Formulation
from maintplan.optimizer.milp.model.matrix import Matrix
from maintplan.optimizer.milp.size import size_of

_LONGEST_WORD = 40
_LONGEST_NAME = 230  # Readers take up to 255 characters.


def export_model(problem: Problem, file_format: Literal["mps", "lp"]) -> tuple[bytes, Size]:
    """Write a problem's exact model. Its optimum is the least objective of any legal plan.

    Args:
        problem: The problem. If it has tasks, work that can never lower the objective is left out.
        file_format: Free MPS, or LP.

    Returns:
        The file's content, and the model's size.

    Raises:
        InputError: The model would not fit in memory, or has no variables.
    """
    only_useful = any(item.is_task for item in problem.items)  # Most of a programme's tasks are not due.
    refuse_if_too_big(size_of(problem, only_useful=only_useful), free_gigabytes())
    model = Formulation(read_instance(problem, only_useful=only_useful)).model
    if not len(model.do):
        raise InputError(Fault("", "No action is of use or may start in any period, so there is no model to write."))
    program = Matrix(model).program
    rows = list(model.component_data_objects(pyomo.environ.Constraint, active=True))
    for row, entries in zip(rows, np.diff(program.matrix.indptr).tolist(), strict=True):
        if not entries:
            row.deactivate()
    if program.has_impossible_row():  # A file cannot hold a row without variables, so this one stands for them.
        model.zero = pyomo.environ.Var(bounds=(0, 0))
        model.impossible = pyomo.environ.Constraint(expr=model.zero >= 1)

    # Minimising is the default, and not every reader knows the section that says so.
    options = {"skip_objective_sense": True} if file_format == "mps" else {}
    with TemporaryDirectory() as scratch:
        draft = Path(scratch, f"model.{file_format}")
        model.write(str(draft), io_options={"labeler": _Labeler(), **options})
        return draft.read_bytes(), Size(variables=len(program.cost), entries=program.matrix.nnz)


class _Labeler:
    """Names a variable or a row by its block, name and index, with a number that makes the name unique."""

    def __init__(self) -> None:
        self._count = 0

    def __call__(self, part: Any) -> str:
        index = part.index()
        keys = () if index is None else index if isinstance(index, tuple) else (index,)
        self._count += 1
        name = part.parent_component().name.replace(".", "_")
        words = "_".join((name, *map(_plain, keys)))
        return f"{words[:_LONGEST_NAME]}_{self._count}"


def _plain(key: object) -> str:
    """Only the characters that every reader of LP and MPS files takes."""
    text = f"{key:%Y%m%d}" if isinstance(key, date) else str(key)
    return re.sub(r"[^A-Za-z0-9]+", "", text)[:_LONGEST_WORD]
