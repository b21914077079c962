"""`pareto` and `benchmark` in the Python API, with what they hand back."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from maintplan.benchmarking.files import benchmark_files, benchmark_summary, runs_table, standings_table
from maintplan.benchmarking.runs import Run, run_trials
from maintplan.benchmarking.trials import (
    DEFAULT_METHODS,
    DEFAULT_SEEDS,
    Choices,
    findings_of,
    in_order_of,
    list_trials,
    scheduler_of,
)
from maintplan.config.load import ConfigSource, load_project
from maintplan.config.project import Project
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.analysis.front import AXES, MOST_POINTS, Front
from maintplan.optimizer.analysis.pareto import trade_off
from maintplan.optimizer.runtime.result import Method, Progress
from maintplan.output.plan.front import front_table, write_front
from maintplan.results import Check, NoPlanError, Problem, frame_of
from maintplan.writing.atomic import write_set

if TYPE_CHECKING:
    from pandas import DataFrame


class ParetoFront:
    """What `pareto` found: legal plans, none of which is beaten on both axes by another that was found."""

    def __init__(self, project: Project, front: Front) -> None:
        self._project = project
        self._front = front

    @property
    def table(self) -> "DataFrame":
        """One row for each point, the cheapest first, as in pareto.csv. Empty if no legal plan was found."""
        return frame_of(front_table(self._front))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What needs attention in the input."""
        return self._project.warnings

    @property
    def cancelled(self) -> bool:
        """Whether the search was stopped by `cancel`."""
        return self._front.cancelled

    def plan(self, point: int) -> Check:
        """Get one point's plan, checked and costed at the config's own prices.

        Args:
            point: Its number in `table`, from 1.

        Returns:
            The plan with its schedule, visits and summary.

        Raises:
            InputError: If there is no such point.
        """
        if not isinstance(point, Integral) or not 1 <= point <= len(self):
            raise InputError(Fault("point", f"there is no point {point!r}", f"The front has {len(self)}, from 1 on."))
        return Check(self._project, self._front.points[point - 1].plan, self._project.warnings)

    def write(self, folder: str | os.PathLike[str]) -> tuple[Path, ...]:
        """Write the files that `maintplan pareto` writes, all or none.

        Args:
            folder: Where they go. It is created if need be.

        Returns:
            The files that were written.

        Raises:
            InputError: If a file cannot be written.
            NoPlanError: If the front has no point.
        """
        if not self._front.points:
            raise NoPlanError("No legal plan was found. `solve` tells why.")
        return write_front(self._front, Path(folder), self._project.warnings)

    def __len__(self) -> int:
        return len(self._front.points)

    def __repr__(self) -> str:
        return f"<ParetoFront: {len(self)} plans, cost against {self._front.against}>"


