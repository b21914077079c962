"""Finds the status of each clock, in the status table and the due list."""

import math
from collections.abc import Hashable, Sequence
from itertools import count

import numpy as np

from maintplan.config import columns
from maintplan.config.components import TASK_ACTION, Catalogue, Directives
from maintplan.config.context import Context, Names, RepeatedRows
from maintplan.config.fleet import Fleet
from maintplan.config.schema.config import Config
from maintplan.config.status.rows import AGREEMENT, ClockStatus, StatusRows
from maintplan.config.status.states import DONE, read_states
from maintplan.constraints.problem.items import Usage
from maintplan.reading import Table

_LOOKALIKES = {
    "as_of": ("date", *columns.DAY_OF_STATUS),
    "hours_owed": ("overrun", "hours overrun", "hours extension", "tolerance used"),
    "cycles_owed": ("cycles overrun", "cycles extension"),
    "days_owed": ("days overrun", "days extension"),
}
_MANY_NAMES = 4
_TELLTALES = {"state": ("never_done", "not done", "not yet done", "not complied", "never performed", "terminated")}

# An aircraft, an item and a clock. A row that calls a whole item or aircraft new leaves out the last, or the last two.
_ClockName = tuple[int, str | None, str | None]
LeftOutStatus = tuple[int, str, str | None, ClockStatus]  # an aircraft, a task, a clock, and what the row says


