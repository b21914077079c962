"""One task's cheapest route through the aircraft's visits, while all other work stays where it is.

This is a shortest path. Its nodes are the first day and the visits that may hold the task. An arc joins two nodes if
the task, done at the first, is not yet overdue at the second. A node's price is the task's cost, with its access and
the penalties on the room that it takes. A visit in which another task resets this one is a node that no path can skip.

Later visits restart the clock later, so the nodes that can reach a visit form a window that only moves on. A queue
holds the cheapest of them in front, and the path takes a time in proportion to the number of visits. Where no node
reaches a visit in time, the path goes on from the latest one, and that counts as a fault.

A task with a tolerance may reach a visit late, by a second node. Its clock then restarts as of the day on which it fell
due, which pays the overrun back and errs on the safe side.
"""

import numpy as np

from maintplan.constraints.problem.items import DAYS
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.fleet_arrays import BANNED, PINNED, PREVIOUS
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.bits import bit, next_member
from maintplan.optimizer.search.chance import uniform
from maintplan.optimizer.search.edits import holds, score_of, set_score, set_task, task_in_hand
from maintplan.optimizer.search.loads import penalties, price_in_visit, price_of_uses
from maintplan.optimizer.search.modes import hour_price, state_in_hand, terms_in_hand

_FIRST_DAY = 0  # the node that every route starts from
_EARLINESS = 1e-7  # of a typical task's cost, for each period: of two equal routes, the later one is taken
_RESET, _ENDED = 1, 2  # what other tasks do to this one in a visit


@kernel
def due_after(search: Search, interval: int, restart_day: int) -> int:
    """The last period in which a task of this interval may next start."""
    days = search.fleet.periods * search.fleet.days_per_period
    return int(search.fleet.due[search.run.aircraft * (days + 1) + restart_day, interval])


@kernel
def _flown(search: Search, counter: int, first_day: int, stop_day: int) -> float:
    row = search.run.aircraft * search.fleet.counters + counter
    return float(search.fleet.flown[row, stop_day] - search.fleet.flown[row, first_day])


@kernel
def _tolerance_cost(task: Record, node: Record, start: int) -> float:
    return float(task.tolerance_cost * (start - node.due) / (node.latest - node.due)) if start > node.due else 0.0


@kernel
def _closing_cost(search: Search, number: int, node: Record) -> float:
    """The charge on the life and the tolerance in use at the horizon's end, if this node is the task's last."""
    fleet = search.fleet
    cost = _tolerance_cost(fleet.tasks[number], node, fleet.periods) if node.latest >= fleet.periods else 0.0
    if fleet.end_charges.shape[0] == 0 or node.restart_day == NONE:
        return cost
    if node.slot == NONE:
        return float(cost + fleet.end_charges[number].never_done)
    charge = 0.0
    for counter in range(fleet.counters):
        usage = _flown(search, counter, node.restart_day, fleet.periods * fleet.days_per_period)
        charge = max(charge, fleet.end_rates[number, counter] * usage)
    return float(cost + min(charge, fleet.end_charges[number].most))


@kernel
def _unused_cost(search: Search, number: int, node: Record, start: int) -> float:
    """The price of the interval that is left unused if the task is next done in the period `start`."""
    fleet = search.fleet
    if fleet.unused.shape[0] == 0 or node.restart_day == NONE:
        return 0.0
    row = 2 * number + (node.slot != NONE)
    day = start * fleet.days_per_period
    used = 0.0
    for counter in range(fleet.counters):
        usage = _flown(search, counter, node.restart_day, day)
        used = max(used, fleet.used_at_start[row, counter] + fleet.used_per_unit[row, counter] * usage)
    terms = fleet.unused[row]
    if terms.months != NONE:
        days = _flown(search, DAYS, node.restart_day, day)
        used = max(used, days / fleet.month_days[terms.months, node.restart_day])
    return float(terms.price * max(0.0, 1.0 - used))


@kernel
def _set_marks(search: Search, task: Record, on: bool) -> tuple[int, int]:
    """Write a task's notes into `search.marks`, or wipe them. Returns its numbers of pins and of previous dates."""
    pins = 0
    previous = 0
    for index in range(task.first_note, task.note_stop):
        note = search.fleet.notes[index]
        for period in range(note.first, note.last + 1):
            search.marks[period] = search.marks[period] | note.mark if on else 0
        pins += note.mark == PINNED
        previous += note.mark == PREVIOUS
    return pins, previous


@kernel
def _credit_in(search: Search, task: Record, slot: int) -> int:
    credit = 0
    for index in range(task.first_giver, task.giver_stop):
        giver = search.fleet.credits[index]
        if holds(search, slot, giver.task):
            credit = max(credit, _ENDED if giver.ends else _RESET)
    return credit


