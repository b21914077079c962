"""The search as Python sees it: it fills the kernels' arrays, runs them, and reads plans out."""

from collections.abc import Callable, Iterable, Mapping

import numba
import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.compiler.fleet import FleetModel
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import load_entry
from maintplan.optimizer.kernels.model_arrays import NONE, Genes
from maintplan.optimizer.kernels.scratch import new_scratch
from maintplan.optimizer.search import genes as conversions
from maintplan.optimizer.search.annealing import ANNEAL, COMPLETE, LOAD, NO_PLAN, NOTE, run_search
from maintplan.optimizer.search.arrays import STAGE, Search, Snapshot
from maintplan.optimizer.search.bits import words_for
from maintplan.optimizer.search.params import MoveParams
from maintplan.optimizer.search.plans import AircraftGenes, AircraftPlan, FleetPlan

Stages = NDArray[np.void]

_LOAD_DIGITS = 9  # An aircraft's load is a difference of two sums, whose last digits are noise.
_MOST_STEPS = 2e9  # In a model that takes fewer steps than this to plan, any component may be offered every period.
_NO_AIRCRAFT = np.zeros(0, dtype=np.int64)


def load_search_kernel(on_compile: Callable[[], None]) -> None:
    """Read the search from its cache; or call `on_compile`, and compile it."""
    load_entry(
        run_search, (Search.numba_type(), numba.int64, numba.int64[::1], numba.from_dtype(STAGE)[::1]), on_compile
    )


class Workspace:
    """Holds a plan, which may break rules, and the best one that it has passed through. It starts without any visit.

    One thread uses a workspace at a time.

    Args:
        model: The compiled problem, which is shared and never changed.
        seed: For all random choices.
        params: The tuning of the moves.
    """

    def __init__(self, model: FleetModel, seed: int, params: MoveParams) -> None:
        self.model = model
        self.search = search = _new_search(model)
        for name, value in vars(params).items():
            search.params[name] = value
        if model.clocks.steps <= _MOST_STEPS:
            search.params["most_stride"] = model.arrays.periods
        buckets = model.clocks.arrays.buckets
        for name in ("capacity", "ceiling", "extra_cost", "penalty", "typical_use"):
            search.buckets[name] = buckets[name]
        search.buckets["first_penalty"] = buckets["penalty"]
        search.stretch[:] = 1.0
        search.aircraft["focus_last"] = model.arrays.periods
        search.run["random"] = np.random.default_rng(seed).integers(1, 2**63)
        search.run["urgency"] = search.steering["caution"] = 1.0
        search.steering["favoured_slot"] = search.steering["forced_slot"] = search.steering["aim"] = NONE
        search.steering["give_up_above"] = np.inf
        self.forget_best()

    @property
    def work(self) -> int:
        """The work done so far."""
        return int(self.search.run["work"])

    @property
    def buckets(self) -> Record:
        """Each bucket's `load` under the present plan, and its `penalty` and `price`. The caller may change them."""
        return self.search.buckets

    @property
    def legal(self) -> bool:
        """Whether the present plan breaks no rule."""
        totals = self.search.totals
        return not (totals["overloaded"] or totals["overfull"] or totals["faults"])

    @property
    def best_cost(self) -> float:
        """The objective of the best legal plan that annealing has met; inf if there has been none."""
        return np.inf if self.search.best["trouble"] else float(self.search.best["cost"] + self.model.clocks.constant)

    def load(self, plans: Mapping[int, AircraftGenes | None], prices: Stages, stop: Callable[[], bool]) -> bool:
        """Give some aircraft their plans, and then mend what is missing or at fault in each, in the order given.

        Args:
            plans: By aircraft, its genes; or None to plan it afresh around the others.
            prices: A stage, under whose prices work is placed.
            stop: Asked between aircraft whether to give up.

        Returns:
            False if `stop` said so.
        """
        noted = self.search.noted_plan
        for aircraft, given in plans.items():
            own = given or conversions.empty(self.model, aircraft)
            noted.aircraft[aircraft] = (0.0, 0, len(own.visits), len(own.events), given is None)
            noted.visits[aircraft, : len(own.visits)] = own.visits
            noted.held[aircraft * self.model.slots :][: len(own.visits)] = own.held
            noted.events[aircraft, : len(own.events)] = own.events
        self.forget_best()
        order = np.array(list(plans), dtype=np.int64)
        run_search(self.search, LOAD, order, prices)
        for aircraft in order[(noted.aircraft["fresh"] | self.search.aircraft["faults"])[order] != 0].reshape(-1, 1):
            if stop():
                return False
            run_search(self.search, COMPLETE, aircraft, prices)
        return True

    def forget_best(self) -> None:
        """Let the next plan become the best one, however dear it is."""
        self.search.best["trouble"] = NO_PLAN

    def anneal(self, stages: Stages) -> None:
        """Search through some stages."""
        run_search(self.search, ANNEAL, _NO_AIRCRAFT, stages)

    def aircraft_plans(self, aircraft: Iterable[int]) -> list[AircraftPlan]:
        """The present plans of some aircraft."""
        chosen = np.array(list(aircraft), dtype=np.int64)
        run_search(self.search, NOTE, chosen, self.search.stage_row)
        noted = self.search.noted_plan
        loads = noted.loads[chosen].round(_LOAD_DIGITS)
        return [
            AircraftPlan(
                self._genes(noted, each), float(noted.aircraft[each]["cost"]), load, noted.aircraft[each]["broken"]
            )
            for each, load in zip(chosen.tolist(), loads, strict=True)
        ]

    def plan(self) -> FleetPlan:
        """The present plan."""
        plans = self.aircraft_plans(range(self.model.fleet))
        buckets = self.buckets
        extra_cost = buckets["extra_cost"] @ np.maximum(buckets["load"] - buckets["capacity"], 0.0)
        cost = sum(plan.cost for plan in plans) + float(extra_cost) + self.model.clocks.constant
        return FleetPlan(tuple(plans), cost, int(self.search.totals["overloaded"] + sum(plan.broken for plan in plans)))

    def best_genes(self) -> Genes:
        """The genes of the best plan that annealing has met, which may be illegal."""
        fleet = [self._genes(self.search.best_plan, aircraft) for aircraft in range(self.model.fleet)]
        return conversions.join(self.model, fleet)

    def _genes(self, snapshot: Snapshot, aircraft: int) -> AircraftGenes:
        saved = snapshot.aircraft[aircraft]
        return AircraftGenes(
            visits=snapshot.visits[aircraft, : saved["visit_count"]].copy(),
            held=snapshot.held[aircraft * self.model.slots :][: saved["visit_count"]].copy(),
            events=snapshot.events[aircraft, : saved["event_count"]].copy(),
        )


