"""Under `overdue: wait`, an aircraft stays on the ground until the last of its overdue work starts."""

from typing import Any

from pyomo.core import Block, Expression, UnitInterval

from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.optimizer.milp.model.decisions import ExactDecisions
from maintplan.optimizer.milp.model.sums import Key, sparse_variable, total, weighted


def add_waiting(model: Any, decisions: ExactDecisions) -> None:
    """Add the block `overdue`."""
    problem = decisions.problem
    horizon = decisions.horizon
    model.overdue = block = Block(doc="Aircraft that wait on the ground for overdue work.")
    block.waits = sparse_variable(UnitInterval, "1 if the aircraft waits through the period.")
    block.idle = sparse_variable(UnitInterval, "1 if it waits, and no visit grounds it anyway.")
    started_by: dict[Key, list[Any]] = {}  # by aircraft, date, component and clock: the work that ends the wait
    price: dict[Key, float] = {}
    in_fleet = []
    for name, parts in decisions.parts_of.items():
        if not any(part.data.waits for part in parts):
            continue
        aircraft = problem.aircraft[decisions.fleet[name]]
        by_day = problem.objective.downtime_weight * HOURS_PER_DAY * problem.objective.wait_costs(aircraft, horizon)
        by_day[: aircraft.first_day(horizon)] = 0.0
        for period, date in enumerate(decisions.dates):
            price[name, date] = float(by_day.reshape(horizon.periods, -1)[period].sum())
            if problem.min_available is not None and period in aircraft.work_periods(horizon):
                in_fleet.append((name, date))
            for part in parts:
                for clock, (events, periods) in enumerate(part.data.waits):
                    started_by[name, date, part.component, clock] = [
                        part.events[each] for each in events[periods <= period]
                    ]

    @block.Constraint(list(started_by))
    def until_done(block: Any, aircraft: str, date: Any, component: str, clock: int) -> Any:
        return block.waits[aircraft, date] + total(started_by[aircraft, date, component, clock]) >= 1

    @block.Constraint(in_fleet)
    def unavailable(block: Any, aircraft: str, date: Any) -> Any:
        grounding = (each for each in decisions.visits_under_way[aircraft, date] if problem.visits[each.kind].grounds)
        return block.idle[aircraft, date] + total(visit.held for visit in grounding) >= block.waits[aircraft, date]

    block.cost = Expression(expr=weighted((amount, block.waits[key]) for key, amount in price.items()))
