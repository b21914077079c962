"""A new project from a tracking system's export and a few forms."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any

from pydantic import Field

from maintplan.desk.answers import ExportColumn, ExportSurvey, iso
from maintplan.desk.bundle import ProjectBundle
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.onboarding import Survey, new_project, survey_export
from maintplan.reading.documents.blanks import blanks_in
from maintplan.reading.documents.table_keys import with_value
from maintplan.reading.fields import Amount, Day, Name, Positive, Spec
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.cells import FILL_IN
from maintplan.reading.values.limits import MAX_PERIODS
from maintplan.writing.project import CONFIG_NAME

_Days = Annotated[int, Field(ge=1, le=MAX_PERIODS)]


class ExportReading(Spec):
    """How the planner wants an export read."""

    roles: dict[str, str | None] = Field(default={})  # by header; None ignores the column
    start: Day | None = None


class VisitForm(Spec):
    """A kind of visit."""

    name: Name
    cost: Amount
    ground_hours: Amount
    days: _Days = 1
    max_man_hours: Positive | None = None
    bay: Name | None = None


class BayForm(Spec):
    """Bays that visits share."""

    name: Name
    count: Positive


class ProjectForms(Spec):
    """What only the planner knows."""

    days: _Days
    aircraft: list[dict[str, str | float | None]]
    visits: list[VisitForm] = Field(min_length=1)
    bays: tuple[BayForm, ...] = ()
    labour_rate: Amount = 0
    answers: tuple[Name, ...] = ()  # to the survey's questions, in their order
    leave_out: tuple[Name, ...] = ()


def survey(file: Attachment, reading: ExportReading) -> ExportSurvey:
    """Each column of an export with its role, and what is still to be filled in. A bad file is an `InputError`."""
    found = survey_export(file, roles=reading.roles, start=reading.start)
    return ExportSurvey(
        rows=found.rows,
        columns=[
            ExportColumn(header=column.header, role=column.role, sample=list(column.sample), doubt=column.doubt)
            for column in found.columns
        ],
        roles=list(found.roles),
        start=iso(found.start),
        aircraft=found.aircraft,
        visits=list(found.visits),
        questions=[list(map(str, key)) for key in blanks_in(_open_keys(found))],
        unplannable=dict(found.unplannable),
        notes=[*found.faults, *found.notes],
    )


def project_from(file: Attachment, reading: ExportReading, forms: ProjectForms) -> ProjectBundle:
    """The files of a project that reads the export strictly. Raises an `InputError` with all that is still wrong."""
    found = survey_export(file, roles=reading.roles, start=reading.start)
    keys = _open_keys(found)
    for key, answer in zip(list(blanks_in(keys)), forms.answers, strict=False):
        keys = with_value(keys, key, int(answer) if answer.isdecimal() else answer)
    if forms.leave_out:
        keys = with_value(keys, ("programme", "leave_out"), list(forms.leave_out))
    keys["horizon"] = {"start": found.start or date.today(), "periods": forms.days, "days_per_period": 1}
    keys["visits"] = [_visit(form, forms.bays) for form in forms.visits]
    if bays := {bay.name: {"capacity": bay.count} for bay in forms.bays}:
        keys["resources"] = bays
    if any(column.role == "man_hours" for column in found.columns):
        keys["labour_rate"] = forms.labour_rate
    made = new_project(found, aircraft=forms.aircraft, keys=keys)
    if made.blanks:
        raise InputError(*(Fault("", blank) for blank in made.blanks))
    unused = ProjectBundle.of(CONFIG_NAME, made.files).unused_files()
    return ProjectBundle.of(CONFIG_NAME, {name: content for name, content in made.files.items() if name not in unused})


def _open_keys(found: Survey) -> dict[str, Any]:
    spares = {"spares": {name: {"stock": FILL_IN} for name in found.spares}} if found.spares else {}
    return {**found.keys, **spares}


def _visit(form: VisitForm, bays: Sequence[BayForm]) -> dict[str, Any]:
    names = [bay.name for bay in bays]
    if form.bay and form.bay not in names:
        raise InputError(Fault(f"visit {form.name}", f"there is no bay '{form.bay}'", did_you_mean(form.bay, names)))
    visit = form.model_dump(include={"name", "cost", "ground_hours", "max_man_hours"}, exclude_none=True)
    if form.days > 1:
        visit["duration"] = {"days": form.days}
    return visit | ({"uses": {form.bay: 1}} if form.bay else {})
