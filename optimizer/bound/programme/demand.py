"""The least work that an aircraft's tasks owe within a stretch of time.

A stretch ends at a visit of a dearer tier, or at the horizon's end. It begins either on the first day, from the real
status, or after a dearer visit, which is taken to have reset every cheaper task. The second kind of stretch is
described by its length alone, with each interval at its longest.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.bound.programme.kernels import FINISHED, Ints, least_man_hours
from maintplan.optimizer.bound.programme.workload import Workload, due_periods

_MOST_CLASSES = 64


class Start(Enum):
    FIRST_DAY = auto()
    AFTER_DEARER_VISIT = auto()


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


def lost_yield(calendar: Calendar, man_hours: Floats, chosen: Ints, visits: int, most_work: int) -> Floats | None:
    """The man-hours by which some tasks must pass their least, because they share a limited number of visits.

    Args:
        calendar: The calendar of a tier's own tasks.
        man_hours: By task.
        chosen: The tasks to follow exactly. The others are taken to lose nothing.
        visits: The greatest number of visits to work out.
        most_work: When to give up.

    Returns:
        By the number of visits and the stretch's length, the extra man-hours; None if it gave up.
    """
    pairs = np.column_stack((calendar.column[chosen], calendar.first_due[chosen]))
    classes, class_of = np.unique(pairs, axis=0, return_inverse=True)
    weights = np.bincount(class_of.ravel(), man_hours[chosen])
    heaviest = np.argsort(-weights, kind="stable")[:_MOST_CLASSES]
    column, first_due = classes[heaviest].T.copy()
    weights = weights[heaviest]

    next_due = np.ascontiguousarray(np.maximum(calendar.next_due[:, column], first_due))
    open_periods = np.where(calendar.may_start, np.arange(calendar.periods), -1)
    last_open = np.maximum.accumulate(np.append(open_periods, -1))
    least = np.full((visits + 1, calendar.periods + 1), np.inf)
    if least_man_hours(first_due, next_due, weights, last_open, most_work, least) != FINISHED:
        return None
    least = np.minimum.accumulate(least, axis=0)
    least = np.minimum.accumulate(least[:, ::-1], axis=1)[:, ::-1]
    unhindered = Calendar(first_due, column, calendar.next_due, calendar.may_start, calendar.restart).owed(weights)
    return np.asarray(np.maximum(least - unhindered, 0.0))
