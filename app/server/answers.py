"""The bodies that the service answers with."""

from dataclasses import replace
from datetime import date, datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from maintplan.models.errors import Fault
from maintplan.server.refusals import Code, Refusal

State = Literal["queued", "running", "done", "cancelled", "failed"]
PlanStatus = Literal["optimal", "feasible", "infeasible", "no_solution"]

_FAULTS_SHOWN = 100


class Error(BaseModel):
    code: Code
    message: str
    faults: list[Fault] = Field(description="For bad input: each thing that is wrong, with its place and mend.")

    @classmethod
    def of(cls, refusal: Refusal) -> Self:
        faults = [
            replace(fault, **{key: _encodable(text) for key, text in vars(fault).items()})
            for fault in refusal.faults[:_FAULTS_SHOWN]
        ]
        return cls(code=refusal.code, message=_encodable(refusal.message), faults=faults)


def _encodable(text: str) -> str:
    """JSON can spell half a character, which UTF-8 cannot."""
    return text.encode(errors="replace").decode()


class Progress(BaseModel):
    stage: str = Field(description="Such as reading, compiling, building, searching, checking or writing.")
    seconds: float = Field(default=0, description="Of the time limit, used so far.")
    objective: float | None = Field(default=None, description="Of the best legal plan so far.")
    lower_bound: float | None = None
    gap: float | None = None


class Job(BaseModel):
    id: str
    state: State
    created: datetime
    started: datetime | None = None
    finished: datetime | None = None
    attempts: int = Field(default=0, description="How often it has been started.")
    time_limit: float = Field(description="Seconds of search.")
    cancel_requested: bool = False
    warnings: list[str] = Field(default=[], description="From reading the input.")
    progress: Progress | None = None
    held_up_by: str | None = Field(
        default=None, description="A fault of the service's disk that the job is waiting out."
    )
    status: PlanStatus | None = Field(default=None, description="What the search found, once there is a result.")
    files: list[str] = Field(default=[], description="The names of the result's files.")
    error: Error | None = Field(default=None, description="Why it failed.")

    @property
    def is_over(self) -> bool:
        return self.state not in ("queued", "running")


class JobPage(BaseModel):
    jobs: list[Job] = Field(description="Newest first.")
    next: int | None = Field(description="The `before` of the next page, if there is one.")


class Health(BaseModel):
    version: str
    queued: int
    running: int


class _Open(BaseModel):
    model_config = ConfigDict(extra="allow")


class ScheduleRow(_Open):
    date: date
    aircraft: str
    component: str
    action: str


class Result(_Open):
    """The keys of summary.json, and the schedule."""

    status: PlanStatus
    objective: float | None
    lower_bound: float | None
    gap: float | None
    schedule: list[ScheduleRow] | None = Field(description="Null where no legal plan was found.")


class Checked(_Open):
    """As `maintplan check --json` prints it."""

    legal: bool
    objective: float | None
    violations: list[dict[str, Any]]
    warnings: list[dict[str, Any]]


class Fitted(_Open):
    """As `maintplan fit --json` prints it."""

    saved: dict[str, Any] = Field(description="The models, as a component's `failure: {saved: ...}` takes them.")
