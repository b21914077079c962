"""What a plan takes from the store in each period: parts for its own work, and parts for failures."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.exposure import failures_by_period
from maintplan.constraints.timeline.layout import lay_out
from maintplan.models.curves import Floats
from maintplan.optimizer.analysis.spare_parts import parts_for_a_failure, parts_for_actions


class PartDemand(NamedTuple):
    """The demand for one spare part."""

    planned: Floats  # by period
    failures: Floats
    amounts: set[float]  # that one failure takes, which can differ by component


def demand_by_part(problem: Problem, plan: Plan) -> dict[str, PartDemand]:
    """Count the parts that a plan needs.

    Args:
        problem: The problem.
        plan: Any plan of it, legal or not.

    Returns:
        By spare part: the amount that planned work takes in each period, and the expected failures that need it.
    """
    timeline = lay_out(problem, plan)
    periods = problem.horizon.periods
    demand: dict[str, PartDemand] = defaultdict(lambda: PartDemand(np.zeros(periods), np.zeros(periods), set()))
    for index, item in enumerate(problem.items):
        taken = parts_for_actions(problem, item)
        for work in timeline.item_work[index]:
            for part, amount in taken[work.action].items():
                demand[part].planned[work.period] += amount
        if item.failure:
            failures = failures_by_period(timeline, index)
            for part, amount in parts_for_a_failure(problem, item).items():
                if amount:
                    demand[part].failures[:] += failures
                    demand[part].amounts.add(amount)
    return dict(demand)
