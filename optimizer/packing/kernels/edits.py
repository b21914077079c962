"""The only ways in which the plan changes. Each change is written in a journal, so that a move can be undone."""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import (
    BOOKED,
    EVENT_LIFTED,
    EVENT_PLACED,
    MOVABLE,
    SCORE_SET,
    TASK_LIFTED,
    TASK_PLACED,
    VISIT_SET,
    Packing,
)
from maintplan.optimizer.packing.kernels.loads import add_card, count_man_hours, take
from maintplan.optimizer.packing.kernels.tables import Tables


@kernel
def task_in_hand(tables: Tables, plan: Packing, task: int) -> Record:
    """The record of a task that is counted within the aircraft."""
    return tables.tasks[tables.aircraft[plan.run.aircraft].first_task + task]


@kernel
def period_of(tables: Tables, day: int) -> int:
    """The period of a day, or the last period for a day past the horizon."""
    return int(min(day // tables.days_per_period, tables.periods - 1))


@kernel
def restart_day(tables: Tables, kind: int, start: int) -> int:
    """The day from which the clocks of a visit's tasks run."""
    return int(min(tables.last_day[kind, start], tables.periods * tables.days_per_period))


@kernel
def _note(plan: Packing, what: int, item: int, slot: int) -> Record:
    change = plan.journal[plan.run.journal_length]
    plan.run.journal_length += 1
    change.what = what
    change.item = item
    change.slot = slot
    return change


@kernel
def place_task(tables: Tables, plan: Packing, task: int, slot: int) -> None:
    """Put a task into a visit."""
    _note(plan, TASK_PLACED, task, slot)
    visit = plan.visits[slot]
    plan.members[slot, visit.task_count] = task
    plan.place[task, slot] = visit.task_count
    visit.task_count += 1
    visit.grown = 1
    add_card(tables, plan, tables.cards[task_in_hand(tables, plan, task).card], slot, visit.start, visit.start, 1)


@kernel
def lift_task(tables: Tables, plan: Packing, task: int, slot: int) -> None:
    """Take a task out of a visit."""
    _note(plan, TASK_LIFTED, task, slot)
    visit = plan.visits[slot]
    visit.task_count -= 1
    last_member = plan.members[slot, visit.task_count]
    plan.members[slot, plan.place[task, slot]] = last_member
    plan.place[last_member, slot] = plan.place[task, slot]
    plan.place[task, slot] = NONE
    add_card(tables, plan, tables.cards[task_in_hand(tables, plan, task).card], slot, visit.start, visit.start, -1)


@kernel
def _add_event(tables: Tables, plan: Packing, component: int, event: Record, sign: int) -> None:
    change = _note(plan, EVENT_PLACED if sign > 0 else EVENT_LIFTED, component, event.slot)
    change.start = event.start
    change.last_day = event.last_day
    change.choice = event.action
    first_action = tables.components[tables.aircraft[plan.run.aircraft].first_component + component].first_action
    card = tables.cards[tables.actions[first_action + event.action].card]
    plan.event_count[component] += sign
    plan.visits[event.slot].event_count += sign
    plan.visits[event.slot].grown = 1
    add_card(tables, plan, card, event.slot, event.start, period_of(tables, event.last_day), sign)


@kernel
def place_event(
    tables: Tables, plan: Packing, component: int, slot: int, start: int, last_day: int, action: int
) -> None:
    """Add an action after all of a component's other work."""
    event = plan.events[component, plan.event_count[component]]
    event.slot = slot
    event.start = start
    event.last_day = last_day
    event.action = action
    _add_event(tables, plan, component, event, 1)


@kernel
def lift_event(tables: Tables, plan: Packing, component: int) -> None:
    """Take out a component's last action."""
    _add_event(tables, plan, component, plan.events[component, plan.event_count[component] - 1], -1)


@kernel
def set_score(plan: Packing, item: int, cost: float, faults: int) -> None:
    """State what an item's work costs, and how many of its own rules it breaks."""
    score = plan.scores[item]
    if cost == score.cost and faults == score.faults:
        return
    change = _note(plan, SCORE_SET, item, NONE)
    change.cost = score.cost
    change.faults = score.faults
    plan.totals.cost += cost - score.cost
    plan.totals.faults += faults - score.faults
    score.cost = cost
    score.faults = faults


@kernel
def _add_visit(tables: Tables, plan: Packing, slot: int, sign: int) -> None:
    """Count in, or out, all of a visit's cost and load that depends on its date, kind or length."""
    visit = plan.visits[slot]
    plan.totals.cost += sign * tables.visit_cost[plan.run.aircraft, visit.kind]
    count_man_hours(tables, plan, visit, sign)
    take(tables, plan, tables.kinds[visit.kind], visit.start, visit.last, float(sign))
    for skill in range(tables.skills.shape[0]):
        take(tables, plan, tables.skills[skill], visit.start, visit.last, sign * plan.labour[slot, skill] / visit.days)
    if tables.tasks_have_uses:
        for position in range(visit.task_count):
            card = tables.cards[task_in_hand(tables, plan, plan.members[slot, position]).card]
            take(tables, plan, card, visit.start, visit.start, float(sign))


@kernel
def set_visit(tables: Tables, plan: Packing, slot: int, kind: int, start: int, last_day: int, firmness: int) -> None:
    """Open, move or change a visit, with its work. A kind of NONE closes an empty one."""
    visit = plan.visits[slot]
    run = plan.run
    change = _note(plan, VISIT_SET, NONE, slot)
    change.choice = visit.kind
    change.start = visit.start
    change.last_day = visit.last_day
    change.firmness = visit.firmness
    run.work += 20 + run.visit_count

    if visit.kind != NONE:
        _add_visit(tables, plan, slot, -1)
        kept = 0
        for position in range(run.visit_count):
            if plan.order[position] != slot:
                plan.order[kept] = plan.order[position]
                kept += 1
        run.visit_count = kept
    visit.kind = kind
    if kind == NONE:
        return

    visit.start = start
    visit.last = period_of(tables, last_day)
    visit.last_day = last_day
    visit.days = last_day - start * tables.days_per_period + 1
    visit.restart_day = restart_day(tables, kind, start)
    visit.firmness = firmness
    visit.grown = 1
    _add_visit(tables, plan, slot, 1)
    position = run.visit_count
    while position > 0 and plan.visits[plan.order[position - 1]].start > start:
        plan.order[position] = plan.order[position - 1]
        position -= 1
    plan.order[position] = slot
    run.visit_count += 1


@kernel
def open_visit(tables: Tables, plan: Packing, kind: int, start: int, firmness: int) -> int:
    """Open a new visit, and return its slot; NONE if all the slots are in use."""
    for slot in range(plan.visits.shape[0]):
        if plan.visits[slot].kind == NONE:
            set_visit(tables, plan, slot, kind, start, tables.last_day[kind, start], firmness)
            return slot
    return NONE


@kernel
def close_empty_visits(tables: Tables, plan: Packing) -> None:
    """A visit without work does not take place, unless it is booked. One that awaits pinned work is kept too."""
    for position in range(plan.run.visit_count - 1, -1, -1):
        slot = plan.order[position]
        visit = plan.visits[slot]
        is_empty = visit.task_count == 0 and visit.event_count == 0
        if is_empty and visit.firmness != BOOKED and (visit.firmness == MOVABLE or plan.totals.faults == 0):
            set_visit(tables, plan, slot, NONE, 0, 0, MOVABLE)


@kernel
def undo(tables: Tables, plan: Packing) -> None:
    """Take back all the changes in the journal, from the last to the first."""
    for index in range(plan.run.journal_length - 1, -1, -1):
        change = plan.journal[index]
        # The opposite change writes its own note, which lands on the entry after this one. That has been dealt with.
        plan.run.journal_length = index + 1
        if change.what == TASK_PLACED:
            lift_task(tables, plan, change.item, change.slot)
        elif change.what == TASK_LIFTED:
            place_task(tables, plan, change.item, change.slot)
        elif change.what == EVENT_PLACED:
            lift_event(tables, plan, change.item)
        elif change.what == EVENT_LIFTED:
            place_event(tables, plan, change.item, change.slot, change.start, change.last_day, change.choice)
        elif change.what == VISIT_SET:
            set_visit(tables, plan, change.slot, change.choice, change.start, change.last_day, change.firmness)
        else:
            set_score(plan, change.item, change.cost, change.faults)
    plan.run.journal_length = 0
