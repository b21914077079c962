"""The tables of the new first day: the status or the due list, and the extensions that still stand."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from maintplan.config import columns
from maintplan.config.components import TASK_ACTION
from maintplan.config.components.tasks import DueList
from maintplan.config.intervals import Conventions, HeaderVocabulary
from maintplan.config.status.states import state_header
from maintplan.constraints.problem.items import UNITS
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key
from maintplan.rolling.clocks import ClockRow, clock_rows
from maintplan.rolling.span import RolledSpan
from maintplan.writing.copies import copied_table, with_table
from maintplan.writing.table import Cell, OutputTable


class RolledClocks(NamedTuple):
    """The table that holds every clock of the new first day.

    Attributes:
        key: Its key in the new config: `due_list` where the old one has a due list, or else `status`.
        table: The table.
        replaces: The other keys of the old config, which must go.
    """

    key: str
    table: OutputTable
    replaces: tuple[str, ...] = ()


def rolled_clocks(span: RolledSpan) -> RolledClocks:
    """The new status. A due list takes it into its own rows, so that no old due point is left beside a new one."""
    rows = list(clock_rows(span))
    due_list = span.project.due_list
    if due_list is None:
        rows = [row for row in rows if _says_anything(row)]
        ids = [aircraft.id for aircraft in span.project.problem.aircraft]
        names: dict[str, Sequence[Cell]] = {
            "aircraft": [ids[row.aircraft] for row in rows],
            "component": [row.item for row in rows],
            "action": [row.clock for row in rows],
        }
        always = (*map(columns.since, UNITS), "state", "as_of")
        return RolledClocks("status", OutputTable(names | _status_columns(span, rows, always) | _remarks(span, names)))
    assert span.project.config is not None
    old_keys = ("status", *(due_list.key[:1] if due_list.key != ("due_list",) else ()))
    replaces = tuple(str(key) for key in old_keys if getattr(span.project.config, str(key)) is not None)
    return RolledClocks("due_list", _due_list(span, due_list, rows), replaces)


def rolled_source(source: object, table: OutputTable) -> dict[str, Any]:
    """The rolled table in the place of the old one's source, without the options for columns that it has lost."""
    keys = with_table(source, table)
    kept = set(map(header_key, table.columns))
    if isinstance(chosen := keys.pop("columns", None), Mapping):
        chosen = {role: header for role, header in chosen.items() if header_key(str(header)) in kept}
        keys |= {"columns": chosen} if chosen else {}
    if listed := keys.pop("ignore_columns", None):
        ours = set(map(header_key, ("action", *columns.status_columns(()))))
        ignored = [
            name
            for name in (listed if isinstance(listed, list | tuple) else [listed])
            if header_key(str(name)) in kept - ours
        ]
        keys |= {"ignore_columns": ignored} if ignored else {}
    return keys


def used_extensions(span: RolledSpan) -> dict[int, str]:
    """The rows of `extensions` whose occurrence is behind the new first day, each in words."""
    table = span.project.tables.get(("extensions",))
    problem = span.project.problem
    used = {
        (
            problem.aircraft[item.aircraft].id.casefold(),
            item.component.casefold(),
            limit.extension.reference,
        ): limit.name
        for item, status in zip(problem.items, span.rolled.items, strict=True)
        for limit, now in zip(item.limits, status.limits, strict=True)
        if limit.extension and now.reset
    }
    if table is None or not used:
        return {}
    cells = zip(*map(table.texts, ("aircraft", "task", "reference", "action")), strict=True)
    return {
        row: f"{aircraft} {task} ({reference})"
        for row, (aircraft, task, reference, action) in enumerate(cells)
        if (name := used.get(((aircraft or "").casefold(), (task or "").casefold(), reference or "")))
        and (action or name).casefold() == name.casefold()
    }


def _says_anything(row: ClockRow) -> bool:
    return any(cell is not None for role, cell in row.cells.items() if role != "as_of")


