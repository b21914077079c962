"""`maintplan simulate`, `compare` and `backtest`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.faults import faults_as_flags
from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.planning.solving import open_project, solver_flags, watched
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import note, print_json, warn
from maintplan.models.errors import Fault, InputError

if TYPE_CHECKING:
    from maintplan.config.project import Project
    from maintplan.output.plan.summary import Summary
    from maintplan.reading import ReadingOptions
    from maintplan.risk import RiskFigures, Sampling, Side

_FILE = click.Path(path_type=Path)
_RUNS = 10_000
_SAMPLING_FLAGS = {
    "runs": click.option("--runs", type=int, default=_RUNS, metavar="N", help="The number of runs. Default: 10000."),
    "uncertainty": click.option(
        "--uncertainty", is_flag=True, help="Draw the fitted parameters too, from their uncertainty."
    ),
    "flying_spread": click.option(
        "--flying-spread",
        type=float,
        metavar="FRACTION",
        help="Draw each aircraft's flying with this standard deviation, such as 0.02, for the chance of an overflight.",
    ),
    "flying_correlation": click.option(
        "--flying-correlation",
        type=float,
        metavar="FRACTION",
        help="The correlation between two aircraft's flying, from 0 to 1. Default: 0.5.",
    ),
    "length_spread": click.option(
        "--length-spread",
        type=float,
        metavar="FRACTION",
        help="Draw each visit's length with this standard deviation, such as 0.1, for the chance of a clash of slots.",
    ),
}
_OUTPUT_FLAGS = (
    click.option("--save-runs", type=_FILE, metavar="FILE", help="Write each run's figures to a CSV or .xlsx file."),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
)


def _simulation_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets those on what is drawn as one `drawn` mapping."""

    @wraps(command)
    def with_drawn(*arguments: Any, **flags: Any) -> Any:
        given = {key: flags.pop(key) for key in _SAMPLING_FLAGS}
        return command(*arguments, drawn={key: value for key, value in given.items() if value is not None}, **flags)

    for flag in reversed([*_SAMPLING_FLAGS.values(), *_OUTPUT_FLAGS]):
        with_drawn = flag(with_drawn)
    return with_drawn


@click.command()
@click.argument("config", type=_FILE)
@click.argument("schedule", type=_FILE)
@click.option("--seed", type=int, default=0, metavar="N", help="Seeds all that is drawn. Default: 0.")
@_simulation_flags
@reading_flags
def simulate(
    config: Path,
    schedule: Path,
    seed: int,
    drawn: Mapping[str, Any],
    save_runs: Path | None,
    as_json: bool,
    reading: "ReadingOptions",
) -> None:
    """Simulate a schedule under random failures, to see its risk.

    Gives the spread of cost, downtime, availability and spares demand. It can draw the flying and the visits' lengths
    too, and then gives the chance of an overflight or a clash of slots. The flags for reading apply to SCHEDULE alone.
    """
    from maintplan.cli.planning.risk_tables import print_simulation
    from maintplan.risk import simulate_schedule

    sampling = _sampling(drawn, seed)
    side = _side("schedule", open_project(config), schedule, reading)
    assert side.plan is not None
    _check_target(save_runs)
    risk = simulate_schedule(side.project, side.plan, sampling, side.warnings)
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
    drawn: Mapping[str, Any],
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
    from maintplan.risk import compare_sides

    if schedule is None and scenario is None:
        raise InputError(Fault(str(config), "there is nothing to compare with", "Give a schedule, or --scenario."))
    sampling = _sampling(drawn, solver["seed"] or 0)
    project = open_project(config)
    projects = (project, open_project(scenario) if scenario else project)
    sides = []
    for own, source, path in zip(projects, (config, scenario), (schedule, other_schedule), strict=True):
        own.settings_with(solver)  # all bad input is refused before either search
        name = ", ".join(map(str, [source, path or "planned"] if scenario else [path or "planned"]))
        sides.append(_side(name, own, path, reading))
    _check_target(save_runs)
    first, second = (_planned(side, solver) if side.plan is None else side for side in sides)
    risk = compare_sides(first, second, sampling)
    legal = risk.summary["first"]["legal"] and risk.summary["second"]["legal"]
    _finish(risk, save_runs, print_json if as_json else print_comparison, legal=legal)


