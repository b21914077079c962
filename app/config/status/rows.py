"""What each row of a status table or a due list says of its clock.

A programme has very many rows, so the work is done a column at a time, and rows that say the same share their objects.
"""

import math
from collections.abc import Sequence
from datetime import date
from itertools import repeat
from typing import NamedTuple

import numpy as np

from maintplan.config import columns
from maintplan.config.context import Context, some_of
from maintplan.config.fleet import Fleet
from maintplan.config.status.points import read_points
from maintplan.config.status.states import State, called_overdue, read_states
from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.constraints.problem.items import DAYS, HOURS, Usage
from maintplan.models.curves import Floats
from maintplan.reading import Table
from maintplan.reading.fields import FIRST_DAY, LARGEST, LAST_DAY

AGREEMENT = 1.0  # two ways of stating flying may differ by rounding


class ClockStatus(NamedTuple):
    """What the status says of one clock. NaN stands for an amount that it does not state.

    Attributes:
        since: The usage since the work was last done.
        state: The state that the row gives.
        owed: An overrun that shortens this interval. None where there is none.
        remaining: The usage left until the next-due values. None where there are none.
        is_dated: Whether the row gives the day on which the work was last done.
        is_called_overdue: Whether its state says so.
        in_work_until: The last day of the work, where that is under way on the first day.
        extensions_used: The references of extensions whose occurrence is behind it, parted by semicolons.
        table: The table that holds the row.
        row: The row, counted from 0.
    """

    since: Usage
    state: State | None = None
    owed: Usage | None = None
    remaining: Usage | None = None
    is_dated: bool = False
    is_called_overdue: bool = False
    in_work_until: date | None = None
    extensions_used: str | None = None
    table: Table | None = None
    row: int | None = None


