"""Flies a plan through random failures, many times over. The plan's own work is the same in every run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.constraints.timeline.layout import lay_out
from maintplan.models.curves import Curve, Floats
from maintplan.optimizer.analysis.random_failures import Indices, Runs, draw_failures
from maintplan.optimizer.analysis.spare_parts import parts_for_a_failure, parts_for_actions

Draw = Sequence[tuple[Curve, ...] | None]  # each item's curves under one draw of the parameters; None where certain


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each array has an entry for each run."""

    assessment: Assessment
    figures: dict[str, Floats]  # objective, cost, downtime_hours, availability and failures
    expected: dict[str, float]  # the same figures by the checker
    spares_demand: dict[str, Floats]  # over the horizon, by spare part or component
    spares_planned: dict[str, float]
    spares_supply: dict[str, float]  # of those that the problem stocks
    groups: Indices  # runs with the same number share their parameters, and so are not independent


def simulate(problem: Problem, plan: Plan, runs: int, seed: int, draws: Sequence[Draw] = ()) -> Simulation:
    """The runs take the `draws` in turn. Without any, the problem's own parameters are certain."""
    assessment = check(problem, plan)
    timeline = lay_out(problem, plan)
    weights = problem.objective
    groups = np.arange(runs) % (len(draws) or runs)
    failures, cost, hours, downtime = np.zeros((4, runs))
    planned = _planned_spares(problem, assessment)
    demand = {name: np.full(runs, amount) for name, amount in planned.items()}
    # Like parts in a row share their tables.
    for index, item in sorted(enumerate(problem.items), key=lambda pair: pair[1].part or pair[1].component):
        if (failure := item.failure) is None:
            continue
        drawn = [replace(failure, curves=curves) for draw in draws if (curves := draw[index])] or [failure]
        count, undetected = draw_failures(timeline, index, drawn, Runs(seed, groups))
        hour_price = problem.aircraft[item.aircraft].downtime_cost_per_hour
        failures += count
        cost += failure.cost * count
        hours += failure.ground_hours * count
        downtime += hour_price * failure.ground_hours * count + failure.undetected_cost * undetected
        for name, amount in parts_for_a_failure(problem, item).items():
            demand[name] += amount * count

    failure_prices = [item.failure.cost if item.failure else 0.0 for item in problem.items]
    by_failures = (
        weights.cost_weight * cost + weights.downtime_weight * downtime + weights.reliability_weight * failures
    )
    expected_hours = sum(assessment.downtime_hours.values())
    failure_hours = assessment.downtime_hours["failures"]
    fleet_hours = 24 * sum(float(aircraft.usage[DAYS].sum()) for aircraft in problem.aircraft) or 1.0
    up = 1 - _hours_in_visits(problem, assessment) / fleet_hours
    expected = {
        "objective": assessment.objective,
        "cost": assessment.criteria["cost"].amount,
        "downtime_hours": expected_hours,
        "availability": max(0.0, up - failure_hours / fleet_hours),
        "failures": assessment.expected_failures,
    }
    figures = {
        "objective": assessment.objective - assessment.parts["failures"] + by_failures,
        "cost": expected["cost"] - float(assessment.item_failures @ failure_prices) + cost,
        "downtime_hours": expected_hours - failure_hours + hours,
        "availability": np.maximum(up - hours / fleet_hours, 0),
        "failures": failures,
    }
    supply = {spare.name: float(spare.supply[-1]) for spare in problem.spares}
    return Simulation(
        assessment=assessment,
        figures=figures,
        expected=expected,
        spares_demand=demand,
        spares_planned=planned,
        spares_supply=supply,
        groups=groups,
    )


def _hours_in_visits(problem: Problem, assessment: Assessment) -> float:
    """A visit takes its own ground hours and its actions'. One that grounds takes at least its long actions' days."""
    horizon = problem.horizon
    hours = [problem.visits[visit.kind].ground_hours for visit in assessment.visits]
    long_days: list[set[int]] = [set() for _ in assessment.visits]
    for task in assessment.actions:
        action = problem.items[task.work.item].actions[task.work.action]
        hours[task.visit] += action.ground_hours
        if action.duration and problem.visits[assessment.visits[task.visit].kind].grounds:
            stop = min((task.last_day - horizon.start).days + 1, horizon.days)
            long_days[task.visit].update(range(task.work.period * horizon.days_per_period, stop))
    return sum(max(own, 24 * len(days)) for own, days in zip(hours, long_days, strict=True))


def _planned_spares(problem: Problem, assessment: Assessment) -> dict[str, float]:
    """Of every part that the problem stocks, that the work takes, or that a failure could take."""
    failing = (name for item in problem.items if item.failure for name in parts_for_a_failure(problem, item))
    planned = dict.fromkeys([*(spare.name for spare in problem.spares), *failing], 0.0)
    taken = [parts_for_actions(problem, item) for item in problem.items]
    for task in assessment.actions:
        for name, amount in taken[task.work.item][task.work.action].items():
            planned[name] = planned.get(name, 0.0) + amount
    return planned
