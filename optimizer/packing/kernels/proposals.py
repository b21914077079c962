"""Proposing other visits for the aircraft: a random change to its present ones, and then whatever that leaves missing.

A proposal is only a list of dates and kinds, so it is cheap to make and to throw away. No work is moved here.

Tasks that allow the same kinds of visit form a class. All of a class can be kept within their intervals exactly if each
visit that it allows comes before the first of those tasks falls due. `cover_classes` adds visits until that holds.
"""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import (
    BOOKED,
    CLOSED,
    CROWDED,
    FREE,
    MOVABLE,
    Packing,
    PackingScratch,
)
from maintplan.optimizer.packing.kernels.chance import below, log_uniform, uniform
from maintplan.optimizer.packing.kernels.edits import period_of, restart_day, task_in_hand
from maintplan.optimizer.packing.kernels.loads import NEAR
from maintplan.optimizer.packing.kernels.tables import Tables

ANY_KIND = -1  # the mask with all bits set

# The changes, each with the chance that it or one above it is drawn.
_SHIFT_ONE = 0.36
_SHIFT_SEVERAL = 0.56
_RESPACE = 0.72
_DROP = 0.80
_ADD = 0.88
_CHANGE_KIND = 0.94  # The rest swap two neighbours.

_SECOND_CHANGE = 0.25  # the chance of another change close to the first
_DARING = 0.1  # the chance that a visit is put where the rest of the fleet leaves no free capacity
_ONLY_ADDING = 0.95  # the chance that a planner who works by rule meets an overfull visit by adding another
_LONGEST_RUN = 8  # of visits that are shifted or spaced out together
_FAR_SHIFT = 0.15  # the chance that a shift may go anywhere, and not only about as far as the next visit
_NEAR_SEARCH = 10  # periods either side in which a free start is looked for
_PULL_BACK = 0.6  # the chance that a visit which comes too late is brought forward, if it is close
_UPGRADE = 0.3  # the chance that the last lighter visit is made heavier, where a heavier one is missing
_ODD_KIND = 0.1  # the chance that a missing visit is not of the cheapest kind that will do


@kernel
def _copy_draft(source: Record, target: Record) -> None:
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
def _remove(scratch: PackingScratch, position: int) -> None:
    scratch.steering.draft_count -= 1
    for later in range(position, scratch.steering.draft_count):
        _copy_draft(scratch.drafts[later + 1], scratch.drafts[later])


@kernel
def _position_from(scratch: PackingScratch, period: int) -> int:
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
def _may_insert(tables: Tables, plan: Packing, scratch: PackingScratch, kind: int, start: int, needs: int) -> bool:
    """Whether a visit may start here, in a period that is at least as open as it `needs`.

    It may take the place of movable visits that cost no more, and change the kind of one whose date alone is fixed.
    """
    run = plan.run
    last = period_of(tables, tables.last_day[kind, start])
    openness = plan.openness[kind, start]
    run.work += 3
    if openness < needs and start >= tables.frozen_periods:
        return False
    for position in range(_position_from(scratch, start), scratch.steering.draft_count):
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
def _insert(tables: Tables, scratch: PackingScratch, slot: int, kind: int, start: int, firmness: int) -> None:
    """Add a visit in place of those that it overlaps. A new one takes over the work of the first of them."""
    last = period_of(tables, tables.last_day[kind, start])
    position = _position_from(scratch, start)
    while position < scratch.steering.draft_count and scratch.drafts[position].start <= last:
        if slot == NONE:
            slot = scratch.drafts[position].slot
        firmness = max(firmness, scratch.drafts[position].firmness)
        _remove(scratch, position)
    for later in range(scratch.steering.draft_count, position, -1):
        _copy_draft(scratch.drafts[later - 1], scratch.drafts[later])
    scratch.steering.draft_count += 1
    draft = scratch.drafts[position]
    draft.slot = slot
    draft.kind = kind
    draft.start = start
    draft.last = last
    draft.firmness = firmness


