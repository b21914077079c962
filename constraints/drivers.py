"""Why each action is in the plan, when it was due, and how much of its interval it used."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from maintplan.constraints.costs.wear import predicted_wear, wear_of
from maintplan.constraints.problem.items import DAYS, SLACK
from maintplan.constraints.rules.floors import floor_name
from maintplan.constraints.rules.returns import RETURN, return_day, shortfall
from maintplan.constraints.timeline.assessment import Deadlines
from maintplan.constraints.timeline.columns import Flags, Ints
from maintplan.constraints.timeline.exposure import first_renewal
from maintplan.constraints.timeline.findings import limit_name, with_reference
from maintplan.constraints.timeline.floor_spans import FloorSpans
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_spans import LimitRuns
from maintplan.constraints.timeline.logbook import NEVER
from maintplan.models.curves import Floats

ECONOMICS = "economics"
PREDICTION = "prediction"


class _Rules(NamedTuple):
    """When rules would run out, but for the work that resets them. There is an entry for each span."""

    item: Ints
    reset: Ints  # the row of that work; -1 if there is none
    first: Flags  # whether it is the rule's first in the horizon
    name: Ints
    day: Floats
    used: Floats
    needed: Flags  # the rule would break without the work, and no lighter action would do in its place
    unit: Ints
    due_at: Floats  # with a row for each counter


class _Names(dict[str, int]):
    """Numbers each text as it is first asked for."""

    def __missing__(self, text: str) -> int:
        return self.setdefault(text, len(self))


def explain(timeline: Timeline, limits: LimitRuns, floors: Sequence[FloorSpans]) -> tuple[Deadlines, Deadlines]:
    """The reason for each action of the plan, and the due list on the first day.

    An action takes its due date and yield from the tightest rule that needs it, or else from the tightest it resets.
    """
    rows = timeline.rows
    names = _Names()
    parts = [
        _limit_rules(timeline, limits, names),
        *_return_rules(timeline, limits, names),
        *(_floor_rules(timeline, group, names) for group in floors),
        _one_rule(timeline, item=0, reset=-1, name=0, day=NEVER, used=math.nan),  # the last: for work that resets none
    ]
    rules = _Rules(*(np.concatenate(columns, axis=-1) for columns in zip(*parts, strict=True)))
    reset_item = np.append(rows.item, -1)[rules.reset]
    credited = (reset_item != rules.item) & (rules.reset >= 0)
    tightest = _tightest(rules, np.flatnonzero((rules.reset >= 0) & (rules.needed | ~credited)), len(rows))

    frozen = rows.period < (timeline.problem.replan.frozen_periods if timeline.problem.replan else 0)
    driver = np.where(rules.needed[tightest], rules.name[tightest], np.where(frozen, names["frozen"], names[ECONOMICS]))
    texts = list(names)
    for number in np.flatnonzero(credited[tightest]).tolist():
        task = timeline.problem.items[rules.item[tightest[number]]].component
        driver[number] = names[f"{texts[driver[number]]} of {task}"]
    for index in timeline.columns.failing:
        failure = timeline.problem.items[index].failure
        done = first_renewal(timeline, index) if failure and failure.prediction else None
        if done and not frozen[done.number] and _follows_prediction(timeline, done, rules, tightest[done.number]):
            driver[done.number] = names[PREDICTION]
    for pin in timeline.problem.pins:
        for done in timeline.item_work[pin.item]:
            if (done.period, done.action) == (pin.period, pin.action):
                driver[done.number] = names[with_reference("pin", pin.reference)]

    def deadlines(chosen: Ints, item: Ints, name: Ints, planned: Floats) -> Deadlines:
        day = rules.day[chosen]
        unit = np.where(day < NEVER, rules.unit[chosen], -1)
        return Deadlines(item, name, list(names), day, rules.used[chosen], unit, rules.due_at[:, chosen], planned)

    due = np.flatnonzero(rules.first)
    due = due[np.argsort(rules.item[due], kind="stable")]
    starts = np.append(rows.starts, NEVER)
    return (
        deadlines(tightest, rows.item, driver, starts[:-1]),
        deadlines(due, rules.item[due], rules.name[due], starts[rules.reset[due]]),
    )


def _tightest(rules: _Rules, candidates: Ints, count: int) -> Ints:
    """For each row of the plan, the earliest candidate that needs it, or else the earliest; -1 if there is none."""
    tightest = np.full(count, -1)
    rivalled = np.bincount(rules.reset[candidates], minlength=count)[rules.reset[candidates]] > 1
    tightest[rules.reset[candidates]] = candidates
    rivals = candidates[rivalled]
    rivals = rivals[np.lexsort((rules.day[rivals], ~rules.needed[rivals], rules.reset[rivals]))]
    resets, first = np.unique(rules.reset[rivals], return_index=True)
    tightest[resets] = rivals[first]
    return tightest


def _limit_rules(timeline: Timeline, limits: LimitRuns, names: _Names) -> _Rules:
    logbooks, columns = timeline.logbooks, timeline.columns.limits
    dated = limits.due_days()
    spans = np.flatnonzero(
        (limits.first | (limits.reset >= 0)) & (limits.is_stated | (dated < NEVER)) & logbooks.in_fleet[limits.aircraft]
    )
    aircraft, limit, reset, later = (
        limits.aircraft[spans],
        limits.limit[spans],
        limits.reset[spans],
        limits.later[spans],
    )
    following, dated = limits.following[spans], dated[spans]
    at_start = logbooks.at(aircraft, limits.start[spans])
    flown = logbooks.at(aircraft, following) - at_start
    day = np.where(later & limits.is_stated[spans], -np.inf, NEVER)
    unit = np.full(len(spans), DAYS)
    due_at = np.full(at_start.shape, np.inf)
    breaks, holds = np.zeros((2, len(spans)), dtype=np.bool_)
    for counter, values in enumerate(limits.value):
        at = np.flatnonzero(values[spans] < np.inf)
        own = spans[at]
        left = values[own] - limits.opening[counter][own]
        due_at[counter][at] = totals = at_start[counter][at] + left + limits.extension[counter][own]
        reached = logbooks.days_reached(counter, aircraft[at], totals)
        governs = np.where(later[at], reached >= day[at], reached < day[at])
        day[at[governs]], unit[at[governs]] = reached[governs], counter
        flying = 1.0 if counter == DAYS else 1 + timeline.problem.flying_margin
        passes = flying * flown[counter][at] > left + limits.tolerance[counter][own] + SLACK
        breaks[at[passes]] = holds[at[~passes]] = True
    needed = ((breaks & ~(later & holds)) | (dated < following)) & (reset >= 0)
    lightest = columns.reset_by.argmax(axis=1) if columns.reset_by.size else columns.item
    needed &= ~columns.is_interval[limit] | (np.append(timeline.rows.action, -1)[reset] == lightest[limit])
    return _Rules(
        item=limits.item[spans],
        reset=reset,
        first=limits.first[spans],
        name=_limit_names(timeline, names)[limit],
        day=np.minimum(day, dated),
        used=limits.used[spans],
        needed=needed,
        unit=np.where(dated < day, DAYS, unit),
        due_at=due_at,
    )


def _limit_names(timeline: Timeline, names: _Names) -> Ints:
    limits = timeline.columns.limits
    own = [names[with_reference(limit_name(limit), limit.reference)] for limit in limits.distinct]
    return np.array(own, dtype=np.int64)[limits.places]


def _one_rule(timeline: Timeline, *, item: int, reset: int, name: int, day: float, used: float) -> _Rules:
    """A deadline by the calendar, which needs its reset if it has one, and is not on the due list."""
    due_at = np.full((len(timeline.problem.counters), 1), np.inf if reset >= 0 else np.nan)
    fields = (item, reset, False, name, float(day), used, reset >= 0, DAYS)
    return _Rules._make([*(np.array([field]) for field in fields), due_at])


def _return_rules(timeline: Timeline, limits: LimitRuns, names: _Names) -> Iterator[_Rules]:
    """Each limit's last reset before a return, if the return needs it."""
    returned = np.flatnonzero(timeline.columns.limits.has_handback)
    for number, run in zip(returned, limits.runs(returned), strict=True):
        day = return_day(timeline, run)
        ended = [span for span in run.spans if span.reset]
        if day is not None and ended and shortfall(timeline, run, ended[-1], day):
            span = limits.first_spans[number] + len(ended) - 1
            reset, used = limits.reset[span], limits.used[span]
            yield _one_rule(timeline, item=run.item, reset=reset, name=names[RETURN], day=day - 1, used=used)


