"""The least cost of the parts that wear out, if each could have a visit whenever it liked.

Time is counted in equal steps of a part's own usage. A span's cost then depends on its length alone, so the nested
shortest paths through an item's actions take a time that grows only with the square of the periods.
"""

import math

import numpy as np

from maintplan.constraints.costs.end_of_horizon import leftovers
from maintplan.constraints.costs.wear import predicted_wear, wear_of
from maintplan.constraints.problem.items import SLACK, Item
from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.aircraft.workload import Workload, price_without_labour
from maintplan.optimizer.compiler.programme_due import Interval
from maintplan.optimizer.kernels.bundle import REAL, Bundle, array
from maintplan.optimizer.kernels.jit import entry, kernel

# The sorts of span: between two actions, from the first day to one, from one to the end, and with none at all.
BETWEEN, FIRST, LAST, WHOLE = range(4)


class SpanCosts(Bundle):
    """One item's costs by a span's length in steps."""

    own = array(REAL, 2)  # by 4 × action + sort: of the clock that this action and the heavier ones reset
    prices = array(REAL)  # by action
    spans = array(REAL, 2)  # by sort: with all lighter work
    paths = array(REAL, 2)  # by sort: with this action too, any number of times


@kernel
def _extend(paths: Floats, spans: Floats, start: int, cost: float) -> None:
    later = paths[start + 1 :]
    lengths = spans[1:]
    for index in range(len(later)):
        later[index] = min(later[index], cost + lengths[index])


@entry
def nest_spans(costs: SpanCosts) -> None:
    """Fill `paths[WHOLE]` with the item's least cost over a horizon of each length."""
    paths = costs.paths
    spans = costs.spans
    for action in range(len(costs.prices)):
        for sort in range(4):
            for length in range(paths.shape[1]):
                spans[sort, length] = costs.own[4 * action + sort, length] + (paths[sort, length] if action else 0.0)
                paths[sort, length] = spans[sort, length]
        for step in range(paths.shape[1]):
            done = paths[FIRST, step] + costs.prices[action]
            paths[WHOLE, step] = min(paths[WHOLE, step], done + spans[LAST, 0])
            _extend(paths[FIRST], spans[BETWEEN], step, done)
            _extend(paths[WHOLE], spans[LAST], step, done)
            if action < len(costs.prices) - 1:
                done = paths[BETWEEN, step] + costs.prices[action]
                paths[LAST, step] = min(paths[LAST, step], done + spans[LAST, 0])
                _extend(paths[BETWEEN], spans[BETWEEN], step, done)
                _extend(paths[LAST], spans[LAST], step, done)


def least_wear(workload: Workload, rates: Floats, pause: int) -> Floats:
    """The least cost of the wearing items' work and failures.

    Args:
        workload: The aircraft's.
        rates: Prices of a man-hour.
        pause: The most days for which a routine visit stops the clocks of its work.

    Returns:
        By rate, and by the periods for which checks stop the clocks in all.
    """
    problem = workload.problem
    steps = problem.horizon.periods
    total = np.zeros((len(rates), steps + 1))
    for item in workload.wearing:
        assert item.failure is not None
        flown = workload.calendar.flown[item.failure.unit]
        step = flown[-1] / steps
        if not step:
            continue
        by_period = np.diff(flown[:: problem.horizon.days_per_period])
        # Where usage varies, work lies between two steps, and a span may be up to a step shorter than it seems.
        lost = pause * np.diff(flown).max() + (step if np.ptp(by_period) > 1e-11 * step else 0.0)
        own = _own_costs(workload, item, np.maximum(step * np.arange(steps + 1) - lost, 0.0))
        stopped = np.ceil(np.arange(steps + 1) * by_period.max() / step - SLACK).astype(np.int64)
        for row, rate in enumerate(rates):
            prices = [price_without_labour(problem, action) + rate * action.man_hours for action in item.actions]
            by_sort = np.zeros((2, 4, steps + 1))
            nest_spans(SpanCosts(own=own, prices=np.array(prices, REAL), spans=by_sort[0], paths=by_sort[1]))
            total[row] += np.minimum.accumulate(by_sort[1, WHOLE, ::-1])[np.minimum(stopped, steps)]
        for mode in item.modes:
            if mode.renewed_from == len(item.actions) and item.failure.behaviour != "hidden":
                total += (
                    0.0 if item.failure.prediction else wear_of(problem, item, mode.share).cost(flown[-1], mode.age)
                )
    return total


def _own_costs(workload: Workload, item: Item, usage: Floats) -> Floats:
    """`SpanCosts.own`, from the usage of a span of each length. Costs that depend on more than a span are left out."""
    problem = workload.problem
    failure = item.failure
    assert failure is not None
    costs = np.zeros((len(item.actions), 4, len(usage)))
    for mode in item.modes:
        action = mode.renewed_from
        if action == len(item.actions) or (failure.behaviour == "hidden" and action):
            continue
        if failure.prediction and action != item.renewing:
            continue
        afters = [None] if failure.last_action is None else range(len(item.actions))
        wears = [wear_of(problem, item, mode.share, after) for after in afters]
        costs[action, [BETWEEN, LAST]] += np.min([wear.cost(usage) for wear in wears], axis=0)
        if failure.prediction:
            costs[action, [FIRST, WHOLE]] += predicted_wear(problem, item).cost(usage)
        else:
            costs[action, [FIRST, WHOLE]] += wear_of(problem, item, mode.share).cost(usage, mode.age, item.age(0))

    if problem.objective.end_of_horizon == "value" and failure.last_action is None:
        for clock in leftovers(problem)[problem.items.index(item)]:
            action = min(clock.reset_by, default=0)
            if clock.cycle.wears and clock.reset_by == item.from_action(action):
                charge = clock.at_ages(np.append(usage, math.inf if clock.best_age < math.inf else usage[-1]))[0]
                costs[action, LAST] += np.minimum.accumulate(charge[::-1])[:0:-1]
                costs[action, WHOLE] += clock.untouched

    calendar = workload.calendar
    flown = calendar.flown[failure.unit]
    at_periods = flown[:: problem.horizon.days_per_period]
    first_due, overdue = calendar.first_due(item.limits, tolerance=True)
    for limit, due, is_overdue in zip(item.limits, first_due, overdue, strict=True):
        if limit.reset_by and not limit.ended_by:
            longest = (at_periods[calendar.next_due(Interval.of(limit, tolerance=True))] - flown).max()
            first = math.inf if is_overdue and problem.overdue == "wait" else at_periods[due]
            most = np.array([longest, max(first, 0.0), longest, first])[:, np.newaxis]
            costs[min(limit.reset_by)][usage > most * (1 + SLACK) + SLACK] = math.inf
    return costs.reshape(-1, len(usage))
