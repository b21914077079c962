"""The process of one benchmark run. It reads a problem from a folder, solves it, and leaves its answer there."""

import pickle
from pathlib import Path
from typing import NamedTuple

from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import InputError
from maintplan.optimizer.runtime.result import Progress, Status

QUESTION = "question.pickle"
ANSWER = "answer.pickle"


class Answer(NamedTuple):
    """What a method says that it found. The checker has not judged it yet."""

    status: Status
    seconds: float
    plan: Plan | None
    lower_bound: float | None
    history: tuple[Progress, ...]
    notes: tuple[str, ...]
    compiled: bool  # whether the kernels had to be compiled first


def main(folder: Path) -> None:
    """Solve the problem in the folder's `QUESTION`, and write its `ANSWER`. Both are private to one benchmark."""
    from maintplan.optimizer.solve import solve

    problem, settings = pickle.loads((folder / QUESTION).read_bytes())
    stages = set()
    try:
        found = solve(problem, settings, progress=lambda state: stages.add(state.stage))
    except InputError as refusal:
        # A method that declines a problem as too large has found no plan, but nothing has gone wrong.
        notes = (str(refusal),)
        answer = Answer("no_solution", 0.0, plan=None, lower_bound=None, history=(), notes=notes, compiled=False)
    else:
        answer = Answer(
            status=found.status,
            seconds=found.seconds,
            plan=found.plan,
            lower_bound=found.lower_bound,
            history=found.history,
            notes=found.notes,
            compiled="compiling" in stages,
        )
    (folder / ANSWER).write_bytes(pickle.dumps(answer))
