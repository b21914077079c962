"""Changes to an aircraft's heavy visits: the few that each cost several times as much as its usual one.

They are most of a plan's cost, yet a change at a random visit seldom meets one. Saving one also tends to take two steps
at once, such as dropping a C-check and bringing the next heavy check forward to its date.
"""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.fleet_arrays import ANY_ENTRY, MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, log_uniform, uniform
from maintplan.optimizer.search.drafts import copy_draft, insert_near, mode_for, pick_entry, remove_draft
from maintplan.optimizer.search.modes import terms_in_hand


@kernel
def _is_heavy(search: Search, draft: Record) -> bool:
    least = search.params.heavy_cost * terms_in_hand(search).visit_scale
    return bool(draft.firmness == MOVABLE and search.fleet.usual_costs[search.run.aircraft, draft.entry] > least)


@kernel
def pick_heavy_visit(search: Search) -> int:
    """The position of a heavy visit of the proposal, at random; NONE if it has none that may move."""
    chosen = NONE
    seen = 0
    for position in range(search.steering.draft_count):
        if _is_heavy(search, search.drafts[position]):
            seen += 1
            if below(search, seen) == 0:
                chosen = position
    return chosen


@kernel
def _mode_beside(search: Search, draft: Record, step: int) -> int:
    """A mode of the kind that is so many tiers up, at any station; the visit's own if there is none."""
    entry = pick_entry(search, ANY_ENTRY, draft.tier + step, draft.tier + step, NONE)
    return int(draft.mode) if entry == NONE else mode_for(search, entry, draft)


@kernel
def _date_of_another(search: Search) -> int:
    """A heavy visit that takes the place of a lighter one keeps the spacing of the rest."""
    count = search.steering.draft_count
    return int(search.drafts[below(search, count)].start) if count else below(search, search.fleet.periods)


@kernel
def _merge_with_next(search: Search, first: Record, position: int) -> None:
    """Let the next heavy visit from a position take the place of one that was taken out, or a date in between."""
    while position < search.steering.draft_count and not _is_heavy(search, search.drafts[position]):
        position += 1
    if position == search.steering.draft_count:
        return
    second = search.taken[1]
    copy_draft(search.drafts[position], second)
    remove_draft(search, position)
    dearer = first if first.tier > second.tier else second
    longest = search.fleet.entries[dearer.entry].mode_stop - 1
    mode = _mode_beside(search, dearer, 1) if happens(search, 0.25) else (dearer.mode + longest + 1) // 2
    start = first.start if happens(search, 0.5) else first.start + below(search, second.start - first.start)
    insert_near(search, dearer.slot, mode, start)


@kernel
def change_heavy_visit(search: Search, position: int) -> None:
    """Merge a heavy visit with the next, lighten, split, repeat or enlarge it, or move it to any date and station."""
    visit = search.taken[0]
    copy_draft(search.drafts[position], visit)
    remove_draft(search, position)
    draw = uniform(search)
    if draw < 0.3:
        _merge_with_next(search, visit, position)
    elif draw < 0.6:
        lighter = _mode_beside(search, visit, -1)
        start = visit.start if happens(search, 0.5) else visit.start + 1 - log_uniform(search, visit.start + 1.0)
        insert_near(search, visit.slot, lighter, start)
        if draw >= 0.45:
            insert_near(search, NONE, lighter, _date_of_another(search))
    elif draw < 0.7:
        insert_near(search, visit.slot, visit.mode, visit.start)
        insert_near(search, NONE, _mode_beside(search, visit, 0), _date_of_another(search))
    elif draw < 0.75:
        insert_near(search, visit.slot, _mode_beside(search, visit, 1), visit.start)
    else:
        insert_near(search, visit.slot, _mode_beside(search, visit, 0), _date_of_another(search))
