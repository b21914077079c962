"""The status table: each clock on the first day, however the planner keeps it."""

import math
from datetime import date
from typing import Literal, NamedTuple, cast, get_args

from maintplan.config.components import Programme
from maintplan.config.context import Context, Names, Rows
from maintplan.config.fleet import Fleet, Record
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.items import DAYS, UNITS, ZERO, Usage
from maintplan.models.errors import did_you_mean
from maintplan.reading import Table

State = Literal["done", "never_done", "new", "terminated"]

SINCE = tuple(f"{unit}_since" for unit in UNITS)
OWED = tuple(f"{unit}_owed" for unit in UNITS)
_LAST_DONE = ("last_done_hours", "last_done_cycles", "last_done")
_COLUMNS = (*SINCE, *_LAST_DONE, "state", *OWED, "as_of")
_ALIASES = {
    "last_done": ("last done date", "date last done"),
    "last_done_hours": ("last done fh", "hours at last done"),
    "last_done_cycles": ("last done fc", "cycles at last done"),
}
_AGREEMENT = 1.0  # two ways of stating a clock may differ by rounding

UNKNOWN = Usage(math.nan, math.nan, math.nan)


class Entry(NamedTuple):
    since: Usage = UNKNOWN
    state: State | None = None
    owed: Usage = ZERO
    row: int | None = None


NEW = Entry(ZERO, "new")
ABSENT = Entry()


