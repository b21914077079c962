"""Where the children and the bound are worked out: on this machine's threads, or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from maintplan.models.errors import Fault, InputError, SolverError
from maintplan.optimizer.runtime.state import SearchState

Model = TypeVar("Model")
Answer = TypeVar("Answer")

_CONNECT_SECONDS = 5
_GRACE_SECONDS = 0.5  # for an answer that is on its way when the time is up


class Executor(Protocol):
    """Runs the long tasks of one solve."""

    @property
    def slots(self) -> int:
        """How many tasks one lane of the solve may have running at once."""

    def lanes(self, wanted: int) -> int:
        """How many lanes to run. With more than it has threads, their tasks would queue until the time is up."""

    def run(self, task: Callable[[Model, SearchState | None], Answer], model: Model) -> Answer | None:
        """Run a task, and wait for it. Several threads may call this at once.

        Args:
            task: Takes the model, and the state of the solve. On a cluster the state is None.
            model: What the task works on. It is large, and the same for many tasks.

        Returns:
            The task's answer, or None if the solve ends while a cluster still has it.

        Raises:
            SolverError: The cluster could not run the task.
        """


@contextmanager
def open_executor(scheduler: str | None, state: SearchState) -> Iterator[Executor]:
    """The executor of a solve.

    Args:
        scheduler: The address of a Dask scheduler, or None to work on this machine.
        state: The state of the solve.

    Raises:
        InputError: Dask is not installed, or no scheduler answers.
    """
    if scheduler is None:
        yield LocalExecutor(state)
        return
    with connect(scheduler) as client:
        yield _ClusterExecutor(client, state)


def connect(scheduler: str) -> Any:
    """A Dask client for the scheduler at this address, to be used in a `with` statement.

    Raises:
        InputError: Dask is not installed, or no scheduler answers.
    """
    place = "solver.scheduler"
    try:
        from distributed import Client
        from distributed.comm import parse_address
        from distributed.comm.registry import get_backend
    except ImportError:
        raise InputError(Fault(place, "Dask is not installed", "Install maintplan with its `dask` extra.")) from None
    try:
        get_backend(parse_address(scheduler)[0])  # a client with an unknown scheme hangs as it closes
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        mend = "Start it with `dask scheduler`, and give the address that it prints."
        raise InputError(Fault(place, f"no Dask scheduler answers at '{scheduler}'", mend)) from None


class LocalExecutor:
    """Runs a task in the thread that asks for it. The kernels release the interpreter's lock, so threads overlap."""

    slots = 1

    def __init__(self, state: SearchState) -> None:
        self._state = state

    def lanes(self, wanted: int) -> int:
        return wanted

    def run(self, task: Callable[[Model, SearchState | None], Answer], model: Model) -> Answer | None:
        return task(model, self._state)


class _ClusterExecutor:
    """Sends tasks to Dask, whose scheduler reruns what a lost worker held."""

    def __init__(self, client: Any, state: SearchState) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._state = state
        self._shipped: dict[int, Any] = {}
        self._lock = threading.Lock()

    @property
    def slots(self) -> int:
        return max(1, self._threads() // 2)  # The search has the other half.

    def lanes(self, wanted: int) -> int:
        return min(wanted, self._threads() or wanted)  # An adaptive cluster has no worker until it has a task.

    def run(self, task: Callable[[Model, SearchState | None], Answer], model: Model) -> Answer | None:
        future = self._executor.submit(task, self._ship(model), None)
        while not wait([future], timeout=0.05).done:
            if self._state.over() and not wait([future], timeout=_GRACE_SECONDS).done:
                return None
        try:
            answer: Answer = future.result()
        except (Exception, CancelledError) as error:
            raise SolverError(f"The Dask cluster could not run the search: {error!r}") from error
        return answer

    def _threads(self) -> int:
        return int(sum(self._client.nthreads().values()))

    def _ship(self, model: object) -> Any:
        """A task's result stays on the workers, so the model travels once, and is made again if they are lost."""
        import dask

        # Dask warns of a large argument, in case it is sent with every task.
        with self._lock, dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
            if id(model) not in self._shipped:
                self._shipped[id(model)] = self._client.submit(_same, model, pure=False)
            return self._shipped[id(model)]


def _same(model: Model) -> Model:
    return model
