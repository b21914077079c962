"""The questions that a diagnosis asks of a search, for either kind of problem, all within one deadline."""

import time
from contextlib import suppress
from dataclasses import dataclass

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import MaintplanError
from maintplan.optimizer.backends.components import ComponentBackend
from maintplan.optimizer.backends.programmes import ProgrammeBackend
from maintplan.optimizer.diagnosis import component_search, programme_search
from maintplan.optimizer.diagnosis.allowance import MOST_EXACT_VARIABLES, Allowance
from maintplan.optimizer.runtime.state import SearchState


@dataclass
class Attempts(Allowance):
    """Searches for plans within an allowance of time."""

    seconds_per_item: float = 0.0  # that the shortest search takes

    def stuck_aircraft(self, problem: Problem) -> dict[int, list[int]]:
        """Each aircraft that has no plan even by itself, with the items that may be to blame."""
        began = time.monotonic()
        search = programme_search if problem.is_programme else component_search
        stuck: dict[int, list[int]] = search.stuck_aircraft(problem, self.over)
        self.seconds_per_item = 0.5 * (time.monotonic() - began) / max(len(problem.items), 1)
        return stuck

    def has_time_for(self, problem: Problem) -> bool:
        """Whether to begin a search at all. Compiling a problem cannot be cut short."""
        return self.seconds_left > 2 * self.seconds_per_item * len(problem.items)

    def find_plan(self, problem: Problem, start: Plan = (), *, thorough: bool = False) -> Plan | None:
        """A legal plan, or None if a short search finds none."""
        search = programme_search if problem.is_programme else component_search
        plan: Plan | None = search.find_plan(problem, start, self.over, thorough=thorough)
        return plan

    def least_overload(self, problem: Problem) -> Plan | None:
        """A plan that keeps every item's own rules, and passes the fleet's capacities by as little as can be found."""
        search = programme_search if problem.is_programme else component_search
        plan: Plan | None = search.least_overload(problem, self)
        return plan

    def stands(self, problem: Problem) -> bool:
        """Whether a clash survives the exact method where that may be used, and else a longer search."""
        if not self.has_time_for(problem):
            return False
        state = SearchState(0.7 * self.seconds_left, cancel=self.cancel)
        if self.exact:
            _solve_exactly_if_small(problem, state)
        if state.genes is not None:
            return False
        return state.proven or self.find_plan(problem, thorough=True) is None


def _solve_exactly_if_small(problem: Problem, state: SearchState) -> None:
    backend_type = ProgrammeBackend if problem.is_programme else ComponentBackend
    backend = backend_type(problem, state, stop=lambda: False)
    if backend.milp_size().variables <= MOST_EXACT_VARIABLES and not state.over():
        with suppress(MaintplanError):  # the search's answer stands without it
            backend.run_milp("highs")
