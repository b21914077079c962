"""The whole problem as of a later day, ready to plan."""

import math
import os
import statistics
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from maintplan.config.columns import total
from maintplan.config.context import some_of
from maintplan.config.fleet.capacities import budget_days
from maintplan.config.load import ConfigSource, load_project
from maintplan.config.project import Project
from maintplan.config.schema.config import json_schema
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.roll import roll_forward
from maintplan.models.errors import InputError
from maintplan.reading import Document, ReadingOptions, Table, parse_yaml
from maintplan.reading.documents.strict_yaml import KeyPath
from maintplan.reading.documents.table_keys import tables_in, with_files, with_tables, with_value
from maintplan.reading.formats.files import Attachment
from maintplan.rolling.carried import (
    budgets_spent,
    closed_starts,
    lengths_left,
    open_visit_warning,
    open_visits,
    spares_left,
    units_in_shop,
)
from maintplan.rolling.clocks import rounded
from maintplan.rolling.done import not_done
from maintplan.rolling.predictions import rolled_predictions
from maintplan.rolling.span import RolledSpan, roll_span
from maintplan.rolling.tables import RolledClocks, rolled_clocks, rolled_source, used_extensions
from maintplan.writing.copies import as_found, copied_table, with_table
from maintplan.writing.own_workbook import own_content, updated_workbook
from maintplan.writing.project import CONFIG_NAME, project_files
from maintplan.writing.table import Cell, OutputTable

_DATE_ROLES = ("date", "from", "to", "end_date", "approved_on")
# Where the config puts no price on a move, it gets this share of a usual action's cost. That is enough to leave work
# in place where moving it gains little.
_MOVE_COST_SHARE = 0.1


@dataclass(frozen=True)
class RolledProject:
    """A problem that starts on a later day.

    Attributes:
        status: Its status table, or its due list.
        actions_done: How many actions were counted as done.
        changes: How it differs from the old problem, a sentence for each key.
        warnings: What needs attention, such as work that was not done.
    """

    status: OutputTable
    actions_done: int
    changes: tuple[str, ...]
    warnings: tuple[str, ...]
    _files: dict[str, bytes]
    _data: Mapping[str, Any]
    _old_data: Mapping[str, Any]
    _old_tables: Mapping[KeyPath, Table]

    def files(self, warn: Callable[[str], object] | None = None) -> dict[str, bytes]:
        """The problem as a folder: each file's content by its name, with `plan.yaml` last.

        `warn` is told what the old problem's workbook held that a folder does not.
        """
        if warn and (own := own_content(self._old_data, self._old_tables, json_schema())):
            warn(f"A folder does not keep {own}. Roll to a name in .xlsx to keep them.")
        return dict(self._files)

    def workbook(self, warn: Callable[[str], object] = lambda _: None) -> bytes:
        """The problem as one .xlsx workbook: the planner's own, if it came as one. `warn` is told what is not kept.

        Raises:
            InputError: A table or a value is too large for Excel.
        """
        return updated_workbook(self._old_data, self._old_tables, self._data, json_schema(), warn)


