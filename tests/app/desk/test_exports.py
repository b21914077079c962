"""From an export and forms to a project, and on to next month with a fresh export."""

from datetime import date

import pytest

from maintplan.desk import advance, exports, next_month, questions
from maintplan.models.errors import InputError
from maintplan.reading.formats.files import Attachment
from support.desk import EXPORT, FRESH_EXPORT, day
from support.scenarios import CACHE, edited, searched

READING = exports.ExportReading(roles={"Aufwand": "man_hours"})
FORMS = {
    "days": 50,
    "labour_rate": 10,
    "visits": [{"name": "hangar", "cost": 1000, "ground_hours": 8, "bay": "dock"}],
    "bays": [{"name": "dock", "count": 1}],
}


def file(text):
    return Attachment("export.csv", text.encode())


def project(**changes):
    fleet = [row | {"hours_per_day": 10} for row in exports.survey(file(EXPORT), READING)["aircraft"]]
    forms = exports.ProjectForms.model_validate(FORMS | {"aircraft": fleet} | changes)
    return advance.first_step(CACHE, exports.project_from(file(EXPORT), READING, forms))


def due(scenario):
    lines = questions.due_list(scenario, questions.DueQuery())["lines"]
    return {f"{line['aircraft']} {line['task']}": line["due"] for line in lines}


def test_the_forms_make_a_project_that_reads_the_export_with_the_corrected_roles():
    scenario = project()
    assert due(scenario) == {"A1 gear": day(10), "A1 wash": day(25), "A2 gear": day(40), "A2 AD-1": day(45)}
    assert [item.actions[0].cost for item in scenario.problem.items if item.component == "gear"] == [30, 30]
    assert (scenario.problem.visits[0].uses, scenario.problem.resources[0].name) == ({0: 1}, "dock")


@pytest.mark.parametrize(
    ("changes", "named"),
    [({"bays": []}, "dock"), ({"aircraft": [{"id": "A1", "hours_per_day": None}]}, "hours_per_day")],
)
def test_what_is_left_open_is_named(changes, named):
    with pytest.raises(InputError, match=named):
        project(**changes)


def test_a_fresh_export_says_what_is_due_and_what_changed():
    _, planned = searched(project(), "plan")
    defect = {"type": "defect", "aircraft": "A2", "task": "DEF-1", "due": day(20), "man_hours": 1, "today": day(9)}
    planned = edited(planned, defect)
    actuals = next_month.Actuals(export=file(FRESH_EXPORT))
    after, notes = next_month.roll(CACHE, planned, date.fromisoformat(day(14)), actuals)
    # A1 has flown 150 hours and its gear was not done. The planned flying would have made that 140.
    assert (
        due(after).items() >= {"A1 wash": day(25), "A2 gear": day(40), "A2 SB-9": day(33), "A2 DEF-1": day(20)}.items()
    )
    assert (due(after)["A1 gear"] <= day(14), after.project.totals[0][0]) == (True, 5150)
    assert ("sooner than expected" in notes[0], "A1 gear" in notes[0]) == (True, True)
    assert [name in " ".join(notes) for name in ("no longer planned: A2 AD-1", "again: A2 SB-9")] == [True, True]
    with pytest.raises(InputError, match=f"it is of {day(14)}"):
        next_month.roll(CACHE, planned, date.fromisoformat(day(15)), actuals)
