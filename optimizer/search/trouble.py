"""Finding what takes from a bucket that is above its capacity, so that a move can be aimed at it."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.bits import next_member
from maintplan.optimizer.search.chance import below
from maintplan.optimizer.search.edits import demand_of
from maintplan.optimizer.search.loads import NEAR, is_crowded, staffed_days


@kernel
def _lacks_staff(search: Search, slot: int) -> bool:
    visit = search.visits[slot]
    for skill in range(search.fleet.staff.shape[1]):
        if search.staffing[slot, skill].man_hours > NEAR:
            staff = search.fleet.staff[visit.entry, skill]
            first, stop = staffed_days(search, visit, staff)
            for number in range(first, stop + (staff.total != NONE)):
                bucket = search.buckets[number if number < stop else staff.total]
                if bucket.load > bucket.capacity + NEAR:
                    return True
    return False


@kernel
def crowded_visit(search: Search, aircraft: int) -> int:
    """The first period of a random one of an aircraft's visits that is overfull or fills a bucket, or NONE."""
    fleet = search.fleet
    count = search.aircraft[aircraft].visit_count
    offset = below(search, count)
    search.run.work += 8 * count
    for step in range(count):
        slot = search.order[aircraft, (step + offset) % count]
        visit = search.visits[slot]
        crowded = is_crowded(search, fleet.entries[visit.entry], visit.start, visit.last_day)
        crowded = crowded or visit.man_hours > visit.cap + NEAR or _lacks_staff(search, slot)
        task = next_member(search.held[slot], 0) if fleet.tasks_have_uses else NONE
        while task != NONE and not crowded:
            demand = fleet.demands[fleet.tasks[fleet.aircraft[aircraft].first_task + task].demand]
            crowded = is_crowded(search, demand, visit.start, visit.start * fleet.days_per_period)
            task = next_member(search.held[slot], task + 1)
        if crowded:
            return int(visit.start)
    return NONE


@kernel
def crowded_component(search: Search, first: int, count: int, other_than: int) -> int:
    """A random one of so many components from the first whose work fills a bucket, or NONE."""
    offset = below(search, count)
    for step in range(count):
        component = first + (step + offset) % count
        search.run.work += 2 + 6 * search.event_count[component]
        for position in range(search.event_count[component] if component != other_than else 0):
            event = search.events[component, position]
            if is_crowded(search, demand_of(search, component, event.action), event.start, event.last_day):
                return int(component)
    return NONE
