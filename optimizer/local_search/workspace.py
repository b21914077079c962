"""The local search as Python sees it: load a plan, anneal it, and read it out."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import GENE_ITEM, GENE_WIDTH, NONE, Genes
from maintplan.optimizer.kernels.scratch import new_scratch
from maintplan.optimizer.local_search import annealing, transfer
from maintplan.optimizer.local_search.arrays import new_plan, new_search

NO_GENES: Genes = np.zeros((0, GENE_WIDTH), dtype=np.int32)
SLICE = 1e7  # the work between two looks at the clock. A unit of work takes a few nanoseconds.

_PENALTY_STEPS = 6000  # in a whole run
_SLICES_IN_A_RUN = 30  # where the caller does not say how long the whole run is
_MOST_STEPS = 2e9  # In a model that takes more steps than this to plan,
_MOST_STRIDE = 10  # items of a greater stride than this are only ever planned on samples of the periods.
_REPAIR_HEAT = 0.01
_FROZEN_HEAT = 1e-9
_FORBIDDING = 1e5  # times a bucket's first penalty: no move that overloads it is accepted


class Pressure(NamedTuple):
    """How much a bucket's penalty and price change in a step, as shares of themselves."""

    rise: float  # its penalty, while it is overloaded
    ease: float  # its penalty, while only other buckets are
    fall: float  # its penalty, while the plan is legal
    steer: float  # its price


STRICT = Pressure(rise=0.02, ease=0.0006, fall=0.05, steer=0.0)
_STILL = Pressure(rise=0.0, ease=0.0, fall=0.0, steer=0.0)
_URGENT = Pressure(rise=0.04, ease=0.0003, fall=0.0, steer=0.0)


