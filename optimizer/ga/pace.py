"""How many children to breed, and how much local search each one gets.

The first children are quick, so that a good plan comes early. Each generation then gets more work than the last, up to
a steady amount. A small problem gets many generations of a full population. On a large one a long local search is worth
more than many short ones, so the population is smaller and the generations are fewer.
"""

import math

from maintplan.optimizer.ga.encoding import Effort

GROWTH = 4.0
GENERATIONS = 8  # that a run should have at the steady amount of work, at least
MOST_SWEEPS = 300  # for one child
_COUNTED_SWEEPS = 16  # instead, under a count of generations, which then says how long the run is
_COUNTED_POPULATION = 6
POPULATION = (4, 16)  # the least and the most
SWEEPS_WANTED = 100  # for one child, before the population grows
_FIRST_RATE = 3e8  # work in a second, until it is measured


class Pace:
    """Shares the time out among the children.

    Args:
        sweep_work: The work of the shortest local search that is worth running.
        counted: Whether the run ends after a count of generations. Nothing may then depend on the clock.
    """

    def __init__(self, sweep_work: float, *, counted: bool) -> None:
        self._sweep_work = sweep_work
        self._counted = counted
        self._rate = _FIRST_RATE
        self._full_generations = 0

    def population(self, worker_seconds: float) -> int:
        """The size of population that suits a run with so much time on all its workers together."""
        if self._counted:
            return _COUNTED_POPULATION
        children = _FIRST_RATE * worker_seconds / (SWEEPS_WANTED * self._sweep_work)
        least, most = POPULATION
        return min(max(2 * round(children / GENERATIONS / 2), least), most)

    def effort(self, generation: int, children: int, seconds: float, workers: int) -> Effort:
        """The effort for each child of a generation.

        Args:
            generation: Its number.
            children: How many it has.
            seconds: The time that is left.
            workers: How many make children at once.
        """
        growing = GROWTH ** min(generation, 20) * self._sweep_work
        if self._counted:
            return Effort(work=min(growing, _COUNTED_SWEEPS * self._sweep_work), seconds=seconds)
        turns = math.ceil(children / workers)
        all_that_fits = self._rate * seconds / turns
        steady = all_that_fits / max(GENERATIONS - self._full_generations, 1)
        self._full_generations += steady <= growing
        work = min(growing, max(steady, self._sweep_work), MOST_SWEEPS * self._sweep_work)
        return Effort(work=work, seconds=seconds, hurry=True)

    def measure(self, work: float, seconds: float) -> None:
        """Take note of how long the children of a generation took, all told."""
        self._rate = work / max(seconds, 1e-6)
