"""The files that a planner takes away from a scenario."""

import io
import zipfile
from datetime import date

from maintplan.desk.documents import document_of
from maintplan.desk.pins import distinct, visit_pin
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import Json
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Outcome, relative_gap
from maintplan.output.plan.run import run_files
from maintplan.output.plan.tables import schedule_table
from maintplan.reading.formats.files import Attachment
from maintplan.writing.copies import as_found
from maintplan.writing.project import project_files
from maintplan.writing.table import OutputTable, csv_bytes

NAMES = ("plan.xlsx", "report.html", "schedule.csv", "config.zip")
FROZEN_FOLDER = "frozen"

_FROM_THE_PAGE = (
    "This plan comes from the planner's page, where it may have been edited by hand. It was checked in full."
)
_STALL_SECONDS = 1  # With all work frozen, a search has nothing to gain by going on.


def make_file(scenario: Scenario, name: str) -> bytes:
    """Make one of a scenario's files.

    Args:
        scenario: The scenario.
        name: One of `NAMES`. In `config.zip`, `plan.yaml` has this plan as its last schedule, and can go on from it.
            Planning `frozen/plan.yaml` gives this very plan.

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
        return csv_bytes(schedule_table(scenario.problem, scenario.assessment))
    if not scenario.assessment.legal:
        raise InputError(Fault(name, "the plan breaks a rule, so it is not written", "Replan, or undo."))
    content = run_files(_outcome(scenario), scenario.project.warnings)[name]
    return content.encode(errors="replace") if isinstance(content, str) else content


def planned_work(scenario: Scenario, name: str, before: date = date.max) -> Attachment:
    """The plan's actions that start before a day, as a schedule in a CSV file of that name."""
    table = schedule_table(scenario.problem, scenario.assessment)
    day, component = map(list(table.columns).index, ("date", "component"))
    rows = [row for row in table.rows() if row[component] and str(row[day]) < before.isoformat()]
    return Attachment(name, csv_bytes(OutputTable.from_rows(list(table.columns), rows)))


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


def _config_zip(scenario: Scenario) -> bytes:
    data = as_found(document_of(scenario.bundle, scenario.step).data, scenario.project.tables, sheets_only=True)
    if scenario.step.plan is None:
        files = project_files(data)
    else:
        previous = {"file": planned_work(scenario, "schedule.csv"), "encoding": "utf-8"}
        frozen = project_files(_frozen(scenario, data, previous))
        files = project_files(_going_on(scenario, data, previous))
        files |= {f"{FROZEN_FOLDER}/{name}": content for name, content in frozen.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _going_on(scenario: Scenario, data: Json, previous: Json) -> Json:
    """The config with the plan as its last schedule."""
    if any(finding.rule == "frozen" for finding in scenario.assessment.violations):
        message = "the plan changes frozen work, and would pass as legal if it were the config's last schedule"
        raise InputError(Fault("config.zip", message, "Undo that change, or thaw the work in the Scenario tab."))
    return data | {"replan": (data.get("replan") or {}) | {"previous": previous}}


def _frozen(scenario: Scenario, data: Json, previous: Json) -> Json:
    """The config with all work frozen. That leaves a visit's kind and length free, so each visit is pinned too."""
    adjustments = data.get("adjustments", {})
    visits = [
        visit_pin(scenario, visit.aircraft, visit.first_period, visit.kind, visit.days if is_long else None)
        for visit in scenario.assessment.visits
        for is_long in [scenario.problem.visits[visit.kind].duration and visit.days > visit.least_days]
        if is_long or len(scenario.problem.visits) > 1
    ]
    pins = distinct([*visits, *scenario.step.adjustments["pins"]])
    return data | {
        "adjustments": adjustments | {"pins": [{key: cell for key, cell in pin.items() if cell} for pin in pins]},
        "replan": {"previous": previous, "frozen_days": scenario.problem.horizon.days},
        "solver": (data.get("solver") or {}) | {"stall_limit": _STALL_SECONDS},
    }
