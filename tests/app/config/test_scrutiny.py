"""An unread column is judged by its cells, and stops the run only where it would change the work."""

import re

import pytest

from maintplan.config.load import load_project
from support.configs import due_dates, faults

FLEET = "id,type,hours_per_day,cycles_per_day,total_hours,total_cycles\nP1,A320,5,2,10000,4000\nP2,B737,5,2,30000,9000"
TASKS = 'task,interval\nT1,"500 FH, 6 MO"'
# With these, T1 is due on 4 April on both aircraft.
STATUS = (
    "aircraft,task,last_done,last_done_hours,last_done_cycles\nP1,T1,2026-12-20,9950,3980\nP2,T1,2026-12-20,29950,8980"
)
DUE_LIST = "aircraft,task,interval,next_due_hours\nP1,T1,500 FH,10450\nP2,T1,500 FH,30450"


def config(**texts):
    tables = {"aircraft": FLEET} | ({} if "due_list" in texts else {"tasks": TASKS, "status": STATUS}) | texts
    sources = {key: {"text": text} if isinstance(text, str) and "\n" in text else text for key, text in tables.items()}
    return {"horizon": {"start": "2027-01-04", "periods": 120}, **sources}


def with_column(text, *cells):
    return "\n".join(f"{line},{cell}" for line, cell in zip(text.splitlines(), cells, strict=True))


@pytest.mark.parametrize(
    ("key", "text", "cells", "role", "due"),
    [
        ("status", STATUS, ("Fällig bei", 10050, 30900), "next_due_hours", "2027-01-14"),
        ("status", STATUS, ("X", "14.02.2027", "01.05.2029"), "next_due", "2027-02-14"),
        ("status", STATUS, ("Rest FH", 50, 900), "remaining_hours", "2027-01-14"),
        ("status", STATUS, ("NDD", 46420, 47000), "next_due", "2027-02-02"),
        ("status", STATUS, ("TTG", "50:00", "900:30"), "remaining_hours", "2027-01-14"),
        ("due_list", DUE_LIST, ("Ceiling", 4020, 9500), "next_due_cycles", "2027-01-14"),
        ("due_list", DUE_LIST, ("Expiry", "1 Feb 2027", ""), "next_due", "2027-02-01"),
        ("tasks", "task,FH\nT1,500", ("Monate", 3), "interval_months", "2027-03-20"),
        ("tasks", "task,FH\nT1,500", ("Limit LDG", 50), "interval_cycles", "2027-01-19"),
        ("tasks", "task,FH\nT1,500", ("Auch", "30 DY"), "interval", "2027-01-19"),
    ],
)
def test_a_column_that_would_bring_work_forward_stops_the_run_and_its_advice_is_right(key, text, cells, role, due):
    (fault,) = faults(config(**{key: with_column(text, *cells)}))
    assert f"'{cells[0]}' is not read" in fault
    assert re.search(r"rename it to (\w+)", fault)[1] == role
    assert due_dates(config(**{key: with_column(text, role, *cells[1:])}))[0] == due
    ignoring = config(**{key: with_column(text, *cells)}) | {"reading": {"ignore_columns": cells[0]}}
    assert load_project(ignoring).warnings == ()


@pytest.mark.parametrize(
    ("key", "text", "cells"),
    [
        ("status", STATUS, ("Fällig bei", 10450, 30900)),
        ("status", STATUS, ("Issued", "2019-03-01", "2026-05-01")),
        ("status", STATUS, ("X", "2027-04-04", "2031-01-01")),
        ("status", STATUS, ("Stand", 10000, 30000)),
        ("status", STATUS, ("Work order", 771204, 771205)),
        ("status", STATUS, ("Est. hours", 2, 3.5)),
        ("tasks", TASKS, ("MPD", '"500 FH, 6 MO"')),
        ("tasks", TASKS, ("Old", "24 MO")),
        ("status", STATUS, ("Due", "yes", "no")),
        ("status", STATUS, ("Completed", "Y", "Y")),
        ("status", STATUS, ("Man hrs", 30, 40)),
        ("status", STATUS, ("Local time", "12:30", "08:15")),
        ("tasks", TASKS, ("Effective date", "2027-02-01")),
        ("tasks", TASKS, ("Duration", "2 days")),
        ("tasks", TASKS, ("ATA", 29)),
        ("tasks", TASKS, ("Panel", "20D")),
        ("tasks", TASKS, ("Fleet", '"A320, B737"')),
    ],
)
def test_a_column_that_would_change_nothing_is_only_named(key, text, cells):
    (warning,) = load_project(config(**{key: with_column(text, *cells)})).warnings
    assert f"'{cells[0]}' is not used" in warning


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Next due engine cycles", 900), ("interval_miles", 50_000), ("RIN", 9000), ("Also", "900 EFC")],
)
def test_a_limit_in_a_counter_that_is_not_named_is_never_harmless(header, cell):
    (fault,) = faults(config(due_list=with_column(DUE_LIST, header, cell, cell)))
    assert "due at a time that is not known" in fault
    assert "interval_cycles" not in fault


def test_a_shorter_interval_counts_although_its_first_occurrence_is_the_same():
    status = STATUS.replace("9950", "9500").replace("29950", "29500")
    (fault,) = faults(config(tasks=with_column("task,FH\nT1,500", "Auch", "2 MO"), status=status))
    assert "due again by" in fault


