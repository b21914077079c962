"""The parent's end of the solver's process. No call here blocks for longer than it is told to."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any, Self

import psutil

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

# The terminal's Ctrl-C must reach only the parent. A new session sees to that on POSIX, and this flag on Windows.
_OWN_PROCESS_GROUP: int = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


class Child:
    def __init__(self) -> None:
        # It ends by itself when its input is closed.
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
        self._requests.put((request, details))

    def receive(self, seconds: float) -> tuple[str, Any]:
        """The kind of the next reply and its content. The kind is empty if none came in time."""
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            return "", None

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
