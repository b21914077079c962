"""A due list rolled forward, against dates worked out by hand and against checking the whole year at once."""

import random
from datetime import date, timedelta

import pytest

import maintplan
from maintplan.config.load import load_project
from maintplan.rolling.project import roll_project
from maintplan.rolling.status import roll_status
from maintplan.writing.table import csv_bytes
from support.configs import pump
from support.due_lists import done, due_days, due_list, extension, is_legal

START = date(2027, 1, 4)
FEBRUARY = date(2027, 2, 3)
HOURLY = {"interval": "2000 FH", "remaining_hours": 200}


@pytest.fixture(params=["folder", "workbook"])
def rolled(request, tmp_path):
    """Rolls a config, and returns the path of the new one."""

    def roll(source, work, day, **options):
        project = roll_project(source, work or {"text": "date,aircraft,component,action"}, day, **options)
        assert [text for text in project.warnings if text.startswith("Before the new")] == []
        folder = tmp_path / str(day)
        folder.mkdir()
        files = project.files() if request.param == "folder" else {"plan.xlsx": project.workbook()}
        for name, content in files.items():
            (folder / name).write_bytes(content)
        return folder / name

    return roll


def test_due_points_credits_counters_and_remarks_are_carried(rolled):
    source = due_list(
        {"interval": "3000 FH, 12 MO", "next_due": "2027-09-30", "next_due_hours": 50_200, "satisfies": "T2"},
        {"interval": "500 MI", "remaining_miles": 400},
        {"next_due": "2027-02-01", "terminates": "T4"},
        {"interval": "100 FC", "next_due_cycles": 25_090},
        {"remaining_apu_hours": 500, "Status": "OPEN"},
        {"interval": "6 MO", "next_due": "2027-08-31"},
        {"interval": "ENG CNG", "leave_out": "x", "remaining_hours": 700},
        aircraft={"apu_hours_per_day": 4, "miles_per_day": 10, "total_miles": 0},
        counters=[{"name": "miles", "spellings": "MI"}],
        components=[pump()],
        status=[{"aircraft": "A1", "component": "pump", "action": "inspect", "remaining_hours": 400}],
    )
    expected = {"T1": "2027-11-16", "T2": "2027-03-11", "T5": "2027-05-09", "T6": "2027-08-31", "pump": "2027-02-13"}
    path = rolled(source, [done("2027-01-20"), done("2027-01-20", "T3")], FEBRUARY)
    assert due_days(path) == expected
    again = rolled(path, [], date(2027, 2, 10))
    assert due_days(again) == expected
    project = load_project(again)
    assert (project.totals[0][3], project.left_out_statuses[0][3].remaining.hours) == (370, 330)
    assert {item.component: item.satisfies for item in project.problem.items}["T1"] == ("T2",)


def test_real_flying_brings_a_due_point_nearer(rolled):
    rows = ({"next_due_hours": 51_000}, {"remaining_apu_hours": 500})
    totals = [{"aircraft": "A1", "total_hours": 50_500, "apu_hours_flown": 200}]
    path = rolled(due_list(*rows, aircraft={"apu_hours_per_day": 4}), [], FEBRUARY, totals=totals)
    assert due_days(path) == {"T1": "2027-03-25", "T2": "2027-04-19"}


def test_an_export_keeps_its_own_headers_marks_and_remarks(rolled):
    text = "Kennz;Karte;Intervall;Faellig;Notiz;Status\nA1;T1;500 FH;50100,5;Tür;OK\nA1;T2;500 FH;50400,5;;OK\n"
    columns = {"aircraft": "Kennz", "task": "Karte", "interval": "Intervall", "next_due_hours": "Faellig"}
    table = {"text": text, "columns": columns, "decimal": ",", "ignore_columns": ["Notiz"]}
    project = load_project(rolled(due_list(due_list=table), [done("2027-01-14")], FEBRUARY))
    assert [limit.first.hours - limit.since.hours for item in project.problem.items for limit in item.limits] == [
        300,
        100.5,
    ]
    assert project.tables["due_list",].cells("Notiz") == ["Tür", ""]
    assert project.warnings == ()


