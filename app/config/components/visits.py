"""The kinds of visit, and keeping work to working days."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from maintplan.config.components.supplies import Supplies
from maintplan.config.context import Context, refuse_repeats
from maintplan.config.schema.config import Config
from maintplan.constraints.problem import Problem, Resource, VisitKind
from maintplan.constraints.problem.items import Action

MAX_VISIT_KINDS = 8
WORKING_DAY = "working day"  # the name of the resource that `working_days_only` adds

Activity = TypeVar("Activity", Action, VisitKind)


def build_visits(context: Context, config: Config, supplies: Supplies) -> tuple[VisitKind, ...]:
    """Build the kinds of visit.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        supplies: The resources that visits can hold.

    Returns:
        The config's kinds, or one that is free of charge if it has none.
    """
    names = ((spec.name, ("visits", index, "name")) for index, spec in enumerate(config.visits))
    refuse_repeats(context, "visit", names)
    if len(config.visits) > MAX_VISIT_KINDS:
        message = f"there are more than {MAX_VISIT_KINDS} kinds of visit"
        context.fault(("visits",), message, "Join those that are alike.")
    kinds = tuple(
        VisitKind(
            name=spec.name,
            cost=spec.cost,
            ground_hours=spec.ground_hours,
            uses=supplies.uses(spec.uses, ("visits", index, "uses")),
            grounds=spec.grounds,
            duration=supplies.duration(spec.duration, ("visits", index, "duration"), spec.name),
            max_man_hours=math.inf if spec.max_man_hours is None else float(spec.max_man_hours),
        )
        for index, spec in enumerate(config.visits)
    )
    return kinds or Problem.visits


def keep_to_working_days(problem: Problem) -> Problem:
    """Close the days off to work that has no duration. Work with one already counts working days.

    The rule is stated as a resource with no capacity on a day off, which every solver and the checker already know.
    A visit holds its resources over a weekend that a long action spans, so where there are long actions it is the short
    actions that use the resource, and otherwise the visits.

    Args:
        problem: The problem without the rule.

    Returns:
        The problem with it.
    """
    horizon = problem.horizon
    is_open = [horizon.is_working_day(horizon.first_day(period)) for period in range(horizon.periods)]
    if all(is_open):
        return problem
    working_day: Mapping[int, float] = {len(problem.resources): 1.0}
    resources = (*problem.resources, Resource(WORKING_DAY, np.where(is_open, np.inf, 0.0)))

    def on_working_days(activity: Activity) -> Activity:
        return activity if activity.duration else replace(activity, uses={**activity.uses, **working_day})

    if not any(action.duration for item in problem.items for action in item.actions):
        return replace(problem, resources=resources, visits=tuple(map(on_working_days, problem.visits)))
    items = tuple(replace(item, actions=tuple(map(on_working_days, item.actions))) for item in problem.items)
    return replace(problem, resources=resources, items=items)
