"""One item's cheapest work at given prices: the step that the search and the bound share."""

import numpy as np

from maintplan.optimizer.kernels.jit import Engine, Record, kernel
from maintplan.optimizer.kernels.labels import solve_labels
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.kernels.legs import cost_of_found
from maintplan.optimizer.kernels.nested import solve_levels


@kernel
def rank_candidates(e: Engine, count: int) -> None:
    """Close the list of `count` candidate periods, and index it by period."""
    periods = e.cover.shape[1]
    j = NONE
    e.candidates[count] = periods
    for period in range(periods + 1):
        if period == e.candidates[j + 1]:
            j += 1
        e.rank[period] = j


@kernel
def _collect(e: Engine, item: Record, count: int) -> float:
    """Copy the chosen options into `e.found`, and return what they were priced at."""
    found = 0
    paid = 0.0
    for j in range(count):
        option = e.chosen[j]
        if option != NONE:
            action = item.actions - 1
            while e.actions[item.action + action].option > option:
                action -= 1
            work = e.actions[item.action + action]
            event = e.found[found]
            event.start = e.candidates[j]
            event.choice = action
            event.last = e.ints[work.ends + (option - work.option) * e.cover.shape[1] + event.start]
            paid += e.price[option, j]
            found += 1
    e.run[0].found = found
    return paid


@kernel
def cheapest(e: Engine, item: Record, count: int, effort: int, relaxed: bool) -> tuple[float, float]:
    """Put the cheapest work in `e.found`. Returns the cost of its clocks and its price; the first is inf for none.

    The work is legal, but where labels overflow it may not be the cheapest. If `relaxed`, it is the other way round.
    """
    value = solve_levels(e, item, count)
    if value == np.inf:
        return value, 0.0
    paid = _collect(e, item, count)
    if item.exact:
        return value - paid, paid
    clocks = cost_of_found(e, item)
    if clocks + paid <= value + 1e-12 * abs(value):
        return clocks, paid
    exact = solve_labels(e, item, count, effort) if effort else np.inf
    if relaxed and (effort == 0 or e.run[0].truncated):
        exact = solve_levels(e, item, count)
    if exact == np.inf:
        return exact, 0.0
    paid = _collect(e, item, count)
    return exact - paid, paid
