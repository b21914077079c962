"""A scenario in memory: its problem, its plan and the checker's verdict."""

import gc
import json
from bisect import bisect_right
from collections import OrderedDict, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from pydantic import ValidationError

from maintplan.config.adjustments import adjusted
from maintplan.config.load import load_project
from maintplan.config.project import Project
from maintplan.config.schema.adjustments import AdjustmentsSpec
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.recheck import CheckedPlan
from maintplan.constraints.timeline.assessment import Assessment, Visit
from maintplan.desk.bundle import Bundle
from maintplan.desk.steps import Json, Step, decode_plan
from maintplan.models.errors import Fault, InputError

_PROJECTS_KEPT = 2  # enough to compare two scenarios; a large programme takes hundreds of megabytes


@dataclass(frozen=True, eq=False)
class Scenario:
    """A step, loaded and checked. A step without a plan is checked as the empty plan."""

    bundle: Bundle
    step: Step
    project: Project  # as read from the files, without the step's capacity changes, blackouts and pins
    problem: Problem  # with them
    checked: CheckedPlan
    _unpinned: dict[int, CheckedPlan] = field(default_factory=dict, init=False)  # for the visit last asked about

    @property
    def assessment(self) -> Assessment:
        """The checker's verdict."""
        return self.checked.assessment

    @property
    def plan(self) -> Plan:
        """The work, by period and then item."""
        return self.assessment.plan

    @property
    def lower_bound(self) -> float | None:
        """The least that any legal plan can cost, if a search has proven it and it still holds."""
        proof = self.step.proof
        return proof.lower_bound if proof and proof.holds_for(self.step.adjustments) else None

    @cached_property
    def work_by_aircraft(self) -> Mapping[int, list[Work]]:
        """Each aircraft's part of the plan."""
        items = self.problem.items
        works: defaultdict[int, list[Work]] = defaultdict(list)
        for work in self.plan:
            works[items[work.item].aircraft].append(work)
        return works

    @cached_property
    def visits_by_aircraft(self) -> Mapping[int, list[int]]:
        """Each aircraft's visits in order of time, as indices into the assessment's."""
        visits: defaultdict[int, list[int]] = defaultdict(list)
        for index, visit in enumerate(self.assessment.visits):
            visits[visit.aircraft].append(index)
        return visits

    def visit(self, index: int) -> Visit:
        """The visit of that index. Raises an `InputError` if there is none."""
        if not 0 <= index < len(self.assessment.visits):
            raise InputError(Fault("visit", "the plan has no such visit", "Reload the page."))
        return self.assessment.visits[index]

    def visit_of(self, work: Work) -> int:
        """The index of the visit that holds some work of the plan: its aircraft's last to start by then."""
        own = self.visits_by_aircraft[self.problem.items[work.item].aircraft]
        visits = self.assessment.visits
        return own[bisect_right(own, work.period, key=lambda index: visits[index].first_period) - 1]

    def work_in(self, index: int) -> list[Work]:
        """The work of the visit of that index. Raises an `InputError` if there is no such visit."""
        visit = self.visit(index)
        within = range(visit.first_period, visit.last_period + 1)
        own = self.work_by_aircraft[visit.aircraft]
        return [work for work in own if work.period in within and self.visit_of(work) == index]

    def pins_on(self, index: int) -> list[Json]:
        """The step's own pins on the first day of the visit of that index, which move when the planner moves it."""
        visit = self.visit(index)
        place = (
            self.problem.aircraft[visit.aircraft].id,
            self.problem.horizon.first_day(visit.first_period).isoformat(),
        )
        return [pin for pin in self.step.adjustments["pins"] if (pin["aircraft"], pin["date"]) == place]

    def checked_without_pins_on(self, index: int) -> CheckedPlan:
        """The plan checked as if the visit of that index had none of `pins_on`, for trying it on other days."""
        own = self.pins_on(index)
        if not own:
            return self.checked
        if index not in self._unpinned:
            adjustments = self.step.adjustments
            others = [pin for pin in adjustments["pins"] if pin not in own]
            problem = adjusted(self.project.problem, AdjustmentsSpec.model_validate(adjustments | {"pins": others}))
            self._unpinned.clear()
            self._unpinned[index] = self.checked.after(self.plan, problem)
        return self._unpinned[index]


