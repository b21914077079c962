"""The load on the capacity buckets and on the visits' caps: changing it, and pricing a change before it is made.

The search minimises an energy: the plan's cost, plus penalties on whatever is overloaded. The penalty on a visit's
man-hours sets in smoothly a little below its cap. Work that is free to move then leaves a nearly full visit before it
overflows, as if room in that visit had a price.
"""

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.uses import buckets_taken
from maintplan.optimizer.packing.kernels.arrays import Packing
from maintplan.optimizer.packing.kernels.tables import Tables

NEAR = SLACK / 2  # how far past a capacity counts as within it; the rest of the checker's slack covers rounding

_OVERFULL_STEP = 0.002  # of the cap: added to any excess, so that the smallest one is still worth mending


@kernel
def energy(tables: Tables, plan: Packing) -> float:
    """The plan's cost with all its penalties."""
    totals = plan.totals
    run = plan.run
    penalties = run.crowding_price * totals.crowding + run.fleet_pressure * totals.overload
    faults = tables.aircraft[run.aircraft].fault_price * totals.faults
    return float(totals.cost + totals.extra_cost + penalties + faults)


@kernel
def crowding(plan: Packing, man_hours: float, cap: float) -> float:
    """A parabola whose slope is 1 at the cap. Once its slope is 2, it goes on as a much flatter one."""
    if man_hours <= cap * (1.0 - plan.run.softness) + NEAR:
        return 0.0
    width = plan.run.softness * cap
    depth = man_hours - cap + width
    step = _OVERFULL_STEP * cap if man_hours > cap + NEAR else 0.0
    if depth >= 2.0 * width:
        beyond = depth - 2.0 * width
        return float(2.0 * (depth - width) + 0.5 * plan.run.steepness * beyond * beyond + step)
    return float(depth * depth / (2.0 * width) + step)


@kernel
def _extra_cost(bucket: Record, load: float) -> float:
    return float(bucket.extra_cost * max(load - bucket.capacity, 0.0))


@kernel
def _overload(bucket: Record, load: float) -> float:
    return float(bucket.weight * (load - bucket.ceiling + bucket.step)) if load > bucket.ceiling + NEAR else 0.0


@kernel
def add_load(plan: Packing, index: int, amount: float) -> None:
    """Change one bucket's load."""
    bucket = plan.buckets[index]
    before = bucket.load
    after = before + amount
    bucket.load = after
    if max(before, after) > bucket.capacity:
        plan.totals.extra_cost += _extra_cost(bucket, after) - _extra_cost(bucket, before)
        plan.totals.overload += _overload(bucket, after) - _overload(bucket, before)


@kernel
def take(tables: Tables, plan: Packing, user: Record, start: int, last: int, times: float) -> None:
    """Add the uses of a kind, card or skill in the periods `start` to `last`. Negative `times` give them back."""
    for index in range(user.first_use, user.use_stop):
        first, stop, amount = buckets_taken(tables, tables.uses[index], start, last)  # type: ignore[arg-type]
        for bucket in range(first, stop):
            add_load(plan, bucket, times * amount)
        plan.run.work += 2 + stop - first


@kernel
def price_of_uses(tables: Tables, plan: Packing, user: Record, start: int, last: int, times: float, held: int) -> float:
    """The energy that `take` would add; or, if `held` is 1, that it has added."""
    price = 0.0
    for index in range(user.first_use, user.use_stop):
        first, stop, amount = buckets_taken(tables, tables.uses[index], start, last)  # type: ignore[arg-type]
        amount *= times
        for number in range(first, stop):
            bucket = plan.buckets[number]
            without = bucket.load - held * amount
            with_it = without + amount
            if with_it > bucket.capacity + NEAR:
                price += _extra_cost(bucket, with_it) - _extra_cost(bucket, without)
                price += plan.run.fleet_pressure * (_overload(bucket, with_it) - _overload(bucket, without))
        plan.run.work += 2 + (stop - first) // 2
    return price


@kernel
def _price_on_buckets(
    tables: Tables, plan: Packing, card: Record, visit: Record, start: int, last: int, held: int
) -> float:
    price = price_of_uses(tables, plan, card, start, last, 1.0, held)
    for index in range(card.first_labour, card.labour_stop):
        labour = tables.labour[index]
        per_day = labour.man_hours / visit.days
        price += price_of_uses(tables, plan, tables.skills[labour.skill], visit.start, visit.last, per_day, held)
    return price


@kernel
def price_of_card(tables: Tables, plan: Packing, card: Record, slot: int, start: int, last: int, held: int) -> float:
    """The energy of doing a card in a visit: its access, its room under the cap and its load on the buckets.

    `start` and `last` are the periods of the action itself. `held` is 1 if the visit holds it already.
    """
    visit = plan.visits[slot]
    man_hours = card.man_hours
    price = 0.0
    if card.first_labour < card.labour_stop or card.first_use < card.use_stop:
        price += _price_on_buckets(tables, plan, card, visit, start, last, held)
    for index in range(card.first_access, card.access_stop):
        number = tables.card_access[index]
        if plan.opened[slot, number] == held:
            access = tables.cards[number]
            man_hours += access.man_hours
            price += access.access_cost
            if access.first_labour < access.labour_stop or access.first_use < access.use_stop:
                price += _price_on_buckets(tables, plan, access, visit, start, last, held)
    cap = tables.kinds[visit.kind].max_man_hours
    without = visit.man_hours - held * man_hours
    more_crowding = crowding(plan, without + man_hours, cap) - crowding(plan, without, cap)
    return float(price + plan.run.crowding_price * more_crowding)


@kernel
def count_man_hours(tables: Tables, plan: Packing, visit: Record, sign: int) -> None:
    """Count a visit's crowding into the totals, or with a sign of -1 out of them."""
    cap = tables.kinds[visit.kind].max_man_hours
    plan.totals.crowding += sign * crowding(plan, visit.man_hours, cap)
    if visit.man_hours > cap + NEAR:
        plan.totals.overfull += sign


@kernel
def _add_effort(tables: Tables, plan: Packing, card: Record, slot: int, start: int, last: int, sign: int) -> None:
    visit = plan.visits[slot]
    visit.man_hours += sign * card.man_hours
    plan.totals.cost += sign * card.access_cost
    take(tables, plan, card, start, last, float(sign))
    for index in range(card.first_labour, card.labour_stop):
        labour = tables.labour[index]
        plan.labour[slot, labour.skill] += sign * labour.man_hours
        take(tables, plan, tables.skills[labour.skill], visit.start, visit.last, sign * labour.man_hours / visit.days)


@kernel
def add_card(tables: Tables, plan: Packing, card: Record, slot: int, start: int, last: int, sign: int) -> None:
    """Add a card's load to a visit, with any access that is not open yet. A sign of -1 takes it off again."""
    visit = plan.visits[slot]
    count_man_hours(tables, plan, visit, -1)
    _add_effort(tables, plan, card, slot, start, last, sign)
    for index in range(card.first_access, card.access_stop):
        number = tables.card_access[index]
        before = plan.opened[slot, number]
        plan.opened[slot, number] = before + sign
        if before == 0 or before + sign == 0:
            _add_effort(tables, plan, tables.cards[number], slot, start, last, sign)
    count_man_hours(tables, plan, visit, 1)
    plan.run.work += 12
