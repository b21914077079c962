"""Mutations. Each changes the plan in hand and says whether every item still has legal work."""

import numpy as np

from maintplan.optimizer.kernels.chance import below, uniform
from maintplan.optimizer.kernels.jit import Engine, kernel
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.kernels.loads import crowds, lift_item, lift_visits, place_visits
from maintplan.optimizer.kernels.memory import items_cost, recall, remember, trial_of, visit_price
from maintplan.optimizer.kernels.replan import offer_wanted, replan

_ADD = 0.07
_DROP = 0.14
_SHIFT_ONE = 0.55
_SHIFT_MANY = 0.75  # cumulative chances; the rest re-space
_RECALL = 0.15
_RECALL_IF_CROWDED = 0.7
_TRUST = 0.9  # in what was tried before, which may have been under other loads
_DOUBT = 1.5
_DOUBT_IN_NEW_DATE = 0.15  # in standard errors; and for each item that a new date may help


@kernel
def list_dates(e: Engine, aircraft: int) -> int:
    """Fill `e.dates` with the periods in which the aircraft's work starts, and `e.date_kinds` with their visits."""
    count = 0
    kinds = e.kinds.shape[0] - 1
    for n in range(e.visit_count[aircraft]):
        visit = e.visits[aircraft, n]
        for period in range(visit.start, visit.last + 1):
            if e.cover[aircraft, period] > e.joined[aircraft, period]:
                e.dates[count], e.date_kinds[count] = period, visit.choice if visit.choice < kinds else below(e, kinds)
                count += 1
    return count


@kernel
def _step(e: Engine, room: float) -> int:
    """A signed number of periods: mostly small, at times as large as `room`."""
    size = int((1.0 + max(room, 1.0)) ** (uniform(e) * uniform(e)))
    return size if uniform(e) < 0.5 else -size


@kernel
def _respace(e: Engine, count: int, first: int, stop: int, wanted: int) -> int:
    """Replace the dates from `first` to before `stop` with `wanted` dates, about evenly spaced."""
    dates = e.dates
    kinds = e.date_kinds
    gap = e.cover.shape[1] / (count + 1)
    low = dates[first - 1] if first else -uniform(e) * gap
    high = dates[stop] if stop < count else e.cover.shape[1] + (uniform(e) - 0.5) * gap
    kind = kinds[min(first, count - 1)] if count else 0
    grown = wanted - (stop - first)
    for n in range(count - stop):
        source = count - 1 - n if grown > 0 else stop + n
        dates[source + grown] = dates[source]
        kinds[source + grown] = kinds[source]
    spacing = (high - low) / (wanted + 1)
    jitter = uniform(e) * (spacing if wanted == 1 else 0.4 * spacing)
    for n in range(wanted):
        dates[first + n] = int(low + (n + 1) * spacing + (uniform(e) - 0.5) * (1 + jitter) + 0.5)
        if first + n >= stop:
            kinds[first + n] = kind
    return count + grown


@kernel
def _mutate_dates(e: Engine, count: int, focus: int) -> int:
    """Shift, drop, add, re-space or re-kind dates around the one at `focus`."""
    draw = uniform(e)
    gap = e.cover.shape[1] / (count + 1)
    if count == 0 or draw < _ADD:
        first = below(e, count + 1)
        return _respace(e, count, first, first, 1)
    if e.kinds.shape[0] > 2 and uniform(e) < 0.2:
        e.date_kinds[focus] = below(e, e.kinds.shape[0] - 1)
        return count
    if draw < _DROP:
        return _respace(e, count, focus, focus + 1, 0)
    span = 1 if draw < _SHIFT_ONE else min(count, 2 + int(count * uniform(e) ** 2))
    first = min(max(focus - below(e, span), 0), count - span)
    if draw < _SHIFT_MANY:
        step = _step(e, gap)
        for n in range(first, first + span):
            e.dates[n] += step
        return count
    return _respace(e, count, first, first + span, span - 1 + below(e, 3))


@kernel
def _want_dates(e: Engine, aircraft: int, count: int) -> None:
    """Put the dates on offer, dragging neighbours along where a gap is longer than the tightest limit allows."""
    periods = e.cover.shape[1]
    dates = e.dates
    reach = e.aircraft[aircraft].reach
    for n in range(count):
        dates[n] = min(max(dates[n], 0), periods - 1)
    for period in range(periods):
        e.wanted[period] = NONE
    if uniform(e) < 0.5:
        for n in range(count - 1, -1, -1):
            while dates[n] < periods - 1 and e.ints[reach + dates[n]] < (dates[n + 1] if n + 1 < count else periods):
                dates[n] += 1
    deadline = e.ints[reach + periods + 1]
    n = 0
    kind = 0
    while n < count or deadline < periods:
        date = min(dates[n], deadline) if n < count else deadline
        if n < count:
            kind = e.date_kinds[n]
        e.wanted[date] = kind
        deadline = max(e.ints[reach + date], date + 1)
        n += 1


@kernel
def _displaced_first(e: Engine, aircraft: int) -> int:
    """Shuffle the aircraft's items into `e.order`, led by those with work off the wanted dates. Counts those."""
    first = e.aircraft[aircraft].item
    items = e.aircraft[aircraft].items
    displaced = 0
    for n in range(items):
        other = below(e, n + 1)
        e.order[n] = e.order[other]
        e.order[other] = first + n
    for n in range(items):
        index = e.order[n]
        for m in range(e.event_count[index]):
            event = e.events[index, m]
            kind = e.wanted[event.start]
            if kind == NONE or not e.actions[e.items[index].action + event.choice].kinds >> kind & 1:
                e.order[n] = e.order[displaced]
                e.order[displaced] = index
                displaced += 1
                break
    return displaced


