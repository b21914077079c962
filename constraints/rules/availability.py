"""Availability: enough aircraft are in the fleet and not on the ground."""

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.layout import Timeline


def check_availability(timeline: Timeline) -> None:
    """Report each period with too few aircraft. The limits and floors must have been checked, for those that wait."""
    problem = timeline.problem
    if problem.min_available is None:
        return
    flying = np.zeros((len(problem.aircraft), problem.horizon.periods), dtype=bool)
    for aircraft, logbook in enumerate(timeline.logbooks):
        flying[aircraft, logbook.work_periods.start : logbook.work_periods.stop] = True
    for aircraft, period in timeline.findings.grounded_until.items():
        flying[aircraft, :period] = False
    for visit in timeline.visits:
        if problem.visits[visit.kind].grounds:
            flying[visit.aircraft, visit.first_period : visit.last_period + 1] = False
    available = flying.sum(axis=0)
    for period in np.flatnonzero(available < problem.min_available - SLACK).tolist():
        day = problem.horizon.first_day(period)
        least = problem.min_available[period]
        text = f"{available[period]} aircraft are available on {day}, where at least {figure(least)} must be"
        timeline.findings.add("min_available", text, None, day, amount=least - available[period], unit="aircraft")
