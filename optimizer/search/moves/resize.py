"""Making a visit whose length follows its work longer or shorter."""

from maintplan.optimizer.kernels.fleet_arrays import LENGTH_FIXED
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, log_uniform
from maintplan.optimizer.search.drafts import change_mode


@kernel
def pick_resizable(search: Search) -> int:
    """The position of such a visit in the proposal, at random; NONE if it has none."""
    chosen = NONE
    seen = 0
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        entry = search.fleet.entries[draft.entry]
        if draft.firmness < LENGTH_FIXED and entry.mode_stop - entry.first_mode > 1:
            seen += 1
            if below(search, seen) == 0:
                chosen = position
    return chosen


@kernel
def resize(search: Search, position: int) -> None:
    """Change its length, mostly by a day. It keeps its first day or its last."""
    draft = search.drafts[position]
    entry = search.fleet.entries[draft.entry]
    step = 1 if happens(search, 0.7) else log_uniform(search, float(entry.mode_stop - entry.first_mode))
    mode = min(max(draft.mode + (step if happens(search, 0.5) else -step), entry.first_mode), entry.mode_stop - 1)
    earlier = (mode - draft.mode) // search.fleet.days_per_period if happens(search, 0.5) else 0
    change_mode(search, position, mode, draft.start - earlier)
