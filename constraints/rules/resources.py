"""Resources and skills: the load stays within each period's capacity, and within any total."""

import numpy as np

from maintplan.constraints.problem import Resource
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


def resource_load(timeline: Timeline) -> Floats:
    """What actions, visits and their man-hours take, by resource and period."""
    problem = timeline.problem
    horizon = problem.horizon
    load = [[0.0] * horizon.periods for _ in problem.resources]

    def hold(resource: int, amount: float, first_period: int, last_period: int) -> None:
        for period in range(first_period, min(last_period + 1, horizon.periods)):
            load[resource][period] += amount

    for done in timeline.work:
        for resource, amount in problem.items[done.item].actions[done.action].uses.items():
            hold(resource, amount, done.period, done.last_period)
    for visit in timeline.visits:
        for resource, amount in problem.visits[visit.kind].uses.items():
            hold(resource, amount, visit.first_period, visit.last_period)
        for skill, man_hours in visit.labour.items():
            supplier = problem.skills[skill].resource
            if supplier is not None:
                days = (visit.last_day - horizon.first_day(visit.first_period)).days + 1
                hold(supplier, man_hours / days, visit.first_period, visit.last_period)
    return np.array(load).reshape(len(problem.resources), horizon.periods)


def check_resources(timeline: Timeline, load: Floats) -> float:
    """Report use above capacity.

    Args:
        timeline: The plan.
        load: Its load, by resource and period.

    Returns:
        The cost of the extra capacity that it uses.
    """
    cost = 0.0
    for resource, own_load in zip(timeline.problem.resources, load, strict=True):
        extra = np.maximum(own_load - resource.capacity, 0)
        for period in np.flatnonzero(extra > SLACK).tolist():
            _report_extra(timeline, resource, period, own_load[period], extra[period])
        _check_total(timeline, resource, own_load)
        if resource.extra_cost:
            cost += float(extra.sum()) * resource.extra_cost
    return cost


def _report_extra(timeline: Timeline, resource: Resource, period: int, load: float, extra: float) -> None:
    findings = timeline.findings
    day = timeline.problem.horizon.first_day(period)
    text = f"{resource.name} has a load of {figure(load)} on {day}, {figure(extra)} above its capacity"
    if resource.extra_cost is None:
        findings.add("capacity", text, None, day, amount=extra, unit=resource.name)
    elif extra > resource.max_extra + SLACK:
        text += f", where at most {figure(resource.max_extra)} extra is allowed"
        findings.add("capacity", text, None, day, amount=extra - resource.max_extra, unit=resource.name)
    else:
        text += f", at an extra cost of {figure(extra * resource.extra_cost)}"
        findings.add("extra_capacity", text, None, day, amount=extra, unit=resource.name, warning=True)


def _check_total(timeline: Timeline, resource: Resource, load: Floats) -> None:
    total = load.sum()
    if total > resource.total + SLACK:
        day = timeline.problem.horizon.first_day(int(np.argmax(load.cumsum() > resource.total + SLACK)))
        text = f"{resource.name} passes its total of {figure(resource.total)} on {day}, and reaches {figure(total)}"
        timeline.findings.add("total", text, None, day, amount=total - resource.total, unit=resource.name)
