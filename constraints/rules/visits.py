"""Groups each aircraft's work into visits, and settles the kind of each."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from maintplan.constraints.problem import Ban, Booking
from maintplan.constraints.timeline.assessment import Visit
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


@dataclass
class _Stay:
    aircraft: int
    first_period: int
    last_period: int
    last_day: date
    jobs: list[PlacedWork] = field(default_factory=list)
    bookings: list[Booking] = field(default_factory=list)


def find_visits(timeline: Timeline) -> tuple[tuple[Visit, ...], list[int]]:
    """The visits, by first period and then aircraft; and for each job, the index of its visit."""
    bans: defaultdict[int, list[Ban]] = defaultdict(list)
    for ban in timeline.problem.bans:
        if ban.item is None and ban.visit is not None:
            bans[ban.aircraft].append(ban)
    visits = []
    visit_of_job = [0] * len(timeline.jobs)
    for number, stay in enumerate(sorted(_stays(timeline), key=lambda stay: (stay.first_period, stay.aircraft))):
        kind = _kind(timeline, stay, bans[stay.aircraft])
        visits.append(Visit(stay.aircraft, kind, stay.first_period, stay.last_period, stay.last_day))
        for job in stay.jobs:
            visit_of_job[job.number] = number
    return tuple(visits), visit_of_job


def bookings_in_horizon(timeline: Timeline) -> list[Booking]:
    return [booking for booking in timeline.problem.bookings if 0 <= booking.period < timeline.problem.horizon.periods]


def touches(timeline: Timeline, ban: Ban, first: int, last: int) -> bool:
    """Whether these periods meet the ban's within the horizon, past which nothing is limited."""
    return max(first, ban.first) <= min(last, ban.last, timeline.problem.horizon.periods - 1)


def _stays(timeline: Timeline) -> list[_Stay]:
    stays: list[_Stay] = []
    latest: dict[int, _Stay] = {}
    members: list[PlacedWork | Booking] = [*timeline.jobs, *bookings_in_horizon(timeline)]
    for member in sorted(members, key=lambda member: member.period):
        period = member.period
        aircraft = member.aircraft if isinstance(member, Booking) else timeline.problem.items[member.item].aircraft
        stay = latest.get(aircraft)
        if stay is None or period > stay.last_period:
            stay = latest[aircraft] = _Stay(aircraft, period, period, timeline.days[period])
            stays.append(stay)
        if isinstance(member, Booking):
            stay.bookings.append(member)
        else:
            stay.jobs.append(member)
            if member.last_day > stay.last_day:
                stay.last_period = member.last_period
                stay.last_day = member.last_day
    return stays


def _kind(timeline: Timeline, stay: _Stay, bans: list[Ban]) -> int:
    """The stated kind, or else the first that fits. Where none fits, the one with the fewest faults is reported."""
    problem = timeline.problem
    day = timeline.days[stay.first_period]
    stated = sorted({job.work.visit for job in stay.jobs if job.work.visit is not None})
    if len(stated) > 1:
        names = " and ".join(problem.visits[kind].name for kind in stated)
        text = f"the work of the visit on {day} is stated as {names}, but a visit is of one kind"
        timeline.findings.add("visit_kind", text, stay.aircraft, day, len(stated) - 1, "kinds")
    allowed = [(job, problem.items[job.item].actions[job.action].visits) for job in stay.jobs]
    particular = [(job, kinds) for job, kinds in allowed if kinds is not None]
    bans = [ban for ban in bans if touches(timeline, ban, stay.first_period, stay.last_period)]

    def faults(kind: int) -> list[PlacedWork | Booking | Ban]:
        return [
            *(job for job, kinds in particular if kind not in kinds),
            *(booking for booking in stay.bookings if booking.visit not in (None, kind)),
            *(ban for ban in bans if ban.visit == kind),
        ]

    kind = min(stated or range(len(problem.visits)), key=lambda kind: len(faults(kind)))
    for fault in faults(kind):
        _report(timeline, stay, problem.visits[kind].name, fault)
    return kind


def _report(timeline: Timeline, stay: _Stay, kind: str, fault: PlacedWork | Booking | Ban) -> None:
    problem = timeline.problem
    day = timeline.days[stay.first_period]
    if isinstance(fault, Booking):
        text = f"the visit on {day} is {kind}, but {problem.visits[fault.visit or 0].name} is booked for "
        text += str(timeline.days[fault.period])
        timeline.findings.add("booking", text, stay.aircraft, timeline.days[fault.period], 1, "visits", fault.reference)
    elif isinstance(fault, Ban):
        text = f"the {kind} visit on {day} {in_ban(timeline, fault)}"
        timeline.findings.add(fault.kind, text, stay.aircraft, day, 1, "visits", fault.reference)
    else:
        item = problem.items[fault.item]
        action = item.actions[fault.action]
        needed = " or ".join(problem.visits[kind].name for kind in sorted(action.visits or ()))
        text = f"{action.name} needs a {needed} visit, but the visit on {day} is {kind}"
        timeline.findings.add("visit_kind", text, item, timeline.days[fault.period])


def in_ban(timeline: Timeline, ban: Ban) -> str:
    horizon = timeline.problem.horizon
    dates = f"from {timeline.days[max(0, ban.first)]} to {horizon.last_day(min(ban.last, horizon.periods - 1))}"
    return f"touches the blackout {dates}" if ban.kind == "blackout" else f"is forbidden {dates}"
