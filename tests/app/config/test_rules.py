"""The operator's own rules, under the `rules` key."""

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
