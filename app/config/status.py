"""The status table: each clock on the first day, however the planner keeps it."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple, cast, get_args

import numpy as np

from maintplan.config.components import TASK_ACTION, TASK_HEADERS, Catalogue, Directives
from maintplan.config.context import Context, Names, Rows
from maintplan.config.fleet import Fleet
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.items import DAYS, HOURS, UNITS, ZERO, Usage
from maintplan.models.curves import Floats
from maintplan.models.errors import did_you_mean
from maintplan.reading import Table
from maintplan.reading.values.cells import cell_text
from maintplan.reading.values.headers import header_key

State = Literal["done", "never_done", "new", "terminated"]

SINCE = tuple(f"{unit}_since" for unit in UNITS)
OWED = tuple(f"{unit}_owed" for unit in UNITS)
_LAST_DONE = ("last_done_hours", "last_done_cycles", "last_done")
_COLUMNS = (*SINCE, *_LAST_DONE, "state", *OWED, "as_of")
_HEADERS: dict[str, Sequence[str]] = {
    "last_done": ("last done date", "date last done"),
    "last_done_hours": ("last done fh", "hours at last done"),
    "last_done_cycles": ("last done fc", "cycles at last done"),
}
_LOOKALIKES = {
    "as_of": ("date", "as on", "report date", "snapshot date", "extract date", "data as of"),
    "hours_owed": ("overrun", "hours overrun", "hours extension", "tolerance used"),
    "cycles_owed": ("cycles overrun", "cycles extension"),
    "days_owed": ("days overrun", "days extension"),
}
_TELLTALES = {"state": ("never_done", "not done", "not yet done", "not complied", "never performed", "terminated")}
# A column under one of these headers is the state if it holds nothing but states. It often holds OK or Open instead.
_HEADERS_OF_STATE = ("status", "taskstatus", "compliance", "compliancestatus", "condition")
_MOST_HOURS_A_DAY = 24
AGREEMENT = 1.0  # two ways of stating a clock may differ by rounding

UNKNOWN = Usage(math.nan, math.nan, math.nan)


class ClockStatus(NamedTuple):
    """What the status says of one clock."""

    since: Usage = UNKNOWN
    state: State | None = None
    owed: Usage = ZERO
    row: int | None = None


NEW = ClockStatus(ZERO, "new")
ABSENT = ClockStatus()

# An aircraft, an item and a clock. A row that calls a whole item or aircraft new leaves out the last, or the last two.
_ClockName = tuple[int, str | None, str | None]


class StatusTable:
    """The status of every clock, from the table or from the word `new` or `log`.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        catalogue: The items that rows can name.
        directives: The directives that rows can name.

    Attributes:
        from_log: Whether the clocks are to come from the failure logs.
        dated: Whether anything ties the status to the horizon's start.
        has_states: False for a table that has no column of states.
    """

    def __init__(
        self, context: Context, config: Config, fleet: Fleet, catalogue: Catalogue, directives: Directives
    ) -> None:
        self._context = context
        self._fleet = fleet
        self._catalogue = catalogue
        self._directives = directives
        self._start = config.horizon.start
        word = config.status.strip().lower() if isinstance(config.status, str) else None
        self.from_log = word == "log"
        self.dated = self.from_log
        self.has_states = True
        self._default = NEW if word == "new" else ABSENT
        self._table: Table | None = None
        self._clocks: dict[_ClockName, ClockStatus] = {}
        self._unreadable: set[int] = set()  # aircraft with a row that is at fault
        self._lost = context.damaged("status") or context.damaged("horizon")
        self._stated = config.status is not None
        self._left_out = {task.task.casefold() for task in catalogue.left_out}
        self._clock_names: dict[tuple[str, ...], Names] = {}
        if self._stated and word not in ("new", "log"):
            self._table = context.table(
                config.status,
                ("status",),
                ("aircraft",),
                ("component", "action", *_COLUMNS),
                aliases=_HEADERS if config.tasks is None else _HEADERS | {"component": TASK_HEADERS},
                lookalikes=_LOOKALIKES,
                telltales=_TELLTALES,
            )
            self._lost |= self._table is None
            if self._table is not None:
                self._read(self._table)

    def of(self, aircraft: int, item: str, clock: str) -> ClockStatus:
        """The status of a clock: from its own row, or else from one that calls its item or aircraft new."""
        clocks = self._clocks
        return (
            clocks.get((aircraft, item, clock))
            or clocks.get((aircraft, item, None))
            or clocks.get((aircraft, None, None), self._default)
        )

    def has_own_row(self, aircraft: int, item: str, clock: str) -> bool:
        """Whether a row names this very clock."""
        return (aircraft, item, clock) in self._clocks

    def place(self, status: ClockStatus, role: str | None = None) -> str:
        """Where a status, or one of its cells, was written."""
        if self._table is None:
            return self._context.place(("status",))
        return self._table.name if status.row is None else self._table.place(status.row, role)

    def refuse_missing(self, aircraft: int, what: str, status: ClockStatus, unit: int, why: str) -> None:
        """Report a value that is needed and not there, unless another fault explains that.

        Args:
            aircraft: The aircraft's index.
            what: The item and the clock, in words.
            status: What the status says of the clock.
            unit: The unit that is missing.
            why: What needs it, such as "its interval".
        """
        if self._lost or aircraft in self._unreadable:
            return
        if not self._stated:
            self._context.fault((), "the key 'status' is missing", "Give a table of the clocks, or the word new.")
            return
        name = f"{self._fleet.records[aircraft].aircraft.id}, {what}"
        if self.from_log:
            message = f"no failure log gives the {UNITS[unit]} of {name}, which {why} needs"
            mend = "Give a status table."
        elif status.row is None:
            message = f"there is no row for {name}, which {why} needs"
            mend = f"Add one with {SINCE[unit]}."
        else:
            message = f"{name} has no {SINCE[unit]}, which {why} needs"
            mend = f"Give it, or {_LAST_DONE[unit]}."
        self._context.fault(self.place(status), message, mend, alike="status values are missing")

    def _read(self, table: Table) -> None:
        context = self._context
        aircraft_of_row = self._fleet.names.find_column(table.texts("aircraft"), table, "aircraft")
        items = table.texts("component")
        clocks = table.texts("action")
        if not table.has("component") and table.other_headers and set(self._states(table)) != {"new"}:
            mend = f"Add it, or rename one of: {', '.join(table.other_headers)}."
            context.fault(table.name, "there is no column 'component'", mend)
            table.use(*table.other_headers)
            self._lost = True
            return
        statuses = self._statuses(table, aircraft_of_row)
        rows = Rows(context, table)
        for row, (aircraft, item, clock, status) in enumerate(
            zip(aircraft_of_row, items, clocks, statuses, strict=True)
        ):
            if aircraft is None:
                continue
            name = self._clock_name(table, row, (aircraft, item, clock), status.state)
            if name is not None and self._clocks.setdefault(name, status) is not status:
                rows.is_first(self._clocks[name].row or 0, name, "status")
                rows.is_first(row, name, "status")

    def _clock_name(self, table: Table, row: int, written: _ClockName, state: State | None) -> _ClockName | None:
        """The clock that a row names, in the config's spelling; None after a fault, or for a task left out."""
        aircraft, item, clock = written
        if item is None:
            # A row that names one action must never be taken to call the whole aircraft new.
            return (
                written if state == "new" and clock is None else self._refuse_empty(table, row, aircraft, "component")
            )
        carried = self._catalogue.carried[aircraft]
        if item not in carried and (item := self._respelt_item(table, row, aircraft, item)) is None:
            return None
        variant = carried[item]
        if clock is None:
            if state == "new":
                return aircraft, item, None
            if variant.component.is_task:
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

    def _respelt_item(self, table: Table, row: int, aircraft: int, item: str) -> str | None:
        if item.casefold() in self._left_out:
            return None
        names = self._catalogue.item_names
        index = names.find_cell(item, table, row, "component")
        if index is not None and names.names[index] in self._catalogue.carried[aircraft]:
            return names.names[index]
        if index is None:
            self._unreadable.add(aircraft)
        elif self._catalogue.complete:
            message = f"{self._fleet.records[aircraft].aircraft.id} has no {item}"
            mend = "Remove the row, or check the aircraft's type."
            self._context.fault(table.place(row, "component"), message, mend, alike="rows name no item")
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

    def _statuses(self, table: Table, aircraft_of_row: list[int | None]) -> list[ClockStatus]:
        """What each row says. The work is done a column at a time, since a programme has very many rows."""
        context = self._context
        faults_before = len(table.faults)
        since = np.array([context.amounts(table, role) for role in SINCE], dtype=np.float64)
        dates = context.days(table, "last_done")
        for unit in range(len(UNITS)):
            if table.has(_LAST_DONE[unit]) and not (self._lost and unit == DAYS):
                marks = [day and day.toordinal() for day in dates] if unit == DAYS else self._readings(table, unit)
                self._count_from(table, aircraft_of_row, unit, np.array(marks, dtype=np.float64), since[unit])
        owed = [ZERO] * len(table)
        if any(map(table.has, OWED)):
            amounts = np.array([context.amounts(table, role) for role in OWED], dtype=np.float64)
            owed = list(map(Usage._make, np.nan_to_num(amounts).T.tolist()))
        self._check_day(table, aircraft_of_row)
        states = [state or ("done" if day else None) for state, day in zip(self._states(table), dates, strict=True)]
        if bad_cells := {fault.place for fault in table.faults[faults_before:]}:
            for row, aircraft in enumerate(aircraft_of_row):
                if aircraft is not None and any(table.place(row, role) in bad_cells for role in _COLUMNS):
                    self._unreadable.add(aircraft)
        for row in (row for row, state in enumerate(states) if state == "new"):
            if (since[:, row] > 0).any():
                table.complain(row, "state", "a new part has no time on it", "Write never_done.")
            since[:, row] = 0.0
        for row in np.flatnonzero(since[HOURS] > _MOST_HOURS_A_DAY * (since[DAYS] + 1)).tolist():
            text = f"{since[HOURS, row]:,.12g} hours cannot be flown in {since[DAYS, row]:,.12g} days. Check both."
            context.warn(f"{table.place(row)}: {text}", alike="rows have more hours than their days allow")
        usages = map(Usage._make, since.T.tolist())
        return list(map(ClockStatus, usages, states, owed, range(len(table))))

    def _readings(self, table: Table, unit: int) -> list[float | None]:
        """The aircraft's hours or cycles when each work was last done."""
        role = _LAST_DONE[unit]
        readings = table.numbers(role, minimum=None)
        for row, reading in enumerate(readings):
            if reading is not None and reading < 0:
                mend = f"If the meter was replaced since, leave this empty and give {SINCE[unit]}."
                table.complain(row, role, f"'{reading:g}' is negative", mend)
                readings[row] = None
        return readings

    def _count_from(
        self, table: Table, aircraft_of_row: list[int | None], unit: int, marks: Floats, since: Floats
    ) -> None:
        """Fill in `since` from `marks`: the day, or the aircraft's total, at which each work was last done."""
        records = self._fleet.records
        role = _LAST_DONE[unit]
        total = f"total_{UNITS[unit]}"
        days = [self._day(aircraft) for aircraft in range(len(records))]
        present = [day.toordinal() for day in days] if unit == DAYS else [record.totals[unit] for record in records]
        unknown_aircraft = len(records)
        owners = np.array([unknown_aircraft if index is None else index for index in aircraft_of_row], dtype=np.intp)
        now = np.array([*present, None], dtype=np.float64)[owners]
        counted = now - marks
        lacks_total = ~np.isnan(marks) & np.isnan(now) & np.isnan(since) & (owners != unknown_aircraft)
        for aircraft in np.unique(owners[lacks_total]).tolist():
            message = f"{records[aircraft].aircraft.id} has no {total}, which {role} needs"
            self._context.fault(table.name, message, "Add it to the aircraft table.", alike="totals are missing")
            self._unreadable.add(aircraft)
        for row in np.flatnonzero(counted < 0).tolist():
            if unit == DAYS:
                message = f"this lies past the day of the status, {days[owners[row]]}"
                mend = "Check both."
            else:
                message = f"this lies past the {total} of {records[owners[row]].aircraft.id}, {now[row]:,.12g}"
                mend = f"Check both. If the meter was replaced since, leave this empty and give {SINCE[unit]}."
            self._context.fault(table.place(row, role), message, mend, alike="values lie in the future")
        for row in np.flatnonzero((counted >= 0) & (np.abs(counted - since) > AGREEMENT)).tolist():
            message = f"this gives {counted[row]:,.12g} {UNITS[unit]} since, but {SINCE[unit]} says {since[row]:,.12g}"
            self._context.fault(table.place(row, role), message, "Correct or remove one.", alike="values disagree")
        np.fmax(since, np.maximum(counted, 0.0), out=since)

    def _check_day(self, table: Table, aircraft_of_row: list[int | None]) -> None:
        """An old status would hide the flying since."""
        if not table.has("as_of"):
            return
        stated = self._context.days(table, "as_of")
        self.dated = self._start in stated
        for aircraft, day in dict.fromkeys(zip(aircraft_of_row, stated, strict=True)):
            if aircraft is not None and day and day != self._day(aircraft) and not self._lost:
                message = f"the status is that of {day}, but planning starts on {self._day(aircraft)}"
                mend = f"Set the horizon's start to {day}, roll the status forward, or correct its as_of."
                self._context.fault(table.name, message, mend)

    def _day(self, aircraft: int) -> date:
        return max(self._start, self._fleet.records[aircraft].aircraft.joins or self._start)

    def _states(self, table: Table) -> list[State | None]:
        header = _state_header(table)
        self.has_states = table.has(header)
        texts = table.texts(header)
        states = {text: text and _state_word(text) for text in set(texts)}
        for text, state in states.items():
            if state is not None and state not in get_args(State):
                place = table.place(texts.index(text), "state")
                mend = did_you_mean(state, get_args(State))
                self._context.fault(place, f"unknown state '{text}'", mend, alike="states are unknown")
                states[text] = "done"
        return cast(list[State | None], [states[text] for text in texts])


def _state_word(text: str) -> str:
    return "_".join(text.lower().replace("-", " ").split())


def _state_header(table: Table) -> str:
    if not table.has("state"):
        for header in table.other_headers:
            if header_key(header) in _HEADERS_OF_STATE and header_key(header) not in table.roles.ignored:
                words = {_state_word(cell_text(cell)) for cell in set(table.cells(header))}
                if words <= {"", *get_args(State)}:
                    return header
    return "state"
