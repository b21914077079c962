"""What the search needs to know of the components, beside their clocks."""

from typing import Any

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.compiler.modes import lengths_in_days
from maintplan.optimizer.compiler.pools import Rows
from maintplan.optimizer.kernels.fleet_arrays import COMPONENT, COMPONENT_ACTION
from maintplan.optimizer.kernels.model_arrays import NONE


def component_arrays(problem: Problem, clocks: CompiledModel, demands: dict[int, list[int]]) -> dict[str, Any]:
    """The fields of `FleetArrays` that describe components.

    Args:
        problem: The problem.
        clocks: Its components. Any bookings in it are left out.
        demands: By a component's index in the problem, the rows of DEMAND of its actions.
    """
    periods = problem.horizon.periods
    previous: dict[tuple[int, int], list[int]] = {}
    for work in problem.replan.previous if problem.replan and problem.replan.move_cost else ():
        if work.item in demands and 0 <= work.period < periods:
            previous.setdefault((work.item, work.action), []).append(work.period)

    previous_starts = Rows(np.bool_, periods)
    action_days = Rows(np.int32, periods)
    first_lengths: dict[Duration | None, int] = {}
    components = []
    actions = np.zeros(len(clocks.arrays.actions), COMPONENT_ACTION)
    for clocked, index in enumerate(clocks.origin.tolist()):
        if index == NONE:
            continue
        item = problem.items[index]
        components.append((index, clocked, item.aircraft, item.is_task))
        first_action = clocks.arrays.items[clocked]["first_action"]
        for level, action in enumerate(item.actions):
            if action.duration not in first_lengths:
                occurrences = range(len(action.duration.lengths) if action.duration else 1)
                days = [lengths_in_days(problem.horizon, action.duration, each).clip(min=1) for each in occurrences]
                first_lengths[action.duration] = action_days.add(days)
            starts = previous.get((index, level))
            row = previous_starts.share(np.isin(np.arange(periods), starts)) if starts else NONE
            actions[first_action + level] = demands[index][level], first_lengths[action.duration], row
    return {
        "components": np.array(components, dtype=COMPONENT),
        "actions": actions,
        "action_days": action_days.array(),
        "previous_starts": previous_starts.array(),
    }
