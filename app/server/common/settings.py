"""What the operator of a service chooses."""

from dataclasses import dataclass, field
from pathlib import Path

TOKEN_VARIABLE = "MAINTPLAN_TOKEN"


@dataclass(frozen=True)
class ServiceSettings:
    """The flags of `maintplan serve`, and its token."""

    folder: Path = Path("maintplan-jobs")
    solvers: int = 2  # jobs that run at once
    queue: int = 100  # jobs that may wait
    max_time_limit: int = 600  # seconds of search, for one job
    max_memory: int = 4_000  # megabytes, for one worker with the processes that it starts
    token: str | None = field(default=None, repr=False)
