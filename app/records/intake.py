"""Opening the tables of one fit, with an account of every row that is dropped or changed."""

import hashlib
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.events.cleaning import ata_category, fences, interpolated, unified
from maintplan.models.evidence import Bools
from maintplan.reading import ReadingOptions, Table, account_for, read_table
from maintplan.reading.fields import LARGEST
from maintplan.reading.values.cells import cell_text
from maintplan.reading.values.headers import header_key
from maintplan.records.names import WHOLE, find_name
from maintplan.records.options import FitOptions
from maintplan.records.preparation import RowChange
from maintplan.records.units import CONVERSIONS, USAGE_HEADERS, counter_named, multiple_named, unit_named

TOO_LATE = "after the last day observed"
NAME_ROLES = ("component", "ata", "chapter", "section")

_FEWEST_IN_A_CHAPTER = 4  # components, before a chapter is a group that nobody has named
_THE_REST = "others"  # in a group: every component that is in no other
_SMALLEST = 1e-15  # above zero
_USAGE_ROLES = ("age", "entry_age", "last_good_age", "part_age", "exposure", "hours", "cycles")
_ROLE_SPELLINGS = {"mode": "failure_mode"}

Headers = Mapping[str, Sequence[str]]  # by role


@dataclass
class Intake:
    """The tables of one fit, and all that there is to say about them."""

    options: FitOptions
    folder: Path | None  # None where paths are refused
    reading: ReadingOptions
    place: str = "data"  # stands in messages about a table that has no file
    counters: Sequence[str] = ()  # the names that a config gives to what its aircraft count
    for_one_component: bool = False  # as in a config, where each component has its own options
    warnings: list[str] = field(default_factory=list)
    chapters: dict[str, str] = field(default_factory=dict)  # by component
    changes: list[RowChange] = field(default_factory=list)
    dropped: set[tuple[Table, int]] = field(default_factory=set)
    tables: list[Table] = field(default_factory=list)

    @property
    def usage_headers(self) -> tuple[str, ...]:
        """The headers that stand for the age, where no column has that name."""
        return (*filter(None, [self.options.unit]), *USAGE_HEADERS, *self.counters)

    def open(
        self,
        source: object,
        required: Sequence[str],
        optional: Sequence[str],
        *,
        aliases: Headers | None = None,
        fallbacks: Headers | None = None,
        lookalikes: Headers | None = None,
    ) -> Table:
        """Read the main table, whose headers the user's `columns` fix. The arguments are those of `read_table`.

        Raises:
            InputError: If it cannot be read, lacks a required column or has no rows.
        """
        roles = [*required, *optional]
        columns = {_ROLE_SPELLINGS.get(role, role): self._headers(role)[0] for role in self.options.columns}
        if unknown := [role for role in columns if role not in roles]:
            message = f"a table of {self.options.kind} has no role '{unknown[0]}'"
            raise InputError(Fault(self.place, message, did_you_mean(unknown[0], roles)))
        try:
            table = read_table(
                source,
                required,
                optional,
                name=self.place,
                folder=self.folder,
                options=self.reading,
                columns=columns,
                aliases=aliases,
                fallbacks=fallbacks,
                lookalikes=lookalikes,
            )
        except InputError as error:
            raise InputError(*(_with_column_mend(fault, roles) for fault in error.faults)) from None
        if not len(table):
            raise InputError(Fault(table.name, "the table has no rows"))
        self.tables.append(table)
        return table

    def open_beside(
        self, key: str, required: Sequence[str], optional: Sequence[str] = (), *, fallbacks: Headers | None = None
    ) -> Table | None:
        """Read the table that the option `key` names, if any. It may use the main table's headers, or its own."""
        source = getattr(self.options, key)
        if source is None:
            return None
        known = {role: (*self._headers(role), *(fallbacks or {}).get(role, ())) for role in (*required, *optional)}
        table = read_table(
            source, required, optional, name=key, folder=self.folder, options=self.reading, fallbacks=known
        )
        self.tables.append(table)
        return table

    def warn(self, table: Table, text: str) -> None:
        """Add a warning about a table."""
        self.warnings.append(f"{table.name}: {text}")

    def pass_over(self, table: Table, role: str, why: str) -> None:
        """Name a column that has a role but no effect, if the table has it and the user has not silenced it."""
        if table.has(role) and header_key(table.header(role)) not in table.roles.ignored:
            self.warn(table, f"the column '{table.header(role)}' is not used, since {why}.")

    def raise_faults(self) -> None:
        """Raise an `InputError` with the faults found so far in any table."""
        if faults := [fault for table in self.tables for fault in table.faults]:
            raise InputError(*dict.fromkeys(faults))

    def drop(self, table: Table, row: int, reason: str, detail: str = "") -> None:
        """Leave a row out of the fit, and record why."""
        if (table, row) not in self.dropped:
            self.dropped.add((table, row))
            self.changes.append(RowChange(table.place(row), "dropped", reason, detail))

    def drop_where(self, table: Table, rows: Bools, reason: str) -> None:
        """Leave out each row where `rows` is true."""
        for row in np.flatnonzero(rows).tolist():
            self.drop(table, row, reason)

    def drop_outliers(self, table: Table, values: Floats, what: str) -> None:
        """If the user asked for that, leave out the rows whose value of `what` is an outlier."""
        kept = self.kept(table)
        if self.options.outliers and kept.any():
            low, high = fences(values[kept], self.options.outliers)
            for row in np.flatnonzero(kept & ((values < low) | (values > high))).tolist():
                detail = f"{values[row]:.6g} is outside {low:.6g} to {high:.6g}"
                self.drop(table, row, f"an outlier in {what}, by {self.options.outliers}", detail)

    def change(self, table: Table, row: int, reason: str, detail: str) -> None:
        """Record that a row is not fitted as it was written."""
        self.changes.append(RowChange(table.place(row), "changed", reason, detail))

    def kept(self, table: Table) -> Bools:
        """Which rows have not been dropped."""
        return np.array([(table, row) not in self.dropped for row in range(len(table))])

    def numbers(
        self, table: Table, role: str, *, whole: bool = False, signed: bool = False, required: bool = False
    ) -> Floats:
        """NaN where a cell is empty or bad. Usage in thousands, or a rate per thousand, comes in single units."""
        unit = (unit_named(table.header(role)) or self.options.unit) if role in _USAGE_ROLES else None
        # A rate or a covariate may be a percentage. An age or a count cannot.
        read = table.integers if whole else partial(table.numbers, unit=unit, percent=signed or role == "rate")
        values = np.array(read(role, minimum=None if signed else 0, required=required), dtype=np.float64)
        if role in ("rate", *_USAGE_ROLES) and table.has(role):
            header = table.header(role)
            per = role == "rate"
            if (multiple := multiple_named(header, per=per)) != 1:
                values = values / multiple if per else values * multiple
                how = f"{'divided' if per else 'multiplied'} by {multiple:,.0f}"
                self.warnings.append(f"{table.name}: '{header}' is {how}, so that all figures are in single units.")
            if not per and (factor := CONVERSIONS.get((self._named_by(header) or "", self.options.unit or ""))):
                values = values * factor
                self.warn(table, f"'{header}' is multiplied by {factor:g}, to give {self.options.unit}.")
        sizes = np.abs(values)
        for row in np.flatnonzero((sizes > LARGEST) | ((sizes > 0) & (sizes < _SMALLEST) & (not signed)))[:10].tolist():
            table.complain(row, role, f"{values[row]:g} is out of range", f"Give {_SMALLEST:g} to {LARGEST:g}.")
        return values

    def filled(self, table: Table, role: str, values: Floats, rows: Sequence[int], *, whole: bool = False) -> Floats:
        """The values of `rows`, with the gaps interpolated on request. Otherwise a gap is a fault."""
        own = values[list(rows)]
        gaps = np.flatnonzero(np.isnan(own)).tolist()
        if gaps and self.options.interpolate and len(gaps) < len(own):
            own = interpolated(own).round() if whole else interpolated(own)
            for gap in gaps:
                self.change(table, rows[gap], "interpolated", f"{table.header(role)} = {own[gap]:.6g}")
        elif gaps:
            mend = "Fill it in" + ("." if self.options.interpolate else ", or set `interpolate`.")
            for gap in gaps[:10]:
                if not any(fault.place == table.place(rows[gap], role) for fault in table.faults):
                    table.complain(rows[gap], role, "the cell has no value", mend)
        return own

    def labels(self, tables: Sequence[Table], role: str, renamed: Mapping[str, str] | None = None) -> list[list[str]]:
        """Each table's column, with one spelling for each name, and "" for an empty cell."""
        columns = [[text or "" for text in table.texts(role, required=False)] for table in tables]
        names = unified((text for column in columns for text in column if text), renamed) | {"": ""}
        for table, column in zip(tables, columns, strict=True):
            for row, text in enumerate(column):
                if names[text] != text:
                    self.change(table, row, "name unified", f"'{text}' is '{names[text]}'")
        return [[names[text] for text in column] for column in columns]

    def components(self, tables: Sequence[Table]) -> list[list[str]]:
        """Each row's component: its name, else its ATA category, else "". Also learns each one's chapter."""
        for table in tables:
            if table.has("ata"):
                self.pass_over(table, "chapter", f"'{table.header('ata')}' gives the ATA code")
                if all(len(ata_category(code or "") or "") != 2 for code in set(table.texts("ata"))):
                    self.pass_over(table, "section", f"'{table.header('ata')}' holds no bare chapter")
            elif not table.has("chapter"):
                self.pass_over(table, "section", "there is no column of chapters")
        if not any(map(tables[0].has, NAME_ROLES[:3])):
            return [[WHOLE] * len(table) for table in tables]
        columns = []
        codes_seen = Counter[tuple[str, str]]()
        named = self.labels(tables, "component", self.options.names) if self._by_name(tables[0]) else None
        if named is None:
            self.pass_over(tables[0], "component", "the ATA categories stand for the components")
        for index, table in enumerate(tables):
            codes = _categories(table)
            names = named[index] if named else self._renamed(table, codes)
            columns.append([name or code for name, code in zip(names, codes, strict=True)])
            codes_seen.update(zip(columns[-1], codes, strict=True))
        for (name, code), _ in codes_seen.most_common():
            if category := ata_category(code or (name if len(name) > 3 else "")):
                self.chapters.setdefault(name, category[:2])
        return columns

    def critical(self, components: Collection[str]) -> frozenset[str]:
        """Those of the components that the option `critical` names, by their name or their ATA chapter."""
        return frozenset(self._named(self.options.critical or (), components, "critical"))

    def groups(self, components: Collection[str]) -> dict[str, str]:
        """Each component's group, if it has one: as the option `groups` says, or else its large enough ATA chapter."""
        if self.options.groups is None:
            sizes = Counter(self.chapters.get(name) for name in components)
            chapters = {name: chapter for name, chapter in self.chapters.items() if name in components}
            return {name: f"ATA {each}" for name, each in chapters.items() if sizes[each] >= _FEWEST_IN_A_CHAPTER}
        group_of: dict[str, str] = {}
        for group, members in self.options.groups.items():
            for name in self._named([each for each in members if each != _THE_REST], components, "in a group"):
                if group_of.setdefault(name, group) != group:
                    message = f"'{name}' is in both the groups '{group_of[name]}' and '{group}'"
                    raise InputError(Fault(self.place, message, "Keep it in one."))
        rest = [group for group, members in self.options.groups.items() if _THE_REST in members]
        return dict.fromkeys(components, rest[0]) | group_of if rest else group_of

    def _named(self, names: Sequence[str], components: Collection[str], purpose: str) -> set[str]:
        found: set[str] = set()
        for wanted in names:
            named = {name for name in components if self.chapters.get(name, "") == ata_category(wanted)}
            named |= set(filter(None, [find_name(wanted, components)]))
            if not named:
                message = f"no component or ATA chapter is called '{wanted}', so it cannot be {purpose}"
                raise InputError(Fault(self.place, message, did_you_mean(wanted, components)))
            found |= named
        return found

    def unit(self, *headers: str) -> str | None:
        """What the headers say, else the option. A model has one unit, so they must agree."""
        named = {unit: header for header in headers if (unit := self._named_by(header))}
        if len(named) > 1:
            message = ", but ".join(f"'{header}' counts {unit}" for unit, header in named.items())
            raise InputError(Fault(self.tables[0].name, message, "Give both in one unit."))
        return self.settle_unit(next(iter(named))) if named else self.options.unit

    def settle_unit(self, unit: str) -> str:
        """The unit that the data count. It is an `InputError` if the option `unit` names another."""
        stated = self.options.unit or unit
        # A column called `cycles` may well hold engine_cycles.
        if unit not in (stated, *stated.split("_")) and (unit, stated) not in CONVERSIONS:
            raise InputError(Fault(self.place, f"the data count {unit}, not {stated}", "Remove the unit."))
        return stated

    def fingerprint(self) -> str:
        """Of the cells, so that saving a file with another encoding or separator does not change it."""
        digest = hashlib.sha256()
        for table in self.tables:
            for header in table.headers:
                digest.update(
                    "\x1f".join([header, *map(cell_text, table.cells(header)), "\x1e"]).encode(errors="replace")
                )
        return f"sha256:{digest.hexdigest()}"

    def close(self) -> tuple[str, ...]:
        """Account for every column, once all that is wanted has been read.

        Returns:
            All the warnings about the tables.

        Raises:
            InputError: If a column was passed over that looks as if it would change the fit.
        """
        account = account_for(self.tables)
        if account.faults:
            raise InputError(*account.faults)
        return tuple(dict.fromkeys([*self.warnings, *account.warnings]))

    def _named_by(self, header: str) -> str | None:
        counters = [*self.counters, *filter(None, [self.options.unit])]
        named = counter_named(header, counters)
        # The ages of a regression may be bands of years beside an exposure in hours.
        is_calendar = named in ("weeks", "months", "years") and self.options.kind in ("counts", "series")
        return None if is_calendar else named

    def _by_name(self, table: Table) -> bool:
        """ATA categories stand for the components where the user chose their column, or most rows have no name."""
        columns = self.options.columns
        if "component" in columns or not (table.has("ata") or table.has("chapter")):
            return True
        return not {"ata", "chapter"} & set(columns) and table.cells("component").count("") * 2 < len(table)

    def _renamed(self, table: Table, codes: Sequence[str]) -> list[str]:
        names = {ata_category(code) or code: name for code, name in self.options.names.items()}
        for row, code in enumerate(codes):
            if code in names:
                self.change(table, row, "name unified", f"'{code}' is '{names[code]}'")
        return [names.get(code, "") for code in codes]

    def _headers(self, role: str) -> tuple[str, ...]:
        headers = self.options.columns.get(role, ())
        return (headers,) if isinstance(headers, str) else headers


