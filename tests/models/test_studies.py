"""The forecast, the Monte Carlo, spares and intervals, against closed forms and numerical optima."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize, stats

from maintplan import reliability
from maintplan.models.policies.monte_carlo import draw_chapters
from maintplan.models.policies.stock import least_stock, window_sums
from maintplan.models.series.arima import project
from maintplan.models.series.forecasting import Series, forecast_series
from support.records import fits


def flow(rates, model=None, ahead=1, **options):
    return forecast_series(
        Series(tuple(map(str, range(len(rates)))), np.array(rates), ("+",) * ahead), model, **options
    )


def least(function, low, high):
    return optimize.minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": 1e-9})


def test_the_linear_baseline_and_its_rolling_error():
    rates = 1e-3 + 1e-4 * np.arange(12) + np.random.default_rng(0).normal(0, 5e-5, 12)
    line = flow(rates, "trend", ahead=2, order=(0, 1, 0)).best
    peer = sm.OLS(rates, sm.add_constant(np.arange(12))).fit().get_prediction([[1, 12], [1, 13]])
    assert np.column_stack((line.low, line.high)) == pytest.approx(peer.conf_int(obs=True))
    misses = [rates[at] - np.polyval(np.polyfit(range(at), rates[:at], 1), at) for at in range(6, 12)]
    assert (line.rolling_rmse, line.rolling_mae) == pytest.approx(
        (np.sqrt(np.mean(np.square(misses))), np.abs(misses).mean())
    )


def test_an_autoregression_is_identified_and_beats_the_baselines():
    noise = np.random.default_rng(2).normal(0, 1e-7, 80)
    result = flow(2e-6 + np.array([noise[: at + 1] @ (-0.8) ** np.arange(at, -1, -1) for at in range(80)]))
    assert (result.chosen, result.arima.order) == ("arima", (1, 0, 0))
    assert [each.value for each in result.arima.parameters.values()] == pytest.approx([2e-6, -0.8], rel=0.12)
    assert abs(result.correlogram.acf[0]) > result.correlogram.band > abs(result.arima.residuals.acf[0])
    assert result.periodogram.cycle[result.periodogram.share.argmax()] < 2.5


def test_no_forecast_falls_below_zero():
    result = flow([9, 8.2, 6.9, 6.1, 5, 3.8, 3.1, 2, 0.9, 0.1], ahead=4, order=(0, 2, 0))
    assert fits(result)["trend"].values[-1] == 0
    assert min(min(each.low.min(), each.values.min()) for each in result.fits) == 0


def test_a_flow_that_has_fallen_is_not_forecast_by_its_mean():
    assert 0 < flow([100, 50, 25, 12, 6, 3, 1, 0.5, 0.2]).best.values[0] < 1


@pytest.mark.parametrize("order", [(0, 0, 0), (0, 1, 0)])
@pytest.mark.filterwarnings("ignore")
def test_forecasts_without_terms_are_those_of_statsmodels(order):
    rates = np.random.default_rng(0).lognormal(0, 0.3, 15)
    peer = sm.tsa.ARIMA(rates, order=order).fit().get_forecast(3)
    assert np.array(project(rates, order, 3)) == pytest.approx(np.array([peer.predicted_mean, peer.se_mean]), rel=1e-3)


def test_winsorising_caps_a_spike_but_the_alert_still_sees_it():
    result = flow([4, 5, 6, 5, 4, 6, 5, 4, 5, 40], "mean", outliers="iqr", order=(0, 0, 0))
    assert list(result.capped) == ["9"]
    assert result.best.values[0] < 5.5
    assert result.alert.in_alert


def test_the_arima_forecast_can_be_the_alert_level():
    rates = [4, 5, 6, 5, 4, 6, 5, 4, 5, 5.5]
    by_forecast, by_upper = (flow(rates, order=(0, 1, 0), alert=rule) for rule in ("forecast", "upper"))
    assert (by_forecast.alert.last_level, by_forecast.alert.level, by_forecast.alert.in_alert) == (5, 5.5, True)
    steps = np.diff(rates[:-1])
    assert by_upper.alert.last_level == pytest.approx(5 + stats.norm.ppf(0.975) * np.sqrt((steps**2).mean()))
    assert not by_upper.alert.in_alert
    assert by_upper.arima.residual_quantiles.observed == pytest.approx(
        np.sort(stats.zscore(np.diff(rates), ddof=1)), abs=1e-4
    )


def test_the_line_through_unequal_periods_is_that_of_weighted_least_squares():
    rng = np.random.default_rng(0)
    series = Series(tuple("abcdefghij"), rng.uniform(1, 2, 10), ("+",), rng.uniform(10, 1000, 10))
    line = forecast_series(series, "trend", order=(0, 0, 0)).best
    peer = (
        sm.WLS(series.rates, sm.add_constant(np.arange(10)), series.weights).fit().get_prediction([[1, 10]], weights=1)
    )
    assert [line.low[0], line.high[0]] == pytest.approx(peer.conf_int(obs=True)[0])


def test_the_monte_carlo_is_seeded_and_meets_the_exact_values():
    failures = np.array([10.0, 0, 90])
    rare, never, common = draw_chapters(failures, 1000, 200_000, seed=1)
    assert (never.count, never.mean, rare.count + common.count) == (0, None, 200_000)
    assert (rare.count, rare.mean, rare.deviation) == pytest.approx((20_000, 100, 100), rel=0.03)
    assert common.density[:8] == pytest.approx(common.exact_density[:8], rel=0.04)
    assert common.exact_density[0] == pytest.approx(stats.expon.pdf(common.bin_edges[1] / 2, scale=1000 / 90), rel=0.01)
    first, again, other = (draw_chapters(failures, 1000, 100, seed)[0].mean for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("mean", [0, 0.01, 3, 4000])
@pytest.mark.parametrize("service", [0.5, 0.999])
def test_the_stock_is_the_least_that_gives_the_service(mean, service):
    (part,) = reliability.spares(mean, resupply_days=1, service=service).parts
    assert (
        stats.poisson.cdf(part.stock - 1, mean)
        < service
        <= part.service
        == pytest.approx(stats.poisson.cdf(part.stock, mean))
    )


def test_the_worst_window_sets_the_stock():
    assert window_sums(np.array([1.0, 2, 4]), 1.5).tolist() == [2, 4, 4]
    assert least_stock(np.array([0.0, 6, 1]), np.array([3.0, 1, 0]), 0.95)[::2] == (9, 1)


def test_models_2_and_3_are_the_numerical_optima():
    rates = {"failure_rate": 3, "repair_rate": 10, "check_rate": 30}
    downtime = least(lambda n: 3 * np.exp(-n) / 10 + n / 30, 0, 20)
    found = reliability.availability_checks(**rates)
    assert (found.checks, found.downtime_share) == pytest.approx((downtime.x, downtime.fun))

    def loss(n):
        checking = n / 30
        repairing = 3 * np.exp(-n) / 10
        return 10 * checking + 50 * repairing - 100 * (1 - checking - repairing)

    found = reliability.profit_checks(**rates, revenue=100, check_cost=10, repair_cost=50)
    assert (found.checks, -found.profit) == pytest.approx((least(loss, 0, 20).x, least(loss, 0, 20).fun))
    assert loss(found.checks_as_published) > loss(found.checks)
    assert not reliability.availability_checks(**rates | {"failure_rate": 0.3}).pays


@pytest.mark.parametrize(("shape", "scale"), [(1.5, 1e-3), (4, 1e7)])
def test_replacement_policies_are_the_numerical_optima(shape, scale):
    life = stats.weibull_min(shape)

    def worked(age):
        return integrate.quad(lambda at: np.exp(-(at**shape)), 0, age)[0]

    result = reliability.replacement_interval(
        shape=shape, scale=scale, planned_cost=1, failure_cost=8, interval=scale / 2
    )
    periodic, by_age, on_failure, _, given = result.policies
    optima = [
        least(lambda t: (1 + 8 * t**shape) / t, 0.01, 3),
        least(lambda t: (1 + 7 * life.cdf(t)) / worked(t), 0.01, 3),
    ]
    for policy, best in zip((periodic, by_age), optima, strict=True):
        assert (policy.interval / scale, policy.cost_rate * scale) == pytest.approx((best.x, best.fun), rel=1e-5)
    assert (given.mean_life, on_failure.mean_life) == pytest.approx(
        (scale * worked(0.5) / life.cdf(0.5), scale * life.mean())
    )


@pytest.mark.parametrize(("shape", "failure_cost"), [(1, 8), (0.7, 8), (3, 1)])
def test_age_replacement_needs_wear_and_a_dearer_failure(shape, failure_cost):
    result = reliability.replacement_interval(shape=shape, scale=100, planned_cost=1, failure_cost=failure_cost)
    assert result.policies[1].interval is None
