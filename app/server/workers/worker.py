"""A worker process, seen from the service: one task at a time, under caps on time and memory."""

import time
from collections.abc import Callable
from typing import Any

from maintplan.optimizer.runtime.children import DONE, ENDED, FAILED, ChildProcess
from maintplan.reading.values.limits import MEGABYTE
from maintplan.server.common.refusals import Refusal
from maintplan.server.workers.supervisor import JobProgress

CANCEL = "cancel"
PROGRESS = "progress"
SEARCH_NICENESS = 5  # Searches give way to requests.
OVERHEAD_SECONDS = 120.0  # beside the search: starting a worker, reading, fitting, checking and writing
COMPILING_SECONDS = 300.0  # on top of a task's cap, for the one-off compilation of the kernels
STOPPING_SECONDS = 30.0  # for a cancelled task to hand in what it has

_POLL_SECONDS = 0.2


def time_cap(time_limit: float) -> float:
    """The seconds after which a worker is killed, for a search with that time limit."""
    return 1.1 * time_limit + OVERHEAD_SECONDS


class Worker:
    """The process starts when it is first needed and serves task after task, since starting costs seconds.

    Args:
        max_memory: The megabytes that it may use, with the processes that it starts.
        niceness: How far it gives way to other processes.
    """

    def __init__(self, max_memory: int, *, niceness: int = 0) -> None:
        self._max_memory = max_memory
        self._niceness = niceness
        self._process: ChildProcess | None = None

    def run(
        self,
        task: str,
        *arguments: object,
        seconds: float,
        report: Callable[[JobProgress], None] = lambda _: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Any:
        """Run one task, and wait for it.

        Args:
            task: A function's name within `maintplan.server`, such as "scenarios.tasks.edit".
            *arguments: Its arguments, after the `Supervisor`.
            seconds: The time after which the process is killed.
            report: Called with each report of progress.
            cancelled: Asked several times a second whether the task should stop with what it has.

        Returns:
            What the function returns.

        Raises:
            Refusal: The task failed, went over a cap, or lost its process.
        """
        if self._process is None or self._process.has_ended:
            self.close()
            try:
                self._process = ChildProcess("maintplan.server.workers.main", niceness=self._niceness, quiet=False)
            except OSError as error:
                raise Refusal("worker_lost", f"No worker process could be started: {error.strerror}.") from error
        process = self._process
        try:
            process.call("answer", task, *arguments)
            answer = self._wait(process, seconds, report, cancelled)
        except BaseException:
            self.close()
            raise
        # Freed memory is seldom given back, and would count against the next task.
        if process.resident_bytes() > MEGABYTE * self._max_memory / 2:
            self.close()
        if isinstance(answer, Refusal):
            raise answer
        return answer

    def close(self) -> None:
        """End the process. The next task starts a new one."""
        process = self._process
        self._process = None
        if process:
            process.close()

    def _wait(
        self,
        process: ChildProcess,
        seconds: float,
        report: Callable[[JobProgress], None],
        cancelled: Callable[[], bool],
    ) -> object:
        start = time.monotonic()
        next_look = start
        extra = 0.0
        stop_by = None
        while True:
            kind, content = process.receive(_POLL_SECONDS)
            if kind == DONE:
                return content
            if kind in (ENDED, FAILED):
                raise Refusal("worker_lost", "The worker process died.")
            if kind == PROGRESS:
                if content.stage == "compiling":
                    extra = COMPILING_SECONDS
                report(content)
            moment = time.monotonic()
            if moment < next_look:
                continue
            next_look = moment + _POLL_SECONDS
            if stop_by is None and cancelled():
                process.tell(CANCEL)
                stop_by = moment + STOPPING_SECONDS
            if moment > start + seconds + extra or (stop_by is not None and moment > stop_by):
                raise Refusal("time_cap", f"The work did not end within the service's cap of {seconds:.0f} s.")
            if process.resident_bytes() > MEGABYTE * self._max_memory:
                mend = "Plan fewer items or periods, or start the service with a higher --max-memory."
                raise Refusal("memory_cap", f"The work needs more than the cap of {self._max_memory:,} MB. {mend}")
