"""The plan in hand: its work, its visits, the load that they put on resources, and undoing a move."""

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.jit import Engine, Record, kernel
from maintplan.optimizer.kernels.layout import FROM_START, HELD, NONE, SUMMED


@kernel
def cells_of(e: Engine, use: Record, start: int, last: int) -> tuple[int, int, float]:
    """The range of cells that a use takes from, and how much from each."""
    if use.mode == HELD:
        return use.cell + start, use.cell + last + 1, use.amount
    if use.mode == FROM_START:
        return use.cell + start, use.cell + min(start + use.hold, use.cells), use.amount
    if use.mode == SUMMED:
        return use.cell, use.cell + 1, use.amount * (last - start + 1)
    return use.cell + e.ints[use.segment + start], use.cell + use.cells, use.amount


@kernel
def add_load(e: Engine, owner: Record, start: int, last: int, sign: int) -> None:
    """Add or remove the uses of an action or a kind of visit."""
    run = e.run[0]
    for index in range(owner.use, owner.use + owner.uses):
        first, stop, amount = cells_of(e, e.uses[index], start, last)
        for position in range(first, stop):
            cell = e.cells[position]
            before = cell.load
            after = cell.load + sign * amount
            cell.load = after
            run.penalty += cell.guide * sign * amount
            if max(before, after) > cell.capacity:
                run.cost += cell.extra_cost * (max(after, cell.capacity) - max(before, cell.capacity))
                run.penalty += cell.weight * (max(after, cell.ceiling) - max(before, cell.ceiling))
                run.crowded += int(after > cell.capacity + SLACK) - int(before > cell.capacity + SLACK)
                run.overloads += int(after > cell.ceiling + SLACK) - int(before > cell.ceiling + SLACK)


@kernel
def load_price(e: Engine, owner: Record, start: int, last: int) -> float:
    """What adding the uses would cost. With `squeeze` under 1, crowding counts for less.

    An item's actions are priced one by one, so each would count on the same last unit of a stock. In the run's
    sparing periods, stocks therefore look used up.
    """
    crowding = 0.0
    guide = 0.0
    run = e.run[0]
    for index in range(owner.use, owner.use + owner.uses):
        first, stop, amount = cells_of(e, e.uses[index], start, last)
        sparing = e.uses[index].mode >= SUMMED and run.sparing_from <= start < run.sparing_until
        for position in range(first, stop):
            cell = e.cells[position]
            before = max(cell.load, cell.capacity) if sparing else cell.load
            guide += cell.guide * amount
            if before + amount > cell.capacity:
                crowding += cell.extra_cost * (before + amount - max(before, cell.capacity))
                crowding += cell.weight * (max(before + amount, cell.ceiling) - max(before, cell.ceiling))
    return float(run.squeeze * crowding + guide)


@kernel
def crowds(e: Engine, owner: Record, start: int, last: int) -> bool:
    """Whether any cell of the uses is over its capacity."""
    for index in range(owner.use, owner.use + owner.uses):
        first, stop, _ = cells_of(e, e.uses[index], start, last)
        for position in range(first, stop):
            if e.cells[position].load > e.cells[position].capacity + SLACK:
                return True
    return False


@kernel
def apply_item(e: Engine, index: int, sign: int) -> None:
    """Put an item's work into the plan, or lift it out."""
    item = e.items[index]
    kinds = e.kinds.shape[0] - 1
    e.run[0].cost += sign * e.item_cost[index]
    e.run[0].work += 25 * e.event_count[index]
    for n in range(e.event_count[index]):
        event = e.events[index, n]
        work = e.actions[item.action + event.choice]
        start = event.start
        last = event.last
        add_load(e, work, start, last, sign)
        e.cover[item.aircraft, start] += sign
        for period in range(start + 1, last + 1):
            e.cover[item.aircraft, period] += sign
            e.joined[item.aircraft, period] += sign
        if work.kinds != (1 << kinds) - 1:
            for kind in range(kinds):
                if not work.kinds >> kind & 1:
                    for period in range(start, last + 1):
                        e.vetoes[item.aircraft * kinds + kind, period] += sign


@kernel
def apply_visits(e: Engine, aircraft: int, sign: int) -> None:
    for n in range(e.visit_count[aircraft]):
        visit = e.visits[aircraft, n]
        e.run[0].cost += sign * e.visit_cost[aircraft, visit.choice]
        add_load(e, e.kinds[visit.choice], visit.start, visit.last, sign)


@kernel
def fits(e: Engine, aircraft: int, kind: int, start: int, last: int) -> bool:
    """Whether the bans, and the work already there, allow a kind of visit."""
    row = aircraft * (e.kinds.shape[0] - 1) + kind
    period = start
    while period <= last and e.open_kinds[aircraft, period] >> kind & 1 and e.vetoes[row, period] == 0:
        period += 1
    return period > last