@kernel
def _follow_route(search: Search, task: int, last_node: int) -> None:
    """Move the task into the visits of the route that ends at a node, and out of all others."""
    node = last_node
    while node != _FIRST_DAY:
        search.on_route[search.nodes[node].slot] = search.nodes[node].done
        node = search.nodes[node].parent
    order = search.order[search.run.aircraft]
    for position in range(state_in_hand(search).visit_count):
        slot = order[position]
        wanted = search.on_route[slot] != 0
        search.on_route[slot] = 0
        if wanted != holds(search, slot, task):
            set_task(search, task, slot, 1 if wanted else -1)


@kernel
def _arc_cost(search: Search, number: int, node: Record, start: int, done: bool) -> float:
    cost = _tolerance_cost(search.fleet.tasks[number], node, start) if start <= node.latest else 0.0
    return float(cost + _unused_cost(search, number, node, start)) if done else cost


@kernel
def _cheapest_parents(search: Search, number: int, start: int, oldest: int, count: int) -> tuple[int, int]:
    """Of the nodes from `oldest` on, the cheapest that reaches a period in time, and the cheapest that does so late."""
    in_time = NONE
    late = NONE
    least = np.inf
    least_late = np.inf
    for earlier in range(count - 1, oldest - 1, -1):
        node = search.nodes[earlier]
        if node.latest >= start:
            value = node.value + _arc_cost(search, number, node, start, True)
            if node.due >= start and value < least:
                in_time = earlier
                least = value
            elif node.due < start and value < least_late:
                late = earlier
                least_late = value
    search.run.work += count - oldest
    return in_time, late if least_late < least else NONE


@kernel
def _route(search: Search, index: int) -> None:
    fleet = search.fleet
    run = search.run
    steering = search.steering
    terms = terms_in_hand(search)
    number = terms.first_task + index
    task = fleet.tasks[number]
    demand = fleet.demands[task.demand]
    nodes = search.nodes
    queue = search.queue
    order = search.order[run.aircraft]
    visit_count = state_in_hand(search).visit_count
    gives = task.first_taker < task.taker_stop
    by_queue = fleet.unused.shape[0] == 0 and not task.tolerant
    is_special = task.dated != 0 or steering.as_placed != 0
    hosts = search.clocks.hosts[demand.hosts]
    frozen_periods = fleet.frozen_periods
    due = fleet.due[run.aircraft * (fleet.periods * fleet.days_per_period + 1) :]
    pins_left, previous_dates = _set_marks(search, task, True)

    origin = nodes[_FIRST_DAY]
    origin.cost = terms.move_price * previous_dates  # each date that is kept earns its part back
    origin.value = origin.cost
    origin.slot = NONE
    origin.restart_day = 0
    origin.due = task.first_due
    origin.latest = task.first_latest
    origin.faults = 0
    origin.needs_visit_by = 0
    count = 1
    oldest = _FIRST_DAY  # A route cannot skip a pin or a credit, so nodes before the latest one are out of use.
    head = 0
    tail = 0
    best = NONE
    least = np.inf
    if origin.latest >= fleet.periods:
        best = _FIRST_DAY
        least = origin.value + _closing_cost(search, number, origin)

    for position in range(visit_count):
        slot = order[position]
        visit = search.visits[slot]
        start = visit.start
        may_do = hosts[visit.entry] and start >= frozen_periods
        if not (may_do or is_special):
            continue
        held = holds(search, slot, index)
        mark = 0
        credit = 0
        must_do = False
        if is_special:
            mark = search.marks[start]
            may_do = hosts[visit.entry] and not mark & BANNED and (start >= frozen_periods or mark & PREVIOUS != 0)
            credit = _credit_in(search, task, slot)
            # No route can tell what its credits are worth, so a task that gives some stays where it is unless asked.
            stays = held and (steering.as_placed != 0 or (gives and not steering.reconsidering))
            must_do = may_do and (mark & PINNED != 0 or stays or (gives and slot == steering.forced_slot))
            if not credit and (not may_do or (steering.as_placed and not held)):
                continue
            if task.waits:
                wait_costs = search.clocks.wait_costs[run.aircraft]
                origin.value = origin.cost + max(0.0, wait_costs[start] - wait_costs[steering.free_wait])

        # The cheapest way to get here. The first day is not in the queue, since a threshold can outlast an interval.
        parent = NONE
        late_parent = NONE
        if by_queue:
            while head < tail and nodes[queue[head]].due < start:
                head += 1
            if head < tail:
                parent = queue[head]
            if oldest == _FIRST_DAY and origin.due >= start and (parent == NONE or origin.value <= nodes[parent].value):
                parent = _FIRST_DAY
        else:
            parent, late_parent = _cheapest_parents(search, number, start, oldest, count)
        overdue = parent == NONE and late_parent == NONE
        if overdue:
            parent = count - 1
        if not is_special and nodes[parent].value + overdue * terms.fault_price >= least:
            break  # No price is negative, so no later visit can lead to a cheaper route.

        cost = 0.0
        price = 0.0
        if may_do:
            first_day = start * fleet.days_per_period
            cost = task.cost + (
                task.ground_hours * hour_price(search, first_day, first_day) if task.ground_hours else 0
            )
            price = price_in_visit(search, demand, slot, int(held))
            price += run.noise * uniform(search) + _EARLINESS * terms.task_scale * (fleet.periods - start)
            if demand.use_count:
                price += price_of_uses(search, demand, start, first_day, int(held))
            if slot == steering.favoured_slot:
                price = max(-cost, price + steering.favour)
            if mark & PREVIOUS and is_as_before(search, start, visit.entry):
                cost -= terms.move_price
        done = may_do and (must_do or not credit or (cost + price < 0 and not steering.as_placed))
        pins_left -= done and mark & PINNED != 0
        if must_do or credit:
            oldest = count
            head = tail
            best = NONE
            least = np.inf

        for way in range(int(late_parent == NONE), 1 + (parent != NONE)):
            earlier = parent if way else late_parent
            before = nodes[earlier]
            step = cost if done else 0.0
            if not by_queue:
                step += _arc_cost(search, number, before, start, done)
            node = nodes[count]
            node.cost = before.cost + step
            node.value = before.value + step + (price if done else 0.0) + overdue * terms.fault_price
            node.slot = slot
            node.done = done
            if credit == _ENDED or before.restart_day == NONE:
                node.restart_day = NONE
                node.due = fleet.periods
                node.latest = fleet.periods
            else:
                node.restart_day = visit.restart_day
                node.due = due[visit.restart_day, task.interval]
                node.latest = due_after(search, task.late_interval, node.restart_day) if task.tolerant else node.due
                if before.due < start <= before.latest:
                    node.restart_day = before.due * fleet.days_per_period
                    node.due = min(node.due, due_after(search, task.interval, node.restart_day))
                    node.latest = min(node.latest, due_after(search, task.late_interval, node.restart_day))
            node.parent = earlier
            node.faults = before.faults + overdue
            node.needs_visit_by = before.due if overdue else before.needs_visit_by
            while head < tail and nodes[queue[tail - 1]].value >= node.value:
                tail -= 1
            queue[tail] = count
            tail += 1
            if node.latest >= fleet.periods:
                value = node.value + _closing_cost(search, number, node)
                if value < least:
                    best = count
                    least = value
            count += 1

    ends_late = best == NONE
    if ends_late:
        best = count - 1
    last = nodes[best]
    _set_marks(search, task, False)
    _follow_route(search, index, best)
    set_score(search, index, last.cost + _closing_cost(search, number, last), last.faults + ends_late + pins_left)
    score_of(search, index).needs_visit_by = last.due if ends_late else last.needs_visit_by
    run.work += 16 + visit_count + 6 * count