class Benchmark:
    """What `benchmark` measured."""

    def __init__(self, runs: Sequence[Run], planned: int, findings: Sequence[str]) -> None:
        self._runs = runs
        self._planned = planned
        self._findings = findings

    @property
    def table(self) -> "DataFrame":
        """One row for each config, method and time limit, over its seeds, as in benchmark.csv."""
        return frame_of(standings_table(self._runs))

    @property
    def runs(self) -> "DataFrame":
        """One row for each run, as in runs.csv. A `status` of failed or illegal has its reason in `note`."""
        return frame_of(runs_table(self._runs))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What needs attention in each config."""
        return tuple(self._findings)

    @property
    def summary(self) -> dict[str, Any]:
        """Both tables, each run's history, and any proof that another run's plan refutes, as in benchmark.json."""
        return benchmark_summary(self._runs, self._planned, self._findings)

    def write(self, folder: str | os.PathLike[str]) -> tuple[Path, ...]:
        """Write the files that `maintplan benchmark` writes, all or none.

        Args:
            folder: Where they go. It is created if need be.

        Returns:
            The files that were written.

        Raises:
            InputError: If a file cannot be written.
        """
        files = benchmark_files(self._runs, self._planned, self._findings)
        write_set(Path(folder), files)
        return tuple(Path(folder, name) for name in files)

    def __repr__(self) -> str:
        return f"<Benchmark: {len(self._runs)} runs>"


def pareto(
    problem: Problem | ConfigSource,
    *,
    against: Literal["downtime", "failures"] = "downtime",
    points: int = 100,
    time_limit: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    generations: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> ParetoFront:
    """Trade cost against downtime or expected failures.

    Args:
        problem: A loaded problem, or a config to load.
        against: The second axis: ground hours, or expected failures.
        points: The most plans to keep, from 2 to 999.
        time_limit: Seconds for the whole front. This and the next three default to the config's `solver` key.
        seed: Seeds the search.
        workers: The cores to use.
        generations: Stops the search after this many, so that it repeats exactly.
        progress: Is told the cost of the cheapest plan so far.
        cancel: Once it returns true, the search ends with the front so far.

    Returns:
        The front. Finding no legal plan is no error: the front is then empty.

    Raises:
        InputError: If the config or an argument is wrong.

    Example:
        >>> front = maintplan.pareto("plan.yaml", against="failures", time_limit=20)
        >>> front.plan(1).schedule
    """
    faults = []
    if against not in AXES:
        faults.append(Fault("against", f"{against!r} is not an axis", f"Give {' or '.join(AXES)}."))
    if not isinstance(points, Integral) or not 2 <= points <= MOST_POINTS:
        faults.append(Fault("points", f"{points!r} is out of range", f"Give 2 to {MOST_POINTS}."))
    for name, callback in (("progress", progress), ("cancel", cancel)):
        if callback is not None and not callable(callback):
            faults.append(Fault(name, "a function is needed here", "Of an Event, pass `event.is_set`."))
    if faults:
        raise InputError(*faults)
    project = _loaded(problem)
    changes = {"time_limit": time_limit, "seed": seed, "workers": workers, "generations": generations}
    settings = project.settings_with(changes)

    def report(state: Progress) -> None:
        if progress:
            progress(state)

    front = trade_off(project.problem, against, settings, points=int(points), progress=report, cancel=cancel)
    return ParetoFront(project, front)


def benchmark(
    problems: Problem | ConfigSource | Sequence[Problem | ConfigSource] | Mapping[str, Problem],
    *,
    methods: Sequence[Method] | None = None,
    time_limits: Sequence[float] | float | None = None,
    seeds: Sequence[int] | int = DEFAULT_SEEDS,
    workers: int | None = None,
    generations: int | None = None,
    scheduler: str | None = None,
) -> Benchmark:
    """Solve each problem by each method, with each time limit and seed, in a process of its own.

    Args:
        problems: One problem or config, a list of them, or loaded problems by the names under which to show them.
        methods: The methods to compare. By default auto, ga, milp and due-date.
        time_limits: Seconds for each run: one number, or several to compare. By default the config's.
        seeds: The seeds; or their number, to use 0, 1 and so on.
        workers: The cores for each run. By default the config's.
        generations: Stops each genetic algorithm after this many.
        scheduler: The address of a Dask scheduler whose workers make the runs.

    Returns:
        The runs and their medians. The checker has costed every plan. A run that crashes is no error: see `runs`.

    Raises:
        InputError: If a config or a setting is wrong. That is found before the first run.

    Example:
        >>> maintplan.benchmark("plan.yaml", methods=["ga", "milp"], time_limits=10, seeds=3).table
    """
    projects = _by_name(problems)
    choices: Choices = {
        "method": DEFAULT_METHODS if methods is None else _listed(methods),
        "time_limit": _listed(time_limits),
        "seed": range(seeds) if isinstance(seeds, int) else _listed(seeds),
        "workers": [workers],
        "generations": [generations],
        "scheduler": [scheduler],
    }
    trials = list_trials(projects, choices)
    if not trials:
        raise InputError(Fault("benchmark", "there is no run to make", "Give a problem, a method and a seed at least."))
    runs = list(run_trials(trials, scheduler_of(trials)))
    return Benchmark(in_order_of(trials, runs), len(trials), findings_of(projects))


def _loaded(problem: Problem | ConfigSource) -> Project:
    return problem._project if isinstance(problem, Problem) else load_project(problem)


def _listed(values: object) -> list[Any]:
    """Several values as a list, and one value as a list of one."""
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping) else [values]


def _by_name(problems: object) -> dict[str, Project]:
    if isinstance(problems, Mapping) and problems and all(isinstance(each, Problem) for each in problems.values()):
        return {str(name): _loaded(problem) for name, problem in problems.items()}
    projects: dict[str, Project] = {}
    for number, project in enumerate(map(_loaded, _listed(problems)), start=1):
        projects[f"{project.name} ({number})" if project.name in projects else project.name] = project
    return projects
