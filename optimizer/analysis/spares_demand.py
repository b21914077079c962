"""What a plan takes from the store in each period: parts for its own work, and parts for failures."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.exposure import mode_legs
from maintplan.constraints.timeline.layout import Timeline, lay_out
from maintplan.models.curves import Floats
from maintplan.models.exposure import expected_renewals
from maintplan.optimizer.analysis.spare_parts import parts_for_a_failure, parts_for_actions


class Demand(NamedTuple):
    planned: Floats  # by period
    failures: Floats
    amounts: set[float]  # that one failure takes, which can differ by component


def demand_by_part(problem: Problem, plan: Plan) -> dict[str, Demand]:
    timeline = lay_out(problem, plan)
    periods = problem.horizon.periods
    demand: dict[str, Demand] = defaultdict(lambda: Demand(np.zeros(periods), np.zeros(periods), set()))
    for index, item in enumerate(problem.items):
        taken = parts_for_actions(problem, item)
        for job in timeline.item_jobs[index]:
            for part, amount in taken[job.action].items():
                demand[part].planned[job.period] += amount
        if item.failure:
            failures = _failures_by_period(timeline, index)
            for part, amount in parts_for_a_failure(problem, item).items():
                if amount:
                    demand[part].failures[:] += failures
                    demand[part].amounts.add(amount)
    return dict(demand)


def _failures_by_period(timeline: Timeline, index: int) -> Floats:
    item = timeline.problem.items[index]
    jobs = timeline.item_jobs[index]
    periods = timeline.problem.horizon.periods
    failure = item.failure
    failures = np.zeros(periods)
    assert failure is not None
    totals = np.asarray(timeline.logbooks[item.aircraft].totals[failure.unit])
    hidden = failure.behaviour == "hidden"
    for mode in item.modes:
        breaks = jobs if hidden else [job for job in jobs if job.action >= mode.renewed_from]
        for after, age, start, stop, job in mode_legs(timeline, item, failure, mode, breaks):
            curve = failure.curve_after(after)
            spans = totals[start : stop + 1] - totals[start]
            if failure.behaviour == "renewal":
                failures[start:stop] += np.diff(expected_renewals(curve, mode.share, age, spans))
            elif not hidden:
                failures[start:stop] += mode.share * np.diff(curve.cumulative(age + spans))
            elif job:  # the part is needed when the next action finds the failure
                unseen = min(mode.age, item.age(0)) if job is jobs[0] else 0.0
                gathered = np.diff(curve.cumulative([age - unseen, age + spans[-1]]))[0]
                failures[job.period] -= np.expm1(-mode.share * gathered)
    return failures.clip(0)
