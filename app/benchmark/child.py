"""The process of one benchmark run. It reads a problem from a folder, solves it, and leaves its answer there."""

import pickle
from pathlib import Path
from typing import NamedTuple

from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.runtime.result import Progress, Status

QUESTION = "question.pickle"
ANSWER = "answer.pickle"


class Answer(NamedTuple):
    status: Status
    seconds: float
    plan: Plan | None
    lower_bound: float | None
    history: tuple[Progress, ...]
    notes: tuple[str, ...]
    compiled: bool  # whether the kernels had to be compiled first


def main(folder: Path) -> None:
    from maintplan.optimizer.solve import solve

    problem, settings = pickle.loads((folder / QUESTION).read_bytes())
    stages = set()
    found = solve(problem, settings, progress=lambda state: stages.add(state.stage))
    compiled = "compiling" in stages
    answer = Answer(found.status, found.seconds, found.plan, found.lower_bound, found.history, found.notes, compiled)
    (folder / ANSWER).write_bytes(pickle.dumps(answer))
