"""The rules across the fleet. Each says that the load on a capacity bucket is at most its capacity plus any extra."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Block, Expression, NonNegativeReals, Var

from maintplan.optimizer.milp.data.instance import Capacity, Demand, Instance
from maintplan.optimizer.milp.model.decisions import AircraftVariables, rule
from maintplan.optimizer.milp.model.sums import Term, by_run, greatest, pick, times, total, weighted
from maintplan.optimizer.milp.model.visits import visits_under_way

_BLOCKS = {
    "resources": "Each resource's or skill's capacity, by resource and date.",
    "resource_totals": "Each resource's total over the horizon.",
    "spares": "The supply of each spare part up to its next delivery, by part and date of delivery.",
    "budget": "The money spent on actions, visits and access.",
    "action_cap": "The most actions that may start in a period, by date.",
    "availability": "The aircraft that may be on the ground, by date.",
    "days_between_starts": "One start at a time, by part, action and date.",
}


class Load(NamedTuple):
    """A demand, with the variables that it is by."""

    demand: Demand
    variables: Sequence[Any]
    peak: float  # the most that it can add to one bucket


class Loads:
    """What each aircraft takes from each capacity. The rules that have variables of their own add to it."""

    def __init__(self, fleet: list[AircraftVariables]) -> None:
        self.by_capacity: dict[int, dict[AircraftVariables, list[Load]]] = defaultdict(lambda: defaultdict(list))
        for aircraft in fleet:
            for item in aircraft.items:
                self._add_exclusive(aircraft, item.data.demands, item.ways)
            self._add_exclusive(aircraft, aircraft.data.visit_demands, aircraft.visits)

    def add(self, aircraft: AircraftVariables, load: Load) -> None:
        """Add a load of one aircraft."""
        self.by_capacity[load.demand.capacity][aircraft].append(load)

    def _add_exclusive(self, aircraft: AircraftVariables, demands: list[Demand], variables: list[Any]) -> None:
        """Only one of these variables is under way at a time, so the peak is the greatest amount and not their sum."""
        peaks: dict[int, float] = defaultdict(float)
        for demand in demands:
            rise = max(0.0, demand.amount.max(initial=0.0) - peaks[demand.capacity])
            peaks[demand.capacity] += rise
            self.add(aircraft, Load(demand, variables, peak=rise))


def add_capacities(model: Any, instance: Instance, loads: Loads, *, cuts: bool) -> None:
    """Add a block for each rule across the fleet.

    Args:
        model: The Pyomo model.
        instance: Its sets and parameters.
        loads: What the aircraft take.
        cuts: Whether to add the rows that only tighten the relaxation.
    """
    for name, doc in _BLOCKS.items():
        block = Block(doc=doc)
        model.add_component(name, block)
        block.load = Expression(AnyIndex, doc="What the plan takes from the bucket.")
        block.extra = Var(AnyIndex, dense=False, domain=NonNegativeReals, doc="What it buys above the capacity.")
        block.within_capacity = rule("load ≤ capacity + extra")
        block.only_in_visits = rule("A cut: one aircraft's load ≤ capacity × its visits under way + extra")
        costs = []
        for number, capacity in enumerate(instance.capacities):
            if capacity.rule == name:
                costs += _add_capacity(block, instance, capacity, loads.by_capacity[number], cuts=cuts)
        block.cost = Expression(expr=total(costs), doc="The extra capacity.")


def _add_capacity(
    block: Any, instance: Instance, capacity: Capacity, loads: dict[AircraftVariables, list[Load]], *, cuts: bool
) -> list[Term]:
    """Returns the terms of the cost of its extra capacity."""
    by_aircraft = {aircraft: _by_bucket(block, own, len(capacity.buckets)) for aircraft, own in loads.items()}
    extras: list[list[Any]] = []
    costs = []
    for bucket, key in enumerate(capacity.buckets):
        terms = [term for own in by_aircraft.values() for term in own[bucket]]
        size = float(capacity.capacity[bucket])
        extras.append([])
        block.load[key] = total(terms)
        if size == np.inf:
            continue
        if capacity.most_extra[bucket] > 0:
            block.extra[key].upper = min(float(capacity.most_extra[bucket]), greatest(terms) + abs(size))
            extras[bucket].append(block.extra[key])
            costs += weighted([float(capacity.extra_cost[bucket])], extras[bucket])
        block.within_capacity[key] = total(terms + times([-1.0] * len(extras[bucket]), extras[bucket])) <= size

    for aircraft, own in loads.items():
        if not (cuts and aircraft.visits and all(load.demand.during_visit for load in own)):
            continue
        # Without this, a fraction of a visit would let one aircraft's work take a period's whole capacity.
        tight = np.flatnonzero((capacity.capacity > 0) & (capacity.capacity < sum(load.peak for load in own)))
        under_way = visits_under_way(block, instance, aircraft) if len(tight) else []
        for bucket in tight.tolist():
            if by_aircraft[aircraft][bucket]:
                room = times([float(capacity.capacity[bucket])] * len(under_way[bucket]), under_way[bucket])
                row = total(by_aircraft[aircraft][bucket]) <= total(room + extras[bucket])
                block.only_in_visits[aircraft.name, capacity.buckets[bucket]] = row
    return costs


def _by_bucket(block: Any, loads: list[Load], bucket_count: int) -> list[list[Term]]:
    terms = []
    for load in loads:
        terms += times(load.demand.amount.tolist(), pick(load.variables, load.demand.owner))
    first = np.concatenate([load.demand.first for load in loads])
    stop = np.concatenate([load.demand.stop for load in loads])
    return by_run(block, terms, first, stop, bucket_count)
