"""Bounds every aircraft quickly, and then ever more closely while there is time."""

import math
import time
from collections import defaultdict

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.optimizer.bounds.programme.demand import Depth
from maintplan.optimizer.bounds.programme.item_costs import WearBound, least_task_cost, least_wear_cost
from maintplan.optimizer.bounds.programme.nesting import VisitBound
from maintplan.optimizer.bounds.programme.relaxation import Origin, price_above_lighter, relax
from maintplan.optimizer.bounds.programme.workload import NO_TIER, open_starts, workload_of
from maintplan.optimizer.compiler.programme import CompiledProgramme, Flags
from maintplan.optimizer.runtime.state import SearchState

_DEPTHS = ((1, 2), (1, 3), (3, 1), (2, 2), (1, 4))  # for each further round: `Depth.shared` and `Depth.own`
_COMPARISONS_PER_SECOND = 1e8
_MOST_COMPARISONS = 1e8  # for one group
_ROUNDING = 1e-9


def programme_bound(compiled: CompiledProgramme, state: SearchState | None, seconds: float) -> float:
    """A lower bound on the objective of every legal plan of a programme. It is valid whenever it is stopped.

    Args:
        compiled: The programme.
        state: Is offered each better bound, and asked whether to stop.
        seconds: The time to spend at most.

    Returns:
        The bound; inf if some aircraft has no legal plan even by itself.
    """
    deadline = time.monotonic() + seconds

    def must_stop() -> bool:
        return time.monotonic() >= deadline or bool(state and state.over())

    relaxed, origins = relax(compiled)
    may_start = open_starts(relaxed)
    wearing: defaultdict[int, list[int]] = defaultdict(list)
    for index in compiled.components:
        if compiled.problem.items[index].failure:
            wearing[compiled.problem.items[index].aircraft].append(index)

    fleet: list[_AircraftBound] = []
    bounds = [0.0] * compiled.fleet
    for sizes in (None, *_DEPTHS):
        for aircraft in range(compiled.fleet):
            if must_stop() or math.inf in bounds:
                return _total(bounds)
            if sizes is None:
                own_origins = [origins[item] for item in relaxed.tasks_of(aircraft)["item"].tolist()]
                fleet.append(
                    _AircraftBound(compiled.problem, relaxed, aircraft, own_origins, may_start, wearing[aircraft])
                )
                bounds[aircraft] = fleet[aircraft].least_cost(None)
            elif sizes == _DEPTHS[0] or fleet[aircraft].can_deepen:
                comparisons = (
                    _COMPARISONS_PER_SECOND * (deadline - time.monotonic()) / (2 * (compiled.fleet - aircraft))
                )
                depth = Depth(*sizes, int(min(comparisons, _MOST_COMPARISONS)), must_stop)
                bounds[aircraft] = max(bounds[aircraft], fleet[aircraft].least_cost(depth))
            if state:
                state.offer_bound(_total(bounds))
    return _total(bounds)


def _total(bounds: list[float]) -> float:
    return sum(bounds) * (1 - _ROUNDING)


class _AircraftBound:
    """One aircraft's visits, its tasks and its wear, each at its least."""

    def __init__(
        self,
        problem: Problem,
        relaxed: CompiledProgramme,
        aircraft: int,
        origins: list[Origin],
        may_start: Flags,
        wearing: list[int],
    ) -> None:
        visit_prices = relaxed.visits.cost[aircraft]
        wear = least_wear_cost(problem, relaxed, aircraft, wearing, origins)
        if (wear.saved_by_visit > visit_prices).any():
            wear = WearBound(0.0, np.zeros(len(visit_prices)), set())
        task_prices = relaxed.tasks_of(aircraft)["cost"].copy()
        for row, (item, action, whole) in enumerate(origins):
            if not whole and action is not None and (item, action) not in wear.priced:
                task_prices[row] = price_above_lighter(problem, problem.items[item], action)
        workload = workload_of(relaxed, aircraft, may_start[aircraft], visit_prices - wear.saved_by_visit, task_prices)

        self._visits = None
        if (workload.tier == NO_TIER).any():
            self._items = math.inf
        elif workload.periods:
            self._visits = VisitBound(workload)
            tasks = least_task_cost(problem, relaxed, aircraft, workload, origins, self._visits.frequent)
            self._items = wear.cost + tasks
        else:
            self._items = 0.0

    @property
    def can_deepen(self) -> bool:
        return self._visits is not None and self._visits.can_deepen

    def least_cost(self, depth: Depth | None) -> float:
        return self._items + (self._visits.least_cost(depth) if self._visits else 0.0)