@pytest.mark.parametrize(("header", "cell", "role"), [("Muster", "A320", "types"), ("For", "P1", "aircraft")])
def test_a_column_that_names_the_fleets_types_or_aircraft(header, cell, role):
    (fault,) = faults(config(tasks=with_column(TASKS, header, cell), status="new"))
    assert f"would not apply to P2. If so, rename it to {role}." in fault


def test_types_under_a_header_that_is_read_in_neither_table():
    fleet = FLEET.replace("type", "Muster")
    (fault,) = faults(config(aircraft=fleet, tasks=with_column(TASKS, "Muster", "B737"), status="new"))
    assert "'Muster' of config: aircraft to type" in fault or "to type." in fault


@pytest.mark.parametrize(("header", "cell"), [("Model", "A320-200"), ("Eff", "A320 only"), ("B737", "-")])
def test_types_in_other_spellings_are_not_simply_to_be_renamed(header, cell):
    (fault,) = faults(config(tasks=with_column(TASKS, header, cell), status="new"))
    assert "would not apply to P2" in fault
    assert "rename it to types." not in fault


def test_tasks_are_not_dropped_because_the_fleets_types_are_not_read():
    fleet = FLEET.replace("type", "Model")
    (fault,) = faults(config(aircraft=fleet, tasks=with_column(TASKS, "types", "B737"), status="new"))
    assert "aircraft, row 3: the column 'Model' is not read" in fault


def test_a_due_point_is_never_read_as_an_interval():
    text = "aircraft,task,Next Due FH\nP1,T1,10050"
    (fault,) = faults(config(tasks={"text": text, "columns": {"interval_hours": "Next Due FH"}}, status="new"))
    assert "write next_due_hours in place of interval_hours" in fault
    assert due_dates(config(tasks={"text": text, "columns": {"next_due_hours": "Next Due FH"}}, status="new")) == [
        "2027-01-14"
    ]


def test_a_header_that_tells_only_half_is_checked_against_its_cells():
    (fault,) = faults(config(due_list="aircraft,task,Next Due\nP2,T1,30050"))
    assert "next_due_hours" in fault
    (fault,) = faults(config(due_list="aircraft,task,FH,remaining_hours\nP1,T1,10051,51\nP2,T1,30207,207"))
    assert "interval_hours or next_due_hours" in fault


def test_a_newer_export_beside_an_old_fleet_table():
    (fault,) = faults(config(due_list=with_column(DUE_LIST, "A/C TSN", 10000, 30150)))
    assert "P2 has 30,150 here" in fault


@pytest.mark.parametrize(
    ("cells", "roles"),
    [
        (("Rest FH", 212, 440), {"remaining_hours", "interval_hours"}),
        (("Rest FH", 12, 4), {"remaining_hours"}),
        (("Potentiel", "120:30", "300:00"), {"remaining_hours", "interval_hours"}),
        (("Column5", 1, 2), {"interval_months", "remaining_days"}),
        (("Unnamed: 4", 12, 40), {"interval_months", "remaining_days"}),
    ],
)
def test_numbers_whose_header_leaves_their_meaning_open_stop_the_run_with_each_meaning(cells, roles):
    (fault,) = faults(config(due_list=with_column(DUE_LIST, *cells)))
    assert roles <= set(re.findall(r"\w+", fault.partition("rename it to")[2]))


LEFT = "aircraft,task,interval,Days remaining\nP1,T1,12 MO,130"


@pytest.mark.parametrize("title", ["Due list as of 01-Nov-2026", "MPD of 2020-01-01\nPrinted:,2026-11-01"])
def test_what_was_left_on_an_earlier_day_is_refused(title):
    (fault,) = faults(config(due_list=f"{title}\n{LEFT}"))
    assert "set the horizon's start to 2026-11-01" in fault


@pytest.mark.parametrize(
    ("text", "is_named"),
    [
        (f"As of 2027-01-04\n{LEFT}", False),
        (f"As of 2026-11-01\n{DUE_LIST}", False),
        (f"MPD of 2026-11-01\n{LEFT}", True),
    ],
)
def test_other_dates_in_a_title_do_not_stop_the_run(text, is_named):
    assert any("date this table" in each for each in load_project(config(due_list=text)).warnings) == is_named


def test_a_due_lists_report_date_is_not_passed_over():
    (fault,) = faults(config(due_list=with_column(LEFT, "Report Date", "2026-11-01")))
    assert "as_of" in fault


@pytest.mark.parametrize("cells", ["AD 2020-11-04,", "T1,EASA AD 2020-0011"])
def test_a_tolerance_on_a_task_that_is_named_as_a_directive_is_named(cells):
    text = f"aircraft,task,reference,interval,next_due,tolerance\nP1,{cells},12 MO,2027-03-01,10%"
    assert any("takes no tolerance" in each for each in load_project(config(due_list=text)).warnings)


def test_a_task_that_is_listed_in_two_spellings_is_a_duplicate():
    (fault,) = faults(config(due_list=f"{DUE_LIST}\nP1,t1,500 FH,10100"))
    assert "duplicates the aircraft and task of row 2" in fault
