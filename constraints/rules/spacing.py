"""Least distances: between an action and the item's last one, and between the fleet's starts of one action."""

from collections import defaultdict

from maintplan.constraints.problem.items import SLACK, ZERO
from maintplan.constraints.timeline.findings import quantity
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


def check_spacing(timeline: Timeline) -> None:
    """Report each action that comes before its own clock has reached the least spacing."""
    items = timeline.problem.items
    for done in timeline.work:
        if items[done.item].actions[done.action].spacing != ZERO:
            _check_own_clock(timeline, done)


def check_days_between_starts(timeline: Timeline) -> None:
    """Report each action that starts too soon after the same action elsewhere in the fleet."""
    items = timeline.problem.items
    staggered: defaultdict[tuple[str, str], list[PlacedWork]] = defaultdict(list)
    for done in timeline.work:
        item = items[done.item]
        action = item.actions[done.action]
        if action.min_days_between_starts > 0:
            staggered[item.part_name, action.name].append(done)
    for work in staggered.values():
        _check_starts_of_one_action(timeline, work)


def _check_own_clock(timeline: Timeline, done: PlacedWork) -> None:
    item = timeline.problem.items[done.item]
    action = item.actions[done.action]
    clock = timeline.action_clock(done.item, done.action, before=done)
    for unit, least, reading in zip(timeline.problem.counters, action.spacing, clock, strict=True):
        if least > 0 and not reading >= least - SLACK:
            day = timeline.date(done.starts)
            text = (
                f"{action.name} on {day} comes {quantity(reading, unit)} after the last; "
                f"the least spacing is {quantity(least, unit)}"
            )
            timeline.findings.add("spacing", text, item, day, amount=least - reading, unit=unit)
            return


def _check_starts_of_one_action(timeline: Timeline, work: list[PlacedWork]) -> None:
    """Each start closes the days after it, for as long as its own action says."""
    problem = timeline.problem
    open_from = 0.0
    closed_by = None
    for done in work:
        item = problem.items[done.item]
        action = item.actions[done.action]
        if closed_by and (done.starts < open_from - SLACK or closed_by.period == done.period):
            day = timeline.date(done.starts)
            too_soon = open_from - done.starts
            other = problem.aircraft[problem.items[closed_by.item].aircraft].id
            text = (
                f"{action.name} on {day} starts {quantity(too_soon, 'days')} too soon after that of {other} "
                f"on {timeline.date(closed_by.starts)}"
            )
            timeline.findings.add("min_days_between_starts", text, item, day, amount=too_soon, unit="days")
        if done.starts + action.min_days_between_starts > open_from:
            open_from = done.starts + action.min_days_between_starts
            closed_by = done
