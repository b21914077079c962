"""Every fleet-wide rule as cells with a capacity, and what each action and visit takes from them."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maintplan.constraints.problem import Problem, VisitKind
from maintplan.constraints.problem.items import Action, Item
from maintplan.optimizer.compiler.pools import Pool, Records
from maintplan.optimizer.kernels.layout import CELL, CONSUMED, FROM_START, HELD, SUMMED, USE

BOUNDLESS = 1e18  # for inf, which would give NaN in a difference

Rule = Literal["capacity", "total", "spare", "budget", "action_cap", "availability", "starts", "visit_kind"]


class CellGroup(NamedTuple):
    """The cells of one rule."""

    rule: Rule
    subject: int | tuple[str, str]  # a resource or a spare; for "starts", the part and the action
    first: int
    periods: tuple[int, ...]  # the first period of each cell


class Cells:
    def __init__(self, problem: Problem, ints: Pool) -> None:
        self.groups: dict[tuple[Rule, int | tuple[str, str]], CellGroup] = {}
        self.uses = Records(USE)
        self._problem = problem
        self._ints = ints
        self._cells: list[NDArray[np.void]] = []
        self._shared: dict[tuple[tuple[int, float, int, int], ...], tuple[int, int]] = {}
        self._amounts: dict[int, list[float]] = {}
        periods = problem.horizon.periods
        for index, resource in enumerate(problem.resources):
            if resource.extra_cost is None:
                self._add("capacity", index, resource.capacity)
            else:
                price = problem.objective.cost_weight * resource.extra_cost
                self._add("capacity", index, resource.capacity, resource.max_extra, price)
            self._add("total", index, [resource.total])
        for index, spare in enumerate(problem.spares):
            deliveries = np.flatnonzero(np.diff(spare.supply, prepend=-1.0))
            self._add("spare", index, spare.supply[deliveries], periods=deliveries)
        self._add("budget", 0, [problem.budget])
        self._add("action_cap", 0, np.full(periods, problem.max_actions_per_period))
        if problem.min_available is not None:
            in_fleet = np.zeros(periods)
            for aircraft in problem.aircraft:
                working = aircraft.work_periods(problem.horizon)
                in_fleet[working.start : working.stop] += 1
            self._add("availability", 0, in_fleet - problem.min_available)
        for item in problem.items:
            for action in item.actions:
                if action.min_days_between_starts > 0 and ("starts", _family(item, action)) not in self.groups:
                    self._add("starts", _family(item, action), np.ones(periods))
        self._add("visit_kind", 0, [0.0])  # last, where the kernels look for it

    def of_action(self, item: Item, action: Action) -> tuple[int, int]:
        """The first of an action's uses, and their number."""
        hold = math.ceil(action.min_days_between_starts / self._problem.horizon.days_per_period)
        wants: list[tuple[Rule, int | tuple[str, str], float, int, int]] = [
            *(("spare", spare, amount, CONSUMED, 0) for spare, amount in action.spares.items()),
            ("action_cap", 0, 1.0, FROM_START, 1),
            ("starts", _family(item, action), float(hold > 0), FROM_START, hold),
        ]
        return self._uses(action.uses, action.cost, wants)

    def of_visit(self, kind: VisitKind) -> tuple[int, int]:
        return self._uses(kind.uses, kind.cost, [("availability", 0, float(kind.grounds), HELD, 0)])

    def of_misfit(self) -> tuple[int, int]:
        return self._uses({}, 0.0, [("visit_kind", 0, 1.0, CONSUMED, 0)])

    def array(self, scale: float) -> NDArray[np.void]:
        """The cells, with penalties sized so that a typical use costs about `scale`."""
        for group, cells in zip(self.groups.values(), self._cells, strict=True):
            cells["typical"] = np.mean(self._amounts.get(group.first, 1.0))
            cells["weight"] = scale / cells["typical"]
            cells["least_weight"] = 0.003 * cells["weight"]
        return np.concatenate(self._cells).astype(CELL)

    def _add(
        self,
        rule: Rule,
        subject: int | tuple[str, str],
        capacity: ArrayLike,
        extra: float = 0.0,
        extra_cost: float = 0.0,
        periods: ArrayLike | None = None,
    ) -> None:
        capacities = np.minimum(capacity, BOUNDLESS)
        if capacities.min() == BOUNDLESS:
            return
        cells = np.zeros(len(capacities), CELL)
        cells["capacity"] = capacities
        cells["ceiling"] = np.minimum(capacities + extra, BOUNDLESS)
        cells["extra_cost"] = extra_cost
        starts = tuple(range(len(cells)) if periods is None else np.asarray(periods).tolist())
        self.groups[rule, subject] = CellGroup(rule, subject, sum(map(len, self._cells)), starts)
        self._cells.append(cells)

    def _uses(
        self, held: Mapping[int, float], cost: float, others: list[tuple[Rule, int | tuple[str, str], float, int, int]]
    ) -> tuple[int, int]:
        wants = [*others, ("budget", 0, cost, CONSUMED, 0)]
        for resource, amount in held.items():
            wants += [("capacity", resource, amount, HELD, 0), ("total", resource, amount, SUMMED, 0)]
        taken = [
            (self.groups[rule, subject], amount, mode, hold)
            for rule, subject, amount, mode, hold in wants
            if amount > 0 and (rule, subject) in self.groups
        ]
        key = tuple((group.first, amount, mode, hold) for group, amount, mode, hold in taken)
        if key not in self._shared:
            self._shared[key] = len(self.uses), len(taken)
            for group, amount, mode, hold in taken:
                segments = np.searchsorted(group.periods, np.arange(self._problem.horizon.periods), side="right") - 1
                shape = {"cell": group.first, "cells": len(group.periods), "segment": self._ints.share(segments)}
                self.uses.add(mode=mode, amount=amount, hold=hold, **shape)
                self._amounts.setdefault(group.first, []).append(amount)
        return self._shared[key]


def _family(item: Item, action: Action) -> tuple[str, str]:
    return item.part or item.component, action.name
