"""`maintplan plan`."""

import os
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.planning.solving import open_project, solver_flags, watched
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import note, safe_text, say
from maintplan.models.errors import Fault, InputError

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions

# For checking the plan and writing its files.
_CLOSING_SECONDS = 1.5
_CLOSING_SECONDS_PER_ITEM = 5e-4


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@solver_flags
@click.option("--out", type=click.Path(path_type=Path), default="out", metavar="DIR", help="The folder. Default: out.")
@reading_flags
def plan(config: Path, out: Path, solver: Mapping[str, object], reading: "ReadingOptions") -> None:
    """Find the least costly legal plan, and write its files.

    CONFIG is a YAML file, or a workbook that holds the whole problem. The flags override its `solver` and `reading`
    keys. Ctrl-C stops the search and writes the best legal plan so far.
    """
    began = time.monotonic()
    cpu_before = time.process_time()
    from maintplan.cli.planning.closing import print_run
    from maintplan.output.plan.run import check_folder, write_run
    from maintplan.output.plan.summary import summarise

    project = open_project(config, reading)
    settings = project.settings_with(solver)
    _refuse_to_overwrite(config, out)
    check_folder(out, project.problem)
    for line in project.fits:
        say(safe_text(line))
    from maintplan.optimizer.solve import solve  # slow to import, and bad input should not wait for it

    spent = time.monotonic() - began
    worked = time.process_time() - cpu_before
    seconds = search_seconds(settings.time_limit, len(project.problem.items), spent, worked)
    if seconds < settings.time_limit:
        note(f"The search gets {seconds:g} s, so that the command, with its reading and writing, can end in time.")
        settings = replace(settings, time_limit=seconds)
    with watched(seconds) as (progress, cancel):
        outcome = solve(project.problem, settings, progress=progress, cancel=cancel)
        if outcome.cancelled and outcome.status == "no_solution":
            raise KeyboardInterrupt  # nothing was learnt, so earlier results stay where they are
        written = write_run(project.with_fits_noted(outcome), out, project.warnings)
    print_run(summarise(outcome))
    say(f"\nWritten to {out}: {', '.join(path.name for path in written.files)}")
    if written.earlier:
        say(f"The earlier plan is not a plan for this input. Its files are whole, in {written.earlier}.")
    if outcome.plan is None:
        click.get_current_context().exit(NO_LEGAL_PLAN)


def search_seconds(time_limit: float, items: int, spent: float, worked: float) -> float:
    """What is left for the search if the whole command is to end within 1.1 × the limit + 10 s.

    Reading took `spent` seconds, `worked` of them on a core: a busy machine will slow the closing as much.
    The search keeps half the limit whatever happens, since a late plan is of more use than none.
    """
    slowdown = max(1.0, spent / max(worked, 1.0))
    left = 1.1 * time_limit + 10 - spent - slowdown * (_CLOSING_SECONDS + _CLOSING_SECONDS_PER_ITEM * items)
    return min(time_limit, max(round(left, 1), time_limit / 2))


def _refuse_to_overwrite(config: Path, out: Path) -> None:
    workbook = out / "plan.xlsx"
    if os.path.exists(workbook) and workbook.samefile(config):
        raise InputError(Fault(str(config), "the results would replace this file", "Choose another folder with --out."))
