"""One item's cheapest work at given prices: the step that the local search and the bound share.

The caller lists the candidate periods in `scratch.candidates`, calls `index_candidates`, and fills `scratch.prices`.
Nested shortest paths then solve the item under its levels alone, which is quick. If the item has further clocks, and
they make that answer illegal or dearer, labels solve it again under all of its clocks.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.labels import solve_by_labels
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.kernels.nested import solve_levels
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.kernels.spans import cost_of_found

_ROUNDING = 1e-12  # of a cost: two sums of the same terms may differ by this much


@kernel
def index_candidates(model: ModelArrays, scratch: Scratch, count: int) -> None:
    """Close the list of `count` candidate periods with the horizon's end, and index it by period."""
    latest = NONE
    scratch.candidates[count] = model.periods
    for period in range(model.periods + 1):
        if period == scratch.candidates[latest + 1]:
            latest += 1
        scratch.candidate_at[period] = latest


@kernel
def _collect_chosen(model: ModelArrays, scratch: Scratch, item: Record, count: int) -> float:
    """Copy the chosen options into `scratch.found`, and return the sum of their prices."""
    found = 0
    paid = 0.0
    for candidate in range(count):
        option = scratch.chosen[candidate]
        if option == NONE:
            continue
        level = item.action_count - 1
        while model.actions[item.first_action + level].first_option > option:
            level -= 1
        action = model.actions[item.first_action + level]
        event = scratch.found[found]
        event.start = scratch.candidates[candidate]
        event.last = model.last_periods[action.last_periods + option - action.first_option, event.start]
        event.choice = level
        scratch.found_restarts[found] = scratch.restarts[option, candidate]
        paid += scratch.prices[option, candidate]
        found += 1
    scratch.answer.event_count = found
    return paid


@kernel
def cheapest_work(
    model: ModelArrays, scratch: Scratch, item: Record, count: int, label_steps: int, relaxed: bool
) -> tuple[float, float]:
    """Put an item's cheapest work in `scratch.found`.

    Args:
        model: The compiled model's arrays.
        scratch: Holds the candidates and their prices.
        item: The item's record.
        count: The number of candidates.
        label_steps: About how many steps the labels may take, if they are needed. With 0 they are not tried.
        relaxed: What to give where the labels cannot settle it. If False, the work is legal but may not be the
            cheapest. If True, it may be illegal, but no legal work is cheaper, as a lower bound needs.

    Returns:
        The cost of the item's clocks under that work, and the sum of its prices. The first is inf if none was found.
    """
    scratch.answer.work = 0
    least = solve_levels(model, scratch, item, count)
    if least == np.inf:
        return least, 0.0
    paid = _collect_chosen(model, scratch, item, count)
    if item.levels_suffice:
        return least - paid, paid
    clock_cost = cost_of_found(model, scratch, item)
    if clock_cost + paid <= least + _ROUNDING * abs(least):
        return clock_cost, paid
    total = solve_by_labels(model, scratch, item, count, label_steps) if label_steps else np.inf
    if relaxed and (label_steps == 0 or scratch.answer.truncated):
        total = solve_levels(model, scratch, item, count)
    if total == np.inf:
        return total, 0.0
    paid = _collect_chosen(model, scratch, item, count)
    return total - paid, paid
