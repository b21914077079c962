"""The words in which the reports give a run's figures."""

import math

from maintplan.cli.terminal import format_number
from maintplan.output.plan.summary import Summary

_LABELS = {
    "end_of_horizon": "Life used up at the end",
    "moves": "Moved work",
    "interval": "Unused interval",
    "extra_capacity": "Extra capacity",
    "version": "Format version",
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


def verdict(summary: Summary) -> str:
    return _VERDICTS[summary["status"]]


def percent(share: float | None) -> str:
    if share is None or not math.isfinite(share):
        return "-"
    if 5e-6 <= abs(share) < 1e-4:
        return f"{share:.3%}"
    return f"{share:.2%}" if abs(share) < 0.1 else f"{share:.1%}"


def estimate(value: float | None, interval: tuple[float, float] | None) -> str:
    """A figure with its interval in brackets."""
    ends = [f"{end:.2g}" if end > 1e12 or 0 < abs(end) < 1e-12 else format_number(end) for end in interval or ()]
    return format_number(value) + (f" ({' to '.join(ends)})" if ends else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
