"""A front of plans that trade cost against a second axis: ground hours, or expected failures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan

Against = Literal["downtime", "failures"]

AXES: tuple[Against, ...] = get_args(Against)
MOST_POINTS = 999  # their files are numbered with three digits

_ROUNDING = 1e-9


class Point(NamedTuple):
    """A legal plan on the two axes."""

    cost: float  # the objective with no price on the second axis
    amount: float  # on that axis
    plan: Plan
    assessment: Assessment  # with no price on the second axis either

    def is_as_good_as(self, other: "Point") -> bool:
        """Whether it is no worse than the other point on either axis."""
        return self.cost <= other.cost * (1 + _ROUNDING) and self.amount <= other.amount * (1 + _ROUNDING)


@dataclass(frozen=True, eq=False)
class Front:
    """The result of a search for the front."""

    problem: Problem
    against: Against
    points: tuple[Point, ...]  # cheapest first; none if no legal plan was found
    seconds: float
    cancelled: bool


def priced(problem: Problem, against: Against, price: float) -> Problem:
    """The problem with this price on a ground hour or on an expected failure, in place of its own."""
    if against == "failures":
        return replace(problem, objective=replace(problem.objective, reliability_weight=price))
    weight = problem.objective.downtime_weight or float(price > 0)
    hour_price = price / weight if price else 0.0
    flat = {"downtime_cost_per_hour": hour_price, "monthly_downtime_cost": None, "daily_downtime_cost": None}
    fleet = tuple(replace(aircraft, **flat) for aircraft in problem.aircraft)  # type: ignore[arg-type]
    return replace(problem, aircraft=fleet, objective=replace(problem.objective, downtime_weight=weight))


def point_of(unpriced: Problem, against: Against, plan: Plan) -> Point | None:
    """Have the checker place a plan, in the problem with no price on the second axis. None if it is not legal."""
    assessment = check(unpriced, plan)
    if not assessment.legal:
        return None
    amount = assessment.expected_failures if against == "failures" else sum(assessment.downtime_hours.values())
    return Point(assessment.objective, amount, plan, assessment)


def with_point(front: list[Point], point: Point) -> list[Point]:
    """The front with a new point and without those that it beats; the same list if one is as good already."""
    if any(each.is_as_good_as(point) for each in front):
        return front
    kept = [each for each in front if not point.is_as_good_as(each)]
    return sorted([*kept, point], key=lambda each: each.cost)


def thinned(front: Sequence[Point], most: int) -> tuple[Point, ...]:
    """At most so many points: both ends, and those between them that add most area to the front."""
    kept = list(front)
    while len(kept) > max(most, 2):
        cost_to_next = np.diff([point.cost for point in kept])[1:]
        gain_on_previous = -np.diff([point.amount for point in kept])[:-1]
        del kept[1 + int(np.argmin(cost_to_next * gain_on_previous))]
    return tuple(kept)
