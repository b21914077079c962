"""Copying an aircraft's plan into a `Snapshot`, and loading it from one."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.adopting import adopt_proposal
from maintplan.optimizer.search.arrays import Search, Snapshot
from maintplan.optimizer.search.bits import next_member
from maintplan.optimizer.search.chains import fit_visits
from maintplan.optimizer.search.covering import cover_classes
from maintplan.optimizer.search.drafts import draft_present_visits
from maintplan.optimizer.search.edits import (
    close_empty_visits,
    close_visit,
    demand_of,
    lift_events,
    open_visit,
    score_of,
    set_score,
    set_task,
    task_in_hand,
)
from maintplan.optimizer.search.loads import add_load, post, post_all, take, whole_cost
from maintplan.optimizer.search.modes import state_in_hand, terms_in_hand
from maintplan.optimizer.search.moves.rebuild import rebuild_components
from maintplan.optimizer.search.replanning import ON_VISITS, add_action, cost_as_placed, mend_component
from maintplan.optimizer.search.routing import mark_stale, route_stale_tasks
from maintplan.optimizer.search.waiting import settle_waiting


@kernel
def save(search: Search, snapshot: Snapshot, aircraft: int) -> None:
    """Write an aircraft's visits and work."""
    terms = search.fleet.aircraft[aircraft]
    own = search.aircraft[aircraft]
    saved = snapshot.aircraft[aircraft]
    saved.cost = own.cost
    saved.broken = own.faults + own.overfull
    saved.visit_count = own.visit_count
    saved.event_count = 0
    for position in range(own.visit_count):
        slot = search.order[aircraft, position]
        row = snapshot.visits[aircraft, position]
        row.start = search.visits[slot].start
        row.mode = search.visits[slot].mode
        row.firmness = search.visits[slot].firmness
        for word in range(search.held.shape[1]):
            snapshot.held[aircraft * search.slots + position, word] = search.held[slot, word]
    for index in range(terms.component_count):
        for position in range(search.event_count[terms.first_component + index]):
            event = search.events[terms.first_component + index, position]
            row = snapshot.events[aircraft, saved.event_count]
            row.component = index
            row.start = event.start
            row.action = event.action
            saved.event_count += 1
    search.run.work += own.visit_count * (2 + search.held.shape[1] // 3) + saved.event_count


@kernel
def _add_whole_load(search: Search, sign: int) -> None:
    fleet = search.fleet
    terms = terms_in_hand(search)
    for position in range(state_in_hand(search).visit_count):
        slot = search.order[search.run.aircraft, position]
        visit = search.visits[slot]
        take(search, fleet.entries[visit.entry], visit.start, visit.last_day, float(sign))
        post(search, slot, 1.0 if sign > 0 else 0.0)
        task = next_member(search.held[slot], 0) if fleet.tasks_have_uses else NONE
        while task != NONE:
            demand = fleet.demands[task_in_hand(search, task).demand]
            take(search, demand, visit.start, visit.start * fleet.days_per_period, float(sign))
            task = next_member(search.held[slot], task + 1)
    for component in range(terms.first_component, terms.first_component + terms.component_count):
        for position in range(search.event_count[component]):
            event = search.events[component, position]
            take(search, demand_of(search, component, event.action), event.start, event.last_day, float(sign))
    for period in range(state_in_hand(search).wait_until if fleet.first_availability != NONE else 0):
        add_load(search, fleet.first_availability + period, float(sign * search.waiting[search.run.aircraft, period]))


@kernel
def note(search: Search) -> None:
    """Write the plan of the aircraft in hand for Python to read, with its load, and its cost added up afresh."""
    aircraft = search.run.aircraft
    terms = terms_in_hand(search)
    own = state_in_hand(search)
    own.cost = own.wait_cost
    for item in range(terms.task_count + terms.component_count):
        own.cost += score_of(search, item).cost
    for position in range(own.visit_count):
        own.cost += whole_cost(search, search.visits[search.order[aircraft, position]])
    save(search, search.noted_plan, aircraft)
    load = search.noted_plan.loads[aircraft]
    for number in range(load.shape[0]):
        load[number] = search.buckets[number].load
    _add_whole_load(search, -1)
    for number in range(load.shape[0]):
        load[number] -= search.buckets[number].load
    _add_whole_load(search, 1)
    search.run.work += load.shape[0]


@kernel
def _route_marked(search: Search) -> None:
    search.run.journal_length = 0
    route_stale_tasks(search, search.scores.shape[0] * search.fleet.periods)
    search.run.journal_length = 0


@kernel
def _settle_loaded(search: Search) -> None:
    close_empty_visits(search)
    settle_waiting(search)
    post_all(search)
    search.run.journal_length = 0
    state_in_hand(search).differs = 1


@kernel
def load(search: Search, snapshot: Snapshot) -> None:
    """Give the aircraft in hand its plan from a snapshot, and cost that as it stands. It may have faults."""
    aircraft = search.run.aircraft
    terms = terms_in_hand(search)
    own = state_in_hand(search)
    order = search.order[aircraft]
    saved = snapshot.aircraft[aircraft]
    for index in range(terms.component_count):
        lift_events(search, terms.first_component + index, 0)
    while own.visit_count:
        close_visit(search, order[own.visit_count - 1])
    search.run.journal_length = 0

    for position in range(saved.visit_count):
        row = snapshot.visits[aircraft, position]
        slot = open_visit(search, row.mode, row.start, row.firmness)
        tasks = snapshot.held[aircraft * search.slots + position]
        task = next_member(tasks, 0)
        while task != NONE:
            set_task(search, task, slot, 1)
            task = next_member(tasks, task + 1)
    for index in range(saved.event_count):
        event = snapshot.events[aircraft, index]
        position = own.visit_count - 1
        while position >= 0 and search.visits[order[position]].start > event.start:
            position -= 1
        if position >= 0:
            add_action(search, terms.first_component + event.component, order[position], event.start, event.action)
    set_score(search, terms.task_count + terms.component_count, 0.0, terms.lost_bookings)
    fit_visits(search)
    for index in range(terms.component_count):
        cost_as_placed(search, terms.first_component + index)
    for task in range(terms.task_count):
        mark_stale(search, task)
    search.steering.as_placed = 1
    _route_marked(search)
    search.steering.as_placed = 0
    _settle_loaded(search)


@kernel
def complete(search: Search, afresh: bool) -> None:
    """Add the visits that the aircraft in hand lacks, and replan the work that is at fault; or all of it `afresh`."""
    terms = terms_in_hand(search)
    own = state_in_hand(search)
    if not (afresh or own.faults):
        return
    search.steering.reconsidering = 1
    search.steering.daring = 0
    moved = False
    if terms.task_count:
        draft_present_visits(search)
        cover_classes(search)
        moved = search.steering.draft_count != own.visit_count
        for position in range(min(search.steering.draft_count, own.visit_count)):
            visit = search.visits[search.order[search.run.aircraft, position]]
            moved = moved or search.drafts[position].start != visit.start or search.drafts[position].mode != visit.mode
        if moved:
            adopt_proposal(search)
        settle_waiting(search)
        search.steering.free_wait = own.wait_until
        for task in range(terms.task_count):
            if afresh or score_of(search, task).faults:
                mark_stale(search, task)
        _route_marked(search)
    if afresh or moved or score_of(search, terms.task_count + terms.component_count).faults:
        rebuild_components(search, 0.1 * search.run.temperature)
    for index in range(0 if afresh else terms.component_count):
        if score_of(search, terms.task_count + index).faults:
            search.run.journal_length = 0
            mend_component(search, terms.first_component + index, ON_VISITS, 0.0)
    _settle_loaded(search)
