"""Loads and checks steps, and keeps the last of each of a few projects so that the next step is quick."""

import gc
import json
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from pydantic import ValidationError

from maintplan.config.adjustments import adjusted
from maintplan.config.load import load_project
from maintplan.config.project import Project
from maintplan.config.schema.adjustments import AdjustmentsSpec
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.recheck import CheckedPlan
from maintplan.desk.answers import Adjustments
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.documents import READ_WITH_THE_TABLES, document_of
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import ScenarioStep, complete, decode_work
from maintplan.models.errors import Fault, InputError
from maintplan.reading import Document

_PROJECTS_KEPT = 2  # enough to compare two scenarios; a large programme takes hundreds of megabytes


class _Loaded(NamedTuple):
    project: Project
    items: list[list[int]]  # by aircraft


class ScenarioCache:
    """Every method raises an `InputError` if the files or the step's adjustments are wrong."""

    def __init__(self) -> None:
        self._projects: OrderedDict[str, _Loaded] = OrderedDict()
        self._last: dict[str, Scenario] = {}

    def project(self, bundle: ProjectBundle, step: ScenarioStep) -> Project:
        """Read a bundle, with those parts of a step that change how its tables are read."""
        return self._loaded(bundle, step).project

    def scenario(self, bundle: ProjectBundle, step: ScenarioStep, known: Mapping[int, Plan] | None = None) -> Scenario:
        """Load and check a step.

        Args:
            bundle: The project's files.
            step: The step.
            known: The step's work for some aircraft, where the caller has it at hand.

        Returns:
            The scenario.
        """
        project, items = self._loaded(bundle, step)
        key = _key(bundle, step)
        last = self._last.get(key)
        has_same_rules = last and (last.step.adjustments, last.step.is_thawed) == (step.adjustments, step.is_thawed)
        problem = last.problem if last and has_same_rules else problem_of(project, step)
        parts = step.plan or {}
        last_parts = (last.step.plan or {}) if last else {}
        changed = {}
        for index, aircraft in enumerate(problem.aircraft):
            part = parts.get(aircraft.id)
            if known and index in known:
                changed[index] = known[index]
            elif not last or part != last_parts.get(aircraft.id):
                changed[index] = decode_work(problem, items[index], part) if part else ()
        work = [changed[index] if index in changed or not last else last.work[index] for index in range(len(items))]
        explanations = {}
        if last and has_same_rules:
            checked = last.checked.with_work(changed) if changed else last.checked
            explanations = {index: kept for index, kept in last.explanations.items() if index not in changed}
        elif last and _differs_only_in_commitments(last.step, step):
            checked = last.checked.with_work(changed, problem)
        else:
            checked = CheckedPlan(problem, chain.from_iterable(work))
        self._last[key] = Scenario(bundle, step, project, problem, items, work, checked, explanations)
        return self._last[key]

    def _loaded(self, bundle: ProjectBundle, step: ScenarioStep) -> _Loaded:
        key = _key(bundle, step)
        if key not in self._projects:
            project = load(document_of(bundle, step, READ_WITH_THE_TABLES))
            if len(self._projects) == _PROJECTS_KEPT:
                oldest, _ = self._projects.popitem(last=False)
                self._last.pop(oldest, None)
                gc.unfreeze()
                gc.collect()
            items: list[list[int]] = [[] for _ in project.problem.aircraft]
            for index, item in enumerate(project.problem.items):
                items[item.aircraft].append(index)
            self._projects[key] = _Loaded(project, items)
            gc.freeze()  # Otherwise the cycle collector walks through every item, again and again.
        self._projects.move_to_end(key)
        return self._projects[key]


def problem_of(project: Project, step: ScenarioStep) -> Problem:
    """A step's problem. Moves have no price in it, so that a plan's cost does not depend on the plan before."""
    problem = adjusted(project.problem, AdjustmentsSpec.model_validate(step.adjustments))
    if problem.replan is None:
        return problem
    frozen = 0 if step.is_thawed else problem.replan.frozen_periods
    previous = tuple(work for work in problem.replan.previous if work.period < frozen) if frozen else ()
    return replace(problem, replan=replace(problem.replan, previous=previous, frozen_periods=frozen, move_cost=0))


def stated_adjustments(bundle: ProjectBundle) -> Adjustments:
    """The adjustments that a bundle's config states. Raises an `InputError` if they are wrong."""
    document = bundle.document()
    data = document.data if isinstance(document.data, dict) else {}
    reading = data.get("reading")
    context = {"date_order": reading.get("date_order") if isinstance(reading, dict) else None}
    try:
        return complete(AdjustmentsSpec.model_validate(data.get("adjustments") or {}, context=context))
    except ValidationError:
        load(document)  # The loader words the faults, and gives their lines.
        raise


def load(document: Document) -> Project:
    """Read a config that holds its files. Raises an `InputError` with all that is wrong."""
    try:
        return load_project(document, allow_paths=False)
    except InputError as error:
        raise InputError(*map(_worded_for_the_page, error.faults)) from None


def _differs_only_in_commitments(one: ScenarioStep, other: ScenarioStep) -> bool:
    return (one.is_thawed, one.adjustments["grounded"]) == (other.is_thawed, other.adjustments["grounded"])


def _key(bundle: ProjectBundle, step: ScenarioStep) -> str:
    rows = [event for event in step.events if event["table"]]
    return json.dumps([bundle.digest, step.adjustments["flying"], step.adjustments["joins"], rows], sort_keys=True)


def _worded_for_the_page(fault: Fault) -> Fault:
    """The loader's words for a missing file are meant for programs that call the service."""
    message = fault.message.replace("is not part of the request", "is missing")
    if message == fault.message:
        return fault
    return replace(fault, message=message, mend="Check its name, and open it together with the config.")
