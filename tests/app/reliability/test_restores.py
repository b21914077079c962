"""What each action restores, against a published fit and against logs drawn from the planner's model."""

from functools import cache

import numpy as np
import pytest

from benchmarks.reliability.synthetic import repaired_log
from maintplan.config.load import load_project
from maintplan.reliability import fit
from support.configs import config, faults
from support.records import only, refusal, run, table
from support.shared import shared

TRUTH = {"inspect": 0.3, "repair": 0.7, "replace": 1}
LOG = repaired_log(np.random.default_rng(0), 150, TRUTH)


@pytest.mark.parametrize(
    ("job", "expected", "height"),
    [
        ("repair", {"shape": 2.25404, "scale": 17409.8, "repair restores": 0.8903}, -2121.93),
        ("overhaul", {"shape": 2.1513, "scale": 16778}, -2124.60),
    ],
)
def test_the_off_road_engines(job, expected, height):
    columns = ("--column", "aircraft=System", "--column", "age=Time", "--column", "event=Type")
    data = shared("data/failures/offroad_engines_overhauls.csv")
    (found,) = run("fit", data, "--kind", "events", "--model", "restores", *columns, "--event", f"1={job}", "--json")[
        "components"
    ]
    assert found["chosen"]["parameters"] == pytest.approx(expected, rel=1e-4)
    assert found["chosen"]["log_likelihood"] == pytest.approx(height, abs=0.005)


@cache
def fitted():
    return fit(LOG, "events", model="restores")


def planned_with(*actions, **keys):
    failure = {"saved": fitted().saved(), **keys}
    return config(components=[{"id": "pump", "failure": failure, "actions": list(actions)}])


def test_two_lighter_actions_are_told_apart_and_feed_the_plan():
    analysis = fitted().components["all"]
    for action in ("inspect", "repair"):
        low, high = analysis.best.intervals[f"{action} restores"]
        assert low < TRUTH[action] < high < low + 0.4
    item = load_project(planned_with({"name": "inspection"}, {"name": "repair"}, {"name": "overhaul"})).problem.items[0]
    assert np.cumsum([action.share for action in item.actions]) == pytest.approx(list(analysis.restores.values()))


def test_a_stated_value_goes_before_the_estimate_and_an_unknown_action_needs_one():
    project = load_project(planned_with({"name": "repair", "restores": 0.5}, {"name": "replace"}))
    assert [action.share for action in project.problem.items[0].actions] == [0.5, 0.5]
    assert any("not the estimate" in warning for warning in project.warnings)
    assert "what 'wash' restores" in faults(planned_with({"name": "wash"}, {"name": "replace"}))[0]
    assert "failures that are repaired" in faults(planned_with({"name": "replace"}, behaviour="renewal"))[0]


def test_work_that_restores_nothing_is_found_at_the_bound():
    analysis = only(repaired_log(np.random.default_rng(1), 60, {"repair": 0, "replace": 1}), "events", model="restores")
    low, high = analysis.best.intervals["repair restores"]
    assert low == 0 <= analysis.restores["repair"] < high < 0.15
    assert "5 failures" in refusal(fit, table(aircraft="AA", age=[5, 9]), "events", model="restores")
