"""The record of a population after each generation."""

import statistics
from collections.abc import Callable, Sequence
from typing import Any

from deap import tools

from maintplan.optimizer.runtime.ga_settings import Generation
from maintplan.optimizer.runtime.state import SearchState

_MOST_ENTRIES = 400  # Beyond this, the record keeps only every second generation, then every fourth, and so on.


class GenerationLog:
    """Keeps `SearchState.generations` up to date.

    Args:
        state: The state of the solve.
        diversity: Gives a population's diversity, from 0 to 1.
    """

    def __init__(self, state: SearchState, diversity: Callable[[Sequence[Any]], float]) -> None:
        self.generations = 0  # that are finished
        self._state = state
        self._diversity = diversity
        self._children = 0
        self._stride = 1
        self._statistics = tools.Statistics(key=lambda member: member.fitness.values[-1])
        self._statistics.register("best", min, default=None)
        self._statistics.register("mean", lambda costs: statistics.fmean(costs) if costs else None)

    def record(self, population: Sequence[Any], children: int) -> None:
        """Note a generation. The first value of a member's fitness is 0 if it is legal, and the last is its cost."""
        self._children += children
        entries = self._state.generations
        if entries and entries[-1].number % self._stride:
            entries.pop()  # It was there only as the latest.
        legal = [member for member in population if not member.fitness.values[0]]
        entries.append(
            Generation(
                number=self.generations,
                seconds=self._state.seconds,
                children=self._children,
                diversity=self._diversity(population),
                **self._statistics.compile(legal),
            )
        )
        if len(entries) > _MOST_ENTRIES:
            self._stride *= 2
            entries[:-1] = [entry for entry in entries[:-1] if entry.number % self._stride == 0]
        self.generations += 1
