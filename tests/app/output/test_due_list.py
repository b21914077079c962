"""A plan's own due list read back in, the count of its rows, and its extensions in each file."""

import csv
import io
import json

import pytest
from openpyxl import load_workbook

import maintplan
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.output.plan.accounting import count_rows
from maintplan.output.plan.due_list import due_table
from maintplan.writing.table import csv_bytes
from support.configs import WEIBULL, pump
from support.due_lists import AIRCRAFT, done, due_list, extension

EVERY_KIND = due_list(
    {"interval": "3000 FH, 12 MO", "next_due": "2027-09-30", "next_due_hours": 50_200, "satisfies": "T2, T8"},
    {"interval": "500 MI", "miles_since": 100.125, "tolerance": "10%", "skill": "ndt: 2, mech: 1.5", "cost": 40},
    {"next_due": "2027-02-01", "terminates": "T4", "not_before": "2027-01-20", "class": "AD", "reference": "AD 1"},
    {"interval": "100 FC or 2 MO, whichever is later", "remaining_cycles": 90, "last_done": "2026-12-31"},
    {"remaining_apu_hours": -5, "spares": "kit", "visits": "C", "access": "53A", "man_hours": 3},
    {"interval": "6 MO", "threshold": "900 FC", "state": "never_done", "cycles_since": 100, "month_end": "yes"},
    {"interval": "800 FH", "remaining_hours": 700},
    {"state": "closed"},
    {"terminates": "T7"},
    aircraft={"apu_hours_per_day": 4, "miles_per_day": 10},
    counters=[{"name": "miles", "spellings": "MI"}],
    extensions=[extension("50 FH", "T7")],
    visits=[{"name": "line"}, {"name": "C"}],
    access=[{"access": "53A", "man_hours": 1}],
    spares={"kit": {"stock": 9}},
    labour_rate=70,
    components=[pump(failure=WEIBULL, reliability_floor={"reliability": 0.5}, life_limit={"days": 900})],
    status=[{"aircraft": "A1", "component": "pump", "state": "new"}],
)


def open_work(source):
    """What binds each item that is not closed, and the due list itself."""
    problem = load_project(source).problem
    assessment = check(problem, ())
    facts = {}
    for item in problem.items:
        action = item.actions[0]
        skills = {problem.skills[skill].name: hours for skill, hours in action.labour.items()}
        limits = [(each.repeat, each.repeat_months, each.later, each.tolerance, each.extension) for each in item.limits]
        work = (action.cost, skills, action.visits, action.access, action.spares, item.category, item.terminates)
        facts[item.aircraft, item.component] = (limits, work, set(item.satisfies) - {"T8"})
    facts.pop((0, "T8"), None)
    due = {
        (problem.items[line.item].aircraft, problem.items[line.item].component, line.rule, line.due)
        for line in assessment.due
    }
    bans = [(problem.items[ban.item].component, ban.last) for ban in problem.bans]
    return (facts, due, bans), csv_bytes(due_table(problem, assessment)).decode("utf-8-sig")


def test_a_plans_own_due_list_reads_back_in():
    before, text = open_work(EVERY_KIND)
    after, _ = open_work(EVERY_KIND | {"due_list": {"text": text}})
    assert after == before


@pytest.mark.parametrize("kept", [(), ("tasks",), ("tasks", "status")])
def test_it_reads_back_in_beside_the_tables_that_it_was_made_from(kept):
    tables = {
        "tasks": [{"task": "T1", "interval": "500 FH, 6 MO", "threshold": "9 MO", "man_hours": 2}],
        "status": [
            {"aircraft": name, "task": "T1", "last_done": "2026-08-31", "hours_since": 70, "state": state}
            for name, state in (("A1", "done"), ("A2", "never_done"))
        ],
    }
    source = due_list(due_list=None) | {"aircraft": [AIRCRAFT, AIRCRAFT | {"id": "A2"}]}
    before, text = open_work(source | tables)
    again = source | {key: tables[key] for key in kept} | {"due_list": {"text": text}}
    assert (open_work(again)[0], load_project(again).warnings) == (before, ())
    assert open_work(source | tables | {"status": {"text": text}})[0] == before


ROWS = due_list(
    {"next_due": "2027-01-20", "satisfies": "T2", "not_before": "2027-01-15"},
    {"interval": "12 MO", "next_due": "2027-01-25"},
    {"interval": "12 MO", "next_due": "2027-06-01"},
    {"state": "closed"},
    {"interval": "ENG CNG", "leave_out": "x"},
    {"interval": "9000 FH", "remaining_hours": 50, "not_before": "2027-01-12"},
    horizon={"start": "2027-01-04", "periods": 30},
    extensions=[extension("30 FH", "T6")],
    objective={"end_of_horizon": "free"},
    visits=[{"name": "A", "cost": 10}],
)


@pytest.mark.parametrize(
    ("work", "counts"),
    [
        (None, (0, 1, 1, 1, 3)),
        ([done("2027-01-20")], (2, 1, 1, 1, 1)),
        ([done("2027-01-20"), done("2027-01-12", "T6")], (3, 1, 1, 1, 0)),
    ],
)
def test_every_row_is_counted_once(work, counts):
    project = load_project(ROWS)
    assessment = work and check(project.problem, project.schedule(work))
    assert count_rows(project.problem, assessment) == (6, *counts)


def test_a_runs_files_account_for_its_rows_and_show_its_extensions(tmp_path):
    source = ROWS | {"due_list": [row | {"cost": 1} for row in ROWS["due_list"]]}
    maintplan.solve(source, method="ga", generations=1, workers=1, bound=False, time_limit=600).write(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert list(summary["rows"].values()) == [6, 3, 1, 1, 1, 0]
    (line,) = summary["extensions"]
    assert (line["used"], line["date"], line["reference"]) == ("30 FH", "2027-01-12", "EXT-7")
    packages = {
        row["component"]: row for row in csv.DictReader(io.StringIO((tmp_path / "work_packages.csv").read_text()))
    }
    assert (packages["T6"]["extension_reference"], packages["T6"]["approved_by"]) == ("EXT-7", "CAMO")
    assert packages["T1"]["satisfies"] == "T2"
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Of 6 rows: 3 planned, 1 due after the horizon, 1 closed, 1 left out." in report
    assert "extended by 30 FH under EXT-7, approved by CAMO" in report
    book = load_workbook(tmp_path / "plan.xlsx", read_only=True)
    assert ("Rows", "Due after horizon", 1) in list(book["Summary"].values)
    assert list(book["Closed"].values)[1][:2] == ("A1", "T4")
