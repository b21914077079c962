"""Spare parts: the units that are out on a day are no more than the stock and the deliveries so far, or are leased."""

import numpy as np

from maintplan.constraints.problem import Problem, Spare
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.findings import Findings, figure, quantity
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


def spares_demand(timeline: Timeline) -> Floats:
    """What the plan's work takes, by spare part and period."""
    problem = timeline.problem
    shape = problem.horizon.periods, len(problem.spares)
    return timeline.columns.actions.spares.totals(timeline.rows.definition, timeline.rows.period, shape).T


def spares_stock(problem: Problem, demand: Floats) -> Floats:
    """By spare part and day, the units in stock after that day's work has taken its own; negative when short."""
    length = problem.horizon.days_per_period
    stock = np.zeros((len(problem.spares), problem.horizon.days))
    for own, spare, taken in zip(stock, problem.spares, demand, strict=True):
        so_far = np.repeat(taken.cumsum(), length)
        own[:] = np.repeat(spare.supply, length) - so_far
        if spare.turnaround_days is not None:
            own[spare.turnaround_days :] += so_far[: max(0, len(own) - spare.turnaround_days)]
    return stock


def spares_leased(problem: Problem, stock: Floats) -> Floats:
    """By spare part and day, the units on lease."""
    may_lease = np.array([spare.lease_per_day is not None for spare in problem.spares], dtype=bool)
    return np.where(may_lease[:, np.newaxis] & (stock < -SLACK), -stock, 0.0)


def check_spares(problem: Problem, demand: Floats, findings: Findings) -> float:
    """Report each period in which work takes a part that is not there, and each spell of leasing.

    Returns:
        The cost of the leases.
    """
    stock = spares_stock(problem, demand)
    cost = 0.0
    for spare, taken, in_stock, leased in zip(
        problem.spares, demand, stock, spares_leased(problem, stock), strict=True
    ):
        if spare.lease_per_day is None:
            _report_shortages(problem, spare, taken, -in_stock[:: problem.horizon.days_per_period], findings)
        else:
            _warn_of_leases(problem, spare, leased, findings)
            cost += spare.lease_per_day * float(leased.sum())
    return cost


def _report_shortages(problem: Problem, spare: Spare, taken: Floats, short: Floats, findings: Findings) -> None:
    for period in np.flatnonzero((short > SLACK) & (taken > 0)).tolist():
        day = problem.horizon.first_day(period)
        text = (
            f"{spare.name} is {figure(short[period])} short on {day}: "
            f"stock and deliveries by then come to {figure(spare.supply[period])}"
        )
        if spare.turnaround_days is not None:
            text += f", and each unit that comes off is {quantity(spare.turnaround_days, 'days')} in the shop"
        findings.add("spares", text, None, day, amount=short[period], unit=spare.name)


def _warn_of_leases(problem: Problem, spare: Spare, leased: Floats, findings: Findings) -> None:
    edges = np.flatnonzero(np.diff(leased > 0, prepend=False, append=False))
    for first, stop in edges.reshape(-1, 2).tolist():
        day = problem.horizon.date_of(first)
        unit_days = leased[first:stop].sum()
        text = (
            f"{spare.name} is leased from {day} to {problem.horizon.date_of(stop - 1)}: {figure(unit_days)} "
            f"{'day' if unit_days == 1 else 'days'} over all units, at a cost of "
            f"{figure(unit_days * (spare.lease_per_day or 0.0))}"
        )
        findings.add("lease", text, None, day, amount=unit_days, unit="days", warning=True)
