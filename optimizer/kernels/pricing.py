"""The inner step of the Lagrangian bound: every item, and every visit, chosen alone at the given prices.

Cells are priced by their `guide`. A link ties an item to its aircraft's visits in one period: if it starts work that
only the link's kinds can host, then such a visit starts too, or another item's long action is under way.
"""

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.kernels.cheapest import cheapest, rank_candidates
from maintplan.optimizer.kernels.jit import Engine, Record, entry, kernel
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.kernels.loads import add_load, copy_events, load_price


@kernel
def _price_item(e: Engine, item: Record, links: Floats, shelter: Floats) -> None:
    periods = e.cover.shape[1]
    for action in range(item.actions):
        work = e.actions[item.action + action]
        for occurrence in range(work.lengths):
            for start in range(periods):
                last, price = np.int64(e.ints[work.ends + occurrence * periods + start]), np.inf
                if last >= 0:
                    price = work.cost + e.bonus[work.bonus, start] + load_price(e, work, start, last)
                    for link in range(item.link, item.link + item.links):
                        if not work.kinds & ~e.link_kinds[link]:
                            price += links[link, start]
                        for period in range(start + 1, last + 1):
                            price += links[link, period]  # it cannot shelter itself
                    if item.links:
                        price -= shelter[last + 1] - shelter[start + 1]
                e.price[work.option + occurrence, start] = price


@kernel
def _choose_visits(e: Engine, aircraft: int, links: Floats, excess: Floats, first: int, stop: int) -> float:
    """Open each visit that its links pay for. It is charged for its first period only, which errs low."""
    total = 0.0
    for period in range(e.cover.shape[1]):
        best, least = NONE, 0.0
        for kind in range(e.kinds.shape[0] - 1):
            if e.open_kinds[aircraft, period] >> kind & 1:
                price = e.visit_cost[aircraft, kind] + load_price(e, e.kinds[kind], period, period)
                for link in range(first, stop):
                    price -= links[link, period] * (e.link_kinds[link] >> kind & 1)
                if price < least:
                    best, least = kind, price
        for link in range(first, stop):
            excess[link, period] = -(e.link_kinds[link] >> best & 1) if best != NONE else 0
        if best != NONE:
            add_load(e, e.kinds[best], period, period, np.int64(1))
        total += least
    return total


@entry
def price_aircraft(e: Engine, aircraft: int, links: Floats, excess: Floats, effort: int) -> float:
    """The least priced cost of an aircraft, or inf. Adds its load to the cells, leaves its items' work in `e.events`,
    and sets `excess` to how far each of its links is broken.
    """
    periods, first, items = e.cover.shape[1], e.aircraft[aircraft].item, e.aircraft[aircraft].items
    if items == 0:
        return 0.0
    low, high = e.items[first].link, e.items[first + items - 1].link + e.items[first + items - 1].links
    total = _choose_visits(e, aircraft, links, excess, low, high) if high > low else 0.0
    shelter = e.shelter
    for period in range(periods):
        e.candidates[period] = period
        shelter[period + 1] = shelter[period]
        for link in range(low, low if e.aircraft[aircraft].instant else high):
            shelter[period + 1] += links[link, period]
    rank_candidates(e, periods)
    for index in range(first, first + items):
        item = e.items[index]
        _price_item(e, item, links, shelter)
        clocks, paid = cheapest(e, item, periods, effort, np.bool_(True))
        if clocks == np.inf:
            return clocks
        total += clocks + paid
        e.event_count[index], e.item_cost[index] = e.run[0].found, clocks
        copy_events(e.found, e.events[index], e.run[0].found)
        for n in range(e.run[0].found):
            work = e.actions[item.action + e.found[n].choice]
            start, last = np.int64(e.found[n].start), np.int64(e.found[n].last)
            add_load(e, work, start, last, np.int64(1))
            for link in range(low, high if last > start else low):
                for period in range(start + 1, last + 1):
                    excess[link, period] -= not item.link <= link < item.link + item.links
            for link in range(item.link, item.link + item.links):
                excess[link, start] += not work.kinds & ~e.link_kinds[link]
    return total
