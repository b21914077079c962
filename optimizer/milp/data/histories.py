"""Clocks that depend on history or on each other, as a network over the states that the item can reach.

The states come from the search's own `take_action`, so a new kind of clock needs no change here.
"""

from collections.abc import Callable

import numpy as np

from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import entry
from maintplan.optimizer.kernels.model_arrays import ENDED, IDLE, NEVER_RESET, NONE, PLAIN, ModelArrays
from maintplan.optimizer.kernels.scratch import STEP
from maintplan.optimizer.kernels.spans import clock_after, take_action
from maintplan.optimizer.milp.data.clocks import FIRST_NODE, ArcList, clocks_of
from maintplan.optimizer.milp.data.instance import SINK, SOURCE, Indices, Network, Reals, Ways

# A row of a table of states holds the item's state, and then these two.
_LAST_ACTION = -2
_DEADLINE = -1

_DIGITS = 9  # Rounding to these merges states that differ only by the order of a sum.


@entry
def _advance(
    model: ModelArrays,
    states: Reals,
    action: int,
    occurrence: int,
    period: int,
    restart: int,
    into: Reals,
    costs: Reals,
    steps: Record,
) -> None:
    """Take one action from each state of the model's only item. Occurrences and pins have rules of their own."""
    item = model.items[0]
    counter = item.first_counter + max(action, 0)
    for row in range(states.shape[0]):
        state = states[row]
        state[counter] = occurrence
        step = steps[0]
        step.previous = int(state[_LAST_ACTION])
        step.level = action
        step.period = period
        step.restart = restart
        costs[row] = take_action(model, item, state, into[row], step)
        state[counter] = 0
        if costs[row] == np.inf or action == NONE:
            continue
        into[row, counter] = 0
        into[row, _LAST_ACTION] = NONE if model.clocks[0].first_variant == NONE else action
        into[row, _DEADLINE] = model.periods
        for index in range(item.clock_count):
            clock = clock_after(model, index, action)
            since = int(into[row, index])
            if clock.kind == PLAIN and since != ENDED:
                into[row, _DEADLINE] = min(into[row, _DEADLINE], model.deadlines[clock.deadlines, since])


def history_network(
    model: CompiledModel, item: Record, group: list[int], name: str, ways: Ways, watch: Callable[[int], None]
) -> Network:
    """The network of a group of an item's clocks. An arc leads from one state to the next by one of the item's ways.

    Args:
        model: The compiled model.
        item: The item's record.
        group: The clocks, counted within the item.
        name: The network's name.
        ways: The item's ways.
        watch: Is told the number of arcs as the network grows, and may raise.
    """
    periods = model.periods
    clocks = clocks_of(model, item)[group]
    resets = np.flatnonzero(ways.among(np.bitwise_or.reduce(clocks["reset_by"] | clocks["ended_by"])))
    alone = _with_only(model, item, group)
    states = np.zeros((1, item["state_width"] + 2))
    states[0, : item["clock_count"]] = NEVER_RESET
    states[0, _LAST_ACTION] = NONE
    plain = clocks[clocks["kind"] == PLAIN]
    states[0, _DEADLINE] = model.arrays.deadlines[plain["deadlines"], NEVER_RESET].min(initial=periods)
    nodes = np.array([SOURCE])
    unreachable = FIRST_NODE  # A way that no state allows gets its one arc from here, so it cannot be taken.
    node_count = FIRST_NODE + 1
    arcs = ArcList()
    arc_count = 0
    for period in np.unique(ways.start[resets]).tolist():
        in_time = states[:, _DEADLINE] >= period
        states = states[in_time]
        nodes = nodes[in_time]
        steps = []
        for way in resets[ways.start[resets] == period].tolist():
            work = (ways.action[way], ways.occurrence[way], period, ways.restart[way])
            legal, reached, costs = _step(alone, states, work)
            reached[:, item["free_slot"]] = ways.last[way] + 1
            steps.append((nodes[legal], np.full(len(legal), way), costs, reached))
            if not len(legal):
                arcs.add(tail=np.array([unreachable]), head=np.array([SINK]), moment=period, way=way)
        tails, taken, costs, reached = map(np.concatenate, zip(*steps, strict=True))
        born, which = np.unique(reached.round(_DIGITS) + 0.0, axis=0, return_inverse=True)
        arcs.add(tail=tails, head=node_count + which.ravel(), moment=period, way=taken, cost=costs)
        states = np.concatenate((states, born))
        nodes = np.append(nodes, node_count + np.arange(len(born)))
        node_count += len(born)
        arc_count += len(tails)
        watch(arc_count)
    in_time = states[:, _DEADLINE] >= periods
    legal, _, costs = _step(alone, states[in_time], (NONE, 0, periods, NONE))
    arcs.add(tail=nodes[in_time][legal], head=np.full(len(legal), SINK), moment=periods, cost=costs)
    return arcs.network("histories", name)


def _with_only(model: CompiledModel, item: Record, group: list[int]) -> ModelArrays:
    """Arrays that hold this item alone, without pins or waiting, and with every clock outside the group idle."""
    given = model.arrays
    items = np.array([item])
    items["first_clock"] = 0
    items["next_pins"] = 0
    clocks = clocks_of(model, item).copy()
    clocks["kind"][np.setdiff1d(np.arange(len(clocks)), group)] = IDLE
    first_variant = clocks["first_variant"][0]
    clocks["first_variant"][0] = NONE
    if first_variant != NONE and 0 in group:
        clocks["first_variant"][0] = len(clocks)
        variants = given.clocks[first_variant:][: item["action_count"]]
        clocks = np.concatenate((clocks, variants)).astype(clocks.dtype)
    clocks["wait_share"] = 0.0
    no_pins = np.full((1, model.periods + 1), model.periods, np.int32)
    return given.replace(items=items, clocks=clocks, next_pins=no_pins)


def _step(alone: ModelArrays, states: Reals, work: tuple[int, int, int, int]) -> tuple[Indices, Reals, Reals]:
    """For an action, occurrence, period and restart point: the states that allow it, where it leads, and its cost."""
    into = np.zeros_like(states)
    costs = np.zeros(len(states))
    action, occurrence, period, restart = map(int, work)
    _advance(alone, states, action, occurrence, period, restart, into, costs, np.zeros(1, STEP))
    legal = np.flatnonzero(costs < np.inf)
    return legal, into[legal], costs[legal]
