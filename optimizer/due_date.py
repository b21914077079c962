"""The baseline: what a careful planner does by hand.

Work is done only where a rule calls for it, as late as is legal, shares visits where it can, and moves earlier where a
resource is full. It is blind to failure costs and to the life left at the end. It does not depend on the seed.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.layout import HIDDEN, IDLE, NONE, PLAIN, Genes
from maintplan.optimizer.workspace import NO_GENES, SLICE, Workspace

_EARLINESS = 1e-3  # of a typical cost, for work done a whole horizon early: enough to settle ties
_TIDYING = 2e4, 2e8  # the work of tidying up after repairs: for each item and period, and at most


def due_date_plan(model: Model, stop: Callable[[], bool], patience: float) -> Genes | None:
    """A legal plan, or None if so much work of repair finds none."""
    workspace = Workspace(_blinkered(model), seed=0)
    for aircraft in range(model.fleet):
        if stop() or workspace.load(NO_GENES, [aircraft]) != NONE:
            return None
    if not workspace.make_legal(patience, stop):
        return None
    end = workspace.work + min(_TIDYING[0] * len(model.origin) * model.periods, _TIDYING[1])
    while workspace.work < end and not stop():
        workspace.anneal(min(SLICE, end - workspace.work), 1e-6 * _EARLINESS)
    return workspace.genes(best=True)


def _blinkered(model: Model) -> Model:
    clocks, items = model.arrays["clocks"].copy(), model.arrays["items"].copy()
    plain = clocks["kind"] == PLAIN
    clocks["table"][plain], clocks["closing"][plain] = NONE, 0
    clocks["kind"][clocks["kind"] == HIDDEN] = IDLE
    items["stride"][items["exact"] == 1] = 1
    bonus = model.arrays["bonus"] + _EARLINESS * model.scale * np.linspace(1.0, 0.1, model.periods)
    return replace(model, arrays=model.arrays | {"clocks": clocks, "items": items, "bonus": bonus})