def roll_project(
    config: ConfigSource | Document,
    done: object,
    to: date,
    *,
    totals: object = None,
    previous: object = None,
    reading: ReadingOptions | None = None,
    allow_paths: bool = True,
) -> RolledProject:
    """Make the problem of a later day from the work done and the flying since the config's start.

    The new horizon is as long as the old. The status, the aircraft's totals, the spares, the budgets and the totals of
    resources are brought up to its first day, and the last plan becomes the one to stay close to.

    Args:
        config: The problem as it stood on its first day.
        done: A table of the work done.
        to: The new first day.
        totals: A table of each aircraft's real total hours and cycles on that day. Without it, the flying is that of
            the config.
        previous: The last plan. Without it, the rows of `done` from the new first day on are taken.
        reading: How to read those three tables.
        allow_paths: Whether files may be named.

    Returns:
        The new problem. Nothing is written.

    Raises:
        InputError: With all that is wrong with the config, or else with the tables.
    """
    old = load_project(config, allow_paths=allow_paths)
    span = roll_span(config, done, to, totals=totals, previous=previous, reading=reading, allow_paths=allow_paths)
    folder = Path(config).parent if isinstance(config, str | os.PathLike) else Path()
    assert old.document is not None  # as in every project that was loaded
    editor = _Editor(old, span, with_files(old.document.data, folder if allow_paths else None))
    clocks = rolled_clocks(span)
    editor.set_start(clocks)
    editor.drop_used_extensions()
    editor.set_aircraft_totals()
    editor.age_predictions()
    editor.use_up_spares()
    editor.use_up_budget()
    editor.use_up_dated_budgets()
    editor.drop_past_returns()
    editor.use_up_resource_totals()
    editor.move_durations_on()
    editor.drop_past_pins()
    editor.hold_open_visits()
    editor.keep_days_between_starts()
    editor.stay_close_to_last_plan()
    files = project_files(as_found(editor.data, old.tables, sheets_only=True))
    warnings = dict.fromkeys((*span.warnings, *editor.warnings, *_faults_left(files)))
    return RolledProject(
        status=clocks.table,
        actions_done=len(span.done.plan),
        changes=tuple(editor.changes),
        warnings=tuple(warnings),
        _files=files,
        _data=as_found(editor.data, editor.unchanged_tables()),
        _old_data=old.document.data,
        _old_tables=old.tables,
    )


