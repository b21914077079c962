"""Editing a proposal, which is a list of dates and modes for the visits of the aircraft in hand.

It is cheap to make and to throw away, since no work is moved here.
"""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.fleet_arrays import BOOKED, MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import HELD, NONE
from maintplan.optimizer.kernels.uses import buckets_taken
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens
from maintplan.optimizer.search.loads import NEAR, take
from maintplan.optimizer.search.modes import may_start, mode_holding, period_of, state_in_hand


@kernel
def copy_draft(source: Record, target: Record) -> None:
    target.slot = source.slot
    target.mode = source.mode
    target.entry = source.entry
    target.tier = source.tier
    target.start = source.start
    target.last = source.last
    target.firmness = source.firmness


@kernel
def _write_draft(search: Search, draft: Record, slot: int, mode: int, start: int, firmness: int) -> None:
    draft.slot = slot
    draft.mode = mode
    draft.entry = search.fleet.modes[mode].entry
    draft.tier = search.fleet.entries[draft.entry].tier
    draft.start = start
    draft.last = period_of(search, search.fleet.last_days[mode, start])
    draft.firmness = firmness


@kernel
def _take_for_visits(search: Search, times: float) -> None:
    for position in range(state_in_hand(search).visit_count):
        visit = search.visits[search.order[search.run.aircraft, position]]
        take(search, search.fleet.entries[visit.entry], visit.start, visit.last_day, times)


@kernel
def _survey_openness(search: Search) -> None:
    """Fill `search.full_before` from the load of the rest of the fleet."""
    search.run.openness_epoch = search.run.epoch
    _take_for_visits(search, -1.0)
    for entry in range(search.fleet.entries.shape[0]):
        kind = search.fleet.entries[entry]
        full_before = search.full_before[entry]
        for period in range(search.fleet.periods if kind.use_count else 0):
            full = False
            for index in range(kind.first_use, kind.first_use + kind.use_count):
                use = search.clocks.uses[index]
                if use.mode == HELD:
                    bucket = search.buckets[buckets_taken(search.clocks, use, period, period)[0]]
                    full = full or bucket.load + use.amount > bucket.capacity + NEAR
            full_before[period + 1] = full_before[period] + full
        search.run.work += kind.use_count * search.fleet.periods
    _take_for_visits(search, 1.0)


@kernel
def draft_present_visits(search: Search) -> None:
    """Begin a proposal as a copy of the plan's visits, without the length that long actions add."""
    count = state_in_hand(search).visit_count
    for position in range(count):
        slot = search.order[search.run.aircraft, position]
        visit = search.visits[slot]
        _write_draft(search, search.drafts[position], slot, visit.mode, visit.start, visit.firmness)
    search.steering.draft_count = count
    search.run.work += 40 + 4 * count
    if search.run.openness_epoch != search.run.epoch and not search.steering.daring:
        _survey_openness(search)


@kernel
def usual_gap(search: Search) -> float:
    """The periods between two visits of the proposal, on average."""
    return float(search.fleet.periods / (search.steering.draft_count + 1) + 1.0)


@kernel
def remove_draft(search: Search, position: int) -> None:
    search.steering.draft_count -= 1
    for later in range(position, search.steering.draft_count):
        copy_draft(search.drafts[later + 1], search.drafts[later])


@kernel
def position_from(search: Search, period: int) -> int:
    """The first proposed visit that ends in this period or later."""
    low = 0
    high = search.steering.draft_count
    while low < high:
        middle = (low + high) // 2
        if search.drafts[middle].last < period:
            low = middle + 1
        else:
            high = middle
    return int(low)


@kernel
def may_insert(search: Search, mode: int, start: int, crowded_too: bool) -> bool:
    """Whether a visit may start here, where the other aircraft leave room for it or, if `crowded_too`, anywhere.

    It may take the place of movable visits of no dearer a kind, and change the mode of one whose date alone is fixed.
    """
    search.run.work += 4
    if not may_start(search, mode, start):
        return False
    entry = search.fleet.modes[mode].entry
    last = period_of(search, search.fleet.last_days[mode, start])
    is_settled = False
    for position in range(position_from(search, start), search.steering.draft_count):
        other = search.drafts[position]
        if other.start > last:
            break
        if other.firmness >= BOOKED or other.tier > search.fleet.entries[entry].tier:
            return False
        if other.firmness != MOVABLE:
            if other.start != start:
                return False
            is_settled = True
    if is_settled or start < search.fleet.frozen_periods:
        return is_settled
    has_room = search.full_before[entry, last + 1] == search.full_before[entry, start]
    return bool(crowded_too or search.steering.daring or has_room)


