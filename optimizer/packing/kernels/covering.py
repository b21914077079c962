"""Adding to a proposal the visits that it lacks.

Tasks that allow the same kinds of visit form a class. All of a class can be kept within their intervals exactly if each
visit that it allows comes before the first of those tasks falls due. `cover_classes` adds visits until that holds.
"""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import CLOSED, CROWDED, FREE, MOVABLE, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import uniform
from maintplan.optimizer.packing.kernels.drafts import (
    DARING,
    insert_draft,
    may_insert,
    pick_kind,
    position_from,
    remove_draft,
)
from maintplan.optimizer.packing.kernels.edits import restart_day
from maintplan.optimizer.packing.kernels.tables import Tables

_PULL_BACK = 0.6  # the chance that a visit which comes too late is brought forward, if it is close
_UPGRADE = 0.3  # the chance that the last lighter visit is made heavier, where a heavier one is missing
_ODD_KIND = 0.1  # the chance that a missing visit is not of the cheapest kind that will do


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
        if may_insert(tables, plan, scratch, kind, start, needs):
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
    first_kind = pick_kind(tables, plan, kinds, True)
    if first_kind == NONE:
        return False
    by = max(after + 1, after + int(plan.stretch[first_kind] * (due - after)))
    if not run.by_rule:
        if uniform(plan) < DARING:
            first_needs = CROWDED
        if uniform(plan) < _ODD_KIND:
            first_kind = pick_kind(tables, plan, kinds, False)
        if following < scratch.steering.draft_count and uniform(plan) < _PULL_BACK:
            late = scratch.drafts[following]
            if late.firmness == MOVABLE and 2 * (late.start - due) < due - after:
                slot = late.slot
                kind = late.kind
                remove_draft(scratch, following)
                start = _latest_start(tables, plan, scratch, row, kind, after, by, due, first_needs)
                if start != NONE:
                    insert_draft(tables, scratch, slot, kind, start, MOVABLE)
                    return True
        lighter = position_from(scratch, due + 1) - 1
        if lighter >= 0 and scratch.drafts[lighter].start > after and uniform(plan) < _UPGRADE:
            start = scratch.drafts[lighter].start
            if _latest_start(tables, plan, scratch, row, first_kind, start - 1, start, due, first_needs) != NONE:
                insert_draft(tables, scratch, NONE, first_kind, start, MOVABLE)
                return True

    kind = first_kind
    while kind != NONE:
        for needs in range(first_needs, CLOSED, -1):
            start = _latest_start(tables, plan, scratch, row, kind, after, by, due, needs)
            if start == NONE:
                start = _latest_start(tables, plan, scratch, row, kind, after, due, due, needs)
            if start != NONE:
                insert_draft(tables, scratch, NONE, kind, start, MOVABLE)
                return True
        kinds &= ~(1 << kind)
        kind = pick_kind(tables, plan, kinds, True)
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
                position = position_from(scratch, after + 1)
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
