"""The worked example of the guide: one file in app/config/failure_models is all that a new model takes."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.configs import config

RATE = 1e-4
GROWTH = 4e-3
# Every process, the solvers' own too, then finds the example as if it stood in the folder of models.
AS_IF_COPIED = f"""
from maintplan.config import failure_models
failure_models.__path__.append({str(Path(__file__).with_name("new_failure_model"))!r})
"""
USER = """
import json, sys
import maintplan

problem = json.loads(sys.argv[1])
found = {"left alone": maintplan.check(problem, []).summary["expected_failures"]}
for method, stop in (("ga", {"generations": 30}), ("milp", {})):
    found[method] = maintplan.solve(problem, method=method, workers=1, time_limit=600, **stop).objective
try:
    problem["components"][0]["failure"]["model"] = "gomperts"
    maintplan.load(problem)
except maintplan.InputError as error:
    found["misspelt"] = str(error)
print(json.dumps(found))
"""


def failures_within(hours):
    return RATE / GROWTH * math.expm1(GROWTH * hours)


def test_one_file_gives_the_checker_and_both_solvers_a_new_model(tmp_path):
    failure = {"model": "gompertz", "rate": RATE, "growth": GROWTH, "cost": 5000}
    pump = {"id": "pump", "failure": failure, "actions": [{"name": "replace", "cost": 300, "restores": 1}]}
    problem = config(aircraft=[{"id": "A", "hours_per_day": 10}], components=[pump])
    (tmp_path / "sitecustomize.py").write_text(AS_IF_COPIED, encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-c", USER, json.dumps(problem)],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    assert found["left alone"] == pytest.approx(failures_within(12 * 7 * 10))
    assert found["ga"] == pytest.approx(found["milp"])
    assert found["ga"] < 5000 * found["left alone"]
    assert "gompertz" in found["misspelt"]
