"""What an export holds: the role of each column, the fleet, and all that its rows refer to."""

import os
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from maintplan.config import columns
from maintplan.config.components import requirements
from maintplan.config.components.cells import entries, names_with_amounts
from maintplan.config.components.requirements import Requirements, Unplannable, conventions_of
from maintplan.config.components.task_tables import LOOKALIKES
from maintplan.config.context import Context
from maintplan.config.intervals import HeaderVocabulary
from maintplan.config.schema.config import Config
from maintplan.config.schema.counters import CounterSpec
from maintplan.config.schema.programme import ProgrammeSpec
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.onboarding.fleet import ExportFleet, Row, day_of_export
from maintplan.onboarding.roles import Column, columns_of, guessed_roles
from maintplan.onboarding.values import ExportValues
from maintplan.reading import Document, ReadingOptions, Table, read_file, read_table
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.cells import FILL_IN, CellError, quoted
from maintplan.reading.values.headers import header_key
from maintplan.reading.values.options import AUTOMATIC

_ANY_VISIT = ("all", "any")


@dataclass(frozen=True)
class Survey:
    """An export, as a project would read it.

    Attributes:
        name: The file's name.
        rows: How many rows it has.
        columns: Its columns, in order.
        roles: Every role that a column can be given.
        start: The day that the export is of, if it is known.
        aircraft: The fleet's table, with None for what only the user knows and "" for what is not needed.
        visits: The kinds of visit that its rows name.
        access: The panels and zones that its rows name.
        spares: The spare parts that its rows name.
        keys: The config keys that its intervals call for. `FILL_IN` stands for a value that only the user knows.
        unplannable: By task, why its interval cannot be planned.
        faults: The cells that were found to be bad.
        notes: What was worked out and should be checked.
        file: The export itself.
        table: The export as it was read.
        reading: How it was read.
    """

    name: str
    rows: int
    columns: tuple[Column, ...]
    roles: tuple[str, ...]
    start: date | None
    aircraft: list[Row]
    visits: tuple[str, ...]
    access: tuple[str, ...]
    spares: tuple[str, ...]
    keys: Mapping[str, Any]
    unplannable: Mapping[str, str]
    faults: tuple[str, ...]
    notes: tuple[str, ...]
    file: Attachment = field(repr=False, metadata={"json": False})
    table: Table = field(repr=False, metadata={"json": False})
    reading: ReadingOptions = field(repr=False, metadata={"json": False})


def survey_export(
    file: Attachment | str | os.PathLike[str],
    *,
    roles: Mapping[str, str | None] | None = None,
    start: date | None = None,
    reading: ReadingOptions = AUTOMATIC,
) -> Survey:
    """Find out how an export would be read. Call it again with the roles that the user corrects.

    Args:
        file: A table with a row for each aircraft and task.
        roles: By header, the role that the user chose, or None for a column to ignore.
        start: The day that the export is of. By default it is looked for in the export.
        reading: How to read the file, where that is not clear.

    Raises:
        InputError: The file cannot be read or has no rows, or a chosen role or header does not exist.
    """
    attachment = file if isinstance(file, Attachment) else Attachment(str(file), read_file(file))
    reader = _Reader(attachment, roles or {}, reading)
    table = reader.table
    values = ExportValues(table, reader.conventions)
    notes = []
    if start is None:
        start, source = day_of_export(values)
        notes += [f"The first day, {start}, is taken from {source}."] if start else []
    fleet = ExportFleet(values)
    limited = defaultdict(set)
    for aircraft, units in set(zip(fleet.of_rows, reader.units_of_rows, strict=True)):
        for unit in units:
            limited[unit].add(aircraft)
    aircraft_rows, estimated = fleet.rows(limited, start)
    if estimated:
        notes.append(f"The fleet's {' and '.join(estimated)} are those of the past year, by the last-done values.")
    found = columns_of(table, reader.guessed, reader.conventions, start or date.today(), fleet.totals_of_rows())
    return Survey(
        name=attachment.name,
        rows=len(table),
        columns=tuple(found),
        roles=tuple(table.roles.names),
        start=start,
        aircraft=aircraft_rows,
        visits=tuple(name for name in _names(table, "visits") if name.lower() not in _ANY_VISIT),
        access=_names(table, "access"),
        spares=_spares(table),
        keys=reader.keys(),
        unplannable=reader.unplannable,
        faults=tuple(dict.fromkeys(map(str, table.faults))),
        notes=tuple(dict.fromkeys((*notes, *table.warnings))),
        file=attachment,
        table=table,
        reading=reading.model_copy(update={"ignore_columns": None}),
    )


