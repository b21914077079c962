"""Input that could be passed over or read as something else, each with its right result."""

from datetime import date

import pytest
import xlsxwriter

from maintplan import InputError
from maintplan.config.load import load_project
from support.configs import broken_rules, config, due_dates, faults, programme, pump

WORKING_WEEK = {"working_days": "mon-fri", "holidays": ["2027-02-15"]}


def one_action(action, periods=60, **keys):
    return {
        "horizon": {"start": "2027-01-04", "periods": periods},
        "aircraft": [{"id": "A", "hours_per_day": 8, "cycles_per_day": 4}],
        "components": [{"id": "c", "actions": [{"name": "inspect", **action}]}],
        "status": "new",
    } | keys


def status_text(headers, cells):
    return {"text": f"aircraft,component,action,{headers}\nA,c,inspect,{cells}\n"}


def on(*days):
    return [(f"2027-{day}", "A", "c", "inspect") for day in days]


THRESHOLD = {"limit": {"hours": 1000}, "first_limit": {"hours": 200}}
HOURS = {"limit": {"hours": 300}}


def test_a_state_under_the_header_status_is_read_and_other_words_there_are_named():
    source = one_action(THRESHOLD, status=status_text("hours_since,status", "100,never_done"))
    assert due_dates(source) == ["2027-01-16"]
    (warning,) = load_project(one_action(HOURS, status=status_text("hours_since,status", "100,Serviceable"))).warnings
    assert "'status' is not used" in warning


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("hours_since,as of date", "100,2026-12-15", ["the status is that of 2026-12-15"]),
        ("hours_since,report date", "100,2026-12-15", ["'report date'", "as_of"]),
        ("hours_since,FH since", "500,700", ["'hours_since'", "'FH since'"]),
        ("hours_since,remark", "100,never done", ["'remark'", "state"]),
        ("last_done_hours", "-200", ["meter", "hours_since"]),
        ("hours_since", "10%", ["percentage"]),
    ],
)
def test_a_status_that_could_move_a_due_date_unseen_is_refused(headers, cells, words):
    (fault,) = faults(one_action(HOURS, status=status_text(headers, cells)))
    assert [word for word in words if word not in fault] == []


def test_a_row_that_calls_an_aircraft_new_may_stand_alone():
    assert due_dates(one_action(HOURS, status=[{"aircraft": "A", "state": "new"}])) == ["2027-02-10"]


@pytest.mark.parametrize(
    ("limit", "due"),
    [
        ({"months": 6}, "2027-02-28"),
        ({"years": 0.5}, "2027-02-28"),
        ({"months": 7, "days": 190}, "2027-03-09"),
    ],
)
def test_months_follow_the_calendar(limit, due):
    assert due_dates(one_action({"limit": limit}, 90, status=status_text("last_done", "2026-08-31"))) == [due]


def test_a_life_limit_may_run_to_the_end_of_its_month():
    component = pump({"limit": None}, life_limit={"months": 1, "month_end": True})
    assert due_dates(config(components=[component])) == ["2027-02-28"] * 2


@pytest.mark.parametrize("tolerance", [{"hours": "10%"}, "10%", {"percent": 10}, {"hours": 10}])
def test_a_tolerance_in_percent_is_a_share_of_the_limit(tolerance):
    fleet = [{"id": "A", "hours_per_day": 5}]
    source = one_action({"limit": {"hours": 100}, "tolerance": tolerance}, 30, aircraft=fleet)
    assert broken_rules(source, *on("01-26")) == set()
    assert broken_rules(source, *on("01-27")) == {"interval"}


def test_a_tolerance_in_months_counts_from_the_due_day():
    source = one_action({"limit": {"months": 3}, "tolerance": {"months": 1}}, status=status_text("days_since", 80))
    assert broken_rules(source, *on("02-16")) == set()  # last done on 16 October
    assert broken_rules(source, *on("02-17")) == {"interval"}


@pytest.mark.parametrize(
    ("limit", "words"),
    [({"hours": "10%"}, "percentage"), ({"years": 1, "months": 6}, "all in months"), ({"years": 0.3}, "whole number")],
)
def test_a_limit_with_no_clear_meaning_is_refused(limit, words):
    (fault,) = faults(one_action({"limit": limit}))
    assert words in fault


