"""Due lists and next-due values, against dates worked out by hand and against the same work stated as last done."""

import random
from datetime import date, timedelta

import pytest

from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.constraints.problem.calendar import add_months
from support.configs import faults, pump
from support.due_lists import AIRCRAFT, done, due_days, due_list, is_legal
from support.shared import shared

START = date(2027, 1, 4)
BOTH = "3000 FH, 12 MO"
TWO = [AIRCRAFT | {"type": "A320"}, AIRCRAFT | {"id": "A2", "type": "A320"}]


def warnings(source):
    return " ".join(load_project(source).warnings)


@pytest.mark.parametrize(
    ("row", "due"),
    [
        ({"interval": BOTH, "next_due": "2027-09-30", "next_due_hours": 50_200}, "2027-01-24"),
        ({"interval": BOTH, "remaining_days": 3, "remaining_hours": 200}, "2027-01-07"),
        ({"interval": BOTH, "last_done": "2026-02-01", "Next Due FH": 52_000}, "2027-02-01"),
        ({"interval": "100 FH", "remaining_hours": -30}, "2027-01-01"),
        ({"interval": "100 FH", "remaining_hours": 900}, "2027-04-04"),
        ({"interval": "100 FH", "remaining_hours": 90, "next_due": "2027-01-06"}, "2027-01-06"),
        ({"interval": "100 FH", "remaining_hours": 90, "next_due_cycles": 25_010}, "2027-01-06"),
        ({"interval": "6 MO", "next_due": "2027-08-31"}, "2027-08-31"),
        ({"interval": "1 MO", "next_due": "2027-03-30"}, "2027-03-30"),
        ({"interval": "1 MO", "next_due": "2027-01-15", "month_end": "yes"}, "2027-01-15"),
        ({"interval": BOTH, "Next Due": "March 15, 2027 / 50200:30 FH"}, "2027-01-24"),
        ({"interval": "900 FC, 12 MO", "Next Due": "26,000 FC, 15/Mar/2027"}, "2027-03-15"),
        ({"interval": BOTH, "Remaining": "2000FH/-3DY"}, "2027-01-01"),
        ({"interval": BOTH, "Remaining": "2 weeks, 0 FH"}, "2027-01-04"),
        ({"interval": BOTH, "Last Done": "2026-06-01; 47,200.5 FH"}, "2027-01-24"),
        ({"interval": "100 FH", "remaining_hours": "-10:30"}, "2027-01-02"),
        ({"interval": "6 MO", "next_due": "2027-03-01", "next_due_hours": 0, "remaining_hours": 0}, "2027-03-01"),
        ({"next_due": "2027-03-01"}, "2027-03-01"),
        ({"next_due_cycles": 25_100, "last_done": "2026-12-01"}, "2027-01-24"),
        ({"remaining_cycles": -10}, "2027-01-02"),
        ({"interval": "300 FC or 6 MO, whichever is later", "last_done": START, "cycles_since": 0}, "2027-07-04"),
        ({"interval": "300 FC or 6 MO, whichever is later", "remaining_days": 9, "remaining_cycles": 50}, "2027-01-14"),
    ],
)
def test_a_row_is_due_on_the_day_worked_out_by_hand(row, due):
    assert due_days(due_list(row)) == {"T1": due}


def test_next_due_values_bind_the_first_occurrence_and_the_interval_the_rest():
    source = due_list({"interval": "2000 FH", "next_due_hours": 50_200})
    assert is_legal(source, done("2027-01-24"), done("2027-08-12"))
    assert not is_legal(source, done("2027-01-25"), done("2027-08-12"))
    assert not is_legal(source, done("2027-01-24"), done("2027-08-13"))
    once = due_list({"next_due_hours": 50_200})
    assert (is_legal(once, done("2027-01-24")), is_legal(once)) == (True, False)


@pytest.mark.parametrize("seed", range(5))
def test_next_due_values_give_the_plan_the_same_price_as_last_done_values(seed):
    chance = random.Random(seed)
    by_last, by_next = [], []
    for _ in range(12):
        hours, months = chance.randrange(300, 4000), chance.randrange(3, 40)
        day = START - timedelta(days=chance.randrange(5, 85))
        day = day.replace(day=min(day.day, 28))
        reading = 50_000 - chance.randrange(100)
        task = {"interval": f"{hours} FH, {months} MO", "cost": 100}
        by_last.append(task | {"last_done": day, "last_done_hours": reading})
        by_next.append(task | {"next_due": add_months(day, months), "next_due_hours": reading + hours})
    problems = [load_project(due_list(*rows, objective={"interval_weight": 50})) for rows in (by_last, by_next)]
    work = [done(START + timedelta(days=chance.randrange(60)), f"T{number}") for number in range(1, 13)]
    one, other = (check(project.problem, project.schedule(work)) for project in problems)
    assert one.objective == pytest.approx(other.objective)
    assert (one.due, len(one.violations)) == (other.due, len(other.violations))


