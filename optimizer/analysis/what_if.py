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
from maintplan.optimizer.analysis.flying import MARGIN_STEPS, breakage_at, chance_of_overflight
from maintplan.optimizer.runtime.result import Outcome

_MOST_RESOURCES = 2
_NEARLY_FULL = 0.99


@dataclass(frozen=True)
class MarginStep:
    """The cheapest plan found that bears this much more flying. Without one, the figures are None."""

    margin: float
    objective: float | None = None
    extra_cost: float | None = None  # over the objective with no margin
    extra_share: float | None = None
    money_spent: float | None = None
    visits: int | None = None
    chance_of_overflight: float | None = None  # of any aircraft, as `chance_of_overflight` gives it


@dataclass(frozen=True)
class WhatIf:
    """The results of the replans."""

    margins: tuple[MarginStep, ...]  # from no margin up, with the problem's own among them
    savings: dict[str, float]  # by resource: what one more unit saved, against the best plan found without it


def what_if(
    outcome: Outcome,
    seconds: float,
    margins: Sequence[float] = MARGIN_STEPS,
    cancel: Callable[[], bool] | None = None,
) -> WhatIf:
    """Replan from a plan with each step of flying margin, and with one more unit of its tightest resources.

    One replan changes nothing. It shows what more searching alone is worth, which is then not put down to a change.

    Args:
        outcome: A run that found a plan. The replans take its settings.
        seconds: The time that the replans share.
        margins: The shares of more flying. No margin, and the problem's own, are added to them.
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
    steps = sorted({0.0, problem.flying_margin, *margins})
    resources = _tightest_resources(outcome, assessment)
    replanner = _Replanner(outcome, seconds, replans=len(steps) + len(resources), cancel=cancel)

    plans = [assessment]
    for margin in steps:
        is_served = margin > problem.flying_margin and _cheapest(problem, plans, margin) is min(plans, key=_objective)
        if is_served or (margin == problem.flying_margin and outcome.status == "optimal"):
            replanner.skip()
            continue
        start = plans[-1] if margin > problem.flying_margin else assessment
        if replanned := replanner.solve(replace(problem, flying_margin=margin), start):
            plans.append(replanned)

    with_one_more = {}
    for index in resources:
        if replanned := replanner.solve(_with_one_more(problem, index), assessment):
            with_one_more[problem.resources[index].name] = replanned.objective
            # A replan that does not need the unit has only searched for longer.
            if (without := check(problem, replanned.plan)).legal:
                plans.append(without)

    best = _cheapest(problem, plans, problem.flying_margin) or assessment
    return WhatIf(
        margins=tuple(_margin_step(outcome, margin, plans) for margin in steps),
        savings={name: max(0.0, best.objective - objective) for name, objective in with_one_more.items()},
    )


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


def _objective(plan: Assessment) -> float:
    return plan.objective


def _cheapest(problem: Problem, plans: Sequence[Assessment], margin: float) -> Assessment | None:
    """A plan for a wider margin serves a narrower one too, so the cheapest of all that bear it is taken."""
    bearing = [plan for plan in plans if breakage_at(problem, plan, margin).items == 0]
    return min(bearing, key=_objective, default=None)


def _margin_step(outcome: Outcome, margin: float, plans: Sequence[Assessment]) -> MarginStep:
    problem = outcome.problem
    best = _cheapest(problem, plans, margin)
    if best is None:
        return MarginStep(margin)
    without_margin = min(map(_objective, plans))
    extra_cost = float(best.objective - without_margin)
    return MarginStep(
        margin=margin,
        objective=float(best.objective),
        extra_cost=extra_cost,
        extra_share=extra_cost / without_margin if without_margin > 0 else None,
        money_spent=float(best.criteria["cost"].amount),
        visits=len(best.visits),
        chance_of_overflight=chance_of_overflight(problem, best),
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
