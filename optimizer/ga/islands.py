"""The genetic algorithm: islands that each keep a DEAP population, and pass their best plans round a ring."""

import math
import threading
from functools import partial

import numpy as np
from deap import tools

from maintplan.optimizer.ga.breeding import HOT, WARM, Effort, Fitness, Individual, breed
from maintplan.optimizer.runtime.executors import Crew
from maintplan.optimizer.runtime.result import Settings

_SIZE = 8  # of an island's population
_FIRST_WORK = 200  # of a child, for each item and period
_FULL_WORK = 100  # times their number squared: small problems gain more from many children, large ones from long ones
_COUNTED_WORK = 1e4  # instead, under a count of generations, which then says how long the run is
_GROWTH = 3.0
_FIRST_RATE = 3e8  # work a second, until it is measured


class Archipelago:
    """With a count of generations the islands keep in step, so that the run repeats exactly."""

    def __init__(self, crew: Crew, settings: Settings) -> None:
        self.crew = crew
        self.generations = settings.generations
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
        self._archipelago = archipelago
        self._number = number
        self._crew = archipelago.crew
        self._rng = np.random.default_rng([seed, number])
        self._size = max(self._crew.model.size, 100)
        self._rate = _FIRST_RATE
        self.population: list[Individual] = []
        self.hall_of_fame = tools.HallOfFame(1, similar=lambda one, other: one.fitness == other.fitness)
        self.logbook = tools.Logbook()
        if self._crew.ledger.genes is not None:
            self._admit([Individual(self._crew.ledger.genes, None, Fitness((0, self._crew.ledger.cost)))])

    def evolve(self, until: float = math.inf) -> None:
        """Breed until the solve is over, the generations are done, or the ledger's clock shows `until`."""
        ledger = self._crew.ledger
        generations = self._archipelago.generations or math.inf
        try:
            while len(self.logbook) < generations and not ledger.over() and ledger.seconds < until:
                self._generation(min(ledger.seconds_left, until - ledger.seconds))
        except threading.BrokenBarrierError:
            pass
        finally:
            if len(self.logbook) < generations < math.inf:
                self._archipelago.in_step.abort()

    def _generation(self, seconds: float) -> None:
        """Children get more and more work, so that a good plan comes early and the best one by the end."""
        ledger = self._crew.ledger
        number = len(self.logbook)
        timed = self._archipelago.generations is None
        quick = _FIRST_WORK * _GROWTH ** min(number, 20)
        steady = (_FULL_WORK * self._size if timed else _COUNTED_WORK) * (1 + number / 20)
        work = self._size * min(quick, steady)
        # One long cooling beats two short ones, so the last child gets all the time that is left.
        last = timed and number > 0 and work * (1 + (_GROWTH if quick < steady else 1)) > self._rate * seconds
        if last:
            work = self._rate * seconds
        parents = self._mates() if number % 3 else ()
        heat = HOT
        if number == 0 and self.population:
            parents = (self.population[0],)
            heat = WARM
        elif parents and quick > _GROWTH * steady:
            heat *= self._rng.uniform(0.4, 1.0)
        began = ledger.seconds
        seed = int(self._rng.integers(2**62))
        child = self._crew.run(
            partial(
                breed,
                parents=parents,
                effort=Effort(work=work, seconds=seconds, hurry=timed, heat=heat, linger=last),
                seed=seed,
            )
        )
        self._rate = work / max(ledger.seconds - began, 1e-4)
        if child:
            self._admit([child])
            if child.legal:
                ledger.offer_plan(child.genes, child.cost)
        self.logbook.record(work=work, best=self.hall_of_fame[0].cost if self.population else None)
        self._admit(self._archipelago.migrant(self._number))

    def _mates(self) -> tuple[Individual, ...]:
        """The winners of two tournaments among the plans that know their prices."""
        pool = [one for one in self.population if one.prices]
        entrants = [pool[n] for n in self._rng.permutation(len(pool))]
        return tuple(tools.selBest(half, 1)[0] for half in (entrants[::2], entrants[1::2]) if half)

    def _admit(self, newcomers: list[Individual]) -> None:
        known = [member.cost for member in self.population]
        fresh = [one for one in newcomers if not np.isclose(known, one.cost, rtol=1e-9).any()]
        self.population = tools.selBest(self.population + fresh, _SIZE)
        self.hall_of_fame.update(fresh)
