"""Pools of spares under random failures: the days on which they are short, and what one more unit would save.

A failure takes its unit on the day that it happens, or is found, and the unit that comes off is back after the same
turn-around as one from planned work. The plan's own work keeps its days.
"""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Problem, Spare
from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.analysis.random_failures import FailureDays
from maintplan.optimizer.analysis.tuning import SIMULATION


class PoolRuns(NamedTuple):
    """By run, the units that a pool is short, summed over the days of the horizon. They are leased if they may be."""

    short_days: Floats
    with_one_more: Floats
    planned: float  # the same without any failure


def is_pool(spare: Spare) -> bool:
    """Whether the day on which a unit is taken matters, and not only how many are."""
    return spare.turnaround_days is not None or spare.lease_per_day is not None


def price_of_a_day_short(problem: Problem, index: int) -> float:
    """That of a lease. Where there is none an aircraft waits, at the mean downtime price of those with the part."""
    if (lease := problem.spares[index].lease_per_day) is not None:
        return lease
    users = {item.aircraft for item in problem.items if any(index in action.spares for action in item.actions)}
    return HOURS_PER_DAY * fmean([problem.aircraft[user].downtime_cost_per_hour for user in users] or [0.0])


def draw_shortages(spare: Spare, stock: Floats, takers: Sequence[tuple[float, FailureDays]], runs: int) -> PoolRuns:
    """Follow a pool through each run.

    Args:
        spare: The pool.
        stock: Its stock on each day under the planned work alone; negative when short.
        takers: For each item that draws on it, the units that a failure takes, and the failures.
        runs: The number of runs.

    Returns:
        The shortage in each run, as it is and with one more unit from the first day.
    """
    days = len(stock)
    nothing = np.zeros(0, dtype=np.int64)
    run = np.concatenate([nothing, *(failures.run for _, failures in takers)])
    day = np.concatenate([nothing, *(failures.day for _, failures in takers)])
    units = np.concatenate([nothing, *(np.full(len(failures.run), amount) for amount, failures in takers)])
    back = np.minimum(day + (days if spare.turnaround_days is None else spare.turnaround_days), days)
    totals = np.zeros((2, runs))
    batch = max(1, SIMULATION.values_at_once // (days + 1))
    for first in range(0, runs, batch):
        count = min(batch, runs - first)
        own = (first <= run) & (run < first + count)
        row = (run[own] - first) * (days + 1)
        places = np.concatenate([row + day[own], row + back[own]])
        steps = np.bincount(places, np.concatenate([units[own], -units[own]]), count * (days + 1))
        short = steps.reshape(count, days + 1)[:, :days].cumsum(axis=1) - stock
        totals[:, first : first + count] = [_unit_days(short), _unit_days(short - 1)]
    return PoolRuns(totals[0], totals[1], planned=float(_unit_days(-stock)))


def _unit_days(short: Floats) -> Floats:
    return np.asarray(short.sum(axis=-1, where=short > SLACK))
