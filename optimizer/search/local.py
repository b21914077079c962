"""The local search, as the genetic algorithm and the other callers use it."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from maintplan.optimizer.compiler.fleet import FleetModel
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search import genes as conversions
from maintplan.optimizer.search.cooling import Schedules
from maintplan.optimizer.search.params import SearchParams
from maintplan.optimizer.search.plans import AircraftGenes, BucketPrices, Capacities, Effort, FleetPlan, PlanVariant
from maintplan.optimizer.search.workspace import Stages, Workspace

_STAGES = 40  # of a cooling of the whole fleet, at least
_OFFER_SECONDS = 0.2  # between two offers of a better plan


@dataclass(frozen=True, eq=False)
class LocalSearch:
    """A compiled problem with its tuning. Threads share it and Dask pickles it, so it holds no state of a search."""

    model: FleetModel
    params: SearchParams = field(default_factory=SearchParams)

    @property
    def fleet(self) -> int:
        """The number of aircraft."""
        return self.model.fleet

    @property
    def periods(self) -> int:
        """The number of periods."""
        return int(self.model.arrays.periods)

    @property
    def sweep_work(self) -> float:
        """The work of the shortest search over the whole fleet that is worth running."""
        return self.params.cooling.sweep * self.model.size

    @property
    def capacities(self) -> Capacities:
        """The buckets that `AircraftPlan.load` refers to."""
        buckets = self.model.clocks.arrays.buckets
        return Capacities(buckets["capacity"], buckets["ceiling"], buckets["extra_cost"])

    @property
    def schedules(self) -> Schedules:
        """The stages of its runs."""
        return Schedules(self.params.cooling)

    def workspace(self, seed: int = 0) -> Workspace:
        """A workspace without any visit."""
        return Workspace(self.model, seed, self.params.moves)

    def improve(
        self,
        start: Sequence[AircraftGenes | None],
        learned: BucketPrices | None,
        effort: Effort,
        seed: int,
        state: SearchState | None,
    ) -> FleetPlan | None:
        """Complete a plan, mend it and improve it.

        A given plan that comes without learned prices is held to the capacities from the start, so that the result
        stays close to it.

        Args:
            start: Each aircraft's genes, or None for one that is to be planned afresh around the others.
            learned: `FleetPlan.learned` of a parent, or None.
            effort: The length and heat of the search. With no work, the plan is only completed and costed.
            seed: For all random choices.
            state: Says when to stop, and is offered good plans on the way. It is None on a cluster.

        Returns:
            The best legal plan that the search met, or else the one that broke least. None if time ran out first.
        """
        return _Improvement(self, effort, seed, state).run(start, learned)

    def mended(self, genes: Genes | None, work: float, stop: Callable[[], bool]) -> FleetPlan | None:
        """A plan close to some genes, or a fresh one, that is legal if so much work can make it so."""
        workspace = self.workspace()
        start = [None] * self.fleet if genes is None else conversions.split(self.model, genes)
        if not workspace.load(dict(enumerate(start)), self.schedules.placing(), stop):
            return None
        make_legal(self, workspace, work, stop)
        return workspace.plan()

    def join(self, plan: FleetPlan) -> Genes:
        """The plan as the genes that `SearchState.offer_plan` takes."""
        return conversions.join(self.model, [own.genes for own in plan.aircraft])


def run_stages(search: LocalSearch, workspace: Workspace, stages: Stages, stop: Callable[[], bool]) -> None:
    """Anneal through some stages in slices, between which `stop` is asked. The first slice is always run."""
    most = search.params.cooling.slice
    parts = np.ceil(stages["work"] / most).astype(np.int64).clip(min=1)
    sliced = np.repeat(stages, parts)
    sliced["work"] /= np.repeat(parts, parts)
    later = np.ones(len(sliced), dtype=bool)
    later[parts.cumsum() - parts] = False
    sliced["opening"][later] = 0
    sliced["price_kept"][later] = 1.0
    for part in np.split(sliced, np.flatnonzero(np.diff(sliced["work"].cumsum() // most)) + 1):
        workspace.anneal(part)
        if stop():
            return


def make_legal(search: LocalSearch, workspace: Workspace, work: float, stop: Callable[[], bool]) -> bool:
    """Mend the plan in ever longer and hotter attempts. If they all fail, it becomes the one that broke least."""
    end = workspace.work + work
    attempt = min(search.sweep_work, work)
    heat = 0.0
    while True:
        run_stages(search, workspace, search.schedules.mending(attempt, heat), lambda: workspace.legal or stop())
        workspace.buckets["penalty"] = workspace.buckets["first_penalty"]
        if workspace.legal or workspace.work >= end or stop():
            break
        attempt = min(1.3 * attempt, end - workspace.work)
        heat = 0.1 if heat > 4 else max(2 * heat, 0.1)
    if not workspace.legal:
        workspace.anneal(search.schedules.restoring())
    return workspace.legal


class _Improvement:
    """One call of `improve`. Between slices of the search it looks at the clock, and offers its best plan."""

    def __init__(self, search: LocalSearch, effort: Effort, seed: int, state: SearchState | None) -> None:
        self._search = search
        self._params = search.params.cooling
        self._schedules = search.schedules
        self._workspace = search.workspace(seed)
        self._effort = effort
        self._state = state
        self._rng = np.random.default_rng([seed, 1])
        self._began = time.monotonic()
        self._seconds = effort.seconds
        self._offered_at = -math.inf
        self._variants: list[PlanVariant] = []
        self._noted_costs = np.full(search.fleet, -np.inf)

    def run(self, start: Sequence[AircraftGenes | None], learned: BucketPrices | None) -> FleetPlan | None:
        workspace = self._workspace
        effort = self._effort
        is_fresh = all(genes is None for genes in start)
        if learned and not effort.in_turn:
            workspace.buckets["penalty"], workspace.buckets["price"] = learned
        elif is_fresh:
            workspace.buckets["penalty"] *= self._params.lenience
        order = self._rng.permutation(len(start)).tolist()
        if not workspace.load({each: start[each] for each in order}, self._schedules.placing(effort.heat), self._stop):
            return None
        if effort.work and not effort.in_turn:
            learned = self._cool_together(explore=is_fresh or learned is not None) or learned
        if effort.work:
            if workspace.best_cost == math.inf:
                make_legal(self._search, workspace, max(effort.work, 20 * self._search.sweep_work), self._stop)
            workspace.buckets["price"] = 0.0
            workspace.buckets["penalty"] = workspace.buckets["first_penalty"]
            workspace.anneal(self._schedules.restoring())
            if effort.in_turn and workspace.legal:
                self._take_turns()
            elif workspace.legal:
                self._run(self._schedules.quenching(self._params.quench * effort.work))
            workspace.anneal(self._schedules.restoring())
        return replace(workspace.plan(), learned=learned, variants=tuple(self._variants))

    def _cool_together(self, *, explore: bool) -> BucketPrices | None:
        params = self._params
        workspace = self._workspace
        effort = self._effort
        work = effort.work
        notes = min(params.notes_per_sweep * work / self._search.sweep_work, params.most_notes) * effort.variants
        count = max(_STAGES, int(notes))
        stages = self._schedules.together(work, effort.heat, count, explore=explore)
        learned = None
        # Python takes a hand only where it has something to do, since it must wait for the interpreter's lock.
        step = max(1, min(int(params.slice * count / work), int(count / max(notes, 5))))
        for first in range(0, count, step):
            part = stages[first : first + step]
            left = self._work_left(params.quench + params.mending / 10)
            if effort.hurry and first:
                part["work"] = max(left, 0.0) / (count - first)
                part["step_work"] = np.maximum(part["work"] * count / params.steps, 1.0)
            self._run(part)
            if part["steer"][0]:
                learned = BucketPrices(workspace.buckets["penalty"].copy(), workspace.buckets["price"].copy())
            if notes and first >= params.notes_from * count:
                self._note_variants()
            if self._stop():
                break
        self._seconds *= params.overtime  # A cooling that is not mended would be lost.
        mending = min(params.mending * work, params.most_mending_sweeps * self._search.sweep_work)
        self._run(self._schedules.mending(mending))
        return learned

    def _take_turns(self) -> None:
        """Give some aircraft a turn each, round after round, until the effort is spent."""
        params = self._params
        sizes = self._search.model.arrays.aircraft["size"]
        while True:
            size_left = sizes[list(self._effort.in_turn)].sum()
            for aircraft in self._effort.in_turn:
                work_left = self._work_left(0.0)
                if work_left <= 0 or self._stop():
                    return
                work = np.clip(work_left / size_left, params.shortest_turn, params.longest_turn) * sizes[aircraft]
                heat = self._effort.heat * self._rng.uniform(*params.turn_heat)
                self._run(self._schedules.turn(aircraft, work, heat, math.exp(self._rng.uniform(-1.0, 1.0))))
                size_left -= sizes[aircraft]

    def _work_left(self, reserved: float) -> float:
        """What is left of the effort's work, or what fits into its time at the pace so far, but for a part of it."""
        effort = self._effort
        done = self._workspace.work
        whole = effort.work
        if effort.hurry and done:
            in_time = 0.98 * effort.seconds * done / max(time.monotonic() - self._began, 1e-6)
            whole = in_time if effort.linger else min(whole, in_time)
        return (1 - reserved) * whole - done

    def _run(self, stages: Stages) -> None:
        run_stages(self._search, self._workspace, stages, self._offer_and_stop)

    def _stop(self) -> bool:
        return time.monotonic() - self._began > self._seconds or bool(self._state and self._state.over())

    def _offer_and_stop(self) -> bool:
        cost = self._workspace.best_cost
        is_time = time.monotonic() - self._offered_at > _OFFER_SECONDS
        if self._state and self._effort.hurry and is_time and cost < self._state.cost:
            self._state.offer_plan(self._workspace.best_genes(), cost)
            self._offered_at = time.monotonic()
        return self._stop()

    def _note_variants(self) -> None:
        """Keep the plan of each aircraft that has changed since the last time, and keeps its own rules."""
        states = self._workspace.search.aircraft
        changed = np.abs(states["cost"] - self._noted_costs) > 1e-6
        chosen = np.flatnonzero(changed & (states["faults"] + states["overfull"] == 0)).tolist()
        self._variants += map(PlanVariant.of, chosen, self._workspace.aircraft_plans(chosen))
        self._noted_costs[:] = states["cost"]
