"""Moving visits to other dates."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, log_uniform
from maintplan.optimizer.search.drafts import insert_near, take_out, usual_gap


@kernel
def shift(search: Search, first: int, count: int) -> None:
    """Move some visits by the same number of periods, or each a little further than the one before."""
    far = count == 1 and happens(search, search.params.far_shift)
    distance = log_uniform(search, float(search.fleet.periods) if far else 0.7 * usual_gap(search))
    if happens(search, 0.5):
        distance = -distance
    taken = take_out(search, first, count, NONE)
    shape = below(search, 4)
    for index in range(taken):
        part = 1.0
        if shape == 0:
            part = (index + 1) / taken
        elif shape == 1:
            part = (taken - index) / taken
        draft = search.taken[index]
        insert_near(search, draft.slot, draft.mode, draft.start + int(part * distance))
