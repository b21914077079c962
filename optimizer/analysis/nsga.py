"""The front of a problem of components, by NSGA-II.

A child is a crossover of two plans, improved by the local search at some price of the second axis. That price is drawn
near the front's own slope at the first parent. The checker places every plan.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from deap import tools

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.analysis.front import Against, Point, point_of, priced, with_point
from maintplan.optimizer.compiler.model import CompiledModel, compile_problem
from maintplan.optimizer.ga.encoding import Effort
from maintplan.optimizer.ga.operators import Draft, cross_in_time, cross_uniformly
from maintplan.optimizer.ga.population import Fitness
from maintplan.optimizer.local_search.encoding import ComponentEncoding
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState

_POPULATION = 48
_CHILDREN = 16  # of a generation
_PATIENCE = 40  # generations that leave the front as it was
_CROSSOVER_RATE = 0.7
_CHILD_HEAT = 0.33
_FREE_END_RATE = 0.4
_PRICE_SCATTER = 0.6  # the standard deviation of a price's logarithm around the front's slope
_REACH_BEYOND_AN_END = 30.0  # the most that a price is multiplied or divided by there
# The work of a child's local search, for each item and period: from little more than the crossover to a full search.
_LEAST_WORK = 10.0
_FULL_WORK = 1e4
_FIRST_PRICES = 1e-4, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0, 1e4  # as shares of the cheapest plan's cost for each unit
_PRICES_PER_DOUBLING = 3
_CACHE_BYTES = 5e8


def evolve_front(
    problem: Problem, against: Against, settings: Settings, state: SearchState, report: Callable[[float], None]
) -> list[Point]:
    """Search for the front.

    Args:
        problem: A problem of components.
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
        while search.front and without_gain < _PATIENCE and generations != settings.generations and not state.over():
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
        model = compile_problem(self._unpriced)
        models_kept = int(_CACHE_BYTES / model.arrays.nbytes)

        @lru_cache(max(models_kept, 1))
        def model_at(price: float, free_end: bool) -> CompiledModel:
            """A price also raises the charge for life used up, which the cost axis does not: so try without it too."""
            objective = replace(problem.objective, end_of_horizon="free") if free_end else problem.objective
            return compile_problem(priced(replace(problem, objective=objective), against, price)) if price else model

        self._model_at = model_at
        self._size = max(model.size, 30)
        self._population: list[_RankedPoint] = []
        self.front: list[Point] = []

    def start(self) -> None:
        """Find the cheapest plan, trying harder until there is one, and from it a plan at a wide range of prices."""
        for effort in (1.0, 10.0, 100.0):
            if not self.front:
                recipes = [self._recipe(0.0, parents=(), work=effort * _FULL_WORK) for _ in range(2)]
                self._breed(recipes, seconds=self._state.seconds_left * effort**0.5 / 10)
        if self.front and self.front[0].amount > 0:
            cheapest = self.front[0]
            cost_per_unit = (cheapest.cost or 1.0) / cheapest.amount
            self._breed([self._recipe(share * cost_per_unit, (cheapest.plan,), _FULL_WORK) for share in _FIRST_PRICES])

    def next_generation(self) -> None:
        recipes = []
        for _ in range(_CHILDREN):
            count = 2 if self._rng.random() < _CROSSOVER_RATE else 1
            parents = [self._tournament() for _ in range(count)]
            price = self._slope(parents[0]) * self._rng.lognormal(sigma=_PRICE_SCATTER)
            work = math.exp(self._rng.uniform(math.log(_LEAST_WORK), math.log(_FULL_WORK)))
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
        return float(slope * _REACH_BEYOND_AN_END ** (direction * self._rng.random()))

    def _recipe(self, price: float, parents: tuple[Plan, ...], work: float) -> _ChildRecipe:
        """Prices are rounded, so that their compiled models can be used again."""
        if price:
            price = 2.0 ** (round(math.log2(price) * _PRICES_PER_DOUBLING) / _PRICES_PER_DOUBLING)
        free_end = self._unpriced.objective.end_of_horizon == "value" and self._rng.random() < _FREE_END_RATE
        seed = int(self._rng.integers(2**62))
        return _ChildRecipe(price=price, free_end=free_end, parents=parents, work=work * self._size, seed=seed)

    def _breed(self, recipes: list[_ChildRecipe], seconds: float | None = None) -> None:
        """By default, a child gets so much time that there are at least four generations."""
        usual = self._state.time_limit * self._settings.workers / (4 * _CHILDREN)
        for point in self._threads.map(lambda recipe: self._child(recipe, seconds or usual), recipes):
            if point and not any(_is_same(point, member.point) for member in self._population):
                self._population.append(_RankedPoint(point, Fitness((point.cost, point.amount))))
                self.front = with_point(self.front, point)
        self._population = tools.selNSGA2(self._population, _POPULATION) if self._population else []

    def _child(self, recipe: _ChildRecipe, seconds: float) -> Point | None:
        if self._state.over():
            return None
        model = self._model_at(recipe.price, recipe.free_end)
        # Costs at different prices do not compare, so each child has a state of its own.
        state = SearchState(self._state.seconds_left, cancel=self._state.over)
        hurry = self._settings.generations is None
        seconds = min(seconds, state.time_limit) if hurry else math.inf
        if seconds <= 0:
            return None
        encoding = ComponentEncoding(model)
        draft = _draft(encoding, recipe)
        effort = Effort(work=recipe.work, seconds=seconds, hurry=hurry, heat=draft.heat)
        child = encoding.improve(draft.aircraft, None, effort, recipe.seed, state)
        if child is None or child.overloads:
            return None
        return point_of(self._unpriced, self._against, model.plan(encoding.join(child)))


def _draft(encoding: ComponentEncoding, recipe: _ChildRecipe) -> Draft:
    if not recipe.parents:
        return Draft.fresh(encoding)
    rng = np.random.default_rng(recipe.seed)
    mother, *fathers = (encoding.split(encoding.model.genes(plan)) for plan in recipe.parents)
    if not fathers:
        return Draft(mother.aircraft, heat=_CHILD_HEAT)
    cross = cross_uniformly if encoding.fleet > 1 and rng.random() < 0.5 else cross_in_time
    return Draft(cross(encoding, mother, fathers[0], rng), heat=_CHILD_HEAT)


def _is_same(one: Point, other: Point) -> bool:
    return one.is_as_good_as(other) and other.is_as_good_as(one)
