"""Short replans that show what a flying margin costs, and what a station or one more unit of a resource is worth.

Every figure comes from a plan that the checker has passed. None is an estimate from prices.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.optimizer.analysis.flying import MARGIN_STEPS, breakage_at, chance_of_overflight
from maintplan.optimizer.analysis.replans import Replanner, noise_of
from maintplan.optimizer.analysis.tuning import REPLANS
from maintplan.optimizer.analysis.worth import (
    StationWorth,
    evident_worths,
    replanned_worths,
    tightest_resources,
    with_one_more,
)
from maintplan.optimizer.runtime.result import Outcome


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
    noise: float | None = None  # how large a saving the search gives by chance; None if that is not known
    stations: dict[str, StationWorth] = field(default_factory=dict)


def what_if(
    outcome: Outcome,
    seconds: float,
    margins: Sequence[float] = MARGIN_STEPS,
    cancel: Callable[[], bool] | None = None,
) -> WhatIf:
    """Replan with each step of flying margin, with one more unit of the tightest resources, and without each station.

    Every replan gets the same time. Some change nothing. They show what more searching alone is worth, which is then
    not put down to a change, and how much the search's own luck matters.

    Args:
        outcome: A run that found a plan. The replans take its settings.
        seconds: The time that the replans share.
        margins: The shares of more flying. No margin, and the problem's own, are added to them.
        cancel: Once it returns true, no more replans are made.

    Returns:
        What each step of margin costs and buys, the savings that were confirmed, and each station's worth.

    Raises:
        ValueError: If the outcome has no plan.
    """
    problem = outcome.problem
    assessment = outcome.assessment
    if assessment is None:
        raise ValueError("there is no plan to start from")
    steps = sorted({0.0, problem.flying_margin, *margins})
    others = [margin for margin in steps if margin != problem.flying_margin]
    resources = tightest_resources(outcome, assessment)
    worths = evident_worths(problem, assessment)
    stations = [station for station in range(len(problem.stations)) if station not in worths]
    is_proven = outcome.status == "optimal"
    repeats = 0 if is_proven else REPLANS.controls if resources else 1
    replans = repeats + len(others) + len(resources) + len(stations) + (REPLANS.controls if stations else 0)
    replanner = Replanner(outcome, seconds, replans, cancel)

    controls = [plan for step in range(repeats) if (plan := replanner.solve(problem, assessment, step))]
    plans = [assessment, *controls]
    with_more = {}
    for index in resources:
        if replanned := replanner.solve(with_one_more(problem, index), assessment):
            with_more[problem.resources[index].name] = replanned.objective
            # A replan that does not need the unit has only searched for longer.
            if (without := check(problem, replanned.settled_plan)).legal:
                plans.append(without)

    start = min(plans, key=_objective)
    for margin in others:
        is_wider = margin > problem.flying_margin
        if is_wider and _cheapest(problem, plans, margin) is min(plans, key=_objective):
            continue
        if replanned := replanner.solve(replace(problem, flying_margin=margin), start):
            plans.append(replanned)
            start = replanned if is_wider else start

    best = _cheapest(problem, plans, problem.flying_margin) or assessment
    worths |= replanned_worths(problem, stations, replanner)
    return WhatIf(
        margins=tuple(_margin_step(outcome, margin, plans) for margin in steps),
        savings={name: max(0.0, best.objective - objective) for name, objective in with_more.items()},
        noise=0.0 if is_proven else noise_of(controls),
        stations={station.name: worths[index] for index, station in enumerate(problem.stations)},
    )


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
