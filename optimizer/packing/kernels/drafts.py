"""Editing a proposal, which is a list of dates and kinds for the aircraft's visits.

It is cheap to make and to throw away, since no work is moved here.
"""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import BOOKED, CLOSED, CROWDED, FREE, MOVABLE, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import below, uniform
from maintplan.optimizer.packing.kernels.edits import period_of
from maintplan.optimizer.packing.kernels.tables import Tables

ANY_KIND = -1  # the mask with all bits set
DARING = 0.1  # the chance that a visit is put where the rest of the fleet leaves no free capacity

_NEAR_SEARCH = 10  # periods either side in which a free start is looked for


@kernel
def copy_draft(source: Record, target: Record) -> None:
    target.slot = source.slot
    target.kind = source.kind
    target.start = source.start
    target.last = source.last
    target.firmness = source.firmness


@kernel
def draft_present_visits(tables: Tables, plan: Packing, scratch: PackingScratch) -> None:
    """Begin a proposal as a copy of the plan's visits, without the length that long actions add."""
    for position in range(plan.run.visit_count):
        visit = plan.visits[plan.order[position]]
        draft = scratch.drafts[position]
        draft.slot = plan.order[position]
        draft.kind = visit.kind
        draft.start = visit.start
        draft.last = period_of(tables, tables.last_day[visit.kind, visit.start])
        draft.firmness = visit.firmness
    scratch.steering.draft_count = plan.run.visit_count
    plan.run.work += 40 + 4 * plan.run.visit_count


@kernel
def remove_draft(scratch: PackingScratch, position: int) -> None:
    scratch.steering.draft_count -= 1
    for later in range(position, scratch.steering.draft_count):
        copy_draft(scratch.drafts[later + 1], scratch.drafts[later])


@kernel
def position_from(scratch: PackingScratch, period: int) -> int:
    """The first proposed visit that ends in this period or later."""
    low = 0
    high = scratch.steering.draft_count
    while low < high:
        middle = (low + high) // 2
        if scratch.drafts[middle].last < period:
            low = middle + 1
        else:
            high = middle
    return int(low)


@kernel
def may_insert(tables: Tables, plan: Packing, scratch: PackingScratch, kind: int, start: int, needs: int) -> bool:
    """Whether a visit may start here, in a period that is at least as open as it `needs`.

    It may take the place of movable visits that cost no more, and change the kind of one whose date alone is fixed.
    """
    run = plan.run
    last = period_of(tables, tables.last_day[kind, start])
    openness = plan.openness[kind, start]
    run.work += 3
    if openness < needs and start >= tables.frozen_periods:
        return False
    for position in range(position_from(scratch, start), scratch.steering.draft_count):
        other = scratch.drafts[position]
        if other.start > last:
            break
        if (
            other.firmness == BOOKED
            or tables.visit_cost[run.aircraft, other.kind] > tables.visit_cost[run.aircraft, kind]
        ):
            return False
        if other.firmness != MOVABLE:
            if other.start != start or not tables.may_start[run.aircraft * tables.kinds.shape[0] + kind, start]:
                return False
            openness = FREE
    return bool(openness >= needs)


@kernel
def insert_draft(tables: Tables, scratch: PackingScratch, slot: int, kind: int, start: int, firmness: int) -> None:
    """Add a visit in place of those that it overlaps. A new one takes over the work of the first of them."""
    last = period_of(tables, tables.last_day[kind, start])
    position = position_from(scratch, start)
    while position < scratch.steering.draft_count and scratch.drafts[position].start <= last:
        if slot == NONE:
            slot = scratch.drafts[position].slot
        firmness = max(firmness, scratch.drafts[position].firmness)
        remove_draft(scratch, position)
    for later in range(scratch.steering.draft_count, position, -1):
        copy_draft(scratch.drafts[later - 1], scratch.drafts[later])
    scratch.steering.draft_count += 1
    draft = scratch.drafts[position]
    draft.slot = slot
    draft.kind = kind
    draft.start = start
    draft.last = last
    draft.firmness = firmness


@kernel
def insert_near(tables: Tables, plan: Packing, scratch: PackingScratch, slot: int, kind: int, target: int) -> None:
    """Add a visit as close to a period as there is room. If there is none nearby, it is left out."""
    target = min(max(target, 0), tables.periods - 1)
    side = 1 if uniform(plan) < 0.5 else -1
    first_needs = CROWDED if uniform(plan) < DARING else FREE
    for needs in range(first_needs, CLOSED, -1):
        for step in range(2 * _NEAR_SEARCH + 1):
            start = target + (side if step % 2 else -side) * ((step + 1) // 2)
            if 0 <= start < tables.periods and may_insert(tables, plan, scratch, kind, start, needs):
                insert_draft(tables, scratch, slot, kind, start, MOVABLE)
                return


@kernel
def pick_kind(tables: Tables, plan: Packing, kinds: int, cheapest: bool) -> int:
    """One of the given kinds: the cheapest, or any. NONE if there is none."""
    chosen = NONE
    seen = 0
    for kind in range(tables.kinds.shape[0]):
        if kinds >> kind & 1:
            seen += 1
            if chosen == NONE:
                chosen = kind
            elif cheapest:
                if tables.visit_cost[plan.run.aircraft, kind] < tables.visit_cost[plan.run.aircraft, chosen]:
                    chosen = kind
            elif below(plan, seen) == 0:
                chosen = kind
    return chosen


@kernel
def take_out(scratch: PackingScratch, first: int, count: int, kinds: int) -> int:
    """Move up to `count` movable visits of the given kinds to `scratch.taken`, and return their number."""
    taken = 0
    position = first
    while taken < count and position < scratch.steering.draft_count:
        draft = scratch.drafts[position]
        if draft.firmness == MOVABLE and kinds >> draft.kind & 1:
            copy_draft(draft, scratch.taken[taken])
            remove_draft(scratch, position)
            taken += 1
        else:
            position += 1
    return taken
