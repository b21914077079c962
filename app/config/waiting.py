"""The price of waiting for overdue work, where the config gives downtime none."""

from dataclasses import replace

from maintplan.config.context import Context
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import HOURS_PER_DAY


def with_waiting_priced(context: Context, problem: Problem) -> Problem:
    """Put a price on waiting. If it were free, the cheapest plan would leave an overdue aircraft on the ground.

    Args:
        context: Takes the warning.
        problem: The problem as the config states it.

    Returns:
        The problem. For an aircraft without a downtime price, a day of waiting costs as much as the dearest action in
        the dearest visit, which is about the most that putting work off by a day can save.
    """
    unpriced = [aircraft.id for aircraft in problem.aircraft if not aircraft.downtime_cost_per_hour]
    if problem.overdue != "wait" or not unpriced:
        return problem
    dearest_action = max((action.cost for item in problem.items for action in item.actions), default=0.0)
    dearest_visit = max(kind.cost for kind in problem.visits)
    per_day = (dearest_action + dearest_visit) or 1.0
    others = f" and {len(unpriced) - 1:,} more aircraft" if len(unpriced) > 1 else ""
    context.warn(
        f"{context.place(('overdue',))}: there is no downtime_cost_per_hour for {unpriced[0]}{others}, so a day of"
        f" waiting for overdue work is priced at {per_day:,.10g}. Give your own price in the aircraft table."
    )
    return replace(problem, objective=replace(problem.objective, unpriced_wait_per_hour=per_day / HOURS_PER_DAY))
