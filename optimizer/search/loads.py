"""The load on the capacity buckets and on the visits' caps: changing it, and pricing a change before it is made.

The search minimises an energy: the plan's cost, plus prices and penalties on what is scarce. The penalty on a visit's
man-hours sets in smoothly a little below its cap. Work that is free to move then leaves a nearly full visit before it
overflows, as if room in that visit had a price.
"""

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import CONSUMED, NONE, SUMMED
from maintplan.optimizer.kernels.uses import buckets_until
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.modes import state_in_hand

NEAR = SLACK / 2  # how far past a capacity counts as within it; the rest of the checker's slack covers rounding


@kernel
def add_cost(search: Search, amount: float) -> None:
    """Add to the cost of the aircraft in hand."""
    state_in_hand(search).cost += amount
    search.totals.cost += amount


@kernel
def whole_cost(search: Search, visit: Record) -> float:
    """A visit's cost with its access and its surcharge on labour."""
    return float(
        visit.cost + search.fleet.terms[0].cost_weight * (visit.access_cost + visit.surcharge * visit.man_hours)
    )


@kernel
def excess(search: Search, bucket: Record, load: float) -> float:
    """The load above a bucket's ceiling, with a step, so that the smallest overload is still worth mending."""
    if load <= bucket.ceiling + NEAR:
        return 0.0
    return float(load - bucket.ceiling + search.params.overload_step * bucket.typical_use)


@kernel
def add_load(search: Search, index: int, amount: float) -> None:
    """Change one bucket's load."""
    totals = search.totals
    bucket = search.buckets[index]
    before = bucket.load
    after = before + amount
    bucket.load = after
    totals.priced += bucket.price * amount
    if max(before, after) > bucket.capacity:
        more = excess(search, bucket, after) - excess(search, bucket, before)
        totals.cost += bucket.extra_cost * (max(after, bucket.capacity) - max(before, bucket.capacity))
        totals.overload += bucket.penalty * more
        totals.excess += more / bucket.typical_use
        totals.crowded += int(after > bucket.capacity + NEAR) - int(before > bucket.capacity + NEAR)
        totals.overloaded += int(after > bucket.ceiling + NEAR) - int(before > bucket.ceiling + NEAR)


@kernel
def _price_of_more(search: Search, bucket: Record, before: float, after: float) -> float:
    """The extra cost and the penalty of raising a bucket's load."""
    if after <= bucket.capacity + NEAR:
        return 0.0
    more = excess(search, bucket, after) - excess(search, bucket, before)
    extra_cost = bucket.extra_cost * (after - max(before, bucket.capacity))
    return float(search.steering.caution * (extra_cost + search.stage.fleet_pressure * bucket.penalty * more))


@kernel
def take(search: Search, user: Record, start: int, last_day: int, times: float) -> None:
    """Add the uses of an entry or a demand, from a period to a day. Negative `times` give them back."""
    for index in range(user.first_use, user.first_use + user.use_count):
        first, stop, amount = buckets_until(search.clocks, search.clocks.uses[index], start, last_day)
        for bucket in range(first, stop):
            add_load(search, bucket, times * amount)
        search.run.work += 2 + stop - first


@kernel
def price_of_uses(search: Search, user: Record, start: int, last_day: int, held: int) -> float:
    """The energy that `take` would add; or, if `held` is 1, that it has added.

    An item's actions are priced one by one, so each of them would count on the same last unit of a stock. Some moves
    therefore spare the stocks: over a span of periods, they see them as used up.
    """
    price = 0.0
    sparing = search.steering.sparing_from <= start < search.steering.sparing_until
    for index in range(user.first_use, user.first_use + user.use_count):
        use = search.clocks.uses[index]
        first, stop, amount = buckets_until(search.clocks, use, start, last_day)
        spared = sparing and (use.mode == SUMMED or use.mode == CONSUMED or (use.by_day != 0 and use.hold > 0))
        for number in range(first, stop):
            bucket = search.buckets[number]
            without = bucket.load - held * amount
            if spared:
                without = max(without, bucket.capacity)
            price += bucket.price * amount + _price_of_more(search, bucket, without, without + amount)
        search.run.work += 2 + (stop - first) // 2
    return price


