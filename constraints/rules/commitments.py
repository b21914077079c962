"""What the planner has already settled: pins, bookings, bans and the last schedule."""

from collections import defaultdict

from maintplan.constraints.problem import Ban, Replan
from maintplan.constraints.rules.visits import bookings_in_horizon, in_ban, touches
from maintplan.constraints.timeline.layout import Timeline


def check_commitments(timeline: Timeline) -> list[int]:
    """Report what breaks them. Gives the item of each action of the last schedule that was moved or dropped."""
    problem = timeline.problem
    if problem.bans or problem.bookings:
        _check_bans(timeline)
    if not problem.pins and problem.replan is None:
        return []
    planned = {job.work[:3] for job in timeline.jobs}
    for pin in problem.pins:
        if (pin.period, pin.item, pin.action) not in planned:
            item = problem.items[pin.item]
            day = problem.horizon.first_day(pin.period)
            text = f"{item.actions[pin.action].name} is pinned to {day}, but is not planned then"
            timeline.findings.add("pin", text, item, day, reference=pin.reference)
    return _check_replan(timeline, problem.replan, planned) if problem.replan else []


def _check_bans(timeline: Timeline) -> None:
    """Bans on one kind of visit are judged with the visits."""
    problem = timeline.problem
    bans: defaultdict[tuple[int, int | None], list[Ban]] = defaultdict(list)
    for ban in problem.bans:
        if ban.item is not None or ban.visit is None:
            bans[ban.aircraft, ban.item].append(ban)
    for job in timeline.jobs:
        item = problem.items[job.item]
        day = timeline.days[job.period]
        for ban in (*bans.get((item.aircraft, None), ()), *bans.get((item.aircraft, job.item), ())):
            if ban.action in (None, job.action) and touches(timeline, ban, job.period, job.last_period):
                periods = min(job.last_period, ban.last) - max(job.period, ban.first) + 1
                text = f"{item.actions[job.action].name} on {day} {in_ban(timeline, ban)}"
                timeline.findings.add(ban.kind, text, item, day, periods, "periods", ban.reference)
    for booking in bookings_in_horizon(timeline):
        aircraft = booking.aircraft
        day = timeline.days[booking.period]
        if booking.period not in timeline.logbooks[aircraft].work_periods:
            text = f"a visit is booked for {day}, when the aircraft is not in the fleet"
            timeline.findings.add("not_in_fleet", text, aircraft, day, 1, "visits", booking.reference)
        for ban in bans.get((aircraft, None), ()):
            if touches(timeline, ban, booking.period, booking.period):
                text = f"the visit booked for {day} {in_ban(timeline, ban)}"
                timeline.findings.add(ban.kind, text, aircraft, day, 1, "visits", ban.reference)


def _check_replan(timeline: Timeline, replan: Replan, planned: set[tuple[int, int, int]]) -> list[int]:
    problem = timeline.problem
    previous = {work[:3] for work in replan.previous if 0 <= work.period < problem.horizon.periods}
    for period, index, action in sorted(previous ^ planned):
        if period < replan.frozen_periods:
            item = problem.items[index]
            day = timeline.days[period]
            change = "was added to" if (period, index, action) in planned else "was taken out of"
            text = f"{item.actions[action].name} on {day} {change} the frozen part of the last schedule"
            timeline.findings.add("frozen", text, item, day)
    return [index for _, index, _ in previous - planned]
