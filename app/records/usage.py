"""How each aircraft's clock runs with the calendar: in days less its idle periods, or in hours flown."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, did_you_mean
from maintplan.models.events.cleaning import name_key
from maintplan.records.intake import Intake


class Span(NamedTuple):
    aircraft: int
    first: float  # days, as ordinals
    stop: float  # the day after the last
    amount: float


@dataclass(frozen=True, eq=False)
class Usage:
    unit: str = "days"
    spans: Sequence[Span] = ()  # of flying; or, where the unit is days, of idleness
    sums: Mapping[int, tuple[Floats, Floats]] = field(default_factory=dict)  # by aircraft: days, and the total by each

    @classmethod
    def of(cls, unit: str, spans: Iterable[Span]) -> "Usage":
        spans = list(spans)
        by_aircraft: dict[int, list[Span]] = {}
        for span in spans:
            by_aircraft.setdefault(span.aircraft, []).append(span)
        sums = {}
        for aircraft, own in by_aircraft.items():
            _, first, stop, amount = np.array(own, dtype=np.float64).T
            days, which = np.unique(np.append(first, stop), return_inverse=True)
            daily = np.bincount(which, np.append(amount, -amount) / np.tile(stop - first, 2)).cumsum()[:-1]
            daily = daily.round(9).clip(0, 1 if unit == "days" else None)  # idle periods may overlap
            sums[aircraft] = days, np.append(0, np.cumsum(daily * np.diff(days)))
        return cls(unit, spans, sums)

    def clock(self, aircraft: int, days: ArrayLike) -> Floats:
        """The aircraft's clock as each day begins."""
        days = np.asarray(days, dtype=np.float64)
        total = np.interp(days, *self.sums[aircraft]) if aircraft in self.sums else np.zeros_like(days)
        return np.asarray(days - total if self.unit == "days" else total)

    def covered(self, aircraft: int) -> tuple[float, float]:
        """The days between whose beginnings its clock is known."""
        if self.unit == "days":
            return -np.inf, np.inf
        days = self.sums[aircraft][0]
        return float(days[0]), float(days[-1])


def read_usage(intake: Intake, aircraft: Mapping[str, int]) -> Usage:
    flying = intake.open_beside("flying", ["aircraft", "from", "to"], ["hours", "cycles"], {})
    table = intake.open_beside("idle", ["aircraft", "from", "to"], [], {}) if flying is None else flying
    if table is None:
        return Usage()
    unit = "days"
    if flying is not None:
        unit = (
            "cycles" if intake.options.unit == "cycles" or (table.has("cycles") and not table.has("hours")) else "hours"
        )
    amounts = np.zeros(len(table)) if flying is None else intake.numbers(table, unit, required=True)
    by_key = {name_key(name): index for name, index in aircraft.items()}
    spans = []
    unknown = dict[str, int]()
    for row, (name, first, last) in enumerate(
        zip(table.texts("aircraft"), table.dates("from"), table.dates("to"), strict=True)
    ):
        if name and name_key(name) not in by_key:
            unknown.setdefault(name, row)
        elif name and first and last and last < first:
            table.complain(row, "to", f"{last} is before {first}")
        elif name and first and last:
            days = (last - first).days + 1
            amount = days if flying is None else amounts[row]
            spans.append(Span(by_key[name_key(name)], first.toordinal(), first.toordinal() + days, amount))
    for name, row in list(unknown.items())[:10]:
        mend = f"{did_you_mean(name, aircraft)} If it flew without a report, list it in `fleet`."
        table.complain(row, "aircraft", f"the log has no aircraft '{name}'", mend)
    if flying is not None and not table.faults:
        flown = {span.aircraft for span in spans}
        for name in [name for name, index in aircraft.items() if index not in flown][:10]:
            table.faults.append(Fault(table.name, f"there is no flying for the aircraft '{name}'", "Add its rows."))
    return Usage() if table.faults else Usage.of(unit, spans)
