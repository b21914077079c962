"""The nearest legal plan that changes only a few aircraft, at the cost of their work alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from maintplan.constraints.checker import Demands
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.parts import only
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.recheck import CheckedPlan
from maintplan.constraints.rules.spares import spares_stock
from maintplan.constraints.timeline.columns import item_columns
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.buckets import BucketGroup
from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.search.genes import genes_of, plan_of, split
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.plans import Effort

_SWEEPS = 50  # at most
_HEAT = 0.3


def mend(problem: Problem, checked: CheckedPlan, aircraft: Sequence[int], seconds: float) -> dict[int, Plan] | None:
    """Replan some aircraft in the room that the others leave.

    Args:
        problem: The problem of `checked`, with any further pins and bookings, and with a `replan` that prices moves.
        checked: The plan to begin from.
        aircraft: Those whose work may change.
        seconds: The time to search for.

    Returns:
        The new work of each of those aircraft, or None if none was found that is legal. It has not been checked.
    """
    items = np.flatnonzero(np.isin(item_columns(problem).aircraft, aircraft)).tolist()
    position = {item: at for at, item in enumerate(items)}
    part = only(problem, aircraft, items)
    model = compile_fleet(part)
    others = checked.demands_of_others(aircraft)
    buckets = model.clocks.arrays.buckets.copy()
    for group in model.clocks.groups:
        own = buckets[group.first :][: len(group.periods)]
        load = _load_of(problem, aircraft, others, group)
        # What the others overload by themselves is not for these aircraft to mend.
        own["capacity"], own["ceiling"] = (np.maximum(own[name] - load, 0.0) for name in ("capacity", "ceiling"))
    search = LocalSearch(replace(model, clocks=model.clocks.with_arrays(buckets=buckets)))

    given = tuple(work._replace(item=position[work.item]) for each in aircraft for work in checked.work_of(each))
    start = split(model, genes_of(part, given))
    effort = Effort(_SWEEPS * search.sweep_work, seconds, hurry=True, heat=_HEAT)
    found = search.improve(start, None, effort, 0, None)
    if found is None or found.overloads:
        return None
    work: dict[int, list[Work]] = {each: [] for each in aircraft}
    for done in plan_of(search.join(found)):
        work[aircraft[part.items[done.item].aircraft]].append(done._replace(item=items[done.item]))
    return {each: tuple(own) for each, own in work.items()}


def _load_of(problem: Problem, aircraft: Sequence[int], others: Demands, group: BucketGroup) -> Floats | float:
    """What the other aircraft take from each of a rule's buckets."""
    horizon = problem.horizon
    periods = list(group.periods)
    if not isinstance(group.subject, int):
        load = np.zeros(horizon.periods)
        for day, index, level in others.staggered:
            item = problem.items[index]
            if (item.part_name, item.actions[level].name) == group.subject:
                until = day + item.actions[level].min_days_between_starts
                load[day // horizon.days_per_period : int(np.ceil(until / horizon.days_per_period))] += 1
        return load
    if group.rule in ("capacity", "total"):
        load = others.load[group.subject, :: 1 if group.subject in problem.staff_resources else horizon.days_per_period]
        return load if group.rule == "capacity" else float(load.sum())
    if group.rule == "spare":
        return np.asarray(
            others.spares[group.subject].cumsum()[np.append(periods[1:], horizon.periods).astype(int) - 1]
        )
    if group.rule == "pool":
        stock = spares_stock(problem, others.spares)[group.subject]
        return np.asarray(problem.spares[group.subject].supply[periods] - stock)
    if group.rule == "dated_budget":
        return float(others.spent[problem.budgets[group.subject].periods(horizon)].sum())
    if group.rule == "availability":
        working = (each.work_periods(horizon) for index, each in enumerate(problem.aircraft) if index not in aircraft)
        in_fleet = sum(np.isin(periods, own) for own in working)
        return np.asarray(in_fleet - others.available, dtype=np.float64)
    if group.rule == "action_cap":
        return others.starts.astype(np.float64)
    return float(others.spent.sum()) if group.rule == "budget" else 0.0
