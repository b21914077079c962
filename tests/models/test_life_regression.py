"""Lognormal, inspected, covariate, known-shape and competing lives, against SciPy's likelihoods and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from statsmodels.tools.numdiff import approx_hess

from benchmarks.reliability import coverage
from maintplan.models.curves import Competing, Lognormal, Weibull
from maintplan.models.design import Design
from maintplan.models.exposure import expected_renewals
from maintplan.models.lives.data import Lives
from maintplan.models.lives.plots import box_of, turnbull
from maintplan.models.lives.regression import fit_regression
from maintplan.models.policies import intervals
from maintplan.reliability import fit
from support.records import only, refusal, table


def frozen(family, location, sigma):
    if family == "lognormal":
        return stats.lognorm(sigma, scale=np.exp(location))
    return stats.weibull_min(1 / sigma, scale=np.exp(location))


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_every_kind_of_row_at_once_maximises_scipys_likelihood(family):
    rng = np.random.default_rng(0)
    load = np.linspace(0, 1, 150)
    life = frozen(family, 6 - load, 0.5).rvs(random_state=rng)
    failed = life < 500
    found = failed & (rng.random(150) < 0.5)
    age = np.where(found, np.ceil(life / 100) * 100, np.minimum(life, 500))
    last_good = np.where(found, age - 100, age)
    entry = last_good * rng.choice([0, 0.3], 150)
    lives = replace(Lives.of(age, failed, entry, rng.integers(1, 4, 150)), last_good=last_good, covariates={"x": load})

    def misfit(point):
        own = frozen(family, point[0] + point[1] * load, np.exp(point[2]))
        seen = np.where(failed, own.logpdf(age), own.logsf(age))
        within = np.log(np.where(found, own.cdf(age) - own.cdf(last_good), 1))
        return -lives.count @ (np.where(found, within, seen) - own.logsf(entry))

    regression = fit_regression(lives, family, Design.of(lives.covariates, {}))
    best = optimize.minimize(misfit, [6, -1, -0.7], tol=1e-6)
    assert [*regression.model.coefficients, np.log(regression.model.sigma)] == pytest.approx(best.x, abs=1e-5)
    assert regression.log_likelihood == pytest.approx(-best.fun)
    assert np.array(regression.model.covariance) == pytest.approx(np.linalg.inv(approx_hess(best.x, misfit)), rel=1e-2)


def test_a_lognormal_of_complete_lives_has_the_moments_of_their_logs():
    ages = np.random.default_rng(0).lognormal(7, 0.4, 40)
    best = only(table(age=ages), "lives", model="lognormal").best
    life = stats.lognorm(np.log(ages).std(), scale=np.exp(np.log(ages).mean()))
    assert best.parameters == pytest.approx({"mu": np.log(ages).mean(), "sigma": np.log(ages).std()})
    assert (best.mean, best.b10, best.aic) == pytest.approx(
        (life.mean(), life.ppf(0.1), 4 - 2 * life.logpdf(ages).sum())
    )
    assert best.ks.p_value > 0.05
    assert [each.model for each in only(table(age=ages), "lives").fits] == ["exponential", "weibull"]


def test_a_covariates_effect_is_per_unit_of_it():
    rng = np.random.default_rng(0)
    heat = rng.uniform(20, 60, 400)
    log_life = 9 - 0.05 * heat + rng.normal(0, 0.3, 400)
    best = only(table(age=np.exp(log_life), heat=heat), "lives", model="lognormal", covariates=["heat"]).best
    assert [best.parameters["heat"], best.parameters["intercept"]] == pytest.approx(np.polyfit(heat, log_life, 1))


def test_a_level_without_failures_is_refused():
    rows = table(age=[10, 25, 30, 45, 50, 50], failed=[1, 1, 1, 1, 0, 0], base="aaaabb")
    assert "some level of a covariate has no failure" in refusal(fit, rows, "lives", covariates=["base"])


@pytest.mark.parametrize("failed", [[0, 0, 0], [1, 0, 0], [1, 1, 0]])
def test_a_known_shape_gives_the_weibayes_scale(failed):
    ages = np.array([300.0, 500, 800])
    analysis = only(table(age=ages, failed=failed), "lives", known_shape=2.5)
    total = (ages**2.5).sum()
    assert analysis.best.parameters == pytest.approx({"shape": 2.5, "scale": (total / max(sum(failed), 1)) ** 0.4})
    assert analysis.verdict == "wears out"
    if not any(failed):
        assert analysis.best.intervals["scale"] == pytest.approx(((total / -np.log(0.05)) ** 0.4, np.inf))


def test_competing_modes_are_each_fitted_with_the_rest_as_censored():
    rng = np.random.default_rng(0)
    ends = np.array([900 * rng.weibull(4, 200), 3000 * rng.weibull(0.6, 200), np.full(200, 1000)])
    ages = ends.min(axis=0)
    modes = np.array(["wear", "defect", ""])[ends.argmin(axis=0)]
    rows = table(age=ages, failed=modes != "", mode=modes)
    analysis = only(rows, "lives")
    lives = []
    for name, mode in analysis.modes.items():
        shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(ages, modes != name), floc=0)
        assert mode.best.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
        assert only(rows, "lives", failure_mode=name).best.parameters == pytest.approx(mode.best.parameters)
        lives.append(stats.weibull_min(shape, scale=scale))
    assert [mode.verdict for mode in analysis.modes.values()] == ["early failures", "wears out"]
    assert analysis.best.mean == pytest.approx(
        integrate.quad(lambda t: lives[0].sf(t) * lives[1].sf(t), 0, 4000)[0], 1e-4
    )
    assert lives[0].sf(analysis.best.b10) * lives[1].sf(analysis.best.b10) == pytest.approx(0.9, abs=1e-4)


def test_turnbulls_estimate_of_regular_inspections_is_the_share_found_good():
    lives = Lives.of([100, 200, 300, 300], [1, 1, 1, 0], count=[2, 3, 1, 4])
    _, surviving = turnbull(replace(lives, last_good=np.array([0.0, 100, 200, 300])))
    assert surviving == pytest.approx([0.8, 0.5, 0.4])


def test_a_box_has_numpys_quartiles():
    values = np.array([1.0, 2, 3, 4, 7, 50])
    counts = np.array([1, 3, 2, 1, 2, 1])
    box = box_of(values, counts)
    quartiles = np.quantile(np.repeat(values, counts), [0.25, 0.5, 0.75])
    assert [box.first_quartile, box.median, box.third_quartile] == pytest.approx(quartiles)
    assert (box.low, box.high, box.outliers) == (1, 7, (50,))


def test_renewals_of_a_lognormal_agree_with_a_simulation():
    lives = np.random.default_rng(0).lognormal(5, 0.6, (20, 100_000)).cumsum(axis=0)
    assert expected_renewals(Lognormal(5, 0.6), 1.0, 0.0, 600.0) == pytest.approx((lives < 600).sum() / 1e5, rel=3e-3)


@pytest.mark.parametrize("policy", [intervals.best_age, intervals.best_periodic])
def test_the_search_for_any_curves_best_interval_meets_the_weibulls_closed_form(policy):
    halves = Competing((Weibull(2.5, 1000 * 2**0.4),) * 2)
    assert vars(policy(halves, 1, 5)) == pytest.approx(vars(policy(Weibull(2.5, 1000), 1, 5)), rel=1e-3)


@pytest.mark.parametrize("case", ["lognormal, 30 lives", "Weibull with covariates, 120 lives"])
def test_intervals_cover_the_truth(case):
    assert min(coverage.covered(coverage.COVERAGE[case], 100).values()) >= 0.88
