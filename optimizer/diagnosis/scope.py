"""Parts of a problem. Each is a relaxation: where a part has no legal plan, neither has the whole."""

from dataclasses import replace
from typing import NamedTuple

from maintplan.constraints.problem import Objective, Problem
from maintplan.constraints.problem.parts import first_periods, only, without_shared_rules


class Scope(NamedTuple):
    """Which part of a problem to look at."""

    aircraft: tuple[int, ...]
    items: tuple[int, ...]  # of those aircraft
    periods: int  # from the first
    shared: bool  # whether the fleet-wide rules hold


def whole(problem: Problem) -> Scope:
    """The scope of the whole problem."""
    return Scope(tuple(range(len(problem.aircraft))), tuple(range(len(problem.items))), problem.horizon.periods, True)


def unpriced(problem: Problem) -> Problem:
    """The same legal plans, all at no cost, which compiles and searches much faster."""
    return replace(
        problem,
        items=tuple(item if item.floor or not item.failure else replace(item, failure=None) for item in problem.items),
        objective=Objective(0.0, 0.0, end_of_horizon="free"),
        replan=problem.replan and replace(problem.replan, move_cost=0.0),
    )


def part_of(problem: Problem, scope: Scope) -> Problem:
    """The problem cut down to a scope."""
    part = first_periods(only(problem, scope.aircraft, scope.items), scope.periods)
    return part if scope.shared else without_shared_rules(part)
