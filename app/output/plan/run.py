"""Write all the files of one run."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem import Problem
from maintplan.models.errors import SolverError
from maintplan.optimizer.analysis.what_if import WhatIf
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.plan import accounting, management, tables
from maintplan.output.plan.due_list import due_table
from maintplan.output.plan.summary import Summary, summarise
from maintplan.writing.atomic import check_writable, unused_name, write_set
from maintplan.writing.table import OutputTable, csv_bytes

# The sheets of the workbook that are CSV files too: for every problem, and for a maintenance programme.
_CSV_OF_SHEET = {"Schedule": "schedule.csv", "Changes": "changes.csv"}
_PROGRAMME_CSV_OF_SHEET = {
    "Visits": "planned_visits.csv",
    "Work packages": "work_packages.csv",
    "Due list": "due_list.csv",
    "Yield": "task_yield.csv",
    "By month": "plan_by_month.csv",
    "Left out": "tasks_left_out.csv",
}
_PLAN_FILES = (*_CSV_OF_SHEET.values(), "plan.xlsx", "visits.ics")
_RUN_FILES = ("report.html", "summary.json")  # written with or without a plan

_REPORT_BYTES = 6_000_000  # mostly the charting library
_BYTES_PER_ITEM = 2_000


@dataclass(frozen=True)
class Written:
    """What a run left on disk."""

    files: tuple[Path, ...]
    summary: Summary
    earlier: Path | None = None  # where an earlier plan's files were moved, if this run has no plan


def run_file_names(folder: Path, problem: Problem) -> tuple[str, ...]:
    """The name of every file in the folder that a run of this problem may write, replace or remove."""
    # A planner's own due_list.csv is not removed as stale, unless it lies among a programme's results.
    has_programme_files = (folder / _PROGRAMME_CSV_OF_SHEET["Work packages"]).exists()
    if problem.is_programme or problem.left_out or has_programme_files:
        return (*_PLAN_FILES, *_PROGRAMME_CSV_OF_SHEET.values(), *_RUN_FILES)
    return (*_PLAN_FILES, *_RUN_FILES)


def check_folder(folder: Path, problem: Problem) -> None:
    """Try the folder before the search, so that no search is lost.

    Args:
        folder: Where the results will go. It is created.
        problem: The problem to be planned, which sets the room that is needed.

    Raises:
        InputError: If the results could not be written there, or would replace an input or a file that is open.
    """
    needed_bytes = _REPORT_BYTES + _BYTES_PER_ITEM * len(problem.items)
    check_writable(folder, needed_bytes, names=run_file_names(folder, problem))


@collector_paused()
def write_run(
    outcome: Outcome, folder: Path, warnings: Sequence[str] = (), what_if: WhatIf | None = None, study: str = ""
) -> Written:
    """Replace the folder's results with this run's, all or none.

    Args:
        outcome: The solver's answer. Without a plan, an earlier plan's files are moved to a folder of their own.
        folder: Where the results go.
        warnings: The warnings from reading the input.
        what_if: The results of short replans, if any were made.
        study: The name of a study's page in the same folder, for the report to link to.

    Returns:
        The files that were written, and the run's summary.

    Raises:
        InputError: If a file cannot be written.
        SolverError: If the plan breaks a rule.
    """
    summary = summarise(outcome, warnings, what_if)
    files = _files(outcome, summary, study)
    plan_files = [name for name in run_file_names(folder, outcome.problem) if name not in _RUN_FILES]
    displaces_a_plan = outcome.assessment is None and any((folder / name).exists() for name in plan_files)
    earlier = unused_name(folder, "earlier") if displaces_a_plan else None
    write_set(folder, files, stale=plan_files, keep_in=earlier, rescue=True)
    return Written(files=tuple(folder / name for name in files), summary=summary, earlier=earlier)


@collector_paused()
def run_files(outcome: Outcome, warnings: Sequence[str] = (), what_if: WhatIf | None = None) -> dict[str, bytes | str]:
    """Make a run's files in memory.

    Args:
        outcome: The solver's answer, with or without a plan.
        warnings: The warnings from reading the input.
        what_if: The results of short replans, if any were made.

    Returns:
        Each file's content by its name, with `summary.json` last.

    Raises:
        SolverError: If the plan breaks a rule.
    """
    return _files(outcome, summarise(outcome, warnings, what_if))


def _files(outcome: Outcome, summary: Summary, study: str = "") -> dict[str, bytes | str]:
    # Imported here, so that `check_folder` does not delay the search.
    from maintplan.output.plan.ical import visits_calendar
    from maintplan.output.plan.report import plan_report
    from maintplan.output.plan.workbook import plan_workbook

    problem = outcome.problem
    assessment = outcome.assessment
    figures = json.dumps(summary, indent=2, allow_nan=False) + "\n"
    if assessment is None:
        return {"report.html": plan_report(outcome, summary), "summary.json": figures}
    if not assessment.legal:
        raise SolverError(f"the plan breaks a rule, and was not written: {assessment.violations[0].message}")
    sheets = _sheets(problem, assessment)
    csv_names = _CSV_OF_SHEET | (_PROGRAMME_CSV_OF_SHEET if problem.is_programme or problem.left_out else {})
    # Most of the workbook's time goes into compressing it, which can run on another core.
    with ThreadPoolExecutor(1) as beside:
        workbook = beside.submit(plan_workbook, summary, sheets)
        files = {csv_names[name]: csv_bytes(table) for name, table in sheets.items() if name in csv_names}
        calendar = visits_calendar(problem, assessment)
        report = plan_report(outcome, summary, study)
    files["plan.xlsx"] = workbook.result()
    if calendar:
        files["visits.ics"] = calendar
    return {**files, "report.html": report, "summary.json": figures}


def _sheets(problem: Problem, assessment: Assessment) -> dict[str, OutputTable]:
    sheets = {
        "Schedule": tables.schedule_table(problem, assessment),
        "Visits": tables.visits_table(problem, assessment),
        "Work packages": tables.packages_table(problem, assessment),
        "Due list": due_table(problem, assessment),
        "Resource load": tables.load_table(problem, assessment),
        "Spares demand": tables.spares_table(problem, assessment),
    }
    sheets["By month"] = management.months_table(problem, assessment)
    for name, make in (("Budgets", management.budgets_table), ("Leases", management.leases_table)):
        if len(table := make(problem, assessment)):
            sheets[name] = table
    if problem.is_programme:
        sheets["Yield"] = tables.yield_table(problem, assessment)
    if assessment.extensions:
        sheets["Extensions"] = accounting.extensions_table(problem, assessment)
    if len(closed := accounting.closed_table(problem)):
        sheets["Closed"] = closed
    if problem.left_out:
        sheets["Left out"] = tables.left_out_table(problem)
    if problem.replan:
        sheets["Changes"] = tables.changes_table(problem, assessment)
    return sheets
