"""The fleet's status on a later day, from the work done until then."""

import math
from dataclasses import dataclass, replace

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import UNLIMITED, ZERO, Action, Item, Limit, Usage
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.rules.limits import fly_limit
from maintplan.constraints.timeline.assessment import Finding, PlannedAction
from maintplan.constraints.timeline.layout import Timeline, lay_out


@dataclass(frozen=True)
class LimitStatus:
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
    items: tuple[ItemStatus, ...]
    spares_taken: tuple[float, ...]
    resources_used: tuple[float, ...]
    spent: float  # what counts against the budget
    under_way: tuple[PlannedAction, ...]  # long actions that have not ended; they count as done
    violations: tuple[Finding, ...]  # rules broken on the way


def roll_forward(problem: Problem, done: Plan, period: int) -> Rolled:
    """The status on the first day of a period, before its work. That may be the day after the horizon."""
    if not 0 <= period <= problem.horizon.periods:
        raise ValueError(f"period {period} is outside the horizon")
    past = _until(problem, period)
    done = tuple(work for work in done if work.period < period)
    assessment = check(past, done)
    timeline = lay_out(past, done)
    spent = sum(problem.items[job.item].actions[job.action].cost for job in timeline.jobs)
    return Rolled(
        items=tuple(_item_status(timeline, index) for index in range(len(problem.items))),
        spares_taken=tuple(assessment.spares_demand.sum(axis=1).tolist()),
        resources_used=tuple(assessment.load.sum(axis=1).tolist()),
        spent=spent + sum(problem.visits[visit.kind].cost for visit in assessment.visits),
        under_way=tuple(task for task in assessment.actions if task.last_period >= period),
        violations=assessment.violations,
    )


def rolled_item(item: Item, status: ItemStatus) -> Item:
    """The item as a problem that starts on the later day holds it."""
    actions = tuple(map(_rolled_action, item.actions, status.clocks, status.times_done))
    limits = tuple(
        replace(limit, since=now.clock, first=limit.repeat, due_date=None)
        if now.reset
        else replace(limit, since=now.clock)
        for limit, now in zip(item.limits, status.limits, strict=True)
        if not now.ended and not (now.reset and limit.repeat == UNLIMITED)
    )
    failure = item.failure
    if failure and failure.last_action is not None and status.last_action is not None:
        failure = replace(failure, last_action=status.last_action)
    return replace(item, actions=actions, limits=limits, failure=failure)


def _rolled_action(action: Action, clock: Usage, times_done: int) -> Action:
    duration = action.duration
    if duration is not None:
        duration = replace(duration, lengths=duration.lengths[times_done:] or duration.lengths[-1:])
    return replace(action, since=clock, duration=duration)


def _until(problem: Problem, periods: int) -> Problem:
    return replace(
        problem,
        horizon=replace(problem.horizon, periods=periods),
        aircraft=tuple(replace(aircraft, usage=aircraft.usage[:, :periods]) for aircraft in problem.aircraft),
        resources=tuple(replace(resource, capacity=resource.capacity[:periods]) for resource in problem.resources),
        spares=tuple(replace(spare, supply=spare.supply[:periods]) for spare in problem.spares),
        objective=replace(problem.objective, end_of_horizon="free"),
        min_available=None if problem.min_available is None else problem.min_available[:periods],
        pins=tuple(pin for pin in problem.pins if pin.period < periods),
    )


def _item_status(timeline: Timeline, index: int) -> ItemStatus:
    item = timeline.problem.items[index]
    done = [job.action for job in timeline.item_jobs[index]]
    actions = range(len(item.actions))
    return ItemStatus(
        clocks=tuple(timeline.action_clock(index, action) for action in actions),
        reset=tuple(action <= max(done, default=-1) for action in actions),
        times_done=tuple(map(done.count, actions)),
        last_action=done[-1] if done else None,
        limits=tuple(_limit_status(timeline, index, limit) for limit in item.limits),
    )


def _limit_status(timeline: Timeline, index: int, limit: Limit) -> LimitStatus:
    run = fly_limit(timeline, index, limit)
    if run.legs[-1].job is not None:
        return LimitStatus(ZERO, ZERO, reset=True, ended=True)
    owed = run.owed
    if limit.kind == "interval" and not run.resets:
        # What was owed on the first day is still owed: it is the limit's lead over its action's own clock.
        own = timeline.problem.items[index].actions[min(limit.reset_by)].since
        leads = (ahead - behind for ahead, behind in zip(limit.since, own, strict=True))
        owed = Usage(*(0.0 if math.isnan(lead) else max(0.0, lead) for lead in leads))
    return LimitStatus(run.legs[-1].clock, owed, reset=bool(run.resets), ended=False)
