"""A lower bound from the relaxation's prices, and the variables that it rules out of any better plan."""

import numpy as np

from maintplan.optimizer.milp.program import Arcs, Program, Reals


def price_variables(program: Program, arcs: Arcs, duals: Reals) -> tuple[float, Reals]:
    """A bound on every plan, and for each variable a bound on the plans in which it is not zero.

    Both hold for any duals, however inexact. An arc is charged the reduced cost of the cheapest whole path through it.
    """
    side = np.where(duals > 0, program.low, program.high)
    duals = np.where(np.isfinite(side), duals, 0.0)
    reduced = program.cost - program.matrix.T @ duals
    gaining = reduced < np.where(np.isfinite(program.upper), 0.0, -1e-7)
    bound = program.constant + duals[duals != 0] @ side[duals != 0] + reduced[gaining] @ program.upper[gaining]
    length = np.maximum(reduced, 0.0)[arcs.column]
    before, after = np.full((2, len(duals)), np.inf)
    before[arcs.sources] = after[arcs.sinks] = 0.0
    order = np.argsort(arcs.moment, kind="stable")
    waves = np.split(order, np.flatnonzero(np.diff(arcs.moment[order])) + 1)
    for wave in waves:
        np.minimum.at(before, arcs.head[wave], before[arcs.tail[wave]] + length[wave])
    for wave in reversed(waves):
        np.minimum.at(after, arcs.tail[wave], after[arcs.head[wave]] + length[wave])
    excess = np.where(program.binary, np.maximum(reduced, 0.0), 0.0)
    np.maximum.at(excess, arcs.column, before[arcs.tail] + length + after[arcs.head])
    return float(bound), bound + excess
