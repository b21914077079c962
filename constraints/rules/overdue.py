"""Work that is overdue on an aircraft's first day: it comes at once, or the aircraft waits for it on the ground."""

from maintplan.constraints.problem.items import Item
from maintplan.constraints.timeline.assessment import Wait
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


def is_done_before_flying(timeline: Timeline, item: Item, work: PlacedWork | None) -> bool:
    """Whether overdue work is done before the aircraft flies again. If the aircraft has to wait, that is recorded."""
    if work is None:
        return False
    if work.starts <= timeline.logbooks[item.aircraft].first_day:
        return True
    if timeline.problem.overdue != "wait":
        return False
    grounded_until = timeline.findings.grounded_until
    grounded_until[item.aircraft] = max(work.period, grounded_until.get(item.aircraft, 0))
    return True


def list_waits(timeline: Timeline) -> tuple[Wait, ...]:
    """The aircraft that wait on the ground. The limits and floors must have been checked."""
    waits = []
    for aircraft, period in sorted(timeline.findings.grounded_until.items()):
        first_day = timeline.logbooks[aircraft].first_day
        days = period * timeline.problem.horizon.days_per_period - first_day
        waits.append(Wait(aircraft=aircraft, first_day=timeline.date(first_day), until_period=period, days=days))
    return tuple(waits)
