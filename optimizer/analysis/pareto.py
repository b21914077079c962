"""The front of cost against downtime or expected failures, by NSGA-II.

A child is a crossover of two plans, improved by the compiled search at some price of the second axis. That price is
drawn near the front's own slope at the first parent. The checker places every plan.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from deap import tools

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.optimizer.compiler.model import Model, compile_problem
from maintplan.optimizer.ga.breeding import HOT, WARM, Effort, Fitness, Individual, breed
from maintplan.optimizer.local_search.warm_up import load_kernels
from maintplan.optimizer.runtime.result import Progress, Settings
from maintplan.optimizer.runtime.state import SearchState

Against = Literal["downtime", "failures"]

_POPULATION = 48
_BROOD = 16
_PATIENCE = 40  # generations that leave the front as it was
_WORK = 10.0, 1e4  # of a child, for each item and period: from little more than the crossover to a full search
_FIRST_PRICES = 1e-4, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0, 1e4  # as shares of the cheapest plan's cost for each unit
_PRICES_PER_DOUBLING = 3
_CACHE_BYTES = 5e8


class Point(NamedTuple):
    cost: float  # the objective with no price on the second axis
    amount: float  # on that axis: ground hours, or expected failures
    plan: Plan
    assessment: Assessment  # with no price on the second axis either


@dataclass(frozen=True, eq=False)
class Front:
    problem: Problem
    against: Against
    points: tuple[Point, ...]  # cheapest first; none if no legal plan was found
    generations: int
    seconds: float
    cancelled: bool


@dataclass(eq=False)
class _Member:
    point: Point
    fitness: Fitness


def trade_off(
    problem: Problem,
    against: Against,
    settings: Settings,
    *,
    points: int = 100,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Front:
    """At most `points` legal plans, none of which is beaten on both axes by any plan found.

    Of the settings it takes the time limit, seed and workers. A run stopped by `generations` repeats exactly.
    """
    load_kernels(lambda: progress(Progress(0.0, None, None, "compiling")) if progress else None)
    ledger = SearchState(settings.time_limit, progress, cancel)
    ledger.announce("building")
    search = _Search(problem, against, settings, ledger)
    generations = 0
    idle = 0
    with ThreadPoolExecutor(settings.workers, thread_name_prefix="maintplan") as threads:
        search.found(threads)
        while search.front and idle < _PATIENCE and generations != settings.generations and not ledger.over():
            if progress:
                progress(Progress(ledger.seconds, search.front[0].cost, None))
            before = [point[:2] for point in search.front]
            search.generation(threads)
            generations = generations + 1
            idle = (idle + 1) * (before == [point[:2] for point in search.front])
    return Front(
        problem=problem,
        against=against,
        points=_thinned(search.front, points),
        generations=generations,
        seconds=ledger.seconds,
        cancelled=ledger.cancelled,
    )


def priced(problem: Problem, against: Against, price: float) -> Problem:
    """With this price on a ground hour or on an expected failure, in place of the problem's own."""
    if against == "failures":
        return replace(problem, objective=replace(problem.objective, reliability_weight=price))
    weight = problem.objective.downtime_weight or float(price > 0)
    fleet = tuple(replace(each, downtime_cost_per_hour=price and price / weight) for each in problem.aircraft)
    return replace(problem, aircraft=fleet, objective=replace(problem.objective, downtime_weight=weight))


class _Order(NamedTuple):
    """All that is random about a child, drawn beforehand so that threads cannot change it."""

    price: float
    free_end: bool
    parents: tuple[Plan, ...]
    work: float
    seed: int


