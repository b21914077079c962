"""What the fleet shares: resources, spares, available aircraft, the cap on actions, and the budget."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from maintplan.constraints.problem import Resource
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.assessment import Visit
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


def resource_load(timeline: Timeline, visits: Sequence[Visit]) -> Floats:
    problem = timeline.problem
    periods = timeline.problem.horizon.periods
    load = [[0.0] * periods for _ in problem.resources]
    holds = [(problem.items[job.item].actions[job.action].uses, job.period, job.last_period) for job in timeline.jobs]
    holds += [(problem.visits[visit.kind].uses, visit.first_period, visit.last_period) for visit in visits]
    for uses, first, last in holds:
        for resource, amount in uses.items():
            for period in range(first, min(last + 1, periods)):
                load[resource][period] += amount
    return np.array(load).reshape(len(problem.resources), periods)


def check_resource(timeline: Timeline, resource: Resource, load: Floats) -> float:
    """Report use above capacity, and give what it costs."""
    extra = np.maximum(load - resource.capacity, 0)
    for period in np.flatnonzero(extra > SLACK):
        day = timeline.days[period]
        units = extra[period]
        text = f"{resource.name} has a load of {figure(load[period])} on {day}, {figure(units)} above its capacity"
        if resource.extra_cost is None:
            timeline.findings.add("capacity", text, None, day, units, resource.name)
        elif units > resource.max_extra + SLACK:
            text += f", where at most {figure(resource.max_extra)} extra is allowed"
            timeline.findings.add("capacity", text, None, day, units - resource.max_extra, resource.name)
        else:
            text += f", at an extra cost of {figure(units * resource.extra_cost)}"
            timeline.findings.add("extra_capacity", text, None, day, units, resource.name, warning=True)
    if (total := load.sum()) > resource.total + SLACK:
        day = timeline.days[_period_passed(load, resource.total)]
        text = f"{resource.name} passes its total of {figure(resource.total)} on {day}, and reaches {figure(total)}"
        timeline.findings.add("total", text, None, day, total - resource.total, resource.name)
    return float(extra.sum()) * resource.extra_cost if resource.extra_cost else 0.0


def check_spares(timeline: Timeline) -> Floats:
    """Report shortages, and give the demand by spare part and period."""
    problem = timeline.problem
    demand = np.zeros((len(problem.spares), problem.horizon.periods))
    for job in timeline.jobs if problem.spares else ():
        for part, amount in problem.items[job.item].actions[job.action].spares.items():
            demand[part, job.period] += amount
    for spare, taken in zip(problem.spares, demand, strict=True):
        short = taken.cumsum() - spare.supply
        for period in np.flatnonzero((short > SLACK) & (taken > 0)):
            day = timeline.days[period]
            text = f"{spare.name} is {figure(short[period])} short on {day}: stock and deliveries by then come to "
            timeline.findings.add("spares", text + figure(spare.supply[period]), None, day, short[period], spare.name)
    return demand


def check_action_cap(timeline: Timeline) -> None:
    most = timeline.problem.max_actions_per_period
    for period, count in Counter(job.period for job in timeline.jobs).items():
        if count > most + SLACK:
            day = timeline.days[period]
            text = f"{count} actions start on {day}, where at most {figure(most)} may"
            timeline.findings.add("max_actions_per_period", text, None, day, count - most)


def check_availability(timeline: Timeline, visits: Sequence[Visit]) -> None:
    problem = timeline.problem
    if problem.min_available is None:
        return
    flying = np.zeros((len(problem.aircraft), problem.horizon.periods), dtype=bool)
    for aircraft, logbook in enumerate(timeline.logbooks):
        flying[aircraft, logbook.work_periods.start : logbook.work_periods.stop] = True
    for visit in visits:
        if problem.visits[visit.kind].grounds:
            flying[visit.aircraft, visit.first_period : visit.last_period + 1] = False
    available = flying.sum(axis=0)
    for period in np.flatnonzero(available < problem.min_available - SLACK):
        day = timeline.days[period]
        least = problem.min_available[period]
        text = f"{available[period]} aircraft are available on {day}, where at least {figure(least)} must be"
        timeline.findings.add("min_available", text, None, day, least - available[period], "aircraft")


def check_budget(timeline: Timeline, visits: Sequence[Visit]) -> None:
    problem = timeline.problem
    if problem.budget == np.inf:
        return
    spent = np.zeros(problem.horizon.periods)
    for job in timeline.jobs:
        spent[job.period] += problem.items[job.item].actions[job.action].cost
    for visit in visits:
        spent[visit.first_period] += problem.visits[visit.kind].cost
    if (total := spent.sum()) > problem.budget + SLACK:
        day = timeline.days[_period_passed(spent, problem.budget)]
        text = f"Actions and visits cost {figure(total)}, and pass the budget of {figure(problem.budget)} on {day}"
        timeline.findings.add("budget", text, None, day, total - problem.budget, "cost")


def _period_passed(amounts: Floats, most: float) -> int:
    return int(np.argmax(amounts.cumsum() > most + SLACK))
