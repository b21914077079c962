"""From the `end_date` of a schedule's rows to the length of their work."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from datetime import date, timedelta
from functools import cache

from maintplan.config.context import Context
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.reading import Table


def with_stated_lengths(context: Context, problem: Problem, table: Table, found: dict[int, Work]) -> dict[int, Work]:
    """Give work the length that its row states.

    In a schedule that `plan` wrote, a planner may change a date and leave the old `end_date` beside it. That is no
    overrun, and to take it for one would restart the clocks too late. Where that shows, the end is named and not used.

    Args:
        context: Takes the faults and warnings.
        problem: The problem that the schedule is for.
        table: The schedule.
        found: The work of its rows, in their order.

    Returns:
        The same work. `days` is set wherever a row's length is not the only one that its work would have anyway.
    """
    if not table.has("end_date"):
        return found
    starts = context.days(table, "date")
    ends = context.days(table, "end_date")
    usual = _usual_lengths(problem, found)
    stated = {row: (end - start).days + 1 for row in found if (start := starts[row]) and (end := ends[row])}
    differing = {row: days for row, days in stated.items() if days < 1 or days != usual[row]}
    is_ours = table.has("driver")
    unchanged = [row for row in stated if row not in differing]
    moved = _moved_rows(found, differing, unchanged) if is_ours else set()
    lengths = dict(found)
    told: set[tuple[int, int, int]] = set()
    for row, days in differing.items():
        work = found[row]
        aircraft = problem.items[work.item].aircraft
        if days >= 1 and row not in moved:
            lengths[row] = work._replace(days=days)
        if (aircraft, work.period, days) not in told:
            told.add((aircraft, work.period, days))
            what = f"the work of {problem.aircraft[aircraft].id} on {starts[row]}"
            _tell(context, table, row, what, ends[row], days=days, usual=usual[row], is_stale=row in moved)
    return lengths


def warn_of_relied_on_ends(context: Context, problem: Problem, table: Table, plan: Plan) -> None:
    """Name the late ends without which a legal schedule would break a rule.

    No cell tells an overrun from a date that was moved earlier without its end, and where the length follows the work
    a longer visit is nothing odd. So the schedule is also checked with each visit at its least length.
    """
    if all(work.days is None for work in plan):
        return
    shortest = check(problem, [work._replace(days=None) for work in plan])
    broken = {finding.aircraft: finding for finding in reversed(shortest.violations) if finding.aircraft}
    if not broken or (stated := check(problem, plan)).violations:
        return
    least_ends = {(visit.aircraft, visit.first_period): visit.last_day for visit in shortest.visits}
    late: dict[str, list[str]] = {}
    for visit in stated.visits:
        name = problem.aircraft[visit.aircraft].id
        start = problem.horizon.first_day(visit.first_period)
        least_end = least_ends.get((visit.aircraft, visit.first_period), visit.last_day)
        if name in broken and least_end < visit.last_day:
            late.setdefault(name, []).append(f"from {start} to {visit.last_day} (it could end on {least_end})")
    for name, visits in late.items():
        context.warn(
            f"{table.name}: the schedule is legal only if {name} really stays in {' and '.join(visits)}."
            f" If not: {broken[name].message} Where a date was moved without its end_date, empty that cell."
        )


def _tell(
    context: Context, table: Table, row: int, what: str, end: date | None, *, days: int, usual: int, is_stale: bool
) -> None:
    place = table.place(row, "end_date")
    if is_stale or (days < 1 and table.has("driver")):
        text = f"{what} seems to have been moved without its end_date, {end}, so it has its least length"
        context.warn(f"{place}: {text}. To state an end, sort the rows by date.", alike="end dates are out of date")
    elif days < 1:
        mend = "Check both dates, or leave end_date empty."
        context.fault(place, f"{what} ends on {end}, before it starts", mend, alike="work ends before it starts")
    elif usual and days > usual and end:
        needed = end - timedelta(days=days - usual)
        text = f"{what} is taken to run on until {end}, though it could end on {needed}"
        context.warn(f"{place}: {text}. If only its date was moved, empty this cell.", alike="visits run on")


def _usual_lengths(problem: Problem, found: Mapping[int, Work]) -> dict[int, int]:
    """By row, the days that the work lasts if nothing is stated; 0 where that depends on other rows or on a pin."""
    horizon = problem.horizon

    @cache
    def days(period: int, visit: int | None, own: Duration | None) -> int:
        kind = problem.visits[visit or 0]
        duration = kind.duration or own
        is_open = visit is None and len(problem.visits) > 1
        if is_open or kind.man_hours_per_day < math.inf or (duration and len(duration.lengths) > 1):
            return 0
        return horizon.last_day_of_work(period, duration) - period * horizon.days_per_period + 1 if duration else 1

    items = problem.items
    components = {index for index, item in enumerate(items) if not item.is_task}  # a task has no duration
    lengths = {
        row: days(period, visit, items[item].actions[action].duration if item in components else None)
        for row, (period, item, action, visit, _) in found.items()
    }
    # Work with no length of its own takes that of its pin, which would hide a row that ends sooner.
    if pinned := {(booking.aircraft, booking.period) for booking in problem.bookings if booking.days is not None}:
        lengths |= {row: 0 for row, work in found.items() if (items[work.item].aircraft, work.period) in pinned}
    return lengths


def _moved_rows(found: Mapping[int, Work], differing: Mapping[int, int], unchanged: list[int]) -> set[int]:
    """`plan` writes its rows by date, so a row that is out of that order has had its date changed."""
    periods = [found[row].period for row in unchanged]
    if periods != sorted(periods):  # the planner has sorted the rows anew, and their order says nothing
        return set()
    moved = set()
    for row in differing:
        below = bisect_left(unchanged, row)
        period = found[row].period
        if (below > 0 and period < periods[below - 1]) or (below < len(periods) and period > periods[below]):
            moved.add(row)
    return moved
