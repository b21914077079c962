"""A plan laid out in time: when each action and visit starts and ends, and when the clocks restart.

Work starts on a period's first day, but clocks are followed day by day, so that a long period hides no flying. Days
are counted from the horizon's start, which is day 0.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Usage
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.timeline.assessment import Visit
from maintplan.constraints.timeline.columns import Flags, Ints, ItemColumns, item_columns, plan_table, runs_of
from maintplan.constraints.timeline.findings import Findings
from maintplan.constraints.timeline.logbook import Logbooks, logbooks_of
from maintplan.constraints.timeline.rows import PlacedWork, WorkByItem, WorkRows
from maintplan.constraints.timeline.stays import StatedWork, Stay, find_stays

__all__ = ["PlacedWork", "Timeline", "lay_out"]

_FARTHEST_DAY = 500_000  # a day further off than this may not be a valid date


@dataclass(frozen=True, eq=False)
class Timeline:
    """A plan's work and visits in time, and the findings of the rules that have been checked so far."""

    problem: Problem
    columns: ItemColumns
    logbooks: Logbooks
    rows: WorkRows  # by period, then item
    item_work: WorkByItem
    item_resets: WorkByItem  # an item's own work, and that of the tasks that satisfy it: one in a period
    terminated: dict[int, int]  # by task, the period in which other work first ends it for good
    stays: list[Stay]  # one for each visit
    visits: tuple[Visit, ...]  # by first period, then aircraft
    findings: Findings

    @property
    def work(self) -> list[PlacedWork]:
        """All the rows, one by one. That is slow for a large programme."""
        return self.rows.all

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
        rows = self.rows
        kinds = np.array([visit.kind for visit in self.visits], dtype=np.int64)[rows.visit]
        columns = (rows.period, rows.item, rows.action, kinds, rows.signed_off - rows.starts + 1)
        return tuple(map(Work._make, zip(*(column.tolist() for column in columns), strict=True)))

    def with_more_flying(self, share: float) -> "Timeline":
        """The same plan with all counters but days higher by a share, and no findings yet."""
        return replace(self, logbooks=Logbooks(self.problem, 1 + share), findings=Findings(self.problem))


def lay_out(problem: Problem, plan: Iterable[Work], real_ends: Mapping[Work, date] | None = None) -> Timeline:
    """Place every action and visit in time.

    Args:
        problem: The problem that the plan is for.
        plan: Any work. An action that cannot be placed is a violation, and is left out.
        real_ends: For work that has been done, the day on which it really ended, in place of its planned length.

    Returns:
        The timeline. No rule has been checked on it yet.
    """
    findings = Findings(problem)
    works, stated = _sorted_work(problem, plan, findings)
    ends = _planned_ends(problem, stated)
    real = np.zeros(len(works), dtype=np.bool_)
    if real_ends:
        for number, work in enumerate(works):
            if work in real_ends:
                real[number] = True
                ends[number] = (
                    max(real_ends[work], problem.horizon.first_day(work.period)) - problem.horizon.start
                ).days
    stays, visit = find_stays(problem, stated, ends)
    if real_ends:
        really_ended = np.full(len(stays), -1)
        np.maximum.at(really_ended, visit[real], ends[real])
        for stay, day in zip(stays, really_ended.tolist(), strict=True):
            if day >= 0 and problem.visits[stay.kind].duration:
                stay.last_day = day
    rows = WorkRows(works, _days_of_work(problem, stated, stays, visit, ends, real), stated.definition)
    by_item = np.argsort(rows.item, kind="stable")
    item_work = WorkByItem(rows, rows.item[by_item], by_item, len(problem.items))
    item_resets, terminated = _with_credits(problem, rows, item_work)
    return Timeline(
        problem=problem,
        columns=item_columns(problem),
        logbooks=logbooks_of(problem),
        rows=rows,
        item_work=item_work,
        item_resets=item_resets,
        terminated=terminated,
        stays=stays,
        visits=tuple(_visit(problem, stay) for stay in stays),
        findings=findings,
    )


def _sorted_work(problem: Problem, plan: Iterable[Work], findings: Findings) -> tuple[Plan, StatedWork]:
    """The work that can be placed, in order. The rest is reported."""
    items = item_columns(problem)
    works = tuple(plan)
    table = plan_table(works)
    period, item, action, visit, days = table
    known = (item >= 0) & (item < len(problem.items)) & ~((visit < 0) | (visit >= len(problem.visits)))
    known[known] = (action[known] >= 0) & (action[known] < items.action_counts[item[known].astype(np.int64)])
    placed = known & (period >= 0) & (period < problem.horizon.periods)
    for number in np.flatnonzero(~placed).tolist():
        _report_unplaced(problem, works[number], findings, known=bool(known[number]))
    kept = np.flatnonzero(placed)
    period, item, action = table[:3, kept].astype(np.int64)
    definition = items.first_actions[item] + action
    order = np.argsort(period * len(items.actions.all) + definition, kind="stable")
    kept = kept[order]
    stated = StatedWork(period[order], item[order], action[order], definition[order], visit[kept], days[kept])
    return tuple(map(works.__getitem__, kept.tolist())), stated


