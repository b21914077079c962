"""The functions of the Python API. None prints, exits, or touches global random state or logging."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, TypeAlias

from maintplan.config.load import ConfigSource, load_project
from maintplan.config.project import Project
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.runtime.result import Method, Progress
from maintplan.results import Check, Problem, Result, Risk, Roll
from maintplan.risk import Sampling, compare_sides, simulate_schedule
from maintplan.rolling.status import roll_status

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = "str | os.PathLike[str] | DataFrame | Sequence[Mapping[str, Any]] | Mapping[str, Any]"


def load(
    config: ConfigSource, /, *, folder: str | os.PathLike[str] | None = None, allow_paths: bool = True, **keys: Any
) -> Problem:
    """Read and check a problem, or raise an `InputError` with everything that is wrong with it.

    `config` is the path of a YAML file or a workbook, or a mapping with the same keys. Any table in it may be a
    DataFrame, and a component's `failure` may hold `intensity`: a function from age to failures per unit of age.
    `keys` replace top-level keys, as in `load("plan.yaml", status=frame)`.

    Paths are relative to `folder`: by default the file's own, or the working directory. For input that you do not
    trust, pass a mapping and `allow_paths=False`: it can then name no file, solver program or scheduler.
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
    progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Result:
    """Find the least costly legal plan. Settings that are left out are those of the config's `solver` key.

    `progress` is told of each better plan or bound. Once `cancel` returns true, as `threading.Event.is_set` can, the
    search ends with the best plan so far. Finding no legal plan is no error: see the result's `status`.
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
        }
    )
    for name, callback in (("progress", progress), ("cancel", cancel)):
        if callback is not None and not callable(callback):
            raise InputError(Fault(name, "a function is needed here", "Of an Event, pass `event.is_set`."))

    def report(state: Progress) -> None:
        if progress:
            progress(state)

    return Result(project, search(project.problem, settings, progress=report, cancel=cancel))


def check(problem: Problem | ConfigSource, schedule: "TableSource | Result") -> Check:
    """Cost any schedule, legal or not. It is a table of date, aircraft, component, action and optional visit."""
    project = _project(problem)
    return Check(project, *_plan(project, schedule))


def simulate(
    problem: Problem | ConfigSource,
    schedule: "TableSource | Result",
    *,
    runs: int = Sampling.runs,
    seed: int = 0,
    uncertainty: bool = False,
) -> Risk:
    """Fly a schedule through seeded random failures. With `uncertainty`, fitted parameters are drawn too."""
    sampling = Sampling(runs, seed, uncertainty)
    project = _project(problem)
    plan, warnings = _plan(project, schedule)
    return Risk(simulate_schedule(project, plan, sampling), warnings)


def compare(
    first: Result | Check,
    second: Result | Check,
    *,
    runs: int = Sampling.runs,
    seed: int = 0,
    uncertainty: bool = False,
) -> Risk:
    """Simulate two schedules, of one problem or of two, on the same random numbers."""
    if not isinstance(first, Result | Check) or not isinstance(second, Result | Check):
        raise InputError(Fault("compare", "it takes two results of `solve` or `check`"))
    sampling = Sampling(runs, seed, uncertainty)
    return Risk(compare_sides(first._side("first"), second._side("second"), sampling), first.warnings + second.warnings)


def backtest(
    config: ConfigSource,
    start: date | None = None,
    *,
    runs: int = Sampling.runs,
    seed: int = 0,
    uncertainty: bool = False,
) -> Risk:
    """Fit on the config's logs up to `start`, plan the rest, and compare that with the work really done."""
    from maintplan import history

    sampling = Sampling(runs, seed, uncertainty)
    split = history.split_history(config, None if start is None else _day(start, "start"))
    planned = solve(Problem(split.project))
    return Risk(history.backtest(split, planned._outcome, sampling), split.project.warnings)


def roll(config: ConfigSource, done: "TableSource | Result", to: date) -> Roll:
    """The status on a later day, from the work done between the horizon's start and that day.

    The work may fall on any day, so this takes the config itself, and reads it anew in daily periods.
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
