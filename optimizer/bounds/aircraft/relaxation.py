"""Lays a workload out for the kernels, given which of its entries are routine."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.aircraft.arrays import LEVEL, OFFER, TASK_CLASS, TERMS, Relaxation
from maintplan.optimizer.bounds.aircraft.tracked import FrequentClasses, YieldEffort
from maintplan.optimizer.bounds.aircraft.wear import least_wear
from maintplan.optimizer.bounds.aircraft.workload import Workload
from maintplan.optimizer.bounds.params import AircraftBoundParams
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.kernels.model_arrays import NONE


def relax(workload: Workload, firsts: list[int], params: AircraftBoundParams, effort: YieldEffort) -> Relaxation:
    """Lay a workload out.

    Args:
        workload: The aircraft's. It must have an entry.
        firsts: The first entry of each level, and then the first that is a check, or else the number of entries.
        params: The tuning.
        effort: For lost yield. With no labels that is left out, and so are the man-hours of wearing parts.
    """
    problem = workload.problem
    levels = len(firsts) - 1
    entry_levels = np.searchsorted(firsts, np.arange(len(workload.offers)), side="right") - 1
    gathered = _Classes(workload, entry_levels, levels, params.frequent_access)
    visits = _visits(workload, entry_levels, levels, most_man_hours=gathered.most_man_hours)
    offers = visits["offers"]
    classes, due = gathered.arrays()

    needed = 0
    for deadline, restart_days in zip(classes[:levels], visits["restart_days"], strict=True):
        times = 0
        period = deadline["first_due"]
        while period < workload.periods:
            period = max(due[deadline["column"], restart_days[period]], period + 1)
            times += 1
        needed = max(needed, times)
    most_visits = min(workload.periods, params.spare_visits * (needed + 2)) + 1
    frequent = FrequentClasses(workload, classes, due, visits["restart_days"], params)
    tracked = frequent.track(most_visits, effort)

    wear_hours = sum(max((action.man_hours for action in item.actions), default=0.0) for item in workload.wearing)
    parts = np.array(params.wear_prices if effort.labels and wear_hours else [0.0])
    wear_rates = np.unique(visits["levels"]["rate"][0] + visits["levels"]["highest_cap_price"][0] * parts)
    above_best = visits["prices"] - offers["least_price"][:, np.newaxis]
    return Relaxation(
        periods=workload.periods,
        days_per_period=problem.horizon.days_per_period,
        most_visits=most_visits,
        terms=np.array([(tracked.price, wear_hours, problem.aircraft[0].has_seasonal_price)], TERMS),
        classes=tracked.others,
        due=due,
        used_up=workload.used_up,
        hosts=gathered.hosts(),
        season_costs=above_best[offers["level"] == levels - 1].min(axis=0),
        tracked_hours=tracked.hours,
        wear_rates=wear_rates,
        wear=least_wear(workload, wear_rates, pause=int(visits["pauses"][offers["level"] < levels].max())),
        **visits,
    )


def _visits(workload: Workload, entry_levels: Ints, levels: int, most_man_hours: float) -> dict[str, Any]:
    """The fields of `Relaxation` that describe visits."""
    horizon = workload.problem.horizon
    offers = [offer for own in workload.offers for offer in own]

    def table(field: str) -> Any:
        return np.array([getattr(offer, field)[: workload.periods] for offer in offers])

    is_open = table("is_open")
    prices = np.where(is_open, table("price"), np.inf)
    caps = np.minimum(table("cap"), most_man_hours)
    records = np.zeros(len(offers), OFFER)
    records["entry"] = [entry for entry, own in enumerate(workload.offers) for _ in own]
    records["level"] = entry_levels[records["entry"]]
    records["least_price"] = prices.min(axis=1)
    records["greatest_cap"] = caps.max(axis=1)

    rates = table("rate")
    pauses = table("pause")
    restarts = np.minimum(np.arange(workload.periods) * horizon.days_per_period + pauses, horizon.days)
    terms = np.zeros(levels, LEVEL)
    restart_days = np.zeros((levels, workload.periods), np.int64)
    for level in range(levels):
        own = (records["level"] >= level) & (records["level"] < levels)
        terms[level] = (rates[own].min(), (records["least_price"] / records["greatest_cap"])[own].min())
        restart_days[level] = np.maximum.accumulate(np.where(is_open, restarts, NONE)[own].max(axis=0))
    by_offer = {"offers": records, "prices": prices, "caps": caps, "rates": rates, "pauses": pauses}
    return {"levels": terms, "restart_days": restart_days, **by_offer}


class _Classes:
    """Gathers the tasks and their access into classes."""

    def __init__(self, workload: Workload, entry_levels: Ints, levels: int, frequent: float) -> None:
        self._frequent = frequent
        self._workload = workload
        self._levels = levels
        self._hosts = {row.tobytes(): number for number, row in enumerate(workload.hosts)}
        self._columns: dict[bytes, int] = {}
        self._sums: defaultdict[tuple[Any, ...], Floats] = defaultdict(lambda: np.zeros(2))
        tasks = workload.tasks
        problem = workload.problem
        self._level_of = np.where(workload.hosts, entry_levels, levels).min(axis=1)[tasks["hosts"]]

        self._deadlines = [self._together(np.flatnonzero(self._level_of == level), level) for level in range(levels)]
        for (first_due, column, hosts, *amounts), level in zip(tasks.tolist(), self._level_of.tolist(), strict=True):
            self._add((first_due, column, hosts, level, 1), *amounts)
        for number, users in workload.users.items():
            access = problem.access[number]
            price = problem.objective.cost_weight * (access.cost - problem.labour_rate * access.man_hours)
            for key in self._openings(np.array(users)):
                self._add(key, price, access.man_hours)
        work = (max((action.man_hours for action in item.actions), default=0.0) for item in problem.items)
        self.most_man_hours = sum(work) + sum(access.man_hours for access in problem.access) + 1.0

    def arrays(self) -> tuple[NDArray[np.void], NDArray[np.int32]]:
        """The classes, and their rows of due periods."""
        rows = [(*key, 0, 0.0, 0.0, 0.0, 0.0) for key in self._deadlines]
        for (*key, ratio, end_part, untouched_part), (price, man_hours) in self._sums.items():
            size = man_hours or price
            rows.append((*key, ratio * size, man_hours, end_part * size, untouched_part * size))
        added = [np.frombuffer(column, np.int32)[np.newaxis] for column in self._columns]
        return np.array(rows, TASK_CLASS), np.concatenate([self._workload.due, *added])

    def hosts(self) -> NDArray[np.bool_]:
        """The rows of entries that the classes refer to."""
        return np.array([np.frombuffer(row, bool) for row in self._hosts])

    def _add(
        self, key: tuple[int, ...], price: float, man_hours: float, end_charge: float = 0.0, untouched: float = 0.0
    ) -> None:
        """Tasks may share a class only if they would choose alike at any prices, so their ratios are rounded down."""
        size = man_hours or price
        if size > 0:
            ratios = (
                math.floor(price / size * 1e8 + 1e-4) / 1e8,
                math.floor(end_charge / size * 1e3) / 1e3,
                _two_digits(untouched / size),
            )
            self._sums[
                *key,
                *ratios,
            ] += (price, man_hours)
        elif key[3] == self._levels:
            self._sums[*key, 0.0, 0.0, 0.0] += 0.0

    def _together(self, members: Ints, level: int) -> tuple[int, int, int, int]:
        """The first fields of a class that falls due whenever any of these tasks does, and resets them all."""
        workload = self._workload
        tasks = workload.tasks[members]
        due = np.full(workload.problem.horizon.days + 1, workload.periods, np.int32)
        for column, first_due in set(zip(tasks["column"].tolist(), tasks["first_due"].tolist(), strict=True)):
            np.minimum(due, np.maximum(workload.due[column], first_due), out=due)
        column = self._columns.setdefault(due.tobytes(), len(workload.due) + len(self._columns))
        hosts = self._hosts.setdefault(workload.hosts[tasks["hosts"]].any(axis=0).tobytes(), len(self._hosts))
        return int(tasks["first_due"].min(initial=workload.periods)), column, hosts, level

    def _openings(self, users: Ints) -> list[tuple[int, ...]]:
        """An access is opened in routine visits for the tasks that they can hold, and in checks for the others."""
        level_of = self._level_of[users]
        routine = users[level_of < self._levels]
        others = users[level_of == self._levels]
        if not len(routine):
            return [(*self._together(others, self._levels), 1)]
        own = self._together(routine, int(level_of.min()))
        tasks = self._workload.tasks
        first = self._workload.calendar.first_period * self._workload.problem.horizon.days_per_period
        intervals = self._workload.due[tasks["column"], first] - self._workload.calendar.first_period
        if not len(others) or intervals[routine].min() < self._frequent * intervals[self._level_of == own[3]].min():
            return [(*own, 1)]
        return [(*own, 0), (*self._together(others, self._levels), 1)]


def _two_digits(ratio: float) -> float:
    """A ratio rounded down to two significant digits."""
    if ratio <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(ratio)) - 1)
    return math.floor(ratio / unit) * unit
