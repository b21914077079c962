"""The figures that `plan` and `check` end with."""

from maintplan.cli.terminal import format_number, note, print_table, safe_text, say, warn
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted, label, percent, verdict

_WARNINGS_SHOWN = 10
_FIRST_SHOWN = {"overdue": 0, "input": 1}  # these bear on whether an aircraft may fly
_ALWAYS_SHOWN = ("cost", "downtime")


def print_run(summary: Summary) -> None:
    print_warnings(summary, "summary.json")
    for text in summary["notes"]:
        note(f"Note: {safe_text(text)}")
    how = f"{summary['method']}, {summary['seconds']:.1f} s{', stopped early' if summary['cancelled'] else ''}"
    if summary["objective"] is None:
        say(f"{verdict(summary)} ({how}).")
        _print_diagnosis(summary)
        return
    counts = summary["counts"]
    say(f"{verdict(summary)}: {counted(counts['actions'], 'action')} in {counted(counts['visits'], 'visit')} ({how}).")
    print_costs(summary)
    say(f"Saving against due-date: {_saving(summary)}")
    say(f"Proven gap: {_gap(summary)}")
    if changes := summary["changes"]:
        say("Changes to the last schedule: " + ", ".join(f"{count:,} {kind}" for kind, count in changes.items()))


def print_costs(summary: Summary) -> None:
    """The objective by part and by criterion, the downtime and the failures."""
    parts = [(label(part), cost) for part, cost in summary["cost_by_part"].items() if cost]
    say()
    print_table(("Part", "Cost"), [*parts, ("Objective", summary["objective"])], indent=2)
    criteria = [
        (label(name), line["amount"], line["weight"], line["value"])
        for name, line in summary["criteria"].items()
        if line["amount"] or name in _ALWAYS_SHOWN
    ]
    say()
    print_table(("Criterion", "Amount", "Weight", "Value"), criteria, indent=2)
    say(f"\nDowntime: {format_number(summary['downtime_hours']['total'])} hours")
    say(f"Expected failures: {format_number(summary['expected_failures'])}")


def print_warnings(summary: Summary, the_rest_in: str) -> None:
    warnings = sorted(summary["warnings"], key=lambda warning: _FIRST_SHOWN.get(warning["rule"], len(_FIRST_SHOWN)))
    for warning in warnings[:_WARNINGS_SHOWN]:
        warn(warning["message"])
    if len(warnings) > _WARNINGS_SHOWN:
        note(f"... and {counted(len(warnings) - _WARNINGS_SHOWN, 'more warning')}: see {the_rest_in}.")


def _saving(summary: Summary) -> str:
    saving = summary["saving"]
    if saving is None:
        return "unknown, as there is no legal due-date plan to compare with"
    return f"{format_number(saving['amount'])} ({percent(saving['share'])})"


def _gap(summary: Summary) -> str:
    if summary["gap"] is not None:
        return f"{percent(summary['gap'])} (no plan costs less than {format_number(summary['lower_bound'])})"
    return "none; add --bound for one" if summary["method"] in ("ga", "due-date") else "none in this time"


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