@kernel
def is_crowded(search: Search, user: Record, start: int, last_day: int) -> bool:
    """Whether any bucket that these uses take from is above its capacity."""
    for index in range(user.first_use, user.first_use + user.use_count):
        first, stop, _ = buckets_until(search.clocks, search.clocks.uses[index], start, last_day)
        for number in range(first, stop):
            if search.buckets[number].load > search.buckets[number].capacity + NEAR:
                return True
    return False


@kernel
def staffed_days(search: Search, visit: Record, staff: Record) -> tuple[int, int]:
    """The first of the buckets that a visit takes a skill from by the day, and the one after its last."""
    if staff.first_day == NONE:
        return 0, 0
    days = search.fleet.periods * search.fleet.days_per_period
    return staff.first_day + visit.start * search.fleet.days_per_period, staff.first_day + min(visit.last_day + 1, days)


@kernel
def post(search: Search, slot: int, present: float) -> None:
    """Make the buckets hold a visit's man-hours and their spending; or, if `present` is 0, none of them."""
    fleet = search.fleet
    visit = search.visits[slot]
    visit.unposted = 0
    for skill in range(fleet.staff.shape[1]):
        own = search.staffing[slot, skill]
        a_day = (present * own.man_hours - own.posted) * visit.findings_factor / visit.days
        own.posted = present * own.man_hours
        if a_day != 0.0:
            staff = fleet.staff[visit.entry, skill]
            first, stop = staffed_days(search, visit, staff)
            for bucket in range(first, stop):
                add_load(search, bucket, a_day)
            if staff.total != NONE:
                past_the_end = max(0, visit.last_day + 1 - fleet.periods * fleet.days_per_period)
                add_load(search, staff.total, a_day * (visit.days - past_the_end))
            search.run.work += 4 + stop - first
    spent = present * (visit.access_cost + visit.surcharge * visit.man_hours)
    if spent != visit.spent:
        take(search, fleet.spending[0], visit.start, visit.last_day, spent - visit.spent)
        visit.spent = spent


@kernel
def post_all(search: Search) -> None:
    """Post the man-hours of all the visits of the aircraft in hand."""
    order = search.order[search.run.aircraft]
    for position in range(state_in_hand(search).visit_count):
        if search.visits[order[position]].unposted:
            post(search, order[position], 1.0)


@kernel
def penalties(search: Search) -> float:
    """What the energy holds for crowded visits and overloaded buckets."""
    return float(search.stage.pressure * search.totals.crowding + search.stage.fleet_pressure * search.totals.overload)


@kernel
def energy(search: Search) -> float:
    """The plan's cost with all its prices and penalties."""
    post_all(search)
    return float(search.totals.cost + search.totals.priced + search.totals.fault_cost + penalties(search))


@kernel
def crowding(search: Search, man_hours: float, cap: float, soft_base: float) -> float:
    """A parabola whose slope is 1 at the cap. Once its slope is 2, it goes on as a much flatter one."""
    width = search.stage.softness * soft_base
    depth = man_hours - cap + width
    if depth <= NEAR:
        return 0.0
    step = search.params.overfull_step * soft_base if man_hours > cap + NEAR else 0.0
    if depth >= 2.0 * width:
        beyond = depth - 2.0 * width
        return float(2.0 * (depth - width) + 0.5 * search.run.steepness * beyond * beyond + step)
    return float(depth * depth / (2.0 * width) + step)


@kernel
def count_man_hours(search: Search, visit: Record, sign: int) -> None:
    """Count the crowding of an open visit into the totals, or with a sign of -1 out of them."""
    amount = crowding(search, visit.man_hours, visit.cap, visit.soft_base)
    if amount > 0.0:
        own = state_in_hand(search)
        own.crowding += sign * visit.room_price * amount
        search.totals.crowding += sign * visit.room_price * amount
        if visit.man_hours > visit.cap + NEAR:
            own.overfull += sign
            search.totals.overfull += sign


