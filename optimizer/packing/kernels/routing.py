"""One task's cheapest route through the aircraft's visits, while all other work stays where it is.

This is a shortest path. Its nodes are the first day and the visits that may hold the task. An arc joins two nodes if
the task, done at the first, is not yet overdue at the second. A node's price is the task's cost, with its access and
the penalties on the room that it takes.

Later visits restart the clock later, so the nodes that can reach a visit form a window that only moves on. A queue
holds the cheapest of them in front, and the path takes a time in proportion to the number of visits. Where no node
reaches a visit in time, the path goes on from the latest one, and that counts as a fault.
"""

import numpy as np

from maintplan.constraints.problem.items import CYCLES, DAYS, HOURS, UNITS
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import uniform
from maintplan.optimizer.packing.kernels.edits import lift_task, place_task, set_score
from maintplan.optimizer.packing.kernels.loads import price_of_card
from maintplan.optimizer.packing.kernels.tables import BANNED, PINNED, PREVIOUS, Tables

_FIRST_DAY = 0  # the node that every route starts from
_UNIT_COUNT = len(UNITS)
_EARLINESS = 1e-7  # of a typical task's cost, for each period: of two equal routes, the later one is taken


@kernel
def due_after(tables: Tables, plan: Packing, task: Record, restart_day: int) -> int:
    """The last period in which a task may next start."""
    days = tables.periods * tables.days_per_period
    return int(tables.due[plan.run.aircraft * (days + 1) + restart_day, task.interval])


@kernel
def _flown(tables: Tables, plan: Packing, unit: int, first_day: int, stop_day: int) -> float:
    row = plan.run.aircraft * _UNIT_COUNT + unit
    return float(tables.flown[row, stop_day] - tables.flown[row, first_day])


@kernel
def _end_charge(tables: Tables, plan: Packing, number: int, node: Record) -> float:
    """The charge on the life used up, if this node is the task's last."""
    if tables.end_charges.shape[0] == 0:
        return 0.0
    charge = tables.end_charges[number]
    if node.slot == NONE:
        return float(charge.never_done)
    end = tables.periods * tables.days_per_period
    by_hours = charge.per_hour * _flown(tables, plan, HOURS, node.restart_day, end)
    by_cycles = charge.per_cycle * _flown(tables, plan, CYCLES, node.restart_day, end)
    by_days = charge.per_day * _flown(tables, plan, DAYS, node.restart_day, end)
    return float(min(charge.most, max(by_hours, max(by_cycles, by_days))))


@kernel
def _unused_cost(tables: Tables, plan: Packing, number: int, node: Record, start: int) -> float:
    """The price of the interval that is left unused if the task is next done in the period `start`."""
    if tables.unused.shape[0] == 0:
        return 0.0
    terms = tables.unused[number, 0 if node.slot == NONE else 1]
    day = start * tables.days_per_period
    days = _flown(tables, plan, DAYS, node.restart_day, day)
    by_hours = terms.hours_used + terms.per_hour * _flown(tables, plan, HOURS, node.restart_day, day)
    by_cycles = terms.cycles_used + terms.per_cycle * _flown(tables, plan, CYCLES, node.restart_day, day)
    used = max(terms.days_used + terms.per_day * days, max(by_hours, by_cycles))
    if terms.months != NONE:
        used = max(used, days / tables.month_days[terms.months, node.restart_day])
    return float(terms.price * max(0.0, 1.0 - used))


@kernel
def _set_marks(tables: Tables, scratch: PackingScratch, task: Record, on: bool) -> tuple[int, int]:
    """Write a task's notes into `scratch.marks`, or wipe them. Returns its numbers of pins and of previous dates."""
    pins = 0
    previous = 0
    for index in range(task.first_note, task.note_stop):
        note = tables.notes[index]
        for period in range(note.first, note.last + 1):
            scratch.marks[period] = scratch.marks[period] | note.mark if on else 0
        pins += note.mark == PINNED
        previous += note.mark == PREVIOUS
    return pins, previous


@kernel
def _follow_route(tables: Tables, plan: Packing, scratch: PackingScratch, task: int, last_node: int) -> None:
    """Move the task into the visits of the route that ends at a node, and out of all others."""
    node = last_node
    while node != _FIRST_DAY:
        scratch.on_route[scratch.nodes[node].slot] = 1
        node = scratch.nodes[node].parent
    for position in range(plan.run.visit_count):
        slot = plan.order[position]
        held = plan.place[task, slot] != NONE
        if scratch.on_route[slot]:
            scratch.on_route[slot] = 0
            if not held:
                place_task(tables, plan, task, slot)
        elif held:
            lift_task(tables, plan, task, slot)


