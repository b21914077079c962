"""What every step of loading shares: the document, its tables, and the faults and warnings found so far."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple, NoReturn

from maintplan.config.intervals import Conventions, HeaderVocabulary
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading import Document, ReadingOptions, Table, account_for, read_table
from maintplan.reading.fields import FIRST_DAY, LARGEST, LAST_DAY
from maintplan.reading.formats.files import Attachment
from maintplan.reading.tables.unused import role_resembled
from maintplan.reading.values.options import AUTOMATIC

Key = tuple[str | int, ...]  # the steps from the top of a config to one of its values
Headers = Mapping[str, Sequence[str]]  # by role

ALIKE_SHOWN = 20  # of one kind of fault or warning; the rest are counted
# Each of their rows gives credit for work or time, so one that is struck out could make an illegal plan look legal.
_TABLES_OF_CREDIT = ("schedule", "extensions")


class MissingColumn(NamedTuple):
    """The cause of faults in many rows: a table has none of the columns that would give a value."""

    table: Table
    roles: tuple[str, ...]

    def is_reported_in(self, faults: Iterable[Fault]) -> bool:
        """Whether one of these faults refuses an unread column that looks like one of them."""
        table = self.table
        alike = [
            table.headers[column] for column in table.unused_columns() if role_resembled(table, column) in self.roles
        ]
        return any(
            fault.place.startswith(table.name) and header in fault.message for fault in faults for header in alike
        )


class Context:
    """Gathers faults and warnings. Loading goes on after a fault, so that all of them are reported together.

    Args:
        document: The config as plain values.
        folder: What its paths are relative to. None where paths are refused.
        options: How to read its tables.

    Attributes:
        tables: The tables that have been read, by their key.
        vocabulary: Reads the headers and units of its tables.
        kept_entries: For a top-level list that lost entries to a fault, the written index of each that is left.
        warns_of_no_effect: Whether to name input that changes nothing.
        remarks: How often a fault or a warning was given, repeats included.
    """

    def __init__(self, document: Document, folder: Path | None, options: ReadingOptions = AUTOMATIC) -> None:
        self.document = document
        self.folder = folder
        self.options = options
        self.tables: dict[Key, Table] = {}
        self.vocabulary = HeaderVocabulary(Conventions())
        self.kept_entries: dict[str, list[int]] = {}
        self.warns_of_no_effect = True
        self.remarks = 0
        # Keys that broke the schema were dropped. What follows from their absence is not reported again.
        self._damaged: set[Key] = set()  # the dropped keys, and all that held them
        self._sections_short: set[str | int] = set()
        self._faults: dict[Fault, None] = {}
        self._is_missing: dict[MissingColumn, bool] = {}
        self._first_of_cause: dict[Hashable, Fault] = {}
        self._faults_of_cause: Counter[Hashable] = Counter()
        self._warnings: dict[str, None] = {}
        self._faults_alike: Counter[str] = Counter()
        self._warnings_alike: Counter[str] = Counter()

    def place(self, key: Key) -> str:
        """Where a key was written. A number after the key of a table stands for one of its rows."""
        if len(key) > 1 and isinstance(key[1], int) and key[:1] in self.tables:
            return self.tables[key[:1]].place(key[1])
        return self.document.place(self._as_written(key))

    def damaged(self, *key: str | int) -> bool:
        """Whether the key, or anything within it, was dropped."""
        return bool(self._damaged) and self._as_written(key) in self._damaged

    def entries_lost(self, section: str) -> bool:
        """Whether a section lost whole entries, and with them names that others may refer to."""
        return section in self._sections_short

    def drop(self, keys: Iterable[Key]) -> None:
        """Note that these keys broke the schema and were taken out."""
        for key in map(self._as_written, keys):
            self._damaged.update(key[:length] for length in range(1, len(key) + 1))
            if len(key) <= 2:
                self._sections_short.add(key[0])

    def fault(self, where: Key | str, message: str, mend: str = "", *, alike: str = "", cause: Hashable = None) -> None:
        """Note a fault.

        Args:
            where: The key at fault, or a place in words.
            message: What is wrong.
            mend: How to mend it.
            alike: For a kind of fault that can come by the thousand, its name in the plural. Only the first few of a
                kind are listed.
            cause: What many faults may follow from, such as a `MissingColumn`. Only the first of them is listed.
        """
        self.remarks += 1
        fault = Fault(where if isinstance(where, str) else self.place(where), message, mend)
        if fault in self._faults:
            return
        if cause in self._first_of_cause:
            self._faults_of_cause[cause] += 1
        elif _has_room(self._faults_alike, alike):
            self._faults[fault] = None
            if cause is not None:
                self._first_of_cause[cause] = fault

    def missing_column(self, table: Table | None, *roles: str) -> MissingColumn | None:
        """The cause of blank cells, unless a column of one of these roles holds anything."""
        if table is None:
            return None
        cause = MissingColumn(table, roles)
        if cause not in self._is_missing:
            self._is_missing[cause] = all(cell == "" for role in roles for cell in table.cells(role))
        return cause if self._is_missing[cause] else None

    def stop(self, where: Key | str, message: str, mend: str = "") -> NoReturn:
        """Note a fault after which loading cannot go on.

        Raises:
            InputError: Always, with this fault and those before it.
        """
        self.fault(where, message, mend)
        raise self._error(fault for table in self.tables.values() for fault in table.faults)

    def adopt(self, error: InputError) -> None:
        """Note the faults of an error that was raised elsewhere."""
        self._faults.update(dict.fromkeys(error.faults))

    @property
    def fault_count(self) -> int:
        """A number that grows with each fault, those in the cells of tables included."""
        in_cells = sum(len(table.faults) for table in self.tables.values())
        return len(self._faults) + self._faults_alike.total() + self._faults_of_cause.total() + in_cells

    def has_hidden_faults(self, alike: str) -> bool:
        """Whether faults of this kind are so many that some are only counted."""
        return self._faults_alike[alike] > ALIKE_SHOWN

    def warn(self, text: str, *, alike: str = "") -> None:
        """Note a warning. `alike` is as for `fault`."""
        self.remarks += 1
        if text not in self._warnings and _has_room(self._warnings_alike, alike):
            self._warnings[text] = None

    def warn_of_no_effect(self, where: Key | str, reason: str, mend: str = "") -> None:
        """Name a key or a table that was read, but changes nothing."""
        if self.warns_of_no_effect:
            place = where if isinstance(where, str) else self.place(where)
            self.warn(f"{place}: {reason}, so this has no effect. {mend}".rstrip(), alike="keys have no effect")

    def raise_faults(self) -> None:
        """End the loading if anything is wrong. Call this once every column that is wanted has been read.

        Raises:
            InputError: With all faults, among them the unread columns that look as if they were meant to be read.
        """
        error = self._error(account_for(self.tables.values()).faults)
        if error.faults:
            raise InputError(*self._with_unread_columns(list(error.faults)))

    def warnings(self) -> tuple[str, ...]:
        """All warnings, among them those that name unread columns and sheets."""
        of_tables = account_for(self.tables.values()).warnings
        found = (*self.document.warnings, *of_tables, *self._warnings, *_the_rest(self._warnings_alike))
        return tuple(dict.fromkeys(found))

    def table(
        self,
        source: object,
        key: Key,
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        sheet: str = "",
        aliases: Headers | None = None,
        lookalikes: Headers | None = None,
        telltales: Headers | None = None,
        other_keys: bool = False,
    ) -> Table | None:
        """Read the table at a key.

        Args:
            source: The key's value.
            key: The key.
            required: The roles that must have a column.
            optional: The roles that may have one.
            sheet: The sheet to prefer in a workbook. By default it is the one named like the key.
            aliases: As for `read_table`.
            lookalikes: As for `read_table`.
            telltales: As for `read_table`.
            other_keys: Whether rows written in the config may have other keys. Otherwise those are unknown keys.

        Returns:
            The table, or None where there is none or it cannot be read.
        """
        if source is None:
            return None
        file = source.get("file") if isinstance(source, Mapping) else source
        in_file = isinstance(file, Attachment) or (isinstance(file, str | Path) and self.folder is not None)
        # The reader names a file by its path, and picks a workbook's sheet by this name.
        name = (sheet or str(key[-1])) if in_file else self.place(key)
        try:
            table = read_table(
                source,
                required,
                optional,
                name=name,
                folder=self.folder,
                options=self.options,
                aliases=aliases,
                lookalikes=lookalikes,
                telltales=telltales,
                vocabulary=self.vocabulary,
            )
        except InputError as error:
            for fault in error.faults:
                self.fault(key if fault.place == name else fault.place, fault.message, fault.mend)
            return None
        if blanks := table.blanks():
            self.stop(blanks.place, blanks.message, blanks.mend)
        self.tables[key] = table
        if key[-1] in _TABLES_OF_CREDIT:
            self._refuse_marked_rows(table)
        if isinstance(source, list | tuple) and not other_keys:
            for header in (table.headers[column] for column in table.unused_columns()):
                if header.lower() == "status" and "state" in optional:
                    continue  # its cells tell whether it is the state
                self.fault(table.name, f"unknown key '{header}'", did_you_mean(header[:100], [*required, *optional]))
                table.use(header)
        return table

    def _refuse_marked_rows(self, table: Table) -> None:
        for row, mark in table.marked_rows().items():
            if mark != "hidden by a filter":
                mend = "Delete the row if it does not hold, or else show it plainly."
                self.fault(table.place(row), f"the row is {mark}, but every row counts", mend, alike="rows are marked")

    def amounts(self, table: Table, role: str, *, most: float = LARGEST) -> list[float | None]:
        """A column of numbers from 0 to `most`, with None for an empty or bad cell."""
        values = table.numbers(role)
        if max(filter(None, values), default=0.0) <= most:
            return values
        for row, value in enumerate(values):
            if value is not None and value > most:
                mend = f"Give {most:g} or less."
                self.fault(table.place(row, role), f"{value:g} is too large", mend, alike="numbers are too large")
                values[row] = most
        return values

    def days(self, table: Table, role: str) -> list[date | None]:
        """A column of dates, with None for an empty or bad cell."""
        values = table.dates(role)
        # Maintenance systems write 9999-12-31 for "never"; date arithmetic would overflow on it.
        in_range = {day: day and min(max(day, FIRST_DAY), LAST_DAY) for day in set(values)}
        return [in_range[day] for day in values]

    def spans(self, table: Table) -> Iterator[tuple[int, date | None, date | None]]:
        """Each row with its `from` and `to`. A row that has them the wrong way round is a fault instead."""
        for row, (first, last) in enumerate(zip(self.days(table, "from"), self.days(table, "to"), strict=True)):
            if first and last and last < first:
                message = f"the span ends on {last}, before it starts on {first}"
                self.fault(table.place(row), message, "Swap the dates.", alike="spans end before they start")
            else:
                yield row, first, last

    def _error(self, of_tables: Iterable[Fault]) -> InputError:
        counted = (Fault(self.document.name, text) for text in _the_rest(self._faults_alike))
        of_tables = list(of_tables)
        faults: dict[Fault, Fault | None] = {fault: fault for fault in self._faults}
        for cause, first in self._first_of_cause.items():
            if isinstance(cause, MissingColumn) and cause.is_reported_in(of_tables):
                faults[first] = None
            elif others := self._faults_of_cause[cause]:
                faults[first] = replace(first, message=f"{first.message}, and likewise {others:,} more")
        return InputError(*dict.fromkeys([*filter(None, faults.values()), *of_tables, *counted]))

    def _with_unread_columns(self, faults: list[Fault]) -> list[Fault]:
        """Add to the faults which columns are not read, since one of those may hold what is missing."""
        said = " ".join(map(str, faults))
        for table in self.tables.values():
            headers = (f"'{table.headers[column][:60]}'" for column in table.unused_columns())
            if unread := [header for header in headers if header not in said]:
                index = next((index for index, fault in enumerate(faults) if fault.place.startswith(table.name)), -1)
                hint = f"Not read in {table.name}: {', '.join(unread[:ALIKE_SHOWN])}."
                faults[index] = replace(faults[index], mend=f"{faults[index].mend} {hint}".lstrip())
        if sheets := [text.partition(". If ")[0] for text in self.document.warnings if ": the sheet" in text]:
            faults[-1] = replace(faults[-1], mend=f"{faults[-1].mend} In {sheets[0].replace(':', ',', 1)}.".lstrip())
        return faults

    def _as_written(self, key: Key) -> Key:
        if len(key) > 1 and key[0] in self.kept_entries and isinstance(key[1], int):
            return (key[0], self.kept_entries[str(key[0])][key[1]], *key[2:])
        return key


def _has_room(counts: Counter[str], kind: str) -> bool:
    if kind:
        counts[kind] += 1
    return counts[kind] <= ALIKE_SHOWN


def _the_rest(counts: Counter[str]) -> Iterator[str]:
    return (f"{count - ALIKE_SHOWN:,} more {kind}." for kind, count in counts.items() if count > ALIKE_SHOWN)
