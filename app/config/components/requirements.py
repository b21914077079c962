"""When each row of the `tasks` table is due, from its text and from its columns for single units."""

import re
from dataclasses import replace

from maintplan.config.context import Context
from maintplan.config.intervals import PARTS, Conventions, Part, Requirement, describe, is_unit, read_requirement
from maintplan.config.schema.config import Config
from maintplan.config.schema.limits import read_percentage
from maintplan.reading import Table, is_percentage
from maintplan.reading.values.cells import CellError, cell_text, quoted

_UNITS = ("hours", "cycles", "days", "months", "years")
_NOTHING = frozenset(("-", "--", "–", "—", "n/a", "na", "none"))

# A part stands as text in one cell, in a column for each unit, or as a number under `calendar` with its `unit` beside.
COLUMNS = (*PARTS, *(f"{part}_{suffix}" for part in PARTS for suffix in (*_UNITS, "calendar", "unit")), "tolerance")
_WORDS_OF_INTERVALS = frozenset(
    ("interval", "int", "threshold", "thres", "limit", "repeat", "frequency", "period", "calendar", "cal", "apu", "ah")
) | frozenset(("hours", "hrs", "fh", "cycles", "fc", "landings", "ldg", "days", "weeks", "months", "years", "due"))
HEADERS = {
    "interval": (
        "int/thres",
        "interval/threshold",
        "threshold/interval",
        "repeat interval",
        "repeat",
        "frequency",
        "task interval",
    ),
    "threshold": ("thres", "thr", "initial interval", "first due", "threshold date"),
    "interval_hours": ("fh", "flight hours", "interval fh", "fh interval", "int fh", "repeat fh"),
    "interval_cycles": ("fc", "cy", "cycles", "flight cycles", "interval fc", "fc interval", "int fc", "repeat fc"),
    "interval_days": ("dy", "days", "interval dy", "calendar days"),
    "interval_months": ("mo", "months", "interval mo", "calendar months"),
    "interval_years": ("yr", "years", "interval yr"),
    "interval_calendar": ("cal", "calendar", "interval cal"),
    "interval_unit": ("unit", "cal unit", "calendar unit"),
    "threshold_hours": ("threshold fh", "thr fh"),
    "threshold_cycles": ("threshold fc", "thr fc"),
    "threshold_days": ("threshold dy",),
    "threshold_months": ("threshold mo",),
    "threshold_years": ("threshold yr",),
    "threshold_calendar": ("threshold cal", "thr cal"),
}


