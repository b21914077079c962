"""Where the islands and the bound run: on this machine's threads, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from maintplan.models.errors import Fault, InputError, SolverError
from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.runtime.state import SearchState

Answer = TypeVar("Answer")

_CONNECT_SECONDS = 5
_GRACE_SECONDS = 0.5  # for an answer that is on its way when the time is up


@contextmanager
def open_executor(workers: int, scheduler: str | None) -> Iterator[Executor]:
    """Threads, which the kernels do not hold up; or a cluster, whose scheduler reruns what a lost worker held."""
    if scheduler is None:
        with ThreadPoolExecutor(workers, thread_name_prefix="maintplan") as threads:
            yield threads
        return
    place = "solver.scheduler"
    try:
        from distributed import Client
        from distributed.comm import parse_address
        from distributed.comm.registry import get_backend
    except ImportError:
        raise InputError(Fault(place, "Dask is not installed", "Install maintplan with its `dask` extra.")) from None
    try:
        get_backend(parse_address(scheduler)[0])  # a client with an unknown scheme hangs as it closes
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        mend = "Start it with `dask scheduler`, and give the address that it prints."
        raise InputError(Fault(place, f"no Dask scheduler answers at '{scheduler}'", mend)) from None
    with client:
        yield client.get_executor(pure=False)


class Crew:
    """Runs tasks on one model. A task takes the model and, on this machine, the ledger; on a cluster that is None."""

    def __init__(self, executor: Executor, model: CompiledModel, ledger: SearchState) -> None:
        self.model = model
        self.ledger = ledger
        self._executor = executor
        self.local = isinstance(executor, ThreadPoolExecutor)
        # A task's result stays on the workers, so the model travels once, and is made again if they are lost.
        self._shipped: Any = model if self.local else executor._client.submit(_same, model, pure=False)  # type: ignore[attr-defined]

    def run(self, task: Callable[[CompiledModel, SearchState | None], Answer]) -> Answer | None:
        """The task's answer, or None if the solve ends while a cluster still has it."""
        future = self._executor.submit(task, self._shipped, self.ledger if self.local else None)
        if self.local:
            return future.result()
        while not wait([future], timeout=0.05).done:
            if self.ledger.over() and not wait([future], timeout=_GRACE_SECONDS).done:
                return None
        try:
            return future.result()
        except (Exception, CancelledError) as error:
            raise SolverError(f"The Dask cluster could not run the search: {error!r}") from error


def _same(model: CompiledModel) -> CompiledModel:
    return model
