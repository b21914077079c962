"""`maintplan plan`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.solving import open_project, solver_flags, watched
from maintplan.cli.terminal import note, say
from maintplan.models.errors import Fault, InputError

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@solver_flags
@click.option("--out", type=click.Path(path_type=Path), default="out", metavar="DIR", help="The folder. Default: out.")
@reading_flags
def plan(config: Path, out: Path, solver: Mapping[str, object], reading: "ReadingOptions") -> None:
    """Find the least costly legal plan, and write it with its report.

    CONFIG is a YAML file, or a workbook that holds the whole problem. The flags override its `solver` and `reading`
    keys. Ctrl-C stops the search and writes the best legal plan so far.
    """
    from maintplan.cli.closing import print_run
    from maintplan.output.run import check_folder, write_run
    from maintplan.output.summary import summarise

    project = open_project(config, reading)
    settings = project.settings_with(solver)
    _refuse_to_overwrite(config, out)
    check_folder(out, project.problem)
    for line in project.fits:
        note(line)
    with watched(settings.time_limit) as (progress, cancel):
        from maintplan.optimizer.solve import solve  # slow to import, and bad input should not wait for it

        outcome = solve(project.problem, settings, progress=progress, cancel=cancel)
        if outcome.cancelled and outcome.status == "no_solution":
            raise KeyboardInterrupt  # nothing was learnt, so earlier results stay where they are
        written = write_run(outcome, out, project.warnings)
    print_run(summarise(outcome))
    say(f"\nWritten to {out}: {', '.join(path.name for path in written.files)}")
    if written.earlier:
        say(f"The earlier plan is not a plan for this input. Its files are whole, in {written.earlier}.")
    if outcome.plan is None:
        click.get_current_context().exit(NO_LEGAL_PLAN)


def _refuse_to_overwrite(config: Path, out: Path) -> None:
    workbook = out / "plan.xlsx"
    if os.path.exists(workbook) and workbook.samefile(config):
        raise InputError(Fault(str(config), "the results would replace this file", "Choose another folder with --out."))
