"""A plan's work with its days: all of it in columns, and one action at a time where a rule has something to say."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.timeline.columns import Flags, Ints


class PlacedWork(NamedTuple):
    """One action of the plan, with its days. They are counted from the horizon's start, which is day 0."""

    number: int  # its place in the plan, which is sorted by period and then item
    period: int
    item: int
    action: int
    last_period: int  # of the action itself; may lie past the horizon
    starts: int  # its first day
    ends: int  # the last day of the action itself
    signed_off: int  # its last day, or that of its visit if the kind has a duration
    restarts: int  # the day on whose morning the clocks that it resets run again; may lie past the horizon
    visit: int  # its place in `Timeline.visits`
    work: Work


class WorkRows:
    """The fields of `PlacedWork` as arrays, with an entry for each action of `plan`."""

    def __init__(self, plan: Plan, table: Ints, definition: Ints) -> None:
        self.plan = plan
        self._table = table
        self.period, self.item, self.action, self.last_period = table[:4]
        self.starts, self.ends, self.signed_off, self.restarts, self.visit = table[4:]
        self.definition = definition  # its action's place in `ActionColumns`

    def __len__(self) -> int:
        return len(self.plan)

    def placed(self, numbers: Ints) -> list[PlacedWork]:
        """These rows, one by one."""
        plan = self.plan
        fields = zip(numbers.tolist(), self._table[:, numbers].T.tolist(), strict=True)
        return [PlacedWork._make((number, *days, plan[number])) for number, days in fields]

    def where(self, chosen: Flags) -> list[PlacedWork]:
        """The chosen rows, one by one."""
        return self.placed(np.flatnonzero(chosen)) if chosen.any() else []

    @cached_property
    def all(self) -> list[PlacedWork]:
        return self.placed(np.arange(len(self.plan)))


class WorkByItem:
    """Some rows for each item, in order of time."""

    def __init__(self, rows: WorkRows, items: Ints, numbers: Ints, count: int) -> None:
        """Take pairs of an item and a row, sorted by item and then row, and the number of items."""
        self.items = items
        self.numbers = numbers
        self._rows = rows
        self._count = count
        self._made: dict[int, list[PlacedWork]] = {}

    @cached_property
    def _bounds(self) -> list[int]:
        bounds: list[int] = np.searchsorted(self.items, np.arange(self._count + 1)).tolist()
        return bounds

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, item: int) -> list[PlacedWork]:
        if item not in self._made:
            self._made[item] = self._rows.placed(self.numbers[self._bounds[item] : self._bounds[item + 1]])
        return self._made[item]

    def __iter__(self) -> Iterator[list[PlacedWork]]:
        return map(self.__getitem__, range(self._count))
