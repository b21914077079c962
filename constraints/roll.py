"""The fleet's status on a later day, from the work done until then."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from maintplan.constraints.checker import check
from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import ZERO, Action, Item, Limit, Usage
from maintplan.constraints.problem.parts import first_periods
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.rules.fleet_caps import spending
from maintplan.constraints.timeline.assessment import Finding, PlannedAction, Visit
from maintplan.constraints.timeline.layout import PlacedWork, Timeline, lay_out
from maintplan.constraints.timeline.limit_spans import follow_limit


@dataclass(frozen=True)
class LimitStatus:
    """One limit on the later day."""

    clock: Usage  # with the overrun owed
    owed: Usage
    reset: bool  # if so, its first threshold and its due date are behind it
    ended: bool  # by a terminating action


@dataclass(frozen=True)
class ItemStatus:
    """A clock that was not known, and has not been reset, is NaN."""

    clocks: tuple[Usage, ...]  # by action
    reset: tuple[bool, ...]  # by action: whether it, or a heavier one, was done
    times_done: tuple[int, ...]
    last_action: int | None
    limits: tuple[LimitStatus, ...]


@dataclass(frozen=True)
class Rolled:
    """The fleet on the later day, and what it used up on the way."""

    items: tuple[ItemStatus, ...]
    spares_taken: tuple[float, ...]
    resources_used: tuple[float, ...]
    spent: float  # what counts against the budget
    under_way: tuple[
        PlannedAction, ...
    ]  # long actions, and work in long visits, that have not ended; they count as done
    visits: tuple[Visit, ...]  # which `PlannedAction.visit` counts in
    violations: tuple[Finding, ...]  # rules broken on the way


@collector_paused()
def roll_forward(problem: Problem, done: Plan, period: int, real_ends: Mapping[Work, date] | None = None) -> Rolled:
    """Work out the status on the first day of a period, before its work.

    Args:
        problem: The problem as it stood on its first day.
        done: The work that was done. Work from `period` on is passed over.
        period: May be the one after the horizon.
        real_ends: The day on which an action really ended, where that is known, in place of its planned length.

    Returns:
        Each item's clocks, and what was used up on the way.

    Raises:
        ValueError: The period is outside the horizon.
    """
    if not 0 <= period <= problem.horizon.periods:
        raise ValueError(f"period {period} is outside the horizon")
    past = first_periods(problem, period)
    past = replace(past, objective=replace(past.objective, end_of_horizon="free"), flying_margin=0.0)
    done = tuple(work for work in done if work.period < period)
    assessment = check(past, done, real_ends=real_ends)
    timeline = lay_out(past, done, real_ends)
    under_way = [placed.number for placed in timeline.work if placed.signed_off >= past.horizon.days]
    return Rolled(
        items=tuple(_item_status(timeline, index) for index in range(len(problem.items))),
        spares_taken=tuple(assessment.spares_demand.sum(axis=1).tolist()),
        resources_used=tuple(assessment.load.sum(axis=1).tolist()),
        spent=float(spending(timeline).sum()),
        under_way=tuple(assessment.actions[number] for number in under_way),
        visits=assessment.visits,
        violations=assessment.violations,
    )


def rolled_item(item: Item, status: ItemStatus) -> Item:
    """The item as a problem that starts on the later day holds it."""
    actions = tuple(map(_rolled_action, item.actions, status.clocks, status.times_done))
    limits = []
    for limit, now in zip(item.limits, status.limits, strict=True):
        if not now.reset:
            limits.append(replace(limit, since=now.clock))
        elif limit.repeats and not now.ended:
            limits.append(
                replace(limit, since=now.clock, first=limit.repeat, first_months=limit.repeat_months, due_date=None)
            )
    failure = item.failure
    if failure and failure.last_action is not None and status.last_action is not None:
        failure = replace(failure, last_action=status.last_action)
    return replace(item, actions=actions, limits=tuple(limits), failure=failure)


def _rolled_action(action: Action, clock: Usage, times_done: int) -> Action:
    duration = action.duration
    if duration is not None:
        duration = replace(duration, lengths=duration.lengths[times_done:] or duration.lengths[-1:])
    return replace(action, since=clock, duration=duration)


def _item_status(timeline: Timeline, index: int) -> ItemStatus:
    item = timeline.problem.items[index]
    work = timeline.item_work[index]
    done = [placed.action for placed in work]
    actions = range(len(item.actions))
    clocks = []
    for action in actions:
        clock = timeline.action_clock(index, action)
        interval = next((each for each in item.limits if each.name == item.actions[action].name), None)
        resets = [placed for placed in work if placed.action >= action]
        clocks.append(_from_sign_off(timeline, interval, resets, clock) if interval else clock)
    return ItemStatus(
        clocks=tuple(clocks),
        reset=tuple(action <= max(done, default=-1) for action in actions),
        times_done=tuple(map(done.count, actions)),
        last_action=done[-1] if done else None,
        limits=tuple(_limit_status(timeline, index, limit) for limit in item.limits),
    )


def _limit_status(timeline: Timeline, index: int, limit: Limit) -> LimitStatus:
    run = follow_limit(timeline, index, limit)
    span = run.spans[-1]
    if span.reset is not None:
        return LimitStatus(ZERO, ZERO, reset=True, ended=True)
    owed = span.opening if run.resets else ZERO
    if limit.kind == "interval" and not run.resets:
        # What was owed on the first day is still owed: it is the limit's lead over its action's own clock.
        own = timeline.problem.items[index].actions[min(limit.reset_by)].since
        leads = (ahead - behind for ahead, behind in zip(limit.since, own, strict=True))
        owed = Usage(*(0.0 if math.isnan(lead) else max(0.0, lead) for lead in leads))
    clock = _from_sign_off(timeline, limit, run.resets, span.clock)
    return LimitStatus(clock, owed, reset=bool(run.resets), ended=False)


def _from_sign_off(timeline: Timeline, limit: Limit, resets: list[PlacedWork], clock: Usage) -> Usage:
    """Months count from the day of sign-off, which a status can only state by its days since.

    The clock of a long action restarts a day later than that, so the day is added to it.
    """
    if limit.repeat_months is None or not resets or resets[-1].restarts > timeline.problem.horizon.days:
        return clock
    return clock._replace(days=clock.days + resets[-1].restarts - resets[-1].signed_off)
