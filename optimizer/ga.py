"""The genetic algorithm: islands that each keep a DEAP population, and pass their best plans round a ring."""

import math
import threading
from functools import partial

import numpy as np
from deap import tools

from maintplan.optimizer.breeding import Effort, Individual, breed
from maintplan.optimizer.executors import Crew
from maintplan.optimizer.result import Settings

_SIZE = 8  # of an island's population
_FIRST_WORK, _FULL_WORK = 3e2, 3e4  # of a child, for each item and period
_GROWTH = 3.0
_FIRST_RATE = 3e8  # work a second, until it is measured


class Archipelago:
    """With a count of generations the islands keep in step, so that the run repeats exactly."""

    def __init__(self, crew: Crew, settings: Settings) -> None:
        self.crew, self.generations = crew, settings.generations
        self.islands = [Island(self, number, settings.seed) for number in range(settings.workers)]
        self.in_step = threading.Barrier(settings.workers if settings.generations else 1)

    def migrant(self, number: int) -> list[Individual]:
        """The best of the island before this one."""
        self.in_step.wait()
        best = list(self.islands[number - 1].hall_of_fame)
        self.in_step.wait()
        return best


class Island:
    def __init__(self, archipelago: Archipelago, number: int, seed: int) -> None:
        self._archipelago, self._number, self._crew = archipelago, number, archipelago.crew
        self._rng = np.random.default_rng([seed, number])
        self._cells = max(len(self._crew.model.origin) * self._crew.model.periods, 30)
        self._rate = _FIRST_RATE
        self.population: list[Individual] = []
        self.hall_of_fame = tools.HallOfFame(1, similar=lambda one, other: one.fitness == other.fitness)
        self.logbook = tools.Logbook()

    def evolve(self, until: float = math.inf) -> None:
        """Breed until the solve is over, the generations are done, or the ledger's clock shows `until`."""
        ledger, generations = self._crew.ledger, self._archipelago.generations or math.inf
        try:
            while len(self.logbook) < generations and not ledger.over() and ledger.seconds < until:
                self._generation(min(ledger.seconds_left, until - ledger.seconds))
        except threading.BrokenBarrierError:
            pass
        finally:
            if len(self.logbook) < generations < math.inf:
                self._archipelago.in_step.abort()

    def _generation(self, seconds: float) -> None:
        ledger, repeatable = self._crew.ledger, self._archipelago.generations is not None
        work = self._cells * min(_FIRST_WORK * _GROWTH ** min(len(self.logbook), 20), _FULL_WORK)
        if not repeatable and (1 + _GROWTH) * work > self._rate * seconds and len(self.logbook):
            work = max(work, self._rate * seconds)  # one long cooling beats two short ones
        began, seed = ledger.seconds, int(self._rng.integers(2**62))
        effort = Effort(work, seconds, hurry=not repeatable)
        child = self._crew.run(partial(breed, parents=self._parents(), effort=effort, seed=seed))
        if child:
            self._rate = work / max(ledger.seconds - began, 1e-4)
            if child.legal:
                ledger.offer_plan(child.genes, child.cost)
            self._admit([child])
        self.logbook.record(work=work, best=self.hall_of_fame[0].cost if self.population else None)
        self._admit(self._archipelago.migrant(self._number))

    def _parents(self) -> tuple[Individual, ...]:
        if len(self.population) < _SIZE:
            return ()
        picks = [self.population[index] for index in self._rng.permutation(len(self.population))[:4]]
        return tools.selBest(picks[:2], 1)[0], tools.selBest(picks[2:], 1)[0]

    def _admit(self, newcomers: list[Individual]) -> None:
        known = [member.cost for member in self.population]
        fresh = [one for one in newcomers if not np.isclose(known, one.cost, rtol=1e-9).any()]
        self.population = tools.selBest(self.population + fresh, _SIZE)
        self.hall_of_fame.update(fresh)
