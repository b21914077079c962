"""The page's operations on a real service: storage, two tabs, and what a request can and cannot reach."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

from click.testing import CliRunner

from maintplan.cli import main
from support.desk import CONFIG, FILES, LOAD_SCHEDULE, Tab, move
from support.service import refusal, wait_for


def test_edits_and_their_history_outlive_a_killed_service(ui):
    scenario = ui.scenario
    tab = Tab(ui, scenario)
    for edit in (LOAD_SCHEDULE, move(0, 24), move(1, 40)):
        tab.edit(edit)
    before = tab.send("POST", "history/undo").json()
    ui.kill()
    ui.start()
    assert (ui.scenario, tab.reload()) == (scenario, before)
    assert tab.send("POST", "history/redo").json()["verdict"]["violationCount"] == 2
    tab.send("POST", "history/undo")
    tab.edit(move(0, 21))
    assert (tab.starts, tab.seen["redo"]) == ([21, 25], None)
    assert {name: (ui.folder / name).read_text() for name in FILES} == FILES


def test_a_search_outlives_a_killed_service_and_is_no_job_of_the_api(ui):
    endless = json.dumps(CONFIG | {"solver": {"method": "ga", "workers": 1, "generations": 10**9}})
    tab = Tab(ui, Tab(ui).open({"config": "plan.yaml", "files": FILES | {"plan.yaml": endless}}).json()["id"])
    tab.send("POST", "search", {"mode": "plan", "seconds": 300})
    ui.kill()
    ui.start()
    wait_for(lambda: tab.send("GET", "status").json()["search"]["progress"]["objective"])
    assert (refusal(tab.edit(LOAD_SCHEDULE)), ui.http.get("/jobs").json()["jobs"]) == ((409, "conflict"), [])
    tab.send("POST", "stop")
    wait_for(lambda: not tab.reload()["search"]["running"])
    assert tab.reload()["verdict"]["legal"]


def test_a_search_that_is_stopped_at_once_is_called_stopped(ui):
    config = json.dumps(CONFIG | {"resources": {"bay": {"capacity": 0}}})
    tab = Tab(ui, Tab(ui).open({"config": "plan.yaml", "files": FILES | {"plan.yaml": config}}).json()["id"])
    tab.send("POST", "search", {"mode": "plan", "seconds": 300})
    tab.send("POST", "stop")
    assert wait_for(lambda: tab.reload()["search"]["failure"])["status"] == "stopped"


def test_projects_have_names_that_tell_them_apart(ui):
    first, second = (Tab(ui).seen["project"] for _ in range(2))
    assert first["name"] != second["name"]
    address = f"{ui.address}/desk/projects/{second['id']}/rename"
    assert refusal(ui.http.post(address, json={"name": first["name"]})) == (409, "conflict")
    assert ui.http.post(address, json={"name": "Freighters"}).status_code == 204


def test_a_tab_cannot_overwrite_what_it_has_not_seen(ui):
    first = Tab(ui)
    first.edit(LOAD_SCHEDULE)
    second = Tab(ui, first.id)
    with ThreadPoolExecutor() as threads:
        answers = list(threads.map(lambda tab, period: tab.edit(move(0, period)), (first, second), (20, 21)))
    statuses = [answer.status_code for answer in answers]
    assert sorted(statuses) == [200, 409]
    winner, loser = (first, second) if statuses[0] == 200 else (second, first)
    for method, operation, body in (
        ("POST", "edits", {"edit": move(1, 30)}),
        ("POST", "history/undo", None),
        ("POST", "search", {"mode": "plan", "seconds": 1}),
        ("POST", "rename", {"name": "mine"}),
        ("DELETE", "", None),
    ):
        assert refusal(loser.send(method, operation, body)) == (409, "stale"), operation
    assert loser.reload()["timeline"] == winner.seen["timeline"]


def test_scenarios_have_names_of_their_own_and_part_ways(ui):
    base = Tab(ui)
    base.edit(LOAD_SCHEDULE)
    copy = Tab(ui, base.send("POST", "copy", {"name": "'; DROP TABLE steps; --"}).json()["id"])
    copy.edit(move(0, 30))
    base.reload()
    assert (base.starts, copy.starts, copy.seen["name"]) == ([22, 25], [25, 30], "'; DROP TABLE steps; --")
    assert refusal(copy.send("POST", "rename", {"name": "Base"})) == (409, "conflict")
    assert copy.send("DELETE", "").status_code == 204
    assert refusal(base.send("DELETE", "")) == (409, "conflict")
    ui.http.delete(f"{ui.address}/desk/projects/{base.seen['project']['id']}")
    assert base.reload()["code"] == "not_found"


def test_no_path_that_a_request_names_is_opened(ui):
    tab = Tab(ui)
    for path in ("tasks.csv", str(ui.folder / "tasks.csv")):
        answer = tab.open({"config": "plan.yaml", "files": {"plan.yaml": json.dumps(CONFIG | {"tasks": path})}})
        assert "is missing" in answer.json()["faults"][0]["message"]
        assert "not part of the request" in tab.send("POST", "roll", {"to": "2027-01-11", "done": path}).text
    for body in ({"config": "plan.yaml"}, {"config": str(ui.folder / "plan.yaml")}, {"example": str(ui.folder)}, {}):
        assert refusal(tab.open(body)) == (422, "bad_input")
    for path in ("static/desk/..%2Fbundle.py", "static/%2E%2E/desk.css", "static/docs/LICENSE", "plan.yaml"):
        assert ui.http.get(f"{ui.address}/{path}").status_code == 404


def test_no_other_site_can_make_the_service_act(ui):
    tab = Tab(ui)
    tab.edit(LOAD_SCHEDULE)
    for headers in (
        {"Origin": "https://page.invalid"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert refusal(tab.send("POST", "history/undo", headers=headers)) == (403, "cross_site")
        assert refusal(ui.http.post("/jobs/any/cancel", headers=headers)) == (403, "cross_site")
    assert refusal(tab.send("GET", "files/config.zip", headers={"Sec-Fetch-Site": "cross-site"})) == (403, "cross_site")
    assert refusal(tab.send("POST", "history/undo", headers={"Host": "page.invalid"})) == (403, "wrong_host")
    as_a_form = {"Content-Type": "text/plain"}
    assert refusal(tab.send("POST", "edits", {"edit": move(0, 1)}, headers=as_a_form)) == (415, "not_json")
    assert tab.send("POST", "history/undo", headers={"Origin": ui.address}).json()["revision"] == 3
    assert "frame-ancestors 'none'" in ui.http.get(f"{ui.address}/").headers["Content-Security-Policy"]


def test_a_request_of_the_wrong_shape_is_refused_and_changes_nothing(ui):
    tab = Tab(ui)
    revision = tab.seen["revision"]
    for operation, body in (
        ("edits", {"edit": {"type": "paint"}}),
        ("edits", {"edit": move(-1, 0)}),
        ("edits", {"edit": LOAD_SCHEDULE | {"base64": "?"}}),
        ("edits", {"edit": {"type": "adjust", "label": "", "adjustments": {"flying": 0}}}),
        ("search", {"mode": "plan", "seconds": -1}),
        ("starts", {"visit": 0, "periods": [1]}),
        ("copy", {"name": ""}),
        ("copy", []),
    ):
        assert refusal(tab.send("POST", operation, body)) == (422, "bad_input"), body
    assert tab.reload()["revision"] == revision


def test_a_file_that_the_config_does_not_name_is_named(ui):
    scenario = Tab(ui).open({"config": "plan.yaml", "files": FILES | {"pins.csv": "aircraft,date\n"}}).json()["id"]
    assert re.match("pins.csv .* is not used", Tab(ui, scenario).seen["project"]["notes"][0])


def test_a_config_that_is_not_there_is_an_error_of_the_command(tmp_path):
    run = CliRunner().invoke(main, ["ui", str(tmp_path / "plan.yaml"), "--no-browser", "--data", str(tmp_path)])
    assert (run.exit_code, "there is no such file" in run.output) == (2, True)
