"""Estimates how big the exact model would be, without building it."""

import math

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.optimizer.compiler.model import CompiledModel, compile_problem
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.milp.data.clocks import clocks_of, has_only_limits, split_clocks
from maintplan.optimizer.milp.data.instance import Reals
from maintplan.optimizer.milp.data.reading import latest_useful_start
from maintplan.optimizer.milp.data.ways import actions_of, last_periods_of
from maintplan.optimizer.milp.memory import Size, TooBigError, free_gigabytes, refuse_if_too_big

__all__ = ["Size", "TooBigError", "free_gigabytes", "refuse_if_too_big", "size_of", "size_of_problem"]

_SAMPLE = 400  # items. A larger fleet is estimated from so many, drawn at random.
_LONG_RUN = 30  # rows. A variable that is in more than so many in a row shares subtotals with others.
_ENTRIES_FOR_LABOUR = 5  # of one way in a programme: its visit, its cap, its skill and its access


def size_of(model: CompiledModel, *, only_useful: bool = True) -> Size:
    """Estimate the size of a component fleet's exact model.

    The states of clocks with a history can outgrow the estimate, so the building is watched as well.

    Args:
        model: The compiled model.
        only_useful: Whether work that can never pay is left out.
    """
    items = model.arrays.items
    sample = items[_sample(len(items))]
    total = sum((_item_size(model, item, only_useful) for item in sample), np.zeros(3))
    ways, arcs, entries = total * len(items) / max(len(sample), 1)
    visits = model.arrays.aircraft["visits_matter"].sum() * model.arrays.kind_count * model.periods
    return Size(variables=int(ways + arcs + visits), entries=int(entries))


def size_of_problem(problem: Problem, *, only_useful: bool = True, cutoff: float = math.inf) -> Size:
    """Estimate the size of any problem's exact model. It is quick, since it compiles only a sample of the items.

    Args:
        problem: A component fleet, a programme or a mix.
        only_useful: Whether work that can never pay is left out.
        cutoff: The cost of a known plan. A kind of visit that alone costs more is left out.
    """
    tasks = [index for index, item in enumerate(problem.items) if item.is_task]
    components = [index for index, item in enumerate(problem.items) if not item.is_task]
    weights: dict[int, float] = {}
    for indices in (tasks, components):
        chosen = _sample(len(indices))
        weights |= {indices[position]: len(indices) / len(chosen) for position in chosen}
    model = compile_problem(problem, items=sorted(weights))
    has_duration = np.array([kind.duration is not None for kind in problem.visits])
    variables = float(model.fleet * len(problem.visits) * model.periods)
    entries = 0.0
    for item, origin in zip(model.arrays.items, model.origin.tolist(), strict=True):
        mask = np.bitwise_or.reduce(actions_of(model, item)["visit_kinds"])
        hosts = (mask >> np.arange(len(has_duration))) & 1 == 1
        hosts &= model.arrays.visit_costs[item["aircraft"], : len(has_duration)] <= cutoff
        copies = (hosts & has_duration).sum() + (hosts & ~has_duration).any()
        ways, arcs, own_entries = _item_size(model, item, only_useful)
        own_entries += _ENTRIES_FOR_LABOUR * ways * problem.is_programme
        variables += weights[origin] * (ways * (copies + (copies > 1)) + arcs)
        entries += weights[origin] * ((own_entries - 2 * arcs) * copies + 2 * arcs)
    return Size(variables=int(variables), entries=int(entries))


def _sample(count: int) -> list[int]:
    return list(np.random.default_rng(0).permutation(count)[:_SAMPLE].tolist())


def _item_size(model: CompiledModel, item: Record, only_useful: bool) -> Reals:
    """Its ways, its arcs, and the entries of both."""
    periods = np.arange(model.periods)
    latest_start = latest_useful_start(model, item) if only_useful else model.periods
    if latest_start < 0:
        return np.zeros(3)
    clocks = clocks_of(model, item)
    actions = actions_of(model, item)
    lengths = []  # by action: how many periods each of its ways takes
    for action in actions:
        last = last_periods_of(model, action)
        lengths.append((last - periods + 1)[(last != NONE) & (periods <= latest_start)])
    ways = sum(map(len, lengths))
    arcs = float(model.periods * actions["length_count"][actions["length_count"] > 1].sum())
    entries = float(np.dot([own.sum() for own in lengths], 1 + actions["use_count"]))

    points = model.arrays.start_points[item["start_points"], : model.periods]
    mean_spans = (model.arrays.deadlines[clocks["deadlines"]][:, points] - periods).mean(axis=1)
    alone, groups = split_clocks(clocks)
    for index in alone:
        resets = sum(len(own) for level, own in enumerate(lengths) if clocks["reset_by"][index] >> level & 1)
        span = mean_spans[index]
        if has_only_limits(model, item, clocks[index]):
            entries += resets * (span if span <= _LONG_RUN else 2 * math.sqrt(span))
            arcs += model.periods * model.arrays.closing_costs[clocks["closing_costs"][index]].any()
        else:
            entries += 2 * resets
            arcs += min(latest_start + 1, model.periods) * span
    for group in groups:
        masks = clocks["reset_by"][group]
        widths = [mean_spans[group][masks == mask].min() for mask in np.unique(masks)]
        arcs += ways * math.prod(widths) / math.factorial(len(widths))
    return np.array([ways, arcs, entries + 2 * arcs])
