"""One class's cheapest work in a branch. It may have a routine visit on any open day, and a check anywhere in a window.

The routine visits of a stretch all have one price, so the class is done in them as late as it may be. It has a choice
only at a stretch's end: to be done in the check, in a routine visit before it, or not at all.
"""

import numpy as np

from maintplan.optimizer.bounds.aircraft.arrays import Relaxation, Trial
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE

_IN_HAND, _VARIANT = range(2)  # in the last row of `Trial.routes`


@kernel
def due_after(relaxed: Relaxation, task: Record, restart: int) -> int:
    """The class's next due period. A first threshold is taken to stay good after early work."""
    if restart == NONE:
        return int(task.first_due)
    return int(max(task.first_due, relaxed.due[task.column, restart]))


@kernel
def restart_after_check(relaxed: Relaxation, slot: Record, period: int) -> int:
    """The latest day on which the clocks restart after a check that starts in a period."""
    return int(min(period * relaxed.days_per_period + slot.pause_days, relaxed.due.shape[1] - 1))


@kernel
def load_level(relaxed: Relaxation, trial: Trial, place: int, man_hours: float) -> None:
    """Work that needs a level counts against the caps of that level and the dearer ones, and so do those below."""
    for lower in range(place - place % len(relaxed.levels), place + 1):
        trial.excess[lower] += man_hours


@kernel
def _add_route(routes: Record, count: int, new: Record) -> int:
    """Add a route to a list, unless one is as late and as cheap. Returns the length of the list.

    The list is in order of restart, and so of cost too, but for a route on which the class is not done yet.
    """
    place = 0
    stop = count
    while place < stop:
        middle = (place + stop) >> 1
        if routes[middle].restart < new.restart:
            place = middle + 1
        else:
            stop = middle
    if place < count and new.restart != NONE:
        if routes[place].cost <= new.cost:
            return count
        stop += routes[place].restart == new.restart
    while place and routes[place - 1].restart != NONE and routes[place - 1].cost >= new.cost:
        place -= 1
    # The new route takes the place of those from `place` up to `stop`.
    if place == stop:
        for index in range(count, place, -1):
            routes[index] = routes[index - 1]
    for index in range(stop, count if stop > place + 1 else 0):
        routes[place + 1 + index - stop] = routes[index]
    routes[place] = new
    return count + 1 - (stop - place)


@kernel
def _cross_stretch(relaxed: Relaxation, trial: Trial, task: Record, stretch: int, made: int) -> int:
    """Extend the route in hand in every way. `made` and the answer count the routes that lead to the next stretch."""
    levels = len(relaxed.levels)
    spare = trial.routes[trial.routes.shape[0] - 1]
    route = spare[_IN_HAND]
    variant = spare[_VARIANT]
    onward = trial.routes[stretch + 1]
    end = trial.slots[stretch + 1]
    price = task.price + task.man_hours * trial.man_hour_prices[stretch * levels + min(task.level, levels - 1)]
    check_price = task.pays_in_checks * (task.price + task.man_hours * end.man_hour_price)
    due = due_after(relaxed, task, route.restart)
    while True:
        restart = relaxed.restart_days[min(task.level, levels - 1), min(due, end.last, relaxed.periods - 1)]
        is_stuck = task.level == levels or restart <= route.restart
        if due >= end.first:
            made = _add_route(onward, made, route)
            if stretch == trial.order.checks or (due == relaxed.periods and not (task.end_charge or task.untouched)):
                return made
            if trial.hosted[stretch, task.hosts]:
                spare[_VARIANT] = route
                variant.restart = max(route.restart, restart_after_check(relaxed, end, min(due, end.last)))
                variant.cost += check_price
                variant.in_check = task.pays_in_checks
                made = _add_route(onward, made, variant)
                is_stuck |= due >= end.last and check_price <= price and variant.restart >= restart
        if is_stuck:
            return made
        route.restart = restart
        route.cost += price
        route.routine += 1
        if due >= end.last:
            return _add_route(onward, made, route)
        due = due_after(relaxed, task, restart)


@kernel
def price_class(relaxed: Relaxation, trial: Trial, task: Record) -> float:
    """The cost of the class's cheapest route, or inf if it has none. Adds its man-hours to the excess."""
    routes = trial.routes
    spare = routes[routes.shape[0] - 1]
    stretches = trial.order.checks + 1
    routes[0, 0].restart = NONE
    routes[0, 0].cost = 0.0
    count = 1
    for stretch in range(stretches):
        made = 0
        for index in range(count):
            spare[_IN_HAND] = routes[stretch, index]
            spare[_IN_HAND].parent = index
            spare[_IN_HAND].routine = 0
            spare[_IN_HAND].in_check = 0
            made = _cross_stretch(relaxed, trial, task, stretch, made)
        count = made

    least = np.inf
    best = NONE
    for index in range(count):
        route = routes[stretches, index]
        cost = route.cost
        if route.restart == NONE:
            cost += task.untouched
        elif task.end_charge:
            cost += task.end_charge * relaxed.used_up[task.column, route.restart]
        if cost < least:
            least = cost
            best = index
    levels = len(relaxed.levels)
    for stretch in range(stretches - 1 if count else NONE, NONE, -1):
        route = routes[stretch + 1, best]
        if route.routine:
            load_level(relaxed, trial, stretch * levels + task.level, route.routine * task.man_hours)
        trial.excess[stretches * levels + stretch] += route.in_check * task.man_hours
        best = route.parent
    return least