def _floor_rules(timeline: Timeline, group: FloorSpans, names: _Names) -> _Rules:
    spans = group.spans
    numbers = [
        (span.item, span.unit, span.stop, span.following, span.service.number if span.service else -1) for span in spans
    ]
    item, unit, stop, following, reset = np.array(numbers, dtype=np.int64).T
    aircraft = timeline.columns.aircraft[item]
    totals = timeline.logbooks.totals
    at_floor = group.readings_at_floor()
    total_at_floor = totals[unit, aircraft, stop] + at_floor - group.clocks
    day = np.empty(len(spans))
    for counter in set(unit.tolist()):
        own = unit == counter
        day[own] = timeline.logbooks.days_reached(counter, aircraft[own], total_at_floor[own])
    texts = (
        with_reference(floor_name(span.floor) + (f", by {PREDICTION}" if span.predicted else ""), span.floor.reference)
        for span in spans
    )
    return _Rules(
        item=item,
        reset=reset,
        first=np.array([span.first for span in spans]),
        name=np.array([names[text] for text in texts]),
        day=day,
        used=np.where(at_floor < np.inf, group.clocks / at_floor, np.nan),
        needed=totals[unit, aircraft, following] > total_at_floor + SLACK,
        unit=unit,
        due_at=np.where(np.arange(len(totals))[:, np.newaxis] == unit, total_at_floor, np.inf),
    )


def _follows_prediction(timeline: Timeline, done: PlacedWork, rules: _Rules, tightest: int) -> bool:
    """Whether the work that renews a predicted part is needed by no rule, or comes well before one needs it.

    Well before means that the failures which the prediction adds until then outweigh the life that is given up.
    """
    if not rules.needed[tightest]:
        return True
    problem = timeline.problem
    item = problem.items[done.item]
    assert item.failure is not None
    totals = timeline.logbooks[item.aircraft].totals[item.failure.unit]
    flown = totals[done.starts]
    wait = max(0.0, totals[int(max(0, min(rules.day[tightest], problem.horizon.days)))] - flown)
    added = predicted_wear(problem, item).cost(wait, flown)
    added -= sum(wear_of(problem, item, mode.share).cost(wait, mode.age + flown) for mode in item.modes)
    action = item.actions[done.action]
    price = problem.objective.price(action.cost, action.ground_hours, problem.aircraft[item.aircraft])
    return bool(wait > 0 and added > price * (1 - np.nan_to_num(rules.used[tightest])))
