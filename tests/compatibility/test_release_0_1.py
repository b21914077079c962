"""What release 0.1 wrote still opens."""

import csv
import json
import shutil
from datetime import date
from pathlib import Path

import pytest
from click.testing import CliRunner

import maintplan
from maintplan.cli import main
from support.releases import keys_of, printed
from support.service import Service

RELEASE = Path(__file__).with_name("release_0_1")


def stored(name):
    return json.loads((RELEASE / name).read_text("utf-8"))


@pytest.mark.parametrize("schedule", ["schedule.csv", "plan.xlsx"])
def test_a_config_gives_its_schedule_the_same_cost_without_a_warning(schedule):
    checked = maintplan.check(RELEASE / "plan.yaml", RELEASE / "results" / schedule)
    assert checked.legal
    assert checked.objective == pytest.approx(stored("results/summary.json")["objective"])
    assert [warning for warning in checked.summary["warnings"] if warning["rule"] == "input"] == []


def test_a_workbook_gives_the_same_check():
    before = stored("workbook_check.json")
    now = printed("check", RELEASE / "problem.xlsx", RELEASE / "results/schedule.csv")
    assert keys_of(before) <= keys_of(now)
    assert (now["objective"], now["warnings"]) == (pytest.approx(before["objective"]), before["warnings"])


def test_a_run_still_writes_every_key_and_column(tmp_path):
    CliRunner().invoke(main, ["plan", str(RELEASE / "plan.yaml"), "--method", "due-date", "--out", str(tmp_path)])
    assert keys_of(stored("results/summary.json")) <= keys_of(json.loads((tmp_path / "summary.json").read_text()))
    before, now = ((folder / "schedule.csv").read_text().split()[0] for folder in (RELEASE / "results", tmp_path))
    assert set(before.split(",")) <= set(now.split(","))


def test_a_rolled_status_opens_and_is_rolled_the_same():
    path = RELEASE / "status-2027-03-01.csv"
    horizon = {"start": "2027-03-01", "periods": 4, "days_per_period": 7}
    problem = maintplan.load(RELEASE / "plan.yaml", status=str(path), horizon=horizon, pins=None, blackouts=None)
    assert not problem.warnings
    now = maintplan.roll(RELEASE / "plan.yaml", RELEASE / "results/schedule.csv", date(2027, 3, 1)).status
    before = list(csv.DictReader(path.read_text().splitlines()))
    assert now["days_since"].fillna(-1).tolist() == [float(row["days_since"] or -1) for row in before]
    assert now["hours_since"].fillna(-1).tolist() == [float(row["hours_since"] or -1) for row in before]


def test_a_saved_model_gives_the_same_advice():
    costs = ("--planned-cost", 1, "--failure-cost", 10)
    now = printed("intervals", "replacement", "--saved", RELEASE / "model.json", *costs)
    for policy, before in zip(now["policies"], stored("replacement.json")["policies"], strict=True):
        assert {key: policy[key] for key in before} == pytest.approx(before)


def test_a_job_store_opens_whole(tmp_path):
    (tmp_path / "maintplan-jobs").mkdir()
    shutil.copy(RELEASE / "jobs.sqlite", tmp_path / "maintplan-jobs")
    service = Service(tmp_path, "--solvers", "1")
    try:
        interrupted, done = service.http.get("/jobs").json()["jobs"]
        result = service.http.get(f"/jobs/{done['id']}/result").json()
        assert result["objective"] == pytest.approx(49055.2148)
        assert service.http.get(f"/jobs/{done['id']}/files/schedule.csv").text.startswith("date,")
        assert service.finished(interrupted)["status"] == "feasible"
    finally:
        service.close()
