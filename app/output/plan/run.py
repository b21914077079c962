"""Write all the files of one run."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from maintplan.constraints.problem import Problem
from maintplan.models.errors import SolverError
from maintplan.optimizer.runtime.result import Outcome
from maintplan.writing.atomic import check_writable, write_set

_PLAN_FILES = ("schedule.csv", "changes.csv", "plan.xlsx", "visits.ics")
_REPORT_BYTES = 6_000_000  # mostly the charting library
_BYTES_PER_ITEM = 2_000


@dataclass(frozen=True)
class Written:
    files: tuple[Path, ...]
    earlier: Path | None = None  # where an earlier plan's files were moved, if this run has no plan


def check_folder(folder: Path, problem: Problem) -> None:
    """Raise InputError now, before the search, if the results could not be written."""
    check_writable(folder, _REPORT_BYTES + _BYTES_PER_ITEM * len(problem.items))


def write_run(outcome: Outcome, folder: Path, warnings: Sequence[str] = ()) -> Written:
    """Replace the folder's results with this run's, all or none. `warnings` are those from reading the input."""
    files = run_files(outcome, warnings)
    displaces_a_plan = outcome.assessment is None and any((folder / name).exists() for name in _PLAN_FILES)
    earlier = _unused_name(folder) if displaces_a_plan else None
    write_set(folder, files, stale=_PLAN_FILES, keep_in=earlier)
    return Written(tuple(folder / name for name in files), earlier)


def run_files(outcome: Outcome, warnings: Sequence[str] = ()) -> dict[str, bytes | str]:
    """Each file's content by its name, with `summary.json` last."""
    # Imported here, so that `check_folder` does not delay the search.
    from maintplan.output.plan.ical import visits_calendar
    from maintplan.output.plan.report import plan_report
    from maintplan.output.plan.summary import summarise
    from maintplan.output.plan.tables import changes_table, schedule_table
    from maintplan.output.plan.workbook import plan_workbook
    from maintplan.writing.table import csv_bytes

    problem = outcome.problem
    assessment = outcome.assessment
    if assessment and not assessment.legal:
        raise SolverError(f"the plan breaks a rule, and was not written: {assessment.violations[0].message}")
    summary = summarise(outcome, warnings)
    files: dict[str, bytes | str] = {}
    if assessment:
        schedule = schedule_table(problem, assessment)
        files["schedule.csv"] = csv_bytes(schedule)
        if problem.replan:
            files["changes.csv"] = csv_bytes(changes_table(problem, assessment))
        files["plan.xlsx"] = plan_workbook(problem, assessment, summary, schedule)
        files["visits.ics"] = visits_calendar(problem, assessment)
    files["report.html"] = plan_report(outcome, summary)
    files["summary.json"] = json.dumps(summary, indent=2, allow_nan=False) + "\n"
    return files


def _unused_name(folder: Path) -> Path:
    stem = f"earlier-{datetime.now():%Y%m%d-%H%M%S}"
    names = (folder / (stem if number == 1 else f"{stem}-{number}") for number in count(1))
    return next(name for name in names if not name.exists())
