"""Inputs that could be misread without a word: units, period labels, a changing fleet and amounts of spares."""

from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

import maintplan
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.output.plan.tables import spares_table
from maintplan.reliability import fit, forecast, plan_spares, prepare, spares
from support.configs import config
from support.records import only, refusal, reports, table


@pytest.mark.parametrize(
    ("header", "hours"),
    [("Rate per 1000 FH", 1e3), ("removals/1,000FH", 1e3), ("per_100_hours", 100), ("per 10k hours", 1e4),
     ("per million hours", 1e6), ("failures_per_hour", 1), ("A220-100 per hour", 1)],
)  # fmt: skip
def test_a_rate_per_thousand_hours(header, hours):
    result = forecast(table(period=[1, 2, 3], **{header: [1, 2, 3]}), model="mean", columns={"rate": header})
    flow = result.components["all"]
    assert (result.unit, flow.mtbur, flow.planning.rate) == (
        "hours",
        pytest.approx(hours / 2),
        pytest.approx(2 / hours),
    )
    assert bool(result.warnings) == (hours != 1)


@pytest.mark.parametrize(
    ("header", "hours"),
    [("thousand hours", 1e3), ("FH (x1000)", 1e3), ("Hours, 1000s", 1e3), ("1000 FH", 1e3), ("A220-100 hours", 1),
     ("hours since 100 h check", 1), ("hours in 2000", 1)],
)  # fmt: skip
def test_ages_in_thousands(header, hours):
    lives = only(table(**{header: [1, 3]}), "lives", model="exponential", columns={"age": header})
    assert lives.best.mean == pytest.approx(2 * hours)


def test_ages_and_exposure_need_one_unit():
    counts = table(failures=[1, 2, 4], cycles=[100, 200, 300], FH=[50, 50, 50])
    assert "'FH' counts hours, but 'cycles' counts cycles" in refusal(fit, counts, "counts", columns={"exposure": "FH"})
    assert fit(counts, "counts", columns={"exposure": "FH"}, covariates=[]).unit == "hours"


@pytest.mark.parametrize(
    "labels",
    [
        ("Q3 2024", "Q4 2024", "Q1 2025", "Q2 2025"),
        ("2024-H1", "2024-H2", "2025-H1", "2025-H2"),
        ("Nov-99", "Dec-99", "Jan-00", "Feb-00"),
        ("November 2024", "December 2024", "January 2025", "February 2025"),
        ("2020-W52", "2020-W53", "2021-W01", "2021-W02"),
        ("202411", "202412", "202501", "202502"),
    ],
)
def test_labelled_periods_are_sorted_and_may_have_no_gap(labels):
    rows = table(period=labels, rate=[1, 2, 3, 9])
    assert only(rows[::-1], "series", model="mean").periods == labels
    assert f"missing before {labels[3]}" in refusal(forecast, [*rows[:2], rows[3]], model="mean")


def test_other_labels_are_taken_as_listed_with_a_warning():
    (warning,) = forecast(table(period="cba", rate=[1, 2, 3]), model="mean").warnings
    assert "as listed, from 'c' to 'a'" in warning


@pytest.mark.parametrize(("late", "early", "words"), [(0, 0, []), (90, 0, ["begin late"]), (0, 90, ["end early"])])
def test_a_changing_fleet_shows_even_in_a_thin_log(late, early, words):
    rng = np.random.default_rng(0)
    spans = [(tail * late, 2000 - tail * early) for tail in range(20)]
    log = [row for tail, span in enumerate(spans) for row in reports(rng.uniform(*span, 8), tail, event="failure")]
    warnings = " ".join(prepare(log, "events").warnings)
    assert [each for each in ("begin late", "end early") if each in warnings] == words


def test_a_rate_per_day_is_not_multiplied_by_hours_a_day():
    saved = fit(table(days=[10, 30]), "lives", columns={"age": "days"}).saved()
    assert "per day already" in refusal(spares, saved=saved, resupply_days=30, usage_per_day=8)
    assert spares(saved=saved, resupply_days=30, usage_per_day=0.5).parts[0].failures == pytest.approx(0.75)


def test_spares_simulate_and_the_workbook_count_the_same_parts():
    failure = {"model": "exponential", "rate": 0.01, "cost": 10}
    problem = config(
        aircraft=[{"id": "A", "hours_per_day": 10}],
        horizon={"start": "2027-01-04", "periods": 10, "days_per_period": 7},
        spares={"bolt": {"stock": 50}},
        components=[
            {"id": "wheel", "failure": failure, "actions": [{"name": "change", "cost": 1, "spares": {"bolt": 4}}]},
            {"id": "filter", "actions": [{"name": "replace", "cost": 1, "limit": {"hours": 500}}]},
        ],
    )
    schedule = table(
        date=["2027-02-08"] * 2, aircraft="AA", component=["wheel", "filter"], action=["change", "replace"]
    )
    stocks = {each.part: each.stock for each in plan_spares(problem, schedule, resupply_days=70).parts}
    assert stocks == {"bolt": 4 + 4 * stats.poisson.ppf(0.95, 7), "filter": 1}
    simulated = maintplan.simulate(problem, schedule).summary["spares_demand"]
    assert {name: each["percentiles"]["95"] for name, each in simulated.items()} == stocks
    project = load_project(problem)
    sheet = spares_table(project.problem, check(project.problem, project.schedule(schedule))).columns
    assert dict(zip(sheet["spare"], sheet["demand"], strict=True)) == {"bolt": 4, "filter (replace)": 1}


def test_a_span_of_time_is_not_taken_for_a_number_of_days():
    lives = table(age=[timedelta(days=days) for days in (10, 20, 30)])
    assert "as a plain number" in refusal(fit, lives, "lives", unit="days")
    assert only(lives, "lives", unit="hours", model="exponential").best.mean == pytest.approx(480)


def test_reading_settings_come_as_a_mapping():
    lives = table(age=["1,100", "1,200", "1,300"])
    for mark, mean in ((",", 1.2), (".", 1200)):
        fitted = only(lives, "lives", model="exponential", reading={"decimal": mark})
        assert fitted.best.mean == pytest.approx(mean)
    assert "reading.decimal" in refusal(fit, lives, "lives", reading={"decimal": ";"})