@kernel
def _insert_near(tables: Tables, plan: Packing, scratch: PackingScratch, slot: int, kind: int, target: int) -> None:
    """Add a visit as close to a period as there is room. If there is none nearby, it is left out."""
    target = min(max(target, 0), tables.periods - 1)
    side = 1 if uniform(plan) < 0.5 else -1
    first_needs = CROWDED if uniform(plan) < _DARING else FREE
    for needs in range(first_needs, CLOSED, -1):
        for step in range(2 * _NEAR_SEARCH + 1):
            start = target + (side if step % 2 else -side) * ((step + 1) // 2)
            if 0 <= start < tables.periods and _may_insert(tables, plan, scratch, kind, start, needs):
                _insert(tables, scratch, slot, kind, start, MOVABLE)
                return


@kernel
def _pick_kind(tables: Tables, plan: Packing, kinds: int, cheapest: bool) -> int:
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
def _take_out(scratch: PackingScratch, first: int, count: int, kinds: int) -> int:
    """Move up to `count` movable visits of the given kinds to `scratch.taken`, and return their number."""
    taken = 0
    position = first
    while taken < count and position < scratch.steering.draft_count:
        draft = scratch.drafts[position]
        if draft.firmness == MOVABLE and kinds >> draft.kind & 1:
            _copy_draft(draft, scratch.taken[taken])
            _remove(scratch, position)
            taken += 1
        else:
            position += 1
    return taken


@kernel
def _usual_gap(tables: Tables, scratch: PackingScratch) -> float:
    return float(tables.periods / (scratch.steering.draft_count + 1) + 1.0)


@kernel
def _shift(tables: Tables, plan: Packing, scratch: PackingScratch, first: int, count: int) -> None:
    """Move some visits by the same number of periods, or each a little further than the one before."""
    far = count == 1 and uniform(plan) < _FAR_SHIFT
    distance = log_uniform(plan, float(tables.periods) if far else 0.7 * _usual_gap(tables, scratch))
    if uniform(plan) < 0.5:
        distance = -distance
    taken = _take_out(scratch, first, count, ANY_KIND)
    shape = below(plan, 4)
    for index in range(taken):
        share = 1.0
        if shape == 0:
            share = (index + 1) / taken
        elif shape == 1:
            share = (taken - index) / taken
        draft = scratch.taken[index]
        _insert_near(tables, plan, scratch, draft.slot, draft.kind, draft.start + int(share * distance))


@kernel
def _respace(tables: Tables, plan: Packing, scratch: PackingScratch, first: int) -> None:
    """Replace a run of visits of one kind by one fewer, as many, or one more, spaced evenly.

    The run ends at the next visit of a dearer kind. Cheaper visits in between may be dropped.
    """
    costs = tables.visit_cost[plan.run.aircraft]
    kind = scratch.drafts[first].kind
    before = first - 1
    while before >= 0 and costs[scratch.drafts[before].kind] < costs[kind]:
        before -= 1
    opens = scratch.drafts[before].last if before >= 0 else -int(uniform(plan) * _usual_gap(tables, scratch))

    wanted = 1 + below(plan, _LONGEST_RUN)
    drop_chance = 0.5 * below(plan, 3)
    closes = tables.periods
    taken = 0
    position = before + 1
    while position < scratch.steering.draft_count:
        draft = scratch.drafts[position]
        if costs[draft.kind] < costs[kind]:
            if draft.firmness == MOVABLE and uniform(plan) < drop_chance:
                _remove(scratch, position)
            else:
                position += 1
        elif draft.kind == kind and draft.firmness == MOVABLE and taken < wanted:
            _copy_draft(draft, scratch.taken[taken])
            _remove(scratch, position)
            taken += 1
        else:
            closes = draft.start
            break

    draw = uniform(plan)
    count = taken - 1 if draw < 0.55 else (taken if draw < 0.85 else taken + 1)
    odd_one = below(plan, max(taken, count))  # the visit that is dropped, or the one that is new
    for index in range(count):
        source = index + (taken - count) * (index >= odd_one)
        is_new = count > taken and index == odd_one
        place = (index + 1 + 0.2 * (uniform(plan) - 0.5)) / (count + 1)
        slot = NONE if is_new else scratch.taken[source].slot
        _insert_near(tables, plan, scratch, slot, kind, opens + int(place * (closes - opens) + 0.5))


@kernel
def _add(tables: Tables, plan: Packing, scratch: PackingScratch, near: int) -> None:
    """Add a visit: mostly of the cheapest kind, or of one that the aircraft has often."""
    count = scratch.steering.draft_count
    draw = uniform(plan)
    if draw < 0.4 and count > 0:
        kind = scratch.drafts[below(plan, count)].kind
    else:
        kind = _pick_kind(tables, plan, ANY_KIND, draw < 0.9)
    target = near + int(2.4 * (uniform(plan) - 0.5) * _usual_gap(tables, scratch))
    if count == 0 or uniform(plan) < _FAR_SHIFT:
        target = below(plan, tables.periods)
    _insert_near(tables, plan, scratch, NONE, kind, target)


@kernel
def _change_kind(tables: Tables, plan: Packing, scratch: PackingScratch, position: int) -> None:
    draft = scratch.taken[0]
    _copy_draft(scratch.drafts[position], draft)
    kind = _pick_kind(tables, plan, ~(1 << draft.kind), uniform(plan) < 0.6)
    if draft.firmness == BOOKED or kind == NONE:
        return
    if draft.firmness == MOVABLE:
        _remove(scratch, position)
        _insert_near(tables, plan, scratch, draft.slot, kind, draft.start)
    elif tables.may_start[plan.run.aircraft * tables.kinds.shape[0] + kind, draft.start]:
        last = period_of(tables, tables.last_day[kind, draft.start])
        for later in range(position + 1, scratch.steering.draft_count):
            if scratch.drafts[later].start <= last and scratch.drafts[later].firmness != MOVABLE:
                return
        _insert(tables, scratch, draft.slot, kind, draft.start, draft.firmness)


@kernel
def _swap(tables: Tables, plan: Packing, scratch: PackingScratch, first: int) -> None:
    """Let a visit change places with the next one of another kind."""
    one = scratch.taken[1]
    other = scratch.taken[0]
    if scratch.drafts[first].firmness != MOVABLE:
        return
    _copy_draft(scratch.drafts[first], one)
    if _take_out(scratch, first, 1, ~(1 << one.kind)) == 1:
        _remove(scratch, first)
        _insert_near(tables, plan, scratch, other.slot, other.kind, one.start)
        _insert_near(tables, plan, scratch, one.slot, one.kind, other.start)


@kernel
def _change(tables: Tables, plan: Packing, scratch: PackingScratch, near: int) -> None:
    """Make one random change at the visit that is closest after a period."""
    position = min(_position_from(scratch, near), scratch.steering.draft_count - 1)
    draw = uniform(plan)
    if position < 0 or _DROP <= draw < _ADD:
        _add(tables, plan, scratch, near)
    elif draw < _SHIFT_ONE:
        _shift(tables, plan, scratch, position, 1)
    elif draw < _SHIFT_SEVERAL:
        count = 1 + log_uniform(plan, float(_LONGEST_RUN))
        _shift(tables, plan, scratch, max(0, position - below(plan, count)), count)
    elif draw < _RESPACE:
        _respace(tables, plan, scratch, max(0, position - below(plan, 3)))
    elif draw < _DROP:
        _take_out(scratch, position, 1, ANY_KIND)
    elif draw < _CHANGE_KIND:
        _change_kind(tables, plan, scratch, position)
    else:
        _swap(tables, plan, scratch, position)


@kernel
def _pick_period(tables: Tables, plan: Packing) -> int:
    """Where to make a change: at a visit in the focus, and more often at one that is overfull."""
    run = plan.run
    prefer_overfull = plan.totals.overfull > 0 and (run.by_rule != 0 or uniform(plan) < 0.25)
    chosen = run.focus_first
    seen = 0
    for position in range(run.visit_count):
        visit = plan.visits[plan.order[position]]
        if prefer_overfull:
            suits = visit.man_hours > tables.kinds[visit.kind].max_man_hours + NEAR
        else:
            suits = run.focus_first <= visit.start <= run.focus_last
        if suits:
            seen += 1
            if below(plan, seen) == 0:
                chosen = visit.start
    return int(chosen)


@kernel
def _add_for_need(tables: Tables, plan: Packing, scratch: PackingScratch) -> None:
    """Add a visit for a task that is late, or for overdue work that the aircraft waits for."""
    owner = tables.aircraft[plan.run.aircraft]
    item = NONE
    by = 0
    if plan.totals.faults:
        first = below(plan, owner.task_count)
        for offset in range(owner.task_count):
            if plan.scores[(first + offset) % owner.task_count].faults:
                item = (first + offset) % owner.task_count
                by = plan.scores[item].needs_visit_by
                break
    else:
        item = tables.overdue[owner.first_overdue + below(plan, owner.overdue_stop - owner.first_overdue)].item
        by = log_uniform(plan, float(plan.totals.wait_until)) - 1
    kinds = ANY_KIND
    if 0 <= item < owner.task_count:
        kinds = tables.cards[task_in_hand(tables, plan, item).card].kinds
    kind = _pick_kind(tables, plan, kinds, uniform(plan) < 0.6)
    if item != NONE and kind != NONE:
        _insert_near(tables, plan, scratch, NONE, kind, by + 1 - log_uniform(plan, by + 1.0))


@kernel
def propose_change(tables: Tables, plan: Packing, scratch: PackingScratch) -> None:
    """Change the proposal at random."""
    if (plan.totals.faults or plan.totals.wait_until) and uniform(plan) < 0.2:
        _add_for_need(tables, plan, scratch)
        return
    near = _pick_period(tables, plan)
    if plan.run.by_rule and plan.totals.overfull and uniform(plan) < _ONLY_ADDING:
        _add(tables, plan, scratch, near)
        return
    _change(tables, plan, scratch, near)
    while uniform(plan) < _SECOND_CHANGE:
        _change(tables, plan, scratch, near + int(3.0 * (uniform(plan) - 0.6) * _usual_gap(tables, scratch)))


@kernel
def _latest_start(
    tables: Tables,
    plan: Packing,
    scratch: PackingScratch,
    row: int,
    kind: int,
    after: int,
    by: int,
    due: int,
    needs: int,
) -> int:
    """The last period from `after` + 1 to `by` in which a visit may start and put off a class's due period."""
    for start in range(by, after, -1):
        if tables.class_due[row, restart_day(tables, kind, start)] <= due:
            break
        if _may_insert(tables, plan, scratch, kind, start, needs):
            return start
    return NONE


@kernel
def _cover_gap(
    tables: Tables, plan: Packing, scratch: PackingScratch, row: int, after: int, due: int, following: int
) -> bool:
    """Give a class a visit after the period `after` and by `due`. Its next one is at the position `following`."""
    run = plan.run
    kinds = tables.classes[row].kinds
    first_needs = FREE
    first_kind = _pick_kind(tables, plan, kinds, True)
    if first_kind == NONE:
        return False
    by = max(after + 1, after + int(plan.stretch[first_kind] * (due - after)))
    if not run.by_rule:
        if uniform(plan) < _DARING:
            first_needs = CROWDED
        if uniform(plan) < _ODD_KIND:
            first_kind = _pick_kind(tables, plan, kinds, False)
        if following < scratch.steering.draft_count and uniform(plan) < _PULL_BACK:
            late = scratch.drafts[following]
            if late.firmness == MOVABLE and 2 * (late.start - due) < due - after:
                slot = late.slot
                kind = late.kind
                _remove(scratch, following)
                start = _latest_start(tables, plan, scratch, row, kind, after, by, due, first_needs)
                if start != NONE:
                    _insert(tables, scratch, slot, kind, start, MOVABLE)
                    return True
        lighter = _position_from(scratch, due + 1) - 1
        if lighter >= 0 and scratch.drafts[lighter].start > after and uniform(plan) < _UPGRADE:
            start = scratch.drafts[lighter].start
            if _latest_start(tables, plan, scratch, row, first_kind, start - 1, start, due, first_needs) != NONE:
                _insert(tables, scratch, NONE, first_kind, start, MOVABLE)
                return True

    kind = first_kind
    while kind != NONE:
        for needs in range(first_needs, CLOSED, -1):
            start = _latest_start(tables, plan, scratch, row, kind, after, by, due, needs)
            if start == NONE:
                start = _latest_start(tables, plan, scratch, row, kind, after, due, due, needs)
            if start != NONE:
                _insert(tables, scratch, NONE, kind, start, MOVABLE)
                return True
        kinds &= ~(1 << kind)
        kind = _pick_kind(tables, plan, kinds, True)
    return False


@kernel
def cover_classes(tables: Tables, plan: Packing, scratch: PackingScratch) -> bool:
    """Add or bring forward visits until every class of tasks has one in time. False if some gap stays open."""
    owner = tables.aircraft[plan.run.aircraft]
    covered = True
    for row in range(owner.first_class, owner.class_stop):
        kinds = tables.classes[row].kinds
        due = tables.classes[row].first_due
        after = -1  # the last period of the class's latest visit
        position = 0
        while due < tables.periods:
            while position < scratch.steering.draft_count and not kinds >> scratch.drafts[position].kind & 1:
                position += 1
            if position == scratch.steering.draft_count or scratch.drafts[position].start > due:
                mended = due > after and _cover_gap(tables, plan, scratch, row, after, due, position)
                position = _position_from(scratch, after + 1)
                while position < scratch.steering.draft_count and not kinds >> scratch.drafts[position].kind & 1:
                    position += 1
                covered = covered and mended
                if position == scratch.steering.draft_count:
                    break
            draft = scratch.drafts[position]
            due = max(due, tables.class_due[row, restart_day(tables, draft.kind, draft.start)])
            after = draft.last
            position += 1
        plan.run.work += 2 * scratch.steering.draft_count
    return covered
