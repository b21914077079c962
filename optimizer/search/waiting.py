"""The wait on the ground for overdue work: its cost, and the periods in which it keeps the aircraft unavailable.

The wait follows from the plan, so it is worked out again after each move and is not written in the journal.
"""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.edits import holds, task_in_hand
from maintplan.optimizer.search.loads import add_cost, add_load
from maintplan.optimizer.search.modes import state_in_hand, terms_in_hand


@kernel
def _first_start(search: Search, awaited: Record) -> int:
    """The period in which overdue work is done. If it never is, that is a fault of its item, and counts as 0 here."""
    terms = terms_in_hand(search)
    if awaited.item < terms.task_count:
        task = task_in_hand(search, awaited.item)
        for position in range(state_in_hand(search).visit_count):
            slot = search.order[search.run.aircraft, position]
            reset = holds(search, slot, awaited.item)
            for index in range(task.first_giver, task.giver_stop):
                reset = reset or holds(search, slot, search.fleet.credits[index].task)
            if reset:
                return int(search.visits[slot].start)
    else:
        component = terms.first_component + awaited.item - terms.task_count
        for index in range(search.event_count[component]):
            if awaited.actions >> search.events[component, index].action & 1:
                return int(search.events[component, index].start)
    return 0


@kernel
def settle_waiting(search: Search) -> None:
    """Bring the wait of the aircraft in hand into line with its plan."""
    fleet = search.fleet
    terms = terms_in_hand(search)
    if terms.first_overdue == terms.overdue_stop:
        return
    own = state_in_hand(search)
    wait_costs = search.clocks.wait_costs[search.run.aircraft]
    until = 0
    counted = 0.0
    for index in range(terms.first_overdue, terms.overdue_stop):
        start = _first_start(search, fleet.awaited[index])
        until = max(until, start)
        counted += fleet.awaited[index].counted * wait_costs[start]
    before = own.wait_until
    add_cost(search, wait_costs[until] - counted - own.wait_cost)
    own.wait_cost = wait_costs[until] - counted
    own.wait_until = until
    if fleet.first_availability == NONE:
        return

    order = search.order[search.run.aircraft]
    waiting = search.waiting[search.run.aircraft]
    position = 0
    for period in range(terms.first_period, max(before, until)):
        while position < own.visit_count and search.visits[order[position]].last < period:
            position += 1
        waits = period < until
        if position < own.visit_count:
            visit = search.visits[order[position]]
            if visit.start <= period and fleet.entries[visit.entry].grounds:
                waits = False  # The visit has counted the aircraft already.
        add_load(search, fleet.first_availability + period, float(int(waits) - waiting[period]))
        waiting[period] = waits
