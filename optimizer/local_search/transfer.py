"""Putting genes into the current plan, and reading genes, costs and loads out of it."""

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.kernels.jit import entry
from maintplan.optimizer.kernels.model_arrays import (
    GENE_ACTION,
    GENE_ITEM,
    GENE_KIND,
    GENE_PERIOD,
    NONE,
    Genes,
    ModelArrays,
)
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.kernels.spans import cost_of_found
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays
from maintplan.optimizer.local_search.editing import (
    apply_item,
    clear_item,
    close_move,
    lift_visits,
    open_move,
    place_visits,
)
from maintplan.optimizer.local_search.loads import ADD
from maintplan.optimizer.local_search.replan import ANYWHERE, adopt_found, list_offered, replan_item, withdraw_offers


@entry
def load_aircraft(
    model: ModelArrays,
    plan: PlanArrays,
    search: SearchArrays,
    scratch: Scratch,
    aircraft: int,
    genes: Genes,
    afresh: bool,
    noise: float,
) -> int:
    """Give an aircraft the work in some genes.

    An item whose work is illegal or missing is replanned: on the dates that the genes name if it can be, and else
    anywhere.

    Args:
        model: The compiled model's arrays.
        plan: The plan to change.
        search: For its random numbers and lists.
        scratch: For the item solver.
        aircraft: The aircraft's index.
        genes: The rows of this aircraft's items alone.
        afresh: Whether to replan every item anywhere, even one that is legal without any work.
        noise: The most money that is added at random to the price of each start, when an item is replanned.

    Returns:
        An item that has no legal work at all, or NONE.
    """
    first = model.aircraft[aircraft].first_item
    open_move(plan)
    lift_visits(model, plan, aircraft)
    withdraw_offers(model, search)
    row = 0
    broken_count = 0
    for index in range(first, first + model.aircraft[aircraft].item_count):
        clear_item(model, plan, index)
        count = 0
        while row < genes.shape[0] and genes[row, GENE_ITEM] == index:
            event = scratch.found[count]
            event.start = genes[row, GENE_PERIOD]
            event.choice = genes[row, GENE_ACTION]
            event.last = NONE
            search.offered_kinds[event.start] = genes[row, GENE_KIND]
            row += 1
            count += 1
        scratch.answer.event_count = count
        clock_cost = cost_of_found(model, scratch, model.items[index])
        if clock_cost < np.inf and not afresh:
            adopt_found(model, plan, scratch, index, clock_cost)
            apply_item(model, plan, index, ADD)
        else:
            search.item_order[broken_count] = index
            broken_count += 1

    stuck = NONE
    search.controls.noise = noise
    for position in range(broken_count):
        index = search.item_order[position]
        mended = not afresh and replan_item(model, plan, search, scratch, index, list_offered(model, search, scratch))
        if not mended and not replan_item(model, plan, search, scratch, index, ANYWHERE):
            stuck = index
    search.controls.noise = 0.0
    place_visits(model, plan, search, aircraft, as_offered=broken_count == 0)
    close_move(model, plan, keep=True)
    return stuck


@entry
def write_genes(model: ModelArrays, plan: PlanArrays, best: bool, genes: Genes) -> None:
    """Write the best plan, or else the current one, into `genes`, which has a row for each of its actions."""
    events = plan.best_events if best else plan.events
    event_count = plan.best_event_count if best else plan.event_count
    visits = plan.best_visits if best else plan.visits
    row = 0
    for index in range(model.items.shape[0]):
        aircraft = model.items[index].aircraft
        visit = 0
        for position in range(event_count[index]):
            event = events[index, position]
            while visits[aircraft, visit].last < event.start:
                visit += 1
            genes[row, GENE_ITEM] = index
            genes[row, GENE_PERIOD] = event.start
            genes[row, GENE_ACTION] = event.choice
            genes[row, GENE_KIND] = min(visits[aircraft, visit].choice, model.kind_count - 1)  # never the misfit
            row += 1


@entry
def measure_aircraft(model: ModelArrays, plan: PlanArrays, aircraft: int, load: Floats) -> float:
    """Write an aircraft's own load on each bucket into `load`, and return its cost without extra capacity."""
    for position in range(load.shape[0]):
        load[position] = plan.buckets[position].load
    cost = plan.waiting[aircraft].cost if plan.waiting[aircraft].until else 0.0
    for position in range(plan.visit_count[aircraft]):
        cost += model.visit_costs[aircraft, plan.visits[aircraft, position].choice]
    open_move(plan)
    lift_visits(model, plan, aircraft)
    first = model.aircraft[aircraft].first_item
    for index in range(first, first + model.aircraft[aircraft].item_count):
        cost += plan.item_cost[index]
        clear_item(model, plan, index)
    for position in range(load.shape[0]):
        load[position] -= plan.buckets[position].load
    close_move(model, plan, keep=False)
    return float(cost)
