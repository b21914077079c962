"""The rows of `tasks` or `due_list`, as what they say of each task. Rows that say the same are read once."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from maintplan.config.components.cells import states_amounts
from maintplan.config.components.requirements import Requirements
from maintplan.config.context import Context, Key
from maintplan.config.intervals import Requirement
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.categories import is_mandatory_code
from maintplan.reading import Table, parse_number
from maintplan.reading.values.cells import CellError, cell_text

_TEXTS = ("title", "visits", "stations", "access", "spares", "satisfies", "terminates", "reference")


class TaskCells(NamedTuple):
    """What a row says of its task. None stands for a blank cell."""

    title: str | None
    visits: str | None
    stations: str | None
    access: str | None
    spares: str | None
    satisfies: str | None
    terminates: str | None
    reference: str | None
    category: str | None
    skill: str | None
    man_hours: float | None
    cost: float | None
    not_before: date | None
    month_end: bool | None
    leave_out: bool | None
    interval: tuple[str | None, ...]  # the cells that say when it is due, as written

    def over(self, other: "TaskCells") -> "TaskCells":
        """These cells, with the other's in place of the blank ones."""
        if self.skill and states_amounts(self.skill):
            other = other._replace(man_hours=None)
        return TaskCells._make(theirs if own is None else own for own, theirs in zip(self, other, strict=True))


class TaskRows:
    """A table of tasks, a column at a time.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        table: The table.
        key: Its key in the config.

    Attributes:
        names: Each row's task.
        requirements: Reads when a row's task is due.
    """

    def __init__(self, context: Context, config: Config, table: Table, key: Key) -> None:
        self.table = table
        self.key = key
        self._context = context
        self.names = table.texts("task")
        self._columns: list[Sequence[object]] = [
            *map(self.texts, _TEXTS),
            self._categories(),
            *self._labour(),
            context.amounts(table, "cost"),
            context.days(table, "not_before") if "not_before" in table.roles.names else [None] * len(table),
            table.flags("month_end"),
            table.flags("leave_out", yes=("x",)),
        ]
        self.requirements = Requirements(context, config, table)
        self._columns.append(list(map(self.requirements.cells, range(len(table)))))

    def texts(self, role: str) -> list[str | None]:
        """A column, or blanks if the table does not take that role, whatever its headers."""
        return self.table.texts(role) if role in self.table.roles.names else [None] * len(self.table)

    def cells(self, row: int) -> TaskCells:
        """What one row says."""
        return TaskCells._make([column[row] for column in self._columns])

    def alike(self) -> list[list[int]]:
        """The rows, in groups that name one task and say the same of it."""
        groups: dict[tuple[object, ...], list[int]] = {}
        for row, cells in enumerate(zip(self.names, *self._columns, strict=True)):
            groups.setdefault(cells, []).append(row)
        return [rows for cells, rows in groups.items() if cells[0] is not None]

    def _categories(self) -> list[str | None]:
        """The class. AD or CMR counts under any header, such as `Type` or `Source`, since it forbids an overrun."""
        table = self.table
        stated = self.texts("class")
        for cells in (table.cells("types"), *map(table.cells_at, table.unused_columns())):
            codes = {cell for cell in set(cells) if isinstance(cell, str) and is_mandatory_code(cell)}
            if codes:
                stated = [str(cell) if cell in codes else own for own, cell in zip(stated, cells, strict=True)]
        return stated

    def _labour(self) -> tuple[list[str | None], list[float | None]]:
        """The skills and the man-hours. Man-hours by skill may stand in either cell, and end in the first."""
        table = self.table
        skills = table.texts("skill")
        splits = {cell for cell in set(table.cells("man_hours")) if states_amounts(cell_text(cell))}
        if not splits:
            return skills, self._context.amounts(table, "man_hours")
        man_hours: list[float | None] = [None] * len(table)
        for row, text in enumerate(table.texts("man_hours")):
            if text in splits:
                skills[row] = text
            elif text and text.strip("-–—"):
                try:
                    man_hours[row] = hours = parse_number(text)
                    if hours < 0:
                        raise CellError(f"'{text}' is negative", "Give 0 or more.")
                except CellError as error:
                    self._context.fault(table.place(row, "man_hours"), error.message, error.mend, alike="cells are bad")
        return skills, man_hours


def requirement_over(own: Requirement, other: Requirement) -> Requirement:
    """When a task is due by a row of the due list, which leaves to `tasks` the parts that it does not state."""
    if own.says_once:
        return own
    if not own.interval:
        own = replace(
            own,
            interval=other.interval,
            later=own.later | (other.later & {"interval"}),
            to_month_end=own.to_month_end | (other.to_month_end & {"interval"}),
        )
    if not own.has_threshold:
        own = replace(
            own,
            threshold=other.threshold,
            due_date=other.due_date,
            counts_from=other.counts_from,
            later=own.later | (other.later & {"threshold"}),
            to_month_end=own.to_month_end | (other.to_month_end & {"threshold"}),
        )
    return own if own.tolerance or own.interval != other.interval else replace(own, tolerance=other.tolerance)
