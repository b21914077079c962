"""What a what-if is worth. Most of a plan's gain over an earlier one is more search, so both sides get the same.

The two scenarios are searched in turn, with equal time and equal seeds. After each round, either takes the other's plan
if that is legal for it and cheaper. What the later rounds still gain shows how far a search is from settled.
"""

import math
from dataclasses import replace

from maintplan.constraints.checker import check
from maintplan.constraints.problem.plan import Plan
from maintplan.desk.answers import Comparison, Origin
from maintplan.desk.cache import ScenarioCache
from maintplan.desk.scenario import Scenario, by_aircraft
from maintplan.desk.searching import SearchReport, SearchWatch, from_today, planned, solved
from maintplan.desk.steps import decode_work, encode_work
from maintplan.models.errors import InputError
from maintplan.optimizer.runtime.result import Progress

_ROUNDS = 3
_LEAST_NOISE = 0.001  # of the cost: a search that gains nothing may still be stuck


class _Side:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.problem = from_today(scenario)
        self.plan = None if scenario.step.plan is None else scenario.plan
        self.cost = scenario.assessment.objective if scenario.has_legal_plan else math.inf
        self.bound = scenario.lower_bound or 0.0
        self.first_cost = math.inf  # after the first round that gave it a legal plan

    def search(self, seconds: float, seed: int, watch: SearchWatch) -> None:
        settings = replace(self.scenario.project.settings, time_limit=seconds, seed=seed)
        outcome = solved(self.problem, settings, self.plan, watch)
        self.bound = max(self.bound, outcome.lower_bound or 0.0)
        if outcome.assessment and outcome.assessment.objective < self.cost:
            self.plan = outcome.plan
            self.cost = outcome.assessment.objective

    def consider(self, other: "_Side") -> None:
        plan = other.plan if other.cost < math.inf else None
        if plan is not None and other.scenario.project is not self.scenario.project:
            plan = self._translated(plan, other)
        if plan is not None:
            assessment = check(self.problem, plan)
            if assessment.legal and assessment.objective < self.cost:
                self.plan = plan
                self.cost = assessment.objective
        if self.first_cost == math.inf:
            self.first_cost = self.cost

    def _translated(self, plan: Plan, other: "_Side") -> Plan | None:
        """A defect on one side numbers the items otherwise, so the work is carried over by its names."""
        parts = [encode_work(other.problem, tuple(own)) for own in by_aircraft(other.problem, plan).values()]
        try:
            own = zip(self.scenario.items, parts, strict=True)
            return tuple(work for items, part in own for work in decode_work(self.problem, items, part))
        except InputError:
            return None


def compare(
    cache: ScenarioCache,
    scenario: Scenario,
    other: Scenario,
    against: tuple[Origin, int],
    seconds: float,
    watch: SearchWatch,
) -> SearchReport:
    """Search two scenarios alike.

    Args:
        cache: The scenarios in memory.
        scenario: The what-if. It takes the best plan that is found for it.
        other: The scenario to measure it against, which stays as it is.
        against: That one's id and name, and the id of its step.
        seconds: The time for both together.
        watch: Who follows the search. One that is stopped gives no comparison, since the sides had unequal time.

    Returns:
        The what-if's next step, with the comparison in it.

    Raises:
        InputError: The config's solver settings cannot be used on this problem.
    """
    own, base = sides = _Side(scenario), _Side(other)
    each = seconds / (2 * _ROUNDS)
    runs = 0

    def progress(latest: Progress) -> None:
        watch.progress(Progress(runs * each + latest.seconds, None, None, latest.stage))

    for number in range(_ROUNDS):
        for side in sides:
            side.search(each, scenario.project.settings.seed + number, SearchWatch(progress, watch.cancel))
            runs += 1
            if watch.cancel():
                return SearchReport(None, "stopped")
        own.consider(base)
        base.consider(own)
    if own.plan is None or own.cost == math.inf:
        return SearchReport(None, "no_solution", notes=("Plan gives this scenario more time, and says what clashes.",))
    noise = 0.0
    if base.cost < math.inf:
        unsettled = sum(side.first_cost - side.cost for side in sides)
        proven = max(max(0.0, side.cost - side.bound) for side in sides)
        noise = min(max(unsettled, _LEAST_NOISE * base.cost), proven)
    comparison = Comparison(
        against=against[0],
        againstStep=against[1],
        cost=own.cost,
        otherCost=base.cost if base.cost < math.inf else None,
        noise=noise,
        isNoise=abs(own.cost - base.cost) <= noise + 1e-9 * own.cost,
        seconds=seconds / 2,
    )
    step = planned(cache, scenario, own.plan, min(own.bound, own.cost))
    return SearchReport(replace(step, label=f"Compared with {against[0]['name']}", comparison=comparison), "feasible")
