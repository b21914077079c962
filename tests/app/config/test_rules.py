"""The operator's own rules, under the `rules` key."""

import subprocess
import sys
from pathlib import Path

import pytest

import maintplan
from support.configs import config, pump

SETTINGS = {"method": "ga", "generations": 2, "workers": 1, "time_limit": 600}


def row(day, visit=None):
    return {"date": day, "aircraft": "B", "component": "pump", "action": "inspect", "visit": visit}


def peak_violations(problem, *rows):
    violations = maintplan.check(problem, list(rows)).violations
    return [day.isoformat()[:10] for day in violations.query("reference == 'peak season'")["date"]]


def test_a_plan_keeps_out_of_the_peak_season():
    parts = [pump(inspect={"limit": {"days": 42}})]
    free = maintplan.solve(config(components=parts, objective={"interval_weight": 1}), **SETTINGS)
    kept = maintplan.solve(config(components=parts, rules={"peak_season": {"months": [2]}}), **SETTINGS)
    assert 2 in {day.month for day in free.schedule["date"]}
    assert kept.legal
    assert 2 not in {day.month for day in kept.schedule["date"]}


def test_a_week_that_touches_the_season_is_in_it_and_only_the_named_kinds_are_kept_out():
    rules = {"peak_season": {"months": [2], "visits": "hangar"}}
    horizon = {"start": "2027-01-05", "periods": 12, "days_per_period": 7}
    problem = config(horizon=horizon, visits=[{"name": "line"}, {"name": "hangar"}], rules=rules)
    days = ["2027-01-19", "2027-01-26", "2027-02-23", "2027-03-02"]
    assert peak_violations(problem, *(row(day, "hangar") for day in days)) == days[1:3]
    assert peak_violations(problem, *(row(day, "line") for day in days)) == []


def test_a_season_outside_the_horizon_and_an_unknown_kind_are_named():
    (warning,) = maintplan.load(config(rules={"peak_season": {"months": [7, 8]}})).warnings
    assert "rules.peak_season" in warning
    with pytest.raises(maintplan.InputError, match="unknown visit 'heavy'"):
        maintplan.load(config(rules={"peak_season": {"months": [2], "visits": ["heavy"]}}))


def test_a_new_rule_takes_one_file():
    """Follows CONTRIBUTING.md, in a fresh interpreter that sees the new file among the rules."""
    derated = config(rules={"derate": {"aircraft": ["A"], "factor": 0.5}})
    script = f"""
import pkgutil
listed = pkgutil.iter_modules
def with_the_new_file(path=None, *arguments):
    if path and path[0].endswith("rules"):
        path.append({str(Path(__file__).with_name("new_rule"))!r})
    return listed(path, *arguments)
pkgutil.iter_modules = with_the_new_file

import maintplan
schedule = maintplan.solve({derated!r}, method="due-date").schedule
print(*(day.isoformat()[:10] for day in schedule.query("aircraft == 'A'")["date"]))
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    # A flies 70 hours a week, so half of 300 hours allows two weeks but not three.
    assert ran.stdout.split() == ["2027-01-18", "2027-02-01", "2027-02-15", "2027-03-01", "2027-03-15"]
