"""Every row is kept, or is dropped or changed with a reason."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.reliability import synthetic
from maintplan.models.events.cleaning import ata_category, unified
from maintplan.reliability import fit, forecast, prepare
from support.records import day, fits, only, refusal, reports, table


def changes(preparation):
    return sorted((int(each.place.rpartition(" ")[2]), each.what, each.reason) for each in preparation.changes)


@pytest.mark.parametrize(
    ("code", "category"),
    [
        *((code, "33-40") for code in ("3340", "33-40", "33.4", "33-40-01", "ATA 33 40", "334001")),
        *(("521", "05-21"), ("33-4", "33-04"), ("5", "05"), ("pump", None)),
    ],
)
def test_ata_codes(code, category):
    assert ata_category(code) == category


def test_spellings_join_under_the_commonest_but_numbers_stay_apart():
    names = unified(["Fuel pump", "FUEL_PUMP", "Fuel pump", "pump 1-2", "pump 12", "f/p"], {"FP": "Fuel pump"})
    assert [names[each] for each in ("FUEL_PUMP", "f/p", "pump 1-2")] == ["Fuel pump", "Fuel pump", "pump 1-2"]
    assert names["pump 12"] == "pump 12"


def test_a_raw_defect_log():
    text = """Date Reported,A/C Reg,Chapter,Section,Defect,Action
