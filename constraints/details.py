"""The parts of an assessment that are worked out only when they are asked for."""

import math
from collections.abc import Callable
from datetime import date
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.drivers import explain
from maintplan.constraints.headroom import find_headroom
from maintplan.constraints.problem.items import Usage
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.assessment import (
    CreditedReset,
    Deadlines,
    Due,
    ExtensionUse,
    FlyingRoom,
    PlannedAction,
)
from maintplan.constraints.timeline.columns import Ints
from maintplan.constraints.timeline.floor_spans import FloorSpans
from maintplan.constraints.timeline.layout import Timeline
from maintplan.constraints.timeline.limit_spans import LimitRuns, extension_used
from maintplan.constraints.timeline.logbook import date_of
from maintplan.constraints.timeline.rows import WorkRows


class Followed(NamedTuple):
    """A plan in time, with the spans of its limits and floors."""

    timeline: Timeline
    limits: LimitRuns
    floors: list[FloorSpans]


class Details:
    """What the properties of the same names in `Assessment` give."""

    def __init__(self, followed: Followed | Callable[[], Followed]) -> None:
        self._source = followed

    @cached_property
    def _followed(self) -> Followed:
        return self._source if isinstance(self._source, Followed) else self._source()

    @property
    def timeline(self) -> Timeline:
        return self._followed.timeline

    @property
    def limits(self) -> LimitRuns:
        return self._followed.limits

    @property
    def rows(self) -> WorkRows:
        return self.timeline.rows

    @property
    def plan(self) -> Plan:
        return self.rows.plan

    @cached_property
    @collector_paused()
    def settled_plan(self) -> Plan:
        return self.timeline.settled_plan()

    @cached_property
    def deadlines(self) -> tuple[Deadlines, Deadlines]:
        return explain(*self._followed)

    @cached_property
    def flying_room(self) -> FlyingRoom:
        return find_headroom(self.timeline, self.limits)

    @cached_property
    def actions(self) -> tuple[PlannedAction, ...]:
        return self.planned_actions(np.arange(len(self.rows)))

    @collector_paused()
    def planned_actions(self, numbers: Ints) -> tuple[PlannedAction, ...]:
        """Some of `actions`."""
        if not len(numbers):
            return ()
        rows, reasons = self.rows, self.deadlines[0]
        driver, due, unit, due_at = self._in_words(reasons, numbers)
        last_days = (day or date.max for day in self._dates(rows.signed_off[numbers].tolist()))
        yields = (None if math.isnan(used) else used for used in reasons.used[numbers].tolist())
        works = map(rows.plan.__getitem__, numbers.tolist())
        last_period, restarts, visit = (
            column[numbers].tolist() for column in (rows.last_period, rows.restarts, rows.visit)
        )
        fields = zip(works, last_period, last_days, restarts, visit, driver, due, yields, unit, due_at, strict=True)
        return tuple(map(PlannedAction._make, fields))

    @cached_property
    @collector_paused()
    def due(self) -> tuple[Due, ...]:
        lines = self.deadlines[1]
        rule, due, unit, due_at = self._in_words(lines, np.arange(len(lines.item)))
        planned = self._dates(lines.planned.tolist())
        return tuple(map(Due._make, zip(lines.item.tolist(), rule, due, planned, unit, due_at, strict=True)))

    @cached_property
    def extensions(self) -> tuple[ExtensionUse, ...]:
        timeline = self.timeline
        return tuple(
            ExtensionUse(run.item, extension, extension_used(timeline, run), run.resets[0].work if run.resets else None)
            for run in self.limits.runs(np.flatnonzero(timeline.columns.limits.has_extension))
            if (extension := run.limit.extension)
        )

    @cached_property
    def credits(self) -> tuple[CreditedReset, ...]:
        timeline = self.timeline
        found = [
            CreditedReset(taker, done.work, ends)
            for giver, taker, ends in timeline.problem.credits
            for done in timeline.item_work[giver]
            if done.period <= timeline.terminated.get(taker, done.period)
        ]
        return tuple(sorted(found, key=lambda credit: (credit.work[:2], credit.item)))

    def _dates(self, days: list[float]) -> list[date | None]:
        return list(map(cache(partial(date_of, self.timeline.problem.horizon)), days))

    def _in_words(
        self, deadlines: Deadlines, chosen: Ints
    ) -> tuple[list[str], list[date | None], list[str], list[Usage | None]]:
        """The rule, due date, unit and `due_at` of some deadlines."""
        units = (*self.timeline.problem.counters, "")
        due_at = deadlines.due_at[:, chosen]
        lacking = np.asarray(np.isnan(due_at).all(axis=0)).tolist()
        return (
            [deadlines.names[rule] for rule in deadlines.rule[chosen].tolist()],
            self._dates(deadlines.due[chosen].tolist()),
            [units[unit] for unit in deadlines.unit[chosen].tolist()],
            [None if none else Usage._make(row) for none, row in zip(lacking, due_at.T.tolist(), strict=True)],
        )
