"""The due periods of plain tasks, for a restart on any day. `deadlines` works them out.

A due period is the last period in which the work may start. It is the number of periods where nothing falls due within
the horizon. Days are counted from the horizon's start.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Limit
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.deadlines import Interval, due_day, first_deadlines, repeat_deadlines
from maintplan.optimizer.compiler.flying import Flying, ListedMornings
from maintplan.optimizer.compiler.pools import Ints

__all__ = ["DueCalendar", "Interval", "Ints", "is_plain"]


def is_plain(limit: Limit) -> bool:
    """Whether `DueCalendar` says all about a limit. Any other needs the item solver."""
    return not (any(limit.tolerance) or limit.tolerance_months or limit.extension or limit.handback)


class DueCalendar:
    """The due periods of one aircraft, with the flying margin.

    Attributes:
        flying: Its usage with the margin.
        flown: By counter, its stated usage before each day and before the horizon's end.
        status_day: The day that its status is of.
        first_period: The first that it spends in the fleet, in which work that is already overdue is due.
    """

    def __init__(self, problem: Problem, index: int) -> None:
        aircraft = problem.aircraft[index]
        mornings = ListedMornings(problem.horizon, 2 * np.arange(problem.horizon.days))
        self.flying = Flying(aircraft, problem.horizon, mornings, factor=1 + problem.flying_margin)
        self.flown: Floats = Flying(aircraft, problem.horizon, mornings).at_points
        self.status_day = self.flying.first_day
        self.first_period = self.flying.first_period

    def next_due(self, interval: Interval) -> Ints:
        """The due period after a clock restarts with nothing owed, for each day and for the horizon's end."""
        return np.asarray(np.maximum(repeat_deadlines(interval, self.flying), self.first_period))

    def first_due(self, limits: Sequence[Limit], *, tolerance: bool = False) -> tuple[Ints, NDArray[np.bool_]]:
        """For each limit, the due period of its first reset, and whether it has run out by the aircraft's first day.

        With `tolerance`, all of any tolerance and extension is used.
        """
        flying = self.flying
        due, run_out = first_deadlines(limits, flying, tolerance=tolerance)
        due_days = np.array([due_day(limit, flying, extended=tolerance) for limit in limits], dtype=np.int64)
        due = np.minimum(due, np.maximum(due_days // flying.horizon.days_per_period, self.first_period))
        return due, (run_out | (due_days < self.status_day)) & flying.in_fleet
