"""The service as a client sees it."""

import base64
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

import maintplan
from maintplan.cli import main
from maintplan.writing.problem_workbook import problem_workbook
from support.due_lists import done, due_list, extension
from support.networks import check_row, network
from support.service import long_job, small_job
from support.shared import ROOT


def test_the_example_in_the_manual_runs(service, tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "service.md").read_text("utf-8"), re.DOTALL)[1]
    example, addresses = re.subn(r"http://[\w.:]+", service.address, example)
    assert addresses == 1
    assert CliRunner().invoke(main, ["init", str(tmp_path / "my-fleet")]).exit_code == 0
    environment = os.environ | {"no_proxy": "*"}
    run = subprocess.run([sys.executable, "-c", example], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "legal: True" in run.stdout
    assert "weibull" in run.stdout
    assert "<html" in (tmp_path / "report.html").read_text("utf-8")


def test_a_job_gives_a_plan_that_check_costs_the_same(service):
    body = small_job(time_limit=9999)
    accepted = service.submit(body)
    assert (accepted.status_code, accepted.headers["location"]) == (202, f"/v1/jobs/{accepted.json()['id']}")
    job = service.finished(accepted.json())
    assert (job["state"], job["time_limit"]) == ("done", 600)
    assert "cut to the service's 600 s" in job["warnings"][0]
    result = service.http.get(f"/jobs/{job['id']}/result").json()
    assert result["objective"] == job["progress"]["objective"]
    assert {row["aircraft"] for row in result["schedule"]} == {"000", "001", "002"}
    for name in ("schedule.csv", "plan.xlsx"):
        content = service.http.get(f"/jobs/{job['id']}/files/{name}", headers={"Accept-Encoding": "identity"}).content
        files = {name: {"base64": base64.b64encode(content).decode()}}
        checked = service.http.post("/check", json={"problem": body["problem"], "schedule": name, "files": files})
        assert (checked.json()["legal"], checked.json()["objective"]) == (True, pytest.approx(result["objective"]))
    assert service.http.get(f"/jobs/{job['id']}/files/jobs.sqlite").status_code == 404
    assert service.http.delete(f"/jobs/{job['id']}").status_code == 204
    assert service.http.get(f"/jobs/{job['id']}/result").status_code == 404


def test_check_takes_stations_lengths_and_budgets(service):
    problem = network(budgets=[{"year": 2027, "amount": 100_000}])
    schedule = [check_row("2027-01-04", end_date="2027-01-16")]
    checked = service.http.post("/check", json={"problem": problem, "schedule": schedule}).json()
    assert {violation["rule"] for violation in checked["violations"]} == {"visit_length", "budget"}
    assert checked["stations"][1]["findings_man_hours"] == pytest.approx(810)


def test_check_lists_violations_of_a_problem_sent_as_a_workbook(service):
    files = {"in/fleet.xlsx": {"base64": base64.b64encode(problem_workbook(small_job()["problem"], {})).decode()}}
    checked = service.http.post("/check", json={"problem": "in/fleet.xlsx", "files": files, "schedule": []}).json()
    assert not checked["legal"]
    assert {violation["rule"] for violation in checked["violations"]} == {"interval"}


def test_answers_say_what_the_commands_say(service):
    body = small_job(aircraft=1)
    failure = {"data": [{"age": 100}, {"age": 300}], "kind": "lives", "cost": 10}
    body["problem"]["components"] = [{"id": "pump", "failure": failure, "actions": [{"name": "replace"}]}]
    checked = service.http.post("/check", json={"problem": body["problem"], "schedule": []}).json()
    assert checked.keys() == maintplan.check(body["problem"], []).summary.keys()
    assert "every row is taken to have failed" in checked["warnings"][0]["message"]
    job = service.finished(service.submit(body).json())
    assert service.http.get(f"/jobs/{job['id']}/result").json()["notes"][0].startswith("pump: exponential")


def test_a_problem_without_a_legal_plan_is_done_and_has_no_schedule(service):
    body = small_job(time_limit=2)
    body["problem"]["resources"]["bay"]["capacity"] = 0
    job = service.finished(service.submit(body).json())
    assert job["state"] == "done"
    assert job["status"] in ("infeasible", "no_solution")
    assert service.http.get(f"/jobs/{job['id']}/result").json()["schedule"] is None
    assert "schedule.csv" not in job["files"]


def test_a_fitted_model_can_be_sent_back_with_a_problem(service):
    body = {"kind": "lives", "model": "exponential", "data": "lives.csv", "files": {"lives.csv": "Age\n100\n300\n"}}
    saved = service.http.post("/fit", json=body).json()["saved"]
    problem = small_job(aircraft=1)["problem"]
    problem["components"] = [{"id": "pump", "failure": {"saved": "m.json"}, "actions": [{"name": "replace"}]}]
    body = {"problem": problem, "schedule": [], "files": {"m.json": json.dumps(saved)}}
    assert service.http.post("/check", json=body).json()["expected_failures"] == pytest.approx(26 * 7 * 6 / 200)


def test_retries_make_one_job(service):
    with ThreadPoolExecutor(4) as clients:
        answers = list(clients.map(lambda _: service.submit(small_job(), "once"), range(4)))
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 202]
    assert len({answer.json()["id"] for answer in answers}) == 1
    assert service.submit(small_job(seed=1), "once").status_code == 409
    service.finished(answers[0].json())