@kernel
def _survey_staff(search: Search, visit: Record, own: Record, staff: Record) -> None:
    """Work out how many man-hours of a skill fit into a visit free of charge, and their price."""
    per_day = visit.findings_factor / visit.days
    room = 1e18
    own.price = 0.0
    first, stop = staffed_days(search, visit, staff)
    for number in range(first, stop):
        room = min(room, (search.buckets[number].capacity - search.buckets[number].load) / per_day)
        own.price += search.buckets[number].price * per_day
    if staff.total != NONE:
        total = search.buckets[staff.total]
        room = min(room, (total.capacity - total.load) / visit.findings_factor)
        own.price += total.price * visit.findings_factor
    own.free = own.posted + room
    own.epoch = search.run.epoch
    search.run.work += 4 + stop - first


@kernel
def _price_of_labour(search: Search, demand: Record, slot: int, held: int) -> float:
    visit = search.visits[slot]
    price = 0.0
    for index in range(demand.first_labour, demand.labour_stop):
        labour = search.fleet.labour[index]
        own = search.staffing[slot, labour.skill]
        staff = search.fleet.staff[visit.entry, labour.skill]
        if own.epoch != search.run.epoch:
            _survey_staff(search, visit, own, staff)
        price += own.price * labour.man_hours
        without = own.man_hours - held * labour.man_hours
        if without + labour.man_hours > own.free:
            unposted = (without - own.posted) * visit.findings_factor
            amount = labour.man_hours * visit.findings_factor
            first, stop = staffed_days(search, visit, staff)
            for number in range(first, stop):
                before = search.buckets[number].load + unposted / visit.days
                price += _price_of_more(search, search.buckets[number], before, before + amount / visit.days)
            if staff.total != NONE:
                before = search.buckets[staff.total].load + unposted
                price += _price_of_more(search, search.buckets[staff.total], before, before + amount)
            search.run.work += stop - first
    return price


@kernel
def price_in_visit(search: Search, demand: Record, slot: int, held: int) -> float:
    """The energy of a piece of work in a visit, but for its own uses: its access, its labour and its room.

    `held` is 1 if the visit holds it already.
    """
    fleet = search.fleet
    visit = search.visits[slot]
    man_hours = demand.man_hours
    price = _price_of_labour(search, demand, slot, held) if demand.first_labour < demand.labour_stop else 0.0
    for index in range(demand.first_access, demand.access_stop):
        number = fleet.demand_access[index]
        if search.opened[slot, number] == held:
            access = fleet.demands[number]
            man_hours += access.man_hours
            price += fleet.terms[0].cost_weight * access.access_cost
            if access.first_labour < access.labour_stop:
                price += _price_of_labour(search, access, slot, held)
    if man_hours == 0.0:
        return price
    price += fleet.terms[0].cost_weight * visit.surcharge * man_hours
    without = visit.man_hours - held * man_hours
    more = crowding(search, without + man_hours, visit.cap, visit.soft_base)
    if more > 0.0:
        more -= crowding(search, without, visit.cap, visit.soft_base)
    return float(price + search.stage.pressure * visit.room_price * more)


@kernel
def _add_labour(search: Search, demand: Record, slot: int, sign: int) -> None:
    for index in range(demand.first_labour, demand.labour_stop):
        labour = search.fleet.labour[index]
        search.staffing[slot, labour.skill].man_hours += sign * labour.man_hours


@kernel
def add_to_visit(search: Search, demand: Record, slot: int, sign: int) -> None:
    """Add a piece of work's labour to a visit, with any access that is not open yet. A sign of -1 takes it off."""
    fleet = search.fleet
    visit = search.visits[slot]
    man_hours = demand.man_hours
    access_cost = 0.0
    _add_labour(search, demand, slot, sign)
    for index in range(demand.first_access, demand.access_stop):
        number = fleet.demand_access[index]
        before = search.opened[slot, number]
        search.opened[slot, number] = before + sign
        if before == 0 or before + sign == 0:
            access = fleet.demands[number]
            man_hours += access.man_hours
            access_cost += access.access_cost
            _add_labour(search, access, slot, sign)
    visit.access_cost += sign * access_cost
    search.run.work += 10
    if not visit.is_open:
        visit.man_hours += sign * man_hours
    elif man_hours != 0.0 or access_cost != 0.0:
        count_man_hours(search, visit, -1)
        visit.man_hours += sign * man_hours
        count_man_hours(search, visit, 1)
        add_cost(search, sign * fleet.terms[0].cost_weight * (access_cost + visit.surcharge * man_hours))
        visit.unposted = 1
