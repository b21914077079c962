"""Caps on the whole fleet's work: the actions that start in a period, and the money spent."""

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.columns import Ints
from maintplan.constraints.timeline.findings import Findings, figure
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


def check_action_cap(problem: Problem, starts: Ints, findings: Findings) -> None:
    """Report each period in which too many actions start, given how many start in each."""
    most = problem.max_actions_per_period
    for period in np.flatnonzero(starts > most + SLACK).tolist():
        day = problem.horizon.first_day(period)
        text = f"{starts[period]} actions start on {day}, where at most {figure(most)} may"
        findings.add("max_actions_per_period", text, None, day, amount=starts[period] - most)


def spending(timeline: Timeline) -> Floats:
    """What counts against the budgets in each period: actions and visits, with their access and findings."""
    problem, rows = timeline.problem, timeline.rows
    costs = timeline.columns.actions.cost[rows.definition]
    spent = np.bincount(rows.period, costs, problem.horizon.periods).astype(np.float64)
    for visit in timeline.visits:
        spent[visit.first_period] += visit.cost(problem)
    return spent


def check_budgets(problem: Problem, spent: Floats, findings: Findings) -> None:
    """Report each budget that the spending by period passes, with the day on which it does."""
    caps = [("", range(problem.horizon.periods), problem.budget)]
    caps += [
        (f" for {budget.name or f'{budget.first} to {budget.last}'}", budget.periods(problem.horizon), budget.amount)
        for budget in problem.budgets
    ]
    for name, periods, amount in caps:
        within = spent[periods.start : periods.stop]
        total = within.sum()
        if periods and total > amount + SLACK:
            day = problem.horizon.first_day(periods[int(np.argmax(within.cumsum() > amount + SLACK))])
            text = f"Actions and visits cost {figure(total)}, and pass the budget of {figure(amount)}{name} on {day}"
            findings.add("budget", text, None, day, amount=total - amount, unit="cost")
