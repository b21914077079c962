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

from maintplan.optimizer.ga.params import GeneticParams
from maintplan.optimizer.search.plans import Effort


class Brood(NamedTuple):
    """The children of one generation."""

    children: int
    effort: Effort  # for each
    fresh: int = 0  # how many of them have no parents


class Pace:
    """Shares the time out among the children.

    Args:
        sweep_work: The work of the shortest local search that is worth running.
        params: The tuning.
        counted: Whether the run ends after a count of generations. Nothing may then depend on the clock.
        stall_limit: The seconds without a better plan after which the run stops. A child gains only towards the end of
            its local search, so a generation must be shorter than that.
    """

    def __init__(self, sweep_work: float, params: GeneticParams, *, counted: bool, stall_limit: float) -> None:
        self._longest_generation = stall_limit / 2
        self._sweep_work = sweep_work
        self._params = params
        self._counted = counted
        self._rate = params.first_rate
        self._has_cooled_slowly = False
        self._steady_generations = 0

    def population(self, worker_seconds: float) -> int:
        """The size of population that suits a run with so much time on all its workers together."""
        params = self._params
        if self._counted:
            return params.counted_population
        children = params.first_rate * worker_seconds / (params.sweeps_wanted * self._sweep_work)
        least, most = params.population
        return min(max(2 * round(children / params.generations / 2), least), most)

    def brood(self, generation: int, population: int, seconds: float, workers: int, *, loose: bool) -> Brood:
        """Decide the next generation.

        Args:
            generation: Its number.
            population: The size of the population.
            seconds: The time that is left.
            workers: How many make children at once.
            loose: Whether the children share the aircraft out among them.
        """
        params = self._params
        sweep = self._sweep_work
        growing = params.growth ** min(generation, 20) * sweep
        some = population // params.fresh_one_in
        if self._counted:
            effort = Effort(min(growing, params.counted_sweeps * sweep), seconds)
            return Brood(population, effort, fresh=some if generation else population)
        if generation == 0:
            return Brood(workers, Effort(sweep, seconds, hurry=True), fresh=workers)
        work_per_second = self._rate / math.ceil(population / workers)  # that each child gets
        if not self._has_cooled_slowly:
            quick_seconds = min(params.quick_time * seconds, self._longest_generation)
            if growing <= min(work_per_second * quick_seconds, params.most_quick_sweeps * sweep):
                return Brood(population, Effort(growing, seconds, hurry=True), fresh=some)
            self._has_cooled_slowly = True
            slow_seconds = min(
                (params.loose_slow_time if loose else params.slow_time) * seconds,
                params.most_slow_sweeps * sweep / params.first_rate,
                self._longest_generation,
            )
            effort = Effort(params.first_rate * slow_seconds, slow_seconds, hurry=True, linger=True)
            return Brood(workers, effort, fresh=workers)
        generations_left = max(
            (params.loose_generations if loose else params.generations) - self._steady_generations, 1
        )
        steady = work_per_second * min(seconds / generations_left, self._longest_generation)
        self._steady_generations += 1
        effort = Effort(min(max(steady, sweep), params.most_sweeps * sweep), seconds, hurry=True)
        # A fresh plan can compete only after a long search.
        return Brood(population, effort, fresh=some if steady >= params.sweeps_wanted * sweep / 2 else 0)

    def measure(self, work: float, seconds: float) -> None:
        """Take note of how long the children of a generation took, all told."""
        self._rate = work / max(seconds, 1e-6)
