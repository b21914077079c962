"""Each item's failure intensity over the horizon, as the plan's actions lower it and flying raises it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.models.curves import Curve, Floats

_NO_ACTION = -1


class _WorkByPeriod(NamedTuple):
    """Each field has a row for each item and a column for each period. Usage is in the failure model's unit."""

    usage: Floats
    action: NDArray[np.int16]  # the action that starts in the period
    restart: Floats  # the usage from the horizon's start until that action's clocks run again


def intensities(problem: Problem, assessment: Assessment, items: Sequence[int]) -> Floats:
    """Work out the mean failures per unit of age in each period.

    Where a failure renews the part or stays hidden, this is the rate of a part that has not failed since its service.
    A prediction takes the place of the whole intensity until the part is renewed.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan.
        items: The items to follow, by their place in the problem.

    Returns:
        A row for each of the items and a column for each period, with 0 where the item does not age.
    """
    history = _work_by_period(problem, assessment, items)
    in_force = _curves_in_force(problem, items, history)
    # All the failure modes that share a curve are worked out together, since each call of a curve is slow.
    modes_by_curve: dict[Curve, list[tuple[float, ...]]] = defaultdict(list)
    for row, index in enumerate(items):
        item = problem.items[index]
        for position, curve in enumerate(item.failure.curves if item.failure else ()):
            modes_by_curve[curve].extend((row, position, *mode) for mode in item.modes)

    at_end = history.usage.cumsum(axis=1)
    at_start = at_end - history.usage
    failures = np.zeros(history.usage.shape)
    for curve, modes in modes_by_curve.items():
        owner, curve_position, share, renewed_from, age = np.array(modes).T[:, :, np.newaxis]
        rows = owner[:, 0].astype(int)
        renewals = np.where(history.action[rows] >= renewed_from, history.restart[rows], -age)
        new_at = np.maximum.accumulate(renewals, axis=1)
        gathered_by_end = curve.cumulative(np.maximum(at_end[rows] - new_at, 0))
        gathered_by_start = curve.cumulative(np.maximum(at_start[rows] - new_at, 0))
        np.add.at(failures, rows, share * (gathered_by_end - gathered_by_start) * (in_force[rows] == curve_position))
    for row, index in enumerate(items):
        item = problem.items[index]
        if item.failure and item.failure.prediction:
            is_installed = ~np.logical_or.accumulate(history.action[row] >= item.renewing)
            predicted = np.diff(item.failure.prediction.cumulative(np.append(0.0, at_end[row])))
            failures[row, is_installed] = predicted[is_installed]
    return np.divide(failures, history.usage, out=np.zeros(failures.shape), where=history.usage > 0)


def _work_by_period(problem: Problem, assessment: Assessment, items: Sequence[int]) -> _WorkByPeriod:
    horizon = problem.horizon
    shape = (len(items), horizon.periods)
    history = _WorkByPeriod(np.zeros(shape), np.full(shape, _NO_ACTION, dtype=np.int16), np.zeros(shape))
    totals_by_day = [np.pad(each.usage_by_day(horizon).cumsum(axis=1), ((0, 0), (1, 0))) for each in problem.aircraft]
    followed: dict[int, tuple[int, Floats]] = {}
    for row, index in enumerate(items):
        item = problem.items[index]
        if item.failure:
            history.usage[row] = problem.aircraft[item.aircraft].usage[item.failure.unit]
            followed[index] = row, totals_by_day[item.aircraft][item.failure.unit]
    for done in assessment.rows.where(np.isin(assessment.rows.item, list(followed))):
        row, totals = followed[done.item]
        history.action[row, done.period] = done.action
        history.restart[row, done.period] = totals[min(done.restarts, horizon.days)]
    return history


def _curves_in_force(problem: Problem, items: Sequence[int], history: _WorkByPeriod) -> NDArray[np.int16]:
    """By item and period, which of the item's curves applies: the only one, or that of its last action."""
    periods = np.arange(problem.horizon.periods)
    period_of_last_action = np.maximum.accumulate((history.action != _NO_ACTION) * periods, axis=1)
    last_action = np.take_along_axis(history.action, period_of_last_action, axis=1)
    in_force = np.zeros(last_action.shape, dtype=np.int16)
    for row, index in enumerate(items):
        failure = problem.items[index].failure
        if failure and failure.last_action is not None:
            in_force[row] = np.where(last_action[row] == _NO_ACTION, failure.last_action, last_action[row])
    return in_force
