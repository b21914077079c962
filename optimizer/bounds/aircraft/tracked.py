"""Chooses the frequent classes whose lost yield is worked out together, and tabulates it by a stretch's length."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.aircraft.lost_yield import least_man_hours
from maintplan.optimizer.bounds.aircraft.workload import Workload
from maintplan.optimizer.bounds.params import AircraftBoundParams
from maintplan.optimizer.compiler.pools import Ints


class Effort(NamedTuple):
    """How much to spend on lost yield."""

    labels: int  # in one search
    stop: Callable[[], bool] = lambda: False  # is asked before more classes are tried


class Tracked(NamedTuple):
    """The fields of `Relaxation` that depend on which classes are tracked."""

    others: NDArray[np.void]  # all the classes, less what the tracked ones pay here
    price: float
    hours: Floats


class FrequentClasses:
    """The classes of the main level that can be tracked, in groups that fall due at nearly the same times."""

    def __init__(
        self,
        workload: Workload,
        classes: NDArray[np.void],
        due: NDArray[np.int32],
        restart_days: Ints,
        params: AircraftBoundParams,
    ) -> None:
        self._classes = classes
        self._params = params
        self._periods = periods = workload.periods
        self._main = main = len(restart_days) - 1
        starts = np.arange(workload.calendar.first_period, periods)
        restarts = np.maximum(restart_days[main, starts], starts * workload.problem.horizon.days_per_period)
        lasts = due[:, restarts] - starts
        first_due = classes["first_due"]
        self._intervals = intervals = lasts.max(axis=1)[classes["column"]]
        # An interval is taken at its longest here, so a class whose interval varies much is better off alone.
        shortest = np.where(lasts + starts < periods, lasts, periods).min(axis=1)[classes["column"]]
        suits = (classes["level"] == main) & (classes["man_hours"] > 0) & (classes["pays_in_checks"] == 1)
        suits &= (intervals > 0) & (intervals <= params.steady_interval * shortest + 1)
        suits &= (first_due <= starts[0] + intervals) & (first_due + intervals < periods)

        self._groups: list[list[int]] = []
        for member in sorted(np.flatnonzero(suits).tolist(), key=intervals.__getitem__):
            for group in self._groups:
                interval = intervals[group[0]]
                alike = intervals[member] <= params.alike_intervals * interval
                if alike and abs(first_due[member] - first_due[group[0]]) <= params.alike_first_due * interval:
                    group.append(member)
                    break
            else:
                self._groups.append([member])
        self._groups.sort(key=lambda group: -(classes["man_hours"][group] / intervals[group] ** 2).sum())

    def track(self, most_visits: int, effort: Effort) -> Tracked:
        """Track as many groups as the effort allows."""
        hardest, *easier = self._params.visit_worths
        lines = {}
        chosen: list[list[int]] = []
        for count in sorted({min(count, len(self._groups)) for count in self._params.tracked if effort.labels} - {0}):
            tables, taken = self._tabulate(self._groups[:count], hardest, effort.labels)
            if taken < effort.labels:
                chosen = self._groups[:count]
                lines[hardest] = tables
            if taken * self._params.label_growth > effort.labels or effort.stop():
                break
        if not chosen:
            return Tracked(self._classes, 0.0, np.zeros((2, self._periods + 1)))
        for part in easier:
            tables, taken = self._tabulate(chosen, part, effort.labels)
            if taken < effort.labels:
                lines[part] = tables

        members = np.concatenate(chosen)
        others = self._classes.copy()
        man_hours = others["man_hours"][members]
        price = float((others["price"][members] / man_hours).min())
        others["price"][members] -= price * man_hours
        for field in ("man_hours", "end_charge", "untouched"):
            others[field][members] = 0.0

        # Each worth gives a line below the man-hours, as a function of the number of visits.
        unhindered = self._tabulate(chosen, 0.0, 0)[0]
        by_count = [unhindered]
        useful = {part * man_hours.sum(): tables for part, tables in lines.items()}
        # The last count stands for all higher ones, so a line must have fallen away by then.
        useful = {
            worth: tables for worth, tables in useful.items() if (tables - worth * most_visits <= unhindered).all()
        }
        for count in reversed(range(most_visits)):
            least = np.max([unhindered, *(tables - worth * count for worth, tables in useful.items())], axis=0)
            if (least > unhindered).any():
                by_count.insert(0, least)
        return Tracked(np.delete(others, members[others["price"][members] <= 0]), price, np.concatenate(by_count))

    def _tabulate(self, groups: list[list[int]], part: float, labels: int) -> tuple[Floats, int]:
        """From the first day and after a check, by length: the least man-hours and visits' worth. And the labels."""
        groups = [[self._main], *groups]
        man_hours = np.array([self._classes["man_hours"][group].sum() for group in groups])
        terms = np.array(
            [(self._classes["first_due"][group].max(), self._intervals[group].max()) for group in groups]
        ).T
        terms[1, 0] = max(1, terms[1, 0])
        if not part:
            lengths = np.arange(self._periods + 1)[:, np.newaxis]
            return np.array([np.maximum(-((first - lengths) // terms[1]), 0) @ man_hours for first in terms]), 0
        worth = part * man_hours.sum()
        found = [least_man_hours(each, man_hours, worth, self._periods, labels) for each in (terms, terms[[1, 1]])]
        return np.array([least for least, _ in found]), max(taken for _, taken in found)
