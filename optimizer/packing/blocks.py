"""One aircraft's plan by rule of thumb: each kind of check at a regular interval."""

import numpy as np

from maintplan.optimizer.ga.encoding import AircraftPlan
from maintplan.optimizer.packing import cooling, genes
from maintplan.optimizer.packing.fleet import FleetSearch
from maintplan.optimizer.packing.workspace import Episode

_SHORTENING = 0.9  # of the interval between checks, in each step
_MOST_STEPS = 15
_FEW_OVERFULL = 0.2  # the share of a kind's visits that may be left to extra visits
_EXTRA_VISITS_WORK = 4e3  # for each action of an aircraft's plan


def regular_blocks(search: FleetSearch, aircraft: int) -> AircraftPlan:
    """Lay out an aircraft's checks among the load of the others, and shorten their interval until the work fits."""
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
