"""Spare parts: work takes no more than the stock and the deliveries so far."""

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


def spares_demand(timeline: Timeline) -> Floats:
    """What the plan's work takes, by spare part and period."""
    problem = timeline.problem
    demand = np.zeros((len(problem.spares), problem.horizon.periods))
    if problem.spares:
        for done in timeline.work:
            for part, amount in problem.items[done.item].actions[done.action].spares.items():
                demand[part, done.period] += amount
    return demand


def check_spares(timeline: Timeline) -> None:
    """Report each period in which work takes a part that is not there."""
    problem = timeline.problem
    for spare, taken in zip(problem.spares, spares_demand(timeline), strict=True):
        short = taken.cumsum() - spare.supply
        for period in np.flatnonzero((short > SLACK) & (taken > 0)).tolist():
            day = problem.horizon.first_day(period)
            text = (
                f"{spare.name} is {figure(short[period])} short on {day}: "
                f"stock and deliveries by then come to {figure(spare.supply[period])}"
            )
            timeline.findings.add("spares", text, None, day, amount=short[period], unit=spare.name)
