"""An item's limits, wear, floor and spacings as clocks, before they are laid out in arrays.

A rule whose cost depends only on where a span begins and ends becomes deadlines and costs on a PLAIN clock, which every
solver handles. A rule that depends on more needs a kind of clock of its own in `kernels.spans`. Such a rule also gives
the levels whatever deadlines it implies, so that the quick solver for levels is seldom wrong.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from maintplan.constraints.costs.end_of_horizon import leftovers
from maintplan.constraints.costs.wear import Wear, predicted_wear, wear_of
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK, Failure, Limit, Mode
from maintplan.models.curves import Curve, Floats
from maintplan.optimizer.compiler import deadlines as due
from maintplan.optimizer.compiler import span_costs
from maintplan.optimizer.compiler.flying import Flying
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.compiler.tables import SpanCost
from maintplan.optimizer.kernels.model_arrays import FLOOR, HIDDEN, NEVER_RESET, PLAIN, READING, SPACING, TOLERANCE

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
    first_reset_by: frozenset[int] | None = None  # where it is not `reset_by`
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
            if (clock.kind, clock.reset_by, clock.ended_by, clock.first_reset_by) == (PLAIN, reset_by, ended_by, None):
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
        opening, run_out = due.first_deadlines([limit], self._busier, tolerance=True)
        deadlines = np.append(due.repeat_deadlines(due.Interval.of(limit, tolerance=True), self._busier), opening)
        waits = self._may_wait and bool(run_out[0])
        if waits:
            deadlines[NEVER_RESET] = self._excused_until(waits)
        due_day = due.due_day(limit, flying)
        waits_for_date = self._may_wait and due_day < flying.first_day
        due_period = max(due_day // flying.horizon.days_per_period, self._excused_until(waits_for_date))
        deadlines[NEVER_RESET] = min(deadlines[NEVER_RESET], due_period)
        clock.overdue |= waits or waits_for_date
        if (left := due.left_at_return(limit, flying)) is not None:
            deadlines = np.minimum(deadlines, due.return_deadlines(limit, left, self._busier))
            self._plain_clock(limit.reset_by | limit.ended_by, frozenset()).tighten(due.sign_off_deadlines(flying))
        clock.tighten(deadlines)

        complying = limit.reset_by | limit.ended_by
        if complying and clock is not self._levels[min(complying)]:
            implied = due.implied_deadlines(deadlines, at_least=flying.periods if limit.ended_by else 0)
            self._levels[min(complying)].tighten(implied)
            if not limit.repeats and deadlines[NEVER_RESET] < flying.periods:
                clock.pending += min(self._price(action) for action in complying)

        unused_price = self._problem.objective.interval_weight if limit.kind == "interval" else 0.0
        if any(limit.tolerance) or limit.tolerance_months or limit.extension:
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
        if failure.prediction and not self._predicts_on_level(failure):
            self._add_predicted_part(failure, failure.prediction)
        if failure.last_action is not None and item.actions:
            self._add_wear_by_last_action(failure)
            return
        for mode in item.modes:
            self._add_wear(failure, mode)
        if item.floor and item.actions:
            self._add_floor(failure)

    def _predicts_on_level(self, failure: Failure) -> bool:
        """Whether a prediction's cost is that of one span, which the first renewing action ends."""
        renewing = self._item.renewing
        return 0 <= renewing < len(self._levels) and (failure.behaviour != "hidden" or renewing == 0)

    def _add_predicted_part(self, failure: Failure, prediction: Curve) -> None:
        """A predicted part that no action renews, or whose hidden failure lighter actions find."""
        item = self._item
        wear = predicted_wear(self._problem, item)
        if failure.behaviour != "hidden" or not item.actions:
            self.constant += float(wear.cost(self._flying.at_periods[failure.unit, -1:])[0])
            return
        whole = Mode(1.0, item.renewing, 0.0)
        clock = self._new_hidden_clock(wear.failure_price, wear.undetected_price, working_at_first=1.0)
        clock.ended_by = item.from_action(item.renewing)
        self._add_reading(whole, span_costs.hazard_reading(prediction, failure.unit, whole), self._flying)
        self._add_reading(whole, span_costs.remaining_life_reading(prediction, failure.unit, whole), self._flying)

    def _wear_cost(self, failure: Failure, mode: Mode, wear: Wear) -> SpanCost:
        """Under a prediction, the mode that renews with the part bears the whole of the first span's cost."""
        item = self._item
        cost = span_costs.wear_cost(wear, failure.unit, age=mode.age, unchecked=item.age(0))
        if not failure.prediction:
            return cost
        if self._predicts_on_level(failure) and (mode.renewed_from == item.renewing or len(item.modes) == 1):
            predicted = predicted_wear(self._problem, item)
            return replace(cost, before_reset=lambda usage: predicted.cost(usage[0]))
        return replace(cost, before_reset=span_costs.nothing)

    def _first_reset_by(self, lightest: int) -> frozenset[int] | None:
        """A mode that lighter actions renew starts to run only once the predicted part has gone."""
        item = self._item
        is_predicted = item.failure is not None and item.failure.prediction is not None
        return item.from_action(item.renewing) if is_predicted and lightest < item.renewing else None

    def _wearing_clock(self, lightest: int) -> Clock:
        """The clock that carries the wear which this action and the heavier ones renew."""
        level = self._levels[lightest]
        if (first_reset_by := self._first_reset_by(lightest)) is None:
            return level
        clock = self._new_clock(level.reset_by)
        clock.first_reset_by = first_reset_by
        clock.deadlines = np.append(level.deadlines[:NEVER_RESET], self._flying.periods)  # which keeps its table small
        return clock

    def _add_wear(self, failure: Failure, mode: Mode) -> None:
        if failure.prediction and self._item.renewing == len(self._levels):
            return
        wear = wear_of(self._problem, self._item, mode.share)
        if wear.behaviour == "hidden" and mode.renewed_from > 0:
            self._add_inspected_mode(failure, mode, wear)
            return
        cost = self._wear_cost(failure, mode, wear)
        if mode.renewed_from < len(self._levels) and (failure.prediction or self._depends_on_plan(wear, mode)):
            self._wearing_clock(mode.renewed_from).costs.append(cost)
        elif not failure.prediction:
            self.constant += float(cost.before_reset(self._flying.at_periods[[failure.unit], -1:])[0])

    def _depends_on_plan(self, wear: Wear, mode: Mode) -> bool:
        """A constant rate costs the same under any plan, unless long work stops its clock."""
        renewing = self._item.actions[mode.renewed_from :]
        if wear.behaviour == "hidden" or wear.curve.ages:
            return True
        return any(action.duration for action in renewing) or any(kind.duration for kind in self._problem.visits)

    def _add_reading(self, mode: Mode, reading: SpanCost, flying: Flying) -> None:
        watched = self._new_clock(self._item.from_action(mode.renewed_from), READING, flying)
        watched.costs.append(reading)
        watched.first_reset_by = self._first_reset_by(mode.renewed_from)
        if mode.renewed_from < len(self._levels):
            watched.deadlines = self._levels[mode.renewed_from].deadlines  # which keeps its table small

    def _new_hidden_clock(self, failure_price: float, undetected_price: float, working_at_first: float) -> Clock:
        """A clock that watches the next two, which must read the hazard and the remaining life."""
        clock = self._new_clock(self._item.from_action(0), HIDDEN)
        clock.first_watched = len(self.clocks)
        clock.watched_count = 2
        clock.terms = {
            "failure_price": failure_price,
            "undetected_price": undetected_price,
            "working_at_first": working_at_first,
        }
        return clock

    def _add_inspected_mode(self, failure: Failure, mode: Mode, wear: Wear) -> None:
        """A hidden failure mode that every action inspects, but only heavier ones renew."""
        checked_at = max(0.0, mode.age - self._item.age(0))
        hazard_since_check = mode.share * float(wear.curve.cumulative(mode.age) - wear.curve.cumulative(checked_at))
        hazard = span_costs.hazard_reading(wear.curve, failure.unit, mode)
        life = span_costs.remaining_life_reading(wear.curve, failure.unit, mode)
        if failure.prediction:  # Until the predicted part has gone, this mode cannot fail.
            hazard_since_check = 0.0
            hazard = replace(hazard, before_reset=span_costs.nothing)
            life = replace(life, before_reset=lambda usage: -usage[0])
        self._new_hidden_clock(wear.failure_price, wear.undetected_price, math.exp(-hazard_since_check))
        self._add_reading(mode, hazard, self._flying)
        self._add_reading(mode, life, self._flying)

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
        if self._first_reset_by(item.service) is not None:
            share = 0.0  # A service may leave the predicted part in place.
        deadlines = self._floor_deadlines(curve, share)
        level.tighten(deadlines)
        for lighter in self._levels[: item.service]:
            lighter.tighten(due.implied_deadlines(deadlines))
        if share < _WHOLE:
            self._watch_floor(failure, curve, modes)

    def _watch_floor(self, failure: Failure, curve: Curve, modes: tuple[Mode, ...]) -> list[Clock]:
        """Hold the modes' hazard to the floor. Where the intensity falls with age, less flying can mean more hazard."""
        item = self._item
        floors = []
        for flying in dict.fromkeys((self._flying, self._busier)):
            clock = self._new_clock(item.from_action(item.service), FLOOR, flying)
            floors.append(clock)
            clock.first_watched = len(self.clocks)
            clock.watched_count = len(modes)
            clock.terms = {
                "most_hazard": due.most_hazard(item),
                "prior_hazard": due.prior_hazard(item),
                "excused_until": self._excused_until(self._waits_for_floor()),
            }
            for mode in modes:
                reading = span_costs.hazard_reading(curve, failure.unit, mode)
                if failure.prediction:
                    predicted = span_costs.hazard_reading(failure.prediction, failure.unit, mode._replace(age=0.0))
                    reading = replace(reading, before_reset=predicted.before_reset)
                self._add_reading(mode, reading, flying)
        return floors

    def _add_wear_by_last_action(self, failure: Failure) -> None:
        """The wearing clock gets a variant for each action, with the curve that follows that action."""
        item = self._item
        level = self._levels[0]
        level.overdue |= self._waits_for_floor()
        clock = self._wearing_clock(0)
        variants = []
        for action in (None, *range(len(item.actions))):
            wear = wear_of(self._problem, item, 1.0, action)
            cost = self._wear_cost(failure, item.modes[0], wear)
            variant = replace(clock, costs=[*clock.costs, cost], end_charge=clock.end_charge.copy())
            if item.floor:
                deadlines = self._floor_deadlines(wear.curve, 1.0)
                deadlines[NEVER_RESET] = deadlines[NEVER_RESET] if clock is level else self._flying.periods
                variant.tighten(deadlines)
            variants.append(variant)
        clock.deadlines = variants[0].deadlines
        clock.costs = variants[0].costs
        clock.variants = variants[1:]
        if clock is level:
            return
        if item.floor:
            level.tighten(self._floor_deadlines(failure.curves[0], share=0.0))
            for floor in self._watch_floor(failure, failure.curves[0], (Mode(1.0, item.renewing, 0.0),)):
                floor.ended_by = item.from_action(item.renewing)
        # The charge at the horizon's end still depends on the last action.
        level.variants = [replace(level, end_charge=level.end_charge.copy()) for _ in item.actions]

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
        if clock.costs and failure and not failure.prediction and clock in self._levels:
            pace = self._flying.at_periods[failure.unit, -1] / periods
            used = max(used, self._item.age(min(clock.reset_by)) / pace if pace else 0.0)
        return float(used)
