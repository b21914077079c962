"""Visits without a duration follow from their work: actions that overlap are one visit, as long as their chain."""

from maintplan.optimizer.kernels.fleet_arrays import BOOKED, LENGTH_FIXED, MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.edits import close_visit, demand_of, open_visit, rehost_event, set_score, set_visit
from maintplan.optimizer.search.modes import is_banned, may_start, period_of, state_in_hand, terms_in_hand


@kernel
def may_swallow(search: Search, slot: int) -> bool:
    """Whether a visit may become part of an earlier one whose long action runs into it."""
    visit = search.visits[slot]
    return bool(
        visit.task_count == 0 and visit.firmness < BOOKED and not search.fleet.entries[visit.entry].fixed_length
    )


@kernel
def _sort_actions(search: Search) -> int:
    """Fill `search.by_start` with keys of start, component and position, and return their number."""
    terms = terms_in_hand(search)
    periods = search.fleet.periods
    count = 0
    for index in range(terms.component_count):
        component = terms.first_component + index
        for position in range(search.event_count[component]):
            key = (search.events[component, position].start * terms.component_count + index) * periods + position
            place = count
            while place > 0 and search.by_start[place - 1] > key:
                search.by_start[place] = search.by_start[place - 1]
                place -= 1
            search.by_start[place] = key
            search.run.work += 6 + (count - place) // 2
            count += 1
    return count


@kernel
def _end_visit(search: Search, slot: int, last_day: int) -> int:
    """Give a visit its last day. Returns 1 if it then touches a ban, or is longer than it was booked for."""
    visit = search.visits[slot]
    if last_day != visit.last_day:
        set_visit(search, slot, visit.mode, visit.start, last_day, visit.firmness)
    overruns = visit.firmness == LENGTH_FIXED and last_day > search.fleet.last_days[visit.mode, visit.start]
    return int(overruns or is_banned(search, visit.entry, visit.start, visit.last))


@kernel
def fit_visits(search: Search) -> None:
    """Lengthen, shorten, join and split the visits of the aircraft in hand, so that they are the chains of its work.

    Work that its visit cannot hold is a fault of the aircraft's chains.
    """
    terms = terms_in_hand(search)
    if not terms.long_actions:
        return
    fleet = search.fleet
    own = state_in_hand(search)
    order = search.order[search.run.aircraft]
    count = _sort_actions(search)
    faults = terms.lost_bookings
    host = NONE  # the visit under way
    last_day = NONE  # of its chain so far
    following = 0  # the position of the next visit
    action = 0
    while action < count or following < own.visit_count:
        key = search.by_start[min(action, count - 1)] if count else 0
        start = key // fleet.periods // terms.component_count if action < count else fleet.periods
        if following < own.visit_count and search.visits[order[following]].start <= start:
            slot = order[following]
            if host != NONE and search.visits[slot].start <= period_of(search, last_day):
                faults += not may_swallow(search, slot)
                if may_swallow(search, slot):
                    close_visit(search, slot)
                    continue
            faults += _end_visit(search, host, last_day) if host != NONE else 0
            host = slot
            last_day = fleet.last_days[search.visits[slot].mode, search.visits[slot].start]
            following += 1
            continue

        component = terms.first_component + key // fleet.periods % terms.component_count
        position = key % fleet.periods
        event = search.events[component, position]
        action += 1
        if host == NONE or start > period_of(search, last_day):
            # The chain that it joined has broken, so it is a visit of its own.
            mode = fleet.entries[search.visits[event.slot].entry].first_mode
            slot = open_visit(search, mode, start, MOVABLE) if may_start(search, mode, start) else NONE
            if slot == NONE:
                faults += 1
                continue
            faults += _end_visit(search, host, last_day) if host != NONE else 0
            host = slot
            last_day = fleet.last_days[mode, start]
            following += 1
        visit = search.visits[host]
        if event.slot != host:
            rehost_event(search, component, position, host)
        faults += not search.clocks.hosts[demand_of(search, component, event.action).hosts, visit.entry]
        if fleet.entries[visit.entry].fixed_length:
            faults += start != visit.start or event.last_day > last_day
        else:
            faults += start != visit.start and fleet.components[component].first_day_only != 0
            last_day = max(last_day, event.last_day)
    faults += _end_visit(search, host, last_day) if host != NONE else 0
    set_score(search, terms.task_count + terms.component_count, 0.0, faults)
