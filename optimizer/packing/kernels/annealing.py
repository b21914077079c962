"""Simulated annealing of one aircraft's plan, while the rest of the fleet stays as it is.

A move of the visits proposes other dates and kinds, routes again the work that this concerns, and is then kept or
undone by the Metropolis rule. Between such moves, single tasks, groups that share an access, and components are routed
again on the visits as they are. The best plan that the run meets is kept aside.
"""

import math

import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import entry, kernel
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.packing.kernels.arrays import CLOSED, CROWDED, FREE, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import below, uniform
from maintplan.optimizer.packing.kernels.components import (
    ON_VISITS,
    fit_visits,
    lift_components,
    load_event,
    replan_component,
    replan_components,
)
from maintplan.optimizer.packing.kernels.covering import cover_classes
from maintplan.optimizer.packing.kernels.drafts import draft_present_visits
from maintplan.optimizer.packing.kernels.edits import (
    close_empty_visits,
    open_visit,
    period_of,
    place_task,
    task_in_hand,
    undo,
)
from maintplan.optimizer.packing.kernels.loads import NEAR, crowding, energy, price_of_uses
from maintplan.optimizer.packing.kernels.proposals import propose_change
from maintplan.optimizer.packing.kernels.repacking import (
    adopt_proposal,
    pick_task,
    regroup_access,
    relieve,
    route_stale_tasks,
)
from maintplan.optimizer.packing.kernels.routing import route_task
from maintplan.optimizer.packing.kernels.tables import Tables
from maintplan.optimizer.packing.kernels.waiting import settle_waiting

GO_ON, COMPLETE, AS_GIVEN = range(3)  # how a call of `anneal` begins

_PACKING_BATCH = 8  # moves of the work between two looks at the plan
_REGROUP = 0.3  # the chance that a task with an access is moved together with those that share it
_OPEN_FOR_COMPONENT = 0.1  # the chance that a move of the visits lets one component open visits of its own
_LONG_SHOT = 0.02  # the chance that a proposal is tried although its visits alone cost far too much
_RELIEF_HOPE = 0.6  # the most of a move's crowding and overload that relieving its visits may be hoped to remove
_BROKEN_RANK = 1e3  # in fault prices: ranks a plan that breaks a rule of its own after any that does not
_ROUNDING = 1e-7  # of a typical visit's cost: what is left in a running sum of penalties that have all been taken back


@kernel
def _enter_stage(tables: Tables, plan: Packing, stage: Record) -> None:
    run = plan.run
    owner = tables.aircraft[run.aircraft]
    run.temperature = stage.temperature * owner.visit_scale
    run.noise = stage.noise * owner.task_scale
    run.crowding_price = stage.pressure * owner.man_hour_price
    run.softness = stage.softness
    run.fleet_pressure = stage.fleet_pressure
    plan.totals.crowding = 0.0
    for position in range(run.visit_count):
        visit = plan.visits[plan.order[position]]
        plan.totals.crowding += crowding(plan, visit.man_hours, tables.kinds[visit.kind].max_man_hours)


@kernel
def _overload(tables: Tables, plan: Packing) -> float:
    rounding = _ROUNDING * tables.aircraft[plan.run.aircraft].visit_scale
    return float(plan.totals.overload) if plan.totals.overload > rounding else 0.0


@kernel
def _is_usable(tables: Tables, plan: Packing) -> bool:
    """Whether the plan keeps to the aircraft's own rules, and overloads nothing unless the run may."""
    fits_fleet = plan.run.may_overload or _overload(tables, plan) == 0.0
    return bool(fits_fleet and plan.totals.faults == 0 and plan.totals.overfull == 0)


@kernel
def _keep_if_best(tables: Tables, plan: Packing) -> None:
    totals = plan.totals
    best = plan.best
    owner = tables.aircraft[plan.run.aircraft]
    broken = totals.faults + totals.overfull + owner.lost_bookings
    rank = totals.cost + totals.extra_cost + plan.run.overload_rank * _overload(tables, plan)
    if broken:
        rank += owner.fault_price * _BROKEN_RANK * (totals.faults + min(totals.overfull, 1))
        rank += owner.man_hour_price * _BROKEN_RANK * totals.crowding
    if (broken > 0) == (best.broken > 0):
        if rank > best.rank + _ROUNDING * owner.task_scale:
            return
    elif broken:
        return
    best.rank = rank
    best.cost = totals.cost
    best.broken = broken
    _write_plan(tables, plan)


@kernel
def _write_work(plan: Packing, item: int, start: int, action: int, kind: int) -> None:
    row = plan.best_work[plan.best.work_count]
    plan.best.work_count += 1
    row.item = item
    row.start = start
    row.action = action
    row.kind = kind


