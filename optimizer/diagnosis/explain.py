"""Mends what cannot be done on one item, then on one aircraft, and last what the fleet is short of."""

from collections.abc import Callable
from functools import partial, reduce

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.diagnosis.attempts import Attempts
from maintplan.optimizer.diagnosis.capacity_rules import Ladder, Relief, ladders
from maintplan.optimizer.diagnosis.clash import find_clash, own_rules
from maintplan.optimizer.diagnosis.reduction import fewest, least
from maintplan.optimizer.diagnosis.rules import Eased, Rule, without
from maintplan.optimizer.diagnosis.scope import Scope, part_of, unpriced, whole
from maintplan.optimizer.diagnosis.wording import Line, merged
from maintplan.optimizer.runtime.result import Diagnosis

_MOST_CLASHES = 3
_MOST_LINES = 12
MORE_TIME = "no rule needs to change: there is a legal plan, which a longer time limit or another method can find"


def diagnose(
    problem: Problem, seconds: float, *, exact: bool = True, cancel: Callable[[], bool] | None = None
) -> Diagnosis:
    """For a problem for which no legal plan was found. A relief is given only once a plan under it has been seen.

    With `exact`, the MILP makes sure on small problems that the clash is real and that no less capacity would do.
    """
    mending = _Mending(problem, Attempts(0.95 * seconds, exact, cancel))
    mended = mending.mend_items() and (mending.mend_by_one_rule() or mending.mend_fleet())
    clash = merged(mending.clash)
    if len(clash) > _MOST_LINES:
        clash = (*clash[: _MOST_LINES - 1], f"and {len(clash) - _MOST_LINES + 1} more rules")
    if not mended:
        return Diagnosis(clash, ())
    return Diagnosis(clash, merged(mending.relief.values()) or (MORE_TIME,), mending.problem)


class _Mending:
    def __init__(self, problem: Problem, attempts: Attempts) -> None:
        self.problem = problem
        self._given = problem
        self._attempts = attempts
        self.clash: list[Line] = []
        self.relief: dict[str | int, Line] = {}
        self._first_eased: Rule | None = None
        self._explained: set[tuple[str, ...]] = set()

    def mend_items(self) -> bool:
        periods = self.problem.horizon.periods
        for aircraft, suspects in self._attempts.stuck_aircraft(unpriced(self.problem)).items():
            for items in ((), *((index,) for index in suspects)):
                self._mend(Scope((aircraft,), items, periods, shared=False))
        return not self._attempts.over()

    def mend_by_one_rule(self) -> bool:
        """Where one rule was to blame, ease it further if that spares the fleet a rise in capacity."""
        rule = self._first_eased
        attempts = self._attempts.share(0.5)
        if len(self.relief) != 1 or rule is None or rule.ease is None:
            return False

        def has_plan(own_time: Attempts, problem: Problem) -> bool:
            search = own_time.share(0.3)
            return search.has_time_for(problem) and search.find_plan(unpriced(problem)) is not None

        if has_plan(attempts, self.problem):
            return True
        eased = rule.ease(self._given, partial(has_plan, attempts.share(0.7)))
        if not has_plan(self._attempts, eased.problem):
            return False
        self.relief.clear()
        self._adopt(rule, eased)
        return True

    def mend_fleet(self) -> bool:
        while (plan := self._attempts.share(0.45).least_overload(unpriced(self.problem))) is not None:
            problem = self.problem
            flown = check(unpriced(problem), plan)
            if flown.legal:
                return True
            misfits = {finding.aircraft for finding in flown.violations if finding.rule != "min_days_between_starts"}
            for aircraft in (n for n, each in enumerate(problem.aircraft) if each.id in misfits):
                items = tuple(n for n, item in enumerate(problem.items) if item.aircraft == aircraft)
                self._mend(Scope((aircraft,), items, problem.horizon.periods, shared=False))
            if self.problem is not problem:
                continue
            if misfits - {""}:
                return False
            reliefs = self._lowest_rungs([ladder for ladder in ladders(problem, flown) if ladder], plan)
            for relief in reliefs:
                self.problem = relief.apply(self.problem)
                self.relief |= {text: Line(text) for text in relief.lines}
            if reliefs:
                self._name_shortages(
                    unpriced(problem), min(len({each.rule + each.unit for each in flown.violations}), _MOST_CLASHES)
                )
            return True
        return False

    def _name_shortages(self, problem: Problem, most: int) -> None:
        """One clash, and then another while there is still no plan without the capacities named so far."""
        for left in range(most, 0, -1):
            shared, own = find_clash(problem, whole(problem), self._attempts.share(1.0 if left == 1 else 0.7))
            self.clash += [rule.line for rule in (*shared, *own)]
            problem = without(problem, shared)
            if left == 1 or self._attempts.over() or not self._attempts.share(0.3).stands(problem):
                return

    def _lowest_rungs(self, choices: list[Ladder], plan: Plan) -> list[Relief]:
        """Lower the highest reliefs together, then each alone as far as none, while the plan can be repaired to fit."""
        rungs = [len(ladder) for ladder in choices]
        attempts = self._attempts.share(0.45)
        bare = unpriced(self.problem)

        def reliefs(heights: list[int]) -> list[Relief]:
            return [ladder[height - 1] for ladder, height in zip(choices, heights, strict=True) if height]

        def is_enough(lowered: range, own_time: Attempts, height: int) -> bool:
            nonlocal plan, rungs
            if not own_time.has_time_for(bare):
                return False
            heights = [min(rung, height) if n in lowered else rung for n, rung in enumerate(rungs)]
            eased = reduce(lambda problem, relief: relief.apply(problem), reliefs(heights), bare)
            found = own_time.share(0.5).find_plan(eased, start=plan)
            if found is not None:
                plan = found
                rungs = heights
            return found is not None

        if len(choices) > 1:
            least(1, max(rungs), partial(is_enough, range(len(rungs)), attempts.share(0.4)))
        for n in range(len(rungs)):
            least(0, rungs[n], partial(is_enough, range(n, n + 1), attempts.share(1 / (len(rungs) - n))))
        return reliefs(rungs)

    def _mend(self, scope: Scope) -> None:
        """Ease the fewest and least firm rules in the scope, each by the least, if it has no plan as it is."""
        attempts = self._attempts
        problem = self.problem

        def has_plan(eased: Problem) -> bool:
            return not attempts.over() and attempts.find_plan(unpriced(part_of(eased, scope))) is not None

        if has_plan(problem) or attempts.over():
            return
        rules = sorted((rule for rule in own_rules(problem, scope) if rule.ease), key=lambda rule: -rule.firmness)
        yielding = fewest(rules, lambda some: bool(some) and has_plan(without(problem, some)), attempts.over)
        names = tuple(rule.line.text for rule in yielding)
        if names not in self._explained and len(self._explained) < _MOST_CLASHES:
            self._explained.add(names)
            _, own = find_clash(problem if has_plan(self._given) else self._given, scope, attempts)
            self.clash += [rule.line for rule in own]
        elif names in self._explained:
            self.clash += [rule.line for rule in yielding]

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
