"""Changes to an aircraft's heavy visits: the few that each cost several times as much as its usual one.

They are most of a plan's cost, yet a change at a random visit seldom meets one. Saving one also tends to take two steps
at once, such as dropping a C-check and bringing the next heavy check forward to its date.
"""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import MOVABLE, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import below, log_uniform, uniform
from maintplan.optimizer.packing.kernels.drafts import (
    copy_draft,
    insert_near,
    remove_draft,
)
from maintplan.optimizer.packing.kernels.tables import Tables

_HEAVY = 4.0  # times the usual visit's cost

# The changes, each with the chance that it or one above it is drawn.
_MERGE = 0.3
_LIGHTEN = 0.45
_SPLIT = 0.6
_REPEAT = 0.7
_ENLARGE = 0.75  # The rest move it.

_UPGRADE = 0.25  # the chance that two merged visits become one of the next dearer kind


@kernel
def _is_heavy(tables: Tables, plan: Packing, draft: Record) -> bool:
    usual = tables.aircraft[plan.run.aircraft].visit_scale
    return bool(draft.firmness == MOVABLE and tables.visit_cost[plan.run.aircraft, draft.kind] > _HEAVY * usual)


@kernel
def pick_heavy_visit(tables: Tables, plan: Packing, scratch: PackingScratch) -> int:
    """The position of a heavy visit of the proposal, at random; NONE if it has none that may move."""
    chosen = NONE
    seen = 0
    for position in range(scratch.steering.draft_count):
        if _is_heavy(tables, plan, scratch.drafts[position]):
            seen += 1
            if below(plan, seen) == 0:
                chosen = position
    return chosen


@kernel
def _next_kind(tables: Tables, plan: Packing, kind: int, direction: int) -> int:
    """The next dearer kind, or with a direction of -1 the next cheaper one; the same kind if there is none."""
    costs = tables.visit_cost[plan.run.aircraft]
    chosen = kind
    for other in range(tables.kinds.shape[0]):
        is_beyond = direction * (costs[other] - costs[kind]) > 0
        if is_beyond and (chosen == kind or direction * (costs[other] - costs[chosen]) < 0):
            chosen = other
    return chosen


@kernel
def _date_of_another(tables: Tables, plan: Packing, scratch: PackingScratch) -> int:
    """A heavy visit that takes the place of a lighter one keeps the spacing of the rest."""
    count = scratch.steering.draft_count
    return int(scratch.drafts[below(plan, count)].start) if count else below(plan, tables.periods)


@kernel
def _merge_with_next(tables: Tables, plan: Packing, scratch: PackingScratch, first: Record, position: int) -> None:
    """Let the next heavy visit from a position take the place of one that was taken out, or a date in between."""
    while position < scratch.steering.draft_count and not _is_heavy(tables, plan, scratch.drafts[position]):
        position += 1
    if position == scratch.steering.draft_count:
        return
    second = scratch.taken[1]
    copy_draft(scratch.drafts[position], second)
    remove_draft(scratch, position)
    costs = tables.visit_cost[plan.run.aircraft]
    dearer = first if costs[first.kind] > costs[second.kind] else second
    kind = _next_kind(tables, plan, dearer.kind, 1) if uniform(plan) < _UPGRADE else dearer.kind
    start = first.start if uniform(plan) < 0.5 else first.start + below(plan, second.start - first.start)
    insert_near(tables, plan, scratch, dearer.slot, kind, start)


@kernel
def change_heavy_visit(tables: Tables, plan: Packing, scratch: PackingScratch, position: int) -> None:
    """Merge a heavy visit with the next, split or repeat it, give it the next kind up or down, or move it."""
    visit = scratch.taken[0]
    copy_draft(scratch.drafts[position], visit)
    remove_draft(scratch, position)
    draw = uniform(plan)
    if draw < _MERGE:
        _merge_with_next(tables, plan, scratch, visit, position)
    elif draw < _SPLIT:
        lighter = _next_kind(tables, plan, visit.kind, -1)
        start = visit.start if uniform(plan) < 0.5 else visit.start + 1 - log_uniform(plan, visit.start + 1.0)
        insert_near(tables, plan, scratch, visit.slot, lighter, start)
        if draw >= _LIGHTEN:
            insert_near(tables, plan, scratch, NONE, lighter, _date_of_another(tables, plan, scratch))
    elif draw < _REPEAT:
        insert_near(tables, plan, scratch, visit.slot, visit.kind, visit.start)
        insert_near(tables, plan, scratch, NONE, visit.kind, _date_of_another(tables, plan, scratch))
    elif draw < _ENLARGE:
        insert_near(tables, plan, scratch, visit.slot, _next_kind(tables, plan, visit.kind, 1), visit.start)
    else:
        insert_near(tables, plan, scratch, visit.slot, visit.kind, _date_of_another(tables, plan, scratch))
