"""The program that a worker process runs. Tasks come in on standard input, and answers leave on standard output."""

import os
import pickle
import queue
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

import psutil

from maintplan.models.errors import InputError, MaintplanError
from maintplan.server.common.refusals import Refusal
from maintplan.server.workers.supervisor import Supervisor
from maintplan.server.workers.worker import CANCEL, kill_tree, send

_Orders = queue.SimpleQueue[tuple[str, tuple[Any, ...], threading.Event]]


def main(niceness: int) -> None:
    """Carry out tasks, at that niceness, until the service has gone."""
    if sys.platform != "win32":
        os.nice(niceness)
    # The pipes move out of the way of libraries that print, and of programs that would inherit them.
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    orders: _Orders = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, orders), daemon=True).start()
    sending = threading.Lock()

    def tell(message: object) -> None:
        with sending, suppress(BrokenPipeError):
            send(outgoing, message)

    while True:
        task, arguments, cancelled = orders.get()
        tell(_answer(task, Supervisor(tell, cancelled.is_set), *arguments))


def _listen(pipe: IO[bytes], orders: _Orders) -> None:
    """Take orders until the service is gone, however it went, and then leave nothing running."""
    cancelled = threading.Event()
    try:
        while True:
            if (message := pickle.load(pipe)) == CANCEL:
                cancelled.set()
            else:
                cancelled = threading.Event()
                orders.put((message[0], message[1], cancelled))
    finally:
        kill_tree(psutil.Process())


def _answer(task: str, *arguments: object) -> object:
    module, _, function = task.rpartition(".")
    try:
        return getattr(import_module(f"maintplan.server.{module}"), function)(*arguments)
    except InputError as error:
        return Refusal.of_bad_input(error)
    except MaintplanError as error:
        return Refusal("internal", str(error))
    except MemoryError:
        return Refusal("memory_cap", "The service's machine ran out of memory. Plan fewer items or periods.")
    except Exception:
        traceback.print_exc()
        return Refusal("internal", "The work failed through a fault in maintplan. The service's log has the details.")


if __name__ == "__main__":
    main(int(sys.argv[1]))
