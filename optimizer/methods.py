"""The four methods, as lanes of work that run side by side and report to one ledger."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from functools import partial

from maintplan.models.curves import Floats
from maintplan.models.errors import MaintplanError
from maintplan.optimizer.bound.lagrangian import lower_bound, proves_impossible
from maintplan.optimizer.ga.islands import Archipelago, Island
from maintplan.optimizer.milp.exact import run_milp
from maintplan.optimizer.milp.size import size_of
from maintplan.optimizer.runtime.executors import Crew
from maintplan.optimizer.runtime.result import Settings

_BOUND_SHARE = 0.9
_BOUND_SHARE_ALONE = 0.3  # of a lane's time, with and without other lanes to search meanwhile
_ROUNDS = 3000
_ROUNDS_BESIDE_MILP = 150
_ENTRIES_PER_SECOND = 4000  # the size of a MILP that has a fair chance of a proof
_NEAR = 0.005
_ENTRIES_PER_SECOND_IF_NEAR = 25_000  # under so small a gap, most of its arcs are dropped
_HEAD_START = 0.4, 1e-3  # the GA's seconds before a proof is tried: at least, and for each item and period


class Search:
    def __init__(self, crew: Crew, settings: Settings) -> None:
        self._crew = crew
        self._ledger = crew.ledger
        self._settings = settings if settings.method == "ga" else replace(settings, generations=None)
        self.prices: Floats | None = None  # by cell, from the bound

    def run(self) -> None:
        settings = self._settings
        ledger = self._ledger
        *others, last = islands = Archipelago(self._crew, settings).islands
        if settings.method == "due-date" or (settings.method == "ga" and (settings.generations or not settings.bound)):
            self._side_by_side([island.evolve for island in islands if settings.method == "ga"])
            if settings.generations and ledger.seconds_left <= 0:
                ledger.notes.append("The time ran out before the last generation, so this run may not repeat exactly.")
            if settings.bound:
                self._bound(1.0, _ROUNDS)
            return
        head_start = _HEAD_START[0] + _HEAD_START[1] * self._crew.model.size
        until = ledger.seconds + min(head_start, 0.2 * ledger.seconds_left)
        if not others:
            last.evolve(until)
        if settings.method == "milp":
            self._side_by_side([*(partial(self._back_milp, island, until) for island in others[:1]), self._exact])
        else:
            share = _BOUND_SHARE if others else _BOUND_SHARE_ALONE
            self._side_by_side([*(island.evolve for island in others), partial(self._prove_then_evolve, share, last)])

    def _back_milp(self, island: Island, until: float) -> None:
        """A plan for it to start from, and a bound in case its relaxation does not finish."""
        island.evolve(until)
        self._bound(_BOUND_SHARE, _ROUNDS_BESIDE_MILP)

    def _bound(self, share: float, rounds: int) -> None:
        if self._ledger.over():
            return
        left = self._ledger.seconds_left
        found = self._crew.run(partial(lower_bound, seconds=share * left, rounds=rounds, overtime=(1 - share) * left))
        if found and found.value > -math.inf:
            self._ledger.offer_bound(found.value)
            self.prices = found.prices

    def _prove_then_evolve(self, share: float, island: Island) -> None:
        ledger = self._ledger
        entries = size_of(self._crew.model).entries if self._settings.method == "auto" else math.inf
        if entries < _ENTRIES_PER_SECOND * ledger.seconds_left:
            self._bound(0.1, _ROUNDS_BESIDE_MILP)
            self._try_exact()
        refute = partial(proves_impossible, seconds=0.3 * ledger.seconds_left, rounds=_ROUNDS)
        if ledger.genes is None and not ledger.over() and self._crew.run(refute):
            ledger.offer_bound(math.inf)
        self._bound(share, _ROUNDS)
        if ledger.bound > (1 - _NEAR) * ledger.cost and entries < _ENTRIES_PER_SECOND_IF_NEAR * ledger.seconds_left:
            self._try_exact()
        island.evolve()

    def _try_exact(self) -> None:
        try:
            self._exact()
        except MaintplanError as error:
            self._ledger.notes.append(f"The exact solver took no part: {error}")

    def _exact(self) -> None:
        if not self._ledger.over():
            run_milp(self._crew.model, self._ledger, solver=self._settings.milp_solver)

    def _side_by_side(self, lanes: list[Callable[[], None]]) -> None:
        """An error or an interrupt in one lane stops them all."""
        with ThreadPoolExecutor(max(len(lanes), 1), thread_name_prefix="maintplan") as threads:
            try:
                for future in as_completed([threads.submit(lane) for lane in lanes]):
                    future.result()
            except BaseException:
                self._ledger.halt()
                raise
