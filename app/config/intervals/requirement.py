"""What the cells of a task say about when it is due."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, get_args

Part = Literal["interval", "threshold"]

PARTS: tuple[Part, ...] = get_args(Part)
MONTHS_PER_YEAR = 12
MAX_MONTHS = 1_200


class Percentage(float):
    """A tolerance as a share of its limit, so that 10% is 0.1."""


@dataclass
class Requirement:
    """When a task is due. Amounts are by unit: hours, cycles, days, months or a counter's name.

    Attributes:
        interval: The most usage between two compliances. Empty for a task that is done once.
        threshold: The most usage before the first compliance.
        due_date: The last day for the first compliance.
        tolerance: How far each unit of the interval may be overrun.
        to_month_end: The parts whose months, as the text says, run to the end of the month.
        says_calendar_months: Whether the text says "calendar months", which some rules read as to the month's end.
        says_once: Whether the text says that the task is not repeated.
        later: The parts that are due when the last of their amounts runs out. The others are due at the first.
        counts_from: Where the text says that its threshold starts.
    """

    interval: dict[str, float] = field(default_factory=dict)
    threshold: dict[str, float] = field(default_factory=dict)
    due_date: date | None = None
    tolerance: dict[str, float] = field(default_factory=dict)
    to_month_end: frozenset[Part] = frozenset()
    says_calendar_months: bool = False
    says_once: bool = False
    later: frozenset[Part] = frozenset()
    counts_from: Literal["new", "effective_date"] | None = None

    @property
    def has_threshold(self) -> bool:
        """Whether the first compliance has a limit of its own."""
        return bool(self.threshold or self.due_date)

    def amounts(self, part: Part) -> dict[str, float]:
        """The interval or the threshold."""
        return self.interval if part == "interval" else self.threshold

    def with_earlier(self, other: "Requirement") -> "Requirement":
        """The requirement that keeps both this one and `other`: the smaller amount in each unit."""
        return Requirement(
            interval=_smaller(self.interval, other.interval),
            threshold=_smaller(self.threshold, other.threshold),
            due_date=min(filter(None, (self.due_date, other.due_date)), default=None),
            tolerance=_smaller(self.tolerance, other.tolerance),
            to_month_end=self.to_month_end | other.to_month_end,
            says_calendar_months=self.says_calendar_months or other.says_calendar_months,
            says_once=self.says_once or other.says_once,
            later=self.later | other.later,
            counts_from=self.counts_from or other.counts_from,
        )


def _smaller(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    return {unit: min(first.get(unit, math.inf), second.get(unit, math.inf)) for unit in {**first, **second}}


def describe(amounts: Mapping[str, float]) -> str:
    """Amounts by unit in words, such as "1,200 hours or 3 months"."""
    return " or ".join(f"{amount:,.12g} {unit.replace('_', ' ')}" for unit, amount in amounts.items())
