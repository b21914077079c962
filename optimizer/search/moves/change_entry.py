"""Giving a visit another kind or station."""

from maintplan.optimizer.kernels.fleet_arrays import ANY_ENTRY, BOOKED
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import happens
from maintplan.optimizer.search.drafts import any_entry, change_mode, cheap_entry, mode_for, pick_entry


@kernel
def change_entry(search: Search, position: int) -> None:
    """Half of the time the visit keeps its kind, if another station offers that."""
    draft = search.drafts[position]
    entry = pick_entry(search, ANY_ENTRY, draft.tier, draft.tier, draft.entry)
    if entry == NONE or happens(search, 0.5):
        cheap = happens(search, 0.6)
        entry = cheap_entry(search, ANY_ENTRY, draft.entry) if cheap else any_entry(search, ANY_ENTRY, draft.entry)
    if draft.firmness < BOOKED and entry != NONE:
        change_mode(search, position, mode_for(search, entry, draft), draft.start)
