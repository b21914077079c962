"""Letting the work follow a proposal for the visits, or finding out early that this will not pay.

A move's `most_energy` is the greatest energy at which annealing would accept it. That is drawn before the move is made,
so that a hopeless move can be given up early.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.fleet_arrays import LENGTH_FIXED
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.adopting import adopt_proposal
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.bits import next_member
from maintplan.optimizer.search.chance import below, happens
from maintplan.optimizer.search.covering import cover_classes
from maintplan.optimizer.search.drafts import change_mode, draft_present_visits
from maintplan.optimizer.search.edits import close_empty_visits, score_of
from maintplan.optimizer.search.loads import NEAR, energy, penalties, post_all, price_of_uses
from maintplan.optimizer.search.modes import mode_holding, state_in_hand, terms_in_hand
from maintplan.optimizer.search.replanning import ON_A_SAMPLE, ON_VISITS, replan_component
from maintplan.optimizer.search.routing import route_stale_tasks, route_task
from maintplan.optimizer.search.waiting import settle_waiting

_HASH_MULTIPLIER = 0x2545F4914F6CDD1D
_RELIEF_ROUNDS = 3


@kernel
def _trial_of(search: Search) -> Record:
    """The record of the proposed visits. A new record takes the place of any other with the same hash."""
    multiplier = np.uint64(_HASH_MULTIPLIER)
    key = np.uint64(search.run.aircraft + 1)
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        key = (key ^ key >> np.uint64(29)) * multiplier + np.uint64(draft.mode * search.fleet.periods + draft.start + 1)
    key *= multiplier
    trial = search.trials[np.int64(key >> np.uint64(40)) & (search.trials.shape[0] - 1)]
    if trial.key != np.int64(key):
        trial.key = np.int64(key)
        trial.cost = -np.inf
    return trial


@kernel
def _own_energy(search: Search) -> float:
    own = state_in_hand(search)
    return float(own.cost + search.stage.pressure * own.crowding + terms_in_hand(search).fault_price * own.faults)


@kernel
def _change_in_load_price(search: Search) -> float:
    """About what the proposed visits' own uses add to the energy, beside those of the present ones."""
    fleet = search.fleet
    change = 0.0
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        held = draft.slot != NONE and search.visits[draft.slot].start == draft.start
        change += price_of_uses(
            search, fleet.entries[draft.entry], draft.start, fleet.last_days[draft.mode, draft.start], int(held)
        )
    for position in range(state_in_hand(search).visit_count):
        visit = search.visits[search.order[search.run.aircraft, position]]
        change -= price_of_uses(search, fleet.entries[visit.entry], visit.start, visit.last_day, 1)
    return change


@kernel
def _order_components(search: Search) -> int:
    """Shuffle the aircraft's components into `search.item_order`, and return the number that are displaced.

    A component is displaced if it has a fault, or work in a visit that has changed. Those come first.
    """
    terms = terms_in_hand(search)
    order = search.item_order
    for position in range(terms.component_count):
        other = below(search, position + 1)
        order[position] = order[other]
        order[other] = terms.first_component + position
    displaced = 0
    for position in range(terms.component_count):
        component = order[position]
        moved = terms.long_actions or score_of(search, terms.task_count + component - terms.first_component).faults
        for index in range(search.event_count[component]):
            visit = search.visits[search.events[component, index].slot]
            moved |= visit.grown or not visit.is_open
        if moved:
            order[position] = order[displaced]
            order[displaced] = component
            displaced += 1
    search.run.work += 8 * terms.component_count
    return displaced


@kernel
def _replan_components(search: Search, displaced: int, has_new_date: bool, most_energy: float, strict: bool) -> float:
    """Replan the displaced components, and then any that a new date may help.

    Returns:
        0, or where that was given up, a guess of how much more energy it would have taken.
    """
    params = search.params
    terms = terms_in_hand(search)
    first_energy = energy(search)
    previous = first_energy
    squared_changes = 0.0
    for position in range(terms.component_count if has_new_date else displaced):
        if not replan_component(search, search.item_order[position], ON_VISITS, 0.0) and strict:
            return np.inf
        now = energy(search)
        squared_changes += (now - previous) ** 2
        previous = now
        solved = position + 1
        if strict and params.least_sample <= solved <= displaced and not terms.long_actions:
            # The components so far are a random sample of the displaced ones, which bear the move's cost.
            left = displaced - solved
            doubt = params.doubt * (left * displaced / solved) ** 0.5
            doubt += params.doubt_for_new_date * (terms.component_count - displaced) * has_new_date
            hoped = (now - first_energy) / solved * left - doubt * (squared_changes / solved) ** 0.5
            if now + hoped > most_energy:
                return float(hoped) if hoped else NEAR
    for position in range(0 if strict else terms.component_count):
        component = search.item_order[position]
        if score_of(search, terms.task_count + component - terms.first_component).faults:
            replan_component(search, component, ON_A_SAMPLE, 0.0)
    return 0.0


