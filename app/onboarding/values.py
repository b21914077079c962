"""An export's numbers and dates by role, whether each unit has a column or the cells name their units."""

import math
from collections.abc import Sequence
from datetime import date

from maintplan.config import columns
from maintplan.config.context import Context
from maintplan.config.intervals import Conventions, HeaderVocabulary
from maintplan.config.status.points import read_points
from maintplan.reading import Document, Table


class ExportValues:
    """Reads "15 Mar 2027 / 50200 FH" under `next_due` as a date there, and a number under `next_due_hours`.

    Attributes:
        table: The export.
        counters: Hours, cycles and the other counters.
    """

    def __init__(self, table: Table, conventions: Conventions) -> None:
        self.table = table
        self.counters = ("hours", "cycles", *conventions.counters)
        context = Context(Document("", None), None)
        context.vocabulary = HeaderVocabulary(conventions)
        self._within: dict[str, list[float | None]] = {}
        points = {"last_done": columns.last_done, "next_due": columns.next_due, "remaining": columns.remaining}
        for point, role_of in points.items():
            for unit, values in (read_points(context, table, point, (*self.counters, "days")) or {}).items():
                self._within[role_of(unit)] = [None if math.isnan(value) else value for value in values.tolist()]

    def numbers(self, role: str) -> Sequence[float | None]:
        """Each row's number, or None."""
        own = self.table.numbers(role, minimum=None) if self.table.has(role) else [None] * len(self.table)
        if role not in self._within:
            return own
        return [other if one is None else one for one, other in zip(own, self._within[role], strict=True)]

    def dates(self, role: str) -> Sequence[date | None]:
        """Each row's date, or None."""
        if role not in self._within:
            return self.table.dates(role)
        return [date.fromordinal(int(day)) if day else None for day in self._within[role]]