@kernel
def _refit(e: Engine, aircraft: int, allowance: float, heed: float) -> bool:
    """Replan a lifted aircraft's items on the wanted dates. Gives up once the cost is all but sure to pass `allowance`,
    counting `heed` of what its visits would crowd.
    """
    items = e.aircraft[aircraft].items
    run = e.run[0]
    offered = offer_wanted(e)
    gained = False
    run.squeeze = heed
    for j in range(offered):
        date = e.candidates[j]
        gained |= e.cover[aircraft, date] == e.joined[aircraft, date]
        if e.aircraft[aircraft].instant:
            allowance -= visit_price(e, aircraft, e.wanted[date], date)
    run.squeeze = 1.0
    run.work += 100 + 2 * e.cover.shape[1] + items
    trial = trial_of(e, aircraft, offered)
    before = run.cost + run.penalty
    level = items_cost(e, aircraft)
    if before + trial.cost - level > allowance and uniform(e) < _TRUST:
        return False
    displaced = _displaced_first(e, aircraft)
    squares = 0.0
    if displaced == 0 and not gained and uniform(e) < _TRUST:
        return False
    for n in range(items if gained or displaced == 0 else displaced):
        previous = run.cost + run.penalty
        if not replan(e, e.order[n], offered):
            trial.cost = np.inf
            return False
        now = run.cost + run.penalty
        squares += (now - previous) ** 2
        if 5 <= n + 1 <= displaced:
            # The items so far are a random sample of the displaced ones, which bear the move's cost.
            mean = (now - before) / (n + 1)
            left = displaced - n - 1
            doubt = _DOUBT * (left * displaced / (n + 1)) ** 0.5 + _DOUBT_IN_NEW_DATE * (items - displaced) * gained
            hoped = now + mean * left - doubt * (squares / (n + 1)) ** 0.5
            if hoped > allowance:
                trial.cost = level + hoped - before
                return False
    trial.cost = items_cost(e, aircraft)
    remember(e, aircraft, offered)
    return True


@kernel
def move_visits(e: Engine, aircraft: int, period: int, allowance: float, heed: float) -> bool:
    """Mutate an aircraft's visit dates near a period, or anywhere if that is NONE; or go back to favourite dates."""
    count = list_dates(e, aircraft)
    run = e.run[0]
    lift_visits(e, aircraft)
    if uniform(e) < (_RECALL if period == NONE else _RECALL_IF_CROWDED):
        run.squeeze = heed
        count = recall(e, aircraft, count, run.temperature)
        run.squeeze = 1.0
    else:
        focus = below(e, count)
        for n in range(count):
            if e.dates[n] <= period:
                focus = n
        count = _mutate_dates(e, count, focus)
    _want_dates(e, aircraft, count)
    if not _refit(e, aircraft, allowance, heed):
        return False
    place_visits(e, aircraft, False)
    return True


@kernel
def crowded_visit(e: Engine, aircraft: int, near: int) -> int:
    """The period of one of the aircraft's visits that is in a crowded cell, or NONE. It touches `near`, if given."""
    count = e.visit_count[aircraft]
    offset = below(e, count)
    for n in range(count):
        visit = e.visits[aircraft, (n + offset) % count]
        start = visit.start
        last = visit.last
        if (near == NONE or start <= near <= last) and crowds(e, e.kinds[visit.choice], start, last):
            return int(start)
    return NONE


@kernel
def crowded_item(e: Engine, spared: int) -> int:
    """An item with work in a crowded cell, or NONE."""
    items = e.items.shape[0]
    offset = below(e, items)
    for n in range(items):
        index = (n + offset) % items
        e.run[0].work += 8 * e.event_count[index]
        for m in range(e.event_count[index] if index != spared else 0):
            event = e.events[index, m]
            if crowds(e, e.actions[e.items[index].action + event.choice], event.start, event.last):
                return int(index)
    return NONE


@kernel
def move_item(e: Engine, index: int, anywhere: bool, squeeze: float, noise: float) -> bool:
    """Replan one item, heeding crowded resources only by `squeeze`, on its aircraft's dates or anywhere."""
    aircraft = e.items[index].aircraft
    run = e.run[0]
    offered = NONE
    if not anywhere and e.aircraft[aircraft].visits_matter:
        count = list_dates(e, aircraft)
        for period in range(e.cover.shape[1]):
            e.wanted[period] = NONE
        for n in range(count):
            e.wanted[e.dates[n]] = e.date_kinds[n]
        offered = offer_wanted(e)
    lift_visits(e, aircraft)
    run.squeeze = squeeze
    run.noise = noise
    legal = replan(e, index, offered)
    run.squeeze = 1.0
    run.noise = 0.0
    place_visits(e, aircraft, False)
    return legal


@kernel
def clear_item(e: Engine, index: int) -> None:
    lift_item(e, index)
    e.event_count[index] = 0
    e.item_cost[index] = 0.0


@kernel
def rebuild_aircraft(e: Engine, aircraft: int, noise: float) -> bool:
    """Plan an aircraft afresh against the others' load: item by item, tightest first, each sharing earlier visits."""
    first = e.aircraft[aircraft].item
    items = e.aircraft[aircraft].items
    legal = True
    lift_visits(e, aircraft)
    for index in range(first, first + items):
        clear_item(e, index)
    e.run[0].noise = noise
    for index in range(first, first + items):
        legal &= replan(e, index, NONE)
    e.run[0].noise = 0.0
    place_visits(e, aircraft, False)
    return legal
