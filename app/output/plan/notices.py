"""What the report's first screen asks the reader to attend to."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.output.plan.accounting import extension_sentence, rows_sentence
from maintplan.output.plan.sentences import behaviour_sentence, flying_sentence, wait_sentence
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted, label, left_out_sentence

_MOST_LINES = 200  # of one kind of the checker's warnings; summary.json and the workbook have them all
_INPUT_LINES_IN_VIEW = 5
_MOST_NAMED = 4  # aircraft or tasks in one sentence


class Notice(NamedTuple):
    """Lines of one kind. The first few are in view, and the rest are folded away."""

    heading: str
    lines: list[str]
    warns: bool = True
    in_view: int = 1
    most: int | None = _MOST_LINES  # None lists every line


def run_notices(summary: Summary) -> list[Notice]:
    """The warnings and notes of a run, with those that keep an aircraft from flying first."""
    by_rule: defaultdict[str, list[str]] = defaultdict(list)
    for warning in summary["warnings"]:
        by_rule[warning["rule"]].append(warning["message"])
    by_rule.pop("extension", None)  # each is listed below, used or not
    notices = [
        Notice("Overdue", by_rule.pop("overdue", [])),
        Notice("Waiting", [wait_sentence(wait) for wait in summary["waits"] or ()], most=None),
        Notice("Input", by_rule.pop("input", []), in_view=_INPUT_LINES_IN_VIEW, most=None),
        Notice("Left out", _left_out_lines(summary), most=None),
        Notice("Extensions", list(map(extension_sentence, summary["extensions"] or ())), most=None),
        *(Notice(label(rule), lines) for rule, lines in by_rule.items()),
    ]
    notices.append(Notice("Assumed", [behaviour_sentence(line) for line in summary["assumed_behaviour"] or ()]))
    notices.append(Notice("Rows", [rows_sentence(summary["rows"])], warns=False))
    if more_flying := summary["more_flying"]:
        notices.append(Notice("More flying", [flying_sentence(more_flying)], warns=False))
    if summary["cancelled"]:
        notices.append(Notice("Stopped early", ["The search was interrupted before its time was up."]))
    saving = summary["saving_against_best_baseline"]
    if saving and saving["share"] < -1e-9:
        text = f"This plan costs more than the {saving['name']} plan. Give the search more time, or use auto."
        notices.append(Notice("Cost", [text]))
    periods = summary["horizon"]["periods"]
    mostly_full = [
        f"{line['name']} is full in {line['periods_full']:,} of {counted(periods, 'period')}."
        for line in summary["resources"]
        if line["periods_full"] > periods / 2
    ]
    notices += [Notice("Little slack", mostly_full), Notice("Note", summary["notes"], most=None)]
    return [notice for notice in notices if notice.lines]


def plan_notices(problem: Problem, assessment: Assessment) -> Iterator[Notice]:
    """What is legal, and would be the first to go wrong."""
    horizon = problem.horizon
    if assessment.visits:
        period = min(visit.first_period for visit in assessment.visits)
        names = [problem.aircraft[visit.aircraft].id for visit in assessment.visits if visit.first_period == period]
        who = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names):,} aircraft"
        yield Notice("First work", [f"{who}, on {horizon.first_day(period)}."], warns=False)

    emptied = []
    for spare, demand, stock in zip(problem.spares, assessment.spares_demand, assessment.spares_stock, strict=True):
        takes_the_last = (demand > 0) & (stock[:: horizon.days_per_period] <= SLACK)
        if takes_the_last.any():
            day = horizon.first_day(int(takes_the_last.argmax()))
            emptied.append(f"The last {spare.name} in stock is used on {day}.")
    if emptied:
        yield Notice("Spares", emptied, warns=False)


def _left_out_lines(summary: Summary) -> list[str]:
    tasks = summary["left_out"]
    if not tasks:
        return []
    details = [", ".join(filter(None, (task["task"], task["title"], task["interval"]))) for task in tasks]
    return [left_out_sentence([task["task"] for task in tasks], most=_MOST_NAMED), *details]
