"""The keys of the `solver:` block."""

from typing import Annotated

from pydantic import Field

from maintplan.optimizer.runtime.ga_settings import Crossover, Mutation
from maintplan.optimizer.runtime.result import Method, Settings
from maintplan.reading.fields import NUMBER, Count, Name, Spec, Text

MAX_SECONDS = 30 * 86_400

_Seconds = Annotated[float, Field(gt=0, le=MAX_SECONDS), NUMBER]
_Chance = Annotated[float, Field(ge=0, le=1), NUMBER]


class SolverSpec(Spec):
    """How to search. The flags of `maintplan plan` override these."""

    method: Method = Field(
        Settings.method,
        description="`ga` is the genetic algorithm, `milp` the exact model, and `due-date` what a planner does by "
        "hand. `auto` combines the first two with a lower bound. `plain-ga` is a textbook genetic algorithm, for "
        "comparison.",
    )
    time_limit: _Seconds = Field(Settings.time_limit, description="The most seconds for model building and solving.")
    seed: Count = Field(Settings.seed, description="Seeds the search.")
    workers: Annotated[int, Field(ge=1, le=1024), NUMBER] = Field(Settings.workers, description="The cores to use.")
    generations: Annotated[int, Field(ge=1, le=10**9), NUMBER] | None = Field(
        None, description="Stops `ga` after this many, so that its run repeats exactly."
    )
    bound: bool = Field(Settings.bound, description="Whether `ga` and `due-date` also work out a lower bound.")
    milp_solver: Name = Field(Settings.milp_solver, description="A solver that Pyomo knows.")
    scheduler: Text | None = Field(None, description="The address of a Dask scheduler that does the searching.")
    target_gap: Annotated[float, Field(ge=0, lt=1), NUMBER] | None = Field(
        None,
        description="Stops the search once the proven gap is at most this: 0.01 is 1%. `ga` then works out a "
        "lower bound too.",
    )
    stall_limit: _Seconds | None = Field(
        None, description="Stops the search after this many seconds without a better plan, once it has a legal one."
    )
    population: Annotated[int, Field(ge=2, le=10_000), NUMBER] | None = Field(
        None, description="The number of plans that survive each generation. By default it suits the problem."
    )
    crossover_rate: _Chance | None = Field(
        None, description="The chance that a child has several parents, and is not a copy of one."
    )
    mutation_rate: _Chance | None = Field(
        None, description="The chance that a child is mutated before its local search."
    )
    tournament_size: Annotated[int, Field(ge=1, le=10_000), NUMBER] | None = Field(
        None, description="The number of plans that are drawn to choose each parent."
    )
    crossover: Crossover | None = Field(
        None,
        description="`cheapest` takes each aircraft from the parent that makes the child cheapest. `uniform` takes "
        "each aircraft from a parent at random. `time` joins one parent's start to another's end.",
    )
    mutation: Mutation | None = Field(
        None,
        description="`reheat` starts the child's local search at a higher temperature. `rebuild` plans some of its "
        "aircraft afresh.",
    )
