"""How the conditions in which an aircraft flies change each part's interval."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from maintplan.config.project import Project
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.constraints.problem.plan import Plan
from maintplan.fitting.sources import ItemModel
from maintplan.models.policies.intervals import best_age, best_periodic
from maintplan.output.studies.settings import varied

ALL_AIRCRAFT = "all aircraft"


@dataclass(frozen=True)
class PartInterval:
    """One component on the aircraft that fly in the same conditions."""

    component: str
    conditions: str
    aircraft: int
    unit: str
    flown: float | None  # the usage for each action in the log; None where there was none
    planned: float | None  # the same in the plan
    best_action: str | None  # the cheapest to repeat at a fixed interval; None where running to failure is cheaper
    best_interval: float | None  # without the cost of visits, limits or capacities


def part_intervals(project: Project, flown: Plan, planned: Plan) -> list[PartInterval]:
    """Group the items by component and conditions, and find each group's intervals.

    Args:
        project: The problem, with its fitted models.
        flown: The work that the log shows within the horizon.
        planned: The plan for the same days.

    Returns:
        A row for each group. The conditions are the labels of the first covariate of the aircraft that has any.
    """
    problem = project.problem
    groups: dict[tuple[str, int, str], list[int]] = {}
    for index, (item, model) in enumerate(zip(problem.items, project.sources, strict=True)):
        if model and item.failure:
            groups.setdefault((item.component, *_conditions(model)), []).append(index)
    components = list(dict.fromkeys(component for component, _, _ in groups))
    flown_actions = Counter(work.item for work in flown)
    planned_actions = Counter(work.item for work in planned)
    rows = []
    for component, rank, conditions in sorted(groups, key=lambda key: (components.index(key[0]), key[1])):
        indices = groups[component, rank, conditions]
        first = problem.items[indices[0]]
        assert first.failure is not None
        unit = first.failure.unit
        usage = sum(float(problem.aircraft[problem.items[index].aircraft].usage[unit].sum()) for index in indices)
        action, interval = _best_fixed_interval(problem, first)
        rows.append(
            PartInterval(
                component=component,
                conditions=conditions,
                aircraft=len(indices),
                unit=problem.counters[unit],
                flown=_per_action(usage, flown_actions, indices),
                planned=_per_action(usage, planned_actions, indices),
                best_action=action,
                best_interval=interval,
            )
        )
    return rows


def _conditions(model: ItemModel) -> tuple[int, str]:
    """The aircraft's label, and its place among the labels."""
    source = model.source
    covariate = varied([each for each in source.model.covariates if each.name in source.covariates])
    if covariate is None or not covariate.levels:
        return 0, ALL_AIRCRAFT
    label = str(dict(model.settings[0])[covariate.name])
    return covariate.levels.index(label), label


def _per_action(usage: float, actions: Counter[int], indices: Sequence[int]) -> float | None:
    count = sum(actions[index] for index in indices)
    return usage / count if count else None


def _best_fixed_interval(problem: Problem, item: Item) -> tuple[str | None, float | None]:
    """Only an action that restarts the whole failure model has a best interval of its own."""
    failure = item.failure
    assert failure is not None
    weights = problem.objective
    price_of_an_hour = weights.downtime_weight * problem.aircraft[item.aircraft].downtime_cost_per_hour
    failure_cost = weights.cost_weight * failure.cost + price_of_an_hour * failure.ground_hours
    restored = np.cumsum([action.share for action in item.actions])
    best_policy = best_age if failure.behaviour == "renewal" else best_periodic
    candidates = []
    for index, action in enumerate(item.actions):
        cost = weights.cost_weight * action.cost + price_of_an_hour * action.ground_hours
        curve = failure.curve_after(index)
        restarts = failure.last_action is not None or np.isclose(restored[index], 1)
        if restarts and curve.ages and failure.behaviour != "hidden" and cost > 0 and failure_cost > 0:
            policy = best_policy(curve, cost, failure_cost)
            if policy.interval:
                candidates.append((policy.cost_rate, action.name, policy.interval))
    if not candidates:
        return None, None
    _, name, interval = min(candidates)
    return name, interval
