"""Turning the bound's prices into a plan.

At the best prices an aircraft has many equally cheap plans, and only a blend of them fits the capacities. So the
aircraft take turns, and each pays a surcharge for the buckets that the others have filled. The surcharge grows while
the prices keep moving, until the plans fit together. This is an augmented Lagrangian heuristic.
"""

import math

import numpy as np

from maintplan.optimizer.bounds.dual import Dual, Step, steps
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.partial import RecentWork
from maintplan.optimizer.kernels.model_arrays import Genes


def dive(dual: Dual, recent: RecentWork, *, seconds: float, rounds: int) -> Genes:
    """Make the aircraft settle on plans that fit together, or nearly.

    Args:
        dual: With good prices, which this spoils.
        recent: Has priced the rounds that led to them.
        seconds: The time to spend at most.
        rounds: The most rounds.

    Returns:
        The work of the last round. It may still overload a few buckets or break a limit, which its user has to mend.
    """
    model = recent.pricer.model
    pricing = recent.pricer.pricing
    buckets = model.arrays.buckets
    own_loads = np.zeros((model.fleet, len(buckets)))
    fleet_load = np.zeros(len(buckets))

    def price_among_others(aircraft: int, step: Step) -> float:
        first, last = PRICING.surcharges
        surcharge = first * (last / first) ** step.spent * buckets["penalty"]
        fleet_load[:] -= own_loads[aircraft]
        # The part of one more typical use that would not fit.
        crowding = np.clip((fleet_load - buckets["capacity"]) / buckets["typical_use"] + 1, 0.0, 1.0)
        pricing.prices[:] = np.minimum(dual.prices + surcharge * crowding, dual.highest_prices)
        before = pricing.loads.copy()
        paid = recent.price(aircraft, step, sample=PRICING.dive_sample)
        own_loads[aircraft] = pricing.loads - before
        fleet_load[:] += own_loads[aircraft]
        return paid

    for shrinking in steps(seconds, rounds):
        step = shrinking._replace(pace=PRICING.dive_pace, memory=PRICING.dive_memory)
        if math.isinf(dual.evaluate(price_among_others, step)):
            break
        dual.move_prices(step)
    return recent.last_work()
