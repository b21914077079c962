"""When an action may start: while the aircraft is in the fleet, one at a time on an item, and on a working day."""

from maintplan.constraints.timeline.findings import work_name
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


def check_starts(timeline: Timeline) -> None:
    """Report each action that starts when it may not."""
    problem = timeline.problem
    findings = timeline.findings
    for index in _items_in_doubt(timeline):
        item = problem.items[index]
        work_periods = timeline.logbooks[item.aircraft].work_periods
        latest: PlacedWork | None = None  # of the item's work so far, that which ends last
        for done in timeline.item_work[index]:
            if done.period not in work_periods:
                day = timeline.date(done.starts)
                text = f"{work_name(item, done.action)} starts on {day}, when the aircraft is not in the fleet"
                findings.add("not_in_fleet", text, item, day)
            if latest and done.period <= latest.last_period:
                day = timeline.date(done.starts)
                text = (
                    f"{work_name(item, done.action)} starts on {day}, in a period that "
                    f"{work_name(item, latest.action)} from {timeline.date(latest.starts)} takes; "
                    "an item has one action at a time"
                )
                findings.add("overlap", text, item, day, amount=latest.last_period - done.period + 1, unit="periods")
            if not latest or done.last_period > latest.last_period:
                latest = done
            duration = item.actions[done.action].duration
            if duration and duration.working_days:
                day = timeline.date(done.starts)
                if not problem.horizon.is_working_day(day):
                    text = f"{work_name(item, done.action)} starts on {day}, which is not a working day"
                    findings.add("working_day", text, item, day)


def _items_in_doubt(timeline: Timeline) -> list[int]:
    """The items with a long action, two actions in one period, or work outside their aircraft's time in the fleet."""
    rows, logbooks = timeline.rows, timeline.logbooks
    aircraft = timeline.columns.aircraft[rows.item]
    doubt = (rows.period < logbooks.work_from[aircraft]) | (rows.period >= logbooks.work_until[aircraft])
    doubt |= timeline.columns.actions.is_long[rows.definition] | (rows.last_period > rows.period)
    doubt[1:] |= (rows.item[1:] == rows.item[:-1]) & (rows.period[1:] == rows.period[:-1])
    return sorted(set(rows.item[doubt].tolist()))
