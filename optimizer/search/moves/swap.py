"""Letting two visits change places."""

from maintplan.optimizer.kernels.fleet_arrays import MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.drafts import copy_draft, insert_near, remove_draft, take_out


@kernel
def swap(search: Search, first: int) -> None:
    """Swap a visit with the next one of another kind."""
    one = search.taken[1]
    other = search.taken[0]
    copy_draft(search.drafts[first], one)
    if one.firmness == MOVABLE and take_out(search, first, 1, one.tier) == 1:
        remove_draft(search, first)
        insert_near(search, other.slot, other.mode, one.start)
        insert_near(search, one.slot, one.mode, other.start)
