"""A scenario in memory: its problem, its plan and the checker's verdict. All of it is kept by aircraft, so that an edit
costs one aircraft's work.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import chain
from operator import attrgetter

from maintplan.config.project import Project
from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Extension
from maintplan.constraints.problem.parts import only
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.recheck import CheckedPlan
from maintplan.constraints.timeline.assessment import Explanation, Visit
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.steps import ScenarioStep, in_order
from maintplan.models.errors import Fault, InputError, did_you_mean

_PERIOD = attrgetter("period")


@dataclass(frozen=True, eq=False)
class Scenario:
    """A step, loaded and checked. A step without a plan is checked as the empty plan."""

    bundle: ProjectBundle
    step: ScenarioStep
    project: Project  # as read from the files, without the step's capacity changes, blackouts and pins
    problem: Problem  # with them, and without a price on moves
    items: Sequence[list[int]]  # by aircraft
    work: Sequence[Plan]  # by aircraft, and then by period and item
    checked: CheckedPlan
    explanations: dict[int, Explanation] = field(default_factory=dict)  # those that have been asked for, by aircraft

    @property
    def assessment(self) -> Assessment:
        """The checker's verdict."""
        return self.checked.assessment

    @property
    def has_legal_plan(self) -> bool:
        """Whether there is a plan, and it breaks no rule."""
        return self.step.plan is not None and self.assessment.legal

    @cached_property
    def plan(self) -> Plan:
        """The fleet's work, by period and then item."""
        return in_order(list(chain.from_iterable(self.work)))

    @property
    def lower_bound(self) -> float | None:
        """The least that any legal plan can cost, if a search has proven it and it still holds."""
        proof = self.step.proof
        return proof.lower_bound if proof and proof.holds_for(self.step.adjustments) else None

    @property
    def past_periods(self) -> int:
        """The periods that start before the day up to which events are recorded."""
        today = self.step.today
        return max(0, self.problem.horizon.first_period_from(date.fromisoformat(today))) if today else 0

    @cached_property
    def visits_by_aircraft(self) -> Sequence[list[int]]:
        """Each aircraft's visits in order of time, as indices into the assessment's."""
        visits: list[list[int]] = [[] for _ in self.problem.aircraft]
        for index, visit in enumerate(self.assessment.visits):
            visits[visit.aircraft].append(index)
        return visits

    def aircraft_named(self, name: str) -> int:
        """An aircraft's index. Raises an `InputError` if there is none of that id."""
        names = [aircraft.id for aircraft in self.problem.aircraft]
        if name not in names:
            raise InputError(Fault("aircraft", f"there is no aircraft '{name}'", did_you_mean(name, names)))
        return names.index(name)

    def visit(self, index: int) -> Visit:
        """The visit of that index. Raises an `InputError` if there is none."""
        if not 0 <= index < len(self.assessment.visits):
            raise InputError(Fault("visit", "the plan has no such visit", "Reload the page."))
        return self.assessment.visits[index]

    def visits_of(self, aircraft: int) -> list[Visit]:
        """An aircraft's visits in order of time."""
        return [self.assessment.visits[index] for index in self.visits_by_aircraft[aircraft]]

    def visit_of(self, work: Work) -> int:
        """The index of the visit that holds some work of the plan: its aircraft's last to start by then."""
        own = self.visits_by_aircraft[self.problem.items[work.item].aircraft]
        visits = self.assessment.visits
        return own[bisect_right(own, work.period, key=lambda index: visits[index].first_period) - 1]

    def work_in(self, index: int) -> Plan:
        """The work of the visit of that index. Raises an `InputError` if there is no such visit."""
        visit = self.visit(index)
        own = self.visits_by_aircraft[visit.aircraft]
        stop = visit.last_period + 1
        if index != own[-1]:
            stop = min(stop, self.assessment.visits[own[own.index(index) + 1]].first_period)
        work = self.work[visit.aircraft]
        return work[bisect_left(work, visit.first_period, key=_PERIOD) : bisect_left(work, stop, key=_PERIOD)]

    def date_of(self, period: int) -> str:
        """A period's first day, in ISO form."""
        return self.problem.horizon.first_day(period).isoformat()

    def explanation(self, aircraft: int) -> Explanation:
        """One aircraft's actions with their reasons, and its due list. A large fleet's would take seconds."""
        if aircraft not in self.explanations:
            items = self.items[aircraft]
            positions = {index: position for position, index in enumerate(items)}
            plan = [work._replace(item=positions[work.item]) for work in self.work[aircraft]]
            alone = check(only(self.problem, [aircraft], items), plan)
            extensions = {work[:3]: _named(extension) for _, extension, _, work in alone.extensions if work}
            actions = (
                each._replace(
                    work=each.work._replace(item=items[each.work.item]),
                    driver=each.driver + extensions.get(each.work[:3], ""),
                )
                for each in alone.actions
            )
            due = (line._replace(item=items[line.item]) for line in alone.due)
            self.explanations[aircraft] = Explanation(tuple(actions), tuple(due))
        return self.explanations[aircraft]


def by_aircraft(problem: Problem, plan: Iterable[Work]) -> Mapping[int, list[Work]]:
    """A plan's work for every aircraft of the problem."""
    work: dict[int, list[Work]] = {aircraft: [] for aircraft in range(len(problem.aircraft))}
    for each in plan:
        work[problem.items[each.item].aircraft].append(each)
    return work


def _named(extension: Extension) -> str:
    return f"; extension {extension.reference}" + (extension.approved_by and f", approved by {extension.approved_by}")
