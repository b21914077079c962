"""Short searches for other parts of the product: repacking one aircraft, and the plan that breaks least."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.compiler.programme import compile_programme
from maintplan.optimizer.packing import cooling, genes
from maintplan.optimizer.packing.blocks import regular_blocks
from maintplan.optimizer.packing.fleet import FleetSearch
from maintplan.optimizer.packing.model import PackingModel, compile_packing
from maintplan.optimizer.packing.workspace import Episode

_REPACKING_WORK = 1e4  # for each action of the aircraft's plan

_MODELS: WeakKeyDictionary[Problem, PackingModel] = WeakKeyDictionary()


def repack(problem: Problem, plan: Plan, aircraft: int) -> Plan:
    """Pack one aircraft's work again into the visits that it has.

    A visit is added only where work would otherwise be overdue, and one that is left without work falls away.

    Args:
        problem: A programme. Its tables are kept for the next call, for as long as the problem itself is.
        plan: Any plan of it.
        aircraft: The aircraft's index.

    Returns:
        The plan with that aircraft's work replaced. It is not checked: its visits may be too few to hold the work.
    """
    if problem not in _MODELS:
        _MODELS[problem] = compile_packing(compile_programme(problem))
    model = _MODELS[problem]
    search = FleetSearch(model, seed=0, stop=lambda: False)
    drafts = genes.split(model, genes.genes_of(problem, plan))
    search.weigh(drafts)
    stages = cooling.repacking(_REPACKING_WORK * search.size(aircraft))
    found = search.search(aircraft, drafts[aircraft].genes, Episode(stages))
    others = [work for work in plan if problem.items[work.item].aircraft != aircraft]
    return tuple(sorted((*others, *genes.plan_of(genes.join(model, [found]))), key=lambda work: work[:3]))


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