def test_the_queue_is_bounded_and_jobs_can_be_paged_and_cancelled(service):
    running = service.searching(service.submit(long_job()).json())
    waiting = [service.submit(small_job(), f"waiting {number}").json() for number in range(2)]
    refused = service.submit(small_job())
    assert (refused.status_code, refused.headers["retry-after"]) == (429, "2")
    assert service.submit(small_job(), "waiting 0").status_code == 200
    assert service.http.get("/health").json().items() >= {"queued": 2, "running": 1}.items()
    assert service.http.get(f"/jobs/{running['id']}/result").status_code == 409
    assert service.http.delete(f"/jobs/{running['id']}").status_code == 409

    first = service.http.get("/jobs", params={"limit": 1, "state": "queued"}).json()
    second = service.http.get("/jobs", params={"limit": 1, "state": "queued", "before": first["next"]}).json()
    assert [job["id"] for job in second["jobs"] + first["jobs"]] == [job["id"] for job in waiting]
    assert second["next"] is None

    assert service.http.post(f"/jobs/{waiting[0]['id']}/cancel").json()["state"] == "cancelled"
    service.http.post(f"/jobs/{running['id']}/cancel")
    assert service.finished(running)["state"] == "cancelled"
    kept = service.http.get(f"/jobs/{running['id']}/result").json()["objective"]
    assert kept <= running["progress"]["objective"] * (1 + 1e-9)  # the search and the checker round differently
    assert [service.finished(job)["attempts"] for job in waiting] == [0, 1]


def test_bad_input_is_refused_with_all_its_faults(service):
    body = small_job()
    body["problem"] |= {"budgett": 5, "aircraft": "fleet.csv"}
    answer = service.submit(body | {"files": {"fleet.csv": "id,hours_per_day\nA,-3\n"}})
    assert answer.status_code == 422
    faults = {fault["place"]: fault["mend"] for fault in answer.json()["faults"]}
    assert "Did you mean 'budget'?" in faults.values()
    assert "fleet.csv, row 2, column hours_per_day" in faults


@pytest.mark.parametrize(
    ("content", "media_type", "status"),
    [
        (b"{}", "text/plain", 415),
        (b"{", "application/json", 422),
        (b"[]", "application/json", 422),
        (b'{"problem": {"\\ud800": 1}, "files": {"a.csv": {"base64": "?"}}}', "application/json", 422),
        (b'{"problem": {"\\ud800": 1}}', "application/json", 422),
        (None, "application/json", 413),
    ],
)
def test_a_body_that_is_no_request_is_refused(service, content, media_type, status):
    content = content or iter([b" " * 1_000_000] * 105)  # in chunks, with no length to go by
    answer = service.http.post("/jobs", content=content, headers={"Content-Type": media_type})
    assert (answer.status_code, set(answer.json())) == (status, {"code", "message", "faults"})


def test_a_file_is_found_however_the_config_spells_its_path(service):
    files = {"data/fleet.csv": "id,hours_per_day\nX1,9\n"}
    for path in ("./data/fleet.csv", "data\\fleet.csv"):
        body = {"problem": small_job()["problem"] | {"aircraft": path}, "files": files, "schedule": []}
        assert {breach["aircraft"] for breach in service.http.post("/check", json=body).json()["violations"]} == {"X1"}


def test_a_due_list_with_a_counter_and_an_extension_is_checked(service):
    keys = {"counters": ["miles"], "aircraft": {"miles_per_day": 10}, "extensions": [extension("30 miles")]}
    problem = due_list({"remaining_miles": 100}, **keys) | {"due_list": "export.csv"}
    files = {"export.csv": {"base64": base64.b64encode(b"Tail,Task,Miles to go\nA1,T1,100\n").decode()}}
    bodies = ({"problem": problem, "schedule": [done(day)], "files": files} for day in ("2027-01-17", "2027-01-18"))
    assert [service.http.post("/check", json=body).json()["legal"] for body in bodies] == [True, False]
