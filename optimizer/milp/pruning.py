"""A lower bound from the relaxation's duals, and the variables that it rules out of any better plan."""

from typing import NamedTuple

import numpy as np

from maintplan.optimizer.milp.data.instance import SINK, SOURCE, Indices, Network, Reals, joined
from maintplan.optimizer.milp.program import Program

_DUAL_TOLERANCE = 1e-7  # the solver's: a smaller reduced cost of an unbounded variable counts as zero


class Arcs(NamedTuple):
    """The arcs of several networks, whose nodes are numbered apart."""

    column: Indices
    tail: Indices
    head: Indices
    moment: Indices
    first_nodes: Indices  # of each network, and then the number of all nodes


def arcs_of(networks: list[Network], columns: list[Indices]) -> Arcs:
    """Put networks together, given the column of each of their arcs."""
    sizes = [max(SINK, each.tail.max(initial=0), each.head.max(initial=0)) + 1 for each in networks]
    first_nodes = np.cumsum([0, *sizes])
    return Arcs(
        column=joined(columns),
        tail=joined([first + each.tail for first, each in zip(first_nodes, networks, strict=False)]),
        head=joined([first + each.head for first, each in zip(first_nodes, networks, strict=False)]),
        moment=joined([each.moment for each in networks]),
        first_nodes=first_nodes,
    )


def price_variables(program: Program, arcs: Arcs, duals: Reals) -> tuple[float, Reals]:
    """Work out what a program's duals prove. It holds for any duals, however inexact.

    Args:
        program: The program.
        arcs: Its networks. An arc is charged the reduced cost of the cheapest whole path through it.
        duals: By row.

    Returns:
        A bound on every solution; and for each variable, a bound on the solutions in which it is not zero.
    """
    side = np.where(duals > 0, program.low, program.high)
    duals = np.where(np.isfinite(side), duals, 0.0)
    reduced = program.cost - program.matrix.T @ duals
    cheapest = np.where(reduced > 0, program.lower, program.upper)
    counts = np.abs(reduced) > np.where(np.isfinite(cheapest), 0.0, _DUAL_TOLERANCE)
    bound = float(program.constant + duals[duals != 0] @ side[duals != 0] + reduced[counts] @ cheapest[counts])

    rise = np.maximum(reduced, 0.0)
    excess = np.where(program.binary, rise, 0.0)
    np.maximum.at(excess, arcs.column, _cheapest_paths(arcs, rise[arcs.column]))
    return bound, bound + excess


def _cheapest_paths(arcs: Arcs, lengths: Reals) -> Reals:
    """For each arc, the length of the shortest path through it from its network's source to its sink."""
    before = np.full(arcs.first_nodes[-1], np.inf)
    after = np.full(arcs.first_nodes[-1], np.inf)
    before[arcs.first_nodes[:-1] + SOURCE] = 0.0
    after[arcs.first_nodes[:-1] + SINK] = 0.0
    order = np.argsort(arcs.moment, kind="stable")
    by_moment = np.split(order, np.flatnonzero(np.diff(arcs.moment[order])) + 1)
    for group in by_moment:
        np.minimum.at(before, arcs.head[group], before[arcs.tail[group]] + lengths[group])
    for group in reversed(by_moment):
        np.minimum.at(after, arcs.tail[group], after[arcs.head[group]] + lengths[group])
    return np.asarray(before[arcs.tail] + lengths + after[arcs.head])
