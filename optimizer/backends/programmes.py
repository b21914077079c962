"""A programme, compiled for the packing search."""

import math
from collections.abc import Callable
from dataclasses import replace

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.baselines.due_date import blind_to_wear
from maintplan.optimizer.baselines.fixed_blocks import fixed_blocks
from maintplan.optimizer.baselines.fixed_interval import CATCHING_UP, with_fixed_intervals
from maintplan.optimizer.bounds import BoundRequest, load_bound_kernels, lower_bound
from maintplan.optimizer.compiler.model import OutOfTimeError
from maintplan.optimizer.compiler.programme import compile_programme
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.milp.exact import run_milp
from maintplan.optimizer.milp.size import Size, size_of
from maintplan.optimizer.packing import genes as conversions
from maintplan.optimizer.packing.component_tables import ComponentTables
from maintplan.optimizer.packing.encoding import ProgrammeEncoding
from maintplan.optimizer.packing.fleet import FleetSearch
from maintplan.optimizer.packing.model import compile_packing
from maintplan.optimizer.packing.tolerances import without_spare_tolerance
from maintplan.optimizer.packing.warm_up import load_packing_kernels
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.state import SearchState

_LEAST_HEAD_START = 0.4  # seconds
_HEAD_START = 3e-8  # seconds more for each unit of the work of a sweep
_CHECK_SECONDS = 2e-5  # for each item, and for each action of the plan
_MENDING_SWEEPS = 20


class ProgrammeBackend:
    """The `Backend` of a programme.

    Args:
        problem: The programme.
        state: The state of the solve.
        stop: Asked now and then whether to give up compiling.

    Raises:
        OutOfTimeError: `stop` said so.
    """

    def __init__(self, problem: Problem, state: SearchState, stop: Callable[[], bool]) -> None:
        self.state = state
        self.resource_prices: dict[str, tuple[float, ...]] = {}
        self.problem = problem
        self._programme = compile_programme(problem, stop)
        self._searched = without_spare_tolerance(self._programme)
        searched = self._programme if self._searched is problem else compile_programme(self._searched, stop)
        self.encoding = ProgrammeEncoding(compile_packing(searched, stop))

    @staticmethod
    def load_kernels(on_compile: Callable[[], None]) -> None:
        """Read the kernels from their cache, or call `on_compile` and compile them."""
        load_packing_kernels(on_compile)
        load_bound_kernels(on_compile)

    @property
    def head_start(self) -> float:
        return _LEAST_HEAD_START + _HEAD_START * self.encoding.sweep_work

    @property
    def seconds_to_check(self) -> float:
        return _CHECK_SECONDS * (len(self.problem.items) + int(self.encoding.model.sizes.sum()))

    def plan(self, genes: Genes) -> Plan:
        return conversions.plan_of(genes)

    def genes(self, plan: Plan) -> Genes:
        return conversions.genes_of(self.problem, plan)

    def offer_start(self, plan: Plan) -> None:
        self._offer(self.genes(plan), self.state.over)

    def due_date_plan(self, stop: Callable[[], bool], *, persistent: bool) -> Genes | None:
        genes = self._by_rule(
            self.encoding.model.components, stop, persistent=persistent and self._searched is self.problem
        )
        if genes is None and self._searched is not self.problem and not self.state.over():
            # The tolerances that were set aside may be what it takes.
            self._searched = self.problem
            self.encoding = ProgrammeEncoding(compile_packing(self._programme))
            return self.due_date_plan(stop, persistent=persistent)
        if self._searched is not self.problem:
            self.state.notes.append("The search keeps tasks within their intervals, and leaves their tolerance spare.")
        if genes is not None:
            self._offer(genes, lambda: False)
        return genes

    def fixed_interval_plan(self, stop: Callable[[], bool]) -> Plan | None:
        for catching_up in CATCHING_UP:
            try:
                components = self.encoding.model.components.of(with_fixed_intervals(self._searched, catching_up), stop)
            except OutOfTimeError:
                break
            genes = self._by_rule(components, stop, persistent=False)
            if genes is not None:
                return self.plan(genes)
        return None

    def bound(self, executor: Executor, share: float, *, brief: bool = False) -> None:
        lower_bound(self.problem, self.state, BoundRequest(share * self.state.seconds_left, brief=brief), executor)

    def refute(self, executor: Executor, share: float) -> None:
        """The bound itself shows when an aircraft has no legal plan."""

    def milp_size(self) -> Size:
        return size_of(self.problem, cutoff=self.state.cost)

    def run_milp(self, solver: str) -> None:
        run_milp(self.problem, self.state, as_plan=self.plan, as_genes=self.genes, solver=solver)

    def _by_rule(self, components: ComponentTables, stop: Callable[[], bool], *, persistent: bool) -> Genes | None:
        replan = self.problem.replan
        previous = self.genes(replan.previous) if replan else None
        blind = replace(components, arrays=blind_to_wear(components.arrays, components.scale))
        work = math.inf if persistent else _MENDING_SWEEPS * self.encoding.sweep_work
        return fixed_blocks(self.encoding.model.for_rule_of_thumb(blind), previous, work, stop)

    def _offer(self, genes: Genes, stop: Callable[[], bool]) -> None:
        model = self.encoding.model
        search = FleetSearch(model, seed=0, stop=stop)
        search.begin(conversions.split(model, genes))
        if search.complete and search.make_legal(_MENDING_SWEEPS * self.encoding.sweep_work):
            self.state.offer_plan(self.encoding.join(search.plan()), search.cost)
