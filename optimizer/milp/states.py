"""Clocks whose spans depend on history or on each other, as a unit flow over the states of `take_action`."""

from collections.abc import Callable

import numpy as np

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import entry
from maintplan.optimizer.kernels.model_arrays import ENDED, IDLE, NEVER_RESET, NONE, PLAIN, ModelArrays
from maintplan.optimizer.kernels.spans import clock_after, take_action
from maintplan.optimizer.milp.clocks import clocks_of
from maintplan.optimizer.milp.program import Builder, Indices, Reals, joined
from maintplan.optimizer.milp.starts import Starts

# A row of a state table holds an item's state, then these.
_PREVIOUS = -2
_DEADLINE = -1


@entry
def _advance(
    model: ModelArrays, states: Reals, action: int, occurrence: int, period: int, into: Reals, costs: Reals
) -> None:
    """Take one action from each state. Occurrences and pins are left to their own rows."""
    item = model.items[0]
    counter = item.first_counter + max(action, 0)
    for n in range(states.shape[0]):
        states[n, counter] = occurrence
        costs[n] = take_action(model, item, states[n], into[n], int(states[n, _PREVIOUS]), action, period, NONE)
        states[n, counter] = 0
        if costs[n] == np.inf or action == NONE:
            continue
        into[n, counter] = 0
        into[n, _PREVIOUS] = NONE if model.clocks[0].first_variant == NONE else action
        into[n, _DEADLINE] = model.periods
        for index in range(item.clock_count):
            clock = clock_after(model, index, action)
            since = int(into[n, index])
            if clock.kind == PLAIN and since != ENDED:
                into[n, _DEADLINE] = min(into[n, _DEADLINE], model.deadlines[clock.deadlines, since])


class StateFlows:
    def __init__(self, builder: Builder, model: Model, watch: Callable[[int], None]) -> None:
        """`watch` is told the size of a network as it grows, and may raise."""
        self._builder = builder
        self._model = model
        self._watch = watch

    def add(self, item: Record, group: list[int], starts: Starts) -> None:
        clocks = clocks_of(self._model, item)[group]
        periods = self._model.periods
        resets = starts.where(starts.among(np.bitwise_or.reduce(clocks["reset_by"] | clocks["ended_by"])))
        engine = self._engine(item, group)
        live = np.zeros((1, item["state_width"] + 2))
        nodes = np.zeros(1, np.int64)
        live[0, : item["clock_count"]] = NEVER_RESET
        live[0, _PREVIOUS] = NONE
        plain_rows = clocks["deadlines"][clocks["kind"] == PLAIN]
        live[0, _DEADLINE] = self._model.arrays.deadlines[plain_rows, NEVER_RESET].min(initial=periods)
        tails = []
        heads = []
        labels = []
        costs = []
        count = 2
        size = 0
        for period in np.unique(resets.start).tolist():
            in_time = live[:, _DEADLINE] >= period
            live = live[in_time]
            nodes = nodes[in_time]
            reached = []
            for way in np.flatnonzero(resets.start == period):
                legal, into, cost = _step_all(
                    engine=engine,
                    states=live,
                    action=resets.action[way],
                    occurrence=resets.occurrence[way],
                    period=period,
                )
                tails.append(nodes[legal])
                labels.append(np.full(len(legal), way))
                costs.append(cost)
                reached.append(into)
            # Rounding merges states that differ only by the order of a sum.
            born, which = np.unique(np.concatenate(reached).round(9) + 0.0, axis=0, return_inverse=True)
            heads.append(count + which.ravel())
            live = np.concatenate((live, born))
            nodes = np.append(nodes, count + np.arange(len(born)))
            count = count + len(born)
            size = size + which.size
            self._watch(size)
        in_time = live[:, _DEADLINE] >= periods
        legal, _, cost = _step_all(engine=engine, states=live[in_time], action=NONE, occurrence=0, period=periods)
        tail = joined([*tails, nodes[in_time][legal]])
        head = joined([*heads, np.ones(len(legal), np.int64)])
        arcs = self._builder.columns(len(tail), np.concatenate([*costs, cost]))
        label = joined(labels)
        self._builder.add_network(arcs, tail, head, np.append(resets.start[label], np.full(len(legal), periods)))
        follows = self._builder.rows(len(resets.column), 0.0, 0.0)
        self._builder.add(follows, resets.column, -1.0)
        self._builder.add(follows[label], arcs[: len(label)])

    def _engine(self, item: Record, group: list[int]) -> ModelArrays:
        """Arrays that hold this item alone, with every clock outside the group idle."""
        given = self._model.arrays
        items = np.array([item])
        clocks = clocks_of(self._model, item).copy()
        clocks["kind"][np.setdiff1d(np.arange(len(clocks)), group)] = IDLE
        after = clocks["first_variant"][0]
        clocks["first_variant"][0] = NONE
        if after != NONE and 0 in group:
            clocks["first_variant"][0] = len(clocks)
            clocks = np.concatenate((clocks, given.clocks[after:][: item["action_count"]])).astype(clocks.dtype)
        clocks["wait_share"] = 0.0
        items["first_clock"] = 0
        items["next_pins"] = 0
        no_pins = np.full((1, given.periods + 1), given.periods, np.int32)
        return given.replace(items=items, clocks=clocks, next_pins=no_pins)


def _step_all(
    engine: ModelArrays, states: Reals, action: int, occurrence: int, period: int
) -> tuple[Indices, Reals, Reals]:
    """The states from which the action is legal, where it leads, and what it costs."""
    into = np.zeros_like(states)
    costs = np.zeros(len(states))
    _advance(engine, states, int(action), int(occurrence), period, into, costs)
    legal = np.flatnonzero(costs < np.inf)
    return legal, into[legal], costs[legal]
