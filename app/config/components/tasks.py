"""The `tasks` table: each row becomes a component with one action."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from maintplan.config.components import requirements
from maintplan.config.components.component import TASK_ACTION, Component
from maintplan.config.components.requirements import Requirements, Unplannable
from maintplan.config.components.supplies import Supplies
from maintplan.config.context import Context, Names
from maintplan.config.fleet import Fleet
from maintplan.config.intervals import Part, Requirement
from maintplan.config.schema.components import ActionSpec, ComponentSpec
from maintplan.config.schema.config import Config
from maintplan.config.schema.limits import FirstLimitSpec, LimitSpec, ToleranceSpec
from maintplan.constraints.problem import LeftOut
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key

# What other tables may call the column that names a task.
TASK_HEADERS = ("task", "task id", "task number", "task no", "task ref", "mpd task", "mpd item", "task card")

_TEXTS = ("title", "skill", "visits", "stations", "access", "types", "aircraft", "reference")
_COLUMNS = (*requirements.COLUMNS, *_TEXTS, "man_hours", "cost", "month_end", "leave_out")
_HEADERS = requirements.HEADERS | {
    "task": (*TASK_HEADERS[1:], "mpd no", "mpd number", "mpd ref"),
    "title": ("description", "task title", "task description"),
    "skill": ("trade", "skill code"),
    "man_hours": ("mh", "mhrs", "man hrs", "labour hours", "labor hours"),
    "visits": ("visit", "visit kinds", "visit types"),
    "access": ("panels", "access panels"),
    "types": ("type", "aircraft type", "aircraft types"),
}
_LOOKALIKES = {
    "threshold": ("initial", "first", "first inspection"),
    "man_hours": ("labour", "labor", "workload", "effort"),
    "visits": ("check", "checks", "check type", "allowed visits"),
    "types": ("applicability", "effectivity", "applies to"),
}
_EVERY = ("all", "any")
_NONE = ("-", "--", "–", "—", "n/a", "none")
_NAMES_SHOWN = 8


@dataclass(frozen=True)
class TaskList:
    """What the `tasks` table holds.

    Attributes:
        tasks: The tasks to plan, in the table's order.
        left_out: The tasks that the user chose not to plan.
        complete: False where rows were lost to a fault.
    """

    tasks: tuple[Component, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    complete: bool = True


def read_tasks(context: Context, config: Config, fleet: Fleet, supplies: Supplies) -> TaskList:
    """Read the `tasks` table.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        supplies: The kinds of visit and the access that tasks can name.

    Returns:
        The tasks. There are none if the config has no such table.
    """
    table = context.table(config.tasks, ("tasks",), ("task",), _COLUMNS, aliases=_HEADERS, lookalikes=_LOOKALIKES)
    if table is None:
        return TaskList(complete=config.tasks is None and not context.damaged("tasks"))
    if len(table) and not any(map(table.has, requirements.COLUMNS)):
        others = ", ".join(table.other_headers)
        table.use(*table.other_headers)
        mend = f"Rename one of {others}, or name it under `columns`, as in {{interval: HEADER}}."
        context.fault(table.name, "there is no column 'interval'", mend if table.other_headers else "Add it.")
        return TaskList(complete=False)
    return _TaskReader(context, config, fleet, supplies, table).read()


class _TaskReader:
    def __init__(self, context: Context, config: Config, fleet: Fleet, supplies: Supplies, table: Table) -> None:
        self._context = context
        self._config = config
        self._fleet = fleet
        self._supplies = supplies
        self._table = table
        self._ids = table.texts("task")
        self._texts = {role: table.texts(role) for role in _TEXTS}
        self._man_hours = context.amounts(table, "man_hours")
        self._costs = context.amounts(table, "cost")
        self._month_ends = table.flags("month_end")
        self._requirements = Requirements(context, config, table)
        self._action_names = Names(context, "task action", (TASK_ACTION,))
        self._carriers: dict[tuple[str | None, str | None], Collection[int]] = {}

    def read(self) -> TaskList:
        tasks = []
        left_out = []
        refused = []
        for row, (name, is_left_out) in enumerate(zip(self._ids, self._rows_left_out(), strict=True)):
            if name is None:
                continue
            if is_left_out:
                left_out.append(LeftOut(name, self._texts["title"][row] or "", self._requirements.as_written(row)))
                continue
            try:
                tasks.append(self._task(row, name, self._requirements.of(row, name)))
            except Unplannable as error:
                refused.append(name)
                mend = f"{error.mend}, or list {name} under `programme: {{leave_out: [...]}}` and track it elsewhere."
                place = self._table.place(row, error.header)
                self._context.fault(place, error.message, mend, alike="tasks cannot be planned")
        if self._context.has_hidden_faults("tasks cannot be planned"):
            self._context.fault(self._table.name, f"these tasks cannot be planned: {', '.join(refused)}")
        self._warn(tasks, left_out)
        return TaskList(tuple(tasks), tuple(left_out), complete=not refused and None not in self._ids)

    def _rows_left_out(self) -> list[bool]:
        names = Names(self._context, "task", (name or "" for name in self._ids), complete=None not in self._ids)
        listed = names.find_all(self._config.programme.leave_out or (), ("programme", "leave_out"))
        marks = self._table.flags("leave_out", yes=("x",))
        return [bool(mark) or names.index[name] in listed for name, mark in zip(names.names, marks, strict=True)]

    def _task(self, row: int, name: str, requirement: Requirement) -> Component:
        texts = self._texts
        # The cells are checked already, so the keys are built without checking them again.
        limit = None
        if requirement.interval:
            limit = LimitSpec.model_construct(**self._limit_keys(row, requirement, "interval"))
        first_limit = None
        if requirement.has_threshold:
            keys = self._limit_keys(row, requirement, "threshold")
            first_limit = FirstLimitSpec.model_construct(**keys, date=requirement.due_date)
        action = ActionSpec.model_construct(
            name=TASK_ACTION,
            cost=self._costs[row] or 0.0,
            man_hours=self._man_hours[row] or 0.0,
            skill=texts["skill"][row],
            visits=self._visits(row),
            stations=self._stations(row),
            access=self._names_in(texts["access"][row], self._supplies.access_names),
            limit=limit,
            first_limit=first_limit,
            tolerance=ToleranceSpec.model_construct(**_keys(requirement.tolerance)) if requirement.tolerance else None,
        )
        return Component(
            spec=ComponentSpec.model_construct(id=name, actions=(action,)),
            key=("tasks", row),
            aircraft=self._aircraft(row),
            actions=self._action_names,
            title=texts["title"][row] or "",
            requirement=requirement,
        )

    def _limit_keys(self, row: int, requirement: Requirement, part: Part) -> dict[str, Any]:
        return {
            **_keys(requirement.amounts(part)),
            "month_end": True if part in requirement.to_month_end else self._month_ends[row],
            "reference": self._texts["reference"][row] or "",
        }

    def _visits(self, row: int) -> tuple[str, ...] | None:
        text = self._texts["visits"][row]
        kinds = self._supplies.visits
        if text and text.lower() in _EVERY and kinds.get(text) is None:
            return None
        return self._names_in(text, kinds) or None

    def _stations(self, row: int) -> tuple[str, ...] | None:
        text = self._texts["stations"][row]
        stations = self._supplies.stations
        if text and text.lower() in _EVERY and stations.get(text) is None:
            return None
        return self._names_in(text, stations) or None

    def _names_in(self, text: str | None, known: Names) -> tuple[str, ...]:
        """The entries of a list in one cell. Spaces and slashes part them only where that gives known names."""
        if text is None or known.get(text) is not None:
            return (text,) if text else ()
        names: list[str] = []
        for entry in _entries(text):
            words = entry.replace("/", " ").split()
            is_several = known.get(entry) is None and all(known.get(word) is not None for word in words)
            names += words if is_several else [entry]
        return tuple(names)

    def _aircraft(self, row: int) -> Collection[int]:
        """The aircraft that a row names or whose type it names; all where it does neither."""
        cells = (self._texts["aircraft"][row], self._texts["types"][row])
        if cells not in self._carriers:
            fleet = self._fleet
            ids = self._names_in(cells[0], fleet.names)
            types = _entries(cells[1] or "")
            named = [*ids, *types]
            if not named or any(name.lower() in _EVERY and fleet.names.get(name) is None for name in named):
                self._carriers[cells] = range(len(fleet.records))
            else:
                by_id = (fleet.names.find_cell(name, self._table, row, "aircraft") for name in ids)
                chosen = {index for index in by_id if index is not None}
                self._carriers[cells] = sorted(chosen | self._of_types(row, types, chosen))
        return self._carriers[cells]

    def _of_types(self, row: int, types: list[str], named: Collection[int]) -> set[int]:
        """One programme often serves more types than a fleet has, so an unknown type is a warning and no fault."""
        place = self._table.place(row, "types")
        fleet_types = [header_key(record.aircraft.type) for record in self._fleet.records]
        for name in types:
            if header_key(name) not in fleet_types and self._fleet.names.complete:
                text = f"{place}: no aircraft has the type '{name}', so no task is planned for that type."
                self._context.warn(text, alike="types of tasks are not in the fleet")
        wanted = set(map(header_key, types))
        chosen = {index for index, name in enumerate(fleet_types) if name in wanted}
        self._fleet.warn_of_doubtful_types(types, chosen.union(named), place)
        return chosen

    def _warn(self, tasks: list[Component], left_out: list[LeftOut]) -> None:
        name = self._table.name
        if left_out:
            names = ", ".join(dict.fromkeys(task.task for task in left_out))
            self._context.warn(f"{name}: these tasks are left out, and are neither planned nor checked: {names}.")
        unsettled = [
            task.spec.id
            for task in tasks
            if task.requirement
            and task.requirement.says_calendar_months
            and not task.requirement.to_month_end
            and self._month_ends[int(task.key[1])] is None
        ]
        if unsettled and self._config.month_end is None:
            shown = ", ".join(unsettled[:_NAMES_SHOWN]) + (", ..." if len(unsettled) > _NAMES_SHOWN else "")
            self._context.warn(
                f"{name}: 'calendar months' is read as ending on the same day of the month ({shown}). Set `month_end`"
                " to true if your rules allow the rest of that month, or else to false."
            )


def _entries(text: str) -> list[str]:
    entries = (entry.strip() for entry in re.split(r"[,;|\n]", text.strip("[]")))
    return [entry for entry in entries if entry and entry.lower() not in _NONE]


def _keys(amounts: Mapping[str, float]) -> dict[str, Any]:
    """Amounts by unit as the keys of a limit, whose months are a whole number."""
    return {
        unit: int(amount) if unit == "months" and amount >= 1 else amount for unit, amount in amounts.items() if amount
    }