def test_each_unit_of_the_interval_needs_a_value():
    (fault,) = faults(due_list({"interval": BOTH, "next_due": "2027-09-30"}))
    assert [word for word in ("row 1", "T1", "next_due_hours", "last_done_hours") if word not in fault] == []
    (fault,) = faults(due_list({"interval": BOTH, "next_due_hours": 50_200}, status="new"))
    assert "days" in fault


@pytest.mark.parametrize(("next_due", "due"), [(50_050, "2027-01-09"), (51_000, "2027-02-18")])
def test_of_next_due_and_last_done_the_earlier_counts_and_the_row_is_named(next_due, due):
    agreeing = {"interval": "500 FH", "last_done_hours": 49_950, "next_due_hours": 50_450}
    source = due_list(agreeing, agreeing | {"next_due_hours": next_due})
    assert due_days(source) == {"T1": "2027-02-18", "T2": due}
    assert "row 2 (T2): the next-due values differ" in warnings(source)


@pytest.mark.parametrize("cell", ["200", "3 MO", "200 FH, 300 FH", "200 FH, soon"])
def test_text_that_does_not_say_what_is_left_is_refused(cell):
    (fault,) = faults(due_list({"interval": BOTH, "remaining": cell}))
    assert "row 1, column remaining" in fault


def test_work_that_is_due_far_more_than_an_interval_ahead_is_named_in_each_row():
    near, far = ({"interval": "500 FH", "next_due_hours": total} for total in (50_520, 58_000))
    assert "rows 2, 4 (T2, T4): this work is next due more than" in warnings(due_list(near, far, near, far))
    assert len(faults(due_list({"interval": "6 MO", "next_due": "9999-12-31"}))) == 1


def test_a_column_that_an_old_config_passes_over_is_not_read():
    text = "aircraft,task,interval,hours_since,Spares,Remaining\nA1,T1,500 FH,0,P/N 12,45%\n"
    assert warnings(due_list(due_list={"text": text}, reading={"ignore_columns": ["Spares", "Remaining"]})) == ""


def test_remaining_values_of_another_day_are_named():
    source = due_list({"interval": "6 MO", "next_due": "2027-02-03", "remaining_days": 40})
    assert due_days(source) == {"T1": "2027-02-03"}
    assert "same day" in warnings(source)


def test_a_row_holds_for_its_aircraft_alone_and_takes_its_blank_cells_from_the_programme():
    rows = ({"remaining_hours": 50, "type": "A320"}, {"aircraft": "A2", "task": "t1", "interval": "900 FH", "mh": 5})
    tasks = [{"task": name, "interval": "300 FH", "man_hours": 2} for name in ("T1", "T2")]
    source = due_list(*rows, tasks=tasks, status="new") | {"aircraft": TWO}
    stated = {
        (item.aircraft, item.component): (item.limits[0].repeat.hours, item.actions[0].man_hours)
        for item in load_project(source).problem.items
    }
    assert stated == {(0, "T1"): (300, 2), (0, "T2"): (300, 2), (1, "T1"): (900, 5), (1, "T2"): (300, 2)}
    assert due_days(source)["A1 T1"] == "2027-01-09"


def test_the_status_and_the_due_list_may_each_give_half():
    status = [{"aircraft": "A1", "task": "T1", "last_done": "2026-02-01"}]
    assert due_days(due_list({"interval": BOTH, "remaining_hours": 900}, status=status)) == {"T1": "2027-02-01"}
    (fault,) = faults(due_list({"interval": "12 MO", "last_done": "2026-06-01"}, status=status))
    assert "says otherwise" in fault


def test_rows_of_one_task_on_one_aircraft_need_a_position():
    rows = [{"task": "TYRE", "interval": "300 FC", "remaining_cycles": left} for left in (50, 100)]
    (fault,) = faults(due_list(*rows))
    assert "row 2: this duplicates the aircraft and task of row 1" in fault
    placed = [row | {"Pos": place} for row, place in zip(rows, ("LH", "RH"), strict=True)]
    assert due_days(due_list(*placed)) == {"TYRE:LH": "2027-01-14", "TYRE:RH": "2027-01-24"}


