"""The genetic algorithm: one population, bred generation by generation through a DEAP toolbox.

Parents win tournaments. Each child is a crossover of two or a copy of one, may be mutated, and is then improved by
local search. Parents and children compete to survive, by cost and by diversity.
"""

import math
import random
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from deap import base, tools

from maintplan.optimizer.ga.encoding import Effort, Encoding, Variant
from maintplan.optimizer.ga.gene_pool import GenePool
from maintplan.optimizer.ga.logbook import Logbook
from maintplan.optimizer.ga.operators import Child, Recipe, breed
from maintplan.optimizer.ga.own_random import OwnRandom
from maintplan.optimizer.ga.pace import Pace
from maintplan.optimizer.ga.population import Individual, mean_distance, survivors
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.ga_settings import Crossover
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState

_CROSSOVER_RATE = 0.8
_MUTATION_RATE = 0.9
_TOURNAMENT_SIZE = 2
_TIME_SHARE = 0.5  # of the crossovers, divided by the number of aircraft
_WAKE_SECONDS = 0.05


class Evolution:
    """One run of the genetic algorithm. Each worker calls `work` in a thread of its own.

    A generation's recipes are all drawn before any child is made. Under a count of generations, the run therefore
    repeats exactly, whatever the number of workers.

    Args:
        encoding: The compiled problem.
        executor: Where the children are made.
        state: The state of the solve. Its best plan joins the first population.
        settings: The seed, the count of generations and the algorithm's own settings.
    """

    def __init__(self, encoding: Encoding, executor: Executor, state: SearchState, settings: Settings) -> None:
        self._encoding = encoding
        self._executor = executor
        self._state = state
        self._settings = settings
        self._last_generation = settings.generations or math.inf
        self._pace = Pace(encoding.sweep_work, counted=bool(settings.generations), stall_limit=state.stall_limit)
        self._size = settings.population or self._pace.population(settings.workers * state.seconds_left)
        self._crossover_rate = _CROSSOVER_RATE if settings.crossover_rate is None else settings.crossover_rate
        self._mutation_rate = _MUTATION_RATE if settings.mutation_rate is None else settings.mutation_rate
        self._random = OwnRandom(settings.seed)
        self._gene_pool = GenePool(encoding.fleet)
        self._logbook = Logbook(state, partial(mean_distance, periods=encoding.periods))

        self._toolbox = base.Toolbox()
        self._toolbox.register("select", tools.selTournament, tournsize=settings.tournament_size or _TOURNAMENT_SIZE)
        self._toolbox.register("breed", self._breed)
        self._toolbox.register("survive", survivors, size=self._size, periods=encoding.periods)

        self._population: list[Individual] = []
        self._best_cost = math.inf  # that this run knows of
        self._turn = threading.Condition()  # guards all that follows, and wakes workers who wait for a generation
        self._workers = 0
        self._recipes: list[Recipe] = []
        self._begun = 0  # of those recipes
        self._children: dict[int, Child] = {}
        self._child_seconds = 0.0

    def work(self, until: float = math.inf) -> None:
        """Make children until the solve is over, the generations are done, or the state's clock shows `until`."""
        with self._turn:
            self._workers += 1
        try:
            while (number := self._next_child(until)) is not None:
                began = self._state.seconds
                child = self._toolbox.breed(self._recipes[number], until)
                self._hand_in(number, child, self._state.seconds - began)
        finally:
            with self._turn:
                self._workers -= 1
                if not self._workers and self._children:
                    self._close_generation()

    def _next_child(self, until: float) -> int | None:
        """The number of a recipe that no worker has begun, once there is one; None if it is time to stop."""
        state = self._state
        with self._turn:
            while not state.over() and state.seconds < until and self._logbook.generations <= self._last_generation:
                if not self._recipes:
                    self._recipes = self._draw_recipes(min(state.seconds_left, until - state.seconds))
                if self._begun < len(self._recipes):
                    self._begun += 1
                    return self._begun - 1
                self._turn.wait(_WAKE_SECONDS)
        return None

    def _breed(self, recipe: Recipe, until: float) -> Child:
        state = self._state
        seconds = min(recipe.effort.seconds, state.seconds_left, until - state.seconds)
        effort = replace(recipe.effort, seconds=seconds)
        child = self._executor.run(partial(breed, recipe=replace(recipe, effort=effort)), self._encoding) or Child(None)
        plan = child.plan
        if plan and not plan.overloads and plan.cost <= state.cost:
            state.offer_plan(self._encoding.join(plan), plan.cost)
        return child

    def _hand_in(self, number: int, child: Child, seconds: float) -> None:
        with self._turn:
            self._children[number] = child
            self._child_seconds += seconds
            if len(self._children) == len(self._recipes):
                self._pace.measure(sum(recipe.effort.work for recipe in self._recipes), self._child_seconds)
                self._close_generation()
                self._turn.notify_all()

    def _close_generation(self) -> None:
        children = [self._children[number] for number in sorted(self._children)]
        plans = [child.plan for child in children if child.plan]
        for plan in plans:
            self._gene_pool.add(plan.variants)
        for child in children:
            self._gene_pool.add(child.chosen)
        self._admit([Individual(replace(plan, variants=())) for plan in plans])
        for member in reversed(self._population):
            self._gene_pool.add(Variant.of(aircraft, own) for aircraft, own in enumerate(member.plan.aircraft))
        self._logbook.record(self._population, len(children))
        self._recipes = []
        self._begun = 0
        self._children = {}
        self._child_seconds = 0.0

    def _admit(self, newcomers: Sequence[Individual]) -> None:
        self._population = self._toolbox.survive([*self._population, *newcomers])
        if self._population and not self._population[0].plan.overloads:
            self._best_cost = min(self._best_cost, self._population[0].plan.cost)

    def _adopt_outside_plan(self) -> None:
        """Take in a better plan that came from elsewhere: the baseline, the last schedule or the exact solver."""
        state = self._state
        self._gene_pool.add(state.columns.popleft() for _ in range(len(state.columns)))
        genes = state.genes
        if genes is not None and state.cost < self._best_cost - 1e-9 * abs(state.cost):
            self._best_cost = state.cost
            plan = self._encoding.split(genes)
            if not plan.overloads:  # It may use a tolerance that the local search leaves spare.
                self._admit([Individual(plan)])

    def _draw_recipes(self, seconds: float) -> list[Recipe]:
        generation = self._logbook.generations
        if generation == 0 or self._last_generation == math.inf:
            self._adopt_outside_plan()
        brood = self._pace.brood(generation, self._size, seconds, self._workers)
        uses_pool = self._crossover_rate > 0 and self._settings.crossover in (None, "cheapest")
        effort = replace(brood.effort, variants=uses_pool)
        gene_pool = self._gene_pool.by_aircraft() if uses_pool else ()
        with self._random.in_use():
            recipes = [self._recipe(effort, gene_pool) for _ in range(brood.children - brood.fresh)]
            recipes += [Recipe((), effort, random.getrandbits(62)) for _ in range(brood.fresh)]
        if generation == 0 and self._population:
            # The plan that the run was given is improved first, so that a replan has its answer early.
            recipes[0] = replace(recipes[0], parents=(self._population[0].plan,), mutation="reheat")
        return recipes

    def _recipe(self, effort: Effort, gene_pool: Sequence[Sequence[Variant]]) -> Recipe:
        seed = random.getrandbits(62)
        if not self._population:
            return Recipe((), effort, seed)
        parents = self._toolbox.select(self._population, 1)
        if len(self._population) > 1 and random.random() < self._crossover_rate:
            parents += self._toolbox.select([member for member in self._population if member is not parents[0]], 1)
        crossover: Crossover = "time" if random.random() < _TIME_SHARE / self._encoding.fleet else "cheapest"
        mutation = None
        if random.random() < self._mutation_rate:
            mutation = self._settings.mutation or "reheat"
        return Recipe(
            parents=tuple(parent.plan for parent in parents),
            effort=effort,
            seed=seed,
            crossover=self._settings.crossover or crossover,
            mutation=mutation,
            gene_pool=gene_pool,
        )
