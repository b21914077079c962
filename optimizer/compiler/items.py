"""Lays each item's actions and clocks out as records and rows."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Booking, Problem
from maintplan.constraints.problem.items import UNITS, Item
from maintplan.optimizer.compiler.buckets import Buckets
from maintplan.optimizer.compiler.clocks import Clock
from maintplan.optimizer.compiler.deadlines import first_allowance
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.pools import Records, Rows
from maintplan.optimizer.compiler.restarts import RestartPoints
from maintplan.optimizer.compiler.tables import Tabulator
from maintplan.optimizer.compiler.windows import Windows, next_pins
from maintplan.optimizer.kernels import model_arrays
from maintplan.optimizer.kernels.model_arrays import (
    FLOOR,
    GAUGE,
    HIDDEN,
    IDLE,
    NO_COSTS,
    NONE,
    PLAIN,
    TOLERANCE,
)

TABLE_ENTRIES = 30_000_000  # shared among the failure modes; past its part, a seasonal table is indexed by usage
SAMPLED_STEPS = 15_000  # to plan an item on a sample of the periods

_SMALLEST_TABLE = 2**13
_LABEL_CANDIDATES = 40  # about how many periods a sample holds, for an item that needs labels
_FREE_SPAN_STEPS = 16  # to update the arrivals from a span that costs nothing


class ItemRecords:
    """Collects the items of a compiled model.

    Args:
        problem: The whole problem.
        buckets: Gives each action its uses.
        windows: Says when each action may start.
    """

    def __init__(self, problem: Problem, buckets: Buckets, windows: Windows) -> None:
        self._problem = problem
        self._buckets = buckets
        self._windows = windows
        self._periods = periods = problem.horizon.periods
        modes = sum(len(item.modes) for item in problem.items)
        self._tabulator = Tabulator(periods, most_entries=max(_SMALLEST_TABLE, TABLE_ENTRIES // (modes + 100)))

        self._items = Records(model_arrays.ITEM)
        self._actions = Records(model_arrays.ACTION, length_count=1)
        self._clocks = Records(model_arrays.CLOCK, table=NONE, first_variant=NONE)
        self._tolerances = Records(model_arrays.TOLERANCE_TERMS)
        self._tolerance_units = Records(model_arrays.TOLERANCE_UNIT)
        self._floors = Records(model_arrays.FLOOR_TERMS)
        self._hidden_modes = Records(model_arrays.HIDDEN_TERMS)
        self.overdue = Records(model_arrays.OVERDUE)

        self._last_periods = Rows(np.int32, periods)
        self._restarts = Rows(np.int32, periods)
        self._start_costs = Rows(np.float64, periods)
        self._next_pins = Rows(np.int32, periods + 1)
        self._start_points = Rows(np.int32, periods + 1)
        self._point_periods = Rows(np.int32, periods + 1)
        self._point_dates = Rows(np.int32, periods + 1)
        self._usage = Rows(np.float64, periods + 1)
        self._deadlines = Rows(np.int32, periods + 2)
        self._start_costs.add(np.zeros(periods))  # the row NO_COSTS

        self._previous_periods: dict[tuple[int, int], list[int]] = defaultdict(list)
        if problem.replan and problem.replan.move_cost:
            for work in problem.replan.previous:
                self._previous_periods[work.item, work.action].append(work.period)

    def __len__(self) -> int:
        return len(self._items)

    def add_item(self, index: int, clocks: list[Clock], points: RestartPoints, wait_share: float) -> None:
        """Add the problem's item of this index. Each of its overdue clocks carries a `wait_share` of the waiting."""
        item = self._problem.items[index]
        first_action = len(self._actions)
        self._add_actions(index, points)
        first_clock = len(self._clocks)
        slot = len(clocks)
        for clock in clocks:
            share = wait_share if clock.overdue else 0.0
            self._add_clock(item, clock, first_owed=slot, wait_share=share)
            if clock.kind == TOLERANCE:
                slot += len(UNITS)
            if clock.overdue:
                self.overdue.add(item=len(self), cleared_by=_mask(clock.reset_by | clock.ended_by), share=share)
        if clocks[0].variants:
            self._clocks.rows[first_clock]["first_variant"] = len(self._clocks)
            for variant in clocks[0].variants:
                self._add_clock(item, variant, first_owed=slot, wait_share=0.0)

        action_count = len(item.actions)
        lighter_actions = self._actions.rows[first_action:-1]
        levels_suffice = len(clocks) == action_count and all(each["length_count"] == 1 for each in lighter_actions)
        stride = _stride(clocks[:action_count], self._periods)
        self._items.add(
            aircraft=item.aircraft,
            first_action=first_action,
            action_count=action_count,
            first_clock=first_clock,
            clock_count=len(clocks),
            levels_suffice=levels_suffice,
            stride=stride if levels_suffice else max(stride, self._periods // _LABEL_CANDIDATES),
            first_counter=slot,
            free_slot=slot + action_count,
            state_width=slot + action_count + 1,
            **self._calendar_fields(list(self._windows.pins(index)), points),
        )

    def add_booking(self, booking: Booking, flying: Flying) -> None:
        """Add a booked visit, as an item with one pinned action that costs nothing and one idle clock."""
        kinds = 1 << booking.visit
        last_periods = self._windows.of_aircraft(booking.aircraft, None, kinds)
        action = self._actions.add(
            last_periods=self._last_periods.share(
                np.where(np.arange(self._periods) == booking.period, last_periods, NONE)
            ),
            restarts=self._restarts.share(flying.points.after(None)),
            visit_kinds=kinds,
        )
        clock = self._clocks.add(kind=IDLE, reset_by=1, deadlines=self._deadlines.share(flying.no_deadlines))
        self._items.add(
            aircraft=booking.aircraft,
            first_action=action,
            action_count=1,
            first_clock=clock,
            clock_count=1,
            levels_suffice=True,
            stride=1,
            first_counter=1,
            free_slot=2,
            state_width=3,
            **self._calendar_fields([booking.period], flying.points),
        )

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The fields of `ModelArrays` that describe items."""
        return {
            "items": self._items.array(),
            "actions": self._actions.array(),
            "clocks": self._clocks.array(),
            "last_periods": self._last_periods.array(),
            "restarts": self._restarts.array(),
            "start_costs": self._start_costs.array(),
            "next_pins": self._next_pins.array(),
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
            "tolerance_units": self._tolerance_units.array().reshape(-1, len(UNITS)),
            "floors": self._floors.array(),
            "hidden_modes": self._hidden_modes.array(),
            "overdue": self.overdue.array(),
        }

    def _calendar_fields(self, pinned: list[int], points: RestartPoints) -> dict[str, int]:
        return {
            "next_pins": self._next_pins.share(next_pins(pinned, self._periods)),
            "start_points": self._start_points.share(points.of_period),
            "point_periods": self._point_periods.share(points.days // self._problem.horizon.days_per_period),
        }

    def _add_actions(self, index: int, points: RestartPoints) -> None:
        item = self._problem.items[index]
        aircraft = self._problem.aircraft[item.aircraft]
        option = 0
        for level, action in enumerate(item.actions):
            last_periods = self._windows.of_action(index, level)
            first_use, use_count = self._buckets.of_action(item, action)
            self._actions.add(
                cost=self._problem.objective.price(action.cost, action.ground_hours, aircraft),
                start_costs=self._move_refunds(index, level),
                first_use=first_use,
                use_count=use_count,
                visit_kinds=self._windows.kinds(action),
                timed=action.duration is not None,
                length_count=len(last_periods),
                first_option=option,
                last_periods=self._last_periods.share(last_periods),
                restarts=self._restarts.share(points.after(action.duration)),
            )
            option += len(last_periods)

    def _move_refunds(self, index: int, level: int) -> int:
        """The model's constant charges every previous action as moved. One that stays earns that back."""
        replan = self._problem.replan
        if not replan or (index, level) not in self._previous_periods:
            return NO_COSTS
        kept = np.bincount(self._previous_periods[index, level], minlength=self._periods)
        return self._start_costs.share(-replan.move_cost * kept)

    def _add_clock(self, item: Item, clock: Clock, first_owed: int, wait_share: float) -> None:
        matters = clock.costs or clock.rate or clock.deadlines.min() < self._periods
        tables = self._tabulator.tabulate(
            clock.costs, clock.flying, clock.deadlines, clock.end_charge, ends_at_points=clock.kind == GAUGE
        )
        self._clocks.add(
            kind=clock.kind if matters or clock.kind != PLAIN else IDLE,
            reset_by=_mask(clock.reset_by),
            ended_by=_mask(clock.ended_by),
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
        for unit in range(len(UNITS)):
            self._tolerance_units.add(
                first_value=first.value[unit],
                first_tolerance=first.tolerance[unit],
                first_reading=limit.since[unit] if first.value[unit] < math.inf else 0.0,  # which may be unknown
                repeat_value=limit.repeat[unit],
                repeat_tolerance=limit.tolerance[unit],
                usage=self._usage.share(clock.flying.at_points[unit]),
            )
        origin = self._problem.horizon.start.toordinal()
        points = clock.flying.points
        return self._tolerances.add(
            repeat_months=NONE if limit.repeat_months is None else limit.repeat_months,
            tolerance_months=limit.tolerance_months,
            to_month_end=limit.to_month_end,
            restart_dates=self._point_dates.share(origin + points.days),
            sign_off_dates=self._point_dates.share(origin + points.sign_off_days),
            **clock.terms,
        )


def _mask(actions: frozenset[int]) -> int:
    return sum(1 << action for action in actions)


def _stride(levels: list[Clock], periods: int) -> int:
    """How thinly the search samples the periods, so that replanning the item anywhere stays quick."""
    longest_spans = [int(level.deadlines[0]) + 1 for level in levels]
    steps = float(periods * longest_spans[-1])
    for level, longest, heavier_longest in zip(levels, longest_spans, longest_spans[1:], strict=False):
        steps += periods * heavier_longest * (longest if level.costs else min(longest, _FREE_SPAN_STEPS)) / 2
    return max(1, int(math.cbrt(steps / SAMPLED_STEPS)))
