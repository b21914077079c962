"""What a planner takes away from a programme, against figures worked out by hand."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
import yaml
from click.testing import CliRunner
from icalendar import Calendar

import maintplan
from maintplan.cli import main
from maintplan.cli.planning.closing import print_run
from maintplan.output.plan.run import run_files, write_run
from maintplan.output.plan.summary import summarise
from support import reports
from support.reports import PROGRAMME_WORK, programme_config, programme_outcome


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    write_run(programme_outcome(), folder)
    return folder


def rows(path, *names):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [tuple(row[name] for name in names) for row in csv.DictReader(file)]


def test_a_package_pays_for_shared_access_once(folder):
    names = ("man_hours", "man_hours: mechanical", "man_hours: ndt", "access_man_hours", "share_of_cap", "cost")
    figures = [tuple(map(float, row)) for row in rows(folder / "planned_visits.csv", *names)]
    assert figures == [(10, 3, 7, 5, 0.5, 600), (3, 3, 0, 1, 0.375, 130), (8, 1, 7, 5, 1, 180)]
    assert rows(folder / "planned_visits.csv", "end_date", "access")[0] == ("2027-01-22", "P1, P2")
    work = rows(folder / "work_packages.csv", "package", "component", "skill", "access")
    assert work[:3] == [("1", "T1", "mechanical", "P1"), ("1", "T2", "ndt", "P1, P2"), ("2", "T1", "mechanical", "P1")]


def test_the_summary_gives_the_money_apart_from_the_downtime(folder):
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["money_spent"] == {"total": 910, "planned_work": 910, "failures": 0}
    assert summary["objective"] == 910 + 100 * 12
    assert summary["man_hours"] == {
        "total": 21,
        "routine": 21,
        "findings": 0,
        "access": 11,
        "by_skill": {"mechanical": 7, "ndt": 14},
    }
    assert [line["mean_share_of_cap"] for line in summary["visits_by_kind"]] == [11 / 16, 0.5]


def test_the_due_list_has_tasks_that_are_not_planned_too(folder):
    due = rows(folder / "due_list.csv", "aircraft", "component", "due_date", "planned_date")
    assert due[0] == ("A1", "T1", "2027-01-24", "2027-01-20")
    assert due[-1] == ("A2", "T3", "2031-01-04", "")


def test_each_task_has_its_yield(folder):
    yields = rows(folder / "task_yield.csv", "component", "mean_yield", "lowest_yield")
    by_task = {task: (float(mean), float(lowest)) for task, mean, lowest in yields}
    assert by_task == {"T1": (0.875, 0.8), "T2": pytest.approx(((16 / 31 + 1) / 2, 16 / 31), abs=1e-4)}


def test_the_flying_that_a_plan_bears_is_that_of_its_tightest_span(folder):
    more = json.loads((folder / "summary.json").read_text())["more_flying"]
    assert more["bears"] == pytest.approx(200 / 190 - 1)
    assert [more["breaks_first"][0][key] for key in ("aircraft", "component", "planned_date")] == [
        *("A2", "T1", "2027-01-23")
    ]
    assert [step["items"] for step in more["steps"]] == [0, 0, 0, 0]
    busier = [{"id": name, "hours_per_day": 10.4} for name in ("A1", "A2")]
    assert [step["items"] for step in summarise(programme_outcome(aircraft=busier))["more_flying"]["steps"]] == [
        *(0, 1, 1, 1)
    ]


def test_every_output_names_a_task_that_is_left_out(folder, capsys):
    assert rows(folder / "tasks_left_out.csv", "task", "interval") == [("T4", "ENG CNG")]
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert book["Left out"]["A2"].value == "T4"
    assert "T4" in [row[1] for row in book["Summary"].values]
    for name in ("summary.json", "report.html"):
        assert "At engine change" in (folder / name).read_text(encoding="utf-8")
    event = Calendar.from_ical((folder / "visits.ics").read_bytes()).walk("VEVENT")[0]
    assert event["description"].splitlines()[:2] == [
        "10.0 man-hours, 50.0% of the cap: mechanical 3.0, ndt 7.0",
        "Access: P1, P2",
    ]
    assert event["description"].endswith("T4.")
    print_run(summarise(programme_outcome()))
    assert "T4" in capsys.readouterr().out
    assert list(maintplan.check(programme_config(), PROGRAMME_WORK).left_out["task"]) == ["T4"]
    assert maintplan.simulate(programme_config(), PROGRAMME_WORK, runs=100).summary["left_out"][0]["task"] == "T4"


@pytest.mark.parametrize("name", ["schedule.csv", "plan.xlsx"])
def test_a_programmes_files_read_back_with_nothing_unused(folder, name):
    checked = maintplan.check(programme_config(), folder / name)
    assert (checked.legal, checked.objective) == (True, 2110)
    assert checked.warnings == maintplan.check(programme_config(), PROGRAMME_WORK).warnings
    assert list(checked.work_packages["man_hours"]) == [2, 3, 2, 3]
    assert list(checked.yields["times_done"]) == [2, 2]


def test_a_programmes_files_go_with_it_but_a_planners_own_stay(tmp_path):
    (tmp_path / "due_list.csv").write_text("mine")
    write_run(reports.outcome(), tmp_path)
    assert (tmp_path / "due_list.csv").read_text() == "mine"
    write_run(programme_outcome(), tmp_path / "out")
    written = write_run(reports.outcome(), tmp_path / "out")
    assert set((tmp_path / "out").iterdir()) == set(written.files)


def test_an_aircraft_that_waits_is_shown_everywhere(capsys):
    status = [{"aircraft": "A1", "component": "T1", "hours_since": 230}]
    work = [{"date": "2027-01-07", "aircraft": "A1", "component": "T1", "action": "do"}]
    outcome = programme_outcome(
        work,
        overdue="wait",
        status=status,
        aircraft=[{"id": "A1", "hours_per_day": 1, "downtime_cost_per_hour": 10}],
        tasks=[{"task": "T1", "interval": "200 FH"}],
        access=[],
        programme={},
    )
    files = run_files(outcome)
    summary = json.loads(files["summary.json"])
    wait = {"aircraft": "A1", "date": "2027-01-04", "end_date": "2027-01-06", "days": 3, "work_date": "2027-01-07"}
    assert summary["waits"] == [wait]
    assert b"A1 is overdue and must not fly" in files["visits.ics"]
    print_run(summary)
    for text in (files["report.html"], capsys.readouterr().out):
        assert "A1 is overdue, and stays on the ground for 3 days from 2027-01-04" in text


def test_no_warning_about_the_input_is_cut(tmp_path):
    warnings = [f"column number {number} is not used" for number in range(250)]
    files = run_files(programme_outcome(), warnings)
    assert all(text in files[name] for text in warnings for name in ("summary.json", "report.html"))
    idle = {f"bay{number}": {"capacity": 1} for number in range(12)}
    (tmp_path / "plan.yaml").write_text(yaml.safe_dump(reports.config(resources=reports.config()["resources"] | idle)))
    (tmp_path / "none.csv").write_text("date,aircraft,component,action\n")
    result = CliRunner().invoke(main, ["check", str(tmp_path / "plan.yaml"), str(tmp_path / "none.csv")])
    assert all(name in result.stderr for name in idle)


def test_the_headline_saving_is_against_the_better_baseline():
    outcome = programme_outcome()
    dear, cheap = (replace(outcome.assessment, objective=cost) for cost in (8440.0, 4220.0))
    for due_date, fixed, name in ((dear, cheap, "fixed-interval"), (cheap, dear, "due-date")):
        summary = summarise(replace(outcome, baseline=due_date, fixed_interval_baseline=fixed, lower_bound=2000.0))
        best = {"name": name, "objective": 4220, "amount": 2110, "share": 0.5}
        assert summary["saving_against_best_baseline"] == best
        assert summary["saving"]["due_date_objective"] == due_date.objective
        assert summary["gap_amount"] == 110
