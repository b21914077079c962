"""How each aircraft's clock runs with the calendar: in days less its idle periods, or in hours flown."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintplan.models.curves import Floats


class UsageSpan(NamedTuple):
    """What one aircraft flew, or how long it stood idle, between two days."""

    aircraft: int
    first: float  # days, as ordinals
    stop: float  # the day after the last
    amount: float


@dataclass(frozen=True, eq=False)
class UsageClock:
    """Turns days into each aircraft's usage. Without spans, the usage is the days themselves."""

    unit: str = "days"
    spans: Sequence[UsageSpan] = ()  # of flying; or, where the unit is days, of idleness
    sums: Mapping[int, tuple[Floats, Floats]] = field(default_factory=dict)  # by aircraft: days, and the total by each

    @classmethod
    def of(cls, unit: str, spans: Iterable[UsageSpan]) -> "UsageClock":
        """The clock that these spans make. Each one's amount is spread evenly over its days."""
        spans = list(spans)
        by_aircraft: dict[int, list[UsageSpan]] = {}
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
