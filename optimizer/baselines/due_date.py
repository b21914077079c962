"""The baseline: what a careful planner does by hand.

Work is done only where a rule calls for it, as late as is legal, shares visits where it can, and moves earlier where a
resource is full. It is blind to failure costs and to the life left at the end. It does not depend on the seed.
"""

from collections.abc import Callable

import numpy as np

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.model_arrays import HIDDEN, IDLE, NO_COSTS, NONE, PLAIN, Genes
from maintplan.optimizer.local_search.workspace import SLICE, Workspace

_EARLINESS = 1e-3  # of a typical cost, for work done a whole horizon early: enough to settle ties
_REPAIR = 1e5
_TIDYING = 2e4  # work, for each item and period
_MOST_TIDYING = 2e8
_ROUNDS = 6  # of tidying, while extra capacity is in use


class DueDatePlanner:
    def __init__(self, model: Model) -> None:
        self._workspace = Workspace(_blinkered(model), seed=0, thoroughness=1.0)

    def draft(self, previous: Genes, stop: Callable[[], bool]) -> bool:
        """Plan aircraft by aircraft, keeping previous work that is still legal. False if an item has no legal work."""
        fleet = range(self._workspace.model.fleet)
        return all(not stop() and self._workspace.load(previous, [aircraft]) == NONE for aircraft in fleet)

    def repair(self, stop: Callable[[], bool], persistent: bool) -> Genes | None:
        """Move work out of overloaded periods, then take out what that has made needless."""
        workspace = self._workspace
        size = max(workspace.model.size, 100)
        if not workspace.make_legal(_REPAIR * size, stop) and persistent:
            for heat in np.geomspace(1.0, 0.01, 100):
                if workspace.best_cost < np.inf or stop():
                    break
                workspace.anneal(min(_REPAIR * size, SLICE), heat, whole_run=_REPAIR * size)
                workspace.make_legal(_REPAIR * size / 10, stop)
        if workspace.best_cost == np.inf:
            return None
        for _ in range(_ROUNDS):
            workspace.quench(min(_TIDYING * size, _MOST_TIDYING), stop)
            if not workspace.crowded:
                break
        return workspace.genes(best=True)


def _blinkered(model: Model) -> Model:
    clocks = model.arrays.clocks.copy()
    plain = clocks["kind"] == PLAIN
    clocks["table"][plain] = NONE
    clocks["closing_costs"][plain] = NO_COSTS
    clocks["kind"][clocks["kind"] == HIDDEN] = IDLE
    bonus = model.arrays.start_costs + _EARLINESS * model.scale * np.linspace(1.0, 0.1, model.periods)
    return model.with_arrays(clocks=clocks, start_costs=bonus)
