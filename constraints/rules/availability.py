"""Availability: enough aircraft are in the fleet and not on the ground."""

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.columns import Ints
from maintplan.constraints.timeline.findings import Findings, figure
from maintplan.constraints.timeline.layout import Timeline


def available_aircraft(timeline: Timeline) -> Ints:
    """How many fly in each period. The limits and floors must have been checked, for those that wait."""
    problem, logbooks = timeline.problem, timeline.logbooks
    periods = np.arange(problem.horizon.periods)
    flying = (periods >= logbooks.work_from[:, np.newaxis]) & (periods < logbooks.work_until[:, np.newaxis])
    for aircraft, period in timeline.findings.grounded_until.items():
        flying[aircraft, :period] = False
    for visit in timeline.visits:
        if problem.visits[visit.kind].grounds:
            flying[visit.aircraft, visit.first_period : visit.last_period + 1] = False
    return np.asarray(flying.sum(axis=0))


def check_availability(problem: Problem, available: Ints, findings: Findings) -> None:
    """Report each period with too few aircraft."""
    if problem.min_available is None:
        return
    for period in np.flatnonzero(available < problem.min_available - SLACK).tolist():
        day = problem.horizon.first_day(period)
        least = problem.min_available[period]
        text = f"{available[period]} aircraft are available on {day}, where at least {figure(least)} must be"
        findings.add("min_available", text, None, day, amount=least - available[period], unit="aircraft")
