"""The checker: lays a plan out in time, holds it to every rule, and costs it.

It works from the `Problem` alone and shares no arrays with the solvers, so its verdict is independent of theirs.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.collector import collector_paused
from maintplan.constraints.costs.total import Ledger, cost_plan, keep_ledger
from maintplan.constraints.details import Details, Followed
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.rules.availability import available_aircraft, check_availability
from maintplan.constraints.rules.bans import check_bans
from maintplan.constraints.rules.commitments import check_bookings, check_frozen_periods, check_pins
from maintplan.constraints.rules.fleet_caps import check_action_cap, check_budgets, spending
from maintplan.constraints.rules.floors import check_floors
from maintplan.constraints.rules.limits import check_limits, warn_of_odd_status
from maintplan.constraints.rules.margin import check_margin
from maintplan.constraints.rules.overdue import list_waits
from maintplan.constraints.rules.resources import check_resources, resource_load
from maintplan.constraints.rules.spacing import (
    StaggeredStart,
    check_days_between_starts,
    check_spacing,
    staggered_starts,
)
from maintplan.constraints.rules.spares import check_spares, spares_demand, spares_leased, spares_stock
from maintplan.constraints.rules.starts import check_starts
from maintplan.constraints.rules.visits import check_visits
from maintplan.constraints.timeline.assessment import Finding, Visit, Wait
from maintplan.constraints.timeline.columns import Ints
from maintplan.constraints.timeline.findings import Findings, by_date
from maintplan.constraints.timeline.floor_spans import follow_floors
from maintplan.constraints.timeline.layout import Timeline, lay_out
from maintplan.constraints.timeline.limit_spans import follow_limits
from maintplan.models.curves import Floats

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


class Demands(NamedTuple):
    """All that the rules which tie the aircraft together look at. Each array is a sum over the aircraft."""

    load: Floats  # by resource and day
    spares: Floats  # taken, by part and period
    spent: Floats  # by period
    starts: Ints  # how many actions start in each period
    available: Ints  # how many aircraft fly in each period
    staggered: list[StaggeredStart]


class Tally(NamedTuple):
    """What the aircraft come to, each by itself."""

    violations: list[Finding]
    warnings: list[Finding]
    visits: tuple[Visit, ...]
    waits: tuple[Wait, ...]
    demands: Demands
    ledger: Ledger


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
    followed = check_aircraft_rules(lay_out(problem, plan, real_ends))
    return assess(problem, tally_of(followed), Details(followed))


def check_aircraft_rules(timeline: Timeline) -> Followed:
    """Hold a timeline to every rule that concerns one aircraft alone."""
    limits = follow_limits(timeline)
    floors = follow_floors(timeline)
    check_limits(timeline, limits)
    check_floors(timeline, floors)
    for rule in AIRCRAFT_RULES:
        rule(timeline)
    return Followed(timeline, limits, floors)


def demands_of(timeline: Timeline) -> Demands:
    """What a plan asks of the things that the fleet shares. The aircraft's own rules must have been checked."""
    return Demands(
        load=resource_load(timeline),
        spares=spares_demand(timeline),
        spent=spending(timeline),
        starts=np.bincount(timeline.rows.period, minlength=timeline.problem.horizon.periods),
        available=available_aircraft(timeline),
        staggered=staggered_starts(timeline),
    )


def tally_of(followed: Followed) -> Tally:
    """Add up a plan whose aircraft's own rules have been checked."""
    timeline = followed.timeline
    waits = list_waits(timeline)
    findings = timeline.findings
    ledger = keep_ledger(timeline, followed.limits, waits)
    return Tally(findings.violations, findings.warnings, timeline.visits, waits, demands_of(timeline), ledger)


def check_fleet_rules(problem: Problem, demands: Demands, findings: Findings) -> tuple[float, float]:
    """Hold a plan to every rule that ties the aircraft together, and give the cost of its extra capacity and leases."""
    extra_cost = check_resources(problem, demands.load, findings)
    check_days_between_starts(problem, demands.staggered, findings)
    lease_cost = check_spares(problem, demands.spares, findings)
    check_action_cap(problem, demands.starts, findings)
    check_availability(problem, demands.available, findings)
    check_budgets(problem, demands.spent, findings)
    return extra_cost, lease_cost


def assess(problem: Problem, tally: Tally, details: Details) -> Assessment:
    """Hold the aircraft's tally to the fleet's rules, and cost the whole."""
    demands = tally.demands
    findings = Findings(problem)
    costs = cost_plan(problem, tally.ledger, *check_fleet_rules(problem, demands, findings))
    stock = spares_stock(problem, demands.spares)
    return Assessment(
        objective=sum(costs.parts.values()),
        violations=by_date(tally.violations + findings.violations),
        warnings=by_date(tally.warnings + findings.warnings),
        visits=tally.visits,
        waits=tally.waits,
        load=demands.load[:, :: problem.horizon.days_per_period],
        daily_load=demands.load,
        spares_demand=demands.spares,
        spares_stock=stock,
        spares_leased=spares_leased(problem, stock),
        spending=demands.spent,
        details=details,
        **costs._asdict(),
    )
