"""Flies intervals, life limits and directives from reset to reset."""

import math
from bisect import bisect_right
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from maintplan.constraints.problem.items import SLACK, UNITS, ZERO, Item, Limit, Usage
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


class LimitLeg(NamedTuple):
    """A limit's clock from one reset to the next."""

    job: PlacedWork | None  # the reset that ends it; None at the horizon's end
    stop: int  # the period after its last
    value: Usage  # the limit in force
    clock: Usage  # at its end
    used: float | None  # the share of the value that the clock reached; None if no value is stated


class LimitRun(NamedTuple):
    limit: Limit
    resets: list[PlacedWork]  # every job that complies with it, even after it has ended
    legs: list[LimitLeg]
    owed: Usage  # the overrun that the last leg started from
    unused: float  # summed over the resets of an interval
    tolerance_cost: float


def limit_name(limit: Limit) -> str:
    if limit.kind == "directive":
        return f"directive {limit.name}"
    return "life limit" if limit.kind == "life_limit" else f"{limit.name} interval"


def fly_limit(timeline: Timeline, index: int, limit: Limit) -> LimitRun:
    item = timeline.problem.items[index]
    logbook = timeline.logbooks[item.aircraft]
    hours, cycles, days = logbook.totals
    resets = [job for job in timeline.item_jobs[index] if job.action in limit.reset_by or job.action in limit.ended_by]
    legs: list[LimitLeg] = []
    value = limit.first
    opening = limit.since
    owed = ZERO
    unused = 0.0
    tolerance_used = 0.0
    for start, stop, job in timeline.legs(resets):
        clock = Usage(
            opening[0] + (hours[stop] - hours[start]),
            opening[1] + (cycles[stop] - cycles[start]),
            opening[2] + (days[stop] - days[start]),
        )
        used = None
        over = False
        for reading, most in zip(clock, value, strict=True):
            if most < math.inf:
                share = reading / most if most > 0 else 1.0
                used = share if used is None or share > used else used
                over = over or not reading <= most  # an unknown clock must never pass for one within its limit
        leg = LimitLeg(job, stop, value, clock, used)
        legs.append(leg)
        overrun = ZERO
        if over and logbook.in_fleet:
            overrun, share = _judge_overrun(timeline, item, limit, leg, start, first=len(legs) == 1)
            tolerance_used += share
        if job is None:
            break
        if limit.kind == "interval":
            unused += max(0.0, 1 - (used or 0.0))
        if job.action in limit.ended_by:
            break
        value = limit.repeat
        opening = overrun
        owed = overrun
    if limit.due_date is not None and logbook.in_fleet:
        _check_due_date(timeline=timeline, item=item, limit=limit, due_date=limit.due_date, leg=legs[0])
    return LimitRun(
        limit=limit,
        resets=resets,
        legs=legs,
        owed=owed,
        unused=unused,
        tolerance_cost=limit.tolerance_cost * tolerance_used,
    )


def due_date_holds(timeline: Timeline, item: Item, due_date: date) -> bool:
    """A due date falls away if the aircraft has retired by then."""
    retires = timeline.problem.aircraft[item.aircraft].retires
    return retires is None or retires > due_date


def warn_of_odd_status(timeline: Timeline, item: Item) -> None:
    """A heavier action gives credit for the lighter ones, so their clocks should never be the older."""
    for position, (light, following) in enumerate(pairwise(item.actions)):
        if light.since == following.since == ZERO:
            continue
        for heavy in item.actions[position + 1 :]:
            older = [unit for unit in range(3) if light.since[unit] > heavy.since[unit] + SLACK]
            if older:
                ages = (light.since[older[0]], heavy.since[older[0]])
                unit = UNITS[older[0]]
                text = f"the {light.name} clock, at {figure(ages[0])} {unit}, is older than that of the heavier "
                text += f"{heavy.name}, at {figure(ages[1])}; both are used as given"
                timeline.findings.add(
                    "clock_order", text, item, timeline.days[0], ages[0] - ages[1], unit, warning=True
                )
                break


