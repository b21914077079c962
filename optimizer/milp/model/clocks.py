"""The rules of single items: limits, wear, floors, tolerances, spacing and the charge for life used up.

The compiler has turned each of those into clocks. A clock with only limits needs a reset before each deadline. Any
other is a path through a network, from the first day to the horizon's end, whose arcs are spans and resets in turn.
"""

from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Block, Expression, Set, UnitInterval, Var

from maintplan.optimizer.milp.data.instance import NO_WAY, SINK, SOURCE, Flags, Instance, Network
from maintplan.optimizer.milp.model.decisions import AircraftVariables, ItemVariables, all_items, rule
from maintplan.optimizer.milp.model.sums import by_row, by_run, pick, total, weighted

_NETWORK_BLOCKS = {
    "spans": "Clocks with costs. An arc is a span from one reset to the next, and only legal spans have one.",
    "histories": "Clocks that depend on more than their last reset. A node is a state that the item can be in.",
    "occurrences": "Actions whose length varies. A node is a period, with the number of such actions so far.",
}


class Flow(NamedTuple):
    """A network, with the variable of each arc."""

    network: Network
    arcs: list[Any]


def add_limits(model: Any, instance: Instance, fleet: list[AircraftVariables]) -> None:
    """Add the block `limits`, for the clocks whose spans cost nothing."""
    model.limits = block = Block(doc="Intervals, life limits and directives whose spans cost nothing.")
    block.in_time = rule("Σ the resets that start by this deadline, and restart after it was set ≥ 1")
    for item in all_items(fleet):
        for clock in item.data.deadlines:
            meeting = by_run(block, pick(item.ways, clock.resets), clock.first, clock.stop, len(clock.periods))
            for period, resets in zip(clock.periods.tolist(), meeting, strict=True):
                block.in_time[*item.key, clock.clock, instance.dates[period]] = total(resets) >= 1


def add_end_charges(model: Any, fleet: list[AircraftVariables]) -> None:
    """Add the block `life_used`: the charge at the horizon's end on the clocks of `limits`."""
    model.life_used = block = Block(doc="The charge for life used up, on the clocks of `limits`.")
    block.unreset = Var(AnyIndex, dense=False, domain=UnitInterval, doc="1 if no reset restarts this late or later.")
    block.until_reset = rule("unreset[r] + Σ the resets that restart at r ≥ unreset[r + 1]")
    costs = []
    for item in all_items(fleet):
        for charge in item.data.end_charges:
            resets = by_row(pick(item.ways, charge.resets), charge.rank, len(charge.steps))
            unreset = [block.unreset[*item.key, charge.clock, rank] for rank in range(len(resets))]
            for rank, later in enumerate([*unreset[1:], 1]):
                block.until_reset[*item.key, charge.clock, rank] = total([unreset[rank], *resets[rank]]) >= later
            costs += weighted(charge.steps.tolist(), unreset)
    block.cost = Expression(expr=total(costs))


def add_networks(model: Any, fleet: list[AircraftVariables]) -> list[Flow]:
    """Add the blocks `spans`, `histories` and `occurrences`.

    Returns:
        Their networks.
    """
    flows = []
    for purpose, doc in _NETWORK_BLOCKS.items():
        block = Block(doc=doc)
        model.add_component(purpose, block)
        networks = [(item, each) for item in all_items(fleet) for each in item.data.networks if each.purpose == purpose]
        flows += _add_flows(block, networks)
    return flows


def _add_flows(block: Any, networks: list[tuple[ItemVariables, Network]]) -> list[Flow]:
    keys = [
        (*item.key, network.name, arc)
        for item, network in networks
        for arc in np.flatnonzero(~_is_only_arc_of_way(network)).tolist()
    ]
    block.ARCS = Set(initialize=keys, dimen=4, doc="(aircraft, component, clock, number)")
    block.flow = Var(block.ARCS, domain=UnitInterval, doc="1 if the item's path takes this arc.")
    block.balance = rule("flow out − flow in = 1 on the first day, −1 at the horizon's end, and 0 elsewhere")
    block.follows = rule("Σ the flow on an action's arcs = its binary. An action's only arc is that binary itself.")
    own_variables = iter(block.flow.values())
    flows = []
    costs = []
    for item, network in networks:
        is_only = _is_only_arc_of_way(network)
        ways = zip(network.way.tolist(), is_only.tolist(), strict=True)
        arcs = [item.ways[way] if only else next(own_variables) for way, only in ways]
        key = (*item.key, network.name)

        node_count = max(SINK, network.tail.max(initial=0), network.head.max(initial=0)) + 1
        leaving = by_row(arcs, network.tail, node_count)
        entering = by_row(arcs, network.head, node_count)
        block.balance[*key, SOURCE] = total(leaving[SOURCE]) == 1
        block.balance[*key, SINK] = total(entering[SINK]) == 1
        for node in range(SINK + 1, node_count):
            if leaving[node] or entering[node]:
                block.balance[*key, node] = total(leaving[node]) == total(entering[node])

        shared = (network.way != NO_WAY) & ~is_only
        for way, its_arcs in enumerate(by_row(pick(arcs, shared), network.way[shared], len(item.ways))):
            if its_arcs:
                block.follows[*key, way] = total(its_arcs) == item.ways[way]

        costs += weighted(network.cost.tolist(), arcs)
        flows.append(Flow(network, arcs))
    block.cost = Expression(expr=total(costs), doc="Failures, unused interval, tolerance and life used up.")
    return flows


def _is_only_arc_of_way(network: Network) -> Flags:
    arcs_of_way = np.bincount(network.way - NO_WAY)
    return np.asarray((network.way != NO_WAY) & (arcs_of_way[network.way - NO_WAY] == 1))
