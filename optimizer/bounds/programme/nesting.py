"""The least cost of one aircraft's visits, by shortest paths that nest from the cheapest tier to the dearest.

For each tier, a table gives the least cost of all visits up to that tier within a stretch of any length. It is built
from the table of the tier below, for each number n of the tier's own visits.

The man-hours owed in a stretch must fit in the caps of its visits. That is relaxed at a price per man-hour. Any price
gives a bound, so the best of a few is taken for each n and each length. A dearer tier's price also reaches the cheaper
visits, whose caps relieve it, so each table has a row for every price.
"""

import math

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.programme.demand import Calendar, Depth, Start, calendar_of, lost_yield
from maintplan.optimizer.bounds.programme.kernels import Ints, add_visit
from maintplan.optimizer.bounds.programme.workload import Workload

FREQUENT = 6  # times in the horizon, from which a task's price is counted stretch by stretch
_PROHIBITIVE = 1e3  # times the dearest man-hour: a price that rules out too few visits
_SHARES_OF_PRICE = (0.5, 0.8, 1.0)  # of a full visit's price per man-hour, at which each tier is tried
_SPARE_VISITS = 1.5  # times the visits that a tier needs at least: more than these get a cruder bound
_MOST_VISITS_FOLLOWED = 120

Tables = dict[Start, Floats]  # each by price and the stretch's length