class Workspace:
    """Holds a current plan, which may overload capacity buckets, and the best legal plan that it has passed through.

    One thread uses a workspace at a time. It starts with no work in it.

    Args:
        model: The compiled model, which is shared and never changed.
        seed: For all random choices.
        thoroughness: On a long horizon, the chance that an item is replanned over every period and not a sample.
    """

    def __init__(self, model: CompiledModel, seed: int, thoroughness: float = 0.005) -> None:
        self.model = model
        self.plan = new_plan(model.arrays)
        self.search = new_search(model.arrays, seed)
        self.search.controls["thoroughness"] = thoroughness
        self.search.controls["most_stride"] = _MOST_STRIDE if model.steps > _MOST_STEPS else model.periods
        self._visit_starts = self.plan.visits["start"]
        self._bundles = (model.arrays, self.plan, self.search, new_scratch(model.arrays))

    @property
    def work(self) -> int:
        """The work done so far."""
        return int(self.plan.totals["work"])

    @property
    def cost(self) -> float:
        """The objective of the current plan."""
        return float(self.plan.totals["cost"]) + self.model.constant

    @property
    def best_cost(self) -> float:
        """The objective of the best legal plan that annealing has met; inf if there has been none."""
        return float(self.plan.totals["best_cost"]) + self.model.constant

    @property
    def overloads(self) -> int:
        """The number of buckets that the current plan takes above their ceiling. It is legal if there are none."""
        return int(self.plan.totals["overloaded"])

    @property
    def crowded(self) -> int:
        """The number of buckets that the current plan takes above their capacity."""
        return int(self.plan.totals["crowded"])

    @property
    def buckets(self) -> Record:
        """Each bucket's `load` under the current plan, and its `penalty` and `price`, which the caller may change."""
        return self.plan.buckets

    def load(self, genes: Genes, aircraft: Iterable[int], noise: float = 0.0) -> int:
        """Give some aircraft their work. An item whose work is illegal or missing is replanned.

        Args:
            genes: Sorted rows for these aircraft, among any others; or `NO_GENES` to plan them afresh.
            aircraft: Their indices, in the order in which to load them.
            noise: The most money that is added at random to the price of each start, when an item is replanned.

        Returns:
            The first item that has no legal work at all, or NONE.
        """
        arrays = self.model.arrays
        first_rows = np.searchsorted(genes[:, GENE_ITEM], np.append(arrays.aircraft["first_item"], len(arrays.items)))
        for index in aircraft:
            own = genes[first_rows[index] : first_rows[index + 1]]
            stuck = transfer.load_aircraft(*self._bundles, int(index), own, genes is NO_GENES, float(noise))
            if stuck != NONE:
                return int(stuck)
        return NONE

    def anneal(self, work: float, heat: float, pressure: Pressure = STRICT, whole_run: float | None = None) -> None:
        """Search at one temperature.

        Args:
            work: How long to search.
            heat: The temperature, as a share of the cost of a typical decision.
            pressure: How the penalties and prices move.
            whole_run: The work of the whole run that this is a slice of, over which they take their steps.
        """
        self._set_controls(heat, pressure, step_work=(whole_run or _SLICES_IN_A_RUN * work) / _PENALTY_STEPS)
        annealing.anneal(*self._bundles, int(work), False)

    def make_legal(self, work: float, stop: Callable[[], bool]) -> bool:
        """Repair overloads under quickly rising penalties, which are then put back.

        Args:
            work: The most to spend.
            stop: Is asked between slices whether to give up.

        Returns:
            Whether the current plan is legal.
        """
        end = self.work + work
        penalties = self.buckets["penalty"].copy()
        self._set_controls(_REPAIR_HEAT, _URGENT, step_work=1.0)
        while True:
            annealing.anneal(*self._bundles, int(min(SLICE, work)), True)
            if not self.overloads or self.work >= end or stop():
                break
        self.buckets["penalty"] = penalties
        return not self.overloads

    def forget_best(self) -> None:
        """Let the next legal plan become the best one, however dear it is."""
        self.plan.totals["best_cost"] = np.inf

    def restore_best(self) -> None:
        """Make the best legal plan the current one. There must be one."""
        if self.overloads or self.plan.totals["cost"] > self.plan.totals["best_cost"]:
            self.load(self.genes(best=True), range(self.model.fleet))

    def quench(self, work: float, stop: Callable[[], bool]) -> None:
        """Go back to the best legal plan, and take only the moves that keep it legal and no dearer.

        Args:
            work: How long to search.
            stop: Is asked between slices whether to give up.
        """
        end = self.work + work
        self.restore_best()
        self.buckets["price"] = 0.0
        self.buckets["penalty"] = _FORBIDDING * self.model.arrays.buckets["penalty"]
        while self.work < end and not stop():
            self.anneal(min(SLICE, end - self.work + 1), _FROZEN_HEAT, _STILL)

    def genes(self, best: bool) -> Genes:
        """The genes of the best legal plan, or else of the current plan."""
        counts = self.plan.best_event_count if best else self.plan.event_count
        genes = np.zeros((counts.sum(), GENE_WIDTH), dtype=np.int32)
        transfer.write_genes(self.model.arrays, self.plan, best, genes)
        return genes

    def genes_by_aircraft(self) -> list[Genes]:
        """Each aircraft's genes in the current plan."""
        genes = self.genes(best=False)
        first_rows = np.searchsorted(genes[:, GENE_ITEM], self.model.arrays.aircraft["first_item"]).tolist()
        return [genes[first:end] for first, end in pairwise([*first_rows, len(genes)])]

    def visits(self, aircraft: int) -> NDArray[np.int64]:
        """The first period of each of an aircraft's visits in the current plan."""
        return np.array(self._visit_starts[aircraft, : self.plan.visit_count[aircraft]], dtype=np.int64)

    def measure(self, aircraft: int) -> tuple[float, Floats]:
        """An aircraft's cost in the current plan, without extra capacity, and its load on each bucket."""
        load = np.zeros(len(self.buckets))
        cost = transfer.measure_aircraft(self.model.arrays, self.plan, aircraft, load)
        return cost, load

    def measure_fleet(self) -> tuple[Floats, Floats]:
        """What `measure` gives, by aircraft."""
        loads = np.zeros((self.model.fleet, len(self.buckets)))
        arrays = self.model.arrays
        costs = [transfer.measure_aircraft(arrays, self.plan, aircraft, load) for aircraft, load in enumerate(loads)]
        return np.array(costs), loads

    def _set_controls(self, heat: float, pressure: Pressure, step_work: float) -> None:
        controls = self.search.controls
        controls["temperature"] = heat * self.model.scale
        controls["step_work"] = step_work
        for name, value in pressure._asdict().items():
            controls[name] = value
