"""The front, by NSGA-II.

A child is a crossover of two plans, improved by the local search at some price of the second axis. That price is drawn
near the front's own slope at the first parent. The checker places every plan.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from deap import tools

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.analysis.front import Against, Point, point_of, priced, with_point
from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.ga.population import Fitness
from maintplan.optimizer.runtime.params import Params
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search.genes import genes_of, plan_of, splice, split
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.plans import AircraftGenes, Effort


@dataclass(frozen=True)
class FrontParams(Params):
    """The tuning of NSGA-II."""

    population: int = 48
    children: int = 16  # of a generation
    patience: int = 40  # generations that leave the front as it was
    crossover_rate: float = 0.7
    heat: float = 0.33
    free_end_rate: float = 0.4
    price_scatter: float = 0.6  # the standard deviation of a price's logarithm around the front's slope
    reach_beyond_an_end: float = 30.0  # the most that a price is multiplied or divided by there
    sweeps: tuple[float, float] = (0.02, 20.0)  # of a child: from little more than the crossover to a full search
    # As parts of the cheapest plan's cost for each unit. A large problem may have time for only the first few.
    first_prices: tuple[float, ...] = (100.0, 1.0, 0.1, 10.0, 0.3, 3.0, 1e-4, 1e4)
    first_time: float = 0.6  # of the time that is left, for those
    prices_per_doubling: int = 3
    cache_bytes: float = 5e8


_PARAMS = FrontParams()


def evolve_front(
    problem: Problem, against: Against, settings: Settings, state: SearchState, report: Callable[[float], None]
) -> list[Point]:
    """Search for the front.

    Args:
        problem: The problem.
        against: The second axis.
        settings: Gives the seed, the workers and the most generations.
        state: Keeps the time, and says when to stop.
        report: Is told the cost of the cheapest plan so far.

    Returns:
        The points, cheapest first. There are none if no legal plan was found.
    """
    generations = 0
    without_gain = 0
    with ThreadPoolExecutor(settings.workers, thread_name_prefix="maintplan") as threads:
        search = _FrontSearch(problem, against, settings, state, threads)
        search.start()
        while (
            search.front
            and without_gain < _PARAMS.patience
            and generations != settings.generations
            and not state.over()
        ):
            report(search.front[0].cost)
            before = search.front
            search.next_generation()
            generations += 1
            without_gain = without_gain + 1 if search.front is before else 0
    return search.front


@dataclass(eq=False)
class _RankedPoint:
    """A member of the population, as DEAP's selection reads it."""

    point: Point
    fitness: Fitness


class _ChildRecipe(NamedTuple):
    """All that is random about a child, drawn beforehand so that threads cannot change it."""

    price: float
    free_end: bool
    parents: tuple[Plan, ...]
    work: float
    seed: int


