"""The searches that the page starts. They run one at a time, in a worker that stays ready."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

from maintplan.desk.advance import SearchOrder, SearchReport
from maintplan.desk.steps import Json
from maintplan.server.common.refusals import Error, Refusal
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.scenarios.store import ScenarioStore, StoredScenario
from maintplan.server.workers.supervisor import JobProgress
from maintplan.server.workers.worker import SEARCH_NICENESS, Worker, time_cap


@dataclass
class _Search:
    order: SearchOrder
    progress: JobProgress = field(default_factory=lambda: JobProgress(stage="waiting"))
    stop: threading.Event = field(default_factory=threading.Event)
    is_over: bool = False
    failure: Json | None = None  # why it left the scenario as it was
    revision: int = 0  # of the scenario that it started from


class _Closing(Exception):
    """The service is shutting down."""


class Searches:
    """The last search of each scenario. A search adds a step when it ends; until then it is only in memory.

    Args:
        store: The scenarios.
        settings: The caps on time, memory and waiting searches.
    """

    def __init__(self, store: ScenarioStore, settings: ServiceSettings) -> None:
        self._store = store
        self._settings = settings
        self._worker = Worker(settings.max_memory, niceness=SEARCH_NICENESS)
        self._thread = ThreadPoolExecutor(1)
        self._searches: dict[str, _Search] = {}
        self._starting = threading.Lock()
        self._closing = threading.Event()
        self._prepared_project: str | None = None

    def prepare(self, scenario: StoredScenario) -> None:
        """Have the worker read a scenario's project in the background, unless that was the last that it read."""
        if self._prepared_project != scenario.project.id:
            self._prepared_project = scenario.project.id
            self._thread.submit(self._prepare, scenario)

    def start(self, scenario: StoredScenario, order: SearchOrder) -> None:
        """Queue a search from where a scenario stands. Raises a `Refusal` if it has one, or the queue is full."""
        seconds = min(order.seconds, self._settings.max_time_limit)
        search = _Search(SearchOrder(mode=order.mode, seconds=seconds, move_cost=order.move_cost))
        search.revision = scenario.revision
        with self._starting:
            self.check_idle(scenario.id)
            if sum(not other.is_over for other in self._searches.values()) > self._settings.queue:
                raise Refusal("busy", "Too many searches are waiting. Try again later.")
            self._searches[scenario.id] = search
        self._thread.submit(self._run, scenario, search)

    def check_idle(self, scenario_id: str) -> None:
        """Raise a `Refusal` if the scenario is being planned, since a change would clash with the result."""
        search = self._searches.get(scenario_id)
        if search and not search.is_over:
            raise Refusal("conflict", "This scenario is being planned. Stop that first, or wait for it.")

    def stop(self, scenario_id: str) -> None:
        """Ask the scenario's search, if it has one, to end with its best plan so far."""
        if search := self._searches.get(scenario_id):
            search.stop.set()

    def status(self, scenario_id: str) -> Json | None:
        """The state of the scenario's last search; None if it has had none since the service started."""
        search = self._searches.get(scenario_id)
        if search is None:
            return None
        return {
            "running": not search.is_over,
            "stopping": search.stop.is_set(),
            "mode": search.order.mode,
            "limit": search.order.seconds,
            "revision": search.revision,
            "progress": search.progress.model_dump(),
            "failure": search.failure,
        }

    def close(self) -> None:
        """Give up all searches, and end the worker."""
        self._closing.set()
        self._thread.shutdown(cancel_futures=True)
        self._worker.close()

    def _prepare(self, scenario: StoredScenario) -> None:
        with suppress(Refusal, _Closing):  # The search itself will meet the same fault, and report it.
            bundle = self._store.bundle(scenario.project.id)
            task = "scenarios.tasks.prepare_to_search"
            self._worker.run(task, bundle, scenario.step, seconds=time_cap(0), cancelled=self._check_open)

    def _run(self, scenario: StoredScenario, search: _Search) -> None:
        def report(progress: JobProgress) -> None:
            search.progress = progress

        report(JobProgress(stage="reading"))
        try:
            found: SearchReport = self._worker.run(
                "scenarios.tasks.search",
                self._store.bundle(scenario.project.id),
                scenario.step,
                search.order,
                seconds=time_cap(search.order.seconds),
                report=report,
                cancelled=lambda: self._check_open() or search.stop.is_set(),
            )
            if found.step is None:
                search.failure = {key: getattr(found, key) for key in ("status", "clash", "relief", "notes")}
            else:
                self._store.append(scenario.id, scenario.revision, found.step)
        except Refusal as refusal:
            search.failure = {"error": Error.of(refusal).model_dump()}
        finally:
            search.is_over = True

    def _check_open(self) -> bool:
        if self._closing.is_set():
            raise _Closing
        return False
