"""A small set of rules that cannot all hold, found by leaving out whatever the clash does not need."""

import math
from collections.abc import Callable, Hashable, Iterable
from itertools import chain
from typing import NamedTuple

from maintplan.constraints.costs.renewal_cycles import with_average_months
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item, Usage
from maintplan.optimizer.diagnosis.attempts import Attempts
from maintplan.optimizer.diagnosis.capacity_rules import capacity_rules
from maintplan.optimizer.diagnosis.commitment_rules import commitment_rules
from maintplan.optimizer.diagnosis.fleet_rules import fleet_rules
from maintplan.optimizer.diagnosis.item_rules import item_rules
from maintplan.optimizer.diagnosis.reduction import Element, doubling, fewest, least
from maintplan.optimizer.diagnosis.rules import Rule, without
from maintplan.optimizer.diagnosis.scope import Scope, part_of, unpriced

_SHARE_OF_ONE_SEARCH = 0.1
_MOST_ITEMS_NAMED = 300


class Clash(NamedTuple):
    """Rules that cannot all hold."""

    shared: list[Rule]  # capacities of the fleet
    own: list[Rule]  # rules that each aircraft keeps by itself
    scope: Scope  # the part of the problem that they concern


def own_rules(problem: Problem, scope: Scope) -> list[Rule]:
    """The rules in the scope that each aircraft keeps by itself."""
    rules = [*commitment_rules(problem, scope), *fleet_rules(problem)]
    for index in scope.items:
        rules += item_rules(problem, index)
    return rules


def fewest_items(problem: Problem, scope: Scope, attempts: Attempts) -> Scope:
    """A scope that has no legal plan, cut down to the items that are to blame."""
    cutter = _Cutter(unpriced(problem), scope, attempts)
    cutter.cut_items(id)
    return cutter.scope


def find_clash(problem: Problem, scope: Scope, attempts: Attempts) -> Clash:
    """A small clash in a scope that has no legal plan."""
    cutter = _Cutter(unpriced(problem), scope, attempts.share(0.7))
    if scope.shared:
        cutter.cut_items(lambda item: "" if item.is_task else item.part_name)
        cutter.cut_horizon()
        cutter.cut_rules(capacity_rules(cutter.problem, cutter.scope.periods), id)
        cutter.cut_aircraft()
    cutter.cut_items(id)
    if len(cutter.scope.items) > _MOST_ITEMS_NAMED:  # The time ran out, and a list of them all would say nothing.
        shared = list(capacity_rules(cutter.problem, cutter.scope.periods)) if scope.shared else []
        settled = cutter.scope._replace(items=tuple(pin.item for pin in problem.pins if pin.item in cutter.scope.items))
        return Clash(shared, own_rules(cutter.problem, settled), settled)
    for alike in (lambda rule: rule.line.text, id):
        cutter.cut_rules(own_rules(cutter.problem, cutter.scope), alike)
    if scope.shared:
        cutter.cut_rules(capacity_rules(cutter.problem, cutter.scope.periods), id)
        cutter.trim_horizon()
    trail = cutter.trail
    while scope.shared and len(trail) > 1 and not attempts.share(0.6).stands(part_of(*trail[-1])):
        del trail[(len(trail) + 1) // 2 :]  # a short search had missed a plan
    problem, scope = trail[-1]
    shared = list(capacity_rules(problem, scope.periods)) if scope.shared else []
    return Clash(shared, own_rules(problem, scope), scope)


class _Cutter:
    """Takes aircraft, items, periods and rules out of a problem for as long as it still has no plan."""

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
        """Pinned items and those that fall due soonest are the likeliest to blame, so they are the last to go."""
        problem, scope = self.trail[-1]
        pinned = {pin.item for pin in problem.pins}
        flown = [Usage(*(aircraft.usage.sum(axis=1) + 1e-9).tolist()) for aircraft in problem.aircraft]
        self._cut(
            sorted(scope.items, key=lambda index: (index not in pinned, _share_left(problem.items[index], flown))),
            lambda index: alike(problem.items[index]),
            lambda items: self._clashes(problem, scope._replace(items=tuple(sorted(items)))),
        )

    def cut_rules(self, rules: Iterable[Rule], alike: Callable[[Rule], Hashable]) -> None:
        if self._attempts.over():
            return
        problem, scope = self.trail[-1]
        every = list(rules)

        def clashes(kept: set[Rule]) -> bool:
            return self._clashes(without(problem, (rule for rule in every if rule not in kept)), scope)

        self._cut(every, alike, clashes)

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


def _share_left(item: Item, flown: list[Usage]) -> float:
    """The share of the horizon after which the item first falls due, given each aircraft's flying in the horizon."""
    share = math.inf
    for limit in item.limits:
        first = with_average_months(limit.first, limit.first_months)
        for value, since, total in zip(first, limit.since, flown[item.aircraft], strict=True):
            if value < math.inf:
                share = min(share, (value - since) / total)
    return share