@pytest.mark.parametrize("name", ["list.csv", "list.xlsx"])
def test_one_sheet_may_be_both_tasks_and_status(tmp_path, name):
    from maintplan.writing.table import OutputTable, csv_bytes
    from maintplan.writing.xlsx import Sheet, workbook_bytes

    headers = ("Registration", "Task", "Interval Hours", "Last Done Hours")
    table = OutputTable.from_rows(headers, [("A1", "OIL", 100, 49_950), ("A2", "OIL", 200, 49_950)])
    path = tmp_path / name
    path.write_bytes(csv_bytes(table) if name.endswith("csv") else workbook_bytes([Sheet("Export", table)]))
    source = due_list(due_list=None, tasks=str(path), status=str(path)) | {"aircraft": TWO}
    assert due_days(source) == {"A1 OIL": "2027-01-09", "A2 OIL": "2027-01-19"}


def test_next_due_values_are_not_spread_over_a_fleet():
    tasks = [{"task": "T1", "interval": "3000 FH", "Next Due FH": 50_200}]
    source = due_list(due_list=None, tasks=tasks, status="new")
    assert due_days(source) == {"T1": "2027-01-24"}
    (fault,) = faults(source | {"aircraft": TWO})
    assert "`due_list`" in fault


def test_a_type_that_widens_a_tail_is_named():
    rows = [{"task": "T1", "aircraft": "A1", "type": "A320", "interval": "500 FH"}]
    source = due_list(due_list=None, tasks=rows, status="new") | {"aircraft": TWO}
    assert "planned on 2 aircraft" in warnings(source)
    assert list(due_days(source | {"tasks": None, "due_list": rows})) == ["A1 T1"]


ONE_OFF = {"threshold": "300 FC", "interval": "once", "last_done": "2026-12-15", "last_done_cycles": 24_900}


@pytest.mark.parametrize("word", ["OPEN", "Due", "Not complied", "offen"])
def test_work_that_is_not_called_closed_is_planned(word):
    assert due_days(due_list(ONE_OFF | {"Status": word}, ONE_OFF | {"Status": "Closed"})) == {"T1": "2027-02-13"}


@pytest.mark.parametrize(
    ("row", "due"),
    [
        ({"interval": BOTH, "remaining_days": 90, "remaining_hours": -30}, "2027-01-01"),
        ({"interval": BOTH, "next_due": "2027-01-02", "remaining_hours": 30}, "2027-01-02"),
        ({"interval": "1 MO", "last_done": "2026-12-01"}, "2027-01-01"),
        ({"next_due": "2027-01-04"}, "2027-01-04"),
        (ONE_OFF | {"last_done_cycles": 24_690}, "2027-01-02"),
    ],
)
def test_work_that_is_called_overdue_and_is_so_is_planned(row, due):
    assert due_days(due_list(row | {"Status": "OVERDUE"})) == {"T1": due}


@pytest.mark.parametrize(
    "row",
    [
        {"interval": BOTH, "remaining_days": 90, "remaining_hours": 30},
        {"interval": "100 FH", "next_due_hours": 50_030},
        {"interval": "2 MO", "last_done": "2026-12-01"},
        {"next_due": "2027-01-05"},
        ONE_OFF,
    ],
)
def test_work_that_is_called_overdue_but_has_time_left_is_refused(row):
    (fault,) = faults(due_list(row | {"Status": "Overdue"}))
    assert "T1 is called overdue, but none of its limits has run out on 2027-01-04" in fault
    assert "minus sign" in fault


@pytest.mark.parametrize(("header", "word"), [("Status", "offen"), ("Stand", "Open")])
def test_a_last_done_date_does_not_close_work_that_an_unread_column_may_call_open(header, word):
    text = f"aircraft,task,threshold,last_done,last_done_cycles,{header}\nA1,T1,300 FC,2026-12-15,24900,{word}\n"
    (fault,) = faults(due_list(due_list={"text": text}))
    assert f"'{header}' may call it open" in fault
    assert "(T1): this work is due once" in warnings(due_list(ONE_OFF))