def _planned_ends(problem: Problem, work: StatedWork) -> Ints:
    """The last day of each action by itself, at its least length."""
    actions = item_columns(problem).actions
    ends = work.period * problem.horizon.days_per_period
    occurrences: Counter[int] = Counter()
    for number in np.flatnonzero(actions.is_long[work.definition]).tolist():
        definition = int(work.definition[number])
        duration = actions.all[definition].duration
        assert duration is not None
        ends[number] = problem.horizon.last_day_of_work(int(work.period[number]), duration, occurrences[definition])
        occurrences[definition] += 1
    return ends


def _days_of_work(problem: Problem, work: StatedWork, stays: list[Stay], visit: Ints, ends: Ints, real: Flags) -> Ints:
    """The table of `WorkRows`. `real` marks the work whose end is known, and so not planned."""
    length = problem.horizon.days_per_period
    by_stay = [
        (
            problem.visits[stay.kind].duration is not None,
            stay.first_period,
            stay.last_day,
            max([1, *(booking.days or 1 for booking in stay.bookings if booking.period == stay.first_period)]),
        )
        for stay in stays
    ]
    fixed, first_period, last_day, booked = np.array(by_stay, dtype=np.int64).reshape(-1, 4).T.take(visit, axis=1)
    is_long = item_columns(problem).actions.is_long[work.definition]
    starts = work.period * length
    unstated = np.where(is_long | (work.period > first_period), 1, booked)
    stated_end = starts + np.where(np.isnan(work.days), unstated, work.days).astype(np.int64) - 1
    signed_off = np.where(real, ends, np.maximum(ends, np.where(fixed, last_day, stated_end)))
    ends = np.where(is_long & (fixed == 0), signed_off, ends)
    restarts = np.where(is_long, np.maximum(signed_off, ends + 1), signed_off)
    return np.array([work.period, work.item, work.action, ends // length, starts, ends, signed_off, restarts, visit])


def _with_credits(problem: Problem, rows: WorkRows, own: WorkByItem) -> tuple[WorkByItem, dict[int, int]]:
    """`Timeline.item_resets` and `Timeline.terminated`."""
    if not problem.credits:
        return own, {}
    giver, taker, ending = np.array(problem.credits, dtype=np.int64).T
    firsts = np.searchsorted(own.items, giver)
    counts = np.searchsorted(own.items, giver, side="right") - firsts
    given = own.numbers[runs_of(firsts, counts)]
    takers = np.repeat(taker, counts)
    terminated: dict[int, int] = {}
    ends = np.repeat(ending, counts) > 0
    for item, period in zip(takers[ends].tolist(), rows.period[given[ends]].tolist(), strict=True):
        terminated[item] = min(period, terminated.get(item, period))
    items, numbers = np.append(own.items, takers), np.append(own.numbers, given)
    _, first = np.unique(items * problem.horizon.periods + rows.period[numbers], return_index=True)  # its own, if any
    kept = np.union1d(first, np.arange(len(own.items)))
    kept = kept[np.lexsort((numbers[kept], items[kept]))]
    return WorkByItem(rows, items[kept], numbers[kept], len(own)), terminated


def _visit(problem: Problem, stay: Stay) -> Visit:
    horizon = problem.horizon
    kind = problem.visits[stay.kind]
    aircraft = problem.aircraft[stay.aircraft]
    first_day = stay.first_period * horizon.days_per_period
    days = stay.last_day - first_day + 1
    routine = stay.labour(problem)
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
        access=frozenset(stay.access),
        station=kind.station,
        days=days,
        least_days=stay.least_days,
        findings_factor=factor,
        ground_hours=kind.total_ground_hours(days),
        downtime=kind.total_ground_hours(days) * hour_price,
        work_cost=stay.work_cost,
    )


def _report_unplaced(problem: Problem, work: Work, findings: Findings, *, known: bool) -> None:
    if not known:
        findings.add("unknown", f"{work} names an item, action or kind of visit that the problem lacks", None, None)
        return
    horizon = problem.horizon
    item = problem.items[work.item]
    day = horizon.first_day(work.period) if abs(work.period * horizon.days_per_period) < _FARTHEST_DAY else None
    last_day = horizon.last_day(horizon.periods - 1)
    text = f"{item.actions[work.action].name} is outside the horizon, {horizon.start} to {last_day}"
    findings.add("horizon", text, item, day)