class _Editor:
    """Changes the old config key by key, and keeps a sentence on each change."""

    def __init__(self, old: Project, span: RolledSpan, data: dict[str, Any]) -> None:
        self.data = data
        self.changes: list[str] = []
        self.warnings: list[str] = []
        self._old = old
        self._span = span
        self._day = span.day
        self._sources = dict(tables_in(data))
        self._edited: dict[KeyPath, OutputTable] = {}

    def set_start(self, clocks: RolledClocks) -> None:
        self._set(("horizon", "start"), self._day, f"{self._day}.")
        due_list = self._span.project.due_list
        source = rolled_source(self._sources.get(due_list.key if due_list else ("status",)), clocks.table)
        self._set((clocks.key,), source, f"the clocks on {self._day}.")
        for key in clocks.replaces:
            del self.data[key]
            self.changes.append(f"{key}: now part of the due list.")

    def drop_used_extensions(self) -> None:
        if used := used_extensions(self._span):
            table = self._old.tables["extensions",]
            self._set_table(("extensions",), _with_rows(_dated_copy(table), set(range(len(table))) - used.keys()))
            self.changes.append(f"extensions: without those whose work has been done: {some_of(list(used.values()))}.")

    def set_aircraft_totals(self) -> None:
        table = self._old.tables["aircraft",]
        columns = {
            table.header(total(counter)): [rounded(meters[unit].total) for meters in self._span.flown]
            for unit, counter in enumerate(self._old.problem.counters)
        }
        if known := {header: cells for header, cells in columns.items() if any(cell is not None for cell in cells)}:
            emptied = {header: cells for header, cells in columns.items() if table.has(header)}
            self._set_table(("aircraft",), OutputTable({**copied_table(table).columns, **emptied, **known}))
            is_real = any(meter.real is not None for meters in self._span.flown for meter in meters)
            self.changes.append(f"aircraft: the totals, from the {'real' if is_real else 'expected'} flying.")

    def age_predictions(self) -> None:
        if rolled := rolled_predictions(self._span):
            self._set_table(("predictions",), rolled[0])
            self.changes.append(f"predictions: {rolled[1]}")

    def use_up_spares(self) -> None:
        leasable = {spare.name for spare in self._old.problem.spares if spare.lease_per_day is not None}
        in_shop = units_in_shop(self._span)
        for name, stock in spares_left(self._span).items():
            key = ("spares", self._as_written("spares", name))
            short = max(0.0, -stock)
            if name in leasable and (short or self.data["spares"][key[1]].get("on_lease")):
                self._set((*key, "on_lease"), rounded(short), f"{short:g}.")
            elif short:
                self.warnings.append(f"spares.{name}: the work took {short:g} more than there was. Count the stock.")
            self._set((*key, "stock"), rounded(stock + short), f"{stock + short:g}.")
            self._drop_past_rows(("spares", name, "deliveries"))
            if name in in_shop:
                rows = [{"date": day, "quantity": rounded(units)} for day, units in in_shop[name].items()]
                self._add_rows(("spares", name, "deliveries"), rows, "the units that come back from the shop.")

    def use_up_dated_budgets(self) -> None:
        table = self._old.tables.get(("budgets",))
        if not table:
            return
        spent = {(budget.first, budget.last): (budget.name, used) for budget, used in budgets_spent(self._span).items()}
        spans = list(map(budget_days, table.integers("year"), table.dates("from"), table.dates("to")))
        amounts: list[Cell] = []
        for days, amount in zip(spans, table.numbers("amount"), strict=True):
            assert days is not None  # or the old problem would not have loaded
            assert amount is not None
            name, used = spent.get(days, ("", 0.0))
            amounts.append(rounded(max(amount - used, 0.0)))
            if used > amount:
                self.warnings.append(f"budgets: the work cost {used - amount:,.0f} more than the budget for {name}.")
            if used and days[1] >= self._day:
                self.changes.append(f"budgets: {max(amount - used, 0.0):,.0f} is left of {amount:,.0f} for {name}.")
        kept = {row for row, days in enumerate(spans) if days and days[1] >= self._day}
        if len(kept) < len(table):
            self.changes.append(f"budgets: without those that end before {self._day}.")
        horizon = self._old.problem.horizon
        last = max(days[1] for days in spans if days)
        if horizon.date_of(horizon.days - 1) <= last < self._day + timedelta(days=horizon.days - 1):
            self.warnings.append(f"budgets: none caps the new horizon's days after {last}. Add a row for them.")
        if spent or len(kept) < len(table):
            lowered = OutputTable({**_dated_copy(table).columns, table.header("amount"): amounts})
            self._set_table(("budgets",), _with_rows(lowered, kept))

    def drop_past_returns(self) -> None:
        if table := self._old.tables.get(("returns",)):
            fleet = self._old.problem.aircraft
            gone = {each.id.casefold() for each in fleet if each.retires and each.retires <= self._day}
            kept = {row for row, name in enumerate(table.texts("aircraft")) if (name or "").casefold() not in gone}
            if len(kept) < len(table):
                self._set_table(("returns",), _with_rows(copied_table(table), kept))
                self.changes.append("returns: without the aircraft that have gone back.")

    def use_up_budget(self) -> None:
        budget = self._old.problem.budget
        spent = self._span.rolled.spent
        if budget < math.inf:
            left = max(budget - spent, 0.0)
            self._set(("budget",), rounded(left), f"{left:,.0f} is left of {budget:,.0f}.")
            if spent > budget:
                self.warnings.append(f"budget: the work cost {spent - budget:,.0f} more than the budget.")

    def use_up_resource_totals(self) -> None:
        problem = self._old.problem
        if all(resource.total == math.inf for resource in problem.resources):
            return
        used = self._span.rolled.resources_used
        length = problem.horizon.days_per_period
        if length > 1:  # A total counts the periods that the work touches, and not its days.
            periods = min(problem.horizon.periods, problem.horizon.first_period_from(self._day))
            work = {each._replace(period=each.period // length) for each in self._span.done.plan}
            used = roll_forward(problem, tuple(work), periods).resources_used
        for resource, amount in zip(problem.resources, used, strict=True):
            if amount and resource.total < math.inf:
                left = max(resource.total - amount, 0.0)
                key = ("resources", self._as_written("resources", resource.name), "total")
                self._set(key, rounded(left), f"{left:g} is left of {resource.total:g}.")

    def move_durations_on(self) -> None:
        overrides = [
            {
                "aircraft": self._old.problem.aircraft[left.item.aircraft].id,
                "component": left.item.component,
                "action": left.action,
                "duration": {"working_days" if left.working_days else "days": list(left.lengths)},
            }
            for left in lengths_left(self._span)
        ]
        if overrides:
            earlier = self.data.get("overrides") or ()
            listed = [*(part for each in earlier for part in _without_durations(each, overrides)), *overrides]
            self._set(("overrides",), listed, "the lists of durations go on from the next one.")

    def drop_past_pins(self) -> None:
        problem = self._span.project.problem
        length = self._old.problem.horizon.days_per_period
        pinned = [Work(pin.period * length, pin.item, pin.action) for pin in self._old.problem.pins]
        past = [work for work in pinned if work.period < problem.horizon.periods]
        if missed := not_done(problem, past, self._span.done.plan):
            self.warnings.append(f"This work was pinned and not done. Pin it again if need be: {some_of(missed)}.")
        self._drop_past_rows(("pins",))

    def hold_open_visits(self) -> None:
        """The aircraft takes no other visit until its own ends, and the others cannot use what that holds."""
        capped = {each.name for each in self._old.problem.resources if (each.capacity < math.inf).any()}
        assert self._old.config is not None
        capped &= self._old.config.resources.keys()
        blackouts: list[dict[str, Cell]] = []
        held = []
        for visit in open_visits(self._span):
            then = "Until then the new problem has a blackout for it, and less of each resource that it holds."
            if self._old.problem.min_available is not None:
                then += " min_available counts it as available: raise that for those days."
            self.warnings.append(open_visit_warning(visit, then))
            span: dict[str, Cell] = {"from": self._day, "to": visit.last_day}
            blackouts.append({"aircraft": visit.aircraft, **span, "reference": "Visit under way"})
            held += [
                {"resource": resource, "first": self._day, "last": last_day, "change": rounded(-amount)}
                for (resource, last_day), amount in visit.holds.items()
                if resource in capped
            ]
        if blackouts:
            self._drop_past_rows(("blackouts",), role="to")
            self._add_rows(("blackouts",), blackouts, "the visits that are under way.")
        if held:
            earlier = (self.data.get("adjustments") or {}).get("capacity") or ()
            self._set(("adjustments", "capacity"), [*earlier, *held], "what the visits under way hold.")

    def keep_days_between_starts(self) -> None:
        problem = self._old.problem
        rows: list[dict[str, Cell]] = [
            {"aircraft": name, "from": self._day, "to": last_day, "component": component, "action": action}
            for component, action, last_day in closed_starts(self._span)
            for name in dict.fromkeys(
                problem.aircraft[item.aircraft].id for item in problem.items if item.part_name == component
            )
        ]
        if rows:
            self._add_rows(("forbid",), rows, "the days that min_days_between_starts still closes.")

    def stay_close_to_last_plan(self) -> None:
        span = self._span
        later = (span.last_plan or span.done).later
        if not len(later):
            self.data.pop("replan", None)
            self.warnings.append(
                f"No plan with work from {self._day} on was given, so the new problem has none to stay close to."
            )
            return
        self._set(("replan", "previous"), self._on_first_days(later), f"the last plan from {self._day} on.")
        costs = [action.cost for item in self._old.problem.items for action in item.actions if action.cost]
        if costs and self.data["replan"].get("move_cost") is None:
            weight = self._old.problem.objective.cost_weight
            price = float(f"{_MOVE_COST_SHARE * weight * statistics.median(costs):.2g}")
            text = f"{price:g}, so that work stays in place unless moving it pays. Raise it to move less."
            self._set(("replan", "move_cost"), price, text)

    def unchanged_tables(self) -> dict[KeyPath, Table]:
        """The tables that the new config has as the old one had them."""
        keys = (key for key, source in tables_in(self.data) if source is self._sources.get(key))
        return {key: self._old.tables[key] for key in keys if key in self._old.tables}

    def _on_first_days(self, plan: OutputTable) -> OutputTable:
        """The plan with each row on the first day of its new period."""
        length = self._old.problem.horizon.days_per_period
        rows = list(plan.rows())
        moved: dict[tuple[Cell, ...], None] = {}
        for day, *work in rows:
            assert isinstance(day, date)
            back = timedelta(days=(day - self._day).days % length)
            moved[tuple(cell - back if isinstance(cell, date) else cell for cell in (day, *work))] = None
        if list(moved) != rows and length > 1:
            self.warnings.append(
                f"The periods now start on other days, so the last plan's work is moved back to each one's first day."
                f" To keep its dates, roll by a multiple of {length} days."
            )
        return OutputTable.from_rows(list(plan.columns), moved)

    def _as_written(self, section: str, name: str) -> str | int:
        """A name's key in the config's own mapping, where it may be a number or hold stray spaces."""
        return next((key for key in self.data[section] if str(key).strip() == name), name)

    def _set(self, key: KeyPath, value: object, sentence: str) -> None:
        self.data = with_value(self.data, key, value)
        self.changes.append(f"{'.'.join(map(str, key))}: {sentence}")

    def _set_table(self, key: KeyPath, table: OutputTable) -> None:
        self._edited[key] = table
        self.data = with_value(self.data, key, with_table(self._sources.get(key), table) if len(table) else None)

    def _drop_past_rows(self, key: KeyPath, role: str = "date") -> None:
        if table := self._old.tables.get(key):
            kept = {row for row, day in enumerate(table.dates(role)) if day and day >= self._day}
            if len(kept) < len(table):
                self._set_table(key, _with_rows(_dated_copy(table), kept))
                self.changes.append(f"{'.'.join(map(str, key))}: without the rows before {self._day}.")

    def _add_rows(self, key: KeyPath, rows: Sequence[Mapping[str, Cell]], sentence: str) -> None:
        """Add rows, which are given by role, under the table's own headers."""
        table = self._old.tables.get(key)
        before = self._edited[key] if key in self._edited else _dated_copy(table) if table else None
        records = [dict(zip(before.columns, row, strict=True)) for row in before.rows()] if before else []
        records += [{table.header(role) if table else role: cell for role, cell in row.items()} for row in rows]
        headers = dict.fromkeys(header for record in records for header in record)
        cells = [tuple(record.get(header) for header in headers) for record in records]
        # A rule may stand only once, but two like deliveries are two.
        self._set_table(
            key, OutputTable.from_rows(list(headers), cells if key[0] == "spares" else dict.fromkeys(cells))
        )
        self.changes.append(f"{'.'.join(map(str, key))}: with {sentence}")


def _without_durations(stated: Mapping[str, Any], newer: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """An override without the durations that newer ones state again, since two for one aircraft are an error."""

    def key(name: object) -> str:
        return str(name).strip().casefold()

    if "duration" not in stated or stated.get("aircraft") is None:
        return [stated]
    restated = {
        key(each["aircraft"])
        for each in newer
        if key(each["component"]) == key(stated["component"])
        and key(each["action"]) == key(stated.get("action") or each["action"])
    }
    names = stated["aircraft"] if isinstance(stated["aircraft"], list) else str(stated["aircraft"]).split(",")
    others = [name for name in names if key(name) not in restated]
    if len(others) == len(names):
        return [stated]
    target = {name: stated[name] for name in ("aircraft", "types", "component", "action") if name in stated}
    rest = {name: value for name, value in stated.items() if name != "duration"}
    durations = {**target, "aircraft": others, "duration": stated["duration"]}
    return [*([rest] if rest != target else ()), *([durations] if others else ())]


def _dated_copy(table: Table) -> OutputTable:
    """A copy whose dates are all real ones, so that rows can be added and dropped without changing how they read."""
    dates = {
        table.header(role): table.dates(role) for role in _DATE_ROLES if role in table.roles.names and table.has(role)
    }
    return OutputTable({**copied_table(table).columns, **dates})


def _with_rows(table: OutputTable, kept: Collection[int]) -> OutputTable:
    columns = {name: [cell for row, cell in enumerate(cells) if row in kept] for name, cells in table.columns.items()}
    return replace(table, columns=columns)


def _faults_left(files: Mapping[str, bytes]) -> list[str]:
    """Load the new problem. What it lacks, such as flying for its last weeks, only the user can add."""

    def attached(_: KeyPath, source: Any) -> Any:
        if isinstance(source, Mapping) and "file" in source:
            return {**source, "file": attached(_, source["file"])}
        return Attachment(source, files[source]) if isinstance(source, str) else source

    document = parse_yaml(files[CONFIG_NAME].decode(), CONFIG_NAME)
    try:
        load_project(replace(document, data=with_tables(document.data, attached)))
    except InputError as error:
        return [f"Before the new problem can be planned: {fault}" for fault in error.faults]
    return []
