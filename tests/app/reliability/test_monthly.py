"""The monthly reliability report against sums by hand, and the onset of degradation against known truth."""

import statistics
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from benchmarks.reliability import coverage
from maintplan.reliability import forecast
from support.records import only, refusal, run, table

WHEELS = [1, 2, 0, 1, 3, 1, 2, 1, 0, 2, 1, 1, 2, 1, 1, 6, 5, 7]  # removals on B, by month from January 2025
FLYING = [
    {"aircraft": tail, "from": first.date(), "to": (first + pd.offsets.MonthEnd()).date(), "hours": hours}
    for first in pd.date_range("2025-01-01", periods=18, freq="MS")
    for tail, hours in (("A", 300), ("B", 200))
]
LOG = [
    {
        "aircraft": "B",
        "date": date(2025 + month // 12, month % 12 + 1, 1 + at // 2),
        "component": "wheel",
        "position": at,
    }
    for month, count in enumerate(WHEELS)
    for at in range(count)
] + [{"aircraft": "A", "date": date(2025, month, 9), "component": "brake", "position": 1} for month in (2, 11)]
PARTS = table(component=["Wheel", "brake", "pump"], quantity=[4, 2, 1], ata=["32-41", "32-42", "29"])
OPTIONS = {"flying": FLYING, "parts": PARTS}


def test_rates_allow_for_the_quantity_and_alerts_for_the_base_period():
    frames = forecast(LOG, "events", base="2025-04..2026-03", **OPTIONS).frames()
    parts = frames["monthly_parts"].set_index("part")
    base = [1000 * count / 2000 for count in WHEELS[3:15]]
    year = sum(WHEELS[-12:])
    expected = {
        "rate_1m": 3.5,
        "rate_3m": 3,
        "rate_12m": year / 24,
        "rate_12m_high": stats.chi2.ppf(0.975, 2 * year + 2) / 48,
        "mtbur": 24000 / year,
        "alert_level": statistics.mean(base) + 2 * statistics.stdev(base),
    }
    assert parts.loc["wheel", list(expected)].to_dict() == pytest.approx(expected)
    assert parts.standing.to_dict() == {"wheel": "alert", "brake": "normal", "pump": "no level"}
    assert frames["monthly_chapters"].set_index("chapter").rate_12m.to_dict() == pytest.approx(
        {"32": (year + 1) / 6, "29": 0}
    )
    worst = frames["monthly_tails"].iloc[0]
    assert (worst.aircraft, worst.rate) == ("B", pytest.approx(year / 2.4))
    assert worst.chance == pytest.approx(stats.binom.sf(year - 1, year + 1, 0.4))


@pytest.mark.parametrize("form", ["%Y-%m", "%b-%y", "%Y-%m-%d"])
def test_the_hours_may_be_given_by_month(form):
    flying = [{"aircraft": row["aircraft"], "month": f"{row['from']:{form}}", "hours": row["hours"]} for row in FLYING]
    assert forecast(LOG, "events", flying=flying, model="mean").monthly.usage == pytest.approx([500] * 18)
    assert "has no year" in refusal(forecast, LOG, "events", flying=[row | {"month": 3} for row in flying])


def test_a_later_month_does_not_move_the_level_and_an_open_month_is_left_out():
    reports = [forecast(LOG, "events", **OPTIONS | {"until": day}).monthly for day in ("2026-04-30", "2026-06-20")]
    assert [report.months[-1] for report in reports] == ["2026-04", "2026-05"]
    assert reports[0].parts[0].figures.alert_level == reports[1].parts[0].figures.alert_level
    assert any("had no removal" in each for each in forecast(LOG[:20] + LOG[-2:], "events", **OPTIONS).warnings)
    assert "three or more of the months" in refusal(forecast, LOG, "events", base="2024-01..2024-12", **OPTIONS)


@pytest.mark.parametrize("until", ["2026-06-30", "2025-04-30"])
def test_the_command_writes_it_to_the_report_and_the_workbook(until, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, rows in (("log", LOG), ("flying", FLYING), ("parts", PARTS)):
        pd.DataFrame(rows).to_csv(f"{name}.csv", index=False)
    flags = f"--kind events --flying flying.csv --parts parts.csv --until {until} --report r.html --workbook r.xlsx"
    assert "The worst tails" in run("forecast", "log.csv", *flags.split())
    assert f"Monthly report, {until[:7]}" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook("r.xlsx")["Monthly parts"]["A2"].value == "wheel"


def test_the_onset_in_a_series_and_in_a_log():
    rng = np.random.default_rng(0)
    failures = rng.poisson(20 + 8 * (np.arange(24) + 0.5 - 14).clip(0))
    flow = only(table(period=range(2000, 2024), failures=failures, exposure=[1000] * 24), "series", model="mean")
    assert flow.onset.low <= 14 <= flow.onset.high <= flow.onset.low + 6
    assert flow.onset.rate_before == pytest.approx(0.02, rel=0.15)
    assert "Degradation began in the period 201" in flow.notes[-1]
    ages = np.concatenate((rng.uniform(0, 9000, 90), rng.uniform(6000, 9000, 150)))
    log = table(aircraft=rng.integers(10, size=240), age=ages, event=[1] * 240) + table(
        aircraft=range(10), age=[9000] * 10, event=[0] * 10
    )
    onset = only(log, "events", model="power-law", ages="totals").onset
    assert onset.low <= 6000 <= onset.high <= onset.low + 1500
    assert only(table(period=range(2000, 2024), rate=np.linspace(2, 1, 24)), "series", model="mean").onset is None


@pytest.mark.parametrize("case", ["onset of a ramp, 30 periods of counts", "onset under a constant rate"])
def test_the_onset_keeps_its_word(case):
    assert min(coverage.covered(coverage.COVERAGE[case], 40).values()) >= 0.87
