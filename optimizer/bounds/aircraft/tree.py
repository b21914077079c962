"""Branch and bound over one aircraft's checks: how many, of which kind and length, when, and with what between.

The bound is the least over the open branches, so it is valid after every step.
"""

import heapq
import itertools
import math
import time
from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.aircraft.arrays import CHECK, COUNT, Relaxation, Trial
from maintplan.optimizer.bounds.aircraft.cap_prices import bound_branch
from maintplan.optimizer.bounds.aircraft.lost_yield import Histories, follow_histories
from maintplan.optimizer.bounds.aircraft.relaxation import relax
from maintplan.optimizer.bounds.aircraft.tracked import YieldEffort
from maintplan.optimizer.bounds.aircraft.wear import SpanCosts, nest_spans
from maintplan.optimizer.bounds.aircraft.workload import workload_of
from maintplan.optimizer.bounds.params import AircraftBoundParams
from maintplan.optimizer.kernels.jit import load_entry
from maintplan.optimizer.runtime.state import SearchState

_ROUNDING = 1e-9


class AircraftBound(NamedTuple):
    """A lower bound on the cost of one aircraft."""

    value: float  # inf if it has no legal plan
    is_final: bool = True  # whether the tree had stopped growing before the time was up


def aircraft_bound(
    problem: Problem, state: SearchState | None, *, seconds: float, params: AircraftBoundParams
) -> AircraftBound:
    """Bound a problem with one aircraft. This reads nothing else and changes nothing, so any worker can run it.

    Args:
        problem: The problem.
        state: Is asked whether to stop, and not changed.
        seconds: About the time to spend at most. There is a first, quick bound even with 0.
        params: The tuning.
    """
    deadline = time.monotonic() + seconds

    def must_stop() -> bool:
        return time.monotonic() > deadline or bool(state and state.over())

    workload = workload_of(problem)
    if not workload.offers:
        return AircraftBound(math.inf if (workload.tasks["first_due"] < workload.periods).any() else 0.0)
    entries = len(workload.offers)
    prices = [own[0].price.mean() for own in workload.offers]
    steps = [entry for entry in range(1, entries) if prices[entry] > params.check_price_ratio * prices[entry - 1]]
    firsts = [*sorted({0, *steps, *workload.hosts.argmax(axis=1).tolist()}), entries]
    counted = _Bounder(relax(workload, firsts, params, YieldEffort(labels=0)), params)
    root = counted.bound(counted.root(checks=0), 0.0)
    if root.bound == math.inf:
        return AircraftBound(math.inf)
    # The checks start with the cheapest entry that is far dearer than the one before, and seldom needed.
    seldom = (
        level
        for most in (params.few_checks, params.most_checks - params.few_checks)
        for level in map(firsts.index, steps)
        if root.mean_counts[level] <= most
    )
    levels = next(seldom, len(firsts) - 1)
    effort = YieldEffort(
        int(min(params.labels_a_second * seconds + params.fewest_labels, params.most_labels)), must_stop
    )
    bounder = _Bounder(relax(workload, firsts[: levels + 1], params, effort), params)

    numbers = itertools.count()
    branches: list[tuple[float, int, _CheckBranch]] = []
    checks = 0
    with_more_checks = root.bound  # on the plans with at least so many `checks`
    for done in range(params.most_branches):
        least = branches[0][0] if branches else math.inf
        if min(least, with_more_checks) == math.inf or (done >= params.first_branches and must_stop()):
            break
        if with_more_checks >= least:
            children = bounder.split(branches[0][2])
            if not children:
                break
            heapq.heappop(branches)
        elif checks <= params.most_checks:
            children = [bounder.root(checks)._replace(bound=with_more_checks)]
            checks += 1
            counts = root.counts.copy()
            counts["fewest"][levels:][:1] = min(checks, counted.relaxed.most_visits)
            root = counted.bound(root._replace(counts=counts), math.inf)
            with_more_checks = root.bound if firsts[levels] < entries and checks <= workload.periods else math.inf
        else:
            break
        for child in children:
            bounded = bounder.bound(child, min(least, with_more_checks))
            if bounded.bound < math.inf:
                heapq.heappush(branches, (bounded.bound, -next(numbers), bounded))
    least = min(branches[0][0] if branches else math.inf, with_more_checks)
    return AircraftBound((1 - _ROUNDING) * least, is_final=not must_stop())


def load_aircraft_kernels(on_compile: Callable[[], None]) -> None:
    """Read the kernels from their cache; or call `on_compile`, and compile them."""
    load_entry(bound_branch, (Relaxation.numba_type(), Trial.numba_type()), on_compile)
    load_entry(follow_histories, (Histories.numba_type(),), on_compile)
    load_entry(nest_spans, (SpanCosts.numba_type(),), on_compile)


class _CheckBranch(NamedTuple):
    """The plans whose visits lie within some ranges. The fields are those of `Trial`."""

    bound: float
    counts: NDArray[np.void]
    checks: NDArray[np.void]
    cap_prices: Floats
    mean_counts: list[float]  # empty until it has been bounded
    retries: int = 0


