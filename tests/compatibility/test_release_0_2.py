"""The projects, results and jobs that release 0.2 wrote still open, and give the same figures."""

import csv
import json
import shutil
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from click.testing import CliRunner

import maintplan
from maintplan.cli import main
from support.releases import keys_of, printed
from support.service import Service

RELEASE = Path(__file__).with_name("release_0_2")


def stored(name):
    return json.loads((RELEASE / name).read_text("utf-8"))


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("schedule", ["schedule.csv", "plan.xlsx"])
def test_a_programme_gives_its_schedule_the_same_cost(schedule):
    checked = maintplan.check(RELEASE / "plan.yaml", RELEASE / "results" / schedule)
    assert checked.legal
    assert checked.objective == pytest.approx(stored("results/summary.json")["objective"])


@pytest.mark.parametrize(
    ("problem", "case"), [("problem.xlsx", "workbook"), ("march.xlsx", "march"), ("march/plan.yaml", "march")]
)
def test_a_workbook_and_a_rolled_project_give_the_same_check(problem, case):
    before = stored(f"{case}_check.json")
    now = printed("check", RELEASE / problem, RELEASE / f"{case}_schedule.csv")
    assert keys_of(before) <= keys_of(now)
    assert (now["legal"], now["objective"]) == (True, pytest.approx(before["objective"]))
    assert [warning["rule"] for warning in now["warnings"]] == [warning["rule"] for warning in before["warnings"]]


def test_a_run_still_writes_every_key_table_and_column(tmp_path):
    CliRunner().invoke(main, ["plan", str(RELEASE / "plan.yaml"), "--method", "due-date", "--out", str(tmp_path)])
    assert keys_of(stored("results/summary.json")) <= keys_of(json.loads((tmp_path / "summary.json").read_text()))
    for table in (RELEASE / "results").glob("*.csv"):
        assert rows(table)[0].keys() <= rows(tmp_path / table.name)[0].keys(), table.name


def test_a_status_is_rolled_the_same():
    now = maintplan.roll(RELEASE / "plan.yaml", RELEASE / "results/schedule.csv", date(2027, 3, 1)).status
    before = rows(RELEASE / "status-2027-03-01.csv")
    for column in ("hours_since", "cycles_since", "days_since"):
        # That release copied the rows of a task that is left out, and gave them no clocks.
        clocks = {index: float(row[column]) for index, row in enumerate(before) if row["component"] != "34-410"}
        assert now[column][list(clocks)].tolist() == pytest.approx(list(clocks.values()))


def test_a_job_store_opens_whole(tmp_path):
    (tmp_path / "maintplan-jobs").mkdir()
    shutil.copy(RELEASE / "jobs.sqlite", tmp_path / "maintplan-jobs")
    with closing(Service(tmp_path, "--solvers", "1")) as service:
        (job,) = service.http.get("/jobs").json()["jobs"]
        assert service.http.get(f"/jobs/{job['id']}/result").json()["objective"] == pytest.approx(49055.2148)
        assert service.http.get(f"/jobs/{job['id']}/files/schedule.csv").text.startswith("date,")
