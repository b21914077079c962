"""Resources and skills: the load stays within the capacity, and within any total."""

import numpy as np

from maintplan.constraints.problem import Problem, Resource
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.findings import Findings, figure
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


def resource_load(timeline: Timeline) -> Floats:
    """What actions, visits and their man-hours take, by resource and day.

    Staff are held for the days that the work lasts, and any other resource for the whole of each period touched.
    """
    problem = timeline.problem
    length = problem.horizon.days_per_period
    load = np.zeros((len(problem.resources), problem.horizon.days))

    def hold(resource: int, amount: float, first_day: int, last_day: int) -> None:
        stop = last_day + 1 if resource in problem.staff_resources else (last_day // length + 1) * length
        load[resource, first_day:stop] += amount

    if uses := timeline.columns.actions.uses:
        rows = timeline.rows
        work, resources, amounts = uses.of(rows.definition)
        for entry in zip(
            *(each.tolist() for each in (resources, amounts, rows.starts[work], rows.ends[work])), strict=True
        ):
            hold(*entry)
    for visit in timeline.visits:
        first_day = visit.first_period * length
        last_day = first_day + visit.days - 1
        for resource, amount in problem.visits[visit.kind].uses.items():
            hold(resource, amount, first_day, last_day)
        for skill, man_hours in visit.labour.items():
            if (staff := problem.staff(visit.kind, skill)) is not None:
                hold(staff, man_hours / visit.days, first_day, last_day)
    return load


def counted_load(problem: Problem, load: Floats, resource: int) -> Floats:
    """A resource's load, with a row for each period: a column for each day if it is staff, and else only one."""
    by_period: Floats = load[resource].reshape(problem.horizon.periods, problem.horizon.days_per_period)
    return by_period if resource in problem.staff_resources else by_period[:, :1]


def check_resources(problem: Problem, load: Floats, findings: Findings) -> float:
    """Report use above capacity.

    Args:
        problem: The capacities.
        load: The plan's load, by resource and day.
        findings: Where to report it.

    Returns:
        The cost of the extra capacity that it uses.
    """
    cost = 0.0
    for index, resource in enumerate(problem.resources):
        own_load = counted_load(problem, load, index)
        extra = np.maximum(own_load - resource.capacity[:, np.newaxis], 0)
        for period in np.flatnonzero(extra[:, 0] > SLACK).tolist():  # a period's first day is its fullest
            _report_extra(problem, resource, period, own_load[period, 0], extra[period], findings)
        _check_total(problem, resource, own_load.sum(axis=1), findings)
        if resource.extra_cost:
            cost += float(extra.sum()) * resource.extra_cost
    return cost


def _report_extra(
    problem: Problem, resource: Resource, period: int, load: float, extras: Floats, findings: Findings
) -> None:
    day = problem.horizon.first_day(period)
    extra = extras[0]
    text = f"{resource.name} has a load of {figure(load)} on {day}, {figure(extra)} above its capacity"
    if resource.extra_cost is None:
        findings.add("capacity", text, None, day, amount=extra, unit=resource.name)
    elif extra > resource.max_extra + SLACK:
        text += f", where at most {figure(resource.max_extra)} extra is allowed"
        findings.add("capacity", text, None, day, amount=extra - resource.max_extra, unit=resource.name)
    else:
        if (days := int((extras > SLACK).sum())) > 1:
            text += f", and {figure(extras.sum())} above it over {days} days"
        text += f", at an extra cost of {figure(extras.sum() * resource.extra_cost)}"
        findings.add("extra_capacity", text, None, day, amount=extras.sum(), unit=resource.name, warning=True)


def _check_total(problem: Problem, resource: Resource, load: Floats, findings: Findings) -> None:
    total = load.sum()
    if total > resource.total + SLACK:
        day = problem.horizon.first_day(int(np.argmax(load.cumsum() > resource.total + SLACK)))
        text = f"{resource.name} passes its total of {figure(resource.total)} on {day}, and reaches {figure(total)}"
        findings.add("total", text, None, day, amount=total - resource.total, unit=resource.name)
