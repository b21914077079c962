"""Child processes, for work that may overrun its time, ignore Ctrl-C, print, crash or take too much memory.

A child imports one module, and runs that module's functions as its parent calls them, one at a time. Both sides send
pickles through pipes that only they hold. A child ends by itself when its input is closed, so it never outlives its
parent.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import IO, Any, Self

import psutil

WAITING = "waiting"  # in place of a message that has not come yet

# The kinds of a call's last message. The others are whatever its function reports.
DONE = "done"  # with what it returned
FAILED = "failed"  # with the exception that it raised, in words
ENDED = "ended"  # with how its process ended, in words

# The terminal's Ctrl-C must reach only the parent. A new session sees to that on POSIX, and this flag on Windows.
_OWN_PROCESS_GROUP: int = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


class ChildProcess:
    """The parent's end. No method waits for the child's work for longer than it is told to.

    Args:
        module: The module whose functions are to be called. Each takes a `ParentLink` first.
        niceness: How far the child gives way to other processes.
        environment: Variables to set for it.
        quiet: Whether what it prints goes nowhere, and not to the parent's standard error.
        skipped_imports: Slow modules that its libraries import but never use. They are replaced by empty ones.

    Raises:
        OSError: No process could be started.
    """

    def __init__(
        self,
        module: str,
        *,
        niceness: int = 0,
        environment: Mapping[str, str] | None = None,
        quiet: bool = True,
        skipped_imports: Sequence[str] = (),
    ) -> None:
        import_path = os.pathsep.join(filter(None, map(str, sys.path)))
        self._process = psutil.Popen(
            # -P keeps the working folder off the import path.
            [sys.executable, "-P", "-m", __name__, module, *skipped_imports, str(niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env={**os.environ, **(environment or {}), "PYTHONPATH": import_path},
            start_new_session=True,
            creationflags=_OWN_PROCESS_GROUP,
        )
        self._family = {self._process}
        self._closing = threading.Lock()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def has_ended(self) -> bool:
        """Whether the child has gone."""
        return not self._reader.is_alive()

    def call(self, function: str, *arguments: object) -> None:
        """Start one of the module's functions."""
        self._outbox.put(pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL))

    def tell(self, news: object) -> None:
        """Set `ParentLink.news` for the latest call."""
        self._outbox.put(pickle.dumps((None, news), pickle.HIGHEST_PROTOCOL))

    def receive(self, seconds: float) -> tuple[str, Any]:
        """The kind and the content of the child's next message; of the kind WAITING if none comes within so long."""
        try:
            kind, content = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return WAITING, None
        if kind != ENDED:
            return kind, content
        self.close()
        status = self._process.returncode
        if status < 0:
            return ENDED, f"its process ended by signal {-status}, perhaps for lack of memory"
        return ENDED, f"its process ended with status {status}"

    def resident_bytes(self) -> int:
        """The memory that the child holds, with all that it has started."""
        with suppress(psutil.Error):
            self._family = {each for each in self._family if each.is_running()}
            self._family |= set(self._process.children(recursive=True))
        held = 0
        for process in self._family:
            with suppress(psutil.Error):
                held += process.memory_info().rss
        return held

    def close(self) -> None:
        """End the child and all that it has started."""
        with self._closing:
            if self._process.returncode is None:  # Once it has been waited for, its number may be another's.
                _end(self._process, self._family)
                self._outbox.put(None)
                self._process.wait()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # The reader reports a child that has gone.
            while (message := self._outbox.get()) is not None:
                pipe.write(message)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
                while True:
                    self._inbox.put(pickle.load(pipe))
        finally:
            self._inbox.put((ENDED, None))


class ParentLink:
    """A call's link to the parent.

    Attributes:
        report: Sends the kind of a message and its content. Any thread may call it.
        news: The last thing that the parent has told this call, or None. Another thread keeps it up to date.
    """

    def __init__(self, report: Callable[[str, Any], None]) -> None:
        self.report = report
        self.news: Any = None


def _end(root: psutil.Process, known: set[psutil.Process]) -> None:
    """Kill a process, its descendants, and those that are known to have been such."""
    with suppress(psutil.Error):
        known = known | set(root.children(recursive=True))
    for process in known - {root}:
        with suppress(psutil.Error):
            process.kill()
    if sys.platform != "win32":  # Its process group also holds those whose parent has died.
        with suppress(OSError):
            os.killpg(root.pid, signal.SIGKILL)
    with suppress(psutil.Error):
        root.kill()


def _serve(module_name: str, skipped_imports: list[str], niceness: int) -> None:
    """The child's program."""
    if sys.platform != "win32":
        os.nice(niceness)
    # The pipes move out of the way of libraries that print, and of programs that would inherit them. On Windows,
    # loading a native library inspects standard input, and hangs while another thread is reading from it.
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for name in skipped_imports:
        sys.modules.setdefault(name, ModuleType(name))
    module = import_module(module_name)
    calls: queue.SimpleQueue[tuple[str, ParentLink, tuple[Any, ...]]] = queue.SimpleQueue()
    sending = threading.Lock()

    def report(kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        with sending, suppress(BrokenPipeError):
            outgoing.write(message)
            outgoing.flush()

    def listen() -> None:
        link = ParentLink(report)
        try:
            while True:
                function, content = pickle.load(incoming)
                if function is None:
                    link.news = content
                else:
                    link = ParentLink(report)
                    calls.put((function, link, content))
        finally:
            _end(psutil.Process(), set())

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, link, arguments = calls.get()
        try:
            report(DONE, getattr(module, function)(link, *arguments))
        except MemoryError:
            report(FAILED, "it ran out of memory")
        except Exception as error:
            report(FAILED, f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    _serve(sys.argv[1], sys.argv[2:-1], int(sys.argv[-1]))
