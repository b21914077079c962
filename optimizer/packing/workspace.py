"""One aircraft's search, seen from Python: it fills the kernels' arrays, runs them, and reads out the best plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.ga.encoding import AircraftPlan
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.kernels.scratch import new_scratch
from maintplan.optimizer.packing.cooling import HARD, Stages
from maintplan.optimizer.packing.kernels.annealing import COMPLETE, GO_ON, anneal
from maintplan.optimizer.packing.kernels.arrays import Packing, PackingScratch
from maintplan.optimizer.packing.model import PackingModel

_SLICE = 2e7  # the work between two looks at the clock
# By how much the penalty on a man-hour grows with an excess of one usual visit's work. At a steady price, it would pay
# to overfill a heavy check so as to save the next.
_STEEPNESS = 3.0
_LOAD_DIGITS = 9  # An aircraft's load is a difference of two sums, whose last digits are noise.


@dataclass(frozen=True, eq=False)
class AircraftGenes:
    """What it takes to restore one aircraft's plan."""

    aircraft: int
    visits: NDArray[np.void]  # rows of VISIT_ROW, by date
    work: NDArray[np.void]  # rows of WORK_ROW, with each component's in order of time
    broken: int = 0  # the rules of its own that the plan breaks
    costed: bool = True  # False for a draft that no search has completed yet


class Episode(NamedTuple):
    """How one run on one aircraft goes."""

    stages: Stages
    focus: tuple[int, int] | None = None  # the first and last period of the visits that moves start from
    overload_rank: float = HARD  # below HARD, a plan that overloads buckets may be returned if it is cheap enough
    stretch: Floats | None = None  # by kind: adds missing visits by rule, after this share of their interval
    begin: int = COMPLETE


class AircraftWorkspace:
    """The arrays of one thread's search.

    Args:
        model: The compiled programme.
        seed: For all its random choices.
    """

    def __init__(self, model: PackingModel, seed: int) -> None:
        tables = model.tables
        periods = tables.periods
        slots = model.slots
        tasks = int(tables.aircraft["task_count"].max(initial=0))
        components = int(tables.aircraft["component_count"].max(initial=0))
        most_work = tasks * slots + components * periods
        self._model = model
        self._items = model.components.arrays
        self._solver = new_scratch(self._items)
        self._plan = Packing.zeros(
            buckets=len(model.buckets),
            openness=(len(tables.kinds), periods),
            stretch=len(tables.kinds),
            visits=slots,
            order=slots,
            members=(slots, tasks),
            place=(tasks, slots),
            opened=(slots, tables.first_sharer.shape[1]),
            labour=(slots, len(tables.skills)),
            events=(components, periods),
            event_count=components,
            scores=tasks + components + 1,
            waiting=periods,
            # Half of it holds the longest move: all the work is lifted, and then placed and lifted again.
            journal=4 * tasks * (slots + 1) + 16 * components * (periods + slots) + 16 * slots,
            best_visits=slots,
            best_work=most_work,
            best_load=len(model.buckets),
        )
        self._scratch = PackingScratch.zeros(
            drafts=periods + 1,
            taken=periods + 2,
            nodes=slots + 1,
            queue=slots + 1,
            on_route=slots,
            marks=periods,
            stale=tasks,
            passed=periods + 1,
            rank=periods + 1,
            draft_of=slots,
            by_slot=max(slots, components),
            hosts=periods + 1,
            new_kinds=self._solver.prices.shape,
        )
        self._plan.buckets[:] = model.buckets
        self._plan.run["random"] = np.random.default_rng(seed).integers(1, 2**63)
        self._scratch.steering["favoured_slot"] = NONE

    @property
    def work(self) -> int:
        """The work done so far, in units of about three nanoseconds."""
        return int(self._plan.run["work"])

    @property
    def weights(self) -> Floats:
        """By bucket, the penalty on each unit of overload. The caller may change it in place."""
        return self._plan.buckets["weight"]  # type: ignore[no-any-return]

    def overfull_visits(self) -> tuple[Floats, NDArray[np.int64]]:
        """By kind, the visits that were above their cap when the last run ended, and all its visits."""
        visits = self._plan.visits[self._plan.visits["kind"] != NONE]
        caps = self._model.tables.kinds["max_man_hours"]
        overfull = np.bincount(visits["kind"], visits["man_hours"] > caps[visits["kind"]] + SLACK, len(caps))
        return overfull.astype(np.float64), np.bincount(visits["kind"], minlength=len(caps))

    def run(
        self, aircraft: int, genes: AircraftGenes, others: Floats, episode: Episode, stop: Callable[[], bool]
    ) -> AircraftPlan:
        """Search for one aircraft's plan.

        Args:
            aircraft: Its index.
            genes: The plan to start from, which may be incomplete or illegal.
            others: By bucket, the load of the rest of the fleet.
            episode: How to search.
            stop: Asked now and then whether to end early.

        Returns:
            The best plan that the run met. One that keeps to the aircraft's own rules comes before any other.
        """
        self._clear(aircraft, others, episode)
        stages = _in_slices(episode.stages)
        calls = np.flatnonzero(np.diff(np.cumsum(stages["work"]) // _SLICE)) + 1
        begin = episode.begin
        for part in np.split(stages, calls) if len(calls) else (stages,):
            if begin == GO_ON and stop():
                break
            tables = self._model.tables
            anneal(tables, self._plan, self._scratch, self._items, self._solver, genes.visits, genes.work, part, begin)
            begin = GO_ON
        return self._best_plan(others)

    def _clear(self, aircraft: int, others: Floats, episode: Episode) -> None:
        plan = self._plan
        for array in (plan.visits, plan.opened, plan.labour, plan.event_count, plan.scores, plan.waiting):
            array.fill(0)
        plan.visits["kind"] = NONE
        plan.place.fill(NONE)
        plan.buckets["load"] = others
        plan.stretch[:] = 1.0 if episode.stretch is None else episode.stretch
        for name in plan.totals.dtype.names:
            plan.totals[name] = 0
        plan.best["rank"] = math.inf
        plan.best["broken"] = 1

        run = plan.run
        run["aircraft"] = aircraft
        run["visit_count"] = 0
        run["journal_length"] = 0
        run["focus_first"], run["focus_last"] = episode.focus or (0, self._model.tables.periods)
        owner = self._model.tables.aircraft[aircraft]
        run["steepness"] = _STEEPNESS * owner["man_hour_price"] / owner["visit_scale"]
        run["overload_rank"] = episode.overload_rank
        run["may_overload"] = episode.overload_rank < HARD
        run["by_rule"] = episode.stretch is not None

    def _best_plan(self, others: Floats) -> AircraftPlan:
        plan = self._plan
        best = plan.best
        genes = AircraftGenes(
            aircraft=int(plan.run["aircraft"]),
            visits=plan.best_visits[: best["visit_count"]].copy(),
            work=plan.best_work[: best["work_count"]].copy(),
            broken=int(best["broken"]),
        )
        return AircraftPlan(
            genes=genes,
            visits=genes.visits["start"].astype(np.int64),
            cost=float(best["cost"]),
            load=np.round(plan.best_load - others, _LOAD_DIGITS),
        )


def _in_slices(stages: Stages) -> Stages:
    """The same stages, with each long one as several, so that the caller can stop between them."""
    parts = np.ceil(stages["work"] / _SLICE).astype(np.int64).clip(min=1)
    if parts.max() == 1:
        return stages
    sliced = np.repeat(stages, parts)
    sliced["work"] /= np.repeat(parts, parts)
    return sliced
