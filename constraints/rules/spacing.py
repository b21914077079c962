"""Least distances: between an action and the item's last one, and between the fleet's starts of one action."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.findings import Findings, quantity
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


class StaggeredStart(NamedTuple):
    """The start of an action that states `min_days_between_starts`."""

    day: int
    item: int
    action: int


def check_spacing(timeline: Timeline) -> None:
    """Report each action that comes before its own clock has reached the least spacing."""
    for done in timeline.rows.where(timeline.columns.actions.is_spaced[timeline.rows.definition]):
        _check_own_clock(timeline, done)


def staggered_starts(timeline: Timeline) -> list[StaggeredStart]:
    """The plan's starts that the rest of the fleet must keep away from."""
    work = timeline.rows.where(timeline.columns.actions.is_staggered[timeline.rows.definition])
    return [StaggeredStart(done.starts, done.item, done.action) for done in work]


def check_days_between_starts(problem: Problem, starts: Iterable[StaggeredStart], findings: Findings) -> None:
    """Report each action that starts too soon after the same action elsewhere in the fleet."""
    by_name: defaultdict[tuple[str, str], list[StaggeredStart]] = defaultdict(list)
    for start in sorted(starts):
        item = problem.items[start.item]
        by_name[item.part_name, item.actions[start.action].name].append(start)
    for alike in by_name.values():
        _check_starts_of_one_action(problem, alike, findings)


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


def _check_starts_of_one_action(problem: Problem, starts: list[StaggeredStart], findings: Findings) -> None:
    """Each start closes the days after it, for as long as its own action says."""
    open_from = 0.0
    closed_by = None
    for start in starts:
        item = problem.items[start.item]
        action = item.actions[start.action]
        if closed_by and (start.day < open_from - SLACK or closed_by.day == start.day):
            day = problem.horizon.date_of(start.day)
            too_soon = open_from - start.day
            other = problem.aircraft[problem.items[closed_by.item].aircraft].id
            text = (
                f"{action.name} on {day} starts {quantity(too_soon, 'days')} too soon after that of {other} "
                f"on {problem.horizon.date_of(closed_by.day)}"
            )
            findings.add("min_days_between_starts", text, item, day, amount=too_soon, unit="days")
        if start.day + action.min_days_between_starts > open_from:
            open_from = start.day + action.min_days_between_starts
            closed_by = start
