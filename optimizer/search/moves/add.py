"""Adding a visit."""

from maintplan.optimizer.kernels.fleet_arrays import ANY_ENTRY
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, log_uniform, uniform
from maintplan.optimizer.search.drafts import any_entry, cheap_entry, insert_near, usual_gap
from maintplan.optimizer.search.edits import score_of, task_in_hand
from maintplan.optimizer.search.modes import state_in_hand, terms_in_hand


@kernel
def add(search: Search, near: int) -> None:
    """Add a visit near a period: mostly of the cheapest kind, or of one that the aircraft has often."""
    count = search.steering.draft_count
    draw = uniform(search)
    if draw < 0.4 and count > 0:
        mode = search.drafts[below(search, count)].mode
    else:
        entry = cheap_entry(search, ANY_ENTRY, NONE) if draw < 0.9 else any_entry(search, ANY_ENTRY, NONE)
        mode = search.fleet.entries[entry].usual_mode
    target = near + int(2.4 * (uniform(search) - 0.5) * usual_gap(search))
    if count == 0 or happens(search, search.params.far_shift):
        target = below(search, search.fleet.periods)
    insert_near(search, NONE, mode, target)


@kernel
def add_for_need(search: Search) -> None:
    """Add a visit for a task that is late, or for overdue work that the aircraft waits for."""
    terms = terms_in_hand(search)
    own = state_in_hand(search)
    item = NONE
    by = 0
    if own.faults:
        first = below(search, terms.task_count)
        for offset in range(terms.task_count):
            if score_of(search, (first + offset) % terms.task_count).faults:
                item = (first + offset) % terms.task_count
                by = score_of(search, item).needs_visit_by
                break
    else:
        item = search.fleet.awaited[terms.first_overdue + below(search, terms.overdue_stop - terms.first_overdue)].item
        by = log_uniform(search, float(own.wait_until)) - 1
    hosts = search.fleet.demands[task_in_hand(search, item).demand].hosts if 0 <= item < terms.task_count else ANY_ENTRY
    entry = cheap_entry(search, hosts, NONE) if happens(search, 0.6) else any_entry(search, hosts, NONE)
    if item != NONE and entry != NONE:
        insert_near(search, NONE, search.fleet.entries[entry].usual_mode, by + 1 - log_uniform(search, by + 1.0))
