"""Tasks that reset or end other tasks of their aircraft."""

from collections.abc import Sequence
from typing import NamedTuple

from maintplan.constraints.problem.items import Item


class Credit(NamedTuple):
    """Work on the item `giver` resets the item `taker`, and ends it for good if `ends` is set."""

    giver: int
    taker: int
    ends: bool


def find_credits(items: Sequence[Item]) -> tuple[Credit, ...]:
    """`Item.satisfies` and `Item.terminates` by index. A name that the aircraft lacks gives no credit."""
    givers = [(index, item) for index, item in enumerate(items) if item.satisfies or item.terminates]
    if not givers:
        return ()
    tasks = {(item.aircraft, item.component): index for index, item in enumerate(items) if item.is_task}
    return tuple(
        Credit(giver, taker, name in item.terminates)
        for giver, item in givers
        for name in sorted({*item.satisfies, *item.terminates})
        if (taker := tasks.get((item.aircraft, name), giver)) != giver
    )
