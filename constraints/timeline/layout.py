"""A plan laid out in time: when each action and visit starts and ends, and when the clocks restart.

Work starts on a period's first day, but clocks are followed day by day, so that a long period hides no flying. Days
are counted from the horizon's start, which is day 0.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Usage
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.timeline.assessment import Visit
from maintplan.constraints.timeline.findings import Findings
from maintplan.constraints.timeline.logbook import Logbook
from maintplan.constraints.timeline.stays import Stay, find_stays

_FARTHEST_DAY = 500_000  # a day further off than this may not be a valid date


class PlacedWork(NamedTuple):
    """One action of the plan, with its days."""

    number: int  # its place in `Timeline.work`
    period: int
    item: int
    action: int
    last_period: int  # of the action itself; may lie past the horizon
    starts: int  # its first day
    signed_off: int  # its last day, or that of its visit if the kind has a duration
    restarts: int  # the day on whose morning the clocks that it resets run again; may lie past the horizon
    visit: int  # its place in `Timeline.visits`
    work: Work


@dataclass(frozen=True, eq=False)
class Timeline:
    """A plan's work and visits in time, and the findings of the rules that have been checked so far."""

    problem: Problem
    logbooks: list[Logbook]  # by aircraft
    work: list[PlacedWork]  # by period, then item
    item_work: list[list[PlacedWork]]
    stays: list[Stay]  # one for each visit
    visits: tuple[Visit, ...]  # by first period, then aircraft
    findings: Findings

    def date(self, day: int) -> date:
        """The date of a day."""
        return self.problem.horizon.start + timedelta(days=day)

    def spans(self, resets: Iterable[PlacedWork]) -> Iterator[tuple[int, int, PlacedWork | None]]:
        """The spans in which a clock runs: from one morning to another, and the work that ends the span."""
        end = self.problem.horizon.days
        start = 0
        for reset in resets:
            yield min(start, reset.starts), reset.starts, reset
            start = max(start, reset.restarts)
        yield min(start, end), end, None

    def action_clock(self, index: int, action: int, before: PlacedWork | None = None) -> Usage:
        """An action's clock when some of the item's work starts, or else at the horizon's end."""
        item = self.problem.items[index]
        stop = before.starts if before else self.problem.horizon.days
        number = before.number if before else len(self.work)
        restarts = [done.restarts for done in self.item_work[index] if done.action >= action and done.number < number]
        hours, cycles, days = self.logbooks[item.aircraft].totals
        if not restarts:
            since = item.actions[action].since
            return Usage(since.hours + hours[stop], since.cycles + cycles[stop], since.days + days[stop])
        start = min(stop, max(restarts))
        return Usage(hours[stop] - hours[start], cycles[stop] - cycles[start], days[stop] - days[start])

    def with_more_flying(self, share: float) -> "Timeline":
        """The same plan with all hours and cycles higher by a share, and no findings yet."""
        problem = self.problem
        logbooks = [Logbook(aircraft, problem.horizon, 1 + share) for aircraft in problem.aircraft]
        return replace(self, logbooks=logbooks, findings=Findings(problem))


def lay_out(problem: Problem, plan: Iterable[Work], real_ends: Mapping[Work, date] | None = None) -> Timeline:
    """Place every action and visit in time.

    Args:
        problem: The problem that the plan is for.
        plan: Any work. An action that cannot be placed is a violation, and is left out.
        real_ends: For work that has been done, the day on which it really ended, in place of its planned length.

    Returns:
        The timeline. No rule has been checked on it yet.
    """
    horizon = problem.horizon
    length = horizon.days_per_period
    findings = Findings(problem)
    rows = sorted((work for work in plan if _can_be_placed(problem, work, findings)), key=lambda work: work[:3])
    real_days = {work: (day - horizon.start).days for work, day in (real_ends or {}).items()}
    last_days = _last_days(problem, rows, real_days)
    stays = find_stays(problem, rows, last_days)

    placed: list[PlacedWork] = []
    for visit, stay in enumerate(stays):
        fixed_length = problem.visits[stay.kind].duration is not None
        if fixed_length and real_days:
            ends = [last_days[number] for number in stay.members if rows[number] in real_days]
            stay.last_day = max(ends, default=stay.last_day)
        for number, action in zip(stay.members, stay.actions, strict=True):
            work = rows[number]
            period, item, action_number = work[:3]
            last_day = last_days[number]
            signed_off = last_day
            if fixed_length and work not in real_days:
                signed_off = max(last_day, stay.last_day)
            restarts = max(signed_off, last_day + 1) if action.duration else signed_off
            starts = period * length
            last_period = last_day // length
            placed.append(
                PlacedWork(number, period, item, action_number, last_period, starts, signed_off, restarts, visit, work)
            )
    placed.sort()
    item_work: list[list[PlacedWork]] = [[] for _ in problem.items]
    for done in placed:
        item_work[done.item].append(done)
    return Timeline(
        problem=problem,
        logbooks=[Logbook(aircraft, horizon) for aircraft in problem.aircraft],
        work=placed,
        item_work=item_work,
        stays=stays,
        visits=tuple(_visit(problem, stay) for stay in stays),
        findings=findings,
    )


def _last_days(problem: Problem, plan: list[Work], real_days: Mapping[Work, int]) -> list[int]:
    """The last day of each action by itself."""
    horizon = problem.horizon
    occurrences: Counter[tuple[int, int]] = Counter()
    last_days = []
    for work in plan:
        duration = problem.items[work.item].actions[work.action].duration
        first_day = work.period * horizon.days_per_period
        last_day = first_day
        if duration is not None:
            last_day = horizon.last_day_of_work(work.period, duration, occurrences[work.item, work.action])
            occurrences[work.item, work.action] += 1
        if work in real_days:
            last_day = max(first_day, real_days[work])
        last_days.append(last_day)
    return last_days


def _visit(problem: Problem, stay: Stay) -> Visit:
    horizon = problem.horizon
    labour, access = stay.labour(problem)
    return Visit(
        aircraft=stay.aircraft,
        kind=stay.kind,
        first_period=stay.first_period,
        last_period=stay.last_day // horizon.days_per_period,
        last_day=horizon.start + timedelta(days=stay.last_day),
        labour=labour,
        access=access,
    )


def _can_be_placed(problem: Problem, work: Work, findings: Findings) -> bool:
    period, index, action, visit, _ = work
    horizon = problem.horizon
    if not (
        0 <= index < len(problem.items)
        and 0 <= action < len(problem.items[index].actions)
        and (visit is None or 0 <= visit < len(problem.visits))
    ):
        findings.add("unknown", f"{work} names an item, action or kind of visit that the problem lacks", None, None)
        return False
    if not 0 <= period < horizon.periods:
        item = problem.items[index]
        day = horizon.first_day(period) if abs(period * horizon.days_per_period) < _FARTHEST_DAY else None
        last_day = horizon.last_day(horizon.periods - 1)
        text = f"{item.actions[action].name} is outside the horizon, {horizon.start} to {last_day}"
        findings.add("horizon", text, item, day)
        return False
    return True
