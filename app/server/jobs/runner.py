"""Taking jobs from the store's queue to a worker, and their results back."""

import logging
import threading
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from maintplan.server.common.refusals import Error, Refusal
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.jobs.answers import Job, PlanStatus
from maintplan.server.jobs.store import JobStore, Started
from maintplan.server.workers.supervisor import JobProgress
from maintplan.server.workers.worker import SEARCH_NICENESS, Worker, time_cap

Value = TypeVar("Value")

MOST_DEATHS = 3  # of its worker, before a job is taken to be the cause, and fails

_RETRY_SECONDS = 1.0
_log = logging.getLogger(__name__)


class Errand(NamedTuple):
    """What a worker is to do for a job, and what becomes of the result."""

    task: str  # named as for `Worker.run`
    arguments: tuple[object, ...]
    keep: Callable[[Any], tuple[PlanStatus | None, Mapping[str, bytes]]]  # gives the job's status and gzipped files


class _Stopping(Exception):
    """The service is shutting down. A job that is left running in the store is queued again at the next start."""


class JobRunner:
    """Runs the queued jobs, from the moment that it is made until it is closed.

    Args:
        store: The jobs.
        settings: How many may run at once, and with how much memory.
        errand_of_search: Gives the errand of a search from the page, by its scenario and its request's body.
    """

    def __init__(
        self, store: JobStore, settings: ServiceSettings, errand_of_search: Callable[[str, bytes], Errand]
    ) -> None:
        self._store = store
        self._errand_of_search = errand_of_search
        self._stopping = threading.Event()
        self._arrivals = threading.Semaphore(0)
        self._progress: dict[str, JobProgress] = {}  # It changes too often to store, and means nothing after a restart.
        self._deaths: Counter[str] = Counter()
        self._troubles: dict[int, str] = {}  # by thread
        workers = [Worker(settings.max_memory, niceness=SEARCH_NICENESS) for _ in range(settings.solvers)]
        self._threads = [threading.Thread(target=self._serve, args=(worker,), daemon=True) for worker in workers]
        for thread in self._threads:
            thread.start()

    @property
    def trouble(self) -> str | None:
        """What keeps jobs from starting, or their results from being stored."""
        return next(iter(self._troubles.copy().values()), None)

    def wake(self) -> None:
        """Say that a job has been queued."""
        self._arrivals.release()

    def with_progress(self, job: Job) -> Job:
        """The stored job, with what is known only in memory: its progress, and what holds it up."""
        if job.is_over:
            return job
        return job.model_copy(update={"progress": self._progress.get(job.id), "held_up_by": self.trouble})

    def close(self) -> None:
        """End the workers. Their jobs run again at the next start."""
        self._stopping.set()
        for _ in self._threads:
            self.wake()
        for thread in self._threads:
            thread.join()

    def _serve(self, worker: Worker) -> None:
        with suppress(_Stopping):
            while not self._stopping.is_set():
                if started := self._retrying(self._start_next):
                    self._run(worker, *started)
                else:
                    self._arrivals.acquire()
        worker.close()

    def _start_next(self) -> Started | None:
        if not self._store.count("queued"):
            return None
        self._store.database.check_space()
        return self._store.start_next()

    def _run(self, worker: Worker, job: Job, body: bytes, scenario: str | None) -> None:
        def report(progress: JobProgress) -> None:
            self._progress[job.id] = progress

        report(JobProgress(stage="reading"))
        try:
            if scenario is None:
                errand = Errand("jobs.tasks.solve", (body, job.time_limit), lambda result: result)
            else:
                errand = self._errand_of_search(scenario, body)
            result = worker.run(
                errand.task,
                *errand.arguments,
                seconds=time_cap(job.time_limit),
                report=report,
                cancelled=lambda: self._is_cancelled(job),
            )
        except Refusal as refusal:
            self._fail(job, refusal)
        else:
            status, files = self._retrying(lambda: errand.keep(result))
            state = "cancelled" if self._is_cancelled(job) else "done"
            last = self._progress[job.id].model_copy(update={"stage": "finished"})
            self._retrying(lambda: self._store.finish(job.id, files, state=state, status=status, progress=last))
            del self._progress[job.id]

    def _is_cancelled(self, job: Job) -> bool:
        if self._stopping.is_set():
            raise _Stopping
        with suppress(Refusal):  # A search is not given up for a fault of the disk.
            return self._store.get(job.id).cancel_requested
        return False

    def _fail(self, job: Job, refusal: Refusal) -> None:
        _log.warning("Job %s: %s", job.id, refusal)
        del self._progress[job.id]
        self._deaths[job.id] += refusal.code == "worker_lost"
        may_run_again = refusal.code == "worker_lost" and self._deaths[job.id] < MOST_DEATHS
        if self._is_cancelled(job) or may_run_again:
            self._retrying(lambda: self._store.put_back(job.id))
        else:
            self._retrying(lambda: self._store.finish(job.id, {}, state="failed", error=Error.of(refusal)))

    def _retrying(self, step: Callable[[], Value]) -> Value:
        """Wait out a full disk, so that no job and no result is lost to it."""
        thread = threading.get_ident()
        try:
            while True:
                try:
                    return step()
                except Refusal as refusal:
                    if thread not in self._troubles:
                        _log.warning("Jobs are held up. %s", refusal)
                    self._troubles[thread] = refusal.message
                if self._stopping.wait(_RETRY_SECONDS):
                    raise _Stopping
        finally:
            self._troubles.pop(thread, None)
