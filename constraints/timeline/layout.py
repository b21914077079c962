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
from maintplan.constraints.problem.plan import Plan, Work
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
    ends: int  # the last day of the action itself


@dataclass(frozen=True, eq=False)
class Timeline:
    """A plan's work and visits in time, and the findings of the rules that have been checked so far."""

    problem: Problem
    logbooks: list[Logbook]  # by aircraft
    work: list[PlacedWork]  # by period, then item
    item_work: list[list[PlacedWork]]
    item_resets: list[list[PlacedWork]]  # an item's own work, and that of the tasks that satisfy it: one in a period
    terminated: dict[int, PlacedWork]  # by task, the first work that ends it for good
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
        period = before.period if before else self.problem.horizon.periods
        restarts = [done.restarts for done in self.item_resets[index] if done.action >= action and done.period < period]
        totals = self.logbooks[item.aircraft].totals
        if not restarts:
            return Usage._make(since + own[stop] for since, own in zip(item.actions[action].since, totals, strict=True))
        start = min(stop, max(restarts))
        return Usage._make(own[stop] - own[start] for own in totals)

    def settled_plan(self) -> Plan:
        """The plan with the kind of visit and the days of all its work stated."""
        return tuple(
            Work(*done.work[:3], self.visits[done.visit].kind, done.signed_off - done.starts + 1) for done in self.work
        )

    def with_more_flying(self, share: float) -> "Timeline":
        """The same plan with all counters but days higher by a share, and no findings yet."""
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
        booked = max((booking.days or 1 for booking in stay.bookings if booking.period == stay.first_period), default=1)
        for number, action in zip(stay.members, stay.actions, strict=True):
            work = rows[number]
            period, item, action_number = work[:3]
            last_day = last_days[number]
            signed_off = last_day
            starts = period * length
            if work in real_days:
                pass
            elif fixed_length:
                signed_off = max(last_day, stay.last_day)
            elif action.duration:
                signed_off = last_day = max(last_day, starts + (work.days or 1) - 1)
            else:
                days = work.days or (booked if period == stay.first_period else 1)
                signed_off = max(last_day, starts + days - 1)
            restarts = max(signed_off, last_day + 1) if action.duration else signed_off
            last_period = last_day // length
            placed.append(
                PlacedWork(
                    number,
                    period,
                    item,
                    action_number,
                    last_period,
                    starts,
                    signed_off,
                    restarts,
                    visit,
                    work,
                    last_day,
                )
            )
    placed.sort()
    item_work: list[list[PlacedWork]] = [[] for _ in problem.items]
    for done in placed:
        item_work[done.item].append(done)
    item_resets, terminated = _with_credits(problem, item_work)
    return Timeline(
        problem=problem,
        logbooks=[Logbook(aircraft, horizon) for aircraft in problem.aircraft],
        work=placed,
        item_work=item_work,
        item_resets=item_resets,
        terminated=terminated,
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


def _with_credits(
    problem: Problem, item_work: list[list[PlacedWork]]
) -> tuple[list[list[PlacedWork]], dict[int, PlacedWork]]:
    """`Timeline.item_resets` and `Timeline.terminated`."""
    by_period: dict[int, dict[int, PlacedWork]] = {}
    ends: dict[int, int] = {}
    for giver, taker, ending in problem.credits:
        if taker not in by_period:
            by_period[taker] = {done.period: done for done in item_work[taker]}
        for done in item_work[giver]:
            by_period[taker].setdefault(done.period, done)
            if ending:
                ends[taker] = min(done.period, ends.get(taker, done.period))
    resets = list(item_work) if by_period else item_work
    for taker, found in by_period.items():
        resets[taker] = sorted(found.values())
    return resets, {taker: by_period[taker][period] for taker, period in ends.items()}


def _visit(problem: Problem, stay: Stay) -> Visit:
    horizon = problem.horizon
    kind = problem.visits[stay.kind]
    aircraft = problem.aircraft[stay.aircraft]
    first_day = stay.first_period * horizon.days_per_period
    days = stay.last_day - first_day + 1
    routine, access = stay.labour(problem)
    factor = kind.findings_factor(aircraft, horizon.first_day(stay.first_period))
    hour_price = aircraft.downtime_cost_per_hour
    if aircraft.has_seasonal_price:
        hour_price = float(aircraft.downtime_costs(horizon, stay.last_day + 1)[first_day:].mean())
    return Visit(
        aircraft=stay.aircraft,
        kind=stay.kind,
        first_period=stay.first_period,
        last_period=stay.last_day // horizon.days_per_period,
        last_day=horizon.date_of(stay.last_day),
        labour={skill: factor * man_hours for skill, man_hours in routine.items()},
        access=access,
        station=kind.station,
        days=days,
        least_days=stay.least_days,
        findings_factor=factor,
        ground_hours=kind.total_ground_hours(days),
        downtime=kind.total_ground_hours(days) * hour_price,
        work_cost=sum(action.cost for action in stay.actions),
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