def _new_search(model: FleetModel) -> Search:
    """Large arrays take up memory only where they are written to."""
    arrays = model.arrays
    fleet, periods, slots = model.fleet, arrays.periods, model.slots
    buckets = len(model.clocks.arrays.buckets)
    words = words_for(int(arrays.aircraft["task_count"].max()))
    components = int(arrays.aircraft["component_count"].max())
    solver = new_scratch(model.clocks.arrays)
    shapes = {"aircraft": fleet, "visits": (fleet, slots), "held": (fleet * slots, words)}
    search = Search.zeros(
        fleet=arrays,
        clocks=model.clocks.arrays,
        solver=solver,
        best_plan=Snapshot.zeros(events=(fleet, components * periods), **shapes),
        noted_plan=Snapshot.zeros(events=(fleet, components * periods), loads=(fleet, buckets), **shapes),
        slots=slots,
        stage_row=1,
        buckets=buckets,
        stretch=len(arrays.entries),
        trials=1 << min(14 + fleet.bit_length(), 20),
        aircraft=fleet,
        visits=fleet * slots,
        order=(fleet, slots),
        held=(fleet * slots, words),
        opened=(fleet * slots, arrays.first_sharer.shape[1]),
        staffing=(fleet * slots, arrays.staff.shape[1]),
        events=(len(arrays.components), periods),
        event_count=len(arrays.components),
        scores=len(arrays.tasks) + len(arrays.components) + fleet,
        waiting=(fleet, periods),
        journal=16 * (int(arrays.aircraft["size"].max()) + slots) + 2**14,
        full_before=(len(arrays.entries), periods + 1),
        drafts=periods + 1,
        taken=periods + 2,
        nodes=2 * slots + 1,
        queue=2 * slots + 1,
        on_route=fleet * slots,
        marks=periods,
        stale=words,
        passed=periods + 1,
        rank=periods + 1,
        draft_of=fleet * slots,
        item_order=components,
        offered=periods + 1,
        hosts=periods + 1,
        new_modes=solver.prices.shape,
        by_start=components * periods,
    )
    return search.replace(stage=search.stage_row)
