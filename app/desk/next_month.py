"""The project as of a later day, with the scenario's plan as the one to stay close to."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from maintplan.config.project import Project
from maintplan.constraints.problem import Problem
from maintplan.desk import fresh_export
from maintplan.desk.advance import first_step
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.cache import ScenarioCache
from maintplan.desk.documents import document_of
from maintplan.desk.downloads import planned_work
from maintplan.desk.scenario import Scenario
from maintplan.models.errors import Fault, InputError
from maintplan.output.plan.accounting import is_closed
from maintplan.reading.formats.files import Attachment
from maintplan.writing.project import CONFIG_NAME

_PLAN = "the plan.csv"
_EXTENDED_TWICE = (
    "Approved extensions are added to the export's due points. If the export holds them already, or their work has been"
    " done, remove them from the table extensions of the downloaded config, or the work may be planned too late."
)
_NO_TOTALS = (
    "The export does not tell the aircraft's totals, so its due hours and cycles are set against the planned flying. If"
    " an aircraft has flown more, its work is due sooner than shown: roll on again, with the real totals."
)


class Actuals(NamedTuple):
    """What the planner knows of the days that have passed."""

    done: Attachment | None = None  # the work really done; None says that the plan was followed as recorded
    totals: Attachment | None = None  # each aircraft's real total hours and cycles
    export: Attachment | None = None  # a fresh due list


def roll(cache: ScenarioCache, scenario: Scenario, day: date, actuals: Actuals) -> tuple[Scenario, list[str]]:
    """Make and open the new project.

    Args:
        cache: The scenarios in memory.
        scenario: The scenario to go on from.
        day: The new first day.
        actuals: The planner's files.

    Returns:
        Its first scenario, and what the planner should know of the days that have passed, with missed work first.

    Raises:
        InputError: A file or the day is wrong, or there is neither a plan nor a record of the work done.
    """
    from maintplan.rolling.project import roll_project

    has_plan = scenario.step.plan is not None
    if not has_plan and actuals.done is None and actuals.export is None:
        raise InputError(Fault("", "There is no plan that could have been followed", "Give the work really done."))
    reading = scenario.step.export_reading
    totals = actuals.totals
    if actuals.export and reading is None:
        raise InputError(Fault(actuals.export.name, "this project was not made from an export", "Give the work done."))
    if actuals.export and reading is not None:
        told = fresh_export.totals_in(actuals.export, reading, day)
        totals = totals or told
    rolled = roll_project(
        document_of(scenario.bundle, scenario.step),
        actuals.done or planned_work(scenario, _PLAN, day),
        day,
        totals=totals,
        previous=planned_work(scenario, _PLAN) if has_plan else None,
        allow_paths=False,
    )
    opened = first_step(cache, ProjectBundle.of(CONFIG_NAME, rolled.files()), scenario.step)
    known = {*scenario.project.warnings, *opened.project.warnings}
    notes = [note.replace(_PLAN, "The plan") for note in rolled.warnings if note not in known]
    notes.sort(key=lambda note: "not done" not in note and "not marked as done" not in note)
    events = scenario.step.events
    missed = [f"{each['text']}." for each in events if each["type"] == "missed" and each["date"] < day.isoformat()]
    if actuals.export and reading is not None:
        expected = opened.project
        opened = first_step(cache, fresh_export.with_export(opened, actuals.export, reading), scenario.step)
        opened = _with_open_defects(cache, opened, scenario, expected)
        notes = [*fresh_export.differences(expected, opened.project), *notes]
        if opened.assessment.extensions:
            notes.insert(0, _EXTENDED_TWICE)
        if totals is None and any(total is not None for own in opened.project.totals for total in own):
            notes.insert(0, _NO_TOTALS)
    return _without_the_past(cache, opened, scenario, day), [*missed, *notes]


def _with_open_defects(cache: ScenarioCache, opened: Scenario, earlier: Scenario, expected: Project) -> Scenario:
    """A defect that was recorded on the page may not have reached the tracking system."""

    def names(problem: Problem, *, closed_too: bool) -> set[tuple[str, str]]:
        items = (item for item in problem.items if closed_too or not is_closed(item))
        return {(problem.aircraft[item.aircraft].id, item.component) for item in items}

    lost = names(expected.problem, closed_too=False) - names(opened.problem, closed_too=True)
    defects = tuple(
        event
        for event in earlier.step.events
        if event["type"] == "defect" and any((event["aircraft"], cell) in lost for cell in event["row"].values())
    )
    return cache.scenario(opened.bundle, replace(opened.step, events=defects))


def _without_the_past(cache: ScenarioCache, opened: Scenario, earlier: Scenario, day: date) -> Scenario:
    first = day.isoformat()
    adjustments = opened.step.adjustments.copy()
    adjustments["pins"] = [pin for pin in adjustments["pins"] if pin["date"] >= first]
    adjustments["capacity"] = [change for change in adjustments["capacity"] if change["last"] >= first]
    adjustments["blackouts"] = [span for span in adjustments["blackouts"] if span["last"] >= first]
    adjustments["grounded"] = [span for span in adjustments["grounded"] if span["last"] >= first]
    step = replace(
        opened.step,
        label=f"Rolled on to {day}",
        adjustments=adjustments,
        today=earlier.step.today if (earlier.step.today or "") > first else None,
        new_days_from=earlier.date_of(earlier.problem.horizon.periods),
    )
    return cache.scenario(opened.bundle, step)
