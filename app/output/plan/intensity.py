"""Each item's failure intensity over the horizon, as the plan's actions lower it and flying raises it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.models.curves import Curve, Floats


def intensities(problem: Problem, assessment: Assessment, items: Sequence[int]) -> Floats:
    """Mean failures per unit of age, by item and period; 0 where the item does not age.

    Where a failure renews the part or stays hidden, this is the rate of a part that has not failed since its service.
    """
    periods = problem.horizon.periods
    row_of = {item: row for row, item in enumerate(items)}
    done = np.full((len(items), periods), -1, dtype=np.int16)
    held = np.zeros(done.shape, dtype=bool)
    for task in assessment.actions:
        if (row := row_of.get(task.work.item)) is not None:
            done[row, task.work.period] = task.work.action
            if problem.items[task.work.item].actions[task.work.action].duration:
                span = slice(task.work.period, task.last_period + 1)
                done[row, span] = task.work.action
                held[row, span] = True

    usage = np.zeros(done.shape)
    by_curve: dict[Curve, list[tuple[float, ...]]] = defaultdict(list)
    last_done = np.take_along_axis(done, np.maximum.accumulate((done >= 0) * np.arange(periods), axis=1), axis=1)
    for row, index in enumerate(items):
        item = problem.items[index]
        if (failure := item.failure) is None:
            continue
        usage[row] = problem.aircraft[item.aircraft].usage[failure.unit]
        # Which of its curves is in force: the only one, or that of the last action.
        last_done[row] = (
            0 if failure.last_action is None else np.where(last_done[row] < 0, failure.last_action, last_done[row])
        )
        for position, curve in enumerate(failure.curves):
            by_curve[curve].extend((row, position, *mode) for mode in item.modes)

    after = usage.cumsum(axis=1)
    before = after - usage
    restart = np.where(held, after, before)
    failures = np.zeros(done.shape)
    for curve, modes in by_curve.items():
        owner, in_force, share, renewed_from, age = np.array(modes).T[:, :, None]
        rows = owner[:, 0].astype(int)
        born = np.maximum.accumulate(np.where(done[rows] >= renewed_from, restart[rows], -age), axis=1)
        added = curve.cumulative(np.maximum(after[rows] - born, 0)) - curve.cumulative(
            np.maximum(before[rows] - born, 0)
        )
        np.add.at(failures, rows, share * added * (last_done[rows] == in_force))
    return np.divide(failures, usage, out=np.zeros(done.shape), where=usage > 0)