class _Reader:
    """Reads an export until all that its intervals call for is defined, since a counter brings roles of its own."""

    def __init__(self, file: Attachment, roles: Mapping[str, str | None], reading: ReadingOptions) -> None:
        self._file = file
        self._reading = reading
        self._ignored = [*(header for header, role in roles.items() if role is None), *(reading.ignore_columns or ())]
        self._chosen: dict[str, str] = {}
        for header, role in roles.items():
            if role and self._chosen.setdefault(role, header) != header:
                message = f"{quoted(self._chosen[role])} and {quoted(header)} are both given the role {role}"
                raise InputError(Fault(file.name, message, "Keep one."))
        self._counters: dict[str, list[str]] = {}
        self._programme: dict[str, Any] = {}
        self.unplannable: dict[str, str] = {}
        self.units_of_rows: list[frozenset[str]] = []
        self.guessed: dict[str, str] = {}
        self._configure()
        self.table = self._read()
        if not len(self.table):
            raise InputError(
                Fault(self.table.name, "the table has no rows", "Export a row for each aircraft and task.")
            )
        self.guessed = guessed_roles(self.table, self.conventions)
        if self.guessed:
            self.table = self._read()
        while not self._read_intervals():
            self._configure()
            self.table = self._read()
        if unknown := self._chosen.keys() - set(self._known_roles()):
            role = min(unknown)
            raise InputError(
                Fault(file.name, f"a due list has no role '{role}'", did_you_mean(role, self._known_roles()))
            )

    def keys(self) -> dict[str, Any]:
        """The config keys that were called for, without the values that only stood in for the user's."""
        counters = [{"name": name, "spellings": spellings} for name, spellings in self._counters.items()]
        programme = {
            key: dict.fromkeys(value, FILL_IN) if isinstance(value, dict) else FILL_IN
            for key, value in self._programme.items()
        }
        return {key: value for key, value in (("counters", counters), ("programme", programme)) if value}

    def _configure(self) -> None:
        counters = tuple(CounterSpec(name=name, spellings=tuple(each)) for name, each in self._counters.items())
        self._config = Config.model_construct(counters=counters, programme=ProgrammeSpec(**self._programme))
        self._context = Context(Document("", None), None)
        self.conventions = conventions_of(self._context, self._config, self._reading)

    def _known_roles(self) -> list[str]:
        counters = self._config.counter_spellings
        # A new project has no stations, and in a task card a station is often a place along the fuselage.
        return [
            role
            for role in (*columns.due_list_columns(counters), *requirements.columns(counters))
            if role != "stations"
        ]

    def _read(self) -> Table:
        table = read_table(
            {"file": self._file, "ignore_columns": self._ignored},
            (),
            self._known_roles(),
            name="due_list",
            options=self._reading,
            columns=self.guessed | self._chosen,
            aliases=requirements.HEADERS | columns.due_list_columns(self._config.counter_spellings),
            lookalikes=LOOKALIKES,
            vocabulary=HeaderVocabulary(self.conventions),
        )
        headers = set(map(header_key, table.headers))
        if missing := [header for header in self._ignored if header_key(header) not in headers]:
            mend = did_you_mean(missing[0], filter(None, table.headers))
            raise InputError(Fault(table.name, f"there is no column {quoted(missing[0])} to ignore", mend))
        return table

    def _read_intervals(self) -> bool:
        """Read when each row is due. False if that called for a new key, after which the table is to be read anew."""
        reader = Requirements(self._context, self._config, self.table)
        if (header := reader.header("interval_unit")) and not self.table.has("interval_unit"):
            self.guessed["interval_unit"] = header
            return False
        self.unplannable = {}
        known: dict[object, frozenset[str]] = {}
        before = repr((self._counters, self._programme))
        for row, task in enumerate(self.table.texts("task")):
            if (cells := (task, reader.cells(row))) in known:
                continue
            known[cells] = frozenset()
            try:
                requirement = reader.of(row, task or "the task", may_be_blank=True)
                known[cells] = frozenset(requirement.interval | requirement.threshold)
            except Unplannable as error:
                self._define(*error.missing_key)
                self.unplannable[task or self.table.place(row)] = f"{error.message}. {error.mend}."
        self.units_of_rows = [known[task, reader.cells(row)] for row, task in enumerate(self.table.texts("task"))]
        return before == repr((self._counters, self._programme))

    def _define(self, *key: str) -> None:
        """Any value lets the rest of an interval be read. What AH stands for is never guessed."""
        match key:
            case ("programme", "hr"):
                self._programme["hr"] = "flown"
            case ("programme", "checks", letter):
                self._programme.setdefault("checks", {})[letter] = "1000 FH"
            case ("counters", name, spelling) if name != "apu_hours" and spelling not in self._counters.get(name, ()):
                self._counters.setdefault(name, []).append(spelling)


def _names(table: Table, role: str) -> tuple[str, ...]:
    """The distinct names in a column of lists. "A/C" and "A C" are two, if each also stands alone."""
    names = {name.casefold(): name for text in dict.fromkeys(table.texts(role)) for name in entries(text)}
    parts = {key: key.replace("/", " ").split() for key in names}
    return tuple(name for key, name in names.items() if len(parts[key]) < 2 or not names.keys() >= set(parts[key]))


def _spares(table: Table) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for text in filter(None, dict.fromkeys(table.texts("spares"))):
        with suppress(CellError):  # Loading the project names the row.
            names |= dict.fromkeys(name for name, _ in names_with_amounts(text))
    return tuple(names)