def _judge_overrun(
    timeline: Timeline, item: Item, limit: Limit, leg: LimitLeg, start: int, *, first: bool
) -> tuple[Usage, float]:
    """Report a clock that passed its value. Gives the overrun owed, and the greatest share of a tolerance in use."""
    stated = [unit for unit in range(3) if leg.value[unit] < math.inf]
    if unknown := [UNITS[unit] for unit in stated if math.isnan(leg.clock[unit])]:
        text = f"the {limit_name(limit)} cannot be checked, because its {unknown[0]} are not known"
        timeline.findings.add("status", text, item, timeline.days[start], 0.0, unknown[0], limit.reference)
        return ZERO, 0.0
    excess = [max(0.0, leg.clock[unit] - leg.value[unit]) if unit in stated else 0.0 for unit in range(3)]
    overrun = Usage(*map(min, excess, limit.tolerance))
    shares = [overrun[unit] / limit.tolerance[unit] if overrun[unit] else 0.0 for unit in range(3)]
    if broken := [unit for unit in stated if excess[unit] > limit.tolerance[unit] + SLACK]:
        _report_excess(timeline, item, limit, leg, start, broken, first=first)
    elif max(overrun) > SLACK:
        unit = shares.index(max(shares))
        day = timeline.days[leg.stop] if leg.job else timeline.problem.horizon.last_day(leg.stop - 1)
        text = f"by {day} the {limit_name(limit)} uses {figure(overrun[unit])} of its "
        text += f"{figure(limit.tolerance[unit])} {UNITS[unit]} of tolerance, which the next interval pays back"
        timeline.findings.add("tolerance", text, item, day, overrun[unit], UNITS[unit], limit.reference, warning=True)
    return overrun, max(shares)


def _report_excess(
    timeline: Timeline, item: Item, limit: Limit, leg: LimitLeg, start: int, broken: list[int], *, first: bool
) -> None:
    """Name the unit that ran out first, the period in which it did, and how far over it went in the end."""
    logbook = timeline.logbooks[item.aircraft]

    def excess(unit: int) -> float:
        return leg.clock[unit] - leg.value[unit] - limit.tolerance[unit]

    def runs_out(unit: int) -> int:
        totals = logbook.totals[unit]
        period = bisect_right(totals, totals[leg.stop] - excess(unit) + SLACK) - 1
        return max(period, start, logbook.first_period)

    unit = min(broken, key=runs_out)
    day = timeline.days[runs_out(unit)]
    name = UNITS[unit]
    allowed = f"{limit_name(limit)} of {figure(leg.value[unit])} {name}"
    if limit.tolerance[unit]:
        allowed += f", with {figure(limit.tolerance[unit])} of tolerance,"
    amount = f"{figure(excess(unit))} {name}"
    if first and leg.stop <= logbook.first_period:
        text = f"the {allowed} is already overdue by {amount}; the aircraft must not fly before the work on {day}"
        timeline.findings.add("overdue", text, item, day, excess(unit), name, limit.reference, warning=True)
    else:
        text = f"the {allowed} is overflown in the period from {day}, and is {amount} over {until(timeline, leg.job)}"
        timeline.findings.add(limit.kind, text, item, day, excess(unit), name, limit.reference)


def until(timeline: Timeline, job: PlacedWork | None) -> str:
    return f"by the work on {timeline.days[job.period]}" if job else "by the horizon's end"


def _check_due_date(timeline: Timeline, item: Item, limit: Limit, due_date: date, leg: LimitLeg) -> None:
    late = (timeline.days[leg.stop] - due_date).days
    if late <= 0 or not due_date_holds(timeline, item, due_date):
        return
    text = f"the {limit_name(limit)} is due on {due_date}, and is "
    if leg.stop <= timeline.logbooks[item.aircraft].first_period:
        day = timeline.days[leg.stop]
        text += f"already overdue by {late} days; the aircraft must not fly before the work on {day}"
        timeline.findings.add("overdue", text, item, day, late, "days", limit.reference, warning=True)
    else:
        text += f"{late} days late {until(timeline, leg.job)}"
        timeline.findings.add(limit.kind, text, item, due_date, late, "days", limit.reference)
