"""The bodies that the service answers with."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from maintplan.server.common.refusals import Error
from maintplan.server.workers.supervisor import JobProgress

JobState = Literal["queued", "running", "done", "cancelled", "failed"]
PlanStatus = Literal["optimal", "feasible", "infeasible", "no_solution"]


class Job(BaseModel):
    """A problem that was submitted for planning, and what has become of it."""

    id: str
    state: JobState
    created: datetime
    started: datetime | None = None
    finished: datetime | None = None
    attempts: int = Field(default=0, description="How often it has been started.")
    time_limit: float = Field(description="Seconds of search.")
    cancel_requested: bool = False
    warnings: list[str] = Field(default=[], description="From reading the input.")
    progress: JobProgress | None = None
    held_up_by: str | None = Field(
        default=None, description="A fault of the service's disk that the job is waiting out."
    )
    status: PlanStatus | None = Field(default=None, description="What the search found, once there is a result.")
    files: list[str] = Field(default=[], description="The names of the result's files.")
    error: Error | None = Field(default=None, description="Why it failed.")

    @property
    def is_over(self) -> bool:
        """Whether it is done, cancelled or failed."""
        return self.state not in ("queued", "running")


class JobPage(BaseModel):
    """One page of the list of jobs."""

    jobs: list[Job] = Field(description="Newest first.")
    next: int | None = Field(description="The `before` of the next page, if there is one.")


class Health(BaseModel):
    """The version of maintplan, and the numbers of jobs that wait and run."""

    version: str
    queued: int
    running: int


class _WithFurtherKeys(BaseModel):
    model_config = ConfigDict(extra="allow")


class ScheduleRow(_WithFurtherKeys):
    """One action, as in schedule.csv."""

    date: date
    aircraft: str
    component: str
    action: str


class JobResult(_WithFurtherKeys):
    """The keys of summary.json, and the schedule."""

    status: PlanStatus
    objective: float | None
    lower_bound: float | None
    gap: float | None
    schedule: list[ScheduleRow] | None = Field(description="Null where no legal plan was found.")


class Checked(_WithFurtherKeys):
    """As `maintplan check --json` prints it."""

    legal: bool
    objective: float | None
    violations: list[dict[str, Any]]
    warnings: list[dict[str, Any]]


class Fitted(_WithFurtherKeys):
    """As `maintplan fit --json` prints it."""

    saved: dict[str, Any] = Field(description="The models, as a component's `failure: {saved: ...}` takes them.")
