"""Routing together the tasks that share an access."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, uniform
from maintplan.optimizer.search.edits import holds, task_in_hand
from maintplan.optimizer.search.modes import state_in_hand
from maintplan.optimizer.search.routing import route_task


@kernel
def regroup_access(search: Search, task: int, slot: int) -> None:
    """Route all the tasks that share an access with one task.

    No single task gains by leaving a visit where others keep the panel open, or by opening it in another. So for this
    move, the task's visit is made dearer or a visit near it cheaper.
    """
    fleet = search.fleet
    steering = search.steering
    order = search.order[search.run.aircraft]
    demand = fleet.demands[task_in_hand(search, task).demand]
    number = fleet.demand_access[demand.first_access + below(search, demand.access_stop - demand.first_access)]
    access = fleet.demands[number]
    room = search.stage.pressure * search.visits[slot].room_price * access.man_hours
    steering.favoured_slot = slot
    steering.favour = 2.0 * uniform(search) * (fleet.terms[0].cost_weight * access.access_cost + room)
    if happens(search, 0.4):
        position = 0
        while order[position] != slot:
            position += 1
        last = state_in_hand(search).visit_count - 1
        steering.favoured_slot = order[min(max(position + below(search, 5) - 2, 0), last)]
        steering.favour = -steering.favour

    first = fleet.first_sharer[search.run.aircraft, number]
    count = fleet.first_sharer[search.run.aircraft, number + 1] - first
    offset = below(search, count)
    for index in range(2 * count):
        sharer = fleet.sharers[first + (index + offset) % count]
        if index == count:
            steering.favoured_slot = NONE
        if index == count and not search.run.journal_length:
            break
        if index >= count or steering.favour < 0 or holds(search, slot, sharer):
            route_task(search, sharer)
    steering.favoured_slot = NONE
