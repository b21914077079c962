"""The words in which the reports and the terminal give a run's figures."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from maintplan.constraints.problem import Problem
from maintplan.writing.text import format_number

_LABELS = {
    "end_of_horizon": "Life used up at the end",
    "objective": "Total cost",
    "moves": "Moved work",
    "interval": "Unused interval",
    "extra_capacity": "Extra capacity",
    "version": "Format version",
    "man_hours": "Man-hours",
    "waits": "Waiting while overdue",
    "waiting": "Waiting while overdue",
}
_VERDICTS = {
    "optimal": "Legal plan, proven the best",
    "feasible": "Legal plan",
    "infeasible": "No legal plan exists",
    "no_solution": "No legal plan was found",
}


def label(key: str) -> str:
    """A key of the summary as a heading."""
    return _LABELS.get(key, key.replace("_", " ").capitalize())


def verdict(summary: Mapping[str, Any]) -> str:
    """The status of a run's summary, in words."""
    return _VERDICTS[summary["status"]]


def percent(share: float | None) -> str:
    """A share as a percentage, with more decimals the smaller it is; a dash where there is none."""
    if share is None or not math.isfinite(share):
        return "-"
    if 5e-6 <= abs(share) < 1e-4:
        return f"{share:.3%}"
    return f"{share:.2%}" if abs(share) < 0.1 else f"{share:.1%}"


def estimate(value: float | None, interval: tuple[float, float] | None) -> str:
    """A figure with its interval in brackets."""
    if interval is None:
        return format_number(value)
    low, high = (f"{end:.2g}" if end > 1e12 or 0 < abs(end) < 1e-12 else format_number(end) for end in interval)
    return f"{format_number(value)} ({low} to {high})"


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 visit" and "1,200 visits"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def left_out_sentence(tasks: Sequence[str], most: int | None = None) -> str:
    """Name the tasks that the user chose not to plan.

    Args:
        tasks: Their names.
        most: How many to name, where there is no room for all.

    Returns:
        A whole sentence.
    """
    named = tasks[:most]
    rest = f", and {len(tasks) - len(named):,} more" if len(named) < len(tasks) else ""
    return f"The plan leaves out {counted(len(tasks), 'task')}, to be tracked elsewhere: {', '.join(named)}{rest}."


def input_findings(problem: Problem, warnings: Sequence[str]) -> list[str]:
    """What every page must say of a problem's input: its warnings, and the tasks that it leaves out."""
    left_out = [task.task for task in problem.left_out]
    return [*warnings, left_out_sentence(left_out)] if left_out else list(warnings)
