"""Adding to a proposal the visits that it lacks.

Items whose work may be done in the same entries form a class. All of a class can be kept within their limits exactly if
each visit that it allows comes before the first of them falls due. `cover_classes` adds visits until that holds.
"""

from maintplan.optimizer.kernels.fleet_arrays import MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import happens
from maintplan.optimizer.search.drafts import (
    any_entry,
    cheap_entry,
    insert_draft,
    may_insert,
    position_from,
    remove_draft,
)
from maintplan.optimizer.search.modes import may_start, restart_day, state_in_hand, terms_in_hand


@kernel
def _latest_start(search: Search, row: int, mode: int, span: tuple[int, int], due: int, crowded_too: bool) -> int:
    """The last period of a span, which is open below, in which a visit may start and put off a class's due period."""
    for start in range(span[1], span[0], -1):
        if may_start(search, mode, start) and search.fleet.class_due[row, restart_day(search, mode, start)] <= due:
            break
        if may_insert(search, mode, start, crowded_too):
            return start
    return NONE


@kernel
def _bring_forward(search: Search, row: int, position: int, span: tuple[int, int], due: int) -> bool:
    late = search.drafts[position]
    if late.firmness != MOVABLE or 2 * (late.start - due) >= due - span[0]:
        return False
    slot = late.slot
    mode = late.mode
    remove_draft(search, position)
    start = _latest_start(search, row, mode, span, due, False)
    if start != NONE:
        insert_draft(search, slot, mode, start, MOVABLE)
    return start != NONE


@kernel
def _add_within(search: Search, row: int, mode: int, span: tuple[int, int], due: int, crowded_too: bool) -> bool:
    start = _latest_start(search, row, mode, span, due, crowded_too)
    if start != NONE:
        insert_draft(search, NONE, mode, start, MOVABLE)
    return start != NONE


@kernel
def _cover_gap(search: Search, row: int, after: int, due: int, following: int) -> bool:
    """Give a class a visit after the period `after` and by `due`. Its next one is at the position `following`."""
    fleet = search.fleet
    params = search.params
    hosts = fleet.classes[row].hosts
    first = cheap_entry(search, hosts, NONE)
    if first == NONE:
        return False
    by = max(after + 1, after + int(search.stretch[first] * (due - after)))
    if not search.run.by_rule:
        if happens(search, params.odd_entry):
            first = any_entry(search, hosts, NONE)
        has_next = following < search.steering.draft_count
        pulls = has_next and (fleet.entries.shape[0] == 1 or happens(search, params.pull_back))
        if pulls and _bring_forward(search, row, following, (after, by), due):
            return True
        lighter = position_from(search, due + 1) - 1
        if lighter >= 0 and search.drafts[lighter].start > after and happens(search, params.upgrade):
            start = search.drafts[lighter].start
            if _add_within(search, row, fleet.entries[first].usual_mode, (start - 1, start), due, False):
                return True

    for rank in range(-1, fleet.entries.shape[0]):
        entry = first if rank < 0 else fleet.by_cost[rank]
        kind = fleet.entries[entry]
        if search.clocks.hosts[hosts, entry] and (rank < 0 or entry != first):
            for attempt in range(3 if kind.first_mode == kind.usual_mode else 4):
                mode = kind.usual_mode if attempt < 3 else kind.first_mode
                if _add_within(search, row, mode, (after, due if attempt else by), due, attempt >= 2):
                    return True
    return False


@kernel
def _next_host(search: Search, hosts: int, position: int) -> int:
    while position < search.steering.draft_count and not search.clocks.hosts[hosts, search.drafts[position].entry]:
        position += 1
    return position


@kernel
def cover_classes(search: Search) -> bool:
    """Add or bring forward visits until every class has one in time. False if a gap that binds stays open."""
    fleet = search.fleet
    terms = terms_in_hand(search)
    binding_only = state_in_hand(search).faults == 0 and happens(search, 0.5)
    covered = True
    for row in range(terms.first_class, terms.class_stop):
        own = fleet.classes[row]
        due = own.first_due if own.binding or not binding_only else fleet.periods
        after = -1  # the last period of the class's latest visit
        position = 0
        while due < fleet.periods:
            position = _next_host(search, own.hosts, position)
            if position == search.steering.draft_count or search.drafts[position].start > due:
                mended = due > after and _cover_gap(search, row, after, due, position)
                covered = covered and (mended or not own.binding)
                position = _next_host(search, own.hosts, position_from(search, after + 1))
                if position == search.steering.draft_count:
                    break
            draft = search.drafts[position]
            due = max(due, fleet.class_due[row, restart_day(search, draft.mode, draft.start)])
            after = draft.last
            position += 1
        search.run.work += 2 * search.steering.draft_count
    return covered
