"""Quick verdicts on a plan in which one aircraft's work changes, as when a planner drags a visit.

The checker's own rules give them. Those of a single aircraft run on that aircraft alone, and the fleet's rules run on
its work together with the others', which is laid out only once.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from maintplan.constraints.checker import FLEET_RULES, check, check_aircraft_rules
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.parts import only
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.rules.fleet_caps import check_budgets, spending
from maintplan.constraints.rules.resources import check_resources, resource_load
from maintplan.constraints.rules.spares import check_spares, spares_demand
from maintplan.constraints.timeline.assessment import Assessment, Finding
from maintplan.constraints.timeline.findings import Findings, by_date
from maintplan.constraints.timeline.layout import Timeline, lay_out
from maintplan.models.curves import Floats


@dataclass(frozen=True)
class _Split:
    """A plan split into one aircraft and the rest of the fleet."""

    alone: Problem  # that aircraft by itself
    items: list[int]  # its items' indices in the whole problem
    positions: dict[int, int]  # and the way back
    others: Timeline  # only as much of the others' work as the fleet's rules look at
    other_load: Floats
    other_violations: list[Finding]


class CheckedPlan:
    """A plan with its assessment."""

    def __init__(self, problem: Problem, plan: Iterable[Work]) -> None:
        self.problem = problem
        self.assessment: Assessment = check(problem, plan)
        self._splits: dict[int, _Split] = {}

    def after(self, plan: Iterable[Work], problem: Problem | None = None) -> "CheckedPlan":
        """Check another plan in full, under the same problem or a changed one."""
        return CheckedPlan(problem or self.problem, plan)

    def violations_with(self, aircraft: int, work: Iterable[Work]) -> tuple[Finding, ...]:
        """Every violation of the plan once one aircraft's work is replaced.

        Args:
            aircraft: The aircraft's index.
            work: All its new work, with the items' indices of the whole problem.

        Returns:
            What `check` would list for the changed plan, by date.
        """
        if aircraft not in self._splits:
            self._splits[aircraft] = self._split(aircraft)
        split = self._splits[aircraft]
        own = lay_out(split.alone, [row._replace(item=split.positions[row.item]) for row in work])
        check_aircraft_rules(own)

        others = split.others
        findings = Findings(self.problem)
        findings.grounded_until = dict(others.findings.grounded_until)
        if own.findings.grounded_until:
            findings.grounded_until[aircraft] = own.findings.grounded_until[0]
        placed = [
            done._replace(item=split.items[done.item]) for done in own.work if self._is_shared(split.items[done.item])
        ]
        whole = replace(
            others,
            work=sorted(others.work + placed, key=lambda done: (done.period, done.item)),
            visits=others.visits + tuple(replace(visit, aircraft=aircraft) for visit in own.visits),
            findings=findings,
        )
        check_resources(self.problem, split.other_load + resource_load(own), findings)
        check_spares(self.problem, spares_demand(whole), findings)
        check_budgets(self.problem, spending(whole), findings)
        for rule in FLEET_RULES:
            rule(whole)
        return by_date([*split.other_violations, *own.findings.violations, *findings.violations])

    @cached_property
    def _timeline(self) -> Timeline:
        timeline = lay_out(self.problem, self.assessment.plan)
        check_aircraft_rules(timeline)
        return timeline

    def _is_shared(self, item: int) -> bool:
        """Whether a rule of the fleet other than its resources looks at the item's work."""
        return self._counts_all_work or item in self._sharing_items

    @cached_property
    def _counts_all_work(self) -> bool:
        return bool(self.problem.budgets) or min(self.problem.budget, self.problem.max_actions_per_period) < float(
            "inf"
        )

    @cached_property
    def _sharing_items(self) -> set[int]:
        return {
            index
            for index, item in enumerate(self.problem.items)
            if any(action.spares or action.min_days_between_starts for action in item.actions)
        }

    def _split(self, aircraft: int) -> _Split:
        problem = self.problem
        timeline = self._timeline
        items = [index for index, item in enumerate(problem.items) if item.aircraft == aircraft]
        positions = {index: position for position, index in enumerate(items)}
        findings = Findings(problem)
        findings.grounded_until = dict(timeline.findings.grounded_until)
        findings.grounded_until.pop(aircraft, None)
        others = replace(
            timeline,
            work=[done for done in timeline.work if done.item not in positions],
            visits=tuple(visit for visit in timeline.visits if visit.aircraft != aircraft),
            findings=findings,
        )
        name = problem.aircraft[aircraft].id
        return _Split(
            alone=only(problem, [aircraft], items),
            items=items,
            positions=positions,
            others=replace(others, work=[done for done in others.work if self._is_shared(done.item)]),
            other_load=resource_load(others),
            other_violations=[found for found in timeline.findings.violations if found.aircraft != name],
        )
