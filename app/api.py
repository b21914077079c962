"""The functions of the Python API. None prints, exits, or touches global random state or logging."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, TypeAlias

from maintplan.config.load import ConfigSource, load_project
from maintplan.config.project import Project
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.runtime.ga_settings import Crossover, Mutation
from maintplan.optimizer.runtime.result import Method, Progress
from maintplan.results import Check, Problem, Result, Risk, Roll
from maintplan.risk import Sampling, compare_sides, simulate_schedule
from maintplan.rolling.status import roll_status

if TYPE_CHECKING:
    from deap.base import Toolbox
    from pandas import DataFrame

TableSource: TypeAlias = "str | os.PathLike[str] | DataFrame | Sequence[Mapping[str, Any]] | Mapping[str, Any]"


def load(
    config: ConfigSource, /, *, folder: str | os.PathLike[str] | None = None, allow_paths: bool = True, **keys: Any
) -> Problem:
    """Read and check a problem.

    Args:
        config: The path of a YAML file or a workbook, or a mapping with the same keys. Any table in it may be a
            DataFrame. A component's `failure` may hold `intensity`: a function from age to failures per unit of age.
        folder: What paths in the config are relative to. By default the file's own folder, or the working directory.
        allow_paths: Pass False, with a mapping, for input that you do not trust. It can then name no file, solver
            program or scheduler.
        **keys: Replace top-level keys, as in `load("plan.yaml", status=frame)`.

    Returns:
        The problem, which never changes and can be solved or checked against many times.

    Raises:
        InputError: With everything that is wrong with the config.
    """
    return Problem(load_project(config, folder=folder, allow_paths=allow_paths, keys=keys))


def solve(
    problem: Problem | ConfigSource,
    *,
    method: Method | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    generations: int | None = None,
    bound: bool | None = None,
    milp_solver: str | None = None,
    scheduler: str | None = None,
    target_gap: float | None = None,
    stall_limit: float | None = None,
    population: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    tournament_size: int | None = None,
    crossover: Crossover | None = None,
    mutation: Mutation | None = None,
    toolbox: "Toolbox | None" = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Result:
    """Find the least costly legal plan. A setting that is left out is that of the config's `solver` key.

    Args:
        problem: A problem from `load`, or a config.
        method: `auto`, `ga`, `milp`, `due-date` or `plain-ga`.
        time_limit: The most seconds for building the model and searching.
        seed: Seeds the search.
        workers: The cores to use.
        generations: Stops `ga` after this many, so that its run repeats exactly.
        bound: Whether `ga` and `due-date` also work out a lower bound.
        milp_solver: A solver that Pyomo knows.
        scheduler: The address of a Dask scheduler that does the searching.
        target_gap: Stops the search once the proven gap is at most this fraction: 0.01 is 1%.
        stall_limit: Stops the search after this many seconds without a better plan.
        population: The number of plans that survive each generation of the genetic algorithm.
        crossover_rate: The chance that a child has several parents.
        mutation_rate: The chance that a child is mutated before its local search.
        tournament_size: The number of plans that are drawn to choose each parent.
        crossover: The crossover operator, as in the config.
        mutation: The mutation operator, as in the config.
        toolbox: A DEAP toolbox whose `select`, `mate` and `mutate`, where it has them, take the place of the genetic
            algorithm's own. An individual is a list with an entry for each aircraft; None has it planned afresh.
        progress: Is told of each better plan or bound, from any thread.
        cancel: Is asked often. Once it returns true, as `threading.Event.is_set` can, the search ends with the best
            plan so far.

    Returns:
        The checked result. Finding no legal plan is no error: see its `status`, `clash` and `relief`.

    Raises:
        InputError: If the config or a setting is wrong.
        SolverError: If a solver could not run.

    Example:
        ```python
        result = maintplan.solve("my-fleet/plan.yaml", time_limit=30, target_gap=0.01)
        result.write("out")
        ```
    """
    from maintplan.optimizer.solve import solve as search

    project = _project(problem)
    settings = project.settings_with(
        {
            "method": method,
            "time_limit": time_limit,
            "seed": seed,
            "workers": workers,
            "generations": generations,
            "bound": bound,
            "milp_solver": milp_solver,
            "scheduler": scheduler,
            "target_gap": target_gap,
            "stall_limit": stall_limit,
            "population": population,
            "crossover_rate": crossover_rate,
            "mutation_rate": mutation_rate,
            "tournament_size": tournament_size,
            "crossover": crossover,
            "mutation": mutation,
        }
    )
    for name, callback in (("progress", progress), ("cancel", cancel)):
        if callback is not None and not callable(callback):
            raise InputError(Fault(name, "a function is needed here", "Of an Event, pass `event.is_set`."))

    def report(state: Progress) -> None:
        if progress:
            progress(state)

    return Result(project, search(project.problem, settings, progress=report, cancel=cancel, toolbox=toolbox))


def check(problem: Problem | ConfigSource, schedule: "TableSource | Result") -> Check:
    """Cost any schedule, legal or not, and list the rules that it breaks.

    Args:
        problem: A problem from `load`, or a config.
        schedule: A `Result`, or a table of date, aircraft, component, action, and optional visit, station and
            end_date: a path, a list of rows or a DataFrame.

    Returns:
        The verdict, the objective and the schedule's tables.

    Raises:
        InputError: If the config or the schedule cannot be read.
    """
    project = _project(problem)
    return Check(project, *_plan(project, schedule))


def simulate(
    problem: Problem | ConfigSource,
    schedule: "TableSource | Result",
    *,
    runs: int = Sampling.runs,
    seed: int = 0,
    uncertainty: bool = False,
    flying_spread: float = 0.0,
    flying_correlation: float = Sampling.flying_correlation,
    length_spread: float = 0.0,
) -> Risk:
    """Run a schedule many times under seeded random failures, flying and lengths of visits.

    Args:
        problem: A problem from `load`, or a config.
        schedule: A `Result` or a table, as for `check`.
        runs: The number of runs.
        seed: Seeds all that is drawn.
        uncertainty: Whether the fitted parameters are drawn too.
        flying_spread: The standard deviation of each aircraft's hours and cycles over the horizon, as a fraction.
        flying_correlation: The correlation between two aircraft's flying.
        length_spread: The standard deviation of each visit's length, as a fraction.

    Returns:
        The spread of cost, downtime and failures, and the chance of an overflight or of a clash of slots.

    Raises:
        InputError: If an input cannot be read, or a setting is out of range.
    """
    sampling = Sampling(
        runs=runs,
        seed=seed,
        uncertainty=uncertainty,
        flying_spread=flying_spread,
        flying_correlation=flying_correlation,
        length_spread=length_spread,
    )
    project = _project(problem)
    plan, warnings = _plan(project, schedule)
    return Risk(simulate_schedule(project, plan, sampling, warnings), warnings)


def compare(
    first: Result | Check,
    second: Result | Check,
    *,
    runs: int = Sampling.runs,
    seed: int = 0,
    uncertainty: bool = False,
    flying_spread: float = 0.0,
    flying_correlation: float = Sampling.flying_correlation,
    length_spread: float = 0.0,
) -> Risk:
    """Simulate two schedules, of one problem or of two, on the same random numbers.

    Args:
        first: A result of `solve` or `check`.
        second: Another. Each difference is its figure minus the first's, run by run.
        runs: The number of runs.
        seed: Seeds all that is drawn.
        uncertainty: Whether the fitted parameters are drawn too.
        flying_spread: The standard deviation of each aircraft's hours and cycles over the horizon, as a fraction.
        flying_correlation: The correlation between two aircraft's flying.
        length_spread: The standard deviation of each visit's length, as a fraction.

    Returns:
        Both spreads, and that of their difference.

    Raises:
        InputError: If an argument is no such result, or a setting is out of range.
    """
    if not isinstance(first, Result | Check) or not isinstance(second, Result | Check):
        raise InputError(Fault("compare", "it takes two results of `solve` or `check`"))
    sampling = Sampling(
        runs=runs,
        seed=seed,
        uncertainty=uncertainty,
        flying_spread=flying_spread,
        flying_correlation=flying_correlation,
        length_spread=length_spread,
    )
    return Risk(compare_sides(first._side("first"), second._side("second"), sampling), first.warnings + second.warnings)


def backtest(
    config: ConfigSource,
    start: date | None = None,
    *,
    runs: int = Sampling.runs,
    seed: int = 0,
    uncertainty: bool = False,
    closed_loop: bool = False,
) -> Risk:
    """Fit on the config's logs up to a day, plan the rest, and compare that with the work really done.

    Records without dates are replayed in a closed loop instead: held-out lives are flown again under the planner and
    under simpler rules. The summary then has each policy's measured cost, and `runs` has a row for each life.

    Args:
        config: A config whose failure models are fitted to logs, lives or readings.
        start: The day on which the fit ends and the plan begins. By default the horizon's start.
        runs: The number of runs.
        seed: Seeds all that is drawn.
        uncertainty: Whether the fitted parameters are drawn too.
        closed_loop: Whether to replay dated logs too.

    Returns:
        The comparison of the work done with the plan.

    Raises:
        InputError: If the config has no such logs, or a setting is out of range.
    """
    from maintplan import history

    sampling = Sampling(runs, seed, uncertainty)
    if (closed_loop or not start) and (project := history.to_replay(config, closed_loop=closed_loop)):
        from maintplan.replay.backtest import replay

        if start or uncertainty or runs != Sampling.runs:
            message = "a replay flies each recorded life once, so it takes no start, runs or uncertainty"
            raise InputError(Fault("backtest", message, "Remove them."))
        return Risk(replay(project, {"seed": seed}), project.warnings)
    split = history.split_history(config, None if start is None else _day(start, "start"))
    planned = solve(Problem(split.project))
    return Risk(history.backtest(split, planned._outcome, sampling), split.project.warnings)


def roll(config: ConfigSource, done: "TableSource | Result", to: date) -> Roll:
    """Work out the status on a later day, from the work done between the horizon's start and that day.

    Args:
        config: The config itself, not a loaded problem: the work may fall on any day, so it is read anew by the day.
        done: The work that was done: a `Result` or a table, as for `check`.
        to: The later day.

    Returns:
        The new status table, and what else in the config must change.

    Raises:
        InputError: If an input cannot be read, or the day is out of reach.
    """
    return Roll(roll_status(config, _table(done), _day(to, "to")))


def _day(day: date, name: str) -> date:
    if not isinstance(day, date):
        raise InputError(Fault(name, "a datetime.date is needed here"))
    return date(day.year, day.month, day.day)  # a datetime or a Timestamp cannot be compared with a date


def _project(problem: Problem | ConfigSource) -> Project:
    return problem._project if isinstance(problem, Problem) else load_project(problem)


def _plan(project: Project, schedule: "TableSource | Result") -> tuple[Plan, list[str]]:
    warnings = list(project.warnings)
    return project.schedule(_table(schedule), warn=warnings.append), warnings


def _table(schedule: "TableSource | Result") -> object:
    """A result goes by names and dates like any other schedule, since it may be that of another problem."""
    return schedule.schedule if isinstance(schedule, Result) else schedule
