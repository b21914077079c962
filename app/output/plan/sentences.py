"""Sentences on a summary's figures, which the terminal, the workbook and the report all say in the same words."""

import math

from maintplan.optimizer.analysis.flying import FLYING_SPREAD
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted, percent
from maintplan.writing.table import OutputTable
from maintplan.writing.text import format_number

UNCERTAIN_FLYING = f"if each aircraft's flying is uncertain by {FLYING_SPREAD:.0%} (one standard deviation)"
_NOTABLE_GAIN = 1e-4  # as a share of the objective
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
    findings = f" and {format_number(man_hours['findings'])} for findings" if man_hours["findings"] else ""
    parts = f"{format_number(man_hours['access'])} for access{findings}"
    return f"{format_number(man_hours['total'])} ({by_skill}), of which {parts}"


def kind_name(line: Summary) -> str:
    """The kind and station of a line of the summary's `visits_by_kind`."""
    return f"{line['visit']} ({line['station']})" if line["station"] else str(line["visit"])


def pool_sentence(pool: Summary) -> str:
    """One line of the summary's `pools`."""
    taken = f"{pool['name']}: {format_number(pool['taken'])} taken from the pool"
    empty = f"no spare is in stock on {counted(pool['days_empty'], 'day')}"
    if not pool["lease_days"]:
        return f"{taken}, and none on lease; {empty}."
    days = "1 lease day" if pool["lease_days"] == 1 else f"{format_number(pool['lease_days'])} lease days"
    most = f"up to {format_number(pool['most_on_lease'])} at once"
    return f"{taken}, with {days} for {format_number(pool['lease_cost'])} ({most}); {empty}."


def budget_sentence(budget: Summary) -> str:
    """One line of the summary's `budgets`."""
    rest = f"{format_number(abs(budget['left']))} {'left' if budget['left'] >= 0 else 'over'}"
    return f"Budget {budget['budget']}: {format_number(budget['spent'])} of {format_number(budget['amount'])}, {rest}."


def visit_change_sentence(change: Summary) -> str:
    """One line of the summary's `visits_changed`."""
    work = counted(change["actions"], "action")
    return f"{change['aircraft']} on {change['date']}: {change['old']} becomes {change['new']}, for {work}."


def saving_sentence(summary: Summary) -> str:
    """The saving against the better baseline, then against the other."""
    best = summary["saving_against_best_baseline"]
    if best is None:
        return "Saving against due-date: unknown, as there is no legal due-date plan to compare with"
    sentence = f"Saving against {best['name']}: {format_number(best['amount'])} ({percent(best['share'])})"
    for name, objective in summary["baselines"].items():
        if name != best["name"] and objective is not None:
            sentence += f"; the {name} plan costs {format_number(objective)}"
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
    names = ("Margin", "Total cost", "Extra cost", "Increase", "Visits", "Chance of an overflight")
    rows = []
    for step in summary["margin_steps"]:
        is_own = step["margin"] == summary["more_flying"]["margin"]
        row = [f"{100 * step['margin']:g}%{' (as planned)' if is_own else ''}"]
        if step["objective"] is None:
            row += ["no plan found", "", "", "", ""]
        else:
            row += [format_number(step["objective"]), format_number(step["extra_cost"]), percent(step["extra_share"])]
            row += [format_number(step["visits"]), percent(step["chance_of_overflight"])]
        rows.append(row)
    return OutputTable.from_rows(names, rows)


def margin_note(summary: Summary) -> str:
    """What the figures of `margin_table` rest on."""
    note = (
        "Each line is the cheapest checked plan that short replans found, so a longer search may cost less. The chance "
        f"is that any aircraft passes a limit, {UNCERTAIN_FLYING}."
    )
    own = next(step for step in summary["margin_steps"] if step["margin"] == summary["more_flying"]["margin"])
    gain = summary["objective"] - own["objective"]
    if gain > _NOTABLE_GAIN * summary["objective"]:
        note += f" With the margin as planned, they beat this plan by {format_number(gain)}: a longer time limit pays."
    return note


def gap_in_money(summary: Summary) -> str:
    """The proven gap with the weight on cost taken off, so that it is in the unit of the prices."""
    weight = summary["criteria"]["cost"]["weight"]
    amount = summary["gap_amount"]
    return (
        f"{format_number(round(amount / weight, 2))} in money"
        if weight
        else f"{format_number(amount)} of the total cost"
    )


def one_more_sentence(resource: Summary) -> str:
    """A line of the summary's `resources` that has a `worth_of_one_more`."""
    saving = resource["worth_of_one_more"]
    amount = _against_noise(saving, resource["worth_noise"]) if saving else "nothing"
    return f"With one more {resource['name']}, a short replan saved {amount}."


def station_sentence(name: str, worth: Summary) -> str:
    """One entry of the summary's `station_worth`."""
    if worth["finding"] == "unused":
        return f"The plan does not use {name}, so it is worth nothing here."
    if worth["finding"] == "needed":
        return f"There is no plan without {name}: it is needed for {worth['needed_for']}."
    if worth["finding"] == "unknown":
        return f"Without {name}, a short search found no plan. That is no proof that there is none."
    amount = _against_noise(worth["amount"], worth["noise"]) if worth["amount"] else "nothing"
    return f"Without {name}, an equal search found a plan that is dearer by {amount}."


def _against_noise(amount: float, noise: float | None) -> str:
    if noise is None:
        return f"{format_number(amount)}, which may be the luck of the search"
    if amount <= noise:
        return f"{format_number(amount)}, which is noise: the search alone varies by up to {format_number(noise)}"
    return format_number(amount) + (f", give or take {format_number(noise)}" if noise else "")
