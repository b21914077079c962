"""Event codes, windows of observation, stated ages and units, against SciPy and sums by hand."""

import csv
import warnings

import numpy as np
import pytest
from scipy import stats

from maintplan.models.curves import Weibull
from maintplan.models.exposure import expected_renewals
from maintplan.reliability import fit, forecast, prepare
from support.records import FIRST, day, only, refusal, table
from support.shared import shared


def log(*rows, clock="age"):
    """Each row is a time, an event and perhaps the part's age, all of one aircraft."""
    time = day if clock == "date" else float
    return [
        dict(zip(("aircraft", clock, "event", "part_age"), ("A", time(at), *rest), strict=False)) for at, *rest in rows
    ]


@pytest.mark.parametrize("codes", [(-1, 1), ("failure", 1), ("-1.0", "defect")])
def test_two_codes_that_would_both_be_failures_are_asked_about(codes):
    assert "=MEANING" in refusal(fit, log((5, codes[0]), (9, codes[1])), "events")


def test_a_code_may_be_given_any_word_that_a_log_may_use():
    rows = log((5, -1), (7, 1), (9, -1))
    assert only(rows, "events", events={"1": "Overhaul"}).failures == 2
    assert only(rows, "events", events={"1": "failure", "-1": "failure"}).failures == 3


def test_only_the_windows_count_as_exposure():
    rows = log(
        (10, "start"), (15, 1), (20, "end"), (25, 1), (50, "start"), (60, 1), (70, "end"), (70, "start"), (75, 0)
    )
    for options in ({}, {"failure_renews": True}):
        analysis = only(rows, "events", **options)
        assert (analysis.failures, analysis.exposure) == (2, 35)
    assert [each.reason for each in prepare(rows, "events").changes] == ["a failure between two windows of observation"]
    assert "add a `start` row" in refusal(fit, log((5, 1), (9, "end"), (12, 1)), "events")
    assert "no `end` before it" in fit(log((1, "start"), (5, 1), (7, "start"), (9, 1)), "events").warnings[0]


def test_the_windows_of_a_dated_log_hold_for_its_flow_and_its_flying():
    rows = log((0, "start"), (10, 1), (45, "end"), (52, "start"), (70, 1), (90, "end"), clock="date")
    flow = forecast(rows, "events", months=1, model="mean").components["all"]
    assert flow.rates == pytest.approx([1 / 31, 0, 1 / 31])
    assert flow.mtbur == pytest.approx(85 / 2)
    flying = [{"aircraft": "A", "from": FIRST, "to": day(90), "hours": 910}]
    assert only(rows, "events", flying=flying).exposure == pytest.approx(850)


@pytest.mark.parametrize("clock", ["age", "date"])
def test_parts_of_stated_ages_give_the_fit_of_the_same_lives(clock):
    rng = np.random.default_rng(0)
    entries = rng.integers(0, 60, 40)
    ages = np.ceil(100 * ((entries / 100) ** 3 + rng.exponential(size=40)) ** (1 / 3))
    rows = [
        row | {"aircraft": tail}
        for tail, (entry, age) in enumerate(zip(entries.tolist(), ages.tolist(), strict=True))
        for row in log((500, "start", entry), (500 + age - entry, "failure"), (500 + age - entry, "end"), clock=clock)
    ]
    expected = only(table(age=ages, entry_age=entries), "lives", model="weibull").best.parameters
    assert only(rows, "events", model="weibull").best.parameters == pytest.approx(expected)


def test_a_fleet_delivered_new_is_pointed_to_part_age():
    with shared("faults/fleet-delivered-new/data.csv").open() as file:
        rows = list(csv.DictReader(file))
    result = fit(rows, "events")
    assert "part_age" in result.components["all"].notes[0]
    assert not result.warnings
    analysis = only([row | {"part_age": 0 if row["event"] == "start" else None} for row in rows], "events")
    assert analysis.best.parameters == pytest.approx({"shape": 4.156, "scale": 1039}, rel=5e-4)
    assert (analysis.verdict, analysis.notes) == ("wears out", ())


