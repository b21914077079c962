"""Estimates how big the exact model would be, without building it."""

import math

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.optimizer.milp.data.clocks import sort_clocks
from maintplan.optimizer.milp.data.instance import Reals
from maintplan.optimizer.milp.data.reading import ItemReader
from maintplan.optimizer.milp.memory import Size, TooBigError, free_gigabytes, refuse_if_too_big
from maintplan.optimizer.milp.tuning import TUNING

__all__ = ["Size", "TooBigError", "free_gigabytes", "refuse_if_too_big", "size_of"]

_ENTRIES_FOR_LABOUR = 5  # of one start: its visit, its cap, its skill and its access


def size_of(problem: Problem, *, only_useful: bool = True, cutoff: float = math.inf) -> Size:
    """Estimate the size of a problem's exact model from a sample of its items.

    The states of clocks with a history can outgrow the estimate, so the building is watched as well.

    Args:
        problem: The problem.
        only_useful: Whether work that can never pay is left out.
        cutoff: The cost of a known plan. A visit that alone costs more is left out.
    """
    reader = ItemReader(problem, only_useful=only_useful, cutoff=cutoff)
    total = np.array([len(problem.aircraft) * len(problem.visits) * problem.horizon.periods, 0.0])
    for is_task in (True, False):
        indices = [index for index, item in enumerate(problem.items) if item.is_task == is_task]
        sample = np.random.default_rng(0).permutation(indices)[: TUNING.sample].tolist()
        for index in sample:
            total += _item_size(problem, reader, index) * len(indices) / len(sample)
    return Size(variables=int(total[0]), entries=int(total[1]))


def _item_size(problem: Problem, reader: ItemReader, index: int) -> Reals:
    """Its variables and its entries."""
    horizon = problem.horizon
    actions = problem.items[index].actions
    clocks = reader.clocks(index).clocks
    latest_start = reader.latest_start(index, clocks)
    if latest_start < 0:
        return np.zeros(2)
    starts = np.zeros(len(actions))
    entries = 0.0
    for option in reader.options(index, latest_start):
        action = actions[option.action]
        starts[option.action] += len(option.periods)
        touched = (option.last_days // horizon.days_per_period - option.periods + 1).sum()
        entries += touched * (1 + len(action.uses)) + _ENTRIES_FOR_LABOUR * len(option.periods) * bool(action.labour)
    arcs = sum(horizon.periods * (len(action.duration.lengths) - 1) for action in actions if action.duration) * 1.0

    points = clocks[0].flying.points.of_period[:-1]
    spans = [max(1.0, (clock.deadlines[points] - np.arange(horizon.periods)).mean()) for clock in clocks]
    resets = [starts[list(clock.reset_by)].sum() for clock in clocks]
    only_limits, with_costs, groups = sort_clocks(clocks, credited=index in reader.credits)
    for number in only_limits:
        if clocks[number].deadlines.min() < horizon.periods:
            span = spans[number]
            entries += resets[number] * (span if span <= TUNING.long_run else 2 * math.sqrt(span))
        arcs += horizon.periods * clocks[number].end_charge.any()
    for number in with_costs:
        entries += 2 * resets[number]
        arcs += min(resets[number], len(clocks[0].deadlines)) * spans[number]
    for group in groups:
        tied = {clocks[number].reset_by for number in group}
        widths = [min(spans[number] for number in group if clocks[number].reset_by == each) for each in tied]
        arcs += starts.sum() * math.prod(widths) / math.factorial(len(widths))
    return np.array([starts.sum() + arcs, entries + 2 * arcs])
