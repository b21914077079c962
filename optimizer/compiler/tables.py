"""The costs of spans as tables that the kernels can look up.

A table of every beginning against every end would be too large for a long horizon, so there are three smaller forms:

- by length, where usage is steady;
- by beginning and length, for the legal lengths only;
- by usage in small steps, where even that is too large.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.pools import Ints, Pool, Rows
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET


@dataclass(frozen=True)
class SpanCost:
    """A cost as a function of the usage over a span. Each function takes an array with a row for each of `units`."""

    units: tuple[int, ...]
    after_reset: Callable[[Floats], Floats]
    before_reset: Callable[[Floats], Floats]  # for the span from the first day
    only_at_reset: bool = False  # whether the span that reaches the horizon's end is free of it
    may_round: bool = False  # whether it never falls with usage, and a slightly low value does no harm
    by_restart_point: bool = False  # whether `after_reset` needs its usage laid out by unit, restart point and end


class Tabulator:
    """Collects the tables of all clocks.

    Args:
        periods: The number of periods.
        most_entries: The size from which a table that may be rounded is indexed by usage.
    """

    def __init__(self, periods: int, most_entries: int) -> None:
        self.span_costs = Pool(np.float64)
        self.opening_costs = Rows(np.float64, periods + 1)
        self.closing_costs = Rows(np.float64, periods + 2)
        self.offsets = Rows(np.int32, periods + 1)
        self.closing_costs.share(np.zeros(periods + 2))  # the row NO_COSTS
        self._most_entries = most_entries

    def tabulate(
        self, costs: Sequence[SpanCost], flying: Flying, deadlines: Ints, end_charge: Floats, ends_at_points: bool
    ) -> dict[str, int]:
        """Store a clock's costs.

        Args:
            costs: They are added up.
            flying: The usage that they are of.
            deadlines: The clock's. Longer spans need no entry.
            end_charge: By `since`, what is charged on top at the horizon's end.
            ends_at_points: Whether a span may end at any restart point, and not only at the start of a period.

        Returns:
            The fields of the clock's record that find the costs.

        Raises:
            SolverError: The tables would be too large.
        """
        if not costs:
            return {"closing_costs": self.closing_costs.share(end_charge)}
        points = flying.points
        ends = np.arange(len(points.days)) if ends_at_points else points.of_period
        at_ends = flying.at_points[:, ends]
        steady = all(flying.steady[unit] for cost in costs for unit in cost.units)
        steady = steady and not any(cost.by_restart_point for cost in costs)
        point_steps = points.days // flying.step_days

        openings = [cost.before_reset(at_ends[list(cost.units)]) for cost in costs]
        by_length = [cost.after_reset(flying.at_steps[list(cost.units)]) for cost in costs] if steady else []
        closing = end_charge.copy()
        for number, cost in enumerate(costs):
            if cost.only_at_reset:
                continue
            if steady:
                closing[:NEVER_RESET] += by_length[number][point_steps[-1] - point_steps]
            else:
                totals = flying.at_points[list(cost.units)]
                closing[:NEVER_RESET] += cost.after_reset(totals[:, -1:] - totals)
            closing[NEVER_RESET] += openings[number][-1]
        fields = {
            "opening_costs": self.opening_costs.add(sum(openings)),
            "closing_costs": self.closing_costs.add(closing),
        }
        if steady:
            return fields | self._store(sum(by_length), since_offsets=-point_steps, end_offsets=point_steps[ends])
        return fields | self._by_both_ends(costs, flying, deadlines, ends)

    def _by_both_ends(self, costs: Sequence[SpanCost], flying: Flying, deadlines: Ints, ends: Ints) -> dict[str, int]:
        """A row for each restart point, with an entry for each end from there up to the longest legal span."""
        points = np.arange(len(flying.points.days))
        first_ends = ends.searchsorted(points)
        last_ends = ends.searchsorted(flying.points.of_period[deadlines[:NEVER_RESET]])
        width = max(int((last_ends - first_ends).max()) + 1, 1)
        if width * len(points) > self._most_entries and len(costs) == 1 and costs[0].may_round:
            return self._by_usage(costs[0], flying, deadlines, ends)
        reached = ends[np.minimum(first_ends[:, np.newaxis] + np.arange(width), len(ends) - 1)]
        usage = flying.at_points[:, reached] - flying.at_points[:, :, np.newaxis]
        table = sum(cost.after_reset(usage[list(cost.units)]) for cost in costs)
        return self._store(table, since_offsets=points * width - first_ends, end_offsets=np.arange(len(ends)))

    def _by_usage(self, cost: SpanCost, flying: Flying, deadlines: Ints, ends: Ints) -> dict[str, int]:
        """Usage is rounded down, so that lower bounds stay valid."""
        totals = flying.at_points[cost.units[0]]
        longest = float((flying.at_periods[cost.units[0], deadlines[:NEVER_RESET]] - totals).max())
        step = max(longest, 1e-9) / self._most_entries
        steps = np.floor(totals / step).astype(np.int64)
        # The difference of two rounded totals can be one step more than the usage between them.
        usage = np.maximum(np.arange(self._most_entries + 3) - 1, 0) * step
        return self._store(cost.after_reset(usage[np.newaxis]), since_offsets=-steps, end_offsets=steps[ends])

    def _store(self, table: Floats | int, since_offsets: Ints, end_offsets: Ints) -> dict[str, int]:
        return {
            "table": self.span_costs.add(table),
            "since_offsets": self.offsets.share(since_offsets),
            "end_offsets": self.offsets.share(end_offsets),
        }
