"""The checker: flies a plan through the problem's own rules, and costs it. It shares no clocks with the solvers."""

from collections.abc import Iterable

from maintplan.constraints.costs.total import cost_plan
from maintplan.constraints.drivers import explain
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.rules.capacity import (
    check_action_cap,
    check_availability,
    check_budget,
    check_resource,
    check_spares,
    resource_load,
)
from maintplan.constraints.rules.commitments import check_commitments
from maintplan.constraints.rules.floors import fly_floors
from maintplan.constraints.rules.limits import fly_limit, warn_of_odd_status
from maintplan.constraints.rules.timing import check_timing
from maintplan.constraints.rules.visits import find_visits
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.constraints.timeline.findings import by_date
from maintplan.constraints.timeline.layout import lay_out


def check(problem: Problem, plan: Iterable[Work]) -> Assessment:
    """Cost any plan, legal or not, and list every rule that it breaks."""
    timeline = lay_out(problem, plan)
    check_timing(timeline)
    visits, visit_of_job = find_visits(timeline)
    runs = [[fly_limit(timeline, index, limit) for limit in item.limits] for index, item in enumerate(problem.items)]
    floors = fly_floors(timeline)
    for item in problem.items:
        warn_of_odd_status(timeline, item)

    load = resource_load(timeline, visits)
    extra_cost = sum(check_resource(timeline, *pair) for pair in zip(problem.resources, load, strict=True))
    spares_demand = check_spares(timeline)
    check_action_cap(timeline)
    check_availability(timeline, visits)
    check_budget(timeline, visits)
    moved = check_commitments(timeline)

    costs = cost_plan(timeline, visits, runs, extra_cost, moved)
    tasks, due = explain(timeline, runs, floors, visit_of_job)
    return Assessment(
        objective=sum(costs.parts.values()),
        violations=by_date(timeline.findings.violations),
        warnings=by_date(timeline.findings.warnings),
        actions=tasks,
        visits=visits,
        due=due,
        load=load,
        spares_demand=spares_demand,
        **costs._asdict(),
    )
