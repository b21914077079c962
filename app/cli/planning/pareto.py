"""`maintplan pareto`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.faults import faults_as_flags
from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.planning.solving import open_project, watched
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import print_table, say

if TYPE_CHECKING:
    from maintplan.optimizer.analysis.front import Against
    from maintplan.reading import ReadingOptions


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.option("--against", type=click.Choice(["downtime", "failures"]), default="downtime", help="Default: downtime.")
@click.option("--points", type=click.IntRange(2, 999), default=100, metavar="N", help="At most. Default: 100.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For the whole front. Default: the config's.")
@click.option("--seed", type=int, metavar="N", help="Seeds the search. Default: the config's.")
@click.option("--workers", type=int, metavar="N", help="The cores to use. Default: the config's.")
@click.option("--generations", type=int, metavar="N", help="Stop after N generations, so that the run repeats exactly.")
@click.option("--out", type=click.Path(path_type=Path), default="out", metavar="DIR", help="The folder. Default: out.")
@reading_flags
def pareto(
    config: Path, against: "Against", points: int, out: Path, reading: "ReadingOptions", **solver: float | None
) -> None:
    """Trade cost against downtime or expected failures.

    Writes a chart, a table and a legal schedule for each point. Ctrl-C writes the front so far.
    """
    from maintplan.output.plan.front import front_file_names, front_table, write_front
    from maintplan.output.wording import counted, input_findings, label
    from maintplan.writing.atomic import check_writable
    from maintplan.writing.text import safe_text

    project = open_project(config, reading)
    with faults_as_flags():
        settings = project.settings_with(solver)
    check_writable(out, names=front_file_names(out))
    with watched(settings.time_limit) as (progress, cancel):
        from maintplan.optimizer.analysis.pareto import trade_off

        front = trade_off(project.problem, against, settings, points=points, progress=progress, cancel=cancel)
        if not front.points and front.cancelled:
            raise KeyboardInterrupt
        if not front.points:
            say("No legal plan was found, and nothing was written. `maintplan plan` tells why.")
            click.get_current_context().exit(NO_LEGAL_PLAN)
        write_front(front, out, project.warnings)
    for line in input_findings(project.problem, warnings=()):
        say(safe_text(line))
    table = front_table(front)
    say(f"{counted(len(table), 'plan')} on the front of cost against {against}, after {front.seconds:.1f} s.\n")
    print_table([label(name) for name in table.columns], table.rows(), indent=2)
    say(f"\nWritten to {out}: pareto.html, pareto.csv, and each point's schedule from pareto-001.csv on.")
