"""The searches that a diagnosis runs, all within one deadline."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.curves import Floats
from maintplan.models.errors import MaintplanError
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.model import Model, compile_problem
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, NONE, Genes
from maintplan.optimizer.local_search.workspace import NO_GENES, SLICE, Workspace
from maintplan.optimizer.runtime.state import SearchState

# Work is in the kernels' nominal nanoseconds, for each item and period.
QUICK = 1e5
THOROUGH = 1.5e6
_OVERLOAD = 50.0  # the price of a typical overload. An action or a visit costs about 1, which keeps plans lean.
_MISFIT = 1e3 * _OVERLOAD  # no capacity mends a visit that no kind fits
_HOT = 0.15 * _OVERLOAD
_COLD = 0.005 * _OVERLOAD
_THOROUGHNESS = 0.3  # repairs need long moves, which a sample of the periods seldom offers
_MOST_EXACT_VARIABLES = 60_000


class Attempts:
    def __init__(self, seconds: float, exact: bool, cancel: Callable[[], bool] | None, pace: float = 0.0) -> None:
        self._deadline = time.monotonic() + seconds
        self._exact = exact
        self._cancel = cancel
        self._pace = pace  # the seconds that it takes to compile an item

    @property
    def seconds_left(self) -> float:
        return 0.0 if self._cancel and self._cancel() else self._deadline - time.monotonic()

    def over(self) -> bool:
        return self.seconds_left <= 0

    def share(self, fraction: float) -> "Attempts":
        return Attempts(fraction * self.seconds_left, self._exact, self._cancel, self._pace)

    def stuck_aircraft(self, problem: Problem) -> dict[int, list[int]]:
        """Each aircraft on which something has no legal work at all, with the items that may be to blame."""
        began = time.monotonic()
        model = compile_problem(problem)
        self._pace = (time.monotonic() - began) / max(len(problem.items), 1)
        space = Workspace(_nudged(model), 0)
        stuck = {}
        for number, aircraft in enumerate(model.arrays.aircraft):
            if not self.over() and space.load(NO_GENES, [number]) != NONE:
                own = range(aircraft["first_item"], aircraft["first_item"] + aircraft["item_count"])
                idle = (n for n in own if model.origin[n] != NONE and not space.plan.event_count[n])
                stuck[number] = [int(model.origin[n]) for n in idle if _needs_work(model, n)]
        return stuck

    def has_time_for(self, problem: Problem) -> bool:
        """Compiling a problem cannot be cut short."""
        return self.seconds_left > 2 * self._pace * len(problem.items)

    def find_plan(self, problem: Problem, effort: float = QUICK, start: Plan = ()) -> Plan | None:
        """None is certain only where one item has no legal work."""
        model = _nudged(compile_problem(problem))
        space = Workspace(model, 0, _THOROUGHNESS)
        if space.load(model.genes(start) if start else NO_GENES, range(model.fleet)) != NONE:
            return None
        legal = space.make_legal(effort * model.size, self.over)
        return model.plan(space.genes(best=False)) if legal else None

    def stands(self, problem: Problem) -> bool:
        """Whether a clash survives the exact method where that may be used, and else a longer search."""
        if not self.has_time_for(problem):
            return False
        ledger = SearchState(0.7 * self.seconds_left, cancel=self._cancel)
        self._solve_exactly(compile_problem(problem), ledger)
        return ledger.genes is None and (ledger.proven or self.find_plan(problem, THOROUGH) is None)

    def least_overload(self, problem: Problem) -> Plan | None:
        """A plan that keeps every item's own rules, and passes the fleet's capacities by as little as can be found."""
        model = _elastic(compile_problem(problem))
        space = Workspace(_nudged(model), 0)
        fleet = range(model.fleet)
        if space.load(NO_GENES, fleet) != NONE:
            return None
        annealing = self.share(0.6 if self._suits_exact(model) else 0.4)
        seconds = annealing.seconds_left
        work = THOROUGH * model.size
        done = 0.0
        while done < work and not annealing.over():
            progress = max(done / work, 1 - annealing.seconds_left / seconds)
            space.anneal(min(work / 30, SLICE), _HOT * (_COLD / _HOT) ** progress)
            done += min(work / 30, SLICE)
        genes = space.genes(best=space.best_cost < math.inf)
        if self._suits_exact(model):
            ledger = SearchState(self.seconds_left, cancel=self._cancel)
            plain = Workspace(model, 0)
            plain.load(genes, fleet)
            if not plain.buckets["load"][-1]:
                ledger.offer_plan(plain.genes(best=False), plain.cost)
            ledger.offer_bound(0.0)
            self._solve_exactly(model, ledger)
            genes = genes if ledger.genes is None else ledger.genes
        else:
            genes = self._levelled(space.model, genes, space.buckets["load"])
        return model.plan(genes)

    def _levelled(self, model: Model, genes: Genes, load: Floats) -> Genes:
        """Spread the peaks of an overload: one more slot for a month is easier to find than four for a week."""
        cells = model.arrays.buckets
        daily = np.zeros(len(load), dtype=bool)
        for group in model.groups:
            daily[group.first :][: len(group.periods)] = group.rule in ("capacity", "availability")
        highest = ((load - cells["capacity"]) / cells["typical_use"])[daily].max(initial=0.0)
        for height in (n for n in (1, 2, 4, 8, 16) if n < highest):
            capped = cells.copy()
            search = self.share(0.7)
            capped["ceiling"][daily] = (cells["capacity"] + height * cells["typical_use"])[daily]
            space = Workspace(model.with_arrays(buckets=capped), 0, _THOROUGHNESS)
            space.load(genes, range(model.fleet))
            if space.make_legal(QUICK * model.size, search.over):
                space.quench(QUICK * model.size, self.over)
                return space.genes(best=True)
        return genes

    def _suits_exact(self, model: Model) -> bool:
        if not self._exact:
            return False
        from maintplan.optimizer.milp.size import size_of

        return size_of(model).variables <= _MOST_EXACT_VARIABLES

    def _solve_exactly(self, model: Model, ledger: SearchState) -> None:
        if self._suits_exact(model) and not ledger.over():
            from maintplan.optimizer.milp.exact import run_milp

            with suppress(MaintplanError):  # the search's answer stands without it
                run_milp(model, ledger)


def _needs_work(model: Model, index: int) -> bool:
    item = model.arrays.items[index]
    clocks = model.arrays.clocks[item["first_clock"] :][: item["clock_count"]]
    first_pin = model.arrays.next_pins[item["next_pins"], 0]
    return bool(min(first_pin, model.arrays.deadlines[clocks["deadlines"], NEVER_RESET].min()) < model.periods)


def _nudged(model: Model) -> Model:
    actions = model.arrays.actions.copy()
    actions["cost"] = 1 + 0.2 * actions["first_option"]
    visit_cost = np.ones_like(model.arrays.visit_costs)
    return model.with_arrays(actions=actions, visit_costs=visit_cost)


def _elastic(model: Model) -> Model:
    """Any load is legal, and a typical use above a cell's ceiling has the same price in every cell."""
    cells = model.arrays.buckets.copy()
    cells["capacity"], cells["ceiling"], cells["extra_cost"] = (
        cells["ceiling"],
        BOUNDLESS,
        _OVERLOAD * cells["penalty"],
    )
    cells["extra_cost"][-1] = _MISFIT
    return model.with_arrays(buckets=cells)