def rows_by_component(intake: Intake, table: Table) -> dict[str, list[int]]:
    """The rows of each component. A row that names none is dropped."""
    grouped: dict[str, list[int]] = {}
    for row, name in enumerate(intake.components([table])[0]):
        if name:
            grouped.setdefault(name, []).append(row)
        else:
            intake.drop(table, row, "no component")
    return grouped


def _categories(table: Table) -> list[str]:
    pairs = list(zip(table.texts("ata" if table.has("ata") else "chapter"), table.texts("section"), strict=True))
    categories = {}
    for code, section in set(pairs):
        category = ata_category(code or "") or code or ""
        if section and len(category) == 2:
            category = ata_category(f"{category}-{section.removesuffix('.0')}") or category
        categories[code, section] = category
    return [categories[pair] for pair in pairs]


def _with_column_mend(fault: Fault, roles: Sequence[str]) -> Fault:
    for role in roles:
        if fault.message == f"there is no column '{role}'":
            return Fault(fault.place, fault.message, f"{fault.mend} {column_mend(role)}")
        if fault.message.endswith(f"each stand for {role}"):
            return Fault(fault.place, fault.message, column_mend(role))
    return fault


def column_mend(role: str) -> str:
    """How to tell which column plays a role."""
    return f"To name its header, use --column {role}=HEADER, or `columns` in a config."
