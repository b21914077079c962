"""A request cannot reach beyond itself, and only those who should can reach the service."""

import re
import socket
from contextlib import closing

import pytest
from click.testing import CliRunner

from maintplan.cli import main
from maintplan.models.errors import InputError
from maintplan.server.common.access import check_exposure
from maintplan.server.scenarios import routes as scenario_routes
from support.service import Service, small_job

TOKEN = "a-token-for-this-test"


def with_failure(**failure):
    return {"components": [{"id": "pump", "failure": failure, "actions": [{"name": "replace", "restores": 1}]}]}


def requests_that_name(source):
    """The source in each place where a config, a schedule or a fit can name a file."""
    log = {"kind": "events", "data": [{"aircraft": "000", "date": "2026-01-01"}]}
    logs = [log | {key: source} for key in ("data", "replacements", "fleet", "idle", "flying")]
    changes = [
        *({key: source} for key in ("aircraft", "status", "utilisation", "blackouts", "pins", "forbid")),
        {"aircraft": {"file": source}},
        {"calendar": {"holidays": source}},
        {"resources": {"bay": {"calendar": source}}},
        {"spares": {"seal": {"deliveries": source}}},
        {"min_available": {"calendar": source}},
        {"replan": {"previous": source}},
        with_failure(saved=source),
        *(with_failure(**options) for options in logs),
    ]
    problem = small_job()["problem"]
    yield from (("/jobs", {"problem": problem | change}) for change in changes)
    yield "/jobs", {"problem": source}
    yield "/check", {"problem": problem, "schedule": source}
    yield from (("/fit", options) for options in logs)


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield f"127.0.0.1:{server.getsockname()[1]}"
        with pytest.raises(BlockingIOError):
            server.accept()


def test_no_path_or_url_is_opened(service, listener):
    (service.folder / "own.csv").write_text("id,hours_per_day\nA,5\n")
    for source in ("own.csv", str(service.folder / "own.csv"), f"http://{listener}/own.csv"):
        for path, body in requests_that_name(source):
            answer = service.http.post(path, json=body)
            assert answer.status_code == 422, body
            assert re.search("is not part of the request|cannot be named here", answer.text), body


def test_no_scheduler_or_solver_program_can_be_chosen(service, listener, tmp_path):
    for setting in ({"scheduler": f"tcp://{listener}"}, {"milp_solver": "cbc"}, {"milp_solver": str(tmp_path / "x")}):
        problem = small_job()["problem"]
        for body in ({"problem": problem, "solver": setting}, {"problem": problem | {"solver": setting}}):
            answer = service.submit(body)
            assert (answer.status_code, answer.json()["faults"][0]["message"]) == (422, "this cannot be chosen here")


def test_without_a_token_only_loopback_names_are_served(service):
    statuses = [service.http.get("/jobs", headers={"Host": name}).status_code for name in ("[::1]:80", "page.invalid")]
    assert statuses == [200, 403]


def test_with_a_token_every_operation_needs_it(tmp_path):
    with closing(Service(tmp_path, token=TOKEN)) as service:
        spec = service.http.get(f"{service.address}/openapi.json").json()
        assert spec["security"]
        for path, methods in spec["paths"].items():
            for method in methods:
                answer = service.http.request(method, service.address + path, headers={"Authorization": "Bearer no"})
                assert answer.status_code == 401, path
        for route in scenario_routes.router.routes:
            (method,) = route.methods
            answer = service.http.request(method, service.address + route.path, headers={"Authorization": "Bearer no"})
            assert answer.status_code == 401, route.path
        assert service.http.get("/jobs").status_code == 200


def test_any_address_but_loopback_needs_a_good_token(tmp_path, monkeypatch):
    for host in ("127.0.0.1", "::1", "localhost"):
        check_exposure(host, None)
    check_exposure("0.0.0.0", TOKEN)
    for host, token in (("0.0.0.0", None), ("", None), ("::", None), ("planner.invalid", None), ("0.0.0.0", "short")):
        with pytest.raises(InputError, match="MAINTPLAN_TOKEN"):
            check_exposure(host, token)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it tried to listen"))
    run = CliRunner().invoke(main, ["serve", "--host", "0.0.0.0", "--data", tmp_path], env={"MAINTPLAN_TOKEN": ""})
    assert (run.exit_code, "a token is needed" in run.output) == (2, True)
