"""`maintplan check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.solving import open_project
from maintplan.cli.terminal import print_json, print_table, say, warn

if TYPE_CHECKING:
    from maintplan.output.summary import Summary
    from maintplan.reading import ReadingOptions

_COLUMNS = ("date", "aircraft", "component", "rule", "amount", "unit", "message")


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.argument("schedule", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@reading_flags
def check(config: Path, schedule: Path, as_json: bool, reading: "ReadingOptions") -> None:
    """Cost any schedule, and list every rule that it breaks.

    SCHEDULE is a table of date, aircraft, component, action and optional visit, or a plan.xlsx that you have edited.
    The flags for reading apply to it alone.
    """
    from maintplan.constraints.checker import check as assess
    from maintplan.output.summary import FORMAT_VERSION, summarise_assessment

    project = open_project(config)
    summary = summarise_assessment(assess(project.problem, project.schedule(schedule, reading, warn)))
    if as_json:
        print_json({"version": FORMAT_VERSION, "legal": not summary["violations"], **summary})
    else:
        _print(summary)
    if summary["violations"]:
        click.get_current_context().exit(NO_LEGAL_PLAN)


def _print(summary: "Summary") -> None:
    from maintplan.cli.closing import print_costs, print_warnings
    from maintplan.output.wording import counted

    print_warnings(summary, "--json")
    if violations := summary["violations"]:
        say(f"Not legal: {counted(len(violations), 'violation')}.\n")
        rows = ([violation[key] or "" for key in _COLUMNS] for violation in violations)
        print_table([key.capitalize() for key in _COLUMNS], rows, indent=2)
    else:
        say("Legal: the schedule keeps every rule.")
    print_costs(summary)
