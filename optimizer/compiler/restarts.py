"""An item's restart points: the mornings from which its clocks can run again after some work.

Work starts on a period's first day, but long work can end on any day. The aircraft flies for the rest of that period,
so the clocks have to restart within it. Days are counted from the horizon's start.
"""

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import Item
from maintplan.optimizer.compiler.modes import Modes
from maintplan.optimizer.compiler.pools import Ints

_Lengths = frozenset[Duration | None]


class RestartPoints:
    """The restart points of the items whose actions have the same durations, in order of time.

    Args:
        problem: Gives the horizon.
        visit_ends: The days on which a visit can end.
        durations: Those of the item's actions.
        counts_months: Whether the day of sign-off matters. Two points may then share a morning: work that ended the
            evening before was signed off a day earlier than work that is done on that morning.

    Attributes:
        days: By point, the day on whose morning the clocks restart.
        sign_off_days: By point, the day from which calendar months are counted.
        of_period: By period, and for the horizon's end, the point of work that starts then and takes no time.
        of_day: By day, the point of work that is signed off on its morning; the next point where none can be.
    """

    def __init__(self, problem: Problem, visit_ends: Ints, durations: _Lengths, counts_months: bool) -> None:
        self._problem = problem
        self._counts_months = counts_months
        horizon = problem.horizon
        period_keys = self._keys(np.arange(horizon.periods + 1) * horizon.days_per_period, ended_the_day_before=False)
        work_keys = {duration: self._keys_after(duration) for duration in durations}
        visit_keys = self._keys(visit_ends, ended_the_day_before=False)
        keys = np.unique(np.concatenate([period_keys, visit_keys, *(each.ravel() for each in work_keys.values())]))
        self.days: Ints = keys // 2
        self.sign_off_days: Ints = (keys - 1) // 2
        self.of_period: Ints = keys.searchsorted(period_keys)
        self.of_day: Ints = keys.searchsorted(self._keys(np.arange(horizon.days + 1), ended_the_day_before=False))
        self._after = {duration: keys.searchsorted(each) for duration, each in work_keys.items()}

    def __len__(self) -> int:
        return len(self.days)

    def after(self, duration: Duration | None) -> Ints:
        """The restart point of an action by its start, with a row for each of its lengths.

        In a visit with a duration, the later of this and the point of the visit's last day counts.
        """
        return self._after[duration]

    def _keys(self, days: Ints, ended_the_day_before: bool | NDArray[np.bool_]) -> Ints:
        """Numbers that sort as the points do: twice the day, plus 1 unless the sign-off was on the day before."""
        end = self._problem.horizon.days
        earlier = self._counts_months & np.logical_and(ended_the_day_before, days <= end)
        return np.asarray(2 * np.minimum(days, end) + 1 - earlier)

    def _keys_after(self, duration: Duration | None) -> Ints:
        last_days = self._problem.horizon.last_days_of_work(duration)
        mornings = last_days + 1 if duration else last_days
        return self._keys(mornings, ended_the_day_before=duration is not None)


class RestartPointCache:
    """Makes each distinct set of restart points of a problem once."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._visit_ends = Modes(problem).ends()
        self._made: dict[tuple[_Lengths, bool], RestartPoints] = {}

    def of_item(self, item: Item | None) -> RestartPoints:
        """The restart points of an item; or, for None, of work that takes no time."""
        durations = frozenset([None, *(action.duration for action in item.actions)] if item else [None])
        counts_months = item is not None and any(
            limit.repeat_months is not None or limit.handback for limit in item.limits
        )
        key = (durations, counts_months and len(durations) > 1)
        if key not in self._made:
            self._made[key] = RestartPoints(self._problem, self._visit_ends, *key)
        return self._made[key]
