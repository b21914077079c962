"""The names of the genetic algorithm's operators, and the record that it keeps of each generation."""

from typing import Literal, NamedTuple

Crossover = Literal["cheapest", "uniform", "time"]
Mutation = Literal["reheat", "rebuild"]


class Generation(NamedTuple):
    """The population after one generation. Generation 0 is the first population."""

    number: int
    seconds: float  # since the solve began
    children: int  # bred so far
    best: float | None  # the least objective of a legal plan in the population; None if none is legal
    mean: float | None  # the mean objective of its legal plans
    diversity: float  # the mean distance between two of its plans: 0 if all are alike, 1 if they share nothing
