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

from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.ga.gene_pool import GenePool
from maintplan.optimizer.ga.logbook import GenerationLog
from maintplan.optimizer.ga.operators import Child, Chromosome, Recipe, breed, chromosome_of, cross_in_time, rebuild
from maintplan.optimizer.ga.own_random import OwnRandom
from maintplan.optimizer.ga.pace import Pace
from maintplan.optimizer.ga.params import GeneticParams
from maintplan.optimizer.ga.population import Individual, mean_distance, survivors
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.plans import AircraftGenes, Effort, FleetPlan, PlanVariant

_WAKE_SECONDS = 0.05


class Evolution:
    """One run of the genetic algorithm. Each worker calls `work` in a thread of its own.

    A generation's recipes are all drawn before any child is made. Under a count of generations, the run therefore
    repeats exactly, whatever the number of workers.

    Args:
        search: The compiled problem.
        executor: Where the children are made.
        state: The state of the solve. Its best plan joins the first population.
        settings: The seed, the count of generations and the algorithm's own settings.
        toolbox: The user's own `select`, `mate` or `mutate`, which take the place of the usual ones.
    """

    def __init__(
        self,
        search: LocalSearch,
        executor: Executor,
        state: SearchState,
        settings: Settings,
        toolbox: base.Toolbox | None = None,
    ) -> None:
        stated = {name: getattr(settings, name) for name in ("crossover_rate", "mutation_rate", "tournament_size")}
        self._params = params = GeneticParams(**{name: value for name, value in stated.items() if value is not None})
        self._search = search
        self._executor = executor
        self._state = state
        self._settings = settings
        self._last_generation = settings.generations or math.inf
        self._pace = Pace(search.sweep_work, params, counted=bool(settings.generations), stall_limit=state.stall_limit)
        self._size = settings.population or self._pace.population(settings.workers * state.seconds_left)
        self._random = OwnRandom(settings.seed)
        self._gene_pool = GenePool(search.fleet, params)
        self._logbook = GenerationLog(state, partial(mean_distance, periods=search.periods))

        # Without `mate`, the crossover is `cheapest`. Without `mutate`, a mutation only reheats.
        self._toolbox = base.Toolbox()
        self._toolbox.register("select", tools.selTournament, tournsize=params.tournament_size)
        self._toolbox.register("breed", self._breed)
        self._toolbox.register("survive", survivors, size=self._size, periods=search.periods)
        if settings.crossover == "uniform":
            self._toolbox.register("mate", tools.cxUniform, indpb=0.35)
        elif settings.crossover == "time":
            self._toolbox.register("mate", cross_in_time, search=search)
        if settings.mutation == "rebuild":
            self._toolbox.register("mutate", rebuild, parts=params.rebuilt)
        for name in ("select", "mate", "mutate"):
            if hasattr(toolbox, name):
                self._toolbox.register(name, getattr(toolbox, name))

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
        child = self._executor.run(partial(breed, recipe=replace(recipe, effort=effort)), self._search) or Child(None)
        plan = child.plan
        if plan and not plan.overloads and plan.cost <= state.cost:
            state.offer_plan(self._search.join(plan), plan.cost)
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
            self._gene_pool.add([*plan.variants, *_sound_variants(plan)])
        for child in children:
            self._gene_pool.add(self._gene_pool.known(child.chosen))
        self._admit([Individual(replace(plan, variants=())) for plan in plans])
        for member in reversed(self._population):
            self._gene_pool.add(_sound_variants(member.plan))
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
            plan = self._search.mended(genes, 0.0, state.over)
            if plan and not plan.overloads:  # It may use a tolerance more closely than the local search can.
                self._admit([Individual(plan)])

    def _draw_recipes(self, seconds: float) -> list[Recipe]:
        generation = self._logbook.generations
        if generation == 0 or self._last_generation == math.inf:
            self._adopt_outside_plan()
        brood = self._pace.brood(generation, self._size, seconds, self._workers, loose=self._are_loose())
        uses_pool = self._params.crossover_rate > 0 and not hasattr(self._toolbox, "mate")
        effort = replace(brood.effort, variants=uses_pool)
        gene_pool = self._gene_pool.by_aircraft() if uses_pool else ()
        with self._random.in_use():
            recipes = [self._recipe(effort, gene_pool) for _ in range(brood.children - brood.fresh)]
            recipes = self._by_aircraft(recipes) if self._are_loose() else recipes
            recipes += [self._fresh_recipe(effort) for _ in range(brood.fresh)]
        if generation == 0 and self._population:
            # The plan that the run was given is improved first, so that a replan has its answer early.
            given = chromosome_of(self._population[0].plan)
            recipes[0] = replace(recipes[0], chromosome=given, effort=replace(effort, heat=self._params.reheat[0]))
        return recipes

    def _fresh_recipe(self, effort: Effort) -> Recipe:
        return Recipe([None] * self._search.fleet, effort, random.getrandbits(62))

    def _by_aircraft(self, recipes: list[Recipe]) -> list[Recipe]:
        """Where aircraft hardly compete, each child improves a few of them in turn, and crossover joins the gains."""
        fleet = self._search.fleet
        order = random.sample(range(fleet), fleet)
        groups = min(len(recipes), fleet) if any(recipe.offers for recipe in recipes) else 1
        return [
            replace(recipe, effort=replace(recipe.effort, in_turn=tuple(order[number % groups :: groups])))
            for number, recipe in enumerate(recipes)
        ]

    def _are_loose(self) -> bool:
        """Whether the best plan's visits lie so far apart that its aircraft can easily keep clear of each other."""
        search = self._search
        if not self._population or not search.model.arrays.aircraft["visits_matter"].all():
            return False
        best = self._population[0].plan
        visits = sum(len(own.genes.visits) + 1 for own in best.aircraft)
        return not best.overloads and search.fleet * search.periods / visits > self._params.loose_gap

    def _recipe(self, effort: Effort, gene_pool: Sequence[Sequence[PlanVariant]]) -> Recipe:
        params = self._params
        toolbox = self._toolbox
        if not self._population:
            return self._fresh_recipe(effort)
        mother = toolbox.select(self._population, 1)[0]
        chromosome = chromosome_of(mother.plan)
        offers: list[list[PlanVariant]] = []
        if random.random() < params.crossover_rate:
            father = toolbox.select([each for each in self._population if each is not mother] or [mother], 1)[0]
            if hasattr(toolbox, "mate"):
                chromosome = self._first_of("mate", toolbox.mate(chromosome, chromosome_of(father.plan)))
            elif self._settings.crossover is None and random.random() < params.time_crossovers / len(chromosome):
                chromosome = cross_in_time(chromosome, chromosome_of(father.plan), search=self._search)[0]
            else:
                offers = _offers(mother.plan, father.plan, gene_pool)
                chromosome = [own[0].genes for own in offers]
        heat = params.polishing_heat
        if random.random() < params.mutation_rate:
            if hasattr(toolbox, "mutate"):
                chromosome = self._first_of("mutate", toolbox.mutate(chromosome))
            else:
                heat = random.uniform(*params.reheat)
        choosing = params.choosing * effort.work * bool(offers)
        effort = replace(effort, work=effort.work - choosing, heat=heat)
        return Recipe(chromosome, effort, random.getrandbits(62), mother.plan.learned, offers, choosing)

    def _first_of(self, operator: str, returned: object) -> Chromosome:
        """The child that an operator returned. It may be the user's own, so its form is checked."""
        child = returned[0] if isinstance(returned, Sequence) and returned else None
        plans = list(child) if isinstance(child, list | tuple) else []
        if len(plans) != self._search.fleet or not all(isinstance(each, AircraftGenes | None) for each in plans):
            what = f"`{operator}` did not return the plans of the fleet's {self._search.fleet} aircraft"
            mend = "Return a tuple that holds a list with one entry for each aircraft."
            raise InputError(Fault("toolbox", what, mend))
        return plans


def _sound_variants(plan: FleetPlan) -> list[PlanVariant]:
    return [PlanVariant.of(aircraft, own) for aircraft, own in enumerate(plan.aircraft) if not own.broken]


def _offers(
    mother: FleetPlan, father: FleetPlan, gene_pool: Sequence[Sequence[PlanVariant]]
) -> list[list[PlanVariant]]:
    """By aircraft: the mother's plan, the father's, and those of the gene pool, but for any that break a rule."""
    offers = []
    for aircraft, pair in enumerate(zip(mother.aircraft, father.aircraft, strict=True)):
        sound = [*(PlanVariant.of(aircraft, own) for own in pair if not own.broken), *gene_pool[aircraft]]
        offers.append(sound or [PlanVariant.of(aircraft, pair[0])])
    return offers
