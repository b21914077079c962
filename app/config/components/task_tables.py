"""Finds the tables that state tasks, and which of them is a due list."""

import os
from collections.abc import Mapping
from typing import NamedTuple

from maintplan.config import columns
from maintplan.config.components import requirements
from maintplan.config.components.task_rows import TaskRows
from maintplan.config.context import Context, Key
from maintplan.config.fleet import Fleet
from maintplan.config.schema.config import Config
from maintplan.reading import Table
from maintplan.reading.formats.files import Attachment

_TASKS: Key = ("tasks",)
_DUE_LIST: Key = ("due_list",)
LOOKALIKES = {
    "as_of": columns.DAY_OF_STATUS,
    "threshold": ("initial", "first", "first inspection"),
    "man_hours": ("labour", "labor", "workload", "effort"),
    "visits": ("check", "checks", "check type", "allowed visits"),
    "types": ("applicability", "effectivity", "applies to"),
}


class TaskTables(NamedTuple):
    """The tables that state tasks.

    Attributes:
        programme: The `tasks` table.
        due_list: The due list.
        complete: False where a table that the config states could not be read.
        is_status_too: Whether `status` only names the due list again.
    """

    programme: TaskRows | None
    due_list: TaskRows | None
    complete: bool
    is_status_too: bool = False


def read_task_tables(context: Context, config: Config, fleet: Fleet) -> TaskTables:
    """Read `tasks` and `due_list`.

    A `tasks` table is a due list too if it says when its tasks are next due, or is also given as the `status`.
    """
    file = _without_columns(config.tasks)
    is_status_too = file is not None and file == _without_columns(config.status)
    source = _joined(config.tasks, config.status) if is_status_too else config.tasks
    clocks = (columns.status_columns if is_status_too else columns.next_due_columns)(config.counter_spellings)
    table = _table(context, config, source, _TASKS, ("task",), columns.task_columns() | clocks)
    if table is not None and (stated := [table.header(role) for role in clocks if table.has(role)]):
        if config.due_list is None and (table.has("aircraft") or len(fleet.records) == 1):
            rows = _rows(context, config, _due_list_table(context, config, fleet, source, _TASKS), _TASKS)
            return TaskTables(None, rows, complete=rows is not None, is_status_too=is_status_too)
        message = f"the column '{stated[0]}' says when work is due, which differs from aircraft to aircraft"
        _refuse(context, table, message, "Give such rows as `due_list`, each with its aircraft.")
        table = None
    elif table is not None and len(table) and not any(map(table.has, _interval_columns(config))):
        mend = f"Add it, or if one of {', '.join(table.other_headers)} holds the interval, name it under `columns`."
        _refuse(context, table, "there is no column 'interval'", mend if table.other_headers else "Add it.")
        table = None
    due_list = _due_list_table(context, config, fleet, config.due_list, _DUE_LIST)
    lost = (table is None and config.tasks is not None) or (due_list is None and config.due_list is not None)
    return TaskTables(
        programme=_rows(context, config, table, _TASKS),
        due_list=_rows(context, config, due_list, _DUE_LIST),
        complete=not (lost or context.damaged("tasks") or context.damaged("due_list")),
    )


def _due_list_table(context: Context, config: Config, fleet: Fleet, source: object, key: Key) -> Table | None:
    required = ("task",) if len(fleet.records) == 1 else ("aircraft", "task")
    table = _table(context, config, source, key, required, columns.due_list_columns(config.counter_spellings))
    if table is None:
        return None
    if columns.is_own_due_list(table.headers):
        table.use(*columns.PLAN_COLUMNS)
    says_when = (*_interval_columns(config), *columns.status_columns(config.counter_spellings))
    if len(table) and not any(map(table.has, says_when)) and config.status is None:
        mend = "Name them under `columns`, as in {interval: HEADER, next_due: HEADER}."
        _refuse(context, table, "no column says when the tasks are due", f"{mend} It has: {', '.join(table.headers)}.")
        return None
    return table


def _table(
    context: Context, config: Config, source: object, key: Key, required: tuple[str, ...], known: columns.Columns
) -> Table | None:
    known = columns.unless_ignored(known, context.options)
    optional = [role for role in (*_interval_columns(config), *known) if role not in required]
    if not config.stations:
        optional.remove("stations")  # in a task card, a station is often a place along the fuselage
    aliases = {role: headers for role, headers in (requirements.HEADERS | known).items() if headers}
    return context.table(source, key, required, optional, aliases=aliases, lookalikes=LOOKALIKES)


def _interval_columns(config: Config) -> tuple[str, ...]:
    return requirements.columns(config.counter_spellings)


def _rows(context: Context, config: Config, table: Table | None, key: Key) -> TaskRows | None:
    return None if table is None else TaskRows(context, config, table, key)


def _refuse(context: Context, table: Table, message: str, mend: str) -> None:
    """Refuse a whole table. Its columns are then no further faults."""
    table.use(*table.other_headers)
    context.fault(table.name, message, mend)


def _without_columns(source: object) -> object:
    """A table's file as a mapping without its `columns`; None for rows written in the config, or for a DataFrame."""
    if isinstance(source, Mapping):
        return {name: value for name, value in source.items() if name != "columns"}
    return {"file": source} if isinstance(source, str | os.PathLike | Attachment) else None


def _joined(tasks: object, status: object) -> object:
    """One source with the `columns` of both."""
    chosen: dict[object, object] = {}
    for source in (status, tasks):
        if isinstance(source, Mapping) and isinstance(source.get("columns"), Mapping):
            chosen |= {"task" if role == "component" else role: header for role, header in source["columns"].items()}
    stated = _without_columns(tasks)
    return {**stated, "columns": chosen} if chosen and isinstance(stated, dict) else tasks
