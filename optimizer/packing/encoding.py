"""Programmes as the genetic algorithm sees them: each aircraft's genes are its visits and the work packed into them."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from maintplan.optimizer.ga.encoding import AircraftPlan, Capacities, Effort, FleetPlan
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.packing import fleet as fleet_search
from maintplan.optimizer.packing import genes as conversions
from maintplan.optimizer.packing.fleet import FleetSearch
from maintplan.optimizer.packing.model import PackingModel
from maintplan.optimizer.runtime.state import SearchState

_SHORTEST_EPISODE = 1e3  # for each action of a plan. With less work than that, only some of the aircraft get a turn.
_LEAST_MENDING = 20  # sweeps, for a plan that is not legal
_LATER_HEAT = (0.25, 0.9)  # of an aircraft's turns after its first, as shares of the effort's heat
_OFFER_SECONDS = 0.2  # between two offers of a better plan


class ProgrammeEncoding:
    """The `Encoding` of a programme."""

    def __init__(self, model: PackingModel) -> None:
        self.model = model

    @property
    def fleet(self) -> int:
        """The number of aircraft."""
        return self.model.fleet

    @property
    def periods(self) -> int:
        """The number of periods."""
        return int(self.model.tables.periods)

    @property
    def sweep_work(self) -> float:
        """The work of the shortest local search that is worth running."""
        return self.model.sweep_work

    @property
    def capacities(self) -> Capacities:
        """The buckets that `AircraftPlan.load` refers to."""
        return self.model.capacities

    def improve(
        self, start: Sequence[AircraftPlan | None], learned: Any, effort: Effort, seed: int, state: SearchState | None
    ) -> FleetPlan | None:
        """Complete a plan, make it legal, and anneal its aircraft in turn. See `Encoding.improve`."""
        run = _Improvement(self, effort, seed, state)
        search = run.search
        search.begin(start)
        if not search.complete:
            return None
        if effort.work and search.make_legal(max(effort.work, _LEAST_MENDING * self.sweep_work)):
            run.anneal_in_turn()
        return None if search.broken else search.plan()

    def splice(self, early: AircraftPlan, late: AircraftPlan, period: int) -> AircraftPlan:
        """One plan before the period and the other from it on."""
        before = early.genes.work[early.genes.work["start"] < period]
        after = late.genes.work[late.genes.work["start"] >= period]
        work = np.concatenate((before, after)).astype(before.dtype)
        return conversions.draft_from_work(self.model, early.genes.aircraft, work)

    def join(self, plan: FleetPlan) -> Genes:
        """The plan as rows of item, period, action and kind of visit."""
        return conversions.join(self.model, plan.aircraft)

    def split(self, genes: Genes) -> FleetPlan:
        """The reverse of `join`. Each task is routed once more, so the plan may come out a little cheaper."""
        search = FleetSearch(self.model, seed=0, stop=lambda: False)
        search.begin(conversions.split(self.model, genes))
        return search.plan()


class _Improvement:
    """One call of `improve`: it shares the effort out among the aircraft, and offers better plans on the way."""

    def __init__(self, encoding: ProgrammeEncoding, effort: Effort, seed: int, state: SearchState | None) -> None:
        self._encoding = encoding
        self._effort = effort
        self._state = state
        self._rng = np.random.default_rng([seed, 1])
        self._began = time.monotonic()
        self._offered_at = -math.inf
        self.search = FleetSearch(encoding.model, seed, self._stop)

    def anneal_in_turn(self) -> None:
        """Give every aircraft a turn, round after round, until the effort is spent."""
        search = self.search
        sizes = [search.size(aircraft) for aircraft in range(search.model.fleet)]
        work_before = search.work
        heat = self._effort.heat
        first_round = True
        self._offer()
        while True:
            size_left = sum(sizes)
            for aircraft in self._rng.permutation(len(sizes)).tolist():
                work_left = self._work_left(work_before)
                if work_left <= 0 or self._stop():
                    self._offer(at_once=True)
                    return
                longest = fleet_search.LONGEST_EPISODE if first_round and heat >= 1 else fleet_search.LATER_EPISODE
                work = np.clip(work_left / size_left, _SHORTEST_EPISODE, longest) * sizes[aircraft]
                own_heat = heat if first_round else heat * self._rng.uniform(*_LATER_HEAT)
                if search.improve(aircraft, float(work), own_heat):
                    self._offer()
                size_left -= sizes[aircraft]
            first_round = False

    def _work_left(self, work_before: int) -> float:
        """What is left of the effort's work, or what fits into its time at the pace so far."""
        effort = self._effort
        counted = effort.work - (self.search.work - work_before)
        seconds = time.monotonic() - self._began
        if not (effort.hurry or effort.linger) or not self.search.work:
            return counted
        in_time = (effort.seconds - seconds) * self.search.work / max(seconds, 1e-6)
        return in_time if effort.linger else min(counted, in_time)

    def _stop(self) -> bool:
        return time.monotonic() - self._began > self._effort.seconds or bool(self._state and self._state.over())

    def _offer(self, *, at_once: bool = False) -> None:
        is_time = at_once or time.monotonic() - self._offered_at > _OFFER_SECONDS
        if self._state and self._effort.hurry and is_time and self.search.cost < self._state.cost:
            self._offered_at = time.monotonic()
            self._state.offer_plan(self._encoding.join(self.search.plan()), self.search.cost)
