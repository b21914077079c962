"""Open-ended visits that long actions stretch, in a programme.

Man-hours belong to a whole visit and are spread over its days. So the model has to know how long such a visit lasts,
and which visit holds the work that starts after its first day. Other problems need neither, and this block is empty.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Binary, Block, UnitInterval, Var

from maintplan.optimizer.milp.data.instance import OPEN_ENDED, Instance, VisitOptions
from maintplan.optimizer.milp.model.decisions import AircraftVariables, ItemVariables, rule
from maintplan.optimizer.milp.model.sums import Term, total
from maintplan.optimizer.milp.model.visits import visits_by_start


def long_visits_block() -> Any:
    """The block that `VisitLengths` fills."""
    block = Block(concrete=True, doc="The length of each open-ended visit, where its man-hours depend on it.")
    block.lasts = Var(AnyIndex, dense=False, domain=Binary, doc="1 if the visit from that date lasts so many days.")
    block.joins = Var(AnyIndex, dense=False, domain=UnitInterval, doc="1 if the work is in the visit from that date.")
    block.one_length = rule("Σ lasts = Σ the open-ended visits that start")
    block.ends_with_stay = rule("Σ lasts that end in a period + Σ stay in the next = Σ open-ended visits under way")
    block.ends_with_work = rule("Σ lasts that end on a day ≤ Σ the long actions that end on it")
    block.in_one_visit = rule("Σ joins = the work's binary")
    block.while_it_lasts = rule("joins ≤ Σ lasts that reach the work's period")
    return block


def last_period(instance: Instance, first_period: int, days: int) -> int:
    """The last period within the horizon of a visit of so many days."""
    return min(first_period + (days - 1) // instance.days_per_period, instance.periods - 1)


class VisitLengths:
    """One aircraft's part of the block. It is added only if it is asked for."""

    def __init__(self, block: Any, instance: Instance, aircraft: AircraftVariables, options: VisitOptions) -> None:
        self._block = block
        self._instance = instance
        self._aircraft = aircraft
        self._options = options

    def places_of_labour(self, item: ItemVariables) -> Iterator[tuple[int, int, int, Any]]:
        """The visits that an item's man-hours may fall in.

        Yields:
            An action; the kind of visit if it has a duration, else OPEN_ENDED; the visit's first period; and the
            variable that is 1 if the action is done there.
        """
        data = item.data
        has_labour = data.labour.any(axis=1) | np.array([bool(needed) for needed in data.access], dtype=bool)
        may_join = not data.is_task and self._options.continues.any()
        for way in np.flatnonzero(has_labour[data.ways.action]).tolist():
            action = int(data.ways.action[way])
            fixed_kind = int(data.ways.fixed_kind[way])
            period = int(data.ways.start[way])
            if may_join and fixed_kind == OPEN_ENDED:
                for first_period, joins in self._join(item, way, period).items():
                    yield action, fixed_kind, first_period, joins
            else:
                yield action, fixed_kind, period, item.ways[way]

    def _join(self, item: ItemVariables, way: int, period: int) -> dict[int, Any]:
        block = self._block
        joins = {}
        for first_period, lengths in enumerate(self.from_period[: period + 1]):
            reaching = [lasts for days, lasts in lengths.items() if self._last_period(first_period, days) >= period]
            if reaching:
                key = (*item.key, way, self._instance.dates[first_period])
                joins[first_period] = block.joins[key]
                block.while_it_lasts[key] = block.joins[key] <= total(reaching)
        block.in_one_visit[*item.key, way] = total(joins.values()) == item.ways[way]
        return joins

    @cached_property
    def from_period(self) -> list[dict[int, Any]]:
        """For each first period, `lasts` by length in days. All are empty if no open-ended visit can outlast a day.

        A solution may understate a length within its last period. That only overstates the load, so it does no harm.
        """
        instance = self._instance
        long_work: dict[int, list[Term]] = defaultdict(list)  # by last day
        last_days: list[set[int]] = [set() for _ in instance.dates]  # by first period
        long_items = 0
        for item in self._aircraft.items:
            ways = item.data.ways
            is_long = (ways.fixed_kind == OPEN_ENDED) & (ways.last_day > ways.start * instance.days_per_period)
            long_items += bool(is_long.any())
            for way in np.flatnonzero(is_long).tolist():
                long_work[int(ways.last_day[way])].append(item.ways[way])
                last_days[ways.start[way]].add(int(ways.last_day[way]))
        if not long_items:
            return [{} for _ in instance.dates]
        if long_items > 1:  # Their actions can then overlap, and form a chain of any length.
            for period in range(instance.periods - 2, -1, -1):
                last_days[period] |= last_days[period + 1]
        return self._add_lengths(last_days, long_work)

    def _add_lengths(self, last_days: list[set[int]], long_work: dict[int, list[Term]]) -> list[dict[int, Any]]:
        block = self._block
        instance = self._instance
        options = self._options
        name = self._aircraft.name
        open_ended = ~np.array([kind.has_duration for kind in instance.kinds])[options.kind]
        starting = visits_by_start(instance, self._aircraft, open_ended & ~options.continues)
        staying = [*visits_by_start(instance, self._aircraft, options.continues), []]
        lengths: list[dict[int, Any]] = [{} for _ in instance.dates]
        ending_in: list[list[Term]] = [[] for _ in instance.dates]
        ending_on: dict[int, list[Term]] = defaultdict(list)
        for period, date in enumerate(instance.dates):
            first_day = period * instance.days_per_period
            for last_day in sorted({first_day, *last_days[period]}):
                days = last_day - first_day + 1
                lasts = block.lasts[name, date, days]
                lengths[period][days] = lasts
                ending_in[self._last_period(period, days)].append(lasts)
                if days > 1:
                    ending_on[last_day].append(lasts)
            block.one_length[name, date] = total(lengths[period].values()) == total(starting[period])
        for period, date in enumerate(instance.dates):
            under_way = total(starting[period] + staying[period])
            block.ends_with_stay[name, date] = total(ending_in[period] + staying[period + 1]) == under_way
        for last_day, ending in ending_on.items():
            block.ends_with_work[name, last_day] = total(ending) <= total(long_work[last_day])
        return lengths

    def _last_period(self, first_period: int, days: int) -> int:
        return last_period(self._instance, first_period, days)
