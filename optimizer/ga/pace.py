"""How many children to breed, and how much local search each one gets.

A timed run has three parts:

1. The first generations are quick, so that a good plan comes early. Each gets more work than the last.
2. One generation has only a few fresh plans, each cooled slowly. That settles the dear decisions, such as the number of
   heavy checks, which short searches seldom change. It also fills the gene pool.
3. The other generations share the rest of the time. A small problem gets many, with a full population. On a large one
   a long local search is worth more than many short ones, so the population is smaller and the generations are fewer.
"""

import math
from typing import NamedTuple

from maintplan.optimizer.ga.encoding import Effort

_GROWTH = 4.0
_QUICK_SHARE = 0.05  # of the time that is left, for one quick generation
_MOST_QUICK_SWEEPS = 64  # for one child
_SLOW_SHARE = 0.55  # of the time that is left
_MOST_SLOW_SWEEPS = 2000
_GENERATIONS = 6  # that the third part should have, at least
_MOST_SWEEPS = 300  # for one child of the third part
_COUNTED_SWEEPS = 16  # instead, under a count of generations, which then says how long the run is
_COUNTED_POPULATION = 6
_POPULATION = (4, 16)  # the least and the most
_SWEEPS_WANTED = 200  # for one child, before the population grows
_FRESH_ONE_IN = 4  # of a generation's children, where there is time for fresh ones
_FIRST_RATE = 3e8  # work in a second, until it is measured


class Brood(NamedTuple):
    """The children of one generation."""

    children: int
    effort: Effort  # for each
    fresh: int = 0  # how many of them have no parents


class Pace:
    """Shares the time out among the children.

    Args:
        sweep_work: The work of the shortest local search that is worth running.
        counted: Whether the run ends after a count of generations. Nothing may then depend on the clock.
        stall_limit: The seconds without a better plan after which the run stops. A child gains only towards the end of
            its local search, so a generation must be shorter than that.
    """

    def __init__(self, sweep_work: float, *, counted: bool, stall_limit: float) -> None:
        self._longest_generation = stall_limit / 2
        self._sweep_work = sweep_work
        self._counted = counted
        self._rate = _FIRST_RATE
        self._has_cooled_slowly = False
        self._steady_generations = 0

    def population(self, worker_seconds: float) -> int:
        """The size of population that suits a run with so much time on all its workers together."""
        if self._counted:
            return _COUNTED_POPULATION
        children = _FIRST_RATE * worker_seconds / (_SWEEPS_WANTED * self._sweep_work)
        least, most = _POPULATION
        return min(max(2 * round(children / _GENERATIONS / 2), least), most)

    def brood(self, generation: int, population: int, seconds: float, workers: int) -> Brood:
        """Decide the next generation.

        Args:
            generation: Its number.
            population: The size of the population.
            seconds: The time that is left.
            workers: How many make children at once.
        """
        sweep = self._sweep_work
        growing = _GROWTH ** min(generation, 20) * sweep
        some = population // _FRESH_ONE_IN
        if self._counted:
            effort = Effort(min(growing, _COUNTED_SWEEPS * sweep), seconds)
            return Brood(population, effort, fresh=some if generation else population)
        if generation == 0:
            return Brood(workers, Effort(sweep, seconds, hurry=True), fresh=workers)
        work_per_second = self._rate / math.ceil(population / workers)  # that each child gets
        if not self._has_cooled_slowly:
            quick_seconds = min(_QUICK_SHARE * seconds, self._longest_generation)
            if growing <= min(work_per_second * quick_seconds, _MOST_QUICK_SWEEPS * sweep):
                return Brood(population, Effort(growing, seconds, hurry=True), fresh=some)
            self._has_cooled_slowly = True
            slow_seconds = min(_SLOW_SHARE * seconds, _MOST_SLOW_SWEEPS * sweep / _FIRST_RATE, self._longest_generation)
            effort = Effort(_FIRST_RATE * slow_seconds, slow_seconds, hurry=True, linger=True)
            return Brood(workers, effort, fresh=workers)
        generations_left = max(_GENERATIONS - self._steady_generations, 1)
        steady = work_per_second * min(seconds / generations_left, self._longest_generation)
        self._steady_generations += 1
        effort = Effort(min(max(steady, sweep), _MOST_SWEEPS * sweep), seconds, hurry=True)
        # A fresh plan can compete only after a long search.
        return Brood(population, effort, fresh=some if steady >= _SWEEPS_WANTED * sweep / 2 else 0)

    def measure(self, work: float, seconds: float) -> None:
        """Take note of how long the children of a generation took, all told."""
        self._rate = work / max(seconds, 1e-6)
