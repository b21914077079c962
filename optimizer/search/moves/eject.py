"""Replanning a component, and then those that it crowds out."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import uniform
from maintplan.optimizer.search.edits import close_empty_visits, take_in_hand
from maintplan.optimizer.search.loads import energy
from maintplan.optimizer.search.modes import terms_in_hand
from maintplan.optimizer.search.replanning import ON_A_SAMPLE, replan_component
from maintplan.optimizer.search.trouble import crowded_component
from maintplan.optimizer.search.waiting import settle_waiting


@kernel
def ejection_chain(search: Search, component: int, reach: int, most_energy: float) -> None:
    """Let a component of the aircraft in hand take the periods that suit it, crowded or not, and others give way."""
    search.steering.caution = uniform(search) ** 3 if search.stage.daring else 1.0
    for link in range(1 + int(search.params.chain_length)):
        own_reach = reach if terms_in_hand(search).visits_matter else ON_A_SAMPLE
        replan_component(search, component, own_reach, search.run.temperature * (1 if link else 2))
        search.steering.caution = 1.0
        close_empty_visits(search)
        settle_waiting(search)
        if energy(search) <= most_energy or not search.totals.crowded:
            break
        component = crowded_component(search, 0, search.fleet.components.shape[0], component)
        if component == NONE or link == int(search.params.chain_length):
            break
        take_in_hand(search, search.fleet.components[component].aircraft)
