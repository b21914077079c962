"""The second baseline: each part at its own best fixed interval, as a competent engineer would set it.

Every clock that wear makes worth resetting gets a limit at the interval with the least long-run cost. The due-date
planner then plans that problem. It sees no failure costs, so it keeps to those intervals, and shares visits where it
can.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from maintplan.constraints.costs.end_of_horizon import Leftover, leftovers
from maintplan.constraints.costs.renewal_cycles import best_rate
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import UNLIMITED, ZERO, Item, Limit
from maintplan.optimizer.baselines.due_date import due_date_plan
from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.compiler.model import OutOfTimeError
from maintplan.optimizer.kernels.model_arrays import Genes

# Parts that are past their best interval cannot all be done at once. These are the shares of the horizon that they
# are given to catch up in, to be tried in turn.
_CATCHING_UP = (0.1, 0.3, 0.7)


def has_wear(problem: Problem) -> bool:
    """Whether any part is worth renewing before its limits call for that, so that the two baselines can differ."""
    return any(_is_worth_renewing(clock) for clocks in leftovers(problem) for clock in clocks)


def fixed_interval_plan(
    problem: Problem, previous: Genes | None, work: float, stop: Callable[[], bool]
) -> Genes | None:
    """The genes of the baseline, or None if no legal one was found. The other arguments are as in `due_date_plan`."""
    for catching_up in _CATCHING_UP:
        try:
            model = compile_fleet(with_fixed_intervals(problem, catching_up), stop)
        except OutOfTimeError:
            break
        if (genes := due_date_plan(model, previous, work, stop)) is not None:
            return genes
    return None


def with_fixed_intervals(problem: Problem, catching_up: float) -> Problem:
    """The problem with a limit at each part's best interval, in place of its failure costs.

    Args:
        problem: The problem.
        catching_up: The share of the horizon before whose end no such limit falls due for a part that is past it.

    Returns:
        A problem with the same items and actions. Any plan that is legal for it is legal for the given one.
    """
    items = []
    for item, clocks in zip(problem.items, leftovers(problem), strict=True):
        if item.failure:
            limits = [_limit(problem, item, clock, catching_up) for clock in clocks if _is_worth_renewing(clock)]
            item = replace(item, limits=(*item.limits, *limits), failure=item.failure if item.floor else None)
        items.append(item)
    return replace(problem, items=tuple(items), objective=replace(problem.objective, end_of_horizon="free"))


def _is_worth_renewing(clock: Leftover) -> bool:
    return bool(clock.cycle.wears) and clock.best_age < clock.cycle.legal


def _limit(problem: Problem, item: Item, clock: Leftover, catching_up: float) -> Limit:
    cycle = clock.cycle
    reset_by = cycle.reset_by
    if len(cycle.wears) > 1:
        # The last action sets the wear, so the engineer also chooses which action to do.
        visit_share = clock.full - cycle.costs[0]
        pairs = zip(cycle.wears, cycle.costs, strict=True)
        rates = [best_rate(cycle._replace(wears=(wear,), costs=(cost,)), visit_share) for wear, cost in pairs]
        reset_by = item.from_action(rates.index(min(rates)))

    usage = problem.aircraft[item.aircraft].usage[cycle.unit] * (1 + problem.flying_margin)
    frozen = problem.replan.frozen_periods if problem.replan else 0
    interval = max(clock.best_age, float(usage.max()))
    first = max(interval, cycle.age + float(usage[:frozen].sum()))
    if first > interval or cycle.age + usage[0] > interval:
        periods = frozen + math.ceil(catching_up * problem.horizon.periods)
        first = cycle.age + float(usage[:periods].sum())
    unlimited = UNLIMITED.padded(len(problem.counters), math.inf)
    return Limit(
        kind="directive",  # Unlike an interval, it is not charged for what is left unused.
        name="best interval",
        reset_by=reset_by,
        first=unlimited.with_amount(cycle.unit, first),
        repeat=unlimited.with_amount(cycle.unit, interval),
        since=ZERO.padded(len(unlimited), 0.0).with_amount(cycle.unit, cycle.age),
    )
