"""The components of a programme, compiled for the item solver of the ordinary search."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.model import compile_problem
from maintplan.optimizer.compiler.programme import lengths_in_days
from maintplan.optimizer.compiler.programme_due import Ints
from maintplan.optimizer.kernels.model_arrays import ModelArrays
from maintplan.optimizer.packing.kernels import tables as layout

_SIZE_PER_ACTION = 30  # Planning a component's action takes about as long as routing tasks through this many visits.


@dataclass(frozen=True, eq=False)
class ComponentTables:
    """Components are listed by aircraft, in the order of their items in the problem."""

    arrays: ModelArrays  # for the item solver
    tables: dict[str, Any]  # the fields of `Tables` that describe components
    cards: Mapping[int, int]  # by a component's index in the problem, the card of its first action
    scale: float  # the cost of a typical decision about them
    constant: float  # the part of their cost that no plan can change
    first_component: Ints  # by aircraft, and one more
    overdue: tuple[list[tuple[float, int, int]], ...]  # by aircraft: rows of OVERDUE, counted among its components
    action_costs: tuple[Floats, ...]  # by aircraft
    sizes: Ints  # by aircraft, as in `PackingModel.sizes`

    def of(self, problem: Problem, stop: Callable[[], bool]) -> "ComponentTables":
        """The same components in a problem that gives them other limits or failures, but the same actions."""
        return compile_components(problem, self.cards, stop)


def compile_components(problem: Problem, cards: Mapping[int, int], stop: Callable[[], bool]) -> ComponentTables:
    """Compile some of a problem's items.

    Args:
        problem: The problem.
        cards: By the index of each item to compile, the card of its first action.
        stop: Asked now and then whether to give up.

    Returns:
        Their tables.

    Raises:
        OutOfTimeError: `stop` said so.
    """
    model = compile_problem(problem, stop, items=cards)
    arrays = model.arrays
    model_item = {index: position for position, index in enumerate(model.origin.tolist())}
    ordered = sorted(cards, key=lambda index: (problem.items[index].aircraft, index))
    owners = [problem.items[index].aircraft for index in ordered]
    first_component = np.searchsorted(owners, np.arange(model.fleet + 1))

    first_lengths: dict[Duration | None, int] = {}
    action_days: list[Ints] = []
    component_rows = []
    action_rows: list[tuple[int, int, int]] = []
    for index in ordered:
        item = problem.items[index]
        component_rows.append((index, model_item[index], len(action_rows), item.is_task))
        first_action = arrays.items[model_item[index]]["first_action"]
        for level, action in enumerate(item.actions):
            compiled = arrays.actions[first_action + level]
            length_count = int(compiled["length_count"])
            if action.duration not in first_lengths:
                first_lengths[action.duration] = len(action_days)
                action_days += [lengths_in_days(problem.horizon, action.duration, n) for n in range(length_count)]
            action_rows.append((cards[index] + level, first_lengths[action.duration], length_count))

    overdue: tuple[list[tuple[float, int, int]], ...] = tuple([] for _ in problem.aircraft)
    position = {model_item[index]: number for number, index in enumerate(ordered)}
    for row in arrays.overdue:
        number = position[row["item"]]
        overdue[owners[number]].append((row["share"], number - first_component[owners[number]], row["cleared_by"]))

    action_owners = np.repeat(arrays.items["aircraft"], arrays.items["action_count"])
    actions = arrays.actions
    return ComponentTables(
        arrays=arrays,
        tables={
            "long_actions": int(actions["timed"].any()),
            "visits_set_restarts": int(model.visits_set_restarts),
            "components": np.array(component_rows, dtype=layout.COMPONENT),
            "actions": np.array(action_rows, dtype=layout.COMPONENT_ACTION),
            "action_days": np.array(action_days, dtype=np.int32).reshape(-1, model.periods).clip(min=1),
        },
        cards=cards,
        scale=model.scale,
        constant=model.constant,
        first_component=first_component,
        overdue=overdue,
        action_costs=tuple(actions["cost"][action_owners == aircraft] for aircraft in range(model.fleet)),
        sizes=_SIZE_PER_ACTION * np.bincount(action_owners, minlength=model.fleet),
    )