@click.command()
@click.argument("config", type=_FILE)
@click.option(
    "--from", "start", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Default: the horizon's start."
)
@click.option("--closed-loop", is_flag=True, help="Replay the recorded lives even where the logs have dates.")
@_simulation_flags
@solver_flags
@reading_flags
def backtest(
    config: Path,
    start: datetime | None,
    closed_loop: bool,
    drawn: Mapping[str, Any],
    save_runs: Path | None,
    as_json: bool,
    solver: Mapping[str, Any],
    reading: "ReadingOptions",
) -> None:
    """Test the planner on the past.

    With dated logs, only the rows before the first day are fitted, and the later ones give the real work. The saving
    is the model's estimate, since the plan was never carried out.

    With readings, lives or a log of ages, the loop is closed: held-out lives are flown again, planned anew before
    each period, and fail when their records say so. That saving is measured. The time limit is that of each plan,
    and --save-runs writes a row for each life.
    """
    from maintplan.cli.planning.risk_tables import print_backtest
    from maintplan.history import backtest as compare_with_log
    from maintplan.history import split_history, to_replay

    if (closed_loop or not start) and (project := to_replay(config, reading, closed_loop=closed_loop)):
        from maintplan.cli.planning.replay_text import print_replay
        from maintplan.replay.backtest import replay

        if start or any(value not in (False, _RUNS) for value in drawn.values()):
            message = "a replay flies each recorded life once, so it takes no --from, and no flag on what is drawn"
            raise InputError(Fault(str(config), message, "Remove them."))
        _check_target(save_runs)
        for warning in project.warnings:
            warn(warning)
        _finish(replay(project, solver, note), save_runs, print_json if as_json else print_replay, legal=True)
        return
    sampling = _sampling(drawn, solver["seed"] or 0)
    history = split_history(config, start.date() if start else None, reading)
    _check_target(save_runs)
    for warning in history.project.warnings:
        warn(warning)
    for line in history.project.fits:
        note(line)
    outcome = _planned(_side("planned", history.project, None, reading), solver).outcome
    assert outcome is not None
    risk = compare_with_log(history, outcome, sampling)
    _finish(risk, save_runs, print_json if as_json else print_backtest, legal=outcome.plan is not None)


def _sampling(drawn: Mapping[str, Any], seed: int) -> "Sampling":
    from maintplan.risk import Sampling

    if "flying_correlation" in drawn and not drawn.get("flying_spread"):
        message = "it has no effect unless the flying is drawn"
        raise InputError(Fault("--flying-correlation", message, "Give --flying-spread too."))
    with faults_as_flags():
        return Sampling(seed=seed, **drawn)


def _side(name: str, project: "Project", schedule: Path | None, reading: "ReadingOptions") -> "Side":
    """Read a side's schedule, if it has one, and print the warnings about it."""
    from maintplan.risk import Side

    warnings: list[str] = []
    plan = project.schedule(schedule, reading, warnings.append) if schedule else None
    for warning in warnings:
        warn(warning)
    return Side(name, project, plan, warnings=warnings)


def _planned(side: "Side", solver: Mapping[str, Any]) -> "Side":
    from maintplan.optimizer.solve import solve

    settings = side.project.settings_with(solver)
    note(f"Planning {side.project.name}, for up to {settings.time_limit:g} s.")
    with watched(settings.time_limit) as (progress, cancel):
        outcome = solve(side.project.problem, settings, progress=progress, cancel=cancel)
    return replace(side, plan=outcome.plan, outcome=outcome)


def _check_target(target: Path | None) -> None:
    """After every input has been read, so that none can be replaced, and before the work, so that none is lost."""
    from maintplan.writing.atomic import check_writable

    if target is not None:
        check_writable(target.parent, names=[target.name])


def _finish(risk: "RiskFigures", save_runs: Path | None, show: Callable[["Summary"], None], *, legal: bool) -> None:
    from maintplan.writing.atomic import write_atomically
    from maintplan.writing.table import csv_bytes
    from maintplan.writing.xlsx import Sheet, workbook_bytes

    show(risk.summary)
    if save_runs and len(risk.runs):
        is_workbook = save_runs.suffix.lower() == ".xlsx"
        write_atomically(save_runs, workbook_bytes([Sheet("Runs", risk.runs)]) if is_workbook else csv_bytes(risk.runs))
    if not legal:
        click.get_current_context().exit(NO_LEGAL_PLAN)
