"""Caps on the whole fleet's work: the actions that start in a period, and the money spent."""

import math
from collections import Counter

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


def check_action_cap(timeline: Timeline) -> None:
    """Report each period in which too many actions start."""
    most = timeline.problem.max_actions_per_period
    if most == math.inf:
        return
    for period, count in Counter(done.period for done in timeline.work).items():
        if count > most + SLACK:
            day = timeline.problem.horizon.first_day(period)
            text = f"{count} actions start on {day}, where at most {figure(most)} may"
            timeline.findings.add("max_actions_per_period", text, None, day, amount=count - most)


def spending(timeline: Timeline) -> Floats:
    """What counts against the budget in each period: actions, visits and their access."""
    problem = timeline.problem
    spent = np.zeros(problem.horizon.periods)
    for done in timeline.work:
        spent[done.period] += problem.items[done.item].actions[done.action].cost
    for visit in timeline.visits:
        spent[visit.first_period] += visit.cost(problem)
    return spent


def check_budget(timeline: Timeline) -> None:
    """Report a plan that spends more than the budget, with the day on which it passes it."""
    problem = timeline.problem
    if problem.budget == math.inf:
        return
    spent = spending(timeline)
    total = spent.sum()
    if total > problem.budget + SLACK:
        day = problem.horizon.first_day(int(np.argmax(spent.cumsum() > problem.budget + SLACK)))
        text = f"Actions and visits cost {figure(total)}, and pass the budget of {figure(problem.budget)} on {day}"
        timeline.findings.add("budget", text, None, day, amount=total - problem.budget, unit="cost")