class _Bounder:
    """Makes, bounds and splits the branches of one relaxation."""

    def __init__(self, relaxed: Relaxation, params: AircraftBoundParams) -> None:
        self.relaxed = relaxed
        self._params = params
        self._entries = relaxed.offers["entry"].tolist()
        self._levels = len(relaxed.levels)
        slots = params.most_checks + 2
        places = slots * (self._levels + 1)
        by_place = ("counts", "cap_prices", "mean_counts", "man_hour_prices", "best_caps", "best_prices", "excess")
        self._trial = Trial.zeros(
            **dict.fromkeys((*by_place, "direction", "chosen_counts"), places),
            **dict.fromkeys(("longest", "fewest_below", "count_costs"), (places, relaxed.most_visits + 1)),
            **dict.fromkeys(("stretch_costs", "arrivals"), (slots, relaxed.periods + 1)),
            check_costs=relaxed.periods + 1,
            checks=slots,
            slots=slots,
            reached=(2, relaxed.most_visits + 1),
            hosted=(slots, len(relaxed.hosts)),
            routes=(slots + 1, relaxed.due.shape[1] + 2),
        )
        for name in ("most_steps", "longest_step", "faster", "slower"):
            self._trial.order[name] = getattr(params, name)

    def root(self, checks: int) -> _CheckBranch:
        """All the plans with so many checks."""
        relaxed = self.relaxed
        counts = np.array([(0, relaxed.most_visits)] * (checks + 1) * self._levels, COUNT)
        offers = (int(np.searchsorted(relaxed.offers["level"], self._levels)), len(self._entries) - 1)
        windows = [(number, relaxed.periods - checks + number, *offers) for number in range(checks)]
        return _CheckBranch(0.0, counts, np.array(windows, CHECK), np.zeros(len(counts) + checks), [])

    def bound(self, branch: _CheckBranch, least: float) -> _CheckBranch:
        """The branch with its bound and its best prices. `least` is the bound of the whole tree."""
        params = self._params
        trial = self._trial
        places = len(branch.cap_prices)
        trial.counts[: len(branch.counts)] = branch.counts
        trial.checks[: len(branch.checks)] = branch.checks
        trial.cap_prices[:places] = branch.cap_prices
        is_root = not branch.mean_counts
        size = branch.bound or float(self.relaxed.offers["least_price"].max())
        order = trial.order
        order["checks"] = len(branch.checks)
        is_wide = self._widest(branch) > params.wide_window
        setbacks = params.wide_setbacks if is_wide else params.setbacks
        hopeless = params.wide_hopeless if is_wide else params.hopeless
        order["setbacks"] = params.root_setbacks if is_root or branch.retries else setbacks
        order["known"] = branch.bound
        order["stride"] = size * (params.root_stride if is_root else params.stride)
        order["enough"] = (1 + hopeless) * least if least and not branch.retries else math.inf
        likely = sum(branch.mean_counts[self._levels - 1 :: self._levels])
        order["likely_visits"] = self.relaxed.most_visits if is_root else likely
        return branch._replace(
            bound=max(bound_branch(self.relaxed, trial), branch.bound),
            cap_prices=trial.best_prices[:places].copy(),
            mean_counts=trial.mean_counts[: len(branch.counts)].tolist(),
        )

    def split(self, branch: _CheckBranch) -> list[_CheckBranch]:
        """Branches that have all the plans of this one between them; none if there is no more to gain."""
        checks = branch.checks.tolist()
        widths = [last - first for first, last, _, _ in checks]
        widest = self._widest(branch)
        for number, (_, _, first, last) in enumerate(checks):
            if self._entries[first] != self._entries[last] and widest <= self._params.vague_window:
                middle = bisect_right(self._entries, (self._entries[first] + self._entries[last]) // 2) - 1
                return _halves(branch, "checks", number, ("first_offer", "last_offer"), middle)
        if widest <= self._params.wide_window:
            for number, (_, _, first, last) in enumerate(checks):
                if first < last:
                    return _halves(branch, "checks", number, ("first_offer", "last_offer"), (first + last) // 2)
            doubts = [
                (place % self._levels, min(mean % 1, -mean % 1), place)
                for place, mean in enumerate(branch.mean_counts)
                if mean % 1 and (place % self._levels == self._levels - 1 or not any(widths))
            ]
            if doubts:
                place = max(doubts)[2]
                return _halves(branch, "counts", place, ("fewest", "most"), int(branch.mean_counts[place]))
        if any(widths):
            number = widths.index(max(widths))
            return _halves(branch, "checks", number, ("first", "last"), sum(checks[number][:2]) // 2)
        return [branch._replace(retries=branch.retries + 1)] if branch.retries < self._params.retries else []

    def _widest(self, branch: _CheckBranch) -> float:
        """The widest window of a check, as a part of the horizon."""
        widest = max((last - first for first, last, _, _ in branch.checks.tolist()), default=0)
        return float(widest / self.relaxed.periods)


def _halves(branch: _CheckBranch, table: str, row: int, ends: tuple[str, str], middle: int) -> list[_CheckBranch]:
    """Split one range of a branch after `middle`. Checks keep their order."""
    lower = getattr(branch, table).copy()
    upper = lower.copy()
    lower[ends[1]][row] = middle
    upper[ends[0]][row] = middle + 1
    if ends[0] == "first" and len(lower) > 1:
        np.minimum(lower["last"][:row], middle - 1, out=lower["last"][:row])
        np.maximum(upper["first"][row + 1 :], middle + 2, out=upper["first"][row + 1 :])
    return [branch._replace(**{table: half}) for half in (lower, upper)]
