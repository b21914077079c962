"""The checker: flies a plan through the problem's own rules, and costs it. It shares no clocks with the solvers."""

from collections.abc import Iterable

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.capacity import (
    check_action_cap,
    check_availability,
    check_budget,
    check_resource,
    check_spares,
    resource_load,
)
from maintplan.constraints.commitments import check_commitments
from maintplan.constraints.costs import cost_plan
from maintplan.constraints.drivers import explain
from maintplan.constraints.findings import by_date
from maintplan.constraints.flight import lay_out
from maintplan.constraints.floors import fly_floors
from maintplan.constraints.limits import fly_limit, warn_of_odd_status
from maintplan.constraints.plan import Work
from maintplan.constraints.problem import Problem
from maintplan.constraints.timing import check_timing
from maintplan.constraints.visits import find_visits


def check(problem: Problem, plan: Iterable[Work]) -> Assessment:
    """Cost any plan, legal or not, and list every rule that it breaks."""
    flight = lay_out(problem, plan)
    check_timing(flight)
    visits, visit_of_job = find_visits(flight)
    runs = [[fly_limit(flight, index, limit) for limit in item.limits] for index, item in enumerate(problem.items)]
    floors = fly_floors(flight)
    for item in problem.items:
        warn_of_odd_status(flight, item)

    load = resource_load(flight, visits)
    extra_cost = sum(check_resource(flight, *pair) for pair in zip(problem.resources, load, strict=True))
    spares_demand = check_spares(flight)
    check_action_cap(flight)
    check_availability(flight, visits)
    check_budget(flight, visits)
    moved = check_commitments(flight)

    costs = cost_plan(flight, visits, runs, extra_cost, moved)
    tasks, due = explain(flight, runs, floors, visit_of_job)
    return Assessment(
        objective=sum(costs.parts.values()),
        violations=by_date(flight.findings.violations),
        warnings=by_date(flight.findings.warnings),
        tasks=tasks,
        visits=visits,
        due=due,
        load=load,
        spares_demand=spares_demand,
        **costs._asdict(),
    )
