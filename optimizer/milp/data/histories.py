"""Clocks that depend on history or on each other, as a network over the states that the item can reach.

The states come from the search's own `end_spans`, so a new kind of clock needs no change here.
"""

from collections.abc import Callable

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import entry
from maintplan.optimizer.kernels.model_arrays import ENDED, IDLE, NEVER_RESET, NONE, PLAIN, ModelArrays
from maintplan.optimizer.kernels.scratch import STEP
from maintplan.optimizer.kernels.spans import clock_after, end_spans
from maintplan.optimizer.milp.data.clocks import FIRST_NODE, ArcList, Resets
from maintplan.optimizer.milp.data.instance import SINK, SOURCE, Indices, Network, Reals

# A row of a table of states holds the item's state, and then these two.
_LAST_ACTION = -2
_DEADLINE = -1

_DIGITS = 9  # Rounding to these merges states that differ only by the order of a sum.


@entry
def _advance(model: ModelArrays, states: Reals, steps: Record, into: Reals, costs: Reals) -> None:
    """Take one step from each state of the model's only item. `into` comes as a copy of `states`."""
    item = model.items[0]
    step = steps[0]
    for row in range(states.shape[0]):
        step.previous = int(states[row, _LAST_ACTION])
        costs[row] = end_spans(model, item, states[row], into[row], step)
        into[row, _DEADLINE] = model.periods
        for index in range(item.clock_count):
            clock = clock_after(model, index, step.level)
            since = int(into[row, index])
            if clock.kind == PLAIN and since != ENDED:
                into[row, _DEADLINE] = min(into[row, _DEADLINE], model.deadlines[clock.deadlines, since])
            if model.clocks[index].first_variant != NONE:
                into[row, _LAST_ACTION] = step.level


def history_network(
    tables: ModelArrays, group: list[int], name: str, resets: Resets, watch: Callable[[int], None]
) -> Network:
    """The network of a group of an item's clocks. An arc leads from one state to the next by one of the resets.

    Args:
        tables: The item's clocks.
        group: Those to follow.
        name: The network's name.
        resets: The events that reset any of them.
        watch: Is told the number of arcs as the network grows, and may raise.
    """
    item = tables.items[0]
    own = _with_only(tables, group)
    credited = _without_unused_interval(own)
    states = np.zeros((1, item["state_width"] + 2))
    states[0, : item["clock_count"]] = NEVER_RESET
    states[0, _LAST_ACTION] = NONE
    plain = own.clocks[group][own.clocks["kind"][group] == PLAIN]
    states[0, _DEADLINE] = tables.deadlines[plain["deadlines"], NEVER_RESET].min(initial=tables.periods)
    nodes = np.array([SOURCE])
    unreachable = np.array([FIRST_NODE])  # An event that no state allows gets its one arc from here.
    node_count = FIRST_NODE + 1
    arcs = ArcList()
    arc_count = 0
    for period in np.unique(resets.period).tolist():
        in_time = states[:, _DEADLINE] >= period
        states = states[in_time]
        nodes = nodes[in_time]
        free = np.flatnonzero(states[:, item["free_slot"]] <= period)
        steps = []
        for at in np.flatnonzero(resets.period == period).tolist():
            step = np.array([(NONE, resets.action[at], period, resets.restart[at])], STEP)
            legal, reached, costs = take_step(own if resets.own[at] else credited, states[free], step)
            reached[:, item["free_slot"]] = resets.last[at] + 1
            if resets.ends[at]:
                reached[:, : item["free_slot"]] = ENDED
                reached[:, _DEADLINE] = tables.periods
            steps.append((nodes[free[legal]], np.full(len(legal), resets.event[at]), costs, reached))
            if not len(legal):
                arcs.add(tail=unreachable, head=SINK, moment=period, event=resets.event[at])
        tails, events, costs, reached = map(np.concatenate, zip(*steps, strict=True))
        born, which = np.unique(reached.round(_DIGITS) + 0.0, axis=0, return_inverse=True)
        arcs.add(tail=tails, head=node_count + which.ravel(), moment=period, event=events, cost=costs)
        states = np.concatenate((states, born))
        nodes = np.append(nodes, node_count + np.arange(len(born)))
        node_count += len(born)
        arc_count += len(tails)
        watch(arc_count)
    legal, _, costs = take_step(own, states, np.array([(NONE, NONE, tables.periods, 0)], STEP))
    arcs.add(tail=nodes[legal], head=SINK, moment=tables.periods, cost=costs)
    return arcs.network("histories", name)


def _with_only(tables: ModelArrays, group: list[int]) -> ModelArrays:
    """The same clocks, of which all those outside the group are idle."""
    clocks = tables.clocks.copy()
    others = np.setdiff1d(np.arange(tables.items[0]["clock_count"]), group)
    clocks["kind"][others] = IDLE
    clocks["first_variant"][others] = NONE
    return tables.replace(clocks=clocks)


def _without_unused_interval(tables: ModelArrays) -> ModelArrays:
    """A task's clocks as a credit resets them. A task has no wear, so its tables hold only the unused interval."""
    clocks = tables.clocks.copy()
    clocks["table"] = NONE
    tolerances = tables.tolerances.copy()
    tolerances["unused_price"] = 0.0
    return tables.replace(clocks=clocks, tolerances=tolerances)


def take_step(tables: ModelArrays, states: Reals, step: Record) -> tuple[Indices, Reals, Reals]:
    """The states that allow a step, where it leads from each, and what it costs."""
    into = states.copy()
    costs = np.zeros(len(states))
    _advance(tables, states, step, into, costs)
    legal = np.flatnonzero(costs < np.inf)
    return legal, into[legal], costs[legal]
