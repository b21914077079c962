"""What an export tells of its aircraft, and of the day on which it was made."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date, timedelta
from typing import TypeVar

from maintplan.config import columns
from maintplan.config.scrutiny.looks import Totals
from maintplan.config.scrutiny.stale import days_in_titles
from maintplan.constraints.problem.categories import is_mandatory
from maintplan.onboarding.values import ExportValues

Value = TypeVar("Value")
Row = dict[str, str | float | None]

_ONLY_AIRCRAFT = "A1"  # the name of the one aircraft of an export that names none
_AGREEMENT = 1.0  # between two statements of a total
_LEAST_HISTORY_DAYS = 60
_USUAL_HISTORY_DAYS = 365  # so that every season counts


def day_of_export(values: ExportValues) -> tuple[date | None, str]:
    """The day that the export is of, and what tells so."""
    table = values.table
    if len(days := set(filter(None, table.dates("as_of")))) == 1:
        return days.pop(), f"the column '{table.header('as_of')}'"
    pairs = set(zip(values.dates("next_due"), values.numbers("remaining_days"), strict=True))
    counted = Counter(due - timedelta(days=left) for due, left in pairs if due and left and abs(left) < 36_600)
    if counted and 2 * counted.most_common(1)[0][1] > counted.total():
        left = table.header("remaining_days" if table.has("remaining_days") else "remaining")
        return counted.most_common(1)[0][0], f"'{table.header('next_due')}' less '{left}'"
    in_titles = days_in_titles(table)
    titled = {day for day, is_named in in_titles.items() if is_named} or set(in_titles)
    return (titled.pop(), "the lines above the header") if len(titled) == 1 else (None, "")


class ExportFleet:
    """The aircraft that an export names."""

    def __init__(self, values: ExportValues) -> None:
        self._export = values
        self._table = table = values.table
        self._counters = values.counters
        spellings: dict[str, str] = {}
        names = table.texts("aircraft") if table.has("aircraft") else [_ONLY_AIRCRAFT] * len(table)
        self.of_rows = [name and spellings.setdefault(name.casefold(), name) for name in names]
        self.names = list(spellings.values())
        self._totals = {counter: self._stated_totals(counter) for counter in self._counters}

    def totals_of_rows(self) -> Totals:
        """Each row's totals. Where one is not known, the aircraft's nearest due point or latest work stands for it."""
        found = {}
        for counter in self._counters:
            near = {name: min(values) for name, values in self._values(columns.next_due(counter)).items()}
            near |= {name: max(values) for name, values in self._values(columns.last_done(counter)).items()}
            if near := near | self._totals[counter]:
                found[counter] = [near.get(name or "") for name in self.of_rows]
        return found

    def rows(self, limited: Mapping[str, Collection[str | None]], start: date | None) -> tuple[list[Row], list[str]]:
        """Begin the fleet's table.

        Args:
            limited: By counter, the aircraft that have an interval in it.
            start: The day of the export.

        Returns:
            A row for each aircraft, with None for what only the user knows and "" for what is not needed; and the
            columns that hold an estimate.
        """
        rows: dict[str, Row] = {name: {"id": name} for name in self.names}
        types = self._grouped(self._table.texts("types"))
        if types and all(len(kinds) == 1 and not is_mandatory(*kinds) for kinds in types.values()):
            for name, row in rows.items():
                row["type"] = min(types.get(name, {""}))
        estimated = []
        for counter in self._counters:
            marked = self._values(columns.next_due(counter)) | self._values(columns.last_done(counter))
            counted = {*limited.get(counter, ()), *marked, *self._values(columns.remaining(counter))}
            stated = {name: max(rates) for name, rates in self._values(columns.per_day(counter)).items()}
            past = {name: rate for name, rate in self._past_rates(counter, start).items() if name not in stated}
            if past.keys() & counted:
                estimated.append(columns.per_day(counter))
            for name, row in rows.items() if counted else ():
                row[columns.per_day(counter)] = (stated | past).get(name) if name in counted else ""
            for name, row in rows.items() if marked or (counted and self._totals[counter]) else ():
                row[columns.total(counter)] = self._totals[counter].get(name, None if name in marked else "")
        return list(rows.values()), estimated

    def _values(self, role: str) -> dict[str, set[float]]:
        return self._grouped(self._export.numbers(role))

    def _stated_totals(self, counter: str) -> dict[str, float]:
        """From a column of totals, or else from due points less what is left, where the rows agree."""
        values = self._values(columns.total(counter))
        if not values:
            due = self._export.numbers(columns.next_due(counter))
            left = self._export.numbers(columns.remaining(counter))
            pairs = zip(due, left, strict=True)
            values = self._grouped(
                None if one is None or other is None else round(one - other, 2) for one, other in pairs
            )
        return {name: max(totals) for name, totals in values.items() if max(totals) - min(totals) <= _AGREEMENT}

    def _past_rates(self, counter: str, start: date | None) -> dict[str, float]:
        """The daily usage since the work that was done nearest to a year ago, rounded up."""
        if start is None:
            return {}
        pairs = zip(self._export.dates("last_done"), self._export.numbers(columns.last_done(counter)), strict=True)
        history = self._grouped(((start - day).days, total) if day and total else None for day, total in pairs)
        rates = {}
        for name, total in self._totals[counter].items():
            old = [(days, then) for days, then in history.get(name, ()) if days >= _LEAST_HISTORY_DAYS and then < total]
            if old:
                days, then = min(old, key=lambda point: (abs(point[0] - _USUAL_HISTORY_DAYS), point))
                rates[name] = math.ceil(round(10 * (total - then) / days, 6)) / 10
        return rates

    def _grouped(self, values: Iterable[Value | None]) -> dict[str, set[Value]]:
        """The distinct values of a column, by aircraft."""
        grouped = defaultdict(set)
        for name, value in zip(self.of_rows, values, strict=True):
            if name and value is not None:
                grouped[name].add(value)
        return dict(grouped)