@kernel
def insert_draft(search: Search, slot: int, mode: int, start: int, firmness: int) -> None:
    """Add a visit in place of those that it overlaps. A new one takes over the work of the first of them."""
    last = period_of(search, search.fleet.last_days[mode, start])
    position = position_from(search, start)
    while position < search.steering.draft_count and search.drafts[position].start <= last:
        if slot == NONE:
            slot = search.drafts[position].slot
        firmness = max(firmness, search.drafts[position].firmness)
        remove_draft(search, position)
    for later in range(search.steering.draft_count, position, -1):
        copy_draft(search.drafts[later - 1], search.drafts[later])
    search.steering.draft_count += 1
    _write_draft(search, search.drafts[position], slot, mode, start, firmness)


@kernel
def insert_near(search: Search, slot: int, mode: int, target: int) -> None:
    """Add a visit as close to a period as there is room. If there is none nearby, it is left out."""
    target = min(max(target, 0), search.fleet.periods - 1)
    side = 1 if happens(search, 0.5) else -1
    for attempt in range(3):
        # The last attempt is for a hangar that is open on few days.
        crowded_too = attempt > 0
        for step in range(2 * int(search.params.near_search if attempt < 2 else usual_gap(search)) + 1):
            start = target + (side if step % 2 else -side) * ((step + 1) // 2)
            if 0 <= start < search.fleet.periods and may_insert(search, mode, start, crowded_too):
                insert_draft(search, slot, mode, start, MOVABLE)
                return


@kernel
def change_mode(search: Search, position: int, mode: int, target: int) -> None:
    """Give a visit another mode, near a period if it may move. One that is settled stays as it is if it must."""
    draft = search.drafts[position]
    slot = draft.slot
    if draft.firmness == MOVABLE:
        remove_draft(search, position)
        insert_near(search, slot, mode, target)
    elif may_start(search, mode, draft.start):
        last = period_of(search, search.fleet.last_days[mode, draft.start])
        for later in range(position + 1, search.steering.draft_count):
            if search.drafts[later].start <= last and search.drafts[later].firmness != MOVABLE:
                return
        insert_draft(search, slot, mode, draft.start, draft.firmness)


@kernel
def mode_for(search: Search, entry: int, draft: Record) -> int:
    """The mode in which an entry would hold the work of a proposed visit."""
    if draft.slot == NONE or search.fleet.entries[entry].tier != draft.tier:
        return int(search.fleet.entries[entry].usual_mode)
    return mode_holding(search, entry, draft.start, search.visits[draft.slot].man_hours)


@kernel
def pick_entry(search: Search, hosts: int, lowest: int, highest: int, other_than: int) -> int:
    """At random, an entry that a row of hosts allows, from the tier `lowest` to `highest`. NONE if there is none."""
    chosen = NONE
    seen = 0
    for entry in range(search.fleet.entries.shape[0]):
        in_range = lowest <= search.fleet.entries[entry].tier <= highest
        if in_range and search.clocks.hosts[hosts, entry] and entry != other_than:
            seen += 1
            if below(search, seen) == 0:
                chosen = entry
    return chosen


@kernel
def any_entry(search: Search, hosts: int, other_than: int) -> int:
    """At random, an entry that a row of hosts allows."""
    return pick_entry(search, hosts, 0, search.fleet.entries.shape[0], other_than)


@kernel
def cheap_entry(search: Search, hosts: int, other_than: int) -> int:
    """An entry of the cheapest kind that a row of hosts allows, mostly at its cheapest station; or NONE."""
    for entry in search.fleet.by_cost:
        if search.clocks.hosts[hosts, entry] and entry != other_than:
            if search.run.by_rule or not happens(search, search.params.other_station):
                return int(entry)
            tier = search.fleet.entries[entry].tier
            return pick_entry(search, hosts, tier, tier, other_than)
    return NONE


@kernel
def take_out(search: Search, first: int, count: int, other_than: int) -> int:
    """Move up to `count` movable visits, of any tier `other_than` this, to `search.taken`. Returns their number."""
    taken = 0
    position = first
    while taken < count and position < search.steering.draft_count:
        draft = search.drafts[position]
        if draft.firmness == MOVABLE and draft.tier != other_than:
            copy_draft(draft, search.taken[taken])
            remove_draft(search, position)
            taken += 1
        else:
            position += 1
    return taken
