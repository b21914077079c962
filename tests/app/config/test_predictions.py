"""The `predictions` key: its curve, its errors, and its way through a workbook and `roll`."""

import math
from datetime import date

import pytest

from maintplan.config.load import load_project
from maintplan.config.schema.config import json_schema
from maintplan.constraints.checker import check
from maintplan.models.curves import Quantiles
from maintplan.rolling.project import roll_project
from maintplan.rolling.status import roll_status
from maintplan.writing.problem_workbook import problem_workbook
from support.configs import WEIBULL, config, faults, pump
from support.hand import work

ROW = {"aircraft": "A", "component": "pump", "p05": 400, "p50": 700, "p95": 1200}
CURVE = ((0.05, 0.5, 0.95), (400, 700, 1200))


def predicted(*rows, **keys):
    return config(**{"components": [pump(failure=WEIBULL)], "predictions": list(rows), **keys})


def curves(source):
    return [item.failure.prediction for item in load_project(source).problem.items]


def test_each_row_gives_its_own_part_a_curve_from_the_quantiles_that_it_has():
    other = {"aircraft": "b", "P97.5": 90, "p2.5": 10}
    assert curves(predicted(ROW)) == [Quantiles(*CURVE), None]
    assert curves(predicted(ROW, other)) == [Quantiles(*CURVE), Quantiles((0.025, 0.975), (10, 90))]


def test_an_earlier_prediction_is_aged_by_the_flying_since():
    curve = curves(predicted(ROW | {"as_of": "2026-11-25"}))[0]  # 40 days at 10 hours
    assert any("younger than this" in each for each in load_project(predicted(ROW | {"elapsed": 50})).warnings)
    assert curve.cumulative(300) == pytest.approx(math.log(0.95) - math.log(0.5))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"p50": 300}, "p50, 300, is not above p05, 400"),
        ({"p50": 400}, "Quantiles must rise"),
        ({"p05": 0}, "p05 is 0"),
        ({"p05": None, "p95": None}, "two or more quantiles"),
        ({"p100": 2000}, "'p100' is no quantile"),
        ({"p5": 410}, "the same quantile"),
        ({"component": "pomp"}, "A has no component 'pomp'. Did you mean 'pump'?"),
        ({"aircraft": "Z"}, "unknown aircraft 'Z'"),
        ({"as_of": "2027-01-05"}, "after the horizon's start"),
        ({"unit": "cycles"}, "counts hours"),
        ({"median": 3}, "unknown key 'median'"),
        ({"p50": "soon"}, "'soon'"),
    ],
)
def test_a_bad_row_gets_one_error(change, words):
    (fault,) = faults(predicted(ROW | change))
    assert words in fault


def test_a_prediction_needs_a_failure_model_a_renewing_action_and_one_row():
    assert "has no failure model" in faults(predicted(ROW, components=[pump()]))[0]
    unrenewed = pump(replace={"restores": 0.8}, failure=WEIBULL)
    assert "restores: 1" in faults(predicted(ROW, components=[unrenewed]))[0]
    assert "duplicates" in faults(predicted(ROW, ROW))[0]


def test_a_workbook_keeps_the_predictions(tmp_path):
    source = predicted(ROW | {"as_of": "2027-01-01"})
    (tmp_path / "problem.xlsx").write_bytes(problem_workbook(source, json_schema()))
    assert curves(tmp_path / "problem.xlsx") == [Quantiles(*CURVE, elapsed=30), None]


def test_roll_ages_a_prediction_by_the_real_flying_and_drops_it_with_its_part(tmp_path):
    source = predicted(ROW | {"as_of": "2027-01-01"}, ROW | {"aircraft": "B"})
    done = [
        {"date": "2027-01-11", "aircraft": "A", "component": "pump", "action": "inspect"},
        {"date": "2027-01-11", "aircraft": "B", "component": "pump", "action": "replace"},
    ]
    totals = [{"aircraft": "A", "hours_flown": 155}]
    rolled = roll_project(source, done, date(2027, 1, 18), totals=totals)
    (tmp_path / "next.xlsx").write_bytes(rolled.workbook())
    assert curves(tmp_path / "next.xlsx") == [Quantiles(*CURVE, elapsed=185), None]
    again = roll_project(tmp_path / "next.xlsx", done, date(2027, 1, 25))
    for name, content in again.files().items():
        (tmp_path / name).write_bytes(content)
    assert curves(tmp_path / "plan.yaml") == [Quantiles(*CURVE, elapsed=255), None]
    assert any("B pump" in edit for edit in roll_status(source, done, date(2027, 1, 18)).edits)


@pytest.mark.parametrize(("serviced", "last_day"), [(40, 1), (500, 1), (0, 2)])
def test_a_floor_counts_the_usage_that_a_prediction_has_survived_since_the_last_service(serviced, last_day):
    # H is 0.051, 0.145, 0.338 and 0.693 at 40, 50, 60 and 70 hours, and the floor allows 0.301.
    failure = {"model": "exponential", "rate": 1e-5}
    source = {
        "horizon": {"start": "2027-01-04", "periods": 6},
        "aircraft": [{"id": "A", "hours_per_day": 10}],
        "status": [{"aircraft": "A", "component": "pump", "action": "replace", "hours_since": serviced}],
        "components": [
            {
                "id": "pump",
                "failure": failure,
                "reliability_floor": {"reliability": 0.74},
                "actions": [{"name": "replace", "cost": 1, "restores": 1}],
            }
        ],
        "predictions": [{"aircraft": "A", "p05": 40, "p50": 70, "p95": 120, "elapsed": 40}],
    }
    problem = load_project(source).problem
    assert [day for day in range(6) if check(problem, work(day)).legal] == list(range(last_day + 1))
