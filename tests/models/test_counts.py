"""The regression against statsmodels, scikit-learn and known truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn.compose import make_column_transformer
from sklearn.linear_model import PoissonRegressor
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.utils.estimator_checks import check_estimator

from benchmarks.reliability import coverage
from maintplan.models.counts.analysis import analyse_counts
from maintplan.models.counts.fit import Counts, Sample, cross_predict, make_folds
from maintplan.reliability import PoissonRateRegressor, fit
from support.records import fits, table


def counts(log_rate, *, dispersion=0.0, rows=200, seed=0, **known):
    rng = np.random.default_rng(seed)
    x = rng.permutation(np.linspace(0, 1, rows))
    exposure = rng.uniform(2000, 20_000, rows)
    means = 5e-4 * np.exp(log_rate(x)) * exposure * (rng.gamma(1 / dispersion, dispersion, rows) if dispersion else 1)
    return Counts(rng.poisson(means).astype(float), exposure, {"x": x}, **known)


def test_the_poisson_fit_is_that_of_statsmodels():
    data = counts(lambda x: 0.8 * x)
    analysis = analyse_counts(data, "linear", penalty=0)
    peer = sm.GLM(
        data.failures, sm.add_constant(data.covariates["x"]), sm.families.Poisson(), exposure=data.exposure
    ).fit()
    assert analysis.family == "Poisson"
    assert list(analysis.best.parameters.values()) == pytest.approx(peer.params)
    assert list(analysis.best.errors.values()) == pytest.approx(peer.bse, rel=1e-5)
    assert (analysis.best.aic, analysis.best.deviance) == pytest.approx((peer.aic, peer.deviance))
    assert analysis.predicted == pytest.approx(peer.fittedvalues)


def test_overdispersed_counts_fall_back_to_the_negative_binomial():
    data = counts(lambda x: 0.8 * x, dispersion=0.5)
    analysis = analyse_counts(data, "linear", penalty=0)
    peer = sm.NegativeBinomial(data.failures, sm.add_constant(data.covariates["x"]), exposure=data.exposure).fit(disp=0)
    assert analysis.family == "negative binomial"
    assert [*analysis.best.parameters.values(), analysis.dispersion] == pytest.approx(peer.params, rel=1e-3)
    assert analysis.best.aic == pytest.approx(peer.aic)
    assert analyse_counts(data, "linear", as_published=True).family == "Poisson"


@pytest.mark.parametrize(
    ("log_rate", "degree"),
    [(lambda x: 0 * x, "constant"), (lambda x: x, "linear"), (lambda x: 4 * (x - 0.5) ** 2, "polynomial")],
)
def test_cross_validation_finds_the_degree(log_rate, degree):
    analysis = analyse_counts(counts(log_rate))
    assert analysis.chosen.startswith(degree)
    assert analysis.best.chi_square.p_value > 0.01
    assert (fits(analysis)["constant"].chi_square.p_value < 0.01) == (degree != "constant")


@pytest.mark.parametrize(("log_rate", "chosen"), [(lambda x: x, "linear"), (lambda x: (x * 3) % 1 > 0.5, "boosting")])
def test_boosting_is_chosen_only_where_it_predicts_better(log_rate, chosen):
    data = counts(log_rate, rows=1000)
    analysis = analyse_counts(data, penalty=0)
    assert (analysis.chosen, "boosting" in fits(analysis)) == (chosen, True)
    truth = 5e-4 * np.exp(log_rate(data.covariates["x"]).astype(float)) * data.exposure
    assert np.median(np.abs(analysis.predicted / truth - 1)) < 0.1


def test_a_boosted_curve_is_the_integral_of_the_predicted_rate():
    data = counts(lambda x: 1.0 * (x > 0.4))
    model = analyse_counts(
        Counts(data.failures, data.exposure, {"age": 900 * data.covariates["x"]}), "boosting"
    ).planning
    rates = np.exp(model.log_rate({"age": np.arange(0.05, 1000, 0.1)}, 10_000))
    assert model.curve_for({}).cumulative(1000) == pytest.approx(rates.sum() * 0.1, rel=1e-3)


def test_the_latest_rows_are_held_out_and_scored():
    data = counts(lambda x: x, times=np.arange(200.0)[::-1])
    validation = analyse_counts(data).validation
    assert (validation.split, validation.observed.tolist()) == ("by time", data.failures[:40].tolist())
    scores = {score.model: score for score in validation.scores}
    baseline = data.exposure[:40] * data.failures[40:].sum() / data.exposure[40:].sum()
    assert scores["constant"].rmse == pytest.approx(np.sqrt(((baseline - data.failures[:40]) ** 2).mean()))
    linear = scores["linear"]
    peer = stats.pearsonr(validation.observed, validation.predicted["linear"])
    assert (linear.r, *linear.r_interval) == pytest.approx((peer.statistic, *peer.confidence_interval()))
    assert linear.rmse_interval[0] < linear.rmse < linear.rmse_interval[1]
    assert {"least squares, one-hot", "least squares, numeric"} < set(scores)


def test_a_level_without_failures_gets_a_finite_rate_from_the_ridge():
    analysis = analyse_counts(Counts(np.array([5.0, 0, 7] * 8), np.full(24, 5.0), {"kind": np.array(list("abc" * 8))}))
    assert (analysis.chosen, "linear" in analysis.not_fitted) == ("linear ridge", True)
    assert 0 < analysis.predicted[1] < 0.2


def test_leakage_and_identifiers_are_warned_of():
    failures = np.random.default_rng(0).poisson(4, 30)
    result = fit(table(failures=failures, cost=failures * 250, tag=[f"r{row}" for row in range(30)]), "counts")
    assert "'tag' looks like an identifier" in result.warnings[0]
    assert "leakage" in result.components["all"].notes[-1]


@pytest.mark.parametrize("case", ["Poisson regression, 120 rows", "negative binomial, 120 rows"])
def test_intervals_cover_the_truth(case):
    assert min(coverage.covered(coverage.COVERAGE[case], 40).values()) >= 0.85


@pytest.mark.filterwarnings("ignore")
def test_the_estimator_keeps_scikit_learns_contract():
    outcomes = check_estimator(PoissonRateRegressor(), on_fail=None)
    assert [each["check_name"] for each in outcomes if each["status"] == "failed"] == []


def test_the_estimators_ridge_is_that_of_scikit_learn():
    data = counts(lambda x: x)
    features = data.covariates["x"][:, None]
    peer = PoissonRegressor(alpha=30 / 200, solver="newton-cholesky", tol=1e-10).fit(features, data.failures)
    assert PoissonRateRegressor(30).fit(features, data.failures).coef_ == pytest.approx(peer.coef_)
    assert PoissonRateRegressor(None).fit(features, data.failures, data.exposure).penalty_ <= 3


@pytest.mark.parametrize("batch", [300, 500_000])
def test_folds_fitted_together_are_those_of_scikit_learn(batch, monkeypatch):
    monkeypatch.setattr("maintplan.models.counts.fit._BATCH", batch)
    data = counts(lambda x: 2 * x, rows=40)
    folds = make_folds(40, None, 0)
    x = data.covariates["x"][:, None]
    rates = data.failures / data.exposure
    sample = Sample(sm.add_constant(x), data.failures, data.exposure)
    for penalty, means in zip((30, 0.1), cross_predict(sample, (30, 0.1), folds), strict=True):
        for seen, unseen in folds:
            peer = PoissonRegressor(alpha=penalty / data.exposure[seen].sum(), solver="newton-cholesky", tol=1e-12)
            peer.fit(x[seen], rates[seen], data.exposure[seen])
            assert means[unseen] == pytest.approx(peer.predict(x[unseen]) * data.exposure[unseen], rel=1e-5)


def test_a_pipeline_finds_a_rate_ratio_among_tiny_rates():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"conditions": ["normal", "severe"] * 300, "hours": rng.uniform(2000, 20_000, 600)})
    failures = rng.poisson(5e-4 * frame["hours"] * np.tile([1, 2.18], 300))
    encode = make_column_transformer((OneHotEncoder(drop="first"), ["conditions"]), remainder="passthrough")
    pipeline = make_pipeline(encode, PoissonRateRegressor(exposure_column=-1))
    search = GridSearchCV(pipeline, {"poissonrateregressor__penalty": [0, 1e4]}, cv=3).fit(frame, failures)
    rates = search.predict(pd.DataFrame({"conditions": ["normal", "severe"], "hours": [1, 1]}))
    assert rates == pytest.approx([5e-4, 5e-4 * 2.18], rel=0.05)