@pytest.mark.parametrize(("threshold", "interval"), [("300 FC", "3000 FC"), ("3000 FC", "300 FC")])
def test_open_work_that_may_have_been_done_is_due_at_the_earlier_of_threshold_and_interval(threshold, interval):
    row = ONE_OFF | {"threshold": threshold, "interval": interval, "state": "open"}
    assert due_days(due_list(row)) == {"T1": "2027-02-13"}


def test_a_row_that_says_nothing_of_when_it_is_due_is_refused():
    (fault,) = faults(due_list({"next_due": "2027-03-01"}, {"title": "Blank"}))
    assert "row 2: T2 has no interval" in fault


@pytest.mark.parametrize("as_text", [False, True])
def test_rows_may_name_a_task_or_a_component(as_text):
    rows = [
        {"aircraft": "A1", "task": "T1", "remaining_days": 5},
        {"aircraft": "A1", "component": "pump", "action": "inspect", "next_due_hours": 50_020},
    ]
    text = "aircraft,task,component,action,remaining_days,next_due_hours\nA1,T1,,,5,\nA1,,pump,inspect,,50020\n"
    tasks = [{"task": "T1", "interval": "6 MO"}]
    source = due_list(due_list=None, tasks=tasks, components=[pump()], status={"text": text} if as_text else rows)
    assert due_days(source) == {"T1": "2027-01-09", "pump": "2027-01-06"}


@pytest.mark.parametrize(
    "tasks",
    [
        {"text": "task,intervall\n" + "".join(f"T{number},6 MO\n" for number in range(30))},
        {"text": "tusk,interval\nT1,6 MO\n"},
        {"text": "task,intervall,threshold\nT0,,9 MO\n" + "".join(f"T{number},6 MO,\n" for number in range(1, 30))},
        "nowhere.csv",
        None,
    ],
)
def test_a_programme_that_cannot_be_read_is_one_fault(tasks):
    status = [{"aircraft": "A1", "task": f"T{number}", "last_done": "2026-12-01"} for number in range(30)]
    (fault,) = faults(due_list(due_list=None, tasks=tasks, status=status))
    assert "status" not in fault.partition(":")[0]


@pytest.mark.parametrize(
    ("row", "aircraft"),
    [
        ({"interval": "500 FH", "next_due_hours": 50_100}, {"total_hours": None}),
        ({"interval": "500 FH", "remaining_hours": 100}, {"hours_per_day": None}),
        ({"interval": "500 APU H", "remaining_apu_hours": 100}, {}),
        ({"interval": "500 FC", "remaining_hours": 100}, {}),
        ({"aircraft": "A9", "interval": "500 FH", "remaining_hours": 100}, {}),
        ({"interval": "500 FH", "remaining_hours": 100, "visits": "C"}, {}),
    ],
)
def test_one_cause_in_many_rows_is_one_fault(row, aircraft):
    sound = {"interval": "6 MO", "remaining_days": 5}
    assert len(faults(due_list(sound, *[row] * 30, aircraft=aircraft))) == 1


@pytest.mark.parametrize(("header", "words"), [("last_don", "stood for last_done"), ("Datum", "likewise 29 more")])
def test_a_column_that_the_status_lacks_is_one_fault(header, words):
    tasks = [{"task": f"T{number}", "interval": "6 MO"} for number in range(30)]
    text = f"aircraft,task,{header}\n" + "".join(f"A1,{row['task']},2026-12-01\n" for row in tasks)
    (fault,) = faults(due_list(due_list=None, tasks=tasks, status={"text": text}))
    assert words in fault
    assert header in fault


def test_the_status_of_tasks_that_have_no_table_is_one_fault():
    status = [{"aircraft": "A1", "component": f"T{number}", "last_done": "2026-12-01"} for number in range(30)]
    (fault,) = faults(due_list(due_list=None, components=[pump()], status=status))
    assert "there is no table of tasks" in fault


def test_a_programme_exported_as_a_due_list_is_the_same_problem():
    folder = shared("cases/programme-due-list")
    projects = [load_project(path / "plan.yaml") for path in (folder, shared("cases/programme-small"))]
    checked = [check(each.problem, each.schedule(folder / "reference_schedule.csv")) for each in projects]
    due = [
        {
            (each.problem.items[line.item].aircraft, each.problem.items[line.item].component): line.due
            for line in found.due
        }
        for each, found in zip(projects, checked, strict=True)
    ]
    assert (due[0], checked[0].legal) == (due[1], True)
    assert checked[0].objective == pytest.approx(checked[1].objective)