def test_a_unit_that_starts_after_the_last_day_does_not_move_that_day():
    rows = [*log((0, 1), (20, 1), clock="date"), {"aircraft": "B", "date": day(90), "event": "start"}]
    assert prepare(rows, "events", until=day(30)).last_day == day(30)


def test_one_system_has_the_poisson_interval_of_its_count():
    curve = only(log(*((age, 1) for age in range(10, 170, 10))), "events", model="power-law").mean_cumulative
    assert (curve.count[-1], curve.high[-1]) == pytest.approx((16, 16 * np.exp(1.959964 / 4)))


@pytest.mark.parametrize("word", ["Censored", "no failure", "SUSPENDED", "Still running"])
def test_a_survivor_in_the_column_of_modes_is_no_mode(word):
    failed = [410, 620, 790, 880, 1010, 1240]
    running = [1300, 1350, 1400, 1420, 1480]
    rows = table(age=failed + running, failure_mode=["Seal leak"] * 6 + [word] * 5)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(failed, right=running), floc=0)
    assert only(rows, "lives", model="weibull").best.parameters == pytest.approx(
        {"shape": shape, "scale": scale}, rel=1e-4
    )
    assert "failed, but its mode" in refusal(fit, [row | {"failed": 1} for row in rows], "lives")


@pytest.mark.parametrize(
    ("header", "stated", "unit", "mean"),
    [
        ("kilohours", None, "hours", 2000),
        ("Age (kFH)", None, "hours", 2000),
        ("Megacycles", None, "cycles", 2e6),
        ("APU hrs", None, "apu_hours", 2),
        ("age in months", None, "months", 2),
        ("weeks", "days", "days", 14),
        ("cycles", "Engine cycles", "engine_cycles", 2),
    ],
)
def test_a_header_says_the_unit_and_its_multiple(header, stated, unit, mean):
    result = fit([{header: 1}, {header: 3}], "lives", columns={"age": header}, unit=stated)
    assert (result.unit, result.components["all"].best.mean) == (unit, pytest.approx(mean))


def test_a_column_of_usage_is_the_age_where_no_other_is():
    assert fit(table(hours=[1, 3]), "lives").unit == "hours"
    assert only(table(aircraft="AA", cycles=[4, 10]), "events").exposure == 10
    both = fit(table(hours=[1, 3], cycles=[2, 4]), "lives", unit="cycles")
    assert both.components["all"].exposure == 6
    assert "'hours' is not used" in both.warnings[-1]


def test_two_failures_give_no_shape_unless_the_model_is_named():
    rows = table(hours=[3100, 5200, 4000], failed=[1, 1, 0], count=[1, 1, 8])
    assert only(rows, "lives").best.parameters == pytest.approx({"rate": 2 / 40300})
    assert only(rows, "lives", model="weibull").best.parameters["shape"] > 7


@pytest.mark.parametrize("bend", [-20, 12])
def test_a_rate_that_rises_and_falls_is_not_called_constant(bend):
    ages = np.linspace(0, 1, 40)
    failures = np.random.default_rng(0).poisson(10 * np.exp(bend * (ages - 0.5) ** 2))
    analysis = only(table(age=1000 * ages, exposure=[200] * 40, failures=failures), "counts")
    assert (analysis.chosen.split()[0], analysis.verdict) == ("polynomial", "varies with age")


def test_covariates_on_a_log_give_a_life_model_unless_it_holds_lighter_work():
    rng = np.random.default_rng(0)
    rows = [
        {"aircraft": tail, "date": day(at), "event": "failure", "base": "desert" if tail % 2 else "home"}
        for tail in range(6)
        for at in ((50 if tail % 2 else 100) * rng.weibull(3, 80)).cumsum()
        if at < 2000
    ]
    best = only(rows, "events", covariates=["base"]).best
    assert (best.model, best.parameters["base=home"]) == ("weibull", pytest.approx(np.log(2), abs=0.1))
    repaired = fit([*rows, rows[0] | {"date": day(700), "event": "repair"}], "events", covariates=["base"])
    assert repaired.components["all"].family in ("Poisson", "negative binomial")


def test_a_steep_weibull_overflows_nowhere():
    with warnings.catch_warnings(action="error"):
        assert expected_renewals(Weibull(50, 210), 1.0, 203, 150) == pytest.approx(1, abs=1e-3)
