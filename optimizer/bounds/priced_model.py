"""The compiled model as the Lagrangian bound takes it: every legal plan is legal in it, and costs no more.

Caps, access and staff are left out, each visit has its shortest length, and labour has its cheapest station's rate.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.offers import offers_to
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.model import CompiledModel, compile_problem
from maintplan.optimizer.compiler.modes import Modes
from maintplan.optimizer.compiler.pools import Ints, Rows
from maintplan.optimizer.kernels.model_arrays import NONE


@dataclass(frozen=True, eq=False)
class PricedModel(CompiledModel):
    """A compiled model with the prices of its visits."""

    visit_prices: Floats  # by aircraft × kinds + kind, and period


def can_price(problem: Problem) -> bool:
    """Whether the items can be priced one by one, although none knows the length of the visit that it joins.

    Each is then given the latest restart of its clocks, which must lie in the same period and be the best for it.
    """
    pauses = _pauses(problem)
    if pauses.max() >= problem.horizon.days_per_period:
        return False
    lengths_differ = np.ptp(pauses, axis=0).any()
    return not (lengths_differ and (problem.objective.interval_weight or any(map(_may_lose_by_pause, problem.items))))


def leaves_out_costs(problem: Problem) -> bool:
    """Whether pricing the items one by one misses something that ties a visit's work together."""
    by_man_hours = any(min(kind.max_man_hours, kind.man_hours_per_day) < np.inf for kind in problem.visits)
    return bool(by_man_hours or problem.access or problem.credits or np.ptp(_pauses(problem), axis=0).any())


def priced_model(
    problem: Problem, model: CompiledModel | None = None, stop: Callable[[], bool] = lambda: False
) -> PricedModel:
    """The relaxation of a problem that `can_price`. Tasks that others satisfy are left out.

    Args:
        problem: The problem.
        model: Its compiled model with all of its items, if there is one already.
        stop: Is asked now and then whether to give up.

    Raises:
        OutOfTimeError: `stop` said so.
    """
    if problem.credits:
        takers = {credit.taker for credit in problem.credits}
        model = compile_problem(problem, stop, (index for index in range(len(problem.items)) if index not in takers))
    model = model or compile_problem(problem, stop)
    arrays = model.arrays
    kinds = len(problem.visits)
    prices = np.full((model.fleet, kinds, model.periods), np.inf)
    surcharges = np.zeros((model.fleet, kinds))
    for index, aircraft in enumerate(arrays.aircraft):
        for offer in offers_to(problem, index, has_long_actions=bool(aircraft["has_long_actions"])):
            prices[index, offer.entry] = np.minimum(prices[index, offer.entry], offer.price)
            surcharges[index, offer.entry] = offer.rate.min() - problem.objective.cost_weight * problem.labour_rate
    fleet = arrays.aircraft.copy()
    fleet["visits_matter"] = prices.any(axis=(1, 2)) | (kinds > 1 or arrays.visit_kinds["use_count"].any())

    actions = arrays.actions.copy()
    restarts = Rows(np.int32, model.periods)
    restarts.add(arrays.restarts)
    pauses = _pauses(problem).max(axis=0)
    last_days = np.arange(model.periods) * problem.horizon.days_per_period + pauses
    if pauses.any() or surcharges.any():
        for item, origin in zip(arrays.items, model.origin.tolist(), strict=True):
            for level, action in enumerate(problem.items[origin].actions if origin != NONE else ()):
                own = actions[item["first_action"] + level]
                own["cost"] += action.man_hours * surcharges[item["aircraft"], arrays.hosts[own["hosts"]]].min(
                    initial=1e9
                )
                rows = arrays.restarts[own["restarts"] :][: own["length_count"]]
                own["restarts"] = restarts.share(np.maximum(rows, arrays.day_points[item["day_points"], last_days]))

    buckets = arrays.buckets.copy()
    if any(problem.labour_rate_at(kind) < problem.labour_rate for kind in range(kinds)):
        for group in model.groups:
            if group.rule in ("budget", "dated_budget"):  # Work would be charged more of it than it takes.
                buckets["capacity"][group.first] = BOUNDLESS
                buckets["ceiling"][group.first] = BOUNDLESS
    relaxed = model.with_arrays(aircraft=fleet, actions=actions, restarts=restarts.array(), buckets=buckets)
    parts = {field.name: getattr(relaxed, field.name) for field in fields(CompiledModel)}
    return PricedModel(**parts, visit_prices=prices.reshape(-1, model.periods))


def _pauses(problem: Problem) -> Ints:
    """By mode and first period, the days until the clocks of a visit's work restart."""
    first_days = np.arange(problem.horizon.periods) * problem.horizon.days_per_period
    modes = Modes(problem).listed
    return np.array(
        [(mode.last_days - first_days).clip(0) * bool(problem.visits[mode.entry].duration) for mode in modes]
    )


def _may_lose_by_pause(item: Item) -> bool:
    is_hidden = item.failure is not None and item.failure.behaviour == "hidden"
    is_spaced = any(any(action.spacing) for action in item.actions)
    return bool(is_hidden or is_spaced or item.floor or any(limit.handback for limit in item.limits))