class Status:
    """Hands out the entry of each clock. Rows that nothing asked for are faults."""

    def __init__(self, context: Context, config: Config, fleet: Fleet) -> None:
        self._context = context
        self._fleet = fleet
        self._start = config.horizon.start
        word = config.status.strip().lower() if isinstance(config.status, str) else None
        self.from_log = word == "log"
        self._default = NEW if word == "new" else ABSENT
        self.dated = self.from_log  # whether anything ties it to the horizon's start
        self._table: Table | None = None
        self._entries: dict[tuple[int, str | None, str | None], Entry] = {}
        self._asked: dict[tuple[int, str], list[str]] = {}
        self._unreadable: set[int] = set()  # aircraft with a row that is at fault
        self._lost = context.damaged("status") or context.damaged("horizon")
        self._stated = config.status is not None
        self._lacks: list[tuple[int, str, str, str]] = []
        if self._stated and word not in ("new", "log"):
            required = ("aircraft", "component", "action")
            self._table = context.table(config.status, ("status",), required, _COLUMNS, aliases=_ALIASES)
            self._lost |= self._table is None
            if self._table is not None:
                self._read(self._table)

    def entry(self, aircraft: int, item: str, clock: str) -> Entry:
        self._asked.setdefault((aircraft, item), []).append(clock)
        return self._find(aircraft, item, clock)

    def has_own_row(self, aircraft: int, item: str, clock: str) -> bool:
        return (aircraft, item, clock) in self._entries

    def states(self, aircraft: int, item: str) -> dict[str, State | None]:
        """The state of each of the item's clocks that was asked for."""
        return {clock: self._find(aircraft, item, clock).state for clock in self._asked[aircraft, item]}

    def _find(self, aircraft: int, item: str, clock: str) -> Entry:
        entries = self._entries
        return (
            entries.get((aircraft, item, clock))
            or entries.get((aircraft, item, None))
            or entries.get((aircraft, None, None), self._default)
        )

    def place(self, entry: Entry, role: str | None = None) -> str:
        if self._table is not None and entry.row is not None:
            return self._table.place(entry.row, role)
        return self._context.place(("status",)) if self._table is None else self._table.name

    def lack(self, aircraft: int, item: str, clock: str, entry: Entry, unit: int, why: str) -> None:
        """Note that a value is needed and not there."""
        name = f"{self._fleet.records[aircraft].aircraft.id}, {item}, {clock}"
        if self.from_log:
            message = f"no failure log gives the {UNITS[unit]} of {name}, which {why} needs"
            mend = "Give a status table."
        elif entry.row is None:
            message = f"there is no row for {name}, which {why} needs"
            mend = f"Add one with {SINCE[unit]}."
        else:
            message = f"{name} has no {SINCE[unit]}, which {why} needs"
            mend = f"Give it, or {_LAST_DONE[unit]}."
        self._lacks.append((aircraft, self.place(entry), message, mend))

    def finish(self, programme: Programme, *, rules_complete: bool) -> None:
        context = self._context
        if self._table is not None:
            self._refuse_strays(self._table, programme, rules_complete)
        if self._lacks and not self._stated and not self._lost:
            context.fault((), "the key 'status' is missing", "Give a table of the clocks, or the word new.")
        elif not self._lost:
            for aircraft, place, message, mend in self._lacks:
                if aircraft not in self._unreadable:
                    context.fault(place, message, mend, alike="status values are missing")

    def _refuse_strays(self, table: Table, programme: Programme, rules_complete: bool) -> None:
        context = self._context
        items = Names(context, "component", (name for _, name in self._asked), complete=programme.complete)
        clocks: dict[tuple[str, ...], Names] = {}
        for (aircraft, item, clock), entry in self._entries.items():
            asked = self._asked.get((aircraft, item or ""), [])
            row = entry.row or 0
            if item is None or (asked and (clock is None or clock in asked)):
                continue
            if asked:
                names = clocks.setdefault((item, *asked), Names(context, f"{item} action", asked))
                if rules_complete:
                    names.find_cell(clock, table, row, "action")
            elif items.find_cell(item, table, row, "component") is not None and programme.complete:
                message = f"{self._fleet.records[aircraft].aircraft.id} has no {item}"
                context.fault(table.place(row, "component"), message, "Remove the row.", alike="rows name no item")

    def _read(self, table: Table) -> None:
        context = self._context
        rows = Rows(self._context, table)
        ids, items, clocks = table.texts("aircraft"), *(table.texts(r, required=False) for r in ("component", "action"))
        faults_before = len(table.faults)
        since = [context.amounts(table, role) for role in SINCE]
        last_done = [context.amounts(table, role) for role in _LAST_DONE[:DAYS]]
        owed = [context.amounts(table, role) for role in OWED]
        dates = context.days(table, "last_done")
        as_of = context.days(table, "as_of")
        states = table.texts("state")
        bad_cells = {fault.place for fault in table.faults[faults_before:]}
        owes = any(map(table.has, OWED))
        self.dated = self._start in as_of
        for row, values in enumerate(zip(*since, strict=True)):
            aircraft = self._fleet.names.find_cell(ids[row], table, row, "aircraft")
            if aircraft is None:
                continue
            record = self._fleet.records[aircraft]
            if bad_cells and any(table.place(row, role) in bad_cells for role in _COLUMNS):
                self._unreadable.add(aircraft)
            clock = [math.nan if value is None else value for value in values]
            marks = (last_done[0][row], last_done[1][row], dates[row])
            if marks != (None, None, None):
                self._count_from(table, row, record, clock, marks, aircraft)
            if as_of[row] and as_of[row] != (day := self._day(record)) and not self._lost:
                mend = f"Set the horizon's start to {as_of[row]}, roll the status forward, or correct its as_of."
                context.fault(table.name, f"the status is that of {as_of[row]}, but planning starts on {day}", mend)
            state = self._state(table, row, states[row]) or ("done" if dates[row] else None)
            if state == "new":
                if any(value > 0 for value in clock):
                    table.complain(row, "state", "a new part has no time on it", "Write never_done.")
                clock = [0.0, 0.0, 0.0]
            # A row that names one action must never be taken to call the whole aircraft new.
            if None in (items[row], clocks[row]) and (state != "new" or clocks[row] is not None):
                mend = "Fill it in. Only a row with the state new may leave out the action, or both."
                role = "component" if items[row] is None else "action"
                context.fault(table.place(row, role), "the cell is empty", mend, alike="cells are empty")
                continue
            key = (aircraft, items[row], clocks[row])
            if rows.is_first(row, key, "status"):
                debt = Usage(*(column[row] or 0.0 for column in owed)) if owes else ZERO
                self._entries[key] = Entry(Usage(*clock), state, debt, row)

    def _day(self, record: Record) -> date:
        return max(self._start, record.aircraft.joins or self._start)

    def _state(self, table: Table, row: int, text: str | None) -> State | None:
        state = text and "_".join(text.lower().replace("-", " ").split())
        if state is None or state in get_args(State):
            return cast(State | None, state)
        mend = did_you_mean(state, get_args(State))
        self._context.fault(table.place(row, "state"), f"unknown state '{text}'", mend, alike="states are unknown")
        return "done"

    def _count_from(
        self,
        table: Table,
        row: int,
        record: Record,
        clock: list[float],
        marks: tuple[float | None, float | None, date | None],
        aircraft: int,
    ) -> None:
        """Fill in the clock from the date, and the aircraft's hours and cycles, at which the work was last done."""
        name = record.aircraft.id
        today = self._day(record)
        for unit, mark in enumerate(marks):
            if mark is None or (self._lost and unit == DAYS):
                continue
            place = table.place(row, _LAST_DONE[unit])
            total = f"total_{UNITS[unit]}"
            if isinstance(mark, date):
                value = float((today - mark).days)
                now = f"the day of the status, {today}"
            elif (flown := record.totals[unit]) is not None:
                value = flown - mark
                now = f"the {total} of {name}, {flown:,.12g}"
            else:
                if math.isnan(clock[unit]):
                    message = f"{name} has no {total}, which {_LAST_DONE[unit]} needs"
                    self._context.fault(
                        table.name, message, "Add it to the aircraft table.", alike="totals are missing"
                    )
                    self._unreadable.add(aircraft)
                continue
            if value < 0:
                self._context.fault(place, f"this lies past {now}", "Check both.", alike="values lie in the future")
            elif abs(value - clock[unit]) > _AGREEMENT:
                message = f"this gives {value:,.12g} {UNITS[unit]} since, but {SINCE[unit]} says {clock[unit]:,.12g}"
                self._context.fault(place, message, "Correct or remove one.", alike="values disagree")
            clock[unit] = clock[unit] if clock[unit] > value else max(value, 0.0)
