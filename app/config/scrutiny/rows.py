"""The rows of a table of tasks or clocks, tied to the problem that was built from them."""

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property

import numpy as np

from maintplan.config.intervals import MONTHS_PER_YEAR, Conventions
from maintplan.config.scrutiny.looks import Amounts, Kind, Totals
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, SLACK, Item, Limit
from maintplan.models.curves import Floats
from maintplan.reading import Table
from maintplan.reading.values.cells import Cell, cell_text
from maintplan.reading.values.headers import header_key

_DAYS_A_YEAR = 365.25
_DAYS_IN = {"days": 1.0, "weeks": 7.0, "months": _DAYS_A_YEAR / MONTHS_PER_YEAR, "years": _DAYS_A_YEAR}
_LEEWAY_DAYS = 3  # Months are taken at their mean length here, and another system's forecast may round otherwise.


class TaskTable:
    """A table whose rows name tasks or components. All is worked out only when a column calls for it.

    Args:
        table: The table.
        fleet: The aircraft table, whose rows are the problem's aircraft.
        problem: What was built from the columns that were read.
        conventions: What the spellings in intervals mean.
    """

    def __init__(self, table: Table, fleet: Table, problem: Problem, conventions: Conventions) -> None:
        self.table = table
        self.fleet = fleet
        self.problem = problem
        self.conventions = conventions
        self._flown: dict[int, Floats] = {}

    @cached_property
    def aircraft(self) -> list[int | None]:
        """The one aircraft that each row holds for, if there is one."""
        fleet = self.problem.aircraft
        indices = {aircraft.id.casefold(): index for index, aircraft in enumerate(fleet)}
        cells = self.table.cells("aircraft")
        by_cell = {cell: indices.get(cell_text(cell).casefold(), 0 if len(fleet) == 1 else None) for cell in set(cells)}
        return list(map(by_cell.__getitem__, cells))

    @cached_property
    def fleet_totals(self) -> dict[str, list[float | None]]:
        """By counter, each aircraft's total on the first day."""
        counters = ("hours", "cycles", *self.conventions.counters)
        return {name: self.fleet.numbers(f"total_{name}") for name in counters if self.fleet.has(f"total_{name}")}

    @cached_property
    def totals(self) -> Totals:
        """By counter, the total of each row's aircraft."""
        return {
            name: [None if index is None else totals[index] for index in self.aircraft]
            for name, totals in self.fleet_totals.items()
        }

    def items_of(self, row: int) -> Sequence[int]:
        """The items that a row speaks of."""
        task, component, position, ids, types = (cell_text(cell).casefold() for cell in self._names[row])
        name = task or component
        aircraft = self.aircraft[row]
        items = self._items.get((aircraft, f"{name}:{position}")) or self._items.get((aircraft, name), [])
        if aircraft is not None or not (named := {*names_in(ids), *names_in(types)}):
            return items
        owners = (self.problem.aircraft[self.problem.items[index].aircraft] for index in items)
        return [
            index
            for index, owner in zip(items, owners, strict=True)
            if named & {header_key(owner.id), header_key(owner.type)}
        ]

    def earlier_day(self, index: int, kind: Kind, amounts: Amounts) -> tuple[date, date | None] | None:
        """Whether a cell, if it were read, would make an item due sooner or more often within the horizon.

        Returns:
            None if not. Otherwise the day on which the item would be due, and the day on which it is due now.
        """
        item = self.problem.items[index]
        horizon = self.problem.horizon
        due = self._due.get(index)
        now = math.inf if due is None else (due - horizon.start).days
        days = [self._day_of(item, kind, unit, amount, now) for unit, amount in amounts.items()]
        day = min(days, default=math.inf)
        if day >= horizon.days:
            return None
        return date.fromordinal(horizon.start.toordinal() + max(0, int(day))), due

    def _day_of(self, item: Item, kind: Kind, unit: str, amount: float, now: float) -> float:
        """The first day on which an amount would call for work that is not called for now. Infinite if on none."""
        if unit == "date":
            day = amount - self.problem.horizon.start.toordinal()
            return day if max(day, 0) < now else math.inf
        if kind == "interval":
            return self._day_of_interval(item, unit, amount, now) if amount > 0 else math.inf
        if kind == "next_due" and unit not in _DAYS_IN:
            total = self.fleet_totals[unit][item.aircraft] if unit in self.fleet_totals else None
            if total is None:
                return math.inf
            amount -= total
        day = max(0, self._days_until(item, unit, amount))
        return day if day + (_LEEWAY_DAYS if unit in ("months", "years") else 0) < now else math.inf

    def _day_of_interval(self, item: Item, unit: str, amount: float, now: float) -> float:
        length = self._days_until(item, unit, amount)
        leeway = _LEEWAY_DAYS if unit in _DAYS_IN else 0
        if any(self._is_as_tight(limit, unit, amount) for limit in item.limits):
            return math.inf
        first = max(0.0, length - max((self._days_run(item, limit, unit) for limit in item.limits), default=math.inf))
        if first + leeway < now:
            return first
        usual = min((self._length(item, limit) for limit in item.limits), default=math.inf)
        return max(now, 0) + length if length + leeway < usual else math.inf

    def _is_as_tight(self, limit: Limit, unit: str, amount: float) -> bool:
        if unit in _DAYS_IN:
            return _calendar_days(limit) <= amount * _DAYS_IN[unit] + _LEEWAY_DAYS * (unit != "days")
        return unit in self.problem.counters and limit.repeat[self.problem.counters.index(unit)] <= amount + SLACK

    def _length(self, item: Item, limit: Limit) -> float:
        """The days that a limit's interval lasts."""
        amounts = zip(self.problem.counters, limit.repeat, strict=False)
        lengths = (self._days_until(item, unit, amount) for unit, amount in amounts if amount < math.inf)
        return min([_calendar_days(limit), *lengths])

    def _days_run(self, item: Item, limit: Limit, unit: str) -> float:
        """The days that a clock has run: by its reading in this unit, or else by that in any other."""
        readings = {
            name: self._days_until(item, name, reading)
            for name, reading in zip(self.problem.counters, limit.since, strict=False)
            if reading > 0
        }
        if (own := "days" if unit in _DAYS_IN else unit) in readings:
            return readings[own]
        return max(readings.values(), default=0.0 if 0 in limit.since else math.inf)

    def _days_until(self, item: Item, unit: str, amount: float) -> float:
        """The last morning on which an aircraft has used no more than this. Past the horizon it flies as within it."""
        if unit in _DAYS_IN:
            return amount * _DAYS_IN[unit]
        if unit not in self.problem.counters:
            return 0.0  # Nothing says how fast it runs.
        if item.aircraft not in self._flown:
            self._flown[item.aircraft] = (
                self.problem.aircraft[item.aircraft].usage_by_day(self.problem.horizon).cumsum(axis=1)
            )
        flown = self._flown[item.aircraft][self.problem.counters.index(unit)]
        if not flown[-1]:
            return 0.0 if self._rate_is_missing(item, unit) else math.inf
        if amount >= flown[-1]:
            return float(amount / flown[-1] * len(flown))
        return float(np.searchsorted(flown, amount + SLACK, side="right"))

    def _rate_is_missing(self, item: Item, unit: str) -> bool:
        return self.fleet.cells(f"{unit}_per_day")[item.aircraft] == ""

    @cached_property
    def _names(self) -> list[tuple[Cell, ...]]:
        return list(zip(*map(self.table.cells, ("task", "component", "position", "aircraft", "types")), strict=True))

    @cached_property
    def _items(self) -> dict[tuple[int | None, str], list[int]]:
        """By an aircraft, or None for any, and a name with or without its position."""
        items: dict[tuple[int | None, str], list[int]] = {}
        for index, item in enumerate(self.problem.items):
            for name in {item.component.casefold(), item.part_name.casefold()}:
                items.setdefault((item.aircraft, name), []).append(index)
                items.setdefault((None, name), []).append(index)
        return items

    @cached_property
    def _due(self) -> dict[int, date]:
        """The day on which the checker finds each item first due."""
        first: dict[int, date] = {}
        for line in check(self.problem, ()).due:
            if line.due is not None:
                first[line.item] = min(line.due, first.get(line.item, line.due))
        return first


def names_in(cell: Cell) -> tuple[str, ...]:
    """The keys of the aircraft or types that a cell lists. There are none where it holds for all."""
    names = tuple(header_key(name) for name in re.split(r"[,;|/\n]", cell_text(cell)) if name.strip())
    return () if {"all", "any"} & set(names) else names


def _calendar_days(limit: Limit) -> float:
    return min(limit.repeat[DAYS], (limit.repeat_months or math.inf) * _DAYS_IN["months"])
