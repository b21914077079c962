"""Moving the work: after the visits have changed, out of visits that are too full, and so that access is shared."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import MOVABLE, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import below, uniform
from maintplan.optimizer.packing.kernels.edits import lift_task, open_visit, restart_day, set_visit, task_in_hand
from maintplan.optimizer.packing.kernels.loads import NEAR
from maintplan.optimizer.packing.kernels.routing import due_after, route_task
from maintplan.optimizer.packing.kernels.tables import Tables

_NEIGHBOURS = 2  # visits on either side whose tasks are offered a new one
_NEIGHBOURS_OF_LARGE = 6  # instead, where the new visit is much larger than they are
_MUCH_LARGER = 4.0  # as a ratio of caps
_RELIEF_ROUNDS = 3
_RELIEF_TRIES = 12  # tasks of a visit that are routed again in each round


@kernel
def _mark_members(plan: Packing, scratch: PackingScratch, slot: int) -> None:
    for position in range(plan.visits[slot].task_count):
        scratch.stale[plan.members[slot, position]] = 1


@kernel
def _offer_to_neighbours(tables: Tables, plan: Packing, scratch: PackingScratch, position: int) -> None:
    """Mark the tasks of the visits around a new one that could use it."""
    kind = scratch.drafts[position].kind
    cap = tables.kinds[kind].max_man_hours
    first = max(0, position - _NEIGHBOURS_OF_LARGE)
    for other in range(first, min(position + _NEIGHBOURS_OF_LARGE + 1, scratch.steering.draft_count)):
        slot = scratch.drafts[other].slot
        if slot == NONE:
            continue
        visit = plan.visits[slot]
        other_cap = tables.kinds[visit.kind].max_man_hours
        is_near = abs(other - position) <= _NEIGHBOURS or cap > _MUCH_LARGER * other_cap
        has_room_of_its_own = other_cap > _MUCH_LARGER * cap and other_cap - visit.man_hours > _MUCH_LARGER * cap
        if is_near and not (has_room_of_its_own and plan.totals.overload <= NEAR):
            for member in range(visit.task_count):
                task = plan.members[slot, member]
                if tables.cards[task_in_hand(tables, plan, task).card].kinds >> kind & 1:
                    scratch.stale[task] = 1


@kernel
def _index_proposal(tables: Tables, plan: Packing, scratch: PackingScratch) -> bool:
    """Fill `draft_of`, `rank` and `passed`. Returns whether any visit has another date."""
    for position in range(plan.run.visit_count):
        scratch.draft_of[plan.order[position]] = NONE
    for period in range(tables.periods + 1):
        scratch.passed[period] = 0
    moved = False
    begins = 0
    for position in range(scratch.steering.draft_count):
        draft = scratch.drafts[position]
        for period in range(begins, draft.start):
            scratch.rank[period] = position
        begins = draft.start
        if draft.slot != NONE:
            scratch.draft_of[draft.slot] = position
            before = plan.visits[draft.slot].start
            for period in range(min(before, draft.start), max(before, draft.start)):
                scratch.passed[period] = 1
                moved = True
    for period in range(begins, tables.periods):
        scratch.rank[period] = scratch.steering.draft_count
    scratch.rank[tables.periods] = scratch.steering.draft_count + 1  # The horizon's end is in reach.
    plan.run.work += tables.periods // 16
    return moved


@kernel
def _mark_affected(tables: Tables, plan: Packing, scratch: PackingScratch) -> None:
    """Mark the tasks for which the proposal closes their route, or opens another from one of their visits."""
    owner = tables.aircraft[plan.run.aircraft]
    any_moved = _index_proposal(tables, plan, scratch)
    latest = NONE
    for position in range(plan.run.visit_count):
        slot = plan.order[position]
        visit = plan.visits[slot]
        proposed = scratch.draft_of[slot]
        overtaken = proposed < latest
        latest = max(latest, proposed)
        if proposed == NONE or overtaken or scratch.drafts[proposed].kind != visit.kind:
            _mark_members(plan, scratch, slot)
        elif any_moved:
            draft = scratch.drafts[proposed]
            restart = restart_day(tables, draft.kind, draft.start)
            for member in range(visit.task_count):
                index = plan.members[slot, member]
                task = task_in_hand(tables, plan, index)
                due = due_after(tables, plan, task, visit.restart_day)
                if scratch.passed[due]:
                    scratch.stale[index] = 1
                elif draft.start != visit.start:
                    charged = due >= tables.periods and tables.end_charges.shape[0] > 0
                    reaches_others = scratch.rank[due] != scratch.rank[due_after(tables, plan, task, restart)]
                    if task.dated or charged or reaches_others:
                        scratch.stale[index] = 1
            plan.run.work += visit.task_count

    for index in range(owner.task_count):
        task = tables.tasks[owner.first_task + index]
        if scratch.passed[task.first_due] or task.waits or plan.scores[index].faults:
            scratch.stale[index] = 1
    plan.run.work += owner.task_count // 2
    for position in range(scratch.steering.draft_count):
        draft = scratch.drafts[position]
        if draft.slot == NONE or plan.visits[draft.slot].kind != draft.kind:
            _offer_to_neighbours(tables, plan, scratch, position)


@kernel
def adopt_proposal(tables: Tables, plan: Packing, scratch: PackingScratch) -> None:
    """Make the proposed visits the plan's, and mark the tasks that this concerns. No component may have work."""
    _mark_affected(tables, plan, scratch)
    for position in range(plan.run.visit_count - 1, -1, -1):
        slot = plan.order[position]
        visit = plan.visits[slot]
        visit.grown = 0
        if scratch.draft_of[slot] == NONE:
            while visit.task_count:
                lift_task(tables, plan, plan.members[slot, visit.task_count - 1], slot)
            set_visit(tables, plan, slot, NONE, 0, 0, MOVABLE)
    for position in range(scratch.steering.draft_count):
        draft = scratch.drafts[position]
        if draft.slot == NONE:
            open_visit(tables, plan, draft.kind, draft.start, draft.firmness)
            continue
        visit = plan.visits[draft.slot]
        last_day = tables.last_day[draft.kind, draft.start]
        if visit.kind != draft.kind or visit.start != draft.start or visit.last_day != last_day:
            set_visit(tables, plan, draft.slot, draft.kind, draft.start, last_day, draft.firmness)


