"""Finds the relief in three steps: for single items, then for single aircraft, and last for what the fleet shares."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.optimizer.diagnosis.attempts import Attempts
from maintplan.optimizer.diagnosis.clash import fewest_items, find_clash, own_rules
from maintplan.optimizer.diagnosis.overdue import WAIT, overdue_scope
from maintplan.optimizer.diagnosis.reduction import fewest
from maintplan.optimizer.diagnosis.rules import Eased, Rule, without
from maintplan.optimizer.diagnosis.scope import Scope, part_of, unpriced, whole
from maintplan.optimizer.diagnosis.shortages import least_reliefs
from maintplan.optimizer.diagnosis.wording import Line, merged
from maintplan.optimizer.runtime.result import Diagnosis

MORE_TIME = "no rule needs to change: there is a legal plan, which a longer time limit or another method can find"

_MOST_CLASHES = 3
_MOST_LINES = 12
_MANY_ITEMS = 30  # on one aircraft: the ones to blame are then picked out before any rule is tried


def diagnose(
    problem: Problem, seconds: float, *, exact: bool = True, cancel: Callable[[], bool] | None = None
) -> Diagnosis:
    """Explain why no legal plan was found.

    Args:
        problem: The problem.
        seconds: The time to spend at most.
        exact: Whether the MILP may confirm, on small problems, that the clash is real and no less capacity would do.
        cancel: Asked often whether to stop.

    Returns:
        The clash and the relief. A relief is given only once a plan under it has been seen.
    """
    mending = _Mending(problem, Attempts(deadline=time.monotonic() + 0.95 * seconds, exact=exact, cancel=cancel))
    mending.let_overdue_aircraft_wait()
    mended = mending.mend_items() and (mending.mend_by_one_rule() or mending.mend_fleet())
    clash = merged(mending.clash)
    if len(clash) > _MOST_LINES:
        clash = (*clash[: _MOST_LINES - 1], f"and {len(clash) - _MOST_LINES + 1} more rules")
    if not mended:
        return Diagnosis(clash, ())
    return Diagnosis(clash, merged(mending.relief.values()) or (MORE_TIME,), mending.problem)


class _Mending:
    """A problem that is eased step by step, with the clashes met and the changes made on the way."""

    def __init__(self, problem: Problem, attempts: Attempts) -> None:
        self.problem = problem
        self.clash: list[Line] = []
        self.relief: dict[str | int, Line] = {}
        self._given = problem
        self._attempts = attempts
        self._first_eased: Rule | None = None
        self._explained: set[tuple[str, ...]] = set()

    def let_overdue_aircraft_wait(self) -> None:
        """Waiting breaks no rule, so it comes before every other relief wherever overdue work is to blame."""
        overdue = overdue_scope(self.problem)
        if overdue is None:
            return
        waiting = replace(self.problem, overdue="wait")
        for scope in (overdue, whole(self.problem)):
            attempts = self._attempts.share(0.3)
            if _has_plan(attempts.share(0.4), scope, self.problem):
                continue
            if _has_plan(attempts.share(0.6), scope, waiting):
                self._name_clash(self.problem, scope, self._attempts.share(0.3))
                self.problem = waiting
                self.relief["overdue"] = Line(WAIT)
                return

    def mend_items(self) -> bool:
        """Ease the rules of each item that has no legal work even by itself. False if the time ran out."""
        periods = self.problem.horizon.periods
        for aircraft, suspects in self._attempts.stuck_aircraft(unpriced(self.problem)).items():
            for items in ((), *((index,) for index in suspects)):
                self._mend(Scope((aircraft,), items, periods, shared=False))
        return not self._attempts.over()

    def mend_by_one_rule(self) -> bool:
        """Where one rule was to blame, ease it further if that spares the fleet a rise in capacity."""
        rule = self._first_eased
        if len(self.relief) != 1 or rule is None or rule.ease is None:
            return False
        attempts = self._attempts.share(0.5)

        def has_plan(own_time: Attempts, problem: Problem) -> bool:
            return _has_plan(own_time.share(0.3), whole(problem), problem)

        if has_plan(attempts, self.problem):
            return True
        eased = rule.ease(self._given, partial(has_plan, attempts.share(0.7)))
        if not has_plan(self._attempts, eased.problem):
            return False
        self.relief.clear()
        self._adopt(rule, eased)
        return True

    def mend_fleet(self) -> bool:
        """Plan with the capacities open, and raise them by what that plan needs. False if no plan was seen."""
        while (plan := self._attempts.share(0.45).least_overload(unpriced(self.problem))) is not None:
            problem = self.problem
            checked = check(unpriced(problem), plan)
            if checked.legal:
                return True
            faulty = {found.aircraft for found in checked.violations if found.rule != "min_days_between_starts"}
            for aircraft in (number for number, each in enumerate(problem.aircraft) if each.id in faulty):
                items = tuple(index for index, item in enumerate(problem.items) if item.aircraft == aircraft)
                self._mend(Scope((aircraft,), items, problem.horizon.periods, shared=False))
            if self.problem is not problem:
                continue
            if faulty - {""}:
                return False
            reliefs = least_reliefs(problem, checked, self._attempts.share(0.45))
            for relief in reliefs:
                self.problem = relief.apply(self.problem)
                self.relief |= {text: Line(text) for text in relief.lines}
            if reliefs:
                shortages = {(found.rule, found.unit) for found in checked.violations}
                self._name_shortages(unpriced(problem), min(len(shortages), _MOST_CLASHES))
            return True
        return False

    def _name_shortages(self, problem: Problem, most: int) -> None:
        """Name one clash, and then another while there is still no plan without the capacities named so far."""
        for left in range(most, 0, -1):
            shared = self._name_clash(problem, whole(problem), self._attempts.share(1.0 if left == 1 else 0.7))
            problem = without(problem, shared)
            if left == 1 or self._attempts.over() or not self._attempts.share(0.3).stands(problem):
                return

    def _name_clash(self, problem: Problem, scope: Scope, attempts: Attempts) -> list[Rule]:
        """Add a clash's rules to the list, and give the fleet-wide ones."""
        found = find_clash(problem, scope, attempts)
        lines = [rule.line for rule in found.own]
        if self._first_eased:
            # A rule that has been eased is listed already, as the user stated it.
            stated = {rule.line for rule in own_rules(self._given, found.scope)}
            lines = [line for line in lines if line in stated]
        self.clash += [*(rule.line for rule in found.shared), *lines]
        return found.shared

    def _mend(self, scope: Scope) -> None:
        """Ease the fewest and least firm rules in the scope, each by the least, if it has no plan as it is."""
        attempts = self._attempts
        problem = self.problem
        if _has_plan(attempts, scope, problem) or attempts.over():
            return
        if len(scope.items) > _MANY_ITEMS:
            scope = fewest_items(problem, scope, attempts.share(0.5))
        has_plan = partial(_has_plan, attempts, scope)
        rules = sorted((rule for rule in own_rules(problem, scope) if rule.ease), key=lambda rule: -rule.firmness)
        yielding = fewest(rules, lambda some: bool(some) and has_plan(without(problem, some)), attempts.over)
        names = tuple(rule.line.text for rule in yielding)
        if names in self._explained:
            self.clash += [rule.line for rule in yielding]
        elif len(self._explained) < _MOST_CLASHES:
            self._explained.add(names)
            self._name_clash(problem if has_plan(self._given) else self._given, scope, attempts)

        def has_plan_without(later: list[Rule], eased: Problem) -> bool:
            return has_plan(without(eased, later))

        for position, rule in enumerate(yielding):
            assert rule.ease is not None
            self._adopt(rule, rule.ease(self.problem, partial(has_plan_without, yielding[position + 1 :])))

    def _adopt(self, rule: Rule, eased: Eased) -> None:
        self.problem = eased.problem
        self._first_eased = self._first_eased or rule
        line = Line(eased.text) if eased.fleet_wide else rule.line._replace(text=eased.text)
        self.relief[eased.fleet_wide or len(self.relief)] = line


def _has_plan(attempts: Attempts, scope: Scope, problem: Problem) -> bool:
    part = part_of(problem, scope)
    return attempts.has_time_for(part) and attempts.find_plan(unpriced(part)) is not None
