"""The due-date baseline: what a careful planner does by hand.

Work is done only where a rule calls for it, and as late as is legal. It shares visits where it can, and moves earlier
where a resource is full. The planner is blind to failure costs and to the life left at the end.

Each kind of check comes at a regular interval, that of its most frequent task. Where those checks cannot hold their
work, the interval is shortened until most of them can. A check that is still too full gets an extra visit beside it.

With a last schedule, the baseline is that schedule, mended where it is no longer legal. It does not depend on the seed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.compiler.fleet import FleetModel
from maintplan.optimizer.kernels.fleet_arrays import END_CHARGE
from maintplan.optimizer.kernels.model_arrays import HIDDEN, IDLE, NO_COSTS, NONE, PLAIN, Genes
from maintplan.optimizer.runtime.params import Params
from maintplan.optimizer.search.genes import split
from maintplan.optimizer.search.local import LocalSearch, make_legal, run_stages
from maintplan.optimizer.search.workspace import Workspace


@dataclass(frozen=True)
class BaselineParams(Params):
    """How the planner works. Work is for each unit of an aircraft's size."""

    earliness: float = 1e-3  # of a typical cost, for work done a whole horizon early: enough to settle ties
    shortening: float = 0.9  # of the interval between checks, in each step
    most_steps: int = 15
    few_overfull: float = 0.2  # the part of a kind's visits that may be left to extra visits
    extra_visits_work: float = 4e3
    tidying_work: float = 5e4
    most_tidying_work: float = 2e8  # for the whole fleet
    tidying_rounds: int = 6  # at most, while extra capacity is in use
    least_tidying_gain: float = 0.01  # of the cost, for another round to follow


_PARAMS = BaselineParams()


def due_date_plan(model: FleetModel, previous: Genes | None, work: float, stop: Callable[[], bool]) -> Genes | None:
    """Plan by rule.

    Args:
        model: The compiled problem.
        previous: The last schedule, if there is one.
        work: The most to spend on clashes between aircraft.
        stop: Asked often whether to give up.

    Returns:
        The genes of a legal plan, or None if none was found.
    """
    search = LocalSearch(_blind_to_wear(model))
    workspace = search.workspace()
    workspace.search.params["thoroughness"] = 1.0
    if previous is not None:
        laid_out = workspace.load(dict(enumerate(split(model, previous))), search.schedules.placing(), stop)
    else:
        laid_out = all(_lay_out(search, workspace, aircraft, stop) for aircraft in range(model.fleet))
    workspace.forget_best()
    if not laid_out or not make_legal(search, workspace, work, stop):
        return None
    # The visits of tasks stay as they were laid out. Those that components opened one by one may yet be merged.
    is_regular = len(model.arrays.tasks) > 0
    tidying = min(_PARAMS.tidying_work * model.size, _PARAMS.most_tidying_work)
    stages = (
        search.schedules.quenching(search.sweep_work / 4, packing=1.0)
        if is_regular
        else search.schedules.quenching(tidying, packing=0.2)
    )
    for _ in range(_PARAMS.tidying_rounds):
        enough = (1 - _PARAMS.least_tidying_gain) * workspace.best_cost
        run_stages(search, workspace, stages, stop)
        if not workspace.search.totals["crowded"] or workspace.best_cost > enough or stop():
            break
    return workspace.best_genes()


def _lay_out(search: LocalSearch, workspace: Workspace, aircraft: int, stop: Callable[[], bool]) -> bool:
    """Lay out an aircraft's checks among the load of the others, and shorten their interval until the work fits."""
    arrays = workspace.search
    entries = len(arrays.stretch)
    arrays.run["by_rule"] = 1
    for _ in range(_PARAMS.most_steps):
        if not workspace.load({aircraft: None}, search.schedules.placing(), stop):
            return False
        visits = arrays.visits[arrays.order[aircraft, : arrays.aircraft[aircraft]["visit_count"]]]
        overfull = np.bincount(visits["entry"], visits["man_hours"] > visits["cap"] + SLACK, entries)
        too_far_apart = (overfull > _PARAMS.few_overfull * np.bincount(visits["entry"], minlength=entries)) & (
            overfull > 1
        )
        if not too_far_apart.any():
            break
        arrays.stretch[too_far_apart] *= _PARAMS.shortening
    if arrays.aircraft[aircraft]["overfull"]:
        stages = search.schedules.mending(_PARAMS.extra_visits_work * search.model.arrays.aircraft[aircraft]["size"])
        stages["aircraft"] = aircraft
        stages["daring"] = stages["step_work"] = 0.0
        workspace.anneal(stages)
    arrays.run["by_rule"] = 0
    arrays.stretch[:] = 1.0
    return True


def _blind_to_wear(model: FleetModel) -> FleetModel:
    """The model as a planner with a due list sees it: clocks cost nothing, and later is a little better."""
    arrays = model.clocks.arrays
    clocks = arrays.clocks.copy()
    plain = clocks["kind"] == PLAIN
    clocks["table"][plain] = NONE
    clocks["closing_costs"][plain] = NO_COSTS
    clocks["kind"][clocks["kind"] == HIDDEN] = IDLE
    earliness = _PARAMS.earliness * model.clocks.scale * np.linspace(1.0, 0.1, arrays.periods)
    return replace(
        model,
        arrays=model.arrays.replace(end_charges=np.zeros(0, END_CHARGE)),
        clocks=model.clocks.with_arrays(clocks=clocks, start_costs=arrays.start_costs + earliness),
    )
