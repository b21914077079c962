"""When each action may start, and how long it then lasts: fleet dates, bans, pins and the frozen periods."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Ban, Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.optimizer.compiler.modes import banned_periods
from maintplan.optimizer.compiler.pools import Ints, Rows
from maintplan.optimizer.kernels.model_arrays import NONE


class Windows:
    """The periods in which a problem's work may start.

    Attributes:
        hosts: The rows of `ModelArrays.hosts`.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.hosts = Rows(np.bool_, len(problem.visits))
        self._host_rows: dict[frozenset[int] | None, int] = {}
        self.host_row(None)
        self._banned = banned_periods(problem)
        self._item_bans: dict[int, list[Ban]] = defaultdict(list)
        for ban in problem.bans:
            if ban.item is not None:
                self._item_bans[ban.item].append(ban)

        self._pins: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for pin in problem.pins:
            self._pins[pin.item][pin.period].add(pin.action)
        self._frozen_periods = problem.replan.frozen_periods if problem.replan else 0
        self._frozen_work: dict[int, set[tuple[int, int]]] = defaultdict(set)
        for work in problem.replan.previous if problem.replan else ():
            if work.period < self._frozen_periods:
                self._pins[work.item][work.period].add(work.action)
                self._frozen_work[work.item].add((work.period, work.action))
        self._by_aircraft: dict[tuple[int, Duration | None, frozenset[int] | None], Ints] = {}

    def host_row(self, kinds: frozenset[int] | None) -> int:
        """The row of `hosts` that allows these entries of `Problem.visits`; None allows all."""
        if kinds not in self._host_rows:
            allowed = [kinds is None or kind in kinds for kind in range(len(self._problem.visits))]
            self._host_rows[kinds] = self.hosts.share(allowed)
        return self._host_rows[kinds]

    def pins(self, item: int) -> Mapping[int, set[int]]:
        """By period, the actions that are pinned or frozen on an item."""
        return self._pins.get(item, {})

    def of_aircraft(self, aircraft: int, duration: Duration | None, kinds: frozenset[int] | None) -> Ints:
        """By length and start, the last period within the horizon of work that needs one of these `kinds`.

        It is NONE where the calendar, the aircraft's dates or a ban on its visits rule the start out.
        """
        key = (aircraft, duration, kinds)
        if key not in self._by_aircraft:
            self._by_aircraft[key] = self._last_periods(aircraft, duration, kinds)
        return self._by_aircraft[key]

    def of_action(self, index: int, level: int) -> Ints:
        """Like `of_aircraft`, for an action of the item with this index, with its own bans and pins as well."""
        item = self._problem.items[index]
        action = item.actions[level]
        last_periods = self.of_aircraft(item.aircraft, action.duration, action.visits)
        if not (self._frozen_periods or index in self._pins or index in self._item_bans):
            return last_periods
        periods = self._problem.horizon.periods
        banned = np.zeros(periods, bool)
        for ban in self._item_bans.get(index, ()):
            banned[_banned_periods(ban)] |= ban.action in (None, level)
        pinned = np.zeros(periods, bool)
        may_start = np.arange(periods) >= self._frozen_periods
        for period, actions in self.pins(index).items():
            pinned[period] = True
            keeps_frozen_plan = period >= self._frozen_periods or (period, level) in self._frozen_work[index]
            may_start[period] = keeps_frozen_plan and actions == {level}
        runs_over_pin = _touches(pinned, last_periods, skip=1)
        return np.where(may_start & ~_touches(banned, last_periods) & ~runs_over_pin, last_periods, NONE)

    def _last_periods(self, aircraft: int, duration: Duration | None, kinds: frozenset[int] | None) -> Ints:
        horizon = self._problem.horizon
        starts = np.arange(horizon.periods)
        by_length = [starts]
        if duration:
            by_length = [horizon.last_periods(duration, occurrence) for occurrence in range(len(duration.lengths))]
        last_periods = np.minimum(np.array(by_length), horizon.periods - 1)
        hosted = np.zeros(last_periods.shape, dtype=bool)
        for kind in range(len(self._problem.visits)) if kinds is None else kinds:
            hosted |= ~_touches(self._banned[aircraft, kind], last_periods)
        working = self._problem.aircraft[aircraft].work_periods(horizon)
        return np.where(hosted & (starts >= working.start) & (starts < working.stop), last_periods, NONE)


def next_pins(pinned: list[int], periods: int) -> Ints:
    """For each period and the horizon's end, the first of the pinned periods from there on, or else the end."""
    marks = np.array([*sorted(pinned), periods])
    return marks[np.searchsorted(marks, np.arange(periods + 1))]


def _banned_periods(ban: Ban) -> slice:
    return slice(max(ban.first, 0), max(ban.last + 1, 0))


def _touches(marked: NDArray[np.bool_], last_periods: Ints, skip: int = 0) -> NDArray[np.bool_]:
    """By length and start, whether work touches a marked period, leaving out its first `skip` periods."""
    marked_before = np.concatenate(([0], np.cumsum(marked)))
    return np.asarray(marked_before[last_periods + 1] > marked_before[np.arange(len(marked)) + skip])
