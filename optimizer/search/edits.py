"""The only ways in which the plan changes. Each change is written in a journal, so that a move can be undone."""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.fleet_arrays import BOOKED, MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import (
    EVENT_LIFTED,
    EVENT_PLACED,
    EVENT_REHOSTED,
    SCORE_SET,
    TASK_LIFTED,
    TASK_PLACED,
    VISIT_SET,
    Search,
)
from maintplan.optimizer.search.bits import bit, next_member
from maintplan.optimizer.search.loads import add_cost, add_to_visit, count_man_hours, post, post_all, take, whole_cost
from maintplan.optimizer.search.modes import (
    findings_factor,
    hour_price,
    period_of,
    restart_day,
    routine_cap,
    state_in_hand,
    terms_in_hand,
    visit_cost,
)


@kernel
def take_in_hand(search: Search, aircraft: int) -> None:
    """Make this the aircraft that edits and prices refer to."""
    run = search.run
    post_all(search)
    run.epoch += aircraft != run.aircraft
    run.aircraft = aircraft
    terms = terms_in_hand(search)
    run.temperature = search.stage.temperature * terms.visit_scale
    run.noise = search.stage.noise * terms.task_scale
    run.steepness = search.params.steepness * terms.man_hour_price / terms.visit_scale


@kernel
def task_in_hand(search: Search, task: int) -> Record:
    """The record of a task that is counted within the aircraft."""
    return search.fleet.tasks[terms_in_hand(search).first_task + task]


@kernel
def score_of(search: Search, item: int) -> Record:
    """The score of an item that is counted within the aircraft: its tasks, its components, and its chains."""
    terms = terms_in_hand(search)
    return search.scores[terms.first_task + terms.first_component + search.run.aircraft + item]


@kernel
def holds(search: Search, slot: int, task: int) -> bool:
    """Whether a task is in a visit."""
    return bool(search.held[slot, task >> 6] & bit(task) != np.uint64(0))


@kernel
def action_of(search: Search, component: int, level: int) -> int:
    """The row of a component's action in both tables of actions."""
    return int(search.clocks.items[search.fleet.components[component].clocked].first_action + level)


@kernel
def demand_of(search: Search, component: int, level: int) -> Record:
    """What a component's action demands of a visit."""
    return search.fleet.demands[search.fleet.actions[action_of(search, component, level)].demand]


@kernel
def _note(search: Search, what: int, item: int, slot: int) -> Record:
    change = search.journal[search.run.journal_length]
    # A move that fills the journal cannot be undone. The search then goes back to its best plan.
    search.run.journal_length = min(search.run.journal_length + 1, search.journal.shape[0] - 1)
    change.what = what
    change.aircraft = search.run.aircraft
    change.item = item
    change.slot = slot
    return change


@kernel
def _take_for_task(search: Search, task: int, visit: Record, sign: int) -> None:
    demand = search.fleet.demands[task_in_hand(search, task).demand]
    take(search, demand, visit.start, visit.start * search.fleet.days_per_period, float(sign))


@kernel
def set_task(search: Search, task: int, slot: int, sign: int) -> None:
    """Put a task into an open visit, or with a sign of -1 take it out."""
    _note(search, TASK_PLACED if sign > 0 else TASK_LIFTED, task, slot)
    visit = search.visits[slot]
    search.held[slot, task >> 6] ^= bit(task)
    visit.task_count += sign
    visit.grown |= sign > 0
    add_to_visit(search, search.fleet.demands[task_in_hand(search, task).demand], slot, sign)
    if search.fleet.tasks_have_uses:
        _take_for_task(search, task, visit, sign)


@kernel
def _host_event(search: Search, component: int, event: Record, sign: int) -> None:
    visit = search.visits[event.slot]
    visit.event_count += sign
    visit.grown |= sign > 0
    add_to_visit(search, demand_of(search, component, event.action), event.slot, sign)


@kernel
def _add_event(search: Search, component: int, event: Record, sign: int) -> None:
    change = _note(search, EVENT_PLACED if sign > 0 else EVENT_LIFTED, component, event.slot)
    change.start = event.start
    change.last_day = event.last_day
    change.choice = event.action
    search.event_count[component] += sign
    _host_event(search, component, event, sign)
    take(search, demand_of(search, component, event.action), event.start, event.last_day, float(sign))


@kernel
def place_event(search: Search, component: int, slot: int, start: int, last_day: int, action: int) -> None:
    """Add an action after all of a component's other work."""
    event = search.events[component, search.event_count[component]]
    event.slot = slot
    event.start = start
    event.last_day = last_day
    event.action = action
    _add_event(search, component, event, 1)


@kernel
def lift_events(search: Search, component: int, kept: int) -> None:
    """Take out a component's work but for its first so many actions."""
    while search.event_count[component] > kept:
        _add_event(search, component, search.events[component, search.event_count[component] - 1], -1)


@kernel
def rehost_event(search: Search, component: int, position: int, slot: int) -> None:
    """Count one of a component's actions to another visit."""
    event = search.events[component, position]
    _note(search, EVENT_REHOSTED, component, event.slot).start = position
    _host_event(search, component, event, -1)
    event.slot = slot
    _host_event(search, component, event, 1)


@kernel
def set_score(search: Search, item: int, cost: float, faults: int) -> None:
    """State what an item's work costs, and how many of its own rules it breaks."""
    score = score_of(search, item)
    if cost == score.cost and faults == score.faults:
        return
    change = _note(search, SCORE_SET, item, NONE)
    change.cost = score.cost
    change.choice = score.faults
    add_cost(search, cost - score.cost)
    state_in_hand(search).faults += faults - score.faults
    search.totals.faults += faults - score.faults
    search.totals.fault_cost += (faults - score.faults) * terms_in_hand(search).fault_price
    score.cost = cost
    score.faults = faults


