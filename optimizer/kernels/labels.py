"""An item's cheapest work under all of its clocks, by a labelling algorithm with a beam.

A label is a partial plan that carries the item's whole state. The candidates are taken in order. At each one, every
live label is extended by every action, and of the new labels with the same state only the cheapest is kept. Each
candidate and action keeps at most a beam of labels. The answer is exact unless a beam overflows, which sets
`scratch.answer.truncated`.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import ENDED, IDLE, NEVER_RESET, NONE, PLAIN, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.kernels.spans import clock_after, next_occurrence, set_first_state, set_step, take_action

_ROOT = 0  # the label of the first day, before any work
_WIDEST_BEAM = 256
_SPARE_LABELS = 4  # for the root, a label on trial, and the two states of `cost_of_found`


@kernel
def _appraise(model: ModelArrays, scratch: Scratch, item: Record, index: int, period: int) -> None:
    """Set a label's deadline and its priority."""
    label = scratch.labels[index]
    state = scratch.states[index]
    label.deadline = model.next_pins[item.next_pins, int(state[item.free_slot])]
    label.priority = label.cost
    for slot in range(item.clock_count):
        clock = clock_after(model, item.first_clock + slot, label.action)
        since = int(state[slot])
        if clock.kind == IDLE:
            continue
        if since == ENDED:
            label.priority -= clock.rate * (model.periods - period)
            continue
        if since == NEVER_RESET:
            label.priority += clock.pending + clock.rate * period
            label.priority += clock.wait_share * model.wait_costs[item.aircraft, period]
        else:
            label.priority += clock.rate * (period - model.point_periods[item.point_periods, since])
        if clock.kind == PLAIN:
            label.deadline = min(label.deadline, model.deadlines[clock.deadlines, since])


@kernel
def _admit(scratch: Scratch, item: Record, first: int, new: int) -> int:
    """Keep label `new` in the beam that starts at label `first`, if it earns a place. Returns the next free label."""
    labels = scratch.labels
    states = scratch.states
    rival = NONE
    worst = first
    for other in range(first, new):
        slot = 0
        while slot < item.state_width and states[other, slot] == states[new, slot]:
            slot += 1
        if slot == item.state_width:
            rival = other
            break
        if labels[other].priority > labels[worst].priority:
            worst = other
    if rival == NONE:
        if new - first < scratch.sizes.beam:
            return new + 1
        scratch.answer.truncated = 1
        rival = worst
    if labels[new].priority < labels[rival].priority:
        labels[rival] = labels[new]
        for slot in range(item.state_width):
            states[rival, slot] = states[new, slot]
    return new


@kernel
def _extend(model: ModelArrays, scratch: Scratch, item: Record, candidate: int, level: int, first: int) -> int:
    """Extend the live labels by one action, into a beam from label `first` on. Returns the next free label."""
    labels = scratch.labels
    states = scratch.states
    period = scratch.candidates[candidate]
    first_option = model.actions[item.first_action + level].first_option
    free = first
    for position in range(scratch.sizes.parents):
        parent = scratch.live_labels[position]
        option = first_option + next_occurrence(model, item, states[parent], level)
        cost = labels[parent].cost + scratch.prices[option, candidate]
        if cost < np.inf:
            step = set_step(scratch, labels[parent].action, level, period, scratch.restarts[option, candidate])
            cost += take_action(model, item, states[parent], states[free], step)
            scratch.answer.work += 60 + 2 * (free - first)
        if cost < np.inf:
            label = labels[free]
            label.cost = cost
            label.parent = parent
            label.candidate = candidate
            label.option = option
            label.action = level
            _appraise(model, scratch, item, free, period)
            free = _admit(scratch, item, first, free)
    return free


@kernel
def solve_by_labels(model: ModelArrays, scratch: Scratch, item: Record, count: int, steps: int) -> float:
    """Mark the cheapest work that about so many `steps` can find in `scratch.chosen`.

    Returns the cost of its prices and all its clocks, or inf if none was found.
    """
    labels = scratch.labels
    states = scratch.states
    live = scratch.live_labels
    nodes = count * item.action_count + 1
    beam = max(2, 2 * steps // (nodes * nodes))
    scratch.sizes.beam = min(beam, (labels.shape[0] - _SPARE_LABELS) // nodes, _WIDEST_BEAM)
    set_first_state(item, states[_ROOT])
    labels[_ROOT].cost = 0.0
    labels[_ROOT].parent = NONE
    labels[_ROOT].action = NONE
    _appraise(model, scratch, item, _ROOT, 0)
    live[0] = _ROOT
    live_count = 1
    free = _ROOT + 1
    scratch.answer.truncated = 0

    for candidate in range(count):
        scratch.chosen[candidate] = NONE
        parents = 0
        for position in range(live_count):
            if labels[live[position]].deadline >= scratch.candidates[candidate]:
                live[parents] = live[position]
                parents += 1
        first_new = free
        scratch.sizes.parents = parents
        for level in range(item.action_count):
            free = _extend(model, scratch, item, candidate, level, free)
        live_count = parents
        for index in range(first_new, free):
            live[live_count] = index
            live_count += 1

    least = np.inf
    winner = _ROOT
    for position in range(live_count):
        index = live[position]
        step = set_step(scratch, labels[index].action, NONE, model.periods, NONE)
        closing = take_action(model, item, states[index], states[free], step)
        if labels[index].cost + closing < least:
            least = labels[index].cost + closing
            winner = index
    while winner != _ROOT:
        scratch.chosen[labels[winner].candidate] = labels[winner].option
        winner = labels[winner].parent
    return float(least)