2020-01-01,UP-1,33,40,lamp out,replaced
2020-01-01,UP-1,33,40,lamp out,replaced
2020-01-01,UP-1,33,40,lens cracked,replaced
2020-03-01,up 1,33,40,lamp out,replaced
2022-05-01,UP-2,5,1,late,none
,UP-2,21,50,hot,reset
2022-06-01,,21,50,hot,reset
2022-07-01,UP-2,,,unknown,none
"""
    prepared = prepare({"text": text}, "events", critical=["33"])
    assert changes(prepared) == [
        (3, "dropped", "a repeated row"),
        (4, "dropped", "a second report of one event"),
        (5, "changed", "name unified"),
        (7, "dropped", "no date"),
        (8, "dropped", "no aircraft"),
        (9, "dropped", "no component"),
    ]
    assert (prepared.rows, prepared.kept, len(prepared.clean)) == (8, 3, 3)
    ranking = [(rank.component, rank.reports, rank.failures, rank.critical) for rank in prepared.ranking]
    assert ranking == [("33-40", 4, 2, True), ("21-50", 2, 0, False), ("05-01", 1, 1, False)]
    assert (prepared.activity.years, prepared.activity.reports) == ((2020, 2021, 2022), ((4, 0, 0), (0, 0, 1)))
    kept = [prepare({"text": text}, "events", drop_repeats=rule).kept for rule in ("identical", "none")]
    assert kept == [4, 5]


def test_the_clean_log_gives_the_same_fit():
    log = synthetic.renewal_log(np.random.default_rng(0), 2, 300)
    clean = prepare(log + log[:9], "events").frames()["clean"]
    assert only(clean, "events").best.parameters == pytest.approx(only(log, "events").best.parameters)


def test_the_open_interval_and_aircraft_without_reports_are_exposure():
    log = reports([0, 9, 19])
    assert only(log, "events", until=day(99)).exposure == 100
    assert only(log, "events", until=day(99), since=day(-100), fleet=["A", "B"]).exposure == 400
    assert only(log, "events", until=day(10)).failures == 2


def test_start_and_end_bound_one_aircraft():
    log = reports([0, 99], event="failure") + reports([20], "B", event="start") + reports([49], "B", event="end")
    assert only(log, "events").exposure == 130
    assert "goes on after" in refusal(fit, log + reports([60], "B", event="failure"), "events")


def test_idle_periods_and_flying_hours_set_the_clock():
    log = reports([0, 30, 99])
    idle = [{"aircraft": "A", "from": day(first), "to": day(last)} for first, last in ((40, 69), (60, 79))]
    assert only(log, "events", idle=idle).exposure == 60
    flying = [
        {"aircraft": "A", "from": day(at), "to": day(at + 49), "hours": hours} for at, hours in ((0, 500), (50, 50))
    ]
    result = fit(log, "events", flying=flying)
    assert (result.unit, result.components["all"].exposure) == ("hours", pytest.approx(550))
    assert "no flying for the aircraft 'B'" in refusal(fit, log + reports([5], "B"), "events", flying=flying)


def test_a_long_silence_is_shown_and_can_be_skipped():
    log = reports([*range(0, 300, 5), *range(1000, 1300, 5)])
    result = fit(log, "events")
    assert [(each.first, each.last) for each in result.preparation.silences] == [(day(296), day(999))]
    assert any("long silences" in warning for warning in result.warnings)
    assert only(log, "events", skip_idle=True).exposure == 1296 - 704


def test_a_trimmed_log_keeps_its_true_rate_only_in_the_sound_form():
    log = synthetic.renewal_log(np.random.default_rng(0), 1, 40, aircraft=30)
    result = fit(log, "events", trim=0.95, model="exponential")
    assert result.components["all"].best.mean == pytest.approx(
        only(log, "events", model="exponential").best.mean, rel=0.03
    )
    assert sum(each.reason == "trimmed" for each in result.preparation.changes) == pytest.approx(
        len(log) * 0.05, rel=0.1
    )
    assert fits(only(log, "events", as_published=True))["exponential"].mean < 0.88 * result.components["all"].best.mean


@pytest.mark.parametrize("rule", ["z-score", "iqr"])
def test_outliers_are_dropped_only_on_request_and_listed(rule):
    rows = table(failures=[2, 3, 4] * 6 + [60], exposure=[10] * 19)
    assert prepare(rows, "counts").kept == 19
    prepared = prepare(rows, "counts", outliers=rule)
    assert changes(prepared) == [(19, "dropped", f"an outlier in the failure rate, by {rule}")]
    assert "hides 60 of 114 failures" in prepared.warnings[0]


def test_interpolation_bins_and_scaling():
    rows = table(failures=[1, None, 5, 2], hours=[100, 600, None, 1400])
    assert "row 2, column failures: the cell has no value. Fill it in, or set `interpolate`" in refusal(
        prepare, rows, "counts"
    )
    prepared = prepare(rows, "counts", interpolate=True, bin=500)
    assert changes(prepared) == [(2, "changed", "interpolated"), (3, "changed", "interpolated")]
    assert [(each.from_age, each.failures, each.exposure) for each in prepared.bins] == [
        (0, 1, 500),
        (500, 8, 1000),
        (1000, 2, 500),
    ]
    assert prepared.frames()["clean"]["age_scaled"].tolist() == [0, 0.5, 0.5, 1]


def test_a_log_is_counted_in_bins_of_age_since_the_last_action():
    log = table(aircraft="AAAB", age=[150, 250, 400, 100], event=["failure", "repair", "end", "failure"])
    clean = prepare(log, "events", bin=100).frames()["clean"]
    assert clean[["age", "last_action", "failures", "exposure"]].to_numpy().tolist() == [
        [50, "repair", 0, 100],
        [50, "replace", 1, 200],
        [150, "repair", 0, 50],
        [150, "replace", 1, 100],
        [250, "replace", 0, 50],
    ]


def test_a_logs_flow_divides_by_usage_and_units():
    log = reports(range(0, 366, 2)) + reports([400], "B")
    result = forecast(log, "events", months=3, units=2, model="mean")
    flow = result.components["all"]
    assert flow.periods == ("2020-01-01", "2020-04-01", "2020-07-01", "2020-10-01")
    assert flow.rates[0] == pytest.approx(46 / (91 * 2 * 2))
    assert [each.reason for each in result.preparation.changes] == [
        "in a control period that was not even half observed"
    ]


@pytest.mark.parametrize("code", ["-1.0", "−1", "-1,0", -1])
def test_numeric_event_codes_in_any_spelling(code):
    log = table(aircraft="AA", age=[5, 9], event=[code, "0E-01"])
    assert (only(log, "events").failures, only(log, "events").exposure) == (1, 9)


@pytest.mark.parametrize(
    ("rows", "kind", "options", "message"),
    [
        (table(time=[5]), "lives", {}, "--column age=HEADER"),
        (table(age=[5]), "lives", {"columns": {"agee": "age"}}, "Did you mean 'age'?"),
        (table(age=[5]), "lives", {"modle": "weibull"}, "Did you mean 'model'?"),
        (table(age=[5]), "lives", {"model": "arima"}, "cannot be fitted to lives"),
        (table(age=[5]), "lives", {"bin": 100}, "`bin` is only for a regression"),
        (table(age=[5], entry_age=[6]), "lives", {}, "row 1, column entry_age: the entry at 6 is after"),
        (table(age=[5, 6], failed=[1, 0]), "lives", {"trim": 0.9}, "only complete lives"),
        (table(hours=[5]), "lives", {"columns": {"age": "hours"}, "unit": "days"}, "count hours, not days"),
        (reports([1], event="borked"), "events", {}, "--event 'borked=MEANING'"),
        (reports([1], component="pump"), "events", {"critical": "pmup"}, "Did you mean 'pump'?"),
        (reports([1]), "events", {"since": day(9)}, "begins on 2020-01-10, after its last day"),
        (table(failures=[1], x=[1]), "counts", {"covariates": ["y"]}, "no column 'y'"),
        (table(period=[1, 2, 2], rate=[1, 1, 1]), "series", {}, "listed twice"),
        (table(period=[day(0), day(7), day(21)], rate=[1, 1, 1]), "series", {}, "a period is missing before"),
    ],
)
def test_bad_input_names_its_cause(rows, kind, options, message):
    assert message in refusal(fit, rows, kind, **options)


def test_no_table_is_opened_where_paths_are_refused(tmp_path):
    path = tmp_path / "log.csv"
    pd.DataFrame(reports([0, 9])).to_csv(path, index=False)
    for data, options in ((path, {}), (reports([0, 9]), {"replacements": path})):
        assert fit(data, "events", **options).components
        refusal(fit, data, "events", allow_paths=False, **options)


def test_faults_come_together():
    assert len(refusal(fit, table(age=[-1, "x", 5], failed=[1, 1, "maybe"]), "lives").splitlines()) == 3


def test_a_dataframe_rows_and_a_file_are_the_same_data(tmp_path):
    rows = table(age=[5.5, 7, 12, 20], failed=[1, 1, 0, 1])
    pd.DataFrame(rows).to_csv(tmp_path / "lives.csv", index=False)
    results = [fit(source, "lives") for source in (rows, pd.DataFrame(rows), tmp_path / "lives.csv")]
    assert {result.components["all"].best.mean for result in results} == {44.5 / 3}
    assert results[0].fingerprint == results[1].fingerprint != fit(rows[1:], "lives").fingerprint


def test_periods_listed_newest_first_are_sorted():
    for periods in ([f"2025-{month}" for month in (11, 10, 9)], [2025, 2024, 2023], [day(14), day(7), day(0)]):
        assert only(table(period=periods, rate=[3, 2, 1]), "series", model="mean").rates.tolist() == [1, 2, 3]


def test_a_dated_log_that_is_fitted_by_age_is_warned_of_its_start():
    log = table(aircraft="AA", date=[day(0), day(9)], total=[9000, 9080], event=["failure"] * 2)
    assert "watched from the age of 0" in fit(log, "events", columns={"age": "total"}).warnings[0]


def test_a_scheduled_removal_is_no_failure():
    removals = {"text": "TSN,Reason\n900,Unscheduled\n1500,Scheduled\n1100,Failed\n500,running"}
    analysis = only(removals, "lives", model="exponential", columns={"age": "TSN", "failed": "Reason"})
    assert analysis.best.mean == pytest.approx(4000 / 2)
    assert "'Reason' is read as" in fit(removals, "lives", columns={"age": "TSN"}).warnings[0]