@kernel
def _write_plan(tables: Tables, plan: Packing) -> None:
    """Copy the visits, the work and the load into the arrays of the best plan."""
    owner = tables.aircraft[plan.run.aircraft]
    plan.best.visit_count = plan.run.visit_count
    plan.best.work_count = 0
    for position in range(plan.run.visit_count):
        slot = plan.order[position]
        visit = plan.visits[slot]
        row = plan.best_visits[position]
        row.start = visit.start
        row.kind = visit.kind
        row.firmness = visit.firmness
        for member in range(visit.task_count):
            _write_work(plan, plan.members[slot, member], visit.start, 0, visit.kind)
    for component in range(owner.component_count):
        for index in range(plan.event_count[component]):
            event = plan.events[component, index]
            _write_work(plan, owner.task_count + component, event.start, event.action, plan.visits[event.slot].kind)
    for index in range(plan.buckets.shape[0]):
        plan.best_load[index] = plan.buckets[index].load
    plan.run.work += plan.best.work_count // 2 + plan.buckets.shape[0] // 3


@kernel
def _settle(tables: Tables, plan: Packing, most_energy: float) -> None:
    """End a move: keep it if the plan's energy is at most this, and undo it otherwise."""
    if plan.run.journal_length == 0:
        return
    close_empty_visits(tables, plan)
    settle_waiting(tables, plan)
    if energy(tables, plan) > most_energy:
        undo(tables, plan)
        settle_waiting(tables, plan)
    plan.run.journal_length = 0


@kernel
def _penalties(plan: Packing) -> float:
    return float(plan.run.crowding_price * plan.totals.crowding + plan.run.fleet_pressure * plan.totals.overload)


@kernel
def _is_worth_trying(tables: Tables, plan: Packing, scratch: PackingScratch, allowance: float) -> bool:
    """Whether the proposal differs from the plan, and its visits cost no more than repacking could make up for."""
    run = plan.run
    costs = tables.visit_cost[run.aircraft]
    same = scratch.steering.draft_count == run.visit_count
    dearer = 0.0
    for position in range(run.visit_count):
        visit = plan.visits[plan.order[position]]
        dearer -= costs[visit.kind]
        same = same and scratch.drafts[position].start == visit.start and scratch.drafts[position].kind == visit.kind
    for position in range(scratch.steering.draft_count):
        dearer += costs[scratch.drafts[position].kind]
    owner = tables.aircraft[run.aircraft]
    if scratch.steering.draft_count > plan.visits.shape[0] or (same and owner.component_count == 0):
        return False
    if plan.totals.faults or plan.totals.wait_until or uniform(plan) < _LONG_SHOT:
        return True
    return bool(dearer <= allowance + _penalties(plan) + plan.totals.extra_cost + owner.visit_scale)


@kernel
def _move_visits(tables: Tables, plan: Packing, scratch: PackingScratch, model: ModelArrays, solver: Scratch) -> None:
    run = plan.run
    owner = tables.aircraft[run.aircraft]
    allowance = -run.temperature * math.log(uniform(plan))
    most_energy = energy(tables, plan) + allowance
    penalties_before = _penalties(plan)
    overload_before = plan.totals.overload
    draft_present_visits(tables, plan, scratch)
    opener = NONE
    if owner.component_count and uniform(plan) < _OPEN_FOR_COMPONENT:
        opener = below(plan, owner.component_count)
    if opener == NONE or uniform(plan) < 0.5:
        propose_change(tables, plan, scratch)
    if not cover_classes(tables, plan, scratch) and not plan.totals.faults:
        return
    if not _is_worth_trying(tables, plan, scratch, allowance):
        return

    scratch.steering.free_wait = 0 if uniform(plan) < 0.7 else plan.totals.wait_until
    lift_components(tables, plan)
    adopt_proposal(tables, plan, scratch)
    replan_components(tables, plan, scratch, model, solver, opener, False)
    route_stale_tasks(tables, plan, scratch)
    close_empty_visits(tables, plan)
    settle_waiting(tables, plan)
    hope = _RELIEF_HOPE * max(0.0, _penalties(plan) - penalties_before)
    if energy(tables, plan) - hope <= most_energy:
        relieve(tables, plan, scratch, overload_before)
    _settle(tables, plan, most_energy)


@kernel
def _move_work(tables: Tables, plan: Packing, scratch: PackingScratch, model: ModelArrays, solver: Scratch) -> None:
    owner = tables.aircraft[plan.run.aircraft]
    most_energy = energy(tables, plan) + plan.run.noise * uniform(plan) + _ROUNDING * owner.task_scale
    scratch.steering.free_wait = plan.totals.wait_until
    plan.run.work += 10
    if uniform(plan) * (owner.task_count + owner.component_count) < owner.component_count:
        replan_component(tables, plan, scratch, model, solver, below(plan, owner.component_count), ON_VISITS)
    elif owner.task_count:
        task, slot = pick_task(tables, plan)
        card = tables.cards[task_in_hand(tables, plan, task).card]
        if slot != NONE and card.first_access < card.access_stop and uniform(plan) < _REGROUP:
            regroup_access(tables, plan, scratch, task, slot)
        else:
            route_task(tables, plan, scratch, task)
    _settle(tables, plan, most_energy)


