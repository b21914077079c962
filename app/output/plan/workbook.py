"""`plan.xlsx`: the plan as the planning office and the hangar use it."""

from collections.abc import Iterator
from datetime import date

from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.output.plan import tables
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import label, verdict
from maintplan.writing.table import Cell, OutputTable
from maintplan.writing.xlsx import Sheet, workbook_bytes


def plan_workbook(problem: Problem, assessment: Assessment, summary: Summary, schedule: OutputTable) -> bytes:
    sheets = [
        Sheet("Summary", OutputTable.from_rows(("section", "line", "value"), _summary_lines(summary))),
        Sheet("Schedule", schedule),
        Sheet("Visits", tables.visits_table(problem, assessment)),
        Sheet("Work packages", tables.packages_table(problem, assessment, schedule), page_by="package"),
        Sheet("Due list", tables.due_table(problem, assessment)),
        Sheet("Resource load", tables.load_table(problem, assessment)),
        Sheet("Spares demand", tables.spares_table(problem, assessment)),
    ]
    if problem.replan:
        sheets.append(Sheet("Changes", tables.changes_table(problem, assessment)))
    return workbook_bytes(sheets)


def _summary_lines(summary: Summary) -> Iterator[tuple[str, str, Cell]]:
    yield "Result", "Status", verdict(summary)
    yield "Result", "Total cost (objective)", summary["objective"]
    yield "Result", "Lower bound", summary["lower_bound"]
    yield "Result", "Proven gap, %", None if summary["gap"] is None else 100 * summary["gap"]
    if saving := summary["saving"]:
        yield "Result", "Cost of the due-date plan", saving["due_date_objective"]
        yield "Result", "Saving against due-date", saving["amount"]
        yield "Result", "Saving against due-date, %", 100 * saving["share"]
    yield "Result", "Expected failures", summary["expected_failures"]
    yield "Plan", "First day", date.fromisoformat(summary["horizon"]["start"])
    yield "Plan", "Last day", date.fromisoformat(summary["horizon"]["end"])
    for section, key in (("Plan", "counts"), ("Cost by part", "cost_by_part"), ("Downtime hours", "downtime_hours")):
        yield from ((section, label(name), value) for name, value in summary[key].items())
    yield from (("Criteria, weighted", label(name), line["value"]) for name, line in summary["criteria"].items())
    yield from (("Changes", label(kind), count) for kind, count in (summary["changes"] or {}).items())
    yield from (("Run", label(key), str(summary[key])) for key in ("method", "seed", "version"))
    yield "Run", "Seconds", summary["seconds"]
    yield from (("Note", note, None) for note in summary["notes"])
    yield from (("Warning", warning["message"], None) for warning in summary["warnings"])
