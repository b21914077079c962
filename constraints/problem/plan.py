"""A plan: which action is done on which item in which period."""

from typing import NamedTuple


class Work(NamedTuple):
    """One action on one item, with the period in which it starts.

    `days` counts calendar days from its first day through its last. In a kind of visit with a duration it is the
    visit's length: the longest that its work states, and never under the least length. In any other kind it says when
    this work is signed off (an action with a duration lasts so long), and the visit lasts at least until then.
    """

    period: int
    item: int
    action: int
    visit: int | None = None  # of `Problem.visits`; None leaves it to the checker: the first listed that fits
    days: int | None = None  # None is the length booked, or else the least


Plan = tuple[Work, ...]
