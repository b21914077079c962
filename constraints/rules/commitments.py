"""What the planner has settled takes place: pins, booked visits and the frozen part of the last schedule."""

from maintplan.constraints.timeline.findings import work_name
from maintplan.constraints.timeline.layout import Timeline


def check_pins(timeline: Timeline) -> None:
    """Report each pinned action that is not planned in its period."""
    problem = timeline.problem
    for pin in problem.pins:
        if not any(done.period == pin.period and done.action == pin.action for done in timeline.item_work[pin.item]):
            item = problem.items[pin.item]
            day = problem.horizon.first_day(pin.period)
            text = f"{work_name(item, pin.action)} is pinned to {day}, but is not planned then"
            timeline.findings.add("pin", text, item, day, reference=pin.reference)


def check_bookings(timeline: Timeline) -> None:
    """Report each booked visit that is of another kind or length, or for an aircraft that is not in the fleet."""
    problem = timeline.problem
    findings = timeline.findings
    for stay in timeline.stays:
        for booking in stay.bookings:
            day = problem.horizon.first_day(booking.period)
            if booking.visit not in (None, stay.kind):
                text = (
                    f"the visit on {problem.horizon.first_day(stay.first_period)} is {problem.visit_name(stay.kind)}, "
                    f"but {problem.visit_name(booking.visit)} is pinned to {day}"
                )
                findings.add("booking", text, stay.aircraft, day, unit="visits", reference=booking.reference)
            starts = booking.period * problem.horizon.days_per_period
            days = stay.last_day - starts + 1
            if booking.days is not None and booking.days != days:
                text = (
                    f"the visit pinned from {day} to {timeline.date(starts + booking.days - 1)} "
                    f"lasts until {timeline.date(stay.last_day)}"
                )
                off = abs(days - booking.days)
                findings.add("booking", text, stay.aircraft, day, amount=off, unit="days", reference=booking.reference)
            if booking.period not in timeline.logbooks[stay.aircraft].work_periods:
                text = f"a visit is pinned to {day}, when the aircraft is not in the fleet"
                findings.add("not_in_fleet", text, stay.aircraft, day, unit="visits", reference=booking.reference)


def check_frozen_periods(timeline: Timeline) -> None:
    """Report each difference from the last schedule in its frozen periods."""
    problem = timeline.problem
    if problem.replan is None:
        return
    frozen = range(min(problem.replan.frozen_periods, problem.horizon.periods))
    if not frozen:
        return
    previous = {work[:3] for work in problem.replan.previous if work.period in frozen}
    planned = {work[:3] for work in timeline.rows.plan[: timeline.rows.period.searchsorted(frozen.stop)]}
    for period, index, action in sorted(previous ^ planned):
        item = problem.items[index]
        day = problem.horizon.first_day(period)
        change = "was added to" if (period, index, action) in planned else "was taken out of"
        text = f"{work_name(item, action)} on {day} {change} the frozen part of the last schedule"
        timeline.findings.add("frozen", text, item, day)
