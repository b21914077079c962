"""The fleet's status on a later day, from the work done until then."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from maintplan.constraints.checker import check
from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import ZERO, Action, Item, Limit, Usage
from maintplan.constraints.problem.parts import first_periods
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.rules.resources import counted_load
from maintplan.constraints.timeline.assessment import Finding, PlannedAction, Visit
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun
from maintplan.constraints.timeline.logbook import Logbook, logbooks_of
from maintplan.models.curves import Curve, Floats, Quantiles


@dataclass(frozen=True)
class LimitStatus:
    """One limit on the later day."""

    clock: Usage  # with the overrun owed
    owed: Usage  # of a tolerance or an extension
    reset: bool  # if so, its first threshold, due date and extension are behind it
    ended: bool  # by a terminating action or task
    last_reset: PlacedWork | None = None  # its own work, or that of a task that satisfies it
    held: Usage = (
        ZERO  # where that work is under way: what its clock does not count from the later day until it restarts
    )


@dataclass(frozen=True)
class ItemStatus:
    """A clock that was not known, and has not been reset, is NaN."""

    clocks: tuple[Usage, ...]  # by action
    reset: tuple[bool, ...]  # by action: whether it, or a heavier one, was done
    times_done: tuple[int, ...]
    last_action: int | None
    limits: tuple[LimitStatus, ...]
    last_reset: tuple[PlacedWork | None, ...] = ()  # by action, as in `LimitStatus`; its days count from the old start
    flown: Usage = ZERO  # by its aircraft, on the way


@dataclass(frozen=True)
class Rolled:
    """The fleet on the later day, and what it used up on the way."""

    items: tuple[ItemStatus, ...]
    spares_taken: tuple[float, ...]  # less the units that are back in a pool by the later day
    resources_used: tuple[float, ...]
    spent: float  # what counts against the budget
    under_way: tuple[PlannedAction, ...]  # work that has not been signed off; it counts as done
    visits: tuple[Visit, ...]  # which `PlannedAction.visit` counts in
    violations: tuple[Finding, ...]  # rules broken on the way
    spares_due_back: tuple[tuple[int, date, float], ...] = ()  # the part, the day and the units, of those in the shop
    budgets_spent: tuple[float, ...] = ()  # against each of `Problem.budgets`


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
    timeline = assessment.details.timeline
    under_way = np.flatnonzero(timeline.rows.signed_off >= past.horizon.days)
    logbooks = logbooks_of(problem)
    runs = iter(assessment.details.limits)
    taken, due_back = _spares_out(past, assessment.spares_demand)
    resources = range(len(problem.resources))
    budgets = [budget.periods(past.horizon) for budget in problem.budgets]
    return Rolled(
        items=tuple(
            _item_status(timeline, index, list(islice(runs, len(item.limits))), logbooks[item.aircraft])
            for index, item in enumerate(problem.items)
        ),
        spares_taken=taken,
        spares_due_back=due_back,
        resources_used=tuple(float(counted_load(past, assessment.daily_load, index).sum()) for index in resources),
        spent=float(assessment.spending.sum()),
        budgets_spent=tuple(float(assessment.spending[periods.start : periods.stop].sum()) for periods in budgets),
        under_way=assessment.details.planned_actions(under_way),
        visits=assessment.visits,
        violations=assessment.violations,
    )


def rolled_item(item: Item, status: ItemStatus) -> Item:
    """The item as a problem that starts on the later day holds it.

    A limit whose work is still under way starts below zero, so that it is at zero on the morning on which it restarts.
    A prediction is aged by the flying, or dropped with its part.
    """
    actions = tuple(map(_rolled_action, item.actions, status.clocks, status.times_done))
    limits = []
    for limit, now in zip(item.limits, status.limits, strict=True):
        if not now.reset:
            limits.append(replace(limit, since=now.clock))
        elif limit.repeats and not now.ended:
            since = Usage._make(map(operator.sub, now.clock, now.held.padded(len(now.clock), 0.0)))
            following = replace(limit, first=limit.repeat, first_months=limit.repeat_months, first_later=None)
            limits.append(replace(following, since=since, due_date=None, extension=None))
    failure = item.failure
    if failure and failure.last_action is not None and status.last_action is not None:
        failure = replace(failure, last_action=status.last_action)
    if failure and failure.prediction is not None:
        renewed = any(status.reset[item.renewing :])
        failure = replace(
            failure, prediction=None if renewed else _aged(failure.prediction, status.flown[failure.unit])
        )
    return replace(item, actions=actions, limits=tuple(limits), failure=failure)


@dataclass(frozen=True)
class _Survived:
    """A prediction of a part that has survived some usage since."""

    curve: Curve
    usage: float

    @property
    def ages(self) -> bool:
        return self.curve.ages

    def cumulative(self, age: ArrayLike) -> Floats:
        return self.curve.cumulative(self.usage + np.asarray(age)) - self.curve.cumulative(self.usage)


def _aged(prediction: Curve, usage: float) -> Curve:
    if isinstance(prediction, Quantiles):
        return replace(prediction, elapsed=prediction.elapsed + usage)
    return _Survived(prediction, usage)


def _spares_out(past: Problem, demand: Floats) -> tuple[tuple[float, ...], tuple[tuple[int, date, float], ...]]:
    """`Rolled.spares_taken` and `Rolled.spares_due_back`."""
    horizon = past.horizon
    taken = demand.sum(axis=1).tolist()
    due_back = []
    for part, period in np.argwhere(demand > 0).tolist():
        if (turnaround := past.spares[part].turnaround_days) is not None:
            back = period * horizon.days_per_period + turnaround
            if back <= horizon.days:
                taken[part] -= float(demand[part, period])
            else:
                due_back.append((part, horizon.date_of(back), float(demand[part, period])))
    return tuple(taken), tuple(due_back)


def _rolled_action(action: Action, clock: Usage, times_done: int) -> Action:
    duration = action.duration
    if duration is not None:
        duration = replace(duration, lengths=duration.lengths[times_done:] or duration.lengths[-1:])
    return replace(action, since=clock, duration=duration)


def _item_status(timeline: Timeline, index: int, runs: list[LimitRun], logbook: Logbook) -> ItemStatus:
    """The logbook is that of the whole problem, which runs on past the later day."""
    item = timeline.problem.items[index]
    done = [placed.action for placed in timeline.item_work[index]]
    actions = range(len(item.actions))
    clocks = []
    last_resets = []
    for action in actions:
        clock = timeline.action_clock(index, action)
        interval = next((each for each in item.limits if each.name == item.actions[action].name), None)
        resets = [placed for placed in timeline.item_resets[index] if placed.action >= action]
        clocks.append(_from_sign_off(timeline, interval, resets, clock) if interval else clock)
        last_resets.append(resets[-1] if resets else None)
    return ItemStatus(
        clocks=tuple(clocks),
        reset=tuple(last is not None for last in last_resets),
        times_done=tuple(map(done.count, actions)),
        last_action=done[-1] if done else None,
        limits=tuple(_limit_status(timeline, run, logbook) for run in runs),
        last_reset=tuple(last_resets),
        flown=Usage._make(totals[timeline.problem.horizon.days] for totals in logbook.totals),
    )


def _limit_status(timeline: Timeline, run: LimitRun, logbook: Logbook) -> LimitStatus:
    index, limit = run.item, run.limit
    nothing = ZERO.padded(len(limit.since), 0.0)
    span = run.spans[-1]
    if span.reset is not None:
        return LimitStatus(nothing, nothing, reset=True, ended=True, last_reset=span.reset)
    owed = span.opening if run.resets else nothing
    if limit.kind == "interval" and not run.resets:
        # What was owed on the first day is still owed: it is the limit's lead over its action's own clock.
        own = timeline.problem.items[index].actions[min(limit.reset_by)].since
        leads = (ahead - behind for ahead, behind in zip(limit.since, own, strict=True))
        owed = Usage(*(0.0 if math.isnan(lead) else max(0.0, lead) for lead in leads))
    clock = _from_sign_off(timeline, limit, run.resets, span.clock)
    if not run.resets:
        return LimitStatus(clock, owed, reset=False, ended=False)
    last = run.resets[-1]
    return LimitStatus(
        clock, owed, reset=True, ended=False, last_reset=last, held=_held(timeline, limit, last, logbook)
    )


def _held(timeline: Timeline, limit: Limit, reset: PlacedWork, logbook: Logbook) -> Usage:
    """The usage from the later day until a clock restarts. Past the problem's horizon, only days are known."""
    today = timeline.problem.horizon.days
    if reset.restarts <= today:
        return ZERO
    held = Usage._make(totals[min(reset.restarts, len(totals) - 1)] - totals[today] for totals in logbook.totals)
    return held._replace(days=(reset.restarts if limit.repeat_months is None else reset.signed_off) - today)


def _from_sign_off(timeline: Timeline, limit: Limit, resets: list[PlacedWork], clock: Usage) -> Usage:
    """Months count from the day of sign-off, which a status can only state by its days since.

    The clock of a long action restarts a day later than that, so the day is added to it.
    """
    if limit.repeat_months is None or not resets or resets[-1].restarts > timeline.problem.horizon.days:
        return clock
    return clock._replace(days=clock.days + resets[-1].restarts - resets[-1].signed_off)
