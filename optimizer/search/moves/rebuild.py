"""Planning all the components of an aircraft afresh."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens
from maintplan.optimizer.search.edits import lift_events
from maintplan.optimizer.search.modes import terms_in_hand
from maintplan.optimizer.search.replanning import ON_A_SAMPLE, ON_VISITS, mend_component


@kernel
def rebuild_components(search: Search, noise: float) -> None:
    """One after another, mostly from the tightest, each sharing the visits so far. Tasks keep their visits."""
    terms = terms_in_hand(search)
    count = terms.component_count
    for index in range(count):
        lift_events(search, terms.first_component + index, 0)
    first = below(search, count) if noise and happens(search, 0.3) else 0
    for index in range(count):
        component = terms.first_component + (first + index) % count
        mend_component(search, component, ON_VISITS if terms.task_count else ON_A_SAMPLE, noise)