class _Search:
    def __init__(self, problem: Problem, against: Against, settings: Settings, ledger: SearchState) -> None:
        self._against = against
        self._settings = settings
        self._ledger = ledger
        self._unpriced = priced(problem, against, 0.0)
        self._rng = np.random.default_rng(settings.seed)
        model = compile_problem(self._unpriced)
        models = int(_CACHE_BYTES / sum(array.nbytes for array in model.arrays.values()))

        @lru_cache(max(models, 1))
        def model_at(price: float, free_end: bool) -> Model:
            """A price also raises the charge for life used up, which the cost axis does not: so try without it too."""
            objective = replace(problem.objective, end_of_horizon="free") if free_end else problem.objective
            return compile_problem(priced(replace(problem, objective=objective), against, price)) if price else model

        self._model = model_at
        self._size = max(model.size, 30)
        self._population: list[_Member] = []
        self.front: list[Point] = []

    def found(self, threads: ThreadPoolExecutor) -> None:
        """Find the cheapest plan, and from it a plan at each of a wide range of prices."""
        for effort in (1.0, 10.0, 100.0):
            if not self.front:
                orders = [self._order(0.0, (), effort * _WORK[1]) for _ in range(2)]
                self._breed(threads, orders, self._ledger.seconds_left * effort**0.5 / 10)
        if self.front and self.front[0].amount > 0:
            cost, amount, plan, _ = self.front[0]
            self._breed(threads, [self._order(n * (cost or 1.0) / amount, (plan,), _WORK[1]) for n in _FIRST_PRICES])

    def generation(self, threads: ThreadPoolExecutor) -> None:
        orders = []
        for _ in range(_BROOD):
            parents = [self._tournament() for _ in range(1 + (self._rng.random() < 0.7))]
            price = self._slope(parents[0]) * self._rng.lognormal(sigma=0.6)
            work = math.exp(self._rng.uniform(*np.log(_WORK)))
            orders.append(self._order(price, tuple(parent.plan for parent in parents), work))
        self._breed(threads, orders)

    def _tournament(self) -> Point:
        one, other = (self._population[self._rng.integers(len(self._population))] for _ in range(2))
        if one.fitness.dominates(other.fitness) or other.fitness.dominates(one.fitness):
            return (one if one.fitness.dominates(other.fitness) else other).point
        return max(one, other, key=lambda member: member.fitness.crowding_dist).point

    def _slope(self, near: Point) -> float:
        """What a unit of the second axis costs on the front there. At either end, a price that reaches beyond it."""
        position = min(range(len(self.front)), key=lambda n: abs(self.front[n].amount - near.amount))
        cheap = self.front[max(position - 2, 0)]
        dear = self.front[min(position + 2, len(self.front) - 1)]
        slope = (
            (dear.cost - cheap.cost) / (cheap.amount - dear.amount)
            if dear is not cheap
            else near.cost / (near.amount or 1.0)
        )
        beyond = (position == len(self.front) - 1) - (position == 0)
        return float(slope * 30.0 ** (beyond * self._rng.random()))

    def _order(self, price: float, parents: tuple[Plan, ...], work: float) -> _Order:
        """Prices are rounded, so that their compiled models can be used again."""
        price = price and 2.0 ** (round(math.log2(price) * _PRICES_PER_DOUBLING) / _PRICES_PER_DOUBLING)
        free_end = self._unpriced.objective.end_of_horizon == "value" and self._rng.random() < 0.4
        return _Order(
            price=price, free_end=free_end, parents=parents, work=work * self._size, seed=int(self._rng.integers(2**62))
        )

    def _breed(self, threads: ThreadPoolExecutor, orders: list[_Order], seconds: float | None = None) -> None:
        usual = self._ledger.time_limit * self._settings.workers / (4 * _BROOD)
        for point in threads.map(lambda order: self._child(order, seconds or usual), orders):
            if point and not any(np.allclose(point[:2], each.point[:2], 1e-9, 0) for each in self._population):
                self._population.append(_Member(point, Fitness(point[:2])))
                if not any(_as_good(each, point) for each in self.front):
                    kept = [each for each in self.front if not _as_good(point, each)]
                    self.front = sorted([*kept, point], key=lambda each: each.cost)
        self._population = tools.selNSGA2(self._population, _POPULATION) if self._population else []

    def _child(self, order: _Order, seconds: float) -> Point | None:
        if self._ledger.over():
            return None
        model = self._model(order.price, order.free_end)
        hurry = self._settings.generations is None
        parents = tuple(Individual(model.genes(plan)) for plan in order.parents)
        own = SearchState(
            self._ledger.seconds_left, cancel=self._ledger.over
        )  # costs at different prices do not compare
        seconds = min(seconds, own.time_limit) if hurry else math.inf
        effort = Effort(order.work, seconds, hurry, WARM if parents else HOT)
        child = breed(model, own, parents=parents, effort=effort, seed=order.seed) if seconds > 0 else None
        if child is None or not child.legal:
            return None
        plan = model.plan(child.genes)
        flown = check(self._unpriced, plan)
        amount = flown.expected_failures if self._against == "failures" else sum(flown.downtime_hours.values())
        return Point(flown.objective, amount, plan, flown) if flown.legal else None


def _as_good(one: Point, other: Point) -> bool:
    return one.cost <= other.cost * (1 + 1e-9) and one.amount <= other.amount * (1 + 1e-9)


def _thinned(front: Sequence[Point], most: int) -> tuple[Point, ...]:
    """Keep both ends, and drop the points that add least area between them."""
    kept = list(front)
    while len(kept) > max(most, 2):
        cost, amount = np.array([point[:2] for point in kept]).T
        del kept[1 + int(np.argmin(np.diff(cost)[1:] * -np.diff(amount)[:-1]))]
    return tuple(kept)
