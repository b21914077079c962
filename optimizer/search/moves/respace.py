"""Spacing a run of visits evenly."""

from maintplan.optimizer.kernels.fleet_arrays import MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, uniform
from maintplan.optimizer.search.drafts import copy_draft, insert_near, remove_draft, usual_gap


@kernel
def respace(search: Search, first: int) -> None:
    """Replace a run of visits of one kind by one fewer, as many, or one more.

    The run ends at the next visit of a dearer kind. Cheaper visits in between may be dropped.
    """
    tier = search.drafts[first].tier
    mode = search.drafts[first].mode
    before = first - 1
    while before >= 0 and search.drafts[before].tier < tier:
        before -= 1
    opens = search.drafts[before].last if before >= 0 else -int(uniform(search) * usual_gap(search))

    wanted = 1 + below(search, int(search.params.longest_run))
    drop_chance = 0.5 * below(search, 3)
    closes = search.fleet.periods + int((uniform(search) - 0.5) * usual_gap(search)) * below(search, 2)
    taken = 0
    position = before + 1
    while position < search.steering.draft_count:
        draft = search.drafts[position]
        if draft.tier < tier:
            if draft.firmness == MOVABLE and happens(search, drop_chance):
                remove_draft(search, position)
            else:
                position += 1
        elif draft.tier == tier and draft.firmness == MOVABLE and taken < wanted:
            copy_draft(draft, search.taken[taken])
            remove_draft(search, position)
            taken += 1
        else:
            closes = draft.start
            break

    draw = uniform(search)
    count = taken - 1 if draw < 0.5 else (taken if draw < 0.8 else taken + 1)
    odd_one = below(search, max(taken, count))  # the visit that is dropped, or the one that is new
    for index in range(count):
        source = search.taken[max(0, index + (taken - count) * (index >= odd_one))]
        is_new = count > taken and index == odd_one
        place = (index + 1 + 0.2 * (uniform(search) - 0.5)) / (count + 1)
        start = opens + int(place * (closes - opens) + uniform(search))
        insert_near(search, NONE if is_new else source.slot, mode if is_new else source.mode, start)
