"""Sentences on a summary's figures, which the terminal, the workbook and the report all say in the same words."""

import math

from maintplan.optimizer.analysis.what_if import FLYING_SPREAD
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted, percent
from maintplan.writing.table import OutputTable
from maintplan.writing.text import format_number

MARGIN_NOTE = (
    "Each line is a checked plan from a short replan, so a longer search may cost less. The chance is that any "
    f"aircraft passes a limit, if each one's flying has a standard deviation of {FLYING_SPREAD:.0%}."
)
_BEHAVIOURS = {
    "minimal": "a failed part is mended and keeps its age (`behaviour: minimal`)",
    "renewal": "a failed part is replaced by a new one (`behaviour: renewal`)",
}


def wait_sentence(wait: Summary) -> str:
    """One line of the summary's `waits`."""
    return (
        f"{wait['aircraft']} is overdue, and stays on the ground for {counted(wait['days'], 'day')} from "
        f"{wait['date']}, until its work on {wait['work_date']}."
    )


def man_hours_sentence(man_hours: Summary) -> str:
    """The summary's `man_hours`."""
    by_skill = ", ".join(f"{skill} {format_number(hours)}" for skill, hours in man_hours["by_skill"].items() if hours)
    return f"{format_number(man_hours['total'])} ({by_skill}), of which {format_number(man_hours['access'])} for access"


def saving_sentence(summary: Summary) -> str:
    """The saving against the better baseline, then against the other."""
    best = summary["saving_against_best_baseline"]
    if best is None:
        return "Saving against due-date: unknown, as there is no legal due-date plan to compare with"
    sentence = f"Saving against {best['name']}: {format_number(best['amount'])} ({percent(best['share'])})"
    for name, objective in summary["baselines"].items():
        if name != best["name"] and objective is not None:
            sentence += f"; the {name} plan's objective is {format_number(objective)}"
    return sentence


def borne_percent(share: float) -> str:
    """A share of more flying, rounded down, so that it never promises more than the plan bears."""
    return f"{math.floor(share * 10_000 + 1e-6) / 10_000:.2%}"


def flying_sentence(more_flying: Summary) -> str:
    """The summary's `more_flying`: how much the plan bears, and what breaks first."""
    if more_flying["bears"] is None:
        return "No amount of more flying breaks a limit."
    first = more_flying["breaks_first"][0]
    when = f"planned for {first['planned_date']}" if first["planned_date"] else "before the horizon ends"
    work = f"{first['aircraft']} {first['component']}, {first['rule']} in {first['unit']}, {when}"
    if more_flying["bears"] < 0:
        return f"The schedule holds only with {borne_percent(more_flying['bears'])[1:]} less flying. Worst: {work}."
    return f"The plan bears {borne_percent(more_flying['bears'])} more flying. First to break: {work}."


def behaviour_sentence(line: Summary) -> str:
    """One line of the summary's `assumed_behaviour`."""
    failures = f"{format_number(line['failures_otherwise'])} failures, not {format_number(line['failures'])}"
    money = f"{format_number(line['money_otherwise'])}, not {format_number(line['money'])}"
    return (
        f"{line['component']}: the config does not say what a failure does to the part, so it was assumed that "
        f"{_BEHAVIOURS[line['assumed']]}. If {_BEHAVIOURS[line['other']]}, this plan expects {failures}, which cost "
        f"{money}, and another plan may be better."
    )


def margin_table(summary: Summary) -> OutputTable:
    """The summary's `margin_steps`, in words for people."""
    rows: list[tuple[str, ...]] = []
    for step in summary["margin_steps"]:
        name = f"{100 * step['margin']:g}%" + ("" if rows else " (this plan)")
        if step["objective"] is None:
            rows.append((name, "no plan found", "", "", "", ""))
            continue
        objective, extra_cost, visits = (format_number(step[key]) for key in ("objective", "extra_cost", "visits"))
        rows.append(
            (name, objective, extra_cost, percent(step["extra_share"]), visits, percent(step["chance_of_overflight"]))
        )
    names = ("Margin", "Objective", "Extra cost", "Extra share", "Visits", "Chance of an overflight")
    return OutputTable.from_rows(names, rows)


def one_more_sentence(resource: Summary) -> str:
    """A line of the summary's `resources` that has a `worth_of_one_more`."""
    saving = resource["worth_of_one_more"]
    return f"With one more {resource['name']}, a short replan saved {format_number(saving) if saving else 'nothing'}."
