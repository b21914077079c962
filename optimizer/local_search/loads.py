"""The load that work puts on the capacity buckets, and what more load would cost.

The plan's totals are kept up to date with every change of load, so judging a move never needs a pass over the buckets.
An owner is the record of an action or of a kind of visit: both name a range of `model.uses`.
"""

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import CONSUMED, SUMMED, ModelArrays
from maintplan.optimizer.kernels.uses import buckets_taken
from maintplan.optimizer.local_search.arrays import PlanArrays

ADD = 1
REMOVE = -1


@kernel
def change_load(model: ModelArrays, plan: PlanArrays, owner: Record, start: int, last: int, sign: int) -> None:
    """ADD or REMOVE an owner's uses for work from period `start` to `last`."""
    totals = plan.totals
    for index in range(owner.first_use, owner.first_use + owner.use_count):
        first, stop, amount = buckets_taken(model, model.uses[index], start, last)
        for position in range(first, stop):
            bucket = plan.buckets[position]
            before = bucket.load
            after = bucket.load + sign * amount
            bucket.load = after
            totals.penalty += bucket.price * sign * amount
            if max(before, after) > bucket.capacity:
                totals.cost += bucket.extra_cost * (max(after, bucket.capacity) - max(before, bucket.capacity))
                totals.penalty += bucket.penalty * (max(after, bucket.ceiling) - max(before, bucket.ceiling))
                totals.crowded += int(after > bucket.capacity + SLACK) - int(before > bucket.capacity + SLACK)
                totals.overloaded += int(after > bucket.ceiling + SLACK) - int(before > bucket.ceiling + SLACK)


@kernel
def load_price(model: ModelArrays, plan: PlanArrays, owner: Record, start: int, last: int) -> float:
    """What adding an owner's uses would cost, as `plan.outlook` sees it.

    An item's actions are priced one by one, so each of them would count on the same last unit of a stock. Some moves
    therefore spare the stocks: over a span of periods, they see them as used up.
    """
    outlook = plan.outlook
    crowding = 0.0
    price = 0.0
    for index in range(owner.first_use, owner.first_use + owner.use_count):
        use = model.uses[index]
        first, stop, amount = buckets_taken(model, use, start, last)
        is_stock = use.mode == SUMMED or use.mode == CONSUMED
        spared = is_stock and outlook.sparing_from <= start < outlook.sparing_until
        for position in range(first, stop):
            bucket = plan.buckets[position]
            before = max(bucket.load, bucket.capacity) if spared else bucket.load
            price += bucket.price * amount
            if before + amount > bucket.capacity:
                crowding += bucket.extra_cost * (before + amount - max(before, bucket.capacity))
                crowding += bucket.penalty * (max(before + amount, bucket.ceiling) - max(before, bucket.ceiling))
    return float(outlook.crowding_weight * crowding + price)


@kernel
def is_crowded(model: ModelArrays, plan: PlanArrays, owner: Record, start: int, last: int) -> bool:
    """Whether any bucket that an owner's work takes from is above its capacity."""
    for index in range(owner.first_use, owner.first_use + owner.use_count):
        first, stop, _ = buckets_taken(model, model.uses[index], start, last)
        for position in range(first, stop):
            if plan.buckets[position].load > plan.buckets[position].capacity + SLACK:
                return True
    return False


@kernel
def short_visit_price(model: ModelArrays, plan: PlanArrays, aircraft: int, kind: int, period: int) -> float:
    """The cost of a visit of one period, with the price of its load."""
    return float(model.visit_costs[aircraft, kind] + load_price(model, plan, model.visit_kinds[kind], period, period))
