"""A textbook genetic algorithm, with a gene for each item and period, as in the study that this project began from.

A gene is 0, or the number of the action that is done. The checker is the fitness function, and nothing repairs or
improves a child. It is here for comparison, so that users can see what the encoding by visits buys.
"""

import math
import random
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from deap import algorithms, base, tools

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.ga.logbook import GenerationLog
from maintplan.optimizer.ga.own_random import OwnRandom
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState

_POPULATION = 60
_CROSSOVER_RATE = 0.7
_MUTATION_RATE = 0.8
_TOURNAMENT_SIZE = 3
_MOST_CHANGES = 4  # in one mutation
_FIRST_DENSITY = (0.003, 0.2)  # the share of the genes that hold an action, in the first population
_MOST_FIRST_ACTIONS = 20_000  # More would take the checker too long.
_MOST_GENES = 20_000_000
_POPULATION_BYTES = 200_000_000  # A gene takes one.


class _Fitness(base.Fitness):  # type: ignore[misc]
    """The number of violations, then their size, then the objective."""

    weights = (-1.0, -1.0, -1.0)


class _Chromosome(bytearray):
    def __init__(self, genes: bytes | bytearray) -> None:
        super().__init__(genes)
        self.fitness = _Fitness()

    def clone(self) -> "_Chromosome":
        twin = _Chromosome(self)
        twin.fitness.wvalues = self.fitness.wvalues
        return twin

    def busy(self) -> np.ndarray:
        """The positions of the genes that hold an action."""
        return np.flatnonzero(np.frombuffer(self, dtype=np.uint8))


def refuse_if_too_many_genes(problem: Problem) -> None:
    """Raise an `InputError` if a population would not fit in memory."""
    genes = len(problem.items) * problem.horizon.periods
    if genes > _MOST_GENES:
        what = f"plain-ga has a gene for each item and period, which here are {genes:,}, and takes {_MOST_GENES:,}"
        raise InputError(Fault("solver.method", what, "Use auto or ga."))


class PlainEvolution:
    """One run of a generational genetic algorithm that keeps its best plan.

    Args:
        problem: What to plan.
        as_genes: Turns a legal plan into what the state keeps.
        state: Says when to stop, and is offered each better legal plan.
        settings: The seed, the count of generations, the population, the rates and the tournament size.
    """

    def __init__(
        self, problem: Problem, as_genes: Callable[[Plan], Genes], state: SearchState, settings: Settings
    ) -> None:
        self._problem = problem
        self._as_genes = as_genes
        self._state = state
        self._settings = settings
        self._periods = problem.horizon.periods
        self._action_counts = np.array([len(item.actions) for item in problem.items], dtype=np.int64)
        self._length = len(problem.items) * self._periods
        room = _POPULATION_BYTES // max(self._length, 1)
        self._size = min(settings.population or _POPULATION, room)
        if settings.population and settings.population > room:
            state.notes.append(f"The population was cut to {room}, so that it fits in memory.")
        if settings.crossover or settings.mutation:
            state.notes.append("plain-ga has its own operators, so the settings crossover and mutation had no effect.")
        self._crossover_rate = _CROSSOVER_RATE if settings.crossover_rate is None else settings.crossover_rate
        self._mutation_rate = _MUTATION_RATE if settings.mutation_rate is None else settings.mutation_rate

        self._toolbox = base.Toolbox()
        self._toolbox.register("select", tools.selTournament, tournsize=settings.tournament_size or _TOURNAMENT_SIZE)
        self._toolbox.register("clone", _Chromosome.clone)
        self._toolbox.register("mate", tools.cxTwoPoint if self._length > 1 else lambda *pair: pair)
        self._toolbox.register("mutate", self._mutate)
        self._toolbox.register("evaluate", self._evaluate)

    def run(self) -> None:
        """Breed until the solve is over or the generations are done."""
        own_random = OwnRandom(self._settings.seed)
        logbook = GenerationLog(self._state, _mean_distance)
        population = self._first_population()
        elite: list[_Chromosome] = []
        while True:
            children = [member for member in population if not member.fitness.valid]
            for child in children:
                if self._state.over():
                    return
                child.fitness.values = self._toolbox.evaluate(child)
            population = tools.selBest([*population, *elite], self._size)
            elite = population[:1]
            logbook.record(population, len(children))
            is_last = logbook.generations > (self._settings.generations or math.inf)
            if is_last or not self._length or self._state.over():
                return
            with own_random.in_use():
                parents = self._toolbox.select(population, self._size)
                population = algorithms.varAnd(parents, self._toolbox, self._crossover_rate, self._mutation_rate)

    def _first_population(self) -> list[_Chromosome]:
        """Random plans, from nearly empty to busy."""
        rng = np.random.default_rng(self._settings.seed)
        most = min(_FIRST_DENSITY[1] * self._length, _MOST_FIRST_ACTIONS)
        population = []
        for actions in np.linspace(min(_FIRST_DENSITY[0] * self._length, most), most, self._size):
            genes = np.zeros(self._length, dtype=np.uint8)
            positions = rng.choice(self._length, math.ceil(actions), replace=False)
            genes[positions] = rng.integers(1, self._action_counts[positions // self._periods], endpoint=True)
            population.append(_Chromosome(genes.tobytes()))
        return population

    def _mutate(self, genes: _Chromosome) -> tuple[_Chromosome]:
        """Half of the changes draw a gene afresh, and half swap it with that of the period before or after."""
        busy = genes.busy()
        for _ in range(random.randint(1, _MOST_CHANGES)):
            of_an_action = len(busy) and random.random() < 0.7
            position = int(busy[random.randrange(len(busy))]) if of_an_action else random.randrange(self._length)
            item, period = divmod(position, self._periods)
            if random.random() < 0.5:
                genes[position] = random.choice((0, random.randint(1, int(self._action_counts[item]))))
            else:
                neighbour = item * self._periods + (period + random.choice((-1, 1))) % self._periods
                genes[position], genes[neighbour] = genes[neighbour], genes[position]
        return (genes,)

    def _evaluate(self, genes: _Chromosome) -> tuple[float, float, float]:
        plan = []
        for position in genes.busy().tolist():
            item, period = divmod(position, self._periods)
            plan.append(Work(period, item, genes[position] - 1))
        found = check(self._problem, plan)
        if found.legal and found.objective < self._state.cost:
            with_kinds = (action.work._replace(visit=found.visits[action.visit].kind) for action in found.actions)
            self._state.offer_plan(self._as_genes(tuple(with_kinds)), found.objective)
        size = sum(math.log1p(abs(violation.amount)) for violation in found.violations)
        return len(found.violations), size, found.objective


def _mean_distance(population: Sequence[_Chromosome]) -> float:
    """The share of their actions' dates that two plans do not share, over a sample of pairs."""
    apart = []
    for one, other in pairwise(member.busy() for member in population):
        shared = len(np.intersect1d(one, other, assume_unique=True))
        either = len(one) + len(other) - shared
        apart.append((either - shared) / max(either, 1))
    return float(np.mean(apart)) if apart else 0.0
