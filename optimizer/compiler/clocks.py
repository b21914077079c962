"""An item's limits, wear, floor and spacings as clocks, before they are laid out in arrays.

A rule whose cost depends only on where a span begins and ends becomes deadlines and costs on a PLAIN clock, which every
solver handles. A rule that depends on more needs a kind of clock of its own in `kernels.spans`. Such a rule also gives
the levels whatever deadlines it implies, so that the quick solver for levels is seldom wrong.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from maintplan.constraints.costs.end_of_horizon import leftovers
from maintplan.constraints.costs.wear import Wear, wear_of
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK, Failure, Limit, Mode
from maintplan.models.curves import Curve, Floats
from maintplan.optimizer.compiler import deadlines as due
from maintplan.optimizer.compiler import span_costs
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.compiler.tables import SpanCost
from maintplan.optimizer.kernels.model_arrays import FLOOR, GAUGE, HIDDEN, NEVER_RESET, PLAIN, SPACING, TOLERANCE

_WHOLE = 1 - 1e-12  # Shares that add up to this much are the whole intensity.


@dataclass(eq=False)
class Clock:
    """A clock whose costs are still functions. `model_arrays.CLOCK` explains the fields of the same names."""

    reset_by: frozenset[int]
    flying: Flying  # the usage that it counts
    deadlines: Ints
    end_charge: Floats  # by since: for the life used up at the horizon's end
    kind: int = PLAIN
    ended_by: frozenset[int] = frozenset()
    costs: list[SpanCost] = field(default_factory=list)
    variants: list["Clock"] = field(default_factory=list)  # one for each action, where the last action sets the costs
    overdue: bool = False  # whether the aircraft waits on the ground for its first reset
    spaced_action: int = 0  # for SPACING
    limit: Limit | None = None  # for TOLERANCE
    terms: dict[str, float] = field(default_factory=dict)  # for TOLERANCE, FLOOR and HIDDEN: fields of their records
    first_watched: int = 0
    watched_count: int = 0
    rate: float = 0.0
    pending: float = 0.0

    def tighten(self, deadlines: Ints) -> None:
        """Keep to these deadlines as well."""
        self.deadlines = np.minimum(self.deadlines, deadlines)


class ItemClocks:
    """The clocks of one item.

    Args:
        problem: The whole problem.
        index: The item's index in it.
        flying: The aircraft's stated usage.
        busier: Its usage with the flying margin; the same object if there is no margin.

    Attributes:
        clocks: The item's levels, lightest first, and then any others.
        constant: The cost that no plan can change.
    """

    def __init__(self, problem: Problem, index: int, flying: Flying, busier: Flying) -> None:
        self._problem = problem
        self._index = index
        self._item = item = problem.items[index]
        self._flying = flying
        self._busier = busier
        self._may_wait = problem.overdue == "wait" and flying.in_fleet
        self.clocks: list[Clock] = []
        self.constant = 0.0
        self._levels = [self._new_clock(item.from_action(level)) for level in range(len(item.actions))]
        for limit in item.limits:
            self._add_limit(limit)
        for level in range(len(item.actions) - 1, 0, -1):
            self._levels[level - 1].tighten(due.implied_deadlines(self._levels[level].deadlines))
        self._add_spacings()
        if item.failure:
            self._add_failure(item.failure)
        # Labels need the rates even where the end of the horizon is free.
        if problem.objective.end_of_horizon == "value" or len(self.clocks) > len(self._levels):
            self._add_end_charges()

    def _new_clock(self, reset_by: frozenset[int], kind: int = PLAIN, flying: Flying | None = None) -> Clock:
        flying = flying or self._flying
        no_charge = np.zeros(len(flying.no_deadlines))
        self.clocks.append(Clock(reset_by, flying, flying.no_deadlines, no_charge, kind))
        return self.clocks[-1]

    def _plain_clock(self, reset_by: frozenset[int], ended_by: frozenset[int]) -> Clock:
        """Rules that the same actions reset share one clock."""
        for clock in self.clocks:
            if (clock.kind, clock.reset_by, clock.ended_by) == (PLAIN, reset_by, ended_by):
                return clock
        clock = self._new_clock(reset_by)
        clock.ended_by = ended_by
        return clock

    def _excused_until(self, waits: bool) -> int:
        """The last period for work that is overdue on the first day. An aircraft that waits must still get it done."""
        return self._flying.periods - 1 if waits else self._flying.first_period

    def _add_limit(self, limit: Limit) -> None:
        flying = self._flying
        clock = self._plain_clock(limit.reset_by, limit.ended_by)
        deadlines = due.limit_deadlines(limit, self._busier)
        waits = self._may_wait and due.has_run_out(limit, flying)
        if waits:
            clock.overdue = True
            deadlines[NEVER_RESET] = self._excused_until(waits)
        due_day = due.due_day(limit, flying)
        if due_day is not None:
            waits_for_date = self._may_wait and due_day < flying.aircraft.first_day(flying.horizon)
            clock.overdue |= waits_for_date
            due_period = max(due_day // flying.horizon.days_per_period, self._excused_until(waits_for_date))
            deadlines[NEVER_RESET] = min(deadlines[NEVER_RESET], due_period)
        clock.tighten(deadlines)

        complying = limit.reset_by | limit.ended_by
        if complying and clock is not self._levels[min(complying)]:
            implied = due.implied_deadlines(deadlines, at_least=flying.periods if limit.ended_by else 0)
            self._levels[min(complying)].tighten(implied)
            if not limit.repeats and deadlines[NEVER_RESET] < flying.periods:
                clock.pending += min(self._price(action) for action in complying)

        unused_price = self._problem.objective.interval_weight if limit.kind == "interval" else 0.0
        if any(limit.tolerance) or limit.tolerance_months:
            self._add_tolerance(limit, unused_price, waits)
        elif unused_price:
            clock.costs.append(span_costs.unused_interval_cost(limit, unused_price, flying))

    def _add_tolerance(self, limit: Limit, unused_price: float, waits: bool) -> None:
        """Under a margin, the stated flying sets the costs and the busier flying sets what is legal."""
        overrun_price = self._problem.objective.cost_weight * limit.tolerance_cost
        prices: dict[Flying, dict[str, float]] = {self._busier: {}}
        if overrun_price or unused_price:
            prices[self._flying] = {"overrun_price": overrun_price, "unused_price": unused_price}
        for flying, terms in prices.items():
            clock = self._new_clock(limit.reset_by, TOLERANCE, flying)
            clock.ended_by = limit.ended_by
            clock.limit = limit
            clock.terms = terms | {"excused_until": self._excused_until(waits)}

    def _price(self, level: int) -> float:
        action = self._item.actions[level]
        return self._problem.objective.price(action.cost, action.ground_hours, self._flying.aircraft)

    def _add_spacings(self) -> None:
        for level, action in enumerate(self._item.actions):
            if any(action.spacing):
                clock = self._new_clock(self._item.from_action(level), SPACING)
                clock.spaced_action = level
                clock.deadlines = due.earliest_periods(action, self._flying)

    def _add_failure(self, failure: Failure) -> None:
        item = self._item
        if failure.last_action is not None and item.actions:
            self._add_wear_by_last_action(failure)
            return
        for mode in item.modes:
            self._add_wear(failure, mode)
        if item.floor and item.actions:
            self._add_floor(failure)

    def _add_wear(self, failure: Failure, mode: Mode) -> None:
        wear = wear_of(self._problem, self._item, mode.share)
        if wear.behaviour == "hidden" and mode.renewed_from > 0:
            self._add_inspected_mode(failure, mode, wear)
            return
        cost = span_costs.wear_cost(wear, failure.unit, age=mode.age, unchecked=self._item.age(0))
        if self._depends_on_plan(wear, mode):
            self._levels[mode.renewed_from].costs.append(cost)
        else:
            self.constant += float(cost.before_reset(self._flying.at_periods[[failure.unit], -1:])[0])

    def _depends_on_plan(self, wear: Wear, mode: Mode) -> bool:
        """A constant rate costs the same under any plan, unless long work stops its clock."""
        renewing = self._item.actions[mode.renewed_from :]
        if not renewing:
            return False
        if wear.behaviour == "hidden" or wear.curve.ages:
            return True
        return any(action.duration for action in renewing) or any(kind.duration for kind in self._problem.visits)

    def _add_gauge(self, mode: Mode, reading: SpanCost, flying: Flying) -> None:
        gauge = self._new_clock(self._item.from_action(mode.renewed_from), GAUGE, flying)
        gauge.costs.append(reading)
        if mode.renewed_from < len(self._levels):
            gauge.deadlines = self._levels[mode.renewed_from].deadlines  # which keeps its table small

    def _add_inspected_mode(self, failure: Failure, mode: Mode, wear: Wear) -> None:
        """A hidden failure mode that every action inspects, but only heavier ones renew."""
        checked_at = max(0.0, mode.age - self._item.age(0))
        hazard_since_check = mode.share * float(wear.curve.cumulative(mode.age) - wear.curve.cumulative(checked_at))
        clock = self._new_clock(self._item.from_action(0), HIDDEN)
        clock.first_watched = len(self.clocks)
        clock.watched_count = 2
        clock.terms = {
            "failure_price": wear.failure_price,
            "undetected_price": wear.undetected_price,
            "working_at_first": math.exp(-hazard_since_check),
        }
        self._add_gauge(mode, span_costs.hazard_reading(failure, mode), self._flying)
        self._add_gauge(mode, span_costs.remaining_life_reading(failure, mode), self._flying)

    def _waits_for_floor(self) -> bool:
        item = self._item
        return self._may_wait and item.floor is not None and due.prior_hazard(item) > due.most_hazard(item) + SLACK

    def _floor_deadlines(self, curve: Curve, share: float) -> Ints:
        deadlines = due.floor_deadlines(self._item, curve, share, self._busier)
        if self._waits_for_floor():
            deadlines[NEVER_RESET] = self._excused_until(waits=True)
        return deadlines

    def _add_floor(self, failure: Failure) -> None:
        item = self._item
        curve = failure.curves[0]
        modes = item.modes
        level = self._levels[item.service]
        level.overdue |= self._waits_for_floor()
        # These modes start afresh at every service, so the deadlines alone account for them.
        share = sum(mode.share for mode in modes if mode.renewed_from == item.service or not curve.ages)
        deadlines = self._floor_deadlines(curve, share)
        level.tighten(deadlines)
        for lighter in self._levels[: item.service]:
            lighter.tighten(due.implied_deadlines(deadlines))
        if share >= _WHOLE:
            return
        # Where the intensity falls with age, more flying can mean less hazard in a later span, so both are checked.
        for flying in dict.fromkeys((self._flying, self._busier)):
            clock = self._new_clock(level.reset_by, FLOOR, flying)
            clock.first_watched = len(self.clocks)
            clock.watched_count = len(modes)
            clock.terms = {
                "most_hazard": due.most_hazard(item),
                "prior_hazard": due.prior_hazard(item),
                "excused_until": self._excused_until(self._waits_for_floor()),
            }
            for mode in modes:
                self._add_gauge(mode, span_costs.hazard_reading(failure, mode), flying)

    def _add_wear_by_last_action(self, failure: Failure) -> None:
        """The lightest level gets a variant for each action, with the curve that follows that action."""
        item = self._item
        level = self._levels[0]
        level.overdue |= self._waits_for_floor()
        variants = []
        for action in (None, *range(len(item.actions))):
            wear = wear_of(self._problem, item, 1.0, action)
            cost = span_costs.wear_cost(wear, failure.unit, age=item.age(0), unchecked=item.age(0))
            variant = replace(level, costs=[*level.costs, cost], end_charge=level.end_charge.copy())
            if item.floor:
                variant.tighten(self._floor_deadlines(wear.curve, 1.0))
            variants.append(variant)
        level.deadlines = variants[0].deadlines
        level.costs = variants[0].costs
        level.variants = variants[1:]

    def _add_end_charges(self) -> None:
        charged = self._problem.objective.end_of_horizon == "value"
        for leftover in leftovers(self._problem)[self._index]:
            clock = self._plain_clock(leftover.reset_by, leftover.ended_by)
            periods_used = self._periods_used(clock, leftover.interval)
            for each in (clock, *clock.variants):
                each.rate += leftover.rate
                each.pending += leftover.rate * periods_used
            if not charged:
                continue
            by_action = leftover.after(self._flying.points.days)
            untouched = leftover.untouched
            for action, each in [(0, clock), *enumerate(clock.variants)]:
                each.end_charge[:NEVER_RESET] += by_action[min(action, len(by_action) - 1)]
                each.end_charge[NEVER_RESET] += untouched

    def _periods_used(self, clock: Clock, interval: float) -> float:
        """A guess of how many periods of its best interval a clock has used up before the first day."""
        periods = self._flying.periods
        first_deadline = clock.deadlines[NEVER_RESET]
        used = max(0.0, interval - first_deadline) if first_deadline < periods else 0.0
        failure = self._item.failure
        if clock.costs and failure and clock in self._levels:
            pace = self._flying.at_periods[failure.unit, -1] / periods
            used = max(used, self._item.age(min(clock.reset_by)) / pace if pace else 0.0)
        return float(used)
