"""`maintplan benchmark`."""

import signal
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.planning.solving import open_project
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import note, print_table, say
from maintplan.models.errors import Fault, InputError, SolverError
from maintplan.writing.text import format_number, safe_text

if TYPE_CHECKING:
    from maintplan.benchmarking.runs import PlannedRun, Run
    from maintplan.benchmarking.trials import Choices
    from maintplan.config.project import Project
    from maintplan.reading import ReadingOptions

_METHODS = ("auto", "ga", "milp", "due-date", "plain-ga")
_RESULT_BYTES = 6_000_000  # mostly the charting library


@click.command()
@click.argument("configs", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice(_METHODS),
    help="Repeatable. Default: auto, ga, milp and due-date.",
)
@click.option(
    "--time-limit", "limits", multiple=True, type=float, metavar="SECONDS", help="Repeatable. Default: the config's."
)
@click.option("--seeds", "count", type=click.IntRange(1, 1000), metavar="N", help="Use seeds 0 to N - 1. Default: 3.")
@click.option("--seed", "seeds", multiple=True, type=int, metavar="N", help="Use this seed instead. Repeatable.")
@click.option("--workers", type=int, metavar="N", help="The cores for each run. Default: the config's.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler whose workers make the runs.")
@click.option("--out", type=click.Path(path_type=Path), default="out", metavar="DIR", help="The folder. Default: out.")
@reading_flags
def benchmark(
    configs: Sequence[Path],
    methods: Sequence[str],
    limits: Sequence[float],
    count: int | None,
    seeds: Sequence[int],
    workers: int | None,
    scheduler: str | None,
    out: Path,
    reading: "ReadingOptions",
) -> None:
    """Compare the methods on your own configs.

    Each config is solved by each method, with each time limit and seed, in a process of its own. The checker costs
    every plan. Ctrl-C writes the runs that have ended.
    """
    from maintplan.benchmarking.files import FILE_NAMES
    from maintplan.benchmarking.runs import run_trials
    from maintplan.benchmarking.trials import DEFAULT_METHODS, DEFAULT_SEEDS, findings_of, in_order_of, scheduler_of
    from maintplan.output.wording import input_findings
    from maintplan.writing.atomic import check_writable

    if count and seeds:
        raise InputError(Fault("--seeds", "it cannot be used with --seed", "Give one of the two."))
    choices: Choices = {
        "method": methods or DEFAULT_METHODS,
        "time_limit": [*limits] or [None],
        "seed": seeds or (range(count) if count else DEFAULT_SEEDS),
        "workers": [workers],
        "scheduler": [scheduler],
    }
    projects, trials = _prepare(configs, reading, choices)
    check_writable(out, _RESULT_BYTES, names=FILE_NAMES)
    for project in projects.values():
        for line in input_findings(project.problem, warnings=()):
            say(safe_text(line))
    seconds = sum(trial.settings.time_limit for trial in trials)
    note(f"Runs to make: {len(trials)}, with {format_number(seconds)} s of time limits in all.")
    runs: list[Run] = []
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # so that no run outlives a terminated benchmark
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        try:
            with closing(run_trials(trials, scheduler_of(trials))) as results:
                for run in results:
                    runs.append(run)
                    note(safe_text(f"[{len(runs)}/{len(trials)}] {_result_line(run)}"))
        finally:
            if runs:
                _write_and_print(in_order_of(trials, runs), len(trials), findings_of(projects), out)
    _exit_for(runs)


def _prepare(
    configs: Sequence[Path], reading: "ReadingOptions", choices: "Choices"
) -> tuple[dict[str, "Project"], list["PlannedRun"]]:
    """Every config and setting is checked before the first run, and all faults are told together."""
    from maintplan.benchmarking.trials import list_trials

    projects = {}
    faults: list[Fault] = []
    for config in dict.fromkeys(configs):
        try:
            projects[str(config)] = open_project(config, reading)
        except InputError as error:
            faults.extend(error.faults)
    try:
        trials = list_trials(projects, choices)
    except InputError as error:
        raise InputError(*faults, *error.faults) from None
    if faults:
        raise InputError(*faults)
    return projects, trials


def _result_line(run: "Run") -> str:
    result = run.status if run.objective is None else f"{format_number(run.objective)}, {run.status}"
    reason = f" ({run.note})" if run.note and run.objective is None else ""
    return f"{run.config}, {run.method}, {run.time_limit:g} s, seed {run.seed}: {result}{reason}"


def _write_and_print(runs: Sequence["Run"], planned: int, findings: Sequence[str], out: Path) -> None:
    from maintplan.benchmarking.files import benchmark_files, table_for
    from maintplan.benchmarking.standings import marks_of, standings
    from maintplan.output.wording import percent
    from maintplan.writing.atomic import write_set

    lines = standings(runs)
    for config in dict.fromkeys(run.config for run in runs):
        best, bound = map(format_number, marks_of(runs, config))
        table = table_for(config, lines)
        say(f"\n{safe_text(config)}: best plan {best}, best lower bound {bound}")
        columns: list[Sequence[Any]] = list(table.columns.values())
        for place, name in enumerate(table.columns):
            if name in table.shares:
                columns[place] = [percent(share) for share in columns[place]]
        print_table(list(table.columns), zip(*columns, strict=True), indent=2)
    files = benchmark_files(runs, planned, findings)
    write_set(out, files, rescue=True)
    say(f"\nGaps and times are medians over the seeds.\nWritten to {out}: {', '.join(files)}")


def _exit_for(runs: Sequence["Run"]) -> None:
    from maintplan.benchmarking.standings import contradictions

    troubles = [_result_line(run) for run in runs if run.went_wrong] + contradictions(runs)
    if troubles:
        raise SolverError("not every run was sound.\n" + "\n".join(map(safe_text, troubles)))
    if all(run.objective is None for run in runs):
        click.get_current_context().exit(NO_LEGAL_PLAN)