class Unplannable(Exception):
    """A row's interval cannot be planned safely."""

    def __init__(self, header: str | None, message: str, mend: str) -> None:
        super().__init__(message)
        self.header = header
        self.message = message
        self.mend = mend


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
        self._headers = {role: table.header(role) for role in COLUMNS if table.has(role)}
        self._cells = {role: _texts(table, role) for role in self._headers}
        self._find_unit_column()
        options = table.options
        plain = Conventions(hr=config.programme.hr, date_order=options.date_order, decimal=options.decimal)
        self._conventions = replace(plain, checks=self._letter_checks(config, plain))
        self._known: dict[tuple[str, Part, str], Requirement] = {}
        self._refuse_unread_intervals()

    def as_written(self, row: int) -> str:
        """The cells that say when a row is due, as one text."""
        filled = {role: " ".join(text.split()) for role, column in self._cells.items() if (text := column[row])}
        return ", ".join(
            text if role == "interval" else f"{self._headers[role]} {text}" for role, text in filled.items()
        )

    def of(self, row: int, task: str) -> Requirement:
        """Read when a task is due.

        Args:
            row: The row, counted from 0.
            task: The task's name, for warnings.

        Returns:
            What its cells require. Where they disagree, the earlier counts, with a warning.

        Raises:
            Unplannable: If a cell cannot be planned safely, or no cell says when the task is due.
        """
        statements = [self._text(row, part) for part in PARTS]
        statements += [self._columns(row, part) for part in PARTS]
        found = Requirement()
        for statement in statements:
            self._warn_of_disagreement(row, task, found, statement)
            found = found.with_earlier(statement)
        if not found.interval and not found.has_threshold:
            written = self.as_written(row)
            message = f"{task} has no interval" + (f": {quoted(written)} states none" if written else "")
            raise Unplannable(None, message, "Give one")
        if found.says_once and found.interval:
            raise Unplannable(None, f"{task} is due once, but has an interval", "Remove one of the two")
        if not found.interval and not self._cell(row, "interval"):
            text = f"{task} has a threshold and no interval, so it is planned once. If so, write 'once' there."
            self._context.warn(f"{self._table.place(row)}: {text}", alike="tasks have a threshold and no interval")
        return found.with_earlier(self._tolerance(row, found))

    def _find_unit_column(self) -> None:
        """The unit beside a calendar number has many headers, such as CODE, but its cells tell it."""
        if "interval_calendar" in self._cells and "interval_unit" not in self._cells:
            table = self._table
            for column in table.unused_columns():
                if all(is_unit(cell_text(cell)) for cell in set(table.cells_at(column)) - {""}):
                    self._headers["interval_unit"] = table.headers[column]
                    self._cells["interval_unit"] = _texts(table, table.headers[column])
                    return

    def _refuse_unread_intervals(self) -> None:
        """A column that is passed over may hold one half of an interval, whatever its header."""
        table = self._table
        for column in table.unused_columns():
            header = table.headers[column]
            texts = set(map(cell_text, table.cells_at(column))) - {""}
            words = set(re.findall(r"[a-z]+", header.lower()))
            if words & _WORDS_OF_INTERVALS or 2 * sum(map(self._is_interval, texts)) > len(texts):
                message = f"the column '{header}' is not read, but looks as if it said when tasks are due"
                mend = (
                    "Say which it is, as in `columns: {interval_hours: HEADER}` beside `file`, or move its limits into"
                    " the interval. If it is no limit, list it in ignore_columns, under 'reading:'."
                )
                self._context.fault(table.name, message, mend)
                table.use(header)

    def _is_interval(self, text: str) -> bool:
        try:
            # With a space, since 53C or 20D is more likely a panel.
            return " " in text and read_requirement(text, self._conventions) != Requirement()
        except CellError:
            return False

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
        for unit in _UNITS:
            if text := self._cell(row, f"{part}_{unit}"):
                found = found.with_earlier(self._read(text, f"{part}_{unit}", part, unit))
        return found

    def _with_unit(self, row: int, role: str, unit_role: str) -> str:
        """A cell with the unit that stands beside it. A unit alone says nothing, but a code such as NOTE does."""
        text = self._cell(row, role)
        unit = self._cell(row, unit_role)
        if is_unit(unit) and not text[-1:].isdigit():
            return text
        return f"{text} {unit}".strip()

    def _read(self, text: str, role: str, part: Part, unit: str = "") -> Requirement:
        if (text, part, unit) not in self._known:
            try:
                self._known[text, part, unit] = read_requirement(text, self._conventions, part=part, unit=unit)
            except CellError as error:
                message = f"'{' '.join(text.split())[:200]}' cannot be planned: {error.message}"
                raise Unplannable(self._headers.get(role), message, error.mend.rstrip(".")) from None
        return self._known[text, part, unit]

    def _warn_of_disagreement(self, row: int, task: str, first: Requirement, second: Requirement) -> None:
        for part in PARTS:
            one = first.amounts(part)
            other = second.amounts(part)
            if one and other and one != other:
                self._context.warn(
                    f"{self._table.place(row)}: the {part} of {task} is given both as {describe(one)} and as"
                    f" {describe(other)}. Whichever comes first counts.",
                    alike="tasks have cells that disagree",
                )

    def _letter_checks(self, config: Config, conventions: Conventions) -> dict[str, dict[str, float]]:
        """A check may be a multiple of one listed before it, as in `B: 4A`."""
        checks: dict[str, dict[str, float]] = {}
        for name, text in config.programme.checks.items():
            key = ("programme", "checks", name)
            letter = name.upper().removesuffix("CHECK").rstrip(" -")
            try:
                requirement = read_requirement(text, replace(conventions, checks=checks))
            except CellError as error:
                self._context.fault(key, f"{quoted(text)} cannot be planned: {error.message}", f"{error.mend}.")
                continue
            if letter not in ("A", "B", "C", "D"):
                self._context.fault(key, f"'{name}' is not a letter check", "Use A, B, C or D.")
            elif not requirement.interval or requirement.has_threshold or requirement.tolerance:
                self._context.fault(key, "a check needs an interval and nothing else", "Write it as in 750 FH, 4 MO.")
            else:
                checks[letter] = requirement.interval
        return checks


def _texts(table: Table, role: str) -> list[str | None]:
    return [None if text and text.lower() in _NOTHING else text for text in table.texts(role)]
