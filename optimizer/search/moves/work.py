"""The moves that start from a task or a component, and not from the visits."""

import math

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.bits import next_member
from maintplan.optimizer.search.chance import below, happens, uniform
from maintplan.optimizer.search.edits import score_of, task_in_hand
from maintplan.optimizer.search.modes import state_in_hand, terms_in_hand
from maintplan.optimizer.search.moves.eject import ejection_chain
from maintplan.optimizer.search.moves.rebuild import rebuild_components
from maintplan.optimizer.search.moves.regroup import regroup_access
from maintplan.optimizer.search.moves.visits import pick_visit
from maintplan.optimizer.search.replanning import ANYWHERE, ON_A_SAMPLE, ON_VISITS
from maintplan.optimizer.search.routing import route_task
from maintplan.optimizer.search.trouble import crowded_component


@kernel
def _pick_full_visit(search: Search) -> int:
    """The slot of a visit that holds tasks, mostly a full one in the focus; or NONE."""
    own = state_in_hand(search)
    chosen = NONE
    fullest = -1.0
    for _ in range(3 if own.visit_count else 0):
        slot = search.order[search.run.aircraft, below(search, own.visit_count)]
        visit = search.visits[slot]
        fullness = visit.man_hours / visit.cap + 0.3 * uniform(search)
        fullness += own.focus_first <= visit.start <= own.focus_last
        if fullness > fullest:
            chosen = slot
            fullest = fullness
    return chosen


@kernel
def _move_task(search: Search) -> None:
    steering = search.steering
    own = state_in_hand(search)
    index = below(search, terms_in_hand(search).task_count)
    slot = NONE
    if happens(search, 0.85):
        slot = pick_visit(search) if steering.aim != NONE and happens(search, 0.6) else _pick_full_visit(search)
    if slot != NONE and search.visits[slot].task_count:
        index = next_member(search.held[slot], index)
        if index == NONE:
            index = next_member(search.held[slot], 0)
    else:
        slot = NONE
    search.run.work += 25
    task = task_in_hand(search, index)
    demand = search.fleet.demands[task.demand]
    if slot != NONE and demand.first_access < demand.access_stop and happens(search, search.params.regroup):
        regroup_access(search, index, slot)
        return
    if task.first_taker < task.taker_stop and own.visit_count:
        steering.reconsidering = happens(search, 0.7)
        if happens(search, 0.7):
            steering.forced_slot = search.order[search.run.aircraft, below(search, own.visit_count)]
    route_task(search, index)
    steering.forced_slot = NONE


@kernel
def _move_component(search: Search, most_energy: float) -> None:
    params = search.params
    terms = terms_in_hand(search)
    in_trouble = search.steering.aim != NONE
    if terms.visits_matter and happens(search, params.rebuild / terms.component_count):
        rebuild_components(search, 4 * search.run.temperature)
        return
    component = crowded_component(search, terms.first_component, terms.component_count * in_trouble, NONE)
    if component == NONE:
        component = terms.first_component + below(search, terms.component_count)
    reach = ON_A_SAMPLE if happens(search, params.anywhere_if_crowded if in_trouble else params.anywhere) else ON_VISITS
    if score_of(search, terms.task_count + component - terms.first_component).faults:
        reach = ANYWHERE if happens(search, 0.2) else ON_A_SAMPLE
    ejection_chain(search, component, reach, most_energy)


@kernel
def move_work(search: Search, energy: float) -> float:
    """Move a task or a component of the aircraft in hand. Returns the greatest energy at which to accept that."""
    terms = terms_in_hand(search)
    search.steering.free_wait = state_in_hand(search).wait_until
    search.steering.reconsidering = 0
    if uniform(search) * (terms.task_count + terms.component_count) < terms.component_count:
        most_energy = energy - search.run.temperature * math.log(uniform(search))
        _move_component(search, most_energy)
        return float(most_energy)
    if terms.task_count:
        _move_task(search)
    return float(energy + search.run.noise * uniform(search))
