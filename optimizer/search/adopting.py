"""Making a proposal the aircraft's visits, and marking the tasks that this concerns."""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.bits import next_member
from maintplan.optimizer.search.edits import close_visit, lift_events, open_visit, score_of, set_visit, task_in_hand
from maintplan.optimizer.search.modes import restart_day, routine_cap, state_in_hand, terms_in_hand
from maintplan.optimizer.search.routing import due_after, mark_stale


@kernel
def _offer_to_neighbours(search: Search, position: int) -> None:
    """Mark the tasks of the visits around a new or larger one that could use it."""
    params = search.params
    draft = search.drafts[position]
    cap = routine_cap(search, draft.mode, draft.start)
    reach = int(params.neighbours_of_large)
    for other in range(max(0, position - reach), min(position + reach + 1, search.steering.draft_count)):
        slot = search.drafts[other].slot
        if slot == NONE:
            continue
        visit = search.visits[slot]
        is_near = abs(other - position) <= params.neighbours or cap > params.much_larger * visit.cap
        has_room_of_its_own = visit.cap - visit.man_hours > params.much_larger * cap and not search.totals.overloaded
        task = next_member(search.held[slot], 0) if is_near and not has_room_of_its_own else NONE
        while task != NONE:
            if search.clocks.hosts[search.fleet.demands[task_in_hand(search, task).demand].hosts, draft.entry]:
                mark_stale(search, task)
            task = next_member(search.held[slot], task + 1)


@kernel
def _index_proposal(search: Search) -> None:
    """Fill `rank` and `passed`."""
    periods = search.fleet.periods
    for period in range(periods + 1):
        search.passed[period] = 0
    begins = 0
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        for period in range(begins, draft.start):
            search.rank[period] = position
        begins = draft.start
        if draft.slot != NONE:
            before = search.visits[draft.slot].start
            for period in range(min(before, draft.start), max(before, draft.start)):
                search.passed[period] = 1
    for period in range(begins, periods):
        search.rank[period] = search.steering.draft_count
    search.rank[periods] = search.steering.draft_count + 1  # The horizon's end is in reach.
    search.run.work += periods // 16


@kernel
def _mark_in_kept_visit(search: Search, slot: int, draft: Record) -> None:
    """Mark the tasks of a visit for which the proposal closes the route onwards, or opens another."""
    visit = search.visits[slot]
    restart = restart_day(search, draft.mode, draft.start)
    index = next_member(search.held[slot], 0)
    while index != NONE:
        task = task_in_hand(search, index)
        due = due_after(search, task.interval, visit.restart_day)
        if search.passed[due]:
            mark_stale(search, index)
        elif draft.start != visit.start:
            charged = due >= search.fleet.periods and search.fleet.end_charges.shape[0] > 0
            if task.dated or charged or search.rank[due] != search.rank[due_after(search, task.interval, restart)]:
                mark_stale(search, index)
        index = next_member(search.held[slot], index + 1)
    search.run.work += 2 * visit.task_count


@kernel
def _mark_affected(search: Search) -> None:
    terms = terms_in_hand(search)
    _index_proposal(search)
    latest = NONE
    for position in range(state_in_hand(search).visit_count):
        slot = search.order[search.run.aircraft, position]
        proposed = search.draft_of[slot]
        overtaken = proposed < latest
        latest = max(latest, proposed)
        if proposed == NONE or overtaken or search.drafts[proposed].mode != search.visits[slot].mode:
            for word in range(search.stale.shape[0]):
                search.stale[word] |= search.held[slot, word]
        else:
            _mark_in_kept_visit(search, slot, search.drafts[proposed])

    for index in range(terms.task_count):
        task = search.fleet.tasks[terms.first_task + index]
        if search.passed[task.first_due] or task.waits or score_of(search, index).faults:
            mark_stale(search, index)
    search.run.work += terms.task_count // 2
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        visit = search.visits[max(draft.slot, 0)]
        if draft.slot == NONE or draft.entry != visit.entry or draft.mode > visit.mode:
            _offer_to_neighbours(search, position)


@kernel
def adopt_proposal(search: Search) -> None:
    """Make the proposed visits the plan's. Those that this opens or changes are marked as grown."""
    terms = terms_in_hand(search)
    order = search.order[search.run.aircraft]
    count = state_in_hand(search).visit_count
    for position in range(count):
        search.draft_of[order[position]] = NONE
    for position in range(search.steering.draft_count):
        if search.drafts[position].slot != NONE:
            search.draft_of[search.drafts[position].slot] = position
    if terms.task_count:
        _mark_affected(search)
    for component in range(terms.first_component, terms.first_component + terms.component_count * terms.long_actions):
        lift_events(search, component, 0)  # Their chains set the lengths of the visits.
    for position in range(count - 1, -1, -1):
        search.visits[order[position]].grown = 0
        if search.draft_of[order[position]] == NONE:
            close_visit(search, order[position])
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        if draft.slot == NONE:
            open_visit(search, draft.mode, draft.start, draft.firmness)
            continue
        visit = search.visits[draft.slot]
        last_day = search.fleet.last_days[draft.mode, draft.start]
        if visit.mode != draft.mode or visit.start != draft.start or visit.last_day != last_day:
            set_visit(search, draft.slot, draft.mode, draft.start, last_day, draft.firmness)
