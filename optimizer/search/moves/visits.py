"""The move of an aircraft's visits: draw a change, close the gaps that it leaves, and let the work follow."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, log_uniform, uniform
from maintplan.optimizer.search.covering import cover_classes
from maintplan.optimizer.search.drafts import draft_present_visits, position_from, take_out, usual_gap
from maintplan.optimizer.search.loads import NEAR, energy
from maintplan.optimizer.search.modes import state_in_hand, terms_in_hand, visit_cost
from maintplan.optimizer.search.moves.add import add, add_for_need
from maintplan.optimizer.search.moves.change_entry import change_entry
from maintplan.optimizer.search.moves.heavy import change_heavy_visit, pick_heavy_visit
from maintplan.optimizer.search.moves.resize import pick_resizable, resize
from maintplan.optimizer.search.moves.respace import respace
from maintplan.optimizer.search.moves.shift import shift
from maintplan.optimizer.search.moves.swap import swap
from maintplan.optimizer.search.repacking import follow_proposal


@kernel
def _change(search: Search, near: int) -> None:
    """Make one random change at the visit that is closest after a period. A new move takes its place in this list."""
    params = search.params
    position = min(position_from(search, near), search.steering.draft_count - 1)
    draw = uniform(search) * (1.0 if search.fleet.entries.shape[0] > 1 else 1.0 - params.change_entry - params.swap)
    if position < 0 or (draw := draw - params.add) < 0:
        add(search, near)
    elif (draw := draw - params.shift_one) < 0:
        shift(search, position, 1)
    elif (draw := draw - params.shift_several) < 0:
        count = 1 + log_uniform(search, params.longest_run)
        shift(search, max(0, position - below(search, count)), count)
    elif (draw := draw - params.respace) < 0:
        respace(search, max(0, position - below(search, 3)))
    elif (draw := draw - params.drop) < 0:
        take_out(search, position, 1, NONE)
    elif draw < params.change_entry:
        change_entry(search, position)
    else:
        swap(search, position)


@kernel
def pick_visit(search: Search) -> int:
    """The slot of the visit that a move starts from: the one aimed at, one that is overfull, or one in the focus."""
    own = state_in_hand(search)
    aim = search.steering.aim
    first = own.focus_first if aim == NONE else aim
    last = own.focus_last if aim == NONE else aim
    overfull_only = own.overfull > 0 and aim == NONE and (search.run.by_rule != 0 or happens(search, 0.25))
    chosen = NONE
    seen = 0
    for position in range(own.visit_count):
        slot = search.order[search.run.aircraft, position]
        visit = search.visits[slot]
        if visit.man_hours > visit.cap + NEAR if overfull_only else visit.last >= first and visit.start <= last:
            seen += 1
            if below(search, seen) == 0:
                chosen = slot
    search.run.work += own.visit_count + seen
    return chosen


@kernel
def _propose_change(search: Search) -> None:
    params = search.params
    own = state_in_hand(search)
    if (own.faults or own.wait_until) and happens(search, params.for_need):
        add_for_need(search)
        return
    slot = pick_visit(search)
    near = search.visits[slot].start if slot != NONE else max(own.focus_first, search.steering.aim)
    if search.run.by_rule and own.overfull and happens(search, 0.95):
        add(search, near)  # A planner who works by rule meets an overfull visit by adding another.
        return
    is_heavy = search.steering.kick > 0 or (not search.run.by_rule and happens(search, params.heavy))
    heavy = pick_heavy_visit(search) if is_heavy else NONE
    resizable = pick_resizable(search) if happens(search, params.resize) else NONE
    if heavy != NONE:
        near = search.drafts[heavy].start
        change_heavy_visit(search, heavy)
    elif resizable != NONE:
        near = search.drafts[resizable].start
        resize(search, resizable)
    else:
        _change(search, near)
    while happens(search, params.second_change):
        _change(search, near + int(3.0 * (uniform(search) - 0.6) * usual_gap(search)))


@kernel
def _is_worth_trying(search: Search, allowance: float) -> bool:
    """Whether the proposal differs from the plan, and its visits cost no more than repacking could make up for."""
    own = state_in_hand(search)
    terms = terms_in_hand(search)
    same = search.steering.draft_count == own.visit_count
    dearer = 0.0
    for position in range(own.visit_count):
        visit = search.visits[search.order[search.run.aircraft, position]]
        dearer -= visit.cost + search.fleet.terms[0].cost_weight * visit.surcharge * visit.man_hours
        same = same and search.drafts[position].start == visit.start and search.drafts[position].mode == visit.mode
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        dearer += visit_cost(search, draft.entry, draft.start, search.fleet.last_days[draft.mode, draft.start])
        if draft.slot != NONE:
            visit = search.visits[draft.slot]
            rate = search.fleet.entries[draft.entry].labour_rate * visit.findings_factor
            dearer += search.fleet.terms[0].cost_weight * (rate - search.fleet.terms[0].labour_rate) * visit.man_hours
    if search.steering.draft_count + own.visit_count > search.slots or (same and not own.faults):
        return False
    if own.faults or own.wait_until or terms.component_count or happens(search, search.params.long_shot):
        return True
    if search.totals.crowded and search.steering.aim != NONE:
        return True
    return bool(
        dearer <= allowance + search.stage.pressure * own.crowding + search.params.repacking_hope * terms.visit_scale
    )


@kernel
def move_visits(search: Search, most_energy: float) -> bool:
    """Change the visits of the aircraft in hand. False if the move was given up."""
    own = state_in_hand(search)
    allowance = most_energy - energy(search)
    draft_present_visits(search)
    _propose_change(search)
    if not (cover_classes(search) or own.faults) or not _is_worth_trying(search, allowance):
        return False
    search.steering.free_wait = 0 if happens(search, 0.7) else own.wait_until
    search.steering.reconsidering = below(search, 2)
    return follow_proposal(search, most_energy)
