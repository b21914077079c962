"""The least work that an aircraft's tasks owe within a stretch of time.

A stretch ends at a visit of a dearer tier, or at the horizon's end. It begins either on the first day, from the real
status, or after a dearer visit, which is taken to have reset every cheaper task. The second kind of stretch is
described by its length alone, with each interval at its longest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.programme.kernels import FINISHED, Ints, least_man_hours
from maintplan.optimizer.bounds.programme.workload import Workload, due_periods

_ALIKE_INTERVALS = 1.01  # tasks whose intervals are within this ratio may be followed as one class
_ALIKE_FIRST_DUE = 0.02  # if they are also first due within this share of an interval
_MOST_CLASSES = 120  # The others are taken to lose nothing.


class Start(Enum):
    """Where a stretch begins."""

    FIRST_DAY = auto()
    AFTER_DEARER_VISIT = auto()


@dataclass(frozen=True)
class Depth:
    """How much of the lost yield to work out."""

    shared: int  # the classes of task that every group follows, each time with a part of their man-hours
    own: int  # the classes that each group follows besides
    most_work: int  # comparisons of labels in one group, after which to give up
    stop: Callable[[], bool] = lambda: False  # is asked before each group whether to give up


@dataclass(frozen=True, eq=False)
class Calendar:
    """When some tasks fall due in a stretch, and where the visits of one tier can lie."""

    first_due: Ints  # by task
    column: Ints  # by task, in `next_due`
    next_due: Ints  # by period and column
    may_start: np.ndarray  # by period
    restart: Ints  # by period

    @property
    def periods(self) -> int:
        return len(self.next_due)

    def part(self, tasks: Ints, periods: int) -> "Calendar":
        """The calendar of some of its tasks, over its first periods."""
        return Calendar(
            first_due=np.minimum(self.first_due[tasks], periods),
            column=self.column[tasks],
            next_due=np.minimum(self.next_due[:periods], periods),
            may_start=self.may_start[:periods],
            restart=self.restart[:periods],
        )

    def owed(self, amounts: Floats) -> Floats:
        """By the stretch's length: the sum of the tasks' amounts, each as often as it must be done."""
        tasks, periods = due_periods(self.first_due, self.column, self.next_due)
        return np.bincount(periods + 1, amounts[tasks], self.periods + 1).cumsum().astype(np.float64)

    def deadlines(self) -> tuple[int, Ints]:
        """The latest period of the first visit, and by a visit's period, that of the next."""
        following = np.full(self.periods, self.periods)
        for column in np.unique(self.column):
            earliest_first = self.first_due[self.column == column].min()
            following = np.minimum(following, np.maximum(self.next_due[:, column], earliest_first))
        return int(self.first_due.min(initial=self.periods)), following


def calendar_of(workload: Workload, start: Start, tasks: Ints, lowest: int, highest: int) -> Calendar:
    """The calendar of tasks that are done in visits of the tiers from `lowest` to `highest`."""
    due = workload.due_within(lowest, highest)
    tier = workload.tiers[highest]
    if start is Start.FIRST_DAY:
        return Calendar(workload.first_due[tasks], workload.interval[tasks], due, tier.may_start, tier.restart)
    periods = np.arange(workload.periods)
    span = workload.longest_span(tasks, due)
    spans, column = np.unique(span, return_inverse=True)
    return Calendar(
        first_due=np.minimum(span, workload.periods),
        column=column,
        next_due=np.minimum(periods[:, np.newaxis] + spans, workload.periods),
        may_start=np.ones(workload.periods, dtype=bool),
        restart=periods + (tier.restart - periods).max(),
    )


def lost_yield(calendar: Calendar, man_hours: Floats, visits: int, depth: Depth) -> Floats | None:
    """The man-hours by which tasks must pass their least, because they share a limited number of visits.

    Only a few classes can be followed together. So they are put in groups, each of which may date the visits as suits
    it best, and the groups' losses are added up. Every group has the class of the shortest interval.

    Args:
        calendar: The calendar of tasks of one tier.
        man_hours: By task. A task with none only sets deadlines.
        visits: The greatest number of visits to work out.
        depth: How large the groups are, and when to give up.

    Returns:
        By the number of visits and the stretch's length, the extra man-hours, which are inf where those visits are too
        few. None if it gave up.
    """
    span = calendar.next_due[0, calendar.column]

    def importance(tasks: list[int]) -> float:
        return float((man_hours[tasks] / span[tasks]).sum())

    shortest, *others = _classes(calendar, span)
    others = sorted(filter(importance, others), key=importance, reverse=True)[:_MOST_CLASSES]
    shared = [shortest, *others[: depth.shared - 1]]
    rest = others[depth.shared - 1 :]
    groups = [rest[first : first + depth.own] for first in range(0, len(rest), depth.own)] or [[]]
    total = sum(map(importance, rest))
    lost = np.zeros((visits + 1, calendar.periods + 1))
    for group in groups:
        if depth.stop():
            return None
        weights = man_hours.copy()
        weights[np.concatenate(shared)] *= sum(map(importance, group)) / total if group else 1.0
        own_loss = _lost_by_group(calendar, shared + group, weights, visits, depth.most_work)
        if own_loss is None:
            return None
        lost += own_loss
    return lost


def _lost_by_group(
    calendar: Calendar, classes: list[list[int]], man_hours: Floats, visits: int, most_work: int
) -> Floats | None:
    first_due = np.array([calendar.first_due[tasks].max() for tasks in classes])
    next_due = np.column_stack([calendar.next_due[:, calendar.column[tasks]].max(axis=1) for tasks in classes])
    next_due = np.ascontiguousarray(np.maximum(next_due, first_due))
    weights = np.array([man_hours[tasks].sum() for tasks in classes])
    open_periods = np.where(calendar.may_start, np.arange(calendar.periods), -1)
    last_open = np.maximum.accumulate(np.append(open_periods, -1))
    least = np.full((visits + 1, calendar.periods + 1), np.inf)
    if least_man_hours(first_due, next_due, weights, last_open, most_work, least) != FINISHED:
        return None
    # More visits, or a shorter stretch, never need more work.
    least = np.minimum.accumulate(least, axis=0)
    least = np.minimum.accumulate(least[:, ::-1], axis=1)[:, ::-1]
    followed = np.concatenate(classes)
    unhindered = calendar.part(followed, calendar.periods).owed(man_hours[followed])
    return np.asarray(np.maximum(least - unhindered, 0.0))


def _classes(calendar: Calendar, span: Ints) -> list[list[int]]:
    """The tasks in groups that fall due at nearly the same times, with the shortest interval first."""
    first_due = calendar.first_due
    classes: list[list[int]] = []
    similar_from = 0
    for task in np.lexsort((first_due, span)).tolist():
        while similar_from < len(classes) and span[task] > _ALIKE_INTERVALS * span[classes[similar_from][0]]:
            similar_from += 1
        for members in classes[similar_from:]:
            if abs(first_due[task] - first_due[members[0]]) <= _ALIKE_FIRST_DUE * span[task]:
                members.append(task)
                break
        else:
            classes.append([task])
    return classes