class StatusRows:
    """Reads the clocks of a table.

    Args:
        context: Takes the faults and warnings.
        fleet: The aircraft.
        table: The table.
        aircraft: Each row's aircraft, where that is known.
        knows_days: False where the horizon was lost to a fault.

    Attributes:
        statuses: What each row says.
        has_states: Whether the table has a column of states.
        days: The days that the table says it is of.
        unreadable: The aircraft with a row that is at fault.
    """

    def __init__(
        self, context: Context, fleet: Fleet, table: Table, aircraft: Sequence[int | None], *, knows_days: bool
    ) -> None:
        self._context = context
        self._fleet = fleet
        self._table = table
        self._aircraft = aircraft
        self._knows_days = knows_days
        self._nobody = len(fleet.records)
        self._owners = np.array([self._nobody if index is None else index for index in aircraft], dtype=np.intp)
        self.unreadable: set[int] = set()
        faults_before = len(table.faults)
        roles = ("last_done", "next_due", "remaining")
        self._points = {role: read_points(context, table, role, fleet.counters) for role in roles}
        self._is_dated = np.zeros(len(table), dtype=bool)
        since = np.array([self._since(unit) for unit in range(len(fleet.counters))])
        remaining = np.array([self._remaining(unit) for unit in range(len(fleet.counters))])
        owed = np.array([self._amounts(columns.owed(counter)) for counter in fleet.counters])
        owed[:, ~(owed > 0).any(axis=0)] = np.nan
        owed[np.isnan(owed) & (owed > 0).any(axis=0)] = 0.0
        in_work_until = context.days(table, "in_work_until")
        stated = read_states(context, table)
        states = stated or [None] * len(table)
        self.has_states = stated is not None
        self.days = self._check_days()
        self._note_bad_cells({fault.place for fault in table.faults[faults_before:]})
        self._check_clocks(since, states)
        self._pass_over_counters_not_in_use()
        unknown = fleet.usage_of({}, math.nan)
        self.statuses = list(
            map(
                ClockStatus,
                _usages(since, unknown),
                states,
                _usages(owed, None),
                _usages(remaining, None),
                self._is_dated.tolist(),
                called_overdue(table),
                in_work_until,
                table.texts("extensions_used"),
                repeat(table),
                range(len(table)),
            )
        )

    def _amounts(self, role: str) -> Floats:
        if not self._table.has(role):
            return np.full(len(self._table), np.nan)
        return np.array(self._context.amounts(self._table, role), dtype=np.float64)

    def _since(self, unit: int) -> Floats:
        """The usage since the work, as stated or from the day or the total at which it was done."""
        table = self._table
        counter = self._fleet.counters[unit]
        since_role = columns.since(counter)
        role = columns.last_done(counter)
        since = self._amounts(since_role)
        if not table.has(role) and not self._points["last_done"]:
            return since
        new_meter = f"If the meter was replaced since, leave this empty and give {since_role}."
        now = self._present(unit)
        marks = self._marks(role, unit, now, since, new_meter)
        counted = now - marks
        if unit == DAYS:
            self._is_dated = ~np.isnan(marks)
        for row in np.flatnonzero(counted < 0).tolist():
            if unit == DAYS:
                message = f"this lies past the day of the status, {date.fromordinal(int(now[row]))}"
                mend = "Check both."
            else:
                name = self._fleet.names.names[self._owners[row]]
                message = f"this lies past the {columns.total(counter)} of {name}, {now[row]:,.12g}"
                mend = f"Check both. {new_meter}"
            self._context.fault(table.place(row, role), message, mend, alike="values lie in the future")
        for row in np.flatnonzero((counted >= 0) & (np.abs(counted - since) > AGREEMENT)).tolist():
            message = f"this gives {counted[row]:,.12g} {counter} since, but {since_role} says {since[row]:,.12g}"
            self._context.fault(table.place(row, role), message, "Correct or remove one.", alike="values disagree")
        return np.fmax(since, np.maximum(counted, 0.0))

    def _remaining(self, unit: int) -> Floats:
        """The usage left, as stated or until the day or the total at which the work is next due."""
        table = self._table
        counter = self._fleet.counters[unit]
        left_role = columns.remaining(counter)
        role = columns.next_due(counter)
        left = np.full(len(table), np.nan)
        if table.has(left_role):
            left = np.clip(np.array(table.numbers(left_role, minimum=None), dtype=np.float64), -LARGEST, LARGEST)
        if points := self._points["remaining"]:
            left = np.fmin(left, points[counter])
        if not table.has(role) and not self._points["next_due"]:
            return left
        now = self._present(unit)
        marks = self._marks(role, unit, now, left, f"For work that is overdue by so much, use {left_role}.")
        if (is_blank := (marks == 0) & (now > 0)).any():  # nothing falls due at a total of 0
            self._context.warn(f"{table.name}: 0 under '{table.header(role)}' is read as a blank cell.")
            marks[is_blank] = np.nan
            left[is_blank & ((left == 0) | (left == -now))] = np.nan
        if unit == DAYS:
            marks[marks >= LAST_DAY.toordinal()] = np.nan  # systems write 9999-12-31 where they have no date
        counted = marks - now
        if differing := np.flatnonzero(np.abs(counted - left) > (0 if unit == DAYS else AGREEMENT)).tolist():
            row = differing[0]
            present = "the horizon's start" if unit == DAYS else f"the aircraft's {columns.total(counter)}"
            self._context.warn(
                f"{table.name}: '{table.header(role)}' and '{table.header(left_role)}' differ, and the earlier counts,"
                f" in {rows_named(table, differing)}. The first leaves {counted[row]:,.12g} {counter}, and the second"
                f" {left[row]:,.12g}. Check that the table and {present} are of the same day."
            )
        return np.asarray(np.fmin(left, counted))

    def _present(self, unit: int) -> Floats:
        """For each row, its aircraft's total on the first day, or that day as an ordinal."""
        fleet = self._fleet
        present: list[float | None] = [record.totals[unit] for record in fleet.records]
        if unit == DAYS and self._knows_days:
            present = [fleet.first_day(aircraft).toordinal() for aircraft in range(len(present))]
        return np.array([*present, None], dtype=np.float64)[self._owners]

    def _marks(self, role: str, unit: int, now: Floats, otherwise: Floats, if_negative: str) -> Floats:
        """A column of dates as ordinals, or of the aircraft's totals. `otherwise` says the same without a total."""
        table = self._table
        counter = self._fleet.counters[unit]
        points = self._points[role.removesuffix(f"_{counter}")]
        if unit == DAYS and points:
            return np.clip(points[counter], FIRST_DAY.toordinal(), LAST_DAY.toordinal())
        if unit == DAYS:
            return np.array([day and day.toordinal() for day in self._context.days(table, role)], dtype=np.float64)
        marks = np.minimum(np.array(table.numbers(role, minimum=None), dtype=np.float64), LARGEST)
        if points:
            marks = np.fmin(marks, points[counter])
        for row in np.flatnonzero(marks < 0).tolist():
            table.complain(row, role, f"'{marks[row]:g}' is negative", if_negative)
            marks[row] = np.nan
        lacks_total = ~np.isnan(marks) & np.isnan(now) & np.isnan(otherwise) & (self._owners != self._nobody)
        for aircraft in np.unique(self._owners[lacks_total]).tolist():
            total = columns.total(self._fleet.counters[unit])
            message = f"{self._fleet.names.names[aircraft]} has no {total}, which {role} needs"
            self._context.fault(
                table.name,
                message,
                "Add it to the aircraft table.",
                alike="totals are missing",
                cause=self._context.missing_column(self._fleet.table, total),
            )
            self.unreadable.add(aircraft)
        return marks

    def _check_days(self) -> set[date]:
        """An old status would hide the flying since."""
        if not self._table.has("as_of"):
            return set()
        stated = self._context.days(self._table, "as_of")
        for aircraft, day in dict.fromkeys(zip(self._aircraft, stated, strict=True)):
            if aircraft is not None and day and day != self._fleet.first_day(aircraft) and self._knows_days:
                message = f"the status is that of {day}, but planning starts on {self._fleet.first_day(aircraft)}"
                mend = f"Set the horizon's start to {day}, roll the status forward, or correct its as_of."
                self._context.fault(self._table.name, message, mend)
        return set(filter(None, stated))

    def _note_bad_cells(self, places: set[str]) -> None:
        rows = {place.rpartition(", column ")[0] for place in places}
        for row, aircraft in enumerate(self._aircraft if places else ()):
            # Only the first few bad cells of a column are named, and the others counted under the table's name.
            if aircraft is not None and (self._table.name in rows or self._table.place(row) in rows):
                self.unreadable.add(aircraft)

    def _check_clocks(self, since: Floats, states: Sequence[State | None]) -> None:
        table = self._table
        for row in (row for row, state in enumerate(states) if state == "new"):
            if (since[:, row] > 0).any():
                table.complain(row, "state", "a new part has no time on it", "Write never_done.")
            since[:, row] = 0.0
        for row in np.flatnonzero(since[HOURS] > HOURS_PER_DAY * (since[DAYS] + 1)).tolist():
            text = f"{since[HOURS, row]:,.12g} hours cannot be flown in {since[DAYS, row]:,.12g} days. Check both."
            self._context.warn(f"{table.place(row)}: {text}", alike="rows have more hours than their days allow")

    def _pass_over_counters_not_in_use(self) -> None:
        """A due point in a counter that no aircraft has would be lost, which is a fault."""
        for counter in self._fleet.counters_not_in_use:
            for role in (columns.next_due(counter), columns.remaining(counter)):
                if self._table.has(role) and any(cell is not None for cell in self._table.numbers(role, minimum=None)):
                    self._fleet.usage_of({counter: 1.0}, 0.0, f"{self._table.name}, column {self._table.header(role)}")


def rows_named(table: Table, rows: Sequence[int]) -> str:
    """Rows in words, as in "rows 3, 8 and 120 more"."""
    numbers = [table.place(row).rpartition(" ")[2] for row in rows[:20]]
    return f"row{'s' if len(rows) > 1 else ''} {some_of(numbers, len(rows))}"


def _usages(amounts: Floats, if_unstated: Usage | None) -> list[Usage | None]:
    """The columns of an array of shape (counters, rows). Equal ones are one object."""
    stated = np.asarray(~np.isnan(amounts).all(axis=0))
    if not stated.any():
        return [if_unstated] * amounts.shape[1]
    by_row = np.ascontiguousarray(amounts.T)
    keys = by_row.view(f"V{by_row.shape[1] * by_row.itemsize}").ravel().tolist()
    rows = dict(zip(keys, range(len(keys)), strict=True))
    chosen = list(rows.values())
    distinct = zip(rows, by_row[chosen].tolist(), stated[chosen].tolist(), strict=True)
    usages = {key: Usage._make(values) if is_stated else if_unstated for key, values, is_stated in distinct}
    return list(map(usages.__getitem__, keys))
