"""Short replans that show what a flying margin costs, and what one more unit of a resource saves.

Every figure comes from a plan that the checker has passed. None is an estimate from prices.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.models.errors import InputError
from maintplan.optimizer.analysis.flying import (
    FLEET_CORRELATION,
    MARGIN_STEPS,
    breakage_at,
    draw_flying,
    overflown,
)
from maintplan.optimizer.runtime.result import Outcome

FLYING_SPREAD = 0.02  # the uncertainty of the flying under which the steps of margin are compared

_RUNS = 10_000
_MOST_RESOURCES = 2
_NEARLY_FULL = 0.99


@dataclass(frozen=True)
class MarginStep:
    """The cheapest plan found that bears this much more flying. Without one, the figures are None."""

    margin: float
    objective: float | None = None
    extra_cost: float | None = None  # over the objective of the plan itself
    extra_share: float | None = None
    money_spent: float | None = None
    visits: int | None = None
    chance_of_overflight: float | None = None  # of any aircraft, if the flying is uncertain by `FLYING_SPREAD`


@dataclass(frozen=True)
class WhatIf:
    """The results of the replans."""

    margins: tuple[MarginStep, ...]  # the first is the plan itself
    savings: dict[str, float]  # by resource: what a replan with one more unit saved


def what_if(
    outcome: Outcome,
    seconds: float,
    margins: Sequence[float] = MARGIN_STEPS,
    cancel: Callable[[], bool] | None = None,
) -> WhatIf:
    """Replan from a plan with each step of flying margin, and with one more unit of its tightest resources.

    Args:
        outcome: A run that found a plan. The replans take its settings.
        seconds: The time that the replans share.
        margins: The shares of more flying. Those that are not above the problem's own margin are passed over.
        cancel: Once it returns true, no more replans are made.

    Returns:
        What each step of margin costs and buys, and the savings that were confirmed.

    Raises:
        ValueError: If the outcome has no plan.
    """
    problem = outcome.problem
    assessment = outcome.assessment
    if assessment is None:
        raise ValueError("there is no plan to start from")
    steps = sorted({margin for margin in margins if margin > problem.flying_margin})
    resources = _tightest_resources(outcome, assessment)
    replanner = _Replanner(outcome, seconds, len(steps) + len(resources), cancel)

    plans = [assessment]
    for margin in steps:
        if breakage_at(problem, plans[-1], margin).items == 0:
            replanner.skip()
        elif replanned := replanner.solve(replace(problem, flying_margin=margin), plans[-1]):
            plans.append(replanned)
    lines = [_margin_step(outcome, problem.flying_margin, [assessment], assessment)]
    lines += [_margin_step(outcome, margin, plans, assessment) for margin in steps]

    savings = {}
    for index in resources:
        if replanned := replanner.solve(_with_one_more(problem, index), assessment):
            # A replan that does not need the unit has only searched for longer.
            without = check(problem, replanned.plan)
            before = min(assessment.objective, without.objective) if without.legal else assessment.objective
            savings[problem.resources[index].name] = max(0.0, before - replanned.objective)
    return WhatIf(margins=tuple(lines), savings=savings)


class _Replanner:
    """Shares the time among the replans. What one leaves over goes to the rest."""

    def __init__(self, outcome: Outcome, seconds: float, replans: int, cancel: Callable[[], bool] | None) -> None:
        # No bound is wanted, so the time is better spent on the search alone.
        method = outcome.settings.method
        self._settings = replace(outcome.settings, method="ga" if method == "auto" else method, bound=False)
        self._deadline = time.monotonic() + seconds
        self._left = replans
        self._cancel = cancel

    def skip(self) -> None:
        self._left -= 1

    def solve(self, problem: Problem, start: Assessment) -> Assessment | None:
        from maintplan.optimizer.solve import solve  # slow to import, and the outputs need only the results' types

        seconds = (self._deadline - time.monotonic()) / self._left
        self._left -= 1
        if seconds <= 0 or (self._cancel and self._cancel()):
            return None
        settings = replace(self._settings, time_limit=seconds, target_gap=None)
        try:
            return solve(problem, settings, start=start.plan, baselines=False, cancel=self._cancel).assessment
        except InputError:  # the exact model may be too large with a margin, which must not cost the user the plan
            return None


def _margin_step(outcome: Outcome, margin: float, plans: Sequence[Assessment], own: Assessment) -> MarginStep:
    """A plan for a wider margin serves a narrower one too, so the cheapest of all that bear it is taken."""
    problem = outcome.problem
    bearing = [plan for plan in plans if breakage_at(problem, plan, margin).items == 0]
    if not bearing:
        return MarginStep(margin)
    best = min(bearing, key=lambda plan: plan.objective)
    seed = outcome.settings.seed
    flying = draw_flying(problem, runs=_RUNS, seed=seed, spread=FLYING_SPREAD, correlation=FLEET_CORRELATION)
    extra_cost = float(best.objective - own.objective)
    return MarginStep(
        margin=margin,
        objective=float(best.objective),
        extra_cost=extra_cost,
        extra_share=extra_cost / own.objective if own.objective > 0 else None,
        money_spent=float(best.criteria["cost"].amount),
        visits=len(best.visits),
        chance_of_overflight=float(overflown(problem, best, flying).any(axis=0).mean()),
    )


def _tightest_resources(outcome: Outcome, assessment: Assessment) -> list[int]:
    """Those with the highest shadow price, then those most often full. One more man-hour of a skill says little."""
    problem = outcome.problem
    of_skills = {skill.resource for skill in problem.skills}
    tightness = {}
    for index, (resource, load) in enumerate(zip(problem.resources, assessment.load, strict=True)):
        price = sum(outcome.resource_prices.get(resource.name, ()))
        periods_full = int(np.sum((load > 0) & (load >= _NEARLY_FULL * resource.capacity)))
        if index not in of_skills and (price > 0 or periods_full):
            tightness[index] = (price, periods_full)
    return sorted(tightness, key=lambda index: tightness[index], reverse=True)[:_MOST_RESOURCES]


def _with_one_more(problem: Problem, index: int) -> Problem:
    """A resource that is closed in a period stays closed."""
    resources = list(problem.resources)
    capacity = resources[index].capacity
    resources[index] = replace(resources[index], capacity=capacity + (capacity > 0))
    return replace(problem, resources=tuple(resources))
