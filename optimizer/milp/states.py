"""Clocks whose legs depend on history or on each other, as a unit flow over the states that `legs.step` reaches."""

from collections.abc import Callable

import numpy as np

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.jit import Engine, Record, entry
from maintplan.optimizer.kernels.layout import FIELDS, IDLE, NONE, PLAIN
from maintplan.optimizer.kernels.legs import clock_after, step
from maintplan.optimizer.milp.clocks import clocks_of
from maintplan.optimizer.milp.program import Builder, Indices, Reals, joined
from maintplan.optimizer.milp.starts import Starts

# A row of a state table holds an item's state, then these.
_PREVIOUS = -2
_DEADLINE = -1


@entry
def _advance(e: Engine, states: Reals, action: int, occurrence: int, period: int, into: Reals, costs: Reals) -> None:
    """Take one action from each state. Occurrences and pins are left to their own rows."""
    item = e.items[0]
    periods = e.cover.shape[1]
    for n in range(states.shape[0]):
        for slot in range(item.width):
            e.states[0, slot] = states[n, slot]
        e.states[0, item.counters + max(action, 0)] = occurrence
        costs[n] = step(e, item, 0, 1, int(states[n, _PREVIOUS]), action, period)
        if costs[n] == np.inf or action == NONE:
            continue
        e.states[1, item.counters + action] = 0
        for slot in range(item.width):
            into[n, slot] = e.states[1, slot]
        into[n, _PREVIOUS] = NONE if e.clocks[0].after == NONE else action
        into[n, _DEADLINE] = periods
        for index in range(item.clocks):
            clock = clock_after(e, index, action)
            since = int(e.states[1, index])
            if clock.kind == PLAIN and since < periods + 2:
                into[n, _DEADLINE] = min(into[n, _DEADLINE], e.ints[clock.last + since])


class StateFlows:
    def __init__(self, builder: Builder, model: Model, watch: Callable[[int], None]) -> None:
        """`watch` is told the size of a network as it grows, and may raise."""
        self._builder = builder
        self._model = model
        self._watch = watch
        self._no_pins = len(model.arrays["ints"])
        self._ints = np.append(model.arrays["ints"], np.full(model.periods + 1, model.periods, np.int32))

    def add(self, item: Record, group: list[int], starts: Starts) -> None:
        clocks = clocks_of(self._model, item)[group]
        periods = self._model.periods
        resets = starts.where(starts.among(np.bitwise_or.reduce(clocks["reset_by"] | clocks["ended_by"])))
        engine = self._engine(item, group)
        live = np.zeros((1, item["width"] + 2))
        nodes = np.zeros(1, np.int64)
        live[0, : item["clocks"]] = periods + 1
        live[0, _PREVIOUS] = NONE
        live[0, _DEADLINE] = self._ints[clocks["last"][clocks["kind"] == PLAIN] + periods + 1].min(initial=periods)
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

    def _engine(self, item: Record, group: list[int]) -> Engine:
        """An engine that holds this item alone, with every clock outside the group idle."""
        given = self._model.arrays
        items = np.array([item])
        clocks = clocks_of(self._model, item).copy()
        clocks["kind"][np.setdiff1d(np.arange(len(clocks)), group)] = IDLE
        after = clocks["after"][0]
        clocks["after"][0] = NONE
        if after != NONE and 0 in group:
            clocks["after"][0] = len(clocks)
            clocks = np.concatenate((clocks, given["clocks"][after:][: item["actions"]])).astype(clocks.dtype)
        items["clock"] = 0
        items["pins"] = self._no_pins
        blank = {name: np.zeros((0,) * dimensions, dtype) for name, (dtype, dimensions) in FIELDS.items()}
        scratch = {"cover": np.zeros((0, self._model.periods), np.int32), "states": np.zeros((2, item["width"]))}
        return Engine(blank | given | scratch | {"items": items, "clocks": clocks, "ints": self._ints})


def _step_all(engine: Engine, states: Reals, action: int, occurrence: int, period: int) -> tuple[Indices, Reals, Reals]:
    """The states from which the action is legal, where it leads, and what it costs."""
    into = np.zeros_like(states)
    costs = np.zeros(len(states))
    _advance(engine, states, int(action), int(occurrence), period, into, costs)
    legal = np.flatnonzero(costs < np.inf)
    return legal, into[legal], costs[legal]
