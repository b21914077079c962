"""The settings of the genetic algorithm, and the record that it keeps of each generation."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Crossover = Literal["cheapest", "uniform", "time"]
Mutation = Literal["reheat", "rebuild"]


@dataclass(frozen=True)
class GaSettings:
    """How the genetic algorithm breeds. A value of None is chosen to suit the method, the problem and the time.

    Attributes:
        population: The number of plans that survive each generation. At least 2.
        crossover_rate: The chance, from 0 to 1, that a child has several parents and is not a copy of one.
        mutation_rate: The chance, from 0 to 1, that a child is mutated before its local search.
        tournament_size: The number of plans that are drawn to choose each parent. At least 1.
        crossover: `cheapest` takes each aircraft from the parent that makes the child cheapest within the capacities.
            `uniform` takes each aircraft from a parent at random. `time` joins one parent's start to another's end.
        mutation: `reheat` starts the child's local search at a higher temperature. `rebuild` plans some of its
            aircraft afresh.
    """

    population: int | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    tournament_size: int | None = None
    crossover: Crossover | None = None
    mutation: Mutation | None = None


class Generation(NamedTuple):
    """The population after one generation. Generation 0 is the first population."""

    number: int
    seconds: float  # since the solve began
    children: int  # bred so far
    best: float | None  # the least objective of a legal plan in the population; None if none is legal
    mean: float | None  # the mean objective of its legal plans
    diversity: float  # the mean distance between two of its plans: 0 if all are alike, 1 if they share nothing
