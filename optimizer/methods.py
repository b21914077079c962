"""The methods, as lanes of work that run side by side and report to one `SearchState`."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import partial

from deap import base

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import MaintplanError
from maintplan.optimizer.bounds import BoundRequest, lower_bound, proves_impossible
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.ga.evolution import Evolution
from maintplan.optimizer.ga.plain import PlainEvolution
from maintplan.optimizer.milp.exact import run_milp
from maintplan.optimizer.milp.size import size_of
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.params import TimeParams
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search.genes import genes_of, plan_of, split, split_one
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.plans import Effort, PlanVariant
from maintplan.optimizer.search.workspace import Workspace

_TIME = TimeParams()
_WAKE_SECONDS = 0.1  # On Windows, a wait without a timeout does not wake for Ctrl-C.


@dataclass(eq=False)
class Lanes:
    """One run of a method."""

    problem: Problem
    search: LocalSearch
    executor: Executor  # where the workers' tasks run
    state: SearchState  # is offered the plans and the bounds
    settings: Settings
    toolbox: base.Toolbox | None = None  # as in `Evolution`
    resource_prices: dict[str, tuple[float, ...]] = field(default_factory=dict)  # as in `Outcome`; filled by the bound

    def run(self) -> None:
        """Search until the state says that the solve is over, or the method has no more to do."""
        self.settings = replace(self.settings, workers=self.executor.lanes(self.settings.workers))
        if self.settings.method not in ("ga", "plain-ga"):
            self.settings = replace(self.settings, generations=None)
        settings = self.settings
        if settings.method == "due-date":
            self._bound_if_asked(1.0)
        elif settings.method == "plain-ga":
            self._bound_if_asked(_TIME.bound_alone)
            self._side_by_side(
                [PlainEvolution(self.problem, partial(genes_of, self.problem), self.state, settings).run]
            )
        elif settings.method == "ga" and (settings.generations or not settings.bound):
            self._breed_only()
        else:
            self._breed_and_prove()

    def _evolution(self) -> Evolution:
        return Evolution(self.search, self.executor, self.state, self.settings, self.toolbox)

    def _breed_only(self) -> None:
        state = self.state
        self._side_by_side([self._evolution().work] * self.settings.workers)
        if self.settings.generations and state.seconds_left <= 0:
            state.notes.append("The time ran out before the last generation, so this run may not repeat exactly.")
        self._bound_if_asked(1.0)

    def _breed_and_prove(self) -> None:
        """The last worker proves, and the others search. One worker alone searches first, for a short while."""
        state = self.state
        evolution = self._evolution()
        others = self.settings.workers - 1
        head_start = _TIME.least_head_start + _TIME.head_start_per_work * self.search.sweep_work
        until = state.seconds + min(head_start, _TIME.head_start * state.seconds_left)
        if not others:
            # A proof may take all the time that is left, so it waits for a plan, where one can be found.
            last_chance = state.seconds + _TIME.first_plan * state.seconds_left * (self.settings.method != "milp")
            evolution.work(min(until, state.seconds + state.stall_limit / 2))
            while state.genes is None and state.seconds < last_chance and not state.over():
                evolution.work(min(last_chance, state.seconds + 2 * head_start))
        if self.settings.method == "milp":
            backing = [partial(self._back_milp, evolution, until)] if others else []
            self._side_by_side([*backing, self._exact])
        else:
            part = _TIME.bound if others else _TIME.bound_alone
            self._side_by_side([*[evolution.work] * others, partial(self._prove_then_breed, part, evolution)])

    def _back_milp(self, evolution: Evolution, until: float) -> None:
        """A plan for the exact solver to start from, and a bound in case its relaxation does not finish."""
        evolution.work(until)
        self._bound(_TIME.bound, brief=True)

    def _prove_then_breed(self, part: float, evolution: Evolution) -> None:
        state = self.state
        if self._milp_fits(_TIME.milp_entries):
            self._bound(_TIME.bound_before_milp, brief=True)
            self._try_exact()
        if state.genes is None and not state.over():
            proves_impossible(self.problem, state, _TIME.refuting * state.seconds_left, self.search.model.whole)
        self._bound(part)
        is_near = state.bound > (1 - _TIME.near_gap) * state.cost
        is_far = state.bound < (1 - _TIME.far_gap) * state.cost and self.settings.workers > 1
        if (is_near or is_far) and self._milp_fits(_TIME.milp_entries_if_near):
            self._try_exact()
        evolution.work()

    def _milp_fits(self, entries_per_second: float) -> bool:
        if self.settings.method != "auto" or self.state.over():
            return False
        return size_of(self.problem, cutoff=self.state.cost).entries < entries_per_second * self.state.seconds_left

    def _bound_if_asked(self, part: float) -> None:
        if self.settings.bound:
            self._side_by_side([partial(self._bound, part)])

    def _bound(self, part: float, *, brief: bool = False) -> None:
        state = self.state
        if state.over():
            return
        if self.settings.workers > 1:
            self._work_out_bound(part, brief=brief)
            return
        # Nothing searches meanwhile, so this is no stall. But a user who set a stall limit wants no long wait either.
        with state.stall_clock_paused():
            most = state.stall_limit / max(state.seconds_left, 1e-9)
            self._work_out_bound(min(part, most), brief=brief)

    def _work_out_bound(self, part: float, *, brief: bool) -> None:
        state = self.state
        search = self.search
        on_column = partial(self._take_column, search.workspace())
        request = BoundRequest(part * state.seconds_left, (1 - part) * state.seconds_left, brief, on_column)
        found = lower_bound(self.problem, state, request, self.executor, search.model.whole)
        self.resource_prices = found.resource_prices or self.resource_prices
        if found.draft is not None:
            # It is nearly right, so a cold search mends it.
            effort = Effort(
                _TIME.polishing_sweeps * search.sweep_work, state.seconds_left / 2, True, _TIME.polishing_heat
            )
            plan = search.improve(split(search.model, genes_of(self.problem, found.draft)), None, effort, 0, state)
            if plan and not plan.overloads:
                state.offer_plan(search.join(plan), plan.cost)

    def _take_column(self, workspace: Workspace, aircraft: int, plan: Plan) -> None:
        """The plans of single aircraft that the bound meets go to the gene pool."""
        genes = split_one(self.search.model, aircraft, genes_of(self.problem, plan))
        workspace.buckets["capacity"] = workspace.buckets["ceiling"] = BOUNDLESS
        if workspace.load({aircraft: genes}, self.search.schedules.placing(), self.state.over):
            own = workspace.aircraft_plans([aircraft])[0]
            self.state.columns.extend([] if own.broken else [PlanVariant.of(aircraft, own)])

    def _try_exact(self) -> None:
        try:
            self._exact()
        except MaintplanError as error:
            self.state.notes.append(f"The exact solver took no part: {error}")

    def _exact(self) -> None:
        if not self.state.over():
            as_genes = partial(genes_of, self.problem)
            run_milp(self.problem, self.state, as_plan=plan_of, as_genes=as_genes, solver=self.settings.milp_solver)

    def _side_by_side(self, lanes: list[Callable[[], None]]) -> None:
        """Run each lane in a thread of its own. An error or an interrupt stops them all."""
        with ThreadPoolExecutor(len(lanes), thread_name_prefix="maintplan") as threads:
            try:
                running = {threads.submit(lane) for lane in lanes}
                while running:
                    finished, running = wait(running, timeout=_WAKE_SECONDS, return_when=FIRST_EXCEPTION)
                    for lane in finished:
                        lane.result()
            except BaseException:
                self.state.halt()
                raise
