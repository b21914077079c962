"""What a plan takes from the store in each period: parts for its own work, and parts for failures."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintplan.constraints.failures import mode_legs
from maintplan.constraints.flight import Flight, lay_out
from maintplan.constraints.plan import Plan
from maintplan.constraints.problem import Problem
from maintplan.models.curves import Floats
from maintplan.models.exposure import expected_renewals
from maintplan.optimizer.spare_parts import parts_for_a_failure, parts_for_actions


class Demand(NamedTuple):
    planned: Floats  # by period
    failures: Floats
    amounts: set[float]  # that one failure takes, which can differ by component


def demand_by_part(problem: Problem, plan: Plan) -> dict[str, Demand]:
    flight, periods = lay_out(problem, plan), problem.horizon.periods
    demand: dict[str, Demand] = defaultdict(lambda: Demand(np.zeros(periods), np.zeros(periods), set()))
    for index, item in enumerate(problem.items):
        taken = parts_for_actions(problem, item)
        for job in flight.item_jobs[index]:
            for part, amount in taken[job.action].items():
                demand[part].planned[job.period] += amount
        if item.failure:
            failures = _failures_by_period(flight, index)
            for part, amount in parts_for_a_failure(problem, item).items():
                if amount:
                    demand[part].failures[:] += failures
                    demand[part].amounts.add(amount)
    return dict(demand)


def _failures_by_period(flight: Flight, index: int) -> Floats:
    item, jobs, periods = flight.problem.items[index], flight.item_jobs[index], flight.problem.horizon.periods
    failure, failures = item.failure, np.zeros(periods)
    assert failure is not None
    totals, hidden = np.asarray(flight.logbooks[item.aircraft].totals[failure.unit]), failure.behaviour == "hidden"
    for mode in item.modes:
        breaks = jobs if hidden else [job for job in jobs if job.action >= mode.renewed_from]
        for after, age, start, stop, job in mode_legs(flight, item, failure, mode, breaks):
            curve, spans = failure.curve_after(after), totals[start : stop + 1] - totals[start]
            if failure.behaviour == "renewal":
                failures[start:stop] += np.diff(expected_renewals(curve, mode.share, age, spans))
            elif not hidden:
                failures[start:stop] += mode.share * np.diff(curve.cumulative(age + spans))
            elif job:  # the part is needed when the next action finds the failure
                unseen = min(mode.age, item.age(0)) if job is jobs[0] else 0.0
                gathered = np.diff(curve.cumulative([age - unseen, age + spans[-1]]))[0]
                failures[job.period] -= np.expm1(-mode.share * gathered)
    return failures.clip(0)
