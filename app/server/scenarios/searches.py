"""The searches that the page starts. Each is a job, which adds a step to its scenario when it ends."""

import gzip
import json
import uuid
from collections.abc import Mapping
from functools import partial

from maintplan.desk.answers import Origin
from maintplan.desk.searching import SearchOrder, SearchReport
from maintplan.models.errors import Fault, InputError
from maintplan.server.common.database import now
from maintplan.server.common.refusals import Refusal
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.jobs.answers import Job
from maintplan.server.jobs.runner import Errand, JobRunner
from maintplan.server.jobs.store import JobStore
from maintplan.server.scenarios.answers import SearchFailure, SearchStatus
from maintplan.server.scenarios.store import ScenarioStore, StoredScenario
from maintplan.server.workers.supervisor import JobProgress

_FAILURE = "failure.json"


class _QueuedOrder(SearchOrder):
    revision: int


class Searches:
    """Every method raises a `Refusal` for what cannot be done.

    Args:
        scenarios: The scenarios.
        jobs: The queue.
        settings: The cap on time.
    """

    def __init__(self, scenarios: ScenarioStore, jobs: JobStore, settings: ServiceSettings) -> None:
        self._scenarios = scenarios
        self._jobs = jobs
        self._settings = settings

    def start(self, scenario: StoredScenario, order: SearchOrder) -> None:
        """Queue a search from where a scenario stands. The runner has then to be woken."""
        if order.mode == "compare" and self._scenarios.get(order.against or "").project.id != scenario.project.id:
            raise InputError(Fault("against", "that scenario is of another project", "Choose one of this project."))
        seconds = min(order.seconds, self._settings.max_time_limit)
        queued = _QueuedOrder.model_validate(order.model_dump() | {"seconds": seconds, "revision": scenario.revision})
        job = Job(id=uuid.uuid4().hex, state="queued", created=now(), time_limit=seconds)
        self._jobs.add_search(job, scenario.id, queued.model_dump_json().encode())

    def errand(self, scenario_id: str, body: bytes) -> Errand:
        """What the runner is to do for a search. One whose step was stored just before a crash is refused as stale."""
        order = _QueuedOrder.model_validate_json(body)
        scenario = self._scenarios.get(scenario_id, order.revision)
        arguments = (self._scenarios.bundle(scenario.project.id), scenario.step)
        keep = partial(self._keep, scenario)
        if order.mode != "compare":
            return Errand(
                "scenarios.tasks.search", (*arguments, SearchOrder(**order.model_dump(exclude={"revision"}))), keep
            )
        other = self._scenarios.get(order.against or "")
        against = (Origin(id=other.id, name=other.name), other.step_id)
        return Errand("scenarios.tasks.compare", (*arguments, other.step, against, order.seconds), keep)

    def stop(self, scenario_id: str) -> None:
        """Ask the scenario's search, if it has one, to end with its best plan so far."""
        if search := self._jobs.search_of(scenario_id):
            self._jobs.cancel(search[0].id)

    def status(self, scenario_id: str, runner: JobRunner) -> SearchStatus | None:
        """The state of the scenario's last search, if it has had one."""
        search = self._jobs.search_of(scenario_id)
        if search is None:
            return None
        job = runner.with_progress(search[0])
        order = _QueuedOrder.model_validate_json(search[1])
        return SearchStatus(
            running=not job.is_over,
            stopping=job.cancel_requested,
            mode=order.mode,
            limit=job.time_limit,
            revision=order.revision,
            progress=job.progress or JobProgress(stage="waiting"),
            failure=self._failure(job),
        )

    def _failure(self, job: Job) -> SearchFailure | None:
        if _FAILURE in job.files:
            found = json.loads(gzip.decompress(self._jobs.gzipped_file(job.id, _FAILURE)))
            return SearchFailure(status=found[0], clash=found[1], relief=found[2], notes=found[3], error=None)
        if job.error or (job.state == "cancelled" and job.progress is None):
            status = "failed" if job.error else "stopped"
            return SearchFailure(status=status, clash=[], relief=[], notes=[], error=job.error)
        return None

    def _keep(self, scenario: StoredScenario, found: SearchReport) -> tuple[None, Mapping[str, bytes]]:
        if found.step is None:
            failure = json.dumps([found.status, found.clash, found.relief, found.notes])
            return None, {_FAILURE: gzip.compress(failure.encode())}
        try:
            self._scenarios.append(scenario.id, scenario.revision, found.step)
        except Refusal as refusal:
            if refusal.code == "storage":  # The runner waits that out. Otherwise the scenario is gone.
                raise
        return None, {}
