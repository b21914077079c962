"""Lease returns: on the day that an aircraft retires, a limit still has the stated life left."""

import math
from typing import NamedTuple

from maintplan.constraints.problem.calendar import add_months
from maintplan.constraints.problem.items import DAYS, SLACK, Handback
from maintplan.constraints.timeline.findings import figure, limit_name, quantity
from maintplan.constraints.timeline.layout import Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun, LimitSpan

RETURN = "lease return"


class Shortfall(NamedTuple):
    """What a limit has left on the day of a return, where that is less than is asked."""

    unit: int
    left: float
    asked: float


def return_day(timeline: Timeline, run: LimitRun) -> int | None:
    """The day on which a limit's return binds; None if it has none within the horizon."""
    logbook = timeline.logbooks[timeline.problem.items[run.item].aircraft]
    if run.limit.handback is None or not logbook.in_fleet or logbook.retires > timeline.problem.horizon.days:
        return None
    return int(logbook.retires)


def shortfall(timeline: Timeline, run: LimitRun, span: LimitSpan, day: int) -> Shortfall | None:
    """The first unit in which too little would be left, if this span ran on until the day of the return."""
    handback = run.limit.handback
    assert handback is not None
    logbook = timeline.logbooks[timeline.problem.items[run.item].aircraft]
    for unit, totals in enumerate(logbook.totals):
        asked = _days_asked(timeline, handback, day) if unit == DAYS else handback.remaining[unit]
        left = math.inf
        if span.value[unit] < math.inf:
            left = span.value[unit] - span.opening[unit] - (totals[day] - totals[min(span.start, day)])
        if unit == DAYS and span is run.spans[0] and run.limit.due_date is not None:
            left = min(left, (run.limit.due_date - timeline.date(day)).days)
        if asked > 0 and left < asked - SLACK:
            return Shortfall(unit, left, asked)
    return None


def check_return(timeline: Timeline, run: LimitRun) -> None:
    """Report a limit that has too little left at its return, or whose work is not over by then."""
    day = return_day(timeline, run)
    if day is None:
        return
    item = timeline.problem.items[run.item]
    when = timeline.date(day)
    reference = run.limit.reference
    if late := [done for done in run.resets if done.signed_off >= day]:
        text = (
            f"the work from {timeline.date(late[0].starts)} runs until {timeline.date(late[0].signed_off)}, "
            f"but must end before the {RETURN} on {when}"
        )
        days = late[0].signed_off - day + 1
        timeline.findings.add("return", text, item, when, amount=days, unit="days", reference=reference)
    elif run.spans[-1].reset is None and (short := shortfall(timeline, run, run.spans[-1], day)):
        unit = timeline.problem.counters[short.unit]
        text = (
            f"the {limit_name(run.limit)} has {quantity(max(short.left, 0.0), unit)} left at the {RETURN} on {when}, "
            f"which asks for {figure(short.asked)}"
        )
        timeline.findings.add(
            "return", text, item, when, amount=short.asked - short.left, unit=unit, reference=reference
        )


def _days_asked(timeline: Timeline, handback: Handback, day: int) -> float:
    when = timeline.date(day)
    return max(handback.remaining[DAYS], (add_months(when, handback.months or 0) - when).days)
