"""A problem's items, actions and limits in columns, so that the checker need not loop over a large fleet."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.memo import once_for
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import ZERO, Action, Extension, Item
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.models.curves import Floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Value = TypeVar("Value", bound=Hashable)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _numbers(objects: Sequence[Any], name: str) -> Floats:
    """An attribute of each object; NaN for None."""
    return np.fromiter(map(attrgetter(name), objects), np.float64, len(objects))


def _flags(objects: Sequence[Any], name: str) -> Flags:
    """Whether each object's attribute is set."""
    return np.fromiter(map(bool, map(attrgetter(name), objects)), np.bool_, len(objects))


def coded(values: Iterable[Value]) -> tuple[list[Value], Ints]:
    """The distinct values, and the place of each given one among them."""
    listed = list(values)
    places = {value: place for place, value in enumerate(dict.fromkeys(listed))}
    return list(places), _ints(map(places.__getitem__, listed))


def plan_table(plan: Plan) -> Floats:
    """A row for each field of `Work` and a column for each action, with NaN for None."""
    width = len(Work._fields)
    return np.fromiter(chain.from_iterable(plan), np.float64, width * len(plan)).reshape(-1, width).T


def runs_of(firsts: Ints, counts: Ints) -> Ints:
    """`range(first, first + count)` for each pair, one after another."""
    return np.asarray(np.arange(counts.sum()) + np.repeat(firsts - (counts.cumsum() - counts), counts))


class Amounts:
    """Each action's mapping from an index to an amount, such as its man-hours by skill."""

    def __init__(self, mappings: Sequence[Mapping[int, float]]) -> None:
        self._counts = _ints(map(len, mappings))
        self._firsts = self._counts.cumsum() - self._counts
        stated = list(filter(None, mappings))
        self._keys = _ints(chain.from_iterable(stated))
        self._amounts = np.fromiter(chain.from_iterable(mapping.values() for mapping in stated), np.float64)

    def __bool__(self) -> bool:
        return bool(len(self._keys))

    def of(self, actions: Ints) -> tuple[Ints, Ints, Floats]:
        """Every entry of these actions: its place among them, its key and its amount."""
        counts = self._counts[actions]
        entries = runs_of(self._firsts[actions], counts)
        return np.repeat(np.arange(len(actions)), counts), self._keys[entries], self._amounts[entries]

    def totals(self, actions: Ints, groups: Ints, shape: tuple[int, int]) -> Floats:
        """By group and key, the sum over these actions, each of which is in a group."""
        if not self:
            return np.zeros(shape)
        places, keys, amounts = self.of(actions)
        sums = np.bincount(groups[places] * shape[1] + keys, amounts, shape[0] * shape[1])
        return sums.astype(np.float64).reshape(shape)


class ActionColumns:
    """Every action of every item, in the order of the items."""

    def __init__(self, actions: list[Action]) -> None:
        self.all = actions
        self.cost = _numbers(actions, "cost")
        self.ground_hours = _numbers(actions, "ground_hours")
        self.is_long = _flags(actions, "duration")
        self.is_spaced = np.fromiter(map(any, map(attrgetter("spacing"), actions)), np.bool_, len(actions))
        self.is_staggered = _numbers(actions, "min_days_between_starts") > 0
        self.labour = Amounts([action.labour for action in actions])
        self.uses = Amounts([action.uses for action in actions])
        self.spares = Amounts([action.spares for action in actions])
        self.access_sets, self.access = coded(map(attrgetter("access"), actions))
        self._visit_sets, self._visits = coded(map(attrgetter("visits"), actions))

    def refuses(self, actions: Ints, kinds: int) -> Flags:
        """By action and kind of visit, whether it may not be done there."""
        table = [[allowed is not None and kind not in allowed for kind in range(kinds)] for allowed in self._visit_sets]
        return np.asarray(np.array(table, dtype=np.bool_).reshape(-1, kinds)[self._visits[actions]])


class LimitColumns:
    """Every limit of every item, in the order of the items. Amounts have a row for each counter."""

    def __init__(self, items: Sequence[Item], counters: int, most_actions: int) -> None:
        by_item = [item.limits for item in items]
        self.all = list(chain.from_iterable(by_item))
        self.counts = _ints(map(len, by_item))  # by item
        self.firsts = self.counts.cumsum() - self.counts
        self.item = np.repeat(np.arange(len(items)), self.counts)
        # Items that are alike share their limits, so each is read only once.
        _, examples, places = np.unique(_ints(map(id, self.all)), return_index=True, return_inverse=True)
        self.places = places  # each one's in `distinct`
        limits = self.distinct = list(map(self.all.__getitem__, examples.tolist()))

        def amounts(usages: Iterable[Sequence[float]]) -> Floats:
            table = np.fromiter(chain.from_iterable(usages), np.float64).reshape(len(limits), counters)
            return np.asarray(table.T.take(places, axis=1))

        def by_action(sets: Iterable[frozenset[int]]) -> Flags:
            distinct, codes = coded(sets)
            table = np.array([[action in each for action in range(most_actions)] for each in distinct], np.bool_)
            return np.asarray(table.reshape(len(distinct), most_actions)[codes[places]])

        self.first, self.repeat, self.since, self.tolerance = (
            amounts(map(attrgetter(name), limits)) for name in ("first", "repeat", "since", "tolerance")
        )
        self.first_months, self.repeat_months, self.tolerance_months, self.tolerance_cost = (
            _numbers(limits, name)[places]
            for name in ("first_months", "repeat_months", "tolerance_months", "tolerance_cost")
        )
        self.has_due_date, self.has_handback, self.has_extension, self.later, self.to_month_end = (
            _flags(limits, name)[places] for name in ("due_date", "handback", "extension", "later", "to_month_end")
        )
        self.first_later = np.array([limit.is_later(first=True) for limit in limits], np.bool_)[places]
        self.is_interval = np.array([limit.kind == "interval" for limit in limits], np.bool_)[places]
        self.ended_by = by_action(map(attrgetter("ended_by"), limits))
        self.reset_by = by_action(map(attrgetter("reset_by"), limits)) | self.ended_by
        none = Extension(ZERO.padded(counters, 0.0))
        extensions = [limit.extension or none for limit in limits]
        self.extension = amounts(map(attrgetter("amount"), extensions))
        self.extension_months = _numbers(extensions, "months")[places]


class ItemColumns:
    """Every item. Use `item_columns` to get them."""

    def __init__(self, items: Sequence[Item], counters: int) -> None:
        self._items = items
        self._counters = counters
        by_item = [item.actions for item in items]
        self.aircraft = _ints(map(attrgetter("aircraft"), items))
        self.is_task = _flags(items, "is_task")
        self.action_counts = _ints(map(len, by_item))
        self.first_actions = self.action_counts.cumsum() - self.action_counts
        self.actions = ActionColumns(list(chain.from_iterable(by_item)))
        self.failing: list[int] = np.flatnonzero(_flags(items, "failure")).tolist()

    @cached_property
    def limits(self) -> LimitColumns:
        return LimitColumns(self._items, self._counters, int(self.action_counts.max(initial=0)))


@once_for("items")
def item_columns(problem: Problem) -> ItemColumns:
    """A problem's items in columns."""
    return ItemColumns(problem.items, len(problem.counters))
