"""What the methods need from a compiled problem."""

from collections.abc import Callable
from typing import Protocol

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.ga.encoding import Encoding
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.milp.size import Size
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.state import SearchState


class Backend(Protocol):
    """A problem in the form that suits it, with the state of the solve that it was compiled for."""

    problem: Problem
    state: SearchState
    resource_prices: dict[str, tuple[float, ...]]  # as in `Outcome`; filled by `bound`, where that gives prices

    @property
    def encoding(self) -> Encoding:
        """The problem as the genetic algorithm sees it."""

    @property
    def head_start(self) -> float:
        """The seconds that the search should have before a proof is tried, so that there is a good plan to prove."""

    @property
    def seconds_to_check(self) -> float:
        """About how long the checker takes over one plan."""

    def plan(self, genes: Genes) -> Plan:
        """The plan that some genes of `state` stand for."""

    def genes(self, plan: Plan) -> Genes:
        """The reverse of `plan`, for a legal plan that states the kind of each visit."""

    def offer_start(self, plan: Plan) -> None:
        """Mend a plan that may be illegal, and offer it to `state`."""

    def due_date_plan(self, stop: Callable[[], bool], *, persistent: bool) -> Genes | None:
        """Make the due-date baseline, and offer it, or a plan as good, to `state`.

        Args:
            stop: Asked often whether to give up.
            persistent: Whether to go on trying for as long as `stop` allows.

        Returns:
            Its genes, or None if no legal one was found.
        """

    def fixed_interval_plan(self, stop: Callable[[], bool]) -> Plan | None:
        """The baseline that does each part at its own best interval; None if no legal one was found."""

    def bound(self, executor: Executor, share: float, *, brief: bool = False) -> None:
        """Offer `state` a lower bound, within a share of the time that is left. A `brief` one stops early."""

    def refute(self, executor: Executor, share: float) -> None:
        """Try to prove that there is no legal plan, within a share of the time that is left."""

    def milp_size(self) -> Size:
        """The size of the exact model, without building it."""

    def run_milp(self, solver: str) -> None:
        """Offer `state` the exact solver's plans and bounds, until it has its proof or the solve is over.

        Raises:
            TooBigError: The model would not fit in memory.
            SolverError: The solver failed before there was any plan.
        """
