"""What the service adds to the JSON of `maintplan.desk.answers`."""

from typing import Literal

from typing_extensions import TypedDict

from maintplan.desk.answers import Origin, Overview
from maintplan.server.common.refusals import Error
from maintplan.server.workers.supervisor import JobProgress


class ProjectLine(TypedDict):
    """A stored project."""

    id: str
    name: str
    changed: str
    latest: str  # the id of the scenario last worked on
    scenarios: list[Origin]


class Projects(TypedDict):
    """The stored projects, the one last worked on first, and the examples."""

    projects: list[ProjectLine]
    examples: list[str]


class Created(TypedDict):
    """Names a new scenario."""

    id: str


class SearchFailure(TypedDict):
    """Why a search left its scenario as it was."""

    status: str  # "stopped", "failed", or the status of a plan
    clash: list[str]
    relief: list[str]
    notes: list[str]
    error: Error | None


class SearchStatus(TypedDict):
    """A scenario's last search."""

    running: bool
    stopping: bool
    mode: Literal["plan", "replan", "compare"]
    limit: float
    revision: int  # of the scenario that it started from
    progress: JobProgress
    failure: SearchFailure | None


class Status(TypedDict):
    """What the page polls."""

    revision: int
    search: SearchStatus | None


class ProjectHeading(TypedDict):
    """A scenario's project."""

    id: str
    name: str
    notes: list[str]


class ScenarioView(Overview):
    """All that the page needs to show a scenario."""

    id: str
    name: str
    project: ProjectHeading
    revision: int
    step: int
    undo: str | None
    redo: str | None
    search: SearchStatus | None
