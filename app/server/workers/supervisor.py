"""How a task in a worker process stays in touch with the service."""

from collections.abc import Callable
from typing import NamedTuple

from pydantic import BaseModel, Field

from maintplan.optimizer.runtime.result import Progress, relative_gap
from maintplan.writing.table import finite


class JobProgress(BaseModel):
    """How far a search has got."""

    stage: str = Field(description="Such as reading, compiling, building, searching, checking or writing.")
    seconds: float = Field(default=0, description="Of the time limit, used so far.")
    objective: float | None = Field(default=None, description="Of the best legal plan so far.")
    lower_bound: float | None = None
    gap: float | None = None


class Supervisor(NamedTuple):
    """A task's link to the service: where to report progress, and how to learn that it should stop."""

    report: Callable[[JobProgress], None]
    cancelled: Callable[[], bool]

    def report_search(self, state: Progress) -> None:
        """Report a solver's progress."""
        self.report_stage(state.stage, state.seconds, state.objective, state.lower_bound)

    def report_stage(self, stage: str, seconds: float, objective: float | None, lower_bound: float | None) -> None:
        """Report a stage of the work, with the best cost and bound so far."""
        objective = finite(objective)
        lower_bound = finite(lower_bound)
        gap = relative_gap(objective, lower_bound)
        self.report(JobProgress(stage=stage, seconds=seconds, objective=objective, lower_bound=lower_bound, gap=gap))
