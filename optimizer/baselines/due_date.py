"""The due-date baseline for components: what a careful planner does by hand.

Work is done only where a rule calls for it, and as late as is legal. It shares visits where it can, and moves earlier
where a resource is full. The planner is blind to failure costs and to the life left at the end. The plan does not
depend on the seed.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.model_arrays import HIDDEN, IDLE, NO_COSTS, NONE, PLAIN, Genes, ModelArrays
from maintplan.optimizer.local_search.workspace import SLICE, Workspace

_EARLINESS = 1e-3  # of a typical cost, for work done a whole horizon early: enough to settle ties
_REPAIR_WORK = 1e5  # for each item and period
_TIDYING_WORK = 2e4  # likewise
_MOST_TIDYING_WORK = 2e8
_TIDYING_ROUNDS = 6  # while extra capacity is in use
_SHAKES = np.geomspace(1.0, 0.01, 100)  # the temperatures at which a plan that stays overloaded is shaken up


class DueDatePlanner:
    """Makes the baseline in two steps: `draft`, and then `repair`.

    Args:
        model: The compiled problem.
    """

    def __init__(self, model: CompiledModel) -> None:
        blind = replace(model, arrays=blind_to_wear(model.arrays, model.scale))
        self._workspace = Workspace(blind, seed=0, thoroughness=1.0)

    def draft(self, previous: Genes, stop: Callable[[], bool]) -> bool:
        """Plan aircraft by aircraft.

        Args:
            previous: Work to keep where it is still legal, or `NO_GENES`.
            stop: Asked between aircraft whether to give up.

        Returns:
            False if an item has no legal work at all, or `stop` said so.
        """
        for aircraft in range(self._workspace.model.fleet):
            if stop() or self._workspace.load(previous, [aircraft]) != NONE:
                return False
        return True

    def repair(self, stop: Callable[[], bool], *, persistent: bool) -> Genes | None:
        """Move work out of overloaded periods, then take out what that has made needless.

        Args:
            stop: Asked often whether to give up.
            persistent: Whether to shake the plan up and try again, where it stays overloaded.

        Returns:
            The genes of a legal plan, or None if none was found.
        """
        workspace = self._workspace
        size = workspace.model.search_size
        work = _REPAIR_WORK * size
        if not workspace.make_legal(work, stop) and persistent:
            for heat in _SHAKES:
                if workspace.best_cost < np.inf or stop():
                    break
                workspace.anneal(min(work, SLICE), heat, whole_run=work)
                workspace.make_legal(work / 10, stop)
        if workspace.best_cost == np.inf:
            return None
        for _ in range(_TIDYING_ROUNDS):
            workspace.quench(min(_TIDYING_WORK * size, _MOST_TIDYING_WORK), stop)
            if not workspace.crowded:
                break
        return workspace.genes(best=True)


def blind_to_wear(arrays: ModelArrays, scale: float) -> ModelArrays:
    """A model's arrays as a planner with a due list sees them: clocks cost nothing, and later is a little better.

    Args:
        arrays: The model's arrays.
        scale: The cost of a typical decision.

    Returns:
        Arrays that allow the same plans.
    """
    clocks = arrays.clocks.copy()
    plain = clocks["kind"] == PLAIN
    clocks["table"][plain] = NONE
    clocks["closing_costs"][plain] = NO_COSTS
    clocks["kind"][clocks["kind"] == HIDDEN] = IDLE
    earliness = _EARLINESS * scale * np.linspace(1.0, 0.1, arrays.periods)
    return arrays.replace(clocks=clocks, start_costs=arrays.start_costs + earliness)
