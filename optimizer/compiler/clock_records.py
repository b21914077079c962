"""Lays items' clocks out as the records and tables that `kernels.spans` reads."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.optimizer.compiler.clocks import Clock
from maintplan.optimizer.compiler.deadlines import first_allowance, left_at_return
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.pools import MOST_ENTRIES, Records, Rows
from maintplan.optimizer.compiler.tables import Tabulator
from maintplan.optimizer.kernels import model_arrays
from maintplan.optimizer.kernels.model_arrays import FLOOR, HIDDEN, IDLE, NONE, PLAIN, READING, TOLERANCE

TABLE_ENTRIES = 30_000_000  # shared among the failure modes; past its part, a seasonal table is indexed by usage

_SMALLEST_TABLE = 2**13


def action_mask(actions: frozenset[int]) -> int:
    """Some of an item's actions, with a bit for each."""
    return sum(1 << action for action in actions)


class ClockRecords:
    """Collects the clocks of a problem's items. Each `add` returns the fields of the item's record that find them.

    Args:
        problem: The whole problem.
        may_round: Whether a large table may be indexed by rounded usage, which makes its costs slightly low.
    """

    def __init__(self, problem: Problem, *, may_round: bool = True) -> None:
        self._counters = len(problem.counters)
        self._problem = problem
        self._periods = periods = problem.horizon.periods
        most_entries = MOST_ENTRIES
        if may_round:
            modes = sum(len(item.modes) for item in problem.items)
            most_entries = max(_SMALLEST_TABLE, TABLE_ENTRIES // (modes + 100))
        self._tabulator = Tabulator(periods, most_entries)
        self._clocks = Records(model_arrays.CLOCK, table=NONE, first_variant=NONE)
        self._tolerances = Records(model_arrays.TOLERANCE_TERMS)
        self._tolerance_units = Records(model_arrays.TOLERANCE_UNIT)
        self._floors = Records(model_arrays.FLOOR_TERMS)
        self._hidden_modes = Records(model_arrays.HIDDEN_TERMS)
        self._start_points = Rows(np.int32, periods + 1)
        self._point_periods = Rows(np.int32, periods + 1)
        self._point_dates = Rows(np.int32, periods + 1)
        self._usage = Rows(np.float64, periods + 1)
        self._deadlines = Rows(np.int32, periods + 2)

    def add(self, item: Item, clocks: list[Clock], wait_share: float = 0.0) -> dict[str, int]:
        """Add an item's clocks. Each overdue one carries a `wait_share` of its aircraft's waiting."""
        first_clock = len(self._clocks)
        slot = len(clocks)
        for clock in clocks:
            self._add_clock(item, clock, first_owed=slot, wait_share=wait_share if clock.overdue else 0.0)
            if clock.kind == TOLERANCE:
                slot += self._counters
        for number, clock in enumerate(clocks):
            if clock.variants:
                self._clocks.rows[first_clock + number]["first_variant"] = len(self._clocks)
            for variant in clock.variants:
                self._add_clock(item, variant, first_owed=slot, wait_share=0.0)
        fields = self._item_fields(clocks[0].flying, first_counter=slot, action_count=len(item.actions))
        return fields | {"first_clock": first_clock, "clock_count": len(clocks)}

    def add_idle(self, flying: Flying) -> dict[str, int]:
        """Add the clock of an item that has one action and no rule, such as a booked visit."""
        clock = self._clocks.add(
            kind=IDLE, reset_by=1, first_reset_by=1, deadlines=self._deadlines.share(flying.no_deadlines)
        )
        return self._item_fields(flying, first_counter=1, action_count=1) | {"first_clock": clock, "clock_count": 1}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The fields of `ModelArrays` that describe clocks."""
        return {
            "clocks": self._clocks.array(),
            "start_points": self._start_points.array(),
            "point_periods": self._point_periods.array(),
            "point_dates": self._point_dates.array(),
            "usage": self._usage.array(),
            "deadlines": self._deadlines.array(),
            "closing_costs": self._tabulator.closing_costs.array(),
            "opening_costs": self._tabulator.opening_costs.array(),
            "span_costs": self._tabulator.span_costs.array(),
            "table_offsets": self._tabulator.offsets.array(),
            "tolerances": self._tolerances.array(),
            "tolerance_units": self._tolerance_units.array().reshape(-1, self._counters),
            "floors": self._floors.array(),
            "hidden_modes": self._hidden_modes.array(),
        }

    def _item_fields(self, flying: Flying, first_counter: int, action_count: int) -> dict[str, int]:
        points = flying.points
        return {
            "start_points": self._start_points.share(points.of_period),
            "point_periods": self._point_periods.share(points.days // self._problem.horizon.days_per_period),
            "first_counter": first_counter,
            "free_slot": first_counter + action_count,
            "state_width": first_counter + action_count + 1,
        }

    def _add_clock(self, item: Item, clock: Clock, first_owed: int, wait_share: float) -> None:
        matters = clock.costs or clock.rate or clock.deadlines.min() < self._periods
        tables = self._tabulator.tabulate(
            clock.costs, clock.flying, clock.deadlines, clock.end_charge, ends_at_points=clock.kind == READING
        )
        self._clocks.add(
            kind=clock.kind if matters or clock.kind != PLAIN else IDLE,
            reset_by=action_mask(clock.reset_by),
            first_reset_by=action_mask(clock.reset_by if clock.first_reset_by is None else clock.first_reset_by),
            ended_by=action_mask(clock.ended_by),
            deadlines=self._deadlines.share(clock.deadlines),
            wait_share=wait_share,
            terms=self._add_terms(item, clock),
            first_watched=clock.first_watched,
            watched_count=clock.watched_count,
            first_owed=first_owed,
            rate=clock.rate,
            pending=clock.pending,
            **tables,
        )

    def _add_terms(self, item: Item, clock: Clock) -> int:
        if clock.kind == TOLERANCE:
            return self._add_tolerance(clock)
        if clock.kind == FLOOR:
            return self._floors.add(**clock.terms)
        if clock.kind == HIDDEN:
            assert item.failure is not None
            usage = self._usage.share(clock.flying.at_points[item.failure.unit])
            return self._hidden_modes.add(usage=usage, **clock.terms)
        return clock.spaced_action

    def _add_tolerance(self, clock: Clock) -> int:
        limit = clock.limit
        assert limit is not None
        first = first_allowance(limit, clock.flying)
        left = left_at_return(limit, clock.flying)
        for unit in range(self._counters):
            self._tolerance_units.add(
                first_value=first.value[unit],
                first_tolerance=first.tolerance[unit],
                extension=first.extension[unit],
                first_reading=limit.since[unit] if first.value[unit] < math.inf else 0.0,  # which may be unknown
                repeat_value=limit.repeat[unit],
                repeat_tolerance=limit.tolerance[unit],
                left_at_end=0.0 if left is None else left[unit],
                usage=self._usage.share(clock.flying.at_points[unit]),
            )
        origin = self._problem.horizon.start.toordinal()
        points = clock.flying.points
        terms = dict(clock.terms)
        if limit.due_date and limit.extension:
            terms["days_to_due_date"] = limit.due_date.toordinal() - origin - clock.flying.first_day
            terms["days_past_due_date"] = (limit.extension.moved(limit.due_date) - limit.due_date).days
        return self._tolerances.add(
            repeat_months=NONE if limit.repeat_months is None else limit.repeat_months,
            tolerance_months=limit.tolerance_months,
            to_month_end=limit.to_month_end,
            first_later=limit.is_later(first=True),
            repeat_later=limit.later,
            restart_dates=self._point_dates.share(origin + points.days),
            sign_off_dates=self._point_dates.share(origin + points.sign_off_days),
            **terms,
        )