@kernel
def _relieve(search: Search, overload_before: float) -> None:
    """Offer other routes to some tasks of each visit that the present move has left too full."""
    task_count = terms_in_hand(search).task_count
    for _ in range(_RELIEF_ROUNDS if task_count else 0):
        for position in range(state_in_hand(search).visit_count):
            slot = search.order[search.run.aircraft, position]
            visit = search.visits[slot]
            task = below(search, task_count) if visit.grown else 0
            for _ in range(min(int(search.params.relief_tries), visit.task_count) * visit.grown):
                post_all(search)
                too_full = visit.man_hours > visit.cap + NEAR or search.totals.overload > overload_before + NEAR
                if not too_full or visit.task_count == 0:
                    break
                task = next_member(search.held[slot], task + 1)
                if task == NONE:
                    task = next_member(search.held[slot], 0)
                route_task(search, task)


@kernel
def _changes_a_length(search: Search) -> bool:
    """Whether the proposal opens or changes a visit whose length follows its work."""
    for position in range(search.steering.draft_count):
        draft = search.drafts[position]
        visit = search.visits[max(draft.slot, 0)]
        changes = draft.slot == NONE or draft.start != visit.start or draft.mode != visit.mode
        if changes and search.fleet.entries[draft.entry].day_man_hours:
            return True
    return False


@kernel
def _propose_lengths(search: Search) -> bool:
    """Begin a proposal in which each visit that has changed is as long as its work. False if all are."""
    draft_present_visits(search)
    changed = False
    for position in range(search.steering.draft_count - 1, -1, -1):
        draft = search.drafts[min(position, search.steering.draft_count - 1)]
        visit = search.visits[draft.slot]
        if visit.grown and draft.firmness < LENGTH_FIXED and search.fleet.entries[draft.entry].day_man_hours:
            mode = mode_holding(search, draft.entry, draft.start, visit.man_hours)
            if mode != draft.mode:
                change_mode(search, position, mode, draft.start)
                changed = True
    return changed


@kernel
def follow_proposal(search: Search, most_energy: float) -> bool:
    """Adopt the proposal, and move the work that it concerns. False if that was given up, and must be undone."""
    params = search.params
    terms = terms_in_hand(search)
    own = state_in_hand(search)
    penalties_before = penalties(search)
    overload_before = search.totals.overload
    faults_before = own.faults
    trial = _trial_of(search)
    refits = _changes_a_length(search) and happens(search, params.refit)
    if trial.cost > -np.inf and not faults_before and happens(search, params.trust):
        known = energy(search) - _own_energy(search) + trial.cost
        if known + _change_in_load_price(search) > most_energy:
            return False
    for second in range(2):
        adopt_proposal(search)
        has_new_date = False
        for position in range(own.visit_count):
            has_new_date |= search.visits[search.order[search.run.aircraft, position]].grown != 0
        displaced = _order_components(search)
        if not (faults_before or refits):
            hope = params.routing_hope * terms.visit_scale * (1 + terms.component_count)
            limit = max(most_energy, energy(search)) - params.relief_hope * penalties_before
            search.steering.give_up_above = limit + hope
        routed = route_stale_tasks(search, faults_before + terms.task_count * (faults_before > 0))
        search.steering.give_up_above = np.inf
        if not routed:
            trial.cost = np.inf
            return False
        hope = params.relief_hope * max(0.0, penalties(search) - penalties_before) if terms.task_count else 0.0
        strict = not faults_before and not happens(search, params.open_visits)
        limit = np.inf if refits else most_energy + hope
        missing = _replan_components(search, displaced, has_new_date, limit, strict)
        if missing:
            trial.cost = _own_energy(search) + missing
            return False
        close_empty_visits(search)
        if second or not refits or not _propose_lengths(search):
            break
        cover_classes(search)
    settle_waiting(search)
    if energy(search) - params.relief_hope * max(0.0, penalties(search) - penalties_before) <= most_energy:
        _relieve(search, overload_before)
    trial.cost = _own_energy(search)
    return True
