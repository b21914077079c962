"""Problems of components as the genetic algorithm sees them. An aircraft's genes are its actions with their dates.

The local search of a child is one cooling of the compiled annealing, in three phases:

1. Exploring. Overloads come and go, while each capacity bucket learns its penalty and its price.
2. Settling. Prices share scarce buckets out well but leave room unused, so they are turned into penalties bit by bit,
   and the penalties rise until the plan is legal.
3. Quenching. Only moves that keep the best plan legal and no dearer are taken.
"""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.model import CompiledModel, sort_genes
from maintplan.optimizer.ga.encoding import AircraftPlan, Capacities, Effort, FleetPlan, Variant
from maintplan.optimizer.kernels.model_arrays import GENE_PERIOD, NONE, Genes
from maintplan.optimizer.local_search.workspace import NO_GENES, SLICE, STRICT, Pressure, Workspace
from maintplan.optimizer.runtime.state import SearchState

_HOT = 0.12  # the temperature at a heat of 1, as a share of the cost of a typical decision
_COLD = 0.003  # and at the end of every cooling
_LOADING_NOISE = 0.1  # of the first temperature
_LENIENCE = 0.02  # Fresh penalties start low, since one that is too high freezes the plan and is slow to fall.
_LOOSE = Pressure(rise=0.02, ease=0.012, fall=0.05, steer=0.1)
_LEAST_EASE = 0.1  # the share of that easing which is left when exploring ends
_URGENCY_STEP = 1.3  # by which penalties rise faster after each slice without a legal plan
_MOST_URGENCY = 8.0

# Shares of a cooling.
_EXPLORE_UNTIL = 0.6
_PRICES_UNTIL = 0.8
_QUENCH = 0.03
_PACE_KNOWN = 0.05  # From here on, the pace so far says how much work the whole cooling will be.
_SLICES = 40  # at least

# A cooling notes each aircraft's plan now and then, for the gene pool.
_MOST_NOTES = 120
_NOTES_PER_SWEEP = 3
_NOTES_FROM = 0.2  # Before this share of the cooling, the plans are too poor.

_SWEEP_WORK = 200  # for each item and period


class BucketPrices(NamedTuple):
    """What a search has learned of each capacity bucket's worth, as it stood when exploring ended."""

    penalties: Floats
    prices: Floats


class ComponentEncoding:
    """The `Encoding` of a problem that is not a programme."""

    def __init__(self, model: CompiledModel) -> None:
        self.model = model

    @property
    def fleet(self) -> int:
        """The number of aircraft."""
        return self.model.fleet

    @property
    def periods(self) -> int:
        """The number of periods."""
        return self.model.periods

    @property
    def sweep_work(self) -> float:
        """The work of the shortest local search that is worth running."""
        return _SWEEP_WORK * self.model.search_size

    @property
    def capacities(self) -> Capacities:
        """The buckets that `AircraftPlan.load` refers to."""
        buckets = self.model.arrays.buckets
        return Capacities(capacity=buckets["capacity"], ceiling=buckets["ceiling"], extra_cost=buckets["extra_cost"])

    def improve(
        self, start: Sequence[AircraftPlan | None], learned: Any, effort: Effort, seed: int, state: SearchState | None
    ) -> FleetPlan | None:
        """Complete a plan and cool it. See `Encoding.improve`.

        A given plan that comes without learned prices is held to the capacities from the start, so that the result
        stays close to it.
        """
        workspace = Workspace(self.model, seed)
        cooling = _Cooling(workspace, effort, state, self.sweep_work)
        is_fresh = all(plan is None for plan in start)
        if learned is not None:
            workspace.buckets["penalty"], workspace.buckets["price"] = learned
        elif is_fresh:
            workspace.buckets["penalty"] *= _LENIENCE
        noise = _LOADING_NOISE * effort.heat * _HOT * self.model.scale
        order = np.random.default_rng(seed).permutation(self.fleet).tolist()
        for aircraft in sorted(order, key=lambda aircraft: start[aircraft] is None):
            plan = start[aircraft]
            if cooling.stop() or workspace.load(plan.genes if plan else NO_GENES, [aircraft], noise) != NONE:
                return None
        if effort.work:
            if is_fresh or learned is not None:
                learned = cooling.explore()
            cooling.settle()
        return _read(workspace, learned, cooling.variants)

    def splice(self, early: AircraftPlan, late: AircraftPlan, period: int) -> AircraftPlan:
        """One plan before the period and the other from it on. Items that this breaks are replanned on loading."""
        before = early.genes[early.genes[:, GENE_PERIOD] < period]
        after = late.genes[late.genes[:, GENE_PERIOD] >= period]
        genes = sort_genes(np.concatenate((before, after)))
        return AircraftPlan(genes=genes, visits=early.visits, cost=early.cost, load=early.load)

    def join(self, plan: FleetPlan) -> Genes:
        """The genes of the whole fleet."""
        return np.concatenate([NO_GENES, *(aircraft.genes for aircraft in plan.aircraft)])

    def split(self, genes: Genes) -> FleetPlan:
        """The reverse of `join`. Any item whose work is illegal in this model is replanned."""
        workspace = Workspace(self.model, seed=0)
        workspace.load(genes, range(self.fleet))
        return _read(workspace, learned=None, variants=())