@kernel
def _find_open_periods(tables: Tables, plan: Packing) -> None:
    """Fill `plan.openness` from the load of the rest of the fleet."""
    for kind in range(tables.kinds.shape[0]):
        for start in range(tables.periods):
            openness = CLOSED
            if (
                start >= tables.frozen_periods
                and tables.may_start[plan.run.aircraft * tables.kinds.shape[0] + kind, start]
            ):
                last = period_of(tables, tables.last_day[kind, start])
                price = price_of_uses(tables, plan, tables.kinds[kind], start, last, 1.0, 0)
                openness = CROWDED if price > NEAR else FREE
            plan.openness[kind, start] = openness


@kernel
def _place(
    tables: Tables,
    plan: Packing,
    scratch: PackingScratch,
    model: ModelArrays,
    visits: NDArray[np.void],
    work: NDArray[np.void],
) -> None:
    """Fill an empty plan with the given visits and work. Work without a visit is left out."""
    owner = tables.aircraft[plan.run.aircraft]
    _find_open_periods(tables, plan)
    for index in range(visits.shape[0]):
        open_visit(tables, plan, visits[index].kind, visits[index].start, visits[index].firmness)
    for period in range(tables.periods):
        scratch.rank[period] = NONE  # Here it holds the slot of the latest visit to start by then.
    for position in range(plan.run.visit_count):
        scratch.rank[plan.visits[plan.order[position]].start] = plan.order[position]
    for period in range(1, tables.periods):
        if scratch.rank[period] == NONE:
            scratch.rank[period] = scratch.rank[period - 1]
    for index in range(work.shape[0]):
        row = work[index]
        slot = scratch.rank[row.start]
        if slot != NONE and row.item >= owner.task_count:
            load_event(tables, plan, model, row.item - owner.task_count, slot, row.start, row.action)
        elif slot != NONE and plan.visits[slot].start == row.start and plan.place[row.item, slot] == NONE:
            place_task(tables, plan, row.item, slot)
        plan.run.journal_length = 0
    fit_visits(tables, plan, scratch)


@kernel
def _complete(tables: Tables, plan: Packing, scratch: PackingScratch, model: ModelArrays, solver: Scratch) -> None:
    """Add the visits that are missing, and route all the work once, which also costs it."""
    owner = tables.aircraft[plan.run.aircraft]
    draft_present_visits(tables, plan, scratch)
    cover_classes(tables, plan, scratch)
    changed = scratch.steering.draft_count != plan.run.visit_count
    for position in range(min(scratch.steering.draft_count, plan.run.visit_count)):
        draft = scratch.drafts[position]
        visit = plan.visits[plan.order[position]]
        changed = changed or draft.start != visit.start or draft.kind != visit.kind
    if changed:
        lift_components(tables, plan)
        adopt_proposal(tables, plan, scratch)
    settle_waiting(tables, plan)
    scratch.steering.free_wait = plan.totals.wait_until
    for task in range(owner.task_count):
        scratch.stale[task] = 1
    replan_components(tables, plan, scratch, model, solver, NONE, True)
    route_stale_tasks(tables, plan, scratch)
    close_empty_visits(tables, plan)
    settle_waiting(tables, plan)
    plan.run.journal_length = 0


@entry
def anneal(
    tables: Tables,
    plan: Packing,
    scratch: PackingScratch,
    model: ModelArrays,
    solver: Scratch,
    visits: NDArray[np.void],
    work: NDArray[np.void],
    stages: NDArray[np.void],
    begin: int,
) -> None:
    """Run some stages of annealing on the aircraft in hand.

    Args:
        tables: The programme.
        plan: The aircraft's plan. It holds the best plan met, too.
        scratch: Working space.
        model: The components' clocks, for the item solver.
        solver: The item solver's working space.
        visits: Rows of VISIT_ROW to start from.
        work: Rows of WORK_ROW to start from, with each component's in order of time.
        stages: Rows of STAGE.
        begin: GO_ON with the plan as it is. Or fill an empty plan from `visits` and `work`, and then COMPLETE it under
            the first stage's prices, or leave it AS_GIVEN, in which case only its load can be trusted.
    """
    run = plan.run
    _enter_stage(tables, plan, stages[0])
    if begin != GO_ON:
        _place(tables, plan, scratch, model, visits, work)
        if begin == COMPLETE:
            _complete(tables, plan, scratch, model, solver)
        _keep_if_best(tables, plan)
    for index in range(stages.shape[0]):
        stage = stages[index]
        _enter_stage(tables, plan, stage)
        began = run.work
        run.packing_work = 0
        while run.work - began < stage.work:
            if stage.mending and _is_usable(tables, plan):
                break
            if run.packing_work > stage.packing_share * (run.work - began):
                _move_visits(tables, plan, scratch, model, solver)
            else:
                before = run.work
                for _ in range(_PACKING_BATCH):
                    _move_work(tables, plan, scratch, model, solver)
                run.packing_work += run.work - before
            _keep_if_best(tables, plan)
