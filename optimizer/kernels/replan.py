"""Replan one item against the rest of the plan: on the visits on offer, or on any period."""

import numpy as np

from maintplan.optimizer.kernels.chance import below, uniform
from maintplan.optimizer.kernels.cheapest import cheapest, rank_candidates
from maintplan.optimizer.kernels.jit import Engine, Record, kernel
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.kernels.loads import apply_item, copy_events, fits, lift_item, load_price

QUICK = 1500
THOROUGH = 2_000_000  # steps for an item that needs labels


@kernel
def offer_wanted(e: Engine) -> int:
    """Make the periods of `e.wanted` the candidates."""
    count = 0
    for period in range(e.cover.shape[1]):
        if e.wanted[period] != NONE:
            e.candidates[count] = period
            count += 1
    rank_candidates(e, count)
    return int(count)


@kernel
def _visit_price(e: Engine, aircraft: int, work: Record, start: int, last: int) -> float:
    """About what the aircraft's visits would cost more with this work. They are lifted, so their load is off."""
    kinds = e.kinds.shape[0] - 1
    with_work = e.cells[e.cells.shape[0] - 1].weight * e.run[0].squeeze
    without = np.inf
    fitted = False
    for kind in range(kinds):
        if not fits(e, aircraft, kind, start, last):
            continue
        whole = e.visit_cost[aircraft, kind] + load_price(e, e.kinds[kind], start, last)
        there = 0.0
        for period in range(start, last + 1):
            if e.cover[aircraft, period]:
                there += load_price(e, e.kinds[kind], period, period)
                if period == start or not e.joined[aircraft, period]:
                    there += e.visit_cost[aircraft, kind]
        without = min(without, there)
        if work.kinds >> kind & 1 and (not fitted or whole < with_work):
            with_work = whole
            fitted = True
    return float(with_work - without if fitted else with_work)


@kernel
def _price(e: Engine, item: Record, count: int, on_offer: bool) -> None:
    """Off the offer, `e.chosen` holds the mask of the actions to consider at each candidate."""
    periods = e.cover.shape[1]
    noise = e.run[0].noise
    visits_matter = e.aircraft[item.aircraft].visits_matter
    for action in range(item.actions):
        work = e.actions[item.action + action]
        for occurrence in range(work.lengths):
            for j in range(count):
                start = e.candidates[j]
                price = np.inf
                if (work.kinds >> e.wanted[start] if on_offer else e.chosen[j] >> action) & 1:
                    last = e.ints[work.ends + occurrence * periods + start]
                    if last >= 0:
                        price = work.cost + e.bonus[work.bonus, start] + load_price(e, work, start, last)
                        if visits_matter and (not on_offer or last > start):
                            price += _visit_price(e, item.aircraft, work, start, last)
                        if noise > 0:
                            price += noise * uniform(e)
                        e.run[0].work += 8 + 3 * (last - start)
                e.price[work.option + occurrence, j] = price
            e.run[0].work += 2 * count


@kernel
def _offer_periods(e: Engine, index: int, sample: bool) -> int:
    """Make every period a candidate for every action; or, on a long horizon, a sample around the present work."""
    item = e.items[index]
    periods = e.cover.shape[1]
    masks = e.chosen
    sharing = e.aircraft[item.aircraft].visits_matter != 0
    for period in range(periods):
        visited = sharing and e.cover[item.aircraft, period] > e.joined[item.aircraft, period]
        masks[period] = -1 if visited or not sample else 0
    if sample:
        fresh = e.event_count[index] == 0
        draw = uniform(e)
        near = below(e, 3 * item.stride) if draw < 0.3 else 0
        for n in range(e.event_count[index]):
            event = e.events[index, n]
            for period in range(max(event.start - near, 0), min(event.start + near + 1, periods)):
                masks[period] |= 1 << event.choice
        for action in range(item.actions):
            stride = item.stride if fresh or draw > 0.9 or item.actions == 1 else periods
            if action == 0 and item.exact and e.clocks[item.clock].table == NONE:
                stride = 1  # a bare limit is quick at any size
            for period in range(below(e, stride), periods, stride):
                masks[period] |= 1 << action
    count = 0
    for period in range(periods):
        if masks[period]:
            e.candidates[count] = period
            masks[count] = masks[period]
            count += 1
    rank_candidates(e, count)
    return int(count)


@kernel
def adopt_found(e: Engine, index: int, clocks: float) -> None:
    """Make `e.found` the lifted item's work."""
    item = e.items[index]
    count = e.run[0].found
    copy_events(e.found, e.events[index], count)
    for n in range(count):
        work = e.actions[item.action + e.found[n].choice]
        clocks += work.cost + e.bonus[work.bonus, e.found[n].start]
    e.event_count[index] = count
    e.item_cost[index] = clocks


@kernel
def replan(e: Engine, index: int, offered: int) -> bool:
    """Give an item its cheapest work on the `offered` candidates, or anywhere if that is NONE.

    The aircraft's visits must be lifted. Where there is no legal work, the item keeps what it had.
    """
    item = e.items[index]
    on_offer = offered != NONE
    lift_item(e, index)
    clocks = np.inf
    for attempt in range(1 if on_offer else 2):
        whole = attempt == 1 or item.stride == 1
        if not whole and item.exact and item.stride <= e.run[0].most_stride:
            whole = e.event_count[index] == 0 or uniform(e) < e.run[0].thoroughness
        count = offered if on_offer else _offer_periods(e, index, not whole)
        _price(e, item, count, on_offer)
        clocks, _ = cheapest(e, item, count, THOROUGH if attempt else QUICK, False)
        if clocks < np.inf:
            adopt_found(e, index, clocks)
            break
    apply_item(e, index, 1)
    return bool(clocks < np.inf)
