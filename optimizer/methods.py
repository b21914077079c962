"""The four methods, as lanes of work that run side by side and report to one ledger."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from maintplan.models.curves import Floats
from maintplan.models.errors import MaintplanError
from maintplan.optimizer.bound import lower_bound
from maintplan.optimizer.executors import Crew
from maintplan.optimizer.ga import Archipelago, Island
from maintplan.optimizer.milp.exact import run_milp
from maintplan.optimizer.milp.size import free_gigabytes, refuse_if_too_big, size_of
from maintplan.optimizer.result import Settings

_BOUND_SHARE = 0.6  # of one lane's time
_ROUNDS = 3000
_ENTRIES_PER_SECOND = 4000  # the size of a MILP that has a fair chance of a proof


class Search:
    def __init__(self, crew: Crew, settings: Settings) -> None:
        self._crew, self._ledger, self._settings = crew, crew.ledger, settings
        self.prices: Floats | None = None  # by cell, from the bound
        self._islands = Archipelago(crew, settings).islands

    def run(self) -> None:
        method, (*others, last) = self._settings.method, self._islands
        if method == "milp":
            refuse_if_too_big(size_of(self._crew.model), free_gigabytes())
            last.evolve(until=self._ledger.seconds + min(0.3, 0.2 * self._ledger.seconds_left))
            self._exact()
        elif method == "auto" or (method == "ga" and self._settings.bound and not self._settings.generations):
            self._side_by_side([*(island.evolve for island in others), partial(self._prove_then_evolve, last)])
        else:
            self._side_by_side([island.evolve for island in self._islands if method == "ga"])
            if self._settings.bound:
                self.bound(self._ledger.seconds_left, _ROUNDS)

    def bound(self, seconds: float, rounds: int) -> None:
        overtime = self._ledger.seconds_left - seconds
        found = self._crew.run(partial(lower_bound, seconds=seconds, rounds=rounds, overtime=overtime))
        if found and found.value > -math.inf:
            self._ledger.offer_bound(found.value)
            self.prices = found.prices

    def _prove_then_evolve(self, island: Island) -> None:
        ledger, alone = self._ledger, len(self._islands) == 1
        if alone and not self._settings.generations:
            island.evolve(
                until=ledger.seconds + min(0.3 * ledger.seconds_left, 1 + 1e-3 * len(self._crew.model.origin))
            )
        provable = (
            self._settings.method == "auto"
            and size_of(self._crew.model).entries < _ENTRIES_PER_SECOND * ledger.seconds_left
        )
        self.bound(_BOUND_SHARE * ledger.seconds_left / (1 + alone), _ROUNDS // 10 if provable else _ROUNDS)
        if provable and not ledger.over():
            try:
                self._exact()
            except MaintplanError as error:
                ledger.notes.append(f"The exact solver took no part: {error}")
        island.evolve()

    def _exact(self) -> None:
        run_milp(self._crew.model, self._ledger, solver=self._settings.milp_solver)

    def _side_by_side(self, lanes: list[Callable[[], None]]) -> None:
        def guarded(lane: Callable[[], None]) -> None:
            try:
                lane()
            except BaseException:
                self._ledger.halt()
                raise

        with ThreadPoolExecutor(max(len(lanes), 1), thread_name_prefix="maintplan") as threads:
            futures = [threads.submit(guarded, lane) for lane in lanes]
            guarded(lambda: [future.result() for future in futures] and None)