def _read(workspace: Workspace, learned: BucketPrices | None, variants: Sequence[Variant]) -> FleetPlan:
    """The workspace's best legal plan, or else its current one."""
    if workspace.best_cost < math.inf:
        workspace.restore_best()
    cost = workspace.cost
    costs, loads = workspace.measure_fleet()
    plans = tuple(
        AircraftPlan(genes=genes, visits=workspace.visits(aircraft), cost=float(costs[aircraft]), load=loads[aircraft])
        for aircraft, genes in enumerate(workspace.genes_by_aircraft())
    )
    return FleetPlan(plans, cost=cost, overloads=workspace.overloads, learned=learned, variants=tuple(variants))


class _Cooling:
    """One run of annealing, in slices between which it looks at the clock and offers its best plan."""

    def __init__(self, workspace: Workspace, effort: Effort, state: SearchState | None, sweep_work: float) -> None:
        self.variants: list[Variant] = []
        self._workspace = workspace
        self._effort = effort
        self._state = state
        self._began = time.monotonic()
        self._work = 0
        self._progress = 0.0  # from 0 to 1
        self._offered = math.inf
        self._notes = min(_NOTES_PER_SWEEP * effort.work / sweep_work, _MOST_NOTES) if effort.variants else 0
        self._next_note = _NOTES_FROM if self._notes else math.inf
        self._noted = np.full((2, workspace.model.fleet), np.nan)

    def stop(self) -> bool:
        return time.monotonic() - self._began > self._effort.seconds or bool(self._state and self._state.over())

    def explore(self) -> BucketPrices:
        workspace = self._workspace
        if self._progress < _EXPLORE_UNTIL and not self.stop():
            self._run_slice(_LOOSE)
            # Otherwise a child that ends no better than it began would be a mere copy, with nothing to pass on.
            workspace.forget_best()
        while self._progress < _EXPLORE_UNTIL and not self.stop():
            ease = _LOOSE.ease * (1 - (1 - _LEAST_EASE) * self._progress / _EXPLORE_UNTIL)
            self._run_slice(_LOOSE._replace(ease=ease))
        return BucketPrices(penalties=workspace.buckets["penalty"].copy(), prices=workspace.buckets["price"].copy())

    def settle(self) -> None:
        workspace = self._workspace
        buckets = workspace.buckets
        counters = workspace.search.counters
        urgency = 1.0
        learned_prices = buckets["price"].copy()
        while self._progress < 1 - _QUENCH and not self.stop():
            prices = learned_prices * np.interp(self._progress, (_EXPLORE_UNTIL, _PRICES_UNTIL), (1, 0))
            buckets["penalty"] += buckets["price"] - prices
            buckets["price"] = prices
            counters["legal_moves"] = 0
            self._run_slice(STRICT._replace(rise=urgency * STRICT.rise))
            if counters["legal_moves"]:
                urgency = max(urgency / _URGENCY_STEP, 1.0)
            else:
                urgency = min(urgency * _URGENCY_STEP, _MOST_URGENCY)
        if workspace.best_cost < math.inf or workspace.make_legal(self._effort.work, self.stop):
            workspace.quench(_QUENCH * self._effort.work, self.stop)

    def _run_slice(self, pressure: Pressure) -> None:
        workspace = self._workspace
        effort = self._effort
        first_temperature = max(effort.heat * _HOT, _COLD)
        temperature = first_temperature * (_COLD / first_temperature) ** self._progress
        whole_run = self._work / self._progress if self._progress > _PACE_KNOWN else effort.work
        work_before = workspace.work
        workspace.anneal(min(SLICE, whole_run / max(_SLICES, self._notes) + 1), temperature, pressure, whole_run)
        if self._state and effort.hurry and workspace.best_cost < min(self._offered, self._state.cost):
            self._offered = workspace.best_cost
            self._state.offer_plan(workspace.genes(best=True), self._offered)
        self._work += workspace.work - work_before
        by_time = (time.monotonic() - self._began) / (0.98 * effort.seconds) if effort.hurry else 0.0
        self._progress = by_time if effort.linger else max(self._work / effort.work, by_time)
        if self._progress >= self._next_note:
            self._next_note += 1 / self._notes
            self._note_variants()

    def _note_variants(self) -> None:
        """Keep the plan of each aircraft that has changed since the last time."""
        workspace = self._workspace
        costs, loads = workspace.measure_fleet()
        signatures = np.array([costs, loads @ np.sqrt(np.arange(1, loads.shape[1] + 1))])
        changed = (signatures != self._noted).any(axis=0)
        self._noted = signatures
        genes = workspace.genes_by_aircraft()
        for aircraft in np.flatnonzero(changed).tolist():
            # The copy lets the rest of the fleet's genes be freed.
            plan = AircraftPlan(genes[aircraft].copy(), workspace.visits(aircraft), costs[aircraft], loads[aircraft])
            self.variants.append(Variant.of(aircraft, plan))