class ScenarioCache:
    """Keeps the last scenario of each of the last few projects, so that the next step is quick to read and check."""

    def __init__(self) -> None:
        self._projects: OrderedDict[str, Project] = OrderedDict()
        self._last: dict[str, Scenario] = {}

    def project(self, bundle: Bundle, adjustments: Json) -> Project:
        """Read a bundle, with those of the adjustments that change how its tables are read.

        Args:
            bundle: The project's files.
            adjustments: A step's adjustments.

        Returns:
            The project.

        Raises:
            InputError: The files or the adjustments are wrong.
        """
        key = _key(bundle, adjustments)
        if key not in self._projects:
            project = _load(bundle, {"adjustments": {name: adjustments[name] for name in ("flying", "joins")}})
            if len(self._projects) == _PROJECTS_KEPT:
                oldest, _ = self._projects.popitem(last=False)
                self._last.pop(oldest, None)
                gc.unfreeze()
                gc.collect()
            self._projects[key] = project
            gc.freeze()  # Otherwise the cycle collector walks through every item, again and again.
        self._projects.move_to_end(key)
        return self._projects[key]

    def scenario(self, bundle: Bundle, step: Step, plan: Plan | None = None) -> Scenario:
        """Load and check a step.

        Args:
            bundle: The project's files.
            step: The step.
            plan: The step's plan, if the caller has it at hand.

        Returns:
            The scenario.

        Raises:
            InputError: The files or the step's adjustments are wrong.
        """
        project = self.project(bundle, step.adjustments)
        key = _key(bundle, step.adjustments)
        last = self._last.get(key)
        if last and (last.step.adjustments, last.step.plan) == (step.adjustments, step.plan):
            self._last[key] = last if last.step == step else replace(last, step=step)
            return self._last[key]
        if last and last.step.adjustments == step.adjustments:
            problem = last.problem
        else:
            problem = adjusted(project.problem, AdjustmentsSpec.model_validate(step.adjustments))
        if plan is None and last and last.step.plan == step.plan:
            plan = last.plan
        if plan is None:
            plan = decode_plan(problem, step.plan) if step.plan else ()
        checked = last.checked.after(plan, problem) if last else CheckedPlan(problem, plan)
        self._last[key] = Scenario(bundle, step, project, problem, checked)
        return self._last[key]


def stated_adjustments(bundle: Bundle) -> Json:
    """The adjustments that a bundle's config states, in a step's form. Raises an `InputError` if they are wrong."""
    data = bundle.document().data
    if not isinstance(data, dict):
        data = {}
    reading = data.get("reading")
    context = {"date_order": reading.get("date_order") if isinstance(reading, dict) else None}
    try:
        spec = AdjustmentsSpec.model_validate(data.get("adjustments") or {}, context=context)
    except ValidationError:
        _load(bundle, {})  # The loader words the faults, and gives their lines.
        raise
    return spec.model_dump(mode="json")


def _key(bundle: Bundle, adjustments: Json) -> str:
    return json.dumps([bundle.digest, adjustments["flying"], adjustments["joins"]], sort_keys=True)


def _load(bundle: Bundle, keys: Json) -> Project:
    try:
        return load_project(bundle.document(), allow_paths=False, keys=keys)
    except InputError as error:
        raise InputError(*map(_worded_for_the_page, error.faults)) from None


def _worded_for_the_page(fault: Fault) -> Fault:
    """The loader's words for a missing file are meant for programs that call the service."""
    message = fault.message.replace("is not part of the request", "is missing")
    if message == fault.message:
        return fault
    return replace(fault, message=message, mend="Check its name, and open it together with the config.")
