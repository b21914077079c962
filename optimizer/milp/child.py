"""The solver's process, in which a solver that overruns its time limit or ignores Ctrl-C can simply be killed."""

from collections.abc import Callable, Iterator
from typing import Any

from maintplan.models.errors import SolverError
from maintplan.optimizer.milp.memory import free_gigabytes
from maintplan.optimizer.milp.tuning import TUNING
from maintplan.optimizer.runtime.children import DONE, ENDED, FAILED, WAITING, ChildProcess


class SolverProcess(ChildProcess):
    """A process that does one of the `jobs`.

    Attributes:
        doing: What it last said that it was doing, in words that follow "while".
        finished: Whether its job ran to the end.
    """

    def __init__(self) -> None:
        super().__init__(
            "maintplan.optimizer.milp.jobs",
            environment={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            skipped_imports=("scipy.stats", "scipy.spatial", "scipy.integrate"),  # Pyomo spends a second on these.
        )
        self.doing = "building its model"
        self.finished = False

    def replies(self, stop: Callable[[], bool]) -> Iterator[tuple[str, Any]]:
        """Yield each reply, and WAITING every so often, until the job is done or `stop` says so.

        Raises:
            SolverError: The job failed, or memory ran short.
        """
        while not (self.finished or stop()):
            kind, content = self.receive(TUNING.poll_seconds)
            if kind == WAITING and free_gigabytes() < TUNING.last_gigabytes:
                raise SolverError(f"The exact solver ran short of memory while {self.doing}. Use `auto`.")
            if kind in (FAILED, ENDED):
                raise SolverError(f"The exact solver failed while {self.doing}: {content}.")
            self.finished = kind == DONE
            if kind == "stage":
                self.doing = content
            yield kind, content
