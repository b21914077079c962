"""A small set of rules that cannot all hold, found by leaving out whatever the clash does not need."""

import math
from collections.abc import Callable, Hashable, Iterable
from itertools import chain

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.optimizer.diagnosis.attempts import Attempts
from maintplan.optimizer.diagnosis.capacity_rules import capacity_rules
from maintplan.optimizer.diagnosis.commitment_rules import commitment_rules
from maintplan.optimizer.diagnosis.item_rules import item_rules
from maintplan.optimizer.diagnosis.reduction import Element, doubling, fewest, least
from maintplan.optimizer.diagnosis.rules import Rule, without
from maintplan.optimizer.diagnosis.scope import Scope, part_of, unpriced

_SHARE_OF_ONE_SEARCH = 0.1


def own_rules(problem: Problem, scope: Scope) -> list[Rule]:
    """All in the scope but the fleet-wide ones."""
    return [*commitment_rules(problem, scope), *(rule for index in scope.items for rule in item_rules(problem, index))]


def find_clash(problem: Problem, scope: Scope, attempts: Attempts) -> tuple[list[Rule], list[Rule]]:
    """The fleet-wide rules of a clash, and the others, in a scope that has no legal plan."""
    cutter = _Cutter(unpriced(problem), scope, attempts.share(0.7))
    if scope.shared:
        cutter.cut_items(lambda item: item.part or item.component)
        cutter.cut_horizon()
        cutter.cut_rules(capacity_rules(cutter.problem, cutter.scope.periods), id)
        cutter.cut_aircraft()
    cutter.cut_items(id)
    for alike in (lambda rule: rule.line.text, id):
        cutter.cut_rules(own_rules(cutter.problem, cutter.scope), alike)
    if scope.shared:
        cutter.cut_rules(capacity_rules(cutter.problem, cutter.scope.periods), id)
        cutter.trim_horizon()
    trail = cutter.trail
    while scope.shared and len(trail) > 1 and not attempts.share(0.6).stands(part_of(*trail[-1])):
        del trail[(len(trail) + 1) // 2 :]  # a short search had missed a plan
    problem, scope = trail[-1]
    return list(capacity_rules(problem, scope.periods)) if scope.shared else [], own_rules(problem, scope)


class _Cutter:
    def __init__(self, problem: Problem, scope: Scope, attempts: Attempts) -> None:
        self.trail = [(problem, scope)]  # ever smaller, and each with no plan that a short search could find
        self._attempts = attempts

    @property
    def problem(self) -> Problem:
        return self.trail[-1][0]

    @property
    def scope(self) -> Scope:
        return self.trail[-1][1]

    def cut_horizon(self) -> None:
        problem, scope = self.trail[-1]
        doubling(1, scope.periods, lambda periods: self._clashes(problem, scope._replace(periods=periods)))

    def trim_horizon(self) -> None:
        """To the very period. Only a small problem can be searched reliably that close to having a plan."""
        problem, scope = self.trail[-1]
        least(1, scope.periods, lambda periods: self._clashes(problem, scope._replace(periods=periods)))

    def cut_aircraft(self) -> None:
        problem, scope = self.trail[-1]

        def clashes(fleet: set[int]) -> bool:
            items = tuple(n for n in scope.items if problem.items[n].aircraft in fleet)
            return bool(fleet) and self._clashes(problem, scope._replace(aircraft=tuple(sorted(fleet)), items=items))

        self._cut(scope.aircraft, lambda number: number, clashes)

    def cut_items(self, alike: Callable[[Item], Hashable]) -> None:
        problem, scope = self.trail[-1]
        self._cut(
            sorted(scope.items, key=lambda index: _shortest_interval(problem, index)),
            lambda index: alike(problem.items[index]),
            lambda items: self._clashes(problem, scope._replace(items=tuple(sorted(items)))),
        )

    def cut_rules(self, rules: Iterable[Rule], alike: Callable[[Rule], Hashable]) -> None:
        (problem, scope), every = self.trail[-1], [] if self._attempts.over() else list(rules)
        self._cut(
            every, alike, lambda kept: self._clashes(without(problem, (r for r in every if r not in kept)), scope)
        )

    def _cut(
        self, elements: Iterable[Element], alike: Callable[[Element], Hashable], clashes: Callable[[set[Element]], bool]
    ) -> None:
        """Those that are alike stay or go together. The first are tried alone first, and are the last to go."""
        groups: dict[Hashable, list[Element]] = {}
        for element in elements:
            groups.setdefault(alike(element), []).append(element)
        order = list(groups.values())
        needed = doubling(
            1, len(order), lambda count: not self._attempts.over() and clashes(set(chain(*order[:count])))
        )
        fewest(order[:needed][::-1], lambda some: clashes(set(chain(*some))), self._attempts.over)

    def _clashes(self, problem: Problem, scope: Scope) -> bool:
        search = self._attempts.share(_SHARE_OF_ONE_SEARCH if scope.shared else 1.0)
        part = part_of(problem, scope)
        if not search.has_time_for(part) or search.find_plan(part) is not None:
            return False
        self.trail.append((problem, scope))
        return True


def _shortest_interval(problem: Problem, index: int) -> float:
    """In horizons."""
    item = problem.items[index]
    flown = problem.aircraft[item.aircraft].usage.sum(axis=1) + 1e-9
    return float(min((min(limit.repeat / flown) for limit in item.limits), default=math.inf))
