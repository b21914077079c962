"""The closed loop, against costs worked out by hand."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import maintplan
from benchmarks.reliability.synthetic import sensor_fleet
from maintplan.config.load import load_project
from maintplan.models.condition.model import LEVELS
from maintplan.models.curves import Weibull
from maintplan.optimizer.runtime.result import Settings
from maintplan.replay import histories
from maintplan.replay.flying import fly
from maintplan.replay.planner import Planner
from maintplan.replay.rules import best_fixed_age, best_threshold, foresight
from maintplan.replay.shop import Shop
from support.records import refusal, table

MODEL = {"model": "weibull", "shape": 4, "scale": 60}


def config(failure=MODEL, aircraft=2, slots=9, **action):
    """Ten hours a period. A failure costs 10, and a planned change 1."""
    change = {"name": "replace", "cost": 1, "restores": 1, "uses": {"shop": 1}, **action}
    return {
        "horizon": {"start": "2027-01-04", "periods": 8},
        "aircraft": [{"id": f"A{number}", "hours_per_day": 10} for number in range(aircraft)],
        "status": "new",
        "resources": {"shop": {"capacity": slots}},
        "components": [{"id": "engine", "failure": {**failure, "cost": 10}, "actions": [change]}],
    }


def shop_of(ends, **keys):
    """Parts whose readings, each hour, tell their life to within a few per cent."""
    lives = []
    for end in ends:
        ages = np.arange(float(end))
        quantiles = (end - ages)[:, None] * (0.95 + 0.1 * np.array(LEVELS))
        lives.append(histories.Life(0.0, end, (end,), Weibull(4, 60), ages, quantiles))
    problem = load_project(config(**keys)).problem
    held = histories.HeldOut(lives, True, math.inf, [])
    return Shop(problem, dict.fromkeys(range(len(problem.items)), held), "config")


def test_each_rule_costs_what_it_should():
    shop = shop_of([35, 55, 65, 45])
    never = fly(shop, lambda *_: ())
    assert (never.cost.sum(), never.usage.sum()) == (40, 200)
    ages, fixed = best_fixed_age(shop)
    assert (ages, fixed.rate) == ({"engine": 30}, pytest.approx(1 / 30))
    assert foresight(shop).rate == best_threshold(shop)[1].rate == pytest.approx(4 / 180)
    assert foresight(shop_of([35, 55, 65, 45], limit={"hours": 45})).rate == pytest.approx(4 / 150)


def test_with_one_slot_the_planner_loses_less_life_than_any_threshold():
    shop = shop_of([45, 45, 65], aircraft=3, slots=1)
    planner = Planner(shop, Settings(method="ga", generations=2, workers=1, time_limit=600), lambda _: None)
    planned = fly(shop, planner)
    assert (sorted(planned.usage), planned.failures.sum()) == ([30, 40, 60], 0)
    assert best_threshold(shop)[1].usage.sum() == 120


def test_no_life_is_predicted_by_a_model_that_saw_it(monkeypatch):
    def spy(units, _sensors, seed):
        seen = {unit.aircraft for unit in units}
        signals = SimpleNamespace(features=lambda tested: [tested[0].aircraft in seen, len(seen)])
        return SimpleNamespace(model=SimpleNamespace(signals=signals, quantiles=lambda found: found))

    monkeypatch.setattr("maintplan.models.condition.fit.analyse_condition", spy)
    project = load_project(config({"data": sensor_fleet(np.random.default_rng(0), 10), "kind": "condition"}))
    held = histories.held_out(project.sources[0].source, np.random.default_rng(0))
    assert [life.quantiles for life in held.lives] == [[False, 8]] * 10


def test_censored_lives_go_on_as_the_kaplan_meier_curve_says():
    rows = table(hours=[20, 30, 40, 50], failed=[1, 0, 1, 1], count=[60, 120, 60, 60])
    source = load_project(config({"data": rows, "kind": "lives", "behaviour": "renewal"})).sources[0].source
    ends = [life.end for life in histories.held_out(source, np.random.default_rng(0)).lives]
    assert [ends.count(age) / 300 for age in (20, 40, 50)] == pytest.approx([0.2, 0.4, 0.4], abs=0.05)


def test_a_log_of_hours_without_dates_is_replayed():
    rng = np.random.default_rng(0)
    log = []
    for unit in range(12):
        ages = 50 * rng.exponential(size=40).cumsum() ** (1 / 4)
        log += [{"aircraft": unit, "hours": age, "event": int(age < 80)} for age in (*ages[ages < 80], 80)]
    failure = {"data": log, "kind": "events", "model": "power-law"}
    found = maintplan.backtest(config(failure, aircraft=6))
    policies = found.summary["policies"]
    assert policies["perfect foresight"]["cost_per_usage"] <= policies["planner"]["cost_per_usage"] < 0.2
    assert found.runs.planner_cost.sum() == 10 * policies["planner"]["failures"] + 12
    assert "takes no start, runs" in refusal(maintplan.backtest, config(failure), runs=500)
    assert "a back-test needs 10" in refusal(maintplan.backtest, config(failure | {"data": log[:20]}))
