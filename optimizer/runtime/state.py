"""What the searches of one solve share: the clock, the best plan, the best bound, and when to stop."""

import math
import threading
import time
from collections.abc import Callable

from maintplan.optimizer.kernels.layout import Genes
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Progress, Stage

PROOF_GAP = 0.99 * OPTIMAL_GAP  # a margin, since the checker's figure may differ in the last digits


class SearchState:
    """Safe to use from several threads. Costs and bounds are whole objectives, the model's constant included."""

    def __init__(
        self,
        time_limit: float,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> None:
        self.genes: Genes | None = None
        self.cost = math.inf
        self.bound = -math.inf  # a bound of inf proves that there is no legal plan
        self.history: list[Progress] = []
        self.notes: list[str] = []
        self.time_limit = time_limit
        self.cancelled = False
        self.patience = math.inf  # the time after which a search that has no plan gives up
        self._progress = progress
        self._cancel = cancel
        self._began = time.monotonic()
        self._halted = False
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return self.time_limit - self.seconds

    @property
    def proven(self) -> bool:
        """Whether the best plan is proven optimal, or no plan possible."""
        return self.bound == math.inf or (
            self.genes is not None and self.cost - self.bound <= PROOF_GAP * self.cost + 1e-9
        )

    def over(self) -> bool:
        """Whether the searches should stop. Cheap: ask it often."""
        self._halted = self._halted or (self.genes is None and self.seconds > self.patience)
        return self.cancel_requested() or self._halted or self.proven or self.seconds_left <= 0

    def cancel_requested(self) -> bool:
        if self._cancel and not self.cancelled:
            with self._lock:
                self.cancelled = self.cancelled or bool(self._cancel())
        return self.cancelled

    def halt(self) -> None:
        self._halted = True

    def offer_plan(self, genes: Genes, cost: float) -> None:
        """Keep a legal plan if it is the best so far."""
        with self._lock:
            gain = self.cost - cost
            # A tie is settled by the plans themselves, so that it does not matter which thread came first.
            if self.genes is None or gain > 0 or (gain == 0 and genes.tobytes() < self.genes.tobytes()):
                self.genes = genes
                self.cost = cost
                if gain > 1e-10 * abs(cost):
                    self._record()

    def offer_bound(self, bound: float) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._record()

    def _record(self) -> None:
        state = self.announce("searching")
        if len(self.history) > 1 and state.seconds < 1.02 * self.history[-2].seconds:
            self.history.pop()  # thins out a burst of small gains
        self.history.append(state)

    def announce(self, stage: Stage) -> Progress:
        with self._lock:
            bound = min(self.bound, self.cost) if math.isfinite(self.bound) else None
            state = Progress(self.seconds, None if self.genes is None else self.cost, bound, stage)
            if self._progress:
                self._progress(state)
            return state
