"""Why each action is in the plan, when it was due, and how much of its interval it used."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem.items import DAYS, SLACK
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.rules.limits import limit_name
from maintplan.constraints.timeline.assessment import Due, Explanation, PlannedAction
from maintplan.constraints.timeline.findings import with_reference
from maintplan.constraints.timeline.floor_spans import FloorSpans
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun, due_day
from maintplan.constraints.timeline.logbook import NEVER, date_of

ECONOMICS = "economics"


class _Deadline(NamedTuple):
    """When a rule would run out, but for the work that resets it."""

    item: int
    reset: PlacedWork | None
    first: bool  # whether it is the rule's first in the horizon
    rule: str
    day: float
    used: float | None
    needed: bool  # the rule would break without the work, and no lighter action would do in its place


@collector_paused()
def explain(timeline: Timeline, limits: Sequence[LimitRun], floors: Sequence[FloorSpans]) -> Explanation:
    """The plan's actions with their reasons, and the due list on the first day.

    An action takes its due date and yield from the tightest rule that needs it, or else from the tightest it resets.
    """
    problem = timeline.problem
    to_date = cache(partial(date_of, problem.horizon))
    deadlines = chain(
        chain.from_iterable(_limit_deadlines(timeline, run) for run in limits),
        chain.from_iterable(_floor_deadlines(timeline, group) for group in floors),
    )
    tightest: list[_Deadline | None] = [None] * len(timeline.work)
    due_list = []
    for deadline in deadlines:
        reset = deadline.reset
        if deadline.first:
            planned = to_date(reset.starts) if reset else None
            due_list.append(Due(deadline.item, deadline.rule, to_date(deadline.day), planned))
        if reset:
            best = tightest[reset.number]
            if best is None or (not deadline.needed, deadline.day) < (not best.needed, best.day):
                tightest[reset.number] = deadline

    pins = {(pin.period, pin.item, pin.action): with_reference("pin", pin.reference) for pin in problem.pins}
    frozen_periods = problem.replan.frozen_periods if problem.replan else 0
    actions = []
    for done, best in zip(timeline.work, tightest, strict=True):
        if pins and done.work[:3] in pins:
            driver = pins[done.work[:3]]
        elif best and best.needed:
            driver = best.rule
        else:
            driver = "frozen" if done.period < frozen_periods else ECONOMICS
        action = PlannedAction(
            work=done.work,
            last_period=done.last_period,
            last_day=to_date(done.signed_off) or date.max,
            restarts=done.restarts,
            visit=done.visit,
            driver=driver,
            due=to_date(best.day) if best else None,
            yield_=best.used if best else None,
        )
        actions.append(action)
    return Explanation(tuple(actions), tuple(sorted(due_list, key=lambda line: line.item)))


def _limit_deadlines(timeline: Timeline, run: LimitRun) -> Iterator[_Deadline]:
    problem = timeline.problem
    limit = run.limit
    logbook = timeline.logbooks[problem.items[run.item].aircraft]
    if not logbook.in_fleet:
        return
    rule = with_reference(limit_name(limit), limit.reference)
    own_action = min(limit.reset_by, default=None) if limit.kind == "interval" else None
    for position, span in enumerate(run.spans):
        first = position == 0
        if not first and span.reset is None:
            break
        dated = due_day(timeline, run) if first else None
        used = span.used
        if used is None and dated is None:
            continue
        following = run.resets[position + 1].starts if position + 1 < len(run.resets) else problem.horizon.days
        day = NEVER if dated is None else dated
        needed = day < following
        for unit, totals in enumerate(logbook.totals):
            if span.value[unit] < math.inf:
                left = span.value[unit] - span.opening[unit]
                day = min(day, logbook.day_reached(unit, totals[span.start] + left))
                flying = 1.0 if unit == DAYS else 1 + problem.flying_margin
                if flying * (totals[following] - totals[span.start]) > left + span.tolerance[unit] + SLACK:
                    needed = True
        needed = needed and span.reset is not None and own_action in (None, span.reset.action)
        yield _Deadline(run.item, span.reset, first, rule, day, used, needed)


def _floor_deadlines(timeline: Timeline, group: FloorSpans) -> Iterator[_Deadline]:
    for span, at_floor in zip(group.spans, group.readings_at_floor().tolist(), strict=True):
        logbook = timeline.logbooks[timeline.problem.items[span.item].aircraft]
        totals = logbook.totals[span.unit]
        total_at_floor = totals[span.stop] + at_floor - span.clock
        yield _Deadline(
            item=span.item,
            reset=span.service,
            first=span.first,
            rule=with_reference(floor_name(span.floor), span.floor.reference),
            day=logbook.day_reached(span.unit, total_at_floor),
            used=span.clock / at_floor if at_floor < math.inf else None,
            needed=totals[span.following] > total_at_floor + SLACK,
        )
