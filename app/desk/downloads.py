"""What a planner takes away from a scenario: its files, and next month's project."""

import io
import zipfile
from dataclasses import replace
from datetime import date

from maintplan.desk.bundle import Bundle
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import Json
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Outcome, relative_gap
from maintplan.output.plan.run import run_files
from maintplan.output.plan.tables import schedule_table
from maintplan.reading import Document
from maintplan.reading.formats.files import Attachment
from maintplan.writing.project import CONFIG_NAME, project_files
from maintplan.writing.table import csv_bytes

NAMES = ("plan.xlsx", "report.html", "schedule.csv", "config.zip")

_FROM_THE_PAGE = (
    "This plan comes from the planner's page, where it may have been edited by hand. It was checked in full."
)
_STALL_SECONDS = 1  # With all work frozen, a search has nothing to gain by going on.


def make_file(scenario: Scenario, name: str) -> bytes:
    """Make one of a scenario's files.

    Args:
        scenario: The scenario.
        name: One of `NAMES`. In `config.zip`, planning `plan.yaml` gives this very plan, and `scenario/plan.yaml` is
            the scenario's problem, free to be planned afresh.

    Returns:
        The file's content.

    Raises:
        InputError: The name is unknown, or the file needs a plan or a legal plan, and the scenario has none.
    """
    if name not in NAMES:
        raise InputError(Fault("file", "there is no such file", did_you_mean(name, NAMES)))
    if name == "config.zip":
        return _config_zip(scenario)
    if scenario.step.plan is None:
        raise InputError(Fault(name, "there is no plan yet", "Plan first."))
    if name == "schedule.csv":
        return _schedule(scenario).content
    if not scenario.assessment.legal:
        raise InputError(Fault(name, "the plan breaks a rule, so it is not written", "Replan, or undo."))
    content = run_files(_outcome(scenario), scenario.project.warnings)[name]
    return content.encode(errors="replace") if isinstance(content, str) else content


def roll(
    scenario: Scenario, day: date, *, done: Attachment | None, totals: Attachment | None
) -> tuple[Bundle, list[str]]:
    """Make the problem as of a later day, with the scenario's plan as the one to stay close to.

    Args:
        scenario: The scenario.
        day: The new first day.
        done: The work really done. None says that the plan was followed.
        totals: Each aircraft's real total hours and cycles on that day, if they are known.

    Returns:
        The new project's files, and the warnings from making them.

    Raises:
        InputError: A file or the day is wrong, or there is neither a plan nor a record of the work done.
    """
    from maintplan.rolling.project import roll_project

    plan = _schedule(scenario) if scenario.step.plan else None
    if plan is None and done is None:
        raise InputError(Fault("", "There is no plan that could have been followed", "Give the work really done."))
    rolled = roll_project(_document(scenario), done or plan, day, totals=totals, previous=plan, allow_paths=False)
    return Bundle.of(CONFIG_NAME, rolled.files()), list(rolled.warnings)


def _outcome(scenario: Scenario) -> Outcome:
    assessment = scenario.assessment
    gap = relative_gap(assessment.objective, scenario.lower_bound)
    outcome = Outcome(
        problem=scenario.problem,
        settings=scenario.project.settings,
        status="optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible",
        seconds=0.0,
        plan=assessment.plan,
        assessment=assessment,
        lower_bound=scenario.lower_bound,
        notes=(_FROM_THE_PAGE,),
    )
    return scenario.project.with_fits_noted(outcome)


def _schedule(scenario: Scenario) -> Attachment:
    return Attachment("schedule.csv", csv_bytes(schedule_table(scenario.problem, scenario.assessment)))


def _document(scenario: Scenario) -> Document:
    """The project's config, with the scenario's adjustments in place of its own."""
    document = scenario.bundle.document()
    data = {key: value for key, value in document.data.items() if key != "adjustments"}
    if adjustments := _without_defaults(scenario.step.adjustments):
        data["adjustments"] = adjustments
    origins = {key: origin for key, origin in document.origins.items() if key[0] != "adjustments"}
    return replace(document, data=data, origins=origins)


def _without_defaults(adjustments: Json) -> Json:
    pins = [{key: value for key, value in pin.items() if value is not None} for pin in adjustments["pins"]]
    return {key: value for key, value in (adjustments | {"pins": pins}).items() if value and value != 1}


def _config_zip(scenario: Scenario) -> bytes:
    data = _document(scenario).data
    files = project_files(data)
    if scenario.step.plan:
        free = {f"scenario/{name}": content for name, content in files.items()}
        files = project_files(_held_to_its_plan(scenario, data)) | free
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _held_to_its_plan(scenario: Scenario, data: Json) -> Json:
    """The config with all work frozen. That leaves a visit's kind free, so each visit is pinned too."""
    problem = scenario.problem
    adjustments = data.get("adjustments", {})
    pins = list(adjustments.get("pins", []))
    for visit in scenario.assessment.visits if len(problem.visits) > 1 else ():
        pin = {
            "aircraft": problem.aircraft[visit.aircraft].id,
            "date": problem.horizon.first_day(visit.first_period).isoformat(),
            "visit": problem.visits[visit.kind].name,
        }
        pins.append(pin)
    return data | {
        "adjustments": adjustments | {"pins": pins},
        "replan": {"previous": {"file": _schedule(scenario), "encoding": "utf-8"}, "frozen_days": problem.horizon.days},
        "solver": (data.get("solver") or {}) | {"stall_limit": _STALL_SECONDS},
    }
