"""The due-date baseline of a programme: fixed blocks of checks, as a planner lays them out by hand.

Each kind of check comes at a regular interval, that of its most frequent task. Where those checks cannot hold their
work, the interval is shortened until most of them can. Tasks go into the checks as seldom and as late as there is room.
A check that is still too full gets an extra visit beside it, and clashes in the hangar are settled one by one.

With a last schedule, the baseline is that schedule, mended where it is no longer legal. It does not depend on the seed.
"""

from collections.abc import Callable

import numpy as np

from maintplan.optimizer.ga.encoding import AircraftPlan
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.packing import cooling, genes
from maintplan.optimizer.packing.fleet import FleetSearch
from maintplan.optimizer.packing.model import PackingModel
from maintplan.optimizer.packing.workspace import Episode

_SHORTENING = 0.9  # of the interval between checks, in each step
_MOST_STEPS = 15
_FEW_OVERFULL = 0.2  # the share of a kind's visits that may be left to extra visits
_EXTRA_VISITS_WORK = 4e3  # for each action of an aircraft's plan


def fixed_blocks(model: PackingModel, previous: Genes | None, work: float, stop: Callable[[], bool]) -> Genes | None:
    """Plan a programme by rule.

    Args:
        model: The programme, with the costs that the planner sees.
        previous: The last schedule, if there is one.
        work: The most to spend on clashes between aircraft.
        stop: Asked often whether to give up.

    Returns:
        The genes of a legal plan, or None if none was found.
    """
    search = FleetSearch(model, seed=0, stop=stop)
    if previous is not None:
        search.begin(genes.split(model, previous))
    else:
        for aircraft in range(model.fleet):
            if stop():
                return None
            search.adopt(aircraft, _blocks_of(search, aircraft))
    if search.complete and search.make_legal(work):
        return genes.join(model, search.plan().aircraft)
    return None


def _blocks_of(search: FleetSearch, aircraft: int) -> AircraftPlan:
    empty = genes.empty_draft(search.model, aircraft)
    stretch = np.ones(len(search.model.tables.kinds))
    for _ in range(_MOST_STEPS):
        search.search(aircraft, empty, Episode(cooling.drafting(), stretch=stretch))
        overfull, visits = search.workspace.overfull_visits()
        too_far_apart = (overfull > _FEW_OVERFULL * visits) & (overfull > 1)
        if not too_far_apart.any():
            break
        stretch[too_far_apart] *= _SHORTENING
    stages = cooling.in_turn(cooling.drafting(), cooling.mending(_EXTRA_VISITS_WORK * search.size(aircraft)))
    return search.search(aircraft, empty, Episode(stages, stretch=stretch))
