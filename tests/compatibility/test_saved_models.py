"""A model file of version 2 gives what it gave the release that wrote it."""

import json
from pathlib import Path

import pytest

from maintplan.reliability import replacement_interval
from support.records import only, table

FOLDER = Path(__file__).parent / "release_0_2"


def test_its_competing_modes_give_the_same_replacement_intervals():
    then = json.loads((FOLDER / "replacement.json").read_text(encoding="utf-8"))["policies"]
    now = replacement_interval(saved=FOLDER / "model.json", component="pump", planned_cost=1, failure_cost=10)
    assert now.to_dict()["policies"] == [pytest.approx(policy) for policy in then]


def test_it_serves_as_a_prior():
    saved = json.loads((FOLDER / "model.json").read_text(encoding="utf-8"))
    assert saved["version"] == 2
    mean = 1 / saved["components"]["valve"]["parameters"]["rate"]
    prior = {"saved": str(FOLDER / "model.json"), "component": "valve"}
    assert only(table(hours=[100]), "lives", prior=prior).best.mean == pytest.approx((5 * mean + 100) / 6)
