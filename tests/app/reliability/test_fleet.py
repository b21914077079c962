"""Many components at once, and data at the edge of what can be fitted."""

import json

import numpy as np
import pytest

from benchmarks.reliability import pooling, synthetic
from maintplan import InputError
from maintplan.reliability import fit, forecast
from support.records import day, only, refusal, reports, table

pytestmark = pytest.mark.filterwarnings("error")


def test_each_component_gets_its_verdict_and_thin_ones_borrow():
    rng = np.random.default_rng(0)
    shapes = {"21-10": 3, "21-20": 1, "21-30": 0.5}
    log = [{**row, "ata": code} for code, shape in shapes.items() for row in synthetic.renewal_log(rng, shape, 200)]
    log += [{"aircraft": 0, "date": "2019-05-01", "ata": code} for code in ("21-40", "79-10")]
    components = fit(log, "events").components
    assert {name: (each.verdict, each.borrowed_from) for name, each in components.items()} == {
        "21-10": ("wears out", ""),
        "21-20": ("random", ""),
        "21-30": ("early failures", ""),
        "21-40": ("too little data", "ATA 21"),
        "79-10": ("too little data", ""),
    }
    assert components["21-40"].best.mean < components["21-40"].fits[0].mean  # drawn towards its busier chapter


def test_a_thin_component_borrows_only_within_the_group_that_names_it():
    lives = table(
        component=["pump"] * 12 + ["fan"] * 12 + ["valve", "seal"], age=[*range(1, 13), *range(100, 1300, 100), 50, 50]
    )
    assert not any(each.borrowed_from for each in fit(lives, "lives").components.values())
    found = fit(lives, "lives", groups={"fuel": ["pump", "valve"], "air": ["others"]}).components
    assert (found["valve"].borrowed_from, found["seal"].borrowed_from) == ("fuel", "air")
    assert found["valve"].best.mean < 50 < found["seal"].best.mean
    assert "in both the groups" in refusal(fit, lives, "lives", groups={"a": ["pump"], "b": ["pump", "fan"]})
    assert "Did you mean 'valve'" in refusal(fit, lives, "lives", groups={"a": ["valv"]})


def test_one_component_that_cannot_be_fitted_does_not_stop_the_rest():
    lives = table(component=["pump"] * 3 + ["valve"], age=[5, 9, 20, 0], failed=[1, 1, 1, 0])
    result = fit(lives, "lives")
    assert list(result.components) == ["pump"]
    assert "exposure is zero" in result.failed["valve"]


def test_pooling_beats_separate_fits_on_held_out_failures():
    pooled, separate = np.sum(
        [pooling.held_out_deviance(seed, 1500, 100, {"fleet": ["others"]}) for seed in range(3)], axis=0
    )
    assert pooled < separate


def test_aic_tells_whether_a_failure_renews():
    rng = np.random.default_rng(0)
    lives = {"weibull": (100 * rng.weibull(3, (20, 6))).cumsum(axis=1)}
    lives["power-law"] = 100 * rng.exponential(size=(20, 6)).cumsum(axis=1) ** (1 / 3)
    for model, ages in lives.items():
        analysis = only([{"aircraft": unit, "age": age} for unit, own in enumerate(ages) for age in own], "events")
        assert (analysis.chosen, analysis.renews) == (model, model == "weibull")
        assert analysis.best.parameters == pytest.approx({"shape": 3, "scale": 100}, rel=0.15)


def test_a_trend_over_the_calendar_is_found():
    analysis = only(reports(np.unique((3000 * np.linspace(0, 1, 90) ** 0.5).round())), "events")
    assert analysis.trend.statistic > 3
    assert any("ever faster" in note for note in analysis.notes)


def test_the_components_in_alert():
    steady = [4, 5, 6, 5, 4, 6, 5, 4, 5]
    rows = [
        {"component": name, "period": 2010 + year, "failures": count, "exposure": 1000}
        for name, counts in {"pump": [*steady, 15], "valve": [*steady, 6], "new": [1, 2]}.items()
        for year, count in enumerate(counts)
    ]
    result = forecast(rows, units=2, model="mean")
    assert (result.in_alert, list(result.failed)) == (("pump",), ["new"])
    pump = result.components["pump"]
    assert pump.alert.last_level == pytest.approx((np.mean(steady) + 2 * np.std(steady, ddof=1)) / 2000)
    assert pump.alert.chance < 0.001 < result.components["valve"].alert.chance
    assert (pump.mtbur, pump.last_mtbur, pump.next_periods) == (
        pytest.approx(20000 / 59),
        pytest.approx(2000 / 15),
        ("2020",),
    )


