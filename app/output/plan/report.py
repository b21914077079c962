"""`report.html`: its first screen is written here, and its charts are drawn in the browser from embedded data."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.page import render
from maintplan.output.plan.report_data import report_data
from maintplan.output.plan.summary import Summary
from maintplan.output.plan.tables import changes_table
from maintplan.output.wording import counted, label, verdict

_NAMED = 4  # aircraft in one line
_LITTLE_MARGIN = 0.98
_LISTED = 200  # lines of one kind; summary.json and the workbook have them all


class Notice(NamedTuple):
    """Something that needs attention: the first of its kind, and the rest folded away."""

    heading: str
    lines: list[str]
    warns: bool = True


def plan_report(outcome: Outcome, summary: Summary) -> str:
    problem = outcome.problem
    assessment = outcome.assessment
    context = {"title": "Maintenance plan", "summary": summary, "verdict": verdict(summary), "listed": _LISTED}
    if assessment is None:
        return render("no_plan.html", **context, notices=_notices(summary), data=None)
    return render(
        "plan.html",
        **context,
        notices=[*_notices(summary), *(notice for notice in _to_watch(problem, assessment) if notice.lines)],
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


def _to_watch(problem: Problem, assessment: Assessment) -> Iterator[Notice]:
    """What is legal, and would be the first to go wrong."""
    horizon = problem.horizon
    tasks = assessment.actions
    if assessment.visits:
        period = min(visit.first_period for visit in assessment.visits)
        names = [problem.aircraft[visit.aircraft].id for visit in assessment.visits if visit.first_period == period]
        who = ", ".join(names) if len(names) <= _NAMED else f"{len(names):,} aircraft"
        yield Notice("First work", [f"{who}, on {horizon.first_day(period)}."], warns=False)
    close = [task for task in tasks if task.yield_ is not None and _LITTLE_MARGIN <= task.yield_ <= 1 + SLACK]
    if close:
        item = problem.items[close[0].work.item]
        day = horizon.first_day(close[0].work.period)
        first = f"{problem.aircraft[item.aircraft].id} {item.component} on {day}"
        text = f"Work at {_LITTLE_MARGIN:.0%} of a limit or more, which a delay or more flying could make late"
        yield Notice("Little margin", [f"{text}: {counted(len(close), 'action')}, starting with {first}."], warns=False)
    emptied = [
        f"The last {spare.name} in stock is used on {horizon.first_day(int(empty.argmax()))}."
        for spare, demand in zip(problem.spares, assessment.spares_demand, strict=True)
        if (empty := (demand > 0) & (demand.cumsum() >= spare.supply - SLACK)).any()
    ]
    yield Notice("Spares", emptied, warns=False)


def _binding(summary: Summary) -> Summary | None:
    """The resource of which one more unit is worth most, or else the one most often full."""
    tight = [line for line in summary["resources"] if line["worth_of_one_more"] or line["periods_full"]]
    return max(tight, key=lambda line: (line["worth_of_one_more"] or 0, line["periods_full"]), default=None)
