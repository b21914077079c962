"""The problem's items as clocks, with the capacity buckets that they take from."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.buckets import BucketGroup, Buckets
from maintplan.optimizer.compiler.clocks import Clock, ItemClocks
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.items import SAMPLED_STEPS, ItemRecords
from maintplan.optimizer.compiler.pools import Ints, Records
from maintplan.optimizer.compiler.restarts import RestartPointCache, RestartPoints
from maintplan.optimizer.compiler.windows import Windows
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import (
    AIRCRAFT,
    GENE_ITEM,
    GENE_PERIOD,
    NEVER_RESET,
    NONE,
    VISIT_KIND,
    Genes,
    ModelArrays,
)


@dataclass(frozen=True, eq=False)
class CompiledModel:
    """A problem as the solvers see it. Its items are grouped by aircraft, and a booked visit is an item of its own."""

    arrays: ModelArrays
    origin: Ints  # by item: its index in the problem, or NONE for a booking
    groups: tuple[BucketGroup, ...]  # which rule each capacity bucket belongs to
    constant: float  # the part of the objective that the arrays leave out
    scale: float  # the cost of a typical decision: a visit with one light action

    @property
    def periods(self) -> int:
        """The number of periods."""
        return int(self.arrays.periods)

    @property
    def fleet(self) -> int:
        """The number of aircraft."""
        return len(self.arrays.aircraft)

    @property
    def steps(self) -> float:
        """Roughly what it takes to plan every item over every period. A step takes about a nanosecond."""
        return float(SAMPLED_STEPS * (self.arrays.items["stride"] ** 3).sum())

    def with_arrays(self, **changes: Any) -> Self:
        """The same model with some fields of its arrays replaced."""
        return replace(self, arrays=self.arrays.replace(**changes))

    def plan(self, genes: Genes) -> Plan:
        """The plan that some genes stand for."""
        origin = self.origin.tolist()
        work = (Work(period, origin[item], action, kind) for item, period, action, kind in genes.tolist())
        return tuple(sorted(row for row in work if row.item != NONE))


def sort_genes(genes: Genes) -> Genes:
    """The same rows by item and then period, as the kernels need them."""
    return genes[np.lexsort((genes[:, GENE_PERIOD], genes[:, GENE_ITEM]))]


class OutOfTimeError(Exception):
    """Compiling was told to stop."""


def compile_problem(
    problem: Problem, stop: Callable[[], bool] = lambda: False, items: Iterable[int] | None = None
) -> CompiledModel:
    """Turn a problem into arrays.

    The length of a kind of visit shows only in the restart points. The prices of visits, man-hours and access are
    left out.

    Args:
        problem: The problem.
        stop: Is asked before each aircraft whether to give up.
        items: To compile only these items, and no bookings: their indices. They are priced as in the whole problem.

    Returns:
        The compiled model.

    Raises:
        OutOfTimeError: `stop` said so.
        SolverError: The cost tables would be too large.
    """
    compiler = ClockCompiler(problem)
    indices = range(len(problem.items)) if items is None else list(items)
    by_aircraft = defaultdict(list)
    for index in indices:
        by_aircraft[problem.items[index].aircraft].append(index)
    for aircraft in range(len(problem.aircraft)):
        if stop():
            raise OutOfTimeError
        compiler.add_aircraft(aircraft, by_aircraft[aircraft], with_bookings=items is None)
    return compiler.model()


class ClockCompiler:
    """Compiles items to clocks. Other work may register with its `buckets` and `windows` before `model` is called."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.buckets = Buckets(problem)
        self.windows = Windows(problem)
        self._points = RestartPointCache(problem)
        self._items = ItemRecords(problem, self.buckets, self.windows)
        self._aircraft = Records(AIRCRAFT)
        self._origin: list[int] = []
        self._constant = 0.0

        self._kinds = Records(VISIT_KIND)
        for kind in problem.visits:
            first_use, use_count = self.buckets.of_visit(kind)
            self._kinds.add(first_use=first_use, use_count=use_count)

    def add_aircraft(self, aircraft: int, indices: list[int], *, with_bookings: bool) -> None:
        """Add some of an aircraft's items. Every aircraft is added once, in order."""
        problem = self._problem
        first_item = len(self._items)
        first_overdue = len(self._items.overdue)
        if with_bookings:
            self._add_bookings(aircraft)

        points = {index: self._points.of_item(problem.items[index]) for index in indices}
        flying = {each: self._stated_and_busier(aircraft, each) for each in set(points.values())}
        compiled = {index: ItemClocks(problem, index, *flying[points[index]]) for index in indices}
        overdue_count = sum(clock.overdue for each in compiled.values() for clock in each.clocks)
        long_items = {index for index in indices if any(action.duration for action in problem.items[index].actions)}
        visit_by = {index: _deadlines_by_period(compiled[index].clocks[0]) for index in indices}

        # Items that shape the visits come first, since the search plans an aircraft in this order.
        for index in sorted(indices, key=lambda index: (index not in long_items, visit_by[index].sum())):
            clocks = compiled[index].clocks
            self._items.add_item(index, clocks, points[index], wait_share=1 / max(overdue_count, 1))
            self._origin.append(index)
            self._constant += compiled[index].constant

        self._aircraft.add(
            first_item=first_item,
            item_count=len(self._items) - first_item,
            has_long_actions=bool(long_items),
            first_period=problem.aircraft[aircraft].work_periods(problem.horizon).start,
            first_overdue=first_overdue,
            overdue_count=overdue_count,
        )

    def model(self) -> CompiledModel:
        """All that has been added."""
        problem = self._problem
        periods = problem.horizon.periods
        item_arrays = self._items.arrays()
        scale = self._typical_cost(item_arrays["actions"])
        arrays = ModelArrays(
            periods=periods,
            days_per_period=problem.horizon.days_per_period,
            kind_count=len(problem.visits),
            aircraft=self._aircraft.array(),
            visit_kinds=self._kinds.array(),
            hosts=self.windows.hosts.array(),
            wait_costs=self._wait_costs(),
            buckets=self.buckets.array(scale),
            uses=self.buckets.uses.array(),
            period_buckets=self.buckets.period_buckets.array(),
            **item_arrays,
        )
        return CompiledModel(
            arrays=arrays,
            origin=np.array(self._origin, dtype=np.int64),
            groups=tuple(self.buckets.groups.values()),
            constant=self._cost_of_moving_all() + self._constant,
            scale=scale,
        )

    def _add_bookings(self, aircraft: int) -> None:
        problem = self._problem
        for booking in problem.bookings:
            if booking.aircraft == aircraft:
                self._origin.append(NONE)
                flying = Flying(problem.aircraft[aircraft], problem.horizon, self._points.of_item(None))
                self._items.add_booking(booking, flying)

    def _stated_and_busier(self, aircraft: int, points: RestartPoints) -> tuple[Flying, Flying]:
        problem = self._problem
        stated = Flying(problem.aircraft[aircraft], problem.horizon, points)
        if not problem.flying_margin:
            return stated, stated
        return stated, Flying(problem.aircraft[aircraft], problem.horizon, points, factor=1 + problem.flying_margin)

    def _cost_of_moving_all(self) -> float:
        replan = self._problem.replan
        if not replan:
            return 0.0
        compiled = set(self._origin)
        return replan.move_cost * sum(work.item in compiled for work in replan.previous)

    def _typical_cost(self, actions: Record) -> float:
        lightest = actions["cost"][(actions["first_option"] == 0) & (actions["cost"] > 0)]
        problem = self._problem
        price = problem.objective.price
        visit = np.mean(
            [price(kind.cost, kind.ground_hours, own) for own in problem.aircraft for kind in problem.visits]
        )
        return float(visit + (np.median(lightest) if len(lightest) else 0.0)) or 1.0

    def _wait_costs(self) -> Floats:
        problem = self._problem
        horizon = problem.horizon
        costs = np.zeros((len(problem.aircraft), horizon.periods + 1))
        for number, aircraft in enumerate(problem.aircraft if problem.overdue == "wait" else ()):
            a_day = problem.objective.downtime_weight * HOURS_PER_DAY * problem.objective.wait_costs(aircraft, horizon)
            a_day[: aircraft.first_day(horizon)] = 0.0
            costs[number, 1:] = a_day.cumsum()[horizon.days_per_period - 1 :: horizon.days_per_period]
        return costs


def _deadlines_by_period(clock: Clock) -> Ints:
    """A clock's deadlines after a reset at the start of each period and at the end, and then before any reset."""
    return np.asarray(clock.deadlines[np.append(clock.flying.points.of_period, NEVER_RESET)])
