"""The rules of single items: limits, wear, floors, tolerances, spacing and the charge for life used up.

The compiler has turned each of those into clocks. A clock with only limits needs a reset before each deadline. Any
other is a path through a network, from the first day to the horizon's end, whose arcs are spans and resets in turn.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Block, Expression, NonNegativeReals, Set, UnitInterval, Var

from maintplan.optimizer.milp.data.instance import NO_EVENT, SINK, SOURCE, DeadlineRows, Flags, Network
from maintplan.optimizer.milp.model.decisions import ExactDecisions, PlannedItem
from maintplan.optimizer.milp.model.sums import Key, grouped, sparse_variable, total, weighted
from maintplan.optimizer.milp.tuning import TUNING

_NETWORK_BLOCKS = {
    "spans": "Clocks with costs. An arc is a span from one reset to the next, and only legal spans have one.",
    "histories": "Clocks that depend on more than their last reset. A node is a state that the item can be in.",
    "occurrences": "Actions whose length varies. A node is a period, with the number of such actions so far.",
}


class Flow(NamedTuple):
    """A network, with the variable of each arc."""

    network: Network
    arcs: list[Any]


def add_limits(model: Any, decisions: ExactDecisions) -> None:
    """Add the block `limits`: some reset starts by each deadline, and restarts the clock after that was set."""
    model.limits = block = Block(doc="Intervals, life limits and directives whose spans cost nothing.")
    block.subtotal = sparse_variable(NonNegativeReals, "The resets that meet a whole stretch of deadlines.")
    resets_in_time: dict[Key, list[Any]] = {}
    resets_in_subtotal: dict[Key, list[Any]] = {}
    for part in decisions.parts:
        for clock in part.data.deadlines:
            rows: list[list[Any]] = [[] for _ in clock.periods]
            for (first, stop), resets in grouped(_runs(clock, part.events)).items():
                if stop - first > 1:
                    key = (*part.key, clock.clock, first)
                    resets_in_subtotal[key] = resets
                    block.subtotal[key].upper = len(resets)
                    resets = [block.subtotal[key]]
                for row in rows[first:stop]:
                    row += resets
            for period, row in zip(clock.periods.tolist(), rows, strict=True):
                resets_in_time[*part.key, clock.clock, decisions.dates[period]] = row

    @block.Constraint(list(resets_in_time))
    def in_time(block: Any, aircraft: str, component: str, clock: str, deadline: Any) -> Any:
        return total(resets_in_time[aircraft, component, clock, deadline]) >= 1

    @block.Constraint(list(resets_in_subtotal))
    def subtotal_is(block: Any, *stretch: Any) -> Any:
        return block.subtotal[stretch] == total(resets_in_subtotal[stretch])


def _runs(clock: DeadlineRows, events: list[Any]) -> Iterator[tuple[tuple[int, int], Any]]:
    """Each reset with each row that it meets; or, where its run of rows is long, with whole stretches of them.

    Running totals would be smaller still, but they stall the simplex method.
    """
    lengths = np.maximum(clock.stop - clock.first, 0)
    entries = int(lengths.sum())
    runs = int(np.count_nonzero(lengths))
    is_long = entries > max(TUNING.many_entries, TUNING.long_run * runs)
    stretch = max(2, math.isqrt(entries // runs)) if is_long else len(clock.periods) + 1
    for event, row, stop in zip(clock.events.tolist(), clock.first.tolist(), clock.stop.tolist(), strict=True):
        while row < stop:
            step = stretch if row % stretch == 0 and row + stretch <= stop else 1
            yield (row, row + step), events[event]
            row += step


def add_end_charges(model: Any, decisions: ExactDecisions) -> None:
    """Add the block `life_used`: the charge at the horizon's end on the clocks of `limits`."""
    model.life_used = block = Block(doc="The charge for life used up, on the clocks of `limits`.")
    block.unreset = sparse_variable(UnitInterval, "1 if no reset restarts the clock at this rank or a later one.")
    charges = [(part, charge) for part in decisions.parts for charge in part.data.end_charges]
    step = {
        (*part.key, charge.clock, rank): amount
        for part, charge in charges
        for rank, amount in enumerate(charge.steps.tolist())
    }
    resets_at = grouped(
        ((*part.key, charge.clock, rank), part.events[event])
        for part, charge in charges
        for event, rank in zip(charge.events.tolist(), charge.rank.tolist(), strict=True)
    )

    @block.Constraint(list(step))
    def until_reset(block: Any, aircraft: str, component: str, clock: str, rank: int) -> Any:
        this = (aircraft, component, clock, rank)
        following = (aircraft, component, clock, rank + 1)
        return total([block.unreset[this], *resets_at[this]]) >= (block.unreset[following] if following in step else 1)

    block.cost = Expression(expr=weighted((amount, block.unreset[key]) for key, amount in step.items()))


