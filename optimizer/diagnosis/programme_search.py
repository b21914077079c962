"""The searches of a diagnosis on a programme. The packing search makes the plans, and the checker reads them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.parts import without_shared_rules
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.diagnosis.allowance import Allowance
from maintplan.optimizer.packing.nearest import nearest_plan

# Efforts, in sweeps of the search over the whole fleet.
_GLANCE = 2
_QUICK = 20
_THOROUGH = 200


def stuck_aircraft(problem: Problem, stop: Callable[[], bool]) -> dict[int, list[int]]:
    """Each aircraft for which no plan is found even by itself, with the items that may be to blame."""
    unshared = without_shared_rules(problem)
    plan = nearest_plan(_with_token_costs(unshared), effort=_GLANCE, stop=stop)
    if stop():
        return {}
    faults = defaultdict(set)
    for violation in check(unshared, plan).violations:
        faults[violation.aircraft].add(violation.component)
    stuck: dict[int, list[int]] = {number: [] for number, each in enumerate(problem.aircraft) if each.id in faults}
    for index, item in enumerate(problem.items):
        if item.component in faults.get(problem.aircraft[item.aircraft].id, ()):
            stuck[item.aircraft].append(index)
    return stuck


def find_plan(problem: Problem, start: Plan, stop: Callable[[], bool], *, thorough: bool) -> Plan | None:
    """A legal plan, whatever it costs. None is never certain."""
    plan = nearest_plan(_with_token_costs(problem), effort=_THOROUGH if thorough else _QUICK, stop=stop, start=start)
    return plan if check(problem, plan).legal else None


def least_overload(problem: Problem, allowance: Allowance) -> Plan | None:
    """A plan that keeps each aircraft's own rules if it can, and passes the fleet's capacities by little."""
    if allowance.over():
        return None
    return nearest_plan(_with_token_costs(problem), effort=_THOROUGH, stop=allowance.over)


def _with_token_costs(problem: Problem) -> Problem:
    """Visits keep their own costs, so that the search prefers few and light ones, which need least capacity."""
    return replace(problem, objective=replace(problem.objective, cost_weight=1.0))
