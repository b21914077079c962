"""The program that the solver's process runs. It reads pickled requests, and writes pickled replies.

A solver may overrun its time limit, ignore Ctrl-C and print. Here it can simply be killed, and its output goes nowhere.
The process also ends by itself when its input is closed, so it never outlives its parent.
"""

import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from types import ModuleType
from typing import IO, Any

import psutil

_UNUSED_IMPORTS = ("scipy.stats", "scipy.spatial")  # Pyomo would spend a second on these.


def main() -> None:
    """Do each job that is asked for, and then say "done" or "error"."""
    # The pipes move out of the way of libraries. On Windows, loading a native library inspects standard input, and
    # hangs while another thread is reading from it.
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for name in _UNUSED_IMPORTS:
        sys.modules.setdefault(name, ModuleType(name))
    from maintplan.optimizer.milp import jobs

    def reply(kind: str, content: Any) -> None:
        pickle.dump((kind, content), outgoing)
        outgoing.flush()

    link = jobs.Link(reply)
    requests: queue.SimpleQueue[tuple[str, dict[str, Any]]] = queue.SimpleQueue()

    def listen(pipe: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                request, details = pickle.load(pipe)
                if request == "known_plan":
                    link.known = jobs.KnownPlan(**details)
                else:
                    requests.put((request, details))
        _end_with_children()

    threading.Thread(target=listen, args=(incoming,), daemon=True).start()
    while True:
        request, details = requests.get()
        try:
            getattr(jobs, request)(link, **details)
        except Exception as error:
            reply("error", "it ran out of memory" if isinstance(error, MemoryError) else str(error) or repr(error))
        else:
            reply("done", None)


def _end_with_children() -> None:
    for solver in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            solver.kill()
    os._exit(0)


if __name__ == "__main__":
    main()