def _status_columns(span: RolledSpan, rows: Sequence[ClockRow], always: Sequence[str]) -> dict[str, list[Cell]]:
    roles = dict.fromkeys((*always, *columns.status_columns(span.project.problem.counters[len(UNITS) :])))
    stated = {role for row in rows for role, cell in row.cells.items() if cell is not None}
    return {role: [row.cells.get(role) for row in rows] for role in roles if role in always or role in stated}


def _remarks(span: RolledSpan, names: Mapping[str, Sequence[Cell]]) -> dict[str, list[Cell]]:
    """The planner's own columns of the old status, each cell beside the clock that it stood beside."""
    table = span.project.tables.get(("status",))
    if table is None:
        return {}
    stale = _stale_headers(span, table)
    own = {header for header in table.other_headers if header not in stale and header_key(header) not in names}
    own -= {header for header in own if header_key(header) in map(header_key, table.roles.spellings("component"))}

    def clock_name(aircraft: Cell, item: Cell, clock: Cell) -> tuple[str, ...]:
        return tuple(str(name).casefold() for name in (aircraft, item, clock or TASK_ACTION))

    old_rows = {name: row for row, name in enumerate(map(clock_name, *map(table.texts, names)))} if own else {}
    rows = list(map(old_rows.get, map(clock_name, *names.values()))) if own else []
    copied = copied_table(table).columns if own else {}
    return {
        header: [None if row is None else cells[row] for row in rows]
        for header, cells in copied.items()
        if header in own
    }


def _due_list(span: RolledSpan, due_list: DueList, rows: list[ClockRow]) -> OutputTable:
    """The user's own rows and columns, with the new clocks in place of the old, and a row for each other clock."""
    table = due_list.table
    problem = span.project.problem
    tasks = {item.component.casefold() for item in problem.items if item.is_task}
    tasks.update(task.task.casefold() for task in problem.left_out)
    stated = enumerate(zip(due_list.aircraft, due_list.items, due_list.clocks, strict=True))
    own_rows = {
        (aircraft, name.casefold()): row
        for row, (aircraft, name, clock) in stated
        if name and name.casefold() in tasks and clock in (None, TASK_ACTION)
    }
    placed = [
        (own_rows.get((row.aircraft, row.item.casefold())) if row.clock in (None, TASK_ACTION) else None, row)
        for row in rows
    ]
    placed = [(old, row) for old, row in placed if old is not None or _says_anything(row)]
    placed.sort(key=lambda pair: len(table) if pair[0] is None else pair[0])
    stale = _stale_headers(span, table)
    cells: dict[str, Sequence[Cell]] = {
        header: [None if old is None else column[old] for old, _ in placed]
        for header, column in copied_table(table).columns.items()
        if header not in stale
    }
    added: dict[str, list[Cell]] = {
        "aircraft": [problem.aircraft[row.aircraft].id for _, row in placed],
        "task": [row.item for _, row in placed],
        "action": [
            None if row.item.casefold() in tasks and row.clock == TASK_ACTION else row.clock for _, row in placed
        ],
    }
    for role, names in added.items():
        before = cells.get(table.header(role), names)
        if table.has(role) or any(names):
            cells[table.header(role)] = [
                new if old is None else kept for (old, _), kept, new in zip(placed, before, names, strict=True)
            ]
    return OutputTable(cells | _status_columns(span, [row for _, row in placed], ("state", "as_of")))


def _stale_headers(span: RolledSpan, table: Table) -> set[str]:
    """The columns that hold a clock or a total of the old first day, whether or not they were read."""
    assert span.project.config is not None
    counters = span.project.config.counter_spellings
    roles = {*columns.status_columns(counters), *map(columns.total, (*UNITS, *counters))}
    vocabulary = HeaderVocabulary(Conventions(counters=counters))
    keys = set(map(header_key, roles))
    stale = {
        header
        for column, header in enumerate(table.headers)
        if (table.role_at(column) or vocabulary.role_of(header)) in roles
        or (header_key(header) in keys and not table.role_at(column))
    }
    return stale | {
        state_header(table) or "state",
        *(columns.PLAN_COLUMNS if columns.is_own_due_list(table.headers) else ()),
    }
