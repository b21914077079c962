"""The methods, as lanes of work that run side by side and report to one `SearchState`."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial

from maintplan.models.errors import MaintplanError
from maintplan.optimizer.backends.interface import Backend
from maintplan.optimizer.ga.evolution import Evolution
from maintplan.optimizer.ga.plain import PlainEvolution
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.result import Settings

# Shares of the time that is left.
_BOUND_SHARE = 0.9
_BOUND_SHARE_ALONE = 0.3  # instead, where no other lane searches meanwhile
_BOUND_SHARE_BEFORE_MILP = 0.1
_REFUTING_SHARE = 0.3
_MOST_HEAD_START = 0.2

_ENTRIES_PER_SECOND = 4000  # the size of a MILP that has a fair chance of a proof
_NEAR = 0.005
_ENTRIES_PER_SECOND_IF_NEAR = 25_000  # Under so small a gap, most of its arcs are dropped.
_WAKE_SECONDS = 0.1  # On Windows, a wait without a timeout does not wake for Ctrl-C.


class Search:
    """One run of a method.

    Args:
        backend: The compiled problem, with the state that the plans and bounds are offered to.
        executor: Where the workers' tasks run.
        settings: The method and its settings.
    """

    def __init__(self, backend: Backend, executor: Executor, settings: Settings) -> None:
        self._backend = backend
        self._executor = executor
        self._state = backend.state
        self._settings = settings if settings.method in ("ga", "plain-ga") else replace(settings, generations=None)

    def run(self) -> None:
        """Search until the state says that the solve is over, or the method has no more to do."""
        settings = self._settings
        if settings.method == "due-date":
            self._bound_if_asked(1.0)
        elif settings.method == "plain-ga":
            self._bound_if_asked(_BOUND_SHARE_ALONE)
            self._side_by_side([PlainEvolution(self._backend.problem, self._backend.genes, self._state, settings).run])
        elif settings.method == "ga" and (settings.generations or not settings.bound):
            self._breed_only()
        else:
            self._breed_and_prove()

    def _evolution(self) -> Evolution:
        return Evolution(self._backend.encoding, self._executor, self._state, self._settings)

    def _breed_only(self) -> None:
        state = self._state
        self._side_by_side([self._evolution().work] * self._settings.workers)
        if self._settings.generations and state.seconds_left <= 0:
            state.notes.append("The time ran out before the last generation, so this run may not repeat exactly.")
        self._bound_if_asked(1.0)

    def _breed_and_prove(self) -> None:
        """The last worker proves, and the others search. One worker alone searches first, for a short while."""
        state = self._state
        evolution = self._evolution()
        others = self._settings.workers - 1
        until = state.seconds + min(self._backend.head_start, _MOST_HEAD_START * state.seconds_left)
        if not others:
            evolution.work(min(until, state.seconds + state.stall_limit / 2))
        if self._settings.method == "milp":
            backing = [partial(self._back_milp, evolution, until)] if others else []
            self._side_by_side([*backing, self._exact])
        else:
            share = _BOUND_SHARE if others else _BOUND_SHARE_ALONE
            self._side_by_side([*[evolution.work] * others, partial(self._prove_then_breed, share, evolution)])

    def _back_milp(self, evolution: Evolution, until: float) -> None:
        """A plan for the exact solver to start from, and a bound in case its relaxation does not finish."""
        evolution.work(until)
        self._bound(_BOUND_SHARE, brief=True)

    def _prove_then_breed(self, share: float, evolution: Evolution) -> None:
        state = self._state
        if self._milp_fits(_ENTRIES_PER_SECOND):
            self._bound(_BOUND_SHARE_BEFORE_MILP, brief=True)
            self._try_exact()
        if state.genes is None and not state.over():
            self._backend.refute(self._executor, _REFUTING_SHARE)
        self._bound(share)
        if state.bound > (1 - _NEAR) * state.cost and self._milp_fits(_ENTRIES_PER_SECOND_IF_NEAR):
            self._try_exact()
        evolution.work()

    def _milp_fits(self, entries_per_second: float) -> bool:
        if self._settings.method != "auto" or self._state.over():
            return False
        return self._backend.milp_size().entries < entries_per_second * self._state.seconds_left

    def _bound_if_asked(self, share: float) -> None:
        if self._settings.bound:
            self._side_by_side([partial(self._bound, share)])

    def _bound(self, share: float, *, brief: bool = False) -> None:
        state = self._state
        if state.over():
            return
        if self._settings.workers > 1:
            self._backend.bound(self._executor, share, brief=brief)
            return
        # Nothing searches meanwhile, so this is no stall. But a user who set a stall limit wants no long wait either.
        with state.stall_clock_paused():
            most = state.stall_limit / max(state.seconds_left, 1e-9)
            self._backend.bound(self._executor, min(share, most), brief=brief)

    def _try_exact(self) -> None:
        try:
            self._exact()
        except MaintplanError as error:
            self._state.notes.append(f"The exact solver took no part: {error}")

    def _exact(self) -> None:
        if not self._state.over():
            self._backend.run_milp(self._settings.milp_solver)

    def _side_by_side(self, lanes: list[Callable[[], None]]) -> None:
        """Run each lane in a thread of its own. An error or an interrupt stops them all."""
        with ThreadPoolExecutor(len(lanes), thread_name_prefix="maintplan") as threads:
            try:
                running = {threads.submit(lane) for lane in lanes}
                while running:
                    finished, running = wait(running, timeout=_WAKE_SECONDS, return_when=FIRST_EXCEPTION)
                    for lane in finished:
                        lane.result()
            except BaseException:
                self._state.halt()
                raise