@pytest.mark.parametrize("other", [{"name": "change"}, {"name": "change", "duration": {"days": 2}}])
def test_all_work_can_be_kept_to_working_days(other):
    source = one_action({"limit": {"days": 30}}, status=status_text("last_done", "2026-12-17"))
    source["components"].append({"id": "d", "actions": [other]})
    assert "working_days_only" in load_project(source | {"calendar": WORKING_WEEK}).warnings[0]
    source["calendar"] = WORKING_WEEK | {"working_days_only": True}
    assert load_project(source).warnings == ()
    assert broken_rules(source, *on("01-15", "02-12")) == set()
    assert broken_rules(source, *on("01-15", "02-12"), ("2027-01-15", "A", "d", "change")) == set()
    assert broken_rules(source, *on("01-15", "02-12"), ("2027-01-23", "A", "d", "change")) != set()
    assert broken_rules(source, *on("01-16", "02-12")) != set()
    assert broken_rules(source, *on("01-15", "02-12", "02-15")) != set()


def test_a_long_visit_on_working_days_starts_on_one_and_spans_the_weekend():
    kinds = [{"name": "C", "duration": {"days": 3}}]
    source = programme("600 DY", visits=kinds, calendar=WORKING_WEEK | {"working_days_only": True})
    assert broken_rules(source, ("2027-01-08", "A", "T1")) == set()
    assert broken_rules(source, ("2027-01-09", "A", "T1")) != set()


@pytest.mark.parametrize("week", ["mon, tue", "Monday Tuesday", "mon-tue", ["Mo", "TUES"]])
def test_working_days_as_people_write_them(week):
    assert load_project(config(calendar={"working_days": week})).problem.horizon.working_days == {0, 1}


def test_a_holiday_may_last_several_days():
    calendar = {"holidays": [{"date": "2027-03-26", "to": "2027-03-29"}]}
    assert load_project(config(calendar=calendar)).problem.horizon.holidays == {date(2027, 3, d) for d in range(26, 30)}


def test_names_are_read_in_any_letter_case():
    source = one_action(HOURS, status=[{"aircraft": "a", "component": "C", "action": "INSPECT", "hours_since": 100}])
    assert due_dates(source) == ["2027-01-29"]
    assert broken_rules(source, ("2027-01-29", "a", "C", "Inspect")) == set()


def test_one_unknown_name_in_the_status_is_one_fault():
    limit = {"limit": {"hours": 300, "cycles": 200, "days": 90}}
    (fault,) = faults(one_action(limit, status=[{"aircraft": "A", "component": "c", "action": "inspekt"}]))
    assert "Did you mean 'inspect'?" in fault


def test_two_spellings_of_one_aircraft_are_refused():
    (fault,) = faults(config(aircraft=[{"id": name, "hours_per_day": 8} for name in ("A1", "a1")]))
    assert "duplicates the aircraft 'a1'" in fault


def test_pins_under_other_headers_do_not_become_empty_visits():
    found = faults(config(pins={"text": "aircraft,date,item,task name\nA,2027-01-11,pump,inspect\n"}))
    assert ("'item'" in found[0], "'task name'" in found[1]) == (True, True)


def test_the_kind_of_visit_is_read_under_another_header():
    source = one_action({"visits": "hangar"}, visits=[{"name": "line"}, {"name": "hangar"}])
    (work,) = load_project(source).schedule(
        {"text": "date,aircraft,component,action,Visit type\n2027-01-05,A,c,inspect,line"}
    )
    assert work.visit == 0


@pytest.mark.parametrize("remark", ["CANCELLED", "Cancelled - no parts", "skipped due to weather"])
def test_a_schedule_with_work_that_is_called_off_is_refused(remark):
    project = load_project(one_action(HOURS))
    text = f"date,aircraft,component,action,Remark\n2027-01-05,A,c,inspect,ok\n2027-01-25,A,c,inspect,{remark}"
    with pytest.raises(InputError, match="row 3: the column 'Remark' calls this work off"):
        project.schedule({"text": text})
    assert len(project.schedule({"text": text, "ignore_columns": "remark"})) == 2
    assert len(project.schedule({"text": text.replace(remark, "Cancelled flight gave the slot")})) == 2


