"""Chooses the frequent classes whose lost yield is worked out together, and tabulates it by a stretch's length."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.aircraft.lost_yield import least_man_hours
from maintplan.optimizer.bounds.aircraft.workload import Workload
from maintplan.optimizer.bounds.params import AircraftBoundParams
from maintplan.optimizer.compiler.pools import Ints


class YieldEffort(NamedTuple):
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

    def track(self, most_visits: int, effort: YieldEffort) -> Tracked:
        """Track as many groups as the effort allows. The more a visit is worth, the fewer labels a group adds."""
        counts = sorted({min(count, len(self._groups)) for count in self._params.tracked if effort.labels} - {0})
        if not counts:
            return Tracked(self._classes, 0.0, np.zeros((2, self._periods + 1)))
        frequent = np.concatenate(self._groups)
        rates = self._classes["man_hours"][frequent] / self._intervals[frequent]
        typical = rates.sum() * max(1, self._intervals[self._main])
        lost = {}  # by worth: what the man-hours with the visits' worth come to, above the unhindered man-hours
        most = counts[0]
        for worth in typical * np.array(self._params.visit_worths):
            for count in counts[counts.index(most) :]:
                tables, taken = self._tabulate(self._groups[:count], worth, effort.labels)
                if taken < effort.labels:
                    lost[worth] = tables - self._tabulate(self._groups[:count], 0.0, 0)[0]
                    most = count
                if taken * self._params.label_growth > effort.labels or effort.stop():
                    break
        chosen = self._groups[:most]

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
        # The last count stands for all higher ones, so a line must have fallen away by then.
        lines = {worth: tables for worth, tables in lost.items() if (tables <= worth * most_visits).all()}
        for count in reversed(
            range(max((math.ceil(tables.max() / worth) for worth, tables in lines.items()), default=0))
        ):
            least = np.max([tables - worth * count for worth, tables in lines.items()], axis=0)
            by_count.insert(0, unhindered + np.maximum(least, 0.0))
        return Tracked(np.delete(others, members[others["price"][members] <= 0]), price, np.concatenate(by_count))

    def _tabulate(self, groups: list[list[int]], worth: float, labels: int) -> tuple[Floats, int]:
        """From the first day and after a check, by length: the least man-hours and visits' worth. And the labels."""
        groups = [[self._main], *groups]
        man_hours = np.array([self._classes["man_hours"][group].sum() for group in groups])
        terms = np.array(
            [(self._classes["first_due"][group].max(), self._intervals[group].max()) for group in groups]
        ).T
        terms[1, 0] = max(1, terms[1, 0])
        if not worth:
            lengths = np.arange(self._periods + 1)[:, np.newaxis]
            return np.array([np.maximum(-((first - lengths) // terms[1]), 0) @ man_hours for first in terms]), 0
        found = [least_man_hours(each, man_hours, worth, self._periods, labels) for each in (terms, terms[[1, 1]])]
        return np.array([least for least, _ in found]), max(taken for _, taken in found)
