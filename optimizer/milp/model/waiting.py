"""Under `overdue: wait`, an aircraft stays on the ground until the last of its overdue work starts."""

from typing import Any

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Block, Expression, UnitInterval, Var

from maintplan.optimizer.milp.data.instance import Demand, Instance
from maintplan.optimizer.milp.model.capacities import Load, Loads
from maintplan.optimizer.milp.model.decisions import AircraftVariables, rule
from maintplan.optimizer.milp.model.sums import by_run, pick, total, weighted
from maintplan.optimizer.milp.model.visits import visits_under_way


def add_waiting(model: Any, instance: Instance, fleet: list[AircraftVariables], loads: Loads) -> None:
    """Add the block `overdue`, and the waiting aircraft's load on availability."""
    model.overdue = block = Block(doc="Aircraft that wait on the ground for overdue work.")
    block.waits = Var(AnyIndex, dense=False, domain=UnitInterval, doc="1 if the aircraft waits through the period.")
    block.idle = Var(AnyIndex, dense=False, domain=UnitInterval, doc="1 if it waits, and no visit grounds it anyway.")
    block.until_done = rule("waits + Σ the overdue work that has started by then ≥ 1")
    block.unavailable = rule("idle + Σ the visits under way that ground it ≥ waits")
    costs = []
    for aircraft in fleet:
        if not any(item.data.waits for item in aircraft.items):
            continue
        periods = np.flatnonzero(aircraft.data.in_fleet)
        waits = {period: block.waits[aircraft.name, instance.dates[period]] for period in periods.tolist()}
        costs += weighted(aircraft.data.wait_costs[periods].tolist(), list(waits.values()))
        for item in aircraft.items:
            for number, ways in enumerate(item.data.waits):
                to_the_end = np.full(len(ways), instance.periods)
                started = by_run(block, pick(item.ways, ways), item.data.ways.start[ways], to_the_end, instance.periods)
                for period, waiting in waits.items():
                    key = (*item.key, number, instance.dates[period])
                    block.until_done[key] = total([waiting, *started[period]]) >= 1
        if instance.availability is not None:
            idle = _add_idle(block, instance, aircraft, waits)
            demand = Demand(
                capacity=instance.availability,
                owner=np.arange(len(periods)),
                first=periods,
                stop=periods + 1,
                amount=np.ones(len(periods)),
                during_visit=False,
            )
            loads.add(aircraft, Load(demand, idle, peak=1.0))
    block.cost = Expression(expr=total(costs))


def _add_idle(block: Any, instance: Instance, aircraft: AircraftVariables, waits: dict[int, Any]) -> list[Any]:
    options = aircraft.data.visits
    grounds = None if options is None else np.array([kind.grounds for kind in instance.kinds])[options.kind]
    grounding = visits_under_way(block, instance, aircraft, grounds)
    idle = []
    for period, waiting in waits.items():
        key = (aircraft.name, instance.dates[period])
        idle.append(block.idle[key])
        block.unavailable[key] = total([block.idle[key], *grounding[period]]) >= waiting
    return idle
