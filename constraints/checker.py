"""The checker: lays a plan out in time, holds it to every rule, and costs it.

It works from the `Problem` alone and shares no arrays with the solvers, so its verdict is independent of theirs.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import partial

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.costs.total import cost_plan
from maintplan.constraints.drivers import explain
from maintplan.constraints.headroom import find_headroom
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.rules.availability import check_availability
from maintplan.constraints.rules.bans import check_bans
from maintplan.constraints.rules.commitments import check_bookings, check_frozen_periods, check_pins
from maintplan.constraints.rules.fleet_caps import check_action_cap, check_budget
from maintplan.constraints.rules.floors import check_floors
from maintplan.constraints.rules.limits import check_limits, warn_of_odd_status
from maintplan.constraints.rules.margin import check_margin
from maintplan.constraints.rules.overdue import list_waits
from maintplan.constraints.rules.resources import check_resources, resource_load
from maintplan.constraints.rules.spacing import check_days_between_starts, check_spacing
from maintplan.constraints.rules.spares import check_spares, spares_demand
from maintplan.constraints.rules.starts import check_starts
from maintplan.constraints.rules.visits import check_visits
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.constraints.timeline.findings import by_date
from maintplan.constraints.timeline.floor_spans import FloorSpans, follow_floors
from maintplan.constraints.timeline.layout import Timeline, lay_out
from maintplan.constraints.timeline.limit_spans import LimitRun, follow_limits

Rule = Callable[[Timeline], None]  # adds what it finds to the timeline's findings

# Rules that each aircraft keeps by itself, beside its limits and floors.
AIRCRAFT_RULES: tuple[Rule, ...] = (
    check_margin,
    warn_of_odd_status,
    check_starts,
    check_spacing,
    check_visits,
    check_bans,
    check_bookings,
    check_pins,
    check_frozen_periods,
)

# Rules that tie the aircraft together, beside the resources.
FLEET_RULES: tuple[Rule, ...] = (
    check_days_between_starts,
    check_spares,
    check_action_cap,
    check_availability,
    check_budget,
)


@collector_paused()
def check(problem: Problem, plan: Iterable[Work], *, real_ends: Mapping[Work, date] | None = None) -> Assessment:
    """Cost any plan, legal or not, and list every rule that it breaks.

    Args:
        problem: The rules and prices.
        plan: The work, in any order.
        real_ends: For work that has been done, the day on which it really ended.

    Returns:
        The objective with its parts, the violations and warnings, and the plan's visits and loads.
    """
    timeline = lay_out(problem, plan, real_ends)
    limits, floors = check_aircraft_rules(timeline)
    load = resource_load(timeline)
    extra_cost = check_resources(timeline, load)
    for rule in FLEET_RULES:
        rule(timeline)

    waits = list_waits(timeline)
    costs = cost_plan(timeline, limits, waits, extra_cost)
    return Assessment(
        objective=sum(costs.parts.values()),
        violations=by_date(timeline.findings.violations),
        warnings=by_date(timeline.findings.warnings),
        plan=tuple(done.work for done in timeline.work),
        visits=timeline.visits,
        waits=waits,
        load=load,
        spares_demand=spares_demand(timeline),
        explain=partial(explain, timeline, limits, floors),
        find_headroom=partial(find_headroom, timeline, limits),
        **costs._asdict(),
    )


def check_aircraft_rules(timeline: Timeline) -> tuple[list[LimitRun], list[FloorSpans]]:
    """Hold a timeline to every rule that concerns one aircraft alone, and give the spans of its limits and floors."""
    limits = follow_limits(timeline)
    floors = follow_floors(timeline)
    check_limits(timeline, limits)
    check_floors(timeline, floors)
    for rule in AIRCRAFT_RULES:
        rule(timeline)
    return limits, floors