OLD_AIRCRAFT = [{"id": "A", "hours_per_day": 8, "cycles_per_day": 4, "total_cycles": 5400}]
DIRECTIVE = {"id": "AD1", "component": "c", "action": "inspect", "due": {"cycles": 5500}, "repeat": {"cycles": 1000}}
LAST_YEAR = {"from": "2026-02-01", "to": "2026-02-10"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"aircraft": [{"id": "A", "hours_per_day": 0}]}, "A flies no hours"),
        ({"aircraft": OLD_AIRCRAFT, "directives": [DIRECTIVE]}, "on A, the directive AD1"),
        ({"status": status_text("hours_since,days_since", "250,3")}, "cannot be flown in 3 days"),
        ({"resources": {"bay": {"capacity": 1}}}, "resources.bay: no work and no visit uses it"),
        ({"spares": {"pump": {"stock": 1}}}, "spares.pump: no action takes it"),
        ({"labour_rate": 90}, "labour_rate: no task or action has man-hours"),
        ({"access": [{"access": "53A", "man_hours": 1}]}, "access: no task or action names"),
        ({"month_end": True}, "month_end: no limit is in months"),
        ({"programme": {"hr": "flown"}}, "programme: there is no `tasks` table"),
        ({"blackouts": [{"aircraft": "A", **LAST_YEAR}]}, "blackouts: none of its rows"),
        ({"utilisation": [{"aircraft": "A", "hours_per_day": 1, **LAST_YEAR}]}, "utilisation: none of its rows"),
        ({"utilisation": {"text": "aircraft,month,hours_per_day\nA,1,3\nA,2,"}}, "row 3: the row gives no flying"),
        ({"calendar": {"holidays": ["2026-02-01"], "working_days_only": True}}, "holidays: none of its rows"),
        ({"min_available": {"calendar": [{"count": 1, **LAST_YEAR}]}}, "calendar: none of its rows"),
    ],
)
def test_input_that_does_not_do_what_it_seems_to_gets_a_warning(keys, words):
    (warning,) = load_project(one_action(HOURS, **keys)).warnings
    assert words in warning


def test_an_aircraft_of_a_variant_type_is_named():
    fleet = [{"id": name, "type": kind, "hours_per_day": 8} for name, kind in (("A1", "A320"), ("A2", "A320-214"))]
    doubtful, idle = load_project(config(aircraft=fleet, components=[pump(types="A320")])).warnings
    assert "A2 has the type 'A320-214'" in doubtful
    assert "A2 has nothing to plan" in idle


def plan_workbook(path, edits):
    """A plan's workbook with two visits, after edits of the form (sheet, row, header, value)."""
    days = ("2027-01-11", "2027-02-08")
    work = [{"aircraft": "A", "date": day, "component": "c", "action": "inspect"} for day in days]
    sheets = {
        "Summary": [{"line": "Status"}],
        "Schedule": [row | {"visit": "line", "driver": "interval", "yield": 1} for row in work],
        "Visits": [
            {"package": number, "aircraft": "A", "visit": "line", "date": day, "end_date": day, "actions": 1}
            for number, day in enumerate(days, 1)
        ],
        "Work packages": [row | {"package": number} for number, row in enumerate(work, 1)],
    }
    for sheet, row, header, value in edits:
        sheets[sheet][row] = sheets[sheet][row] | {header: value} if header else {}
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate([rows[0], *(row.values() for row in rows)]):
                sheet.write_row(number, 0, list(cells))
    project = load_project(one_action(HOURS, visits=[{"name": "line"}, {"name": "hangar"}]))
    warnings = []
    return [work.period for work in project.schedule(path, warn=warnings.append)], warnings


@pytest.mark.parametrize(
    ("sheets", "period", "warning_count"),
    [((), 35, 0), (("Schedule",), 47, 0), (("Schedule", "Visits"), 47, 1), (("Work packages",), 35, 1)],
    ids=str,
)
def test_the_schedule_sheet_counts_and_a_work_package_apart_is_named(tmp_path, sheets, period, warning_count):
    periods, warnings = plan_workbook(tmp_path / "plan.xlsx", [(sheet, 1, "date", "2027-02-20") for sheet in sheets])
    assert periods == [7, period]
    assert ["another date on Work packages" in warning for warning in warnings] == [True] * warning_count


@pytest.mark.parametrize(
    "edits",
    [
        [("Visits", 1, "date", "2027-02-20")],
        [("Visits", 1, "date", "2027-01-11")],
        [("Visits", 1, "visit", "hangar")],
        [("Visits", 1, None, None)],
        [("Work packages", 1, None, None)],
    ],
    ids=str,
)
def test_an_edit_on_another_sheet_alone_is_refused(tmp_path, edits):
    with pytest.raises(InputError, match="the sheets differ"):
        plan_workbook(tmp_path / "plan.xlsx", edits)
