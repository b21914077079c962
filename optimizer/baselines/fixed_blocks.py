"""The due-date baseline of a programme: fixed blocks of checks, as a planner lays them out by hand.

Each kind of check comes at a regular interval, that of its most frequent task. Where those checks cannot hold their
work, the interval is shortened until most of them can. Tasks go into the checks as seldom and as late as there is room.
A check that is still too full gets an extra visit beside it, and clashes in the hangar are settled one by one.

With a last schedule, the baseline is that schedule, mended where it is no longer legal. It does not depend on the seed.
"""

from collections.abc import Callable

from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.packing import genes
from maintplan.optimizer.packing.blocks import regular_blocks
from maintplan.optimizer.packing.fleet import FleetSearch
from maintplan.optimizer.packing.model import PackingModel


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
            search.adopt(aircraft, regular_blocks(search, aircraft))
    if search.complete and search.make_legal(work):
        return genes.join(model, search.plan().aircraft)
    return None