class VisitBound:
    """Bounds one aircraft's visits and frequent tasks, ever more closely."""

    def __init__(self, workload: Workload) -> None:
        self._workload = workload
        tiers = workload.tiers
        full = [tier.price_per_man_hour for tier in tiers]
        capped = any(tier.max_man_hours < math.inf for tier in tiers)
        prices = {0.0, *(share * price for price in full for share in _SHARES_OF_PRICE)}
        self._prices = np.array(sorted({*prices, _PROHIBITIVE * max(prices)} if capped else prices))
        self._lost: dict[tuple[int, Start, bool], NDArray[np.float32]] = {}

        everything = np.arange(len(workload.tier))
        self._span = workload.longest_span(everything, tiers[0].due)
        self.frequent = workload.first_due + (FREQUENT - 1) * self._span < workload.periods
        self._priced_at = [self._last_tier_no_longer(number) for number in range(len(tiers))]
        # With no longer kind of visit above it, a task's stretch is the whole horizon, and it is better priced alone.
        self.frequent &= np.array(self._priced_at)[workload.tier] < len(tiers) - 1

    def least_cost(self, depth: Depth | None) -> float:
        """The least price of the visits and of the `frequent` tasks; inf if no visits can meet the deadlines."""
        periods = self._workload.periods
        nothing = np.zeros((len(self._prices), periods + 1))
        tables = dict.fromkeys(Start, nothing)
        top = len(self._workload.tiers) - 1
        for number in range(top + 1):
            starts = [Start.FIRST_DAY] if number == top else list(Start)
            tables = {start: self._table(number, start, tables, depth) for start in starts}
        return float(tables[Start.FIRST_DAY][0, periods])

    @property
    def can_deepen(self) -> bool:
        """Whether another depth could still tighten the bound."""
        return bool(self._lost)

    def _last_tier_no_longer(self, number: int) -> int:
        """The dearest tier up to which no kind of visit keeps the clocks still for longer than this one does."""
        tiers = self._workload.tiers
        last = number
        while last + 1 < len(tiers) and (tiers[last + 1].restart <= tiers[number].restart).all():
            last += 1
        return last

    def _table(self, number: int, start: Start, lower: Tables, depth: Depth | None) -> Floats:
        """By the price that dearer tiers put on a man-hour, and by length: the least net cost of a stretch."""
        workload = self._workload
        tier = workload.tiers[number]
        prices = self._prices
        own_tasks = np.flatnonzero(workload.tier == number)
        calendar = calendar_of(workload, start, own_tasks, number, number)
        man_hours, task_prices = self._owed(number, start)
        most_visits = self._visits_worth_trying(calendar, man_hours[:, -1].sum(), tier.max_man_hours)

        # By price: the worth of the cheaper tiers' man-hours. Theirs is never above that of their own full visits.
        worth = prices[:, np.newaxis] * man_hours[number]
        ceiling = math.inf
        for below in reversed(range(number)):
            ceiling = min(ceiling, workload.tiers[below].price_per_man_hour)
            worth += np.minimum(prices, ceiling)[:, np.newaxis] * man_hours[below]

        lost, price_of_lost = self._lost_yield(number, start, own_tasks, calendar, most_visits, depth)
        counts = np.arange(most_visits + 1)[:, np.newaxis]
        usable = len(prices) if tier.max_man_hours < math.inf else 1
        last_incoming = self._row_of(tier.price_per_man_hour)
        table = np.empty((len(prices), workload.periods + 1))
        best = np.full(lost.shape, -np.inf)
        best_beyond = np.full(workload.periods + 1, -np.inf)
        chains: dict[int, Floats] = {}
        for row in reversed(range(usable)):
            net_price = tier.price - (prices[row] * tier.max_man_hours if row else 0.0)
            lower_row = min(row, self._row_of(workload.tiers[number - 1].price_per_man_hour)) if number else 0
            if lower_row not in chains:
                chains[lower_row] = _chains(
                    calendar, lower[start][lower_row], lower[Start.AFTER_DEARER_VISIT][lower_row], most_visits
                )
            best = np.maximum(best, counts * net_price + chains[lower_row] + worth[row] + prices[row] * lost)
            if row <= last_incoming:
                best_beyond = np.maximum(best_beyond, (most_visits + 1) * max(net_price, 0.0) + worth[row])
                least = (best + price_of_lost).min(axis=0)
                if most_visits < workload.periods:
                    least = np.minimum(least, best_beyond)
                table[row] = np.maximum(least - worth[row], 0.0) + task_prices
        table[last_incoming + 1 :] = table[last_incoming]
        return table

    def _row_of(self, price: float) -> int:
        return int(np.searchsorted(self._prices, price, side="right")) - 1

    def _owed(self, number: int, start: Start) -> tuple[Floats, Floats]:
        """By length: the man-hours that each tier up to this one owes, and the price of the tasks counted here."""
        workload = self._workload
        man_hours = np.zeros((number + 1, workload.periods + 1))
        task_prices = np.zeros(workload.periods + 1)
        for lowest in range(number + 1):
            tasks = np.flatnonzero(workload.tier == lowest)
            calendar = calendar_of(workload, start, tasks, lowest, number)
            man_hours[lowest] = calendar.owed(workload.man_hours[tasks])
            if self._priced_at[lowest] == number:
                task_prices += calendar.owed((workload.price * self.frequent)[tasks])
        return man_hours, task_prices

    def _visits_worth_trying(self, calendar: Calendar, man_hours: float, cap: float) -> int:
        period, following = calendar.deadlines()
        needed = 0
        while period < calendar.periods:
            period = max(following[period], period + 1)
            needed += 1
        return min(calendar.periods, math.ceil(_SPARE_VISITS * max(needed, man_hours / cap)) + 2)

    def _longest_stretch(self, number: int, start: Start) -> int:
        """The deadlines of dearer tiers end a stretch of this one after so many periods at most."""
        dearer = self._workload.tier > number
        ends = self._workload.first_due if start is Start.FIRST_DAY else self._span
        return max(1, int(ends[dearer].min(initial=self._workload.periods)))

    def _lost_yield(
        self, number: int, start: Start, tasks: Ints, calendar: Calendar, most_visits: int, depth: Depth | None
    ) -> tuple[Floats, Floats]:
        """By visits and length: the man-hours lost, and their price where it is counted here.

        The greatest loss that any depth has shown is kept.
        """
        workload = self._workload
        man_hours = workload.man_hours[tasks]
        is_priced = self.frequent[tasks] & (self._priced_at[number] == number) & (man_hours > 0)
        shape = (most_visits + 1, calendar.periods + 1)
        if depth and most_visits <= _MOST_VISITS_FOLLOWED:
            stretch = calendar.part(np.arange(len(tasks)), self._longest_stretch(number, start))
            for priced in (True, False):
                weights = man_hours * (is_priced == priced)
                found = lost_yield(stretch, weights, most_visits, depth) if weights.any() else None
                if found is not None:
                    table = self._lost.setdefault((number, start, priced), np.zeros(shape, np.float32))
                    known = table[:, : stretch.periods + 1]
                    # Where the visits are too few, the chain of visits says so too. Rounding down keeps it a bound.
                    known[:] = np.maximum(known, np.where(found < np.inf, found, 0.0) * (1 - 1e-6))
        with_price, without = (np.zeros(shape) + self._lost.get((number, start, each), 0.0) for each in (True, False))
        rates = workload.price[tasks[is_priced]] / man_hours[is_priced]
        return with_price + without, with_price * (rates.min() if len(rates) else 0.0)


def _chains(calendar: Calendar, first_stretch: Floats, later_stretch: Floats, most_visits: int) -> Floats:
    """By the number of visits and the length: the least cost of the cheaper tiers between and around those visits."""
    first_deadline, following = calendar.deadlines()
    closed = np.append(np.where(calendar.may_start, 0.0, np.inf), np.inf)
    chains = np.full((most_visits + 1, calendar.periods + 1), np.inf)
    chains[0, : first_deadline + 1] = first_stretch[: first_deadline + 1]
    for visits in range(most_visits):
        chains[visits + 1] = add_visit(chains[visits] + closed, calendar.restart, following, later_stretch)
    return chains
