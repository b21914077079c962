"""An item's limits, wear, floor and spacing as clocks. A new rule or failure behaviour is added here alone."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from maintplan.constraints.costs.end_of_horizon import leftovers
from maintplan.constraints.costs.wear import Wear, wear_of
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import UNLIMITED, Limit, Mode
from maintplan.models.curves import Floats
from maintplan.models.exposure import undetected_time
from maintplan.optimizer.compiler.deadlines import AircraftCalendar, implied, most_hazard, prior_hazard
from maintplan.optimizer.compiler.tables import LegCost
from maintplan.optimizer.compiler.windows import Ints
from maintplan.optimizer.kernels.layout import FLOOR, GAUGE, HIDDEN, PLAIN, SPACING, TOLERANCE


@dataclass(eq=False)
class Clock:
    """A clock before it is tabulated: see `layout.CLOCK`."""

    reset_by: frozenset[int]
    last: Ints
    closing: Floats
    kind: int = PLAIN
    ended_by: frozenset[int] = frozenset()
    costs: list[LegCost] = field(default_factory=list)
    after: list["Clock"] = field(default_factory=list)
    terms: Floats | None = None
    watch: int = 0
    watches: int = 0
    rate: float = 0.0
    pending: float = 0.0


class ItemClocks:
    """`clocks` holds the item's levels and then its extras. `constant` is what no plan can change."""

    def __init__(self, problem: Problem, index: int, line: AircraftCalendar) -> None:
        self._problem = problem
        self._index = index
        self._line = line
        self._item = item = problem.items[index]
        self.clocks: list[Clock] = []
        self.constant = 0.0
        self._levels = [self._add(item.from_action(level)) for level in range(len(item.actions))]
        for limit in item.limits:
            self._limit(limit)
        for heavier, lighter in zip(self._levels[:0:-1], self._levels[-2::-1], strict=True):
            lighter.last = np.minimum(lighter.last, implied(heavier.last))
        for level, action in enumerate(item.actions):
            if any(action.spacing):
                self._add(item.from_action(level), kind=SPACING, watch=level).last = line.of_spacing(action)
        if item.failure and item.failure.last_action is not None and item.actions:
            self._by_last_action()
        else:
            for mode in item.modes:
                self._wear(mode)
            if item.floor and item.failure and item.actions:
                self._floor()
        if problem.objective.end_of_horizon == "value" or len(self.clocks) > len(self._levels):
            self._leftovers()

    def _add(self, reset_by: frozenset[int], kind: int = PLAIN, watch: int = 0) -> Clock:
        self.clocks.append(Clock(reset_by, self._line.open, np.zeros(self._line.periods + 2), kind, watch=watch))
        return self.clocks[-1]

    def _plain(self, reset_by: frozenset[int], ended_by: frozenset[int]) -> Clock:
        for clock in self.clocks:
            if (clock.kind, clock.reset_by, clock.ended_by) == (PLAIN, reset_by, ended_by):
                return clock
        clock = self._add(reset_by)
        clock.ended_by = ended_by
        return clock

    def _limit(self, limit: Limit) -> None:
        line = self._line
        objective = self._problem.objective
        complying = limit.reset_by | limit.ended_by
        last = line.of_limit(limit)
        clock = self._plain(limit.reset_by, limit.ended_by)
        clock.last = np.minimum(clock.last, last)
        if complying and clock is not self._levels[min(complying)]:
            level = self._levels[min(complying)]
            level.last = np.minimum(level.last, implied(last, ends=bool(limit.ended_by)))
            if limit.repeat == UNLIMITED and last[-1] < line.periods:
                clock.pending += min(self._price(action) for action in complying)
        unused_price = objective.interval_weight * (limit.kind == "interval")
        if any(limit.tolerance):
            since = np.where(np.isfinite(limit.first), limit.since, 0.0)
            by_unit = np.column_stack((limit.first, limit.repeat, limit.tolerance, since, line.usage))
            extra = self._add(limit.reset_by, TOLERANCE)
            extra.ended_by = limit.ended_by
            extra.terms = np.append([objective.cost_weight * limit.tolerance_cost, unused_price, line.grace], by_unit)
        elif unused_price:
            clock.costs.append(_unused(limit, unused_price))

    def _price(self, action: int) -> float:
        work = self._item.actions[action]
        return self._problem.objective.price(work.cost, work.ground_hours, self._line.aircraft)

    def _wear_cost(self, wear: Wear, age: float) -> LegCost:
        assert self._item.failure is not None
        unchecked = self._item.age(0)
        return LegCost(
            (self._item.failure.unit,),
            lambda spans: wear.cost(spans[0]),
            lambda spans: wear.cost(spans[0], age, unchecked),
            may_round=True,
        )

    def _wear(self, mode: Mode) -> None:
        wear = wear_of(self._problem, self._item, mode.share)
        cost = self._wear_cost(wear, mode.age)
        if wear.behaviour == "hidden" and mode.renewed_from > 0:
            self._hidden(mode, wear)
        elif mode.renewed_from == len(self._levels) or not (wear.behaviour == "hidden" or self._matters(wear, mode)):
            self.constant += float(cost.before_reset(self._line.usage[list(cost.units), -1:])[0])
        else:
            self._levels[mode.renewed_from].costs.append(cost)

    def _matters(self, wear: Wear, mode: Mode) -> bool:
        """A constant rate costs the same under any plan, unless a long action stops its clock."""
        return wear.curve.ages or any(action.duration for action in self._item.actions[mode.renewed_from :])

    def _gauge(self, mode: Mode, remaining_life: bool = False) -> None:
        """A clock that costs nothing, and shows a mode's hazard or mean remaining life to the clock that watches it."""
        assert self._item.failure is not None
        curve = self._item.failure.curves[0]

        def read(ages: Floats) -> Floats:
            if not remaining_life:
                return mode.share * curve.cumulative(ages)
            marks, position = np.unique(ages, return_inverse=True)
            gaps = np.diff(marks)
            survives = np.exp(-mode.share * np.diff(curve.cumulative(marks)))
            life = np.append(gaps - undetected_time(curve, mode.share, marks[:-1], gaps), 0.0)
            for n in range(len(gaps) - 1, -1, -1):
                life[n] += survives[n] * life[n + 1]
            return life[position].reshape(ages.shape)

        gauge = self._add(self._item.from_action(mode.renewed_from), GAUGE)
        unit = self._item.failure.unit
        gauge.costs.append(
            LegCost((unit,), lambda spans: read(spans[0]), lambda spans: read(mode.age + spans[0]), True)
        )
        if mode.renewed_from < len(self._levels):
            gauge.last = self._levels[mode.renewed_from].last

    def _hidden(self, mode: Mode, wear: Wear) -> None:
        assert self._item.failure is not None
        checked_at = max(0.0, mode.age - self._item.age(0))
        working = math.exp(-mode.share * float(wear.curve.cumulative(mode.age) - wear.curve.cumulative(checked_at)))
        watcher = self._add(self._item.from_action(0), HIDDEN, watch=len(self.clocks) + 1)
        watcher.watches = 2
        usage = self._line.usage[self._item.failure.unit]
        watcher.terms = np.append([wear.failure_price, wear.undetected_price, working], usage)
        self._gauge(mode)
        self._gauge(mode, remaining_life=True)

    def _floor(self) -> None:
        item = self._item
        assert item.failure is not None
        curve = item.failure.curves[0]
        level = self._levels[item.service]
        modes = item.modes
        share = sum(mode.share for mode in modes if mode.renewed_from == item.service or not curve.ages)
        last = self._line.of_floor(item, curve, share)
        level.last = np.minimum(level.last, last)
        for lighter in self._levels[: item.service]:
            lighter.last = np.minimum(lighter.last, implied(last))
        if share < 1 - 1e-12:
            watcher = self._add(level.reset_by, FLOOR, watch=len(self.clocks) + 1)
            watcher.watches = len(modes)
            watcher.terms = np.array([most_hazard(item), prior_hazard(item), self._line.grace])
            for mode in modes:
                self._gauge(mode)

    def _by_last_action(self) -> None:
        item = self._item
        level = self._levels[0]
        stand_ins = []
        for action in (None, *range(len(item.actions))):
            wear = wear_of(self._problem, item, 1.0, action)
            last = np.minimum(level.last, self._line.of_floor(item, wear.curve, 1.0)) if item.floor else level.last
            costs = [*level.costs, self._wear_cost(wear, item.age(0))]
            stand_ins.append(replace(level, last=last, costs=costs, closing=level.closing.copy()))
        level.last = stand_ins[0].last
        level.costs = stand_ins[0].costs
        level.after = stand_ins[1:]

    def _leftovers(self) -> None:
        charged = self._problem.objective.end_of_horizon == "value"
        periods = self._line.periods
        for leftover in leftovers(self._problem)[self._index]:
            clock = self._plain(leftover.reset_by, leftover.ended_by)
            head_start = max(0.0, leftover.interval - clock.last[-1]) if clock.last[-1] < periods else 0.0
            if clock.costs and self._item.failure and clock in self._levels:
                pace = self._line.usage[self._item.failure.unit, -1] / periods
                head_start = max(head_start, self._item.age(min(clock.reset_by)) / pace if pace else 0.0)
            for row, each in [(0, clock), *enumerate(clock.after)]:
                each.rate += leftover.rate
                each.pending += leftover.rate * head_start
                each.closing += charged * leftover.charge[min(row, len(leftover.charge) - 1)]


def _unused(limit: Limit, price: float) -> LegCost:
    units = tuple(unit for unit in range(3) if min(limit.first[unit], limit.repeat[unit]) < math.inf)

    def cost(spans: Floats, values: tuple[float, ...], since: tuple[float, ...]) -> Floats:
        used = np.zeros(spans.shape[1:])
        for span, unit in zip(spans, units, strict=True):
            if values[unit] < math.inf:
                used = np.maximum(used, (span + since[unit]) / values[unit])
        return price * np.maximum(1 - used, 0.0)

    return LegCost(
        units,
        lambda spans: cost(spans, limit.repeat, (0, 0, 0)),
        lambda spans: cost(spans, limit.first, limit.since),
        True,
    )
