"""What each capacity bucket learns as the search goes.

- Its penalty on load above the ceiling rises while it is overloaded, and falls otherwise.
- Its price on all of its load moves like a Lagrange multiplier: up while it is too full, and down while it is not.
"""

import math

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.loads import NEAR, excess

_MOST_STEPS_AT_ONCE = 15.0


@kernel
def learn(search: Search, steps: float, price_kept: float) -> None:
    """Move each bucket's penalty and price by so many steps, and add up the plan's totals afresh."""
    stage = search.stage
    params = search.params
    totals = search.totals
    steps = min(steps, _MOST_STEPS_AT_ONCE)
    rise = math.exp(steps * stage.rise * search.run.urgency)
    fall = math.exp(-steps * (stage.ease if totals.overloaded else stage.fall))
    steer = min(steps * stage.steer, 0.5)
    totals.priced = totals.overload = totals.excess = totals.cost = 0.0
    totals.crowded = totals.overloaded = 0
    typical_penalty = 0.0
    full = 0
    for bucket in search.buckets:
        most_penalty = params.most_penalty * bucket.first_penalty
        bucket.penalty += (1.0 - price_kept) * bucket.price
        bucket.price *= price_kept
        if bucket.load > bucket.ceiling + NEAR:
            bucket.penalty = min(bucket.penalty * rise, most_penalty)
            totals.overload += bucket.penalty * excess(search, bucket, bucket.load)
            totals.excess += excess(search, bucket, bucket.load) / bucket.typical_use
            totals.overloaded += 1
        else:
            bucket.penalty = max(bucket.penalty * fall, params.least_penalty * bucket.first_penalty)
        if bucket.load + bucket.typical_use > bucket.ceiling + NEAR and bucket.load > NEAR:
            typical_penalty += bucket.penalty * bucket.typical_use
            full += 1
        if bucket.load > bucket.capacity:
            totals.cost += bucket.extra_cost * (bucket.load - bucket.capacity)
            totals.crowded += bucket.load > bucket.capacity + NEAR
        if steer and (bucket.price or bucket.load > bucket.capacity):
            # Once the price is above that of extra capacity, all of the extra is worth using.
            target = bucket.ceiling if bucket.price > bucket.extra_cost else bucket.capacity
            beyond = max(-1.0, min(1.0, (bucket.load - target) / max(bucket.capacity, bucket.typical_use)))
            price = bucket.price + steer * beyond * (bucket.price + params.least_price_step * bucket.first_penalty)
            bucket.price = max(0.0, min(price, most_penalty))
    for own in search.aircraft:
        totals.cost += own.cost
    search.run.typical_penalty = typical_penalty / max(full, 1)
    search.run.epoch += 1
    search.run.work += 3 * search.buckets.shape[0] + search.aircraft.shape[0]
    search.run.stepped_at = search.run.work
