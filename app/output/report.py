"""`report.html`: its first screen is written here, and its charts are drawn in the browser from embedded data."""

from collections import defaultdict
from typing import NamedTuple

from maintplan.optimizer.result import Outcome
from maintplan.output.page import render
from maintplan.output.report_data import report_data
from maintplan.output.summary import Summary
from maintplan.output.tables import changes_table
from maintplan.output.wording import counted, label, verdict

_LISTED = 200  # lines of one kind; summary.json and the workbook have them all


class Notice(NamedTuple):
    """Something that needs attention: the first of its kind, and the rest folded away."""

    heading: str
    lines: list[str]


def plan_report(outcome: Outcome, summary: Summary) -> str:
    problem, assessment = outcome.problem, outcome.assessment
    context = {"title": "Maintenance plan", "summary": summary, "verdict": verdict(summary), "listed": _LISTED}
    if assessment is None:
        return render("no_plan.html", **context, notices=_notices(summary), data=None)
    return render(
        "plan.html",
        **context,
        notices=_notices(summary),
        data=report_data(outcome, assessment),
        binding=_binding(summary),
        changes=changes_table(problem, assessment) if problem.replan else None,
    )


def _notices(summary: Summary) -> list[Notice]:
    lines: dict[str, list[str]] = defaultdict(list)
    for finding in sorted(summary["warnings"], key=lambda warning: warning["rule"] != "overdue"):
        lines[label(finding["rule"])].append(finding["message"])
    if summary["cancelled"]:
        lines["Stopped early"].append("The search was interrupted before its time was up.")
    if summary["saving"] and summary["saving"]["share"] < -1e-9:
        lines["Cost"].append("This plan costs more than the due-date plan. Give the search more time, or use auto.")
    for resource in summary["resources"]:
        if resource["periods_full"] * 2 > summary["horizon"]["periods"]:
            full = f"{resource['periods_full']:,} of {counted(summary['horizon']['periods'], 'period')}"
            lines["Little slack"].append(f"{resource['name']} is full in {full}.")
    if summary["notes"]:
        lines["Note"] = summary["notes"]
    return [Notice(heading, texts) for heading, texts in lines.items()]


def _binding(summary: Summary) -> Summary | None:
    """The resource of which one more unit is worth most, or else the one most often full."""
    tight = [line for line in summary["resources"] if line["worth_of_one_more"] or line["periods_full"]]
    return max(tight, key=lambda line: (line["worth_of_one_more"] or 0, line["periods_full"]), default=None)
