"""`maintplan plan`."""

import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.planning.solving import open_project, solver_flags, watched
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import note, say

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions

# For checking the plan and writing its files.
_CLOSING_SECONDS = 1.5
_CLOSING_SECONDS_PER_COMPONENT = 5e-4
_CLOSING_SECONDS_PER_TASK = 5e-5


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@solver_flags
@click.option("--out", type=click.Path(path_type=Path), default="out", metavar="DIR", help="The folder. Default: out.")
@click.option(
    "--what-if",
    "what_if_seconds",
    type=click.FloatRange(min=0, min_open=True, max=1e9),
    metavar="SECONDS",
    help="Spend this much more time on short replans, to show what each step of flying margin costs, what one more"
    " unit of a full resource saves, and what each station is worth.",
)
@reading_flags
def plan(
    config: Path, out: Path, what_if_seconds: float | None, solver: Mapping[str, object], reading: "ReadingOptions"
) -> None:
    """Find the least costly legal plan, and write its files.

    CONFIG is a YAML file, or a workbook that holds the whole problem. The flags override its `solver` and `reading`
    keys. Ctrl-C stops the search and writes the best legal plan so far.
    """
    began = time.monotonic()
    cpu_before = time.process_time()
    from maintplan.cli.planning.closing import print_run
    from maintplan.output.plan.run import check_folder, write_run

    project = open_project(config, reading)
    settings = project.settings_with(solver)
    _keep_last_plan(config, out)
    check_folder(out, project.problem)
    from maintplan.optimizer.solve import solve  # slow to import, and bad input should not wait for it

    spent = time.monotonic() - began
    worked = time.process_time() - cpu_before
    tasks = sum(item.is_task for item in project.problem.items)
    components = len(project.problem.items) - tasks
    seconds = search_seconds(settings.time_limit, components=components, tasks=tasks, spent=spent, worked=worked)
    if seconds < settings.time_limit:
        note(f"The search gets {seconds:g} s, so that the command, with its reading and writing, can end in time.")
        settings = replace(settings, time_limit=seconds)
    with watched(seconds) as (progress, cancel):
        outcome = solve(project.problem, settings, progress=progress, cancel=cancel)
        if outcome.cancelled and outcome.status == "no_solution":
            raise KeyboardInterrupt  # nothing was learnt, so earlier results stay where they are
        replans = None
        if what_if_seconds and outcome.plan is not None:
            from maintplan.optimizer.analysis.what_if import what_if

            note(f"Replanning for {what_if_seconds:g} s, with more flying, more slots and fewer stations.")
            replans = what_if(outcome, what_if_seconds, cancel=cancel)
        written = write_run(project.with_fits_noted(outcome), out, project.warnings, replans)
    print_run(written.summary)
    say(f"\nWritten to {out}: {', '.join(path.name for path in written.files)}")
    if written.earlier:
        say(f"The earlier plan is not a plan for this input. Its files are whole, in {written.earlier}.")
    if outcome.plan is None:
        click.get_current_context().exit(NO_LEGAL_PLAN)


def search_seconds(time_limit: float, *, components: int, tasks: int = 0, spent: float, worked: float) -> float:
    """What is left for the search if the whole command is to end within 1.1 × the limit + 10 s.

    Args:
        time_limit: The limit that the user set.
        components: The number of items that are components.
        tasks: The number of items that are tasks.
        spent: The seconds that reading took.
        worked: How many of those were spent on a core. A busy machine will slow the closing as much.

    Returns:
        At most the limit, and at least half of it, since a late plan is of more use than none.
    """
    slowdown = max(1.0, spent / max(worked, 1.0))
    closing = _CLOSING_SECONDS + _CLOSING_SECONDS_PER_COMPONENT * components + _CLOSING_SECONDS_PER_TASK * tasks
    left = 1.1 * time_limit + 10 - spent - slowdown * closing
    return min(time_limit, max(round(left, 1), time_limit / 2))


def _keep_last_plan(config: Path, out: Path) -> None:
    """A replan may read the last plan from the folder that it writes to. That input is then copied first."""
    from maintplan.writing.atomic import keep_copy
    from maintplan.writing.inputs import is_input, is_same_file

    holds_a_run = (out / "summary.json").exists()
    for path in (out / "schedule.csv", out / "plan.xlsx"):
        if holds_a_run and is_input(path) and not is_same_file(path, config):
            note(f"{path} is an input and will be replaced. It is kept as {keep_copy(path)}.")
