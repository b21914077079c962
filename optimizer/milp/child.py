"""The parent's end of the solver's process. No call here blocks for longer than it is told to."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any, Self

import psutil

from maintplan.models.errors import SolverError
from maintplan.optimizer.milp.memory import free_gigabytes
from maintplan.optimizer.milp.tuning import TUNING

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_POLL_SECONDS = 0.02

# The terminal's Ctrl-C must reach only the parent. A new session sees to that on POSIX, and this flag on Windows.
_OWN_PROCESS_GROUP: int = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


class SolverProcess:
    """A process that does the jobs of `jobs`. Use it in a `with` statement, whose end kills it.

    Attributes:
        doing: What it last said that it was doing, in words that follow "while".
        finished: Whether its last job ran to the end.
    """

    def __init__(self) -> None:
        self.doing = "building its model"
        self.finished = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "maintplan.optimizer.milp.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
            start_new_session=True,
            creationflags=_OWN_PROCESS_GROUP,
        )
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(psutil.Error):
            for solver in psutil.Process(self._process.pid).children(recursive=True):
                solver.kill()
        self._process.kill()
        self._requests.put(None)
        self._process.wait()

    def send(self, request: str, **details: Any) -> None:
        """Ask for a job by its name and arguments, or pass on a "known_plan"."""
        self._requests.put((request, details))

    def replies(self, stop: Callable[[], bool]) -> Iterator[tuple[str, Any]]:
        """Follow a job until it is done, or until `stop` says so.

        Yields:
            The kind and the content of each reply; and "waiting" every so often while there is none.

        Raises:
            SolverError: The job failed, or memory ran short.
        """
        self.finished = False
        while not stop():
            try:
                kind, content = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if free_gigabytes() < TUNING.last_gigabytes:
                    message = f"The exact solver ran short of memory while {self.doing}. Use `auto`."
                    raise SolverError(message) from None
                yield "waiting", None
                continue
            if kind == "done":
                self.finished = True
                return
            if kind == "error":
                raise SolverError(f"The exact solver failed while {self.doing}: {content}.")
            if kind == "stage":
                self.doing = content
            else:
                yield kind, content

    def _write(self, stream: IO[bytes]) -> None:
        with suppress(OSError), stream:
            for request in iter(self._requests.get, None):
                pickle.dump(request, stream, pickle.HIGHEST_PROTOCOL)
                stream.flush()

    def _read(self, stream: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), stream:
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(("error", "its process ended, perhaps for lack of memory"))
