"""Next month from a fresh export: it replaces the rolled due list, and is compared with that."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from maintplan.config import columns
from maintplan.config.context import some_of
from maintplan.config.project import Project
from maintplan.constraints.checker import check
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.cache import load
from maintplan.desk.questions import interval_text
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import Json
from maintplan.models.errors import Fault, InputError
from maintplan.onboarding import survey_export
from maintplan.output.plan.accounting import is_closed
from maintplan.output.plan.tables import schedule_table
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.options import ReadingOptions
from maintplan.writing.copies import copied_table
from maintplan.writing.project import CONFIG_NAME, project_files
from maintplan.writing.table import OutputTable, csv_bytes

_DAYS_ALIKE = 3  # Real flying moves a due day this much without its being news.


class _Standing(NamedTuple):
    due: date
    interval: str


def totals_in(export: Attachment, reading: Json, day: date) -> Attachment | None:
    """The aircraft's totals, if an export tells them.

    Raises:
        InputError: The export cannot be read as the first was, or it is of another day.
    """
    roles = {header: role for role, header in (reading.get("columns") or {}).items()}
    options = ReadingOptions(**{key: value for key, value in reading.items() if key != "columns"})
    found = survey_export(export, roles=roles, reading=options)
    if found.start not in (None, day):
        raise InputError(Fault(export.name, f"it is of {found.start}", f"Make that the new first day, not {day}."))
    totals = [name for name in ("total_hours", "total_cycles") if any(row.get(name) for row in found.aircraft)]
    rows = [(row["id"], *(row.get(name) or None for name in totals)) for row in found.aircraft]
    if not totals or not any(column.role == "aircraft" for column in found.columns):
        return None
    return Attachment(f"the totals in {export.name}.csv", csv_bytes(OutputTable.from_rows(("aircraft", *totals), rows)))


def with_export(rolled: Scenario, export: Attachment, reading: Json) -> ProjectBundle:
    """The rolled project with an export as its due list. Raises an `InputError` with all that is wrong with that."""
    data = dict(rolled.bundle.document().data) | {"due_list": reading | {"file": export}}
    replan = data.pop("replan", None)
    if len(status := _clocks_of_others(rolled.project)):
        data["status"] = {"file": status}
    fresh = load(_bundle(data).document()).problem
    # The last plan goes without the work on tasks that the export has closed or dropped.
    kept = {(fresh.aircraft[item.aircraft].id, item.component) for item in fresh.items if not is_closed(item)}
    table = schedule_table(rolled.problem, rolled.assessment)
    aircraft, component = map(list(table.columns).index, ("aircraft", "component"))
    rows = [row for row in table.rows() if (row[aircraft], row[component]) in kept]
    if replan and rows:
        data["replan"] = replan | {"previous": {"file": OutputTable.from_rows(list(table.columns), rows)}}
    return _bundle(data)


def differences(expected: Project, fresh: Project) -> Iterator[str]:
    """How an export differs from what the work and the flying led one to expect, the gravest first."""
    old = _standings(expected)
    new = _standings(fresh)
    both = sorted(old.keys() & new.keys(), key=lambda name: new[name].due)
    shift = {name: (new[name].due - old[name].due).days for name in both}

    def moved(name: str) -> str:
        return f"{name} on {new[name].due}, not {old[name].due}"

    lists = {
        "due sooner than expected, as missed work would be": [moved(n) for n in both if shift[n] < -_DAYS_ALIKE],
        "no longer open in the export, and no longer planned": sorted(old.keys() - new.keys()),
        "new or open again": [f"{name}, due on {new[name].due}" for name in sorted(new.keys() - old.keys())],
        "on another interval": [f"{n}, now {new[n].interval}" for n in both if old[n].interval != new[n].interval],
        "due later than expected": [moved(name) for name in both if shift[name] > _DAYS_ALIKE],
    }
    for what, names in lists.items():
        if names:
            yield f"{len(names):,} {'task is' if len(names) == 1 else 'tasks are'} {what}: {some_of(names)}."
    if not any(lists.values()):
        yield "The export agrees with the plan and the flying."


def _standings(project: Project) -> dict[str, _Standing]:
    problem = project.problem
    standings: dict[str, _Standing] = {}
    for line in check(problem, ()).due:
        item = problem.items[line.item]
        name = f"{problem.aircraft[item.aircraft].id} {item.component}"
        interval = interval_text(problem, item.limits[0]).partition(";")[0] if item.limits else ""
        standing = _Standing(line.due or date.max, interval)
        standings[name] = min(standing, standings.get(name, standing))
    return standings


def _clocks_of_others(project: Project) -> OutputTable:
    """The rolled due list's rows for the config's own components and directives, which no export holds."""
    due_list = project.due_list
    assert due_list is not None
    assert project.config is not None
    table = due_list.table
    components = {item.component for item in project.problem.items if not item.is_task}
    directives = {directive.id for directive in project.config.directives}
    named = enumerate(zip(due_list.items, due_list.clocks, strict=True))
    rows = [row for row, (item, clock) in named if item in components or clock in directives]
    copy = copied_table(table).columns
    roles = ("aircraft", "task", "action", *columns.status_columns(project.config.counter_spellings))
    cells = {"component" if role == "task" else role: copy[table.header(role)] for role in roles if table.has(role)}
    return OutputTable({role: [column[row] for row in rows] for role, column in cells.items()})


def _bundle(data: dict[str, Any]) -> ProjectBundle:
    return ProjectBundle.of(CONFIG_NAME, project_files(data))
