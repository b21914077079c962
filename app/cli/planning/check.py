"""`maintplan check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import print_json, print_table, say
from maintplan.constraints.collector import collector_paused

if TYPE_CHECKING:
    from maintplan.output.plan.summary import Summary
    from maintplan.reading import ReadingOptions


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.argument("schedule", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@reading_flags
@collector_paused()
def check(config: Path, schedule: Path, as_json: bool, reading: "ReadingOptions") -> None:
    """Cost any schedule, and list every rule that it breaks.

    SCHEDULE is a table of date, aircraft, component, action, and optional visit, station and end_date; or a plan.xlsx
    that you have edited. The flags for reading apply to it alone.
    """
    from maintplan.cli.planning.closing import print_warnings
    from maintplan.config.load import load_project
    from maintplan.results import Check

    project = load_project(config)
    warnings = list(project.warnings)
    plan = project.schedule(schedule, reading, warnings.append)
    summary = Check(project, plan, warnings).summary
    print_warnings(summary, "--json")
    if as_json:
        print_json(summary)
    else:
        _print(summary)
    if summary["violations"]:
        click.get_current_context().exit(NO_LEGAL_PLAN)


def _print(summary: "Summary") -> None:
    from maintplan.cli.planning.closing import print_costs
    from maintplan.output.wording import counted

    if violations := summary["violations"]:
        say(f"Not legal: {counted(len(violations), 'violation')}.\n")
        print_table((), ((found["date"] or "", found["rule"], found["message"]) for found in violations), indent=2)
    else:
        say("Legal: the schedule keeps every rule.")
    print_costs(summary)