@kernel
def route_task(tables: Tables, plan: Packing, scratch: PackingScratch, index: int) -> None:
    """Give a task of the aircraft in hand its cheapest route."""
    run = plan.run
    owner = tables.aircraft[run.aircraft]
    number = owner.first_task + index
    task = tables.tasks[number]
    card = tables.cards[task.card]
    nodes = scratch.nodes
    queue = scratch.queue
    has_notes = task.first_note < task.note_stop
    pins_left, previous_dates = _set_marks(tables, scratch, task, True)

    origin = nodes[_FIRST_DAY]
    origin.cost = owner.move_price * previous_dates  # each date that is kept earns its part back
    origin.value = origin.cost
    origin.slot = NONE
    origin.restart_day = 0
    origin.due = task.first_due
    origin.faults = 0
    origin.needs_visit_by = 0
    count = 1
    oldest = _FIRST_DAY  # A route cannot skip a pin, so nodes before the latest pin are out of use.
    head = 0
    tail = 0
    best = NONE
    least = np.inf
    if origin.due >= tables.periods:
        best = _FIRST_DAY
        least = origin.value + _end_charge(tables, plan, number, origin)

    for position in range(run.visit_count):
        slot = plan.order[position]
        visit = plan.visits[slot]
        start = visit.start
        mark = scratch.marks[start]
        if not card.kinds >> visit.kind & 1 or mark & BANNED or (start < tables.frozen_periods and not mark & PREVIOUS):
            continue

        # The cheapest way to get here. The first day is not in the queue, since a threshold can outlast an interval.
        parent = NONE
        arrival = np.inf
        if tables.unused.shape[0]:
            for earlier in range(max(oldest, 1), count):
                if nodes[earlier].due >= start:
                    value = nodes[earlier].value + _unused_cost(tables, plan, number, nodes[earlier], start)
                    if value < arrival:
                        parent = earlier
                        arrival = value
                    run.work += 4
        else:
            while head < tail and nodes[queue[head]].due < start:
                head += 1
            if head < tail:
                parent = queue[head]
                arrival = nodes[parent].value
        if oldest == _FIRST_DAY and origin.due >= start:
            value = origin.value + _unused_cost(tables, plan, number, origin, start)
            if task.waits:
                value += owner.wait_price * tables.days_per_period * max(0, start - scratch.steering.free_wait)
            if value <= arrival:
                parent = _FIRST_DAY
                arrival = value
        late = parent == NONE
        if late:
            parent = count - 1
            arrival = nodes[parent].value + owner.fault_price
        if arrival >= least and not task.dated:
            break  # No price is negative, so no later visit can lead to a cheaper route.

        price = price_of_card(tables, plan, card, slot, start, start, int(plan.place[index, slot] != NONE))
        price += task.cost + run.noise * uniform(plan) + _EARLINESS * owner.task_scale * (tables.periods - start)
        if slot == scratch.steering.favoured_slot:
            price = max(0.0, price + scratch.steering.favour)
        kept = owner.move_price if mark & PREVIOUS else 0.0
        node = nodes[count]
        node.value = arrival + price - kept
        node.cost = nodes[parent].cost + _unused_cost(tables, plan, number, nodes[parent], start) + task.cost - kept
        node.slot = slot
        node.restart_day = visit.restart_day
        node.due = due_after(tables, plan, task, visit.restart_day)
        node.parent = parent
        node.faults = nodes[parent].faults + late
        node.needs_visit_by = nodes[parent].due if late else nodes[parent].needs_visit_by

        if mark & PINNED:
            pins_left -= 1
            oldest = count
            head = tail
            best = NONE
            least = np.inf
        while head < tail and nodes[queue[tail - 1]].value >= node.value:
            tail -= 1
        queue[tail] = count
        tail += 1
        if node.due >= tables.periods:
            value = node.value + _end_charge(tables, plan, number, node)
            if value < least:
                best = count
                least = value
        count += 1

    ends_late = best == NONE
    if ends_late:
        best = count - 1
    last = nodes[best]
    if has_notes:
        _set_marks(tables, scratch, task, False)
    _follow_route(tables, plan, scratch, index, best)
    set_score(plan, index, last.cost + _end_charge(tables, plan, number, last), last.faults + ends_late + pins_left)
    plan.scores[index].needs_visit_by = last.due if ends_late else last.needs_visit_by
    run.work += 16 + run.visit_count + 6 * count
