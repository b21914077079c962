"""The reliability report in the browser, on seeded synthetic records."""

import re
from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from maintplan.output.studies.report import reliability_report
from maintplan.reliability import fit, forecast
from support.reports import CYRILLIC, PUMP, SCRIPT, draw_all


@pytest.fixture
def show(open_page, tmp_path):
    def open_report(result):
        (tmp_path / "report.html").write_text(reliability_report(result), encoding="utf-8")
        page = open_page(tmp_path / "report.html")
        draw_all(page)
        return page

    return open_report


def chart(page, title):
    return page.locator(f".panel:visible:has(h3:text-is('{title}')) .chart")


def traces(page, title):
    return {trace.get("name"): trace for trace in chart(page, title).evaluate("chart => chart.data")}


def test_a_log_shows_its_ranking_heat_map_and_each_components_fit(show):
    rng = np.random.default_rng(1)
    first = date(2020, 1, 1)
    log = [
        {"aircraft": aircraft, "component": component, "date": first + timedelta(int(day))}
        for aircraft in (SCRIPT, CYRILLIC)
        for component, count in (("32-40", 30), (PUMP, 15), ("05", 1))
        for day in rng.choice(3 * 365, count, replace=False)
    ]
    page = show(fit(log, "events"))
    ranking = chart(page, "Ranked ATA categories and components")
    assert ranking.locator(".ytick").all_text_contents() == ["32-40", PUMP, "05"]
    assert ranking.evaluate("chart => chart.data[0].x") == [60, 30, 2]
    counts = Counter((row["aircraft"], row["date"].year) for row in log)
    assert traces(page, "Reports by year and aircraft")[None]["z"] == [
        [counts[aircraft, year] for year in (2020, 2021, 2022)] for aircraft in (SCRIPT, CYRILLIC)
    ]
    before = traces(page, "QQ plot")["exponential"]["y"]
    page.select_option("#choice", index=1)
    draw_all(page)
    assert page.inner_text(".choice:visible h2").startswith(PUMP)
    assert len(traces(page, "QQ plot")["exponential"]["y"]) < len(before)
    assert page.locator("main img, main b").count() == 0


def test_lives_show_their_densities_and_the_downtime_of_checks(show):
    ages = np.random.default_rng(2).exponential(1000, 80)
    page = show(fit([{"age": age} for age in ages], "lives", model="exponential", unit="hours"))
    mean = ages.mean()
    histogram = traces(page, "Histogram with fitted densities")
    bars = histogram["observed"]
    curve = histogram["exponential"]
    assert sum(bars["y"]) * (bars["x"][1] - bars["x"][0]) == pytest.approx(1, rel=1e-3)
    assert curve["y"] == pytest.approx(np.exp(-np.array(curve["x"]) / mean) / mean, rel=1e-3)
    weibull = traces(page, "Weibull plot")["exponential"]
    assert weibull["y"] == pytest.approx(np.array(weibull["x"]) / mean, rel=1e-3)
    checks = traces(page, "Downtime against check interval")["checks of 20 hours"]
    interval = np.array(checks["x"])
    undetected = interval - mean * -np.expm1(-interval / mean)
    assert checks["y"] == pytest.approx(100 * (undetected + 20) / (interval + 20), rel=1e-3)


def test_counts_show_observed_against_predicted(show):
    rng = np.random.default_rng(3)
    rows = [
        {"base": base, "exposure": 100, "failures": int(rng.poisson(mean))}
        for base, mean in [(SCRIPT, 2), ("north", 9)] * 20
    ]
    result = fit(rows, "counts")
    page = show(result)
    chosen = result.components["all"].chosen
    fitted = traces(page, "Observed against predicted")[chosen]
    assert fitted["y"] == [row["failures"] for row in rows]
    assert sum(fitted["x"]) == pytest.approx(sum(fitted["y"]), rel=1e-3)
    assert len(traces(page, "Observed against predicted, held out")["constant"]["x"]) == 8


def test_a_forecast_shows_its_alert_level_and_residuals(show):
    rates = [*np.random.default_rng(4).normal(10, 1, 19).round(2).tolist(), 20]
    result = forecast([{"period": 2000 + k, "rate": rate} for k, rate in enumerate(rates)], order=(1, 0, 0))
    page = show(result)
    found = result.components["all"]
    flow = traces(page, "Failure flow, forecast and alert level")
    assert flow["observed"]["y"] == rates
    assert flow["alert level"]["y"][0] == pytest.approx(np.mean(rates[:-1]) + 2 * np.std(rates[:-1], ddof=1), rel=1e-4)
    assert flow["forecast by ARIMA(1,0,0), 95%"]["y"] == pytest.approx(found.best.values, rel=1e-4)
    assert page.inner_text("h2") == "All records: in alert"
    for name, values in (("ACF", found.arima.residuals.acf), ("PACF", found.arima.residuals.pacf)):
        assert traces(page, f"Residual {name}")[name]["y"] == pytest.approx(values, rel=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("kind", "rows", "options"),
    [
        ("lives", [{"age": 100, "failed": 0}] * 5, {}),
        ("lives", [{"age": 100}], {}),
        ("lives", [{"age": 100}] * 9, {}),
        ("lives", [{"age": 10.0**power} for power in range(-3, 8)], {}),
        ("lives", [{"age": 1000 + k / 100} for k in range(12)], {}),
        ("counts", [{"failures": k, "exposure": 10} for k in range(3)], {}),
        ("series", [{"period": k, "rate": 0} for k in range(10)], {}),
        ("series", [{"period": k, "rate": k} for k in range(3)], {"model": "mean"}),
    ],
)
def test_thin_or_extreme_records_still_give_a_report(kind, rows, options):
    text = reliability_report(fit(rows, kind, **options)).split("</main>")[0]
    assert "(chosen)" in text
    assert not re.search(r"\bnan\b|None|(,\d{3}){6}", text)
