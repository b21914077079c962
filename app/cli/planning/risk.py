"""`maintplan simulate`, `compare` and `backtest`."""

from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.planning.solving import open_project, solver_flags, watched
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import note, print_json, warn
from maintplan.models.errors import Fault, InputError

if TYPE_CHECKING:
    from maintplan.config.project import Project
    from maintplan.output.plan.summary import Summary
    from maintplan.reading import ReadingOptions
    from maintplan.risk import Risk, Side

_FILE = click.Path(path_type=Path)
_FLAGS = (
    click.option("--runs", type=int, default=10_000, metavar="N", help="How many times to fly. Default: 10000."),
    click.option("--uncertainty", is_flag=True, help="Draw the fitted parameters too, from their uncertainty."),
    click.option("--save-runs", type=_FILE, metavar="FILE", help="Write each run's figures to a CSV file."),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
)


def _simulation_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


@click.command()
@click.argument("config", type=_FILE)
@click.argument("schedule", type=_FILE)
@click.option("--seed", type=int, default=0, metavar="N", help="Seeds the failures. Default: 0.")
@_simulation_flags
@reading_flags
def simulate(
    config: Path,
    schedule: Path,
    seed: int,
    runs: int,
    uncertainty: bool,
    save_runs: Path | None,
    as_json: bool,
    reading: "ReadingOptions",
) -> None:
    """Fly a schedule through random failures, to see its risk.

    Gives the spread of cost, downtime, availability and spares demand. The flags for reading apply to SCHEDULE alone.
    """
    from maintplan.cli.planning.risk_tables import print_simulation
    from maintplan.risk import Sampling, simulate_schedule

    sampling = Sampling(runs, seed, uncertainty)
    _check_target(save_runs, config, schedule)
    project = open_project(config)
    risk = simulate_schedule(project, project.schedule(schedule, reading, warn), sampling)
    _finish(risk, save_runs, print_json if as_json else print_simulation, legal=risk.summary["legal"])


@click.command()
@click.argument("config", type=_FILE)
@click.argument("schedule", type=_FILE, required=False)
@click.argument("other_schedule", type=_FILE, required=False)
@click.option("--scenario", type=_FILE, metavar="CONFIG", help="The second side's config: one more bay, more flying.")
@_simulation_flags
@solver_flags
@reading_flags
def compare(
    config: Path,
    schedule: Path | None,
    other_schedule: Path | None,
    scenario: Path | None,
    runs: int,
    uncertainty: bool,
    save_runs: Path | None,
    as_json: bool,
    solver: Mapping[str, Any],
    reading: "ReadingOptions",
) -> None:
    """Set two schedules or two scenarios side by side.

    The first side is CONFIG with SCHEDULE. The second is --scenario, or CONFIG again, with OTHER_SCHEDULE. A side with
    no schedule is planned first, each within the time limit. Both then meet the same random failures, which --seed
    seeds too. The flags for reading apply to the schedules alone.
    """
    from maintplan.cli.planning.risk_tables import print_comparison
    from maintplan.risk import Sampling, Side, compare_sides

    if schedule is None and scenario is None:
        raise InputError(Fault(str(config), "there is nothing to compare with", "Give a schedule, or --scenario."))
    sampling = Sampling(runs, solver["seed"] or 0, uncertainty)
    _check_target(save_runs, config, schedule, other_schedule, scenario)
    project = open_project(config)
    projects = (project, open_project(scenario) if scenario else project)
    sides = []
    for own, source, path in zip(projects, (config, scenario), (schedule, other_schedule), strict=True):
        own.settings_with(solver)  # all bad input is refused before either search
        name = ", ".join(map(str, [source, path or "planned"] if scenario else [path or "planned"]))
        sides.append(Side(name, own, own.schedule(path, reading, warn) if path else None))
    first, second = (_planned(side.name, side.project, solver) if side.plan is None else side for side in sides)
    risk = compare_sides(first, second, sampling)
    legal = risk.summary["first"]["legal"] and risk.summary["second"]["legal"]
    _finish(risk, save_runs, print_json if as_json else print_comparison, legal=legal)


@click.command()
@click.argument("config", type=_FILE)
@click.option(
    "--from", "start", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Default: the horizon's start."
)
@_simulation_flags
@solver_flags
@reading_flags
def backtest(
    config: Path,
    start: datetime | None,
    runs: int,
    uncertainty: bool,
    save_runs: Path | None,
    as_json: bool,
    solver: Mapping[str, Any],
    reading: "ReadingOptions",
) -> None:
    """Plan the past, and compare with the work really done.

    Each component of CONFIG must be fitted from a dated log. Only the rows before the first day are fitted; the later
    ones give the real work. The saving is the model's estimate, since the plan was never flown.
    """
    from maintplan.cli.planning.risk_tables import print_backtest
    from maintplan.history import backtest as compare_with_log
    from maintplan.history import split_history
    from maintplan.risk import Sampling

    sampling = Sampling(runs, solver["seed"] or 0, uncertainty)
    _check_target(save_runs, config)
    history = split_history(config, start and start.date(), reading)
    for warning in history.project.warnings:
        warn(warning)
    for line in history.project.fits:
        note(line)
    outcome = _planned("the days after the cut", history.project, solver).outcome
    assert outcome is not None
    risk = compare_with_log(history, outcome, sampling)
    _finish(risk, save_runs, print_json if as_json else print_backtest, legal=outcome.plan is not None)


def _planned(name: str, project: "Project", solver: Mapping[str, Any]) -> "Side":
    from maintplan.risk import planned_side

    settings = project.settings_with(solver)
    note(f"Planning {project.name}, for up to {settings.time_limit:g} s.")
    with watched(settings.time_limit) as (progress, cancel):
        return planned_side(name, project, settings, progress, cancel)


def _check_target(target: Path | None, *inputs: Path | None) -> None:
    """Before the work, so that none of it is lost."""
    from maintplan.writing.atomic import check_writable

    if target is None:
        return
    if target.is_dir() or target.resolve() in (path.resolve() for path in inputs if path):
        raise InputError(Fault(str(target), "the runs cannot replace this", "Give --save-runs another name."))
    check_writable(target.parent)


def _finish(risk: "Risk", save_runs: Path | None, show: Callable[["Summary"], None], *, legal: bool) -> None:
    from maintplan.writing.atomic import write_atomically
    from maintplan.writing.table import csv_bytes

    show(risk.summary)
    if save_runs and len(risk.runs):
        write_atomically(save_runs, csv_bytes(risk.runs))
    if not legal:
        click.get_current_context().exit(NO_LEGAL_PLAN)