def add_networks(model: Any, decisions: ExactDecisions) -> list[Flow]:
    """Add the blocks `spans`, `histories` and `occurrences`, and return their networks."""
    flows = []
    for purpose, doc in _NETWORK_BLOCKS.items():
        block = Block(doc=doc)
        model.add_component(purpose, block)
        networks = [(part, each) for part in decisions.parts for each in part.data.networks if each.purpose == purpose]
        flows += _add_flows(block, networks)
    return flows


def _add_flows(block: Any, networks: list[tuple[PlannedItem, Network]]) -> list[Flow]:
    numbered = [
        (*part.key, network.name, arc)
        for part, network in networks
        for arc in np.flatnonzero(~_is_only_arc_of_event(network)).tolist()
    ]
    block.ARCS = Set(initialize=numbered, dimen=4, doc="(aircraft, component, clock, number)")
    block.flow = Var(block.ARCS, domain=UnitInterval, doc="1 if the item's path takes this arc.")
    own_variables = iter(block.flow.values())
    flows = []
    arcs_leaving: dict[Key, list[Any]] = {}
    arcs_entering: dict[Key, list[Any]] = {}
    arcs_of_event: dict[Key, list[Any]] = {}
    happens = {}
    for part, network in networks:
        key = (*part.key, network.name)
        events = list(zip(network.event.tolist(), _is_only_arc_of_event(network).tolist(), strict=True))
        arcs = [part.events[event] if only else next(own_variables) for event, only in events]
        flows.append(Flow(network, arcs))
        leaving = grouped(zip(network.tail.tolist(), arcs, strict=True))
        entering = grouped(zip(network.head.tolist(), arcs, strict=True))
        for node in sorted({SOURCE, SINK, *leaving, *entering}):
            arcs_leaving[*key, node] = leaving[node]
            arcs_entering[*key, node] = entering[node]
        for (event, only), arc in zip(events, arcs, strict=True):
            if event != NO_EVENT and not only:
                arcs_of_event.setdefault((*key, event), []).append(arc)
                happens[*key, event] = part.events[event]
    supply = {SOURCE: 1, SINK: -1}

    @block.Constraint(list(arcs_leaving))
    def balance(block: Any, *node: Any) -> Any:
        return total(arcs_leaving[node]) - total(arcs_entering[node]) == supply.get(node[-1], 0)

    @block.Constraint(list(arcs_of_event))
    def follows(block: Any, *event: Any) -> Any:
        return total(arcs_of_event[event]) == happens[event]

    costs = (pair for flow in flows for pair in zip(flow.network.cost.tolist(), flow.arcs, strict=True))
    block.cost = Expression(expr=weighted(costs), doc="Failures, unused interval, tolerance and life used up.")
    return flows


def _is_only_arc_of_event(network: Network) -> Flags:
    """Such an arc needs no variable, since the event's own binary is its flow."""
    arcs_of_event = np.bincount(network.event - NO_EVENT)
    return np.asarray((network.event != NO_EVENT) & (arcs_of_event[network.event - NO_EVENT] == 1))
