"""`maintplan study`."""

import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.group import NO_LEGAL_PLAN
from maintplan.cli.planning.solving import solver_flags, watched
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.studies.fit_flags import json_flag
from maintplan.cli.terminal import note, print_json, say, warn

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions
    from maintplan.study.findings import Study

_REPORT = "study.html"
_FIGURES = "study.json"


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "start",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DATE",
    help="Plan from this day to the log's end. Default: the config's horizon.",
)
@click.option("--runs", type=int, default=4000, metavar="N", help="The simulated runs. Default: 4000.")
@solver_flags
@click.option("--out", type=click.Path(path_type=Path), default="out", metavar="DIR", help="The folder. Default: out.")
@json_flag
@reading_flags
def study(
    config: Path,
    start: datetime | None,
    runs: int,
    out: Path,
    as_json: bool,
    solver: Mapping[str, Any],
    reading: "ReadingOptions",
) -> None:
    """Go from a failure log to a plan, and set it beside the work flown.

    Each component of CONFIG must be fitted from a dated log that also holds its work. The rows before the first day
    are prepared and fitted. The days after it are planned, by the genetic algorithm unless another method is named,
    and the plan's gap is proven. study.html tells the story, and the plan's own files are written beside it.
    """
    from maintplan.history import split_history
    from maintplan.output.plan.run import check_folder, write_run
    from maintplan.risk import Sampling
    from maintplan.study.findings import study_of
    from maintplan.study.report import study_report
    from maintplan.writing.atomic import check_writable, write_set

    Sampling(runs=runs)  # a bad number is refused before the search, not after it
    history = split_history(config, start.date() if start else None, reading)
    project = history.project
    defaults = {"bound": True, "method": "ga" if project.settings.method == "auto" else None}
    settings = project.settings_with(defaults | {key: value for key, value in solver.items() if value is not None})
    check_folder(out, project.problem)
    check_writable(out, names=[_REPORT, _FIGURES])
    for warning in project.warnings:
        warn(warning)
    from maintplan.optimizer.solve import solve  # slow to import, and bad input should not wait for it

    with watched(settings.time_limit) as (progress, cancel):
        outcome = solve(project.problem, settings, progress=progress, cancel=cancel)
    if outcome.cancelled and outcome.plan is None:
        raise KeyboardInterrupt  # nothing was learnt, so earlier results stay where they are
    written = write_run(project.with_fits_noted(outcome), out, project.warnings, study=_REPORT)
    if outcome.plan is None:
        from maintplan.cli.planning.closing import print_run

        write_set(out, {}, stale=[_REPORT, _FIGURES], keep_in=written.earlier)
        if as_json:
            print_json(written.summary)
        else:
            print_run(written.summary)
        click.get_current_context().exit(NO_LEGAL_PLAN)
    found = study_of(history, outcome, runs=runs, seed=settings.seed)
    figures = found.to_dict()
    write_set(out, {_REPORT: study_report(found), _FIGURES: json.dumps(figures, indent=2) + "\n"}, rescue=True)
    if as_json:
        print_json(figures)
    else:
        _print_study(found, project.fits)
    note(
        f"\nOpen {out / _REPORT}. The plan's own files are beside it: {', '.join(each.name for each in written.files)}"
    )


def _print_study(found: "Study", fits: tuple[str, ...]) -> None:
    from maintplan.cli.studies.study_text import show
    from maintplan.writing.text import safe_text

    for line in fits:
        say(safe_text(line))
    show("", found.side_by_side())
    show("The usage for each action, by conditions", found.interval_table())
    say()
    for sentence in found.sentences():
        say(safe_text(sentence))
