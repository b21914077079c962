"""The questions that a diagnosis asks of the search, all within one deadline. The checker reads every answer."""

import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.parts import without_shared_rules
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import MaintplanError
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.diagnosis.allowance import MOST_EXACT_VARIABLES, TimeAllowance
from maintplan.optimizer.milp import exact
from maintplan.optimizer.milp.size import size_of
from maintplan.optimizer.runtime.params import Params
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search.genes import genes_of, plan_of
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.params import MoveParams, SearchParams
from maintplan.optimizer.search.plans import Effort, FleetPlan


@dataclass(frozen=True)
class DiagnosisParams(Params):
    """How long the searches of a diagnosis are, in sweeps of the local search."""

    glance: float = 2
    quick: float = 20
    thorough: float = 300
    overload_price: float = 50  # of a typical overload, in typical visits, whose own cost keeps plans lean
    thoroughness: float = 0.3  # Repairs need long moves, which a sample of the periods seldom offers.


_PARAMS = DiagnosisParams()


@dataclass
class Attempts(TimeAllowance):
    """Searches for plans within an allowance of time."""

    seconds_per_item: float = 0.0  # that the shortest search takes

    def stuck_aircraft(self, problem: Problem) -> dict[int, list[int]]:
        """Each aircraft for which no plan is found even by itself, with the items that may be to blame."""
        began = time.monotonic()
        unshared = without_shared_rules(problem)
        search = _search(unshared)
        plan = search.mended(None, _PARAMS.glance * search.sweep_work, self.over)
        self.seconds_per_item = 0.5 * (time.monotonic() - began) / max(len(problem.items), 1)
        faults = defaultdict(set)
        for violation in check(unshared, plan_of(search.join(plan))).violations if plan and not self.over() else ():
            faults[violation.aircraft].add(violation.component)
        stuck: dict[int, list[int]] = {number: [] for number, each in enumerate(problem.aircraft) if each.id in faults}
        for index, item in enumerate(problem.items):
            if item.component in faults.get(problem.aircraft[item.aircraft].id, ()):
                stuck[item.aircraft].append(index)
        return stuck

    def has_time_for(self, problem: Problem) -> bool:
        """Whether to begin a search at all. Compiling a problem cannot be cut short."""
        return self.seconds_left > 2 * self.seconds_per_item * len(problem.items)

    def find_plan(self, problem: Problem, start: Plan = (), *, thorough: bool = False) -> Plan | None:
        """A legal plan, whatever it costs; or None if a short search finds none."""
        search = _search(problem)
        work = (_PARAMS.thorough if thorough else _PARAMS.quick) * search.sweep_work
        found = search.mended(genes_of(problem, start) if start else None, work, self.over)
        return None if found is None or found.overloads else plan_of(search.join(found))

    def least_overload(self, problem: Problem) -> Plan | None:
        """A plan that keeps each aircraft's own rules if it can, and passes the fleet's capacities by little."""
        if self.over():
            return None
        exactly = self.exact and size_of(problem).variables <= MOST_EXACT_VARIABLES
        search = _search(problem, elastic=True)
        elastic = _elastic(search, height=BOUNDLESS)
        effort = Effort(_PARAMS.thorough * search.sweep_work, 0.4 * self.seconds_left, True, _PARAMS.overload_price)
        found = elastic.improve(
            [None] * search.fleet, None, effort, 0, SearchState(self.seconds_left, cancel=self.cancel)
        )
        if found is None:
            return None
        if exactly and not found.overloads:
            with suppress(MaintplanError):  # the search's answer stands without it
                if (proven := exact.least_overload(problem, self.over)) is not None:
                    return proven
        return plan_of(search.join(found if found.overloads else self._levelled(search, found)))

    def stands(self, problem: Problem) -> bool:
        """Whether a clash survives the exact method where that may be used, and else a longer search."""
        if not self.has_time_for(problem):
            return False
        state = SearchState(0.7 * self.seconds_left, cancel=self.cancel)
        if self.exact and size_of(problem).variables <= MOST_EXACT_VARIABLES and not state.over():
            with suppress(MaintplanError):  # the search's answer stands without it
                exact.run_milp(problem, state, as_plan=plan_of, as_genes=partial(genes_of, problem))
        if state.genes is not None:
            return False
        return state.proven or self.find_plan(problem, thorough=True) is None

    def _levelled(self, search: LocalSearch, plan: FleetPlan) -> FleetPlan:
        """Spread the peaks of an overload: one more slot for a month is easier to find than four for a week."""
        buckets = search.model.clocks.arrays.buckets
        beyond = (sum(own.load for own in plan.aircraft) - buckets["ceiling"]) / buckets["typical_use"]
        for height in (1, 2, 4, 8, 16):
            if height >= beyond[_daily(search)].max(initial=0.0):
                break
            capped = _elastic(search, height)
            effort = Effort(_PARAMS.quick * search.sweep_work, 0.7 * self.seconds_left, True, heat=0.1)
            state = SearchState(self.seconds_left, cancel=self.cancel)
            found = capped.improve([own.genes for own in plan.aircraft], None, effort, 0, state)
            if found and not found.overloads:
                return found
        return plan


def _search(problem: Problem, *, elastic: bool = False) -> LocalSearch:
    """Work and visits keep their own costs, so that the search prefers few and light ones."""
    model = compile_fleet(replace(problem, objective=replace(problem.objective, cost_weight=1.0)), elastic=elastic)
    return LocalSearch(model, SearchParams(MoveParams(thoroughness=_PARAMS.thoroughness)))


def _daily(search: LocalSearch) -> np.ndarray:
    """By bucket, whether it limits what is held at one time."""
    daily = np.zeros(len(search.capacities.capacity), dtype=bool)
    for group in search.model.clocks.groups:
        daily[group.first :][: len(group.periods)] = group.rule in ("capacity", "availability")
    return daily


def _elastic(search: LocalSearch, height: float) -> LocalSearch:
    """Load above the ceilings is legal at one price for a typical use, up to so many uses at one time."""
    model = search.model
    buckets = model.clocks.arrays.buckets.copy()
    buckets["capacity"] = buckets["ceiling"]
    buckets["ceiling"] = np.where(_daily(search), buckets["capacity"] + height * buckets["typical_use"], BOUNDLESS)
    buckets["extra_cost"] = _PARAMS.overload_price * buckets["penalty"]
    buckets["penalty"] = 2 * buckets["extra_cost"]
    return replace(search, model=replace(model, clocks=model.clocks.with_arrays(buckets=buckets)))
