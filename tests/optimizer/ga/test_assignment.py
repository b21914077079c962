"""Choosing one plan for each aircraft, against trying every choice."""

from itertools import product

import numpy as np
import pytest

from maintplan.optimizer.ga.assignment import cheapest_choice
from maintplan.optimizer.search.plans import AircraftPlan, Capacities, PlanVariant

BUCKETS = 6


def cost_of(choice, capacities):
    load = sum(np.bincount(variant.buckets, variant.amounts, BUCKETS) for variant in choice)
    if (load > capacities.ceiling).any():
        return np.inf
    return sum(variant.cost for variant in choice) + capacities.extra_cost @ np.maximum(load - capacities.capacity, 0)


@pytest.mark.parametrize("seed", range(10))
def test_it_finds_the_cheapest_legal_choice(seed):
    rng = np.random.default_rng(seed)
    capacities = Capacities(np.full(BUCKETS, 1.0), np.full(BUCKETS, 2.0), rng.uniform(0, 30, BUCKETS))

    def offer(aircraft):
        load = (rng.random(BUCKETS) < 0.3).astype(float)
        return PlanVariant.of(aircraft, AircraftPlan(None, rng.uniform(50, 100), load))

    offered = [[offer(aircraft) for _ in range(5)] for aircraft in range(4)]
    truth = min(cost_of(choice, capacities) for choice in product(*offered))
    choice = cheapest_choice(offered, capacities, work=1e6, rng=rng)
    assert [variant.aircraft for variant in choice.variants] == [0, 1, 2, 3]
    assert cost_of(choice.variants, capacities) == pytest.approx(truth)
