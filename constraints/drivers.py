"""Why each action is in the plan, when it was due, and how much of its interval it used."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.costs.wear import predicted_wear, wear_of
from maintplan.constraints.problem.items import DAYS, SLACK, UNLIMITED, Usage
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.rules.returns import RETURN, return_day, shortfall
from maintplan.constraints.timeline.assessment import Due, Explanation, PlannedAction
from maintplan.constraints.timeline.exposure import first_renewal
from maintplan.constraints.timeline.findings import limit_name, with_reference
from maintplan.constraints.timeline.floor_spans import FloorSpans
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun, LimitSpan, due_day, follow_limit
from maintplan.constraints.timeline.logbook import NEVER, Logbook, date_of

ECONOMICS = "economics"
PREDICTION = "prediction"


class _Deadline(NamedTuple):
    """When a rule would run out, but for the work that resets it."""

    item: int
    reset: PlacedWork | None
    first: bool  # whether it is the rule's first in the horizon
    rule: str
    day: float
    used: float | None
    needed: bool  # the rule would break without the work, and no lighter action would do in its place
    unit: int = DAYS
    due_at: Usage | None = None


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
            due_list.append(
                Due(
                    deadline.item,
                    deadline.rule,
                    to_date(deadline.day),
                    planned,
                    _unit(timeline, deadline),
                    deadline.due_at,
                )
            )
        if reset and (reset.item == deadline.item or deadline.needed):
            best = tightest[reset.number]
            if best is None or (not deadline.needed, deadline.day) < (not best.needed, best.day):
                tightest[reset.number] = deadline

    pins = {(pin.period, pin.item, pin.action): with_reference("pin", pin.reference) for pin in problem.pins}
    frozen_periods = problem.replan.frozen_periods if problem.replan else 0
    actions = []
    for done, best in zip(timeline.work, tightest, strict=True):
        if pins and done.work[:3] in pins:
            driver = pins[done.work[:3]]
        elif done.period >= frozen_periods and _follows_prediction(timeline, done, best):
            driver = PREDICTION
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
            unit=_unit(timeline, best),
            due_at=best.due_at if best else None,
        )
        actions.append(action)
    return Explanation(tuple(actions), tuple(sorted(due_list, key=lambda line: line.item)))


def _unit(timeline: Timeline, deadline: _Deadline | None) -> str:
    return timeline.problem.counters[deadline.unit] if deadline and deadline.day < NEVER else ""


def _follows_prediction(timeline: Timeline, done: PlacedWork, deadline: _Deadline | None) -> bool:
    """Whether work renews a predicted part when no rule needs that, or well before one does.

    Well before means that the failures which the prediction adds until then outweigh the life that is given up.
    """
    problem = timeline.problem
    item = problem.items[done.item]
    failure = item.failure
    if failure is None or failure.prediction is None or done is not first_renewal(timeline, done.item):
        return False
    if deadline is None or not deadline.needed:
        return True
    totals = timeline.logbooks[item.aircraft].totals[failure.unit]
    flown = totals[done.starts]
    wait = max(0.0, totals[int(max(0, min(deadline.day, problem.horizon.days)))] - flown)
    added = predicted_wear(problem, item).cost(wait, flown)
    added -= sum(wear_of(problem, item, mode.share).cost(wait, mode.age + flown) for mode in item.modes)
    action = item.actions[done.action]
    price = problem.objective.price(action.cost, action.ground_hours, problem.aircraft[item.aircraft])
    return bool(wait > 0 and added > price * (1 - (deadline.used or 0.0)))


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
        reset = span.reset
        if not first and reset is None:
            break
        dated = due_day(timeline, run) if first else None
        used = span.used
        if used is None and dated is None:
            continue
        following = run.resets[position + 1].starts if position + 1 < len(run.resets) else problem.horizon.days
        day, unit, due_at, needed = _running_out(logbook, span, following, problem.flying_margin)
        if dated is not None:
            needed = needed or dated < following
            day, unit = min((day, unit), (dated, DAYS))
        needed = needed and reset is not None and own_action in (None, reset.action)
        if reset is None or reset.item == run.item:
            yield _Deadline(run.item, reset, first, rule, day, used, needed, unit, due_at)
            continue
        if first:
            yield _Deadline(run.item, reset, first, rule, day, used, False, unit, due_at)
        if needed:
            credited = f"{rule} of {problem.items[run.item].component}"
            yield _Deadline(run.item, reset, False, credited, day, used, needed, unit, due_at)
    if run.resets and (returned := return_day(timeline, run)) is not None:
        without = follow_limit(timeline, run.item, limit, run.resets[:-1])
        if shortfall(timeline, without, returned):
            yield _Deadline(
                run.item, run.resets[-1], False, RETURN, returned - 1, run.spans[len(without.spans) - 1].used, True
            )


def _running_out(logbook: Logbook, span: LimitSpan, following: int, margin: float) -> tuple[float, int, Usage, bool]:
    """A span's due day, the unit that sets it, its `Due.due_at`, and whether it would break by the following day."""
    due_at = [math.inf] * len(span.value)
    days = []
    breaks = []
    for unit, totals in enumerate(logbook.totals):
        if span.value[unit] < math.inf:
            left = span.value[unit] - span.opening[unit]
            due_at[unit] = totals[span.start] + left + (span.extension[unit] if span.extension else 0.0)
            days.append((logbook.day_reached(unit, due_at[unit]), unit))
            flying = 1.0 if unit == DAYS else 1 + margin
            breaks.append(flying * (totals[following] - totals[span.start]) > left + span.tolerance[unit] + SLACK)
    day, unit = (max if span.later else min)(days, default=(NEVER, DAYS))
    return day, unit, Usage._make(due_at), bool(breaks) and (all(breaks) if span.later else any(breaks))


def _floor_deadlines(timeline: Timeline, group: FloorSpans) -> Iterator[_Deadline]:
    for span, at_floor in zip(group.spans, group.readings_at_floor().tolist(), strict=True):
        logbook = timeline.logbooks[timeline.problem.items[span.item].aircraft]
        totals = logbook.totals[span.unit]
        total_at_floor = totals[span.stop] + at_floor - span.clock
        name = floor_name(span.floor) + (f", by {PREDICTION}" if span.predicted else "")
        yield _Deadline(
            item=span.item,
            reset=span.service,
            first=span.first,
            rule=with_reference(name, span.floor.reference),
            day=logbook.day_reached(span.unit, total_at_floor),
            used=span.clock / at_floor if at_floor < math.inf else None,
            needed=totals[span.following] > total_at_floor + SLACK,
            unit=span.unit,
            due_at=UNLIMITED.padded(len(logbook.totals), math.inf).with_amount(span.unit, total_at_floor),
        )
