"""Make the runs, here or on a cluster, and have the checker cost each plan."""

from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

from maintplan.benchmarking.process import Attempt, solve_apart
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.optimizer.runtime.executors import connect
from maintplan.optimizer.runtime.result import Progress, Settings

_MEGABYTE = 1_000_000
_WAKE_SECONDS = 0.1  # On Windows, a wait without a timeout does not wake for Ctrl-C.


class PlannedRun(NamedTuple):
    """A run that is still to be made."""

    config: str
    problem: Problem
    settings: Settings


@dataclass(frozen=True)
class Run:
    """A run that has ended, as the checker judged it."""

    config: str
    method: str
    time_limit: float
    seed: int
    status: str  # a solver's own; or "illegal" where the checker refused its plan, or "failed" where it gave no answer
    objective: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    seconds_to_first: float | None = None
    seconds_to_best: float | None = None
    peak_memory_mb: float | None = None
    note: str = ""
    history: tuple[Progress, ...] = ()

    @property
    def went_wrong(self) -> bool:
        """Whether it shows a fault in the method, and not only that no plan was found."""
        return self.status in ("illegal", "failed")


def run_trials(trials: Sequence[PlannedRun], scheduler: str | None = None) -> Generator[Run, None, None]:
    """Make the runs.

    Args:
        trials: The runs to make.
        scheduler: The address of a Dask scheduler. Without one, the runs go one at a time, so that none slows another.

    Yields:
        Each run as it ends.
    """
    trials = [trial._replace(settings=replace(trial.settings, scheduler=None)) for trial in trials]
    if scheduler is None:
        yield from (judge(trial, solve_apart(trial.problem, trial.settings)) for trial in trials)
        return
    with connect(scheduler) as client:
        executor = client.get_executor(pure=False)
        futures = {executor.submit(solve_apart, trial.problem, trial.settings): trial for trial in trials}
        while futures:
            for future in wait(futures, timeout=_WAKE_SECONDS, return_when=FIRST_COMPLETED).done:
                error = "its scheduler went away" if future.cancelled() else future.exception()
                attempt = Attempt(f"the cluster could not make this run: {error}", 0) if error else future.result()
                yield judge(futures.pop(future), attempt)


def judge(trial: PlannedRun, attempt: Attempt) -> Run:
    """Have the checker cost a run's plan. Nothing that a method says of its cost or legality is taken on trust.

    Args:
        trial: What was asked.
        attempt: How its process ended.

    Returns:
        The run, with the checker's objective.
    """
    settings = trial.settings
    answer = attempt.answer
    memory = round(attempt.peak_bytes / _MEGABYTE, 1) or None
    run = Run(
        config=trial.config,
        method=settings.method,
        time_limit=settings.time_limit,
        seed=settings.seed,
        status="failed",
        peak_memory_mb=memory,
    )
    if isinstance(answer, str):
        return replace(run, note=answer)
    run = replace(run, seconds=round(answer.seconds, 3), note=" ".join(answer.notes))
    if answer.plan is None:
        return replace(run, status=answer.status, lower_bound=answer.lower_bound, history=answer.history)
    assessment = check(trial.problem, answer.plan)
    if not assessment.legal:
        return replace(run, status="illegal", note=assessment.violations[0].message)
    history = (*answer.history, Progress(answer.seconds, assessment.objective, answer.lower_bound))
    plans = [(step.seconds, step.objective) for step in history if step.objective is not None]
    as_good = assessment.objective + 1e-7 * abs(assessment.objective)  # the solver's sum differs in the last digits
    return replace(
        run,
        status=answer.status,
        objective=assessment.objective,
        lower_bound=answer.lower_bound,
        seconds_to_first=round(plans[0][0], 3),
        seconds_to_best=round(next(seconds for seconds, cost in plans if cost <= as_good), 3),
        history=history,
    )