WIDE = np.geomspace(1e-3, 1e7, 24)
EDGES = {
    "no failures": ("lives", table(age=[5, 6], failed=[0, 0]), "exponential"),
    "one failure": ("lives", table(age=[5, 9], failed=[1, 0]), "exponential"),
    "all ties": ("lives", table(age=[5] * 20), "exponential"),
    "zero exposure": ("lives", table(age=[0, 0], failed=[0, 0]), "the exposure is zero"),
    "a failure at zero": ("lives", table(age=[0, 3]), "a failure at age 0"),
    "wide ages": ("lives", table(age=WIDE), "weibull"),
    "no rows": ("lives", [], "no rows"),
    "a log without failures": ("events", reports([0, 500], event="replace"), "exponential"),
    "a log of one row": ("events", reports([0]), "exponential"),
    "a log of one day": ("events", reports([0] * 5), "exponential"),
    "a log of ties": ("events", table(aircraft=range(14), age=[100] * 14), "exponential"),
    "a log without exposure": ("events", table(aircraft=[1], age=[0]), "the exposure is zero"),
    "a log of wide ages": ("events", table(aircraft=[1] * 24, age=WIDE), "power-law"),
    "counts of zero": ("counts", table(failures=[0] * 12, x=range(0, 24, 2)), "no row has a failure"),
    "one count": ("counts", table(failures=[1] + [0] * 11, kind="abc" * 4), "constant"),
    "tied counts": ("counts", table(failures=[3] * 12, x=range(0, 24, 2)), "constant"),
    "counts without exposure": ("counts", table(failures=[0, 0], exposure=[0, 0]), "no exposure"),
    "failures without exposure": ("counts", table(failures=[1], exposure=[0]), "the exposure is zero"),
    "counts of wide ages": ("counts", table(failures=(WIDE / 1e6).round(), exposure=WIDE, age=WIDE[::-1]), "constant"),
    "three periods": ("series", table(period=[1, 2, 3], rate=[1, 2, 3]), "too short"),
    "a flow of zero": ("series", table(period=range(12), rate=[0] * 12), "mean"),
    "a flow of ties": ("series", table(period=[day(7 * at) for at in range(12)], rate=[1e-3] * 12), "mean"),
}


@pytest.mark.parametrize(("kind", "rows", "expected"), EDGES.values(), ids=EDGES)
def test_a_sound_answer_or_the_cause(kind, rows, expected):
    try:
        result = fit(rows, kind)
    except InputError as error:
        outcome = str(error)
        assert expected not in ("exponential", "weibull", "power-law", "constant", "mean"), outcome
    else:
        outcome = result.components["all"].chosen
        json.dumps([result.to_dict(), result.saved()], allow_nan=False)
        assert all(cell == cell for each in result.tables().values() for row in each.rows() for cell in row)
    assert expected in outcome


@pytest.mark.parametrize("scale", [1e-3, 1e7])
def test_the_unit_of_age_does_not_matter(scale):
    ages = np.random.default_rng(0).weibull(3, 40)
    plain, scaled = (only(table(age=ages * factor), "lives").best.parameters for factor in (1, scale))
    assert scaled == pytest.approx({"shape": plain["shape"], "scale": plain["scale"] * scale})


def test_no_failure_gives_an_upper_bound():
    best = only(table(age=[400, 600], failed=[0, 0]), "lives").best
    assert best.intervals["rate"] == pytest.approx((0, 2.9957 / 1000), rel=1e-4)


def test_counts_of_very_many_components_are_fitted_one_by_one():
    result = fit(table(component=[f"part {at}" for at in range(60)], failures=range(60), exposure=[10] * 60), "counts")
    assert result.components["part 20"].best.mean == pytest.approx(0.5)
    assert (len(result.components), list(result.failed)) == (59, ["part 0"])