@kernel
def route_stale_tasks(tables: Tables, plan: Packing, scratch: PackingScratch) -> None:
    """Route the marked tasks again, from the shortest interval up, since those have the least choice."""
    for task in range(tables.aircraft[plan.run.aircraft].task_count):
        if scratch.stale[task]:
            scratch.stale[task] = 0
            route_task(tables, plan, scratch, task)


@kernel
def _journal_has_room(plan: Packing) -> bool:
    return bool(2 * plan.run.journal_length < plan.journal.shape[0])


@kernel
def relieve(tables: Tables, plan: Packing, scratch: PackingScratch, overload_before: float) -> None:
    """Offer other routes to some tasks of each visit that the present move has left too full."""
    for _ in range(_RELIEF_ROUNDS):
        for position in range(plan.run.visit_count):
            slot = plan.order[position]
            visit = plan.visits[slot]
            if not visit.grown:
                continue
            cap = tables.kinds[visit.kind].max_man_hours
            first = below(plan, visit.task_count)
            for offset in range(min(_RELIEF_TRIES, visit.task_count)):
                too_full = visit.man_hours > cap + NEAR or plan.totals.overload > overload_before + NEAR
                if not too_full or visit.task_count == 0 or not _journal_has_room(plan):
                    break
                route_task(tables, plan, scratch, plan.members[slot, (first + offset) % visit.task_count])


@kernel
def pick_task(tables: Tables, plan: Packing) -> tuple[int, int]:
    """A task at random, mostly one from a full visit in the focus. Returns it with that visit's slot, or NONE."""
    run = plan.run
    chosen = NONE
    fullest = -1.0
    if run.visit_count and uniform(plan) < 0.85:
        for _ in range(3):
            slot = plan.order[below(plan, run.visit_count)]
            visit = plan.visits[slot]
            fullness = visit.man_hours / tables.kinds[visit.kind].max_man_hours + 0.3 * uniform(plan)
            fullness += run.focus_first <= visit.start <= run.focus_last
            if visit.task_count and fullness > fullest:
                chosen = slot
                fullest = fullness
    run.work += 15
    if chosen == NONE:
        return below(plan, tables.aircraft[run.aircraft].task_count), NONE
    return plan.members[chosen, below(plan, plan.visits[chosen].task_count)], chosen


@kernel
def regroup_access(tables: Tables, plan: Packing, scratch: PackingScratch, task: int, slot: int) -> None:
    """Route together all the tasks that share an access with one task.

    No single task gains by leaving a visit where others keep the panel open, or by opening it in another. So for this
    move, the task's visit is made dearer or a visit near it cheaper.
    """
    run = plan.run
    card = tables.cards[task_in_hand(tables, plan, task).card]
    number = tables.card_access[card.first_access + below(plan, card.access_stop - card.first_access)]
    access = tables.cards[number]
    worth = 2.0 * uniform(plan) * (access.access_cost + run.crowding_price * access.man_hours)
    steering = scratch.steering
    steering.favoured_slot = slot
    steering.favour = worth
    if uniform(plan) < 0.4:
        position = 0
        while plan.order[position] != slot:
            position += 1
        steering.favoured_slot = plan.order[min(max(position + below(plan, 5) - 2, 0), run.visit_count - 1)]
        steering.favour = -worth

    first = tables.first_sharer[run.aircraft, number]
    count = tables.first_sharer[run.aircraft, number + 1] - first
    offset = below(plan, count)
    for index in range(count):
        sharer = tables.sharers[first + (index + offset) % count]
        if steering.favour < 0 or plan.place[sharer, slot] != NONE:
            route_task(tables, plan, scratch, sharer)
    steering.favoured_slot = NONE
    if plan.run.journal_length:
        for index in range(count):
            route_task(tables, plan, scratch, tables.sharers[first + index])
