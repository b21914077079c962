"""Small synthetic records that are easy to misread. The right figures are from SciPy or closed forms."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from maintplan.config.load import load_project
from maintplan.reliability import fit, forecast, monte_carlo, replacement_interval, spares
from support.configs import config, pump
from support.records import fits, only, refusal, reports, run, table

FAULTS = Path(__file__).parent / "faults"


def data(name):
    return FAULTS / f"{name}.csv"


def warnings_of(*arguments, **options):
    return "\n".join(fit(*arguments, **options).warnings)


@pytest.mark.parametrize(
    ("name", "failures", "parameters"),
    [
        ("letter-f-read-as-false", 8, {"shape": 4.637}),
        ("f-s-codes-refused", 3, {"rate": 0.001531}),
        ("censored-flag-inverted", 9, {"shape": 2.805, "scale": 557.9}),
        ("group-size-ignored", 7, {"rate": 4.108e-5}),
        ("entry-age-ignored", 23, {"rate": 0.003842}),
    ],
)
def test_lives(name, failures, parameters):
    analysis = only(data(name), "lives")
    assert analysis.failures == failures
    assert {key: analysis.best.parameters[key] for key in parameters} == pytest.approx(parameters, rel=3e-4)


def test_failures_found_at_inspections_do_not_wear_out():
    analysis = only(data("inspection-intervals"), "lives")
    assert fits(analysis)["weibull"].parameters == pytest.approx({"shape": 0.987, "scale": 1231}, rel=5e-4)
    assert analysis.verdict == "random"


@pytest.mark.parametrize(
    ("header", "cells", "failures"),
    [
        ("failed", "FFFC", 3), ("failed", "TFFF", 1), ("failed", "UUUS", 3), ("censored", "TFFF", 3),
        ("censored", "FFFS", 3), ("Suspended", ["no", "no", "no", "yes"], 3), ("State F or S", "FFFS", 3),
        ("censored", ["failed", "censored", "failed", "failed"], 3), ("Reason", ["Unscheduled"] * 3 + ["Scheduled"], 3),
    ],
)  # fmt: skip
def test_flags_of_failure(header, cells, failures):
    assert only(table(age=[10, 20, 30, 40], **{header: cells}), "lives").failures == failures


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"censored": "0001"}, {"columns": {"failed": "censored"}}, "--column 'censored=censored'"),
        ({"cens": "0001"}, {}, "--column 'censored=cens'"),
        ({"status": "0001"}, {}, "--column 'failed=status'"),
        ({"failed": "1110", "censored": "0011"}, {}, "row 3: 'failed' and 'censored' disagree"),
        ({"failed": "1F1F"}, {}, "F may mean failed or false"),
        ({"mode": ["seal", "", "seal", "shaft"]}, {}, "may be a survivor"),
        ({"Start age": [1, 2, 3, 4]}, {}, "stood for entry_age"),
    ],
)
def test_a_doubtful_column_is_refused(columns, options, message):
    assert message in refusal(fit, table(age=[10, 20, 30, 40], **columns), "lives", **options)


def test_a_logs_flag_of_censoring():
    log = table(aircraft="AAAA", age=[10, 20, 30, 40], censored=[0, 0, 0, 1])
    assert "stood for event" in refusal(fit, log, "events")
    assert only(log, "events", columns={"event": "censored"}).failures == 3


def test_a_lone_column_of_hours_gives_a_question_and_no_verdict():
    result = fit(data("counts-hours-as-age"), "counts")
    assert result.components["all"].verdict is None
    assert "--column 'exposure=flight_hours'" in result.warnings[0]
    answered = only(data("counts-hours-as-age"), "counts", columns={"exposure": "flight_hours"})
    assert (answered.chosen, 1 / answered.best.mean) == ("constant", pytest.approx(0.006006, rel=1e-4))


@pytest.mark.parametrize("options", [{"categorical": "Age"}, {}])
def test_each_band_of_age_gets_its_rate(options):
    rates = {
        each.level: each.fitted_rate for each in only(data("age-bands-refused"), "counts", **options).rates_by_level
    }
    assert list(rates) == ["<5", "5-10", ">10"]
    assert list(rates.values()) == pytest.approx([0.002, 0.006, 0.0175])


def test_gaps_are_not_taken_for_totals():
    assert "--kind lives" in refusal(fit, data("log-of-gaps"), "events")
    for analysis in (only(data("log-of-gaps"), "events", ages="gaps"), only(data("log-of-gaps"), "lives")):
        assert analysis.best.parameters == pytest.approx({"rate": 0.01156}, rel=1e-3)
    mixed = pd.read_csv(data("log-of-gaps")).sample(frac=1, random_state=0)
    assert "may be no totals" in warnings_of(mixed, "events")
    assert "may be no totals" not in warnings_of(mixed, "events", ages="totals")


def test_totals_are_not_taken_for_lives():
    log = pd.read_csv(data("log-of-gaps"))
    log["age"] = log.groupby("aircraft")["age"].cumsum()
    assert "use --kind events" in warnings_of(log, "lives")
    for rows in (log, log[::-1]):
        assert "totals" not in warnings_of(rows, "events")


def test_a_log_that_starts_late():
    assert "seems to start late" in warnings_of(data("log-begins-at-high-age"), "events")
    ages = pd.read_csv(data("log-begins-at-high-age")).groupby("aircraft")["age"]
    mended = only(data("log-begins-at-high-age"), "events", watched_from="first-entry")
    rate = (ages.count() - 1).sum() / (ages.max() - ages.min()).sum()
    assert (mended.verdict, mended.best.parameters) == ("random", pytest.approx({"rate": rate}))


def test_one_mistyped_year_is_named_and_left_out():
    result = fit(data("one-mistyped-year"), "events")
    assert any("row 20: 2013-11-15" in text and "Is it 2023-11-15?" in text for text in result.warnings)
    assert not any("fleet changed" in text for text in result.warnings)
    assert result.preparation.first_day == date(2023, 2, 12)
    assert fit(data("one-mistyped-year"), "events", since="2013-01-01").preparation.kept == 36


@pytest.mark.parametrize(("day", "message"), [(4000, "is left out"), (-3000, "is left out"), (135, "out of order")])
def test_other_mistyped_years(day, message):
    days = [*range(0, 500, 20), day, *range(520, 900, 20)]
    assert message in warnings_of(reports(days), "events").partition("row 26: ")[2]


def test_a_thin_period_weighs_by_its_exposure():
    flow = only(data("forecast-thin-period"), "series")
    assert (flow.chosen, flow.planning.rate) == ("mean", pytest.approx(139 / 11_005))
    assert flow.alert.in_alert
    assert any("2024-05" in note for note in flow.notes)
    rates = pd.read_csv(data("forecast-thin-period")).eval("rate = failures / exposure").drop(columns="failures")
    assert only(rates, "series", model="mean").planning.rate == pytest.approx(139 / 11_005)
    assert only(data("forecast-thin-period"), "series", order=(0, 0, 0)).planning.rate < 0.014


@pytest.mark.parametrize(("failures", "in_alert"), [(1, False), (4, True)])
def test_a_thin_last_period_needs_more_to_be_in_alert(failures, in_alert):
    rows = table(period=range(9), failures=[10, 11, 9, 10, 12, 8, 10, 10, failures], exposure=[1000] * 8 + [5])
    assert bool(forecast(rows).in_alert) == in_alert


def test_repeated_chapters_add_up_their_hours_too():
    assert monte_carlo(data("monte-carlo-repeated-chapters"), draws=10).rate == pytest.approx(0.05)
    unlabelled = pd.read_csv(data("monte-carlo-repeated-chapters")).drop(columns="year")
    assert "listed again" in refusal(monte_carlo, unlabelled)
    assert monte_carlo(unlabelled, exposure=2000, draws=10).rate == pytest.approx(0.05)


def test_whatever_uses_a_model_repeats_its_caveats(tmp_path):
    rows = pd.read_csv(data("interval-from-two-failures")).assign(remark="none")
    fit(rows, "lives", unit="hours").save(tmp_path / "m.json")
    saved = str(tmp_path / "m.json")
    outputs = [
        run("intervals", "replacement", "--saved", saved, "--planned-cost", 1, "--failure-cost", 10),
        run("spares", "--saved", saved, "--usage-per-day", 5, "--resupply-days", 10),
        " ".join(load_project(config(components=[pump(failure={"saved": saved})])).warnings),
        " ".join(load_project(config(components=[pump(failure={"data": rows, "kind": "lives"})])).warnings),
    ]
    assert all("too little data" in text and "'remark' is not used" in text for text in outputs)


def test_an_interval_far_past_the_data_is_called_extrapolated():
    saved = fit(table(age=[100] * 30, failed=[0] * 30), "lives", known_shape=2).saved()
    assert "extrapolated" in replacement_interval(saved=saved, planned_cost=1, failure_cost=2).warnings[-1]


def test_spares_come_from_the_parts_present_ages():
    saved = fit(data("spares-early-failures"), "lives", unit="hours").saved()
    fleet = {"aircraft": 120, "usage_per_day": 10, "resupply_days": 90}
    (part,) = spares(saved=saved, **fleet).parts
    assert (part.stock, part.failures) == (9, pytest.approx(4.26, rel=0.1))  # 8, were the model certain
    assert spares(saved=saved, ages=[0], **fleet).parts[0].failures > 2 * part.failures


def test_spares_agree_with_a_simulation_of_worn_parts():
    rng = np.random.default_rng(0)
    saved = fit(table(age=[900] * 50, failed=[0] * 50), "lives", known_shape=3, unit="days").saved()
    scale = saved["components"]["all"]["parameters"]["scale"]
    left = scale * ((900 / scale) ** 3 + rng.exponential(size=200_000)) ** (1 / 3) - 900
    later = stats.weibull_min(3, scale=scale).rvs((4, len(left)), random_state=rng).cumsum(axis=0)
    failures = (left < 3000).mean() + (left + later < 3000).sum(axis=0).mean()
    assert spares(saved=saved, resupply_days=3000).parts[0].failures == pytest.approx(failures, rel=0.01)


def test_a_model_file_of_version_1_has_no_ages_and_errs_on_the_safe_side():
    saved = json.loads(json.dumps(fit(data("spares-early-failures"), "lives", unit="hours").saved()))
    del saved["warnings"]
    for key in ("critical", "oldest", "in_service"):
        del saved["components"]["all"][key]
    result = spares(saved=saved | {"version": 1}, aircraft=120, usage_per_day=10, resupply_days=90)
    assert result.parts[0].stock >= 8
    assert "present ages are not known" in result.warnings[-1]


@pytest.mark.parametrize(
    "command",
    [
        "fit d.csv --kind lives --save d.csv",
        "fit d.csv --kind lives --report m.json --previous m.json",
        "fit d.csv --kind lives --save x --report x",
        "prepare d.csv --kind lives --changes d.csv",
        "monte-carlo c.csv --report c.csv",
    ],
)
def test_no_command_writes_over_an_input(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("d.csv").write_text("age\n5\n9\n")
    Path("c.csv").write_text("ata,failures,hours\n21,5,100\n")
    fit("d.csv", "lives").save("m.json")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run(*command.split(), status=2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
