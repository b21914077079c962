"""Life models against SciPy and against known truth. benchmarks/reliability/ has the long runs."""

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.reliability import coverage, synthetic, verdicts
from maintplan.models.events.histories import FAILURE, Event, Watch, cut_stretches, laplace_test
from maintplan.models.lives.analysis import analyse_lives
from maintplan.models.lives.checks import ks_test
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import fit_exponential, fit_weibull
from maintplan.models.lives.plots import kaplan_meier
from support.records import only


@pytest.mark.parametrize("seed", range(4))
def test_the_weibull_fit_maximises_scipys_likelihood(seed):
    rng = np.random.default_rng(seed)
    single = synthetic.censored_lives(rng, 60, rng.uniform(0.6, 4), 100, watched=80, entry=50 * (seed % 2))
    lives = Lives.of(single.age, single.failed, single.entry, rng.integers(1, 4, 60))

    def misfit(logs):
        life = stats.weibull_min(np.exp(logs[1]), scale=np.exp(logs[0]))
        return -lives.count @ (
            np.where(lives.failed, life.logpdf(lives.age), life.logsf(lives.age)) - life.logsf(lives.entry)
        )

    best = optimize.minimize(misfit, [4, 0], tol=1e-8)
    found = fit_weibull(lives)
    assert np.log([found.scale, found.shape]) == pytest.approx(best.x, abs=1e-5)
    assert found.log_likelihood == pytest.approx(-best.fun)


def test_kaplan_meier_is_scipys():
    lives = synthetic.censored_lives(np.random.default_rng(0), 50, 2, 100, watched=100)
    ages, surviving = kaplan_meier(lives)
    assert surviving == pytest.approx(
        stats.ecdf(stats.CensoredData.right_censored(lives.age, ~lives.failed)).sf.evaluate(ages)
    )


def test_laplaces_statistic():
    watch = Watch(np.zeros(1), np.full(1, 100.0), new_at_zero=True)
    stretches = cut_stretches([Event(0, time, FAILURE) for time in (60, 80, 90)], watch, frozenset())
    assert laplace_test(stretches).statistic == pytest.approx((230 / 3 - 50) / (100 / 36**0.5))


def test_the_ks_test_holds_its_level_and_has_power_under_censoring():
    rng = np.random.default_rng(0)
    make = synthetic.censored_lives

    def p_values(shape, runs):
        return np.array(
            [ks_test(make(rng, 80, shape, 1, watched=1), fit_exponential, rng, 99).p_value for _ in range(runs)]
        )

    assert 0.01 <= (p_values(1, 200) <= 0.05).mean() <= 0.09
    assert (p_values(2.5, 10) <= 0.05).all()


@pytest.mark.parametrize(
    "case", ["exponential, 100 lives, 60% censored", "Weibull, 30 lives", "Weibull, 200 truncated and censored lives"]
)
def test_intervals_cover_the_truth(case):
    shares = coverage.covered(coverage.COVERAGE[case], 300)
    assert all(0.91 <= share <= 0.99 for share in shares.values()), shares


def test_exponential_lives_are_rarely_called_wear_out():
    def of(shape):
        return lambda rng: analyse_lives(synthetic.censored_lives(rng, 40, shape, 1, watched=2), bootstrap=0)

    assert verdicts.share_called("wears out", of(1), 400) < 0.05
    assert verdicts.share_called("wears out", of(2), 50) > 0.9


def test_a_dated_log_gives_back_its_weibull():
    best = only(synthetic.renewal_log(np.random.default_rng(0), 2, 400, aircraft=200), "events").best
    assert best.parameters == pytest.approx({"shape": 2, "scale": 400}, rel=0.05)


def test_whole_days_do_not_make_random_failures_wear_out():
    assert only(synthetic.renewal_log(np.random.default_rng(0), 1, 6, aircraft=3), "events").verdict == "random"