def test_an_extension_stands_until_its_work_is_done_and_is_then_owed(rolled):
    source = due_list(HOURLY, HOURLY, extensions=[extension("150 FH"), extension("150 FH", "T2")])
    path = rolled(source, [done("2027-01-29")], FEBRUARY)
    first, second = (item.limits[0].extension for item in load_project(path).problem.items)
    assert (first, second.reference, second.approved_by) == (None, "EXT-7", "CAMO")
    assert due_days(path)["T1"] == "2027-08-12"
    later = [done("2027-08-12", task) for task in ("T1", "T2")]
    assert [is_legal(path, done(day, "T2"), *later) for day in ("2027-02-08", "2027-02-09")] == [True, False]


def test_a_used_extension_does_not_cover_the_next_occurrence_if_its_row_is_kept():
    source = due_list(HOURLY, extensions=[extension("150 FH")])
    status = roll_status(source, [done("2027-01-24")], FEBRUARY)
    assert any(edit.startswith("extensions: remove") for edit in status.edits)
    source |= {"horizon": {"start": FEBRUARY, "periods": 300}, status.key: {"text": csv_bytes(status.table).decode()}}
    assert [is_legal(source, done(day)) for day in ("2027-08-12", "2027-08-13")] == [True, False]


@pytest.mark.parametrize(
    ("interval", "due"), [("100 FH", "2027-01-31"), ("1 MO", "2027-02-21"), ("20 DY", "2027-02-10")]
)
def test_the_tasks_of_a_check_that_is_under_way_restart_when_it_ends(rolled, interval, due):
    keys = {"due_list": None, "status": "new", "visits": [{"name": "C", "duration": {"days": 12}}]}
    source = due_list(tasks=[{"task": "T1", "interval": interval}], **keys)
    path = rolled(source, [done(START, end_date="2027-01-21")], date(2027, 1, 8))
    assert due_days(path) == {"T1": due}
    path = rolled(path, [], date(2027, 1, 15))
    assert due_days(path) == {"T1": due}
    # It did not fly in the hangar, and the hours that it did fly all came after the check.
    totals = [{"aircraft": "A1", "hours_flown": 30, "cycles_flown": 15}]
    assert due_days(rolled(path, [], date(2027, 1, 24), totals=totals)) == {"T1": due}


@pytest.mark.parametrize("seed", range(5))
def test_a_roll_changes_no_verdict(seed, tmp_path):
    chance = random.Random(seed)
    forms = (
        {"interval": "400 FH", "next_due_hours": 50_300},
        {"interval": "1 MO, 300 FC", "next_due": "2027-02-10", "cycles_since": 20},
        {"interval": "150 FC or 40 DY, whichever is later", "remaining_cycles": 100, "remaining_days": 33},
        {"remaining_days": 45},
    )
    rows = chance.choice(forms) | {chance.choice(("satisfies", "terminates")): "T2"}, chance.choice(forms[:3])
    keys = {"horizon": {"start": START, "periods": 80}, "visits": [{"name": "A", "duration": {"days": 4}}]}
    source = due_list(*rows, **keys)
    past = [done(START + timedelta(days=chance.randrange(22, 30)), chance.choice(("T1", "T2")))]
    for name, content in roll_project(source, past, FEBRUARY).files().items():
        (tmp_path / name).write_bytes(content.replace(b"periods: 80", b"periods: 50"))
    verdicts = set()
    for _ in range(12):
        days = chance.sample(range(34, 80, 4), chance.randrange(1, 6))
        future = [done(START + timedelta(days=day), chance.choice(("T1", "T1", "T2"))) for day in days]
        verdicts.add((is_legal(source, *past, *future), is_legal(tmp_path / "plan.yaml", *future)))
    assert verdicts <= {(True, True), (False, False)}


def test_a_program_loads_the_rolled_tables():
    status = [{"aircraft": "A1", "task": "T1", "last_done": "2026-12-01"}]
    source = due_list({"interval": "2000 FH, 6 MO", "remaining_hours": 400}, {"next_due": "2027-03-01"}, status=status)
    rolled = maintplan.roll(source, [done("2027-01-20")], FEBRUARY)
    later = maintplan.load(source, horizon={"start": FEBRUARY, "periods": 30}, **rolled.tables)
    due = maintplan.check(later, [done("2027-03-01", "T2")]).due_list
    assert list(due["due_date"].astype(str)) == ["2027-03-01", "2027-07-20"]
