"""The keys of the `solver:` block."""

from typing import Annotated

from pydantic import Field

from maintplan.optimizer.runtime.result import Method, Settings
from maintplan.reading.fields import NUMBER, Count, Name, Spec, Text

MAX_SECONDS = 30 * 86_400


class SolverSpec(Spec):
    """How to search. The flags of `maintplan plan` override these."""

    method: Method = Field(Settings.method, description="The method.")
    time_limit: Annotated[float, Field(gt=0, le=MAX_SECONDS), NUMBER] = Field(
        Settings.time_limit, description="In seconds."
    )
    seed: Count = Field(Settings.seed, description="Seeds the search.")
    workers: Annotated[int, Field(ge=1, le=1024), NUMBER] = Field(Settings.workers, description="The cores to use.")
    generations: Annotated[int, Field(ge=1, le=10**9), NUMBER] | None = Field(
        None, description="Stops `ga` after this many, so that its run repeats exactly."
    )
    bound: bool = Field(Settings.bound, description="Whether `ga` and `due-date` also work out a lower bound.")
    milp_solver: Name = Field(Settings.milp_solver, description="A solver that Pyomo knows.")
    scheduler: Text | None = Field(None, description="The address of a Dask scheduler.")
