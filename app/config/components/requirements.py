"""When each row of the `tasks` table is due, from its text and from its columns for single units."""

from collections.abc import Iterable
from dataclasses import replace

from maintplan.config.context import Context
from maintplan.config.intervals import (
    PARTS,
    Conventions,
    Part,
    Requirement,
    Undefined,
    describe,
    read_requirement,
    unit_named,
)
from maintplan.config.schema.config import Config
from maintplan.config.schema.limits import read_percentage
from maintplan.reading import ReadingOptions, Table, is_percentage
from maintplan.reading.values.cells import CellError, Unreadable, cell_text, quoted

_UNITS = ("hours", "cycles", "days", "weeks", "months", "years")
_NOTHING = frozenset(("-", "--", "–", "—", "n/a", "na", "none"))

# Only the headers that are not a point and a unit, which `HeaderVocabulary` reads.
HEADERS = {
    "interval": ("int/thres", "interval/threshold", "threshold/interval"),
    "threshold": ("first due",),
    "interval_unit": ("unit", "cal unit", "calendar unit"),
}


def columns(counters: Iterable[str] = ()) -> tuple[str, ...]:
    """The roles that say when a task is due, with those of the counters beside hours, cycles and days.

    A part stands as text in one cell, in a column for each unit, or under `calendar` with its `unit` beside.
    """
    suffixes = (*_UNITS, *counters, "calendar", "unit")
    return (*PARTS, *(f"{part}_{suffix}" for part in PARTS for suffix in suffixes), "tolerance")


def conventions_of(context: Context, config: Config, options: ReadingOptions) -> Conventions:
    """What the config says of the spellings in intervals. `context` takes the faults of the `programme` block."""
    plain = Conventions(
        hr=config.programme.hr,
        date_order=options.date_order,
        decimal=options.decimal,
        counters=config.counter_spellings,
    )
    return replace(plain, checks=_letter_checks(context, config, plain))


