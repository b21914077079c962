"""The tasks of the fleet: each row of `tasks` or `due_list` becomes a component with one action."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from maintplan.config.columns import is_own_due_list
from maintplan.config.components.cells import entries, names_in, names_with_amounts, states_amounts
from maintplan.config.components.component import TASK_ACTION, Component, Task
from maintplan.config.components.requirements import Unplannable
from maintplan.config.components.supplies import Supplies
from maintplan.config.components.task_rows import TaskCells, TaskRows, requirement_over
from maintplan.config.components.task_tables import read_task_tables
from maintplan.config.components.terms import Overrun, StatedLimit, Terms
from maintplan.config.context import Context, Key, Names, some_of
from maintplan.config.fleet import Fleet
from maintplan.config.intervals import Part, Requirement
from maintplan.config.schema.config import Config
from maintplan.constraints.problem import LeftOut
from maintplan.reading import Table
from maintplan.reading.values.cells import CellError
from maintplan.reading.values.headers import header_key

_EVERY = ("all", "any")


class DueList(NamedTuple):
    """The due list, with the aircraft, the item and the clock that each row names. None is a blank or unknown name."""

    table: Table
    key: Key
    aircraft: Sequence[int | None]
    items: Sequence[str | None]
    clocks: Sequence[str | None]
    is_status_too: bool  # whether `status` only names this table again


@dataclass(frozen=True)
class TaskList:
    """What `tasks` and `due_list` hold.

    Attributes:
        tasks: The tasks to plan, in the tables' order.
        left_out: The tasks that the user chose not to plan.
        complete: False where rows were lost to a fault.
        due_list: The due list, whose rows also give the status.
    """

    tasks: tuple[Component, ...]
    left_out: tuple[LeftOut, ...]
    complete: bool
    due_list: DueList | None


class _Entry(NamedTuple):
    """A task as some rows state it. `requirement` is None where it is left out or cannot be planned."""

    name: str
    key: Key
    cells: TaskCells
    written: str
    requirement: Requirement | None
    aircraft: Collection[int]


def read_tasks(context: Context, config: Config, fleet: Fleet, supplies: Supplies, others: Collection[str]) -> TaskList:
    """Read the tasks.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        supplies: The kinds of visit and the access that tasks can name.
        others: The names of the items that are no tasks. A row of the due list gives only the status of these.

    Returns:
        The tasks. There are none if the config has neither table.
    """
    return _TaskReader(context, config, fleet, supplies).read(others)


class _TaskReader:
    def __init__(self, context: Context, config: Config, fleet: Fleet, supplies: Supplies) -> None:
        self._context = context
        self._config = config
        self._fleet = fleet
        self._supplies = supplies
        self._tables = read_task_tables(context, config, fleet)
        stated = [rows for rows in (self._tables.programme, self._tables.due_list) if rows]
        names = dict.fromkeys(name for rows in stated for name in rows.names)
        self._names = Names(context, "task", filter(None, names), complete=self._tables.complete and None not in names)
        listed = self._names.find_all(config.programme.leave_out or (), ("programme", "leave_out"))
        self._listed = {self._names.names[index].casefold() for index in listed}
        self._action_names = Names(context, "task action", (TASK_ACTION,))
        self._carriers: dict[tuple[str | None, str | None], Collection[int]] = {}
        self._refused: list[str] = []

    def read(self, others: Collection[str]) -> TaskList:
        programme = self._tables.programme
        rows = self._tables.due_list
        stated = self._programme(programme) if programme else []
        due_list = self._due_list(rows, others) if rows else None
        if rows and due_list:
            stated = self._with_due_list(stated, rows, due_list, others)
        tasks = [self._task(entry, entry.requirement) for entry in stated if entry.requirement]
        left_out = self._left_out([entry for entry in stated if entry.cells.leave_out])
        if table := next((rows.table for rows in (programme, rows) if rows), None):
            if self._context.has_hidden_faults("tasks cannot be planned"):
                self._context.fault(table.name, f"these tasks cannot be planned: {', '.join(self._refused)}")
            self._warn(table.name, stated, left_out)
        return TaskList(tuple(tasks), left_out, self._names.complete and not self._refused, due_list)

    def _programme(self, rows: TaskRows) -> list[_Entry]:
        named = list(zip(rows.table.texts("aircraft"), rows.table.texts("types"), strict=True))
        return [
            self._entry(rows, row, name, self._aircraft(rows.table, row, *named[row]))
            for row, name in enumerate(rows.names)
            if name is not None
        ]

    def _entry(
        self, rows: TaskRows, row: int, name: str, aircraft: Collection[int], base: _Entry | None = None
    ) -> _Entry:
        cells = rows.cells(row).over(base.cells) if base else rows.cells(row)
        entry = _Entry(name, (*rows.key, row), cells, "", None, aircraft)
        if cells.leave_out or name.casefold() in self._listed or name.partition(":")[0].casefold() in self._listed:
            written = rows.requirements.as_written(row) or (base.written if base else "")
            return entry._replace(cells=cells._replace(leave_out=True), written=written)
        try:
            may_be_blank = rows is self._tables.due_list or bool(cells.terminates)
            requirement = rows.requirements.of(row, name, may_be_blank=may_be_blank)
        except Unplannable as error:
            self._refused.append(name)
            mend = f"{error.mend}, or list {name} under `programme: {{leave_out: [...]}}` and track it elsewhere."
            place = rows.table.place(row, error.header)
            intervals = (role for role in rows.table.roles.names if role.startswith("interval"))
            cause = None if error.header else self._context.missing_column(rows.table, *intervals)
            self._context.fault(place, error.message, mend, alike="tasks cannot be planned", cause=cause)
            return entry
        if base and base.requirement:
            requirement = requirement_over(requirement, base.requirement)
        return entry._replace(requirement=requirement)

    def _due_list(self, rows: TaskRows, others: Collection[str]) -> DueList:
        table = rows.table
        aircraft: list[int | None] = [0] * len(table)
        if table.has("aircraft"):
            aircraft = self._fleet.names.find_column(table.texts("aircraft", required=True), table, "aircraft")
        if any(positions := rows.texts("position")):
            # A position is part of the name only where a task has several, so that other names stay as they are.
            repeated = {
                name for (_, name), count in Counter(zip(aircraft, rows.names, strict=True)).items() if count > 1
            }
            named = zip(rows.names, positions, strict=True)
            rows.names = [f"{name}:{place}" if name and place and name in repeated else name for name, place in named]
        # An export's own column `Action` says in words what is to be done. That names no clock.
        clocks = table.texts("action")
        if not is_own_due_list(table.headers):
            directives = {directive.id.casefold() for directive in self._config.directives}
            pairs = zip(rows.names, clocks, strict=True)
            clocks = [
                clock if clock and (name in others or clock.casefold() in directives) else None for name, clock in pairs
            ]
        return DueList(table, rows.key, aircraft, list(rows.names), clocks, self._tables.is_status_too)

    def _with_due_list(
        self, programme: list[_Entry], rows: TaskRows, due_list: DueList, others: Collection[str]
    ) -> list[_Entry]:
        """The entries of the due list, after those of `tasks` for the aircraft that it has no row for."""
        bases: dict[str, list[_Entry]] = {}
        for entry in programme:
            bases.setdefault(entry.name.casefold(), []).append(entry)
        stated = []
        taken: dict[str, set[int]] = {}
        for alike in rows.alike():
            name = rows.names[alike[0]] or ""
            candidates = bases.get(name.casefold(), ())
            by_base: dict[int | None, dict[int, int]] = {}
            for row in alike if name not in others else ():
                if (aircraft := due_list.aircraft[row]) is not None and due_list.clocks[row] in (None, TASK_ACTION):
                    base = self._base(candidates, aircraft, rows, row) if candidates else None
                    by_base.setdefault(base, {}).setdefault(aircraft, row)
            for base, first_rows in by_base.items():
                known = taken.setdefault(name.casefold(), set())
                # A second row for one aircraft is reported with the status, which names both rows.
                aircraft_stated = sorted(first_rows.keys() - known)
                known.update(aircraft_stated)
                inherited = None if base is None else candidates[base]
                spelling = candidates[0].name if candidates else name
                stated.append(self._entry(rows, min(first_rows.values()), spelling, aircraft_stated, inherited))
        kept = (
            entry._replace(aircraft=[index for index in entry.aircraft if index not in known])
            if (known := taken.get(entry.name.casefold(), set()))
            else entry
            for entry in programme
        )
        return [*kept, *stated]

    def _base(self, candidates: Sequence[_Entry], aircraft: int, rows: TaskRows, row: int) -> int | None:
        """Which row of `tasks` fills the blank cells of a row of the due list."""
        own = next((index for index, entry in enumerate(candidates) if aircraft in entry.aircraft), None)
        if own is not None or len(candidates) == 1:
            return own or 0
        if not any(rows.cells(row).interval):
            message = f"{candidates[0].name} has several rows in `tasks`, and none is for this aircraft"
            self._context.fault(rows.table.place(row), message, "Give its interval here.", alike="rows fit no task")
        return None

    def _task(self, entry: _Entry, requirement: Requirement) -> Component:
        cells = entry.cells
        supplies = self._supplies
        terms = Terms(
            cost=cells.cost or 0.0,
            spares=self._spares(entry),
            limit=_bound(cells, requirement, "interval") if requirement.interval else None,
            first_limit=_bound(cells, requirement, "threshold") if requirement.has_threshold else None,
            tolerance=Overrun(requirement.tolerance) if requirement.tolerance else None,
            visits=_chosen(cells.visits, supplies.offers.kinds),
            stations=_chosen(cells.stations, supplies.offers.stations),
            man_hours=cells.man_hours or 0.0,
            skill=cells.skill,
            access=names_in(cells.access, supplies.access_names),
        )
        task = Task(
            requirement=requirement,
            title=cells.title or "",
            category=cells.category or "",
            satisfies=names_in(cells.satisfies, self._names),
            terminates=names_in(cells.terminates, self._names),
            not_before=cells.not_before,
        )
        return Component(entry.name, entry.key, entry.aircraft, self._action_names, (terms,), task=task)

    def _spares(self, entry: _Entry) -> dict[str, float]:
        text = entry.cells.spares
        if text is None or text in self._config.spares:
            return {text: 1.0} if text else {}
        taken: dict[str, float] = {}
        try:
            for name, amount in names_with_amounts(text):
                taken[name] = taken.get(name, 0.0) + (1.0 if amount is None else amount)
        except CellError as error:
            self._context.fault((*entry.key, "spares"), error.message, error.mend, alike="cells are bad")
        return taken

    def _left_out(self, stated: Sequence[_Entry]) -> tuple[LeftOut, ...]:
        carriers: dict[LeftOut, list[int]] = {}
        for entry in stated:
            carriers.setdefault(LeftOut(entry.name, entry.cells.title or "", entry.written), []).extend(entry.aircraft)
        ids = self._fleet.names.names
        return tuple(replace(task, aircraft=tuple(ids[index] for index in sorted(on))) for task, on in carriers.items())

    def _aircraft(self, table: Table, row: int, named: str | None, of_types: str | None) -> Collection[int]:
        """The aircraft that a row of `tasks` names or whose type it names; all where it does neither."""
        if (named, of_types) not in self._carriers:
            fleet = self._fleet
            ids = names_in(named, fleet.names)
            types = entries(of_types)
            chosen: Collection[int] = range(len(fleet.records))
            words = [*ids, *types]
            by_id = {index for name in ids if (index := fleet.names.get(name)) is not None}
            if words and not any(name.lower() in _EVERY and fleet.names.get(name) is None for name in words):
                for name in ids:
                    fleet.names.find_cell(name, table, row, "aircraft")
                chosen = sorted(by_id | self._of_types(table.place(row, "types"), types, by_id))
            is_own_type = {header_key(fleet.records[index].aircraft.type) for index in by_id} & set(
                map(header_key, types)
            )
            if by_id and len(chosen) > len(by_id) and (is_own_type or len(chosen) == len(fleet.records)):
                self._context.warn(
                    f"{table.place(row)}: the row names {named} and the type {of_types}, so it is planned on"
                    f" {len(chosen)} aircraft, and not on {named} alone. If each row is for its own aircraft, give this"
                    " table as `due_list`.",
                    alike="rows name an aircraft and its type",
                )
            self._carriers[named, of_types] = chosen
        return self._carriers[named, of_types]

    def _of_types(self, place: str, types: list[str], named: Collection[int]) -> set[int]:
        """One programme often serves more types than a fleet has, so an unknown type is a warning and no fault."""
        fleet_types = [header_key(record.aircraft.type) for record in self._fleet.records]
        for name in types:
            if header_key(name) not in fleet_types and self._fleet.names.complete:
                text = f"{place}: no aircraft has the type '{name}', so no task is planned for that type."
                self._context.warn(text, alike="types of tasks are not in the fleet")
        wanted = set(map(header_key, types))
        chosen = {index for index, name in enumerate(fleet_types) if name in wanted}
        self._fleet.warn_of_doubtful_types(types, chosen.union(named), place)
        return chosen

    def _warn(self, table: str, stated: Sequence[_Entry], left_out: Sequence[LeftOut]) -> None:
        context = self._context
        if left_out:
            names = ", ".join(dict.fromkeys(task.task for task in left_out))
            context.warn(f"{table}: these tasks are left out, and are neither planned nor checked: {names}.")
        planned = [
            (entry.name, entry.cells, entry.requirement) for entry in stated if entry.requirement and entry.aircraft
        ]
        unsettled = [
            name
            for name, cells, requirement in planned
            if requirement.says_calendar_months and not requirement.to_month_end and cells.month_end is None
        ]
        if unsettled and self._config.month_end is None:
            context.warn(
                f"{table}: 'calendar months' is read as ending on the same day of the month ({some_of(unsettled)}). Set"
                " `month_end` to true if your rules allow the rest of that month, or else to false."
            )
        tables = (self._tables.programme, self._tables.due_list)
        with_column = {rows.key for rows in tables if rows and rows.table.has("man_hours")}
        blank = [
            entry.name
            for entry in stated
            if entry.requirement and entry.aircraft and entry.key[:1] in with_column and entry.cells.man_hours is None
            if not states_amounts(entry.cells.skill or "")
        ]
        if blank:
            context.warn(
                f"{table}: these tasks have no man_hours, so they cost no labour and fill no visit: {some_of(blank)}."
                " Give each its man-hours, or 0."
            )


def _chosen(text: str | None, known: Names) -> tuple[str, ...] | None:
    """The kinds of visit or the stations in a cell; None for any."""
    if text and text.lower() in _EVERY and known.get(text) is None:
        return None
    return names_in(text, known) or None


def _bound(cells: TaskCells, requirement: Requirement, part: Part) -> StatedLimit:
    return StatedLimit(
        amounts=requirement.amounts(part),
        last_day=requirement.due_date if part == "threshold" else None,
        month_end=True if part in requirement.to_month_end else cells.month_end,
        reference=cells.reference or "",
        later=part in requirement.later,
    )