@kernel
def _add_visit(search: Search, slot: int, sign: int) -> None:
    """Count in, or out, all of a visit's cost and load that depends on its date or its mode."""
    fleet = search.fleet
    visit = search.visits[slot]
    add_cost(search, sign * whole_cost(search, visit))
    count_man_hours(search, visit, sign)
    take(search, fleet.entries[visit.entry], visit.start, visit.last_day, float(sign))
    post(search, slot, 1.0 if sign > 0 else 0.0)
    task = next_member(search.held[slot], 0) if fleet.tasks_have_uses else NONE
    while task != NONE:
        _take_for_task(search, task, visit, sign)
        task = next_member(search.held[slot], task + 1)


@kernel
def _describe(search: Search, slot: int, mode: int, start: int, last_day: int) -> None:
    fleet = search.fleet
    visit = search.visits[slot]
    visit.mode = mode
    visit.entry = fleet.modes[mode].entry
    visit.start = start
    visit.last = period_of(search, last_day)
    visit.last_day = last_day
    visit.days = last_day - start * fleet.days_per_period + 1
    visit.restart_day = restart_day(search, mode, start)
    visit.cost = visit_cost(search, visit.entry, start, last_day)
    visit.findings_factor = findings_factor(search, visit.entry, start)
    visit.cap = routine_cap(search, mode, start)
    entry = fleet.entries[visit.entry]
    visit.surcharge = entry.labour_rate * visit.findings_factor - fleet.terms[0].labour_rate
    visit.room_price = terms_in_hand(search).man_hour_price
    visit.soft_base = visit.cap if visit.cap < np.inf else 0.0
    if entry.day_man_hours:
        a_day = entry.day_man_hours / visit.findings_factor
        day_cost = entry.ground_hours_per_day * hour_price(search, last_day, last_day)
        visit.room_price = max(visit.room_price, day_cost / a_day)
        visit.soft_base = a_day
    for skill in range(fleet.staff.shape[1]):
        search.staffing[slot, skill].epoch = NONE


@kernel
def set_visit(search: Search, slot: int, mode: int, start: int, last_day: int, firmness: int) -> None:
    """Open, move or change a visit, with its tasks. A mode of NONE closes one that holds no task."""
    visit = search.visits[slot]
    own = state_in_hand(search)
    order = search.order[search.run.aircraft]
    change = _note(search, VISIT_SET, NONE, slot)
    change.choice = visit.mode if visit.is_open else NONE
    change.start = visit.start
    change.last_day = visit.last_day
    change.firmness = visit.firmness
    search.run.work += 25 + own.visit_count

    if visit.is_open:
        _add_visit(search, slot, -1)
        kept = 0
        for position in range(own.visit_count):
            if order[position] != slot:
                order[kept] = order[position]
                kept += 1
        own.visit_count = kept
    visit.is_open = mode != NONE
    if mode == NONE:
        return

    _describe(search, slot, mode, start, last_day)
    visit.firmness = firmness
    visit.grown = 1
    _add_visit(search, slot, 1)
    position = own.visit_count
    while position > 0 and search.visits[order[position - 1]].start > start:
        order[position] = order[position - 1]
        position -= 1
    order[position] = slot
    own.visit_count += 1


@kernel
def open_visit(search: Search, mode: int, start: int, firmness: int) -> int:
    """Open a new visit, and return its slot; NONE if all the aircraft's slots are in use."""
    first = search.run.aircraft * search.slots
    for slot in range(first, first + search.slots):
        if not search.visits[slot].is_open and search.visits[slot].event_count == 0:
            set_visit(search, slot, mode, start, search.fleet.last_days[mode, start], firmness)
            return slot
    return NONE


@kernel
def close_visit(search: Search, slot: int) -> None:
    """Take out a visit with its tasks. The actions of components stay with its slot until those are replanned."""
    task = next_member(search.held[slot], 0)
    while task != NONE:
        set_task(search, task, slot, -1)
        task = next_member(search.held[slot], task + 1)
    set_visit(search, slot, NONE, 0, 0, MOVABLE)


@kernel
def close_empty_visits(search: Search) -> None:
    """A visit without work does not take place, unless it is booked. One that awaits pinned work is kept too."""
    own = state_in_hand(search)
    for position in range(own.visit_count - 1, -1, -1):
        slot = search.order[search.run.aircraft, position]
        visit = search.visits[slot]
        is_empty = visit.task_count == 0 and visit.event_count == 0
        if is_empty and visit.firmness < BOOKED and (visit.firmness == MOVABLE or own.faults == 0):
            close_visit(search, slot)


@kernel
def undo_last(search: Search) -> None:
    """Take back the journal's last change, which must be to the aircraft in hand."""
    index = search.run.journal_length - 1
    change = search.journal[index]
    if change.what == TASK_PLACED or change.what == TASK_LIFTED:
        set_task(search, change.item, change.slot, -1 if change.what == TASK_PLACED else 1)
    elif change.what == EVENT_PLACED:
        lift_events(search, change.item, search.event_count[change.item] - 1)
    elif change.what == EVENT_LIFTED:
        place_event(search, change.item, change.slot, change.start, change.last_day, change.choice)
    elif change.what == EVENT_REHOSTED:
        rehost_event(search, change.item, change.start, change.slot)
    elif change.what == VISIT_SET:
        set_visit(search, change.slot, change.choice, change.start, change.last_day, change.firmness)
    else:
        set_score(search, change.item, change.cost, change.choice)
    search.run.journal_length = index  # The opposite change wrote a note of its own.
