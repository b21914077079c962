"""Random changes to a proposal for the aircraft's visits."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import BOOKED, MOVABLE, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import below, log_uniform, uniform
from maintplan.optimizer.packing.kernels.drafts import (
    ANY_KIND,
    copy_draft,
    insert_draft,
    insert_near,
    pick_kind,
    position_from,
    remove_draft,
    take_out,
)
from maintplan.optimizer.packing.kernels.edits import period_of, task_in_hand
from maintplan.optimizer.packing.kernels.heavy_visits import change_heavy_visit, pick_heavy_visit
from maintplan.optimizer.packing.kernels.loads import NEAR
from maintplan.optimizer.packing.kernels.tables import Tables

# The changes, each with the chance that it or one above it is drawn.
_SHIFT_ONE = 0.36
_SHIFT_SEVERAL = 0.56
_RESPACE = 0.72
_DROP = 0.80
_ADD = 0.88
_CHANGE_KIND = 0.94  # The rest swap two neighbours.

_SECOND_CHANGE = 0.25  # the chance of another change close to the first
_ONLY_ADDING = 0.95  # the chance that a planner who works by rule meets an overfull visit by adding another
_LONGEST_RUN = 8  # of visits that are shifted or spaced out together
_FAR_SHIFT = 0.15  # the chance that a shift may go anywhere, and not only about as far as the next visit
_HEAVY = 0.06  # the chance that a heavy visit is changed, however few they are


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
    taken = take_out(scratch, first, count, ANY_KIND)
    shape = below(plan, 4)
    for index in range(taken):
        share = 1.0
        if shape == 0:
            share = (index + 1) / taken
        elif shape == 1:
            share = (taken - index) / taken
        draft = scratch.taken[index]
        insert_near(tables, plan, scratch, draft.slot, draft.kind, draft.start + int(share * distance))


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
                remove_draft(scratch, position)
            else:
                position += 1
        elif draft.kind == kind and draft.firmness == MOVABLE and taken < wanted:
            copy_draft(draft, scratch.taken[taken])
            remove_draft(scratch, position)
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
        insert_near(tables, plan, scratch, slot, kind, opens + int(place * (closes - opens) + 0.5))


@kernel
def _add(tables: Tables, plan: Packing, scratch: PackingScratch, near: int) -> None:
    """Add a visit: mostly of the cheapest kind, or of one that the aircraft has often."""
    count = scratch.steering.draft_count
    draw = uniform(plan)
    if draw < 0.4 and count > 0:
        kind = scratch.drafts[below(plan, count)].kind
    else:
        kind = pick_kind(tables, plan, ANY_KIND, draw < 0.9)
    target = near + int(2.4 * (uniform(plan) - 0.5) * _usual_gap(tables, scratch))
    if count == 0 or uniform(plan) < _FAR_SHIFT:
        target = below(plan, tables.periods)
    insert_near(tables, plan, scratch, NONE, kind, target)


@kernel
def _change_kind(tables: Tables, plan: Packing, scratch: PackingScratch, position: int) -> None:
    draft = scratch.taken[0]
    copy_draft(scratch.drafts[position], draft)
    kind = pick_kind(tables, plan, ~(1 << draft.kind), uniform(plan) < 0.6)
    if draft.firmness == BOOKED or kind == NONE:
        return
    if draft.firmness == MOVABLE:
        remove_draft(scratch, position)
        insert_near(tables, plan, scratch, draft.slot, kind, draft.start)
    elif tables.may_start[plan.run.aircraft * tables.kinds.shape[0] + kind, draft.start]:
        last = period_of(tables, tables.last_day[kind, draft.start])
        for later in range(position + 1, scratch.steering.draft_count):
            if scratch.drafts[later].start <= last and scratch.drafts[later].firmness != MOVABLE:
                return
        insert_draft(tables, scratch, draft.slot, kind, draft.start, draft.firmness)


@kernel
def _swap(tables: Tables, plan: Packing, scratch: PackingScratch, first: int) -> None:
    """Let a visit change places with the next one of another kind."""
    one = scratch.taken[1]
    other = scratch.taken[0]
    if scratch.drafts[first].firmness != MOVABLE:
        return
    copy_draft(scratch.drafts[first], one)
    if take_out(scratch, first, 1, ~(1 << one.kind)) == 1:
        remove_draft(scratch, first)
        insert_near(tables, plan, scratch, other.slot, other.kind, one.start)
        insert_near(tables, plan, scratch, one.slot, one.kind, other.start)


@kernel
def _change(tables: Tables, plan: Packing, scratch: PackingScratch, near: int) -> None:
    """Make one random change at the visit that is closest after a period."""
    position = min(position_from(scratch, near), scratch.steering.draft_count - 1)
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
        take_out(scratch, position, 1, ANY_KIND)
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
    kind = pick_kind(tables, plan, kinds, uniform(plan) < 0.6)
    if item != NONE and kind != NONE:
        insert_near(tables, plan, scratch, NONE, kind, by + 1 - log_uniform(plan, by + 1.0))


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
    heavy = pick_heavy_visit(tables, plan, scratch) if not plan.run.by_rule and uniform(plan) < _HEAVY else NONE
    if heavy == NONE:
        _change(tables, plan, scratch, near)
    else:
        near = scratch.drafts[heavy].start
        change_heavy_visit(tables, plan, scratch, heavy)
    while uniform(plan) < _SECOND_CHANGE:
        _change(tables, plan, scratch, near + int(3.0 * (uniform(plan) - 0.6) * _usual_gap(tables, scratch)))
