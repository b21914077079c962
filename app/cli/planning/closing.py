"""The figures that `plan` and `check` end with."""

from maintplan.cli.terminal import note, print_table, say, warn
from maintplan.output.plan.accounting import rows_sentence
from maintplan.output.plan.sentences import (
    behaviour_sentence,
    budget_sentence,
    flying_sentence,
    gap_in_money,
    kind_name,
    man_hours_sentence,
    margin_note,
    margin_table,
    one_more_sentence,
    pool_sentence,
    saving_sentence,
    station_sentence,
    visit_change_sentence,
    wait_sentence,
)
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted, label, left_out_sentence, percent, verdict
from maintplan.writing.text import format_number, safe_text

_FINDINGS_SHOWN = 10  # of the checker's warnings; those about the input are all shown
_CRITERIA_ALWAYS_SHOWN = ("cost", "downtime")


def print_run(summary: Summary) -> None:
    """Print the result of a search. The warnings about the input were printed when it was read."""
    print_findings(summary, the_rest_in="summary.json")
    for text in summary["notes"]:
        note(f"Note: {safe_text(text)}")
    how = f"{summary['method']}, {summary['seconds']:.1f} s{', stopped early' if summary['cancelled'] else ''}"
    if summary["objective"] is None:
        say(f"{verdict(summary)} ({how}).")
        _print_diagnosis(summary)
        say(rows_sentence(summary["rows"]))
        print_left_out(summary)
        return
    counts = summary["counts"]
    say(f"{verdict(summary)}: {counted(counts['actions'], 'action')} in {counted(counts['visits'], 'visit')} ({how}).")
    print_costs(summary)
    say(saving_sentence(summary))
    say(f"Proven gap: {_gap(summary)}")
    if changes := summary["changes"]:
        say("Changes to the last schedule: " + ", ".join(f"{count:,} {kind}" for kind, count in changes.items()))
        for change in summary["visits_changed"][:_FINDINGS_SHOWN]:
            say(f"  {safe_text(visit_change_sentence(change))}")
    _print_what_if(summary)


def print_costs(summary: Summary) -> None:
    """Print the figures of any schedule: the money spent first, then the objective, the visits and what they take."""
    say(rows_sentence(summary["rows"]))
    print_left_out(summary)
    for wait in summary["waits"]:
        say(safe_text(wait_sentence(wait)))
    money = summary["money_spent"]
    on_failures = f", of which {format_number(money['failures'])} is expected on failures" if money["failures"] else ""
    say(f"\nMoney spent: {format_number(money['total'])}{on_failures}\n")
    criteria = [
        (label(name), line["amount"], line["weight"], line["value"])
        for name, line in summary["criteria"].items()
        if line["amount"] or name in _CRITERIA_ALWAYS_SHOWN
    ]
    print_table(("Criterion", "Amount", "Weight", "Value"), criteria, indent=2)
    parts = [(label(part), cost) for part, cost in summary["cost_by_part"].items() if cost]
    say()
    print_table(("Part", "Cost"), [*parts, ("Total cost", summary["objective"])], indent=2)
    say()
    if summary["man_hours"]["total"]:
        _print_labour(summary)
    elif summary["stations"]:
        rows = ((line["name"], line["visits"], line["ground_days"], line["cost"]) for line in summary["stations"])
        print_table(("Station", "Visits", "Ground days", "Money spent"), rows, indent=2)
        say()
    for sentence in (*map(budget_sentence, summary["budgets"]), *map(pool_sentence, summary["pools"])):
        say(safe_text(sentence))
    say(f"Downtime: {format_number(summary['downtime_hours']['total'])} hours")
    say(f"Expected failures: {format_number(summary['expected_failures'])}")
    for line in summary["assumed_behaviour"]:
        say(safe_text(behaviour_sentence(line)))
    say(safe_text(flying_sentence(summary["more_flying"])))


def print_warnings(summary: Summary, the_rest_in: str) -> None:
    """Print every warning about the input, and the first of the checker's.

    Args:
        summary: Any summary with `warnings`.
        the_rest_in: Where the reader finds those that are not printed.
    """
    for warning in summary["warnings"]:
        if warning["rule"] == "input":
            warn(warning["message"])
    print_findings(summary, the_rest_in)


def print_left_out(summary: Summary) -> None:
    """Name every task that the user chose not to plan."""
    if summary["left_out"]:
        say(safe_text(left_out_sentence([task["task"] for task in summary["left_out"]])))


def print_findings(summary: Summary, the_rest_in: str) -> None:
    """Print the first of the checker's warnings, and say where the rest are."""
    findings = [warning for warning in summary["warnings"] if warning["rule"] != "input"]
    findings.sort(key=lambda warning: warning["rule"] != "overdue")  # these bear on whether an aircraft may fly
    for warning in findings[:_FINDINGS_SHOWN]:
        warn(warning["message"])
    if len(findings) > _FINDINGS_SHOWN:
        note(f"... and {counted(len(findings) - _FINDINGS_SHOWN, 'more warning')}: see {the_rest_in}.")


def _print_labour(summary: Summary) -> None:
    rows = [
        (
            kind_name(line),
            line["visits"],
            line["days"],
            line["actions"],
            line["man_hours"],
            percent(line["mean_share_of_cap"]),
        )
        for line in summary["visits_by_kind"]
    ]
    print_table(("Visit", "Visits", "Days", "Actions", "Man-hours", "Mean use of cap"), rows, indent=2)
    say(f"\nMan-hours: {safe_text(man_hours_sentence(summary['man_hours']))}")
    say(f"Mean yield: {percent(summary['mean_yield'])}")


def _print_what_if(summary: Summary) -> None:
    if summary["margin_steps"]:
        table = margin_table(summary)
        say()
        print_table(list(table.columns), table.rows(), indent=2)
        say(f"\n{margin_note(summary)}")
    for resource in summary["resources"]:
        if resource["worth_of_one_more"] is not None:
            say(safe_text(one_more_sentence(resource)))
    for name, worth in (summary["station_worth"] or {}).items():
        say(safe_text(station_sentence(name, worth)))
    if len(summary["stations"]) > 1 and summary["station_worth"] is None:
        say("To see what each station and one more slot are worth, add --what-if SECONDS.")


def _gap(summary: Summary) -> str:
    if summary["gap"] is not None and summary["gap"] < 1:
        bound = f"no plan costs less than {format_number(summary['lower_bound'])}"
        return f"{percent(summary['gap'])}, or {gap_in_money(summary)} ({bound})"
    was_tried = summary["gap"] is not None or summary["method"] in ("auto", "milp")
    return "none in this time" if was_tried else "none; add --bound for one"


def _print_diagnosis(summary: Summary) -> None:
    diagnosis = summary["diagnosis"] or {}
    clash = "These cannot all hold:" if summary["status"] == "infeasible" else "These stood in the way:"
    for key, heading in (("clash", clash), ("relief", "This would give a plan:")):
        if diagnosis.get(key):
            say(f"\n{heading}")
            for line in diagnosis[key]:
                say(f"  - {safe_text(line)}")
    if summary["status"] == "no_solution":
        say("\nThat is no proof that none exists: a longer --time-limit may find one.")
