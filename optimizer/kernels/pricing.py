"""The inner step of the Lagrangian bound: every item chosen alone at the given prices.

Cells are priced by their `guide`. An item pays its share of the cheapest visit that could host its work, and an
aircraft's shares in a period sum to at most 1, so no plan's visits cost less than its items pay.
"""

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.kernels.cheapest import cheapest, rank_candidates
from maintplan.optimizer.kernels.jit import Engine, Record, entry, kernel
from maintplan.optimizer.kernels.layout import CONSUMED, NONE
from maintplan.optimizer.kernels.loads import add_load, cells_of, copy_events, load_price

ONCE, HELD, SHELTER = range(3)  # rows of `e.tariff`, for each kind of visit


@kernel
def _visit_cells(e: Engine, kind: int, period: int, row: int, share: float) -> float:
    """The price of what a visit takes once, or holds in a period. Adds a share of that to the cells' load."""
    price = 0.0
    visit = e.kinds[kind]
    for index in range(visit.use, visit.use + visit.uses):
        if (e.uses[index].mode == CONSUMED) == (row == ONCE):
            first, stop, amount = cells_of(e, e.uses[index], period, period)
            for position in range(first, stop):
                price += e.cells[position].guide * amount
                e.cells[position].load += share * amount
    return price


@kernel
def _host(e: Engine, work: Record, period: int, row: int) -> int:
    """The kind of visit with the lowest tariff among those that the action may use."""
    best = NONE
    for kind in range(e.kinds.shape[0] - 1):
        if work.kinds >> kind & 1 and (
            best == NONE or e.tariff[3 * kind + row, period] < e.tariff[3 * best + row, period]
        ):
            best = kind
    return best


@kernel
def _price_item(e: Engine, item: Record, shares: Floats) -> None:
    periods = e.cover.shape[1]
    tariff = e.tariff
    for action in range(item.actions):
        work = e.actions[item.action + action]
        for occurrence in range(work.lengths):
            for start in range(periods):
                last = e.ints[work.ends + occurrence * periods + start]
                price = np.inf
                if last >= 0:
                    price = work.cost + e.bonus[work.bonus, start] + load_price(e, work, start, last)
                    for period in range(start, last + 1 if e.aircraft[item.aircraft].visits_matter else 0):
                        price += shares[period] * tariff[3 * _host(e, work, period, HELD) + HELD, period]
                        if period == start:
                            price += shares[period] * tariff[3 * _host(e, work, period, ONCE) + ONCE, period]
                        else:  # work that others start meanwhile opens no visit, so refund what they pay for one
                            price -= (e.shared[period] - shares[period]) * tariff[SHELTER, period]
                e.price[work.option + occurrence, start] = price


@kernel
def _take(e: Engine, index: int, shares: Floats, slopes: Floats) -> None:
    """Add the load of the work just found, and note how the priced cost changes with each share."""
    item = e.items[index]
    fleet = e.aircraft[e.items[index].aircraft]
    for n in range(e.run[0].found):
        work = e.actions[item.action + e.found[n].choice]
        start = e.found[n].start
        last = e.found[n].last
        add_load(e, work, start, last, 1)
        for period in range(start, last + 1 if fleet.visits_matter else 0):
            for row in range(ONCE if period == start else HELD, HELD + 1):
                kind = _host(e, work, period, row)
                slopes[index, period] += e.tariff[3 * kind + row, period]
                _visit_cells(e, kind, period, row, shares[index, period])
            for other in range(fleet.item, fleet.item + fleet.items * (period > start)):
                slopes[other, period] -= e.tariff[SHELTER, period] * (other != index)


@entry
def price_aircraft(e: Engine, aircraft: int, shares: Floats, slopes: Floats, effort: int) -> float:
    """The least priced cost of an aircraft, or inf. Adds its load to the cells and its slopes to `slopes`, and leaves
    its items' work in `e.events`.
    """
    periods = e.cover.shape[1]
    first = e.aircraft[aircraft].item
    items = e.aircraft[aircraft].items
    for period in range(periods):
        e.candidates[period] = period
        e.shared[period] = 0.0
        e.tariff[SHELTER, period] = 0.0
        for kind in range(e.kinds.shape[0] - 1):
            once = e.visit_cost[aircraft, kind] + _visit_cells(e, kind, period, ONCE, 0.0)
            e.tariff[3 * kind + ONCE, period] = once
            e.tariff[3 * kind + HELD, period] = _visit_cells(e, kind, period, HELD, 0.0)
            e.tariff[SHELTER, period] = max(e.tariff[SHELTER, period], once)
        for index in range(first, first if e.aircraft[aircraft].instant else first + items):
            e.shared[period] += shares[index, period]
    rank_candidates(e, periods)
    total = 0.0
    for index in range(first, first + items):
        _price_item(e, e.items[index], shares[index])
        clocks, paid = cheapest(e, e.items[index], periods, effort, True)
        if clocks == np.inf:
            return clocks
        total += clocks + paid
        e.event_count[index] = e.run[0].found
        copy_events(e.found, e.events[index], e.run[0].found)
        _take(e, index, shares, slopes)
    return total
