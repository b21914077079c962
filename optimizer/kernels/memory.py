"""What the search remembers of each aircraft's visit dates.

`e.tried` spares it the dates that have been costed before. `e.favourites` keeps, for each part of the horizon, the best
dates with a visit there, so that an aircraft can jump to a quite different pattern when a slot fills or frees.
"""

import math

import numpy as np

from maintplan.optimizer.kernels.chance import uniform
from maintplan.optimizer.kernels.jit import Engine, Record, kernel
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.kernels.loads import load_price

_SPLICE = 0.4  # the chance of taking only a favourite's first or last dates


@kernel
def items_cost(e: Engine, aircraft: int) -> float:
    total = 0.0
    first = e.aircraft[aircraft].item
    for index in range(first, first + e.aircraft[aircraft].items):
        total += e.item_cost[index]
    return total


@kernel
def trial_of(e: Engine, aircraft: int, offered: int) -> Record:
    """The record of the dates on offer. Its cost is -inf if they are new."""
    key = np.uint64(aircraft + 1)
    odd = np.uint64(0x2545F4914F6CDD1D)
    for j in range(offered):
        key = (key ^ key >> np.uint64(29)) * odd + np.uint64(8 * e.candidates[j] + e.wanted[e.candidates[j]] + 1)
    key *= odd
    trial = e.tried[np.int64(key >> np.uint64(40)) & (e.tried.shape[0] - 1)]
    if trial.key != np.int64(key):
        trial.key = np.int64(key)
        trial.cost = -np.inf
    return trial


@kernel
def visit_price(e: Engine, aircraft: int, kind: int, period: int) -> float:
    return float(e.visit_cost[aircraft, kind] + load_price(e, e.kinds[kind], period, period))


@kernel
def _worth(e: Engine, aircraft: int, slot: int) -> float:
    total = e.favourites[aircraft, slot].cost
    for n in range(e.favourites[aircraft, slot].count):
        date = e.favourite_dates[aircraft * e.favourites.shape[1] + slot, n]
        total += visit_price(e, aircraft, date.choice, date.start)
    e.run[0].work += 3 + 3 * e.favourites[aircraft, slot].count
    return float(total) if e.favourites[aircraft, slot].count else np.inf


@kernel
def remember(e: Engine, aircraft: int, offered: int) -> None:
    """Keep the dates on offer that a lifted aircraft's work uses, wherever they beat the favourite."""
    slots = e.favourites.shape[1]
    cost = items_cost(e, aircraft)
    count = 0
    worth = cost
    for j in range(offered):
        date = e.candidates[j]
        if e.cover[aircraft, date] > e.joined[aircraft, date]:
            e.dates[count] = date
            e.date_kinds[count] = e.wanted[date]
            worth += visit_price(e, aircraft, e.wanted[date], date)
            count += 1
    for n in range(count):
        slot = e.dates[n] * slots // e.cover.shape[1]
        if worth < _worth(e, aircraft, slot):
            e.favourites[aircraft, slot].cost = cost
            e.favourites[aircraft, slot].count = count
            for m in range(count):
                kept = e.favourite_dates[aircraft * slots + slot, m]
                kept.start = e.dates[m]
                kept.choice = e.date_kinds[m]


@kernel
def recall(e: Engine, aircraft: int, count: int, temperature: float) -> int:
    """Replace the `count` dates in hand with a favourite that is cheap now, or splice the two. Returns how many."""
    slots = e.favourites.shape[1]
    best = NONE
    least = np.inf
    splice = uniform(e) < _SPLICE
    for slot in range(slots):
        row = e.favourite_dates[aircraft * slots + slot]
        same = 0
        while same < count and row[same].start == e.dates[same]:
            same += 1
        if not same == count == e.favourites[aircraft, slot].count:
            worth = _worth(e, aircraft, slot) + temperature * (1 + 3 * splice) * math.log(uniform(e))
            if worth < least:
                best = slot
                least = worth
    if best == NONE:
        return count
    cut = int(uniform(e) * e.cover.shape[1]) if splice else 0
    head = splice and uniform(e) < 0.5
    for period in range(e.cover.shape[1]):
        e.wanted[period] = NONE
    for n in range(count):
        if (e.dates[n] < cut) != head:
            e.wanted[e.dates[n]] = e.date_kinds[n]
    for n in range(e.favourites[aircraft, best].count):
        date = e.favourite_dates[aircraft * slots + best, n]
        if (date.start < cut) == head:
            e.wanted[date.start] = date.choice
    count = 0
    for period in range(e.cover.shape[1]):
        if e.wanted[period] != NONE:
            e.dates[count] = period
            e.date_kinds[count] = e.wanted[period]
            count += 1
    return count
