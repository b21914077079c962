"""Requests made up from the OpenAPI description get the answers that it describes. FUZZ_ROUNDS makes the run longer."""

import os

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from support.service import PATIENCE, small_job

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "5"))
RECORDS = [
    {"aircraft": f"A{k % 3}", "age": 90 * k, "period": k, "failures": k % 4, "exposure": 50} for k in range(1, 13)
]


def nearly_right(case, job):
    """Made-up requests seldom get past the first check, so each of their parts is also tried in a good one."""
    if "id" in (case.path_parameters or {}) and case.method.upper() != "DELETE":
        yield {"path_parameters": case.path_parameters | {"id": job["id"]}}
    body = case.body if isinstance(case.body, dict) else {}
    if case.path == "/v1/check" and isinstance(body.get("problem"), dict):
        for key, value in body["problem"].items():
            yield {"body": {"problem": small_job()["problem"] | {key: value}, "schedule": []}}
    if case.path == "/v1/fit":
        for key, value in body.items():
            yield {"body": {"kind": body.get("kind"), "data": RECORDS, key: value}}


@pytest.mark.parametrize("mode", [GenerationMode.POSITIVE, GenerationMode.NEGATIVE])
def test_made_up_requests_get_described_answers(service, mode):
    schema = schemathesis.openapi.from_dict(service.http.get(f"{service.address}/openapi.json").json())
    job = service.finished(service.submit(small_job()).json())
    operations = [found.ok() for found in schema.include(path_regex="^/v1").get_all_operations()]
    assert len(operations) == 11

    def try_out(operation, session):
        @given(operation.as_strategy(generation_mode=mode))
        @settings(
            max_examples=ROUNDS,
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        def run(case):
            for change in [{}, *nearly_right(case, job)]:
                for part, value in change.items():
                    setattr(case, part, value)
                case.call_and_validate(service.address, session, checks=CHECKS, timeout=PATIENCE)

        run()

    with requests.Session() as session:
        session.trust_env = False
        for operation in operations:
            # Any text is a job's id, so only bodies and queries can break the description.
            if mode == GenerationMode.POSITIVE or operation.body or operation.query:
                try_out(operation, session)
