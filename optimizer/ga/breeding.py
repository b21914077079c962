"""Making one child: crossover of two plans, then a cooling run of the compiled mutations."""

import math
import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from deap import base

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.model import Model, sort_genes
from maintplan.optimizer.kernels.model_arrays import NONE, Genes
from maintplan.optimizer.local_search.workspace import NO_GENES, SLICE, STRICT, Pressure, Workspace
from maintplan.optimizer.runtime.state import SearchState

HOT = 0.12
WARM = 0.04
_COLD = 0.003  # temperatures, as shares of a typical cost
_LENIENCE = 0.02  # penalties start low, since one that is too high freezes the plan and is slow to fall
_LOOSE = Pressure(rise=0.02, ease=0.012, fall=0.05, steer=0.1)
_FADE = 0.6, 0.8  # the part of the run over which guide prices turn into penalties
_QUENCH = 0.03  # the last part, which only polishes the best plan
_SLICES = 40


class Fitness(base.Fitness):  # type: ignore[misc]
    """Overloaded cells first, then the objective."""

    weights = (-1.0, -1.0)


class Prices(NamedTuple):
    """What a search has learned of each cell's worth."""

    penalties: Floats
    guides: Floats


@dataclass(eq=False)
class Individual:
    genes: Genes
    prices: Prices | None = None  # None holds its children to the rules from the start, so that they stay close to it
    fitness: Fitness = field(default_factory=Fitness)

    @property
    def legal(self) -> bool:
        return bool(self.fitness.values[0] == 0)

    @property
    def cost(self) -> float:
        return float(self.fitness.values[1])


@dataclass(frozen=True)
class Effort:
    work: float
    seconds: float  # a hard stop
    hurry: bool  # whether to cool faster when time is short, which makes the run depend on the machine
    heat: float = WARM  # the first temperature, as a share of a typical cost
    linger: bool = False  # whether to cool more slowly when time is left over, so as to use all of it


def breed(
    model: Model, ledger: SearchState | None, *, parents: tuple[Individual, ...], effort: Effort, seed: int
) -> Individual | None:
    """A child of two parents, a mutant of one, or a fresh plan. None if an item has no legal work, or time ran out."""
    cooling = _Cooling(Workspace(model, seed), effort, ledger)
    rng = np.random.default_rng(seed)
    workspace = cooling.workspace
    cells = cooling.workspace.buckets
    genes = NO_GENES
    if not parents:
        cells["penalty"] *= _LENIENCE
    else:
        genes = _cross(model, parents[0].genes, parents[1].genes, rng) if len(parents) > 1 else parents[0].genes
        if parents[0].prices:
            cells["penalty"], cells["price"] = parents[0].prices
    for aircraft in rng.permutation(model.fleet):
        if cooling.stop() or workspace.load(genes, [aircraft], noise=0.1 * effort.heat * model.scale) != NONE:
            return None

    prices = cooling.explore() if not parents or parents[0].prices else None
    cooling.settle()
    legal = workspace.best_cost < math.inf
    values = (0, workspace.best_cost) if legal else (workspace.overloads, workspace.cost)
    return Individual(workspace.genes(best=legal), prices, Fitness(values))


class _Cooling:
    """One run of annealing, in slices between which it looks at the clock and reports."""

    def __init__(self, workspace: Workspace, effort: Effort, ledger: SearchState | None) -> None:
        self.workspace = workspace
        self._effort = effort
        self._ledger = ledger
        self._began = time.monotonic()
        self._work = 0
        self._spent = 0.0
        self._offered = math.inf

    def stop(self) -> bool:
        return time.monotonic() - self._began > self._effort.seconds or bool(self._ledger and self._ledger.over())

    def explore(self) -> Prices:
        """Let overloads come and go while the prices find their level."""
        while self._spent < _FADE[0] and not self.stop():
            self._slice(_LOOSE._replace(ease=_LOOSE.ease * (1 - 0.9 * self._spent / _FADE[0])))
        cells = self.workspace.buckets
        return Prices(cells["penalty"].copy(), cells["price"].copy())

    def settle(self) -> None:
        """Guide prices share scarce cells out well but leave room unused, so turn them into penalties bit by bit."""
        workspace = self.workspace
        cells = self.workspace.buckets
        urgency = 1.0
        guides = cells["price"].copy()
        while self._spent < 1 - _QUENCH and not self.stop():
            kept = guides * np.interp(self._spent, _FADE, (1, 0))
            cells["penalty"] += cells["price"] - kept
            cells["price"] = kept
            workspace.search.counters["legal_moves"] = 0
            self._slice(STRICT._replace(rise=urgency * STRICT.rise))
            urgency = max(1.0, urgency / 1.3) if workspace.search.counters["legal_moves"] else min(1.3 * urgency, 8.0)
        if workspace.best_cost < math.inf or workspace.make_legal(self._effort.work, self.stop):
            workspace.quench(_QUENCH * self._effort.work, self.stop)

    def _slice(self, pressure: Pressure) -> None:
        workspace = self.workspace
        effort = self._effort
        before = self.workspace.work
        heat = effort.heat * (_COLD / effort.heat) ** self._spent
        span = self._work / self._spent if self._spent > 0.05 else effort.work
        workspace.anneal(min(SLICE, span / _SLICES + 1), heat, pressure, span)
        if self._ledger and workspace.best_cost < min(self._offered, self._ledger.cost):
            self._offered = workspace.best_cost
            self._ledger.offer_plan(workspace.genes(best=True), self._offered)
        self._work += workspace.work - before
        hurried = effort.hurry * (time.monotonic() - self._began) / (0.98 * effort.seconds)
        self._spent = hurried if effort.linger else max(self._work / effort.work, hurried)


def _cross(model: Model, mother: Genes, father: Genes, rng: np.random.Generator) -> Genes:
    """Take some whole aircraft, or a span of time, from the father. Items that this breaks are replanned on loading."""
    if model.fleet > 1 and rng.random() < 0.5:
        column = 0
        taken = (rng.random(model.fleet) < rng.uniform(0.2, 0.5))[model.arrays.items["aircraft"]]
    else:
        column = 1
        taken = (np.arange(model.periods) >= rng.integers(model.periods)) ^ (rng.random() < 0.5)
    return sort_genes(np.concatenate((mother[~taken[mother[:, column]]], father[taken[father[:, column]]])))
