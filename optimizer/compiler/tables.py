"""Leg costs as tables that the kernels can look up, without a periods × periods table for each item."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.deadlines import AircraftCalendar
from maintplan.optimizer.compiler.pools import Pool
from maintplan.optimizer.compiler.windows import Ints


@dataclass(frozen=True)
class LegCost:
    """A cost as a function of the usage, in some units, over a leg."""

    units: tuple[int, ...]
    after_reset: Callable[[Floats], Floats]  # takes one row for each unit
    before_reset: Callable[[Floats], Floats]
    only_at_reset: bool = False  # not charged on the leg that reaches the horizon's end
    may_round: bool = False  # it never falls with usage, and a slightly low value does no harm


class Tabulator:
    def __init__(self, floats: Pool, ints: Pool, periods: int, allowance: int) -> None:
        self.floats = floats
        self.ints = ints
        self._allowance = allowance
        self._steps = np.arange(periods + 1)
        self._forward, self._backward = ints.share(self._steps), ints.share(-self._steps)

    def tabulate(self, costs: Sequence[LegCost], line: AircraftCalendar, last: Ints, closing: Floats) -> dict[str, int]:
        """The table fields of a clock. `closing` is charged on top at the horizon's end."""
        if not costs:
            return {"closing": self.floats.share(closing)}
        usage = line.usage
        steps = self._steps
        openings = [cost.before_reset(usage[list(cost.units)]) for cost in costs]
        closing = closing.copy()
        steady = all(line.steady[unit] for cost in costs for unit in cost.units)
        by_length = [cost.after_reset(usage[list(cost.units)]) for cost in costs] if steady else []
        for n, cost in enumerate(costs):
            if not cost.only_at_reset:
                rows = usage[list(cost.units)]
                closing[:-1] += by_length[n][::-1] if steady else cost.after_reset(rows[:, -1:] - rows)
                closing[-1] += openings[n][-1]
        fields = {"opening": self.floats.add(sum(openings)), "closing": self.floats.add(closing)}
        if steady:
            return fields | {"table": self.floats.add(sum(by_length)), "row": self._backward, "column": self._forward}
        band = int((last[:-1] - steps).max()) + 1
        if band * len(steps) > self._allowance and len(costs) == 1 and costs[0].may_round:
            return fields | self._by_usage(costs[0], line, last)
        ends = np.minimum(steps[:, np.newaxis] + np.arange(band), line.periods)
        spans = usage[:, ends] - usage[:, :, np.newaxis]
        table = self.floats.add(sum(cost.after_reset(spans[list(cost.units)]) for cost in costs))
        return fields | {"table": table, "row": self.ints.share(steps * (band - 1)), "column": self._forward}

    def _by_usage(self, cost: LegCost, line: AircraftCalendar, last: Ints) -> dict[str, int]:
        """Index by usage in small steps, rounded down so that lower bounds stay valid."""
        usage = line.usage[cost.units[0]]
        step = max(float((usage[last[:-1]] - usage).max()), 1e-9) / self._allowance
        marks = np.floor(usage / step).astype(np.int64)
        spans = np.maximum(np.arange(self._allowance + 3) - 1, 0) * step
        table = self.floats.add(cost.after_reset(spans[np.newaxis]))
        return {"table": table, "row": self.ints.share(-marks), "column": self.ints.share(marks)}
