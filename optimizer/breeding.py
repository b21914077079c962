"""Making one child: crossover of two plans, then a cooling run of the compiled mutations."""

import math
import time
from dataclasses import dataclass, field

import numpy as np
from deap import base

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.model import Model, sort_genes
from maintplan.optimizer.kernels.layout import NONE, Genes
from maintplan.optimizer.ledger import Ledger
from maintplan.optimizer.workspace import NO_GENES, SLICE, Workspace

_HOT, _WARM, _COLD = 0.1, 0.04, 0.004  # temperatures, as shares of a typical cost
_STEPS = 40


class Fitness(base.Fitness):  # type: ignore[misc]
    """Overloaded cells first, then the objective."""

    weights = (-1.0, -1.0)


@dataclass(eq=False)
class Individual:
    genes: Genes
    penalties: Floats  # by cell: what its search learned that an overload is worth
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


def breed(
    model: Model, ledger: Ledger | None, *, parents: tuple[Individual, ...], effort: Effort, seed: int
) -> Individual | None:
    """A child of two parents, a mutant of one, or a fresh plan. None if an item has no legal work, or time ran out."""
    began, workspace, rng = time.monotonic(), Workspace(model, seed), np.random.default_rng(seed)

    def stop() -> bool:
        return time.monotonic() - began > effort.seconds or bool(ledger and ledger.over())

    genes = NO_GENES
    if parents:
        workspace.engine.cells["weight"] = parents[0].penalties
        genes = _cross(model, parents[0].genes, parents[1].genes, rng) if len(parents) > 1 else parents[0].genes
    for aircraft in rng.permutation(model.fleet):
        if stop() or workspace.load(genes, [aircraft], noise=0.1 * model.scale) != NONE:
            return None
    if not (parents and parents[0].legal):
        workspace.make_legal(0.3 * effort.work, stop)

    hot, start, offered, spent = _WARM if parents else _HOT, workspace.work, math.inf, 0.0
    while spent < 1 and not stop():
        workspace.anneal(min(SLICE, effort.work / _STEPS), hot * (_COLD / hot) ** spent, spent)
        if ledger and workspace.best_cost < min(offered, ledger.cost):
            offered = workspace.best_cost
            ledger.offer_plan(workspace.genes(best=True), offered)
        hurried = effort.hurry * (time.monotonic() - began) / (0.97 * effort.seconds)
        spent = max((workspace.work - start) / effort.work, hurried)

    legal = workspace.best_cost < math.inf
    child = Individual(workspace.genes(best=legal), workspace.engine.cells["weight"].copy())
    child.fitness.values = (0, workspace.best_cost) if legal else (int(workspace.run["overloads"]), workspace.cost)
    return child


def _cross(model: Model, mother: Genes, father: Genes, rng: np.random.Generator) -> Genes:
    """Take some whole aircraft, or a span of time, from the father. Items that this breaks are replanned on loading."""
    if model.fleet > 1 and rng.random() < 0.5:
        column, taken = 0, (rng.random(model.fleet) < rng.uniform(0.2, 0.5))[model.arrays["items"]["aircraft"]]
    else:
        column, taken = 1, (np.arange(model.periods) >= rng.integers(model.periods)) ^ (rng.random() < 0.5)
    return sort_genes(np.concatenate((mother[~taken[mother[:, column]]], father[taken[father[:, column]]])))