class _FrontSearch:
    def __init__(
        self, problem: Problem, against: Against, settings: Settings, state: SearchState, threads: ThreadPoolExecutor
    ) -> None:
        self._against = against
        self._settings = settings
        self._state = state
        self._threads = threads
        self._unpriced = priced(problem, against, 0.0)
        self._rng = np.random.default_rng(settings.seed)
        search = LocalSearch(compile_fleet(self._unpriced))
        models_kept = int(_PARAMS.cache_bytes / (search.model.arrays.nbytes + search.model.clocks.arrays.nbytes))

        @lru_cache(max(models_kept, 1))
        def search_at(price: float, free_end: bool) -> LocalSearch:
            """A price also raises the charge for life used up, which the cost axis does not: so try without it too."""
            objective = replace(problem.objective, end_of_horizon="free") if free_end else problem.objective
            repriced = priced(replace(problem, objective=objective), against, price)
            return LocalSearch(compile_fleet(repriced)) if price else search

        self._search_at = search_at
        self._sweep_work = search.sweep_work
        self._population: list[_RankedPoint] = []
        self.front: list[Point] = []

    def start(self) -> None:
        """Find the cheapest plan, trying harder until there is one, and from it a plan at a wide range of prices."""
        for effort in (1.0, 10.0, 100.0):
            if not self.front:
                recipes = [self._recipe(0.0, parents=(), work=effort * _PARAMS.sweeps[1]) for _ in range(2)]
                self._breed(recipes, seconds=self._state.seconds_left * effort**0.5 / 10)
        if self.front and self.front[0].amount > 0:
            cheapest = self.front[0]
            cost_per_unit = (cheapest.cost or 1.0) / cheapest.amount
            seconds = _PARAMS.first_time * self._state.seconds_left * self._settings.workers / len(_PARAMS.first_prices)
            self._breed(
                [
                    self._recipe(part * cost_per_unit, (cheapest.plan,), _PARAMS.sweeps[1])
                    for part in _PARAMS.first_prices
                ],
                seconds,
            )

    def next_generation(self) -> None:
        recipes = []
        for _ in range(_PARAMS.children):
            count = 2 if self._rng.random() < _PARAMS.crossover_rate else 1
            parents = [self._tournament() for _ in range(count)]
            price = self._slope(parents[0]) * self._rng.lognormal(sigma=_PARAMS.price_scatter)
            work = math.exp(self._rng.uniform(math.log(_PARAMS.sweeps[0]), math.log(_PARAMS.sweeps[1])))
            recipes.append(self._recipe(price, tuple(parent.plan for parent in parents), work))
        self._breed(recipes)

    def _tournament(self) -> Point:
        """Of two members, the one that dominates the other, or else the one in the less crowded place."""
        one, other = (self._population[self._rng.integers(len(self._population))] for _ in range(2))
        if one.fitness.dominates(other.fitness):
            return one.point
        if other.fitness.dominates(one.fitness):
            return other.point
        return max(one, other, key=lambda member: member.fitness.crowding_dist).point

    def _slope(self, near: Point) -> float:
        """What a unit of the second axis costs on the front there. At either end, a price that reaches beyond it."""
        last = len(self.front) - 1
        place = min(range(last + 1), key=lambda each: abs(self.front[each].amount - near.amount))
        cheap = self.front[max(place - 2, 0)]
        dear = self.front[min(place + 2, last)]
        if dear is cheap:
            slope = near.cost / (near.amount or 1.0)
        else:
            slope = (dear.cost - cheap.cost) / (cheap.amount - dear.amount)
        direction = int(place == last) - int(place == 0)
        return float(slope * _PARAMS.reach_beyond_an_end ** (direction * self._rng.random()))

    def _recipe(self, price: float, parents: tuple[Plan, ...], work: float) -> _ChildRecipe:
        """Prices are rounded, so that their compiled models can be used again."""
        if price:
            price = 2.0 ** (round(math.log2(price) * _PARAMS.prices_per_doubling) / _PARAMS.prices_per_doubling)
        free_end = self._unpriced.objective.end_of_horizon == "value" and self._rng.random() < _PARAMS.free_end_rate
        seed = int(self._rng.integers(2**62))
        return _ChildRecipe(price=price, free_end=free_end, parents=parents, work=work * self._sweep_work, seed=seed)

    def _breed(self, recipes: list[_ChildRecipe], seconds: float | None = None) -> None:
        """By default, a child gets so much time that there are at least four generations."""
        usual = self._state.time_limit * self._settings.workers / (4 * _PARAMS.children)
        for point in self._threads.map(lambda recipe: self._child(recipe, seconds or usual), recipes):
            if point and not any(_is_same(point, member.point) for member in self._population):
                self._population.append(_RankedPoint(point, Fitness((point.cost, point.amount))))
                self.front = with_point(self.front, point)
        self._population = tools.selNSGA2(self._population, _PARAMS.population) if self._population else []

    def _child(self, recipe: _ChildRecipe, seconds: float) -> Point | None:
        if self._state.over():
            return None
        search = self._search_at(recipe.price, recipe.free_end)
        # Costs at different prices do not compare, so no plan is offered to the state on the way.
        state = SearchState(self._state.seconds_left, cancel=self._state.over)
        hurry = self._settings.generations is None
        seconds = min(seconds, state.time_limit) if hurry else math.inf
        if seconds <= 0:
            return None
        effort = Effort(recipe.work, seconds, hurry, heat=_PARAMS.heat if recipe.parents else 1.0)
        with state.plans_ignored():
            child = search.improve(self._crossed(search, recipe), None, effort, recipe.seed, state)
        if child is None or child.overloads:
            return None
        return point_of(self._unpriced, self._against, plan_of(search.join(child)))

    def _crossed(self, search: LocalSearch, recipe: _ChildRecipe) -> Sequence[AircraftGenes | None]:
        """Each aircraft from either parent, or one parent's plan before a period and the other's from there on."""
        rng = np.random.default_rng(recipe.seed)
        parents = [split(search.model, genes_of(self._unpriced, plan)) for plan in recipe.parents]
        if len(parents) < 2:
            return parents[0] if parents else [None] * search.fleet
        pairs = list(zip(*parents, strict=True))
        if search.fleet > 1 and rng.random() < 0.5:
            return [pair[rng.random() < 0.35] for pair in pairs]
        period = int(rng.integers(search.periods))
        return [splice(search.model, aircraft, early, late, period) for aircraft, (early, late) in enumerate(pairs)]


def _is_same(one: Point, other: Point) -> bool:
    return one.is_as_good_as(other) and other.is_as_good_as(one)
