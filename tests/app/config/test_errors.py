"""Bad input is refused with the place, the cause and the mend."""

import math
import re

import pytest

from maintplan import InputError
from maintplan.config.load import load_project
from support.configs import WEIBULL, config, faults, pump, status

A = {"id": "A", "hours_per_day": 10}
WORK = {"aircraft": "A", "component": "pump", "action": "inspect", "date": "2027-01-04"}
AD = {"id": "AD", "component": "pump", "action": "inspect", "due": {"hours": 90}}
SPAN = {"from": "2027-01-04", "to": "2027-01-17"}


def with_pump(*arguments, **keys):
    return {"components": [pump(*arguments, **keys)]}


def horizon(**keys):
    return {"horizon": {"start": "2027-01-04", "periods": 12} | keys}


CASES = {
    "unknown key": ({"budgte": 1}, "budgte", "Did you mean 'budget'?"),
    "unknown inner key": (with_pump({"limit": {"hour": 5}}), "actions[0].limit.hour", "Did you mean 'hours'?"),
    "version": ({"version": 2}, "version", "1"),
    "negative": (with_pump({"cost": -1}), "components[0].actions[0].cost", "negative"),
    "NaN": (with_pump({"cost": math.nan}), "cost", "finite"),
    "infinite": ({"budget": math.inf}, "budget"),
    "true for a number": ({"budget": True}, "budget", "number"),
    "fraction of a period": (horizon(periods=2.5), "horizon.periods", "whole number"),
    "a year for a date": (horizon(start=2027), "horizon.start"),
    "no such date": (horizon(start="2027-02-30"), "horizon.start"),
    "ambiguous date": (horizon(start="03/04/2027"), "horizon.start", "date_order"),
    "unknown method": ({"solver": {"method": "due_date"}}, "solver.method", "Did you mean 'due-date'?"),
    "unknown model": (with_pump(failure=WEIBULL | {"model": "weibul"}), "failure", "Did you mean 'weibull'?"),
    "missing parameter": (with_pump(failure={"model": "weibull", "shape": 2}), "failure", "'scale' is missing"),
    "unknown resource": (with_pump({"uses": {"labor": 1}}) | {"resources": {"labour": {}}}, "Did you mean 'labour'?"),
    "unknown spare": (with_pump({"spares": {"kit": 1}}), "unknown spare 'kit'"),
    "unknown visit": (with_pump({"visits": "hanger"}) | {"visits": [{"name": "hangar"}]}, "Did you mean 'hangar'?"),
    "unknown type": (with_pump(types="jets"), "components[0].types", "Did you mean 'jet'?"),
    "repeated aircraft": ({"aircraft": [A, A]}, "row 2", "duplicates"),
    "repeated component": ({"components": [pump(), pump()]}, "components[1].id", "twice"),
    "repeated action": (with_pump({"name": "replace"}), "actions[1].name", "twice"),
    "no aircraft": ({"aircraft": []}, "no aircraft"),
    "no usage": ({"aircraft": [{"id": "A"}]}, "A has no hours_per_day", "utilisation"),
    "over 24 hours a day": ({"aircraft": [A | {"hours_per_day": 25}]}, "hours_per_day", "24"),
    "misspelt column": ({"aircraft": [A | {"retire": "2027-02-01", "retires": None}]}, "'retires' and 'retire'"),
    "retires before joining": ({"aircraft": [A | {"joins": "2027-02-01", "retires": "2027-01-20"}]}, "retires"),
    "no status": ({"status": None}, "'status' is missing", "new"),
    "no status row": ({"status": status()[:1]}, "no row for B, pump, inspect", "hours_since"),
    "no status value": ({"status": status({"action": "inspect", "days_since": 3})}, "row 1", "no hours_since"),
    "stray status row": ({"status": status({"action": "inspcet", "hours_since": 3})}, "Did you mean 'inspect'?"),
    "repeated status": ({"status": status(*[{"action": "inspect", "hours_since": 3}] * 2)}, "row 2", "duplicates"),
    "stale status": ({"status": status({"action": "inspect", "hours_since": 3, "as_of": "2026-12-01"})}, "roll"),
    "done in the future": ({"status": status({"action": "replace", "last_done": "2027-02-01"})}, "last_done", "past"),
    "falling restores": (with_pump({"restores": 0.8}, {"restores": 0.5}), "actions[1].restores", "lightest first"),
    "no restores": (with_pump(replace={"restores": None}, failure=WEIBULL), "actions[1]", "restores: 1"),
    "table out of order": (with_pump(failure={"model": "table", "from_age": [5], "rate": [1]}), "start at 0"),
    "overflowing model": (with_pump(failure=WEIBULL | {"shape": 90, "scale": 1}), "failure", "unit"),
    "negative intensity": (with_pump(failure={"intensity": lambda age: 1 - age / 100}), "intensity", "at age 100"),
    "life limit overrun": (with_pump(life_limit={"hours": 9, "tolerance": {"hours": 1}}), "never be overrun"),
    "directive overrun": ({"directives": [AD | {"tolerance": {"hours": 1}}]}, "never be overrun"),
    "tolerance in another unit": (with_pump({"tolerance": {"days": 3}}), "tolerance.days", "no limit in days"),
    "directive of unknown state": ({"directives": [AD], "status": status({"action": "AD", "hours_since": 1})}, "state"),
    "floor without a model": (with_pump(reliability_floor={"reliability": 0.9}), "needs a failure model"),
    "floor in percent": (with_pump(failure=WEIBULL, reliability_floor={"reliability": 95}), "less than 1"),
    "unpriced extra": ({"resources": {"bay": {"capacity": 1, "max_extra": 1}}}, "max_extra", "extra_cost"),
    "overlapping calendar": (
        {"resources": {"bay": {"calendar": [SPAN | {"capacity": 1}, SPAN | {"to": "2027-01-10", "capacity": 2}]}}},
        "row 2",
        "overlap",
    ),
    "backward span": ({"blackouts": [SPAN | {"aircraft": "A", "to": "2026-01-01"}]}, "Swap"),
    "override without action": ({"overrides": [{"component": "pump", "cost": 1}]}, "overrides[0]", "action"),
    "pin between periods": ({"pins": [WORK | {"date": "2027-01-06"}]}, "2027-01-04 or 2027-01-11", "daily"),
    "pinned visit of no kind": (
        {"visits": [{"name": "line"}, {"name": "base"}], "pins": [{"aircraft": "A", "date": "2027-01-04"}]},
        "name its kind",
        "line, base",
    ),
    "missing file": ({"status": "absent.csv"}, "absent.csv", "no such file"),
    "too many actions": (with_pump(actions=[{"name": n} for n in range(17)]), "components[0].actions", "16"),
    "too many aircraft": ({"aircraft": list(range(20_001))}, "20,000 aircraft"),
    "too many periods": (horizon(periods=4001), "horizon.periods", "4,000"),
    "too many item periods": (
        horizon(periods=4000) | with_pump(positions=1000) | {"aircraft": [A | {"id": n} for n in range(13)]},
        "13,000 items × 4,000 periods",
        "longer periods",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_one_slip_gives_one_fault_that_names_it(case):
    keys, *words = CASES[case]
    (fault,) = faults(config(**keys))
    assert [word for word in words if word not in fault] == [], fault


def test_the_most_that_the_solvers_take_is_accepted():
    keys = horizon(periods=4000) | with_pump(actions=[{"name": n} for n in range(16)])
    built = load_project(config(**keys, visits=[{"name": n} for n in range(8)])).problem
    assert (built.horizon.periods, len(built.items[0].actions), len(built.visits)) == (4000, 16, 8)


def test_faults_of_the_config_and_its_tables_come_together_with_file_and_line(tmp_path):
    (tmp_path / "fleet.csv").write_text("id,hours_per_day\nA,-3\nB,8\n")
    (tmp_path / "status.csv").write_text("aircraft,component,action,hours_since\nA,pump,fix,1\nB,pump,fix,lots\n")
    (tmp_path / "plan.yaml").write_text(
        "horizon: {start: 2027-01-04, periods: 4}\naircraft: fleet.csv\nstatus: status.csv\ncomponents:\n"
        "  - id: pump\n    actions:\n      - {name: fix, cots: 5, uses: {bay: 1}, limit: {hours: 50}}\n"
    )
    assert [fault.replace(str(tmp_path), "")[1:].split(": ")[0] for fault in faults(tmp_path / "plan.yaml")] == [
        "plan.yaml, line 7, components[0].actions[0].cots",
        "plan.yaml, line 7, components[0].actions[0].uses.bay",
        "fleet.csv, row 2, column hours_per_day",
        "status.csv, row 3, column hours_since",
    ]


@pytest.mark.parametrize("key", ["\ud800", 1, None, 2.5, (1, 2), True])
def test_a_key_that_is_no_text_is_refused_at_any_depth(key):
    for source in ({key: 1}, config() | {key: 1}, config(objective={key: 1}), config(components=[pump() | {key: 1}])):
        assert faults(source)


def test_a_fault_after_a_dropped_entry_keeps_its_index():
    found = faults(config(components=[{"id": "broken"}, pump({"uses": {"bay": 1}})]))
    assert [fault.split(": ")[0] for fault in found] == [
        "config, components[0]",
        "config, components[1].actions[0].uses.bay",
    ]


def test_thousands_of_faults_of_one_kind_are_counted():
    found = faults(config(aircraft=[A | {"id": n} for n in range(2000)], status=[status()[0] | {"aircraft": 0}]))
    assert (len(found), found[-1]) == (21, "config: 1,979 more status values are missing.")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"date": "2027-01-12"}, "Use 2027-01-11 or 2027-01-18, or plan in daily periods"),
        ({"date": "2028-01-03"}, "outside the horizon, 2027-01-04 to 2027-03-28"),
        ({"aircraft": "C"}, "unknown aircraft 'C'"),
        ({"action": "inspekt"}, "Did you mean 'inspect'?"),
        ({"component": None}, "empty"),
        ({}, "duplicates"),
    ],
)
def test_a_bad_schedule_row_is_refused_and_never_dropped(row, words):
    with pytest.raises(InputError, match="row 2") as caught:
        load_project(config()).schedule([WORK, WORK | row])
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "keys",
    [
        {"aircraft": "fleet.csv"},
        {"aircraft": {"file": "fleet.csv"}},
        {"calendar": {"holidays": "fleet.csv"}},
        {"replan": {"previous": "fleet.csv"}},
        with_pump(failure={"data": "fleet.csv", "kind": "lives"}),
        with_pump(failure={"saved": "fleet.csv"}),
        {"solver": {"milp_solver": "cbc"}},
        {"solver": {"scheduler": "scheduler-file"}},
    ],
)
def test_without_paths_a_config_can_name_nothing_outside_itself(keys, tmp_path, monkeypatch):
    (tmp_path / "fleet.csv").write_text("id,hours_per_day\nA,8\n")
    monkeypatch.chdir(tmp_path)
    (fault,) = faults(config(**keys), allow_paths=False, folder=tmp_path)
    assert re.search("not part of the request|cannot be (named|chosen) here", fault)


def test_without_paths_neither_can_a_schedule_or_a_setting():
    project = load_project(config(), allow_paths=False)
    with pytest.raises(InputError, match="not part of the request"):
        project.schedule("schedule.csv")
    with pytest.raises(InputError, match="milp_solver: this cannot be chosen here"):
        project.settings_with({"milp_solver": "cbc"})
