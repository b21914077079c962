"""What the searches of one solve share: the clock, the best plan, the best bound, and when to stop."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.runtime.ga_settings import Generation
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Progress, Stage

PROOF_GAP = 0.99 * OPTIMAL_GAP  # a margin, since the checker's figure may differ in the last digits

_LEAST_GAIN = 1e-10  # of the cost: anything less is rounding
_NOTHING = 1e-9  # a cost that `relative_gap` takes for zero
_MOST_COLUMNS = 2000
_HISTORY_STEP = 1.02  # entries of the history lie at least this factor apart in time


class SearchState:
    """The state of one solve. It is safe to use from several threads.

    Costs and bounds are whole objectives, the model's constant included.

    Args:
        time_limit: In seconds from now.
        progress: Is told of each stage, and of each better plan or bound.
        cancel: Is asked often whether the user wants to stop.
        target_gap: The proven gap at which the search may stop. It always stops at a proof of optimality.
        stall_limit: The seconds without a better plan after which the search stops.
    """

    def __init__(
        self,
        time_limit: float,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
        *,
        target_gap: float | None = None,
        stall_limit: float | None = None,
    ) -> None:
        self.genes: Genes | None = None  # of the best legal plan
        self.cost = math.inf
        self.bound = -math.inf  # a bound of inf proves that there is no legal plan
        self.history: list[Progress] = []
        self.generations: list[Generation] = []  # the genetic algorithm's record
        self.columns: deque[Any] = deque(maxlen=_MOST_COLUMNS)  # plans of single aircraft, from the bound to the GA
        self.notes: list[str] = []
        self.time_limit = time_limit
        self.target_gap = max(target_gap or 0.0, PROOF_GAP)
        self.stall_limit = math.inf if stall_limit is None else stall_limit
        self.cancelled = False
        self.patience = math.inf  # the time after which a search that has no plan gives up
        self._progress = progress
        self._cancel = cancel
        self._began = time.monotonic()
        self._last_gain = math.inf  # the time at which the best plan was found
        self._reserved = 0.0
        self._halted = False
        self._takes_plans = True
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        """The time since the solve began."""
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        """The time until the search must end; negative after that. Reserved time counts only once there is a plan."""
        return self.time_limit - self.seconds - (0.0 if self.genes is None else self._reserved)

    @property
    def proven(self) -> bool:
        """Whether the best plan is proven to be within the target gap, or no plan is possible."""
        if self.bound == math.inf:
            return True
        if self.genes is None or self.bound == -math.inf:
            return False
        return self.cost - self.bound <= self.target_gap * self.cost or self.cost <= _NOTHING

    @property
    def stalled(self) -> bool:
        """Whether the best plan has stood for longer than the stall limit."""
        return self.seconds - self._last_gain > self.stall_limit

    def over(self) -> bool:
        """Whether the searches should stop. It is cheap, so ask it often."""
        if self.stalled or (self.genes is None and self.seconds > self.patience):
            self._halted = True
        return self.cancel_requested() or self._halted or self.proven or self.seconds_left <= 0

    def cancel_requested(self) -> bool:
        """Whether the user has asked to stop."""
        if self._cancel and not self.cancelled:
            with self._lock:
                self.cancelled = self.cancelled or bool(self._cancel())
        return self.cancelled

    def reserve(self, seconds: float) -> None:
        """Keep so much of the time limit for what follows the search."""
        self._reserved = seconds

    @contextmanager
    def stall_clock_paused(self) -> Iterator[None]:
        """Time in which nothing searches does not count as time without gain."""
        had_plan = self.genes is not None
        self._last_gain = math.inf
        try:
            yield
        finally:
            if had_plan:
                self._last_gain = self.seconds

    @contextmanager
    def plans_ignored(self) -> Iterator[None]:
        """Plans that are offered meanwhile are not kept."""
        self._takes_plans = False
        try:
            yield
        finally:
            self._takes_plans = True

    def halt(self) -> None:
        """Make all the searches stop."""
        self._halted = True

    def offer_plan(self, genes: Genes, cost: float) -> None:
        """Keep a legal plan if it is the best so far."""
        if not self._takes_plans:
            return
        with self._lock:
            gain = self.cost - cost
            # A tie is settled by the plans themselves, so that it does not matter which thread came first.
            if self.genes is None or gain > 0 or (gain == 0 and genes.tobytes() < self.genes.tobytes()):
                self.genes = genes
                self.cost = cost
                if gain > _LEAST_GAIN * abs(cost):
                    self._last_gain = self.seconds
                    self._record()

    def offer_bound(self, bound: float) -> None:
        """Keep a lower bound if it is the highest so far."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._record()

    def announce(self, stage: Stage) -> Progress:
        """Tell `progress` the stage and the best figures so far, and return them."""
        with self._lock:
            bound = min(self.bound, self.cost) if math.isfinite(self.bound) else None
            objective = None if self.genes is None else self.cost
            latest = Progress(seconds=self.seconds, objective=objective, lower_bound=bound, stage=stage)
            if self._progress:
                self._progress(latest)
            return latest

    def _record(self) -> None:
        latest = self.announce("searching")
        if len(self.history) > 1 and latest.seconds < _HISTORY_STEP * self.history[-2].seconds:
            self.history.pop()  # thins out a burst of small gains
        self.history.append(latest)