@kernel
def place_visits(e: Engine, aircraft: int, as_wanted: bool) -> None:
    """Give an aircraft the visits that its work needs, each of the cheapest kind that fits, or of the wanted one."""
    periods = e.cover.shape[1]
    kinds = e.kinds.shape[0] - 1
    count = 0
    start = 0
    while start < periods:
        last = start
        if e.cover[aircraft, start]:
            while last + 1 < periods and e.joined[aircraft, last + 1]:
                last += 1
            best = kinds
            least = np.inf
            for kind in range(kinds):
                if fits(e, aircraft, kind, start, last):
                    price = e.visit_cost[aircraft, kind] + (
                        load_price(e, e.kinds[kind], start, last) if kinds > 1 else 0
                    )
                    if as_wanted and e.wanted[start] == kind:
                        price = -np.inf
                    if price < least:
                        best = kind
                        least = price
            visit = e.visits[aircraft, count]
            visit.start = start
            visit.last = last
            visit.choice = best
            e.run[0].cost += e.visit_cost[aircraft, best]
            add_load(e, e.kinds[best], start, last, 1)
            count += 1
        start = last + 1
    e.visit_count[aircraft] = count
    e.run[0].work += periods + 30 * count


@kernel
def copy_events(source: Record, target: Record, count: int) -> None:
    for n in range(count):
        target[n] = source[n]


@kernel
def open_move(e: Engine) -> None:
    run = e.run[0]
    run.saved_cost = run.cost
    run.saved_penalty = run.penalty
    run.saved_overloads = run.overloads


@kernel
def lift_item(e: Engine, index: int) -> None:
    """Take an item's work out of the plan, remembering it for `close_move`. Its events stay for a later put-back."""
    if e.saved_event_count[index] == NONE:
        e.saved_item_list[e.run[0].saved_items] = index
        e.run[0].saved_items += 1
        e.saved_event_count[index] = e.event_count[index]
        e.saved_item_cost[index] = e.item_cost[index]
        copy_events(e.events[index], e.saved_events[index], e.event_count[index])
    apply_item(e, index, -1)


@kernel
def lift_visits(e: Engine, aircraft: int) -> None:
    if e.saved_visit_count[aircraft] == NONE:
        e.saved_aircraft_list[e.run[0].saved_aircraft] = aircraft
        e.run[0].saved_aircraft += 1
        e.saved_visit_count[aircraft] = e.visit_count[aircraft]
        copy_events(e.visits[aircraft], e.saved_visits[aircraft], e.visit_count[aircraft])
    apply_visits(e, aircraft, -1)
    e.visit_count[aircraft] = 0


@kernel
def close_move(e: Engine, keep: bool) -> None:
    """Keep all that was done since `open_move`, or undo it."""
    run = e.run[0]
    for n in range(run.saved_items):
        index = e.saved_item_list[n]
        if not keep:
            apply_item(e, index, -1)
            e.event_count[index] = e.saved_event_count[index]
            e.item_cost[index] = e.saved_item_cost[index]
            copy_events(e.saved_events[index], e.events[index], e.event_count[index])
            apply_item(e, index, 1)
        e.saved_event_count[index] = NONE
    for n in range(run.saved_aircraft):
        aircraft = e.saved_aircraft_list[n]
        if keep:
            e.unrecorded[aircraft] = 1
        else:
            apply_visits(e, aircraft, -1)
            e.visit_count[aircraft] = e.saved_visit_count[aircraft]
            copy_events(e.saved_visits[aircraft], e.visits[aircraft], e.visit_count[aircraft])
            apply_visits(e, aircraft, 1)
        e.saved_visit_count[aircraft] = NONE
    run.saved_items = 0
    run.saved_aircraft = 0
    if not keep:
        run.cost = run.saved_cost
        run.penalty = run.saved_penalty
        run.overloads = run.saved_overloads


@kernel
def record_if_best(e: Engine) -> None:
    run = e.run[0]
    if run.overloads or run.cost >= run.best - 1e-11 * abs(run.cost):
        return
    run.best = run.cost
    for aircraft in range(e.aircraft.shape[0]):
        if e.unrecorded[aircraft]:
            e.unrecorded[aircraft] = 0
            e.best_visit_count[aircraft] = e.visit_count[aircraft]
            copy_events(e.visits[aircraft], e.best_visits[aircraft], e.visit_count[aircraft])
            first = e.aircraft[aircraft].item
            for index in range(first, first + e.aircraft[aircraft].items):
                e.best_event_count[index] = e.event_count[index]
                copy_events(e.events[index], e.best_events[index], e.event_count[index])
