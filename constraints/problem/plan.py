"""A plan: which action is done on which item in which period."""

from typing import NamedTuple


class Work(NamedTuple):
    """One action on one item, with the period in which it starts."""

    period: int
    item: int
    action: int
    visit: int | None = None  # the kind of visit; None leaves it to the checker: the first listed that fits


Plan = tuple[Work, ...]
