"""Input that could free an item from a rule without a word."""

import json

import pytest

from maintplan.config.load import load_project
from support.configs import config, faults, problem, pump, status

ONE_OFF = pump(inspect={"limit": None, "first_limit": {"hours": 100}})
REPLACED = {"action": "replace", "cycles_since": 990}


def warnings(**keys):
    return load_project(config(**keys)).warnings


def test_a_row_that_calls_the_rest_new_leaves_a_used_part_its_life():
    items = problem(components=[pump(life_limit={"cycles": 1000})], status=status(REPLACED)).items
    assert [item.limits[-1].since.cycles for item in items] == [990, 0]


def test_a_used_part_needs_a_life_row_where_no_action_has_its_clock():
    component = pump(life_limit={"cycles": 1000, "reset_by": "replace"})
    component["actions"].append({"name": "overhaul"})
    (fault,) = faults(config(components=[component], status=status(REPLACED)))
    assert "no row for A, pump, life_limit" in fault


def test_a_one_off_threshold_needs_its_status_row():
    (fault,) = faults(config(components=[ONE_OFF], status=status()[1:]))
    assert "no row for A, pump, inspect" in fault


def test_a_one_off_threshold_taken_for_done_gets_a_warning():
    row = {"action": "inspect", "hours_since": 50}
    (warning,) = warnings(components=[ONE_OFF], status=status(row))
    assert "never_done" in warning
    assert warnings(components=[ONE_OFF], status=status(row | {"state": "done"})) == ()


def test_an_aircraft_passed_over_for_a_blank_or_respelt_type_gets_a_warning():
    types = {"A": "A320", "B": "a-320", "C": None, "D": "A321"}
    aircraft = [{"id": name, "type": kind, "hours_per_day": 8} for name, kind in types.items()]
    respelt, blank, *idle = warnings(aircraft=aircraft, components=[pump(types="A320")])
    assert "B has the type 'a-320'" in respelt
    assert "C has no type" in blank
    assert [warning.split(": ")[1][:21] for warning in idle] == [f"{name} has nothing to plan" for name in "BCD"]


@pytest.mark.parametrize(("joins", "count"), [("2027-01-13", 1), ("2027-01-11", 0), ("2026-01-13", 0)])
def test_joining_within_a_period_gets_a_warning(joins, count):
    found = warnings(aircraft=[{"id": "A", "hours_per_day": 8, "joins": joins}])
    assert ["flies until 2027-01-17" in warning for warning in found] == [True] * count


@pytest.mark.parametrize(
    ("keys", "mend"),
    [
        ({"resources": {"hangar": 1}}, "capacity, calendar"),
        ({"components": [pump(replace={"duration": 10})]}, "days, working_days"),
        ({"components": [pump(replace={"000": None})]}, "8000 for 8,000"),
        ({"components": [pump(failure={"data": [{"age": 1}]})]}, "lives, events"),
    ],
)
def test_a_slip_of_form_is_told_what_to_write(keys, mend):
    (fault,) = faults(config(**keys))
    assert mend in fault


@pytest.mark.parametrize(("week", "count"), [(["tue", "wed"], 1), (["mon"], 0)])
def test_an_action_that_no_period_can_start_gets_a_warning(week, count):
    found = warnings(calendar={"working_days": week}, components=[pump(replace={"duration": {"working_days": 2}})])
    assert sum("can never start" in warning for warning in found) == count


def test_a_new_row_with_an_action_and_no_component_does_not_call_the_aircraft_new():
    rows = [{"aircraft": "A", "component": None, "action": "replace", "state": "new"}, status()[1]]
    assert "row 1, column component: the cell is empty" in faults(config(status=rows))[0]


@pytest.mark.parametrize(
    ("as_of", "worked", "count"), [(None, "2026-12-28", 1), ("2027-01-04", "2026-12-28", 0), (None, "2027-01-04", 0)]
)
def test_an_undated_status_gets_a_warning_once_the_start_has_passed_work(as_of, worked, count):
    previous = [{"date": worked, "aircraft": "A", "component": "pump", "action": "inspect"}]
    found = warnings(
        status=status({"action": "inspect", "hours_since": 5, "as_of": as_of}), replan={"previous": previous}
    )
    assert sum("maintplan roll" in warning for warning in found) == count


def test_a_key_left_blank_in_a_file_gets_a_warning_unless_an_override_removes_a_rule(tmp_path):
    source = config(
        components=[pump({"limit": {"hours": None, "days": 50}, "uses": {"bay": 1}}, life_limit=None)],
        resources={"bay": {"capacity": None}},
        overrides=[{"aircraft": "A", "component": "pump", "action": "inspect", "limit": None}],
    )
    (path := tmp_path / "plan.yaml").write_text(json.dumps(source).replace("null", " "))
    keys = [warning.split(": this has no value")[0].split(".")[-1] for warning in load_project(path).warnings]
    assert keys == ["hours", "life_limit", "capacity"]
    assert load_project(source).warnings == ()


@pytest.mark.parametrize("dates", [{"retires": "1999-12-31"}, {"joins": "2072-01-04"}])
def test_an_aircraft_that_is_never_in_the_fleet_gets_a_warning(dates):
    (warning,) = warnings(aircraft=[{"id": "A", "hours_per_day": 8} | dates])
    assert "no limits and no work" in warning
