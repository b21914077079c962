"""An item's cheapest work under all of its clocks, by labels that carry its whole state.

Each candidate and action keeps a beam of labels. The answer is exact unless a beam overflows, which sets `truncated`.
"""

import numpy as np

from maintplan.optimizer.kernels.jit import Engine, Record, kernel
from maintplan.optimizer.kernels.layout import IDLE, NONE, PLAIN
from maintplan.optimizer.kernels.legs import begin, clock_after, option_of, step


@kernel
def _appraise(e: Engine, item: Record, index: int, period: int) -> None:
    """Set a label's deadline, and its priority: its cost with a guess of what its clocks will still cost."""
    periods = e.cover.shape[1]
    label = e.labels[index]
    label.deadline = e.ints[item.pins + int(e.states[index, item.width - 1])]
    label.priority = label.cost
    for slot in range(item.clocks):
        clock = clock_after(e, item.clock + slot, label.action)
        since = int(e.states[index, slot])
        if clock.kind == IDLE:
            continue
        if since == periods + 2:
            label.priority -= clock.rate * (periods - period)
            continue
        label.priority += clock.pending + clock.rate * period if since > periods else clock.rate * (period - since)
        if clock.kind == PLAIN:
            label.deadline = min(label.deadline, e.ints[clock.last + since])


@kernel
def _admit(e: Engine, item: Record, first: int, new: int, beam: int) -> int:
    """Keep label `new` among those from `first` on if it earns a place. Returns the next free label."""
    labels = e.labels
    states = e.states
    rival = NONE
    worst = first
    for other in range(first, new):
        slot = 0
        while slot < item.width and states[other, slot] == states[new, slot]:
            slot += 1
        if slot == item.width:
            rival = other
            break
        if labels[other].priority > labels[worst].priority:
            worst = other
    if rival == NONE:
        if new - first < beam:
            return new + 1
        e.run[0].truncated = 1
        rival = worst
    if labels[new].priority < labels[rival].priority:
        labels[rival] = labels[new]
        for slot in range(item.width):
            states[rival, slot] = states[new, slot]
    return new


@kernel
def solve_labels(e: Engine, item: Record, count: int, effort: int) -> float:
    """The least cost of prices and all clocks found in about `effort` steps, or inf. Marks `e.chosen`."""
    periods = e.cover.shape[1]
    labels = e.labels
    live = e.live
    nodes = count * item.actions + 1
    beam = min(max(2, 2 * effort // (nodes * nodes)), (labels.shape[0] - 4) // nodes, 256)
    root = 0
    begin(e, item, root)
    labels[0].cost = 0.0
    labels[0].parent = NONE
    labels[0].action = NONE
    _appraise(e, item, root, root)
    live[0] = 0
    alive = 1
    used = 1
    e.run[0].truncated = 0
    for j in range(count):
        period = e.candidates[j]
        kept = 0
        born = used
        e.chosen[j] = NONE
        for n in range(alive):
            if labels[live[n]].deadline >= period:
                live[kept] = live[n]
                kept += 1
        for action in range(item.actions):
            first = used
            for n in range(kept):
                parent = live[n]
                option = e.actions[item.action + action].option + option_of(e, item, parent, action)
                cost = labels[parent].cost + e.price[option, j]
                if cost < np.inf:
                    cost += step(e, item, parent, used, labels[parent].action, action, period)
                    e.run[0].work += 60 + 2 * (used - first)
                if cost < np.inf:
                    label = labels[used]
                    label.cost = cost
                    label.parent = parent
                    label.candidate = j
                    label.option = option
                    label.action = action
                    _appraise(e, item, used, period)
                    used = _admit(e, item, first, used, beam)
        alive = kept
        for index in range(born, used):
            live[alive] = index
            alive += 1
    best = np.inf
    winner = 0
    for n in range(alive):
        index = live[n]
        cost = labels[index].cost + step(e, item, index, used, labels[index].action, NONE, periods)
        if cost < best:
            best = cost
            winner = index
    while winner:
        e.chosen[labels[winner].candidate] = labels[winner].option
        winner = labels[winner].parent
    return float(best)
