"""The config's fleet as the replay meets it: each position's lives, and what a period's changes cost."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, UNLIMITED, ZERO, Item, Limit
from maintplan.constraints.problem.parts import first_periods
from maintplan.constraints.problem.plan import Work
from maintplan.models.errors import Fault, InputError
from maintplan.replay.histories import HeldOut, Life

_DAYS_IN_A_MONTH = 30.4375


@dataclass(frozen=True, eq=False)
class Position:
    """One item of the config, with the lives that it flies one after another."""

    item: Item  # with the renewing action alone, and no limit
    lives: Sequence[Life]
    renews: bool
    step: float  # the usage in a period
    oldest: float  # no part may pass this age
    failure_price: float

    def first_age(self, life: Life) -> float:
        """A part whose readings begin within its first period is flown from new."""
        return 0.0 if life.start <= self.step else life.start

    def item_at(self, life: Life, age: float) -> Item:
        """The item as the planner meets it."""
        failure = self.item.failure
        assert failure is not None
        since = ZERO.padded(failure.unit + 1, 0.0).with_amount(failure.unit, age)
        action = replace(self.item.actions[0], since=since)
        most = UNLIMITED.padded(failure.unit + 1, math.inf).with_amount(failure.unit, self.oldest)
        limits = (Limit("interval", action.name, frozenset({0}), most, most, since),) if self.oldest < math.inf else ()
        failure = replace(failure, curves=(life.curve,), prediction=life.prediction(age))
        return replace(self.item, actions=(action,), limits=limits, failure=failure)


class Shop:
    """The positions, and the checker's word on any set of changes in one period.

    Args:
        problem: The config's problem. Every decision meets its first periods: their flying, capacities and prices.
        lives: By item, the lives of its component. Other items are left out.
        place: The config, for messages.

    Raises:
        InputError: If an item cannot be renewed, or does not fly.
    """

    def __init__(self, problem: Problem, lives: Mapping[int, HeldOut], place: str) -> None:
        sharing: dict[int, list[int]] = {}
        for index, own in lives.items():
            sharing.setdefault(id(own), []).append(index)
        self.positions = [
            _position(problem, problem.items[index], lives[index], slice(turn, None, len(indices)), place)
            for indices in sharing.values()
            for turn, index in enumerate(indices)
        ]
        self.problem = replace(problem, items=(), pins=(), bookings=(), bans=(), replan=None, flying_margin=0.0)
        objective = replace(problem.objective, end_of_horizon="free")
        self._one_period = replace(first_periods(self.problem, 1), objective=objective)
        # Changes that are alike cost the same on any aircraft, so the checker is asked once.
        kinds: dict[str, int] = {}
        self._kinds = [
            kinds.setdefault(
                repr((each.item.actions, problem.aircraft[each.item.aircraft].downtime_cost_per_hour)), len(kinds)
            )
            for each in self.positions
        ]
        self._verdicts: dict[object, tuple[bool, float]] = {}

    def price(self, changed: Collection[int]) -> float:
        """What changing the parts in these positions costs in one period, with their visits."""
        return self._verdict(changed)[1]

    def admit(self, wanted: Sequence[int]) -> list[int]:
        """As many of these positions as the rules allow in one period, the earlier first."""
        if self._verdict(wanted)[0]:
            return list(wanted)
        admitted: list[int] = []
        for position in wanted:
            if self._verdict([*admitted, position])[0]:
                admitted.append(position)
        return admitted

    def _verdict(self, changed: Collection[int]) -> tuple[bool, float]:
        visits: dict[int, list[int]] = {}
        for position in changed:
            visits.setdefault(self.positions[position].item.aircraft, []).append(self._kinds[position])
        key = tuple(sorted(tuple(sorted(kinds)) for kinds in visits.values()))
        if key not in self._verdicts:
            items = tuple(replace(self.positions[position].item, failure=None) for position in changed)
            plan = tuple(Work(0, index, 0) for index in range(len(items)))
            assessment = check(replace(self._one_period, items=items), plan)
            self._verdicts[key] = assessment.legal, assessment.objective
        return self._verdicts[key]


def _position(problem: Problem, item: Item, held: HeldOut, turns: slice, place: str) -> Position:
    failure = item.failure
    assert failure is not None
    aircraft = problem.aircraft[item.aircraft]
    step = float(aircraft.usage[failure.unit, 0])
    if item.renewing == len(item.actions):
        raise InputError(Fault(place, f"no action renews {item.part_name}", "Give one `restores: 1`."))
    if failure.behaviour == "hidden":
        message = f"the failures of {item.part_name} are hidden, and a record cannot say how long they would stay"
        raise InputError(Fault(place, message, "Leave the component out of this config."))
    if step <= 0:
        message = f"{aircraft.id} does not fly in the first period, whose flying the replay repeats"
        raise InputError(Fault(place, message, "Leave the aircraft out of this config."))
    per_period = aircraft.usage[:, 0].tolist()
    oldest = held.oldest
    for limit in (limit for limit in item.limits if min(limit.reset_by) >= item.renewing and limit.repeats):
        periods = [
            value / flown for value, flown in zip(limit.repeat, per_period, strict=True) if flown and value < math.inf
        ]
        periods += [limit.repeat_months * _DAYS_IN_A_MONTH / per_period[DAYS]] if limit.repeat_months else []
        oldest = min(oldest, step * (max if limit.later else min)(periods, default=math.inf))
    if oldest < step:
        message = f"{item.part_name} cannot fly one whole period within its limits and its records"
        raise InputError(Fault(place, message, "Use shorter periods."))
    action = replace(item.actions[item.renewing], share=1.0, since=ZERO, spacing=ZERO)
    failure = replace(
        failure, last_action=None, behaviour="renewal" if held.renews else "minimal", behaviour_assumed=False
    )
    objective = problem.objective
    return Position(
        item=replace(item, actions=(action,), limits=(), floor=None, failure=failure),
        lives=held.lives[turns],
        renews=held.renews,
        step=step,
        oldest=oldest,
        failure_price=objective.price(failure.cost, failure.ground_hours, aircraft) + objective.reliability_weight,
    )
