"""Lays each item's actions and clocks out as records and rows."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Booking, Problem
from maintplan.optimizer.compiler.buckets import Buckets
from maintplan.optimizer.compiler.clock_records import ClockRecords, action_mask
from maintplan.optimizer.compiler.clocks import Clock
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.pools import Records, Rows
from maintplan.optimizer.compiler.restarts import RestartPoints
from maintplan.optimizer.compiler.span_costs import seasonal_surcharge
from maintplan.optimizer.compiler.windows import Windows, next_pins
from maintplan.optimizer.kernels import model_arrays
from maintplan.optimizer.kernels.model_arrays import NO_COSTS, NONE

SAMPLED_STEPS = 15_000  # to plan an item on a sample of the periods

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
        self._items = Records(model_arrays.ITEM)
        self._actions = Records(model_arrays.ACTION, length_count=1)
        self._clocks = ClockRecords(problem)
        self.overdue = Records(model_arrays.OVERDUE)

        self._last_periods = Rows(np.int32, periods)
        self._restarts = Rows(np.int32, periods)
        self._start_costs = Rows(np.float64, periods)
        self._next_pins = Rows(np.int32, periods + 1)
        self._day_points = Rows(np.int32, problem.horizon.days + 1)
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
        for clock in clocks:
            if clock.overdue:
                cleared_by = action_mask(clock.reset_by | clock.ended_by)
                self.overdue.add(item=len(self), cleared_by=cleared_by, share=wait_share)

        action_count = len(item.actions)
        lighter_actions = self._actions.rows[first_action:-1]
        levels_suffice = len(clocks) == action_count and all(each["length_count"] == 1 for each in lighter_actions)
        stride = _stride(clocks[:action_count], self._periods)
        self._items.add(
            aircraft=item.aircraft,
            first_action=first_action,
            action_count=action_count,
            levels_suffice=levels_suffice,
            stride=stride if levels_suffice else max(stride, self._periods // _LABEL_CANDIDATES),
            next_pins=self._next_pins.share(next_pins(list(self._windows.pins(index)), self._periods)),
            day_points=self._day_points.share(points.of_day),
            **self._clocks.add(item, clocks, wait_share),
        )

    def add_booking(self, booking: Booking, flying: Flying) -> None:
        """Add a booked visit, as an item with one pinned action that costs nothing and one idle clock."""
        kinds = frozenset({booking.visit})
        last_periods = self._windows.of_aircraft(booking.aircraft, None, kinds)
        action = self._actions.add(
            last_periods=self._last_periods.share(
                np.where(np.arange(self._periods) == booking.period, last_periods, NONE)
            ),
            restarts=self._restarts.share(flying.points.of_period[:-1]),
            hosts=self._windows.host_row(kinds),
        )
        self._items.add(
            aircraft=booking.aircraft,
            first_action=action,
            action_count=1,
            levels_suffice=True,
            stride=1,
            next_pins=self._next_pins.share(next_pins([booking.period], self._periods)),
            **self._clocks.add_idle(flying),
        )

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The fields of `ModelArrays` that describe items."""
        return {
            "items": self._items.array(),
            "actions": self._actions.array(),
            "last_periods": self._last_periods.array(),
            "restarts": self._restarts.array(),
            "start_costs": self._start_costs.array(),
            "next_pins": self._next_pins.array(),
            "day_points": self._day_points.array(),
            **self._clocks.arrays(),
            "overdue": self.overdue.array(),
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
                start_costs=self._costs_by_start(index, level),
                first_use=first_use,
                use_count=use_count,
                hosts=self._windows.host_row(action.visits),
                timed=action.duration is not None,
                length_count=len(last_periods),
                first_option=option,
                last_periods=self._last_periods.share(last_periods),
                restarts=self._restarts.share(points.after(action.duration)),
            )
            option += len(last_periods)

    def _costs_by_start(self, index: int, level: int) -> int:
        """The row of what the day adds to an action's cost: the season's price of its ground hours, and a refund.

        The model's constant charges every previous action as moved. One that stays earns that back.
        """
        problem = self._problem
        item = problem.items[index]
        costs = seasonal_surcharge(problem, item.aircraft, item.actions[level].ground_hours)
        if problem.replan and (index, level) in self._previous_periods:
            kept = np.bincount(self._previous_periods[index, level], minlength=self._periods)
            costs = costs - problem.replan.move_cost * kept
        return self._start_costs.share(costs) if costs.any() else NO_COSTS


def _stride(levels: list[Clock], periods: int) -> int:
    """How thinly the search samples the periods, so that replanning the item anywhere stays quick."""
    longest_spans = [int(level.deadlines[0]) + 1 for level in levels]
    steps = float(periods * longest_spans[-1])
    for level, longest, heavier_longest in zip(levels, longest_spans, longest_spans[1:], strict=False):
        steps += periods * heavier_longest * (longest if level.costs else min(longest, _FREE_SPAN_STEPS)) / 2
    return max(1, int(math.cbrt(steps / SAMPLED_STEPS)))
