"""What every part of the builder shares: the document, and the faults and warnings found so far."""

import gc
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches
from pathlib import Path

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading import Document, ReadingOptions, Table, as_text, read_table
from maintplan.reading.fields import FIRST_DAY, LARGEST, LAST_DAY
from maintplan.reading.files import Attachment
from maintplan.reading.headers import header_key

Key = tuple[str | int, ...]

ALIKE_SHOWN = 20  # of one kind of fault or warning; the rest are counted


@dataclass
class Context:
    """The builder goes on after a fault, so that all faults are reported together."""

    document: Document
    folder: Path | None  # None where paths are refused
    options: ReadingOptions = field(default_factory=ReadingOptions)
    # Keys that broke the schema were dropped. What follows from their absence is not reported again.
    _damaged: set[Key] = field(default_factory=set)  # the dropped keys, and all that held them
    _sections_short: set[str | int] = field(default_factory=set)
    kept: dict[str, list[int]] = field(default_factory=dict)  # by top-level list: its entries' indices as written
    _faults: dict[Fault, None] = field(default_factory=dict)
    _warnings: dict[str, None] = field(default_factory=dict)
    _faults_alike: Counter[str] = field(default_factory=Counter)
    _warnings_alike: Counter[str] = field(default_factory=Counter)
    _tables: list[Table] = field(default_factory=list)
    rows_by_section: dict[str, Table] = field(default_factory=dict)  # where a key's second step is a row of a table

    def place(self, key: Key) -> str:
        if len(key) > 1 and key[0] in self.rows_by_section and isinstance(key[1], int):
            return self.rows_by_section[str(key[0])].place(key[1])
        return self.document.place(self._as_written(key))

    def damaged(self, *key: str | int) -> bool:
        """Whether the key, or anything within it, was dropped."""
        return bool(self._damaged) and self._as_written(key) in self._damaged

    def entries_lost(self, section: str) -> bool:
        """Whether a section lost whole entries, and with them names that others may refer to."""
        return section in self._sections_short

    def drop(self, keys: Iterable[Key]) -> None:
        for key in map(self._as_written, keys):
            self._damaged.update(key[:length] for length in range(1, len(key) + 1))
            if len(key) <= 2:
                self._sections_short.add(key[0])

    def fault(self, where: Key | str, message: str, mend: str = "", *, alike: str = "") -> None:
        """`alike` names a kind of fault that can come by the thousand, in the plural."""
        fault = Fault(where if isinstance(where, str) else self.place(where), message, mend)
        if fault not in self._faults and _has_room(self._faults_alike, alike):
            self._faults[fault] = None

    def has_hidden_faults(self, alike: str) -> bool:
        """Whether faults of this kind are so many that some are only counted."""
        return self._faults_alike[alike] > ALIKE_SHOWN

    def options_of(self, source: object) -> ReadingOptions:
        """The options for reading a table that has been read without fault: the config's, and its own."""
        own = source if isinstance(source, Mapping) else {}
        return self.options.model_copy(update={name: own[name] for name in ReadingOptions.model_fields if name in own})

    def adopt(self, error: InputError) -> None:
        self._faults.update(dict.fromkeys(error.faults))

    def warn(self, text: str, *, alike: str = "") -> None:
        if text not in self._warnings and _has_room(self._warnings_alike, alike):
            self._warnings[text] = None

    def raise_faults(self) -> None:
        faults = [*self._faults, *(fault for table in self._tables for fault in table.faults)]
        faults += [Fault(self.document.name, text) for text in _the_rest(self._faults_alike)]
        if faults:
            raise InputError(*dict.fromkeys(faults))

    def warnings(self) -> tuple[str, ...]:
        of_tables = (warning for table in self._tables for warning in table.warnings)
        found = (*self.document.warnings, *of_tables, *self._warnings, *_the_rest(self._warnings_alike))
        return tuple(dict.fromkeys(found))

    def table(
        self,
        source: object,
        key: Key,
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        strict: bool = True,
        sheet: str = "",
        aliases: Mapping[str, Sequence[str]] | None = None,
    ) -> Table | None:
        """The table at a key, or None where there is none or it cannot be read.

        Files may hold other columns too. With `strict`, one that looks like a misspelling is a fault.
        """
        if source is None:
            return None
        file = source.get("file") if isinstance(source, Mapping) else source
        in_file = isinstance(file, Attachment) or (isinstance(file, str | Path) and self.folder is not None)
        # The reader names a file by its path, and picks a workbook's sheet by this name.
        name = (sheet or str(key[-1])) if in_file else self.place(key)
        columns: dict[str, str] | None = {}
        if isinstance(source, Mapping) and "columns" in source:
            columns = self._chosen_headers(source["columns"], (*key, "columns"), [*required, *optional])
            source = {name: value for name, value in source.items() if name != "columns"}
        if columns is None:
            return None
        try:
            table = read_table(
                source,
                required,
                optional,
                name=name,
                folder=self.folder,
                options=self.options,
                columns=columns,
                aliases=aliases,
            )
        except InputError as error:
            for fault in error.faults:
                self.fault(key if fault.place == name else fault.place, fault.message, fault.mend)
            return None
        self._tables.append(table)
        inline = isinstance(source, list | tuple)
        if strict:
            roles = [*required, *optional]
            for header in table.other_headers:
                if not self.refuse_misspelt(table, header, roles, inline=inline) and inline:
                    self.fault(table.name, f"unknown key '{header}'", did_you_mean(header, roles))
        return table

    def _chosen_headers(self, columns: object, key: Key, roles: Sequence[str]) -> dict[str, str] | None:
        """The header of each role under a table's `columns` key, or None after a fault."""
        if not isinstance(columns, Mapping) or not all(isinstance(as_text(name), str) for name in columns.values()):
            self.fault(key, "each column needs one header", f"Write it as {{{roles[0]}: HEADER}}.")
            return None
        unknown = [role for role in columns if role not in roles]
        for role in unknown:
            self.fault(key, f"this table has no column '{role}'", did_you_mean(str(role)[:100], roles))
        return None if unknown else {role: str(as_text(header)) for role, header in columns.items()}

    def refuse_misspelt(self, table: Table, header: str, roles: Sequence[str], *, inline: bool) -> bool:
        """Each inline row spells its keys anew, so there a slip can stand beside the right spelling."""
        open_roles = {header_key(role): role for role in roles if inline or not table.has(role)}
        close = get_close_matches(header_key(header)[:60], open_roles, n=1, cutoff=0.8)
        if close:
            mend = f"Did you mean '{open_roles[close[0]]}'? If not, remove it or give it a clearly different name."
            self.fault(table.name, f"unknown column '{header}'", mend)
        return bool(close)

    def amounts(self, table: Table, role: str, *, most: float = LARGEST) -> list[float | None]:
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
        values = table.dates(role)
        # Maintenance systems write 9999-12-31 for "never"; date arithmetic would overflow on it.
        in_range = {day: day and min(max(day, FIRST_DAY), LAST_DAY) for day in set(values)}
        return [in_range[day] for day in values]

    def _as_written(self, key: Key) -> Key:
        if len(key) > 1 and key[0] in self.kept and isinstance(key[1], int):
            return (key[0], self.kept[str(key[0])][key[1]], *key[2:])
        return key


def overlaid(options: ReadingOptions, others: ReadingOptions | None) -> ReadingOptions:
    return options.model_copy(update=others.model_dump(exclude_none=True)) if others else options


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause Python's cycle collector, which would otherwise walk a large fleet's objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _has_room(counts: Counter[str], kind: str) -> bool:
    if kind:
        counts[kind] += 1
    return counts[kind] <= ALIKE_SHOWN


def _the_rest(counts: Counter[str]) -> Iterator[str]:
    return (f"{count - ALIKE_SHOWN:,} more {kind}." for kind, count in counts.items() if count > ALIKE_SHOWN)