class StatusTable:
    """The status of every clock, from the tables or from the word `new` or `log`.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        catalogue: The items that rows can name, and the due list.
        directives: The directives that rows can name.

    Attributes:
        from_log: Whether the clocks are to come from the failure logs.
        dated: Whether anything ties the status to the horizon's start.
        absent: The status of a clock of which nothing is said.
        without_states: The tables that have no column of states.
        left_out: The rows of tasks that are left out.
    """

    def __init__(
        self, context: Context, config: Config, fleet: Fleet, catalogue: Catalogue, directives: Directives
    ) -> None:
        self._context = context
        self._config = config
        self._fleet = fleet
        self._catalogue = catalogue
        self._directives = directives
        word = config.status.strip().lower() if isinstance(config.status, str) else None
        self.from_log = word == "log"
        self.dated = self.from_log
        self.absent = ClockStatus(fleet.usage_of({}, math.nan))
        self.without_states: list[Table] = []
        self.left_out: list[LeftOutStatus] = []
        self._default = ClockStatus(fleet.usage_of({}, 0.0), "new") if word == "new" else self.absent
        self._table: Table | None = None
        self._clocks: dict[_ClockName, ClockStatus] = {}
        self._unreadable: set[int] = set()  # aircraft with a row that is at fault
        self._with_rows: set[int | None] = set()  # aircraft with any row
        self._lost = any(map(context.damaged, ("status", "due_list", "horizon", "counters")))
        self._left_out = {task.task.casefold() for task in catalogue.left_out}
        self._clock_names: dict[tuple[str, ...], Names] = {}
        due_list = catalogue.due_list
        if config.status is not None and word not in ("new", "log") and not (due_list and due_list.is_status_too):
            self._read_status()
        if due_list:
            self._table = self._table or due_list.table
            self._read(due_list.table, due_list.aircraft, due_list.items, due_list.clocks, item_role="task")
        else:
            self._lost |= config.due_list is not None

    def of(self, aircraft: int, item: str, clock: str) -> ClockStatus:
        """The status of a clock: from its own row, or else from one that calls its item or aircraft new."""
        return self._clocks.get((aircraft, item, clock)) or self._without_own_row(aircraft, item)

    def has_own_row(self, aircraft: int, item: str, clock: str) -> bool:
        """Whether a row names this very clock."""
        return (aircraft, item, clock) in self._clocks

    def is_readable(self, aircraft: int) -> bool:
        """False where another fault may explain why something is missing from an aircraft's status."""
        return not self._lost and aircraft not in self._unreadable

    def place(self, status: ClockStatus, role: str | None = None) -> str:
        """Where a status, or one of its cells, was written."""
        if status.table is not None and status.row is not None:
            return status.table.place(status.row, role)
        return self._context.place(("status",)) if self._table is None else self._table.name

    def refuse_missing(
        self, aircraft: int, what: str, status: ClockStatus, unit: int, why: str, *, of_limit: bool = False
    ) -> None:
        """Report a value that is needed and not there, unless another fault explains that.

        Args:
            aircraft: The aircraft's index.
            what: The item and the clock, in words.
            status: What the status says of the clock.
            unit: The unit that is missing.
            why: What needs it, such as "its interval".
            of_limit: Whether a next-due value would do as well.
        """
        if not self.is_readable(aircraft):
            return
        if self._config.status is None and self._table is None:
            self._context.fault((), "the key 'status' is missing", "Give a table of the clocks, or new if all is new.")
            return
        name = f"{self._fleet.records[aircraft].aircraft.id}, {what}"
        counter = self._fleet.counters[unit]
        if self.from_log and status.row is None:
            message = f"no failure log gives the {counter} of {name}, which {why} needs"
            mend = "Give a status table."
        elif status.row is None:
            message = f"there is no row for {name}, which {why} needs"
            mend = f"Add one with {columns.since(counter)}."
        else:
            message = f"{name} has no {columns.since(counter)}, which {why} needs"
            mend = f"Give it, or {columns.last_done(counter)}."
            if of_limit:
                mend += f" {columns.next_due(counter)} or {columns.remaining(counter)} will do as well."
        roles = (columns.since, columns.last_done, columns.next_due, columns.remaining)
        cause: Hashable = self._context.missing_column(status.table, *(role(counter) for role in roles), "remaining")
        if status.row is None and self._table is not None and aircraft not in self._with_rows:
            cause = ("no row at all", aircraft)
        self._context.fault(self.place(status), message, mend, alike="status values are missing", cause=cause)

    def _without_own_row(self, aircraft: int, item: str) -> ClockStatus:
        return self._clocks.get((aircraft, item, None)) or self._clocks.get((aircraft, None, None), self._default)

    def _read_status(self) -> None:
        config = self._config
        has_tasks = config.tasks is not None or config.due_list is not None or not config.components
        table = self._table = self._context.table(
            config.status,
            ("status",),
            ("aircraft",),
            (
                "component",
                "action",
                *columns.unless_ignored(columns.status_columns(config.counter_spellings), self._context.options),
            ),
            aliases={"component": columns.TASK_HEADERS} if has_tasks else {},
            lookalikes=_LOOKALIKES,
            telltales=_TELLTALES,
        )
        if table is None:
            self._lost = True
            return
        if columns.is_own_due_list(table.headers):
            table.use(*table.other_headers)  # as a status, it leaves what the tasks are to their own table
        aircraft = self._fleet.names.find_column(table.texts("aircraft"), table, "aircraft")
        items = table.texts("component")
        clocks = table.texts("action")
        if (
            not table.has("component")
            and table.other_headers
            and set(read_states(self._context, table) or ()) != {"new"}
        ):
            mend = f"Add it, or rename one of: {', '.join(table.other_headers)}."
            self._context.fault(table.name, "there is no column 'component'", mend)
            table.use(*table.other_headers)
            self._lost = True
            return
        self._refuse_other_programme(table, items)
        self._read(table, aircraft, items, clocks, item_role="component")

    def _refuse_other_programme(self, table: Table, items: Sequence[str | None]) -> None:
        """Where most names are unknown, the cause is a table of tasks that is missing or is not the right one."""
        known = self._catalogue.item_names
        named = [name for name in dict.fromkeys(items) if name and name.casefold() not in self._left_out]
        unknown = [name for name in named if known.get(name) is None]
        if known.complete and len(unknown) >= _MANY_NAMES and 2 * len(unknown) > len(named):
            message = f"{len(unknown):,} of its {len(named):,} names are unknown, such as '{unknown[0]}'"
            mend = "Check that it belongs to these tasks, and which column names them."
            if not self._catalogue.tasks:
                message = f"it names {len(unknown):,} tasks, such as '{unknown[0]}', but there is no table of tasks"
                mend = "Give that under `tasks`, or in a workbook on a sheet of that name."
            self._context.fault(table.name, message, mend)
            known.complete = False
            self._lost = True

    def _read(
        self,
        table: Table,
        aircraft_of_row: Sequence[int | None],
        items: Sequence[str | None],
        clocks: Sequence[str | None],
        *,
        item_role: str,
    ) -> None:
        read = StatusRows(
            self._context, self._fleet, table, aircraft_of_row, knows_days=not self._context.damaged("horizon")
        )
        self._unreadable |= read.unreadable
        self._with_rows.update(aircraft_of_row)
        self.dated |= self._config.horizon.start in read.days
        if not read.has_states:
            self.without_states.append(table)
        is_due_list = item_role == "task"
        is_own = columns.is_own_due_list(table.headers)
        rows = RepeatedRows(self._context, table)
        own: dict[_ClockName, ClockStatus] = {}
        for row, aircraft, item, clock, status in zip(count(), aircraft_of_row, items, clocks, read.statuses):
            if aircraft is None or (is_due_list and item is None) or (is_own and clock is None):
                continue  # a plan's due list has a row for each reliability floor, which has no clock of its own
            name = self._clock_name(table, row, (aircraft, item, clock), status, item_role)
            if name is not None and (earlier := own.setdefault(name, status)) is not status:
                rows.is_first(earlier.row or 0, name, "status")
                rows.is_first(row, name, "aircraft and task" if is_due_list else "status")
        for name, status in own.items() if is_due_list and self._config.status is not None else ():
            aircraft, item, _ = name
            if name in self._clocks:
                own[name] = self._merged(self._clocks[name], status)
            elif item and status[:5] == self.absent[:5] and (wider := self._without_own_row(aircraft, item)).state:
                own[name] = wider._replace(table=table, row=status.row)
        self._clocks |= own

    def _merged(self, one: ClockStatus, other: ClockStatus) -> ClockStatus:
        """What the status table and the due list say of one clock. Neither can make the work due later."""
        is_done = {state in DONE for state in (one.state, other.state) if state not in (None, "open")}
        is_ended = {state == "terminated" for state in (one.state, other.state) if state}
        gaps = np.abs(np.subtract(one.since, other.since))
        if len(is_done) > 1 or len(is_ended) > 1 or (gaps > AGREEMENT).any():
            message = f"{self.place(one)} says otherwise of when, or whether, this was last done"
            self._context.fault(self.place(other), message, "Correct or remove one.", alike="values disagree")
        named = other if one.table in self.without_states else one  # messages on states speak of this row
        return named._replace(
            since=_each(np.fmax, one.since, other.since) or one.since,
            state=other.state or one.state,
            owed=_each(np.fmax, one.owed, other.owed),
            remaining=_each(np.fmin, one.remaining, other.remaining),
            is_dated=one.is_dated or other.is_dated,
            extensions_used=other.extensions_used or one.extensions_used,
            in_work_until=other.in_work_until or one.in_work_until,
        )

    def _clock_name(
        self, table: Table, row: int, written: _ClockName, status: ClockStatus, item_role: str
    ) -> _ClockName | None:
        """The clock that a row names, in the config's spelling; None after a fault, or for a task left out."""
        aircraft, item, clock = written
        is_new = status.state == "new"
        if item is None:
            # A row that names one action must never be taken to call the whole aircraft new.
            return written if is_new and clock is None else self._refuse_empty(table, row, aircraft, item_role)
        carried = self._catalogue.carried[aircraft]
        if item not in carried and item.casefold() in self._left_out:
            self.left_out.append((aircraft, item, clock, status))
            return None
        if item not in carried and (item := self._respelt_item(table, row, aircraft, item, item_role)) is None:
            return None
        variant = carried[item]
        if clock is None:
            if is_new and status.remaining is None:
                return aircraft, item, None
            if variant.component.task:
                return aircraft, item, TASK_ACTION
            return self._refuse_empty(table, row, aircraft, "action")
        if clock in variant.clocks:
            return aircraft, item, clock
        known = (*variant.clocks, *(limit.name for limit in self._directives.get((aircraft, item), ())))
        if (item, *known) not in self._clock_names:
            complete = not any(map(self._context.damaged, ("directives", "components", "overrides")))
            self._clock_names[item, *known] = Names(self._context, f"{item} action", known, complete=complete)
        index = self._clock_names[item, *known].find_cell(clock, table, row, "action")
        if index is None:
            self._unreadable.add(aircraft)
            return None
        return aircraft, item, known[index]

    def _respelt_item(self, table: Table, row: int, aircraft: int, item: str, role: str) -> str | None:
        names = self._catalogue.item_names
        index = names.find_cell(item, table, row, role)
        if index is not None and names.names[index] in self._catalogue.carried[aircraft]:
            return names.names[index]
        if index is None:
            self._unreadable.add(aircraft)
        elif own := [name for name in self._catalogue.carried[aircraft] if name.casefold() == item.casefold()]:
            return own[0]  # The fleet has both spellings, and this aircraft the other.
        elif self._catalogue.complete:
            message = f"{self._fleet.records[aircraft].aircraft.id} has no {item}"
            mend = "Remove the row, or check the aircraft's type."
            self._context.fault(table.place(row, role), message, mend, alike="rows name no item")
        return None

    def _refuse_empty(self, table: Table, row: int, aircraft: int, role: str) -> _ClockName | None:
        self._unreadable.add(aircraft)
        if table.has(role):
            mend = "Fill it in. Only a row with the state new may leave out the action, or both."
            self._context.fault(table.place(row, role), "the cell is empty", mend, alike="cells are empty")
        else:
            others = f", or rename one of: {', '.join(table.other_headers)}" if table.other_headers else ""
            self._context.fault(table.name, f"there is no column '{role}'", f"Add it{others}.")
        return None


def _each(choose: np.ufunc, one: Usage | None, other: Usage | None) -> Usage | None:
    return Usage._make(choose(one, other).tolist()) if one and other else one or other
