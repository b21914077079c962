"""Priors and gamma lives, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.reliability import coverage
from maintplan.config.load import load_project
from maintplan.models.curves import Gamma
from maintplan.reliability import fit, plan_spares, spares
from support.configs import config, pump
from support.records import only, refusal, run, table

REMOVALS = table(hours=[3100, 5200, 4000], failed=[1, 1, 0], count=[1, 1, 8])
MAKER = {"mtbf": 50000, "failures": 2}


def test_a_prior_counts_as_earlier_failures(tmp_path):
    best = only(REMOVALS, "lives", prior=MAKER).best
    assert (best.model, best.mean) == ("exponential", pytest.approx(35075))
    assert best.intervals["rate"] == pytest.approx(stats.gamma(4, scale=1 / 140300).interval(0.95))
    (tmp_path / "data.csv").write_text("hours,failed\n40300,0\n")
    printed = run(
        "fit", tmp_path / "data.csv", "--kind", "lives", "--prior-mtbf", 50000, "--prior-failures", 2, "--json"
    )
    assert printed["components"][0]["chosen"]["mean"] == pytest.approx(70150)


def test_each_component_of_a_config_has_its_own_prior():
    failures = [{"data": REMOVALS, "kind": "lives", "prior": MAKER | {"mtbf": mtbf}} for mtbf in (50000, 1000)]
    components = [pump(id=f"pump {index}", failure=failure) for index, failure in enumerate(failures)]
    items = load_project(config(components=components)).problem.items
    assert [1 / item.failure.curves[0].rate for item in items[:2]] == pytest.approx([35075, 10575])


def test_a_prior_on_the_shape_gives_the_peak_of_the_posterior():
    def depth(logs):
        life = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return -(life.logpdf([3100, 5200]).sum() + 8 * life.logsf(4000) + stats.norm.logpdf(logs[0], np.log(2), 0.2))

    shape, scale = np.exp(optimize.minimize(depth, [1, 9]).x)
    analysis = only(REMOVALS, "lives", prior={"shape": 2})
    assert analysis.best.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    assert analysis.verdict == "wears out"


def test_a_prior_fades_as_data_come_in():
    ages = 1000 * np.random.default_rng(0).weibull(3, 2000)
    prior = {"mtbf": 1500, "failures": 3, "shape": 1.5}
    errors = [
        abs(np.log(only(table(age=ages[:n]), "lives", prior=prior).best.parameters["shape"] / 3)) for n in (3, 60, 2000)
    ]
    assert errors[0] > 0.5 > errors[1] > 0.05 > errors[2]
    assert "doubt the prior" in only(table(age=ages), "lives", prior=prior).notes[1]


def test_the_model_of_a_similar_type_lends_its_shape_and_its_mean():
    similar = fit(table(hours=6000 * np.random.default_rng(0).weibull(3, 300)), "lives").saved()
    best = only(table(hours=[500], failed=[0]), "lives", prior={"saved": similar}).best
    assert best.parameters == pytest.approx(similar["components"]["all"]["parameters"], rel=0.01)
    assert "counts hours" in refusal(fit, table(cycles=[5]), "lives", prior={"saved": similar})


def test_spares_allow_for_the_uncertainty_of_the_rate():
    saved = fit(REMOVALS, "lives", prior=MAKER).saved()
    (part,) = spares(saved=saved, aircraft=100, usage_per_day=10, resupply_days=300).parts
    predictive = stats.nbinom(4, 140300 / (140300 + 300000))
    assert (part.stock, part.service) == (predictive.ppf(0.95), pytest.approx(predictive.cdf(part.stock)))
    assert part.stock > stats.poisson.ppf(0.95, part.failures)
    fleet = [{"id": f"A{tail}", "hours_per_day": 10} for tail in range(100)]
    component = {"id": "pump", "failure": {"saved": saved}, "actions": [{"name": "replace"}]}
    problem = config(
        aircraft=fleet, components=[component], horizon={"start": "2027-01-04", "periods": 1, "days_per_period": 300}
    )
    assert plan_spares(problem, [], resupply_days=300).parts[0].stock == part.stock


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior": {"failures": 2}}, "needs `mtbf`"),
        ({"prior": {"mtbf": -1}}, "prior.mtbf"),
        ({"prior": MAKER, "model": "lognormal"}, "only for a constant rate"),
        ({"prior": {"shape": 2}, "known_shape": 3}, "contradicts"),
        ({"model": "gamma", "covariates": ["count"]}, "takes no covariates"),
    ],
)
def test_what_cannot_be_joined_is_refused(options, words):
    assert words in refusal(fit, REMOVALS, "lives", **options)


def test_gamma_lives_match_scipy_and_reach_the_plan():
    ages = np.random.default_rng(0).gamma(3, 300, 60)
    found = ages[:10] // 200 * 200
    rows = table(age=found + 200, last_good_age=found, failed=[1] * 10) + table(
        age=ages[10:].clip(max=1200), failed=(ages[10:] < 1200) * 1
    )
    rest = ages[10:]
    data = stats.CensoredData(
        rest[rest < 1200], right=[1200] * (rest >= 1200).sum(), interval=np.c_[found, found + 200]
    )
    with np.errstate(divide="ignore"):
        shape, _, scale = stats.gamma.fit(data, floc=0)
    result = fit(rows, "lives", model="gamma")
    assert result.components["all"].best.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    for failure in ({"saved": result.saved()}, {"model": "gamma", "shape": shape, "scale": scale}):
        curve = load_project(config(components=[pump(failure=failure)])).problem.items[0].failure.curves[0]
        assert curve.cumulative([0, 10, 900]) == pytest.approx(
            -stats.gamma.logsf([0, 10, 900], shape, scale=scale), rel=1e-3
        )
    assert Gamma(2, 1).cumulative([600, 5000]) == pytest.approx([600 - np.log(601), 5000 - np.log(5001)])


@pytest.mark.parametrize("case", ["gamma, 30 lives", "prior on the MTBF and the shape, 8 censored lives"])
def test_the_intervals_hold_the_truth(case):
    assert min(coverage.covered(coverage.COVERAGE[case], 60).values()) >= 0.86
