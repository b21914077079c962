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
from maintplan.constraints.rules.fleet_caps import check_action_cap, check_budgets, spending
from maintplan.constraints.rules.floors import check_floors
from maintplan.constraints.rules.limits import check_limits, warn_of_odd_status
from maintplan.constraints.rules.margin import check_margin
from maintplan.constraints.rules.overdue import list_waits
from maintplan.constraints.rules.resources import check_resources, resource_load
from maintplan.constraints.rules.spacing import check_days_between_starts, check_spacing
from maintplan.constraints.rules.spares import check_spares, spares_demand, spares_leased, spares_stock
from maintplan.constraints.rules.starts import check_starts
from maintplan.constraints.rules.visits import check_visits
from maintplan.constraints.timeline.assessment import Assessment, CreditedReset, ExtensionUse
from maintplan.constraints.timeline.findings import by_date
from maintplan.constraints.timeline.floor_spans import FloorSpans, follow_floors
from maintplan.constraints.timeline.layout import Timeline, lay_out
from maintplan.constraints.timeline.limit_spans import LimitRun, extension_used, follow_limits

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

# Rules that tie the aircraft together, beside the resources, the spares and the budgets.
FLEET_RULES: tuple[Rule, ...] = (
    check_days_between_starts,
    check_action_cap,
    check_availability,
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
    demand = spares_demand(timeline)
    spent = spending(timeline)
    extra_cost = check_resources(problem, load, timeline.findings)
    lease_cost = check_spares(problem, demand, timeline.findings)
    check_budgets(problem, spent, timeline.findings)
    for rule in FLEET_RULES:
        rule(timeline)

    waits = list_waits(timeline)
    costs = cost_plan(timeline, limits, waits, extra_cost, lease_cost)
    stock = spares_stock(problem, demand)
    return Assessment(
        objective=sum(costs.parts.values()),
        violations=by_date(timeline.findings.violations),
        warnings=by_date(timeline.findings.warnings),
        plan=tuple(done.work for done in timeline.work),
        visits=timeline.visits,
        waits=waits,
        load=load[:, :: problem.horizon.days_per_period],
        daily_load=load,
        spares_demand=demand,
        spares_stock=stock,
        spares_leased=spares_leased(problem, stock),
        spending=spent,
        extensions=_extensions(timeline, limits),
        credits=_credits(timeline),
        settle=timeline.settled_plan,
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


def _extensions(timeline: Timeline, limits: Iterable[LimitRun]) -> tuple[ExtensionUse, ...]:
    return tuple(
        ExtensionUse(run.item, extension, extension_used(timeline, run), run.resets[0].work if run.resets else None)
        for run in limits
        if (extension := run.limit.extension)
    )


def _credits(timeline: Timeline) -> tuple[CreditedReset, ...]:
    found = [
        CreditedReset(taker, done.work, ends)
        for giver, taker, ends in timeline.problem.credits
        for done in timeline.item_work[giver]
        if taker not in timeline.terminated or done.period <= timeline.terminated[taker].period
    ]
    return tuple(sorted(found, key=lambda credit: (credit.work[:2], credit.item)))
