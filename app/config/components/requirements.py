"""When each row of the `tasks` table is due, from its text and from its columns for single units."""

from dataclasses import replace

from maintplan.config.context import Context
from maintplan.config.schema.config import Config
from maintplan.config.schema.intervals import Conventions, Part, Requirement, describe, is_unit, read_requirement
from maintplan.reading import Table
from maintplan.reading.cells import CellError, quoted

_PARTS: tuple[Part, ...] = ("interval", "threshold")
_UNITS = ("hours", "cycles", "days", "months", "years")
_NOTHING = frozenset(("-", "--", "–", "—", "n/a", "na", "none"))

# A part stands as text in one cell, in a column for each unit, or as a number under `calendar` with its `unit` beside.
COLUMNS = (*_PARTS, *(f"{part}_{suffix}" for part in _PARTS for suffix in (*_UNITS, "calendar", "unit")))
HEADERS = {
    "interval": ("int/thres", "repeat interval", "repeat", "frequency", "task interval"),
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

    def __init__(self, role: str | None, message: str, mend: str) -> None:
        super().__init__(message)
        self.role = role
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
        self._cells = {
            role: [None if text and text.lower() in _NOTHING else text for text in table.texts(role)]
            for role in COLUMNS
            if table.has(role)
        }
        options = context.options_of(config.tasks)
        plain = Conventions(hr=config.programme.hr, date_order=options.date_order, decimal=options.decimal)
        self._conventions = replace(plain, checks=self._letter_checks(config, plain))
        self._known: dict[tuple[str, Part, str], Requirement] = {}

    def as_written(self, row: int) -> str:
        """The cells that say when a row is due, as one text."""
        filled = {role: " ".join(text.split()) for role, column in self._cells.items() if (text := column[row])}
        return ", ".join(
            text if role == "interval" else f"{self._table.header(role)} {text}" for role, text in filled.items()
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
        statements = [self._text(row, part) for part in _PARTS]
        statements += [self._columns(row, part) for part in _PARTS]
        found = Requirement()
        for statement in statements:
            self._warn_of_disagreement(row, task, found, statement)
            found = found.with_earlier(statement)
        if not found.interval and not found.has_threshold:
            written = self.as_written(row)
            message = f"{task} has no interval" + (f": {quoted(written)} states none" if written else "")
            raise Unplannable(None, message, "Give one")
        return found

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
                raise Unplannable(role if role in self._cells else None, message, error.mend.rstrip(".")) from None
        return self._known[text, part, unit]

    def _warn_of_disagreement(self, row: int, task: str, first: Requirement, second: Requirement) -> None:
        for part in _PARTS:
            one = getattr(first, part)
            other = getattr(second, part)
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
