"""Each reference figure of the five studies and of the public data sets."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from maintplan import reliability
from maintplan.reliability import fit, prepare
from support.records import fits, only, refusal
from support.shared import shared


def failures(name):
    return shared(f"data/failures/{name}")


def published(name):
    return shared(f"data/published/{name}")


def test_the_poisson_studys_regression():
    analysis = only(published("component_counts.csv"), "counts", as_published=True)
    found = fits(analysis)
    expected = {"intercept": 1.470148, "age": 0.112565, "conditions": -0.409023, "last_action": -0.212763}
    assert found["linear"].parameters == pytest.approx(expected, abs=1e-6)
    assert [found[name].log_likelihood for name in ("linear", "polynomial")] == pytest.approx(
        [-34.0386, -31.5941], abs=1e-4
    )
    assert [each.cross_validated_rmse for each in analysis.fits] == pytest.approx([1.617, 1.662, 3.493], abs=1e-3)
    assert analysis.validation.split == "by time"


def test_the_poisson_study_with_its_labels_in_russian():
    levels = {"conditions": ["нормальные", "тяжёлые", "экстремальные"], "last_action": ["осмотр", "ремонт", "замена"]}
    english = ["normal", "harsh", "extreme", "inspect", "repair", "replace"]
    rows = pd.read_csv(published("component_counts.csv"))
    rows = rows.replace(dict(zip(english, [*levels["conditions"], *levels["last_action"]], strict=True)))
    ordered = fits(only(rows, "counts", as_published=True, levels=levels))
    assert ordered["linear"].log_likelihood == pytest.approx(-34.0386, abs=1e-4)
    assert "--levels 'conditions=" in " ".join(fit(rows, "counts", as_published=True).warnings)
    assert "has no place in the stated order" in refusal(fit, rows, "counts", levels={"conditions": ["тяжёлые"]})


@pytest.mark.parametrize("as_published", [True, False])
def test_the_poisson_studys_no_covariate_helps(as_published):
    analysis = only(published("component_counts.csv"), "counts", as_published=as_published)
    assert analysis.chosen == "constant"
    assert "No covariate helps" in analysis.notes[0]


def test_the_defect_log_studys_figures_that_follow_from_its_rate():
    gaps = stats.expon.ppf((np.arange(573) + 0.5) / 573)
    analysis = only([{"age": gap} for gap in gaps / gaps.mean() / 0.0518], "lives", within=[10, 50])
    assert analysis.chosen == "exponential"
    assert analysis.best.mean == pytest.approx(19.3, abs=0.01)
    assert analysis.best.aic == pytest.approx(4540.39, abs=1.2)  # its rate is printed to three digits
    assert [each.chance for each in analysis.outlook] == pytest.approx([0.404, 0.925], abs=5e-4)
    assert analysis.outlook[1].undetected == pytest.approx(32.143, abs=5e-4)
    assert "run to failure" in analysis.advice
    assert reliability.spares(0.0518, aircraft=9, resupply_days=30).parts[0].stock == 20


def test_the_defect_log_studys_trimming_biases_the_fit_unless_corrected():
    lives = [{"age": age} for age in stats.expon.ppf((np.arange(4000) + 0.5) / 4000)]
    naive, sound = (fits(only(lives, "lives", trim=0.95, as_published=flag)) for flag in (True, False))
    assert naive["exponential"].parameters["rate"] == pytest.approx(1.19, abs=0.005)
    assert naive["weibull"].parameters["shape"] == pytest.approx(1.10, abs=0.01)
    assert sound["exponential"].parameters["rate"] == pytest.approx(1, abs=0.005)
    assert sound["weibull"].parameters["shape"] == pytest.approx(1, abs=0.005)


def test_the_monte_carlo_study():
    result = reliability.monte_carlo(published("helicopter_ata_failures.csv"))
    assert (result.failures, result.exposure, len(result.chapters)) == (1676, 29116, 33)
    assert sum(chapter.in_flight for chapter in result.chapters) == 348
    assert result.rate == pytest.approx(0.058, abs=5e-4)
    drawn = [chapter.simulated for chapter in result.chapters[:4]]
    assert [each.exact_mean for each in drawn] == pytest.approx([2646.9, 280.0, 746.6, 510.8], abs=0.05)
    for each, count, mean in zip(drawn, (64, 607, 236, 362), (2705, 285, 732, 475), strict=True):
        assert count == pytest.approx(each.exact_count, abs=2 * each.exact_count**0.5)
        assert mean == pytest.approx(each.exact_mean, rel=2 / each.exact_count**0.5)


@pytest.mark.parametrize("options", [{"as_published": True}, {"order": (1, 1, 1)}])
def test_the_arima_study(options):
    flow = only(published("logic_unit_failure_flow.csv"), "series", columns={"rate": "failures_per_hour"}, **options)
    assert flow.best.values[0] == pytest.approx(0.001765, abs=5e-7)
    assert (flow.best.low[0], flow.best.high[0]) == pytest.approx((0.00119, 0.00234), abs=5e-6)
    assert (flow.trend.statistic, flow.trend.p_value) == pytest.approx((0.505, 0.008), abs=5e-4)
    assert [each.p_value for each in flow.arima.parameters.values()] == pytest.approx([0.70, 0.13], abs=0.006)
    assert "Not significant" in flow.notes[0]
    assert "ageing" in flow.advice


def test_the_check_interval_study():
    best = reliability.check_interval(
        check_hours=54, repair_hours=576, factor=2.5, flight_hours=1800, forms=[500, 1000, 3000]
    )
    assert best.checks == pytest.approx(5.164, abs=5e-4)
    assert (best.interval, best.downtime, best.downtime_in_force) == pytest.approx((348.6, 557.7, 594.4), abs=0.05)
    assert [form.per_year for form in best.forms] == pytest.approx([1.8, 1.2, 0.6])
    assert sum(form.best_per_year for form in best.forms) == pytest.approx(best.checks)
    policies = reliability.replacement_interval(shape=2.5, scale=1000, planned_cost=1000, failure_cost=5000).policies
    assert [each.interval for each in policies[:2]] == pytest.approx([446.66, 493.05], abs=0.005)
    assert [each.cost_rate for each in policies[:2]] == pytest.approx([3.7314, 3.4620], abs=5e-5)


def test_bearing_cage():
    weibull = fits(only(failures("bearing_cage.csv"), "lives", columns={"age": "hours", "failed": "event"}))["weibull"]
    assert weibull.parameters == pytest.approx({"shape": 2.035319, "scale": 11792.18}, rel=1e-6)
    assert weibull.log_likelihood == pytest.approx(-76.4369, abs=1e-4)
    assert weibull.b10 == pytest.approx(3903, abs=0.5)


def test_boeing_720_is_a_tie_that_the_exponential_wins():
    analysis = only(failures("boeing720_air_conditioning.csv"), "lives", columns={"age": "time"})
    exponential, weibull = analysis.fits
    assert (exponential.mean, exponential.ks.statistic) == pytest.approx((93.1408, 0.0726), abs=1e-4)
    assert weibull.parameters == pytest.approx({"shape": 0.92455, "scale": 89.5575}, rel=1e-5)
    assert (exponential.aic, weibull.aic) == pytest.approx((2359.53, 2359.17), abs=0.005)
    assert analysis.best is exponential
    assert exponential.ks.p_value < stats.kstwo.sf(0.0726, 213) / 2  # the textbook value is too kind


def test_ships():
    columns = {"failures": "incidents", "exposure": "service"}
    result = fit(failures("ships.csv"), "counts", columns=columns, categorical=["type", "year", "period"])
    linear = fits(result.components["all"])["linear"]
    expected = {"intercept": -6.40590, "type=B": -0.54334, "year=70": 0.81843, "period=75": 0.38447}
    assert {term: linear.parameters[term] for term in expected} == pytest.approx(expected, abs=1e-5)
    assert linear.errors["intercept"] == pytest.approx(0.21744, abs=1e-5)
    assert (linear.deviance, linear.degrees_of_freedom) == pytest.approx((38.695, 25), abs=1e-3)
    assert [change.reason for change in result.preparation.changes] == ["no exposure"] * 6
    assert "'rownames' looks like an identifier" in result.warnings[0]


def test_valve_seats():
    analysis = only(failures("valve_seats.csv"), "events", columns={"aircraft": "id", "age": "time", "event": "status"})
    counts = dict(zip(analysis.mean_cumulative.ages, analysis.mean_cumulative.count, strict=True))
    assert (analysis.failures, analysis.chosen) == (48, "power-law")
    assert (counts[377], counts[653]) == pytest.approx((0.659, 1.543), abs=5e-4)
    assert analysis.best.parameters == pytest.approx({"shape": 1.399579, "scale": 553.643}, rel=1e-6)


def test_offroad_engines():
    columns = {"aircraft": "System", "age": "Time", "event": "Type"}
    analysis = only(failures("offroad_engines.csv"), "events", columns=columns)
    assert (analysis.failures, analysis.chosen, analysis.verdict) == (208, "power-law", "wears out")
    assert analysis.best.parameters == pytest.approx({"shape": 2.125225, "scale": 16714.95}, rel=1e-6)
    assert analysis.best.log_likelihood == pytest.approx(-2126.7391, abs=1e-4)


def test_circuit_breakers():
    path = failures("circuit_breakers.csv")
    columns = {"age": "time", "failed": "event"}
    truncated = only(path, "lives", model="weibull", columns=columns | {"entry_age": "entry"})
    assert truncated.best.parameters == pytest.approx({"shape": 3.7267452, "scale": 1 / 0.01232326}, rel=1e-6)
    assert only(path, "lives", model="weibull", columns=columns).best.parameters == truncated.best.parameters
    careless = only(path, "lives", model="weibull", columns=columns, reading={"ignore_columns": ["entry"]})
    assert careless.best.parameters["shape"] == pytest.approx(5.08, abs=0.005)


def test_faa_reports():
    result = fit(failures("faa_sdr_export.xls"), "events")
    prepared = result.preparation
    assert (prepared.rows, len(prepared.activity.aircraft)) == (486, 329)
    top = [(rank.component, rank.reports) for rank in prepared.ranking[:3]]
    assert top == [("32-40", 105), ("32-44", 63), ("32-41", 59)]
    assert {analysis.verdict for analysis in result.components.values()} == {"too little data"}
    assert any("too few reports per aircraft" in warning for warning in result.warnings)


def test_simulated_machines_count_a_failure_and_its_replacement_once():
    prepared = prepare(
        failures("azure_simulated/PdM_failures.csv"),
        "events",
        replacements=failures("azure_simulated/PdM_maint.csv"),
        columns={"aircraft": "machineID", "component": "failure"},
    )
    assert (prepared.rows, prepared.rows - prepared.kept) == (761 + 3286, 743)
    assert sum(rank.failures for rank in prepared.ranking) == 761
    assert len(prepared.activity.aircraft) == 100
