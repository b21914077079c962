"""Failure models that are fitted while the config is read."""

from datetime import date

import pytest

import maintplan
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.constraints.problem.items import CYCLES
from support.configs import config, faults, problem, pump, status
from support.records import refusal

FLEET = [{"id": name, "hours_per_day": 10, "climate": climate} for name, climate in (("A", "harsh"), ("B", "mild"))]
LIVES = {"data": [{"age": age, "failed": True} for age in (200, 500, 800)], "kind": "lives", "model": "exponential"}


def counts(column, **failures):
    rows = [{"failures": count, "exposure": 1e5, column: level} for level, count in failures.items()]
    return {"data": rows * 4, "kind": "counts", "cost": 2000}


def rates(item):
    return [float(curve.cumulative(1)) for curve in item.failure.curves]


def test_inline_rows_a_file_and_a_saved_model_give_the_same_rate(tmp_path):
    (tmp_path / "lives.csv").write_text("age;failed\n200;yes\n500;yes\n800;yes\n")
    maintplan.fit(LIVES["data"], "lives", model="exponential").save(tmp_path / "model.json")
    for failure in (LIVES, LIVES | {"data": "lives.csv"}, {"saved": "model.json"}):
        project = load_project(config(components=[pump(failure=failure | {"unit": "cycles"})]), folder=tmp_path)
        item = project.problem.items[0]
        assert (rates(item), item.failure.unit, len(project.fits)) == (pytest.approx([3 / 1500]), CYCLES, 1)


def test_an_aircrafts_own_covariates_set_its_intensity():
    items = problem(aircraft=FLEET, components=[pump(failure=counts("climate", harsh=300, mild=100))]).items
    assert [*rates(items[0]), *rates(items[1])] == pytest.approx([3e-3, 1e-3], rel=0.02)


@pytest.mark.parametrize(
    ("fleet", "words"),
    [(config()["aircraft"], "no column climate"), ([FLEET[0] | {"climate": "harhs"}], "Did you mean 'harsh'?")],
)
def test_a_covariate_that_is_absent_or_unknown_is_a_fault(fleet, words):
    (fault,) = faults(config(aircraft=fleet, components=[pump(failure=counts("climate", harsh=300, mild=100))]))
    assert words in fault


def test_a_regression_on_the_last_action_starts_from_the_youngest_clock_and_refuses_restores():
    failure = counts("last_action", inspect=300, replace=100)
    rows = status({"action": "inspect", "hours_since": 20}, {"action": "replace", "hours_since": 90})
    inspected, new = problem(components=[pump(replace={"restores": None}, failure=failure)], status=rows).items
    assert (inspected.failure.last_action, new.failure.last_action) == (0, 1)
    assert rates(new) == pytest.approx([3e-3, 1e-3], rel=0.02)
    (fault,) = faults(config(components=[pump(failure=failure)]))
    assert "actions[1].restores" in fault


def test_the_status_can_come_from_the_log():
    days = [("02-01", "failure"), ("05-01", "failure"), ("11-05", "replace"), ("12-25", "inspect")]
    log = [{"aircraft": "A", "date": f"2026-{day}", "event": event} for day, event in days]
    component = pump({"limit": {"days": 60}}, failure={"data": log, "kind": "events", "model": "exponential"})
    item = problem(aircraft=["A"], status="log", components=[component]).items[0]
    assert [action.since.days for action in item.actions] == [10, (date(2027, 1, 4) - date(2026, 11, 5)).days]


def test_faults_in_the_data_come_with_those_of_the_config():
    failure = LIVES | {"data": [{"age": "old"}, *LIVES["data"]]}
    found = faults(config(budget=-1, components=[pump(failure=failure)]))
    assert ("budget" in found[0], "row 1, column age" in found[1]) == (True, True)


def test_failure_data_may_count_a_counter_that_the_config_names():
    def fitted(rows, **keys):
        component = {"id": "tyre", "failure": {"data": rows, "kind": "lives", **keys}, "actions": [{"name": "replace"}]}
        fleet = [{"id": "A", "hours_per_day": 1, "miles_per_day": 500, "engine_cycles_per_day": 3}]
        counters = [{"name": "miles"}, {"name": "Engine cycles"}]
        problem = load_project(config(aircraft=fleet, counters=counters, components=[component])).problem
        return check(problem, ()).item_failures.sum() / 84

    assert fitted([{"miles": 1000}]) == pytest.approx(0.5)
    assert fitted([{"Engine cycles": 30}]) == fitted([{"cycles": 30}], unit="engine cycles") == pytest.approx(0.1)
    assert fitted([{"weeks": 2}], columns={"age": "weeks"}, unit="days") == pytest.approx(1 / 14)
    assert "`unit: days`" in refusal(fitted, [{"weeks": 2}], columns={"age": "weeks"})
