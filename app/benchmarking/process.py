"""Solve in a fresh process, so that no run inherits another's memory or caches, and a crash costs only one run."""

import time
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import InputError
from maintplan.optimizer.runtime.children import WAITING, ChildProcess, ParentLink
from maintplan.optimizer.runtime.result import Progress, Settings, Status

_MODULE = __name__  # that the process takes its `answer` from
_SAMPLE_EVERY = 0.1  # seconds
_GRACE = 300.0  # seconds past twice the limit, before a run counts as hung; compiling on a busy machine fits in it


class Answer(NamedTuple):
    """What a method says that it found. The checker has not judged it yet."""

    status: Status
    seconds: float
    plan: Plan | None
    lower_bound: float | None
    history: tuple[Progress, ...]
    notes: tuple[str, ...]
    compiled: bool  # whether the kernels had to be compiled first


class Attempt(NamedTuple):
    """How one process ended."""

    answer: Answer | str  # or why there is none
    peak_bytes: int


def solve_apart(problem: Problem, settings: Settings) -> Attempt:
    """Solve a problem in a process of its own.

    Args:
        problem: The problem.
        settings: The method, its time limit and its seed.

    Returns:
        The answer, or the reason why there is none, with the most memory that was held.
    """
    attempt = attempt_in(ChildProcess(_MODULE), problem, settings)
    if isinstance(attempt.answer, Answer) and attempt.answer.compiled:
        return attempt_in(ChildProcess(_MODULE), problem, settings)  # the compiler's memory is not the method's
    return attempt


def attempt_in(child: ChildProcess, problem: Problem, settings: Settings) -> Attempt:
    """Call a new process's function `answer`, watch its memory until its first message, and end it."""
    allowed = 2 * settings.time_limit + _GRACE
    deadline = time.monotonic() + allowed
    peak = 0
    with child:
        child.call("answer", problem, settings)
        while time.monotonic() < deadline:
            kind, content = child.receive(_SAMPLE_EVERY)
            peak = max(peak, child.resident_bytes())
            if kind != WAITING:
                return Attempt(content, peak)
    return Attempt(f"it was still running after {allowed:.0f} s, and was stopped", peak)


def answer(link: ParentLink, problem: Problem, settings: Settings) -> Answer:
    """What the process of one run does."""
    from maintplan.optimizer.solve import solve

    stages = set()
    try:
        found = solve(problem, settings, progress=lambda state: stages.add(state.stage))
    except InputError as refusal:
        # A method that declines a problem as too large has found no plan, but nothing has gone wrong.
        notes = (str(refusal),)
        return Answer("no_solution", 0.0, plan=None, lower_bound=None, history=(), notes=notes, compiled=False)
    return Answer(
        status=found.status,
        seconds=found.seconds,
        plan=found.plan,
        lower_bound=found.lower_bound,
        history=found.history,
        notes=found.notes,
        compiled="compiling" in stages,
    )
