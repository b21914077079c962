"""When each action may start and how long it then lasts: fleet dates, bans, pins and the frozen window."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Ban, Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import Action

Ints = NDArray[np.int64]


class Windows:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        periods = problem.horizon.periods
        self.open_kinds = np.full((len(problem.aircraft), periods), (1 << len(problem.visits)) - 1, dtype=np.int32)
        self._item_bans: dict[int, list[Ban]] = defaultdict(list)
        for ban in problem.bans:
            if ban.item is not None:
                self._item_bans[ban.item].append(ban)
            else:
                self.open_kinds[ban.aircraft, _span(ban)] &= 0 if ban.visit is None else ~(1 << ban.visit)
        self._frozen = problem.replan.frozen_periods if problem.replan else 0
        self._pins: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for pin in problem.pins:
            self._pins[pin.item][pin.period].add(pin.action)
        self._frozen_work: dict[int, set[tuple[int, int]]] = defaultdict(set)
        for work in problem.replan.previous if problem.replan else ():
            if work.period < self._frozen:
                self._pins[work.item][work.period].add(work.action)
                self._frozen_work[work.item].add((work.period, work.action))
        self._by_aircraft: dict[tuple[int, Duration | None, int], Ints] = {}

    def kinds(self, action: Action) -> int:
        return sum(1 << kind for kind in (range(len(self._problem.visits)) if action.visits is None else action.visits))

    def pins(self, item: int) -> Mapping[int, set[int]]:
        return self._pins.get(item, {})

    def of_aircraft(self, aircraft: int, duration: Duration | None, kinds: int) -> Ints:
        """For each length and start, the last period within the horizon; -1 where the aircraft rules the start out."""
        if (aircraft, duration, kinds) not in self._by_aircraft:
            horizon = self._problem.horizon
            starts = np.arange(horizon.periods)
            working = self._problem.aircraft[aircraft].work_periods(horizon)
            lengths = (
                [horizon.last_periods(duration, n) for n in range(len(duration.lengths))] if duration else [starts]
            )
            ends = np.minimum(np.array(lengths), horizon.periods - 1)
            hosted = np.zeros(ends.shape, dtype=bool)
            for kind in range(len(self._problem.visits)):
                if kinds >> kind & 1:
                    hosted |= ~_touches(self.open_kinds[aircraft] >> kind & 1 == 0, ends)
            allowed = hosted & (starts >= working.start) & (starts < working.stop)
            self._by_aircraft[aircraft, duration, kinds] = np.where(allowed, ends, -1)
        return self._by_aircraft[aircraft, duration, kinds]

    def of_action(self, index: int, action: int) -> Ints:
        item = self._problem.items[index]
        periods = self._problem.horizon.periods
        ends = self.of_aircraft(item.aircraft, item.actions[action].duration, self.kinds(item.actions[action]))
        if not (self._frozen or index in self._pins or index in self._item_bans):
            return ends
        banned = np.zeros(periods, bool)
        pinned = np.zeros(periods, bool)
        may_start = np.arange(periods) >= self._frozen
        for ban in self._item_bans.get(index, ()):
            banned[_span(ban)] |= ban.action in (None, action)
        for period, actions in self.pins(index).items():
            pinned[period] = True
            kept = period >= self._frozen or (period, action) in self._frozen_work[index]
            may_start[period] = kept and actions == {action}
        return np.where(may_start & ~_touches(banned, ends) & ~_touches(pinned, ends, skip=1), ends, -1)


def next_pins(pinned: list[int], periods: int) -> Ints:
    """For each period and the horizon's end, the first pinned period from there on, or the end."""
    marks = np.array([*sorted(pinned), periods])
    return marks[np.searchsorted(marks, np.arange(periods + 1))]


def _span(ban: Ban) -> slice:
    return slice(max(ban.first, 0), max(ban.last + 1, 0))


def _touches(marked: NDArray[np.bool_], ends: Ints, skip: int = 0) -> NDArray[np.bool_]:
    counts = np.concatenate(([0], np.cumsum(marked)))
    return np.asarray(counts[ends + 1] > counts[np.arange(len(marked)) + skip])
