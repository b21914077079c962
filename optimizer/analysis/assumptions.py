"""What would change if a failure did something else to the part than was assumed.

Fitted lives say when a part first fails, but not whether it is then mended (`minimal`) or replaced (`renewal`).
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.constraints.timeline.exposure import expected_failures
from maintplan.constraints.timeline.layout import lay_out


@dataclass(frozen=True)
class AssumedBehaviour:
    """One component's failures over the fleet under the same plan, as assumed and otherwise."""

    component: str
    assumed: str
    other: str
    failures: float
    failures_otherwise: float
    money: float  # that those failures cost
    money_otherwise: float


def assumed_behaviours(problem: Problem, assessment: Assessment) -> list[AssumedBehaviour]:
    """Cost a plan's failures again under the behaviour that was not assumed.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan.

    Returns:
        A line for each component whose lives were fitted and whose config states no `behaviour`.
    """
    costs: defaultdict[tuple[str, str], dict[int, float]] = defaultdict(dict)  # of a failure, by item
    for index, item in enumerate(problem.items):
        if item.failure and item.failure.behaviour_assumed:
            costs[item.part_name, item.failure.behaviour][index] = item.failure.cost
    if not costs:
        return []
    otherwise = replace(problem, items=tuple(map(_with_other_behaviour, problem.items)))
    failures_otherwise, _ = expected_failures(lay_out(otherwise, assessment.plan))
    lines = []
    for (component, assumed), cost_by_item in costs.items():
        items = list(cost_by_item)
        prices = list(cost_by_item.values())
        line = AssumedBehaviour(
            component=component,
            assumed=assumed,
            other="minimal" if assumed == "renewal" else "renewal",
            failures=float(assessment.item_failures[items].sum()),
            failures_otherwise=float(failures_otherwise[items].sum()),
            money=float(assessment.item_failures[items] @ prices),
            money_otherwise=float(failures_otherwise[items] @ prices),
        )
        lines.append(line)
    return lines


def _with_other_behaviour(item: Item) -> Item:
    """Items whose behaviour is stated lose their failure model, which would only be worked out again."""
    failure = item.failure
    if failure is None:
        return item
    if not failure.behaviour_assumed:
        return replace(item, failure=None)
    return replace(item, failure=replace(failure, behaviour="minimal" if failure.behaviour == "renewal" else "renewal"))
