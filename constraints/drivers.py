"""Why each action is in the plan, when it was due, and how much of its interval it used."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.rules.floors import FloorLegs, floor_name
from maintplan.constraints.rules.limits import LimitRun, due_date_holds, limit_name
from maintplan.constraints.timeline.assessment import Due, PlannedAction
from maintplan.constraints.timeline.findings import with_reference
from maintplan.constraints.timeline.layout import PlacedWork, Timeline, next_start
from maintplan.constraints.timeline.logbook import NEVER, date_of

ECONOMICS = "economics"


class _Deadline(NamedTuple):
    """When a rule would run out, but for the job that resets it."""

    item: int
    job: PlacedWork | None
    first: bool  # whether it is the rule's first in the horizon
    rule: str
    day: float
    used: float | None
    calls: bool  # the rule would break without the job, and no lighter action would do in its place


def explain(
    timeline: Timeline, runs: Sequence[Sequence[LimitRun]], floors: Sequence[FloorLegs], visit_of_job: Sequence[int]
) -> tuple[tuple[PlannedAction, ...], tuple[Due, ...]]:
    """The plan's tasks, and the due list on the first day.

    A task takes its due date and yield from the tightest rule that calls for it, or else from the tightest it resets.
    """
    problem = timeline.problem
    horizon = timeline.problem.horizon
    tightest: list[_Deadline | None] = [None] * len(timeline.jobs)
    due = []
    for deadline in _deadlines(timeline, runs, floors):
        index, job, first, rule, day, _, calls = deadline
        if first:
            due.append(Due(index, rule, date_of(horizon, day), timeline.days[job.period] if job else None))
        if job and ((best := tightest[job.number]) is None or (not calls, day) < (not best.calls, best.day)):
            tightest[job.number] = deadline
    settled = {(pin.period, pin.item, pin.action): with_reference("pin", pin.reference) for pin in problem.pins}
    tasks = []
    for job, best, visit in zip(timeline.jobs, tightest, visit_of_job, strict=True):
        driver = settled.get(job.work[:3]) or (best.rule if best and best.calls else ECONOMICS)
        if driver == ECONOMICS and problem.replan and job.period < problem.replan.frozen_periods:
            driver = "frozen"
        due_date, used = (date_of(horizon, best.day), best.used) if best else (None, None)
        tasks.append(
            PlannedAction(
                work=job.work,
                last_period=job.last_period,
                last_day=job.last_day,
                visit=visit,
                driver=driver,
                due=due_date,
                yield_=used,
            )
        )
    return tuple(tasks), tuple(sorted(due, key=lambda line: line.item))


def _deadlines(
    timeline: Timeline, runs: Sequence[Sequence[LimitRun]], floors: Sequence[FloorLegs]
) -> Iterator[_Deadline]:
    for index, item_runs in enumerate(runs):
        if timeline.logbooks[timeline.problem.items[index].aircraft].in_fleet:
            for run in item_runs:
                yield from _limit_deadlines(timeline, index, run)
    for group in floors:
        yield from _floor_deadlines(timeline, group)


def _limit_deadlines(timeline: Timeline, index: int, run: LimitRun) -> Iterator[_Deadline]:
    item = timeline.problem.items[index]
    limit = run.limit
    logbook = timeline.logbooks[item.aircraft]
    rule = with_reference(limit_name(limit), limit.reference)
    own_action = min(limit.reset_by, default=None) if limit.kind == "interval" else None
    for position, (job, stop, value, clock, used) in enumerate(run.legs):
        first = position == 0
        dated = limit.due_date if first and limit.due_date and due_date_holds(timeline, item, limit.due_date) else None
        if not (job or first) or (used is None and dated is None):
            continue
        following = next_start(timeline, run.resets, position)
        day = NEVER
        calls = False
        if dated:
            day = (dated - timeline.days[0]).days
            calls = dated < timeline.days[following]
        for unit, totals in enumerate(logbook.totals):
            if value[unit] < math.inf:
                total = totals[stop] + value[unit] - clock[unit]
                day = min(day, logbook.day_reached(unit, total))
                calls = calls or totals[following] > total + limit.tolerance[unit] + SLACK
        calls = calls and job is not None and own_action in (None, job.action)
        yield _Deadline(item=index, job=job, first=first, rule=rule, day=day, used=used, calls=calls)


def _floor_deadlines(timeline: Timeline, group: FloorLegs) -> Iterator[_Deadline]:
    for leg, reach in zip(group.legs, group.reaches().tolist(), strict=True):
        logbook = timeline.logbooks[timeline.problem.items[leg.item].aircraft]
        totals = logbook.totals[leg.unit]
        total = totals[leg.stop] + reach - leg.clock
        rule = with_reference(floor_name(leg.floor), leg.floor.reference)
        used = leg.clock / reach if reach < math.inf else None
        day = logbook.day_reached(leg.unit, total)
        yield _Deadline(
            item=leg.item,
            job=leg.job,
            first=leg.first,
            rule=rule,
            day=day,
            used=used,
            calls=totals[leg.following] > total + SLACK,
        )
