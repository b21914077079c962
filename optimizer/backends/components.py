"""A problem of components alone, compiled to clocks and capacity buckets."""

from collections.abc import Callable

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.baselines.due_date import DueDatePlanner
from maintplan.optimizer.baselines.fixed_interval import CATCHING_UP, with_fixed_intervals
from maintplan.optimizer.bounds import BoundRequest, load_bound_kernels, lower_bound, proves_impossible
from maintplan.optimizer.compiler.model import CompiledModel, OutOfTimeError, compile_problem
from maintplan.optimizer.ga.encoding import AircraftPlan, Effort, Variant
from maintplan.optimizer.kernels.model_arrays import NONE, Genes
from maintplan.optimizer.local_search.encoding import ComponentEncoding
from maintplan.optimizer.local_search.warm_up import load_kernels
from maintplan.optimizer.local_search.workspace import NO_GENES, Workspace
from maintplan.optimizer.milp.exact import run_milp
from maintplan.optimizer.milp.size import Size, size_of
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.state import SearchState

_LEAST_HEAD_START = 0.4  # seconds
_HEAD_START = 1e-3  # seconds more for each item and period
_CHECK_SECONDS = 1e-4  # for each item
_POLISHING_SWEEPS = 50
_COLD = 0.03  # a heat, as in `Effort`
_MENDING_WORK = 1e5  # for each item and period


class ComponentBackend:
    """The `Backend` of a problem that is not a programme.

    Args:
        problem: The problem.
        state: The state of the solve.
        stop: Asked now and then whether to give up compiling.

    Raises:
        OutOfTimeError: `stop` said so.
    """

    def __init__(self, problem: Problem, state: SearchState, stop: Callable[[], bool]) -> None:
        self.state = state
        self.resource_prices: dict[str, tuple[float, ...]] = {}
        self.problem = problem
        self._model = compile_problem(problem, stop)
        self.encoding = ComponentEncoding(self._model)

    @staticmethod
    def load_kernels(on_compile: Callable[[], None]) -> None:
        """Read the kernels from their cache, or call `on_compile` and compile them."""
        load_kernels(on_compile)
        load_bound_kernels(on_compile)

    @property
    def head_start(self) -> float:
        return _LEAST_HEAD_START + _HEAD_START * self._model.size

    @property
    def seconds_to_check(self) -> float:
        return _CHECK_SECONDS * len(self.problem.items)

    def plan(self, genes: Genes) -> Plan:
        return self._model.plan(genes)

    def genes(self, plan: Plan) -> Genes:
        return self._model.genes(plan)

    def offer_start(self, plan: Plan) -> None:
        model = self._model
        workspace = Workspace(model, seed=0)
        inside = tuple(work for work in plan if 0 <= work.period < model.periods)
        if workspace.load(model.genes(inside), range(model.fleet)) != NONE:
            return
        if workspace.make_legal(_MENDING_WORK * model.search_size, self.state.over):
            self.state.offer_plan(workspace.genes(best=True), workspace.best_cost)

    def due_date_plan(self, stop: Callable[[], bool], *, persistent: bool) -> Genes | None:
        model = self._model
        state = self.state
        planner = DueDatePlanner(model)
        if not planner.draft(self._previous(model), state.over):
            # One item alone has no legal work. A single round of the bound proves it, and no search can help.
            lower_bound(self.problem, state, BoundRequest(state.seconds_left, brief=True), model=model)
            state.halt()
            return None
        genes = planner.repair(stop, persistent=persistent)
        if genes is not None:
            workspace = Workspace(model, seed=0)
            workspace.load(genes, range(model.fleet))
            state.offer_plan(genes, workspace.cost)
        return genes

    def fixed_interval_plan(self, stop: Callable[[], bool]) -> Plan | None:
        for catching_up in CATCHING_UP:
            try:
                model = compile_problem(with_fixed_intervals(self.problem, catching_up), stop)
            except OutOfTimeError:
                break
            planner = DueDatePlanner(model)
            if planner.draft(self._previous(model), stop):
                genes = planner.repair(stop, persistent=False)
                if genes is not None:
                    return model.plan(genes)
        return None

    def bound(self, executor: Executor, share: float, *, brief: bool = False) -> None:
        seconds_left = self.state.seconds_left
        request = BoundRequest(share * seconds_left, (1 - share) * seconds_left, brief, self._column_taker())
        found = lower_bound(self.problem, self.state, request, executor, self._model)
        self.resource_prices = found.resource_prices or self.resource_prices
        if found.draft is not None:
            self._polish(self.genes(found.draft))

    def refute(self, executor: Executor, share: float) -> None:
        proves_impossible(self.problem, self.state, share * self.state.seconds_left, executor, self._model)

    def milp_size(self) -> Size:
        return size_of(self.problem, cutoff=self.state.cost)

    def run_milp(self, solver: str) -> None:
        run_milp(self.problem, self.state, as_plan=self.plan, as_genes=self.genes, solver=solver)

    def _polish(self, draft: Genes) -> None:
        """Mend a plan that is nearly right by a cold local search, and offer it."""
        encoding = self.encoding
        effort = Effort(_POLISHING_SWEEPS * encoding.sweep_work, self.state.seconds_left / 2, hurry=True, heat=_COLD)
        plan = encoding.improve(encoding.split(draft).aircraft, None, effort, 0, self.state)
        if plan and not plan.overloads:
            self.state.offer_plan(encoding.join(plan), plan.cost)

    def _previous(self, model: CompiledModel) -> Genes:
        replan = self.problem.replan
        return model.genes(replan.previous) if replan else NO_GENES

    def _column_taker(self) -> Callable[[int, Plan], None]:
        """The plans of single aircraft that the bound meets go to the genetic algorithm's gene pool."""
        workspace = Workspace(self._model, seed=0)

        def take(aircraft: int, plan: Plan) -> None:
            if workspace.load(self.genes(plan), [aircraft]) == NONE:
                cost, load = workspace.measure(aircraft)
                mended = workspace.genes_by_aircraft()[aircraft].copy()
                column = AircraftPlan(mended, workspace.visits(aircraft), cost, load)
                self.state.columns.append(Variant.of(aircraft, column))

        return take
