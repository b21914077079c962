"""The least rise in the fleet's capacities under which a plan can still be found."""

from functools import partial

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.optimizer.diagnosis.attempts import Attempts
from maintplan.optimizer.diagnosis.capacity_rules import Relief, relief_options
from maintplan.optimizer.diagnosis.reduction import least
from maintplan.optimizer.diagnosis.scope import unpriced


def least_reliefs(problem: Problem, overloaded: Assessment, attempts: Attempts) -> list[Relief]:
    """Lower all the reliefs together, then each alone as far as none, while the plan can be repaired to fit.

    Args:
        problem: A problem in which each aircraft has a legal plan by itself.
        overloaded: A plan that breaks only the fleet's capacities.
        attempts: The searches, with the time for this.

    Returns:
        A relief for each capacity that still has to rise.
    """
    options = [own for own in relief_options(problem, overloaded) if own]
    steps = [len(own) for own in options]  # for each capacity: 0 is no relief, and n is its n-th
    plan = overloaded.plan
    bare = unpriced(problem)

    def chosen(steps: list[int]) -> list[Relief]:
        return [own[step - 1] for own, step in zip(options, steps, strict=True) if step]

    def is_enough(lowered: range, own_time: Attempts, highest: int) -> bool:
        nonlocal plan, steps
        if not own_time.has_time_for(bare):
            return False
        tried = [min(step, highest) if position in lowered else step for position, step in enumerate(steps)]
        eased = bare
        for relief in chosen(tried):
            eased = relief.apply(eased)
        found = own_time.share(0.5).find_plan(eased, start=plan)
        if found is None:
            return False
        plan = found
        steps = tried
        return True

    count = len(options)
    if count > 1:
        least(1, max(steps), partial(is_enough, range(count), attempts.share(0.4)))
    for position in range(count):
        own_time = attempts.share(1 / (count - position))
        least(0, steps[position], partial(is_enough, range(position, position + 1), own_time))
    return chosen(steps)
