"""The front of a maintenance programme, by the weighted-sum method.

A programme's plan is too large to breed and check by the thousand. So the problem is solved a few times, each with
another price on the second axis: first with none, then with the config's own and with a very high one, and then with
the slope between the two neighbours on the front that leave the widest gap (the dichotomic search of Aneja and Nair).
This finds only plans that are the cheapest at some price.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.analysis.front import Against, Point, point_of, priced, with_point
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.solve import solve

_MOST_SOLVES = 10
_FIRST_SHARE = 0.25  # of the time, for the first plan, from which the others start
_HIGH_PRICE = 30.0  # at which the second axis weighs so many times as much as the cost
_LEAST_SOLVE = 3.0  # times the seconds that a solve took to reach its first plan


def sweep_prices(
    problem: Problem, against: Against, settings: Settings, state: SearchState, report: Callable[[float], None]
) -> list[Point]:
    """Search for the front.

    Args:
        problem: Any problem.
        against: The second axis.
        settings: Gives the seed and the workers, and the generations of each solve.
        state: Keeps the time for the whole front, and says when to stop.
        report: Is told the cost of the cheapest plan so far.

    Returns:
        The points, cheapest first. There are none if no legal plan was found.
    """
    sweep = _Sweep(problem, against, settings, state, report)
    sweep.solve_at(0.0, start=None, share=_FIRST_SHARE)
    if not sweep.front and not state.over():
        sweep.solve_at(0.0, start=None, share=1.0)
    if not sweep.front or sweep.front[0].amount == 0:
        return sweep.front
    cheapest = sweep.front[0]
    high_price = _HIGH_PRICE * (cheapest.cost or 1.0) / cheapest.amount
    first_prices = [price for price in (_own_price(problem, against), high_price) if price > 0]
    for left in range(_MOST_SOLVES - 1, 0, -1):
        price = first_prices.pop(0) if first_prices else sweep.slope_of_widest_gap()
        if price is None or state.over():
            break
        start = min(sweep.front, key=lambda point: point.cost + price * point.amount)
        sweep.solve_at(price, start=start.plan, share=1 / left)
    return sweep.front


def _own_price(problem: Problem, against: Against) -> float:
    if against == "failures":
        return problem.objective.reliability_weight
    return problem.objective.downtime_weight * fmean(each.downtime_cost_per_hour for each in problem.aircraft)


class _Sweep:
    def __init__(
        self,
        problem: Problem,
        against: Against,
        settings: Settings,
        state: SearchState,
        report: Callable[[float], None],
    ) -> None:
        self._problem = problem
        self._against = against
        self._settings = replace(settings, method="ga", bound=False, target_gap=None)
        self._state = state
        self._report = report
        self._unpriced = priced(problem, against, 0.0)
        self._tried: set[float] = set()
        self._least_seconds = 0.0
        self.front: list[Point] = []

    def solve_at(self, price: float, start: Plan | None, share: float) -> None:
        """Solve with a share of the time that is left, and put the plan on the front if it belongs there."""
        self._tried.add(price)
        left = self._state.seconds_left
        # A run that is stopped by its generations must not be stopped by the clock, or it would not repeat.
        seconds = left if self._settings.generations else min(left, max(share * left, self._least_seconds))
        if seconds <= 0:
            return
        settings = replace(self._settings, time_limit=seconds)
        problem = priced(self._problem, self._against, price)
        outcome = solve(problem, settings, start=start, baselines=False, cancel=self._state.over)
        if outcome.plan is None:
            return
        first_plan = min((step.seconds for step in outcome.history if step.objective is not None), default=0.0)
        self._least_seconds = max(self._least_seconds, _LEAST_SOLVE * first_plan)
        if point := point_of(self._unpriced, self._against, outcome.plan):
            self.front = with_point(self.front, point)
            self._report(self.front[0].cost)

    def slope_of_widest_gap(self) -> float | None:
        """The price at which two neighbours cost the same, for the widest gap that has not been searched yet."""
        areas = {}
        for cheap, dear in pairwise(self.front):
            extra_cost = dear.cost - cheap.cost
            gain = cheap.amount - dear.amount
            if extra_cost / gain not in self._tried:
                areas[extra_cost / gain] = extra_cost * gain
        return max(areas, key=lambda slope: areas[slope], default=None)
