"""The searches of a diagnosis on a problem of components alone."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.curves import Floats
from maintplan.models.errors import MaintplanError
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.model import CompiledModel, compile_problem
from maintplan.optimizer.diagnosis.allowance import MOST_EXACT_VARIABLES, Allowance
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, NONE, Genes
from maintplan.optimizer.local_search.workspace import NO_GENES, SLICE, Workspace
from maintplan.optimizer.milp import exact as exact_method
from maintplan.optimizer.milp.size import size_of

# Work is in the kernels' nominal nanoseconds, for each item and period.
_QUICK = 1e5
_THOROUGH = 1.5e6
_OVERLOAD = 50.0  # the price of a typical overload. An action or a visit costs about 1, which keeps plans lean.
_MISFIT = 1e3 * _OVERLOAD  # no capacity mends a visit that no kind fits
_HOT = 0.15 * _OVERLOAD
_COLD = 0.005 * _OVERLOAD
_COOLING_STEPS = 30
_THOROUGHNESS = 0.3  # repairs need long moves, which a sample of the periods seldom offers


def stuck_aircraft(problem: Problem, stop: Callable[[], bool]) -> dict[int, list[int]]:
    """Each aircraft on which something has no legal work at all, with the items that may be to blame."""
    model = compile_problem(problem)
    workspace = Workspace(_with_token_costs(model), seed=0)
    stuck = {}
    for number, aircraft in enumerate(model.arrays.aircraft):
        if not stop() and workspace.load(NO_GENES, [number]) != NONE:
            own = range(aircraft["first_item"], aircraft["first_item"] + aircraft["item_count"])
            idle = [item for item in own if model.origin[item] != NONE and not workspace.plan.event_count[item]]
            stuck[number] = [int(model.origin[item]) for item in idle if _needs_work(model, item)]
    return stuck


def find_plan(problem: Problem, start: Plan, stop: Callable[[], bool], *, thorough: bool) -> Plan | None:
    """A legal plan, whatever it costs. None is certain only where one item has no legal work."""
    model = _with_token_costs(compile_problem(problem))
    workspace = Workspace(model, seed=0, thoroughness=_THOROUGHNESS)
    if workspace.load(model.genes(start) if start else NO_GENES, range(model.fleet)) != NONE:
        return None
    if not workspace.make_legal((_THOROUGH if thorough else _QUICK) * model.size, stop):
        return None
    return model.plan(workspace.genes(best=False))


def least_overload(problem: Problem, allowance: Allowance) -> Plan | None:
    """A plan that keeps every item's own rules, and passes the fleet's capacities by as little as can be found."""
    model = _elastic(compile_problem(problem))
    workspace = Workspace(_with_token_costs(model), seed=0)
    if workspace.load(NO_GENES, range(model.fleet)) != NONE:
        return None
    exact = allowance.exact and size_of(problem).variables <= MOST_EXACT_VARIABLES
    _anneal(workspace, allowance.share(0.6 if exact else 0.4))
    genes = workspace.genes(best=workspace.best_cost < math.inf)
    if exact:
        with suppress(MaintplanError):  # the search's answer stands without it
            return exact_method.least_overload(problem, allowance.over) or model.plan(genes)
        return model.plan(genes)
    return model.plan(_levelled(workspace.model, genes, workspace.buckets["load"], allowance))


def _anneal(workspace: Workspace, allowance: Allowance) -> None:
    seconds = allowance.seconds_left
    work = _THOROUGH * workspace.model.size
    step = min(work / _COOLING_STEPS, SLICE)
    done = 0.0
    while done < work and not allowance.over():
        progress = max(done / work, 1 - allowance.seconds_left / seconds)
        workspace.anneal(step, _HOT * (_COLD / _HOT) ** progress)
        done += step


def _levelled(model: CompiledModel, genes: Genes, load: Floats, allowance: Allowance) -> Genes:
    """Spread the peaks of an overload: one more slot for a month is easier to find than four for a week."""
    buckets = model.arrays.buckets
    daily = np.zeros(len(load), dtype=bool)
    for group in model.groups:
        daily[group.first :][: len(group.periods)] = group.rule in ("capacity", "availability")
    highest = ((load - buckets["capacity"]) / buckets["typical_use"])[daily].max(initial=0.0)
    for height in (1, 2, 4, 8, 16):
        if height >= highest:
            break
        capped = buckets.copy()
        capped["ceiling"][daily] = (buckets["capacity"] + height * buckets["typical_use"])[daily]
        workspace = Workspace(model.with_arrays(buckets=capped), seed=0, thoroughness=_THOROUGHNESS)
        workspace.load(genes, range(model.fleet))
        if workspace.make_legal(_QUICK * model.size, allowance.share(0.7).over):
            workspace.quench(_QUICK * model.size, allowance.over)
            return workspace.genes(best=True)
    return genes


def _needs_work(model: CompiledModel, index: int) -> bool:
    item = model.arrays.items[index]
    clocks = model.arrays.clocks[item["first_clock"] :][: item["clock_count"]]
    first_pin = model.arrays.next_pins[item["next_pins"], 0]
    first_deadline = model.arrays.deadlines[clocks["deadlines"], NEVER_RESET].min()
    return bool(min(first_pin, first_deadline) < model.periods)


def _with_token_costs(model: CompiledModel) -> CompiledModel:
    """Every action and visit costs about 1, so that the search adds no needless work."""
    actions = model.arrays.actions.copy()
    actions["cost"] = 1 + 0.2 * actions["first_option"]
    return model.with_arrays(actions=actions, visit_costs=np.ones_like(model.arrays.visit_costs))


def _elastic(model: CompiledModel) -> CompiledModel:
    """Any load is legal, and a typical use above a bucket's ceiling has the same price in every bucket."""
    buckets = model.arrays.buckets.copy()
    buckets["capacity"] = buckets["ceiling"]
    buckets["ceiling"] = BOUNDLESS
    buckets["extra_cost"] = _OVERLOAD * buckets["penalty"]
    buckets["extra_cost"][-1] = _MISFIT
    return model.with_arrays(buckets=buckets)
