"""Remaining life from readings, judged on engines that the fit never saw."""

import copy
import json

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

from benchmarks.reliability import remaining_life
from benchmarks.reliability.synthetic import sensor_fleet
from maintplan.config.load import load_project
from maintplan.models.condition.features import trends
from maintplan.output.studies.report import reliability_report
from maintplan.reliability import fit, predict
from support.records import refusal, run
from support.shared import shared

HISTORY = sensor_fleet(np.random.default_rng(1), 60, watched=3200)
NOW = [{**row, "failed": 0} for row in sensor_fleet(np.random.default_rng(3), 3) if row["hours"] < 1200]


@pytest.fixture(scope="module")
def fitted():
    return fit(HISTORY, "condition")


def test_the_intervals_hold_on_new_engines_though_many_of_the_old_never_failed(fitted):
    analysis = fitted.conditions["all"]
    assert analysis.failed + len(analysis.outlook) == 60
    assert len(analysis.outlook) > 10
    scores = remaining_life.scores(fitted, pd.DataFrame(sensor_fleet(np.random.default_rng(2), 150)), 3)
    assert 0.83 < scores["coverage"] < 0.97
    assert analysis.accuracy[1].rmse < analysis.accuracy[1].rmse_by_age / 4
    assert set(list(analysis.importance)[:2]) == {"egt_margin", "vibration"}


def test_the_simulated_turbofans():
    data = pd.read_csv(shared("data/failures/turbofan_simulated.csv")).rename(columns={"engine": "aircraft"})
    result = fit(data[data.aircraft % 2 == 1], "condition")
    scores = remaining_life.scores(result, data[data.aircraft % 2 == 0], 4, cap=125)
    assert scores["rmse"] < 13
    assert 0.85 <= scores["coverage"] <= 0.95


def test_a_feature_never_depends_on_a_later_reading_and_follows_a_straight_line():
    ages = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 300))
    values = np.column_stack((3 * ages / 100, np.where(ages % 7 < 2, np.nan, 5)))
    whole = trends([ages], [values], 100)
    assert (trends([ages[:40], ages], [values[:40], values], 100)[:40] == whole[:40]).all()
    assert whole[-1, :, 1] == pytest.approx([values[-1, 0], 5], abs=0.05)


def test_from_readings_to_a_problem_through_files(fitted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fitted.save("model.json")
    pd.DataFrame(NOW).sample(frac=1, random_state=0).assign(date="2027-01-04").to_csv("now.csv", index=False)
    run("predict", "now.csv", "--saved", "model.json", "--component", "engine", "--out", "lives.csv")
    expected = predict(NOW, fitted).frames()["predictions"]
    written = pd.read_csv("lives.csv").sort_values("aircraft")
    assert written.p50.tolist() == expected.p50.tolist()
    engine = {"id": "engine", "failure": {"saved": "model.json"}, "actions": [{"name": "replace", "restores": 1}]}
    config = {
        "horizon": {"start": "2027-01-04", "periods": 5},
        "aircraft": [{"id": name, "hours_per_day": 9} for name in expected.aircraft],
        "status": "new",
        "components": [engine],
        "predictions": "lives.csv",
    }
    for item, median in zip(load_project(config).problem.items, expected.p50, strict=True):
        assert item.failure.prediction.cumulative(median) == pytest.approx(np.log(2))
    report = reliability_report(fitted)
    assert all(title in report for title in ("Calibration", "Which sensors matter", "Outlook of the units in service"))


def test_the_users_own_estimator_predicts_but_is_not_saved():
    result = fit(HISTORY, "condition", estimator=Ridge())
    assert isinstance(result.conditions["all"].regressor, Ridge)
    assert all(0 < row["p05"] < row["p50"] < row["p95"] for row in predict(NOW, result).rows())
    assert "can be saved as data" in refusal(result.saved)
    assert "estimator cannot be fitted" in refusal(fit, HISTORY, "condition", estimator="forest")


def test_readings_that_the_model_cannot_judge_are_refused_or_named(fitted):
    def changed(**cells):
        return [{key: value for key, value in (row | cells).items() if value is not None} for row in NOW]

    assert "no column for the sensor 'vibration'" in refusal(predict, changed(vibration=None), fitted)
    assert "not in hours" in refusal(predict, changed(cycles=5)[:1], fitted, columns={"age": "cycles"})
    assert "'vibration' reads far outside" in predict(changed(vibration=40), fitted).warnings[0]
    assert "begin late in life" in predict([row for row in NOW if row["hours"] > 1000], fitted).warnings[0]
    assert "knows no sensors" in refusal(predict, NOW, fit([{"age": 5}], "lives").saved())


def test_a_damaged_model_file_is_refused(fitted):
    saved = json.loads(json.dumps(fitted.saved()))
    model = saved["components"]["all"]["condition"]
    model["forest"]["trees"] = model["forest"]["trees"][:1]
    for damage in (
        lambda own: own["forest"]["trees"][0]["left"].__setitem__(0, 0),
        lambda own: own["calibration"]["ratios"][0].reverse(),
        lambda own: own["sensors"].pop(),
        lambda own: own.update(forest=None),
    ):
        broken = copy.deepcopy(saved)
        damage(broken["components"]["all"]["condition"])
        assert "damaged" in refusal(predict, NOW, broken)


def test_histories_that_cannot_be_learnt_from_are_refused():
    whole = sensor_fleet(np.random.default_rng(0), 6)
    lives = {row["aircraft"]: row["hours"] for row in whole}
    cases = {
        "4 units were read before they failed": [row for row in whole if row["aircraft"] < "E005"],
        "gives away the age": [row | {"left": min(lives[row["aircraft"]] - row["hours"], 900)} for row in whole],
        "give each life a name of its own": [row | {"aircraft": "A"} for row in whole],
        "read again after this failure": [row | {"failed": int(row["hours"] > 1000)} for row in whole],
        "no sensor": [{key: row[key] for key in ("aircraft", "hours")} for row in whole],
    }
    for words, rows in cases.items():
        assert words in refusal(fit, rows, "condition")