class Unplannable(Exception):
    """A row's interval cannot be planned safely. `missing_key` is as in `Undefined`, where a key would mend that."""

    def __init__(self, header: str | None, message: str, mend: str, missing_key: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.header = header
        self.message = message
        self.mend = mend
        self.missing_key = missing_key


class Requirements:
    """Reads when the tasks of a table are due. Each distinct text is read once.

    Args:
        context: Takes the faults of the `programme` block, and the warnings.
        config: The checked config.
        table: The `tasks` table.
    """

    def __init__(self, context: Context, config: Config, table: Table) -> None:
        self._context = context
        self._table = table
        self._conventions = conventions_of(context, config, table.options)
        self._units = (*_UNITS, *config.counter_spellings)
        self._headers = {role: table.header(role) for role in columns(config.counter_spellings) if table.has(role)}
        self._cells = {role: _texts(table, role) for role in self._headers}
        self._find_unit_column()
        self._rows = list(zip(*self._cells.values(), strict=True)) or [()] * len(table)
        self._has_unreadable = any(Unreadable in set(map(type, column)) for column in self._cells.values())
        self._known: dict[tuple[str, Part, str], Requirement] = {}
        self._by_cells: dict[tuple[str | None, ...], Requirement] = {}
        self._doubts: dict[tuple[str | None, ...], list[tuple[Part, str]]] = {}
        self._warned: set[tuple[str, tuple[str | None, ...]]] = set()

    def header(self, role: str) -> str | None:
        """The header of the column that is read in this role, which for a unit may have been found by its cells."""
        return self._headers.get(role)

    def cells(self, row: int) -> tuple[str | None, ...]:
        """The cells that say when a row is due. Rows with equal cells have one and the same requirement."""
        return self._rows[row]

    def as_written(self, row: int) -> str:
        """The cells that say when a row is due, as one text."""
        filled = {role: " ".join(text.split()) for role, column in self._cells.items() if (text := column[row])}
        return ", ".join(
            text if role == "interval" else f"{self._headers[role]} {text}" for role, text in filled.items()
        )

    def of(self, row: int, task: str, *, may_be_blank: bool = False) -> Requirement:
        """Read when a task is due.

        Args:
            row: The row, counted from 0.
            task: The task's name, for warnings.
            may_be_blank: Whether the row may state neither an interval nor a threshold.

        Returns:
            What its cells require. Where they disagree, the earlier counts, with a warning.

        Raises:
            Unplannable: If a cell cannot be planned safely, or no cell says when the task is due.
        """
        cells = self._rows[row]
        for role, text in zip(self._cells, cells, strict=True) if self._has_unreadable else ():
            if isinstance(text, Unreadable):
                raise Unplannable(self._headers[role], f"the cell holds {text}", "Put a plain value there")
        if cells not in self._by_cells:
            self._by_cells[cells] = self._requirement(row, task)
        found = self._by_cells[cells]
        if not found.interval and not found.has_threshold and not may_be_blank:
            written = self.as_written(row)
            message = f"{task} has no interval" + (f": {quoted(written)} states none" if written else "")
            raise Unplannable(None, message, "Give one")
        if (task, cells) not in self._warned:
            self._warned.add((task, cells))
            self._warn(row, task, found)
        return found

    def _requirement(self, row: int, task: str) -> Requirement:
        statements = [self._text(row, part) for part in PARTS]
        statements += [self._columns(row, part) for part in PARTS]
        found = Requirement()
        doubts = []
        for statement in statements:
            for part in PARTS:
                one = found.amounts(part)
                other = statement.amounts(part)
                if not one or not other or one == other:
                    continue
                both = f"both as {describe(one)} and as {describe(other)}"
                if part in found.later | statement.later:
                    message = f"{task} is due at the later of its limits, but its {part} is given {both}"
                    raise Unplannable(None, message, "Keep one")
                doubts.append((part, both))
            found = found.with_earlier(statement)
        if found.says_once and found.interval:
            raise Unplannable(None, f"{task} is due once, but has an interval", "Remove one of the two")
        self._doubts[self._rows[row]] = doubts
        return found.with_earlier(self._tolerance(row, found))

    def _warn(self, row: int, task: str, found: Requirement) -> None:
        for part, both in self._doubts[self._rows[row]]:
            text = f"the {part} of {task} is given {both}. Whichever comes first counts."
            self._context.warn(f"{self._table.place(row)}: {text}", alike="tasks have cells that disagree")
        if found.has_threshold and not found.interval and not self._cell(row, "interval"):
            text = f"{task} has a threshold and no interval, so it is due once. If so, write 'once' there."
            self._context.warn(f"{self._table.place(row)}: {text}", alike="tasks have a threshold and no interval")

    def _find_unit_column(self) -> None:
        """The unit beside a calendar number has many headers, such as CODE, but its cells tell it."""
        if "interval_calendar" in self._cells and "interval_unit" not in self._cells:
            table = self._table
            for column in table.unused_columns():
                if all(unit_named(cell_text(cell), self._conventions) for cell in set(table.cells_at(column)) - {""}):
                    self._headers["interval_unit"] = table.headers[column]
                    self._cells["interval_unit"] = _texts(table, table.headers[column])
                    return

    def _tolerance(self, row: int, found: Requirement) -> Requirement:
        """The `tolerance` cell: amounts as in an interval, or one percentage for all units."""
        text = self._cell(row, "tolerance").lstrip("+/-± ")
        if not is_percentage(text):
            return Requirement(tolerance=self._read(text, "tolerance", "interval").interval)
        try:
            return Requirement(tolerance=dict.fromkeys(found.interval, read_percentage(text)))
        except ValueError as error:
            raise Unplannable(
                self._headers["tolerance"], str(error).partition(". ")[0], "Give a percentage such as 10%"
            ) from None

    def _cell(self, row: int, role: str) -> str:
        return (self._cells[role][row] or "") if role in self._cells else ""

    def _text(self, row: int, part: Part) -> Requirement:
        if f"{part}_calendar" in self._cells:
            return self._read(self._cell(row, part), part, part)
        return self._read(self._with_unit(row, part, f"{part}_unit"), part, part)

    def _columns(self, row: int, part: Part) -> Requirement:
        found = Requirement()
        if f"{part}_calendar" in self._cells:
            found = self._read(self._with_unit(row, f"{part}_calendar", f"{part}_unit"), f"{part}_calendar", part)
        for unit in self._units:
            if text := self._cell(row, f"{part}_{unit}"):
                found = found.with_earlier(self._read(text, f"{part}_{unit}", part, unit))
        return found

    def _with_unit(self, row: int, role: str, unit_role: str) -> str:
        """A cell with the unit that stands beside it. A unit alone says nothing, but a code such as NOTE does."""
        text = self._cell(row, role)
        unit = self._cell(row, unit_role)
        if unit_named(unit, self._conventions) and not text[-1:].isdigit():
            return text
        return f"{text} {unit}".strip()

    def _read(self, text: str, role: str, part: Part, unit: str = "") -> Requirement:
        if (text, part, unit) not in self._known:
            try:
                self._known[text, part, unit] = read_requirement(text, self._conventions, part=part, unit=unit)
            except CellError as error:
                message = f"'{' '.join(text.split())[:200]}' cannot be planned: {error.message}"
                missing_key = error.key if isinstance(error, Undefined) else ()
                raise Unplannable(self._headers.get(role), message, error.mend.rstrip("."), missing_key) from None
        return self._known[text, part, unit]


def _letter_checks(context: Context, config: Config, conventions: Conventions) -> dict[str, dict[str, float]]:
    """A check may be a multiple of one listed before it, as in `B: 4A`."""
    checks: dict[str, dict[str, float]] = {}
    for name, text in config.programme.checks.items():
        key = ("programme", "checks", name)
        letter = name.upper().removesuffix("CHECK").rstrip(" -")
        try:
            requirement = read_requirement(text, replace(conventions, checks=checks))
        except CellError as error:
            context.fault(key, f"{quoted(text)} cannot be planned: {error.message}", f"{error.mend}.")
            continue
        if letter not in ("A", "B", "C", "D"):
            context.fault(key, f"'{name}' is not a letter check", "Use A, B, C or D.")
        elif not requirement.interval or requirement.has_threshold or requirement.tolerance:
            context.fault(key, "a check needs an interval and nothing else", "Write it as in 750 FH, 4 MO.")
        else:
            checks[letter] = requirement.interval
    return checks


def _texts(table: Table, role: str) -> list[str | None]:
    return [None if text and text.lower() in _NOTHING else text for text in table.shown_texts(role)]