@kernel
def is_as_before(search: Search, start: int, entry: int) -> bool:
    """Whether work that keeps its date is in the entry that the last schedule gave it, so that it has not moved."""
    previous = search.fleet.previous_entries[search.run.aircraft, start]
    return bool(previous < 0 or previous == entry)


@kernel
def mark_stale(search: Search, task: int) -> None:
    """Have `route_stale_tasks` route a task again."""
    search.stale[task >> 6] |= bit(task)


@kernel
def route_stale_tasks(search: Search, most_faults: int) -> bool:
    """Route the marked tasks, and those that they reset. The shortest intervals go first, having the least choice.

    Gives up, and returns False, once the aircraft has more faults than this, or the energy is beyond hope.
    """
    own = state_in_hand(search)
    totals = search.totals
    kept_part = 1.0 - search.params.relief_hope
    hopeful = True
    index = next_member(search.stale, 0)
    while index != NONE:
        search.stale[index >> 6] ^= bit(index)
        following = index
        if hopeful:
            _route(search, index)
            least_energy = totals.cost + totals.priced + kept_part * penalties(search)
            hopeful = own.faults <= most_faults and least_energy <= search.steering.give_up_above
            task = task_in_hand(search, index)
            for row in range(task.first_taker, task.taker_stop):
                mark_stale(search, search.fleet.credits[row].task)
                following = min(following, search.fleet.credits[row].task)
        index = next_member(search.stale, following)
    return hopeful


@kernel
def route_task(search: Search, task: int) -> None:
    """Give a task of the aircraft in hand its cheapest route, and then the tasks that it resets."""
    mark_stale(search, task)
    route_stale_tasks(search, search.scores.shape[0] * search.fleet.periods)
