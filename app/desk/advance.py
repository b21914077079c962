"""From one step of a scenario to the next."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from maintplan.constraints.problem.plan import Work
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.cache import ScenarioCache, stated_adjustments
from maintplan.desk.documents import export_reading
from maintplan.desk.edits import Adjust, ChangeKind, LoadSchedule, MoveTask, MoveVisit, RemoveVisit, StretchVisit, Thaw
from maintplan.desk.effects import changed_aircraft, describe_effect
from maintplan.desk.events import DefectFound, ExtensionApproved, Grounded, VisitHeld, VisitMissed
from maintplan.desk.numbering import numbered
from maintplan.desk.scenario import Scenario, by_aircraft
from maintplan.desk.steps import ScenarioStep, encode_work, in_order

_PlanEdit = MoveVisit | ChangeKind | StretchVisit | RemoveVisit | MoveTask | Adjust | Thaw | LoadSchedule
Edit = Annotated[
    _PlanEdit | VisitHeld | VisitMissed | Grounded | DefectFound | ExtensionApproved, Field(discriminator="type")
]


def first_step(cache: ScenarioCache, bundle: ProjectBundle, earlier: ScenarioStep | None = None) -> Scenario:
    """Open a project. One that names a last schedule starts with that as its plan.

    Args:
        cache: The scenarios in memory.
        bundle: The project's files.
        earlier: The step that Next month made the files from. Its work packages keep their numbers.

    Returns:
        The scenario, checked.

    Raises:
        InputError: The files are wrong.
    """
    step = ScenarioStep(f"Opened {bundle.config}", stated_adjustments(bundle))
    if earlier:
        step = replace(step, packages=earlier.packages, last_package=earlier.last_package)
        step = replace(step, export_reading=earlier.export_reading)
    else:
        step = replace(step, export_reading=export_reading(bundle))
    problem = cache.project(bundle, step).problem
    work = {}
    if problem.replan and problem.replan.previous:
        work = {index: in_order(own) for index, own in by_aircraft(problem, problem.replan.previous).items()}
        plan = {problem.aircraft[index].id: encode_work(problem, own) for index, own in work.items()}
        step = replace(step, label="Opened with the last schedule as the plan", plan=plan)
    scenario = cache.scenario(bundle, step, work)
    return cache.scenario(bundle, numbered(scenario, range(len(problem.aircraft))))


def opened(cache: ScenarioCache, bundle: ProjectBundle, step: ScenarioStep) -> Scenario:
    """Load and check a stored step. One from before work packages had numbers gets them in order of time."""
    scenario = cache.scenario(bundle, step)
    if step.packages:
        return scenario
    return replace(scenario, step=numbered(scenario, range(len(scenario.problem.aircraft))))


def apply_edit(cache: ScenarioCache, before: Scenario, edit: Edit) -> Scenario:
    """Make an edit, and have the checker judge the result.

    Args:
        cache: The scenarios in memory.
        before: The scenario to edit.
        edit: The edit. It may break rules.

    Returns:
        The scenario after it.

    Raises:
        InputError: The edit names what the scenario lacks.
    """
    edited = edit.apply(replace(before, step=replace(before.step, warnings=())))
    return advance(cache, before, replace(edited.step, was_searched=False), edited.work)


def advance(
    cache: ScenarioCache,
    before: Scenario,
    step: ScenarioStep,
    work: Mapping[int, Sequence[Work]],
    own: Collection[tuple[int, int]] | None = None,
) -> Scenario:
    """Check a new step, and note in it what has changed.

    Args:
        cache: The scenarios in memory.
        before: The scenario that it follows.
        step: The new step, still with the old plan.
        work: All the work of each aircraft that may have other work now.
        own: As for `describe_effect`.

    Returns:
        The scenario at the new step.

    Raises:
        InputError: The step's adjustments or events are wrong.
    """
    problem = before.problem
    ordered = {index: in_order(list(each)) for index, each in work.items()}
    changed = {index: each for index, each in ordered.items() if each != before.work[index]}
    if work:
        parts = {problem.aircraft[index].id: encode_work(problem, each) for index, each in changed.items()}
        step = replace(step, plan={**(step.plan or {}), **parts})
    last_legal_cost = before.assessment.objective if before.has_legal_plan else before.step.last_legal_cost
    step = replace(step, last_legal_cost=last_legal_cost, comparison=None)
    after = cache.scenario(
        before.bundle, step, changed if cache.project(before.bundle, step) is before.project else None
    )
    step = replace(
        numbered(after, changed_aircraft(before, after), before),
        effect=None if before.step.plan is None else describe_effect(before, after, own),
        new_days_from=None if after.has_legal_plan else step.new_days_from,
    )
    return cache.scenario(before.bundle, step)
