"""The plan of a programme that breaks least, from which the diagnosis starts."""

from collections.abc import Callable

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.compiler.programme import compile_programme
from maintplan.optimizer.packing import genes
from maintplan.optimizer.packing.blocks import regular_blocks
from maintplan.optimizer.packing.fleet import FleetSearch
from maintplan.optimizer.packing.model import compile_packing


def nearest_plan(problem: Problem, *, effort: float, stop: Callable[[], bool], start: Plan = ()) -> Plan:
    """Look for a legal plan of a programme, whatever it costs.

    Args:
        problem: The programme.
        effort: The most work to spend after a first plan, in sweeps of the search over the whole fleet.
        stop: Asked often whether to give up.
        start: A plan to begin from, which may be illegal or have no work for some aircraft.

    Returns:
        The first legal plan. Failing that, the plan that breaks least: it keeps to each aircraft's own rules where it
        can, and overloads the fleet's capacities as little as it can. An aircraft that `stop` left no time for has no
        work in it.
    """
    model = compile_packing(compile_programme(problem))
    search = FleetSearch(model, seed=0, stop=stop)
    drafts = genes.split(model, genes.genes_of(problem, start))
    given = [draft if np.size(draft.genes.work) else None for draft in drafts]
    search.begin(given, first_plan=regular_blocks)
    if search.complete:
        search.make_legal(effort * model.sweep_work)
    return genes.plan_of(genes.join(model, search.aircraft_plans))
