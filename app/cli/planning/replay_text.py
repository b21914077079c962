"""The back-test in a closed loop, as text."""

from collections.abc import Mapping
from typing import Any

from maintplan.cli.terminal import print_table, say
from maintplan.output.wording import percent
from maintplan.writing.text import format_number, safe_text


def print_replay(summary: Mapping[str, Any]) -> None:
    """Print what each policy cost, and the planner's saving on each of the others."""
    say(f"{summary['lives']:,} held-out lives were flown. {summary['plans']:,} plans were made.\n")
    rows = (
        (name, f"{each['cost_per_usage']:.4g}", each["failures"], each["planned_changes"], _setting(each["setting"]))
        for name, each in summary["policies"].items()
    )
    unit = summary["unit"]
    print_table(("Policy", f"Cost / {unit}", "Failures", "Planned changes", f"Setting, {unit}"), rows, indent=2)
    say("\nThe planner's measured saving, with its 95% interval:")
    for name, saving in summary["saving"].items():
        say(f"  on {name}: {percent(saving['share'])} ({' to '.join(map(percent, saving['interval']))})")
    say("\nThe other policies are tuned with hindsight. Foresight also has a shop without limit.")
    for note in summary["notes"]:
        say(safe_text(note))


def _setting(values: Mapping[str, float | None]) -> str:
    shown = {name: "never" if value is None else format_number(value) for name, value in values.items()}
    return ", ".join(shown.values() if len(shown) == 1 else (f"{name} {text}" for name, text in shown.items()))
