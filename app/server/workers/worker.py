"""A worker process, seen from the service: one task at a time, under caps on time and memory."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

import psutil

from maintplan.reading.values.limits import MEGABYTE
from maintplan.server.common.refusals import Refusal
from maintplan.server.workers.supervisor import JobProgress

CANCEL = "cancel"
SEARCH_NICENESS = 5  # Searches give way to requests.
OVERHEAD_SECONDS = 120.0  # beside the search: starting a worker, reading, fitting, checking and writing
COMPILING_SECONDS = 300.0  # on top of a task's cap, for the one-off compilation of the kernels
STOPPING_SECONDS = 30.0  # for a cancelled task to hand in what it has

_POLL_SECONDS = 0.2


def time_cap(time_limit: float) -> float:
    """The seconds after which a worker is killed, for a search with that time limit."""
    return 1.1 * time_limit + OVERHEAD_SECONDS


def send(pipe: IO[bytes], message: object) -> None:
    """Write a message between the service and its own worker."""
    pickle.dump(message, pipe)
    pipe.flush()


def kill_tree(process: psutil.Process) -> None:
    """End a worker and all that it has started."""
    with suppress(psutil.Error):
        for child in process.children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    if sys.platform != "win32":  # Its process group also holds those whose parent has died.
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    with suppress(psutil.Error):
        process.kill()


class Worker:
    """The process starts when it is first needed and serves task after task, since starting costs seconds.

    Args:
        max_memory: The megabytes that it may use, with the processes that it starts.
        niceness: How far it gives way to other processes.
    """

    def __init__(self, max_memory: int, *, niceness: int = 0) -> None:
        self._max_memory = max_memory
        self._niceness = niceness
        self._process: _Process | None = None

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
        if self._process is None or self._process.has_ended():
            self.close()
            self._process = _Process(self._niceness)
        process = self._process
        try:
            process.send((task, arguments))
            answer = self._wait(process, seconds, report, cancelled)
        except BaseException:
            self.close()
            raise
        # Freed memory is seldom given back, and would count against the next task.
        if process.megabytes() > self._max_memory / 2:
            self.close()
        if isinstance(answer, Refusal):
            raise answer
        return answer

    def close(self) -> None:
        """End the process. The next task starts a new one."""
        process = self._process
        self._process = None
        if process:
            process.kill()

    def _wait(
        self, process: "_Process", seconds: float, report: Callable[[JobProgress], None], cancelled: Callable[[], bool]
    ) -> object:
        start = time.monotonic()
        next_look = start
        extra = 0.0
        stop_by = None
        while True:
            with suppress(queue.Empty):
                message = process.inbox.get(timeout=_POLL_SECONDS)
                if message is None:
                    raise Refusal("worker_lost", "The worker process died.")
                if not isinstance(message, JobProgress):
                    return message
                if message.stage == "compiling":
                    extra = COMPILING_SECONDS
                report(message)
            moment = time.monotonic()
            if moment < next_look:
                continue
            next_look = moment + _POLL_SECONDS
            if stop_by is None and cancelled():
                process.send(CANCEL)
                stop_by = moment + STOPPING_SECONDS
            if moment > start + seconds + extra or (stop_by is not None and moment > stop_by):
                raise Refusal("time_cap", f"The work did not end within the service's cap of {seconds:.0f} s.")
            if process.megabytes() > self._max_memory:
                mend = "Plan fewer items or periods, or start the service with a higher --max-memory."
                raise Refusal("memory_cap", f"The work needs more than the cap of {self._max_memory:,} MB. {mend}")


class _Process:
    def __init__(self, niceness: int) -> None:
        try:
            # -P keeps the working folder off the import path. Its own session, or on Windows its own process
            # group, keeps the terminal's Ctrl-C from it, which would otherwise count as a death of the worker.
            self._child = psutil.Popen(
                [sys.executable, "-P", "-m", "maintplan.server.workers.main", str(niceness)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise Refusal("worker_lost", f"No worker process could be started: {error.strerror}.") from error
        self.inbox: queue.SimpleQueue[object] = queue.SimpleQueue()  # None says that the process has ended
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def send(self, message: object) -> None:
        with suppress(OSError, ValueError):  # The listener reports a process that has gone.
            send(self._child.stdin, message)

    def has_ended(self) -> bool:
        return not self._listener.is_alive()

    def megabytes(self) -> float:
        used = 0
        with suppress(psutil.Error):
            for process in (self._child, *self._child.children(recursive=True)):
                with suppress(psutil.Error):
                    used += process.memory_info().rss
        return used / MEGABYTE

    def kill(self) -> None:
        kill_tree(self._child)
        self._child.wait()
        with suppress(OSError):
            self._child.stdin.close()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._child.stdout as pipe:
            while True:
                self.inbox.put(pickle.load(pipe))
        self.inbox.put(None)
